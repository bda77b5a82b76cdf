//! What a name, or a chain of members, indexes and dereferences, stands for.

mod member;

use scanproof_base::{Name, NodeId, ProblemKind};
use scanproof_ir::Root;
use scanproof_model::{Address, NamespaceId, PouId, PouKind, Scope, Symbol, Type, TypeId};
use scanproof_syntax::ast::{Expr, ExprKind};

use crate::access::Path;
use crate::lowerer::Lowerer;
use crate::term::{Datum, Term};
use crate::typing::Class;

#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    /// A reference has not been followed yet.
    Place(Path),
    Value(Term),
    Property(Property),
    /// A function, or a method, action or transition with its instance.
    Routine(PouId, Option<Path>),
    Type(TypeId),
    Namespace(NamespaceId),
    /// Not reported yet, because its use tells whether it may be from a library.
    Undefined(Name),
}

#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub(crate) getter: Option<PouId>,
    pub(crate) setter: Option<PouId>,
    pub(crate) receiver: Path,
}

impl Lowerer<'_> {
    pub(crate) fn meaning(&mut self, expr: &Expr) -> Meaning {
        let node = expr.node;
        match &expr.kind {
            ExprKind::Name(name) => match self.resolve_value(name) {
                Some(symbol) => self.meaning_of_name(name, symbol, node),
                None => Meaning::Undefined(name.clone()),
            },
            ExprKind::GlobalName(name) => match self.model.resolve(Scope { pou: None, ..self.scope }, name) {
                Some(symbol) => self.meaning_of_name(name, symbol, node),
                None => Meaning::Undefined(name.clone()),
            },
            ExprKind::Address(text) => Meaning::Place(match Address::parse(text.as_str()) {
                Some(address) => {
                    let ty = address.natural_type();
                    Path::new(Root::Direct(Box::new(address)), ty, node)
                }
                None => Path::missing(text.clone(), node),
            }),
            ExprKind::Member { base, member } => self.member(base, member, node),
            ExprKind::Slice { base, width, index } => {
                let base = self.container(base);
                Meaning::Place(self.slice(base, *width, *index, node))
            }
            ExprKind::Index { base, indexes } => {
                let mut path = self.container(base);
                for index in indexes {
                    let index = self.value(index, None);
                    path = self.element(path, index, node);
                }
                Meaning::Place(path)
            }
            ExprKind::Deref(address) => Meaning::Place(self.pointed_to(address, node)),
            ExprKind::Call(call) => Meaning::Value(self.call(call, node, None).unwrap_or_else(|| self.unknown(node))),
            _ => Meaning::Value(self.value(expr, None)),
        }
    }

    /// Something with a value wins over a type or POU of the same name that is nearer.
    pub(crate) fn resolve_value(&mut self, name: &Name) -> Option<Symbol> {
        if let Some(enumerator) = self.own_enumeration.and_then(|ty| self.model.member(ty, name)) {
            return Some(enumerator);
        }
        if let Some(&known) = self.value_names.get(name) {
            return known;
        }
        let has_value = |symbol| match symbol {
            Symbol::Variable(_) | Symbol::Property { .. } | Symbol::Enumerator { .. } => true,
            Symbol::Pou(pou) => self.model.pou(pou).kind == PouKind::Transition,
            Symbol::Type(_) | Symbol::Namespace(_) => false,
        };
        let found = self.model.resolve_where(self.scope, name, has_value);
        let found = found.or_else(|| self.model.resolve(self.scope, name)).map(|symbol| self.edge_detected(symbol));
        self.value_names.insert(name.clone(), found);
        found
    }

    pub(crate) fn meaning_of_name(&mut self, name: &Name, symbol: Symbol, node: NodeId) -> Meaning {
        self.note_use(node, name, symbol);
        self.meaning_of(symbol, None, node)
    }

    /// `receiver` is the instance or structure that the symbol is a member of, if it was named.
    pub(crate) fn meaning_of(&mut self, symbol: Symbol, receiver: Option<Path>, node: NodeId) -> Meaning {
        match symbol {
            Symbol::Variable(id) => Meaning::Place(match receiver {
                Some(base) => self.field(base, id, node),
                None => {
                    if let Some(marker) = self.binding_marker(id, node) {
                        self.check_not_null(marker, node);
                    }
                    self.variable_path(id, node)
                }
            }),
            Symbol::Pou(id) => {
                let pou = self.model.pou(id);
                match (pou.kind, pou.instance) {
                    (_, Some(_)) if self.own_block() == Some(id) => Meaning::Place(self.this(node)),
                    (_, Some(instance)) => Meaning::Place(self.variable_path(instance, node)),
                    (PouKind::FunctionBlock | PouKind::Interface, _) => Meaning::Type(pou.this_type),
                    _ if self.class(pou.this_type) == Class::Unknown => Meaning::Routine(id, None),
                    _ => Meaning::Routine(id, Some(receiver.unwrap_or_else(|| self.this(node)))),
                }
            }
            Symbol::Property { getter, setter } => {
                Meaning::Property(Property { getter, setter, receiver: receiver.unwrap_or_else(|| self.this(node)) })
            }
            Symbol::Enumerator { ty, index } => Meaning::Value(match self.model.enumerator_value(ty, index) {
                Some(value) => Term::new(Datum::Int(value), ty, node).loose_if(true),
                None => self.unknown(node),
            }),
            Symbol::Type(ty) => Meaning::Type(ty),
            Symbol::Namespace(namespace) => Meaning::Namespace(namespace),
        }
    }

    fn pointed_to(&mut self, address: &Expr, node: NodeId) -> Path {
        if let Some(instance) = self.own_instance(address, node) {
            return instance;
        }
        match self.meaning(address) {
            // Some compilers let a reference be written like a pointer.
            Meaning::Place(path)
                if let Type::Reference(target) = *self.model.ty(path.ty)
                    && !matches!(self.class(target), Class::Address | Class::Unknown) =>
            {
                self.follow(path)
            }
            other => {
                let address = self.read(other, address.node, None);
                self.dereference(address, node)
            }
        }
    }

    /// What THIS or SUPER points to.
    pub(crate) fn own_instance(&self, pointer: &Expr, node: NodeId) -> Option<Path> {
        match pointer.kind {
            ExprKind::This => Some(self.this(node)),
            ExprKind::Super => {
                let base = self.own_block().and_then(|block| self.model.pou(block).base);
                let ty = base.map_or(TypeId::UNKNOWN, |base| self.model.pou(base).this_type);
                Some(Path { ty, polymorphic: false, ..self.this(node) })
            }
            _ => None,
        }
    }

    /// The place of something whose parts are accessed.
    pub(crate) fn container(&mut self, expr: &Expr) -> Path {
        let meaning = self.meaning(expr);
        self.place_of_meaning(meaning, expr.node)
    }

    pub(crate) fn place_of_meaning(&mut self, meaning: Meaning, node: NodeId) -> Path {
        let term = match meaning {
            Meaning::Place(path) => return self.follow(path),
            Meaning::Undefined(name) => return self.undeclared(name, node, Hint::Read),
            Meaning::Value(term) => term,
            Meaning::Property(property) => self.get_property(&property, node),
            other => self.read(other, node, None),
        };
        match self.model.ty(term.ty) {
            Type::Reference(_) => self.dereference(term, node),
            _ => self.spill(term).1,
        }
    }

    /// Reports a name that nothing declares, as a fault or as a part of a missing library.
    pub(crate) fn undeclared(&mut self, name: Name, node: NodeId, hint: Hint) -> Path {
        let open = self.pou.into_iter().chain(self.own_block()).any(|pou| self.model.pou(pou).open);
        let from_library = match hint {
            Hint::Library => true,
            Hint::Read => is_spelled_like_a_library_constant(name.as_str()) && self.model.uses_libraries(),
            Hint::Written => false,
        };
        // A property that is to be proved must not rest on a name that means nothing.
        if self.old_loads.is_some() {
            self.error(ProblemKind::UndefinedName, node, format!("`{name}` is not declared"));
        } else if open || from_library || name.as_str().starts_with("__") {
            self.missing_library(node, &name);
        } else {
            self.undefined(node, name.as_str(), format!("`{name}` is not declared"));
        }
        Path::missing(name, node)
    }
}

/// In capitals, or after a prefix: `DEFAULT_ADS_TIMEOUT`, `MC_Aborting`, `eMDP_Area`, `_TaskInfo`.
fn is_spelled_like_a_library_constant(name: &str) -> bool {
    let prefix = name.split_once('_').map_or(name, |(prefix, _)| prefix.strip_prefix('e').unwrap_or(prefix));
    !prefix.chars().any(char::is_lowercase)
}

/// How an undeclared name is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hint {
    /// It is dotted, called, or meets something from a library.
    Library,
    Read,
    Written,
}
