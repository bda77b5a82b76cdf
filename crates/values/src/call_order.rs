//! The order in which families call each other.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_dataflow::{Base, Facts, strong_components};
use scanproof_ir::Dispatch;
use scanproof_model::{Model, Origin, PouId};

use crate::{Values, family};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CallOrder {
    /// The project's families and all that they call. Each calls only those of earlier levels and of its own cycle.
    pub(crate) levels: Vec<Vec<PouId>>,
    cyclic: FxHashSet<PouId>,
    callbacks: FxHashMap<PouId, Vec<Callback>>,
}

/// A member that may be called while a call on the same instance is under way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Callback {
    pub(crate) member: PouId,
    /// Nothing calls it at any other time, as far as the project shows.
    pub(crate) is_only_use: bool,
}

impl CallOrder {
    pub fn new(facts: &dyn Facts) -> Self {
        let (model, callees) = (facts.model().project(), callees(facts));
        let components = strong_components(callees.len(), |family| callees[family].iter().copied());
        let mut is_needed: Vec<_> =
            model.pous().map(|(_, it)| it.origin == Origin::Project && it.owner.is_none()).collect();
        for component in components.iter().rev() {
            if component.iter().any(|&it| is_needed[it]) {
                component.iter().flat_map(|&it| &callees[it]).for_each(|&it| is_needed[it] = true);
            }
        }
        let (mut call_order, mut heights) = (Self::default(), vec![0; callees.len()]);
        for component in components.iter().filter(|it| is_needed[it[0]]) {
            let called = || component.iter().flat_map(|&it| &callees[it]);
            let level = called().map(|&it| heights[it]).max().unwrap_or(0);
            if called().any(|it| component.binary_search(it).is_ok()) {
                call_order.cyclic.extend(component.iter().map(|&number| model.pou_ids()[number]));
            }
            component.iter().for_each(|&it| heights[it] = level + 1);
            call_order.levels.resize(call_order.levels.len().max(level + 1), Vec::new());
            call_order.levels[level].extend(component.iter().map(|&number| model.pou_ids()[number]));
        }
        call_order.callbacks = callbacks(facts, &components);
        // The order decides which uses are analyzed apart, so it must not depend on how the components were found.
        for level in &mut call_order.levels {
            level.sort_unstable();
        }
        call_order
    }

    /// Whether a call of the family can lead to another call of it, other than on the running instance.
    pub fn is_cyclic(&self, family: PouId) -> bool {
        self.cyclic.contains(&family)
    }

    pub fn callbacks(&self, family: PouId) -> Vec<Callback> {
        self.callbacks.get(&family).cloned().unwrap_or_default()
    }

    /// Works upward through a very deep call tree, which would otherwise take as deep a stack.
    pub(crate) fn prepare_callees(&self, values: &dyn Values) {
        let deep_levels = &self.levels[..self.levels.len().saturating_sub(values.limits().nested_summaries)];
        for &family in deep_levels.iter().flatten().filter(|&&it| !self.is_cyclic(it)) {
            values.summary(family);
        }
    }
}

/// A call from a family's own cycle of calls may come back to the running instance. So may one from a library that
/// was handed the instance.
fn callbacks(facts: &dyn Facts, components: &[Vec<usize>]) -> FxHashMap<PouId, Vec<Callback>> {
    let model = facts.model().project();
    let mut cycles = vec![0; model.pous().len()];
    for (index, component) in components.iter().enumerate() {
        component.iter().for_each(|&family| cycles[family] = index);
    }
    let cycle_of = |pou| cycles[model.numbering().of_pou(model.container(pou))];
    // The calls of each member, by the cycle that they come from.
    let mut calls = FxHashMap::<(PouId, Dispatch), Vec<(usize, Base)>>::default();
    let mut found = FxHashMap::<PouId, BTreeMap<PouId, bool>>::default();
    for (caller, _) in model.pous().filter(|(_, it)| it.origin != Origin::Standard) {
        let (usage, family) = (facts.usage(caller), model.container(caller));
        for call in &usage.calls {
            calls.entry((call.callee, call.dispatch)).or_default().push((cycle_of(caller), call.receiver));
        }
        if usage.hands_out_this && usage.external {
            for member in family::uncalled_members(facts, family).filter(|&it| model.pou(it).may_be_an_entry()) {
                found.entry(family).or_default().insert(member, false);
            }
        }
    }
    let mut has_other_use = FxHashSet::default();
    for ((callee, dispatch), mut callers) in calls {
        callers.sort_unstable();
        callers.dedup();
        let block = model.container(callee);
        let heirs = if model.derived(block).is_empty() { Vec::new() } else { model.descendants(block) };
        for family in heirs.into_iter().chain([block]).filter(|&it| family::has_state(model, it)) {
            let member = match (dispatch, model.pou(callee).owner) {
                (Dispatch::Static, _) => callee,
                (Dispatch::Dynamic, Some(_)) => model.dispatch(family, callee).unwrap_or(callee),
                (Dispatch::Dynamic, None) => family,
            };
            let comes_back = (cycle_of(family), Base::Shared);
            if callers.binary_search(&comes_back).is_ok() && model.pou(member).has_body {
                found.entry(family).or_default().entry(member).or_insert(true);
            }
            if dispatch == Dispatch::Static || callers != [comes_back] {
                has_other_use.insert(member);
            }
        }
    }
    let callback =
        |(member, is_only_use)| Callback { member, is_only_use: is_only_use && !has_other_use.contains(&member) };
    found.into_iter().map(|(family, members)| (family, members.into_iter().map(callback).collect())).collect()
}

/// For each POU that is a family, the numbers of those whose summaries its analysis may ask for.
fn callees(facts: &dyn Facts) -> Vec<Vec<usize>> {
    let model = facts.model().project();
    let number = |pou| model.numbering().of_pou(pou);
    let mut callees = vec![Vec::new(); model.pous().len()];
    for (id, _) in model.pous().filter(|(_, it)| it.origin != Origin::Standard) {
        let foreign = facts.usage(id).calls.iter().filter(|it| it.receiver != Base::This);
        callees[number(model.container(id))].extend(foreign.map(|it| model.container(it.callee)));
    }
    let mut heirs = FxHashMap::default();
    for ((_, pou), callees) in model.pous().zip(&mut callees) {
        callees.sort_unstable();
        callees.dedup();
        for callee in callees.clone().into_iter().filter(|&it| !model.derived(it).is_empty()) {
            callees.extend_from_slice(heirs.entry(callee).or_insert_with(|| model.descendants(callee)));
        }
        callees.extend(pou.base);
    }
    callees.into_iter().map(|callees| callees.into_iter().map(number).collect()).collect()
}
