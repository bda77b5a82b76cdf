//! The one concrete meaning of every operator. Constant folding and the simulator use it, and each
//! abstract domain is tested against it.

mod number;
mod spelling;
mod string;
#[cfg(test)]
mod tests;
mod time;

use std::cmp::Ordering;

use scanproof_model::{Model, Repr, Type, TypeId, Value};

use crate::{Check, Comparison, Operator, Rounding};

pub use number::{integer, real, round};
pub use spelling::{display, parse};
pub use time::{display_duration, parse_duration};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Computed {
    pub value: Value,
    /// False if integer arithmetic or a conversion wrapped, a NaN or infinity was rounded to an integer, or a
    /// finite real was converted to an infinite one. Bit operators and real arithmetic always fit.
    pub fits: bool,
}

impl Computed {
    fn exact(value: Value) -> Self {
        Self { value, fits: true }
    }

    fn integer((value, fits): (i128, bool)) -> Self {
        Self { value: Value::Int(value), fits }
    }
}

/// Applies an operator. Operands that break the rules of [`Operator`] give the result's zero.
#[inline]
pub fn compute(model: &dyn Model, operator: Operator, operands: &[(TypeId, &Value)], result: TypeId) -> Computed {
    try_compute(model, operator, operands, result).unwrap_or_else(|| Computed::exact(zero(model, result)))
}

/// Whether a check passes, given the values of [`Check::operands`]. A NaN passes: it lies outside no bound.
#[inline]
pub fn check_holds(check: Check, values: &[&Value]) -> bool {
    match (check, values) {
        (Check::Divisor(_) | Check::NotNull(_), [value]) => is_nonzero(value),
        (_, [value, low, high]) => !compare(Comparison::Lt, value, low) && !compare(Comparison::Gt, value, high),
        _ => true,
    }
}

/// FALSE, 0, 0.0 or the empty string.
pub fn zero(model: &dyn Model, ty: TypeId) -> Value {
    Value::zero(model.repr(ty)).unwrap_or(Value::Int(0))
}

#[inline]
pub fn compare(comparison: Comparison, a: &Value, b: &Value) -> bool {
    let order = match (a, b) {
        (Value::Int(a), Value::Int(b)) => Some(a.cmp(b)),
        (Value::Bool(a), Value::Bool(b)) => Some(a.cmp(b)),
        (Value::Real(a), Value::Real(b)) => a.partial_cmp(b),
        (Value::String(a), Value::String(b)) => Some(a.cmp(b)),
        _ => None,
    };
    match comparison {
        Comparison::Eq => order.is_some_and(Ordering::is_eq),
        Comparison::Ne => !order.is_some_and(Ordering::is_eq),
        Comparison::Lt => order.is_some_and(Ordering::is_lt),
        Comparison::Le => order.is_some_and(Ordering::is_le),
        Comparison::Gt => order.is_some_and(Ordering::is_gt),
        Comparison::Ge => order.is_some_and(Ordering::is_ge),
    }
}

#[inline]
fn try_compute(
    model: &dyn Model,
    operator: Operator,
    operands: &[(TypeId, &Value)],
    result: TypeId,
) -> Option<Computed> {
    let chosen = |(ty, value)| Some(convert(model, ty, value, result));
    match (operator, operands) {
        (Operator::Compare(comparison), &[(_, a), (_, b)]) => {
            Some(Computed::exact(Value::Bool(compare(comparison, a, b))))
        }
        (Operator::Convert, &[operand]) => chosen(operand),
        (Operator::Min, &[a, b]) => chosen(first_if(Comparison::Lt, a, b)),
        (Operator::Max, &[a, b]) => chosen(first_if(Comparison::Gt, a, b)),
        (Operator::Limit, &[low, value, high]) => {
            chosen(first_if(Comparison::Lt, first_if(Comparison::Gt, value, low), high))
        }
        (Operator::Select, [(_, selector), choices @ ..]) => {
            let index = usize::try_from(as_integer(selector)?).ok();
            chosen(*index.and_then(|index| choices.get(index)).or(choices.last())?)
        }
        (Operator::Round(rounding), &[(_, &Value::Real(value))]) => {
            Some(Computed::integer(round(rounding, value, number::format(model.repr(result))?)))
        }
        (Operator::String(function), _) => {
            Some(convert(model, TypeId::STRING, &string::apply(function, operands)?, result))
        }
        (_, &[(_, a)]) => arithmetic(operator, a, a, model.repr(result)),
        (_, &[(_, a), (_, b)]) => arithmetic(operator, a, b, model.repr(result)),
        _ => None,
    }
}

#[inline]
fn arithmetic(operator: Operator, a: &Value, b: &Value, result: Repr) -> Option<Computed> {
    Some(match (a, b, result) {
        (&Value::Int(a), &Value::Int(b), _) => Computed::integer(integer(operator, a, b, number::format(result)?)?),
        (&Value::Real(a), &Value::Real(b), Repr::Real(format)) => {
            Computed::exact(Value::Real(real(operator, a, b, format)?))
        }
        (&Value::Bool(a), &Value::Bool(b), _) => Computed::exact(Value::Bool(match operator {
            Operator::And => a & b,
            Operator::Or => a | b,
            Operator::Xor => a ^ b,
            Operator::Not => !a,
            _ => return None,
        })),
        _ => return None,
    })
}

fn first_if<'a>(comparison: Comparison, a: (TypeId, &'a Value), b: (TypeId, &'a Value)) -> (TypeId, &'a Value) {
    if compare(comparison, a.1, b.1) { a } else { b }
}

/// `Operator::Convert`. A real becomes the nearest integer, and a string is cut to the capacity of `to`.
#[inline]
pub fn convert(model: &dyn Model, from: TypeId, value: &Value, to: TypeId) -> Computed {
    match (value, model.repr(to)) {
        (_, Repr::Aggregate | Repr::Unknown) => Computed::exact(value.clone()),
        (_, Repr::String) => {
            let capacity = if let Type::String { capacity, .. } = model.ty(to) { *capacity } else { u32::MAX };
            Computed::exact(Value::String(string::cut(spelling::to_string(model, from, value), capacity)))
        }
        (Value::String(text), _) => Computed::exact(spelling::from_string(model, to, text)),
        (_, Repr::Bool) => Computed::exact(Value::Bool(is_nonzero(value))),
        (&Value::Real(value), Repr::Real(format)) => {
            let rounded = format.round(value);
            Computed { value: Value::Real(rounded), fits: rounded.is_finite() || !value.is_finite() }
        }
        (_, Repr::Real(format)) => {
            Computed::exact(Value::Real(number::nearest_real(as_integer(value).unwrap_or(0), format)))
        }
        (_, repr @ (Repr::Int(_) | Repr::Address)) => {
            let format = number::format(repr).unwrap_or(number::ADDRESS);
            Computed::integer(match *value {
                Value::Real(value) => round(Rounding::TiesToEven, value, format),
                _ => number::fit(as_integer(value).unwrap_or(0), format),
            })
        }
    }
}

fn as_integer(value: &Value) -> Option<i128> {
    match *value {
        Value::Bool(value) => Some(value.into()),
        Value::Int(value) => Some(value),
        Value::Real(_) | Value::String(_) => None,
    }
}

fn is_nonzero(value: &Value) -> bool {
    match value {
        Value::Bool(value) => *value,
        Value::Int(value) => *value != 0,
        Value::Real(value) => *value != 0.0,
        Value::String(text) => !text.is_empty(),
    }
}
