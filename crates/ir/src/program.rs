//! What an analysis may ask of the project. The engine records each question as a dependency.

use scanproof_base::OverflowMode;
use scanproof_model::{Model, PouId, Value, VarId};

use crate::Body;

pub trait Program {
    fn model(&self) -> &dyn Model;

    /// `None` for a POU without source.
    fn body(&self, pou: PouId) -> Option<&Body>;

    fn options(&self) -> &Options;

    /// Unwinds if an edit has made the running query pointless. Long loops call it now and then.
    fn checkpoint(&self) {}
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    pub overflow: OverflowMode,
    pub assumptions: Vec<Assumption>,
}

/// The outside world writes only these values to a variable, or to the elements of an array.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub variable: VarId,
    pub low: Value,
    pub high: Value,
}
