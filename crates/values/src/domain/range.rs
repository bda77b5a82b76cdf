//! The values that a variable or an expression may have.

use scanproof_base::IntType;
use scanproof_ir::eval;
use scanproof_model::{Model, Repr, Type, TypeId, Value};

use super::{Int, Interval, Real};

/// How many values are spelled one by one.
const MAX_SPELLED: usize = 8;

/// A longer enumeration counts as its base type, which saves a walk over it at each use.
const MAX_ENUMERATORS: usize = 256;

/// A set of values of one type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Range(pub(crate) Set);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Set {
    Empty,
    Int(Int),
    Real(Real),
    /// A string, an aggregate, or a value of unknown type.
    Any,
}

impl From<Option<Int>> for Range {
    fn from(int: Option<Int>) -> Self {
        Self(int.map_or(Set::Empty, Set::Int))
    }
}

impl From<Option<Real>> for Range {
    fn from(real: Option<Real>) -> Self {
        Self(real.map_or(Set::Empty, Set::Real))
    }
}

impl From<Int> for Range {
    fn from(int: Int) -> Self {
        Self(Set::Int(int))
    }
}

impl From<Interval> for Range {
    fn from(interval: Interval) -> Self {
        Self(Set::Int(interval.into()))
    }
}

/// The integer format in which a representation is tracked.
pub(crate) fn int_format(repr: Repr) -> Option<IntType> {
    match repr {
        Repr::Bool => Some(IntType::unsigned(1)),
        Repr::Int(format) => Some(format),
        Repr::Address => Some(IntType::unsigned(64)),
        _ => None,
    }
}

impl Range {
    pub(crate) const EMPTY: Self = Self(Set::Empty);
    pub(crate) const ANY: Self = Self(Set::Any);

    pub fn constant(value: &Value) -> Self {
        Self(match *value {
            Value::Bool(value) => Set::Int(Int::constant(value.into())),
            Value::Int(value) => Set::Int(Int::constant(value)),
            Value::Real(value) => Set::Real(Real::constant(value)),
            Value::String(_) => Set::Any,
        })
    }

    /// Both ends included.
    pub fn between(low: &Value, high: &Value) -> Self {
        match (Self::constant(low).0, Self::constant(high).0) {
            (Set::Int(low), Set::Int(high)) => {
                Interval::new(low.interval().low, high.interval().high).map(Int::from).into()
            }
            (Set::Real(low), Set::Real(high)) if low.nan || high.nan => Self(Set::Real(Real::NAN)),
            (Set::Real(low), Set::Real(high)) => Real::between(low.low, high.high).into(),
            _ => Self::ANY,
        }
    }

    /// Every bit pattern.
    pub(crate) fn all(repr: Repr) -> Self {
        Self(match (repr, int_format(repr)) {
            (_, Some(format)) => Set::Int(Int::of(format)),
            (Repr::Real(_), _) => Set::Real(Real::ALL),
            _ => Set::Any,
        })
    }

    /// The values that a type declares.
    pub fn of_type(model: &dyn Model, ty: TypeId) -> Self {
        let declared = match model.ty(ty) {
            Type::Subrange { bounds, .. } => Interval::new(bounds.low.into(), bounds.high.into()).map(Int::from),
            Type::Enum(enumeration) if enumeration.values.len() <= MAX_ENUMERATORS => enumeration
                .values
                .iter()
                .map(|(_, value)| *value)
                .collect::<Option<Vec<_>>>()
                .and_then(Int::from_values),
            _ => None,
        };
        declared.map_or_else(|| Self::all(model.repr(ty)), Self::from)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self.0, Set::Empty)
    }

    #[inline]
    pub(crate) fn int(&self) -> Option<&Int> {
        if let Set::Int(int) = &self.0 { Some(int) } else { None }
    }

    #[inline]
    pub(crate) fn real(&self) -> Option<Real> {
        if let Set::Real(real) = self.0 { Some(real) } else { None }
    }

    /// All integers, unless it is a set of them.
    #[inline]
    pub(crate) fn interval(&self) -> Interval {
        self.int().map_or(Interval::ALL, Int::interval)
    }

    #[inline]
    pub(crate) fn as_integer(&self) -> Option<i128> {
        self.int()?.as_constant()
    }

    #[inline]
    pub fn is_constant(&self) -> bool {
        match &self.0 {
            Set::Int(int) => int.as_constant().is_some(),
            Set::Real(real) => real.as_constant().is_some(),
            Set::Empty | Set::Any => false,
        }
    }

    pub fn contains(&self, value: &Value) -> bool {
        self.includes(&Self::constant(value))
    }

    #[inline]
    pub(crate) fn contains_zero(&self) -> bool {
        match &self.0 {
            Set::Empty => false,
            Set::Int(int) => int.contains(0),
            Set::Real(real) => real.contains(0.0),
            Set::Any => true,
        }
    }

    /// The least and the greatest number, for a value held as `repr`.
    pub fn bounds(&self, repr: Repr) -> Option<(Value, Value)> {
        match &self.0 {
            Set::Int(int) => Some((integer(repr, int.interval().low), integer(repr, int.interval().high))),
            Set::Real(real) if real.has_numbers() => Some((Value::Real(real.low), Value::Real(real.high))),
            _ => None,
        }
    }

    /// Its values in order, if it is a set of at most `limit` integers or BOOLs.
    pub fn values(&self, repr: Repr, limit: usize) -> Option<Vec<Value>> {
        Some(self.int()?.values(limit)?.into_iter().map(|value| integer(repr, value)).collect())
    }

    /// The ends as reals, which is exact enough to choose among bounds.
    #[inline]
    pub(crate) fn ends(&self) -> (f64, f64) {
        // In two halves, since converting 128 bits at once is a slow library call.
        let wide = |value: i128| {
            ((value >> 62) as i64) as f64 * (1_u64 << 62) as f64 + ((value as i64) & (i64::MAX >> 1)) as f64
        };
        let near = |value: i128| i64::try_from(value).map_or_else(|_| wide(value), |value| value as f64);
        match &self.0 {
            Set::Int(int) => (near(int.interval().low), near(int.interval().high)),
            Set::Real(real) => (real.low, real.high),
            Set::Empty => (f64::INFINITY, f64::NEG_INFINITY),
            Set::Any => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    #[inline]
    pub fn includes(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Set::Int(a), Set::Int(b)) => a.includes(b),
            (Set::Real(a), Set::Real(b)) => a.includes(*b),
            (Set::Any, _) | (_, Set::Empty) => true,
            _ => false,
        }
    }

    pub fn join(&self, other: &Self) -> Self {
        Self(match (&self.0, &other.0) {
            (Set::Int(a), Set::Int(b)) => Set::Int(a.join(b)),
            (Set::Real(a), Set::Real(b)) => Set::Real(a.join(*b)),
            (Set::Empty, set) | (set, Set::Empty) => set.clone(),
            _ => Set::Any,
        })
    }

    pub fn meet(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Set::Int(a), Set::Int(b)) => a.meet(b).into(),
            (Set::Real(a), Set::Real(b)) => a.meet(*b).into(),
            (Set::Any, _) | (_, Set::Empty) => other.clone(),
            _ => self.clone(),
        }
    }

    /// As ST spells values: `3`, `1..9`, `0..10 in steps of 2`, `0, 10 or 25`, `-5..5 but not 0`.
    pub fn display(&self, model: &dyn Model, ty: TypeId) -> String {
        let repr = model.repr(ty);
        let spell = |value: &Value| eval::display(model, ty, value);
        let Some((low, high)) = self.bounds(repr) else {
            return (if self.is_empty() {
                "nothing"
            } else if self.real().is_some() {
                "NaN"
            } else {
                "any"
            })
            .to_owned();
        };
        let is_named = matches!(model.ty(ty), Type::Bool | Type::Enum(_));
        let is_sparse = self.int().is_some_and(|int| int.is_listed() || int.stride() > 1);
        if let Some([others @ .., last]) = self.values(repr, MAX_SPELLED).as_deref()
            && !others.is_empty()
            && (is_named || is_sparse)
        {
            return format!("{} or {}", others.iter().map(spell).collect::<Vec<_>>().join(", "), spell(last));
        }
        if self.real() == Some(Real::ALL) {
            return "any".to_owned();
        }
        let mut text = if self.is_constant() { spell(&low) } else { format!("{}..{}", spell(&low), spell(&high)) };
        if let Some(stride) = self.int().map(Int::stride).filter(|&stride| stride > 1) {
            text += &format!(" in steps of {stride}");
        } else if self.ends().0 < 0.0 && self.ends().1 > 0.0 && !self.contains_zero() {
            text += " but not 0";
        }
        if self.real().is_some_and(|real| real.nan) {
            text += " or NaN";
        }
        text
    }
}

fn integer(repr: Repr, value: i128) -> Value {
    if repr == Repr::Bool { Value::Bool(value != 0) } else { Value::Int(value) }
}
