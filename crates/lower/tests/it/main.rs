//! Small programs, judged by what they compute, what is reported about them, and the checks that they get.
//! Debug builds verify each body as it is lowered.

mod calls;
mod checks;
mod constants;
mod functions;
mod il;
mod numbers;
mod objects;
mod problems;
mod robustness;
mod statements;

use scanproof_base::{Dialect, Severity};
use scanproof_ir::{Body, Op, Program, eval};
use scanproof_rules::Rule;
use scanproof_sim::{Settings, Simulator};
use scanproof_testkit::Compiled;

fn main_of(variables: &str, code: &str) -> String {
    format!("PROGRAM Main\nVAR {variables} END_VAR\n{code}\nEND_PROGRAM\n")
}

#[track_caller]
fn compile(dialect: Dialect, text: &str) -> Compiled {
    let compiled = Compiled::from_text_in(text, dialect);
    let errors: Vec<_> = compiled.problems().into_iter().filter(|it| it.severity == Severity::Error).collect();
    assert!(errors.is_empty(), "{errors:#?}");
    compiled
}

fn main_body(compiled: &Compiled) -> &Body {
    compiled.body(compiled.pou("Main")).unwrap()
}

/// The values of the variables `paths` of `Main` after some cycles.
#[track_caller]
fn after(cycles: usize, dialect: Dialect, text: &str, paths: &str) -> String {
    let compiled = compile(dialect, text);
    let (model, pou) = (compiled.model(), compiled.pou("Main"));
    let mut simulator = Simulator::new(&compiled, pou, Settings::new(model, pou)).unwrap();
    for _ in 0..cycles {
        simulator.cycle().unwrap_or_else(|fault| panic!("{}", fault.message));
    }
    let value = |path| {
        let slot = simulator.slot(path).unwrap();
        eval::display(model, slot.ty, &simulator.get(slot))
    };
    paths.split_whitespace().map(value).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn run(dialect: Dialect, variables: &str, code: &str, paths: &str) -> String {
    after(1, dialect, &main_of(variables, code), paths)
}

/// Each case is the type of a result, an expression over `variables`, and its value.
#[track_caller]
fn assert_values(dialect: Dialect, variables: &str, cases: &[(&str, &str, &str)]) {
    let declared: String = cases.iter().enumerate().map(|(n, (ty, ..))| format!("result{n} : {ty};")).collect();
    let code: String = cases.iter().enumerate().map(|(n, (_, expr, _))| format!("result{n} := {expr};\n")).collect();
    let compiled = compile(dialect, &main_of(&format!("{variables} {declared}"), &code));
    let (model, pou) = (compiled.model(), compiled.pou("Main"));
    let mut simulator = Simulator::new(&compiled, pou, Settings::new(model, pou)).unwrap();
    simulator.cycle().unwrap_or_else(|fault| panic!("{}", fault.message));
    for (n, (_, expr, expected)) in cases.iter().enumerate() {
        let slot = simulator.slot(&format!("result{n}")).unwrap();
        assert_eq!(eval::display(model, slot.ty, &simulator.get(slot)), *expected, "{expr}");
    }
}

/// Exactly the lines that end in `(*! rule *)` get a finding, of that rule.
#[track_caller]
fn assert_marked(dialect: Dialect, text: &str) {
    let compiled = Compiled::from_text_in(text, dialect);
    let mark = |(line, code): (u32, &str)| Some((line, code.split_once("(*! ")?.1.split_once(" *)")?.0.to_owned()));
    let expected: Vec<_> = (1..).zip(text.lines()).filter_map(mark).collect();
    let findings = compiled.problems();
    let mut found: Vec<_> =
        findings.iter().map(|it| (compiled.line(it.site), Rule::of_problem(it.kind).to_string())).collect();
    found.sort();
    assert_eq!(found, expected, "{findings:#?}");
}

/// What `describe` says of each instruction of `Main`, with the code that the instruction points at.
#[track_caller]
fn instructions(dialect: Dialect, text: &str, describe: impl Fn(&Op) -> Option<String>) -> Vec<String> {
    let compiled = compile(dialect, text);
    let body = main_body(&compiled);
    let described = body.instructions.iter().filter_map(|it| Some((describe(&it.op)?, body.site(it.node))));
    described.map(|(what, site)| format!("{what}: {}", compiled.text(site))).collect()
}
