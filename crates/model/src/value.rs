//! Constant values and initial values.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::{Repr, VarId};

/// An elementary value. Reals compare by their bits.
#[derive(Clone, Debug)]
pub enum Value {
    Bool(bool),
    /// Anything held as an integer or an address.
    Int(i128),
    /// Already rounded to its type.
    Real(f64),
    String(Arc<str>),
}

impl Value {
    /// FALSE, 0, 0.0 or the empty string.
    pub fn zero(repr: Repr) -> Option<Self> {
        match repr {
            Repr::Bool => Some(Self::Bool(false)),
            Repr::Int(_) | Repr::Address => Some(Self::Int(0)),
            Repr::Real(_) => Some(Self::Real(0.0)),
            Repr::String => Some(Self::String("".into())),
            Repr::Aggregate | Repr::Unknown => None,
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Real(a), Self::Real(b)) => a.to_bits() == b.to_bits(),
            (Self::String(a), Self::String(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Bool(value) => value.hash(state),
            Self::Int(value) => value.hash(state),
            Self::Real(value) => value.to_bits().hash(state),
            Self::String(value) => value.hash(state),
        }
    }
}

/// How a variable starts. The defaults of aliases, enumerations and subranges are already in it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Initializer {
    /// Zero, FALSE or empty; each field of a structure or instance starts as it is declared.
    #[default]
    Default,
    Value(Value),
    /// Runs of equal elements along one dimension. Elements past the last run are `Default`.
    Array(Arc<[(u64, Initializer)]>),
    /// Fields that are not listed start as they are declared.
    Struct(Arc<[(VarId, Initializer)]>),
    /// Not constant, or from a missing library. See [`crate::Variable::computed`].
    Unknown,
}

impl Initializer {
    /// That of an array's element, counted from 0.
    pub fn element(&self, mut offset: u64) -> &Self {
        let Self::Array(runs) = self else { return self };
        for (count, element) in runs.iter() {
            if offset < *count {
                return element;
            }
            offset -= count;
        }
        &Self::Default
    }
}
