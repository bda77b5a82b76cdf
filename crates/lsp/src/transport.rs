//! Messages over standard input and output. That of `lsp-server` ends at the first message that it cannot read.

use std::io::{self, BufRead, Read, Write};
use std::thread::JoinHandle;

use lsp_server::{Connection, ErrorCode, Message};
use serde_json::{Value, json};

const LENGTH_HEADER: &str = "content-length:";

/// The connection, and the thread that writes what is sent. That thread ends when the connection is dropped.
pub(crate) fn stdio() -> io::Result<(Connection, JoinHandle<()>)> {
    let (connection, Connection { sender: incoming, receiver: outgoing }) = Connection::memory();
    let write = move || _ = outgoing.into_iter().try_for_each(|message| message.write(&mut io::stdout().lock()));
    let read = move || {
        while let Ok(Some(body)) = read_frame(&mut io::stdin().lock()) {
            match parse(&body) {
                Ok(message) => _ = incoming.send(message),
                Err(refusal) => _ = write_frame(&mut io::stdout().lock(), &refusal),
            }
        }
    };
    std::thread::Builder::new().spawn(read)?;
    Ok((connection, std::thread::Builder::new().spawn(write)?))
}

/// `None` at the end of the input. Whatever stands before the next length header is passed over, so that a frame with a
/// wrong length costs only itself and, if it was too long, the frames that it swallowed.
fn read_frame(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match (line.rsplit_once(LENGTH_HEADER), length) {
            (Some((_, number)), _) => length = number.trim().parse::<u64>().ok(),
            (None, Some(length)) if line.trim().is_empty() => {
                let mut body = Vec::new();
                input.take(length).read_to_end(&mut body)?;
                return Ok(Some(body));
            }
            (None, _) => {}
        }
    }
}

fn write_frame(out: &mut impl Write, message: &Value) -> io::Result<()> {
    let body = message.to_string();
    write!(out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    out.flush()
}

/// The error is the response to send. Its id is null, which a [`Message`] cannot say.
fn parse(body: &[u8]) -> Result<Message, Value> {
    let refusal = |code: ErrorCode, error: serde_json::Error| json!({ "jsonrpc": "2.0", "id": null, "error": { "code": code as i32, "message": error.to_string() } });
    let text = String::from_utf8_lossy(body);
    let value = serde_json::from_str(&text).or_else(|_| serde_json::from_str(&without_lone_surrogates(&text)));
    let value: Value = value.map_err(|error| refusal(ErrorCode::ParseError, error))?;
    serde_json::from_value(value).map_err(|error| refusal(ErrorCode::InvalidRequest, error))
}

/// Editors hold text as UTF-16, and send half a character as it is. U+FFFD has its width, so positions still agree.
fn without_lone_surrogates(json: &str) -> String {
    const ESCAPE_LENGTH: usize = 6;
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let length = match (unit(rest), rest.get(ESCAPE_LENGTH..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => 2 * ESCAPE_LENGTH,
            (Some(0xD800..0xE000), _) => {
                mended.push(char::REPLACEMENT_CHARACTER);
                rest = &rest[ESCAPE_LENGTH..];
                continue;
            }
            _ => rest.ceil_char_boundary(2),
        };
        mended += &rest[..length];
        rest = &rest[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_half_characters_are_replaced() {
        let mended = without_lone_surrogates(r#""\ud83d \ud83d\ude00 \ude00\n \\ud83d \"#);
        assert_eq!(mended, "\"\u{FFFD} \\ud83d\\ude00 \u{FFFD}\\n \\\\ud83d \\");
    }

    #[test]
    fn a_frame_after_one_with_too_short_a_length_is_found() {
        let mut input = &b"Content-Length: 2\r\n\r\n{\"a\":1}content-length: 2\r\nContent-Type: x\r\n\r\n{}"[..];
        let frames = [(); 3].map(|()| read_frame(&mut input).unwrap());
        assert_eq!(frames, [Some(b"{\"".to_vec()), Some(b"{}".to_vec()), None]);
    }
}
