//! Walks the blocks of a body, and sends states along its edges.

use std::ops::Range as Span;

use scanproof_ir::{BlockId, InstrId, Op, Operand, SwitchArm, Temp, Terminator, TestKind};
use smallvec::SmallVec;

use super::{Event, Run, States};
use crate::domain::{AbstractValue, BoundOrigin, Cause, Interval, Range, Source};
use crate::plan::{Frame, Role};
use crate::state::{Known, State, Term};

/// What is known if a condition is false, and if it is true.
type Outcomes = [Option<Known>; 2];

impl<'p, 'a> Run<'p, 'a> {
    /// The states in which the body returns.
    pub(super) fn run_body(&mut self, frame: &'p Frame<'a>, states: States) -> States {
        self.pending[frame.first_block as usize] = states;
        self.run_blocks(frame, 0..frame.body.blocks.len() as u32, 0);
        let returned = self.take(frame.exit());
        self.merge(returned)
    }

    /// `depth` loops of this body lie around them.
    pub(super) fn run_blocks(&mut self, frame: &'p Frame<'a>, blocks: Span<u32>, depth: u32) {
        let mut block = blocks.start;
        while block < blocks.end && !self.is_abandoned() {
            match frame.loop_ends[block as usize] {
                0 => {
                    self.run_block(frame, BlockId(block));
                    block += 1;
                }
                end => {
                    self.run_loop(frame, block..end, depth);
                    block = end;
                }
            }
        }
    }

    #[inline]
    pub(super) fn take(&mut self, slot: u32) -> States {
        std::mem::take(&mut self.pending[slot as usize])
    }

    #[inline]
    pub(super) fn send(&mut self, slot: u32, state: State) {
        self.pending[slot as usize].push(state);
        self.trail.push(slot);
    }

    pub(super) fn run_block(&mut self, frame: &'p Frame<'a>, block: BlockId) {
        if self.pending[frame.slot(block) as usize].is_empty() {
            return;
        }
        let waiting = self.take(frame.slot(block));
        let mut states = self.merge(waiting);
        if frame.role == Role::Own {
            self.log.push(Event::Reached(frame.id, block));
        }
        let Span { start: mut next, end } = frame.body.block(block).instructions;
        loop {
            let entered = (next..end).find_map(|at| self.entered_call(frame, InstrId(at)));
            let stop = entered.map_or(end, |(at, ..)| at.0);
            self.spend(states.len() * (stop - next + 1) as usize);
            let mut entering = States::new();
            for mut state in states {
                let mut tested = None;
                if !(next..stop).all(|at| self.observed(frame, InstrId(at), &mut state, &mut tested)) {
                    continue;
                }
                match entered {
                    Some((at, call, callee)) => entering.push(self.enter_call(frame, at, call, callee, state)),
                    None => self.leave_block(frame, block, state, tested),
                }
            }
            let Some((at, call, callee)) = entered.filter(|_| !entering.is_empty()) else { return };
            states = self.run_body(callee, entering);
            states.iter_mut().for_each(|state| self.leave_call(frame, at, call, callee, state));
            next = stop + 1;
        }
    }

    #[inline]
    fn observed(
        &mut self,
        frame: &Frame<'_>,
        at: InstrId,
        state: &mut State,
        tested: &mut Option<(Term, Outcomes)>,
    ) -> bool {
        *tested = None;
        self.observe(frame, Event::Before(frame.point(at), *state));
        let goes_on = self.execute(frame, at, state, tested);
        if goes_on {
            self.observe(frame, Event::After(frame.point(at), *state));
        }
        goes_on
    }

    #[inline]
    pub(super) fn observe(&mut self, frame: &Frame<'_>, event: Event) {
        if self.effort.observes && frame.role == Role::Own {
            self.log.push(event);
        }
    }

    /// False if no run gets past the instruction.
    #[inline]
    fn execute(
        &mut self,
        frame: &Frame<'_>,
        at: InstrId,
        state: &mut State,
        tested: &mut Option<(Term, Outcomes)>,
    ) -> bool {
        let point = frame.point(at);
        if self.barriers.is_some_and(|it| it.instructions.binary_search(&at).is_ok()) {
            return false;
        }
        let (result, term) = match &frame.body.instruction(at).op {
            &Op::Load { result, place } => (result, self.load(frame, point, state, place)),
            Op::Compute { result, operator, operands, fit } => {
                let Some(term) = self.compute(frame, point, state, (*operator, operands, *fit), *result) else {
                    return false;
                };
                (*result, term)
            }
            &Op::AddressOf { result, place } => (result, self.address_of(frame.location(place))),
            &Op::Bound { result, array, upper } => (result, self.bound(frame, state, result, array, upper)),
            &Op::Clock { result } => (result, self.read_clock(frame, result)),
            &Op::Check { check, .. } => return self.check(frame, point, state, check),
            op => {
                match op {
                    &Op::Store { place, value, .. } => self.store(frame, at, state, place, value),
                    Op::Call(call) => self.summarize_call(frame, at, state, call),
                    Op::External(external) => self.call_external(frame, point, state, external),
                    Op::Opaque => self.forget_all(state, BoundOrigin::new(Cause::Missing, Source::Point(point))),
                    &Op::Test { condition, .. } => *tested = self.test(frame, point, state, condition),
                    _ => {}
                }
                return true;
            }
        };
        self.define(frame, state, result, term);
        true
    }

    fn outcomes(&mut self, known: Known, condition: Term) -> Outcomes {
        [false, true].map(|holds| self.terms.assume(known, condition, holds))
    }

    fn test(
        &mut self,
        frame: &Frame<'_>,
        point: u32,
        state: &mut State,
        condition: Operand,
    ) -> Option<(Term, Outcomes)> {
        if !self.effort.logs_tests || frame.role != Role::Own {
            return None;
        }
        if self.varies[point as usize] {
            self.log.push(Event::Varies(point));
            return None;
        }
        let (operand, condition) = (condition, self.operand(frame, state, condition));
        let mark = self.terms.mark();
        self.terms.compared_reals = 0;
        let outcomes = self.outcomes(state.known, condition);
        let mut possible = outcomes.map(|it| it.is_some());
        // `x > 1.0 OR x < 9.0` is a slip, although a NaN makes it false.
        if possible == [true; 2] && self.terms.compared_reals > 2 {
            self.terms.overlooks_nan = true;
            possible = self.outcomes(state.known, condition).map(|it| it.is_some());
            self.terms.overlooks_nan = false;
        }
        let event = match possible {
            [false, false] | [true, true] => Event::Varies(point),
            [_, holds] => {
                Event::Decided(point, holds, self.loaded_by(frame, InstrId(point - frame.first_point), state, operand))
            }
        };
        self.log.push(event);
        if matches!(
            frame.body.instruction(InstrId(point - frame.first_point)).op,
            Op::Test { kind: TestKind::Rung, .. }
        ) {
            // A rung seldom decides a branch, so what was learned of it would only take up room.
            self.terms.release(mark);
            return None;
        }
        Some((condition, outcomes))
    }

    /// The first few loads and call results that a condition is computed from.
    fn loaded_by(&self, frame: &Frame<'_>, at: InstrId, state: &State, condition: Operand) -> Box<[(Temp, Range)]> {
        let (mut found, mut pending) = (Vec::new(), SmallVec::<[Operand; 8]>::from_slice(&[condition]));
        for _ in 0..self.plan.limits.explained_operands {
            let Some(operand) = pending.pop() else { break };
            let Operand::Temp(temp) = operand else { continue };
            let kept = frame.temp_cells[temp.index()].and_then(|cell| self.terms.get(state, cell));
            let is_nearby = || frame.body.block_of(frame.body.definition(temp)) == frame.body.block_of(at);
            match &frame.body.instruction(frame.body.definition(temp)).op {
                Op::Compute { operands, .. } => pending.extend(operands.iter().rev().copied()),
                _ => {
                    let term = kept.or_else(|| is_nearby().then(|| self.temps[(frame.first_temp + temp.0) as usize]));
                    found.extend(term.map(|term| (temp, self.terms.abstract_value(state.known, term).range.clone())));
                }
            }
        }
        found.into()
    }

    fn leave_block(&mut self, frame: &Frame<'_>, block: BlockId, mut state: State, tested: Option<(Term, Outcomes)>) {
        self.observe(frame, Event::Leaving(frame.id, block, state));
        if self.barriers.is_some() {
            self.log.push(Event::Left(block));
        }
        match &frame.body.block(block).terminator {
            &Terminator::Jump(target) => self.send(frame.slot(target), state),
            Terminator::Return => self.send(frame.exit(), state),
            &Terminator::Branch { condition, on_true, on_false } => {
                let condition = self.operand(frame, &mut state, condition);
                let outcomes = match tested {
                    Some((term, outcomes)) if term == condition => outcomes,
                    _ => self.outcomes(state.known, condition),
                };
                for (known, target) in outcomes.into_iter().zip([on_false, on_true]) {
                    if let Some(known) = known {
                        self.send(frame.slot(target), state.knowing(known));
                    }
                }
            }
            Terminator::Switch { value, arms, otherwise } => {
                let value = self.operand(frame, &mut state, *value);
                let is_closed = self.barriers.is_some_and(|it| it.closed_switches.binary_search(&block).is_ok());
                self.switch(frame, state, value, arms, if is_closed { None } else { Some(*otherwise) });
            }
        }
    }

    fn switch(
        &mut self,
        frame: &Frame<'_>,
        mut state: State,
        value: Term,
        arms: &[SwitchArm],
        otherwise: Option<BlockId>,
    ) {
        let mut rest = self.terms.current(&mut state.known, value).range.clone();
        let go = |run: &mut Self, range: Range, target| {
            if !range.is_empty()
                && let Some(known) = run.terms.restrict(state.known, value, &AbstractValue::new(range, Cause::Own))
            {
                run.send(frame.slot(target), state.knowing(known));
            }
        };
        let mut highest = i128::MIN;
        for (index, arm) in arms.iter().enumerate() {
            let is_covered = arm.low <= highest
                && arms[..index]
                    .iter()
                    .rev()
                    .take(self.plan.limits.earlier_arms)
                    .any(|it| it.low <= arm.low && arm.high <= it.high);
            highest = highest.max(arm.high);
            let Some(labels) = Interval::new(arm.low, arm.high).filter(|_| !is_covered) else { continue };
            match rest.int() {
                Some(int) => {
                    go(self, int.within(labels).into(), arm.target);
                    rest = int.without(labels).into();
                }
                None => go(self, rest.clone(), arm.target),
            }
        }
        if let Some(otherwise) = otherwise {
            go(self, rest, otherwise);
        }
    }
}
