//! Difference bounds. Comparisons record them, and the rest is derived when it is asked for, by following how two
//! terms were computed. Only terms that meet in the code are ever related, so no matrix is kept.

use scanproof_ir::Operator;
use scanproof_model::Repr;
use smallvec::SmallVec;

use super::term::{Relation, UNEVALUATED};
use super::{EXACT, Known, Shape, Term, Terms};
use crate::domain::{AbstractValue, Cause, Interval, Range, Real};

/// How a variable's new value depends on its old one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Recurrence {
    /// It is kept or replaced.
    #[default]
    None,
    Computed,
    /// Something is added to it, or it is an integer and multiplied by a constant.
    Stepped,
}

fn exact(operator: Operator, a: &AbstractValue, b: &AbstractValue) -> AbstractValue {
    AbstractValue::apply(operator, &[a, b], EXACT)
}

fn negated(abstract_value: &AbstractValue) -> AbstractValue {
    AbstractValue::apply(Operator::Neg, &[abstract_value], EXACT)
}

fn literal(value: i128) -> AbstractValue {
    AbstractValue::new(Interval::point(value).into(), Cause::Own)
}

fn at_most(abstract_value: &AbstractValue, offset: i128) -> AbstractValue {
    abstract_value.with_range(
        Interval::ALL
            .meet(Interval::at_most(abstract_value.range.interval().high + offset))
            .unwrap_or(Interval::ALL)
            .into(),
    )
}

fn both(a: Option<AbstractValue>, b: Option<AbstractValue>) -> Option<AbstractValue> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.meet(&b)),
        (a, b) => a.or(b),
    }
}

/// What of a term's range is in question.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Correlation {
    OfZero,
    /// A product or quotient of reals counts too, since its sign and size are as uncertain.
    OfBounds,
}

impl Terms {
    /// An integer as a term plus a constant.
    pub(super) fn without_offset(&self, known: Known, mut term: Term) -> (Term, i128) {
        let mut offset = 0;
        for _ in 0..self.limits.offsets {
            let Shape::Apply(operator @ (Operator::Add | Operator::Sub), a, b) = self.shape(term) else { break };
            let constant = |it| self.abstract_value(known, it).range.as_integer();
            (term, offset) = match (operator, constant(b)) {
                (Operator::Add, Some(value)) => (a, offset + value),
                (_, Some(value)) => (a, offset - value),
                (Operator::Add, None) if let Some(value) = constant(a) => (b, offset + value),
                _ => break,
            };
        }
        (term, offset)
    }

    pub(super) fn note(&mut self, relation: Relation) {
        if !self.relations.iter().rev().take(self.limits.recent_relations).any(|it| it.term == relation.term) {
            self.nodes[relation.left.index()].related = true;
            self.nodes[relation.right.index()].related = true;
            self.relations.push(relation);
        }
    }

    /// The recent relations of an integer by one operator, of which the path knows something.
    fn relations_of(&self, known: Known, term: Term, operator: Operator) -> impl Iterator<Item = &Relation> {
        let recent = self.relations.iter().rev().take(self.limits.recent_relations);
        recent.filter(move |it| {
            (it.left == term || it.right == term)
                && matches!(self.shape(it.term), Shape::Apply(own, ..) if own == operator)
                && self.repr(it.term) == EXACT
                && self.known_id(known, it.term) != UNEVALUATED
        })
    }

    /// The terms that this one was compared with on the path, each with how far this one leads it.
    pub(super) fn partners(&self, known: Known, term: Term) -> SmallVec<[(Term, AbstractValue); 1]> {
        let partner = |it: &Relation| match self.abstract_value(known, it.term) {
            lead if it.left == term => (it.right, lead.clone()),
            lag => (it.left, negated(lag)),
        };
        self.relations_of(known, term, Operator::Sub).map(partner).collect()
    }

    /// The terms whose sum with this one was tested on the path, each with that sum.
    pub(super) fn fellow_summands(&self, known: Known, term: Term) -> SmallVec<[(Term, Term); 2]> {
        self.relations_of(known, term, Operator::Add)
            .map(|it| (if it.left == term { it.right } else { it.left }, it.term))
            .collect()
    }

    /// What is known of the integer `a - b` beyond the ranges of the two, visiting at most `fuel` terms.
    pub fn difference(&self, known: Known, a: Term, b: Term, fuel: u32) -> Option<AbstractValue> {
        Search { terms: self, fuel, chains: 2 }.related(known, a, b)
    }

    /// All that is known of the integer `a - b`.
    pub fn distance(&self, known: Known, a: Term, b: Term, fuel: u32) -> AbstractValue {
        Search { terms: self, fuel, chains: 2 }.difference(known, a, b)
    }

    /// What is known of the integer `a + b`, where one of them was computed by subtracting the other.
    pub(super) fn sum(&self, known: Known, a: Term, b: Term) -> Option<AbstractValue> {
        let mut search = Search { terms: self, fuel: self.relation_fuel, chains: 1 };
        both(search.sum(known, a, b), search.sum(known, b, a))
    }

    /// The real `a - b`, as far as the two were compared with each other or with a third.
    pub(super) fn real_difference(&self, known: Known, a: Term, b: Term, repr: Repr) -> Option<AbstractValue> {
        let recorded = |a, b, repr| {
            let of = |x, y| {
                self.find(Shape::Apply(Operator::Sub, x, y), repr).filter(|&it| self.known_id(known, it) != UNEVALUATED)
            };
            let mirrored =
                of(b, a).map(|it| AbstractValue::apply(Operator::Neg, &[self.abstract_value(known, it)], repr));
            both(of(a, b).map(|it| self.abstract_value(known, it).clone()), mirrored)
        };
        let through = |relation: &Relation| {
            let third =
                [(relation.left, relation.right), (relation.right, relation.left)].into_iter().find(|it| it.0 == a)?.1;
            let legs = [recorded(a, third, repr)?.range.real()?, recorded(third, b, repr)?.range.real()?];
            let least = if legs.iter().all(|it| it.contains(0.0)) { 0.0 } else { 0.0_f64.next_up() };
            let signed = match legs {
                [x, y] if x.low >= 0.0 && y.low >= 0.0 => Real::new(0.0, f64::INFINITY, least, true),
                [x, y] if x.high <= 0.0 && y.high <= 0.0 => Real::new(f64::NEG_INFINITY, 0.0, least, true),
                _ => return None,
            };
            // A NaN in the middle fails both comparisons whatever the other two are.
            Some(match self.abstract_value(known, third).range.real()?.nan {
                false => AbstractValue::new(signed.into(), Cause::Own),
                true => AbstractValue::new(Range::all(repr), if least > 0.0 { Cause::Wrapped } else { Cause::Own }),
            })
        };
        let chained = self.relations.iter().rev().take(self.limits.recent_relations).find_map(through);
        let zero = chained.as_ref().map_or(Cause::Own.into(), |it| it.zero);
        both(recorded(a, b, repr), chained).map(|it| AbstractValue { zero, ..it })
    }

    /// Whether the term is or holds a difference, or a sum of reals, whose two sides depend on one value.
    pub fn is_correlated(&self, term: Term, correlation: Correlation) -> bool {
        let parts = |term| {
            let mut parts = SmallVec::<[Term; 16]>::from_slice(&[term]);
            for index in 0..self.limits.correlated_terms {
                match parts.get(index).map(|&it| self.shape(it)) {
                    Some(Shape::Apply(_, a, b)) => parts.extend([a, b].into_iter().take(1 + usize::from(a != b))),
                    Some(Shape::Wrap(inner)) => parts.push(inner),
                    _ => {}
                }
            }
            parts
        };
        let is_shared = |a, b| {
            let others = parts(b);
            let varies =
                |it: &Term| !self.abstract_values[self.nodes[it.index()].abstract_value.index()].range.is_constant();
            a != b && parts(a).iter().any(|it| varies(it) && others.contains(it))
        };
        parts(term).into_iter().any(|part| match self.shape(part) {
            Shape::Apply(Operator::Sub, a, b) => is_shared(a, b),
            Shape::Apply(Operator::Add, a, b) => self.repr(part) != EXACT && is_shared(a, b),
            Shape::Apply(Operator::Mul | Operator::Div, a, b) => {
                correlation == Correlation::OfBounds && self.repr(part) != EXACT && is_shared(a, b)
            }
            _ => false,
        })
    }

    pub fn recurrence(&self, new: Term, old: Term) -> Recurrence {
        let (mut found, mut fuel) = (Recurrence::None, self.limits.recurrence_terms);
        let mut pending = SmallVec::<[_; 16]>::from_slice(&[(new, Recurrence::None)]);
        while let Some((term, way)) = pending.pop() {
            if term == old {
                found = found.max(way);
            } else if term > old {
                let adds = if way == Recurrence::Computed { way } else { Recurrence::Stepped };
                match self.shape(term) {
                    Shape::Apply(Operator::Add, a, b) => pending.extend([(a, adds), (b, adds)]),
                    Shape::Apply(Operator::Mul, a, b)
                        if self.repr(term) == EXACT && self.shape(b) == Shape::Constant =>
                    {
                        pending.push((a, adds))
                    }
                    Shape::Apply(Operator::Sub, a, b) => pending.extend([(a, adds), (b, Recurrence::Computed)]),
                    Shape::Apply(Operator::Min | Operator::Max, a, b)
                    | Shape::Either { inputs: [a, b], .. }
                    | Shape::Update { array: a, value: b, .. } => pending.extend([(a, way), (b, way)]),
                    Shape::Apply(_, a, b) if a == b => pending.push((a, Recurrence::Computed)),
                    Shape::Apply(_, a, b) => pending.extend([(a, Recurrence::Computed), (b, Recurrence::Computed)]),
                    Shape::Wrap(inner) | Shape::Looped(inner) | Shape::Element { array: inner, .. } => {
                        pending.push((inner, way))
                    }
                    Shape::Stepped { start, .. } => pending.push((start, adds)),
                    _ => {}
                }
            }
            fuel -= 1;
            if found == Recurrence::Stepped || fuel == 0 {
                break;
            }
        }
        found
    }
}

struct Search<'a> {
    terms: &'a Terms,
    fuel: u32,
    /// How many more comparisons may be chained.
    chains: u32,
}

impl Search<'_> {
    fn difference(&mut self, known: Known, a: Term, b: Term) -> AbstractValue {
        if a == b {
            return literal(0);
        }
        self.terms.work.update(|it| it + 2);
        let plain = exact(Operator::Sub, self.terms.abstract_value(known, a), self.terms.abstract_value(known, b));
        let related = if plain.range.is_constant() { None } else { self.related(known, a, b) };
        match related {
            Some(related) if plain.range.includes(&related.range) => related,
            Some(related) => plain.meet(&related),
            None => plain,
        }
    }

    fn related(&mut self, known: Known, a: Term, b: Term) -> Option<AbstractValue> {
        let ((a, raised), (b, lowered)) = (self.terms.without_offset(known, a), self.terms.without_offset(known, b));
        if a == b {
            return Some(literal(raised - lowered));
        }
        let mut found = both(self.recorded(known, a, b), self.recorded(known, b, a).map(|it| negated(&it)));
        let clamps = |outer, inner| matches!(self.terms.shape(outer), Shape::Apply(Operator::Min | Operator::Max, x, y) if x == inner || y == inner);
        if self.fuel > 0 || clamps(a, b) || clamps(b, a) {
            self.fuel = self.fuel.saturating_sub(1);
            let mut expand =
                |left| if left { self.expand(known, a, b) } else { self.expand(known, b, a).map(|it| negated(&it)) };
            found = both(found, expand(a > b).or_else(|| expand(a < b)));
            found = both(found, self.chained(known, a, b));
        }
        found.map(|it| if raised == lowered { it } else { exact(Operator::Add, &it, &literal(raised - lowered)) })
    }

    fn recorded(&self, known: Known, a: Term, b: Term) -> Option<AbstractValue> {
        let nodes = &self.terms.nodes;
        if !(nodes[a.index()].related && nodes[b.index()].related) {
            return None;
        }
        let difference = self.terms.find(Shape::Apply(Operator::Sub, a, b), EXACT)?;
        (self.terms.known_id(known, difference) != UNEVALUATED)
            .then(|| self.terms.abstract_value(known, difference).clone())
    }

    /// `a - b` as `(a - c) + (c - b)`.
    fn chained(&mut self, known: Known, a: Term, b: Term) -> Option<AbstractValue> {
        if self.chains == 0 || !self.terms.nodes[a.index()].related {
            return None;
        }
        self.chains -= 1;
        let mut found = None;
        for (partner, lead) in self.terms.partners(known, a).into_iter().filter(|&(partner, _)| partner != b) {
            found = both(found, self.related(known, partner, b).map(|rest| exact(Operator::Add, &lead, &rest)));
        }
        self.chains += 1;
        found
    }

    /// `a - b` by how `a` was computed.
    fn expand(&mut self, known: Known, a: Term, b: Term) -> Option<AbstractValue> {
        let terms = self.terms;
        let of = |term| terms.abstract_value(known, term);
        let is_at_least = |term, low| of(term).range.interval().low >= low;
        Some(match terms.shape(a) {
            Shape::Apply(Operator::Add, x, y) => {
                let first = exact(Operator::Add, &self.difference(known, x, b), of(y));
                match self.related(known, y, b) {
                    Some(second) => first.meet(&exact(Operator::Add, &second, of(x))),
                    None => first,
                }
            }
            Shape::Apply(Operator::Sub, x, y) => exact(Operator::Sub, &self.difference(known, x, b), of(y)),
            Shape::Apply(operator @ (Operator::Min | Operator::Max), x, y) => {
                exact(operator, &self.difference(known, x, b), &self.difference(known, y, b))
            }
            Shape::Apply(Operator::Mod, _, y) if is_at_least(y, 1) => at_most(&self.difference(known, y, b), -1),
            Shape::Apply(Operator::Div | Operator::ShiftRight, x, y) if is_at_least(x, 0) && is_at_least(y, 1) => {
                at_most(&self.difference(known, x, b), 0)
            }
            Shape::Wrap(inner) if of(inner).range.int().is_some() && of(inner).range.fits(terms.repr(a)) => {
                self.difference(known, inner, b)
            }
            Shape::Either { merge, inputs } => self.across(known, merge, inputs, b),
            Shape::Stepped { start, stride, rounds } => {
                let (origin, pace) = match terms.shape(b) {
                    Shape::Stepped { start, stride: other, rounds: same } if same == rounds => {
                        (start, exact(Operator::Sub, of(stride), of(other)))
                    }
                    _ => (b, of(stride).clone()),
                };
                exact(Operator::Add, &self.difference(known, start, origin), &pace.repeated(of(rounds), EXACT))
            }
            _ => return None,
        })
    }

    /// The difference on each path into a merge.
    fn across(&mut self, known: Known, merge: u32, inputs: [Term; 2], b: Term) -> AbstractValue {
        let terms = self.terms;
        let others = match terms.shape(b) {
            Shape::Either { merge: same, inputs } if same == merge => inputs,
            _ => [b; 2],
        };
        let merge = &terms.merges[merge as usize];
        let mut on = |side: usize| self.difference(merge.known[side], inputs[side], others[side]);
        match terms.abstract_value(known, merge.side).range.as_integer() {
            Some(side) => on(side as usize),
            None => on(0).join(&on(1)),
        }
    }

    /// `a + b` by how `b` was computed or bounded.
    fn sum(&mut self, known: Known, a: Term, b: Term) -> Option<AbstractValue> {
        let terms = self.terms;
        let (b, offset) = terms.without_offset(known, b);
        let is_at_least = |term, low| terms.abstract_value(known, term).range.interval().low >= low;
        self.fuel = self.fuel.checked_sub(1)?;
        let added =
            [(a, b), (b, a)].into_iter().find_map(|(x, y)| terms.find(Shape::Apply(Operator::Add, x, y), EXACT));
        let recorded = added
            .filter(|&it| terms.known_id(known, it) != UNEVALUATED)
            .map(|it| terms.abstract_value(known, it).clone());
        let mut found = match terms.shape(b) {
            Shape::Apply(Operator::Sub, x, y) => {
                self.related(known, a, y).map(|it| exact(Operator::Add, terms.abstract_value(known, x), &it))
            }
            Shape::Apply(Operator::Div | Operator::ShiftRight, x, y) if is_at_least(x, 0) && is_at_least(y, 1) => {
                self.sum(known, a, x).map(|it| at_most(&it, 0))
            }
            _ => None,
        };
        found = both(found, recorded);
        if self.chains > 0 {
            self.chains -= 1;
            for (partner, lead) in terms.partners(known, b) {
                found = both(found, self.sum(known, a, partner).map(|rest| exact(Operator::Add, &lead, &rest)));
            }
            self.chains += 1;
        }
        found.map(|it| exact(Operator::Add, &it, &literal(offset)))
    }
}
