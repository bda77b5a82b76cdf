//! Values as text, and text as values.

use std::sync::Arc;

use scanproof_base::RealType;
use scanproof_model::{Model, Repr, Type, TypeId, Value};

use super::{convert, time, zero};

/// Spells a value as ST does. Integers and bit strings are decimal.
pub fn display(model: &dyn Model, ty: TypeId, value: &Value) -> String {
    match (value, model.ty(ty)) {
        (Value::Bool(value), _) => (if *value { "TRUE" } else { "FALSE" }).to_owned(),
        (Value::Real(value), Type::Real(RealType::Single)) => display_real(format!("{:?}", *value as f32)),
        (Value::Real(value), _) => display_real(format!("{value:?}")),
        (Value::String(text), Type::String { wide: true, .. }) => quote(text, '"'),
        (Value::String(text), _) => quote(text, '\''),
        (Value::Int(ticks), Type::Time(kind)) => time::display(*kind, *ticks),
        (Value::Int(code), Type::Char { wide }) => quote(&character(*code), if *wide { '"' } else { '\'' }),
        (Value::Int(number), Type::Enum(enumeration)) => {
            let named = enumeration.values.iter().find(|(_, value)| *value == Some(*number));
            named.map_or_else(|| number.to_string(), |(name, _)| name.to_string())
        }
        (Value::Int(number), _) => number.to_string(),
    }
}

/// Reads what [`display`] writes and ST's other literals, in any letter case. A string needs no quotes, and a
/// time no prefix. The value may lie outside the type.
pub fn parse(model: &dyn Model, ty: TypeId, text: &str) -> Option<Value> {
    let trimmed = text.trim();
    match (model.ty(ty), model.repr(ty)) {
        (Type::String { .. }, _) => Some(Value::String(unquote(trimmed).as_deref().unwrap_or(text).into())),
        (Type::Time(kind), _) => time::parse(*kind, trimmed).map(Value::Int),
        (Type::Char { .. }, _) => {
            let text = unquote(trimmed).unwrap_or_else(|| text.to_owned());
            text.parse::<char>().ok().map(|it| Value::Int(u32::from(it).into()))
        }
        (Type::Enum(enumeration), _) => {
            let name = trimmed.rsplit(['#', '.']).next()?;
            let named = enumeration.values.iter().find(|(known, _)| known.is(name));
            named.map_or_else(|| parse_integer(trimmed), |(_, value)| *value).map(Value::Int)
        }
        (_, Repr::Bool) => match without_type(trimmed).to_ascii_uppercase().as_str() {
            "TRUE" | "1" => Some(Value::Bool(true)),
            "FALSE" | "0" => Some(Value::Bool(false)),
            _ => None,
        },
        (_, Repr::Int(_) | Repr::Address) => parse_integer(trimmed).map(Value::Int),
        (_, Repr::Real(format)) => parse_real(&without_type(trimmed).replace('_', ""), format).map(Value::Real),
        _ => None,
    }
}

/// What the conversions to STRING give.
pub(super) fn to_string(model: &dyn Model, ty: TypeId, value: &Value) -> Arc<str> {
    let as_c = model.semantics().converts_to_strings_as_c;
    match (value, model.ty(ty)) {
        (Value::String(text), _) => text.clone(),
        (Value::Int(bits), Type::Bits(_)) if as_c => format!("16#{bits:x}").into(),
        (Value::Real(value), _) if as_c => ten_digits(*value).into(),
        (Value::Int(0), Type::Char { .. }) => "".into(),
        (Value::Int(code), Type::Char { .. }) => character(*code).into(),
        (Value::Int(number), Type::Enum(_)) => number.to_string().into(),
        _ => display(model, ty, value).into(),
    }
}

/// What the conversions from STRING give: the longest start of the text that is a literal, or zero.
pub(super) fn from_string(model: &dyn Model, ty: TypeId, text: &str) -> Value {
    const LONGEST_LITERAL: usize = 80;
    let text = if matches!(model.ty(ty), Type::Char { .. }) { text } else { text.trim_start() };
    let mut starts = (1..=text.len().min(LONGEST_LITERAL)).rev().filter_map(|end| text.get(..end));
    let value = starts.find_map(|start| parse(model, ty, start));
    value.map_or_else(|| zero(model, ty), |value| convert(model, ty, &value, ty).value)
}

/// ST wants a decimal point before an exponent.
fn display_real(shortest: String) -> String {
    match shortest.split_once('e') {
        Some((mantissa, exponent)) if mantissa.contains('.') => format!("{mantissa}E{exponent}"),
        Some((mantissa, exponent)) => format!("{mantissa}.0E{exponent}"),
        None => shortest.replace("inf", "INF"),
    }
}

/// C's `%.10g`.
fn ten_digits(value: f64) -> String {
    let trimmed = |digits: &str| {
        if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }.to_owned()
    };
    let scientific = format!("{value:.9e}");
    match scientific.split_once('e').and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?))) {
        Some((_, exponent @ -4..10)) => trimmed(&format!("{value:.*}", (9 - exponent) as usize)),
        Some((digits, exponent)) => format!("{}e{exponent:+03}", trimmed(digits)),
        None => scientific.to_lowercase(),
    }
}

fn parse_real(text: &str, format: RealType) -> Option<f64> {
    let wide: f64 = text.parse().ok()?;
    if wide.is_nan() {
        return Some(f64::NAN);
    }
    let narrow = text.parse::<f32>().ok().filter(|narrow| format == RealType::Single && narrow.is_finite());
    Some(narrow.map_or(wide, f64::from))
}

fn parse_integer(text: &str) -> Option<i128> {
    let text = without_type(text).replace('_', "");
    let (radix, digits) = match text.split_once('#') {
        Some((radix, digits)) => (radix.parse().ok().filter(|radix| [2, 8, 10, 16].contains(radix))?, digits),
        None => (10, text.as_str()),
    };
    i128::from_str_radix(digits, radix).ok()
}

/// Drops a prefix such as `INT#`.
fn without_type(text: &str) -> &str {
    text.split_once('#').filter(|(prefix, _)| TypeId::elementary(prefix).is_some()).map_or(text, |(_, rest)| rest)
}

fn character(code: i128) -> String {
    u32::try_from(code).ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER).to_string()
}

fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for character in text.chars() {
        match character {
            _ if character == '$' || character == mark => quoted.extend(['$', character]),
            _ if character.is_control() => quoted += &format!("${:01$X}", u32::from(character), escape_digits(mark)),
            _ => quoted.push(character),
        }
    }
    quoted.push(mark);
    quoted
}

fn unquote(text: &str) -> Option<String> {
    let mark = text.chars().next().filter(|mark| matches!(mark, '\'' | '"'))?;
    let mut characters = text[1..].strip_suffix(mark)?.chars();
    let mut plain = String::new();
    while let Some(character) = characters.next() {
        if character != '$' {
            plain.push(character);
            continue;
        }
        plain.push(match characters.next()?.to_ascii_uppercase() {
            'L' | 'N' => '\n',
            'R' => '\r',
            'T' => '\t',
            'P' => '\x0C',
            first if first.is_ascii_hexdigit() => {
                let digits: String = [first].into_iter().chain(characters.by_ref()).take(escape_digits(mark)).collect();
                char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?
            }
            other => other,
        });
    }
    Some(plain)
}

fn escape_digits(mark: char) -> usize {
    if mark == '"' { 4 } else { 2 }
}
