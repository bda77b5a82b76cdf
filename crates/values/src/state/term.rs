//! The arenas of terms and their ranges.

use std::ops::Range as Span;

use rustc_hash::FxHashMap;
use scanproof_base::{IntType, define_id};
use scanproof_ir::Operator;
use scanproof_model::Repr;

use super::trie::Tries;
use super::{Cell, Known};
use crate::Limits;
use crate::domain::{AbstractValue, Cause, Interval, Range, Source};

define_id! {
    /// Operands are older than the terms that use them. 0 is no term.
    Term
}

define_id! {
    /// Later values have higher ids.
    AbstractValueId
}

/// Exact integer arithmetic is the same in every format, so its terms all have this one.
pub(crate) const EXACT: Repr = Repr::Int(IntType::signed(64));

/// Of a term that has a range only on the paths that computed it.
pub(super) const UNEVALUATED: AbstractValueId = AbstractValueId(0);

impl Term {
    #[inline]
    pub(super) fn of(raw: u32) -> Option<Self> {
        (raw != 0).then_some(Self(raw))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// A value with no known relation to any other.
    Atom,
    Constant,
    /// A unary operator has its operand twice. Integer arithmetic is exact.
    Apply(Operator, Term, Term),
    /// An exact integer cut to the term's format.
    Wrap(Term),
    /// One of two values, by the path that led to a merge.
    Either {
        merge: u32,
        inputs: [Term; 2],
    },
    /// At the head of a loop: `start` plus one value of `stride` for each of the `rounds` so far.
    Stepped {
        start: Term,
        stride: Term,
        rounds: Term,
    },
    /// At the head of a loop: whatever has become of this term.
    Looped(Term),
    /// An array as it is declared. The range of an array covers all its elements.
    Table(Cell),
    Update {
        array: Term,
        index: Term,
        value: Term,
    },
    Element {
        array: Term,
        index: Term,
    },
    /// Two indexes as one.
    Pair(Term, Term),
    Address(Cell),
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub shape: Shape,
    pub repr: Repr,
    /// Holds on every path.
    pub abstract_value: AbstractValueId,
    /// One more than the point that first computed it, or 0.
    pub point: u32,
    /// Some path knows more of it. Saves most look-ups.
    pub refined: bool,
    /// It is in some [`Relation`].
    pub related: bool,
}

/// The difference or sum of two terms, of which some path knows more than their own ranges say.
#[derive(Clone, Copy)]
pub(super) struct Relation {
    pub left: Term,
    pub right: Term,
    /// `left - right` or `left + right`.
    pub term: Term,
}

/// Where two paths met.
pub(super) struct Merge {
    /// The oldest of the terms that it made. `side` is the youngest.
    pub first: Term,
    /// 0 on the first path and 1 on the second.
    pub side: Term,
    /// A term whose ranges on the two paths have nothing in common.
    pub selector: Option<Term>,
    pub known: [Known; 2],
    /// Into [`Terms::forgotten`].
    pub forgotten: Span<usize>,
}

/// The lengths of all arenas.
#[derive(Clone, Copy)]
pub(crate) struct Mark([usize; 6]);

pub(crate) struct Terms {
    pub(super) tries: Tries,
    pub(super) nodes: Vec<Node>,
    pub(super) abstract_values: Vec<AbstractValue>,
    pub(super) relations: Vec<Relation>,
    pub(super) merges: Vec<Merge>,
    /// What the two paths of a merge knew differently.
    pub(super) forgotten: Vec<(Term, [AbstractValueId; 2])>,
    /// Entries outlive a release, so each hit is checked against its node.
    shapes: FxHashMap<(Shape, Repr), Term>,
    constants: FxHashMap<(Range, Repr), Term>,
    pub(super) limits: &'static Limits,
    /// How many terms a search for a difference may visit.
    pub(super) relation_fuel: u32,
    /// Takes a comparison that fails as the opposite one that holds, which only a NaN can tell apart.
    pub overlooks_nan: bool,
    /// Counts the ranges that have been worked out, until the run charges them to its budget.
    pub work: std::cell::Cell<usize>,
    /// Counts the comparisons of reals that have been assumed.
    pub compared_reals: u32,
}

impl Terms {
    pub fn new(limits: &'static Limits, relation_fuel: u32) -> Self {
        let mut terms = Self {
            tries: Tries::default(),
            nodes: Vec::with_capacity(256),
            abstract_values: Vec::with_capacity(256),
            relations: Vec::new(),
            merges: Vec::new(),
            forgotten: Vec::new(),
            shapes: FxHashMap::default(),
            constants: FxHashMap::default(),
            limits,
            relation_fuel,
            overlooks_nan: false,
            compared_reals: 0,
            work: 0.into(),
        };
        terms.atom(Repr::Unknown, AbstractValue::new(Range::ANY, Cause::Untracked));
        terms
    }

    pub fn mark(&self) -> Mark {
        let Self { tries, nodes, abstract_values, relations, merges, forgotten, .. } = self;
        Mark([tries.len(), nodes.len(), abstract_values.len(), relations.len(), merges.len(), forgotten.len()])
    }

    /// Frees every term and state made since the mark.
    pub fn release(&mut self, Mark([tries, nodes, abstract_values, relations, merges, forgotten]): Mark) {
        self.tries.truncate(tries);
        self.nodes.truncate(nodes);
        self.abstract_values.truncate(abstract_values);
        self.relations.truncate(relations);
        self.merges.truncate(merges);
        self.forgotten.truncate(forgotten);
    }

    #[inline]
    pub fn shape(&self, term: Term) -> Shape {
        self.nodes[term.index()].shape
    }

    #[inline]
    pub fn repr(&self, term: Term) -> Repr {
        self.nodes[term.index()].repr
    }

    #[inline]
    pub(super) fn source(&self, term: Term) -> Source {
        self.nodes[term.index()].point.checked_sub(1).map_or(Source::None, Source::Point)
    }

    #[inline]
    pub(super) fn keep(&mut self, abstract_value: AbstractValue) -> AbstractValueId {
        self.abstract_values.push(abstract_value);
        *self.work.get_mut() += 1;
        AbstractValueId::new(self.abstract_values.len() - 1)
    }

    #[inline]
    pub(super) fn push(&mut self, shape: Shape, repr: Repr, abstract_value: AbstractValueId, source: Source) -> Term {
        let point = if let Source::Point(point) = source { point + 1 } else { 0 };
        self.nodes.push(Node { shape, repr, abstract_value, point, refined: false, related: false });
        Term::new(self.nodes.len() - 1)
    }

    /// A new term, equal to no other.
    #[inline]
    pub fn fresh(&mut self, shape: Shape, repr: Repr, abstract_value: AbstractValue) -> Term {
        let abstract_value = self.keep(abstract_value);
        self.push(shape, repr, abstract_value, Source::None)
    }

    #[inline]
    pub fn atom(&mut self, repr: Repr, abstract_value: AbstractValue) -> Term {
        self.fresh(Shape::Atom, repr, abstract_value)
    }

    pub fn constant(&mut self, repr: Repr, range: Range) -> Term {
        if !range.is_constant() {
            return self.atom(repr, AbstractValue::new(range, Cause::Own));
        }
        let key = (range, if let Repr::Int(_) = repr { EXACT } else { repr });
        let lives = |node: &Node| {
            (node.shape, node.repr) == (Shape::Constant, key.1)
                && self.abstract_values[node.abstract_value.index()].range == key.0
        };
        if let Some(&term) = self.constants.get(&key).filter(|it| self.nodes.get(it.index()).is_some_and(lives)) {
            return term;
        }
        let term = self.fresh(Shape::Constant, key.1, AbstractValue::new(key.0.clone(), Cause::Own));
        self.constants.insert(key, term);
        term
    }

    pub fn integer(&mut self, value: i128) -> Term {
        self.constant(EXACT, Interval::point(value).into())
    }

    pub(super) fn find(&self, shape: Shape, repr: Repr) -> Option<Term> {
        let term = *self.shapes.get(&(shape, repr))?;
        self.nodes.get(term.index()).is_some_and(|node| node.shape == shape && node.repr == repr).then_some(term)
    }

    /// The one term of this shape.
    #[inline]
    pub fn intern(&mut self, shape: Shape, repr: Repr, source: Source) -> Term {
        let next = Term::new(self.nodes.len());
        let entry = self.shapes.entry((shape, repr)).or_insert(next);
        if self.nodes.get(entry.index()).is_some_and(|node| node.shape == shape && node.repr == repr) {
            return *entry;
        }
        *entry = next;
        self.push(shape, repr, UNEVALUATED, source)
    }

    #[inline]
    pub(super) fn known_id(&self, known: Known, term: Term) -> AbstractValueId {
        let node = &self.nodes[term.index()];
        match if node.refined { self.tries.get(known.0, term.0) } else { 0 } {
            0 => node.abstract_value,
            id => AbstractValueId(id),
        }
    }

    /// The range as it was last worked out. [`Self::current`] also takes in what has been learned of its operands.
    #[inline]
    pub fn abstract_value(&self, known: Known, term: Term) -> &AbstractValue {
        &self.abstract_values[self.known_id(known, term).index()]
    }

    #[inline]
    pub(super) fn learn(&mut self, known: &mut Known, term: Term, abstract_value: AbstractValue) -> AbstractValueId {
        let id = self.keep(abstract_value);
        self.nodes[term.index()].refined = true;
        known.0 = self.tries.set(known.0, term.0, id.0);
        id
    }

    /// Gives a term its range, unless the path has one for it.
    pub fn introduce(&mut self, known: &mut Known, term: Term, abstract_value: AbstractValue) {
        let held = self.known_id(*known, term);
        if held == UNEVALUATED {
            self.learn(known, term, abstract_value);
        } else if !abstract_value.range.includes(&self.abstract_values[held.index()].range) {
            let both = self.abstract_values[held.index()].meet(&abstract_value);
            self.learn(known, term, both);
        }
    }
}
