//! What several flow rules share.

pub(crate) mod conditions;
pub(crate) mod terms;

use std::cell::OnceCell;

use rustc_hash::FxHashSet;
use scanproof_base::{Finding, NodeId, Rule, Severity, Site};
use scanproof_dataflow::{Access, Cfg, Facts, ProjectFacts, Reaching, Slots, accesses};
use scanproof_ir::{Body, InstrId, Op, Operand, Operator, Place, PlaceId, Projection, StoreKind, print};
use scanproof_model::{
    KnownItem, Model, Origin, Owner, Pou, PouId, PouKind, ProjectModel, SectionKind, Type, Value, VarId, Variable,
};

use terms::Terms;

/// One body with its analyses, each computed when a rule first asks for it.
pub(crate) struct Flow<'a> {
    pub(crate) facts: &'a dyn Facts,
    pub(crate) model: &'a dyn Model,
    pub(crate) body: &'a Body,
    pub(crate) cfg: &'a Cfg,
    pub(crate) slots: &'a Slots<'a>,
    reaching: OnceCell<Reaching<'a>>,
    terms: OnceCell<Terms>,
}

impl<'a> Flow<'a> {
    pub(crate) fn new(slots: &'a Slots<'a>, cfg: &'a Cfg) -> Self {
        let (facts, body) = (slots.facts(), slots.body());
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
        match self.unconverted(operand) {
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
        let Operand::Const(id) = self.unconverted(operand) else { return None };
        match *self.body.constant(id) {
            Value::Int(value) => Some(value as f64),
            Value::Real(value) => Some(value),
            Value::Bool(_) | Value::String(_) => None,
        }
    }

    fn unconverted(&self, mut operand: Operand) -> Operand {
        while let Operand::Temp(temp) = operand
            && let Op::Compute { operator: Operator::Convert, operands, .. } = self.op(self.body.definition(temp))
        {
            operand = operands[0];
        }
        operand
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

    pub(crate) fn warn(&self, rule: Rule, node: NodeId, message: String) -> Finding {
        warning(rule, self.body.site(node), message)
    }
}

/// The whole project, for the rules that need it.
pub(crate) struct Project<'a> {
    pub(crate) facts: &'a dyn Facts,
    pub(crate) model: &'a ProjectModel,
    pub(crate) summary: &'a ProjectFacts,
}

/// One instruction's access to one place.
#[derive(Clone, Copy)]
pub(crate) struct Occurrence<'a> {
    pub(crate) body: &'a Body,
    pub(crate) op: &'a Op,
    pub(crate) site: Site,
    pub(crate) place: PlaceId,
    pub(crate) access: Access,
}

impl<'a> Occurrence<'a> {
    pub(crate) fn place(&self) -> &'a Place {
        self.body.place(self.place)
    }

    /// A number for each field, element and bit on the way to the place, the same in every body. `None` stands for
    /// one that takes a value to know.
    pub(crate) fn steps(&self) -> impl Iterator<Item = Option<i128>> {
        self.place().projections.iter().map(|projection| match projection {
            Projection::Field(field) => Some(field.rank().into()),
            Projection::Index(Operand::Const(id)) => match self.body.constant(*id) {
                Value::Int(index) => Some(*index),
                _ => None,
            },
            Projection::Bits { index, width } => Some(i128::from(*index) * i128::from(*width)),
            Projection::Index(Operand::Temp(_)) | Projection::Missing(_) => None,
        })
    }
}

impl<'a> Project<'a> {
    /// The POUs that are reported on.
    pub(crate) fn pous(&self) -> impl Iterator<Item = (PouId, &'a Pou)> + use<'a> {
        self.model.pous().filter(|(_, pou)| pou.origin == Origin::Project)
    }

    /// The variables that the user declared in the project's POUs and global lists.
    pub(crate) fn variables(&self) -> impl Iterator<Item = (VarId, &'a Variable)> {
        self.model.variables().filter(|(_, variable)| {
            let owned = match variable.owner {
                Owner::Pou(owner) => self.model.pou(owner).origin == Origin::Project,
                Owner::Global => true,
                Owner::Struct(_) => false,
            };
            owned && !variable.implicit
        })
    }

    /// Every access in one body, in the order of the source.
    pub(crate) fn occurrences(&self, pou: PouId) -> impl Iterator<Item = Occurrence<'a>> + use<'a> {
        let model = self.model;
        self.facts.body(pou).into_iter().flat_map(move |body| {
            body.instructions.iter().flat_map(move |instruction| {
                let (op, site) = (&instruction.op, body.site(instruction.node));
                accesses(model, body, op).into_iter().map(move |(place, access)| Occurrence {
                    body,
                    op,
                    site,
                    place,
                    access,
                })
            })
        })
    }

    /// Every access in the bodies that name a wanted variable. The other bodies are not looked at.
    pub(crate) fn occurrences_near(&self, wanted: impl Fn(VarId) -> bool) -> impl Iterator<Item = Occurrence<'a>> {
        let names_one = move |&pou: &PouId| self.facts.usage(pou).variables.iter().any(|used| wanted(used.variable));
        self.pous().map(|(pou, _)| pou).filter(names_one).flat_map(|pou| self.occurrences(pou))
    }

    /// Whether the project's own code writes the place there. A missing library is given the benefit of the doubt.
    pub(crate) fn writes(&self, occurrence: &Occurrence<'_>) -> bool {
        writes(self.facts, occurrence.op, occurrence.place)
    }

    /// Picks out, from variables that lack a writer or a reader, those that likely have one outside the export.
    ///
    /// Panels, I/O mappings and the debugger reach the locals of a program by name. One such local is more likely a
    /// slip, but several show how the project is operated.
    pub(crate) fn operated_from_outside(&self, variables: impl Iterator<Item = VarId>) -> FxHashSet<VarId> {
        const SEVERAL: usize = 3;
        let is_reachable = |&id: &VarId| {
            let variable = self.model.variable(id);
            let in_program = matches!(variable.owner, Owner::Pou(it) if self.model.pou(it).kind == PouKind::Program);
            self.model.is_partial() && in_program && variable.section == SectionKind::Local
        };
        Some(variables.filter(is_reachable).collect::<FxHashSet<_>>())
            .filter(|it| it.len() >= SEVERAL)
            .unwrap_or_default()
    }

    /// Whether the project has a configuration, and it does not run the POU.
    pub(crate) fn is_idle(&self, pou: PouId) -> bool {
        self.model.instances.iter().any(|it| it.program.is_some()) && !self.summary.pou(pou).reached
    }
}

/// Whether an instruction stores to a place, or binds it to an in-out that the callee writes.
pub(crate) fn writes(facts: &dyn Facts, op: &Op, place: PlaceId) -> bool {
    match op {
        Op::Store { place: target, .. } => *target == place,
        Op::Call(call) => call.in_outs.iter().any(|&(parameter, argument)| {
            argument == place && facts.variable_facts(parameter).named.any(Access::STORE)
        }),
        _ => false,
    }
}

pub(crate) fn warning(rule: Rule, site: Site, message: String) -> Finding {
    Finding::new(rule, Severity::Warning, site, message)
}

/// Whether the user wrote the store as one, and not as part of a call or a loop.
pub(crate) fn is_explicit(kind: StoreKind) -> bool {
    matches!(kind, StoreKind::Assignment | StoreKind::Coil)
}

/// Whether a place is the same memory wherever it stands in its body.
pub(crate) fn is_fixed(place: &Place) -> bool {
    let is_missing = |projection: &Projection| matches!(projection, Projection::Missing(_));
    place.operands().all(|operand| matches!(operand, Operand::Const(_))) && !place.projections.iter().any(is_missing)
}

/// Whether the variable starts as zeros that nobody asked for.
pub(crate) fn starts_blank(model: &dyn Model, variable: &Variable) -> bool {
    let mut pending = vec![variable];
    let mut seen = FxHashSet::default();
    while let Some(variable) = pending.pop() {
        let ty = model.innermost(variable.ty);
        let stated = variable.has_initial || variable.computed.is_some() || variable.address.is_some();
        if stated || model.is_open(ty) || matches!(model.ty(ty), Type::Instance(_)) {
            return false;
        }
        if !model.fields(ty).is_empty() && seen.insert(ty) {
            pending.extend(model.fields(ty).iter().map(|&field| model.variable(field)));
        }
    }
    true
}

/// The methods that the runtime calls on every instance.
pub(crate) fn is_lifecycle_method(pou: &Pou) -> bool {
    pou.known.is_some_and(KnownItem::is_life_cycle_method)
}

/// Whether an instance of the block may do its work by being declared.
pub(crate) fn acts_when_declared(model: &dyn Model, block: PouId) -> bool {
    let acts = |pou: &Pou| pou.open || pou.members.iter().any(|&member| is_lifecycle_method(model.pou(member)));
    model.lineage(block).any(|pou| acts(model.pou(pou)))
}

/// The variables through which a CODESYS chart and its runtime talk. The user declares them and no code need touch them.
pub(crate) fn is_chart_flag(variable: &Variable) -> bool {
    const FLAGS: &str = "Init Reset Error EnableLimit ErrorStep ErrorPOU QuitError Pause Trans CurrentStep Tip TipMode \
                         ErrorAnalyzation ErrorAnalyzationTable";
    let parts = variable.name.as_str().split_at_checked("SFC".len());
    parts.is_some_and(|(prefix, rest)| {
        prefix.eq_ignore_ascii_case("SFC") && FLAGS.split(' ').any(|flag| flag.eq_ignore_ascii_case(rest))
    })
}
