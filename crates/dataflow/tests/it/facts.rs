//! The project's facts, on which the value analysis relies for its soundness.

use scanproof_dataflow::{EagerFacts, Facts, Slots, VariableFacts, show};
use scanproof_ir::{InstrId, Op, Program};
use scanproof_testkit::Compiled;

/// Those of `names`, each `Pou.variable`, whose facts pass the test.
fn those<'a>(text: &str, names: &'a str, test: fn(VariableFacts) -> bool) -> Vec<&'a str> {
    let compiled = Compiled::from_text(text);
    let facts = EagerFacts::new(&compiled);
    let variable = |name: &str| name.rsplit_once('.').map(|(pou, name)| compiled.variable(pou, name)).unwrap();
    names.split(' ').filter(|name| test(facts.variable_facts(variable(name)))).collect()
}

/// The variables of `Main`'s body that its last call may change without naming them.
fn changed_by_call(text: &str) -> Vec<String> {
    let compiled = Compiled::from_text(text);
    let (facts, body) = (EagerFacts::new(&compiled), compiled.body(compiled.pou("Main")).unwrap());
    let call = InstrId::new(body.instructions.iter().rposition(|it| matches!(it.op, Op::Call(_))).unwrap());
    let slots = Slots::new(&facts, body);
    let changed = slots.variables().filter(|(slot, _)| slots.side_writes(call).contains(slot.index()));
    changed.map(|(_, variable)| compiled.model().variable(variable).name.to_string()).collect()
}

#[test]
fn an_address_escapes_through_in_outs_and_covers_every_field() {
    let text = "
        FUNCTION Keep : PVOID VAR_IN_OUT x : INT; END_VAR Keep := ADR(x); END_FUNCTION
        FUNCTION Pass : PVOID VAR_IN_OUT x : INT; END_VAR Pass := Keep(x); END_FUNCTION
        FUNCTION Look : INT VAR_IN_OUT x : INT; END_VAR Look := x; END_FUNCTION
        FUNCTION_BLOCK Box VAR inner : INT; END_VAR END_FUNCTION_BLOCK
        PROGRAM Main VAR kept, seen : INT; box : Box; p : PVOID; END_VAR
        p := Pass(kept); Look(seen); p := ADR(box); END_PROGRAM";
    assert_eq!(
        those(text, "Main.kept Main.seen Box.inner", VariableFacts::is_address_taken),
        ["Main.kept", "Box.inner"]
    );
}

#[test]
fn a_binding_lasts_if_a_method_uses_it_later() {
    let text = "
        FUNCTION_BLOCK Late VAR_IN_OUT x : INT; END_VAR METHOD Clear x := 0; END_METHOD END_FUNCTION_BLOCK
        PROGRAM Main VAR late : Late; bound, other : INT; END_VAR late(x := bound); other := 1; late.Clear(); END_PROGRAM";
    assert_eq!(changed_by_call(text), ["bound"]);
}

#[test]
fn a_copy_and_a_dotted_store_write_from_outside() {
    let text = "
        FUNCTION_BLOCK Copied VAR x : INT; END_VAR x := 1; END_FUNCTION_BLOCK
        FUNCTION_BLOCK Poked VAR_OUTPUT x, y : INT; END_VAR y := 1; END_FUNCTION_BLOCK
        PROGRAM Main VAR a, b : Copied; p : Poked; END_VAR a := b; p.x := p.y; END_PROGRAM";
    assert_eq!(those(text, "Copied.x Poked.x Poked.y", VariableFacts::may_be_written_outside), ["Copied.x", "Poked.x"]);
}

#[test]
fn broken_code_reaches_globals_and_its_own_variables_only() {
    let text = "
        VAR_GLOBAL shared : INT; END_VAR
        PROGRAM Broken VAR own : INT; END_VAR own := := 1; END_PROGRAM
        FUNCTION_BLOCK Other VAR private : INT; END_VAR END_FUNCTION_BLOCK";
    let written = those(text, "Broken.shared Broken.own Other.private", VariableFacts::may_be_written);
    assert_eq!(written, ["Broken.shared", "Broken.own"]);
}

#[test]
fn effects_come_up_through_calls_overriders_and_cycles() {
    let text = "
        VAR_GLOBAL deep, overridden, untouched : INT; END_VAR
        INTERFACE Device METHOD Run END_METHOD END_INTERFACE
        FUNCTION Even : BOOL Even := Odd(); END_FUNCTION
        FUNCTION Odd : BOOL deep := untouched; Odd := Even(); END_FUNCTION
        FUNCTION_BLOCK Pump IMPLEMENTS Device METHOD Run overridden := 1; Even(); END_METHOD END_FUNCTION_BLOCK
        PROGRAM Main VAR device : Device; own : INT; END_VAR own := deep + overridden + untouched; device.Run(); END_PROGRAM";
    assert_eq!(changed_by_call(text), ["deep", "overridden"]);
    let compiled = Compiled::from_text(text);
    let calls: Vec<_> = show::calls(&EagerFacts::new(&compiled)).iter().map(ToString::to_string).collect();
    assert!(calls.contains(&"Odd (recursive)\n    Even".to_owned()), "{calls:?}");
    assert!(calls.contains(&"Main\n    Device.Run (dynamic)".to_owned()), "{calls:?}");
}

#[test]
fn a_callee_can_write_its_caller_by_name() {
    let text = "
        FUNCTION_BLOCK Child VAR n : INT; END_VAR n := 1; Main.request := TRUE; END_FUNCTION_BLOCK
        PROGRAM Main VAR_INPUT request : BOOL; END_VAR VAR child : Child; n : INT; END_VAR IF request THEN n := 1; END_IF; child(); END_PROGRAM";
    assert_eq!(changed_by_call(text), ["request"]);
}

#[test]
fn a_variable_is_contested_only_between_a_writer_and_another_task() {
    let text = "
        VAR_GLOBAL handed, constant_use, private : INT; END_VAR
        PROGRAM A handed := constant_use; private := private + 1; END_PROGRAM
        PROGRAM B VAR x : INT; END_VAR x := handed + constant_use; END_PROGRAM
        CONFIGURATION Plant RESOURCE Cpu ON PLC
        TASK One(INTERVAL := T#1s, PRIORITY := 1); TASK Two(INTERVAL := T#2s, PRIORITY := 2);
        PROGRAM First WITH One : A; PROGRAM Second WITH Two : B; END_RESOURCE END_CONFIGURATION";
    assert_eq!(those(text, "A.handed A.constant_use A.private B.x", |facts| facts.is_contested()), ["A.handed"]);
}
