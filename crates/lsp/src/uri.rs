//! Between `file:` URIs and paths.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use scanproof_engine::absolute;
use serde_json::Value;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// Editors also send URIs with raw spaces, brackets and umlauts.
pub(crate) fn to_path(uri: &str) -> Option<PathBuf> {
    decode(uri, cfg!(windows)).map(|path| absolute(Path::new(&path)))
}

/// Spells each file URI in a message as the protocol's types demand.
pub(crate) fn normalize_all(message: &mut Value) {
    match message {
        Value::Array(items) => items.iter_mut().for_each(normalize_all),
        Value::Object(members) => {
            if let Some(Value::String(uri)) = members.get_mut("uri")
                && let Some(normal) = to_path(uri).and_then(|path| from_path(&path))
            {
                normal.as_str().clone_into(uri);
            }
            members.values_mut().for_each(normalize_all);
        }
        _ => {}
    }
}

pub(crate) fn from_path(path: &Path) -> Option<Uri> {
    encode(absolute(path).to_str()?, cfg!(windows)).parse().ok()
}

fn decode(uri: &str, windows: bool) -> Option<String> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let rest = percent_decode_str(rest).decode_utf8().ok()?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/')?),
        None => ("", &*rest),
    };
    let is_local = host.is_empty() || host.eq_ignore_ascii_case("localhost");
    if !windows {
        return is_local.then(|| path.to_owned());
    }
    let path = match path.as_bytes() {
        // Editors differ in the case of the drive letter.
        [b'/', drive, b':', ..] if is_local => format!("{}{}", char::from(drive.to_ascii_uppercase()), &path[2..]),
        _ => format!("//{host}{path}"),
    };
    Some(path.replace('/', "\\"))
}

fn encode(path: &str, windows: bool) -> String {
    let path = if windows { path.replace('\\', "/") } else { path.to_owned() };
    let prefix = match path.as_bytes() {
        [b'/', b'/', ..] if windows => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    };
    format!("{prefix}{}", utf8_percent_encode(&path, ESCAPED))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_of_both_systems_survive_the_round_trip() {
        for (uri, path, windows) in [
            ("file:///plant/F%C3%BCller%20%231.st", "/plant/Füller #1.st", false),
            ("file:///C:/PLC%20Code/Main.TcPOU", r"C:\PLC Code\Main.TcPOU", true),
            ("file://server/share/plant.xml", r"\\server\share\plant.xml", true),
        ] {
            assert_eq!(decode(uri, windows).as_deref(), Some(path));
            assert_eq!(encode(path, windows), uri);
        }
    }

    #[test]
    fn every_spelling_of_a_drive_is_one_path() {
        for uri in ["file:///c%3A/a.st", "file:/C:/a.st", "FILE://localhost/c:/a.st"] {
            assert_eq!(decode(uri, true).as_deref(), Some(r"C:\a.st"));
        }
    }

    #[test]
    fn other_schemes_and_hosts_have_no_path() {
        assert_eq!(decode("untitled:Untitled-1", true), None);
        assert_eq!(decode("file://server/a.st", false), None);
    }
}
