//! Instructions.

use scanproof_base::{Name, NodeId, define_id};
use scanproof_model::{PouId, VarId};
use smallvec::SmallVec;

use crate::{Operator, PlaceId};

define_id!(InstrId);
define_id!(Temp);
define_id!(ConstId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Temp(Temp),
    Const(ConstId),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Instruction {
    pub op: Op,
    pub node: NodeId,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    /// An aggregate is loaded and stored as one value.
    Load {
        result: Temp,
        place: PlaceId,
    },
    /// The value has the representation of the place, unless the place's is unknown. A string is cut to fit.
    Store {
        place: PlaceId,
        value: Operand,
        kind: StoreKind,
    },
    /// Pure and total. The type of `result` is the type it computes in.
    Compute {
        result: Temp,
        operator: Operator,
        operands: SmallVec<[Operand; 2]>,
        fit: Fit,
    },
    /// Comes before the instruction that it guards. Unless `stops`, a run goes on after a failure.
    Check {
        check: Check,
        stops: bool,
    },
    AddressOf {
        result: Temp,
        place: PlaceId,
    },
    /// An end of the first dimension of an array whose type has no bounds.
    Bound {
        result: Temp,
        array: PlaceId,
        upper: bool,
    },
    /// The time since the start, the same throughout a cycle: `__CLOCK()` and `TIME()`.
    Clock {
        result: Temp,
    },
    Call(Box<Call>),
    External(Box<External>),
    /// Code that is not understood. It may read and write all that the POU can reach.
    Opaque,
    /// Code that the user wrote starts here. It changes nothing.
    Begin(Region),
    /// A condition that the user wrote. It changes nothing; if it decides a branch, that ends this block.
    /// It is `deliberate` if literals and CONSTANTs alone decide it, or it is a rung without a contact.
    Test {
        condition: Operand,
        kind: TestKind,
        deliberate: bool,
    },
}

/// Whether a computation is a check that its exact result fits the result's type. If it does not, an integer wraps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fit {
    /// No check: bit strings, times, widening, explicit rounding.
    Unchecked,
    /// Integer arithmetic, and the conversion that cuts promoted arithmetic back to its own type.
    Overflow,
    ImplicitNarrowing,
    ExplicitNarrowing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Check {
    /// An integer or real that must not be zero.
    Divisor(Operand),
    /// `array` is the place being indexed. The bounds of an array from a missing library come from `Op::Bound`.
    Index { index: Operand, low: Operand, high: Operand, array: PlaceId },
    /// A value about to be stored in a subrange.
    Subrange { value: Operand, low: Operand, high: Operand },
    /// An argument that must lie in `low..high`, ends included, or the operator has no meaning.
    /// For LN, `low` is the least positive real; for LIMIT, `value` is MN and `high` is MX.
    Argument { operator: Operator, value: Operand, low: Operand, high: Operand },
    /// An address about to be followed.
    NotNull(Operand),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StoreKind {
    /// `:=`, IL's ST, or an output variable of a diagram.
    Assignment,
    Coil,
    /// S and R in any language: a store of a constant behind a branch.
    SetReset,
    /// Into an input of an instance, as part of a call.
    Argument,
    /// From an output of a call: `q => x`.
    Output,
    /// By a FOR statement to its counter.
    LoopControl,
    /// Bookkeeping that the user did not write.
    Implicit,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Region {
    /// An ST statement or an IL instruction.
    Statement,
    CaseArm,
    CaseElse,
    Network,
    Step(Box<Name>),
    Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TestKind {
    /// IF and ELSIF.
    If,
    While,
    Until,
    /// A conditional jump, call or return.
    Jump,
    Rung,
    Transition,
}

/// A call of a POU that the project declares.
///
/// The inputs of a block or program are stored into the instance before, and its outputs loaded after, so
/// `inputs` and `outputs` serve functions, methods, accessors and transitions. An input left out starts as declared.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub callee: PouId,
    pub dispatch: Dispatch,
    /// The instance; `Root::This` for one's own methods and actions. `None` for a function.
    pub receiver: Option<PlaceId>,
    /// Each value has the representation of its parameter.
    pub inputs: Vec<(VarId, Operand)>,
    pub in_outs: Vec<(VarId, PlaceId)>,
    /// The callee's result is one of them.
    pub outputs: Vec<(VarId, Temp)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dispatch {
    Static,
    /// The receiver's actual type picks one of `Model::overriders`, or code outside the project.
    Dynamic,
}

/// A call into a missing library, or an operation whose result depends on the target.
#[derive(Clone, Debug, PartialEq)]
pub struct External {
    pub name: Name,
    /// It may write through any address among them.
    pub inputs: Vec<Operand>,
    /// It may read and write these: the instance, and each argument that could be an in-out.
    pub places: Vec<PlaceId>,
    /// They hold anything.
    pub results: Vec<Temp>,
}

/// What can fail at run time. Verdicts are counted by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CheckKind {
    Divisor,
    Index,
    /// A result outside its integer type or subrange.
    Overflow,
    /// A conversion to a type that cannot hold every value.
    Narrowing,
    Argument,
    NotNull,
}

impl Check {
    pub fn kind(self) -> CheckKind {
        match self {
            Self::Divisor(_) => CheckKind::Divisor,
            Self::Index { .. } => CheckKind::Index,
            Self::Subrange { .. } => CheckKind::Overflow,
            Self::Argument { .. } => CheckKind::Argument,
            Self::NotNull(_) => CheckKind::NotNull,
        }
    }

    /// The checked value first.
    pub fn operands(self) -> SmallVec<[Operand; 4]> {
        match self {
            Self::Divisor(value) | Self::NotNull(value) => SmallVec::from_slice(&[value]),
            Self::Index { index: value, low, high, .. }
            | Self::Subrange { value, low, high }
            | Self::Argument { value, low, high, .. } => SmallVec::from_slice(&[value, low, high]),
        }
    }
}

impl Op {
    /// `None` if the instruction cannot fail.
    pub fn check_kind(&self) -> Option<CheckKind> {
        match self {
            Self::Check { check, .. } => Some(check.kind()),
            Self::Compute { fit: Fit::Overflow, .. } => Some(CheckKind::Overflow),
            Self::Compute { fit: Fit::ImplicitNarrowing | Fit::ExplicitNarrowing, .. } => Some(CheckKind::Narrowing),
            _ => None,
        }
    }

    /// The operands that it reads itself; those inside its places are [`crate::Place::operands`].
    pub fn operands(&self) -> SmallVec<[Operand; 4]> {
        match self {
            Self::Store { value, .. } | Self::Test { condition: value, .. } => SmallVec::from_slice(&[*value]),
            Self::Compute { operands, .. } => SmallVec::from_slice(operands),
            Self::Check { check, .. } => check.operands(),
            Self::Call(call) => call.inputs.iter().map(|&(_, value)| value).collect(),
            Self::External(external) => SmallVec::from_slice(&external.inputs),
            _ => SmallVec::new(),
        }
    }

    /// The places that it accesses or takes the address of.
    pub fn places(&self) -> SmallVec<[PlaceId; 4]> {
        match self {
            Self::Load { place, .. }
            | Self::Store { place, .. }
            | Self::AddressOf { place, .. }
            | Self::Bound { array: place, .. } => SmallVec::from_slice(&[*place]),
            Self::Call(call) => call.receiver.into_iter().chain(call.in_outs.iter().map(|&(_, it)| it)).collect(),
            Self::External(external) => SmallVec::from_slice(&external.places),
            _ => SmallVec::new(),
        }
    }

    pub fn results(&self) -> SmallVec<[Temp; 4]> {
        match self {
            Self::Load { result, .. }
            | Self::Compute { result, .. }
            | Self::AddressOf { result, .. }
            | Self::Bound { result, .. }
            | Self::Clock { result } => SmallVec::from_slice(&[*result]),
            Self::Call(call) => call.outputs.iter().map(|&(_, temp)| temp).collect(),
            Self::External(external) => SmallVec::from_slice(&external.results),
            _ => SmallVec::new(),
        }
    }
}

/// The name of the [`External`] whose result says that an exception leaves a `__TRY`.
pub const EXCEPTION: &str = "__EXCEPTION";
