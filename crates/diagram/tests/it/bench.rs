//! Runs `Main` on waveforms: one digit for each cycle of 100 ms.

use scanproof_base::Dialect;
use scanproof_ir::{Program, Status};
use scanproof_model::{TypeId, Value};
use scanproof_sim::{Settings, Simulator};
use scanproof_testkit::Compiled;

pub type Waves<'a> = &'a [(&'a str, &'a str)];

#[track_caller]
pub fn check(source: &str, inputs: Waves, outputs: Waves) {
    for dialect in Dialect::ALL {
        check_in(dialect, source, inputs, outputs);
    }
}

#[track_caller]
pub fn check_in(dialect: Dialect, source: &str, inputs: Waves, outputs: Waves) {
    let compiled = Compiled::from_text_in(source, dialect);
    assert_eq!(compiled.problems(), [], "in {dialect:?}");
    let main = compiled.pou("Main");
    assert_eq!(compiled.body(main).unwrap().status, Status::Analyzed);
    let mut simulator = Simulator::new(&compiled, main, Settings::new(compiled.model(), main)).unwrap();
    let mut seen: Vec<_> = outputs.iter().map(|&(name, _)| (name, String::new())).collect();
    for cycle in 0..outputs[0].1.len() {
        for (name, wave) in inputs {
            let (slot, digit) = (simulator.slot(name).unwrap(), wave.as_bytes()[cycle] - b'0');
            simulator
                .set(slot, &if slot.ty == TypeId::BOOL { Value::Bool(digit == 1) } else { Value::Int(digit.into()) });
        }
        simulator.cycle().unwrap();
        for (name, wave) in &mut seen {
            let slot = simulator.slot(name).unwrap();
            *wave += &match simulator.get(slot) {
                Value::Bool(value) => u8::from(value).to_string(),
                Value::Int(value) => value.to_string(),
                Value::Real(value) => value.to_string(),
                Value::String(value) => value.to_string(),
            };
        }
    }
    let seen: Vec<_> = seen.iter().map(|(name, wave)| (*name, wave.as_str())).collect();
    assert_eq!(seen, outputs, "in {dialect:?}");
}
