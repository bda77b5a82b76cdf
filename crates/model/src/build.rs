//! Builds the model: first every name, then, on demand, the types and constants that depend on each other.

mod configuration;
mod constant;
mod declare;
mod externals;
mod index;
mod inherit;
mod initial;
mod nesting;
mod resolve;
mod start_up;
mod variables;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use scanproof_base::limits::MAX_DECLARATION_DEPTH;
use scanproof_base::source::UnitHeader;
use scanproof_base::{NodeId, Part, Problem, ProblemKind, Severity, Site, UnitId};
use scanproof_syntax::ast;

use crate::id::first_id;
use crate::project::UnitNumbers;
use crate::types::BUILTIN_TYPES;
use crate::{
    DeclaredTypeId, Evaluator, Initializer, NamespaceId, Numbering, Origin, Pou, PouId, ProjectModel, Scope, Settings,
    Type, TypeId, UnitItems, VarId, Variable,
};

/// One unit as the model sees it.
#[derive(Clone, Copy)]
pub struct UnitDeclaration<'a> {
    pub id: UnitId,
    pub header: &'a UnitHeader,
    pub declaration: &'a ast::Declaration,
    /// The state that its drawn body needs.
    pub hidden: &'a [ast::Variable],
    pub has_body: bool,
    pub origin: Origin,
}

impl ProjectModel {
    /// The ids of `units` ascend.
    pub fn build(units: &[UnitDeclaration<'_>], settings: Settings, evaluator: Evaluator) -> Self {
        let mut builder = Builder::new(units, settings, evaluator);
        builder.declare_units();
        builder.link_inheritance();
        builder.resolve_declarations();
        builder.lay_out_types();
        builder.check_externals();
        builder.plan_start_up();
        builder.add_initializers();
        builder.read_configurations();
        builder.finish()
    }
}

/// Where a declaration stands.
#[derive(Clone, Copy)]
struct Context {
    unit: UnitId,
    part: Part,
    scope: Scope,
}

impl Context {
    fn site(self, node: NodeId) -> Site {
        Site { unit: self.unit, part: self.part, node }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Progress {
    #[default]
    Pending,
    Running,
    Done,
}

/// A type with the start that it gives its variables.
#[derive(Clone)]
struct Resolved {
    ty: TypeId,
    initial: Initializer,
    has_initial: bool,
}

impl From<TypeId> for Resolved {
    fn from(ty: TypeId) -> Self {
        Self { ty, initial: Initializer::Default, has_initial: false }
    }
}

struct PendingVariable<'a> {
    context: Context,
    ty: Option<&'a ast::TypeRef>,
    source: Option<&'a ast::Variable>,
    /// The start that its type gives it. Its own is unknown until it is worked out.
    start_of_type: Initializer,
    typing: Progress,
    starting: Progress,
}

struct PendingType<'a> {
    context: Context,
    source: &'a ast::TypeDecl,
    progress: Progress,
    resolved: Resolved,
}

/// In step with the variables and types of a unit's items.
struct PendingUnit<'a> {
    variables: Vec<PendingVariable<'a>>,
    types: Vec<PendingType<'a>>,
}

/// With a result or an instance of its own. Variables are large, so growing their lists is much of a build.
fn variable_count(unit: &UnitDeclaration<'_>) -> usize {
    unit.declaration.sections.iter().map(|section| section.variables.len()).sum::<usize>() + unit.hidden.len() + 1
}

struct Builder<'a> {
    units: &'a [UnitDeclaration<'a>],
    evaluator: Evaluator,
    model: ProjectModel,
    /// In step with `units`.
    pending: Vec<PendingUnit<'a>>,
    /// As they were made.
    types: Vec<TypeId>,
    /// Structures that extend another and do not have its fields yet.
    extensions: FxHashMap<TypeId, (Context, &'a ast::Ident)>,
    /// How far the layout of a type is, and how deep it nests.
    nesting: FxHashMap<TypeId, (Progress, usize)>,
    depth: usize,
}

impl<'a> Builder<'a> {
    fn new(units: &'a [UnitDeclaration<'a>], settings: Settings, evaluator: Evaluator) -> Self {
        let numbers = (0..).zip(units).map(|(unit, it)| (it.id, UnitNumbers { unit, ..UnitNumbers::default() }));
        let empty = |unit: &UnitDeclaration<'_>| UnitItems {
            id: unit.id,
            scope: Scope { namespace: NamespaceId::PROJECT, pou: None },
            pous: Default::default(),
            variables: Vec::with_capacity(variable_count(unit)),
            types: Vec::new(),
            controller: None,
        };
        let types: Vec<_> = (0..BUILTIN_TYPES.len() as u32).map(TypeId).collect();
        let model = ProjectModel {
            settings,
            numbering: Arc::new(Numbering { units: numbers.collect(), variable_count: 0 }),
            units: units.iter().map(|unit| Arc::new(empty(unit))).collect(),
            types: types.iter().zip(&*BUILTIN_TYPES).map(|(&id, ty)| (id, ty.clone().into())).collect(),
            ..ProjectModel::default()
        };
        let pending = |unit| PendingUnit { variables: Vec::with_capacity(variable_count(unit)), types: Vec::new() };
        let pending = units.iter().map(pending).collect();
        let (extensions, nesting) = Default::default();
        Self { units, evaluator, model, pending, types, extensions, nesting, depth: 0 }
    }

    fn resolve_declarations(&mut self) {
        for unit in self.units {
            for index in 0..unit.declaration.types.len() as u32 {
                self.declared_type(DeclaredTypeId { unit: unit.id, index });
            }
        }
        for (position, unit) in self.units.iter().enumerate() {
            // An anonymous structure adds its fields while this runs.
            let mut next = 0;
            while next < self.pending[position].variables.len() {
                self.start_variable(VarId::new(unit.id, next));
                next += 1;
            }
        }
    }

    fn finish(mut self) -> ProjectModel {
        self.index_members();
        self.note_presets();
        let mut model = self.model;
        let lacks_types = model.problems.iter().any(|it| it.kind == ProblemKind::MissingLibrary);
        model.uses_libraries = model.settings.lists_libraries || (model.settings.partial && lacks_types);
        let numbering = Arc::make_mut(&mut model.numbering);
        for unit in &model.units {
            numbering.units.entry(unit.id).or_default().first_variable = numbering.variable_count as u32;
            numbering.variable_count += unit.variables.len();
        }
        for (number, pou) in (0..).zip(&model.pous) {
            numbering.units.entry(pou.unit()).or_default().pous[pou.role()] = number;
        }
        model
    }

    fn source(&self, unit: UnitId) -> &'a UnitDeclaration<'a> {
        &self.units[self.model.position(unit)]
    }

    fn context(&self, unit: UnitId) -> Context {
        Context { unit, part: Part::Declaration, scope: self.model.unit(unit).scope }
    }

    fn unit_mut(&mut self, id: UnitId) -> &mut UnitItems {
        let position = self.model.position(id);
        Arc::make_mut(&mut self.model.units[position])
    }

    fn variable_mut(&mut self, id: VarId) -> &mut Variable {
        &mut self.unit_mut(id.unit()).variables[id.index_in_unit()]
    }

    fn pou_mut(&mut self, id: PouId) -> &mut Pou {
        self.unit_mut(id.unit()).pous[id.role()].as_deref_mut().expect("a POU is added before its id is used")
    }

    fn type_mut(&mut self, id: TypeId) -> &mut crate::TypeInfo {
        self.model.types.get_mut(&id).expect("a type is added before its id is used")
    }

    fn pending(&self, id: VarId) -> &PendingVariable<'a> {
        &self.pending[self.model.position(id.unit())].variables[id.index_in_unit()]
    }

    fn pending_mut(&mut self, id: VarId) -> &mut PendingVariable<'a> {
        &mut self.pending[self.model.position(id.unit())].variables[id.index_in_unit()]
    }

    fn pending_type(&self, id: DeclaredTypeId) -> &PendingType<'a> {
        &self.pending[self.model.position(id.unit)].types[id.index as usize]
    }

    fn pending_type_mut(&mut self, id: DeclaredTypeId) -> &mut PendingType<'a> {
        &mut self.pending[self.model.position(id.unit)].types[id.index as usize]
    }

    /// A structure or enumeration, which equals no other type.
    fn add_type(&mut self, context: Context, name: &scanproof_base::Name, ty: Type) -> TypeId {
        let id = TypeId(first_id(&(context.unit, name), |id| !self.model.types.contains_key(&TypeId(id))));
        self.model.types.insert(id, ty.into());
        self.types.push(id);
        id
    }

    fn intern(&mut self, ty: Type) -> TypeId {
        if let Some(builtin) = BUILTIN_TYPES.iter().position(|builtin| *builtin == ty) {
            return TypeId(builtin as u32);
        }
        let id = TypeId(first_id(&ty, |id| self.model.types.get(&TypeId(id)).is_none_or(|known| known.ty == ty)));
        self.model.types.entry(id).or_insert_with(|| {
            self.types.push(id);
            ty.into()
        });
        id
    }

    fn report(&mut self, problem: Problem<Site>) {
        if self.source(problem.site.unit).origin == Origin::Project {
            self.model.problems.push(problem);
        }
    }

    fn refuse(&mut self, site: Site, message: String) {
        self.report(Problem::new(ProblemKind::TypeMismatch, Severity::Error, site, message));
    }

    /// Follows one declaration into another, unless the chain is already too long.
    fn descend<T>(&mut self, site: Site, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth >= MAX_DECLARATION_DEPTH {
            self.refuse_depth(site);
            return None;
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        Some(result)
    }

    fn refuse_depth(&mut self, site: Site) {
        self.refuse(site, format!("declarations depend on each other more than {MAX_DECLARATION_DEPTH} levels deep"));
    }
}
