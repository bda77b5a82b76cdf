//! Loops within one cycle. The first round runs on its own, and an invariant covers all later ones.
//!
//! Inner loops are solved within each pass over the outer one, as in Bourdoncle's recursive strategy ("Efficient
//! chaotic iteration strategies with widenings", 1993), with widening and narrowing (Cousot and Cousot, 1977).
//!
//! Invariant: when a loop is left, the log and the states that wait behind it come from the unrolled rounds and from
//! one pass whose start covers every later round. All other passes have been rolled back.
//!
//! ```text
//! i := 0; sum := 0;
//! WHILE i < 10 DO sum := sum + 2; i := i + 1; END_WHILE
//! ```
//!
//! The first round takes `i` from 0 to 1 and `sum` from 0 to 2. The candidate is that both go on so: `i` is
//! `1 + rounds`, up to the threshold 9, and `sum` is `2 + 2 * rounds`. One pass comes back within the candidate, so it
//! holds. Since the two share `rounds`, the bound on `i` bounds `sum` as well.

use std::ops::Range as Span;

use scanproof_ir::{BlockId, Op};
use scanproof_model::Repr;

use super::flags::Conditional;
use super::invariant::{Gaps, Held, WideningPoint};
use super::{Event, Run};
use crate::Limits;
use crate::domain::{AbstractValue, Cause, Interval, Range};
use crate::plan::{Frame, Role};
use crate::state::{Cell, EXACT, Mark, Recurrence, Shape, State, Term};

struct Varying {
    held: Held,
    /// What one round adds to it.
    stride: Option<AbstractValue>,
    stride_growths: u32,
}

struct Invariant {
    /// After the rounds that ran on their own.
    start: State,
    /// Sorted by cell.
    varying: Vec<Varying>,
    gaps: Gaps,
    conditionals: Vec<Conditional>,
}

/// What a pass that is rolled back must undo.
struct Checkpoint {
    terms: Mark,
    log: usize,
    trail: usize,
}

impl<'p, 'a> Run<'p, 'a> {
    pub(super) fn run_loop(&mut self, frame: &'p Frame<'a>, blocks: Span<u32>, depth: u32) {
        let slots = frame.first_block + blocks.start..frame.first_block + blocks.end;
        if slots.clone().all(|slot| self.pending[slot as usize].is_empty()) {
            return;
        }
        self.plan.values.checkpoint();
        if self.steps_left == 0 || depth >= self.plan.limits.loop_depth {
            return self.run_coarsely(frame, blocks);
        }
        let cut = cut_of(frame, &blocks);
        if cut != blocks.start {
            self.run_block(frame, BlockId(blocks.start));
        }
        let waiting = self.take(frame.slot(BlockId(cut)));
        let entries = self.merge(waiting);
        if entries.is_empty() {
            self.solve(frame, blocks.clone(), depth, None);
        }
        for entry in entries {
            self.solve(frame, blocks.clone(), depth, Some(entry));
        }
    }

    /// One pass from the cut. Jumps into the middle of the loop are already waiting there.
    fn round(&mut self, frame: &'p Frame<'a>, blocks: &Span<u32>, depth: u32, start: Option<State>) -> Option<State> {
        let (head, cut) = (BlockId(blocks.start), BlockId(cut_of(frame, blocks)));
        self.pending[frame.slot(cut) as usize].extend(start);
        if cut == head {
            self.run_block(frame, head);
        }
        self.run_blocks(frame, blocks.start + 1..blocks.end, depth + 1);
        if cut != head {
            self.run_block(frame, head);
        }
        let back = self.take(frame.slot(cut));
        self.terms.join_all(&back)
    }

    fn solve(&mut self, frame: &'p Frame<'a>, blocks: Span<u32>, depth: u32, mut before: Option<State>) {
        let Some(mut start) = self.round(frame, &blocks, depth, before) else { return };
        let budget = self.steps_left.saturating_sub(self.plan.limits.unrolling_steps);
        let first_exit = self.trail.len();
        let mut repeats = true;
        for _ in 1..self.effort.unrolled {
            if self.steps_left <= budget {
                break;
            }
            // A round from which no state comes back is the last, and the loop needs no invariant.
            let Some(next) = self.round(frame, &blocks, depth, Some(start)) else {
                repeats = false;
                break;
            };
            (before, start) = (Some(start), next);
        }
        repeats = repeats && self.reach_fixpoint(frame, &blocks, depth, before, start);
        if frame.role == Role::Own && self.effort.logs_tests {
            // Only the rounds after the first count: a loop that ends at once or never is endless too.
            let leaves = self.trail[first_exit..].iter().any(|&slot| !self.pending[slot as usize].is_empty());
            self.log.push(Event::Looped { frame: frame.id, head: BlockId(blocks.start), ends: leaves || !repeats });
        }
    }

    /// Whether the loop can go round again.
    fn reach_fixpoint(
        &mut self,
        frame: &'p Frame<'a>,
        blocks: &Span<u32>,
        depth: u32,
        before: Option<State>,
        start: State,
    ) -> bool {
        let inside = frame.instructions_in(blocks);
        let points = frame.first_point + inside.start..frame.first_point + inside.end + 1;
        let is_counted = frame.is_for_head(BlockId(blocks.start));
        let mut at_head = WideningPoint { points, is_counted, patience: 0, is_hurried: false };
        let mut invariant = self.candidate_invariant(before.unwrap_or(start), start, &at_head);
        let checkpoint = Checkpoint { terms: self.terms.mark(), log: self.log.len(), trail: self.trail.len() };
        let mut narrowings = 0;
        loop {
            // Each pass starts from fresh terms, so nothing that an earlier pass learned of them can leak in.
            let head = self.instantiate(&invariant);
            let informed = self.assume_conditionals(head, &invariant.conditionals);
            let informed = self.past_test(frame, blocks, informed);
            let back = self.round(frame, blocks, depth, Some(informed));
            at_head.is_hurried = self.steps_left == 0;
            // What follows from an invariant is one too, so a narrowed candidate needs no check.
            let has_grown =
                narrowings == 0 && back.is_some_and(|back| self.widen_invariant(&mut invariant, head, back, &at_head));
            if !has_grown {
                narrowings += 1;
                if narrowings > self.plan.limits.narrowing_passes
                    || at_head.is_hurried
                    || !self.narrow(&mut invariant, head, back)
                {
                    if self.effort.logs_tests
                        && frame.role == Role::Own
                        && back.is_some_and(|it| self.can_stall(frame, blocks, &informed, &it))
                    {
                        self.log.push(Event::Stalled(frame.id, BlockId(blocks.start)));
                    }
                    return back.is_some();
                }
            }
            if self.is_abandoned() {
                return true;
            }
            // The candidate has changed, so this pass proved nothing.
            self.roll_back(&checkpoint);
        }
    }

    /// The invariant has new terms, of which it is not yet known that they passed the test before the cut.
    fn past_test(&mut self, frame: &'p Frame<'a>, blocks: &Span<u32>, state: State) -> State {
        let (head, cut) = (BlockId(blocks.start), BlockId(cut_of(frame, blocks)));
        let ops = || frame.body.instructions_of(head).map(|(_, it)| &it.op);
        let is_pure = || {
            ops().all(|op| {
                matches!(op, Op::Load { .. } | Op::Compute { .. } | Op::Check { .. } | Op::Test { .. } | Op::Begin(_))
            })
        };
        let relates_values = || ops().filter(|op| matches!(op, Op::Load { .. })).nth(1).is_some();
        let is_steady =
            || ops().flat_map(Op::places).all(|it| !self.plan.cells[frame.location(it).cell].traits.volatile);
        if cut == head || !relates_values() || !is_pure() || !is_steady() {
            return state;
        }
        let (log, trail) = (self.log.len(), self.trail.len());
        self.pending[frame.slot(head) as usize].push(state);
        self.run_block(frame, head);
        let passed = self.take(frame.slot(cut)).pop();
        self.unsend(log, trail);
        passed.unwrap_or(state)
    }

    fn unsend(&mut self, log: usize, trail: usize) {
        self.log.truncate(log);
        for slot in self.trail.drain(trail..) {
            self.pending[slot as usize].pop();
        }
    }

    fn roll_back(&mut self, checkpoint: &Checkpoint) {
        self.unsend(checkpoint.log, checkpoint.trail);
        if !self.effort.observes {
            self.terms.release(checkpoint.terms);
        }
    }

    /// Expects each later round to change what the last one did, and in the same way.
    fn candidate_invariant(&mut self, before: State, mut start: State, at_head: &WideningPoint) -> Invariant {
        let mut varying = Vec::new();
        for (cell, old, new) in self.terms.changes(&before, &start) {
            let Some((old, new)) = old.zip(new) else {
                self.terms.put_all(&mut start, [(cell, None)].into_iter());
                continue;
            };
            let value = self.terms.current(&mut start.known, new).clone();
            let mut held = Held::new(cell, value.clone());
            let stride = self.stride_of(&start, cell, old, new);
            if let Some(stride) = &stride {
                held.value = self.terms.abstract_value(start.known, old).clone();
                self.widen(&mut held, &value, Recurrence::Stepped, at_head);
                // A value that only moves one way never returns to where it was before the first round.
                let (reached, pace) = (value.range.interval(), stride.range.interval());
                let low = if pace.low >= 0 { reached.low } else { Interval::ALL.low };
                let high = if pace.high <= 0 { reached.high } else { Interval::ALL.high };
                held.value = held.value.meet(&value.with_range(Interval { low, high }.into()));
            }
            varying.push(Varying { held, stride, stride_growths: 0 });
        }
        Invariant { start, varying, gaps: self.gaps(&start, |_| true), conditionals: Vec::new() }
    }

    fn stride_of(&self, state: &State, cell: Cell, old: Term, new: Term) -> Option<AbstractValue> {
        let info = &self.plan.cells[cell];
        let is_stepped = matches!(info.repr, Repr::Int(_))
            && info.dimensions == 0
            && self.terms.recurrence(new, old) == Recurrence::Stepped;
        is_stepped
            .then(|| self.terms.distance(state.known, new, old, self.plan.limits.stride_terms))
            .filter(|it| it.range.int().is_some())
    }

    fn instantiate(&mut self, invariant: &Invariant) -> State {
        let mut head = invariant.start;
        self.spend(invariant.varying.len());
        let stepped = invariant.varying.iter().filter(|it| it.stride.is_some()).count();
        // One term for the number of rounds relates all stepped variables. A single one needs it only for relations.
        let mut rounds = None;
        if stepped > 1 || (stepped == 1 && self.effort.is_thorough) {
            let mut any = AbstractValue::new(Interval::at_least(0).into(), Cause::Own);
            any.high = Cause::LoopCounter.into();
            rounds = Some(self.terms.atom(EXACT, any));
        }
        for Varying { held, stride, .. } in &invariant.varying {
            let repr = self.plan.cells[held.cell].repr;
            let term = match (rounds, stride, self.terms.get(&invariant.start, held.cell)) {
                (Some(rounds), Some(stride), Some(start)) => {
                    let shape = Shape::Stepped { start, stride: self.terms.atom(EXACT, stride.clone()), rounds };
                    self.terms.stepped(&mut head.known, shape, repr, held.value.clone())
                }
                (.., start) => self.terms.fresh(start.map_or(Shape::Atom, Shape::Looped), repr, held.value.clone()),
            };
            self.terms.put(&mut head, held.cell, term);
        }
        self.assume_gaps(&mut head, &invariant.gaps);
        head
    }

    /// Makes the invariant cover the state that came back. False if it did.
    fn widen_invariant(
        &mut self,
        invariant: &mut Invariant,
        head: State,
        mut back: State,
        at_head: &WideningPoint,
    ) -> bool {
        let mut has_grown = Self::grow_gaps(&mut invariant.gaps, &self.gaps(&back, |_| true));
        let changes = self.terms.changes(&head, &back);
        for varying in &mut invariant.varying {
            let is_unchanged = changes.binary_search_by_key(&varying.held.cell, |it| it.0).is_err();
            // Some round adds nothing to it, so its stride includes zero.
            if is_unchanged {
                has_grown |=
                    varying.grow_stride(Some(AbstractValue::new(Interval::ZERO.into(), Cause::Own)), self.plan.limits);
            }
        }
        for (cell, old, new) in changes {
            let Some(old) = old else { continue };
            // A cell that the first round left alone may change in a later one.
            let index = invariant.varying.binary_search_by_key(&cell, |it| it.held.cell).unwrap_or_else(|index| {
                let held = Held::new(cell, self.terms.abstract_value(invariant.start.known, old).clone());
                let stride = Some(AbstractValue::new(Range::EMPTY, Cause::Own));
                invariant.varying.insert(index, Varying { held, stride, stride_growths: 0 });
                has_grown = true;
                index
            });
            let varying = &mut invariant.varying[index];
            let value = match new {
                Some(new) => self.terms.current(&mut back.known, new).clone(),
                None => self.plan.unknown(cell, Cause::Untracked),
            };
            if varying.stride.is_some() {
                has_grown |=
                    varying.grow_stride(new.and_then(|new| self.stride_of(&back, cell, old, new)), self.plan.limits);
            }
            let recurrence = new.map_or(Recurrence::None, |new| self.terms.recurrence(new, old));
            has_grown |= self.grow(&mut varying.held, &value, recurrence, at_head);
        }
        if self.effort.is_thorough {
            let cells: Vec<_> = invariant.varying.iter().map(|it| it.held.cell).collect();
            has_grown |= self.grow_conditionals(&mut invariant.conditionals, &cells, &invariant.start, &back);
        }
        has_grown
    }

    /// Gives back what widening added beyond need. False if there is nothing to gain.
    fn narrow(&mut self, invariant: &mut Invariant, mut head: State, back: Option<State>) -> bool {
        let mut gains = false;
        for Varying { held, .. } in &mut invariant.varying {
            let value_in = |run: &mut Self, state: &mut State| {
                run.terms.get(state, held.cell).map(|term| run.terms.current(&mut state.known, term).clone())
            };
            let (Some(start), Some(candidate)) =
                (value_in(self, &mut invariant.start.clone()), value_in(self, &mut head))
            else {
                continue;
            };
            // The head is reached from the start and from the end of a round, and from nowhere else.
            let needed = match back.map(|mut back| value_in(self, &mut back)) {
                Some(Some(again)) => start.join(&again),
                Some(None) => continue,
                None => start,
            };
            gains |= held.is_widened
                && needed.range.ends() != candidate.range.ends()
                && candidate.range.includes(&needed.range);
            held.value = needed;
        }
        gains
    }

    /// One pass, in which whatever the loop may write holds anything at each head.
    fn run_coarsely(&mut self, frame: &'p Frame<'a>, blocks: Span<u32>) {
        self.exhaust("loop_depth");
        let slots = blocks.clone().map(|block| frame.slot(BlockId(block)));
        let waiting: Vec<_> = slots.clone().flat_map(|slot| self.pending[slot as usize].clone()).collect();
        let Some(mut outside) = self.terms.join_all(&waiting) else { return };
        let inside = frame.instructions_in(&blocks);
        let temps = inside.clone().flat_map(|at| frame.body.instructions[at as usize].op.results());
        self.terms.put_all(&mut outside, temps.filter_map(|temp| Some((frame.temp_cells[temp.index()]?, None))));
        let written = self.plan.written_by(frame, inside);
        for block in blocks {
            if frame.loop_ends[block as usize] != 0 {
                let mut head = outside;
                self.forget(&mut head, &written, Cause::Untracked.into());
                self.pending[frame.slot(BlockId(block)) as usize] = [head].into_iter().collect();
                self.log.push(Event::Looped { frame: frame.id, head: BlockId(block), ends: true });
            }
            self.run_block(frame, BlockId(block));
        }
        slots.for_each(|slot| self.pending[slot as usize].clear());
    }
}

/// The block at whose start the invariant holds. A loop that tests first is cut behind its test, so that the test
/// sorts out the values that leave before they are joined with those that stay.
fn cut_of(frame: &Frame<'_>, blocks: &Span<u32>) -> u32 {
    let successors = frame.body.block(BlockId(blocks.start)).terminator.successors();
    let mut inside = successors.iter().filter(|it| blocks.contains(&it.0));
    match (inside.next(), inside.next(), successors.len()) {
        (Some(next), None, 2) if next.0 == blocks.start + 1 => next.0,
        _ => blocks.start,
    }
}

impl Varying {
    fn grow_stride(&mut self, next: Option<AbstractValue>, limits: &Limits) -> bool {
        let Some(stride) = &self.stride else { return false };
        if next.as_ref().is_some_and(|next| stride.range.includes(&next.range)) {
            return false;
        }
        self.stride_growths += 1;
        self.stride = next.filter(|_| self.stride_growths <= limits.stride_growths).map(|next| stride.join(&next));
        true
    }
}
