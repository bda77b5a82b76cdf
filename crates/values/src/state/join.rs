//! Joins states, and remembers enough to take a join apart again once a later test shows which path was taken.

use scanproof_model::Repr;
use smallvec::SmallVec;

use super::term::{AbstractValueId, Merge, UNEVALUATED};
use super::{Known, Shape, State, Term, Terms};
use crate::domain::{AbstractValue, Cause, Interval, Source};

impl Terms {
    /// Joins neighbours first, so that many paths that each change little cost little.
    pub fn join_all(&mut self, states: &[State]) -> Option<State> {
        match states {
            [] => None,
            [only] => Some(*only),
            _ => {
                let (left, right) = states.split_at(states.len() / 2);
                let (left, right) = (self.join_all(left)?, self.join_all(right)?);
                Some(self.join(left, right))
            }
        }
    }

    pub fn join(&mut self, mut left: State, mut right: State) -> State {
        let merge = self.merges.len() as u32;
        let mut changes = SmallVec::<[(u32, u32, u32); 16]>::new();
        self.tries.diff(left.cells, right.cells, &mut |cell, a, b| changes.push((cell, a, b)));
        let first = self.nodes.len();
        for (_, held, other) in &mut changes {
            let inputs = Term::of(*held).zip(Term::of(*other));
            *held = inputs.map_or(0, |(a, b)| self.either(merge, [a, b], [&mut left.known, &mut right.known]).0);
        }
        let cells = self.tries.set_all(left.cells, changes.iter().map(|&(cell, term, _)| (cell, term)));
        let start = self.forgotten.len();
        let known = self.common(left.known, right.known);
        if self.nodes.len() == first {
            self.forgotten.truncate(start);
        } else {
            let selector = self.forgotten[start..].iter().find(|(_, ids)| self.are_disjoint(*ids)).map(|it| it.0);
            let side = self.atom(Repr::Bool, AbstractValue::new(Interval { low: 0, high: 1 }.into(), Cause::Own));
            let forgotten = start..self.forgotten.len();
            self.merges.push(Merge {
                first: Term::new(first),
                side,
                selector,
                known: [left.known, right.known],
                forgotten,
            });
        }
        State { cells, known }
    }

    fn either(&mut self, merge: u32, inputs: [Term; 2], [left, right]: [&mut Known; 2]) -> Term {
        let (a, b) = (self.current_id(left, inputs[0]), self.current_id(right, inputs[1]));
        let joined = self.abstract_values[a.index()].join(&self.abstract_values[b.index()]);
        // A computed term may lead back to an earlier merge, whose knowledge does not hold on the other path.
        let is_plain = matches!(self.shape(inputs[0]), Shape::Atom | Shape::Constant);
        if is_plain && joined.range.is_constant() && a == self.nodes[inputs[0].index()].abstract_value {
            return inputs[0];
        }
        let repr = super::wider(self.repr(inputs[0]), self.repr(inputs[1]));
        let abstract_value = self.keep(joined);
        self.push(Shape::Either { merge, inputs }, repr, abstract_value, Source::None)
    }

    fn are_disjoint(&self, ids: [AbstractValueId; 2]) -> bool {
        let [a, b] = ids.map(|id| &self.abstract_values[id.index()].range);
        !ids.contains(&UNEVALUATED) && a.int().is_some() && a.meet(b).is_empty()
    }

    /// What either of two paths knows. Their differences are left at the end of `forgotten`.
    fn common(&mut self, left: Known, right: Known) -> Known {
        let Self { tries, forgotten, abstract_values, nodes, .. } = self;
        let start = forgotten.len();
        tries.diff(left.0, right.0, &mut |term, a, b| {
            forgotten.push((Term(term), [AbstractValueId(a), AbstractValueId(b)]))
        });
        let joined = forgotten[start..].iter().filter(|(_, [a, _])| *a != UNEVALUATED).map(|&(term, [a, b])| {
            if b == UNEVALUATED {
                return (term.0, 0);
            }
            let (own, both) =
                (nodes[term.index()].abstract_value, abstract_values[a.index()].join(&abstract_values[b.index()]));
            if own != UNEVALUATED && both.range.includes(&abstract_values[own.index()].range) {
                return (term.0, 0);
            }
            abstract_values.push(both);
            (term.0, abstract_values.len() as u32 - 1)
        });
        Known(tries.set_all(left.0, joined))
    }

    /// What holds if either of two extensions of `before` does. Frees the maps made since the arena had `length`.
    pub(super) fn disjunction(&mut self, before: Known, [left, right]: [Known; 2], length: usize) -> Known {
        let Self { tries, abstract_values, .. } = self;
        let mut shared = SmallVec::<[(u32, u32); 8]>::new();
        tries.diff(before.0, left.0, &mut |term, old, a| {
            let b = tries.get(right.0, term);
            if b != old {
                abstract_values.push(abstract_values[a as usize].join(&abstract_values[b as usize]));
                shared.push((term, abstract_values.len() as u32 - 1));
            }
        });
        tries.truncate(length);
        tries.begin_exclusive();
        Known(tries.set_all(before.0, shared.into_iter()))
    }

    /// Which path led to a merge, if that has become known. What that path knew is then known again.
    pub(super) fn taken_side(&mut self, known: &mut Known, merge: u32) -> Option<usize> {
        let &Merge { side, selector, known: sides, .. } = &self.merges[merge as usize];
        if let Some(side) = self.abstract_value(*known, side).range.as_integer() {
            return Some(side as usize);
        }
        let selector = selector?;
        let now = self.known_id(*known, selector);
        let side = sides.iter().position(|&then| self.are_disjoint([now, self.known_id(then, selector)]))? ^ 1;
        *known = self.on_side(*known, merge, side)?;
        Some(side)
    }

    /// Works out the values that met at a merge, so that they outlast a join that forgets the path.
    pub(super) fn settle(&mut self, known: &mut Known, merge: u32) {
        let &Merge { first, side, .. } = &self.merges[merge as usize];
        for term in (first.0..side.0).take(self.limits.settled_terms) {
            self.current_id(known, Term(term));
        }
    }

    /// Assumes paths through the merges on which `new` is just `old`. `None` if none is found.
    pub fn assume_same(&mut self, known: Known, new: Term, old: Term) -> Option<Known> {
        let mut fuel = self.limits.merges_searched;
        self.keeping(known, new, old, &mut fuel)
    }

    fn keeping(&mut self, known: Known, new: Term, old: Term, fuel: &mut u32) -> Option<Known> {
        if new == old {
            return Some(known);
        }
        let Shape::Either { merge, inputs } = self.shape(new) else { return None };
        *fuel = fuel.checked_sub(1).filter(|_| new > old)?;
        let value = self.abstract_value(known, new).clone();
        (0..2).find_map(|side| {
            let known = self.keeping(known, inputs[side], old, fuel)?;
            let known = self.on_side(known, merge, side)?;
            self.restrict(known, inputs[side], &value)
        })
    }

    /// Assumes that one path led to a merge.
    pub(super) fn on_side(&mut self, mut known: Known, merge: u32, side: usize) -> Option<Known> {
        let Merge { side: flag, forgotten, .. } = &self.merges[merge as usize];
        let (flag, forgotten) = (*flag, forgotten.clone());
        if let Some(taken) = self.abstract_value(known, flag).range.as_integer() {
            return (taken == side as i128).then_some(known);
        }
        self.learn(&mut known, flag, AbstractValue::new(Interval::point(side as i128).into(), Cause::Own));
        for index in forgotten {
            let (term, ids) = self.forgotten[index];
            if ids[side] != UNEVALUATED {
                let both = self.abstract_values[ids[side].index()].meet(self.abstract_value(known, term));
                if both.range.is_empty() {
                    return None;
                }
                self.learn(&mut known, term, both);
            }
        }
        Some(known)
    }
}
