//! What people read, word for word. `cargo xtask generate` takes a change over, and the diff shows it to the reviewer.

use expect_test::expect_file;

use crate::support::{Sandbox, fixture, repository};

fn assert_snapshot(name: &str, arguments: &[&str]) {
    let sandbox = Sandbox::new();
    sandbox.write("mixer.xml", std::fs::read_to_string(fixture("mixer.xml")).unwrap());
    let run = sandbox.run(arguments);
    expect_file![repository().join("tests/snapshots").join(name)].assert_eq(&run.stdout);
}

#[test]
fn a_finding_as_text() {
    assert_snapshot("check.txt", &["check", "mixer.xml"]);
}

#[test]
fn the_ir_of_a_body() {
    assert_snapshot("ir.txt", &["show", "ir", "mixer.xml", "--pou", "History"]);
}

#[test]
fn the_ranges_of_a_body() {
    assert_snapshot("ranges.txt", &["show", "ranges", "mixer.xml", "--pou", "History"]);
}

#[test]
fn the_invariants_of_a_rung() {
    assert_snapshot("invariants.txt", &["invariants", "mixer.xml", "--pou", "Mixer"]);
}
