//! Places: fields, elements, bits and what pointers point to, and how they are loaded and stored.

use scanproof_base::{Name, NodeId};
use scanproof_ir::{Op, Operand, Operator, Place, PlaceId, Projection, Root, StoreKind};
use scanproof_model::{Initializer, Owner, SectionKind, Storage, Type, TypeId, Value, VarId, Variable};
use smallvec::SmallVec;

use crate::lowerer::Lowerer;
use crate::term::{Datum, Term};
use crate::typing::Class;

/// A place under construction.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub(crate) root: Root,
    pub(crate) projections: SmallVec<[Projection; 2]>,
    pub(crate) ty: TypeId,
    pub(crate) node: NodeId,
    /// What is there may be of a type that extends `ty`.
    pub(crate) polymorphic: bool,
}

impl Path {
    pub(crate) fn new(root: Root, ty: TypeId, node: NodeId) -> Self {
        let polymorphic = matches!(root, Root::This | Root::Deref { .. });
        Self { root, projections: SmallVec::new(), ty, node, polymorphic }
    }

    pub(crate) fn missing(name: Name, node: NodeId) -> Self {
        Self::new(Root::Missing(name), TypeId::UNKNOWN, node)
    }

    pub(crate) fn project(mut self, projection: Projection, ty: TypeId, node: NodeId) -> Self {
        self.projections.push(projection);
        Self { ty, node, polymorphic: false, ..self }
    }

    pub(crate) fn missing_part(self, name: Name, node: NodeId) -> Self {
        self.project(Projection::Missing(name), TypeId::UNKNOWN, node)
    }
}

impl<'m> Lowerer<'m> {
    pub(crate) fn variable_path(&self, id: VarId, node: NodeId) -> Path {
        let variable = self.model.variable(id);
        let polymorphic = variable.section == SectionKind::InOut;
        Path { polymorphic, ..Path::new(Root::Variable(id), variable.ty, node) }
    }

    pub(crate) fn this(&self, node: NodeId) -> Path {
        Path::new(Root::This, self.this_type(), node)
    }

    pub(crate) fn field(&self, base: Path, id: VarId, node: NodeId) -> Path {
        let variable = self.model.variable(id);
        match variable.storage {
            _ if base.root == Root::This && base.projections.is_empty() => self.variable_path(id, node),
            Storage::Static => self.variable_path(id, node),
            Storage::Member => base.project(Projection::Field(id), variable.ty, node),
            Storage::Frame => Path::missing(variable.name.clone(), node),
        }
    }

    pub(crate) fn intern(&mut self, path: &Path) -> PlaceId {
        let (root, projections, ty) = match (&path.root, path.projections.as_slice()) {
            (Root::This, []) => (Root::This, &[][..], self.this_type()),
            // A variable of a missing base is none of those that the project shows.
            (Root::This, [Projection::Missing(name), rest @ ..]) => (Root::Missing(name.clone()), rest, path.ty),
            (root, projections) => (root.clone(), projections, path.ty),
        };
        self.code.place(Place { root, projections: projections.into(), ty })
    }

    pub(crate) fn load(&mut self, path: &Path) -> Term {
        if let Some(value) = self.fixed_value(path) {
            self.mention(&path.root, &path.projections);
            return self.constant(value, path.ty, path.node);
        }
        let place = self.intern(path);
        let term = self.define(path.ty, path.node, |result| Op::Load { result, place });
        term.loose_if(matches!(path.root, Root::Direct(_)) && path.ty != TypeId::BOOL)
    }

    pub(crate) fn mention(&mut self, root: &Root, projections: &[Projection]) {
        if let Root::Variable(variable) = root {
            self.mentioned.push(*variable);
        }
        self.mentioned.extend(projections.iter().filter_map(|projection| match projection {
            Projection::Field(field) => Some(*field),
            _ => None,
        }));
    }

    /// The value of a constant, or of a field or an element of one.
    fn fixed_value(&self, path: &Path) -> Option<Value> {
        match (self.fixed_start(path)?, path.projections.last()) {
            _ if matches!(self.class(path.ty), Class::Unknown | Class::Aggregate) => None,
            (Initializer::Value(value), _) => Some(value.clone()),
            (Initializer::Default, Some(Projection::Index(_))) => Value::zero(self.model.repr(path.ty)),
            _ => None,
        }
    }

    /// What a place holds for ever, if it is a constant or a part of one.
    pub(crate) fn fixed_start(&self, path: &Path) -> Option<&'m Initializer> {
        let model = self.model;
        let is_fixed = |variable: &Variable| variable.is_fixed() && variable.address.is_none();
        let (mut start, mut ty) = match path.root {
            Root::Variable(id) if is_fixed(model.variable(id)) => {
                (Some(&model.variable(id).initial), model.variable(id).ty)
            }
            _ => (None, TypeId::UNKNOWN),
        };
        for projection in &path.projections {
            match *projection {
                Projection::Field(field) if !self.is_in_union(field) => {
                    let variable = model.variable(field);
                    let declared = &variable.initial;
                    ty = variable.ty;
                    start = match start {
                        Some(Initializer::Struct(fields)) => {
                            Some(fields.iter().rfind(|(listed, _)| *listed == field).map_or(declared, |(_, it)| it))
                        }
                        Some(Initializer::Default) => Some(declared),
                        _ if is_fixed(variable) => Some(declared),
                        _ => None,
                    };
                }
                Projection::Index(Operand::Const(index)) => {
                    let (&Type::Array { bounds, element, .. }, &Value::Int(index)) =
                        (model.ty(ty), &self.code.constants[index.index()].1)
                    else {
                        return None;
                    };
                    let offset = u64::try_from(index - i128::from(bounds?.low)).ok()?;
                    if offset >= bounds?.count() {
                        return None;
                    }
                    (start, ty) = (Some(start?.element(offset)), element);
                }
                _ => return None,
            }
        }
        start
    }

    fn is_in_union(&self, field: VarId) -> bool {
        let Owner::Struct(owner) = self.model.variable(field).owner else { return false };
        matches!(self.model.ty(owner), Type::Struct(structure) if structure.union)
    }

    /// `term` must have the representation of the place.
    pub(crate) fn store(&mut self, path: &Path, term: Term, kind: StoreKind) {
        let (place, value) = (self.intern(path), self.operand(term));
        self.code.emit(Op::Store { place, value, kind }, path.node);
    }

    /// The address of a reference is that of its target.
    pub(crate) fn address_of(&mut self, path: &Path) -> Term {
        self.address_as(path, TypeId::POINTER)
    }

    pub(crate) fn address_as(&mut self, path: &Path, ty: TypeId) -> Term {
        if let Type::Reference(_) = self.model.ty(path.ty) {
            return self.load(path).seen_as(ty);
        }
        let place = self.intern(path);
        self.define(ty, path.node, |result| Op::AddressOf { result, place })
    }

    /// The place that a value was loaded from, or else a new one that holds it.
    pub(crate) fn place_of(&mut self, term: Term) -> Path {
        if let Datum::Temp(temp) = term.datum
            && let Op::Load { place, .. } = self.code.definition(temp)
        {
            let place = &self.code.places[place.index()];
            let projections = place.projections.iter().cloned().collect();
            return Path { projections, ..Path::new(place.root.clone(), place.ty, term.node) };
        }
        self.spill(term).1
    }

    /// What an address points to.
    pub(crate) fn dereference(&mut self, address: Term, node: NodeId) -> Path {
        let (address, ty) = match self.model.ty(address.ty) {
            Type::Pointer(target) | Type::Reference(target) => (address, *target),
            Type::Interface(_) => (address, address.ty),
            Type::Unknown(_) | Type::Generic(_) => {
                let address = self.convert_unchecked(address, TypeId::POINTER);
                return self.pointee(address, TypeId::UNKNOWN, node);
            }
            _ => {
                self.mismatch(node, format!("{} is not a pointer", self.describe(address)));
                return Path::missing(Name::new("?"), node);
            }
        };
        self.check_not_null(address, node);
        self.pointee(address, ty, node)
    }

    fn pointee(&mut self, address: Term, ty: TypeId, node: NodeId) -> Path {
        Path::new(Root::Deref { address: self.operand(address), ty }, ty, node)
    }

    /// A reference stands for its target, and any other place for itself.
    pub(crate) fn follow(&mut self, path: Path) -> Path {
        if !matches!(self.model.ty(path.ty), Type::Reference(_)) {
            return path;
        }
        let address = self.load(&path);
        self.dereference(address, path.node)
    }

    /// One dimension of an array, or the element at an offset from a pointer or in a string.
    pub(crate) fn element(&mut self, base: Path, index: Term, node: NodeId) -> Path {
        match *self.model.ty(base.ty) {
            Type::Array { element, .. } => {
                let (index, bounds) = (self.index_of(index), [false, true].map(|upper| self.bound(&base, upper)));
                let array = self.intern(&base);
                let index = self.check_index(index, bounds, array);
                base.project(Projection::Index(self.operand(index)), element, node)
            }
            Type::Pointer(element) => {
                let start = self.load(&base);
                self.check_not_null(start, base.node);
                self.offset(start, index, element, node)
            }
            Type::String { wide, .. } => {
                let start = self.address_of(&base);
                self.offset(start, index, if wide { TypeId::WORD } else { TypeId::BYTE }, node)
            }
            // It may be a pointer, but what has its address taken is written from outside anyway.
            Type::Unknown(_) | Type::Generic(_) => base.missing_part(Name::new("[...]"), node),
            _ => {
                self.mismatch(node, format!("{} has no elements to index", self.model.type_name(base.ty)));
                base.missing_part(Name::new("[...]"), node)
            }
        }
    }

    /// Equal constants get one type, so that equal places are equal.
    fn index_of(&mut self, index: Term) -> Term {
        match (self.class(index.ty), index.datum) {
            (Class::Integer, Datum::Int(value)) => Term::integer(value, index.node),
            (Class::Integer, _) => index,
            (Class::Real, _) => {
                self.mismatch(index.node, format!("an index must be an integer, not {}", self.describe(index)));
                let unknown = self.unknown(index.node);
                self.convert_unchecked(unknown, TypeId::LINT)
            }
            _ => self.coerce(index, TypeId::LINT),
        }
    }

    fn offset(&mut self, start: Term, index: Term, element: TypeId, node: NodeId) -> Path {
        let index = self.index_of(index);
        let distance = match self.model.size_of(element) {
            1 => index,
            size => self.apply(Operator::Mul, &[index, Term::integer(size.into(), node)], TypeId::LINT),
        };
        let address = self.apply(Operator::Add, &[start, distance], start.ty);
        self.pointee(address, element, node)
    }

    /// An end of the first dimension of an array.
    pub(crate) fn bound(&mut self, array: &Path, upper: bool) -> Term {
        if let Type::Array { bounds: Some(bounds), .. } = self.model.ty(array.ty) {
            return Term::integer(if upper { bounds.high } else { bounds.low }.into(), array.node);
        }
        let (node, array) = (array.node, self.intern(array));
        self.define(TypeId::DINT, node, |result| Op::Bound { result, array, upper })
    }

    /// Slice `index` of `width` bits.
    pub(crate) fn slice(&mut self, base: Path, width: u8, index: u32, node: NodeId) -> Path {
        let ty = TypeId::of_bits(width);
        let bits = u64::from(self.format(base.ty).bits);
        match self.class(base.ty) {
            Class::Integer | Class::Time | Class::Char if (u64::from(index) + 1) * u64::from(width) <= bits => {
                base.project(Projection::Bits { index: index as u8, width }, ty, node)
            }
            Class::Bool if (width, index) == (1, 0) => base,
            Class::Unknown => base.missing_part(Name::new(index.to_string()), node),
            _ => {
                let part = if width == 1 { "bit".to_owned() } else { self.model.type_name(ty) };
                self.mismatch(node, format!("{} has no {part} {index}", self.model.type_name(base.ty)));
                base.missing_part(Name::new(index.to_string()), node)
            }
        }
    }
}
