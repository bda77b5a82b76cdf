//! Generated programs against runs of the simulator. `SCANPROOF_SEEDS=FIRST..END` picks other programs.

use rustc_hash::FxHashSet;
use scanproof_dataflow::EagerFacts;
use scanproof_ir::{Expression, InstrId, Program, eval};
use scanproof_model::{Origin, PouId, Repr, SectionKind, Storage, Value};
use scanproof_sim::{Settings, Simulator, Snapshot, declared_variables, default_cycle_time};
use scanproof_soundness::{Features, Generated, MAIN, Stimulus};
use scanproof_testkit::{Compiled, with_large_stack};

use super::claim;
use crate::prove::prove_within;
use crate::replay::evaluate_in_last_cycle;
use crate::{Confirmation, Decision, Selection, invariants};

const FEATURES: Features = Features { statements: 5, ..Features::ALL };
/// Small, since a question that is left open tests nothing.
const STEPS: u64 = 40_000;

/// Sums what `test` returns for each program.
fn for_programs(count: u64, test: impl Fn(&Compiled, PouId, &str) -> usize + Sync) -> usize {
    let chosen = std::env::var("SCANPROOF_SEEDS").ok();
    let bounds =
        chosen.as_ref().and_then(|it| it.split_once("..")).map(|(a, b)| a.parse().unwrap()..b.parse().unwrap());
    let run = |seed| {
        let generated = Generated::new(seed, FEATURES);
        let compiled = generated.compile().unwrap();
        test(
            &compiled,
            compiled.pou(MAIN),
            &format!("seed {seed}, {:?}, {:?}:\n{}", generated.dialect, generated.overflow, generated.text),
        )
    };
    with_large_stack(|| bounds.unwrap_or(0..count).map(run).sum())
}

/// Runs random cycles, and starts again after a fault. `observe` gets the start of the cycle, if the cycle ended.
fn run<'p>(
    simulator: &mut Simulator<'p>,
    program: &'p Compiled,
    cycles: u64,
    mut observe: impl FnMut(&mut Simulator<'p>, Option<&Snapshot>),
) {
    let (model, main) = (program.model(), program.pou(MAIN));
    let mut stimulus = Stimulus::new(program, cycles);
    let inputs =
        model.pou(main).variables.iter().copied().filter(|&it| model.variable(it).section == SectionKind::Input);
    let globals =
        model.project().variables().filter(|(_, it)| it.storage == Storage::Static && !it.constant && !it.implicit);
    for variable in inputs.chain(globals.map(|(id, _)| id)) {
        let slot = simulator.variable(variable).unwrap();
        stimulus.drive(simulator, slot);
    }
    let first = simulator.snapshot();
    for _ in 0..cycles {
        stimulus.apply(simulator);
        let start = simulator.snapshot();
        let ended = simulator.cycle().is_ok();
        observe(simulator, ended.then_some(&start));
        if !ended {
            simulator.restore(&first);
        }
    }
    simulator.restore(&first);
}

fn simulator(program: &Compiled, pou: PouId) -> Option<Simulator<'_>> {
    Simulator::new(program, pou, Settings { step_limit: 20_000, ..Settings::new(program.model(), pou) }).ok()
}

fn lower(program: &Compiled, pou: PouId, text: &str, context: &str) -> Expression {
    let parsed = scanproof_syntax::parse_expression(text);
    let lowered = scanproof_lower::lower_expression(program.model(), pou, &parsed.ast);
    let mut problems = parsed.problems.iter().chain(&lowered.body.problems);
    let error = problems.find(|it| it.severity == scanproof_base::Severity::Error);
    assert!(error.is_none(), "{error:?} in `{text}` of {context}");
    lowered
}

/// Asserts that none is FALSE at the end of a random cycle, and returns how often one was TRUE.
fn assert_never_false(program: &Compiled, pou: PouId, claims: &[String], cycles: u64, context: &str) -> usize {
    let Some(mut simulator) = simulator(program, pou) else { return 0 };
    let expressions: Vec<_> = claims.iter().map(|claim| lower(program, pou, claim, context)).collect();
    let watches: Vec<_> = expressions.iter().map(|it| simulator.watch(it).unwrap()).collect();
    let mut held = 0;
    run(&mut simulator, program, cycles, |simulator, start| {
        for ((watch, claim), start) in watches.iter().zip(claims).zip(start.into_iter().cycle()) {
            let value = evaluate_in_last_cycle(simulator, watch, start, default_cycle_time(program.model(), pou));
            assert_ne!(value, Ok(Value::Bool(false)), "`{claim}` in {context}");
            held += usize::from(value.is_ok());
        }
    });
    held
}

#[test]
fn invariants_agree_with_the_simulator() {
    let held = for_programs(12, |program, pou, context| {
        let Ok(found) = invariants(&EagerFacts::new(program), pou, Selection::default()) else { return 0 };
        let claims = found.invariants.iter().flat_map(|it| it.then.iter().map(|equation| claim(&it.when, equation)));
        assert_never_false(program, pou, &Vec::from_iter(claims.take(200)), 25, context)
    });
    assert!(held > 300, "{held}");
}

/// That each variable stays within what a short run has shown: often true, and often false by little.
fn guesses(program: &Compiled, pou: PouId) -> Vec<String> {
    let (model, Some(mut simulator)) = (program.model(), simulator(program, pou)) else { return Vec::new() };
    let is_state = |&id: &_| matches!(model.variable(id).section, SectionKind::Local | SectionKind::Output);
    let mut guesses = Vec::new();
    for id in declared_variables(model, pou).into_iter().filter(is_state).take(4) {
        let (variable, slot, mut seen) = (model.variable(id), simulator.variable(id).unwrap(), Vec::new());
        run(&mut simulator, program, 6, |simulator, start| seen.extend(start.map(|_| simulator.get(slot))));
        let highest =
            seen.into_iter().reduce(|a, b| if eval::compare(scanproof_ir::Comparison::Gt, &b, &a) { b } else { a });
        let highest = highest.filter(|it| !matches!(it, Value::Real(real) if !real.is_finite()));
        let relation = if model.repr(variable.ty) == Repr::Bool { "=" } else { "<=" };
        guesses.extend(
            highest.map(|it| format!("{} {relation} {}", variable.name, eval::display(model, variable.ty, &it))),
        );
    }
    guesses
}

#[test]
fn no_run_violates_what_is_proved() {
    let proved = for_programs(15, |program, pou, context| {
        let (facts, mut claims) = (EagerFacts::new(program), guesses(program, pou));
        claims.retain(|claim| {
            prove_within(&facts, pou, &lower(program, pou, claim, context), &[], STEPS) == Decision::Proved
        });
        assert_never_false(program, pou, &claims, 200, context);
        claims.len()
    });
    assert!(proved > 2, "{proved}");
}

#[test]
fn no_run_fails_a_check_that_is_proved() {
    let proved = for_programs(15, |program, pou, context| {
        let (facts, Some(mut simulator)) = (EagerFacts::new(program), simulator(program, pou)) else { return 0 };
        let mut failed = FxHashSet::default();
        run(&mut simulator, program, 200, |it, _| {
            failed.extend(it.failures().iter().map(|it| (it.pou, it.instruction)))
        });
        let own = program
            .model()
            .project()
            .pous()
            .filter(|(_, it)| it.origin == Origin::Project)
            .filter_map(|(id, _)| program.body(id));
        let checks = own.flat_map(|body| {
            let checked = body.instructions.iter().enumerate().filter(|(_, it)| it.op.check_kind().is_some());
            checked.map(|(index, _)| (body.pou, InstrId::new(index)))
        });
        let (failing, passing): (Vec<_>, Vec<_>) = checks.partition(|check| failed.contains(check));
        let mut confirmation = Confirmation::new(&facts, &[&failing[..], &passing[..passing.len().min(2)]].concat());
        confirmation.steps = STEPS;
        let answers = confirmation.entries.iter().map(|entry| confirmation.decide(&facts, entry, &[])).collect();
        let proved = confirmation.conclude(answers).into_iter().filter(|(_, decision)| *decision == Decision::Proved);
        proved.inspect(|(check, _)| assert!(!failed.contains(check), "{check:?} in {context}")).count()
    });
    assert!(proved > 2, "{proved}");
}
