//! Habits of PLC programmers that plain ranges would misjudge.

use scanproof_ir::{Op, Operand, Terminator};
use scanproof_model::{Owner, Repr, SectionKind, Type, Value, Variable};
use smallvec::SmallVec;

use super::{Cells, Frame, Plan};
use crate::family;
use crate::state::Cell;

/// A branch, for as long as the walk is inside the code that it guards.
struct Guard {
    end: u32,
    read: SmallVec<[Cell; 4]>,
    is_timed: bool,
    /// The cells that the guarded code computes.
    computed: SmallVec<[Cell; 4]>,
}

impl Plan<'_> {
    /// Finds the flags that the code only ever acknowledges, as in `IF go THEN go := FALSE`, or only clears in a
    /// structure, which an operator panel must be setting; and the counters that cannot run away, since a timer resets
    /// them or they keep behind another.
    pub(super) fn recognize_idioms(&mut self) {
        let (mut commands, mut held_back) = (Vec::new(), Vec::new());
        for frame in &self.frames {
            let mut guards: Vec<Guard> = Vec::new();
            for block in frame.body.block_ids() {
                while let Some(guard) = guards.pop_if(|it| it.end <= block.0) {
                    let leads = |it: &Cell| {
                        guard.read.contains(it)
                            && self.pre_analysis.of(*it).computed_stores == 1
                            && self.cells[*it].repr != Repr::Bool
                    };
                    if let Some(leader) = guard.computed.iter().copied().find(leads) {
                        let is_reset = |it: Cell| self.pre_analysis.of(it).constants.is_some();
                        held_back.extend(
                            guard.computed.iter().filter(|&&it| it != leader && (is_reset(it) || !is_reset(leader))),
                        );
                    }
                }
                for (_, instruction) in frame.body.instructions_of(block) {
                    let Op::Store { place, value, .. } = instruction.op else { continue };
                    let Operand::Const(id) = value else {
                        guards
                            .iter_mut()
                            .rev()
                            .take(self.limits.guards)
                            .for_each(|it| it.computed.push(frame.location(place).cell));
                        continue;
                    };
                    let (cell, mut around) = (frame.location(place).cell, guards.iter().rev().take(self.limits.guards));
                    match frame.body.constant(id) {
                        Value::Bool(false)
                            if self.is_in_local_structure(cell) || around.any(|it| it.read.contains(&cell)) =>
                        {
                            commands.push(cell)
                        }
                        Value::Int(_) if around.any(|it| it.is_timed) => held_back.push(cell),
                        _ => {}
                    }
                }
                if let Terminator::Branch { condition, on_true, on_false } = frame.body.block(block).terminator {
                    guards.push(self.guard(frame, condition, on_true.max(on_false).0));
                }
            }
        }
        held_back.into_iter().for_each(|cell| self.pre_analysis.cells[cell.index()].is_held_back = true);
        for cell in commands {
            let (info, uses) = (&self.cells[cell], self.pre_analysis.of(cell));
            let is_only_cleared = !uses.is_computed() && uses.constants.as_ref().is_some_and(|it| it.is_constant());
            let starts_clear = || self.initial_value(cell, &[]).range.as_integer() == Some(0);
            if info.root == Cells::THIS
                && info.repr == Repr::Bool
                && is_only_cleared
                && starts_clear()
                && !self.is_hidden(cell)
            {
                self.cells.open_to_outside(cell);
            }
        }
    }

    /// Such as the commands of a panel.
    fn is_in_local_structure(&self, cell: Cell) -> bool {
        let is_field = |variable: &Variable| matches!(variable.owner, Owner::Struct(_));
        let variables =
            || self.cells.outward(cell).filter_map(|it| self.cells[it].variable()).map(|it| self.model.variable(it));
        variables().next().is_some_and(is_field)
            && variables().filter(|it| !is_field(it)).map(|it| it.section).eq([SectionKind::Local])
    }

    /// Whether it is state that the user did not declare.
    pub fn is_hidden(&self, cell: Cell) -> bool {
        self.cells.outward(cell).filter_map(|it| self.cells[it].variable()).any(|it| self.model.variable(it).implicit)
    }

    fn guard(&self, frame: &Frame<'_>, condition: Operand, end: u32) -> Guard {
        let mut guard = Guard { end, read: SmallVec::new(), is_timed: false, computed: SmallVec::new() };
        let mut pending = SmallVec::<[Operand; 8]>::from_slice(&[condition]);
        for _ in 0..self.limits.guard_operands {
            let Some(operand) = pending.pop() else { break };
            let Operand::Temp(temp) = operand else { continue };
            match &frame.body.instruction(frame.body.definition(temp)).op {
                Op::Compute { operands, .. } => pending.extend_from_slice(operands),
                &Op::Load { place, .. } => {
                    guard.read.push(frame.location(place).cell);
                    let info = &self.cells[frame.location(place).cell];
                    let holder = info.parent.map(|it| self.model.ty(self.cells[it].ty));
                    guard.is_timed |= matches!(self.model.ty(info.ty), Type::Time(_))
                        || matches!(holder, Some(&Type::Instance(block)) if family::is_timer(self.model, block));
                }
                _ => {}
            }
        }
        guard
    }
}
