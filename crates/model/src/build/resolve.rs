//! From written types to `TypeId`s.

use std::sync::Arc;

use scanproof_base::{IntType, Name, Problem};
use scanproof_syntax::ast::{self, TypeKind};

use super::{Builder, Context, Progress, Resolved};
use crate::lookup::Entry;
use crate::{
    Bounds, DeclaredTypeId, Enumeration, Initializer, Owner, Repr, SectionKind, Storage, Structure, Symbol, Type,
    TypeId, Value, VarId,
};

const GENERIC_TYPES: &[&str] = &[
    "ANY",
    "ANY_BIT",
    "ANY_CHAR",
    "ANY_CHARS",
    "ANY_DATE",
    "ANY_DERIVED",
    "ANY_DURATION",
    "ANY_ELEMENTARY",
    "ANY_INT",
    "ANY_MAGNITUDE",
    "ANY_NBIT",
    "ANY_NUM",
    "ANY_REAL",
    "ANY_SIGNED",
    "ANY_STRING",
    "ANY_UNSIGNED",
];

/// SAFEBOOL and the other types of PLCopen Safety hold what the plain ones do.
fn without_safe_prefix(name: &str) -> &str {
    match name.split_at_checked("SAFE".len()) {
        Some((prefix, plain)) if prefix.eq_ignore_ascii_case("SAFE") => plain,
        _ => name,
    }
}

impl<'a> Builder<'a> {
    pub(super) fn variable_type(&mut self, id: VarId) -> TypeId {
        let pending = self.pending_mut(id);
        if let (Progress::Pending, Some(written)) = (pending.typing, pending.ty) {
            pending.typing = Progress::Running;
            let (context, name) = (pending.context, self.model.variable(id).name.clone());
            let Resolved { ty, initial, has_initial } = self.resolve_type(context, written, &name);
            let variable = self.variable_mut(id);
            let ty = match &written.kind {
                // A structure that wraps CHAR under that very name does not contain itself.
                TypeKind::Named(path) if variable.owner == Owner::Struct(ty) => {
                    TypeId::elementary(path.as_str()).unwrap_or(ty)
                }
                _ => ty,
            };
            (variable.ty, variable.has_initial) = (ty, has_initial);
            match self.pending(id).source {
                Some(_) => self.pending_mut(id).start_of_type = initial,
                None => self.variable_mut(id).initial = initial,
            }
            self.pending_mut(id).typing = Progress::Done;
        }
        self.model.variable(id).ty
    }

    pub(super) fn declared_type(&mut self, id: DeclaredTypeId) -> Resolved {
        let pending = self.pending_type(id);
        let (context, source) = (pending.context, pending.source);
        let site = context.site(source.name.node);
        match pending.progress {
            // An enumeration has its id early, since its values may refer to earlier ones.
            Progress::Running if pending.resolved.ty == TypeId::UNKNOWN => {
                self.refuse(site, format!("the type `{}` is defined by itself", source.name.name));
            }
            Progress::Running | Progress::Done => {}
            Progress::Pending => {
                self.pending_type_mut(id).progress = Progress::Running;
                self.descend(site, |this| this.define_type(id, context, source));
                self.pending_type_mut(id).progress = Progress::Done;
            }
        }
        self.pending_type(id).resolved.clone()
    }

    fn define_type(&mut self, id: DeclaredTypeId, context: Context, source: &'a ast::TypeDecl) {
        let mut resolved = match &source.ty.kind {
            TypeKind::Enum { base, values } => {
                let ty = self.add_enumeration(context, &source.name.name, base.as_deref(), values);
                self.publish(id, ty.into());
                self.number_enumerators(context, ty, values)
            }
            _ => self.resolve_type(context, &source.ty, &source.name.name),
        };
        let pack_mode = source.attributes.iter().find(|attribute| attribute.name.is("pack_mode"));
        if let (TypeKind::Struct { .. }, Type::Struct(structure)) =
            (&source.ty.kind, &mut self.type_mut(resolved.ty).ty)
        {
            structure.packing = pack_mode.and_then(|it| it.value.as_deref()?.trim().parse().ok());
        }
        self.publish(id, resolved.clone());
        if let Some(initial) = &source.initial {
            resolved.initial = self.initializer(context, initial, resolved.ty, &resolved.initial);
            self.publish(id, Resolved { has_initial: true, ..resolved });
        }
    }

    fn publish(&mut self, id: DeclaredTypeId, resolved: Resolved) {
        self.unit_mut(id.unit).types[id.index as usize] = resolved.ty;
        self.pending_type_mut(id).resolved = resolved;
    }

    /// `name` is given to an anonymous structure or enumeration.
    fn resolve_type(&mut self, context: Context, written: &'a ast::TypeRef, name: &Name) -> Resolved {
        match &written.kind {
            TypeKind::Named(path) => self.named_type(context, path).unwrap_or_else(|| {
                self.report(Problem::missing_library(written.node, path.as_str()).at(context.unit, context.part));
                self.intern(Type::Unknown(path.clone())).into()
            }),
            TypeKind::String { wide, capacity } => {
                let capacity = self.required_integer(context, capacity).and_then(|it| u32::try_from(it).ok());
                // A length from a missing library must not cut anything short.
                self.intern(Type::String { wide: *wide, capacity: capacity.unwrap_or(u16::MAX.into()) }).into()
            }
            TypeKind::Array { dimensions, element } => {
                let element = self.resolve_type(context, element, name);
                let inward = dimensions.iter().rev().enumerate();
                inward.fold(element, |inner, (level, bounds)| self.array_of(context, bounds.as_ref(), inner, level > 0))
            }
            TypeKind::Subrange { base, bounds } => {
                let base = self.resolve_type(context, base, name).ty;
                self.subrange_of(context, base, bounds)
            }
            TypeKind::Pointer(target) => {
                let target = self.resolve_type(context, target, name).ty;
                self.intern(Type::Pointer(target)).into()
            }
            TypeKind::Reference(target) => {
                let target = self.resolve_type(context, target, name).ty;
                self.intern(Type::Reference(target)).into()
            }
            TypeKind::Enum { base, values } => self.anonymous_enumeration(context, name, base.as_deref(), values),
            TypeKind::Struct { extends, fields, union } => {
                let ty = self.add_structure(context, name, fields, *union);
                self.extensions.extend(extends.as_deref().map(|base| (ty, (context, base))));
                ty.into()
            }
            TypeKind::Error => TypeId::UNKNOWN.into(),
        }
    }

    pub(super) fn named_type(&mut self, context: Context, path: &Name) -> Option<Resolved> {
        let capacity = self.model.semantics().default_string_capacity;
        match TypeId::elementary(path.as_str()) {
            Some(TypeId::STRING) => return Some(self.intern(Type::String { wide: false, capacity }).into()),
            Some(TypeId::WSTRING) => return Some(self.intern(Type::String { wide: true, capacity }).into()),
            // Older dialects lack the types of the third edition, and projects declare their own by these names.
            Some(ty) if ty.0 <= TypeId::TIME.0 && !path.is("BIT") => return Some(ty.into()),
            _ => {}
        }
        Some(match self.model.find_type_entry(context.scope, path.as_str()) {
            Some(Entry::DeclaredType(id)) => self.declared_type(id),
            Some(Entry::Symbol(Symbol::Pou(pou))) => self.model.pou(pou).this_type.into(),
            _ if GENERIC_TYPES.iter().any(|generic| path.is(generic)) => {
                self.intern(Type::Generic(path.clone())).into()
            }
            _ => TypeId::elementary(without_safe_prefix(path.as_str()))?.into(),
        })
    }

    fn bounds(&mut self, context: Context, (low, high): &(ast::Expr, ast::Expr)) -> Option<Bounds> {
        let (first, last) = (self.required_integer(context, low), self.required_integer(context, high));
        Some(Bounds { low: first?.try_into().ok()?, high: last?.try_into().ok()? }).filter(|it| it.low <= it.high)
    }

    fn array_of(
        &mut self,
        context: Context,
        written: Option<&(ast::Expr, ast::Expr)>,
        element: Resolved,
        continues: bool,
    ) -> Resolved {
        let bounds = written.and_then(|written| self.bounds(context, written));
        let initial = match (element.initial, bounds) {
            (Initializer::Default, _) => Initializer::Default,
            (initial, Some(bounds)) => Initializer::Array(Arc::from([(bounds.count(), initial)])),
            (_, None) => Initializer::Unknown,
        };
        Resolved { ty: self.intern(Type::Array { bounds, element: element.ty, continues }), initial, ..element }
    }

    fn subrange_of(&mut self, context: Context, base: TypeId, written: &(ast::Expr, ast::Expr)) -> Resolved {
        match (self.model.repr(base), self.bounds(context, written)) {
            (Repr::Int(int), Some(bounds)) if int.contains(bounds.low.into()) && int.contains(bounds.high.into()) => {
                let initial = Initializer::Value(Value::Int(bounds.low.into()));
                Resolved { ty: self.intern(Type::Subrange { base, bounds }), initial, has_initial: false }
            }
            _ => base.into(),
        }
    }

    fn anonymous_enumeration(
        &mut self,
        context: Context,
        name: &Name,
        base: Option<&'a ast::TypeRef>,
        values: &[(ast::Ident, Option<ast::Expr>)],
    ) -> Resolved {
        let ty = self.add_enumeration(context, name, base, values);
        for (index, (ident, _)) in (0..).zip(values) {
            let symbol = Symbol::Enumerator { ty, index };
            match context.scope.pou {
                Some(pou) => self.enter_in_pou(pou, &ident.name, symbol),
                None => {
                    self.enter_fallback(self.context(context.unit).scope.namespace, &ident.name, Entry::Symbol(symbol))
                }
            }
        }
        self.number_enumerators(context, ty, values)
    }

    fn add_enumeration(
        &mut self,
        context: Context,
        name: &Name,
        base: Option<&'a ast::TypeRef>,
        values: &[(ast::Ident, Option<ast::Expr>)],
    ) -> TypeId {
        let base = base.map_or(TypeId::INT, |base| self.resolve_type(context, base, name).ty);
        let base = if let Repr::Int(int) = self.model.repr(base) { int } else { IntType::signed(32) };
        let values = values.iter().map(|(ident, _)| (ident.name.clone(), None)).collect();
        self.add_type(context, name, Type::Enum(Box::new(Enumeration { name: name.clone(), base, values })))
    }

    fn number_enumerators(
        &mut self,
        context: Context,
        ty: TypeId,
        written: &[(ast::Ident, Option<ast::Expr>)],
    ) -> Resolved {
        let (mut next, mut numbers) = (Some(0), Vec::new());
        for (index, (_, value)) in written.iter().enumerate() {
            let number = value.as_ref().map_or(next, |value| self.enumerator_number(context, value, ty));
            if let Type::Enum(enumeration) = &mut self.type_mut(ty).ty {
                enumeration.values[index].1 = number.map(|number| enumeration.base.wrap(number));
                numbers.push(enumeration.values[index].1);
            }
            next = number.map(|number| number.wrapping_add(1));
        }
        let initial = match numbers.first() {
            _ if numbers.contains(&Some(0)) => Initializer::Default,
            Some(Some(first)) => Initializer::Value(Value::Int(*first)),
            _ => Initializer::Unknown,
        };
        Resolved { ty, initial, has_initial: false }
    }

    fn add_structure(&mut self, context: Context, name: &Name, written: &'a [ast::Variable], union: bool) -> TypeId {
        let open = self.source(context.unit).declaration.broken;
        let structure = Structure { name: name.clone(), base: None, fields: Vec::new(), union, open, packing: None };
        let ty = self.add_type(context, name, Type::Struct(Box::new(structure)));
        let add = |source| self.add_declared(context, source, Owner::Struct(ty), SectionKind::Local, Storage::Member);
        let fields = written.iter().map(add).collect();
        if let Type::Struct(structure) = &mut self.type_mut(ty).ty {
            structure.fields = fields;
        }
        ty
    }

    /// Gives a structure the fields of the one it extends. That waits until they are needed, since the base may
    /// hold a pointer to it.
    pub(super) fn extend_structure(&mut self, ty: TypeId) {
        let Some((context, ident)) = self.extensions.remove(&ty) else { return };
        let base = self.named_type(context, &ident.name).map(|resolved| resolved.ty);
        match base {
            Some(base) => _ = self.descend(context.site(ident.node), |this| this.extend_structure(base)),
            None => {
                self.report(Problem::missing_library(ident.node, ident.name.as_str()).at(context.unit, context.part));
            }
        }
        let base_of = |&ty: &TypeId| if let Type::Struct(it) = self.model.ty(ty) { it.base } else { None };
        if std::iter::successors(base, base_of).any(|ancestor| ancestor == ty) {
            return self.refuse(context.site(ident.node), format!("`{}` extends itself", self.model.type_name(ty)));
        }
        let inherited = match base.map(|base| self.model.ty(base)) {
            Some(Type::Struct(base)) => Some((base.fields.clone(), base.open)),
            _ => None,
        };
        if let Type::Struct(structure) = &mut self.type_mut(ty).ty {
            structure.base = base.filter(|_| inherited.is_some());
            let (fields, open) = inherited.unwrap_or((Vec::new(), true));
            structure.fields.splice(0..0, fields);
            structure.open |= open;
        }
    }
}
