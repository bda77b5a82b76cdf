//! Tasks, program instances, and the variables that a configuration connects to the outside.

use rustc_hash::FxHashMap;
use scanproof_base::source::UnitKind;
use scanproof_base::{Name, NameKey};
use scanproof_syntax::ast::{self, PathPurpose};

use super::{Builder, Context};
use crate::lookup::Entry;
use crate::{Initializer, Owner, PouId, ProgramInstance, Scope, Symbol, Task, Type, Value, VarId};

/// Runs the programs that have no task, whenever no other task does.
const BACKGROUND: &str = "(background)";

/// An application or a configuration. An export spreads one over several units.
type Controller = (Option<NameKey>, Option<NameKey>);

impl Builder<'_> {
    pub(super) fn read_configurations(&mut self) {
        let mut groups: FxHashMap<Controller, u32> = FxHashMap::default();
        let (mut untasked, mut arguments) = (Vec::new(), FxHashMap::default());
        for unit in self.units {
            let (context, declaration) = (self.context(unit.id), unit.declaration);
            let application = unit.header.application.as_ref().map(Name::key);
            let configuration = application.is_none().then(|| unit.header.name.key());
            self.unit_mut(unit.id).controller = match unit.header.kind {
                UnitKind::Configuration => application.clone().or(configuration.clone()),
                _ => application.clone(),
            };
            if declaration.tasks.is_empty() && declaration.programs.is_empty() {
                continue;
            }
            let (first_task, next_group) = (self.model.tasks.len(), groups.len() as u32);
            let group = *groups.entry((application, configuration)).or_insert(next_group);
            for task in &declaration.tasks {
                self.add_task(context, task, group);
            }
            for instance in &declaration.programs {
                let task_named = |name: &Name| {
                    let is_it = |task: &ast::Task| task.name.name.is(name) && task.resource == instance.resource;
                    declaration.tasks.iter().position(is_it).map(|index| first_task + index)
                };
                let task = instance.task.as_ref().and_then(task_named);
                if task.is_none() {
                    untasked.push((self.model.instances.len(), group));
                }
                let program = self.add_instance(context, instance, task, &mut arguments);
                for (block, task) in &instance.block_tasks {
                    self.add_block_instance(context, program, block, task_named(task));
                }
            }
        }
        self.add_background_tasks(&untasked);
        self.give_arguments(arguments);
        for unit in self.units {
            for ast::ConfiguredPath { path, purpose } in &unit.declaration.configured_paths {
                let Some(variable) = self.variable_at(self.context(unit.id), path.name.as_str()) else { continue };
                match purpose {
                    PathPurpose::Wired => self.variable_mut(variable).exposed = true,
                    PathPurpose::ReadOnly => _ = self.model.published.insert(variable),
                    PathPurpose::Preset => _ = self.model.presets.insert(variable),
                }
            }
        }
    }

    /// `untasked` has the index and the group of each program instance without a task.
    fn add_background_tasks(&mut self, untasked: &[(usize, u32)]) {
        for &(instance, group) in untasked {
            let tasks = &mut self.model.tasks;
            let Some(last) = tasks.iter().rposition(|task| task.group == group) else { continue };
            let is_known = tasks[last].name.is(BACKGROUND);
            if !is_known {
                let (name, site) = (Name::new(BACKGROUND), self.model.instances[instance].site);
                tasks.push(Task { name, site, interval_nanoseconds: None, priority: None, trigger: None, group });
            }
            self.model.instances[instance].task = Some(if is_known { last } else { tasks.len() - 1 });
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

    /// `arguments` gets what each input is given: `None` for anything but a constant.
    fn add_instance(
        &mut self,
        context: Context,
        source: &ast::ProgramInstance,
        task: Option<usize>,
        arguments: &mut FxHashMap<VarId, Vec<Option<Value>>>,
    ) -> Option<PouId> {
        let program = match self.model.find_type_entry(context.scope, source.program.name.as_str()) {
            Some(Entry::Symbol(Symbol::Pou(program))) => Some(program),
            _ => None,
        };
        for argument in source.arguments.iter().filter(|argument| argument.name.is_some()) {
            let Some(value) = &argument.value else { continue };
            if let Some(connected) = self.variable_named(context, value) {
                self.variable_mut(connected).exposed = true;
            }
            let pin = argument.name.as_ref().zip(program).and_then(|(pin, it)| self.model.pou_member(it, &pin.name));
            let Some(Symbol::Variable(pin)) = pin else { continue };
            let constant = match self.evaluate(context, value, Some(self.model.variable(pin).ty)).value {
                Some((_, Initializer::Value(value))) if argument.direction == ast::Direction::In => Some(value),
                _ => None,
            };
            arguments.entry(pin).or_default().push(constant);
        }
        let (name, site) = (source.name.name.clone(), context.site(source.name.node));
        self.model.instances.push(ProgramInstance { name, site, program, task, variable: None });
        program
    }

    fn add_block_instance(
        &mut self,
        context: Context,
        program: Option<PouId>,
        block: &ast::Ident,
        task: Option<usize>,
    ) {
        if let Some(Symbol::Variable(variable)) =
            program.and_then(|program| self.model.pou_member(program, &block.name))
            && let &Type::Instance(pou) = self.model.ty(self.model.variable(variable).ty)
        {
            let (name, site) = (block.name.clone(), context.site(block.node));
            self.model.instances.push(ProgramInstance {
                name,
                site,
                program: Some(pou),
                task,
                variable: Some(variable),
            });
        }
    }

    /// A pin that every instance gives the same constant has that value. Any other is open to the outside.
    fn give_arguments(&mut self, arguments: FxHashMap<VarId, Vec<Option<Value>>>) {
        for (pin, given) in arguments {
            let owner = self.model.variable(pin).owner;
            let instances = self.model.instances.iter().filter(|it| it.program.map(Owner::Pou) == Some(owner)).count();
            let variable = self.variable_mut(pin);
            match &given[..] {
                [Some(value), others @ ..]
                    if given.len() == instances && others.iter().all(|it| it.as_ref() == Some(value)) =>
                {
                    variable.initial = Initializer::Value(value.clone());
                    (variable.has_initial, variable.is_configured) = (true, true);
                }
                _ => variable.exposed = true,
            }
        }
    }

    /// A path runs through a resource, a program instance, a list or a global, and then fields.
    fn variable_at(&self, context: Context, path: &str) -> Option<VarId> {
        let model = &self.model;
        let mut found = None;
        for part in path.split('.') {
            let name = Name::new(part.split('[').next().unwrap_or(part));
            let instance = || model.instances.iter().find(|it| it.name.is(&name) && it.variable.is_none())?.program;
            found = match found {
                Some(Symbol::Variable(variable)) => model.member(model.innermost(model.variable(variable).ty), &name),
                Some(Symbol::Pou(program)) => model.member(model.pou(program).this_type, &name),
                Some(Symbol::Namespace(namespace)) => model.resolve(Scope { namespace, pou: None }, &name),
                _ => instance().map(Symbol::Pou).or_else(|| model.resolve(context.scope, &name)),
            };
        }
        if let Some(Symbol::Variable(variable)) = found { Some(variable) } else { None }
    }

    fn variable_named(&mut self, context: Context, expr: &ast::Expr) -> Option<VarId> {
        match self.evaluate(context, expr, None).symbol? {
            Symbol::Variable(variable) => Some(variable),
            _ => None,
        }
    }
}
