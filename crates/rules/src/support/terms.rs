//! Recognizes expressions that are spelled alike.

use rustc_hash::FxHashMap;
use scanproof_dataflow::{Slot, Slots, Touch};
use scanproof_ir::{Body, ConstId, InstrId, Op, Operand, Operator, Place, PlaceId, Projection, Root, Temp};
use scanproof_model::TypeId;
use smallvec::SmallVec;

/// How many of the slots that a term reads are kept track of.
const MAX_READS: usize = 8;

/// A term is the first operand of the body with a given spelling. Its value is the same only while nothing that it
/// reads has changed.
pub(crate) struct Terms {
    by_temp: Vec<Operand>,
    by_constant: Vec<ConstId>,
    inputs: Vec<Inputs>,
    loads: FxHashMap<PlaceId, Operand>,
}

#[derive(Clone, Default)]
pub(crate) struct Inputs {
    pub(crate) slots: SmallVec<[Slot; 4]>,
    /// It depends on nothing else.
    pub(crate) complete: bool,
    /// The first instruction that took part in this evaluation.
    pub(crate) since: Option<InstrId>,
}

#[derive(PartialEq, Eq, Hash)]
enum Spelling {
    Element(Place),
    Compute(Operator, SmallVec<[Operand; 2]>, TypeId),
}

impl Terms {
    pub(crate) fn new(slots: &Slots<'_>) -> Self {
        let body = slots.body();
        let mut constants = FxHashMap::default();
        let first_equal = |(index, (_, value))| *constants.entry(value).or_insert(ConstId::new(index));
        let by_constant = body.constants.iter().enumerate().map(|(index, it)| (index, (it.0, &it.1))).map(first_equal);
        let mut terms = Self {
            by_temp: (0..body.temps.len()).map(|index| Operand::Temp(Temp::new(index))).collect(),
            by_constant: by_constant.collect(),
            inputs: vec![Inputs::default(); body.temps.len()],
            loads: FxHashMap::default(),
        };
        let (wires, mut spellings) = (wires(slots), FxHashMap::default());
        for (index, instruction) in body.instructions.iter().enumerate() {
            match &instruction.op {
                Op::Load { result, place } => match slots.of_place(*place).and_then(|slot| wires.get(&slot)) {
                    Some(&Some(value)) if body.place(*place).projections.is_empty() => terms.copy(*result, value),
                    _ => terms.load(slots, InstrId::new(index), *result, *place, &mut spellings),
                },
                Op::Compute { result, operator, operands, .. } => {
                    let operand_terms = operands.iter().map(|&operand| terms.of(operand)).collect();
                    let spelling = Spelling::Compute(*operator, operand_terms, body.temps[result.index()].0);
                    terms.by_temp[result.index()] = *spellings.entry(spelling).or_insert(Operand::Temp(*result));
                    let start = Inputs { complete: true, ..Inputs::default() };
                    terms.inputs[result.index()] = terms.gather(start, operands.iter().copied());
                }
                _ => {}
            }
        }
        terms
    }

    pub(crate) fn of(&self, operand: Operand) -> Operand {
        match operand {
            Operand::Temp(temp) => self.by_temp[temp.index()],
            Operand::Const(id) => Operand::Const(self.by_constant[id.index()]),
        }
    }

    /// `None` for a constant.
    pub(crate) fn inputs(&self, operand: Operand) -> Option<&Inputs> {
        match operand {
            Operand::Temp(temp) => Some(&self.inputs[temp.index()]),
            Operand::Const(_) => None,
        }
    }

    fn copy(&mut self, result: Temp, value: Operand) {
        self.by_temp[result.index()] = self.of(value);
        self.inputs[result.index()] = Inputs { complete: false, ..self.gather(Inputs::default(), [value]) };
    }

    fn load(
        &mut self,
        slots: &Slots<'_>,
        at: InstrId,
        result: Temp,
        id: PlaceId,
        known: &mut FxHashMap<Spelling, Operand>,
    ) {
        let place = slots.body().place(id);
        let entry = match place.operands().any(|operand| matches!(operand, Operand::Temp(_))) {
            true => known.entry(Spelling::Element(self.respelled(place))).or_insert(Operand::Temp(result)),
            false => self.loads.entry(id).or_insert(Operand::Temp(result)),
        };
        self.by_temp[result.index()] = *entry;
        let slot = slots.of_place(id);
        let start = Inputs { slots: slot.into_iter().collect(), complete: slot.is_some(), since: Some(at) };
        self.inputs[result.index()] = self.gather(start, place.operands());
    }

    fn respelled(&self, place: &Place) -> Place {
        let mut place = place.clone();
        if let Root::Deref { address, .. } = &mut place.root {
            *address = self.of(*address);
        }
        for projection in &mut place.projections {
            if let Projection::Index(index) = projection {
                *index = self.of(*index);
            }
        }
        place
    }

    fn gather(&self, mut all: Inputs, operands: impl IntoIterator<Item = Operand>) -> Inputs {
        for inputs in operands.into_iter().filter_map(|operand| self.inputs(operand)) {
            all.complete &= inputs.complete;
            all.since = all.since.into_iter().chain(inputs.since).min();
            for slot in &inputs.slots {
                if !all.slots.contains(slot) {
                    all.slots.push(*slot);
                }
            }
        }
        all.complete &= all.slots.len() <= MAX_READS;
        all.slots.truncate(MAX_READS);
        all
    }
}

/// For each local of the IR, the value that it carries if only one computed value is ever stored in it.
fn wires(slots: &Slots<'_>) -> FxHashMap<Slot, Option<Operand>> {
    let body: &Body = slots.body();
    let mut wires = FxHashMap::default();
    for (index, instruction) in body.instructions.iter().enumerate().filter(|_| !body.locals.is_empty()) {
        for &(slot, touch) in slots.touches(InstrId::new(index)) {
            if touch != Touch::Read && slots.variable(slot).is_none() {
                let value = match instruction.op {
                    Op::Store { value: value @ Operand::Temp(_), .. } if touch == Touch::Write => Some(value),
                    _ => None,
                };
                wires.entry(slot).and_modify(|known| *known = None).or_insert(value);
            }
        }
    }
    wires
}
