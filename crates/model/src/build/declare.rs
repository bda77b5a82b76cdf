//! Gives namespaces, POUs and types their ids and enters their names in the tables.

use rustc_hash::FxHashMap;
use scanproof_base::source::UnitKind;
use scanproof_base::{Name, NameKey, UnitId};
use scanproof_syntax::ast;

use super::variables::has_attribute;
use super::{Builder, Context, PendingType, Progress, UnitDeclaration};
use crate::id::{PouRole, first_id};
use crate::lookup::{Entry, Precedence, Table};
use crate::{
    Binding, DeclaredTypeId, KnownItem, Model, Namespace, NamespaceId, Origin, Pou, PouId, PouKind, Scope, Symbol,
    Type, TypeId,
};

impl<'a> Builder<'a> {
    pub(super) fn declare_units(&mut self) {
        let mut parent = None;
        for id in [NamespaceId::STANDARD, NamespaceId::LIBRARIES, NamespaceId::PROJECT] {
            self.model.namespaces.insert(id, Namespace { parent: parent.replace(id), ..Namespace::default() });
        }
        self.declare_pous();
        for unit in self.units {
            let context = self.context(unit.id);
            unit.declaration.types.iter().for_each(|source| self.declare_type(context, source));
            self.declare_variables(context, unit);
        }
        for unit in self.units {
            let context = self.context(unit.id);
            self.declare_usings(context, unit);
            if let Some(pou) = context.scope.pou {
                self.declare_externals(context, pou, unit);
                self.declare_hidden(context, pou, unit);
            }
        }
    }

    fn declare_pous(&mut self) {
        let mut applications = FxHashMap::default();
        let mut latest_by_name: FxHashMap<NameKey, PouId> = FxHashMap::default();
        let mut orphans = Vec::new();
        for unit in self.units {
            let namespace = self.enclosing_namespace(unit, &mut applications);
            let pou = pou_kind(unit.header.kind).map(|kind| self.declare_pou(unit.id, kind, namespace));
            match (pou, unit.header.owner.as_ref().map(Name::key)) {
                (Some(pou), None) => {
                    latest_by_name.insert(unit.header.name.key(), pou);
                    self.enter(namespace, &unit.header.name, Entry::Symbol(Symbol::Pou(pou)));
                }
                (Some(member), Some(owner)) => match latest_by_name.get(&owner) {
                    Some(&owner) => self.adopt(owner, member),
                    None => orphans.push((member, owner)),
                },
                (None, _) => {}
            }
            self.unit_mut(unit.id).scope = Scope { namespace, pou };
        }
        for (member, owner) in orphans {
            match latest_by_name.get(&owner) {
                Some(&owner) => self.adopt(owner, member),
                None => self.pou_mut(member).open = true,
            }
        }
        // A member looks names up where its owner does.
        for pou in self.model.pous.clone() {
            self.unit_mut(pou.unit()).scope = self.model.pou(pou).scope;
        }
    }

    fn enclosing_namespace(
        &mut self,
        unit: &UnitDeclaration<'_>,
        applications: &mut FxHashMap<NameKey, NamespaceId>,
    ) -> NamespaceId {
        let root = match (unit.origin, &unit.header.application) {
            (Origin::Standard, _) => NamespaceId::STANDARD,
            (Origin::Library, _) => NamespaceId::LIBRARIES,
            (Origin::Project, None) => NamespaceId::PROJECT,
            (Origin::Project, Some(application)) => *applications
                .entry(application.key())
                .or_insert_with(|| self.add_namespace(application, Name::default(), NamespaceId::PROJECT)),
        };
        let path = unit.header.namespace.iter().flat_map(|path| path.as_str().split('.'));
        path.fold(root, |outer, name| self.inner_namespace(outer, &Name::new(name)))
    }

    fn add_namespace(&mut self, key: &Name, name: Name, parent: NamespaceId) -> NamespaceId {
        let id = NamespaceId(first_id(&(parent, key), |id| !self.model.namespaces.contains_key(&NamespaceId(id))));
        self.model.namespaces.insert(id, Namespace { name, parent: Some(parent), usings: Vec::new() });
        id
    }

    pub(super) fn inner_namespace(&mut self, outer: NamespaceId, name: &Name) -> NamespaceId {
        for binding in self.model.bindings(&name.key()) {
            if let (Entry::Symbol(Symbol::Namespace(existing)), Precedence::Normal) =
                (binding.entry, binding.precedence)
                && binding.namespace == outer
            {
                return existing;
            }
        }
        let inner = self.add_namespace(name, name.clone(), outer);
        self.enter(outer, name, Entry::Symbol(Symbol::Namespace(inner)));
        inner
    }

    pub(super) fn enter(&mut self, namespace: NamespaceId, name: &Name, entry: Entry) {
        self.bind(name, Binding { namespace, precedence: Precedence::Normal, entry });
    }

    pub(super) fn enter_fallback(&mut self, namespace: NamespaceId, name: &Name, entry: Entry) {
        self.bind(name, Binding { namespace, precedence: Precedence::Fallback, entry });
    }

    fn bind(&mut self, name: &Name, binding: Binding) {
        let namespace = self.model.namespace(binding.namespace);
        let is_application = namespace.parent == Some(NamespaceId::PROJECT) && namespace.name.as_str().is_empty();
        let bindings = self.model.bindings.entry(name.key()).or_default();
        bindings.push(binding);
        // Shared POUs and child applications use the names of an application, as a last resort.
        if is_application {
            bindings.push(Binding { namespace: NamespaceId::PROJECT, precedence: Precedence::Fallback, ..binding });
        }
    }

    pub(super) fn enter_in_pou(&mut self, pou: PouId, name: &Name, symbol: Symbol) {
        self.pou_mut(pou).names.entry(name.key()).or_default().push(Entry::Symbol(symbol));
    }

    pub(super) fn add_pou(&mut self, unit: UnitId, role: PouRole, kind: PouKind, namespace: NamespaceId) -> PouId {
        let (id, source) = (PouId::new(unit, role), self.source(unit));
        let known = match (kind, source.origin) {
            (PouKind::Method, _) if has_attribute(&source.declaration.attributes, &["call_after_init"]) => {
                Some(KnownItem::AfterInit)
            }
            (PouKind::Method, _) => KnownItem::of_method(&source.header.name),
            (PouKind::FunctionBlock, Origin::Standard) => KnownItem::of_standard_block(&source.declaration.attributes),
            _ => None,
        };
        self.model.pous.push(id);
        self.unit_mut(unit).pous[id.role()] = Some(Box::new(Pou {
            name: source.header.name.clone(),
            kind,
            origin: source.origin,
            unit,
            scope: Scope { namespace, pou: Some(id) },
            owner: None,
            base: None,
            interfaces: Vec::new(),
            members: Vec::new(),
            variables: Vec::new(),
            externals: Vec::new(),
            parameters: Vec::new(),
            result: None,
            fields: Vec::new(),
            this_type: TypeId::UNKNOWN,
            instance: None,
            initializer: None,
            has_body: source.has_body,
            open: source.declaration.broken,
            inline: source.header.inline,
            is_abstract: source.declaration.is_abstract,
            is_private: source.declaration.is_private,
            known,
            names: Table::default(),
        }));
        id
    }

    fn declare_pou(&mut self, unit: UnitId, kind: PouKind, namespace: NamespaceId) -> PouId {
        let id = self.add_pou(unit, PouRole::Own, kind, namespace);
        self.pou_mut(id).this_type = match kind {
            PouKind::Program | PouKind::FunctionBlock => self.intern(Type::Instance(id)),
            PouKind::Interface => self.intern(Type::Interface(id)),
            _ => TypeId::UNKNOWN,
        };
        id
    }

    fn adopt(&mut self, owner: PouId, member: PouId) {
        let (this_type, namespace) = (self.model.pou(owner).this_type, self.model.pou(owner).scope.namespace);
        self.pou_mut(owner).members.push(member);
        let pou = self.pou_mut(member);
        (pou.owner, pou.this_type, pou.scope.namespace) = (Some(owner), this_type, namespace);
        let (name, kind) = (pou.name.clone(), pou.kind);
        if !matches!(kind, PouKind::Getter | PouKind::Setter) {
            return self.enter_in_pou(owner, &name, Symbol::Pou(member));
        }
        let entries = self.pou_mut(owner).names.entry(name.key()).or_default();
        if !entries.iter().any(|entry| matches!(entry, Entry::Symbol(Symbol::Property { .. }))) {
            entries.push(Entry::Symbol(Symbol::Property { getter: None, setter: None }));
        }
        for entry in entries {
            if let Entry::Symbol(Symbol::Property { getter, setter }) = entry {
                *(if kind == PouKind::Getter { getter } else { setter }) = Some(member);
            }
        }
    }

    fn declare_type(&mut self, context: Context, source: &'a ast::TypeDecl) {
        let (position, namespace) = (self.model.position(context.unit), context.scope.namespace);
        let id = DeclaredTypeId { unit: context.unit, index: self.pending[position].types.len() as u32 };
        self.enter(namespace, &source.name.name, Entry::DeclaredType(id));
        if let ast::TypeKind::Enum { values, .. } = &source.ty.kind {
            for (value, (ident, _)) in (0..).zip(values) {
                self.enter_fallback(namespace, &ident.name, Entry::Enumerator { declared_type: id, index: value });
            }
        }
        let resolved = TypeId::UNKNOWN.into();
        self.pending[position].types.push(PendingType { context, source, progress: Progress::Pending, resolved });
        self.unit_mut(context.unit).types.push(TypeId::UNKNOWN);
    }

    fn declare_usings(&mut self, context: Context, unit: &UnitDeclaration<'_>) {
        for path in &unit.declaration.usings {
            if let Some(used) = self.model.find_namespace(context.scope, path.as_str()) {
                let usings = &mut self.model.namespaces.entry(context.scope.namespace).or_default().usings;
                if !usings.contains(&used) {
                    usings.push(used);
                }
            }
        }
    }
}

fn pou_kind(kind: UnitKind) -> Option<PouKind> {
    Some(match kind {
        UnitKind::Program => PouKind::Program,
        UnitKind::FunctionBlock => PouKind::FunctionBlock,
        UnitKind::Function => PouKind::Function,
        UnitKind::Interface => PouKind::Interface,
        UnitKind::Method => PouKind::Method,
        UnitKind::Getter => PouKind::Getter,
        UnitKind::Setter => PouKind::Setter,
        UnitKind::Action => PouKind::Action,
        UnitKind::Transition => PouKind::Transition,
        UnitKind::Types | UnitKind::Globals | UnitKind::Configuration => return None,
    })
}
