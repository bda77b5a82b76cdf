//! Terms: what a cycle computes, as expressions over the values at its start.
//!
//! Equal terms share one id, and a term's operands have smaller ids than it has. Operators mean what they mean in
//! the IR, so an integer stands for its exact value whatever its type.

mod range;
mod simplify;

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_base::{Name, define_id};
use scanproof_ir::Operator;
use scanproof_model::{Model, Repr, Type, TypeId, Value};
use smallvec::SmallVec;

use crate::execute::Cell;
pub(crate) use range::Range;

define_id!(Term);

impl Term {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

pub(crate) type Operands = SmallVec<[Term; 3]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Constant(Value),
    Symbol(Symbol),
    /// Never `Operator::Select`, which becomes a `Choice`.
    Apply(Operator, Operands),
    /// A condition, the value if it holds, and the value otherwise.
    Choice([Term; 3]),
    /// Whether the exact result lies outside the type.
    Overflows(Operator, Operands, TypeId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    /// What a cell holds once the inputs are read.
    Start(Cell),
    /// Milliseconds since the PLC started.
    Clock,
    /// Nanoseconds since the clock's last millisecond.
    ClockFraction,
    Address(Cell),
    /// A value taken at its worst. The number tells it from others.
    Unknown(u32, Imprecision),
}

/// Why a value is taken at its worst.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Imprecision {
    Missing(Name),
    UnreadCode,
    Pointer,
    Call(Name),
    Loop,
    LargeArray,
    SharedMemory,
    OtherTask,
    Type,
    Unnamed,
    Operator(&'static str),
}

impl std::fmt::Display for Imprecision {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Missing(name) => write!(f, "`{name}`, which is not in this project"),
            Self::UnreadCode => f.write_str("code that is not understood"),
            Self::Pointer => f.write_str("an access through a pointer"),
            Self::Call(name) => write!(f, "a call of `{name}` that cannot be followed"),
            Self::Loop => f.write_str("a loop with too many passes to unroll"),
            Self::LargeArray => f.write_str("an array that is too large to follow"),
            Self::SharedMemory => f.write_str("variables that share their memory"),
            Self::OtherTask => f.write_str("a variable that another task may change at any moment"),
            Self::Type => f.write_str("a value whose type or start is not known"),
            Self::Unnamed => f.write_str("a variable that only its own POU can name"),
            Self::Operator(name) => write!(f, "the result of {name}"),
        }
    }
}

struct Node {
    kind: Kind,
    ty: TypeId,
    range: Range,
    size: u32,
}

pub(crate) struct Terms<'m> {
    pub model: &'m dyn Model,
    nodes: Vec<Node>,
    ids: FxHashMap<(Kind, TypeId), Term>,
    unknowns: u32,
}

impl Kind {
    pub fn operands(&self) -> &[Term] {
        match self {
            Self::Constant(_) | Self::Symbol(_) => &[],
            Self::Apply(_, operands) | Self::Overflows(_, operands, _) => operands,
            Self::Choice(operands) => operands,
        }
    }
}

impl<'m> Terms<'m> {
    pub fn new(model: &'m dyn Model) -> Self {
        let mut terms = Self { model, nodes: Vec::new(), ids: FxHashMap::default(), unknowns: 0 };
        terms.constant(TypeId::BOOL, Value::Bool(false));
        terms.constant(TypeId::BOOL, Value::Bool(true));
        terms
    }

    pub fn kind(&self, term: Term) -> &Kind {
        &self.nodes[term.index()].kind
    }

    pub fn ty(&self, term: Term) -> TypeId {
        self.nodes[term.index()].ty
    }

    pub fn repr(&self, term: Term) -> Repr {
        self.model.repr(self.ty(term))
    }

    /// Of an integer, an address, a BOOL, or the length of a string.
    pub fn range(&self, term: Term) -> Range {
        self.nodes[term.index()].range
    }

    pub fn is_integer(&self, term: Term) -> bool {
        matches!(self.repr(term), Repr::Int(_) | Repr::Address)
    }

    pub fn value(&self, term: Term) -> Option<&Value> {
        match self.kind(term) {
            Kind::Constant(value) => Some(value),
            _ => None,
        }
    }

    pub fn as_integer(&self, term: Term) -> Option<i128> {
        match self.value(term)? {
            Value::Int(value) => Some(*value),
            _ => None,
        }
    }

    pub fn constant(&mut self, ty: TypeId, value: Value) -> Term {
        let (ty, range) = match value {
            Value::Bool(value) => (TypeId::BOOL, Range::single(value.into())),
            Value::Int(value) => (ty, Range::single(value)),
            Value::Real(_) | Value::String(_) => (ty, Range::BOOL),
        };
        self.intern(Kind::Constant(value), ty, range)
    }

    pub fn integer(&mut self, ty: TypeId, value: i128) -> Term {
        self.constant(ty, Value::Int(value))
    }

    pub fn symbol(&mut self, symbol: Symbol, ty: TypeId, range: Range) -> Term {
        self.intern(Kind::Symbol(symbol), ty, range)
    }

    pub fn unknown(&mut self, ty: TypeId, cause: Imprecision) -> Term {
        self.unknowns += 1;
        self.symbol(Symbol::Unknown(self.unknowns, cause), ty, Range::of(self.model.repr(ty)))
    }

    fn intern(&mut self, kind: Kind, ty: TypeId, range: Range) -> Term {
        *self.ids.entry((kind, ty)).or_insert_with_key(|(kind, _)| {
            let size = kind.operands().iter().fold(1, |size, it| self.nodes[it.index()].size.saturating_add(size));
            let range = match (kind, self.model.ty(ty)) {
                (Kind::Constant(Value::String(text)), _) => Range { low: 0, high: text.chars().count() as i128 },
                (Kind::Choice(_), _) => range,
                (_, &Type::String { capacity, .. }) => Range { low: 0, high: capacity.into() },
                _ => range,
            };
            self.nodes.push(Node { kind: kind.clone(), ty, range, size });
            Term::new(self.nodes.len() - 1)
        })
    }

    /// The terms that `roots` are made of, each after its operands. It looks only into those that `enter` accepts.
    pub fn cone(&self, roots: impl IntoIterator<Item = Term>, mut enter: impl FnMut(Term) -> bool) -> Vec<Term> {
        let mut pending: Vec<Term> = roots.into_iter().collect();
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while let Some(term) = pending.pop() {
            if seen.insert(term) && enter(term) {
                found.push(term);
                pending.extend(self.kind(term).operands());
            }
        }
        found.sort_unstable();
        found
    }

    /// The conditions of the choices in a term, other than those between BOOLs. The outermost is the last.
    pub fn choice_conditions(&self, term: Term) -> Vec<Term> {
        let condition =
            |term| if let Kind::Choice([condition, ..]) = *self.kind(term) { Some(condition) } else { None };
        self.cone([term], |_| true)
            .into_iter()
            .filter(|&it| self.repr(it) != Repr::Bool)
            .filter_map(condition)
            .collect()
    }

    /// How many operators and operands it has when it is written out.
    pub fn size(&self, term: Term) -> usize {
        self.nodes[term.index()].size as usize
    }

    /// The term with each of the `known` terms in it replaced. `known` also keeps what was worked out on the way.
    pub fn substitute(&mut self, root: Term, known: &mut FxHashMap<Term, Term>) -> Term {
        for term in self.cone([root], |term| !known.contains_key(&term)) {
            let rebuilt = self.rebuild(term, |operand| known[&operand]);
            known.insert(term, rebuilt);
        }
        known[&root]
    }

    /// The term with other operands, simplified.
    fn rebuild(&mut self, term: Term, mut replace: impl FnMut(Term) -> Term) -> Term {
        let kind = self.kind(term).clone();
        let operands: Operands = kind.operands().iter().map(|&operand| replace(operand)).collect();
        match kind {
            _ if operands[..] == *kind.operands() => term,
            Kind::Apply(operator, _) => self.apply(operator, &operands, self.ty(term)),
            Kind::Overflows(operator, _, ty) => self.overflows(operator, &operands, ty),
            _ => self.choice(operands[0], operands[1], operands[2], self.ty(term)),
        }
    }
}
