//! The names in a declaration: those that it defines, and those in its types and values.

use rustc_hash::FxHashMap;
use scanproof_base::source::UnitHeader;
use scanproof_base::{Name, NodeId, Part, UnitId};
use scanproof_model::{DeclaredTypeId, ProjectModel, Scope, SectionKind, Symbol, Type, TypeId, VarId};
use scanproof_syntax::ast::{self, Expr, ExprKind, TypeKind, TypeRef};

use super::{Resolution, Role};
use crate::access::Path;
use crate::lowerer::Lowerer;

pub fn resolve_declaration(
    model: &ProjectModel,
    unit: UnitId,
    header: &UnitHeader,
    declaration: &ast::Declaration,
) -> Vec<Resolution> {
    let items = model.unit(unit);
    let declared = items.variables().filter(|(_, it)| it.site.part == Part::Declaration && !it.implicit);
    let mut walk = Walk {
        lowerer: Lowerer::at_compile_time(model, items.scope),
        variables: declared.map(|(id, variable)| (variable.site.node, id)).collect(),
    };
    match items.scope.pou {
        Some(pou) => walk.lowerer.note(NodeId::ROOT, &header.name, Symbol::Pou(pou), Role::Definition),
        None => walk.enter_list(&header.name),
    }
    for base in declaration.extends.iter().chain(&declaration.implements) {
        walk.lowerer.note_type(base.node, &base.name);
    }
    if let Some(written) = &declaration.return_type {
        walk.type_ref(written, TypeId::UNKNOWN);
    }
    for (index, source) in (0..).zip(&declaration.types) {
        let ty = model.declared_type(DeclaredTypeId { unit, index });
        walk.lowerer.note(source.name.node, &source.name.name, Symbol::Type(ty), Role::Definition);
        walk.type_ref(&source.ty, ty);
        source.initial.iter().for_each(|value| walk.initial_value(value, ty));
    }
    for section in &declaration.sections {
        section.variables.iter().for_each(|source| walk.variable(source, section.kind));
    }
    for task in &declaration.tasks {
        for value in [&task.interval, &task.priority, &task.single].into_iter().flatten() {
            walk.lowerer.value(value, None);
        }
    }
    declaration.programs.iter().for_each(|instance| walk.program_instance(instance));
    walk.lowerer.resolutions.unwrap_or_default()
}

struct Walk<'m> {
    lowerer: Lowerer<'m>,
    /// By the node of their names.
    variables: FxHashMap<NodeId, VarId>,
}

impl Walk<'_> {
    /// The values in a named list of globals see its own variables first.
    fn enter_list(&mut self, name: &Name) {
        let lowerer = &mut self.lowerer;
        if let Some(namespace) = lowerer.model.find_namespace(lowerer.scope, name.as_str()) {
            lowerer.scope = Scope { namespace, pou: None };
            lowerer.note(NodeId::ROOT, name, Symbol::Namespace(namespace), Role::Definition);
        }
    }

    fn variable(&mut self, source: &ast::Variable, section: SectionKind) {
        let (lowerer, name) = (&mut self.lowerer, &source.name);
        let (id, role) = match (self.variables.get(&name.node), lowerer.resolve_value(&name.name)) {
            (Some(&id), _) => (id, Role::Definition),
            (None, Some(Symbol::Variable(global))) if section == SectionKind::External => (global, Role::Use),
            (None, _) => return,
        };
        lowerer.note(name.node, &name.name, Symbol::Variable(id), role);
        let path = lowerer.variable_path(id, name.node);
        let ty = path.ty;
        if !source.constructor.is_empty() {
            lowerer.construct(path, &mut source.constructor.iter(), &mut 0);
        }
        self.type_ref(&source.ty, ty);
        source.initial.iter().for_each(|value| self.initial_value(value, ty));
    }

    fn initial_value(&mut self, value: &Expr, ty: TypeId) {
        let lowerer = &mut self.lowerer;
        if matches!(value.kind, ExprKind::Array(_) | ExprKind::Struct(_) | ExprKind::Assign { .. }) {
            let local = scanproof_ir::Root::Local(lowerer.code.local(ty));
            lowerer.initialize(Path::new(local, ty, value.node), value);
        } else {
            lowerer.declared_value(value, Some(ty));
        }
    }

    /// `ty` is what the whole declaration was resolved to. An enumeration that is written in place is at its core.
    fn type_ref(&mut self, written: &TypeRef, ty: TypeId) {
        let model = self.lowerer.model;
        match &written.kind {
            TypeKind::Named(path) => self.lowerer.note_type(written.node, path),
            TypeKind::String { capacity, .. } => _ = self.lowerer.value(capacity, None),
            TypeKind::Array { dimensions, element } => {
                dimensions.iter().flatten().for_each(|bounds| self.bounds(bounds));
                self.type_ref(element, model.innermost(ty));
            }
            TypeKind::Subrange { base, bounds } => {
                self.bounds(bounds);
                self.type_ref(base, ty);
            }
            TypeKind::Pointer(target) | TypeKind::Reference(target) => match *model.ty(ty) {
                Type::Pointer(inner) | Type::Reference(inner) => self.type_ref(target, inner),
                _ => self.type_ref(target, ty),
            },
            TypeKind::Enum { base, values } => {
                base.iter().for_each(|base| self.type_ref(base, TypeId::UNKNOWN));
                for (name, value) in values {
                    if let Some(enumerator @ Symbol::Enumerator { .. }) = model.member(ty, &name.name) {
                        self.lowerer.note(name.node, &name.name, enumerator, Role::Definition);
                    }
                    value.iter().for_each(|value| self.initial_value(value, ty));
                }
            }
            TypeKind::Struct { extends, fields, .. } => {
                extends.iter().for_each(|base| self.lowerer.note_type(base.node, &base.name));
                fields.iter().for_each(|field| self.variable(field, SectionKind::Local));
            }
            TypeKind::Error => {}
        }
    }

    fn bounds(&mut self, (low, high): &(Expr, Expr)) {
        self.lowerer.value(low, None);
        self.lowerer.value(high, None);
    }

    fn program_instance(&mut self, instance: &ast::ProgramInstance) {
        let lowerer = &mut self.lowerer;
        lowerer.note_type(instance.program.node, &instance.program.name);
        let program = lowerer.model.resolve_type_name(lowerer.scope, instance.program.name.as_str());
        for argument in &instance.arguments {
            if let (Some(Symbol::Pou(program)), Some(pin)) = (program, &argument.name) {
                lowerer.noted(pin, lowerer.model.pou_member(program, &pin.name));
            }
            if let Some(value) = &argument.value {
                lowerer.value(value, None);
            }
        }
    }
}
