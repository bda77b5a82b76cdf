//! The variables that one body names, numbered densely, and what each instruction does to them.
//!
//! An array, structure or instance is one slot. Two names are taken to be two variables, even if one is an in-out.

use rustc_hash::FxHashMap;
use scanproof_base::define_id;
use scanproof_ir::{Body, InstrId, Op, PlaceId, Root};
use scanproof_model::{PouId, SectionKind, Storage, VarId};
use smallvec::SmallVec;

use crate::{Access, Base, Bits, Facts, Footprint, VarSet, accesses};

define_id! {
    /// A root variable of one body, or one of its locals.
    Slot
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Touch {
    Read,
    /// Replaces the whole value.
    Write,
    /// Writes a part, or may write.
    Change,
}

pub struct Slots<'a> {
    facts: &'a dyn Facts,
    body: &'a Body,
    /// Sorted. The body's locals follow them.
    variables: Vec<VarId>,
    by_place: Vec<Option<Slot>>,
    touches: Vec<(Slot, Touch)>,
    /// For each instruction, where its touches end and which of `side_effects` it has.
    by_instruction: Vec<(u32, u32)>,
    /// What an instruction may read and change without naming it. The first is empty.
    side_effects: Vec<(Bits, Bits)>,
}

/// The ways in which an instruction reaches slots that it does not name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Reach {
    callee: Option<(PouId, Base)>,
    through_pointer: Access,
    through_this: Access,
    opaque: bool,
}

impl Reach {
    const NONE: Self = Self { callee: None, through_pointer: Access::NONE, through_this: Access::NONE, opaque: false };
}

/// Groups of slots.
struct Masks {
    all: Bits,
    members: Bits,
    lasting: Bits,
    /// Those that a pointer may lead to, and the in-outs.
    aliased: Bits,
}

impl<'a> Slots<'a> {
    pub fn new(facts: &'a dyn Facts, body: &'a Body) -> Self {
        let pou = facts.model().pou(body.pou);
        let mut variables: Vec<_> = body.places.iter().filter_map(|place| place.variable()).chain(pou.result).collect();
        variables.sort_unstable();
        variables.dedup();
        let (by_place, touches, by_instruction, side_effects) = Default::default();
        let mut slots = Self { facts, body, variables, by_place, touches, by_instruction, side_effects };
        let slot = |root: &Root| match root {
            Root::Variable(variable) => slots.of_variable(*variable),
            Root::Local(local) => Some(Slot::new(slots.variables.len() + local.index())),
            _ => None,
        };
        slots.by_place = body.places.iter().map(|place| slot(&place.root)).collect();
        slots.index_instructions();
        slots
    }

    pub fn facts(&self) -> &'a dyn Facts {
        self.facts
    }

    pub fn body(&self) -> &'a Body {
        self.body
    }

    pub fn count(&self) -> usize {
        self.variables.len() + self.body.locals.len()
    }

    /// `None` for a local of the IR.
    pub fn variable(&self, slot: Slot) -> Option<VarId> {
        self.variables.get(slot.index()).copied()
    }

    pub fn variables(&self) -> impl Iterator<Item = (Slot, VarId)> {
        self.variables.iter().enumerate().map(|(index, &variable)| (Slot::new(index), variable))
    }

    pub fn of_variable(&self, variable: VarId) -> Option<Slot> {
        self.variables.binary_search(&variable).ok().map(Slot::new)
    }

    pub fn of_place(&self, place: PlaceId) -> Option<Slot> {
        self.by_place[place.index()]
    }

    /// What an instruction does to the slots that it names. For each slot, a read comes first.
    pub fn touches(&self, instruction: InstrId) -> &[(Slot, Touch)] {
        let start = instruction.index().checked_sub(1).map_or(0, |previous| self.by_instruction[previous].0);
        &self.touches[start as usize..self.by_instruction[instruction.index()].0 as usize]
    }

    /// The slots that an instruction may read through a callee or a pointer.
    pub fn side_reads(&self, instruction: InstrId) -> &Bits {
        &self.side_effects[self.side_effect_class(instruction)].0
    }

    /// The slots that an instruction may change through a callee or a pointer.
    pub fn side_writes(&self, instruction: InstrId) -> &Bits {
        &self.side_effects[self.side_effect_class(instruction)].1
    }

    /// Instructions of one class have the same side reads and writes.
    pub(crate) fn side_effect_class(&self, instruction: InstrId) -> usize {
        self.by_instruction[instruction.index()].1 as usize
    }

    pub(crate) fn side_writes_by_class(&self) -> impl Iterator<Item = &Bits> {
        self.side_effects.iter().map(|(_, writes)| writes)
    }

    pub(crate) fn mask(&self, belongs: impl Fn(VarId) -> bool) -> Bits {
        Bits::of(self.count(), self.variables().filter(|&(_, it)| belongs(it)).map(|(slot, _)| slot.index()))
    }

    fn index_instructions(&mut self) {
        let masks = self.masks();
        let mut classes = FxHashMap::from_iter([(Reach::NONE, 0)]);
        self.side_effects.push((Bits::empty(self.count()), Bits::empty(self.count())));
        for instruction in &self.body.instructions {
            let reach = self.record_touches(&instruction.op);
            let class = match reach {
                Reach::NONE => 0,
                _ => *classes.entry(reach).or_insert_with(|| {
                    let reads = self.reached(reach, Access::READS, &masks);
                    self.side_effects.push((reads, self.reached(reach, Access::WRITES, &masks)));
                    self.side_effects.len() as u32 - 1
                }),
            };
            self.by_instruction.push((self.touches.len() as u32, class));
        }
    }

    fn record_touches(&mut self, op: &Op) -> Reach {
        let (model, body) = (self.facts.model(), self.body);
        let mut reach = Reach::NONE;
        let mut changes = SmallVec::<[_; 2]>::new();
        for (id, access) in accesses(model, body, op) {
            let place = body.place(id);
            match (self.of_place(id), &place.root) {
                (Some(slot), _) => {
                    if access.any(Access::READS | Access::ESCAPES) {
                        self.touches.push((slot, Touch::Read));
                    }
                    if access == Access::STORE && place.projections.is_empty() {
                        changes.push((slot, Touch::Write));
                    } else if access.any(Access::WRITES | Access::ESCAPES) {
                        changes.push((slot, Touch::Change));
                    }
                }
                (_, Root::Deref { .. }) => reach.through_pointer |= access,
                (_, Root::This) => reach.through_this |= access.without(Access::CALL),
                _ => {}
            }
        }
        self.touches.extend(changes);
        match op {
            Op::Call(call) => reach.callee = Some((call.callee, Base::of_receiver(model, body, call))),
            Op::External(_) => reach.through_pointer |= Access::UNKNOWN,
            Op::Opaque => reach.opaque = true,
            _ => {}
        }
        reach
    }

    fn masks(&self) -> Masks {
        let variable = |id| self.facts.model().variable(id);
        let is_aliased = |id| {
            let facts = self.facts.variable_facts(id);
            facts.is_address_taken() || !facts.enclosing.is_empty() || variable(id).section == SectionKind::InOut
        };
        Masks {
            all: self.mask(|_| true),
            members: self.mask(|id| variable(id).storage == Storage::Member),
            lasting: self.mask(|id| variable(id).storage != Storage::Frame),
            aliased: self.mask(is_aliased),
        }
    }

    /// `kind` is either all reads or all writes.
    fn reached(&self, reach: Reach, kind: Access, masks: &Masks) -> Bits {
        let mut slots = Bits::empty(self.count());
        let groups = [
            (reach.opaque, &masks.all),
            (reach.through_pointer.any(kind), &masks.aliased),
            (reach.through_this.any(kind), &masks.members),
        ];
        groups.into_iter().filter(|&(reached, _)| reached).for_each(|(_, mask)| slots.union_with(mask));
        if let Some((callee, receiver)) = reach.callee {
            let effects = self.facts.effects(callee);
            let Footprint { own, shared, indirect, overlaid } =
                if kind == Access::READS { &effects.reads } else { &effects.writes };
            if *indirect || *overlaid || !shared.is_empty() {
                slots.union_with(&masks.aliased);
            }
            self.add(&mut slots, shared, &masks.lasting);
            match receiver {
                Base::This => self.add(&mut slots, own, &masks.all),
                Base::Shared => self.add(&mut slots, own, &masks.members),
                Base::Private => {}
            }
        }
        slots
    }

    fn add(&self, slots: &mut Bits, set: &VarSet, all: &Bits) {
        match set.listed() {
            Some(listed) => {
                listed.iter().filter_map(|&it| self.of_variable(it)).for_each(|it| slots.insert(it.index()))
            }
            None => slots.union_with(all),
        }
    }
}
