//! Blocks, branches and loops.

use std::collections::BTreeSet;
use std::rc::Rc;

use scanproof_ir::{BlockId, Body, InstrId, Operand, Operator, SwitchArm, Terminator};
use scanproof_model::PouId;

use super::access::Datum;
use super::{BlockOrder, Cell, Executor, Flow};
use crate::budget::Spent;
use crate::term::{Imprecision, Kind, Range, Term};

/// The cost of a pass that nothing suggests will be among the last.
const OPEN_PASS_COST: u32 = 128;

/// One running body.
pub(super) struct Frame<'a> {
    pub body: &'a Body,
    /// The POU that the body is that of. `None` for a property.
    pub scope: Option<PouId>,
    pub plan: Rc<BlockOrder>,
    pub this: Option<Cell>,
    pub temps: Vec<Option<Datum>>,
    /// Loads that read the start of the cycle.
    pub old_loads: &'a [InstrId],
    /// The flows that wait at each position of the plan. Those that have returned wait after the last.
    waiting: Vec<Vec<Flow>>,
    /// Of the running pass of the innermost loop.
    pass_cost: u32,
}

impl<'a> Frame<'a> {
    pub fn new(body: &'a Body, plan: Rc<BlockOrder>, this: Option<Cell>) -> Self {
        let waiting = vec![Vec::new(); plan.order.len() + 1];
        Self {
            body,
            scope: Some(body.pou),
            plan,
            this,
            temps: vec![None; body.temps.len()],
            old_loads: &[],
            waiting,
            pass_cost: 0,
        }
    }

    fn send(&mut self, target: BlockId, flow: Option<Flow>) {
        self.waiting[self.plan.positions[target.index()]].extend(flow);
    }
}

impl<'a> Executor<'a> {
    /// `None` if it never returns.
    pub(super) fn run_body(&mut self, frame: &mut Frame<'a>, flow: Flow) -> Result<Option<Flow>, Spent> {
        let end = frame.plan.order.len();
        self.budget.spend(1 + (end + frame.temps.len()) as u64 / 16)?;
        frame.send(BlockId::ENTRY, Some(flow));
        self.run_positions(frame, 0, end)?;
        Ok(self.take_waiting(frame, end))
    }

    fn take_waiting(&mut self, frame: &mut Frame, position: usize) -> Option<Flow> {
        self.merge(std::mem::take(&mut frame.waiting[position]))
    }

    fn run_positions(&mut self, frame: &mut Frame<'a>, mut position: usize, end: usize) -> Result<(), Spent> {
        while position < end {
            if let Some(loop_end) = frame.plan.loop_ends[position] {
                self.run_loop(frame, position, loop_end)?;
                position = loop_end;
            } else {
                self.run_block(frame, position)?;
                position += 1;
            }
        }
        Ok(())
    }

    fn run_pass(&mut self, frame: &mut Frame<'a>, head: usize, end: usize) -> Result<(), Spent> {
        self.facts.checkpoint();
        self.budget.spend((end - head) as u64 / 16)?;
        self.run_block(frame, head)?;
        self.run_positions(frame, head + 1, end)
    }

    fn run_loop(&mut self, frame: &mut Frame<'a>, head: usize, end: usize) -> Result<(), Spent> {
        let outer_cost = frame.pass_cost;
        let mut spent = 0;
        loop {
            frame.pass_cost = OPEN_PASS_COST;
            self.run_pass(frame, head, end)?;
            spent += frame.pass_cost;
            if frame.waiting[head].is_empty() || spent > self.unrolling {
                break;
            }
        }
        if let Some(flow) = self.take_waiting(frame, head) {
            self.run_remaining_passes(frame, head, end, &flow)?;
        }
        frame.pass_cost = outer_cost;
        Ok(())
    }

    /// One pass stands for all that remain, if it starts with anything in each cell that the loop changes.
    fn run_remaining_passes(
        &mut self,
        frame: &mut Frame<'a>,
        head: usize,
        end: usize,
        flow: &Flow,
    ) -> Result<(), Spent> {
        let waiting: Vec<usize> = frame.waiting.iter().map(Vec::len).collect();
        let (halts, failures) = (self.halts, self.failures.len());
        let mut changing = BTreeSet::new();
        loop {
            self.budget.spend(waiting.len() as u64 / 16)?;
            let mut start = flow.clone();
            self.forget(&mut start.memory, changing.iter().copied(), &Imprecision::Loop);
            frame.waiting[head].push(start.clone());
            self.run_pass(frame, head, end)?;
            let Some(again) = self.take_waiting(frame, head) else { return Ok(()) };
            let known = changing.len();
            changing.extend(again.memory.differences(&start.memory));
            if changing.len() == known {
                self.halt(self.guard(&again));
                return Ok(());
            }
            frame.waiting.iter_mut().zip(&waiting).for_each(|(flows, &count)| flows.truncate(count));
            self.halts = halts;
            self.failures.truncate(failures);
        }
    }

    pub(super) fn halt(&mut self, condition: Term) {
        if !self.in_property {
            self.halts = self.terms.or(self.halts, condition);
        }
    }

    fn run_block(&mut self, frame: &mut Frame<'a>, position: usize) -> Result<(), Spent> {
        let Some(mut flow) = self.take_waiting(frame, position) else { return Ok(()) };
        let (body, block) = (frame.body, frame.plan.order[position]);
        self.budget.spend(1)?;
        for (id, instruction) in body.instructions_of(block) {
            self.budget.spend(1)?;
            match self.run_instruction(frame, flow, id, &instruction.op)? {
                Some(next) => flow = next,
                None => return Ok(()),
            }
        }
        match &body.block(block).terminator {
            Terminator::Jump(target) => frame.send(*target, Some(flow)),
            Terminator::Return => frame.waiting[frame.plan.order.len()].push(flow),
            &Terminator::Branch { condition: operand, on_true, on_false } => {
                let condition = self.condition(frame, &flow, operand);
                let leaves =
                    |target: BlockId| frame.plan.positions[target.index()] >= frame.plan.enclosing_ends[position];
                if matches!(operand, Operand::Temp(_)) && (leaves(on_true) || leaves(on_false)) {
                    frame.pass_cost = frame.pass_cost.min(self.pass_cost(condition));
                }
                let rest = self.branch(frame, &flow, condition, on_true);
                frame.send(on_false, rest);
            }
            Terminator::Switch { value, arms, otherwise } => {
                let value = self.scalar(frame, &flow, *value);
                let rest = self.switch(frame, flow, value, arms);
                frame.send(*otherwise, rest);
            }
        }
        Ok(())
    }

    /// Returns the flow in which the condition does not hold.
    fn branch(&mut self, frame: &mut Frame, flow: &Flow, condition: Term, target: BlockId) -> Option<Flow> {
        frame.send(target, self.narrow(flow, condition));
        let opposite = self.terms.not(condition);
        self.narrow(flow, opposite)
    }

    fn switch(&mut self, frame: &mut Frame, flow: Flow, value: Term, arms: &[SwitchArm]) -> Option<Flow> {
        arms.chunk_by(|a, b| a.target == b.target).try_fold(flow, |flow, labels| {
            let matches: Vec<Term> =
                labels.iter().map(|it| self.is_within(value, Range { low: it.low, high: it.high })).collect();
            let condition = self.terms.any(matches);
            self.branch(frame, &flow, condition, labels[0].target)
        })
    }

    /// A loop whose test is constant, or is about few values, is likely to end and so is unrolled further.
    fn pass_cost(&self, test: Term) -> u32 {
        let few_values = |&term: &Term| self.terms.range(term).high - self.terms.range(term).low < 256;
        match self.terms.kind(test) {
            Kind::Constant(_) => 1,
            Kind::Apply(Operator::Compare(_), operands)
                if self.terms.is_integer(operands[0]) && operands.iter().all(few_values) =>
            {
                16
            }
            _ => OPEN_PASS_COST,
        }
    }
}
