//! Loads and stores.

use scanproof_ir::Operator;
use scanproof_model::{Repr, Type, TypeId};

use super::place::{FOLLOWED_CELLS, Spot, Target};
use super::{Cell, Executor, Memory, Role};
use crate::term::{Imprecision, Range, Symbol, Term};

/// What a temporary holds.
#[derive(Clone)]
pub(super) enum Datum {
    Scalar(Term),
    /// An aggregate, as it lay in memory when it was loaded.
    Whole(Memory, Vec<(Term, Cell)>),
    Unknown(Imprecision),
}

impl Executor<'_> {
    /// An index outside its bounds ends the run, so the last case needs no condition, except in a property.
    pub(super) fn pick(
        &mut self,
        cases: &[(Term, Cell)],
        ty: TypeId,
        mut value: impl FnMut(&mut Self, Cell) -> Term,
    ) -> Term {
        let (mut chosen, rest) = match cases.split_last() {
            Some((&(condition, cell), rest)) if !self.in_property || condition == Term::TRUE => {
                (value(self, cell), rest)
            }
            _ => (self.terms.unknown(ty, Imprecision::Operator("an index outside its bounds")), cases),
        };
        for &(condition, cell) in rest.iter().rev() {
            let own = value(self, cell);
            chosen = self.terms.choice(condition, own, chosen, ty);
        }
        chosen
    }

    pub(super) fn read(&mut self, memory: &Memory, leaf: Cell) -> Term {
        if self.cells.races(leaf) {
            return self.terms.unknown(self.cells.ty(leaf), Imprecision::OtherTask);
        }
        if let Some(written) = memory.get(leaf) {
            return written;
        }
        let ty = self.cells.ty(leaf);
        let afresh = self.cells.is_in_frame(leaf) && !self.cells.is_argument_of(leaf, self.entry);
        let fixed = || self.cells.variables(leaf).any(|(_, variable)| variable.is_fixed());
        if let Some(value) = (afresh || fixed()).then(|| self.cells.initial(leaf)).flatten() {
            return self.terms.constant(ty, value);
        }
        let narrowed = (self.cells.role(leaf) == Role::Input).then(|| self.cells.domain(leaf).integers).flatten();
        self.terms.symbol(Symbol::Start(leaf), ty, narrowed.unwrap_or(Range::of(self.model.repr(ty))))
    }

    pub(super) fn load(&mut self, memory: &Memory, target: &Target, ty: TypeId) -> Datum {
        match target {
            Target::Cells(cases) if self.model.repr(ty) == Repr::Aggregate => {
                Datum::Whole(memory.clone(), cases.clone())
            }
            Target::Lost(spot) if !self.cells.holds_value(ty) => Datum::Unknown(spot.cause.clone()),
            Target::Lost(spot) => {
                // OLD() reads another memory than the code around it.
                let known = self.glimpses.get(&(spot.clone(), ty)).copied();
                let known = known.filter(|_| !self.in_property && !self.cells.world.pointees_race);
                let value = known.unwrap_or_else(|| self.terms.unknown(ty, spot.cause.clone()));
                self.glimpses.insert((spot.clone(), ty), value);
                Datum::Scalar(value)
            }
            Target::Cells(cases) if self.all_hold(cases, ty) => {
                Datum::Scalar(self.pick(cases, ty, |this, cell| this.read(memory, cell)))
            }
            &Target::Slice { ref of, ty: whole, offset, width } if self.has_slice(whole, offset, width) => {
                let word = self.load(memory, of, whole);
                let word = self.as_scalar(word, whole);
                let (count, mask) = (self.terms.integer(TypeId::INT, offset.into()), (1 << width) - 1);
                let unsigned = self.unsigned_twin(whole);
                let (word, mask) = (self.terms.convert(word, unsigned), self.terms.integer(unsigned, mask));
                let lowered = self.terms.apply(Operator::ShiftRight, &[word, count], unsigned);
                let bits = self.terms.apply(Operator::And, &[lowered, mask], unsigned);
                Datum::Scalar(self.terms.convert(bits, ty))
            }
            _ => Datum::Unknown(if let Type::Unknown(name) = self.model.ty(ty) {
                Imprecision::Missing(name.clone())
            } else {
                Imprecision::Type
            }),
        }
    }

    fn all_hold(&self, cases: &[(Term, Cell)], ty: TypeId) -> bool {
        let repr = self.model.repr(ty);
        self.cells.holds_value(ty) && cases.iter().all(|&(_, cell)| self.model.repr(self.cells.ty(cell)) == repr)
    }

    fn has_slice(&self, whole: TypeId, offset: u32, width: u32) -> bool {
        whole != TypeId::UNKNOWN && matches!(self.model.repr(whole), Repr::Int(it) if offset + width <= it.bits.into())
    }

    fn unsigned_twin(&self, ty: TypeId) -> TypeId {
        match self.model.size_of(ty) {
            1 => TypeId::BYTE,
            2 => TypeId::WORD,
            4 => TypeId::DWORD,
            _ => TypeId::LWORD,
        }
    }

    pub(super) fn as_scalar(&mut self, datum: Datum, ty: TypeId) -> Term {
        match datum {
            Datum::Scalar(term) => term,
            Datum::Whole(..) => self.terms.unknown(ty, Imprecision::Type),
            Datum::Unknown(cause) => self.terms.unknown(ty, cause),
        }
    }

    pub(super) fn store(&mut self, memory: &mut Memory, target: &Target, value: Datum) {
        match (target, value) {
            (Target::Cells(cases), Datum::Scalar(value))
                if cases.iter().all(|it| self.cells.holds_value(self.cells.ty(it.1))) =>
            {
                cases.iter().for_each(|&(condition, cell)| self.write_if(memory, condition, cell, value));
            }
            (Target::Cells(cases), Datum::Whole(source, sources)) => {
                cases.iter().for_each(|&(condition, cell)| self.copy(memory, condition, cell, &source, &sources));
            }
            (&Target::Slice { ref of, ty, offset, width }, Datum::Scalar(value))
                if self.has_slice(ty, offset, width) =>
            {
                let word = self.load(memory, of, ty);
                let (word, unsigned) = (self.as_scalar(word, ty), self.unsigned_twin(ty));
                let others = Range::of(self.model.repr(unsigned)).high & !(((1 << width) - 1) << offset);
                let (others, count) =
                    (self.terms.integer(unsigned, others), self.terms.integer(TypeId::INT, offset.into()));
                let (word, value) = (self.terms.convert(word, unsigned), self.terms.convert(value, unsigned));
                let kept = self.terms.apply(Operator::And, &[word, others], unsigned);
                let placed = self.terms.apply(Operator::ShiftLeft, &[value, count], unsigned);
                let joined = self.terms.apply(Operator::Or, &[kept, placed], unsigned);
                self.store(memory, of, Datum::Scalar(joined));
            }
            (_, Datum::Unknown(cause)) => self.forget_target(memory, target, &cause),
            (Target::Lost(spot), _) => self.forget_target(memory, target, &spot.cause),
            _ => self.forget_target(memory, target, &Imprecision::Type),
        }
    }

    fn write_if(&mut self, memory: &mut Memory, condition: Term, leaf: Cell, value: Term) {
        let ty = self.cells.ty(leaf);
        let mut value = self.terms.convert(value, ty);
        if condition != Term::TRUE {
            let old = self.read(memory, leaf);
            value = self.terms.choice(condition, value, old, ty);
        }
        self.write(memory, leaf, value);
    }

    fn write(&mut self, memory: &mut Memory, leaf: Cell, value: Term) {
        self.budget.charge(1);
        if !self.glimpses.is_empty() {
            self.glimpses = Default::default();
        }
        if self.cells.may_share_memory(leaf) {
            self.note_sweep();
            for other in
                self.cells.overlapping(leaf).into_iter().flat_map(|it| self.cells.leaves_under(it)).collect::<Vec<_>>()
            {
                memory.set(other, Some(self.terms.unknown(self.cells.ty(other), Imprecision::SharedMemory)));
            }
        }
        memory.set(leaf, Some(value));
    }

    fn copy(&mut self, memory: &mut Memory, condition: Term, to: Cell, source: &Memory, sources: &[(Term, Cell)]) {
        if sources.iter().any(|&(_, from)| self.cells.ty(from) != self.cells.ty(to)) {
            return self.forget_target(memory, &Target::of(to), &Imprecision::Type);
        }
        if !self.cells.spell_out(to, &mut (FOLLOWED_CELLS as u64)) {
            self.note_sweep();
        }
        for leaf in self.cells.leaves_under(to) {
            self.budget.charge(sources.len() as u64);
            if self.budget.left() == 0 {
                return;
            }
            let value = self.pick(sources, self.cells.ty(leaf), |this, from| {
                let counterpart = this.cells.counterpart(leaf, to, from);
                this.read(source, counterpart)
            });
            self.write_if(memory, condition, leaf, value);
        }
    }

    /// The caller is about to work on the cells that exist, in place of all that could.
    fn note_sweep(&mut self) {
        self.cells_at_first_sweep.get_or_insert(self.cells.count());
    }

    /// From now on the leaves hold anything.
    pub(super) fn forget(&mut self, memory: &mut Memory, leaves: impl IntoIterator<Item = Cell>, cause: &Imprecision) {
        self.glimpses.clear();
        for leaf in leaves {
            if !self.cells.variables(leaf).any(|(_, variable)| variable.is_fixed() && variable.computed.is_none()) {
                let value = self.terms.unknown(self.cells.ty(leaf), cause.clone());
                self.write(memory, leaf, value);
            }
        }
    }

    pub(super) fn forget_where(
        &mut self,
        memory: &mut Memory,
        cause: &Imprecision,
        accept: impl Fn(&Self, Cell) -> bool,
    ) {
        self.note_sweep();
        self.budget.charge(self.cells.count() as u64 / 8);
        let leaves: Vec<Cell> = self.cells.leaves().filter(|&leaf| accept(self, leaf)).collect();
        self.forget(memory, leaves, cause);
    }

    /// Forgets all that a pointer may lead to.
    pub(super) fn forget_exposed(&mut self, memory: &mut Memory, cause: &Imprecision) {
        self.note_sweep();
        self.forget(memory, self.cells.exposed.clone(), cause);
    }

    pub(super) fn forget_target(&mut self, memory: &mut Memory, target: &Target, cause: &Imprecision) {
        self.glimpses.clear();
        let regions = match target {
            Target::Slice { of, .. } => return self.forget_target(memory, of, cause),
            Target::Cells(cases) => cases.iter().map(|&(_, cell)| cell).collect(),
            Target::Lost(Spot { cause: Imprecision::Pointer, .. }) => {
                return self.forget_where(memory, cause, |this, leaf| {
                    let bound = |(id, _)| this.facts.variable_facts(id).is_bound();
                    this.cells.is_reached_indirectly(leaf) || this.cells.variables(leaf).any(bound)
                });
            }
            Target::Lost(Spot { cause: Imprecision::Missing(_), .. }) => Vec::new(),
            Target::Lost(spot) => spot.regions.clone(),
        };
        for region in regions {
            if !self.cells.holds_value(self.cells.ty(region)) {
                self.note_sweep();
            }
            self.forget(memory, self.cells.leaves_under(region), cause);
        }
    }
}
