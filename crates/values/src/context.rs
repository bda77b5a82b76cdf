//! How a family is used.

use scanproof_dataflow::Facts;
use scanproof_ir::eval;
use scanproof_model::{Initializer, Model, Owner, PouId, PouKind, SectionKind, Storage, VarId};

use crate::domain::{AbstractValue, BoundOrigin, Cause, Range};
use crate::family;
use crate::plan::free_value;

/// What is called, and with which values. It holds no positions, so it can be the key of a query.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Context {
    /// Sorted.
    pub(crate) entries: Vec<PouId>,
    /// Sorted. A parameter that is not listed may be anything.
    pub(crate) values: Vec<(VarId, AbstractValue)>,
    /// The entries are called in the middle of a cycle, by a caller that did not follow them.
    pub(crate) state_is_unknown: bool,
    /// It joins calls that differ in several numbers, so the ends of those need not occur together.
    mixes_calls: bool,
    /// A parameter that is not listed comes from the outside, which keeps to its type and its assumption. Otherwise
    /// the project may pass it anything. It is set only where that makes a difference.
    pub(crate) trusts_arguments: bool,
}

/// Which other calls reach the same instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    /// Only those of the same caller.
    Private,
    /// Any in the project.
    Shared,
    /// It is the running instance.
    MidCycle,
}

impl Context {
    pub(crate) fn of_call(entry: PouId, mut values: Vec<(VarId, AbstractValue)>) -> Self {
        values.sort_by_key(|it| it.0);
        Self { entries: vec![entry], values, ..Self::default() }
    }

    pub(crate) fn mid_cycle(entry: PouId) -> Self {
        Self { entries: vec![entry], state_is_unknown: true, ..Self::default() }
    }

    /// Anything may be called with anything, except for the parts of a chart.
    pub(crate) fn free(facts: &dyn Facts, family: PouId) -> Self {
        let model = facts.model();
        let mut entries = family::callable(model, family);
        if entries.len() > 1 && model.pou(family).fields.iter().any(|&it| model.is_step(it)) {
            let is_chart_code = |it: PouId| matches!(model.pou(it).kind, PouKind::Action | PouKind::Transition);
            entries.retain(|&it| !(is_chart_code(it) && family::is_helper(facts, family, it)));
        }
        Self { entries, ..Self::default() }
    }

    /// Of a family that no other calls: its helpers run only as it calls them itself.
    pub(crate) fn root(facts: &dyn Facts, family: PouId) -> Self {
        let mut entries = family::callable(facts.model(), family);
        entries.retain(|&it| !family::is_helper(facts, family, it));
        Self { entries, ..Self::default() }
    }

    /// What an input holds that a call leaves out.
    pub(crate) fn omitted(model: &dyn Model, parameter: VarId) -> Option<AbstractValue> {
        let variable = model.variable(parameter);
        (variable.section == SectionKind::Input && variable.storage == Storage::Frame).then(|| {
            match &variable.initial {
                _ if Range::all(model.repr(variable.ty)) == Range::ANY => AbstractValue::new(Range::ANY, Cause::Call),
                Initializer::Value(value) => AbstractValue::new(Range::constant(value), Cause::Initial),
                Initializer::Default => {
                    AbstractValue::new(Range::constant(&eval::zero(model, variable.ty)), Cause::Initial)
                }
                _ => AbstractValue::new(Range::all(model.repr(variable.ty)), Cause::Missing),
            }
        })
    }

    pub(crate) fn value(&self, parameter: VarId) -> Option<&AbstractValue> {
        self.values.binary_search_by_key(&parameter, |it| it.0).ok().map(|index| &self.values[index].1)
    }

    pub(crate) fn set(&mut self, parameter: VarId, value: AbstractValue) {
        match self.values.binary_search_by_key(&parameter, |it| it.0) {
            Ok(index) => self.values[index].1 = value,
            Err(index) => self.values.insert(index, (parameter, value)),
        }
    }

    pub(crate) fn is_free(&self) -> bool {
        self.values.is_empty()
    }

    /// Lists each input of the instance and each parameter of `entry` that the caller could not see.
    pub(crate) fn list_the_rest(&mut self, model: &dyn Model, family: PouId, entry: PouId) {
        let is_input = |&it: &VarId| model.variable(it).section == SectionKind::Input;
        let is_passed = |&it: &VarId| model.variable(it).section != SectionKind::Output;
        let inputs = model.pou(family).parameters.iter().copied().filter(is_input);
        for parameter in inputs.chain(model.pou(entry).parameters.iter().copied().filter(is_passed)) {
            if self.value(parameter).is_none() {
                self.set(
                    parameter,
                    AbstractValue::new(Range::all(model.repr(model.variable(parameter).ty)), Cause::Call),
                );
            }
        }
    }

    /// Joins a call from another place.
    pub(crate) fn join_call(&mut self, other: &Self) {
        let differs = |(parameter, value): &&(VarId, AbstractValue)| {
            self.value(*parameter).is_some_and(|own| own.range != value.range && value.range.ends().1 > 1.0)
        };
        self.mixes_calls |= other.mixes_calls || other.values.iter().filter(differs).count() > 1;
        self.join(other);
    }

    /// Both must list every parameter of their entries.
    pub(crate) fn join(&mut self, other: &Self) {
        self.entries.extend(&other.entries);
        self.entries.sort_unstable();
        self.entries.dedup();
        for (parameter, value) in &other.values {
            self.set(
                *parameter,
                self.value(*parameter).map_or_else(|| value.clone(), |own| own.join(value).without_sources()),
            );
        }
    }

    /// Leaves out the values that say nothing, so that equal uses have equal keys.
    pub(crate) fn canonical(mut self, model: &dyn Model) -> Self {
        self.values.retain(|(parameter, value)| *value != free_value(model, model.variable(*parameter).ty));
        self
    }

    /// Adds what the project leaves to others to call: the body that a task runs, and members without a caller.
    pub(crate) fn completed(mut self, facts: &dyn Facts, family: PouId) -> Self {
        let model = facts.model();
        if std::mem::take(&mut self.mixes_calls) {
            for (_, value) in self.values.iter_mut().filter(|it| !it.1.range.is_constant()) {
                let mixed = |origin: BoundOrigin| {
                    if origin.cause() < Cause::Counter { Cause::MixedCalls.into() } else { origin }
                };
                (value.low, value.high) = (mixed(value.low), mixed(value.high));
            }
        }
        let parameters = family::callable(model, family).into_iter().flat_map(|pou| &model.pou(pou).parameters);
        self.trusts_arguments =
            !self.state_is_unknown && parameters.copied().any(|it| may_be_passed_anything(facts, it));
        if self.state_is_unknown || !family::has_state(model, family) {
            return self.canonical(model);
        }
        self.entries.retain(|&it| !model.is_constructor(it));
        for entry in family::callable(model, family) {
            let known = facts.pou_facts(entry);
            if !known.called || known.scheduled || (model.pou(family).open && !self.entries.contains(&entry)) {
                self.entries.push(entry);
                if model.pou(entry).owner.is_none() {
                    let is_of_block =
                        |it: VarId| matches!(model.variable(it).owner, Owner::Pou(it) if model.pou(it).owner.is_none());
                    self.values.retain(|it| !is_of_block(it.0));
                }
            }
        }
        self.entries.sort_unstable();
        self.entries.dedup();
        self.canonical(model)
    }
}

/// Whether the project's own calls could give a parameter what its type or an assumption rules out.
pub(crate) fn may_be_passed_anything(facts: &dyn Facts, parameter: VarId) -> bool {
    let Owner::Pou(owner) = facts.model().variable(parameter).owner else { return false };
    let known = facts.variable_facts(parameter);
    let is_assumed = || facts.options().assumptions.iter().any(|it| it.variable == parameter);
    (known.may_leave_its_type || is_assumed()) && (facts.pou_facts(owner).called || known.may_be_written_outside())
}
