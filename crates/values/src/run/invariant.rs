//! What a candidate invariant holds of one cell, and how that is widened.
//!
//! Widening jumps to the next *threshold*, a value at which a test or clamp in the code could stop the cell
//! (Blanchet et al., "A static analyzer for large safety-critical software", 2003). For
//! `IF n < 10 THEN n := n + 1; END_IF` it tries 9 and 10 before the end of the type.

use std::ops::Range as Span;

use scanproof_ir::{Comparison, Operand};
use smallvec::SmallVec;

use super::Run;
use crate::domain::{AbstractValue, BoundOrigin, Cause, Range, Source, Threshold};
use crate::plan::ThresholdSource;
use crate::state::{Cell, EXACT, Recurrence, State};

#[derive(Clone)]
pub(super) struct Held {
    pub cell: Cell,
    pub value: AbstractValue,
    pub growths: u32,
    pub is_widened: bool,
    /// How often the low and the high end have moved.
    moves: [u32; 2],
    /// The origins of the two ends before any threshold lent them its own.
    pace: Option<[BoundOrigin; 2]>,
}

impl Held {
    pub fn new(cell: Cell, value: AbstractValue) -> Self {
        Self { cell, value, growths: 0, is_widened: false, moves: [0; 2], pace: None }
    }
}

/// Where a value grows.
pub(super) struct WideningPoint {
    /// Empty for the scan cycle.
    pub points: Span<u32>,
    /// It is a FOR loop, whose rounds have a limit even where that is not known.
    pub is_counted: bool,
    /// How many growths are joined exactly.
    pub patience: u32,
    /// The search has gone on for too long to spare any value.
    pub is_hurried: bool,
}

/// The difference within each of the plan's pairs, where it is tracked.
pub(super) type Gaps = Vec<Option<AbstractValue>>;

impl Run<'_, '_> {
    /// Makes `held` cover `next`. False if it did already, for reasons that were as good.
    pub(super) fn grow(
        &self,
        held: &mut Held,
        next: &AbstractValue,
        recurrence: Recurrence,
        at_head: &WideningPoint,
    ) -> bool {
        if held.value.range.includes(&next.range) {
            let explained = held.value.join(next).with_range(held.value.range.clone());
            let differs = |end: usize| {
                explained.causes()[end] != held.value.causes()[end] && held.value.causes()[end] > Cause::Initial
            };
            let is_news = differs(0) || differs(1) || (differs(2) && next.range.contains_zero());
            held.value = explained;
            return is_news && self.plan.cells[held.cell].repr != scanproof_model::Repr::Bool;
        }
        held.growths += 1;
        let joined = held.value.join(next);
        if self.is_worth_widening(held, &joined.range, recurrence, at_head) {
            self.widen(held, next, recurrence, at_head);
        } else {
            held.value = joined;
        }
        true
    }

    fn is_worth_widening(&self, held: &Held, joined: &Range, recurrence: Recurrence, at_head: &WideningPoint) -> bool {
        let uses = self.plan.pre_analysis.of(held.cell);
        let (low, high) = (joined.interval().low, joined.interval().high);
        let is_state_number = uses.labels.is_some_and(|labels| labels.0.min(0) <= low && high <= labels.1);
        let is_small = || joined.int().is_some_and(|it| it.values(self.plan.limits.small_set).is_some());
        match recurrence {
            _ if at_head.is_hurried => true,
            _ if is_state_number && at_head.points.is_empty() => false,
            Recurrence::None if uses.is_computed() => held.growths > self.plan.limits.free_growths + at_head.patience,
            Recurrence::None => held.growths > self.plan.limits.free_growths && !is_small(),
            Recurrence::Computed | Recurrence::Stepped => held.growths > at_head.patience,
        }
    }

    pub(super) fn widen(&self, held: &mut Held, next: &AbstractValue, recurrence: Recurrence, at_head: &WideningPoint) {
        let cause = match recurrence {
            Recurrence::Stepped if at_head.points.is_empty() => Cause::Counter,
            Recurrence::Stepped if !at_head.is_counted => Cause::LoopCounter,
            _ => Cause::Widened,
        };
        let thresholds = self.thresholds(held, &next.range, at_head);
        let (old, new) = (held.value.range.ends(), next.range.ends());
        held.moves = [held.moves[0] + u32::from(new.0 < old.0), held.moves[1] + u32::from(new.1 > old.1)];
        let unstopped = BoundOrigin::new(cause, Source::Cell(held.cell.0));
        held.value = held.value.widen(next, self.plan.cells[held.cell].repr, &thresholds, unstopped);
        held.is_widened = true;
        // An end that has passed every threshold was not stopped by any.
        let ((low, high), (floor, ceiling)) =
            (held.value.range.ends(), Range::all(self.plan.cells[held.cell].repr).ends());
        let pace = held.pace.get_or_insert([next.low, next.high]).map(|it| it.weaker(unstopped));
        if new.0 < old.0 && low == floor && thresholds.iter().all(|it| it.value > floor) {
            held.value.low = held.value.low.stronger(pace[0]);
        }
        if new.1 > old.1 && high == ceiling && thresholds.iter().all(|it| it.value < ceiling) {
            held.value.high = held.value.high.stronger(pace[1]);
        }
    }

    fn thresholds(&self, held: &Held, next: &Range, at_head: &WideningPoint) -> SmallVec<[Threshold; 8]> {
        let mut found = SmallVec::new();
        let tries = held.growths.saturating_sub(at_head.patience);
        if tries > 3 * self.plan.limits.threshold_growths {
            return found;
        }
        let (old, new) = (held.value.range.ends(), next.ends());
        for (sign, stride) in [(-1.0, old.0 - new.0), (1.0, new.1 - old.1)].into_iter().filter(|it| it.1 > 0.0) {
            let mut side = SmallVec::<[Threshold; 8]>::new();
            for limit in self.plan.pre_analysis.threshold_sources(held.cell, &at_head.points) {
                // A limit of another cell that ends just where this value did is a copy of it, and stops nothing.
                let bound = self.bound_of(limit, sign).filter(|it| {
                    matches!(limit.operand, Operand::Const(_))
                        || limit.cell == held.cell
                        || it.value != if sign > 0.0 { old.1 } else { old.0 }
                });
                side.extend(
                    bound.into_iter().flat_map(|bound| self.stops_at(held.cell, (limit, bound), sign, stride, at_head)),
                );
            }
            if let Some((low, high)) = self.plan.pre_analysis.of(held.cell).labels {
                let last = if sign > 0.0 { high } else { low } as f64;
                side.extend([last, last + sign * stride].map(|value| Threshold { value, origin: Cause::Own.into() }));
            }
            // A move against the direction of counting is a reset, and is over at once.
            let (end, reached) = if sign > 0.0 { (1, new.1) } else { (0, new.0) };
            let is_stored = self
                .plan
                .pre_analysis
                .of(held.cell)
                .constants
                .as_ref()
                .map(Range::ends)
                .is_some_and(|it| [it.0, it.1][end] == reached);
            if is_stored || (held.moves[1 - end] > 0 && held.moves[end] == 0) {
                side.push(Threshold { value: reached, origin: Cause::Own.into() });
            }
            if tries > self.plan.limits.threshold_growths {
                let outermost = side.iter().map(|it| sign * it.value).fold(f64::NEG_INFINITY, f64::max);
                side.retain(|it| sign * it.value >= outermost - stride);
            }
            found.extend(side);
        }
        found
    }

    /// The end of a limit's latest value that a value moving in the direction of `sign` meets last.
    fn bound_of(&self, limit: &ThresholdSource, sign: f64) -> Option<Threshold> {
        let frame = self.plan.frame(limit.frame);
        match limit.operand {
            Operand::Const(id) => {
                let constant =
                    self.terms.abstract_value(Default::default(), self.constants[frame.id.index()][id.index()]);
                Some(Threshold { value: constant.range.ends().0, origin: constant.low })
            }
            Operand::Temp(temp) => {
                self.threshold_ends.get(&(frame.first_temp + temp.0)).map(|ends| ends[usize::from(sign > 0.0)])
            }
        }
    }

    /// Where a value that moves by `stride` in the direction of `sign` may stop because of a limit: on the last value
    /// that passes the test, or one further, or a whole stride further.
    fn stops_at(
        &self,
        cell: Cell,
        (limit, bound): (&ThresholdSource, Threshold),
        sign: f64,
        stride: f64,
        at_head: &WideningPoint,
    ) -> SmallVec<[Threshold; 4]> {
        let repr = self.plan.cells[cell].repr;
        let unit = if let scanproof_model::Repr::Real(_) = repr { 0.0 } else { sign };
        let comparison = limit.comparison.map(|it| if sign > 0.0 { it } else { it.swapped() });
        let edge = bound.value - limit.offset;
        let is_exit = at_head.points.contains(&limit.point);
        let values: SmallVec<[f64; 4]> = match comparison {
            None if limit.offset != 0.0 && sign < 0.0 => SmallVec::from_slice(&[0.0, -edge]),
            None => SmallVec::from_slice(&[edge]),
            Some(Comparison::Eq | Comparison::Ne) => SmallVec::from_slice(&[edge - sign * stride, edge]),
            Some(comparison) => {
                let last = if matches!(comparison, Comparison::Le | Comparison::Gt) { edge } else { edge - unit };
                SmallVec::from_slice(&[last, last + unit, last + sign * stride])
            }
        };
        // A comparison with an input that may be anything does not show that the program stops a counter.
        let all = Range::all(repr).ends();
        let shows_stop =
            is_exit || !matches!(comparison, Some(Comparison::Lt | Comparison::Le | Comparison::Gt | Comparison::Ge));
        let origin = bound.origin.or_at(Source::Point(limit.point));
        let inside = values.into_iter().filter(|&it| shows_stop || (all.0 < it && it < all.1));
        inside.map(|value| Threshold { value, origin }).collect()
    }

    /// `accepts` the cells whose differences mean something at the head.
    pub(super) fn gaps(&self, state: &State, accepts: impl Fn(Cell) -> bool) -> Gaps {
        let pairs = if self.effort.is_thorough { &self.plan.pre_analysis.pairs[..] } else { &[] };
        let gap = |&[a, b]: &[Cell; 2]| {
            let (a, b) = self.terms.get(state, a).zip(self.terms.get(state, b)).filter(|_| accepts(a) && accepts(b))?;
            Some(self.terms.distance(state.known, a, b, self.plan.limits.gap_terms))
                .filter(|it| it.range.int().is_some())
        };
        pairs.iter().map(gap).collect()
    }

    /// A gap that grows keeps only which of the two leads.
    pub(super) fn grow_gaps(gaps: &mut Gaps, next: &Gaps) -> bool {
        let signs = [-1.0, 0.0, 1.0].map(|value| Threshold { value, origin: Cause::Own.into() });
        let mut has_grown = false;
        for (gap, next) in gaps.iter_mut().zip(next) {
            if let Some(held) =
                gap.as_ref().filter(|held| !next.as_ref().is_some_and(|it| held.range.includes(&it.range)))
            {
                *gap = next.as_ref().map(|next| held.widen(next, EXACT, &signs, Cause::Widened.into()));
                has_grown = true;
            }
        }
        has_grown
    }

    pub(super) fn assume_gaps(&mut self, state: &mut State, gaps: &Gaps) {
        for (pair, gap) in self.plan.pre_analysis.pairs.iter().zip(gaps) {
            if let ([Some(a), Some(b)], Some(gap)) = (pair.map(|cell| self.terms.get(state, cell)), gap) {
                self.spend(8);
                state.known = self.terms.relate(state.known, [a, b], gap).unwrap_or(state.known);
            }
        }
    }
}
