//! A function, or a block or program with its members.

use scanproof_dataflow::Facts;
use scanproof_model::{KnownItem, Model, PouId, PouKind, VarId};

/// Whether its variables last from call to call.
pub(crate) fn has_state(model: &dyn Model, family: PouId) -> bool {
    matches!(model.pou(family).kind, PouKind::FunctionBlock | PouKind::Program)
}

/// What it declares itself.
pub(crate) fn own_pous(model: &dyn Model, family: PouId) -> impl Iterator<Item = PouId> {
    let pou = model.pou(family);
    std::iter::once(family).chain(pou.members.iter().copied()).chain(pou.initializer)
}

/// Whether it is a standard block whose outputs change with time.
pub(crate) fn is_timer(model: &dyn Model, block: PouId) -> bool {
    matches!(model.pou(block).known, Some(KnownItem::Timer(_) | KnownItem::TimeDriven))
}

/// What runs once on each instance before its first cycle, in order.
pub(crate) fn starters(model: &dyn Model, family: PouId) -> impl Iterator<Item = PouId> {
    let lineage: smallvec::SmallVec<[PouId; 2]> = model.lineage(family).collect();
    let initializers = lineage.into_iter().rev().filter_map(|it| model.pou(it).initializer);
    initializers.chain(model.start_up_methods(family))
}

/// What can be called on an instance, inherited members included.
pub(crate) fn callable(model: &dyn Model, family: PouId) -> Vec<PouId> {
    let body = model.lineage(family).find(|&it| model.pou(it).has_body || model.pou(it).kind == PouKind::Initializer);
    let inherited = model.lineage(family).skip(1).flat_map(|it| model.pou(it).members.iter().copied());
    let members =
        model.pou(family).members.iter().copied().chain(inherited.filter(|&it| model.dispatch(family, it) == Some(it)));
    let is_callable = |&it: &PouId| {
        let pou = model.pou(it);
        pou.has_body && !pou.inline && pou.kind != PouKind::Initializer && !model.is_constructor(it)
    };
    let mut callable: Vec<_> = body.into_iter().chain(members.filter(is_callable)).collect();
    callable.sort_unstable();
    callable
}

/// Whether the project calls a member, and only on the running instance. A missing base may call anything.
pub(crate) fn is_helper(facts: &dyn Facts, family: PouId, member: PouId) -> bool {
    let (model, known) = (facts.model(), facts.pou_facts(member));
    model.pou(member).owner.is_some() && known.called && !known.called_from_outside && !model.pou(family).open
}

/// What can be called on an instance, and nothing in the project calls.
pub(crate) fn uncalled_members(facts: &dyn Facts, family: PouId) -> impl Iterator<Item = PouId> {
    let model = facts.model();
    let is_uncalled = move |&it: &PouId| model.pou(it).owner.is_some() && !facts.pou_facts(it).called;
    callable(model, family).into_iter().filter(is_uncalled)
}

/// The parameter of `actual` that takes the place of one of `named`, which it overrides.
pub(crate) fn corresponding(model: &dyn Model, named: PouId, actual: PouId, parameter: VarId) -> Option<VarId> {
    let (named, actual) = (model.pou(named), model.pou(actual));
    if std::ptr::eq(named, actual) || actual.fields.contains(&parameter) {
        return Some(parameter);
    }
    let twin = match named.parameters.iter().position(|&it| it == parameter) {
        Some(index) => *actual.parameters.get(index)?,
        None => actual.result.filter(|_| named.result == Some(parameter))?,
    };
    let [a, b] = [parameter, twin].map(|it| model.variable(it));
    (a.ty == b.ty && a.section == b.section).then_some(twin)
}
