//! What a rule about one body is given.

use std::cell::OnceCell;

use scanproof_base::Site;
use scanproof_dataflow::{Cfg, Reaching, Slots};
use scanproof_ir::{Body, InstrId, Op, Operand, PlaceId, print};
use scanproof_model::{Model, Pou, Value, VarId, Variable};
use scanproof_values::Values;

use super::terms::Terms;
use super::unconverted;

/// One body with its analyses, each computed when a rule first asks for it.
pub(crate) struct Flow<'a> {
    pub(crate) facts: &'a dyn Values,
    pub(crate) model: &'a dyn Model,
    pub(crate) body: &'a Body,
    pub(crate) cfg: &'a Cfg,
    pub(crate) slots: &'a Slots<'a>,
    reaching: OnceCell<Reaching<'a>>,
    terms: OnceCell<Terms>,
}

impl<'a> Flow<'a> {
    pub(crate) fn new(facts: &'a dyn Values, slots: &'a Slots<'a>, cfg: &'a Cfg) -> Self {
        let body = slots.body();
        Self { facts, model: facts.model(), body, cfg, slots, reaching: OnceCell::new(), terms: OnceCell::new() }
    }

    pub(crate) fn pou(&self) -> &'a Pou {
        self.model.pou(self.body.pou)
    }

    pub(crate) fn reaching(&self) -> &Reaching<'a> {
        self.reaching.get_or_init(|| Reaching::new(self.slots, self.cfg))
    }

    pub(crate) fn terms(&self) -> &Terms {
        self.terms.get_or_init(|| Terms::new(self.slots))
    }

    /// In the order of the source, without those that no path reaches.
    pub(crate) fn instructions(&self) -> impl Iterator<Item = (InstrId, &'a Op)> {
        let body = self.body;
        let reached = body.block_ids().filter(|&block| self.cfg.position(block).is_some());
        reached.flat_map(move |block| body.instructions_of(block)).map(|(id, instruction)| (id, &instruction.op))
    }

    pub(crate) fn op(&self, instruction: InstrId) -> &'a Op {
        &self.body.instruction(instruction).op
    }

    /// What computed an operand, seen through conversions. `None` for a constant.
    pub(crate) fn source(&self, operand: Operand) -> Option<&'a Op> {
        match unconverted(self.body, operand) {
            Operand::Temp(temp) => Some(self.op(self.body.definition(temp))),
            Operand::Const(_) => None,
        }
    }

    pub(crate) fn loaded(&self, operand: Operand) -> Option<PlaceId> {
        match self.source(operand)? {
            Op::Load { place, .. } => Some(*place),
            _ => None,
        }
    }

    /// The value of a numeric constant.
    pub(crate) fn number(&self, operand: Operand) -> Option<f64> {
        let Operand::Const(id) = unconverted(self.body, operand) else { return None };
        match *self.body.constant(id) {
            Value::Int(value) => Some(value as f64),
            Value::Real(value) => Some(value),
            Value::Bool(_) | Value::String(_) => None,
        }
    }

    /// The root of a place, if the user declared it.
    pub(crate) fn declared_root(&self, place: PlaceId) -> Option<(VarId, &'a Variable)> {
        let id = self.body.place(place).variable()?;
        let variable = self.model.variable(id);
        (!variable.implicit || self.pou().result == Some(id)).then_some((id, variable))
    }

    pub(crate) fn name(&self, place: PlaceId) -> String {
        print::place(self.model, self.body, place)
    }

    pub(crate) fn site(&self, instruction: InstrId) -> Site {
        self.body.site(self.body.instruction(instruction).node)
    }
}
