//! From bytes to text, however the file was saved.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use scanproof_base::limits::MAX_FILE_BYTES;

use crate::error::ImportError;

/// How much of a file's start is searched for signs of its encoding.
const SNIFFED_BYTES: usize = 512;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// Without a byte order mark. Lines end in LF or CRLF.
    pub text: String,
}

/// Reads and decodes a file. One that is too large is refused unread.
pub fn read(path: &Path) -> Result<Decoded, ImportError> {
    let failed = |error: std::io::Error| ImportError::new(format!("cannot read the file: {error}"));
    let file = File::open(path).map_err(failed)?;
    let size = usize::try_from(file.metadata().map_err(failed)?.len()).unwrap_or(usize::MAX);
    check_size(size)?;
    let mut bytes = Vec::with_capacity(size + 1);
    file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(failed)?;
    decode_owned(bytes)
}

/// The start of a file, which is enough to tell its kind. The last letter may be cut.
pub(crate) fn read_start(path: &Path) -> Result<Decoded, ImportError> {
    const BYTES: u64 = 16 << 10;
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(BYTES).read_to_end(&mut bytes));
    read.map_err(|error| ImportError::new(format!("cannot read the file: {error}")))?;
    decode_owned(bytes)
}

pub fn decode(bytes: &[u8]) -> Result<Decoded, ImportError> {
    check_size(bytes.len())?;
    decode_owned(bytes.to_vec())
}

pub(crate) fn check_size(bytes: usize) -> Result<(), ImportError> {
    if bytes > MAX_FILE_BYTES {
        return Err(ImportError::new(format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(())
}

fn decode_owned(bytes: Vec<u8>) -> Result<Decoded, ImportError> {
    check_size(bytes.len())?;
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(ImportError::new("the file is saved as UTF-32; save it as UTF-8"));
    }
    // The bytes count for more than the declaration, which editors leave as it was when they save anew.
    let text = match utf16_encoding(&bytes) {
        Some(encoding) => encoding.decode_without_bom_handling(&bytes).0.into_owned(),
        None => match String::from_utf8(bytes) {
            Ok(text) if is_utf8_by_chance(&text) => decode_legacy(text.as_bytes())?,
            Ok(text) => text,
            Err(error) => decode_legacy(error.as_bytes())?,
        },
    };
    tidy(text)
}

fn utf16_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return (encoding != UTF_8).then_some(encoding);
    }
    let pairs = bytes[..bytes.len().min(SNIFFED_BYTES)].chunks_exact(2);
    let mostly_zero =
        |side: usize| pairs.clone().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count() * 2 > pairs.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(side, _)| mostly_zero(*side)).map(|(_, encoding)| encoding)
}

/// A few letters of an East Asian code page can pass for UTF-8, but then not for the three bytes that they take there.
fn is_utf8_by_chance(text: &str) -> bool {
    let declared = declared_label(text.as_bytes()).and_then(|label| encoding_for(&label));
    declared.is_some_and(|encoding| !encoding.is_single_byte() && encoding.output_encoding() != UTF_8)
        && text.chars().all(|letter| letter.len_utf8() < 3)
}

fn decode_legacy(bytes: &[u8]) -> Result<String, ImportError> {
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    let declared = declared_label(bytes).map(|label| {
        encoding_for(&label).ok_or_else(|| {
            ImportError::new(format!("the declared encoding \"{label}\" is not known; save the file as UTF-8"))
        })
    });
    let encoding = match declared.transpose()? {
        Some(encoding) if ![UTF_8, UTF_16LE, UTF_16BE].contains(&encoding) => encoding,
        _ if is_mostly_utf8(bytes) => UTF_8,
        _ => WINDOWS_1252,
    };
    Ok(encoding.decode_without_bom_handling(bytes).0.into_owned())
}

fn declared_label(bytes: &[u8]) -> Option<String> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(SNIFFED_BYTES)]);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1).map(str::to_owned)
}

fn encoding_for(label: &str) -> Option<&'static Encoding> {
    let label = label.to_ascii_lowercase();
    let label = match label.as_str() {
        "cp932" => "shift_jis",
        "cp936" | "windows-936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" | "ansi" => "windows-1252",
        other => other,
    };
    Encoding::for_label_no_replacement(label.as_bytes())
}

/// A few stray bytes in a UTF-8 file must not garble all its other letters.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (letters, strays) = bytes.utf8_chunks().fold((0, 0), |(letters, strays), chunk| {
        (letters + chunk.valid().chars().filter(|c| !c.is_ascii()).count(), strays + chunk.invalid().len())
    });
    letters > strays
}

/// A stray NUL alone must not get a source file passed over.
fn is_binary(head: &[u8]) -> bool {
    let controls = head.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    head.contains(&0) && controls * 16 > head.len()
}

fn tidy(mut text: String) -> Result<Decoded, ImportError> {
    text.truncate(text.trim_end_matches(['\0', '\u{1A}']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{FEFF}').len());
    let bytes = text.as_bytes();
    if is_binary(&bytes[..bytes.len().min(SNIFFED_BYTES)]) {
        return Err(ImportError::foreign("the file is binary, not text"));
    }
    if memchr::memchr_iter(b'\r', bytes).any(|at| bytes.get(at + 1) != Some(&b'\n')) {
        text = text.split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n");
    }
    Ok(Decoded { text })
}
