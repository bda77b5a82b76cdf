//! One POU, run cycle by cycle.

use rustc_hash::FxHashMap;
use scanproof_ir::{Expression, Program};
use scanproof_model::{InOutBinding, Initializer, Model, PouId, Repr, SectionKind, Storage, Type, Value, VarId};

use crate::machine::{Activation, Machine, Observer, Outcome, Stop};
use crate::memory::Contents;
use crate::{Executed, Failure, Fault, PathError, Slot, path};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// In nanoseconds.
    pub cycle_time: i128,
    /// The watchdog: how many instructions one cycle may run.
    pub step_limit: u64,
    /// Missing libraries and code that is not understood do nothing and yield zero, in place of ending the run.
    /// That is one of the things they might do, so such a run can refute an analysis but confirms nothing.
    pub missing_code_is_inert: bool,
}

impl Settings {
    pub const STEP_LIMIT: u64 = 10_000_000;

    pub fn new(model: &dyn Model, pou: PouId) -> Self {
        Self { cycle_time: default_cycle_time(model, pou), step_limit: Self::STEP_LIMIT, missing_code_is_inert: false }
    }
}

/// In nanoseconds: the interval of the first task that runs the POU as a program, or else 100 ms.
pub fn default_cycle_time(model: &dyn Model, pou: PouId) -> i128 {
    let instances = model.project().instances.iter().filter(|instance| instance.program == Some(model.container(pou)));
    let mut intervals =
        instances.filter_map(|instance| model.project().tasks.get(instance.task?)?.interval_nanoseconds);
    intervals.find(|&interval| interval > 0).unwrap_or(100_000_000)
}

/// The elementary variables that a POU declares or inherits, with its result and its externals. A method or an
/// action has those of its block as well.
pub fn declared_variables(model: &dyn Model, pou: PouId) -> Vec<VarId> {
    let mut pous: Vec<PouId> = model.pou(pou).owner.map(|_| pou).into_iter().collect();
    pous.extend(model.lineage(model.container(pou)));
    let declared = pous.iter().rev().map(|&pou| model.pou(pou)).flat_map(|pou| {
        let own = pou.variables.iter().copied().filter(|&id| !model.variable(id).implicit || pou.result == Some(id));
        own.chain(pou.externals.iter().map(|&(_, global)| global))
    });
    let is_elementary = |ty| !matches!(model.repr(ty), Repr::Aggregate | Repr::Address | Repr::Unknown);
    let mut found: Vec<VarId> = declared.filter(|&id| is_elementary(model.variable(id).ty)).collect();
    // Of two with one name, the later hides the earlier.
    let visible: FxHashMap<_, _> = found.iter().map(|&id| (model.variable(id).name.key(), id)).collect();
    found.retain(|&id| !model.variable(id).name.as_str().is_empty() && visible[&model.variable(id).name.key()] == id);
    found
}

/// Runs a program, or one instance of a block, or a function. For a method or an action, each cycle calls it on
/// one instance of its block. Each in-out, and each input that is a pointer or reference, gets a variable of its own.
pub struct Simulator<'p> {
    machine: Machine<'p>,
    pou: PouId,
    /// The address of the instance, or 0.
    this: u64,
    in_outs: Vec<(VarId, Slot)>,
    /// The inputs that lie in the frame, and so would start afresh in each cycle.
    frame_inputs: Vec<std::ops::Range<u64>>,
    /// What was last written to them.
    arguments: Vec<(Slot, Value)>,
    cycles: u64,
}

/// The state between two cycles.
#[derive(Clone)]
pub struct Snapshot {
    contents: Contents,
    arguments: Vec<(Slot, Value)>,
    cycles: u64,
    clock: i128,
}

/// An expression made ready for [`Simulator::evaluate`].
pub struct Watch<'e> {
    expression: &'e Expression,
    activation: Activation,
}

impl<'p> Simulator<'p> {
    /// The state before the first cycle. Fails if computing the initial values does.
    pub fn new(program: &'p dyn Program, pou: PouId, settings: Settings) -> Result<Self, Fault> {
        let machine = Machine::new(program, settings);
        let mut simulator = Self {
            machine,
            pou,
            this: 0,
            in_outs: Vec::new(),
            frame_inputs: Vec::new(),
            arguments: Vec::new(),
            cycles: 0,
        };
        match simulator.start() {
            Ok(()) => Ok(simulator),
            Err(stop) => Err(simulator.fault(*stop)),
        }
    }

    fn start(&mut self) -> Outcome {
        let model = self.machine.model;
        let block = model.pou(model.container(self.pou));
        self.this = match block.instance {
            Some(instance) => self.machine.own_address(instance, 0)?,
            None => self.machine.allocate(block.this_type, &Initializer::Default)?.start,
        };
        let entered = self.machine.enter(self.pou)?;
        self.machine.leave(entered);
        let subject = model.pou(self.pou);
        let own = subject.owner.iter().flat_map(|_| &subject.parameters);
        block.parameters.iter().chain(own).try_for_each(|&parameter| self.connect(parameter))?;
        self.machine.start(self.pou, Slot::new(self.this, block.this_type), &mut None)
    }

    fn connect(&mut self, parameter: VarId) -> Outcome {
        let model = self.machine.model;
        let variable = model.variable(parameter);
        if variable.section == SectionKind::InOut {
            self.in_outs.push((parameter, self.machine.bind(parameter, self.this, None)?));
            if let InOutBinding::ShownBy(marker) = variable.binding
                && model.pou(self.pou).owner.is_some()
            {
                let slot = self.machine.variable_slot(marker, self.this)?;
                self.set(slot, &Value::Int(1));
            }
        } else if variable.section == SectionKind::Input {
            let slot = self.machine.variable_slot(parameter, self.this)?;
            if variable.storage == Storage::Frame {
                self.frame_inputs.push(slot.address..slot.address + model.size_of(slot.ty));
            }
            if let &(Type::Pointer(ty) | Type::Reference(ty)) = model.ty(variable.ty) {
                let address = self.machine.allocate(ty, &Initializer::Default)?.start;
                self.machine.expose(Slot::new(address, ty));
                self.set(slot, &Value::Int(address.into()));
            }
        }
        Ok(())
    }

    pub fn model(&self) -> &'p dyn Model {
        self.machine.model
    }

    /// Finds an elementary value as the POU would name it: `x`, `Gvl.g`, `inst.a[3].b`, `w.3`, `p^` or `%IX0.0`.
    pub fn slot(&mut self, path: &str) -> Result<Slot, PathError> {
        path::resolve(&mut self.machine, self.pou, self.this, path)
    }

    /// A static, or a variable of the POU or of its instance. It may be an aggregate.
    pub fn variable(&mut self, variable: VarId) -> Option<Slot> {
        self.machine.variable_slot(variable, self.this).ok()
    }

    pub fn field(&mut self, container: Slot, field: VarId) -> Option<Slot> {
        self.machine.variable_slot(field, container.address).ok().filter(|slot| slot.address != 0)
    }

    pub fn element(&self, array: Slot, index: i128) -> Option<Slot> {
        self.machine.element(array, index)
    }

    /// The value in an elementary slot. The frame of the POU keeps its values until the next cycle.
    pub fn get(&self, slot: Slot) -> Value {
        self.machine.read(slot)
    }

    /// Writes an elementary slot. An input of a function keeps the value for every later cycle.
    pub fn set(&mut self, slot: Slot, value: &Value) {
        self.machine.write(slot, value);
        if self.frame_inputs.iter().any(|input| input.contains(&slot.address)) {
            self.arguments.retain(|(written, _)| *written != slot);
            self.arguments.push((slot, value.clone()));
        }
    }

    /// Runs one cycle, and then advances the clock.
    pub fn cycle(&mut self) -> Result<(), Fault> {
        self.run_cycle(None)
    }

    /// Like [`Self::cycle`], and tells `observer` of each instruction that has run.
    pub fn cycle_observed(&mut self, observer: &mut dyn FnMut(&Executed<'_>)) -> Result<(), Fault> {
        self.run_cycle(Some(observer))
    }

    fn run_cycle(&mut self, mut observer: Observer<'_, '_>) -> Result<(), Fault> {
        self.cycles += 1;
        self.machine.failures.clear();
        self.machine.rearm_watchdog();
        let outcome = self.machine.enter(self.pou).and_then(|entered| {
            let outcome = self.pass_arguments().and_then(|()| self.machine.run(&entered, self.this, &mut observer));
            self.machine.leave(entered);
            outcome
        });
        self.advance_clock(self.machine.settings.cycle_time);
        outcome.map_err(|stop| self.fault(*stop))
    }

    fn pass_arguments(&mut self) -> Outcome {
        for (slot, value) in &self.arguments {
            self.machine.write(*slot, value);
        }
        self.in_outs
            .iter()
            .try_for_each(|&(parameter, slot)| self.machine.bind(parameter, self.this, Some(slot)).map(drop))
    }

    /// Lets nanoseconds pass, as when a cycle starts late.
    pub fn advance_clock(&mut self, nanoseconds: i128) {
        self.machine.clock = self.machine.clock.saturating_add(nanoseconds);
    }

    /// How many cycles have started.
    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// How many instructions have run. Restoring a snapshot does not take them back.
    pub fn steps(&self) -> u64 {
        self.machine.steps
    }

    /// The first failure of each check that failed in the last cycle, whether or not it stopped the run.
    pub fn failures(&self) -> &[Failure] {
        &self.machine.failures
    }

    /// Costs a copy of the small variables in use. Slots stay valid across a restore.
    pub fn snapshot(&self) -> Snapshot {
        let contents = self.machine.memory.contents.clone();
        Snapshot { contents, arguments: self.arguments.clone(), cycles: self.cycles, clock: self.machine.clock }
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.machine.memory.contents.clone_from(&snapshot.contents);
        self.arguments.clone_from(&snapshot.arguments);
        (self.cycles, self.machine.clock) = (snapshot.cycles, snapshot.clock);
        self.machine.failures.clear();
    }

    pub fn watch<'e>(&mut self, expression: &'e Expression) -> Result<Watch<'e>, Fault> {
        let activation = self.machine.activation(Some(&expression.body), std::iter::empty());
        activation.map(|activation| Watch { expression, activation }).map_err(|stop| self.fault(*stop))
    }

    /// The expression's value now. `OLD()` reads `old`, which is taken between setting the inputs and the cycle.
    pub fn evaluate(&mut self, watch: &Watch<'_>, old: &Snapshot) -> Result<Value, Fault> {
        self.machine.rearm_watchdog();
        let failures = std::mem::take(&mut self.machine.failures);
        let outcome = self.machine.evaluate(watch.expression, &watch.activation, self.this, &old.contents);
        self.machine.failures = failures;
        outcome.map_err(|stop| self.fault(*stop))
    }

    fn fault(&self, Stop { cause, mut sites }: Stop) -> Fault {
        if sites.is_empty() {
            sites.push(self.machine.model.pou(self.pou).site());
        }
        let message = cause.message(self.machine.program, self.machine.settings.step_limit);
        Fault { cycle: self.cycles, cause, message, sites }
    }
}
