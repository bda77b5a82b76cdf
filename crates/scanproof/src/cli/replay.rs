//! Command lines that are printed for the user to paste.

use std::path::Path;

/// Quoted for the shells of the system that it runs on.
pub(super) fn command_line(words: &[String]) -> String {
    let quote = if cfg!(windows) { quote_for_windows } else { quote_for_unix };
    words.iter().map(|word| quote(word)).collect::<Vec<_>>().join(" ")
}

/// A path that starts with a dash would be taken for a flag.
pub(super) fn path_word(path: &Path) -> String {
    let word = path.display().to_string();
    if word.starts_with('-') { Path::new(".").join(path).display().to_string() } else { word }
}

fn is_plain(word: &str, signs: &str) -> bool {
    !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || signs.contains(letter))
}

fn quote_for_unix(word: &str) -> String {
    if is_plain(word, "-_./") { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// Double quotes are all that cmd and PowerShell share. No file name there can hold one.
fn quote_for_windows(word: &str) -> String {
    // A backslash before the closing quote would escape it.
    if is_plain(word, r"-_./\:") { word.to_owned() } else { format!("\"{}\"", word.trim_end_matches('\\')) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_words_that_need_quotes_get_them() {
        assert_eq!(["plc/ü.st", "T#5ms", "it's $a"].map(quote_for_unix), ["plc/ü.st", "'T#5ms'", r"'it'\''s $a'"]);
        assert_eq!([r"C:\plc\a.st", r"my plc\"].map(quote_for_windows), [r"C:\plc\a.st", "\"my plc\""]);
    }
}
