use scanproof_base::ProblemKind;
use scanproof_ir::{Op, Program};
use scanproof_testkit::Compiled;

use crate::sketch::program;

/// The one finding of `source` has this rule, is on this element or code, and says this.
#[track_caller]
fn expect(source: &str, kind: ProblemKind, blamed: &str, message: &str) {
    let compiled = Compiled::from_text(source);
    let findings = compiled.problems();
    let [finding] = &findings[..] else { panic!("{findings:#?}") };
    assert_eq!(finding.kind, kind);
    assert!(compiled.text(finding.site).contains(blamed), "{}", compiled.text(finding.site));
    assert!(finding.message.contains(message), "{}", finding.message);
}

#[test]
fn links_to_nothing_are_invalid() {
    let invalid = |language, sketch, blamed, message| {
        expect(&program("a q", language, sketch), ProblemKind::InvalidDiagram, blamed, message);
    };
    invalid("LD", "1 contact a <9\n2 coil q <1", "contact a", "element 9");
    invalid("FBD", "1 continuation far\n2 outVariable q <1", "continuation far", "no connector");
    invalid("LD", "1 leftPowerRail\n2 jump End <1", "jump End", "no label `End`");
    invalid("LD", "1 label End\n2 label end", "label end", "twice");
    invalid("SFC", "1 step A initialStep=true\n2 transition a <1\n3 jumpStep B <2", "step B", "no step `B`");
}

#[test]
fn a_loop_of_contacts_is_invalid_once() {
    let rung = "1 leftPowerRail\n2 contact a <1,3\n3 contact b <2\n4 coil p <3\n5 coil q <3";
    expect(&program("a b p q", "LD", rung), ProblemKind::InvalidDiagram, "contact b", "wired back");
}

#[test]
fn a_number_is_no_action() {
    let chart = "1 step A initialStep=true\n2 actionBlock N:n <1";
    expect(&program("n:INT", "SFC", chart), ProblemKind::TypeMismatch, "n", "action block");
}

/// Transitions are written `from to`, each a name or a list in parentheses. The initial step is `S`.
fn net(steps: &str, transitions: &[&str]) -> String {
    let steps: String = steps.chars().map(|name| format!("STEP {name}1: END_STEP\n")).collect();
    let transition = |text: &&str| {
        let numbered: String =
            text.chars().map(|it| if it.is_ascii_uppercase() { format!("{it}1") } else { it.to_string() }).collect();
        format!("TRANSITION FROM {} := go; END_TRANSITION\n", numbered.replace(' ', " TO "))
    };
    let transitions: String = transitions.iter().map(transition).collect();
    format!("PROGRAM Main VAR go : BOOL; END_VAR INITIAL_STEP S1: END_STEP\n{steps}{transitions}END_PROGRAM")
}

#[test]
fn a_selection_that_ends_in_a_join_deadlocks() {
    expect(&net("AB", &["S A", "S B", "(A,B) S"]), ProblemKind::UnsafeSfc, "(A1,B1)", "can deadlock");
}

#[test]
fn parallel_branches_that_merge_gain_tokens() {
    expect(&net("AB", &["S (A,B)", "A S", "B S"]), ProblemKind::UnsafeSfc, "FROM", "can gain tokens");
}

#[test]
fn a_join_that_is_never_complete_is_found_beside_a_live_loop() {
    let transitions = ["S A", "S B", "A S", "B S", "(A,B) S"];
    expect(&net("AB", &transitions), ProblemKind::UnsafeSfc, "(A1,B1)", "never active together");
}

#[test]
fn sound_charts_are_left_alone() {
    let nested = net("ABCDE", &["S (A,B)", "A C", "A D", "C E", "D E", "(E,B) S"]);
    let ending = net("AB", &["S (A,B)"]);
    for source in [nested, ending] {
        assert_eq!(Compiled::from_text(&source).problems(), []);
    }
}

/// The elements on which `Main` has a condition that can be reported.
fn tested(variables: &str, sketch: &str) -> Vec<String> {
    let compiled = Compiled::from_text(&program(variables, "LD", sketch));
    let body = compiled.body(compiled.pou("Main")).unwrap();
    let tests = body.instructions.iter().filter(|it| matches!(it.op, Op::Test { deliberate: false, .. }));
    tests.map(|test| compiled.text(body.site(test.node)).to_owned()).collect()
}

#[test]
fn a_rung_is_one_condition_at_its_last_contact() {
    let rung = "1 leftPowerRail\n2 contact a <1\n3 contact b <2\n4 coil p <3\n5 coil q <3";
    assert_eq!(tested("a b p q", rung), ["contact b"]);
}

#[test]
fn deliberate_rungs_are_no_conditions() {
    for rung in ["2 coil q <1", "2 contact FALSE <1\n3 contact a <2\n4 coil q <3", "2 contact a <1\n3 coil q <1,2"] {
        assert_eq!(tested("a q", &format!("1 leftPowerRail\n{rung}")), [""; 0], "{rung}");
    }
}
