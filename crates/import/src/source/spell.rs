//! How what an export holds as data is spelled in ST.

use std::borrow::Cow;

use crate::writer::Writer;
use crate::xml::Value;

/// Stands where an export names no type. Like any unknown type it is taken at its worst.
pub(crate) const NO_TYPE: &str = "`(no type)`";

pub(crate) fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_') && text.chars().all(|c| c.is_alphanumeric() || c == '_')
}

pub(crate) fn is_path(text: &str) -> bool {
    text.split('.').all(is_word)
}

/// The name itself, or in backticks where the parser would take it for something else.
pub(crate) fn name(text: &str) -> Cow<'_, str> {
    if scanproof_syntax::is_identifier(text) {
        return text.into();
    }
    format!("`{}`", text.replace(['`', '\r', '\n'], " ")).into()
}

/// The name of a type. Some exports put a whole type expression in its place.
pub(crate) fn type_name(text: &str) -> Cow<'_, str> {
    let first_word = text.split([' ', '[', '(']).next().unwrap_or_default();
    let is_one_of = |words: &[&str]| words.iter().any(|word| first_word.eq_ignore_ascii_case(word));
    if text.is_empty() {
        NO_TYPE.into()
    } else if is_one_of(&["STRING", "WSTRING"])
        || (first_word != text && (is_one_of(&["REFERENCE", "POINTER", "REF_TO", "ARRAY"]) || text.contains("..")))
    {
        text.into()
    } else if text.contains('.') && is_path(text) {
        text.split('.').map(name).collect::<Vec<_>>().join(".").into()
    } else {
        name(text)
    }
}

/// An address that cannot be read still says that the variable is located, as `%M*` does.
pub(crate) fn address(text: &str) -> String {
    let text = text.trim_start_matches('%').to_ascii_uppercase();
    let Some(rest) = text.strip_prefix(['I', 'Q', 'M']) else { return "%M*".to_owned() };
    let mut numbers = rest.strip_prefix(['X', 'B', 'W', 'D', 'L']).unwrap_or(rest).split('.');
    if numbers.all(|number| !number.is_empty() && number.bytes().all(|b| b.is_ascii_digit())) {
        format!("%{text}")
    } else {
        format!("%{}*", &text[..1])
    }
}

/// A task's interval as a TIME literal, from `PT0.02S`, `00:00:00.25`, `t#20ms`, `20ms` or a number of `unit`s.
pub(crate) fn interval(text: &str, unit: &str) -> Option<String> {
    let text = text.to_ascii_lowercase().replace([' ', '_'], "").replace(['µ', 'μ'], "u");
    let milliseconds = if text.contains(':') {
        text.split(':').try_fold(0.0, |seconds, part| Some(seconds * 60.0 + part.parse::<f64>().ok()?))? * 1e3
    } else if text.ends_with(|c: char| c.is_ascii_digit()) {
        sum_of_parts(&format!("{text}{}", unit.to_ascii_lowercase().replace(['µ', 'μ'], "u")))?
    } else {
        let parts = text.strip_prefix('p').map(|iso| iso.replace('t', ""));
        sum_of_parts(parts.as_deref().or(text.rsplit('#').next())?)?
    };
    (1e-6..4e9).contains(&milliseconds).then(|| format!("T#{}ms", (milliseconds * 1e6).round() / 1e6))
}

fn sum_of_parts(mut text: &str) -> Option<f64> {
    const UNITS: [(&str, f64); 7] =
        [("ms", 1.0), ("us", 1e-3), ("ns", 1e-6), ("d", 864e5), ("h", 36e5), ("m", 6e4), ("s", 1e3)];
    let mut milliseconds = 0.0;
    while !text.is_empty() {
        let (number, rest) = text.split_at(text.find(char::is_alphabetic)?);
        let (rest, factor) = UNITS.iter().find_map(|(unit, factor)| Some((rest.strip_prefix(unit)?, factor)))?;
        milliseconds += number.parse::<f64>().ok()? * factor;
        text = rest;
    }
    Some(milliseconds)
}

impl Writer {
    pub fn value(&mut self, value: Value) -> &mut Self {
        self.spelled(value, value.text)
    }

    pub fn name(&mut self, value: Value) -> &mut Self {
        self.spelled(value, &name(value.text))
    }

    pub fn type_name(&mut self, value: Value) -> &mut Self {
        self.spelled(value, &type_name(value.text))
    }

    fn spelled(&mut self, value: Value, spelling: &str) -> &mut Self {
        if value.is_verbatim && spelling == value.text {
            self.copy(spelling, value.offset)
        } else {
            self.at(value.offset).push(spelling)
        }
    }

    pub fn list<T>(&mut self, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut Self, T)) -> &mut Self {
        for (index, item) in items.into_iter().enumerate() {
            self.push(if index == 0 { "" } else { ", " });
            write(self, item);
        }
        self
    }

    pub fn attribute(&mut self, name: &str, value: Option<&str>) -> &mut Self {
        let plain = |text: &str| text.replace(['\'', '$', '{', '}', '\r', '\n'], " ");
        self.push("{attribute '").push(&plain(name));
        if let Some(value) = value {
            self.push("' := '").push(&plain(value));
        }
        self.push("'}")
    }

    /// Ends the line, with the documentation as its comment.
    pub fn end_with_comment(&mut self, documentation: Option<Writer>) -> &mut Self {
        for (index, word) in documentation.iter().flat_map(|comment| comment.text.split_whitespace()).enumerate() {
            self.push(if index == 0 { " // " } else { " " }).push(word);
        }
        self.push("\n")
    }

    pub fn comment_lines(&mut self, documentation: Option<Writer>) -> &mut Self {
        for line in documentation.iter().flat_map(|comment| comment.text.trim().split_terminator(['\r', '\n'])) {
            if !line.trim().is_empty() {
                self.push("// ").push(line.trim()).push("\n");
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_of_every_producer_become_literals() {
        for (text, unit, literal) in [
            ("PT0.02S", "ms", Some("T#20ms")),
            ("PT1M30S", "ms", Some("T#90000ms")),
            ("00:00:01.25", "ms", Some("T#1250ms")),
            ("t#1s5ms", "ms", Some("T#1005ms")),
            ("TIME#2s", "us", Some("T#2000ms")),
            ("10ms", "us", Some("T#10ms")),
            ("250", "µs", Some("T#0.25ms")),
            ("PT0S", "ms", None),
            ("period", "ms", None),
        ] {
            assert_eq!(interval(text, unit).as_deref(), literal, "{text}");
        }
    }

    #[test]
    fn unreadable_addresses_stay_located() {
        let spelled = ["%ix0.1", "%QW1.2.3.4.5", "%I*", "%QX*", "%M?0", "M30", "7.1"].map(address);
        assert_eq!(spelled, ["%IX0.1", "%QW1.2.3.4.5", "%I*", "%Q*", "%M*", "%M30", "%M*"]);
    }

    #[test]
    fn only_odd_names_get_backticks() {
        assert_eq!(["level", "Füllung", "END_VAR", "in/out"].map(name), ["level", "Füllung", "`END_VAR`", "`in/out`"]);
        let types = ["Lib.Axis", "REFERENCE TO BOOL", "STRING(8)", "my type", ""].map(type_name);
        assert_eq!(types, ["Lib.Axis", "REFERENCE TO BOOL", "STRING(8)", "`my type`", NO_TYPE]);
    }
}
