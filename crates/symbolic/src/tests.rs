//! Tests on small programs.

mod confirm;
mod generated;
mod invariants;
mod proofs;

use scanproof_base::Dialect;
use scanproof_ir::{Expression, Program};
use scanproof_model::PouId;
use scanproof_testkit::Compiled;

use crate::Equation;

fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../fixtures/proofs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// The text with one part of it broken.
#[track_caller]
fn broken(text: &str, sound: &str, faulty: &str) -> String {
    assert!(text.contains(sound), "no `{sound}` to break");
    text.replacen(sound, faulty, 1)
}

/// A program without front-end errors, and the last of its own POUs that is no member of another.
#[track_caller]
fn compile(text: &str, dialect: Dialect) -> (Compiled, PouId) {
    use scanproof_model::{Origin, PouKind};
    let compiled = Compiled::from_text_in(text, dialect);
    let errors =
        Vec::from_iter(compiled.problems().into_iter().filter(|it| it.severity == scanproof_base::Severity::Error));
    assert_eq!(errors, [], "in {text}");
    let own = compiled
        .model()
        .project()
        .pous()
        .filter(|(_, it)| it.origin == Origin::Project && it.owner.is_none() && it.kind != PouKind::Initializer);
    let pou = own.last().unwrap().0;
    (compiled, pou)
}

#[track_caller]
fn expression(program: &dyn Program, pou: PouId, text: &str) -> Expression {
    let parsed = scanproof_syntax::parse_expression(text);
    assert_eq!(parsed.problems, [], "in {text}");
    let lowered = scanproof_lower::lower_expression(program.model(), pou, &parsed.ast);
    assert!(
        lowered.body.problems.iter().all(|it| it.severity != scanproof_base::Severity::Error),
        "{:?} in {text}",
        lowered.body.problems
    );
    lowered
}

/// An invariant as a property. A NaN equals nothing, not even itself.
fn claim(when: &str, Equation { variable, value, .. }: &Equation) -> String {
    format!("NOT OLD({when}) OR_ELSE {variable} = OLD({value}) OR_ELSE {variable} <> {variable}")
}
