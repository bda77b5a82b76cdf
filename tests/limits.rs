//! Large shapes end with a result, or are refused at a stated limit.

use crate::support::{Sandbox, export, loud};

fn inheritance(levels: usize) -> String {
    let derived = (1..=levels)
        .map(|level| format!("FUNCTION_BLOCK B{level} EXTENDS B{} SUPER^(); END_FUNCTION_BLOCK\n", level - 1));
    "FUNCTION_BLOCK B0 VAR_OUTPUT x : INT; END_VAR x := 1; END_FUNCTION_BLOCK\n".to_owned()
        + &String::from_iter(derived)
}

#[test]
fn inheritance_is_refused_past_its_limit() {
    assert_eq!(loud(&Sandbox::with("a.st", inheritance(63)).report(&[])), []);
    let report = Sandbox::with("a.st", inheritance(70)).report(&[]);
    assert_eq!(loud(&report), [("type-mismatch", 65)]);
    assert!(report["findings"][0]["message"].as_str().unwrap().contains("more than 64 levels"));
}

#[test]
fn columns_are_right_in_an_export_on_one_line() {
    let text = export("Main", &format!("(* {} *) q := 1 / 0;", "ä😀".repeat(2000))).replace('\n', " ");
    let column = text[..text.find("1 / 0").unwrap()].chars().count() + 1;
    assert_eq!(Sandbox::with("a.xml", text).report(&[])["findings"][0]["column"], column);
}

#[cfg(target_os = "linux")]
#[test]
fn many_jobs_start_under_a_limit_on_the_address_space() {
    let sandbox = Sandbox::with("a.xml", export("Main", "q := 1;"));
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", r#"ulimit -v 4194304 && exec "$0" check "$1" --jobs 16"#, env!("CARGO_BIN_EXE_scanproof")]);
    let run = crate::support::Run::of(shell.arg(sandbox.path("a.xml")));
    assert_eq!(run.status, 0, "{run:?}");
}
