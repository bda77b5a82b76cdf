//! What a name means at one place.

use rustc_hash::FxHashMap;
use scanproof_base::{Name, NameKey};
use smallvec::SmallVec;

use crate::{DeclaredTypeId, Model, NamespaceId, Owner, PouId, PouKind, Type, TypeId, VarId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scope {
    pub namespace: NamespaceId,
    pub pou: Option<PouId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Variable(VarId),
    /// A function, block, program, interface, method, action or transition.
    Pou(PouId),
    Property {
        getter: Option<PouId>,
        setter: Option<PouId>,
    },
    Type(TypeId),
    /// `index` is into [`crate::Enumeration::values`].
    Enumerator {
        ty: TypeId,
        index: u32,
    },
    Namespace(NamespaceId),
}

/// What a table holds. Declared types and their enumerators get their `TypeId` only after they have their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    Symbol(Symbol),
    DeclaredType(DeclaredTypeId),
    Enumerator { declared_type: DeclaredTypeId, index: u32 },
}

/// The names inside a POU. One can have several meanings, as that of a property and of a variable.
pub(crate) type Table = FxHashMap<NameKey, SmallVec<[Entry; 1]>>;

/// One meaning of a name in a namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binding {
    pub(crate) namespace: NamespaceId,
    pub(crate) precedence: Precedence,
    pub(crate) entry: Entry,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precedence {
    Normal,
    /// Consulted last: enumerators, and the variables of lists that ask to be qualified.
    Fallback,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Namespace {
    pub name: Name,
    pub(crate) parent: Option<NamespaceId>,
    pub(crate) usings: Vec<NamespaceId>,
}

impl dyn Model + '_ {
    /// The nearest meaning of a name. Inside a function its own name is its result.
    pub fn resolve(&self, scope: Scope, name: &Name) -> Option<Symbol> {
        self.resolve_where(scope, name, |_| true)
    }

    /// The nearest meaning that `accept` takes: a call can pass over a variable that is no instance, and a bare
    /// enumerator over those of other types. Elementary types and standard functions are in no table.
    pub fn resolve_where(&self, scope: Scope, name: &Name, mut accept: impl FnMut(Symbol) -> bool) -> Option<Symbol> {
        self.find_entry(scope, &name.key(), &mut |entry| accept(self.symbol(entry))).map(|entry| self.symbol(entry))
    }

    /// Resolves a type name that may be dotted. Elementary types, blocks and interfaces are types too.
    pub fn resolve_type(&self, scope: Scope, path: &str) -> Option<TypeId> {
        TypeId::elementary(path).or_else(|| match self.resolve_type_name(scope, path)? {
            Symbol::Type(ty) => Some(ty),
            Symbol::Pou(pou) => Some(self.pou(pou).this_type),
            _ => None,
        })
    }

    /// The declared type, block, program or interface that a name means, which may be dotted.
    pub fn resolve_type_name(&self, scope: Scope, path: &str) -> Option<Symbol> {
        self.find_type_entry(scope, path).map(|entry| self.symbol(entry))
    }

    /// How code in `scope` names a static variable: bare if it can, and otherwise through its list or POU.
    pub fn path_to(&self, scope: Scope, id: VarId) -> String {
        let (variable, symbol) = (self.variable(id), Symbol::Variable(id));
        let name = &variable.name;
        if variable.implicit || self.resolve(scope, name) == Some(symbol) {
            return name.to_string();
        }
        if let Owner::Pou(pou) = variable.owner {
            return format!("{}.{name}", self.qualified_name(pou));
        }
        // A variable is entered in its own list before the namespaces around it.
        let mut namespaces = self.bindings(&name.key()).iter().map(|binding| binding.namespace);
        let home = namespaces.find(|&id| self.namespace_member(id, name) == Some(symbol));
        let outward = std::iter::successors(home, |&id| self.namespace(id).parent).map(|id| &self.namespace(id).name);
        let path = outward.filter(|it| !it.as_str().is_empty()).fold(String::new(), |path, it| format!("{it}.{path}"));
        if path.is_empty() { format!(".{name}") } else { format!("{path}{name}") }
    }

    /// `Namespace.name` or `List.name`.
    pub fn namespace_member(&self, namespace: NamespaceId, name: &Name) -> Option<Symbol> {
        self.namespace_entry(namespace, &name.key(), &mut |_| true).map(|entry| self.symbol(entry))
    }

    /// A field, method, action or property of a type, inherited ones included, or one of its enumerators.
    pub fn member(&self, ty: TypeId, name: &Name) -> Option<Symbol> {
        match self.ty(ty) {
            Type::Struct(_) | Type::Enum(_) if let Some(members) = &self.type_info(ty).members => {
                members.get(&name.key()).copied()
            }
            Type::Struct(structure) => structure
                .fields
                .iter()
                .copied()
                .rfind(|&field| self.variable(field).name.is(name))
                .map(Symbol::Variable),
            Type::Enum(enumeration) => {
                let index = enumeration.values.iter().position(|(value, _)| value.is(name))?;
                Some(Symbol::Enumerator { ty, index: index as u32 })
            }
            Type::Instance(pou) | Type::Interface(pou) => self.pou_member(*pou, name),
            _ => None,
        }
    }

    /// A variable or member of any POU, inherited ones included.
    pub fn pou_member(&self, pou: PouId, name: &Name) -> Option<Symbol> {
        self.pou_entry(pou, &name.key(), &mut |_| true).map(|entry| self.symbol(entry))
    }

    /// `None` if it comes from a missing library.
    pub fn enumerator_value(&self, ty: TypeId, index: u32) -> Option<i128> {
        match self.ty(ty) {
            Type::Enum(enumeration) => enumeration.values.get(index as usize)?.1,
            _ => None,
        }
    }

    pub(crate) fn symbol(&self, entry: Entry) -> Symbol {
        match entry {
            Entry::Symbol(symbol) => symbol,
            Entry::DeclaredType(id) => Symbol::Type(self.declared_type(id)),
            Entry::Enumerator { declared_type, index } => {
                Symbol::Enumerator { ty: self.declared_type(declared_type), index }
            }
        }
    }

    pub(crate) fn find_entry(&self, scope: Scope, key: &NameKey, accept: Accept<'_>) -> Option<Entry> {
        let mut pous = std::iter::successors(scope.pou, |&pou| self.pou(pou).owner);
        if let Some(entry) = pous.find_map(|pou| self.pou_entry(pou, key, accept)) {
            return Some(entry);
        }
        let bindings = self.bindings(key);
        if bindings.is_empty() {
            return None;
        }
        let outward = || std::iter::successors(Some(scope.namespace), |&id| self.namespace(id).parent);
        let visible = || outward().flat_map(|id| std::iter::once(id).chain(self.namespace(id).usings.iter().copied()));
        PRECEDENCES.into_iter().find_map(|precedence| visible().find_map(|id| bound(bindings, id, precedence, accept)))
    }

    pub(crate) fn find_type_entry(&self, scope: Scope, path: &str) -> Option<Entry> {
        let mut is_type = |entry| match entry {
            Entry::DeclaredType(_) => true,
            Entry::Symbol(Symbol::Pou(pou)) => {
                matches!(self.pou(pou).kind, PouKind::FunctionBlock | PouKind::Program | PouKind::Interface)
            }
            _ => false,
        };
        let outside = Scope { pou: None, ..scope };
        let Some((qualifier, name)) = path.rsplit_once('.') else {
            return self.find_entry(outside, &NameKey::new(path), &mut is_type);
        };
        let key = NameKey::new(name);
        match self.find_namespace(outside, qualifier) {
            Some(namespace) => self.namespace_entry(namespace, &key, &mut is_type),
            // The qualifier names a library. Its content may have come with `--library`, or be standard.
            None => self.library_entry(&key, &mut is_type),
        }
    }

    /// `Library.name`, where the project has no namespace of that name: only what `--library` supplied
    /// and the standard blocks can be meant.
    pub fn library_member(&self, name: &Name) -> Option<Symbol> {
        self.library_entry(&name.key(), &mut |_| true).map(|entry| self.symbol(entry))
    }

    pub(crate) fn library_entry(&self, key: &NameKey, accept: Accept<'_>) -> Option<Entry> {
        [NamespaceId::LIBRARIES, NamespaceId::STANDARD].into_iter().find_map(|id| self.namespace_entry(id, key, accept))
    }

    pub fn find_namespace(&self, scope: Scope, path: &str) -> Option<NamespaceId> {
        let mut is_namespace = |entry| matches!(entry, Entry::Symbol(Symbol::Namespace(_)));
        let mut found = None;
        for key in path.split('.').map(NameKey::new) {
            let entry = match found {
                None => self.find_entry(scope, &key, &mut is_namespace),
                Some(outer) => self.namespace_entry(outer, &key, &mut is_namespace),
            };
            let Entry::Symbol(Symbol::Namespace(inner)) = entry? else { return None };
            found = Some(inner);
        }
        found
    }

    pub(crate) fn namespace_entry(&self, id: NamespaceId, key: &NameKey, accept: Accept<'_>) -> Option<Entry> {
        let bindings = self.bindings(key);
        PRECEDENCES.into_iter().find_map(|precedence| bound(bindings, id, precedence, accept))
    }

    pub(crate) fn pou_entry(&self, pou: PouId, key: &NameKey, accept: Accept<'_>) -> Option<Entry> {
        let own = self.lineage(pou).find_map(|pou| first(&self.pou(pou).names, key, accept));
        own.or_else(|| {
            let interfaces = if self.pou(pou).kind == PouKind::Interface { &self.pou(pou).interfaces[..] } else { &[] };
            interfaces.iter().find_map(|interface| first(&self.pou(*interface).names, key, accept))
        })
    }
}

impl NamespaceId {
    /// The outermost three, each inside the one before, so that a project can redefine what a library has.
    pub(crate) const STANDARD: Self = Self(0);
    pub(crate) const LIBRARIES: Self = Self(1);
    pub(crate) const PROJECT: Self = Self(2);
}

pub(crate) type Accept<'a> = &'a mut dyn FnMut(Entry) -> bool;

const PRECEDENCES: [Precedence; 2] = [Precedence::Normal, Precedence::Fallback];

fn bound(bindings: &[Binding], namespace: NamespaceId, precedence: Precedence, accept: Accept<'_>) -> Option<Entry> {
    let here = bindings.iter().filter(|it| it.namespace == namespace && it.precedence == precedence);
    here.map(|binding| binding.entry).find(|&entry| accept(entry))
}

fn first(table: &Table, key: &NameKey, accept: Accept<'_>) -> Option<Entry> {
    table.get(key)?.iter().copied().find(|&entry| accept(entry))
}
