//! One value, as a person or a spreadsheet writes it.

use scanproof_base::TimeKind;
use scanproof_ir::eval;
use scanproof_model::{Model, Repr, Type, TypeId, Value};

/// A spreadsheet saves TRUE and FALSE in its own language.
const BOOLEANS: [(&str, &str); 15] = [
    ("WAHR", "FALSCH"),
    ("VRAI", "FAUX"),
    ("VERDADERO", "FALSO"),
    ("VERDADEIRO", "FALSO"),
    ("VERO", "FALSO"),
    ("WAAR", "ONWAAR"),
    ("SANT", "FALSKT"),
    ("SAND", "FALSK"),
    ("TOSI", "EPÄTOSI"),
    ("PRAWDA", "FAŁSZ"),
    ("PRAVDA", "NEPRAVDA"),
    ("DOĞRU", "YANLIŞ"),
    ("ИСТИНА", "ЛОЖЬ"),
    ("ON", "OFF"),
    ("YES", "NO"),
];

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ValueError {
    #[error("`{text}` is not a value of type {ty}; {advice}")]
    Malformed { text: String, ty: String, advice: String },
    #[error("`{text}` is outside {ty}{range}")]
    Outside { text: String, ty: String, range: String },
}

impl ValueError {
    /// The same error about a cell as the user wrote it.
    pub(super) fn quoting(mut self, written: &str) -> Self {
        let (Self::Malformed { text, .. } | Self::Outside { text, .. }) = &mut self;
        written.trim().clone_into(text);
        self
    }
}

/// Reads a value and makes sure that the type has it.
pub fn read_value(model: &dyn Model, ty: TypeId, text: &str) -> Result<Value, ValueError> {
    let plain = if model.repr(ty) == Repr::String { text.trim().to_owned() } else { text.replace('\u{2212}', "-") };
    let value = eval::parse(model, ty, &plain).or_else(|| informal(model, ty, plain.trim()));
    let value = value.ok_or_else(|| ValueError::Malformed {
        text: text.trim().to_owned(),
        ty: model.type_name(ty),
        advice: advice(model, ty),
    })?;
    let is_declared = match (model.ty(ty), &value) {
        (Type::Subrange { bounds, .. }, Value::Int(value)) => (bounds.low.into()..=bounds.high.into()).contains(value),
        (Type::Enum(enumeration), Value::Int(value)) => {
            enumeration.values.iter().any(|(_, declared)| declared.is_none_or(|declared| declared == *value))
        }
        _ => true,
    };
    if is_declared && eval::convert(model, ty, &value, ty).value == value {
        return Ok(value);
    }
    let range = match (model.ty(ty), model.repr(ty)) {
        (Type::Subrange { .. } | Type::Enum(_), _) => String::new(),
        (_, Repr::Int(format)) => {
            let [low, high] = [format.min(), format.max()].map(|end| eval::display(model, ty, &Value::Int(end)));
            format!(" ({low}..{high})")
        }
        _ => String::new(),
    };
    Err(ValueError::Outside { text: text.trim().to_owned(), ty: model.type_name(ty), range })
}

fn informal(model: &dyn Model, ty: TypeId, text: &str) -> Option<Value> {
    match model.ty(ty) {
        Type::Bool => {
            let word = text.to_uppercase();
            BOOLEANS.iter().find(|(yes, no)| word == *yes || word == *no).map(|(yes, _)| Value::Bool(word == *yes))
        }
        // A cell formatted with decimals. Three zeros could as well be a thousand.
        Type::Int(_) | Type::Bits(_) | Type::Subrange { .. } => {
            let (whole, zeros) = text.split_once('.')?;
            (zeros.len() != 3 && zeros.bytes().all(|digit| digit == b'0')).then(|| eval::parse(model, ty, whole))?
        }
        // Of the local ways to write a date, only these two leave no doubt about the month.
        Type::Time(TimeKind::Date | TimeKind::LongDate | TimeKind::DateAndTime | TimeKind::LongDateAndTime) => {
            let (date, clock) = text.split_at(text.find(' ').unwrap_or(text.len()));
            let mut parts: Vec<&str> = date.split(['.', '/']).collect();
            if date.contains('.') && parts[0].len() <= 2 {
                parts.reverse();
            }
            (parts[0].len() == 4).then(|| eval::parse(model, ty, &(parts.join("-") + clock)))?
        }
        _ => None,
    }
}

fn advice(model: &dyn Model, ty: TypeId) -> String {
    match model.ty(ty) {
        Type::Bool => "write TRUE, FALSE, 1 or 0".to_owned(),
        Type::Real(_) => "write a number such as 1234.5, with no unit or thousands separator".to_owned(),
        Type::Char { .. } => "write one character".to_owned(),
        Type::Time(kind) => {
            let example = Value::Int(kind.ticks(2_000_000_000));
            format!("write it as in {}", eval::display(model, ty, &example))
        }
        Type::Enum(enumeration) => {
            let names: Vec<_> = enumeration.values.iter().map(|(name, _)| name.as_str()).collect();
            format!("write one of {}", names.join(", "))
        }
        _ => "write a whole number such as 1234 or 16#4D2, with no unit, exponent or thousands separator".to_owned(),
    }
}
