//! Declares variables: those of POUs and global lists, externals, and the ones that the user did not write.

use scanproof_base::source::UnitKind;
use scanproof_base::{Name, NodeId, Part};
use scanproof_syntax::ast;

use super::{Builder, Context, PendingVariable, Progress, UnitDeclaration};
use crate::lookup::Entry;
use crate::variable::edge_detector_names;
use crate::{
    Address, InOutBinding, Initializer, NamespaceId, Origin, Owner, PouId, PouKind, Scope, SectionKind, Storage,
    Symbol, TypeId, Value, VarId, Variable,
};

/// Attributes by which a vendor's tools read or write a variable from outside.
const EXPOSING_ATTRIBUTES: &[&str] =
    &["TcLinkTo", "TcLinkToOSO", "pytmc", "OPC.UA.DA", "symbol", "TcInitSymbol", "instance-path"];

impl<'a> Builder<'a> {
    pub(super) fn declare_variables(&mut self, context: Context, unit: &UnitDeclaration<'a>) {
        if let Some(pou) = context.scope.pou {
            self.declare_own_name(context, pou, unit);
        }
        for section in &unit.declaration.sections {
            for source in &section.variables {
                match (context.scope.pou, section.kind) {
                    (Some(_), SectionKind::External) => {}
                    (None, _) | (_, SectionKind::Global) => self.declare_global(context, unit, section, source),
                    (Some(pou), kind) => {
                        let id = self.declare_in_pou(context, pou, kind, source);
                        self.qualify(id, section);
                        self.declare_edge_detector(context, pou, id);
                        self.declare_binding_marker(context, pou, id);
                    }
                }
            }
        }
        if let Some(pou) = context.scope.pou {
            self.declare_eno(context, pou);
        }
    }

    fn declare_flag(&mut self, context: Context, pou: PouId, name: Name, section: SectionKind) -> VarId {
        let storage = if self.model.pou(pou).kind == PouKind::Function { Storage::Frame } else { Storage::Member };
        let ident = ast::Ident { node: NodeId::ROOT, name };
        let id = self.add_variable(context, &ident, Owner::Pou(pou), section, storage);
        let variable = self.variable_mut(id);
        (variable.ty, variable.implicit) = (TypeId::BOOL, true);
        self.pou_mut(pou).variables.push(id);
        self.enter_in_pou(pou, &ident.name, Symbol::Variable(id));
        id
    }

    fn declare_edge_detector(&mut self, context: Context, pou: PouId, input: VarId) {
        let variable = self.model.variable(input);
        if variable.edge.is_some() && variable.storage == Storage::Member && self.model.pou(pou).owner.is_none() {
            for name in edge_detector_names(&variable.name) {
                self.declare_flag(context, pou, name, SectionKind::Local);
            }
        }
    }

    fn declare_binding_marker(&mut self, context: Context, pou: PouId, in_out: VarId) {
        let (variable, block) = (self.model.variable(in_out), self.model.pou(pou));
        // The actions of a chart run only inside its body.
        let can_run_first = |&member: &PouId| !self.model.pou(member).inline;
        if variable.section != SectionKind::InOut
            || block.kind != PouKind::FunctionBlock
            || !block.has_body
            || !block.members.iter().any(can_run_first)
        {
            return;
        }
        let ident = ast::Ident { node: variable.site.node, name: variable.name.clone() };
        let id = self.add_variable(context, &ident, Owner::Pou(pou), SectionKind::Local, Storage::Member);
        let marker = self.variable_mut(id);
        (marker.ty, marker.implicit, marker.binding) = (TypeId::POINTER, true, InOutBinding::Marker);
        self.pou_mut(pou).variables.push(id);
        self.variable_mut(in_out).binding = InOutBinding::ShownBy(id);
    }

    fn declare_eno(&mut self, context: Context, pou: PouId) {
        let (declared, name) = (self.model.pou(pou), Name::new("ENO"));
        if self.model.semantics().has_implicit_eno
            && matches!(declared.kind, PouKind::Function | PouKind::FunctionBlock)
            && declared.origin != Origin::Standard
            && self.source(declared.unit).declaration.extends.is_empty()
            && self.model.pou_entry(pou, &name.key(), &mut |_| true).is_none()
        {
            let id = self.declare_flag(context, pou, name, SectionKind::Output);
            let variable = self.variable_mut(id);
            (variable.initial, variable.has_initial) = (Initializer::Value(Value::Bool(true)), true);
        }
    }

    /// The variable that a POU's own name stands for: a result, a setter's value or a program's instance.
    fn declare_own_name(&mut self, context: Context, pou: PouId, unit: &UnitDeclaration<'a>) {
        let (kind, name, ty) = (self.model.pou(pou).kind, &unit.header.name, unit.declaration.return_type.as_ref());
        let (owner, section, storage, known_type) = match kind {
            PouKind::Program => (Owner::Global, SectionKind::Global, Storage::Static, self.model.pou(pou).this_type),
            PouKind::Transition => (Owner::Pou(pou), SectionKind::Output, Storage::Frame, TypeId::BOOL),
            PouKind::Setter => (Owner::Pou(pou), SectionKind::Input, Storage::Frame, TypeId::UNKNOWN),
            PouKind::Function | PouKind::Method | PouKind::Getter if ty.is_some() => {
                (Owner::Pou(pou), SectionKind::Output, Storage::Frame, TypeId::UNKNOWN)
            }
            _ => return,
        };
        let ident = ast::Ident { node: NodeId::ROOT, name: name.clone() };
        let id = self.add_variable(context, &ident, owner, section, storage);
        let variable = self.variable_mut(id);
        (variable.ty, variable.implicit) = (known_type, true);
        let declared = self.pou_mut(pou);
        if kind == PouKind::Program {
            declared.instance = Some(id);
            return;
        }
        declared.variables.push(id);
        declared.result = (kind != PouKind::Setter).then_some(id);
        self.pending_mut(id).ty = ty;
        self.enter_in_pou(pou, name, Symbol::Variable(id));
    }

    fn declare_global(
        &mut self,
        mut context: Context,
        unit: &UnitDeclaration<'a>,
        section: &ast::Section,
        source: &'a ast::Variable,
    ) {
        let outer = context.scope.namespace;
        if unit.header.kind == UnitKind::Globals && !unit.header.name.as_str().is_empty() {
            context.scope.namespace = self.inner_namespace(outer, &unit.header.name);
        }
        let id = self.add_declared(context, source, Owner::Global, SectionKind::Global, Storage::Static);
        self.qualify(id, section);
        let (name, entry) = (&source.name.name, Entry::Symbol(Symbol::Variable(id)));
        if context.scope.namespace != outer {
            self.enter(context.scope.namespace, name, entry);
        }
        match context.scope.pou {
            Some(pou) => {
                self.enter_in_pou(pou, name, Symbol::Variable(id));
                self.enter(outer, name, entry);
            }
            None if has_attribute(&unit.declaration.attributes, &["qualified_only"]) => {
                self.enter_fallback(outer, name, entry);
            }
            None => self.enter(outer, name, entry),
        }
    }

    fn declare_in_pou(&mut self, context: Context, pou: PouId, kind: SectionKind, source: &'a ast::Variable) -> VarId {
        let keeps_state = matches!(self.model.pou(pou).kind, PouKind::Program | PouKind::FunctionBlock);
        let storage = match kind {
            SectionKind::Static => Storage::Static,
            SectionKind::Temp => Storage::Frame,
            SectionKind::Instance if self.model.pou(pou).owner.is_some() => Storage::Member,
            _ if keeps_state => Storage::Member,
            _ => Storage::Frame,
        };
        let id = self.add_declared(context, source, Owner::Pou(pou), kind, storage);
        self.pou_mut(pou).variables.push(id);
        self.enter_in_pou(pou, &source.name.name, Symbol::Variable(id));
        if self.model.pou(pou).origin == Origin::Standard {
            // Vendors name the pins of standard blocks differently.
            let aliases = source.attributes.iter().filter(|attribute| attribute.name.is("alias"));
            for alias in aliases.filter_map(|attribute| attribute.value.as_deref()) {
                self.enter_in_pou(pou, &alias.into(), Symbol::Variable(id));
            }
        }
        id
    }

    fn qualify(&mut self, id: VarId, section: &ast::Section) {
        let variable = self.variable_mut(id);
        (variable.constant, variable.retain) = (section.constant, section.retain);
    }

    pub(super) fn declare_externals(&mut self, context: Context, pou: PouId, unit: &UnitDeclaration<'a>) {
        for section in unit.declaration.sections.iter().filter(|section| section.kind == SectionKind::External) {
            for source in &section.variables {
                let (name, outside) = (&source.name.name, Scope { pou: None, ..context.scope });
                let mut is_variable = |entry| matches!(entry, Entry::Symbol(Symbol::Variable(_)));
                let global = match self.model.find_entry(outside, &name.key(), &mut is_variable) {
                    Some(Entry::Symbol(Symbol::Variable(global))) => global,
                    _ => self.imply_global(context, section, source),
                };
                self.pou_mut(pou).externals.push((context.site(source.name.node), global));
                self.enter_in_pou(pou, name, Symbol::Variable(global));
            }
        }
    }

    /// A global that only VAR_EXTERNAL shows: the rest of the project is elsewhere.
    fn imply_global(&mut self, context: Context, section: &ast::Section, source: &'a ast::Variable) -> VarId {
        let id = self.add_declared(context, source, Owner::Global, SectionKind::External, Storage::Static);
        self.qualify(id, section);
        self.variable_mut(id).exposed = true;
        self.enter_fallback(NamespaceId::PROJECT, &source.name.name, Entry::Symbol(Symbol::Variable(id)));
        id
    }

    pub(super) fn declare_hidden(&mut self, context: Context, pou: PouId, unit: &UnitDeclaration<'a>) {
        let container = self.model.container(pou);
        for source in unit.hidden {
            let mut is_variable = |entry| matches!(entry, Entry::Symbol(Symbol::Variable(_)));
            let taken = self.model.pou_entry(container, &source.name.name.key(), &mut is_variable);
            // A step exists even if its name is taken, and its chart finds it by its alias.
            let alias = source.attributes.first().and_then(|attribute| attribute.value.as_deref());
            if taken.is_some() && alias.is_none() {
                continue;
            }
            let id =
                self.declare_in_pou(Context { part: Part::Body, ..context }, container, SectionKind::Local, source);
            self.variable_mut(id).implicit = true;
            if let Some(alias) = alias {
                self.enter_in_pou(container, &alias.into(), Symbol::Variable(id));
            }
            // Charts in several actions may each have a step of one name. Each then means its own.
            if matches!(taken, Some(Entry::Symbol(Symbol::Variable(it))) if self.model.variable(it).implicit) {
                self.enter_in_pou(pou, &source.name.name, Symbol::Variable(id));
            }
        }
    }

    pub(super) fn add_declared(
        &mut self,
        context: Context,
        source: &'a ast::Variable,
        owner: Owner,
        section: SectionKind,
        storage: Storage,
    ) -> VarId {
        let id = self.add_variable(context, &source.name, owner, section, storage);
        let variable = self.variable_mut(id);
        variable.address = source.address.as_ref().and_then(|address| Address::parse(address.as_str()));
        (variable.edge, variable.initial) = (source.edge, Initializer::Unknown);
        variable.exposed = has_attribute(&source.attributes, EXPOSING_ATTRIBUTES);
        variable.is_bit = matches!(&source.ty.kind, ast::TypeKind::Named(name) if name.is("BIT"));
        let pending = self.pending_mut(id);
        (pending.ty, pending.source) = (Some(&source.ty), Some(source));
        id
    }

    fn add_variable(
        &mut self,
        context: Context,
        ident: &ast::Ident,
        owner: Owner,
        section: SectionKind,
        storage: Storage,
    ) -> VarId {
        let (typing, starting) = (Progress::Pending, Progress::Pending);
        let pending = &mut self.pending[self.model.position(context.unit)].variables;
        let id = VarId::new(context.unit, pending.len());
        pending.push(PendingVariable {
            context,
            ty: None,
            source: None,
            start_of_type: Initializer::Default,
            typing,
            starting,
        });
        self.unit_mut(context.unit).variables.push(Variable {
            name: ident.name.clone(),
            ty: TypeId::UNKNOWN,
            owner,
            section,
            storage,
            site: context.site(ident.node),
            constant: false,
            retain: false,
            address: None,
            edge: None,
            initial: Initializer::Default,
            has_initial: false,
            computed: None,
            implicit: false,
            exposed: false,
            is_configured: false,
            is_bit: false,
            binding: InOutBinding::None,
        });
        id
    }
}

pub(super) fn has_attribute(attributes: &[ast::Attribute], names: &[&str]) -> bool {
    attributes.iter().any(|attribute| names.iter().any(|name| attribute.name.is(name)))
}
