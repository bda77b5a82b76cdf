//! What a file's extension says about its content.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    /// PLCopen TC6 or IEC 61131-10.
    Xml,
    /// Declarations with bodies in ST, IL or textual SFC.
    St,
    /// The same, where a body that could be either is IL.
    Il,
    /// The text export of CODESYS 2.3.
    Exp,
    /// One object of a TwinCAT 3 project.
    TwinCatObject,
    /// A `.plcproj`, which lists objects and libraries.
    TwinCatProject,
}

/// In lower case.
pub(crate) const EXTENSIONS: &[(&[&str], Format)] = &[
    (&["xml", "plcopen", "plcopenxml"], Format::Xml),
    (&["st", "iecst", "iec"], Format::St),
    (&["il"], Format::Il),
    (&["exp"], Format::Exp),
    (&["tcpou", "tcgvl", "tcdut", "tcio", "tctto", "tctleo", "tcvis"], Format::TwinCatObject),
    (&["plcproj"], Format::TwinCatProject),
];

impl Format {
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = extension(path)?;
        EXTENSIONS.iter().find(|(known, _)| known.contains(&extension.as_str())).map(|&(_, format)| format)
    }
}

/// In lower case.
pub(crate) fn extension(path: &Path) -> Option<String> {
    Some(path.extension()?.to_str()?.to_ascii_lowercase())
}
