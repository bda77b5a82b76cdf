//! The three analyses, through what `show` prints.

use scanproof_dataflow::{Cfg, EagerFacts, show};
use scanproof_ir::{BlockId, Body, Dominators, Program};
use scanproof_testkit::Compiled;

const LATCH: &str = "
    FUNCTION_BLOCK Latch
    VAR_INPUT set : BOOL; END_VAR VAR_OUTPUT q : INT; END_VAR VAR kept, scratch : INT; END_VAR VAR_TEMP t : INT; END_VAR
    scratch := 1;
    IF set THEN kept := 2; t := 3; END_IF;
    q := kept + scratch + t;
    kept := 4;
    END_FUNCTION_BLOCK";

fn body<'a>(compiled: &'a Compiled, name: &str) -> &'a Body {
    compiled.body(compiled.pou(name)).unwrap()
}

#[test]
fn outputs_and_the_state_that_the_next_cycle_reads_are_live_at_the_end() {
    let compiled = Compiled::from_text(LATCH);
    let live = show::live(&EagerFacts::new(&compiled), body(&compiled, "Latch"));
    assert_eq!(live[0].at_start, ["set", "kept", "t"]);
    assert_eq!(live.last().unwrap().at_end, ["set", "q", "kept"]);
}

#[test]
fn a_variable_is_live_in_a_loop_without_an_exit() {
    let compiled =
        Compiled::from_text("FUNCTION F : INT VAR_INPUT x : INT; END_VAR again: F := x; JMP again; END_FUNCTION");
    assert_eq!(show::live(&EagerFacts::new(&compiled), body(&compiled, "F"))[0].at_start, ["x"]);
}

#[test]
fn state_is_reached_from_the_previous_cycle_and_a_temporary_is_not() {
    let compiled = Compiled::from_text(LATCH);
    let chains = show::reaching(&EagerFacts::new(&compiled), body(&compiled, "Latch"));
    let sources = |name: &str| {
        let chain = chains.iter().find(|chain| chain.variable == name).unwrap();
        let texts = |steps: &[show::ShownInstruction]| {
            steps.iter().map(|it| it.instruction.as_str()).collect::<Vec<_>>().join("; ")
        };
        (chain.from_start, texts(&chain.this_cycle), texts(&chain.earlier_cycle))
    };
    assert_eq!(sources("kept"), (true, "ST kept, 2".into(), "ST kept, 4".into()));
    assert_eq!(sources("scratch"), (false, "ST scratch, 1".into(), String::new()));
    assert_eq!(sources("t"), (true, "ST t, 3".into(), String::new()));
}

#[test]
fn a_call_defines_only_what_its_callee_writes() {
    let compiled = Compiled::from_text(
        "PROGRAM Main VAR a, b, sum : INT; END_VAR a := 1; b := 1; Bump(); sum := a + b;
         ACTION Bump: a := 2; END_ACTION END_PROGRAM",
    );
    let chains = show::reaching(&EagerFacts::new(&compiled), body(&compiled, "Main"));
    let changed: Vec<_> = chains.iter().map(|chain| (chain.variable.as_str(), chain.from_side_effect)).collect();
    assert_eq!(changed, [("a", true), ("b", false)]);
}

fn reaches_without(cfg: &Cfg, target: BlockId, avoided: BlockId) -> bool {
    let (mut pending, mut seen) = (vec![BlockId::ENTRY], Vec::new());
    while let Some(block) = pending.pop() {
        if block != avoided && !seen.contains(&block) {
            seen.push(block);
            pending.extend(cfg.successors(block));
        }
    }
    seen.contains(&target)
}

#[test]
fn dominators_match_their_definition_on_random_jumps() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..40 {
        let jump = |label| {
            format!("l{label}: LD c\n{} l{}\n", ["JMPC", "JMPC", "JMPCN", "JMP"][random.usize(..4)], random.u8(..10))
        };
        let code: String = (0..10).map(jump).collect();
        let compiled = Compiled::from_text(&format!("PROGRAM Main VAR_INPUT c : BOOL; END_VAR\n{code}END_PROGRAM"));
        let cfg = Cfg::new(body(&compiled, "Main"));
        let dominators = Dominators::new(body(&compiled, "Main"));
        for &block in cfg.order() {
            let strict = |&other: &BlockId| other != block && !reaches_without(&cfg, block, other);
            for &other in cfg.order() {
                assert_eq!(dominators.dominates(other, block), other == block || strict(&other), "{code}");
            }
            assert_eq!(dominators.immediate(block), cfg.order().iter().copied().rfind(strict), "{code}");
        }
    }
}
