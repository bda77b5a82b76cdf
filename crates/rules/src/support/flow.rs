//! What a rule about one body is given.

use std::cell::OnceCell;

use scanproof_base::Site;
use scanproof_dataflow::{Cfg, Reaching, Slots};
use scanproof_ir::{BlockId, Body, InstrId, Op, Operand, PlaceId, Terminator, print};
use scanproof_model::{Model, Pou, Repr, Type, Value, VarId, Variable};
use scanproof_values::{Barriers, PathAnalysis, Paths, Values};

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
    paths: OnceCell<PathAnalysis<'a>>,
}

impl<'a> Flow<'a> {
    pub(crate) fn new(facts: &'a dyn Values, slots: &'a Slots<'a>, cfg: &'a Cfg) -> Self {
        let body = slots.body();
        Self {
            facts,
            model: facts.model(),
            body,
            cfg,
            slots,
            reaching: OnceCell::new(),
            terms: OnceCell::new(),
            paths: OnceCell::new(),
        }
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

    /// The ranges on the paths through one call that pass none of the instructions in `avoided`. A CASE that has an
    /// arm for each declared value takes one of them. `None` if the body has used up its budget.
    pub(crate) fn paths(&self, avoided: impl IntoIterator<Item = InstrId>) -> Option<Paths> {
        let mut instructions = Vec::from_iter(avoided);
        instructions.sort_unstable();
        let closed_switches = self.body.block_ids().filter(|&block| self.ends_in_exhaustive_case(block)).collect();
        let analysis = self.paths.get_or_init(|| PathAnalysis::new(self.facts, self.body.pou));
        analysis.follow(&Barriers { instructions, closed_switches })
    }

    fn ends_in_exhaustive_case(&self, block: BlockId) -> bool {
        let Terminator::Switch { value, ref arms, .. } = self.body.block(block).terminator else { return false };
        let covers = |value: i128| arms.iter().any(|arm| (arm.low..=arm.high).contains(&value));
        match self.model.ty(self.loaded(value).map_or(self.body.type_of(value), |it| self.body.place(it).ty)) {
            Type::Enum(enumeration) => enumeration.values.iter().all(|(_, value)| value.is_none_or(covers)),
            Type::Subrange { bounds, .. } => {
                let gaps = arms.iter().map(|arm| arm.high.saturating_add(1)).chain([bounds.low.into()]);
                gaps.filter(|it| (bounds.low.into()..=bounds.high.into()).contains(it)).all(covers)
            }
            // Its values are in a missing library.
            Type::Unknown(_) => true,
            _ => false,
        }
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

    /// `x := x`. Of an expression on a missing type, lowering keeps one operand, so that does not count.
    pub(crate) fn assigns_itself(&self, store: InstrId) -> bool {
        matches!(*self.op(store), Op::Store { place, value, .. }
            if self.loaded(value) == Some(place) && !self.is_of_missing_type(value))
    }

    pub(crate) fn is_of_missing_type(&self, operand: Operand) -> bool {
        self.model.repr(self.body.type_of(unconverted(self.body, operand))) == Repr::Unknown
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
