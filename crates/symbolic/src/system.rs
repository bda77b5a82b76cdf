//! A POU as a machine of bits: its state, what one step does to it, and which steps are bad.
//!
//! It holds only the cells that the question depends on.

mod port;
mod slice;
mod unrolling;

use scanproof_model::{PouId, Repr, Value};

use crate::circuit::{Bit, Blaster, Circuit, Precision, Word, storage};
use crate::execute::{CLOCK_RANGE, Cell, Execution, Failure, Role};
use crate::term::{Kind, Range, Symbol, Term};
pub(crate) use port::Port;
use slice::{Slice, changes, start_cell, starts_unknown_on_each_call};
pub(crate) use unrolling::Unrolling;

/// How many cycles one step may stand for when it lets time pass.
const WAIT_RANGE: Range = Range { low: 0, high: (1 << 17) - 1 };

/// What the outside may do.
#[derive(Clone, Copy)]
pub(crate) enum World<'w> {
    /// All that the PLC model allows.
    Worst,
    /// What a trace of inputs can make the simulator do.
    Replayable(Replayable<'w>),
}

#[derive(Clone, Copy)]
pub(crate) struct Replayable<'w> {
    pub cycle_milliseconds: i128,
    /// After a step, the time of many cycles may pass.
    pub waits: bool,
    /// It also changes variables that the POU writes, supplies NaNs and infinities, and restarts the PLC.
    pub meddles: bool,
    /// For cells whose initial value is computed.
    pub initial: &'w dyn Fn(Cell) -> Option<Value>,
}

#[derive(Clone, Copy)]
pub(crate) struct Latch {
    pub current: Bit,
    pub next: Bit,
    pub initial: Option<bool>,
}

/// The latches of one cell.
pub(crate) struct Register {
    pub cell: Cell,
    pub repr: Repr,
    pub current: Word,
    /// The cell's `Symbol::Start`.
    symbol: Term,
    /// After the outside has had its turn.
    start: Word,
}

pub(crate) struct System {
    pub blaster: Blaster,
    pub latches: Vec<Latch>,
    pub registers: Vec<Register>,
    pub ports: Vec<Port>,
    pub bad: Bit,
    /// The step ends, so that another can follow.
    pub proceeds: Bit,
    /// The step is a restart of the PLC, which only RETAIN variables survive.
    pub restarts: Bit,
    /// The time of the step before.
    pub clock: Option<Word>,
    /// How many cycles pass idly after the step.
    pub wait: Word,
    /// The methods and actions that change its state between cycles.
    pub interludes: Vec<PouId>,
    /// The constants that its terms mention.
    pub constants: Vec<Value>,
}

impl System {
    pub fn new(execution: &Execution, failures: &[Failure], precision: Precision, world: World) -> Self {
        let slice = Slice::new(execution, failures, precision, world);
        let mut system = Self {
            blaster: Blaster::new(precision),
            latches: Vec::new(),
            registers: Vec::new(),
            ports: Vec::new(),
            bad: Bit::FALSE,
            proceeds: Bit::TRUE,
            restarts: Bit::FALSE,
            clock: None,
            wait: Word::constant(0),
            interludes: slice.interludes.iter().map(|&index| execution.interludes[index].0).collect(),
            constants: slice.constants.iter().filter_map(|&it| execution.terms.value(it).cloned()).collect(),
        };
        let retains = |&symbol: &Term| start_cell(execution, symbol).is_some_and(|it| execution.cells.is_retained(it));
        if slice.symbols.iter().any(retains) && !matches!(world, World::Replayable(it) if !it.meddles) {
            system.restarts = system.circuit_mut().input();
        }
        for &symbol in &slice.symbols {
            system.bind(execution, symbol, &slice, world);
        }
        let is_cycle = system.connect_registers(execution, &slice, world);
        system.connect_goal(execution, failures, precision == Precision::Whole, is_cycle);
        system
    }

    /// About how many gates `new` would make for the worst world, and whether it would leave out any arithmetic.
    pub fn estimate(execution: &Execution, failures: &[Failure], precision: Precision) -> (u64, bool) {
        let slice = Slice::new(execution, failures, precision, World::Worst);
        (slice.gates, slice.coarsened)
    }

    pub fn circuit(&self) -> &Circuit {
        &self.blaster.circuit
    }

    pub fn circuit_mut(&mut self) -> &mut Circuit {
        &mut self.blaster.circuit
    }

    /// The gates that a step needs, and those of `extra`.
    pub fn live_gates(&self, extra: &[Bit]) -> Vec<usize> {
        let latches = self.latches.iter().flat_map(|latch| [latch.current, latch.next]);
        let words = self.ports.iter().map(|port| &port.value).chain([&self.wait]);
        let ports = words.flat_map(|word| word.bits(0..word.width())).chain(self.ports.iter().map(|port| port.written));
        let roots = [Bit::FALSE, self.bad, self.proceeds, self.restarts].into_iter().chain(extra.iter().copied());
        self.circuit().cone(roots.chain(latches).chain(ports), |_| true)
    }

    fn bind(&mut self, execution: &Execution, symbol: Term, slice: &Slice, world: World) {
        let word = match (execution.terms.kind(symbol), world) {
            (&Kind::Symbol(Symbol::Start(cell)), _) if starts_unknown_on_each_call(execution, cell) => return,
            (&Kind::Symbol(Symbol::Start(cell)), _) => self.bind_cell(execution, symbol, cell, slice, world),
            (Kind::Symbol(Symbol::Clock), _) => self.bind_clock(world),
            (Kind::Symbol(Symbol::ClockFraction), World::Replayable(_)) => Word::constant(0),
            _ => return,
        };
        self.blaster.bind(symbol, word);
    }

    fn bind_cell(&mut self, execution: &Execution, symbol: Term, cell: Cell, slice: &Slice, world: World) -> Word {
        let repr = execution.terms.repr(symbol);
        let in_cycle = changes(execution.cycle.end_value(cell), symbol);
        let changed =
            in_cycle || slice.interludes.iter().any(|&it| changes(execution.interludes[it].1.end_value(cell), symbol));
        let (role, meddles) = (execution.cells.role(cell), !matches!(world, World::Replayable(it) if !it.meddles));
        if role == Role::Input || (role == Role::Shared && !changed) {
            return self.add_port(execution, cell, Bit::TRUE, meddles);
        }
        let overridden = match role {
            Role::State => false,
            Role::Contested => matches!(world, World::Worst),
            _ => meddles,
        };
        if let Some(value) = initial(execution, cell, world).filter(|_| !changed && !overridden) {
            return Word::constant(self.blaster.encode(repr, &value));
        }
        let current = self.blaster.free(repr);
        let mut start = current.clone();
        if overridden {
            let written = self.circuit_mut().input();
            let value = self.add_port(execution, cell, written, meddles);
            start = self.circuit_mut().choose(written, &value, &current);
        }
        self.registers.push(Register { cell, repr, current, symbol, start: start.clone() });
        start
    }

    fn bind_clock(&mut self, world: World) -> Word {
        let width = CLOCK_RANGE.width() - 1;
        let held = self.blaster.free_around(CLOCK_RANGE);
        let (now, next) = match world {
            World::Worst => {
                let proposed = self.blaster.free_around(CLOCK_RANGE);
                let earlier = self.circuit_mut().less(&proposed, &held);
                let now = self.circuit_mut().choose(earlier, &held, &proposed);
                (now.clone(), now)
            }
            World::Replayable(Replayable { cycle_milliseconds, waits, .. }) => {
                if waits {
                    self.wait = self.blaster.free_around(WAIT_RANGE);
                }
                let circuit = &mut self.blaster.circuit;
                let cycles = circuit.add(&self.wait, &Word::constant(1));
                let elapsed = circuit.multiply(&cycles, &Word::constant(cycle_milliseconds), width);
                (held.clone(), circuit.add(&held, &elapsed))
            }
        };
        let next = self.blaster.circuit.choose(self.restarts, &Word::constant(0), &next);
        self.add_latches(&held, &next, Some(0), width);
        self.clock = Some(held);
        now
    }

    fn add_latches(&mut self, current: &Word, next: &Word, initial: Option<i128>, width: usize) {
        self.latches.extend((0..width).map(|index| Latch {
            current: current.bit(index),
            next: next.bit(index),
            initial: initial.map(|value| value >> index & 1 == 1),
        }));
    }

    /// Returns whether the step is a cycle, and neither a restart nor an interlude.
    fn connect_registers(&mut self, execution: &Execution, slice: &Slice, world: World) -> Bit {
        let interludes: Vec<_> =
            slice.interludes.iter().map(|&it| (self.circuit_mut().input(), &execution.interludes[it].1)).collect();
        let registers = std::mem::take(&mut self.registers);
        for Register { cell, repr, current, symbol, start } in &registers {
            let mut next = self.blaster.word(&execution.terms, execution.cycle.end_value(*cell).unwrap_or(*symbol));
            for &(runs, run) in &interludes {
                let after = self.blaster.word(&execution.terms, run.end_value(*cell).unwrap_or(*symbol));
                next = self.circuit_mut().choose(runs, &after, &next);
            }
            let initial = initial(execution, *cell, world).map(|value| self.blaster.encode(*repr, &value));
            let restarted = match initial {
                _ if self.restarts == Bit::FALSE => start.clone(),
                // Start-up runs again, and may change what is retained.
                _ if execution.cells.is_retained(*cell) && !execution.cells.is_set_at_start_up(*cell) => start.clone(),
                Some(value) => Word::constant(value),
                None => self.blaster.free(*repr),
            };
            let next = self.blaster.circuit.choose(self.restarts, &restarted, &next);
            self.add_latches(current, &next, initial, storage(*repr).bits.into());
        }
        self.registers = registers;
        !self.blaster.circuit.any(interludes.iter().map(|&(runs, _)| runs).chain([self.restarts]))
    }

    fn connect_goal(&mut self, execution: &Execution, failures: &[Failure], stops: bool, is_cycle: Bit) {
        let halted = |blaster: &mut Blaster, term| if stops { blaster.bit(&execution.terms, term) } else { Bit::FALSE };
        for failure in failures {
            let fails = self.blaster.bit(&execution.terms, failure.fails);
            let reached = !halted(&mut self.blaster, failure.halted_before);
            let happens = self.circuit_mut().all([is_cycle, reached, fails]);
            self.bad = self.blaster.circuit.or(self.bad, happens);
        }
        let halts = halted(&mut self.blaster, execution.cycle.halts);
        self.proceeds = !self.circuit_mut().and(is_cycle, halts);
    }
}

fn initial(execution: &Execution, cell: Cell, world: World) -> Option<Value> {
    execution.cells.initial(cell).or_else(|| match world {
        World::Worst => None,
        World::Replayable(replayable) => (replayable.initial)(cell),
    })
}
