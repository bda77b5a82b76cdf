//! What goes wrong in a run, and how it is told.

use scanproof_base::{Name, Site};
use scanproof_ir::{Body, Check, CheckKind, InstrId, Op, Operand, Operator, Program, eval, print};
use scanproof_model::{Model, PouId, Repr, Value};

/// A check that did not hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub pou: PouId,
    pub instruction: InstrId,
    /// Of the instruction's operands.
    pub values: Vec<Value>,
}

/// The end of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// 0 while initial values are computed.
    pub cycle: u64,
    pub cause: FaultKind,
    pub message: String,
    /// Where it happened, then each call that led there, from the inside out.
    pub sites: Vec<Site>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FaultKind {
    Check(CheckKind, Failure),
    Watchdog,
    StackOverflow,
    /// An access outside the variable that a pointer or index was meant for, or through an unbound in-out.
    StrayAccess(String),
    /// The run needs something that the project does not hold.
    Missing(Name),
    /// Only a controller, or a caller, could tell what it does.
    Unsupported(String),
    NotUnderstood(String),
}

impl FaultKind {
    /// The simulator cannot go on, though a controller might.
    pub fn is_refusal(&self) -> bool {
        matches!(self, Self::Missing(_) | Self::Unsupported(_) | Self::NotUnderstood(_))
    }

    pub(crate) fn message(&self, program: &dyn Program, step_limit: u64) -> String {
        match self {
            Self::Check(_, failure) => failure.message(program),
            Self::Watchdog => format!("the watchdog stopped a cycle that had not ended after {step_limit} steps"),
            Self::StackOverflow => "calls nest too deeply: the stack overflows".to_owned(),
            Self::StrayAccess(place) => format!("`{place}` lies outside the variable that it should refer to"),
            Self::Missing(name) => format!("cannot go on without `{name}`, which has no source in the project"),
            Self::Unsupported(what) => format!("cannot simulate {what}"),
            Self::NotUnderstood(pou) => format!("cannot run `{pou}`: part of its code is not understood"),
        }
    }
}

impl Failure {
    /// What failed, with the values.
    pub fn message(&self, program: &dyn Program) -> String {
        let body = program.body(self.pou).filter(|body| self.instruction.index() < body.instructions.len());
        body.and_then(|body| self.describe(program.model(), body)).unwrap_or_else(|| "a check failed".to_owned())
    }

    fn describe(&self, model: &dyn Model, body: &Body) -> Option<String> {
        let op = &body.instruction(self.instruction).op;
        let operands = op.operands();
        let code = |operand| print::expression(model, body, operand);
        let value =
            |index: usize| Some(eval::display(model, body.type_of(*operands.get(index)?), self.values.get(index)?));
        let subject = || match *operands.first()? {
            Operand::Const(_) => value(0),
            computed => Some(format!("`{}` = {}", code(computed), value(0)?)),
        };
        Some(match *op {
            Op::Check { check: Check::Divisor(_), .. } => format!("division by zero: the divisor is {}", subject()?),
            Op::Check { check: Check::NotNull(address), .. } => format!("`{}` is not set", code(address)),
            Op::Check { check: Check::Index { array, .. }, .. } => {
                let array = print::place(model, body, array);
                format!("index {} is outside `{array}`, which has {}..{}", subject()?, value(1)?, value(2)?)
            }
            Op::Check { check: Check::Subrange { .. }, .. } => {
                format!("{} is outside the subrange {}..{}", subject()?, value(1)?, value(2)?)
            }
            Op::Check { check: Check::Argument { operator: Operator::Limit, .. }, .. } => {
                format!("the minimum of LIMIT, {}, is above its maximum, {}", subject()?, value(2)?)
            }
            Op::Check { check: Check::Argument { operator, .. }, .. } => {
                format!("{} is outside the domain of {}", subject()?, operator.name())
            }
            Op::Compute { result, operator, .. } => {
                let ty = body.type_of(Operand::Temp(result));
                let range = match model.repr(ty) {
                    Repr::Int(format) => format!(" ({}..{})", format.min(), format.max()),
                    _ => String::new(),
                };
                let what = match (operator, operands.len()) {
                    (Operator::Convert | Operator::Round(_), _) => subject()?,
                    (_, 1) => format!("`{}` of {}", code(Operand::Temp(result)), value(0)?),
                    _ => format!("`{}` of {} and {}", code(Operand::Temp(result)), value(0)?, value(1)?),
                };
                format!("{what} does not fit {}{range}", model.type_name(ty))
            }
            _ => return None,
        })
    }
}
