//! Holds a simulation on ranges against runs on values from those ranges.

use fastrand::Rng;
use scanproof_ir::{Comparison, eval};
use scanproof_model::{Origin, PouId, Value, VarId};
use scanproof_sim::{declared_variables, default_cycle_time};
use scanproof_values::{CheckOutcome, Range, Simulation};

use crate::{Oracle, Stimulus, Violation};

/// How the message of a violation starts.
pub const ON_RANGES: &str = "on ranges";
const CYCLES: i128 = 4;
const RUNS: usize = 4;

struct Cycle {
    /// Of the declared variables.
    ranges: Vec<Range>,
    alarms: Vec<CheckOutcome>,
}

pub(crate) fn test(oracle: &Oracle<'_>, pou: PouId, seed: u64) -> Result<(), Violation> {
    let model = oracle.values.model();
    let (declared, mut rng) = (declared_variables(model, pou), Rng::with_seed(seed));
    let inputs = samples(oracle, pou, &declared, seed);
    let mut simulation = Simulation::new(oracle.values, pou);
    let step = |cycle| {
        inputs.iter().for_each(|(variable, [low, _, high])| simulation.set(*variable, Range::between(low, high)));
        let alarms = simulation.run_cycle(cycle * default_cycle_time(model, pou));
        Cycle { ranges: declared.iter().map(|&variable| simulation.get(variable)).collect(), alarms }
    };
    let cycles: Vec<Cycle> = (0..CYCLES).map(step).collect();
    for mut simulator in (0..RUNS).filter_map(|_| oracle.simulator(pou)) {
        for (number, cycle) in (1..).zip(&cycles) {
            for (variable, values) in &inputs {
                simulator
                    .variable(*variable)
                    .into_iter()
                    .for_each(|slot| simulator.set(slot, &values[rng.usize(..values.len())]));
            }
            let outcome = simulator.cycle();
            let mut failures = simulator.failures().iter().filter(|it| model.pou(it.pou).origin == Origin::Project);
            if let Some(missed) = failures
                .find(|it| !cycle.alarms.iter().any(|alarm| (alarm.pou, alarm.instruction) == (it.pou, it.instruction)))
            {
                let message = format!("{ON_RANGES}, cycle {number} misses that {}", missed.message(oracle.values));
                return Err(oracle.violation(missed.pou, Some(missed.instruction), message));
            }
            if outcome.is_err() {
                break;
            }
            for (&id, range) in declared.iter().zip(&cycle.ranges) {
                let (variable, value) = (model.variable(id), simulator.variable(id).map(|slot| simulator.get(slot)));
                if let Some(value) = value.filter(|value| !range.contains(value)) {
                    let (value, range) = (eval::display(model, variable.ty, &value), range.display(model, variable.ty));
                    let message =
                        format!("{ON_RANGES}, cycle {number} leaves `{}` at {range}, but it is {value}", variable.name);
                    return Err(oracle.violation(pou, None, message));
                }
            }
        }
    }
    Ok(())
}

/// Three values in order for each elementary input.
fn samples(oracle: &Oracle<'_>, pou: PouId, declared: &[VarId], seed: u64) -> Vec<(VarId, [Value; 3])> {
    let (model, mut stimulus) = (oracle.values.model(), Stimulus::new(oracle.values, seed));
    let inputs = oracle.written_from_outside(pou).into_iter().filter(|variable| declared.contains(variable));
    let sample = |variable| {
        let mut values = [(); 3].map(|()| stimulus.value(model, model.variable(variable).ty));
        let is_ordered = values.iter().all(|value| eval::compare(Comparison::Eq, value, value));
        for (a, b) in [(0, 1), (1, 2), (0, 1)] {
            if eval::compare(Comparison::Gt, &values[a], &values[b]) {
                values.swap(a, b);
            }
        }
        is_ordered.then_some((variable, values))
    };
    inputs.filter_map(sample).collect()
}
