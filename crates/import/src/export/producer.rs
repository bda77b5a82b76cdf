//! Which format a file is in, and which tool chain wrote it.

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;
use scanproof_base::Dialect;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Vocabulary {
    /// PLCopen TC6, in any version.
    Tc6,
    /// IEC 61131-10.
    Iec,
    TwinCat,
}

impl Vocabulary {
    /// A guess, since build tools have a `<project>` too.
    pub fn of_root(root: &BytesStart) -> Option<Self> {
        match root.local_name().as_ref() {
            "Project" if !mentions(root, &["plcopen.org"]) => Some(Self::Iec),
            "TcPlcObject" => Some(Self::TwinCat),
            "project" | "Project" | "pou" => Some(Self::Tc6),
            _ => mentions(root, &["plcopen.org/xml/tc6"])
                .then_some(Self::Tc6)
                .filter(|_| !mentions(root, &["targetnamespace"])),
        }
    }

    /// The root alone confirms the guess.
    pub fn is_named_by(root: &BytesStart) -> bool {
        root.name().0 == "TcPlcObject" || mentions(root, &["plcopen", "tc65sc65b", "poutype"])
    }

    pub fn is_proved_by(self, tag: &str) -> bool {
        match self {
            Self::Tc6 => matches!(tag, "fileHeader" | "contentHeader" | "pous" | "pou"),
            Self::Iec => tag == "GlobalNamespace",
            Self::TwinCat => true,
        }
    }

    pub fn is_piece(self, tag: &str) -> bool {
        match self {
            Self::Tc6 => matches!(
                tag,
                "pou"
                    | "Interface"
                    | "dataType"
                    | "union"
                    | "datatypeWorksheet"
                    | "globalVars"
                    | "task"
                    | "pouInstance"
                    | "configVars"
                    | "accessVars"
            ),
            Self::Iec => matches!(
                tag,
                "Program" | "FunctionBlock" | "Class" | "Function" | "Interface" | "DataTypeDecl" | "Configuration"
            ),
            Self::TwinCat => matches!(tag, "POU" | "Itf" | "GVL" | "DUT" | "EnumerationTextList" | "Task" | "Visu"),
        }
    }
}

/// Traces of a producer. The header alone does not tell: its product name is often free text.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Signs {
    codesys: bool,
    twincat: bool,
    beremiz: bool,
    /// Something that Beremiz never writes.
    other: bool,
}

impl Signs {
    pub fn notice_root(&mut self, root: &BytesStart) {
        self.beremiz |= mentions(root, &["xmlns:xhtml", "xmlns:xsd", "/tc6.xsd"]);
        self.other |= mentions(root, &["kw-software"]);
    }

    pub fn notice(&mut self, tag: &BytesStart) {
        match tag.local_name().as_ref() {
            "data" if !self.codesys => {
                let name = attribute(tag, "name").unwrap_or_default();
                self.codesys = name.contains("3s-software.com/") || name.contains("beckhoff.com/");
                self.other = true;
            }
            "fileHeader" => {
                self.codesys |= mentions(tag, &["productname=\"codesys", "productname=\"twincat"]);
                self.twincat |= mentions(tag, &["productname=\"twincat"]);
                self.other |= mentions(tag, &["pc worx", "multiprog", "plcnext", "kaist", "logi.c"]);
            }
            "p" => self.beremiz |= tag.name().prefix().is_some(),
            _ => {}
        }
    }

    pub fn and(self, more: Self) -> Self {
        Self {
            codesys: self.codesys || more.codesys,
            twincat: self.twincat || more.twincat,
            beremiz: self.beremiz || more.beremiz,
            other: self.other || more.other,
        }
    }

    pub fn is_twincat(self, vocabulary: Vocabulary) -> bool {
        self.twincat || vocabulary == Vocabulary::TwinCat
    }

    pub fn dialect(self, vocabulary: Vocabulary) -> Dialect {
        match vocabulary {
            Vocabulary::TwinCat => Dialect::Codesys,
            Vocabulary::Tc6 if self.codesys => Dialect::Codesys,
            Vocabulary::Tc6 if self.beremiz && !self.other => Dialect::Matiec,
            Vocabulary::Tc6 | Vocabulary::Iec => Dialect::Iec,
        }
    }
}

fn mentions(tag: &BytesStart, lower_case_words: &[&str]) -> bool {
    let attributes = tag.attributes_raw().to_ascii_lowercase().replace('\'', "\"");
    lower_case_words.iter().any(|word| attributes.contains(word))
}

pub(super) fn attribute(tag: &BytesStart, key: &str) -> Option<String> {
    let attribute = tag.attributes().with_checks(false).map_while(Result::ok).find(|found| found.key.0 == key)?;
    Some(attribute.normalized_value(XmlVersion::Implicit1_0).ok()?.trim().to_owned())
}
