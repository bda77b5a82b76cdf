//! A finding at its place in a file.

use std::fmt;
use std::ops::Range;

use scanproof_base::{Language, Severity, Site};
use scanproof_rules::Rule;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub rule: Rule,
    pub severity: Severity,
    pub message: String,
    pub location: Location,
    /// `Pou` or `Pou.Method`; `None` in a type, a global list or a configuration.
    pub pou: Option<String>,
    pub language: Option<Language>,
    /// The line that the IDE shows, in a textual body.
    pub body_line: Option<u32>,
    /// The `localId` of the element, in a drawn body.
    pub element: Option<u64>,
    pub related: Vec<Related>,
    /// Further lines under the finding, such as the inputs that trigger it.
    pub notes: Vec<String>,
    pub witness: Option<crate::Witness>,
    /// The code that it is about, spelled so that layout and comments do not matter.
    pub code: String,
    /// The code of the other places that it stands for.
    pub other_codes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Related {
    pub message: String,
    pub location: Location,
}

/// Lines and columns count from 1, and columns count characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    /// Bytes of the decoded file.
    pub offsets: Range<u32>,
    /// Meaningful only within the project that the finding came from. `None` for a file as a whole.
    pub site: Option<Site>,
    pub excerpt: Excerpt,
}

/// One line of code as the IDE shows it, or a one-line rendering of a network.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Excerpt {
    pub text: String,
    /// Bytes of `text`.
    pub marked: Range<usize>,
}

impl Location {
    pub fn of_file(file: String) -> Self {
        Self {
            file,
            line: 1,
            column: 1,
            end_line: 1,
            end_column: 1,
            offsets: 0..0,
            site: None,
            excerpt: Excerpt::default(),
        }
    }
}

impl Finding {
    /// One that is in no POU.
    pub fn new(rule: Rule, severity: Severity, message: String, location: Location) -> Self {
        let (pou, language, body_line, element, related, notes, witness, code, other_codes) = Default::default();
        Self {
            rule,
            severity,
            message,
            location,
            pou,
            language,
            body_line,
            element,
            related,
            notes,
            witness,
            code,
            other_codes,
        }
    }

    /// Where the IDE shows it, which a position in an export does not tell.
    pub(crate) fn place_in_ide(&self) -> Option<String> {
        let pou = self.pou.as_ref()?;
        Some(match (self.language, self.body_line, self.element) {
            (Some(language), Some(line), _) => format!("in {pou} ({}), line {line}", language.name()),
            (Some(language), _, Some(element)) => format!("in {pou} ({}), element {element}", language.name()),
            _ => format!("in {pou}"),
        })
    }

    pub(crate) fn message_with_place(&self) -> String {
        self.place_in_ide().map_or_else(|| self.message.clone(), |place| format!("{}; {place}", self.message))
    }

    /// The further labels and the notes, a line each.
    pub(crate) fn details(&self) -> impl Iterator<Item = String> {
        let related = self.related.iter().map(|related| format!("{}: {}", related.location, related.message));
        related.chain(self.notes.iter().cloned())
    }

    /// Sorts by position, the same for any number of threads.
    pub fn order(&self, other: &Self) -> std::cmp::Ordering {
        fn key(it: &Finding) -> impl Ord + '_ {
            (&it.location.file, it.location.line, it.location.column, it.rule, &it.message, &it.pou)
        }
        key(self).cmp(&key(other))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
