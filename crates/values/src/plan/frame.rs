//! One body at one place in the tree of calls that a run enters.

use std::ops::Range as Span;

use rustc_hash::FxHashMap;
use scanproof_base::define_id;
use scanproof_ir::{BlockId, Body, InstrId, Op, Operand, Place, PlaceId, Projection, Root, Temp};
use scanproof_model::{Origin, PouId, PouKind, Repr, Storage, VarId};
use smallvec::SmallVec;

use super::{Cells, Extent, Link, Plan};
use crate::Limits;
use crate::state::Cell;

define_id!(FrameId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It runs on the family's own instance, or is the family's function.
    Own,
    Foreign,
    /// A standard block, whose code the user never sees.
    Standard,
}

#[derive(Clone, Debug)]
pub(crate) struct Location {
    pub cell: Cell,
    pub address: Option<Operand>,
    pub indexes: SmallVec<[Operand; 2]>,
    /// The lowest bit and the width of a slice.
    pub bits: Option<(u32, u32)>,
}

/// Where the variables of a body are.
#[derive(Clone, Debug)]
pub(crate) struct Scope {
    pub this: Cell,
    /// Whose frame variables it uses: an action shares those of its caller.
    pub owner: Option<FrameId>,
    /// The in-outs that stand for a known cell.
    pub bindings: Vec<(VarId, Cell)>,
}

pub(crate) struct Frame<'a> {
    pub id: FrameId,
    pub body: &'a Body,
    /// The point that calls it.
    pub caller: Option<u32>,
    pub role: Role,
    pub scope: Scope,
    pub first_point: u32,
    pub first_temp: u32,
    pub first_block: u32,
    /// By `PlaceId`.
    pub locations: Vec<Location>,
    /// By `Temp`: the cell of each that outlives the straight stretch of code in which it is defined.
    pub temp_cells: Vec<Option<Cell>>,
    /// By `BlockId`: for the head of a loop, the block after the loop; otherwise 0.
    pub loop_ends: Vec<u32>,
    /// Sorted.
    for_heads: Vec<BlockId>,
    /// The leaves that start afresh on each call.
    pub variables: Vec<Cell>,
    /// The callee's result and outputs.
    pub outputs: Vec<(VarId, Cell)>,
}

impl Frame<'_> {
    #[inline]
    pub fn point(&self, instruction: InstrId) -> u32 {
        self.first_point + instruction.0
    }

    #[inline]
    pub fn slot(&self, block: BlockId) -> u32 {
        self.first_block + block.0
    }

    pub fn instructions_in(&self, blocks: &Span<u32>) -> Span<u32> {
        self.body.block(BlockId(blocks.start)).instructions.start
            ..self.body.block(BlockId(blocks.end - 1)).instructions.end
    }

    pub fn is_for_head(&self, block: BlockId) -> bool {
        self.for_heads.binary_search(&block).is_ok()
    }

    /// The slot of the states that return.
    pub fn exit(&self) -> u32 {
        self.first_block + self.body.blocks.len() as u32
    }

    #[inline]
    pub fn location(&self, place: PlaceId) -> &Location {
        &self.locations[place.index()]
    }

    /// The place that an aggregate was loaded from, if it still holds that value at `user`.
    pub fn aggregate_source(&self, value: Operand, user: InstrId, limits: &Limits) -> Option<&Location> {
        let Operand::Temp(temp) = value else { return None };
        let load = self.body.definition(temp);
        let Op::Load { place, .. } = self.body.instruction(load).op else { return None };
        let writes = |op: &Op| matches!(op, Op::Store { .. } | Op::Call(_) | Op::External(_) | Op::Opaque);
        let is_fresh = user.0.checked_sub(load.0).is_some_and(|distance| distance < limits.copy_distance)
            && self.body.block_of(load) == self.body.block_of(user)
            && !self.body.instructions[load.index()..user.index()].iter().any(|it| writes(&it.op));
        is_fresh.then(|| self.location(place))
    }
}

impl<'a> Plan<'a> {
    pub(super) fn add_entry(&mut self, pou: PouId) -> Option<FrameId> {
        let scope = Scope { this: Cells::THIS, owner: None, bindings: Vec::new() };
        Some(self.add_frame(self.values.body(pou)?, None, Role::Own, scope))
    }

    pub(super) fn add_frame(&mut self, body: &'a Body, caller: Option<u32>, role: Role, mut scope: Scope) -> FrameId {
        let (id, pou) = (FrameId::new(self.frames.len()), self.model.pou(body.pou));
        let Extent { points: first_point, temps: first_temp, blocks: first_block } = self.extent();
        if !matches!(pou.kind, PouKind::Action | PouKind::Transition) || scope.owner.is_none() {
            scope.owner = Some(id);
        }
        let locations = body.places.iter().map(|place| self.resolve(id, &scope, body.pou, place)).collect();
        let is_output = |&it: &VarId| {
            let variable = self.model.variable(it);
            variable.storage == Storage::Frame && variable.section != scanproof_model::SectionKind::Input
        };
        let outputs: Vec<_> = pou.parameters.iter().copied().filter(is_output).chain(pou.result).collect();
        let outputs = outputs.into_iter().map(|it| (it, self.variable_cell(id, &scope, body.pou, it))).collect();
        let mut for_heads: Vec<_> = body.for_loops.iter().map(|it| it.head).collect();
        for_heads.sort_unstable();
        self.frames.push(Frame {
            id,
            body,
            caller,
            role: if pou.origin == Origin::Standard && caller.is_some() { Role::Standard } else { role },
            scope,
            first_point,
            first_temp,
            first_block,
            locations,
            temp_cells: Vec::new(),
            loop_ends: loop_ends(body),
            for_heads,
            variables: Vec::new(),
            outputs,
        });
        for (index, instruction) in body.instructions.iter().enumerate() {
            match &instruction.op {
                Op::Call(call) => self.plan_call(id, InstrId::new(index), call),
                &Op::Store { place, value, .. } => {
                    self.plan_copy(id, InstrId::new(index), self.frame(id).location(place).cell, value);
                }
                _ => {}
            }
        }
        self.frames[id.index()].temp_cells = self.lasting_temps(id);
        id
    }

    pub(super) fn plan_copy(&mut self, frame: FrameId, at: InstrId, target: Cell, value: Operand) {
        let frame = &self.frames[frame.index()];
        if self.cells[target].repr == Repr::Aggregate
            && let Some(source) = frame
                .aggregate_source(value, at, self.limits)
                .filter(|it| self.cells[it.cell].ty == self.cells[target].ty)
        {
            self.pending_copies.push((frame.point(at), target, source.cell));
        }
    }

    fn resolve(&mut self, frame: FrameId, scope: &Scope, pou: PouId, place: &Place) -> Location {
        let values = self.values;
        let cell = match &place.root {
            &Root::Variable(variable) => self.variable_cell(frame, scope, pou, variable),
            &Root::Local(local) => {
                let ty = values.body(pou).map_or(place.ty, |body| body.locals[local.index()].ty);
                self.cells.root(values, Link::Local(frame, local), ty)
            }
            Root::This => scope.this,
            &Root::Deref { ty, .. } => self.cells.root(values, Link::Pointee(ty), ty),
            Root::Direct(address) => self.cells.root(values, Link::Direct(address.clone()), address.natural_type()),
            Root::Missing(name) => self.cells.root(values, Link::Missing(name.clone()), place.ty),
        };
        let address = if let Root::Deref { address, .. } = place.root { Some(address) } else { None };
        let mut location = Location { cell, address, indexes: SmallVec::new(), bits: None };
        for projection in &place.projections {
            match *projection {
                Projection::Field(field) => location.cell = self.cells.field(values, location.cell, field),
                Projection::Index(index) => {
                    location.cell = self.cells.element(values, location.cell);
                    location.indexes.push(index);
                }
                Projection::Bits { index, width } if matches!(self.cells[location.cell].repr, Repr::Int(_)) => {
                    let outer = location.bits.map_or(0, |(low, _)| low);
                    location.bits = Some((outer + u32::from(index) * u32::from(width), width.into()));
                }
                Projection::Bits { .. } | Projection::Missing(_) => {
                    location.cell = self.cells.missing(values, location.cell)
                }
            }
        }
        location
    }

    pub(super) fn variable_cell(&mut self, frame: FrameId, scope: &Scope, pou: PouId, id: VarId) -> Cell {
        let variable = self.model.variable(id);
        if let Some(&(_, cell)) = scope.bindings.iter().find(|it| it.0 == id) {
            return cell;
        }
        match variable.storage {
            Storage::Static => self.cells.root(self.values, Link::Static(id), variable.ty),
            Storage::Member => self.cells.field(self.values, scope.this, id),
            Storage::Frame => {
                let is_own = variable.owner == scanproof_model::Owner::Pou(pou);
                let owner = scope.owner.filter(|_| !is_own).unwrap_or(frame);
                self.cells.root(self.values, Link::Frame(owner, id), variable.ty)
            }
        }
    }

    /// Within a straight stretch, one state runs at a time, so a temporary needs no place in the state.
    fn lasting_temps(&mut self, id: FrameId) -> Vec<Option<Cell>> {
        const UNDEFINED: u32 = u32::MAX;
        let frame = &self.frames[id.index()];
        let body = frame.body;
        let (mut stretch_of, mut stretch) = (vec![UNDEFINED; body.temps.len()], 0);
        let mut cells = vec![None; body.temps.len()];
        let mut keep = |temp: Temp| {
            cells[temp.index()] = Some(self.cells.root(self.values, Link::Temp(id, temp), body.temps[temp.index()].0));
        };
        for block in body.block_ids() {
            stretch += 1;
            for (at, instruction) in body.instructions_of(block) {
                let in_places = instruction.op.places().into_iter().flat_map(|place| body.place(place).operands());
                let used = instruction.op.operands().into_iter().chain(in_places).filter_map(as_temp);
                used.filter(|temp| stretch_of[temp.index()] != stretch).for_each(&mut keep);
                let is_entered =
                    matches!(instruction.op, Op::Call(_)) && self.calls[&frame.point(at)].entered.is_some();
                instruction.op.results().into_iter().for_each(|temp| stretch_of[temp.index()] = stretch);
                stretch += u32::from(is_entered);
            }
            let used = body.block(block).terminator.operand().and_then(as_temp);
            used.filter(|temp| stretch_of[temp.index()] != stretch).into_iter().for_each(&mut keep);
        }
        cells
    }

    /// Lists with each frame the leaves that it owns.
    pub(super) fn assign_variables(&mut self) {
        let mut owned = FxHashMap::<FrameId, Vec<Cell>>::default();
        for (cell, info) in self.cells.iter().filter(|(_, info)| info.is_leaf()) {
            if let Link::Frame(frame, _) | Link::Local(frame, _) = self.cells[info.root].link {
                owned.entry(frame).or_default().push(cell);
            }
        }
        for frame in &mut self.frames {
            frame.variables = owned.remove(&frame.id).unwrap_or_default();
        }
    }
}

fn as_temp(operand: Operand) -> Option<Temp> {
    if let Operand::Temp(temp) = operand { Some(temp) } else { None }
}

/// A weak topological order that keeps the order of the source. A loop spans from the target of a jump back to the
/// last such jump, and is stretched over every loop that starts inside it.
fn loop_ends(body: &Body) -> Vec<u32> {
    let mut ends = vec![0; body.blocks.len()];
    for block in body.block_ids() {
        for head in body.block(block).terminator.successors().into_iter().filter(|&it| it <= block) {
            ends[head.index()] = block.0 + 1;
        }
    }
    let mut later: Vec<usize> = Vec::new();
    for head in (0..ends.len()).rev() {
        while let Some(inner) = later.pop_if(|inner| (*inner as u32) < ends[head]) {
            ends[head] = ends[head].max(ends[inner]);
        }
        if ends[head] != 0 {
            later.push(head);
        }
    }
    ends
}
