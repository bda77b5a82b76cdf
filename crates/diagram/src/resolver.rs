//! What a translation asks of lowering, which alone resolves names and knows the standard functions.

use scanproof_base::Name;
use scanproof_model::{Symbol, TypeId};
use scanproof_syntax::ast::Expr;

/// Errors in what is asked about are left for lowering to report.
pub trait Resolver {
    fn operand(&self, expr: &Expr) -> Resolved;

    /// What a box with this name and no instance calls, or the block that it lacks an instance of.
    fn callee(&self, name: &Name) -> Option<Symbol>;
}

pub struct Resolved {
    /// What a name or a dotted one stands for.
    pub symbol: Option<Symbol>,
    /// That of a variable, past a reference, or of a literal that states it.
    pub ty: Option<TypeId>,
}

/// `None` for a name that is no standard function.
pub type Signatures = fn(&Name) -> Option<Signature>;

#[derive(Clone, Copy)]
pub struct Signature {
    pub generic: Option<Generic>,
    /// The type of the inputs that are not generic, where the name tells it.
    pub other_inputs: Option<TypeId>,
    pub result: Option<TypeId>,
    /// It wants a variable itself, and not its value.
    pub takes_place: bool,
}

/// Which pins of a generic operator have one type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Generic {
    All,
    /// All but the selector.
    Selection,
    /// The first input and the result.
    First,
    /// The inputs, while the result is a BOOL.
    Comparison,
}

impl Generic {
    /// `position` does not count EN.
    pub(crate) fn shares(self, position: usize) -> bool {
        match self {
            Self::All | Self::Comparison => true,
            Self::Selection => position > 0,
            Self::First => position == 0,
        }
    }
}
