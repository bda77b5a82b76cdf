//! The fixpoint over scan cycles, with trace partitioning (Rival and Mauborgne, "The trace partitioning abstract
//! domain", 2007).
//!
//! A *head* holds what may be true between two cycles in one partition. The first cycle has a head of its own, and so
//! has each combination of values of the partition cells.
//!
//! Invariant: each head that is not stale has had a pass with its present values, and every state that the pass ended
//! in is covered by some head. So once none is stale, the logs of the latest passes cover every cycle.
//!
//! ```text
//! CASE state OF
//! 0: parts := 4; state := 1;
//! 1: share := 100 / parts;
//! END_CASE
//! ```
//!
//! With one head, `parts` is 0 or 4 wherever `state` is 0 or 1. With a head for each value of `state`, the one for 1
//! is only reached with `parts` = 4, which proves the division.

use scanproof_model::Repr;
use smallvec::smallvec;

use super::invariant::{Gaps, Held, WideningPoint};
use super::memory::Access;
use super::partitions::PartitionKey;
use super::{Event, Run, States};
use crate::domain::{AbstractValue, BoundOrigin, Cause, Range, Source};
use crate::plan::{Cells, Frame};
use crate::state::{Cell, Recurrence, State};

/// What a state carries into the next cycle: the cells that differ from the start, in order.
#[derive(Clone)]
struct CycleEnd {
    is_first: bool,
    key: PartitionKey,
    values: Vec<(Cell, AbstractValue)>,
    gaps: Gaps,
}

struct Head {
    is_first: bool,
    key: PartitionKey,
    held: Vec<Held>,
    gaps: Gaps,
    is_stale: bool,
    /// Of its latest pass.
    log: Vec<Event>,
    successors: Vec<CycleEnd>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Saturation {
    StoredConstants,
    Anything,
}

/// What each cell may hold between two cycles.
pub(crate) struct Boundary {
    /// By cell, once something has run.
    pub later: Vec<Option<AbstractValue>>,
    /// By cell, before the first cycle.
    pub first: Vec<Option<AbstractValue>>,
}

impl<'p, 'a> Run<'p, 'a> {
    /// Every cell that lasts, as it is declared.
    pub fn declared_state(&mut self) -> State {
        self.initial_state(|_| None)
    }

    fn initial_state(&mut self, outside_value: impl Fn(Cell) -> Option<AbstractValue>) -> State {
        let plan = self.plan;
        let lasting = plan.cells.iter().filter(|(_, info)| info.is_leaf() && info.traits.lasts);
        let mut terms = vec![(Cells::HEAP, self.unknown(Repr::Unknown, Cause::Untracked.into()))];
        for (cell, info) in lasting {
            terms.push(match outside_value(cell) {
                Some(value) => (cell, self.terms.atom(info.repr, value)),
                None => (cell, self.initial_term(cell)),
            });
        }
        self.terms.state_of(terms.into_iter())
    }

    /// The states in which one call of an entry ends.
    pub fn call_entry(&mut self, frame: &'p Frame<'a>, mut state: State) -> States {
        self.start_frame(frame, &mut state);
        let returned = self.run_body(frame, smallvec![state]);
        self.trail.clear();
        returned
    }

    /// A state in which these cells hold new values.
    pub fn with_values<'v>(
        &mut self,
        mut state: State,
        values: impl Iterator<Item = (Cell, &'v AbstractValue)>,
    ) -> State {
        let atom = |(cell, value): (Cell, &AbstractValue)| {
            (cell, Some(self.terms.atom(self.plan.cells[cell].repr, value.clone())))
        };
        let atoms: Vec<_> = values.map(atom).collect();
        self.terms.put_all(&mut state, atoms.into_iter());
        state
    }

    pub fn changed_values(&mut self, before: State, mut after: State) -> impl Iterator<Item = (Cell, AbstractValue)> {
        let changes = self.terms.changes(&before, &after).into_iter();
        changes.filter_map(move |(cell, _, term)| Some((cell, self.terms.current(&mut after.known, term?).clone())))
    }

    /// Calls an entry, logs its results, and ends its frame.
    fn run_entry(&mut self, frame: &'p Frame<'a>, state: State) -> States {
        let mut returned = self.call_entry(frame, state);
        for state in &mut returned {
            let outputs = frame.outputs.iter().filter(|it| self.plan.cells[it.1].is_leaf());
            let outputs: Vec<_> = outputs.copied().collect();
            let value = |&(id, cell): &(_, Cell)| {
                let term = self.read(state, &Access::whole(cell));
                (id, self.terms.abstract_value(state.known, term).clone())
            };
            let values: Box<[_]> = outputs.iter().map(value).collect();
            if !values.is_empty() {
                self.log.push(Event::Returned(values));
            }
            let ended = frame.variables.iter().chain(frame.temp_cells.iter().flatten());
            self.terms.put_all(state, ended.map(|&cell| (cell, None)));
        }
        returned
    }

    pub fn run_starters(&mut self, state: State) -> State {
        self.plan.starters.iter().fold(state, |state, &starter| {
            let returned = self.run_entry(self.plan.frame(starter), state);
            self.terms.join_all(&returned).unwrap_or(state)
        })
    }

    /// Runs the whole plan, and leaves its events in the log.
    pub fn run(&mut self) -> Boundary {
        let plan = self.plan;
        let base = self.initial_state(|cell| plan.outside_value(cell));
        let started = self.run_starters(base);
        let first = CycleEnd { is_first: true, ..self.snapshot(base, base, started, PartitionKey::new()) };
        let starters = std::mem::take(&mut self.log);
        let mut heads = Vec::new();
        self.widen_head(&mut heads, base, &first, &self.cycle_head());
        self.ascend(&mut heads, base);
        if !self.is_exhausted {
            self.descend(&mut heads, base, &first);
        }
        self.log = starters;
        heads.iter_mut().for_each(|head| self.log.append(&mut head.log));
        let (first, later): (Vec<_>, Vec<_>) = heads.into_iter().partition(|head| head.is_first);
        // A summary needs only the later values of the instance's own variables.
        let is_own = |cell: Cell| self.plan.cells[cell].parent == Some(Cells::THIS);
        Boundary {
            later: self.joined(&later, base, |cell| self.effort.observes || is_own(cell)),
            first: self.joined(&first, base, |_| self.effort.observes),
        }
    }

    fn ascend(&mut self, heads: &mut Vec<Head>, base: State) {
        let limits = self.plan.limits;
        let affordable = limits.exact_cycle_steps / (self.plan.extent().points + 1);
        let exact = affordable.clamp(limits.fewest_exact_passes, limits.most_exact_passes);
        let (mut passes, mut next) = (0, 0);
        // Heads take turns, so that one whose counter keeps growing does not starve the others.
        while let Some(index) = (next..heads.len()).chain(0..next).find(|&index| heads[index].is_stale) {
            if self.is_abandoned() {
                return;
            }
            passes += 1;
            let is_hurried = !self.effort.is_thorough && (passes > exact || self.is_exhausted);
            if is_hurried && !heads[index].is_first {
                let saturation = if passes > exact + limits.hurried_passes {
                    self.exhaust("hurried_passes");
                    Saturation::Anything
                } else {
                    tracing::trace!(limit = "exact_cycle_steps", "states get every constant that is stored");
                    Saturation::StoredConstants
                };
                self.saturate(&mut heads[index], base, saturation);
            }
            self.pass(&mut heads[index], base);
            let successors = std::mem::take(&mut heads[index].successors);
            for successor in &successors {
                self.widen_head(heads, base, successor, &WideningPoint { is_hurried, ..self.cycle_head() });
            }
            heads[index].successors = successors;
            next = index + 1;
        }
    }

    /// Gives back what widening added beyond need, and runs the heads that gain by it once more.
    fn descend(&mut self, heads: &mut [Head], base: State, first: &CycleEnd) {
        let mut narrowed = Vec::new();
        for (index, head) in heads.iter().enumerate().filter(|(_, head)| head.held.iter().any(|it| it.is_widened)) {
            let all = heads.iter().flat_map(|it| &it.successors).chain([first]);
            let arriving: Vec<_> = all.filter(|it| it.is_first == head.is_first && it.key == head.key).collect();
            let needed = |held: &Held| {
                let values = arriving.iter().filter_map(|it| self.value_in(it, base, held.cell));
                values.cloned().reduce(|a, b| a.join(&b)).unwrap_or_else(|| held.value.clone())
            };
            let values: Vec<_> = head.held.iter().map(needed).collect();
            if head
                .held
                .iter()
                .zip(&values)
                .any(|(held, it)| held.is_widened && it.range.ends() != held.value.range.ends())
            {
                narrowed.push((index, values));
            }
        }
        for (index, values) in narrowed {
            heads[index].held.iter_mut().zip(values).for_each(|(held, value)| held.value = value);
            self.pass(&mut heads[index], base);
        }
    }

    /// Whether the value with which a cell starts a cycle has any effect on the log.
    fn matters(&self, cell: Cell) -> bool {
        self.effort.observes || self.effort.is_thorough || self.plan.is_carried[cell.index()]
    }

    fn pass(&mut self, head: &mut Head, base: State) {
        self.plan.values.checkpoint();
        self.spend(head.held.len());
        let (plan, mark) = (self.plan, self.terms.mark());
        // Most cells are written before they are read, and their start makes no difference to this pass.
        let read: Vec<_> = head.held.iter().filter(|it| self.matters(it.cell)).map(|it| (it.cell, &it.value)).collect();
        let mut start = self.with_values(base, read.into_iter());
        self.assume_gaps(&mut start, &head.gaps);
        let mut ends = Vec::new();
        // Each entry runs from the head and leads back to one, which covers every order of calls.
        for &entry in &plan.entries {
            for end in self.run_entry(plan.frame(entry), start) {
                ends.extend(self.split(end));
            }
        }
        head.successors.clear();
        if crate::family::has_state(plan.model, plan.family) && !plan.context.state_is_unknown {
            for (key, end) in self.merge_by_key(&ends) {
                let snapshot = self.snapshot(base, start, end, key);
                head.successors.extend(self.after_restart(&snapshot));
                head.successors.push(snapshot);
            }
        }
        for event in &self.log {
            if let &Event::Varies(point) = event {
                self.varies[point as usize] = true;
            }
        }
        (head.is_stale, head.log) = (false, std::mem::take(&mut self.log));
        if !self.effort.observes {
            self.terms.release(mark);
        }
    }

    /// `end` has come from `start`, which differs from `base` in the cells that a head holds.
    fn snapshot(&mut self, base: State, start: State, mut end: State, key: PartitionKey) -> CycleEnd {
        let (cells, mut values) = (&self.plan.cells, Vec::new());
        for (cell, original, last) in self.terms.changes(&base, &end) {
            let Some((original, last)) = original.zip(last).filter(|_| cells[cell].traits.lasts) else { continue };
            let mut value = self.terms.current(&mut end.known, last).clone();
            if cells[cell].traits.outside.is_some() {
                // The outside may write it again before the next cycle, or leave it as it is.
                let given = self.terms.abstract_value(base.known, original);
                if given.range.includes(&value.range) {
                    continue;
                }
                value = value.join(given);
            }
            if cells[cell].repr != Repr::Bool
                && self.matters(cell)
                && self.recurrences[cell.index()] != Recurrence::Stepped
            {
                let seen =
                    self.terms.get(&start, cell).map_or(Recurrence::None, |old| self.terms.recurrence(last, old));
                self.recurrences[cell.index()] = self.recurrences[cell.index()].max(seen);
            }
            if self.recurrences[cell.index()] == Recurrence::Stepped {
                // What a loop steps without a known limit is a counter, once the next cycle goes on from there.
                let counting = |cause| BoundOrigin::new(cause, Source::Cell(cell.0));
                value = value.map_origins(|it| {
                    if [Cause::LoopCounter, Cause::Widened].map(counting).contains(&it) {
                        counting(Cause::Counter)
                    } else {
                        it
                    }
                });
            }
            values.push((cell, value));
        }
        self.spend(values.len());
        let gaps = self.gaps(&end, |cell| cells[cell].traits.lasts && cells[cell].traits.outside.is_none());
        CycleEnd { is_first: false, key, values, gaps }
    }

    /// After a power cut, RETAIN variables keep their values while the others start anew. What the starters gave
    /// those is in the first head already.
    fn after_restart(&self, snapshot: &CycleEnd) -> Option<CycleEnd> {
        let values: Vec<_> =
            snapshot.values.iter().filter(|it| self.plan.cells[it.0].traits.retained).cloned().collect();
        (!values.is_empty()).then(|| CycleEnd {
            is_first: true,
            key: PartitionKey::new(),
            values,
            gaps: vec![None; snapshot.gaps.len()],
        })
    }

    fn base_value(&self, base: State, cell: Cell) -> Option<&AbstractValue> {
        self.terms.get(&base, cell).map(|term| self.terms.abstract_value(base.known, term))
    }

    fn value_in<'s>(&'s self, snapshot: &'s CycleEnd, base: State, cell: Cell) -> Option<&'s AbstractValue> {
        let found = snapshot.values.binary_search_by_key(&cell, |it| it.0).ok();
        found.map(|index| &snapshot.values[index].1).or_else(|| self.base_value(base, cell))
    }

    /// Makes a head hold each of these cells.
    fn hold(&self, head: &mut Head, base: State, cells: impl Iterator<Item = Cell>) {
        let is_new = |cell: &Cell| head.held.binary_search_by_key(cell, |it| it.cell).is_err();
        let new: Vec<_> = cells
            .filter(is_new)
            .filter_map(|cell| Some(Held::new(cell, self.base_value(base, cell)?.clone())))
            .collect();
        if !new.is_empty() {
            head.held.extend(new);
            head.held.sort_by_key(|it| it.cell);
        }
    }

    fn cycle_head(&self) -> WideningPoint {
        let patience = if self.effort.is_thorough { self.plan.limits.refinement_patience } else { 0 };
        WideningPoint { points: 0..0, is_counted: false, patience, is_hurried: false }
    }

    /// Makes the head of the state's partition cover it. A head that grows is stale.
    fn widen_head(&self, heads: &mut Vec<Head>, base: State, snapshot: &CycleEnd, at_head: &WideningPoint) {
        let Some(head) = heads.iter_mut().find(|it| it.is_first == snapshot.is_first && it.key == snapshot.key) else {
            let CycleEnd { is_first, key, values, gaps } = snapshot.clone();
            let held = values.into_iter().map(|(cell, value)| Held::new(cell, value)).collect();
            return heads.push(Head {
                is_first,
                key,
                held,
                gaps,
                is_stale: true,
                log: Vec::new(),
                successors: Vec::new(),
            });
        };
        // A table that turns into a summary of its elements has changed, even if their range has not.
        let is_new_array = |&(cell, _): &(Cell, AbstractValue)| {
            self.plan.cells[cell].dimensions > 0 && head.held.binary_search_by_key(&cell, |it| it.cell).is_err()
        };
        head.is_stale |= snapshot.values.iter().any(is_new_array);
        self.hold(head, base, snapshot.values.iter().map(|it| it.0));
        head.is_stale |= Self::grow_gaps(&mut head.gaps, &snapshot.gaps);
        for held in &mut head.held {
            let Some(next) = self.value_in(snapshot, base, held.cell) else { continue };
            if !self.matters(held.cell) {
                held.value = held.value.join(next);
            } else if self.grow(held, next, self.recurrences[held.cell.index()], at_head) {
                head.is_stale = true;
                self.expect_reset(held, base);
            }
        }
    }

    /// A counter that runs up to a limit, and whose start is also stored in it, will be back there. Saves a pass.
    fn expect_reset(&self, held: &mut Held, base: State) {
        let is_stored =
            |start: &&AbstractValue| self.plan.pre_analysis.of(held.cell).constants.as_ref() == Some(&start.range);
        let wraps_around = held.is_widened && held.value.high.cause() == Cause::Own && !self.effort.is_thorough;
        if let Some(start) = self.base_value(base, held.cell).filter(|it| wraps_around && is_stored(it)) {
            held.value = held.value.join(start);
        }
    }

    /// Cuts long chains short, such as the steps of a large chart, which would become active one pass at a time.
    fn saturate(&mut self, head: &mut Head, base: State, saturation: Saturation) {
        let plan = self.plan;
        let stored = plan
            .cells
            .iter()
            .filter(|(cell, info)| info.is_mutable() && info.traits.lasts && plan.pre_analysis.of(*cell).is_stored());
        self.hold(head, base, stored.map(|it| it.0));
        for held in &mut head.held {
            let (uses, repr) = (plan.pre_analysis.of(held.cell), plan.cells[held.cell].repr);
            let more = match &uses.constants {
                _ if saturation == Saturation::Anything || (repr == Repr::Bool && uses.is_computed()) => {
                    Range::all(repr)
                }
                Some(constants) if Range::all(repr).includes(constants) => constants.clone(),
                _ => continue,
            };
            held.value = held.value.join(&AbstractValue::new(more, Cause::Widened));
        }
    }

    fn joined(&self, heads: &[Head], base: State, is_wanted: impl Fn(Cell) -> bool) -> Vec<Option<AbstractValue>> {
        let value = |head: &Head, cell| match head.held.binary_search_by_key(&cell, |it| it.cell) {
            Ok(index) => Some(head.held[index].value.clone()),
            Err(_) => self.base_value(base, cell).cloned(),
        };
        let of_cell = |cell| heads.iter().filter_map(|it| value(it, cell)).reduce(|a, b| a.join(&b));
        self.plan.cells.iter().map(|(cell, _)| if is_wanted(cell) { of_cell(cell) } else { None }).collect()
    }
}
