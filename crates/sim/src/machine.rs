//! The interpreter.

mod call;
mod execute;
mod place;
mod start;
mod storage;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use scanproof_base::{Name, OverflowMode, Site};
use scanproof_ir::{Body, InstrId, Operand, Program};
use scanproof_model::{Model, PouId, TypeId, Value};

use crate::memory::{Contents, Memory};
use crate::{Failure, FaultKind, Settings};

pub(crate) use call::Activation;
pub(crate) use place::slice;

/// Where a value lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    pub ty: TypeId,
    pub(crate) address: u64,
    /// For one bit of the byte at the address.
    pub(crate) bit: Option<u8>,
}

impl Slot {
    pub(crate) fn new(address: u64, ty: TypeId) -> Self {
        Self { ty, address, bit: None }
    }
}

/// An instruction that has just run.
pub struct Executed<'a> {
    pub body: &'a Body,
    pub instruction: InstrId,
    /// It is a check, or a checked computation, and did not hold.
    pub failed: bool,
    temps: &'a [Value],
}

impl Executed<'_> {
    /// Of an elementary operand that has been computed, this instruction's results included.
    pub fn value(&self, operand: Operand) -> &Value {
        match operand {
            Operand::Temp(temp) => &self.temps[temp.index()],
            Operand::Const(id) => self.body.constant(id),
        }
    }
}

pub(crate) type Observer<'a, 'b> = Option<&'a mut (dyn FnMut(&Executed<'_>) + 'b)>;

/// A fault on its way out through the calls.
pub(crate) struct Stop {
    pub(crate) cause: FaultKind,
    pub(crate) sites: Vec<Site>,
}

pub(crate) type Outcome<T = ()> = Result<T, Box<Stop>>;

#[cold]
pub(crate) fn stop<T>(cause: FaultKind) -> Outcome<T> {
    Err(Box::new(Stop { cause, sites: Vec::new() }))
}

/// One running body. A temporary of an aggregate type holds the address of a copy.
pub(crate) struct Frame<'a> {
    body: &'a Body,
    activation: &'a Activation,
    /// The running instance, or 0.
    this: u64,
    temps: Vec<Value>,
    /// For an expression, the loads that read an earlier state.
    old: Option<(&'a [InstrId], &'a Contents)>,
}

impl Frame<'_> {
    #[inline]
    fn value(&self, operand: Operand) -> &Value {
        match operand {
            Operand::Temp(temp) => &self.temps[temp.index()],
            Operand::Const(id) => self.body.constant(id),
        }
    }

    #[inline]
    fn integer(&self, operand: Operand) -> i128 {
        match *self.value(operand) {
            Value::Int(value) => value,
            Value::Bool(value) => value.into(),
            Value::Real(_) | Value::String(_) => 0,
        }
    }
}

pub(crate) struct Machine<'p> {
    pub(crate) program: &'p dyn Program,
    pub(crate) model: &'p dyn Model,
    pub(crate) settings: Settings,
    overflow: OverflowMode,
    pub(crate) memory: Memory<'p>,
    storage: storage::Storage,
    routines: FxHashMap<PouId, call::Routine<'p>>,
    depth: usize,
    /// Vectors for the temporaries of later calls.
    spare_temps: Vec<Vec<Value>>,
    /// The start and end of each variable whose address was taken. They do not overlap.
    exposed: BTreeMap<u64, u64>,
    /// The type of what is bound to each string or `ARRAY[*]` in-out, by the in-out's own address.
    bound_types: FxHashMap<u64, TypeId>,
    /// In nanoseconds.
    pub(crate) clock: i128,
    pub(crate) steps: u64,
    /// The step at which the watchdog bites.
    deadline: u64,
    pub(crate) failures: Vec<Failure>,
}

impl<'p> Machine<'p> {
    pub(crate) fn new(program: &'p dyn Program, settings: Settings) -> Self {
        let model = program.model();
        Self {
            program,
            model,
            settings,
            overflow: program.options().overflow,
            memory: Memory::new(model),
            storage: storage::Storage::default(),
            routines: FxHashMap::default(),
            depth: 0,
            spare_temps: Vec::new(),
            exposed: BTreeMap::new(),
            bound_types: FxHashMap::default(),
            clock: 0,
            steps: 0,
            deadline: settings.step_limit,
            failures: Vec::new(),
        }
    }

    pub(crate) fn rearm_watchdog(&mut self) {
        self.deadline = self.steps.saturating_add(self.settings.step_limit);
    }

    #[inline]
    fn spend(&mut self, steps: u64) -> Outcome {
        if steps > self.deadline - self.steps {
            self.steps = self.deadline;
            return stop(FaultKind::Watchdog);
        }
        self.steps += steps;
        Ok(())
    }

    /// Refuses what the project does not define, unless the settings let it pass.
    fn missing(&self, name: &Name) -> Outcome {
        match name.as_str() {
            _ if self.settings.missing_code_is_inert => Ok(()),
            "?" => stop(FaultKind::Unsupported("code with an error in its types".to_owned())),
            system if system.starts_with("__") => stop(FaultKind::Unsupported(format!("`{name}`"))),
            _ => stop(FaultKind::Missing(name.clone())),
        }
    }
}
