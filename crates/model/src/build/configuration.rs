//! Tasks, program instances, and the variables that a configuration connects to the outside.

use rustc_hash::FxHashMap;
use scanproof_base::source::UnitKind;
use scanproof_base::{Name, NameKey};
use scanproof_syntax::ast;

use super::{Builder, Context};
use crate::lookup::Entry;
use crate::{ProgramInstance, Symbol, Task, Type, VarId};

impl Builder<'_> {
    pub(super) fn read_configurations(&mut self) {
        let mut groups: FxHashMap<(Option<NameKey>, Option<NameKey>), u32> = FxHashMap::default();
        for unit in self.units {
            let (context, declaration) = (self.context(unit.id), unit.declaration);
            let application = unit.header.application.as_ref().map(Name::key);
            let configuration = application.is_none().then(|| unit.header.name.key());
            self.unit_mut(unit.id).controller = match unit.header.kind {
                UnitKind::Configuration => application.clone().or(configuration.clone()),
                _ => application.clone(),
            };
            let (first_task, first_instance) = (self.model.tasks.len(), self.model.instances.len());
            for task in &declaration.tasks {
                let next = groups.len() as u32;
                let group = *groups.entry((application.clone(), configuration.clone())).or_insert(next);
                self.add_task(context, task, group);
            }
            for instance in &declaration.programs {
                let runs_in = |task: &ast::Task| {
                    instance.task.as_ref().is_some_and(|name| task.name.name.is(name))
                        && task.resource == instance.resource
                };
                let task = declaration.tasks.iter().position(runs_in).map(|index| first_task + index);
                self.add_instance(context, instance, task);
            }
            for path in &declaration.configured_paths {
                self.expose_path(context, first_instance, path.name.as_str());
            }
        }
    }

    fn add_task(&mut self, context: Context, source: &ast::Task, group: u32) {
        let mut constant = |expr: &Option<ast::Expr>| Some(self.evaluate(context, expr.as_ref()?, None));
        let (interval, priority) = (constant(&source.interval), constant(&source.priority));
        let interval_nanoseconds = interval.and_then(|interval| match self.model.ty(interval.value.as_ref()?.0) {
            Type::Time(kind) => interval.integer()?.checked_mul(kind.nanoseconds_per_tick()),
            _ => None,
        });
        let trigger = source.single.as_ref().and_then(|expr| self.variable_named(context, expr));
        let (name, site) = (source.name.name.clone(), context.site(source.name.node));
        let priority = priority.and_then(|priority| priority.integer());
        self.model.tasks.push(Task { name, site, interval_nanoseconds, priority, trigger, group });
    }

    fn add_instance(&mut self, context: Context, source: &ast::ProgramInstance, task: Option<usize>) {
        let program = match self.model.find_type_entry(context.scope, source.program.name.as_str()) {
            Some(Entry::Symbol(Symbol::Pou(program))) => Some(program),
            _ => None,
        };
        for argument in &source.arguments {
            let pin = argument.name.as_ref().zip(program).and_then(|(pin, it)| self.model.pou_member(it, &pin.name));
            let connected = argument.value.as_ref().and_then(|value| self.variable_named(context, value));
            self.expose(pin);
            self.expose(connected.map(Symbol::Variable));
        }
        let (name, site) = (source.name.name.clone(), context.site(source.name.node));
        self.model.instances.push(ProgramInstance { name, site, program, task });
    }

    /// A path runs through a resource, a program instance or a global, and then fields.
    fn expose_path(&mut self, context: Context, first_instance: usize, path: &str) {
        let (mut holder, mut found) = (None, None);
        for name in path.split('.').map(Name::new) {
            let instance = self.model.instances[first_instance..].iter().find(|instance| instance.name.is(&name));
            found = match (holder, instance.and_then(|instance| instance.program)) {
                (Some(ty), _) => self.model.member(ty, &name),
                (None, Some(program)) => Some(Symbol::Pou(program)),
                (None, None) => self.model.resolve(context.scope, &name),
            };
            holder = match found {
                Some(Symbol::Variable(variable)) => Some(self.model.variable(variable).ty),
                Some(Symbol::Pou(program)) => Some(self.model.pou(program).this_type),
                _ => None,
            };
        }
        self.expose(found);
    }

    fn expose(&mut self, symbol: Option<Symbol>) {
        if let Some(Symbol::Variable(variable)) = symbol {
            self.variable_mut(variable).exposed = true;
        }
    }

    fn variable_named(&mut self, context: Context, expr: &ast::Expr) -> Option<VarId> {
        match self.evaluate(context, expr, None).symbol? {
            Symbol::Variable(variable) => Some(variable),
            _ => None,
        }
    }
}
