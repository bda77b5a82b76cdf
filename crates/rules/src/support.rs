//! What rules are given to work on, and the questions that several of them ask.

mod alarm;
mod flow;
mod project;
pub(crate) mod terms;

use rustc_hash::FxHashSet;
use scanproof_dataflow::{Access, Facts};
use scanproof_ir::{Body, Op, Operand, Operator, Place, PlaceId, Projection, Status, StoreKind};
use scanproof_model::{InOutBinding, KnownItem, Model, Pou, PouId, PouKind, Type, Variable};
use scanproof_values::{Logic, ProjectValues};

pub(crate) use alarm::AlarmView;
pub(crate) use flow::Flow;
pub(crate) use project::{Occurrence, Project};

/// What an operand was before lowering converted it.
pub(crate) fn unconverted(body: &Body, mut operand: Operand) -> Operand {
    while let Operand::Temp(temp) = operand
        && let Op::Compute { operator: Operator::Convert, operands, .. } = &body.instruction(body.definition(temp)).op
    {
        operand = operands[0];
    }
    operand
}

/// The bodies with a constant test or dead code. Code that is not understood may jump anywhere, so a body with any
/// is left out.
pub(crate) fn analyzed_logic<'a>(
    facts: &'a dyn Facts,
    project: &'a ProjectValues,
) -> impl Iterator<Item = (&'a Body, &'a Logic)> {
    let logic = project.context_free_results.iter().flat_map(|it| &it.logic).filter(|it| it.has_findings());
    logic.filter_map(|it| Some((facts.body(it.pou)?, it))).filter(|(body, _)| body.status == Status::Analyzed)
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

/// Whether it is a timer or an edge detector, or a block that holds one.
pub(crate) fn depends_on_earlier_calls(model: &dyn Model, block: PouId) -> bool {
    let remembers = |block| model.pou(block).known.is_some_and(|it| !it.is_life_cycle_method());
    let holds_one = |&field| matches!(*model.ty(model.variable(field).ty), Type::Instance(inner) if remembers(inner));
    remembers(block) || model.pou(block).fields.iter().any(holds_one)
}

/// CODESYS inserts calls of `CheckBounds`, `CheckDivReal` and their kin by itself.
pub(crate) fn is_implicit_check(pou: &Pou) -> bool {
    let name = pou.name.key();
    let checked = name.as_str().strip_prefix("CHECK").filter(|_| pou.kind == PouKind::Function);
    checked.is_some_and(|rest| ["BOUNDS", "DIV", "RANGE", "LRANGE", "POINTER"].iter().any(|it| rest.starts_with(it)))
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

/// Whether an operand reads the hidden pointer that shows if an in-out is bound.
pub(crate) fn is_binding_marker(model: &dyn Model, body: &Body, operand: Operand) -> bool {
    let Operand::Temp(temp) = operand else { return false };
    let Op::Load { place, .. } = body.instruction(body.definition(temp)).op else { return false };
    body.place(place).variable().is_some_and(|it| model.variable(it).binding == InOutBinding::Marker)
}
