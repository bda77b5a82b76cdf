//! What the world around a POU may do to it between two cycles.

use scanproof_dataflow::{Access, Facts};
use scanproof_model::{
    Area, Initializer, Origin, Owner, PouId, PouKind, Repr, SectionKind, Storage, Type, Value, VarId, Variable,
};

use super::cell::Selector;
use super::{Cell, Cells};
use crate::callers::{Callers, is_entry};
use crate::term::Range;

/// Who decides what a cell holds at the start of a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The outside alone.
    Input,
    /// A global, a located variable or an in-out: it keeps its value, or the outside changes it.
    Shared,
    /// Like `Shared`, but private by its declaration: its address is taken.
    Exposed,
    /// Other code of the project may write it. A proof allows for any value, and a witness writes none.
    Contested,
    /// The previous cycle alone.
    State,
}

/// The values that the outside writes to a cell.
#[derive(Clone, Debug, Default)]
pub(crate) struct Domain {
    pub integers: Option<Range>,
    pub enumerators: Option<Vec<i128>>,
    pub reals: Option<(f64, f64)>,
    pub truth: Option<bool>,
}

impl Cells<'_> {
    pub fn role(&self, leaf: Cell) -> Role {
        let variables: Vec<(VarId, &Variable)> = self.variables(leaf).collect();
        let area = self.lineage(leaf).find_map(|cell| self.address(cell)).map(|address| address.area);
        let own = Some(self.root(leaf)) == self.instance;
        let Some(&(outermost, declared)) = variables.last() else {
            return if area == Some(Area::Input) { Role::Input } else { Role::Shared };
        };
        if variables.iter().any(|(_, it)| it.is_fixed()) {
            Role::State
        } else if self.is_in_frame(leaf) {
            if matches!(declared.section, SectionKind::Input | SectionKind::InOut) { Role::Input } else { Role::State }
        } else if self.breaks_its_domain(leaf) {
            Role::Contested
        } else if area == Some(Area::Input) || variables.iter().any(|&(id, it)| self.is_set_from_outside(id, it)) {
            Role::Input
        } else if area.is_some() || variables.iter().any(|(_, it)| it.exposed) {
            Role::Shared
        } else if own {
            self.role_in_instance(leaf, outermost, true)
        } else {
            self.role_of_static(leaf, &variables)
        }
    }

    /// `field` is the variable of the instance that holds the cell. The subject's caller is the outside.
    fn role_in_instance(&self, leaf: Cell, field: VarId, is_subject: bool) -> Role {
        let facts = self.facts.variable_facts(field);
        let in_block = || self.variables(leaf).any(|(id, it)| id != field && matches!(it.owner, Owner::Pou(_)));
        match self.model.variable(field).section {
            SectionKind::Input | SectionKind::InOut if is_subject && in_block() => Role::Contested,
            SectionKind::Input if is_subject => Role::Input,
            SectionKind::InOut if is_subject => Role::Shared,
            _ if self.variables(leaf).any(|(id, _)| self.has_its_address_taken(id)) => Role::Exposed,
            _ if self.is_reached_indirectly(leaf) => Role::Contested,
            // The subject's own methods are followed between its cycles, but not those of the instances inside it.
            _ if self.variables(leaf).any(|(id, _)| id != field && self.facts.variable_facts(id).written_by_entry) => {
                Role::Contested
            }
            _ if (facts.outside | facts.enclosing).any(Access::WRITES.without(Access::ARGUMENT)) => Role::Contested,
            _ if is_subject && (facts.outside | facts.enclosing).any(Access::ARGUMENT) => Role::Contested,
            _ => Role::State,
        }
    }

    /// `variables` are those of its name, innermost first.
    fn role_of_static(&self, leaf: Cell, variables: &[(VarId, &Variable)]) -> Role {
        let Some(&(id, root)) = variables.last() else { return Role::Shared };
        let has_instances = self.model.pou(self.model.container(self.subject)).kind == PouKind::FunctionBlock;
        match (self.model.ty(root.ty), variables) {
            (&Type::Instance(program), [.., (field, _), _])
                if self.model.pou(program).instance == Some(id) && self.is_subordinate(program) =>
            {
                self.role_in_instance(leaf, *field, false)
            }
            _ if root.owner == Owner::Pou(self.subject) && !has_instances => self.role_in_instance(leaf, id, false),
            _ if variables.iter().any(|(_, it)| matches!(it.owner, Owner::Pou(_))) => Role::Contested,
            _ => Role::Shared,
        }
    }

    /// Whether a program and its members run only within a cycle of the subject, which is a program too.
    fn is_subordinate(&self, program: PouId) -> bool {
        *self.subordinates.borrow_mut().entry(program).or_insert_with(|| {
            let family = self.model.pou(program).members.iter().copied().chain([program]);
            let above = self.callers.get_or_init(|| Callers::new(self.facts)).above(family, Some(self.subject));
            self.model.pou(self.subject).kind == PouKind::Program
                && !above.into_iter().any(|pou| is_entry(self.facts, pou))
        })
    }

    /// Whether another task may change it between two instructions of the subject.
    pub(super) fn races(&self, leaf: Cell) -> bool {
        if self.world.rivals.is_empty() {
            return false;
        }
        let is_direct = matches!(self.step(self.root(leaf)), Selector::Direct(_));
        let races = |(id, _)| self.facts.variable_facts(id).racing_writers.meets(self.world.rivals);
        // What races in some instance of a block does not race in one that is private to the subject.
        let is_private = Some(self.root(leaf)) == self.instance
            && self.variables(leaf).last().is_some_and(|(_, it)| it.section != SectionKind::InOut);
        (is_direct && self.world.addresses_race)
            || if is_private { self.variables(leaf).last().is_some_and(races) } else { self.variables(leaf).any(races) }
    }

    /// A type's declared values and an assumption bind the outside, and not other code that writes a global.
    fn breaks_its_domain(&self, leaf: Cell) -> bool {
        let Some((id, _)) = self.variables(leaf).next() else { return false };
        let facts = self.facts.variable_facts(id);
        let is_global = self.variables(leaf).last().is_some_and(|(_, it)| it.owner == Owner::Global);
        let is_assumed = || self.facts.options().assumptions.iter().any(|it| it.variable == id);
        is_global && facts.may_be_written() && (facts.may_leave_its_type || is_assumed())
    }

    /// Whether code or another declaration decides how the variable at `cell` starts.
    pub(super) fn has_start_of_its_own(&self, cell: Cell, id: VarId) -> bool {
        let is_of_program = |it: Cell| matches!(*self.model.ty(self.ty(it)), Type::Instance(block) if self.model.pou(block).kind == PouKind::Program);
        let is_preset = self.facts.variable_facts(id).preset
            && self.parent(cell).is_some_and(|parent| Some(parent) == self.instance || is_of_program(parent));
        is_preset || self.model.variable(id).computed.as_ref().is_some_and(|it| it.value.is_some())
    }

    /// Whether FB_init or a `call_after_init` method may write it.
    pub fn is_set_at_start_up(&self, leaf: Cell) -> bool {
        self.lineage(leaf).any(|cell| {
            let &Type::Instance(block) = self.model.ty(self.ty(cell)) else { return false };
            self.model.start_up_methods(block).into_iter().any(|method| {
                let writes = &self.facts.effects(method).writes;
                self.variables(leaf).any(|(id, _)| writes.own.contains(id) || writes.shared.contains(id))
                    || (writes.indirect && self.is_reached_indirectly(leaf))
            })
        })
    }

    /// Whether the code has named an instance that may be the subject's own.
    pub fn may_alias_the_subject(&self) -> bool {
        let block = self.model.container(self.subject);
        let is_alike =
            |other| self.model.lineage(other).any(|it| it == block) || self.model.lineage(block).any(|it| it == other);
        let is_elsewhere = |cell: Cell| {
            let outermost = self.variables(cell).last();
            outermost.is_some_and(|(_, it)| it.storage == Storage::Static || it.section == SectionKind::InOut)
        };
        let mut instances = (0..self.count()).map(Cell::new).filter(|&cell| is_elsewhere(cell));
        self.model.pou(block).kind == PouKind::FunctionBlock
            && instances.any(|cell| matches!(*self.model.ty(self.ty(cell)), Type::Instance(other) if is_alike(other)))
    }

    /// A local that nothing writes and that has no initial value.
    fn is_set_from_outside(&self, id: VarId, variable: &Variable) -> bool {
        let of_project = matches!(variable.owner, Owner::Pou(pou) if self.model.pou(pou).origin == Origin::Project);
        let untouched =
            || !variable.has_initial && !variable.implicit && !self.facts.variable_facts(id).may_be_written();
        of_project && variable.section == SectionKind::Local && !self.is_instance(variable) && untouched()
    }

    fn is_instance(&self, variable: &Variable) -> bool {
        let mut ty = self.model.ty(variable.ty);
        while let Type::Array { element, .. } = ty {
            ty = self.model.ty(*element);
        }
        matches!(ty, Type::Instance(_))
    }

    /// That of an instance does not count for its fields, which have facts of their own.
    fn has_its_address_taken(&self, id: VarId) -> bool {
        !self.is_instance(self.model.variable(id)) && self.facts.variable_facts(id).is_address_taken()
    }

    /// Whether a pointer, a reference or an interface may lead to it.
    pub(super) fn is_reached_indirectly(&self, leaf: Cell) -> bool {
        let is_reached = |(id, variable): (VarId, &Variable)| {
            variable.section == SectionKind::InOut
                || self.has_its_address_taken(id)
                || self.facts.variable_facts(id).named.any(Access::INTERFACE)
        };
        let is_called = |cell: Cell| {
            Some(cell) != self.instance
                && matches!(*self.model.ty(self.ty(cell)), Type::Instance(block) if self.is_called_through_interfaces(block))
        };
        self.variables(leaf).any(is_reached) || self.lineage(leaf).any(is_called)
    }

    fn is_called_through_interfaces(&self, block: PouId) -> bool {
        let mut members = self.model.lineage(block).flat_map(|pou| &self.model.pou(pou).members);
        members.any(|&member| {
            let facts = self.facts.pou_facts(member);
            facts.called_dynamically && facts.called_from_outside
        })
    }

    /// A global that is not located and has a declared initial value.
    pub fn is_setting(&self, leaf: Cell) -> bool {
        let is_global =
            self.variables(leaf).last().is_some_and(|(_, it)| it.owner == Owner::Global && it.address.is_none());
        is_global && self.variables(leaf).any(|(_, variable)| variable.has_initial)
    }

    pub fn is_retained(&self, leaf: Cell) -> bool {
        self.variables(leaf).any(|(_, variable)| variable.retain)
    }

    pub fn domain(&self, leaf: Cell) -> Domain {
        let mut domain = Domain::default();
        if self.breaks_its_domain(leaf) {
            return domain;
        }
        match self.model.ty(self.ty(leaf)) {
            Type::Subrange { bounds, .. } => {
                domain.integers = Some(Range { low: bounds.low.into(), high: bounds.high.into() });
            }
            Type::Enum(enumeration) => {
                domain.enumerators = enumeration.values.iter().map(|(_, value)| *value).collect();
                let values = domain.enumerators.iter().flatten();
                domain.integers = values.map(|&value| Range::single(value)).reduce(Range::hull);
            }
            _ => {}
        }
        let whole = Range::of(self.model.repr(self.ty(leaf)));
        let innermost = self.variables(leaf).next().map(|(id, _)| id);
        let assumptions = self.facts.options().assumptions.iter().filter(|it| Some(it.variable) == innermost);
        let configured = self.variables(leaf).next().and_then(|(id, variable)| match &variable.initial {
            Initializer::Value(value)
                if variable.is_configured && !self.facts.variable_facts(id).may_be_written_outside() =>
            {
                Some((value, value))
            }
            _ => None,
        });
        for ends in assumptions.map(|it| (&it.low, &it.high)).chain(configured) {
            match ends {
                (&Value::Int(low), &Value::Int(high)) => {
                    domain.integers = domain.integers.unwrap_or(whole).meet(Range { low, high }).or(domain.integers);
                }
                (&Value::Real(low), &Value::Real(high)) => domain.reals = Some((low, high)),
                (&Value::Bool(low), &Value::Bool(high)) => domain.truth = (low == high).then_some(low),
                _ => {}
            }
        }
        domain.integers = domain.integers.and_then(|range| range.meet(whole));
        domain
    }
}

/// The code of the subject's instance that may run between two of its cycles. An action that only the POU's own
/// chart runs is a part of that chart.
pub(crate) fn interludes(facts: &dyn Facts, subject: PouId) -> Vec<PouId> {
    let model = facts.model();
    let container = model.container(subject);
    let charts: Vec<PouId> = model
        .lineage(container)
        .flat_map(|block| model.pou(block).members.iter().copied().chain([block]))
        .filter(|&pou| facts.body(pou).is_some_and(|body| body.language.is_chart()))
        .collect();
    let in_chart =
        |pou: PouId| charts.iter().any(|&chart| facts.usage(chart).calls.iter().any(|call| call.callee == pou));
    let runs_alone = |&pou: &PouId| match model.pou(pou).kind {
        PouKind::Method | PouKind::Getter | PouKind::Setter => model.dispatch(container, pou) == Some(pou),
        PouKind::Action => !model.pou(pou).inline && (facts.pou_facts(pou).called_from_outside || !in_chart(pou)),
        _ => false,
    };
    let members = model.lineage(container).flat_map(|block| model.pou(block).members.iter().copied());
    let body = (model.pou(container).kind != PouKind::Function).then_some(container);
    members.filter(runs_alone).chain(body).filter(|&pou| pou != subject).collect()
}

impl Domain {
    pub fn allows(&self, value: &Value) -> bool {
        match *value {
            Value::Int(value) => {
                self.integers.is_none_or(|range| range.covers(Range::single(value)))
                    && self.enumerators.as_ref().is_none_or(|values| values.contains(&value))
            }
            Value::Real(value) => self.reals.is_none_or(|(low, high)| low <= value && value <= high),
            Value::Bool(value) => self.truth.is_none_or(|truth| truth == value),
            Value::String(_) => true,
        }
    }

    /// Its value nearest to zero.
    pub fn plainest(&self, repr: Repr) -> Value {
        match repr {
            Repr::Bool => Value::Bool(self.truth.unwrap_or(false)),
            Repr::Real(format) => {
                Value::Real(format.round(self.reals.map_or(0.0, |(low, high)| low.max(high.min(0.0)))))
            }
            Repr::String => Value::String("".into()),
            _ => {
                let allowed = self.enumerators.iter().flatten().copied().filter(|&it| self.allows(&Value::Int(it)));
                let nearest = self.integers.map_or(0, |range| 0.clamp(range.low, range.high));
                Value::Int(allowed.min_by_key(|value| value.abs()).unwrap_or(nearest))
            }
        }
    }
}
