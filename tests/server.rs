//! `scanproof lsp` on its standard input and output, with messages that no in-memory connection can carry.

use std::io::Write;
use std::process::Stdio;

use crate::support::Sandbox;

const INITIALIZE: &str = r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}"#;
const SHUTDOWN: &str = r#"{"jsonrpc":"2.0","id":2,"method":"shutdown"}"#;
const EXIT: &str = r#"{"jsonrpc":"2.0","method":"exit"}"#;

/// The exit status, and all that the server wrote.
fn converse(bodies: &[&str]) -> (i32, String) {
    let sandbox = Sandbox::new();
    let mut server = sandbox.command(&["lsp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let frames: String = bodies.iter().map(|body| format!("Content-Length: {}\r\n\r\n{body}", body.len())).collect();
    server.stdin.take().unwrap().write_all(frames.as_bytes()).unwrap();
    let output = server.wait_with_output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn a_body_that_is_no_message_is_refused_and_the_server_goes_on() {
    let (status, output) = converse(&["{broken", INITIALIZE, "{broken", "[1]", SHUTDOWN, EXIT]);
    assert_eq!((status, output.matches("-32700").count(), output.matches("-32600").count()), (0, 2, 1), "{output}");
}

#[test]
fn a_lone_surrogate_is_read_as_a_replacement_character() {
    let request = r#"{"jsonrpc":"2.0","id":3,"method":"half \ud83d"}"#;
    let (status, output) = converse(&[INITIALIZE, request, SHUTDOWN, EXIT]);
    assert!(status == 0 && output.contains("half \u{FFFD}"), "{output}");
}

#[test]
fn a_request_before_initialize_is_refused_and_an_exit_gives_status_1() {
    let (status, output) = converse(&[SHUTDOWN, EXIT]);
    assert!(status == 1 && output.contains("-32002"), "{status}: {output}");
}
