use scanproof_ir::CheckKind;
use scanproof_ir::Program;
use scanproof_model::{TypeId, Value};
use scanproof_testkit::Compiled;
use scanproof_values::{Range, Simulation};

use crate::with_values;

#[test]
fn ranges_grow_cycle_by_cycle_until_a_check_may_fail() {
    let compiled = Compiled::from_text(
        "PROGRAM Main VAR_INPUT step : INT; END_VAR VAR at : INT; seen : ARRAY[0..5] OF BOOL; END_VAR
         IF step > 0 THEN at := at + step; END_IF; seen[at] := TRUE; END_PROGRAM",
    );
    let cycles = with_values(&compiled, |values| {
        let mut simulation = Simulation::new(values, compiled.pou("Main"));
        [0, 1, 2].map(|cycle| {
            simulation.set(compiled.variable("Main", "step"), Range::between(&Value::Int(-9), &Value::Int(2)));
            let rules: Vec<_> = simulation.run_cycle(cycle).iter().map(|it| it.kind).collect();
            (simulation.get(compiled.variable("Main", "at")).display(compiled.model(), TypeId::INT), rules)
        })
    });
    let expected = [("0..2", vec![]), ("0..4", vec![]), ("0..6", vec![CheckKind::Index])];
    assert_eq!(cycles, expected.map(|(range, rules)| (range.to_owned(), rules)));
}
