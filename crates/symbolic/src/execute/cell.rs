//! Memory as a tree of cells: variables, their fields and their elements. The leaves hold the values.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;
use scanproof_base::define_id;
use scanproof_dataflow::{Facts, PouFacts};
use scanproof_ir::{LocalId, Temp, eval};
use scanproof_model::{
    Address, Initializer, Model, Origin, Owner, PouId, PouKind, Repr, SectionKind, Storage, Type, TypeId, Value, VarId,
    Variable,
};

use super::located::Located;
use crate::callers::Callers;

define_id!(Cell);

/// How a cell is reached from its parent, or what it is if it has none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Selector {
    /// The instance of the POU under study.
    Instance,
    Variable(VarId),
    Index(i64),
    Direct(Box<Address>),
    /// Of a POU's body, or of a property.
    Local(Option<PouId>, LocalId, TypeId),
    Temp(Option<PouId>, Temp),
}

struct Node {
    parent: Option<Cell>,
    step: Selector,
    ty: TypeId,
    children: Vec<Cell>,
}

pub(crate) struct Cells<'a> {
    pub(super) facts: &'a dyn Facts,
    pub(super) model: &'a dyn Model,
    pub subject: PouId,
    /// `None` for a function.
    pub instance: Option<Cell>,
    nodes: Vec<Node>,
    ids: FxHashMap<(Option<Cell>, Selector), Cell>,
    located: Located,
    /// The leaves that a pointer, a reference or an interface may lead to.
    pub(super) exposed: Vec<Cell>,
    /// For a program, whether only the subject runs it.
    pub(super) subordinates: RefCell<FxHashMap<PouId, bool>>,
    pub(super) callers: OnceCell<Callers>,
    /// Of the subject's block or program.
    pub(super) world: PouFacts,
}

impl<'a> Cells<'a> {
    pub(super) fn new(facts: &'a dyn Facts, subject: PouId) -> Self {
        let model = facts.model();
        let (nodes, ids, located, exposed, subordinates, callers) = Default::default();
        let world = facts.pou_facts(model.container(subject));
        let mut cells =
            Self { world, facts, model, subject, instance: None, nodes, ids, located, exposed, subordinates, callers };
        let container = model.pou(model.container(subject));
        if container.kind != PouKind::Function {
            cells.instance = Some(cells.find(None, Selector::Instance, container.this_type));
        }
        cells
    }

    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    pub fn ty(&self, cell: Cell) -> TypeId {
        self.nodes[cell.index()].ty
    }

    pub(super) fn step(&self, cell: Cell) -> &Selector {
        &self.nodes[cell.index()].step
    }

    pub(super) fn find(&mut self, parent: Option<Cell>, step: Selector, ty: TypeId) -> Cell {
        if let Some(&cell) = self.ids.get(&(parent, step.clone())) {
            return cell;
        }
        let address = match &step {
            Selector::Direct(address) => Some(&**address),
            Selector::Variable(variable) => self.model.variable(*variable).address.as_ref(),
            _ => None,
        };
        let address = address.filter(|address| !address.path.is_empty());
        let new = Cell::new(self.count());
        let cell = address.map_or(new, |address| self.located.claim(self.model, address, ty, new));
        if cell == new {
            self.nodes.push(Node { parent, step: step.clone(), ty, children: Vec::new() });
            if self.holds_value(ty) && self.is_reached_indirectly(cell) {
                self.exposed.push(cell);
            }
        }
        if let Some(parent) = parent {
            self.nodes[parent.index()].children.push(cell);
        }
        self.ids.insert((parent, step), cell);
        cell
    }

    pub(super) fn existing(&self, step: Selector) -> Option<Cell> {
        self.ids.get(&(None, step)).copied()
    }

    /// A static or frame variable, or with a parent a field.
    pub(super) fn variable(&mut self, parent: Option<Cell>, variable: VarId) -> Cell {
        match self.instance {
            Some(instance) if self.model.pou(self.model.container(self.subject)).instance == Some(variable) => instance,
            _ => self.find(parent, Selector::Variable(variable), self.model.variable(variable).ty),
        }
    }

    /// The cell and those around it, innermost first.
    pub(super) fn lineage(&self, cell: Cell) -> impl Iterator<Item = Cell> {
        std::iter::successors(Some(cell), |cell| self.nodes[cell.index()].parent)
    }

    pub fn parent(&self, cell: Cell) -> Option<Cell> {
        self.nodes[cell.index()].parent
    }

    pub(super) fn root(&self, cell: Cell) -> Cell {
        self.lineage(cell).last().unwrap_or(cell)
    }

    /// The variables that the cell's name is made of, innermost first.
    pub fn variables(&self, cell: Cell) -> impl Iterator<Item = (VarId, &'a Variable)> {
        self.lineage(cell).filter_map(|cell| match *self.step(cell) {
            Selector::Variable(id) => Some((id, self.model.variable(id))),
            _ => None,
        })
    }

    pub(super) fn holds_value(&self, ty: TypeId) -> bool {
        !matches!(self.model.repr(ty), Repr::Aggregate | Repr::Unknown)
    }

    pub fn leaves(&self) -> impl Iterator<Item = Cell> {
        (0..self.count()).map(Cell::new).filter(|&cell| self.holds_value(self.ty(cell)))
    }

    /// Those that exist so far.
    pub(super) fn leaves_under(&self, cell: Cell) -> Vec<Cell> {
        let (mut pending, mut leaves) = (vec![cell], Vec::new());
        while let Some(cell) = pending.pop() {
            leaves.extend(self.holds_value(self.ty(cell)).then_some(cell));
            pending.extend(self.nodes[cell.index()].children.iter().rev());
        }
        leaves
    }

    /// Makes the cells inside a cell, as far as `room` goes. Returns whether that was all of them.
    pub(super) fn spell_out(&mut self, cell: Cell, room: &mut u64) -> bool {
        let Some(left) = room.checked_sub(1) else { return false };
        *room = left;
        let parts = self.parts(cell, *room);
        parts.is_some_and(|parts| parts.into_iter().all(|part| self.spell_out(part, room)))
    }

    /// The fields or elements of a cell, unless there are more than `limit`.
    fn parts(&mut self, cell: Cell, limit: u64) -> Option<Vec<Cell>> {
        let (model, ty) = (self.model, self.ty(cell));
        Some(match *model.ty(ty) {
            Type::Array { bounds, element, .. } => {
                let bounds = bounds.filter(|bounds| bounds.count() <= limit)?;
                (bounds.low..=bounds.high).map(|index| self.find(Some(cell), Selector::Index(index), element)).collect()
            }
            _ => model.fields(ty).iter().map(|&field| self.variable(Some(cell), field)).collect(),
        })
    }

    /// The cell that lies in `to` as `cell` lies in `from`.
    pub(super) fn counterpart(&mut self, cell: Cell, from: Cell, to: Cell) -> Cell {
        let steps: Vec<Cell> = self.lineage(cell).take_while(|&it| it != from).collect();
        steps.into_iter().rev().fold(to, |parent, it| self.find(Some(parent), self.step(it).clone(), self.ty(it)))
    }

    /// The cells that a write to this one may change too: other fields of a union, and overlapping addresses.
    pub(super) fn overlapping(&self, cell: Cell) -> Vec<Cell> {
        let mut found = Vec::new();
        for inner in self.lineage(cell) {
            let node = &self.nodes[inner.index()];
            if let Some(parent) = node.parent.filter(|&parent| self.is_union(parent)) {
                found.extend(self.nodes[parent.index()].children.iter().filter(|&&field| field != inner));
            }
            found.extend(self.located.overlapping(inner));
        }
        found
    }

    pub(super) fn may_share_memory(&self, cell: Cell) -> bool {
        self.lineage(cell)
            .any(|it| self.is_union(it) || self.address(it).is_some_and(|address| !address.path.is_empty()))
    }

    pub(super) fn address(&self, cell: Cell) -> Option<&Address> {
        match self.step(cell) {
            Selector::Direct(address) => Some(address),
            Selector::Variable(variable) => self.model.variable(*variable).address.as_ref(),
            _ => None,
        }
    }

    fn is_union(&self, cell: Cell) -> bool {
        matches!(self.model.ty(self.ty(cell)), Type::Struct(structure) if structure.union)
    }

    /// Whether it starts afresh on each call.
    pub fn is_in_frame(&self, cell: Cell) -> bool {
        match *self.step(self.root(cell)) {
            Selector::Variable(variable) => self.model.variable(variable).storage == Storage::Frame,
            Selector::Local(..) | Selector::Temp(..) => true,
            Selector::Instance | Selector::Index(_) | Selector::Direct(_) => false,
        }
    }

    /// Whether a caller of `pou` supplies it.
    pub(super) fn is_argument_of(&self, cell: Cell, pou: PouId) -> bool {
        self.variables(cell).last().is_some_and(|(_, it)| {
            it.owner == Owner::Pou(pou) && matches!(it.section, SectionKind::Input | SectionKind::InOut)
        })
    }

    /// `None` if it takes code to know, or a missing library.
    pub fn initial(&self, leaf: Cell) -> Option<Value> {
        // The start of a variable at an overlapping address is a part of its own.
        let is_overlaid =
            |(id, it): (VarId, &Variable)| it.address.is_some() && self.facts.variable_facts(id).is_overlaid;
        if self.variables(leaf).any(is_overlaid) {
            return None;
        }
        let mut initializer = &Initializer::Default;
        let mut low = 0;
        for cell in self.lineage(leaf).collect::<Vec<_>>().into_iter().rev() {
            initializer = match (self.step(cell), initializer) {
                (Selector::Variable(id), _) if self.has_start_of_its_own(cell, *id) => return None,
                (Selector::Variable(id), Initializer::Struct(fields)) => {
                    fields.iter().rfind(|(field, _)| field == id).map_or(&self.model.variable(*id).initial, |it| &it.1)
                }
                (Selector::Variable(id), _) => &self.model.variable(*id).initial,
                (Selector::Index(index), Initializer::Array(runs)) => element(runs, index.abs_diff(low)),
                _ => initializer,
            };
            match self.model.ty(self.ty(cell)) {
                _ if *initializer == Initializer::Unknown || self.is_union(cell) => return None,
                Type::Instance(_) if self.is_set_at_start_up(leaf) => return None,
                Type::Array { bounds, .. } => low = bounds.map_or(0, |bounds| bounds.low),
                _ => {}
            }
        }
        Some(match initializer {
            Initializer::Value(value) => value.clone(),
            _ => eval::zero(self.model, self.ty(leaf)),
        })
    }

    /// Whether a variable on the cell's path is a field of the subject's instance itself.
    pub fn is_own(&self, cell: Cell, variable: VarId) -> bool {
        Some(self.root(cell)) == self.instance && self.variables(cell).last().is_some_and(|(id, _)| id == variable)
    }

    /// Whether the user wrote its name: it is no hidden state of a diagram, and not inside a standard block.
    pub fn is_declared(&self, cell: Cell) -> bool {
        let is_standard =
            |it: &Variable| matches!(it.owner, Owner::Pou(pou) if self.model.pou(pou).origin == Origin::Standard);
        let is_hidden = |it: &Variable| {
            (it.implicit && it.owner != Owner::Global) || (is_standard(it) && it.section != SectionKind::Output)
        };
        self.is_step_flag(cell) || !self.variables(cell).any(|(_, variable)| is_hidden(variable))
    }

    /// The step of a chart that it is a field of.
    pub fn step_of(&self, cell: Cell) -> Option<Cell> {
        self.parent(cell)
            .filter(|&parent| matches!(*self.step(parent), Selector::Variable(id) if self.model.is_step(id)))
    }

    pub fn is_step_flag(&self, cell: Cell) -> bool {
        self.step_of(cell).is_some() && self.variables(cell).next().is_some_and(|(_, field)| field.name.is("X"))
    }

    /// Sorts the subject's own variables first, and then as they are declared.
    pub fn declaration_order(&self, cell: Cell) -> (bool, Vec<i64>) {
        let rank = |cell: Cell| match *self.step(cell) {
            Selector::Variable(variable) => variable.rank(),
            Selector::Index(index) => index,
            _ => cell.0.into(),
        };
        let mut ranks: Vec<i64> = self.lineage(cell).map(rank).collect();
        ranks.reverse();
        (Some(self.root(cell)) != self.instance && !self.is_in_frame(cell), ranks)
    }
}

fn element(runs: &[(u64, Initializer)], mut offset: u64) -> &Initializer {
    for (count, initializer) in runs {
        match offset.checked_sub(*count) {
            Some(rest) => offset = rest,
            None => return initializer,
        }
    }
    &Initializer::Default
}
