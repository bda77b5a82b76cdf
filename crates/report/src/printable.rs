//! Keeps users' text from acting on a terminal, or on a build server that reads commands from the log.

use std::borrow::Cow;

/// The runners of GitHub and Azure obey these anywhere in a line. Each is given with its harmless form.
const LOG_COMMANDS: [(&str, &str); 2] = [("##[", "## ["), ("##vso[", "##vso [")];

/// The text on one line, with a visible stand-in for each control character.
pub fn printable(text: &str) -> Cow<'_, str> {
    let acts = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if !text.contains(acts) && !text.contains("##") {
        return Cow::Borrowed(text);
    }
    let stand_in = |c| if matches!(c, '\t' | '\n' | '\r') { ' ' } else { char::REPLACEMENT_CHARACTER };
    let visible: String = text.chars().map(|c| if acts(c) { stand_in(c) } else { c }).collect();
    Cow::Owned(LOG_COMMANDS.iter().fold(visible, |text, (command, harmless)| text.replace(command, harmless)))
}

/// Like [`printable`], for a whole line that may start with a file's name. GitHub Actions obeys a line that starts
/// with `::`; with `./` in front it is the same path.
pub fn printable_line(line: &str) -> Cow<'_, str> {
    match printable(line) {
        line if line.trim_start().starts_with("::") => Cow::Owned(format!("./{line}")),
        line => line,
    }
}
