//! Tells PLC files from others, also in the formats that are not read.

mod signs;

use std::path::Path;

use crate::decode::{self, read_start};
use crate::format::{EXTENSIONS, Format, extension};
use crate::{conflict, export};
use signs::{Sign, Start, starts_like_code};

/// A kind of PLC file that has no reader.
#[derive(Debug, PartialEq, Eq)]
pub struct UnreadFormat {
    /// With its article.
    pub name: &'static str,
    /// What the user can do to get the code checked.
    pub advice: &'static str,
    /// The IDE's own storage, which an export beside it stands in for.
    pub(crate) is_ide_project: bool,
    /// In lower case.
    extensions: &'static [&'static str],
    sign: Sign,
}

const NO_WAY: &str = "check it with the vendor's tools";

const fn code(
    name: &'static str,
    extensions: &'static [&'static str],
    sign: Sign,
    advice: &'static str,
) -> UnreadFormat {
    UnreadFormat { name, advice, is_ide_project: false, extensions, sign }
}

const fn ide_project(
    name: &'static str,
    extensions: &'static [&'static str],
    sign: Sign,
    advice: &'static str,
) -> UnreadFormat {
    UnreadFormat { name, advice, is_ide_project: true, extensions, sign }
}

const TIA_PROJECTS: &[&str] = &[
    "ap13", "ap14", "ap15", "ap15_1", "ap16", "ap17", "ap18", "ap19", "ap20", "ap21", "zap13", "zap14", "zap15",
    "zap15_1", "zap16", "zap17", "zap18", "zap19", "zap20", "zap21", "s7p",
];
const CONTROL_EXPERT_EXPORTS: &[&str] =
    &["xml", "xef", "xst", "xil", "xld", "xbd", "xsf", "xdb", "xdd", "xpg", "xfm", "xsy"];

/// The first row that fits wins.
const UNREAD_FORMATS: &[UnreadFormat] = &[
    code("a Rockwell Logix export", &["l5x", "l5k"], Sign::Extension, NO_WAY),
    code("a Rockwell Logix export", &["xml"], Sign::Root("RSLogix5000Content"), NO_WAY),
    ide_project(
        "a binary Rockwell Logix project",
        &["acd"],
        Sign::Extension,
        "Studio 5000 exports it as text with File > Save As > L5X, which is not read yet either",
    ),
    ide_project("a binary Rockwell RSLogix 500 project", &["rss"], Sign::Binary, NO_WAY),
    code("a Siemens source file", &["scl", "awl", "s7dcl"], Sign::Text, NO_WAY),
    code("a Siemens source file", &["db", "udt"], Sign::Code, NO_WAY),
    code("a Siemens TIA Portal export", &["xml"], Sign::RootWith("Document", "<SW."), NO_WAY),
    ide_project("a Siemens project", TIA_PROJECTS, Sign::Extension, NO_WAY),
    code("a Schneider Control Expert export", CONTROL_EXPERT_EXPORTS, Sign::Root("ExchangeFile"), NO_WAY),
    ide_project("a binary Schneider Control Expert project", &["stu", "sta", "zef"], Sign::Binary, NO_WAY),
    code(
        "a B&R Automation Studio declaration file",
        &["var", "typ", "fun"],
        Sign::Code,
        "the code that uses these declarations is checked without them",
    ),
    code("a B&R Automation Basic source file", &["ab"], Sign::Code, NO_WAY),
    code("a B&R Automation Studio drawing", &["ld", "fbd", "sfc", "cfc"], Sign::Holds("<?AutomationStudio"), NO_WAY),
    code("a B&R Automation Studio drawing", &["ld", "fbd", "sfc", "cfc"], Sign::Root("Project"), NO_WAY),
    code("an OpenPLC Editor 4 POU", &["ld", "fbd", "sfc", "py", "cpp"], Sign::Code, OPENPLC_ADVICE),
    code("an OpenPLC Editor 4 project file", &["json"], Sign::Named("project.json", "\"plc-project\""), OPENPLC_ADVICE),
    code("an export in the native XML of CODESYS", &["export", "xml"], Sign::Root("ExportFile"), CODESYS_ADVICE),
    ide_project("a binary CODESYS project", &["project", "projectarchive"], Sign::Binary, CODESYS_ADVICE),
    ide_project(
        "a binary project of CODESYS 2.3 or TwinCAT 2",
        &["pro"],
        Sign::Binary,
        "use Project > Export in the IDE, and check the .exp file",
    ),
    code("an SEL RTAC export", &["xml"], Sign::Root("RTACModule"), NO_WAY),
    code("an IEC 61499 function block type", &["fbt", "xml"], Sign::Root("FBType"), NO_WAY),
    code("source text under another extension", &["txt"], Sign::Code, "rename it to .st"),
];

const CODESYS_ADVICE: &str = "select the application in the IDE, use Project > Export PLCopenXML, and check that file";
const OPENPLC_ADVICE: &str = "compile the project in the editor, and check the plc.xml that it writes under build";

impl UnreadFormat {
    /// Reads the start of the file, if its extension calls for it.
    pub(crate) fn of_file(path: &Path) -> Option<&'static Self> {
        let extension = extension(path)?;
        let start = Start::new(path);
        UNREAD_FORMATS.iter().find(|it| it.extensions.contains(&extension.as_str()) && it.sign.fits(&start))
    }

    pub fn message(&self) -> String {
        format!("this is {}, which is not read; {}", self.name, self.advice)
    }
}

/// Every extension that a PLC file can have, read or not, in lower case.
pub fn plc_extensions() -> impl Iterator<Item = &'static str> {
    let read = EXTENSIONS.iter().flat_map(|(extensions, _)| *extensions);
    read.chain(UNREAD_FORMATS.iter().flat_map(|it| it.extensions)).copied()
}

/// Whether an existing file is PLC code of any kind, by its name or, under any name, by its content.
pub fn is_plc_file(path: &Path) -> bool {
    let format = Format::of_path(path);
    if format.is_some_and(|it| it != Format::Xml) || UnreadFormat::of_file(path).is_some() {
        return true;
    }
    let Ok(start) = read_start(path) else { return false };
    let is_conflicted = || decode::read(path).is_ok_and(|whole| conflict::check(&whole.text).is_err());
    export::is_export(&start.text) || starts_like_code(&start.text) || (format.is_some() && is_conflicted())
}
