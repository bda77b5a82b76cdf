//! Source units: what every file format is reduced to. They hold no file offsets; see [`crate::placement`].

use std::sync::Arc;

use crate::Name;
use crate::diagram::Listing;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Language {
    St,
    Il,
    Ld,
    Fbd,
    Cfc,
    Sfc,
}

impl Language {
    pub const fn name(self) -> &'static str {
        match self {
            Self::St => "ST",
            Self::Il => "IL",
            Self::Ld => "LD",
            Self::Fbd => "FBD",
            Self::Cfc => "CFC",
            Self::Sfc => "SFC",
        }
    }

    /// Its author wrote statements, one after the other.
    pub const fn is_text(self) -> bool {
        matches!(self, Self::St | Self::Il)
    }

    /// Its author wired values to outputs.
    pub const fn is_network(self) -> bool {
        matches!(self, Self::Ld | Self::Fbd | Self::Cfc)
    }

    /// It runs its actions by steps.
    pub const fn is_chart(self) -> bool {
        matches!(self, Self::Sfc)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnitKind {
    /// `TYPE ... END_TYPE`, once or more.
    Types,
    /// `VAR_GLOBAL ... END_VAR`, once or more. The unit's name, if any, is that of the list.
    Globals,
    /// `CONFIGURATION ... END_CONFIGURATION`.
    Configuration,
    Program,
    /// Also a CLASS.
    FunctionBlock,
    Function,
    Interface,
    Method,
    /// Declared as `PROPERTY Name : TYPE`, followed by the accessor's own variables.
    Getter,
    Setter,
    /// The declaration of an action or a transition is empty.
    Action,
    Transition,
}

/// Which unit this is. It stays equal while the unit's texts are edited.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct UnitHeader {
    pub kind: UnitKind,
    pub name: Name,
    /// For a method, accessor, action or transition, the name of its POU: the nearest earlier unit so named,
    /// or else any.
    pub owner: Option<Name>,
    /// The dotted path of the enclosing NAMESPACE.
    pub namespace: Option<Name>,
    /// One export can hold several applications, each with a `Main` of its own.
    pub application: Option<Name>,
    /// Made from code drawn inside a chart, so not listed as a body of its own.
    pub inline: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    pub header: UnitHeader,
    /// ST text, copied from the file or written from its XML: `FUNCTION F : INT VAR_INPUT ... END_VAR`.
    /// The closing `END_FUNCTION` is optional. A name that is no identifier stands in backticks.
    pub declaration: Arc<str>,
    /// `None` for a declaration without code, whose calls are taken at their worst.
    pub body: Option<Arc<BodySource>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BodySource {
    pub language: Language,
    /// The code as the IDE shows it; for a drawn body, a listing with one line for each element.
    pub text: String,
    pub form: BodyForm,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BodyForm {
    /// ST, IL or textual SFC.
    Text,
    Drawn(Listing),
    /// A form that is not read, with the reason. The body is listed as skipped.
    Unread(String),
}
