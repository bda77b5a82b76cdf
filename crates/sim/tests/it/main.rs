mod blocks;
mod calls;
mod data;
mod faults;
mod start_up;
mod traces;

use scanproof_base::{Dialect, Severity};
use scanproof_ir::{Program, eval};
use scanproof_sim::{Fault, Settings, Simulator, read_value};
use scanproof_testkit::Compiled;

#[track_caller]
fn compile(text: &str, dialect: Dialect) -> Compiled {
    let compiled = Compiled::from_text_in(text, dialect);
    let errors: Vec<_> = compiled.problems().into_iter().filter(|it| it.severity == Severity::Error).collect();
    assert!(errors.is_empty(), "{errors:#?}");
    compiled
}

/// A simulator of the POU `Main` that speaks in ST literals.
struct Bench<'p>(Simulator<'p>);

impl<'p> Bench<'p> {
    fn new(compiled: &'p Compiled) -> Self {
        let pou = compiled.pou("Main");
        let settings = Settings { step_limit: 100_000, ..Settings::new(compiled.model(), pou) };
        Self(Simulator::new(compiled, pou, settings).unwrap())
    }

    /// Runs a cycle after writing `name=value name=value`.
    fn cycle(&mut self, writes: &str) -> Result<(), Fault> {
        for (path, text) in writes.split_whitespace().filter_map(|write| write.split_once('=')) {
            let slot = self.0.slot(path).unwrap();
            self.0.set(slot, &read_value(self.0.model(), slot.ty, text).unwrap());
        }
        self.0.cycle()
    }

    /// The values of `path path`.
    fn read(&mut self, paths: &str) -> String {
        let value = |path| {
            let slot = self.0.slot(path).unwrap();
            eval::display(self.0.model(), slot.ty, &self.0.get(slot))
        };
        paths.split_whitespace().map(value).collect::<Vec<_>>().join(" ")
    }
}

/// The values of `paths` after each cycle, which has its own writes.
#[track_caller]
fn trace_in(dialect: Dialect, text: &str, writes: &[&str], paths: &str) -> Vec<String> {
    let compiled = compile(text, dialect);
    let mut bench = Bench::new(&compiled);
    writes.iter().map(|writes| bench.cycle(writes).map(|()| bench.read(paths)).unwrap()).collect()
}

#[track_caller]
fn after(cycles: usize, text: &str, paths: &str) -> String {
    trace_in(Dialect::Iec, text, &vec![""; cycles], paths).pop().unwrap()
}
