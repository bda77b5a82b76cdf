//! The names of the standard functions and of their inputs.

use std::ops::RangeInclusive;

use scanproof_base::Name;
use scanproof_diagram::{Generic, Signature};
use scanproof_ir::{Comparison, MathFunction, Operator, StringFunction};
use scanproof_model::TypeId;

use super::Standard;
use super::calendar::Calendar;
use super::conversion::How;
use super::system::System;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Arithmetic(Operator),
    Logic(Operator),
    Not,
    Sign(Operator),
    Real(Operator),
    Shift(Operator),
    Compare(Comparison),
    Move,
    /// MIN and MAX.
    Extreme(Operator),
    Limit,
    Sel,
    Mux,
    String(StringFunction),
    /// A type that the name leaves open is `None`.
    Convert {
        from: Option<TypeId>,
        to: Option<TypeId>,
        how: How,
    },
    IsValid,
    IsValidBcd,
    /// To or from big-endian order, on a little-endian target.
    SwapBytes,
    Calendar(Calendar),
    System(System),
}

impl Standard {
    pub(crate) fn named(name: &Name) -> Option<Self> {
        let key = name.key();
        let plain = plain(key.as_str()).or_else(|| conversion(key.as_str())).map(|function| (function, None));
        let (function, variant) = plain.or_else(|| typed_variant(key.as_str()))?;
        Some(Self { name: name.clone(), function, variant })
    }
}

/// What a drawing needs to know of a standard function to type its wires.
pub(crate) fn signature(name: &Name) -> Option<Signature> {
    let Standard { function, variant, .. } = Standard::named(name)?;
    let generic = match function {
        // Such a name states its types.
        _ if name.as_str().contains('_') => None,
        Function::Sel | Function::Mux => Some(Generic::Selection),
        Function::Shift(_) | Function::Real(Operator::Power) => Some(Generic::First),
        Function::Compare(_) => Some(Generic::Comparison),
        Function::Arithmetic(_)
        | Function::Logic(_)
        | Function::Not
        | Function::Sign(_)
        | Function::Real(_)
        | Function::Move
        | Function::Extreme(_)
        | Function::Limit => Some(Generic::All),
        _ => None,
    };
    let (other_inputs, result) = match function {
        Function::Convert { from, to, .. } => (from, to),
        Function::Compare(_) => (None, Some(TypeId::BOOL)),
        Function::Sel if variant.is_none() => (Some(TypeId::BOOL), None),
        _ => (None, variant),
    };
    let takes_place = matches!(function, Function::System(System::Address | System::Size | System::Descriptive(_)));
    Some(Signature { generic, other_inputs, result, takes_place })
}

fn plain(name: &str) -> Option<Function> {
    let math = |function| Function::Real(Operator::Math(function));
    Some(match name {
        "ADD" | "CONCAT_DATE_TOD" | "CONCAT_DATE_LTOD" => Function::Arithmetic(Operator::Add),
        "SUB" => Function::Arithmetic(Operator::Sub),
        "MUL" | "MULTIME" => Function::Arithmetic(Operator::Mul),
        "DIV" | "DIVTIME" => Function::Arithmetic(Operator::Div),
        "MOD" => Function::Arithmetic(Operator::Mod),
        "AND" | "&" => Function::Logic(Operator::And),
        "OR" => Function::Logic(Operator::Or),
        "XOR" => Function::Logic(Operator::Xor),
        "NOT" => Function::Not,
        "NEG" => Function::Sign(Operator::Neg),
        "ABS" => Function::Sign(Operator::Abs),
        "EXPT" => Function::Real(Operator::Power),
        "SQRT" => math(MathFunction::Sqrt),
        "LN" => math(MathFunction::Ln),
        "LOG" => math(MathFunction::Log),
        "EXP" => math(MathFunction::Exp),
        "SIN" => math(MathFunction::Sin),
        "COS" => math(MathFunction::Cos),
        "TAN" => math(MathFunction::Tan),
        "ASIN" => math(MathFunction::Asin),
        "ACOS" => math(MathFunction::Acos),
        "ATAN" => math(MathFunction::Atan),
        "ATAN2" => math(MathFunction::Atan2),
        "SHL" => Function::Shift(Operator::ShiftLeft),
        "SHR" => Function::Shift(Operator::ShiftRight),
        "ROL" => Function::Shift(Operator::RotateLeft),
        "ROR" => Function::Shift(Operator::RotateRight),
        "EQ" => Function::Compare(Comparison::Eq),
        "NE" => Function::Compare(Comparison::Ne),
        "LT" => Function::Compare(Comparison::Lt),
        "LE" => Function::Compare(Comparison::Le),
        "GT" => Function::Compare(Comparison::Gt),
        "GE" => Function::Compare(Comparison::Ge),
        "MOVE" | "TO_LITTLE_ENDIAN" | "FROM_LITTLE_ENDIAN" => Function::Move,
        "TO_BIG_ENDIAN" | "FROM_BIG_ENDIAN" => Function::SwapBytes,
        "MIN" => Function::Extreme(Operator::Min),
        "MAX" => Function::Extreme(Operator::Max),
        "LIMIT" => Function::Limit,
        "SEL" => Function::Sel,
        "MUX" => Function::Mux,
        "LEN" | "WLEN" => Function::String(StringFunction::Len),
        "LEFT" | "WLEFT" => Function::String(StringFunction::Left),
        "RIGHT" | "WRIGHT" => Function::String(StringFunction::Right),
        "MID" | "WMID" => Function::String(StringFunction::Mid),
        "CONCAT" | "WCONCAT" => Function::String(StringFunction::Concat),
        "INSERT" | "WINSERT" => Function::String(StringFunction::Insert),
        "DELETE" | "WDELETE" => Function::String(StringFunction::Delete),
        "REPLACE" | "WREPLACE" => Function::String(StringFunction::Replace),
        "FIND" | "WFIND" => Function::String(StringFunction::Find),
        "TRUNC" => Function::Convert { from: None, to: None, how: How::Truncate },
        "IS_VALID" => Function::IsValid,
        "IS_VALID_BCD" => Function::IsValidBcd,
        _ => {
            return System::named(name).map(Function::System).or_else(|| Calendar::named(name).map(Function::Calendar));
        }
    })
}

/// `INT_TO_REAL`, `TO_REAL`, `REAL_TRUNC_INT`, `WORD_BCD_TO_UINT` and their kin.
fn conversion(name: &str) -> Option<Function> {
    const FORMS: [(&str, How); 4] =
        [("BCD_TO", How::FromBcd), ("TO_BCD", How::ToBcd), ("TO", How::Plain), ("TRUNC", How::Truncate)];
    let side = |text: Option<&str>, whole: &str| match text {
        _ if whole.is_empty() => Some(None),
        Some(text) if text == "ANY" || text.starts_with("ANY_") => Some(None),
        text => elementary(text?).map(Some),
    };
    FORMS.into_iter().find_map(|(verb, how)| {
        name.match_indices(verb).find_map(|(start, _)| {
            let (before, after) = (&name[..start], &name[start + verb.len()..]);
            let (from, to) = (side(before.strip_suffix('_'), before)?, side(after.strip_prefix('_'), after)?);
            (to.is_some() || (how == How::ToBcd && from.is_some())).then_some(Function::Convert { from, to, how })
        })
    })
}

fn elementary(name: &str) -> Option<TypeId> {
    TypeId::elementary(name)
        .or_else(|| matches!(name, "XINT" | "UXINT" | "XWORD").then(|| TypeId::elementary(&format!("__{name}")))?)
}

/// `LE_DINT`, `AND2_BOOL`, `ADD_TOD_TIME`.
fn typed_variant(name: &str) -> Option<(Function, Option<TypeId>)> {
    let (stem, suffix) = name.split_once('_')?;
    let function = plain(stem).or_else(|| plain(stem.trim_end_matches(|it: char| it.is_ascii_digit())))?;
    let types: Option<Vec<_>> = suffix.split('_').filter(|it| !it.is_empty()).map(TypeId::elementary).collect();
    match (function, types?.as_slice()) {
        (Function::String(_), [TypeId::STRING | TypeId::WSTRING]) => Some((function, None)),
        (Function::String(_) | Function::System(_) | Function::Calendar(_), _) | (_, []) => None,
        (_, &[only]) => Some((function, Some(only))),
        _ => Some((function, None)),
    }
}

impl Function {
    pub(super) fn arity(self) -> RangeInclusive<usize> {
        match self {
            Self::Arithmetic(Operator::Add | Operator::Mul)
            | Self::Logic(_)
            | Self::Extreme(_)
            | Self::String(StringFunction::Concat) => 1..=usize::MAX,
            Self::Compare(_) | Self::Mux => 2..=usize::MAX,
            Self::Arithmetic(_)
            | Self::Shift(_)
            | Self::Real(Operator::Power | Operator::Math(MathFunction::Atan2))
            | Self::String(StringFunction::Left | StringFunction::Right | StringFunction::Find) => 2..=2,
            Self::Limit
            | Self::Sel
            | Self::String(StringFunction::Mid | StringFunction::Insert | StringFunction::Delete) => 3..=3,
            Self::String(StringFunction::Replace) => 4..=4,
            Self::System(operator) => operator.arity(),
            _ => 1..=1,
        }
    }

    /// Whether the type in the name of a typed variant is that of this input.
    pub(super) fn has_variant_type(self, input: usize) -> bool {
        match self {
            Self::Sel | Self::Mux => input > 0,
            Self::Shift(_) | Self::Real(_) => input == 0,
            _ => true,
        }
    }

    /// A number that puts named inputs in the standard's order.
    pub(super) fn rank_of_input(self, name: &Name) -> Option<usize> {
        let key = name.key();
        let numbered = |prefix| key.as_str().strip_prefix(prefix)?.parse::<u16>().ok().map(usize::from);
        let last = usize::from(u16::MAX) + 2;
        match (self, key.as_str()) {
            (_, "G" | "K" | "MN" | "Y") => Some(0),
            (_, "IN" | "STR" | "X") => Some(1),
            (_, "MX" | "N" | "L" | "LEN" | "SIZE") => Some(last),
            (Self::String(_), "P" | "POS") => Some(last + 1),
            _ => numbered("IN").or_else(|| numbered("STR")).map(|number| number + 1),
        }
    }
}
