//! The tree of memory that one run touches. Only what the code names gets a cell, and an array has one for all its
//! elements.

use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_base::Name;
use scanproof_dataflow::{Access, PouFacts};
use scanproof_ir::{LocalId, Temp};
use scanproof_model::{Address, Model, Owner, PouId, PouKind, Repr, SectionKind, Storage, Type, TypeId, VarId};
use smallvec::{SmallVec, smallvec};

use super::FrameId;
use crate::domain::Cause;
use crate::state::Cell;
use crate::{Values, family};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Link {
    This,
    /// Stands for all memory that has no cell of its own.
    Heap,
    /// Holds a value while two paths are joined.
    Scratch,
    Static(VarId),
    Frame(FrameId, VarId),
    Local(FrameId, LocalId),
    Temp(FrameId, Temp),
    Direct(Box<Address>),
    Pointee(TypeId),
    Missing(Name),
    Field(VarId),
    Element,
}

/// Who else can see or change a cell. Its parts inherit them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traits {
    /// It keeps its value from cycle to cycle.
    pub lasts: bool,
    pub retained: bool,
    pub fixed: bool,
    /// Something else may write it between cycles.
    pub outside: Option<Cause>,
    /// It has no term of its own: it lies behind a pointer, in a union or in a missing library.
    pub untracked: Option<Cause>,
    /// Another task may write it at any time.
    pub volatile: bool,
    /// A pointer may lead to it.
    pub escaped: bool,
    /// An in-out that could be bound to anything.
    pub floating: bool,
    /// An in-out could be bound to it.
    pub bound: bool,
    /// It could be reached by a second path: the running instance also has a name.
    pub named_twice: bool,
    pub located: bool,
    /// Its memory may have another name, of any type.
    pub overlaid: bool,
    /// Code, or the declaration of an instance, decides how it starts.
    pub start_is_hidden: bool,
}

#[derive(Debug)]
pub(crate) struct CellInfo {
    pub parent: Option<Cell>,
    pub root: Cell,
    pub link: Link,
    pub ty: TypeId,
    pub repr: Repr,
    /// How many indexes lead to one of its values.
    pub dimensions: usize,
    pub traits: Traits,
    pub children: SmallVec<[Cell; 4]>,
}

impl CellInfo {
    pub fn variable(&self) -> Option<VarId> {
        match self.link {
            Link::Static(variable) | Link::Frame(_, variable) | Link::Field(variable) => Some(variable),
            _ => None,
        }
    }

    /// It holds a term.
    pub fn is_leaf(&self) -> bool {
        self.repr != Repr::Aggregate && self.traits.untracked.is_none()
    }

    /// Code can store to it.
    pub fn is_mutable(&self) -> bool {
        self.is_leaf() && !self.traits.fixed && !matches!(self.link, Link::Temp(..) | Link::Scratch)
    }
}

pub(crate) struct Cells {
    all: Vec<CellInfo>,
    index: FxHashMap<(Option<Cell>, Link), Cell>,
    /// What blocks that extend the family write of its variables.
    written_by_heirs: FxHashSet<VarId>,
    own_instance: Option<VarId>,
    /// Of the family and of the blocks that it extends, together.
    world: PouFacts,
}

impl Index<Cell> for Cells {
    type Output = CellInfo;

    #[inline]
    fn index(&self, cell: Cell) -> &CellInfo {
        &self.all[cell.index()]
    }
}

impl Cells {
    pub const THIS: Cell = Cell(0);
    pub const HEAP: Cell = Cell(1);
    pub const SCRATCH: Cell = Cell(2);

    pub fn new(values: &dyn Values, family: PouId) -> Self {
        let model = values.model();
        let heirs = model.descendants(family).into_iter().flat_map(|heir| family::own_pous(model, heir));
        let uses = heirs.flat_map(|pou| &values.usage(pou).variables);
        let written_by_heirs = uses.filter(|it| it.as_root.any(Access::WRITES)).map(|it| it.variable).collect();
        let own_instance = model.pou(family).instance;
        let mut world = PouFacts::default();
        for facts in model.lineage(family).map(|pou| values.pou_facts(pou)) {
            world.rivals |= facts.rivals;
            world.pointees_race |= facts.pointees_race;
            world.addresses_race |= facts.addresses_race;
            world.may_be_interrupted |= facts.may_be_interrupted;
        }
        let (all, index) = (Vec::with_capacity(32), FxHashMap::default());
        let mut cells = Self { all, index, written_by_heirs, own_instance, world };
        cells.root(values, Link::This, model.pou(family).this_type);
        cells.root(values, Link::Heap, TypeId::UNKNOWN);
        cells.root(values, Link::Scratch, TypeId::UNKNOWN);
        cells.all[Self::THIS.index()].repr = Repr::Aggregate;
        cells
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Cell, &CellInfo)> {
        self.all.iter().enumerate().map(|(index, info)| (Cell::new(index), info))
    }

    pub fn find(&self, parent: Option<Cell>, link: Link) -> Option<Cell> {
        self.index.get(&(parent, link)).copied()
    }

    pub fn root(&mut self, values: &dyn Values, link: Link, ty: TypeId) -> Cell {
        self.intern(values, None, link, ty)
    }

    pub fn field(&mut self, values: &dyn Values, parent: Cell, field: VarId) -> Cell {
        self.intern(values, Some(parent), Link::Field(field), values.model().variable(field).ty)
    }

    pub fn element(&mut self, values: &dyn Values, parent: Cell) -> Cell {
        match values.model().ty(self[parent].ty) {
            Type::Array { element, .. } => self.intern(values, Some(parent), Link::Element, *element),
            _ => self.missing(values, parent),
        }
    }

    pub fn missing(&mut self, values: &dyn Values, parent: Cell) -> Cell {
        self.intern(values, Some(parent), Link::Missing(Name::default()), TypeId::UNKNOWN)
    }

    fn intern(&mut self, values: &dyn Values, parent: Option<Cell>, link: Link, ty: TypeId) -> Cell {
        let cell = Cell::new(self.all.len());
        match self.index.entry((parent, link.clone())) {
            std::collections::hash_map::Entry::Occupied(known) => return *known.get(),
            std::collections::hash_map::Entry::Vacant(free) => free.insert(cell),
        };
        let traits = self.traits(values, parent, &link);
        let (root, outer) = parent.map_or((cell, 0), |it| (self[it].root, self[it].dimensions));
        let (dimensions, repr) = (outer + usize::from(link == Link::Element), values.model().repr(ty));
        self.all.push(CellInfo { parent, root, link, ty, repr, dimensions, traits, children: SmallVec::new() });
        if let Some(parent) = parent {
            self.all[parent.index()].children.push(cell);
        }
        cell
    }

    /// Stops tracking all shared memory if more than `limit` leaves could be aliases.
    pub fn limit_aliases(&mut self, limit: usize) {
        let has_in_outs = self.all.iter().any(|it| it.traits.floating);
        let is_alias = |it: &&CellInfo| {
            it.is_mutable() && (it.traits.floating || it.traits.escaped || (it.traits.bound && has_in_outs))
        };
        if self.all.iter().filter(is_alias).count() > limit {
            tracing::debug!(limit = "alias_work", "shared memory is not tracked");
            for CellInfo { traits, .. } in self.all.iter_mut().filter(|it| !it.traits.fixed) {
                if traits.floating || traits.escaped || traits.bound || traits.located || traits.named_twice {
                    traits.untracked.get_or_insert(Cause::Untracked);
                }
            }
        }
    }

    /// Takes what other tasks and missing libraries hold to stay the same while the code does not write it. That is
    /// not sound, and serves only to set aside paths that nobody would think possible.
    pub fn assume_steady(&mut self) {
        for CellInfo { traits, .. } in &mut self.all {
            traits.volatile = false;
            if traits.untracked == Some(Cause::Missing) {
                traits.untracked = None;
                traits.lasts = true;
            }
        }
    }

    pub fn hide_start(&mut self, leaf: Cell) {
        self.all[leaf.index()].traits.start_is_hidden = true;
    }

    pub fn open_to_outside(&mut self, leaf: Cell) {
        self.all[leaf.index()].traits.outside.get_or_insert(Cause::Outside);
    }

    /// The cell itself, and those around it.
    pub fn outward(&self, cell: Cell) -> impl Iterator<Item = Cell> {
        std::iter::successors(Some(cell), |&it| self[it].parent)
    }

    /// The cell itself if it is a leaf.
    pub fn leaves(&self, cell: Cell) -> SmallVec<[Cell; 8]> {
        let (mut leaves, mut pending): (_, SmallVec<[Cell; 8]>) = (SmallVec::new(), smallvec![cell]);
        while let Some(cell) = pending.pop() {
            if self[cell].is_leaf() {
                leaves.push(cell);
            }
            pending.extend_from_slice(&self[cell].children);
        }
        leaves
    }

    /// The cell that lies in `to` as `cell` lies in `from`.
    pub fn mirror(&mut self, values: &dyn Values, cell: Cell, from: Cell, to: Cell) -> Cell {
        let path: SmallVec<[Cell; 4]> = self.outward(cell).take_while(|&it| it != from).collect();
        path.into_iter().rfold(to, |parent, it| self.intern(values, Some(parent), self[it].link.clone(), self[it].ty))
    }

    /// Like [`Self::mirror`], for a cell that exists.
    pub fn counterpart(&self, cell: Cell, from: Cell, to: Cell) -> Option<Cell> {
        let path: SmallVec<[Cell; 4]> = self.outward(cell).take_while(|&it| it != from).collect();
        path.into_iter().try_rfold(to, |parent, it| self.find(Some(parent), self[it].link.clone()))
    }

    fn traits(&self, values: &dyn Values, parent: Option<Cell>, link: &Link) -> Traits {
        let mut traits = parent.map_or_else(Traits::default, |it| self[it].traits);
        match *link {
            Link::This => traits.lasts = true,
            Link::Direct(_) => {
                traits = Traits { lasts: true, located: true, bound: true, outside: Some(Cause::Outside), ..traits };
                (traits.overlaid, traits.volatile) = (true, self.world.addresses_race);
            }
            Link::Pointee(_) => {
                (traits.untracked, traits.volatile) = (Some(Cause::Untracked), self.world.pointees_race)
            }
            Link::Missing(_) => traits.untracked = Some(Cause::Missing),
            Link::Static(variable) | Link::Frame(_, variable) | Link::Field(variable) => {
                self.add_declared(values, parent, variable, &mut traits);
            }
            Link::Heap | Link::Scratch | Link::Local(..) | Link::Temp(..) | Link::Element => {}
        }
        traits
    }

    fn add_declared(&self, values: &dyn Values, parent: Option<Cell>, id: VarId, traits: &mut Traits) {
        let model = values.model();
        let variable = model.variable(id);
        let is_outermost = parent.is_none_or(|it| it == Self::THIS);
        let holder = parent.filter(|_| !is_outermost).map(|it| model.ty(self[it].ty));
        let is_in_out = variable.section == SectionKind::InOut;
        if matches!(holder, Some(Type::Struct(it)) if it.union) || (is_in_out && !is_outermost) {
            traits.untracked.get_or_insert(Cause::Untracked);
        }
        traits.lasts |= variable.storage == Storage::Static;
        traits.retained |= variable.retain;
        traits.fixed |= variable.is_fixed();
        // What races in some instance of a block does not race in one that is private to this.
        let is_shared =
            is_outermost || parent.is_some_and(|it| self[self[it].root].link != Link::This || traits.floating);
        if !traits.fixed && (is_shared || is_in_out) {
            traits.volatile |= values.variable_facts(id).racing_writers.meets(self.world.rivals);
        }
        if traits.fixed || traits.untracked.is_some() {
            return;
        }
        if let Some(&Type::Instance(block)) = holder {
            traits.start_is_hidden |= family::starters(model, block).next().is_some();
            // The block's own code can hand out its variables without naming the instance.
            let facts = values.variable_facts(id);
            traits.escaped |= facts.is_address_taken();
            traits.bound |= facts.is_bound();
            if facts.is_address_taken() {
                traits.outside.get_or_insert(Cause::Untracked);
            }
            if facts.written_by_entry {
                traits.outside.get_or_insert(Cause::Call);
            }
            traits.start_is_hidden |= facts.preset && model.pou(block).kind == PouKind::Program;
            // What an instance computes is no set-point, even in a global instance.
            if variable.section != SectionKind::Input {
                traits.outside = traits.outside.map(|cause| cause.max(Cause::Call));
            }
        }
        if is_outermost {
            self.add_shared(values, id, traits);
        }
        traits.located |= variable.address.is_some();
        traits.overlaid |= variable.address.is_some() && values.variable_facts(id).is_overlaid;
        let is_wired = variable.address.is_some() || variable.exposed;
        if is_wired || (traits.lasts && traits.outside.is_none() && self.is_never_set(values, parent, id)) {
            traits.outside = Some(Cause::Outside);
        }
    }

    /// Facts about an outermost variable cover all its parts.
    fn add_shared(&self, values: &dyn Values, id: VarId, traits: &mut Traits) {
        let (variable, facts) = (values.model().variable(id), values.variable_facts(id));
        let written_whole = facts.enclosing.any(Access::WRITES);
        traits.floating = variable.section == SectionKind::InOut;
        traits.escaped = facts.is_address_taken() || written_whole;
        traits.bound = facts.is_bound() && variable.storage != Storage::Frame;
        traits.overlaid = facts.is_overlaid;
        traits.named_twice = match variable.storage {
            _ if traits.floating => holds_instance(values.model(), variable.ty),
            Storage::Member => !facts.outside.is_empty(),
            Storage::Static => Some(id) == self.own_instance || holds_instance(values.model(), variable.ty),
            Storage::Frame => false,
        };
        traits.start_is_hidden = variable.storage == Storage::Member && values.variable_facts(id).preset;
        let is_given = matches!(variable.section, SectionKind::Input | SectionKind::InOut);
        traits.outside = match variable.storage {
            Storage::Frame => None,
            Storage::Static if matches!(variable.owner, Owner::Global) => Some(Cause::Outside),
            Storage::Static => Some(Cause::Untracked),
            Storage::Member if is_given => Some(Cause::Outside),
            Storage::Member => {
                // A call that an exception ends may leave any of its stores behind.
                let is_left_half_way = self.world.may_be_interrupted && facts.may_be_written();
                let is_open = facts.may_be_written_outside() || self.written_by_heirs.contains(&id) || is_left_half_way;
                is_open.then_some(Cause::Untracked)
            }
        };
    }

    /// With no write and no initial value, an operator panel or a debugger must be what sets it.
    fn is_never_set(&self, values: &dyn Values, parent: Option<Cell>, id: VarId) -> bool {
        let model = values.model();
        let mut around = parent.into_iter().flat_map(|it| self.outward(it)).filter_map(|it| self[it].variable());
        let variable = model.variable(id);
        let is_stated = |it: VarId| model.variable(it).has_initial || model.variable(it).implicit;
        if is_stated(id) || !model.fields(innermost(model, variable.ty)).is_empty() || around.any(is_stated) {
            return false;
        }
        !values.variable_facts(id).may_be_written() && !values.variable_facts(id).preset
    }
}

fn innermost(model: &dyn Model, mut ty: TypeId) -> TypeId {
    while let Type::Array { element, .. } = model.ty(ty) {
        ty = *element;
    }
    ty
}

/// A structure counts, since one of its fields could be an instance.
fn holds_instance(model: &dyn Model, ty: TypeId) -> bool {
    matches!(model.ty(innermost(model, ty)), Type::Instance(_) | Type::Struct(_))
}
