//! Finds the cells that a place of the IR stands for.

use scanproof_base::Name;
use scanproof_ir::{PlaceId, Projection, Root};
use scanproof_model::{Repr, SectionKind, Storage, Type, TypeId, VarId};

use super::cell::Selector;
use super::control::Frame;
use super::{Cell, Executor, Flow};
use crate::term::{Imprecision, Kind, Range, Symbol, Term};

/// The most cells that one access with a computed index chooses from, and that one copy spells out.
pub(super) const FOLLOWED_CELLS: usize = 256;

#[derive(Clone)]
pub(super) enum Target {
    /// Each cell with the condition under which it is the one.
    Cells(Vec<(Term, Cell)>),
    /// `width` bits from `offset` of an integer of the given type.
    Slice { of: Box<Target>, ty: TypeId, offset: u32, width: u32 },
    /// A place that is not followed. Two reads of one spot agree if nothing is written between them.
    Lost(Spot),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Spot {
    pub cause: Imprecision,
    /// It lies within these.
    pub regions: Vec<Cell>,
    way: Vec<Turn>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Turn {
    Value(Term),
    Field(VarId),
    Missing(Name),
}

impl Target {
    pub fn of(cell: Cell) -> Self {
        Self::Cells(vec![(Term::TRUE, cell)])
    }

    fn lost(cause: Imprecision, cases: &[(Term, Cell)], turn: Turn) -> Self {
        let way = cases.iter().map(|&(condition, _)| Turn::Value(condition)).chain([turn]).collect();
        Self::Lost(Spot { cause, regions: cases.iter().map(|&(_, cell)| cell).collect(), way })
    }
}

impl<'a> Executor<'a> {
    pub(super) fn target(&mut self, frame: &Frame<'a>, flow: &Flow, id: PlaceId) -> Target {
        let place = frame.body.place(id);
        let (mut target, mut ty) = self.root_target(frame, flow, &place.root);
        for projection in &place.projections {
            (target, ty) = match *projection {
                Projection::Field(field) => (self.field(target, field), self.model.variable(field).ty),
                Projection::Index(index) => {
                    let index = self.scalar(frame, flow, index);
                    self.element(target, ty, index)
                }
                Projection::Bits { index, width } => {
                    let (offset, width) = (u32::from(index) * u32::from(width), width.into());
                    (Target::Slice { of: Box::new(target), ty, offset, width }, TypeId::LWORD)
                }
                Projection::Missing(ref name) => (
                    Self::turn(target, Imprecision::Missing(name.clone()), Turn::Missing(name.clone())),
                    TypeId::UNKNOWN,
                ),
            };
        }
        target
    }

    fn root_target(&mut self, frame: &Frame<'a>, flow: &Flow, root: &Root) -> (Target, TypeId) {
        let cell = match (root, frame.this) {
            (&Root::Variable(id), _) => return (self.variable(frame.this, id), self.model.variable(id).ty),
            (&Root::Deref { address, ty }, _) => {
                let address = self.scalar(frame, flow, address);
                let cases = self.pointees(address, ty, &mut { FOLLOWED_CELLS });
                return (
                    cases.map_or_else(|| Target::lost(Imprecision::Pointer, &[], Turn::Value(address)), Target::Cells),
                    ty,
                );
            }
            (&Root::Local(local), _) => {
                let ty = frame.body.locals[local.index()].ty;
                self.cells.find(None, Selector::Local(frame.scope, local, ty), ty)
            }
            (Root::Direct(address), _) => {
                self.cells.find(None, Selector::Direct(address.clone()), address.natural_type())
            }
            (Root::This, Some(this)) => this,
            (Root::This, None) => {
                return (Target::lost(Imprecision::Pointer, &[], Turn::Value(Term::TRUE)), TypeId::UNKNOWN);
            }
            (Root::Missing(name), _) => {
                return (
                    Target::lost(Imprecision::Missing(name.clone()), &[], Turn::Missing(name.clone())),
                    TypeId::UNKNOWN,
                );
            }
        };
        (Target::of(cell), self.cells.ty(cell))
    }

    pub(super) fn variable(&mut self, this: Option<Cell>, id: VarId) -> Target {
        let variable = self.model.variable(id);
        let parent = this.filter(|_| variable.storage == Storage::Member);
        if let Some(bound) = self.bindings.get(&(parent, id)) {
            return bound.clone();
        }
        // An in-out that an earlier call bound may stand for anything. Those of the subject are its caller's.
        let unbound = variable.section == SectionKind::InOut && parent.is_some() && parent != self.cells.instance;
        if unbound || (variable.storage == Storage::Member && this.is_none()) {
            return Target::lost(
                Imprecision::Pointer,
                &Vec::from_iter(parent.map(|it| (Term::TRUE, it))),
                Turn::Field(id),
            );
        }
        Target::of(self.cells.variable(parent, id))
    }

    fn field(&mut self, target: Target, field: VarId) -> Target {
        match target {
            Target::Cells(cases) if self.model.variable(field).section != SectionKind::InOut => Target::Cells(
                cases.into_iter().map(|(when, cell)| (when, self.cells.variable(Some(cell), field))).collect(),
            ),
            _ => Self::turn(target, Imprecision::Pointer, Turn::Field(field)),
        }
    }

    /// Goes on from a target in a way that is not followed.
    fn turn(target: Target, cause: Imprecision, turn: Turn) -> Target {
        match target {
            Target::Cells(cases) => Target::lost(cause, &cases, turn),
            Target::Slice { of, .. } => Self::turn(*of, cause, turn),
            Target::Lost(mut spot) => {
                spot.way.push(turn);
                Target::Lost(spot)
            }
        }
    }

    fn element(&mut self, array: Target, declared: TypeId, index: Term) -> (Target, TypeId) {
        // An in-out with open bounds has those of the array that is bound to it.
        let ty = if let Target::Cells(cases) = &array {
            cases.first().map_or(declared, |it| self.cells.ty(it.1))
        } else {
            declared
        };
        let &Type::Array { bounds, element, .. } = self.model.ty(ty) else {
            return (Self::turn(array, Imprecision::Type, Turn::Value(index)), TypeId::UNKNOWN);
        };
        let (Target::Cells(cases), Some(bounds), true) = (&array, bounds, self.terms.is_integer(index)) else {
            return (Self::turn(array, Imprecision::Type, Turn::Value(index)), element);
        };
        let Some(range) = self.terms.range(index).meet(Range { low: bounds.low.into(), high: bounds.high.into() })
        else {
            return (Target::Cells(Vec::new()), element);
        };
        if (range.high - range.low + 1) * cases.len() as i128 > FOLLOWED_CELLS as i128 {
            return (Self::turn(array, Imprecision::LargeArray, Turn::Value(index)), element);
        }
        let mut elements = Vec::new();
        for (&(outer, cell), at) in cases.iter().flat_map(|case| (range.low..=range.high).map(move |at| (case, at))) {
            let picks = self.terms.within(index, Range::single(at));
            let condition = self.terms.and(outer, picks);
            if condition != Term::FALSE {
                elements.push((condition, self.cells.find(Some(cell), Selector::Index(at as i64), element)));
            }
        }
        self.budget.charge(elements.len() as u64);
        (Target::Cells(elements), element)
    }

    /// The cells that an address may be that of, if it was taken in this cycle.
    fn pointees(&mut self, address: Term, ty: TypeId, room: &mut usize) -> Option<Vec<(Term, Cell)>> {
        *room = room.checked_sub(1)?;
        match *self.terms.kind(address) {
            Kind::Symbol(Symbol::Address(cell)) => {
                let fits = match (self.model.ty(self.cells.ty(cell)), self.model.ty(ty)) {
                    (Type::Instance(_), Type::Interface(_)) => true,
                    (&Type::Instance(actual), Type::Instance(seen)) => self.model.lineage(actual).any(|it| it == *seen),
                    _ => self.cells.ty(cell) == ty,
                };
                fits.then(|| vec![(Term::TRUE, cell)])
            }
            Kind::Choice([condition, then, otherwise]) => {
                let mut cases = Vec::new();
                for (side, arm) in [(condition, then), (self.terms.not(condition), otherwise)] {
                    for (inner, cell) in self.pointees(arm, ty, room)? {
                        cases.push((self.terms.and(side, inner), cell));
                    }
                }
                Some(cases)
            }
            _ => None,
        }
    }

    pub(super) fn address_of(&mut self, target: &Target, ty: TypeId) -> Term {
        let set = Range { low: 1, ..Range::of(Repr::Address) };
        match target {
            Target::Cells(cases) if self.model.repr(ty) == Repr::Address => {
                self.pick(cases, ty, |this, cell| this.terms.symbol(Symbol::Address(cell), TypeId::POINTER, set))
            }
            _ => self.terms.unknown(ty, Imprecision::Pointer),
        }
    }
}
