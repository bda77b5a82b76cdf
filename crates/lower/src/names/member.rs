//! What follows a dot.

use scanproof_base::{Name, NodeId};
use scanproof_model::{KnownItem, PouId, Storage, Symbol, Type, TypeId, VarId};
use scanproof_syntax::ast::{Expr, ExprKind, Ident};

use super::{Hint, Meaning};
use crate::access::Path;
use crate::lowerer::Lowerer;
use crate::term::Term;
use crate::typing::Class;

impl Lowerer<'_> {
    pub(super) fn member(&mut self, base: &Expr, member: &Ident, node: NodeId) -> Meaning {
        let qualifier = self.qualifier(base, &member.name);
        self.member_of(qualifier, base.node, member, node)
    }

    /// A name before a dot is the nearest thing so named that has this member.
    pub(crate) fn qualifier(&mut self, base: &Expr, member: &Name) -> Meaning {
        if let Some(instance) = self.own_instance(base, base.node) {
            return Meaning::Place(instance);
        }
        let ExprKind::Name(name) = &base.kind else { return self.meaning(base) };
        let model = self.model;
        let has_member = |symbol| match symbol {
            Symbol::Variable(id) => {
                let ty = model.variable(id).ty;
                matches!(model.ty(ty), Type::Pointer(_) | Type::Reference(_) | Type::Interface(_))
                    || model.is_open(ty)
                    || model.member(ty, member).is_some()
            }
            Symbol::Property { .. } => true,
            Symbol::Pou(pou) => model.pou_member(pou, member).is_some(),
            Symbol::Type(ty) => model.member(ty, member).is_some(),
            Symbol::Namespace(namespace) => model.namespace_member(namespace, member).is_some(),
            Symbol::Enumerator { .. } => false,
        };
        let nearest = self.resolve_value(name);
        let symbol = nearest.filter(|&it| has_member(it)).or_else(|| model.resolve_where(self.scope, name, has_member));
        match symbol.or(nearest).or_else(|| self.hidden_step(name)) {
            Some(Symbol::Enumerator { .. }) | None => Meaning::Undefined(name.clone()),
            Some(symbol) => self.meaning_of_name(name, symbol, base.node),
        }
    }

    /// CODESYS also names a step's flags through `_Step`.
    fn hidden_step(&mut self, name: &Name) -> Option<Symbol> {
        let symbol = self.resolve_value(&Name::new(name.as_str().strip_prefix('_')?))?;
        matches!(symbol, Symbol::Variable(id) if self.model.is_step(id)).then_some(symbol)
    }

    pub(crate) fn member_of(&mut self, qualifier: Meaning, at: NodeId, member: &Ident, node: NodeId) -> Meaning {
        let (model, name) = (self.model, &member.name);
        let (symbol, owner) = match qualifier {
            Meaning::Namespace(id) => (model.namespace_member(id, name), model.namespace(id).name.to_string()),
            Meaning::Type(ty) => return self.static_member(ty, member, node),
            Meaning::Routine(id, _) => return self.routine_member(id, member, node),
            Meaning::Undefined(library) => match model.library_member(name) {
                Some(symbol) => (Some(symbol), String::new()),
                None => {
                    let hint = if self.is_member_of_variables(name) { Hint::Read } else { Hint::Library };
                    return Meaning::Place(self.undeclared(library, at, hint).missing_part(name.clone(), node));
                }
            },
            other => {
                let base = self.place_of_meaning(other, at);
                return self.place_member(base, member, node);
            }
        };
        match symbol {
            Some(symbol) => {
                self.note_use(member.node, name, symbol);
                self.meaning_of(symbol, None, node)
            }
            None => self.no_member(&owner, member, node),
        }
    }

    /// What has the output of a standard block or the flag of a step is an instance or a step, and no library.
    fn is_member_of_variables(&self, member: &Name) -> bool {
        match member.key().as_str() {
            "Q" | "Q1" | "QU" | "QD" | "ET" | "CV" => true,
            "X" | "T" => {
                let mut own = self.own_block().into_iter().flat_map(|block| &self.model.pou(block).variables);
                own.any(|&variable| self.model.is_step(variable))
            }
            _ => false,
        }
    }

    /// `Color.Red`, or a constant of a block that is named through its type.
    fn static_member(&mut self, ty: TypeId, member: &Ident, node: NodeId) -> Meaning {
        match self.noted(member, self.model.member(ty, &member.name)) {
            Some(symbol @ Symbol::Enumerator { .. }) => match self.meaning_of(symbol, None, node) {
                Meaning::Value(term) => Meaning::Value(term.loose_if(false)),
                other => other,
            },
            Some(Symbol::Variable(id)) if self.is_reachable_without_instance(id) => {
                Meaning::Place(self.variable_path(id, node))
            }
            None if !self.model.is_open(ty) => self.no_member(&self.model.type_name(ty), member, node),
            _ => Meaning::Place(Path::missing(member.name.clone(), node)),
        }
    }

    /// A static or constant of a function or method, or the flags that a chart keeps for an action.
    fn routine_member(&mut self, routine: PouId, member: &Ident, node: NodeId) -> Meaning {
        match self.noted(member, self.model.pou_member(routine, &member.name)) {
            Some(Symbol::Variable(id)) if Some(routine) == self.pou || self.is_reachable_without_instance(id) => {
                Meaning::Place(self.variable_path(id, node))
            }
            _ => Meaning::Place(Path::missing(member.name.clone(), node)),
        }
    }

    fn is_reachable_without_instance(&self, id: VarId) -> bool {
        let variable = self.model.variable(id);
        variable.storage == Storage::Static
            || variable.constant_value().is_some()
            || (self.at_compile_time && variable.is_fixed())
    }

    pub(crate) fn place_member(&mut self, mut base: Path, member: &Ident, node: NodeId) -> Meaning {
        if let Type::Interface(_) | Type::Pointer(_) = self.model.ty(base.ty) {
            let address = self.load(&base);
            base = self.dereference(address, base.node);
        }
        if let Some(symbol) = self.noted(member, self.model.member(base.ty, &member.name)) {
            return self.meaning_of(symbol, Some(base), node);
        }
        if self.class(base.ty) == Class::Integer {
            return self.named_slice(base, member, node);
        }
        if !self.model.is_open(base.ty) && KnownItem::of_method(&member.name).is_none() {
            self.report_no_member(&self.model.type_name(base.ty), member);
        }
        Meaning::Place(base.missing_part(member.name.clone(), node))
    }

    /// `w.X3` and `w.B1` as PC WORX writes them, or the bit whose number a constant gives.
    fn named_slice(&mut self, base: Path, member: &Ident, node: NodeId) -> Meaning {
        let key = member.name.key();
        let sizes = [('X', 1), ('B', 8), ('W', 16), ('D', 32)];
        let spelled =
            sizes.iter().find_map(|&(size, width)| Some((width, key.as_str().strip_prefix(size)?.parse().ok()?)));
        let number =
            self.resolve_value(&member.name).map(|symbol| self.meaning_of_name(&member.name, symbol, member.node));
        let number = number.map(|meaning| self.read(meaning, member.node, None));
        let numbered = number.and_then(Term::as_integer).map(|bit| (1, u32::try_from(bit).unwrap_or(u32::MAX)));
        if let Some((width, index)) = numbered.or(spelled) {
            return Meaning::Place(self.slice(base, width, index, node));
        }
        if number.is_none() && !self.model.is_partial() {
            self.report_no_member(&self.model.type_name(base.ty), member);
        }
        Meaning::Place(base.missing_part(member.name.clone(), node))
    }

    fn no_member(&mut self, owner: &str, member: &Ident, node: NodeId) -> Meaning {
        self.report_no_member(owner, member);
        Meaning::Place(Path::missing(member.name.clone(), node))
    }

    fn report_no_member(&mut self, owner: &str, member: &Ident) {
        let message = format!("`{owner}` has no member `{}`", member.name);
        self.undefined(member.node, &format!("{owner}.{}", member.name), message);
    }
}
