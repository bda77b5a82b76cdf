//! What a caller knows of a callee that it does not enter.

use std::collections::BTreeMap;

use scanproof_dataflow::{Access, Base};
use scanproof_ir::Op;
use scanproof_model::{PouId, SectionKind, VarId};

use crate::domain::AbstractValue;
use crate::plan::{Following, Plan};
use crate::run::{Boundary, Effort, Event, Run};
use crate::{Context, Values, family};

/// All that a caller depends on. It holds no positions, so most edits of the callee leave it equal.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// Of results, outputs and in-outs. Sorted.
    values: Vec<(VarId, AbstractValue)>,
    /// It or a callee has a check that is not proved for all arguments.
    pub(crate) has_alarms: bool,
    /// Entering it from its caller could settle one of them.
    pub(crate) is_refinable: bool,
    pub(crate) has_members: bool,
    /// The outside may call them between any two calls that a caller makes.
    pub(crate) has_uncalled_members: bool,
    pub(crate) is_light: bool,
}

impl Summary {
    pub(crate) fn value(&self, variable: VarId) -> Option<&AbstractValue> {
        self.values.binary_search_by_key(&variable, |it| it.0).ok().map(|index| &self.values[index].1)
    }
}

pub fn summary(values: &dyn Values, family: PouId) -> Summary {
    let context_free_result = values.context_free_result(family);
    let mut counters = context_free_result.report.checks().filter_map(|it| it.alarm.as_ref()?.shared_counter);
    Summary {
        values: context_free_result.results.clone(),
        has_alarms: context_free_result.report.has_alarms(),
        is_refinable: context_free_result.report.deserves_refinement()
            || counters.any(|it| values.model().variable(it).section == SectionKind::InOut),
        has_members: family::callable(values.model(), family).len() > 1,
        has_uncalled_members: family::uncalled_members(values, family)
            .any(|it| values.model().pou(it).may_be_an_entry()),
        is_light: values.weight(family) <= values.limits().light_instructions,
    }
}

/// What a light function gives for these arguments.
pub fn summary_in(values: &dyn Values, function: PouId, context: &Context) -> Summary {
    let plan = Plan::new(values, function, context.clone(), Following::Standard);
    let mut run = Run::new(&plan, Effort::quick(values.options().overflow));
    let boundary = run.run();
    Summary { values: results(&plan, &run.log, &boundary), ..Summary::default() }
}

/// How many instructions a family has, with those of each call that it makes. All that are not light weigh the same.
pub fn weight(values: &dyn Values, family: PouId) -> u32 {
    let model = values.model();
    let mut weight = model.pou(family).base.filter(|&it| !values.is_cyclic(it)).map_or(0, |it| values.weight(it));
    for body in family::own_pous(model, family).filter_map(|pou| values.body(pou)) {
        for instruction in &body.instructions {
            weight += 1;
            if let Op::Call(call) = &instruction.op
                && Base::of_receiver(model, body, call) != Base::This
                && !values.is_cyclic(model.container(call.callee))
            {
                weight += values.weight(model.container(call.callee));
            }
            if weight > values.limits().light_instructions {
                return values.limits().light_instructions + 1;
            }
        }
    }
    weight
}

pub(crate) fn results(plan: &Plan<'_>, log: &[Event], boundary: &Boundary) -> Vec<(VarId, AbstractValue)> {
    let returned = log.iter().filter_map(|event| if let Event::Returned(values) = event { Some(values) } else { None });
    let is_seen = |id: VarId| match plan.model.variable(id).section {
        SectionKind::Output => true,
        SectionKind::Input | SectionKind::InOut => false,
        _ => plan.values.variable_facts(id).outside.any(Access::READS),
    };
    let members = plan.cells.iter().zip(&boundary.later).filter_map(|((_, info), value)| {
        Some((info.variable().filter(|&id| value.is_some() && is_seen(id))?, value.clone()?))
    });
    let mut results = BTreeMap::<VarId, AbstractValue>::new();
    for (id, value) in returned.flatten().cloned().chain(members).filter(|it| !it.1.range.is_empty()) {
        results.entry(id).and_modify(|known| *known = known.join(&value)).or_insert(value);
    }
    results.into_iter().map(|(id, value)| (id, value.without_sources())).collect()
}
