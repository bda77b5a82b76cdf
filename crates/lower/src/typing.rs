//! Which types go together, and in which type an operator computes.

use scanproof_base::{IntType, NodeId, ProblemKind, TimeKind};
use scanproof_model::{Repr, Type, TypeId, Value};

use crate::lowerer::Lowerer;
use crate::term::{Datum, Term, Typing, narrowest_format};

/// Types of one class mix, at most with a loss.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    Bool,
    /// Also bit strings, enumerations and subranges.
    Integer,
    Real,
    Time,
    Char,
    String,
    Address,
    Aggregate,
    Unknown,
}

/// The type in which operands meet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Common {
    pub(crate) ty: TypeId,
    /// No operand fixes it.
    pub(crate) loose: bool,
}

/// Between an integer and a bit string of one width, what the operator does decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Numbers,
    Bits,
}

/// The short kind of a long one, and any other kind itself.
pub(crate) fn time_family(kind: TimeKind) -> TimeKind {
    match kind {
        TimeKind::LongTime => TimeKind::Time,
        TimeKind::LongDate => TimeKind::Date,
        TimeKind::LongTimeOfDay => TimeKind::TimeOfDay,
        TimeKind::LongDateAndTime => TimeKind::DateAndTime,
        short => short,
    }
}

pub(crate) fn covers(outer: IntType, inner: IntType) -> bool {
    outer.min() <= inner.min() && inner.max() <= outer.max()
}

impl Lowerer<'_> {
    pub(crate) fn class(&self, ty: TypeId) -> Class {
        match self.model.ty(ty) {
            Type::Bool => Class::Bool,
            Type::Int(_) | Type::Bits(_) | Type::Enum(_) => Class::Integer,
            Type::Subrange { base, .. } => self.class(*base),
            Type::Real(_) => Class::Real,
            Type::Time(_) => Class::Time,
            Type::Char { .. } => Class::Char,
            Type::String { .. } => Class::String,
            Type::Pointer(_) | Type::Reference(_) | Type::Interface(_) => Class::Address,
            Type::Array { .. } | Type::Struct(_) | Type::Instance(_) => Class::Aggregate,
            Type::Unknown(_) | Type::Generic(_) => Class::Unknown,
        }
    }

    pub(crate) fn is_unknown(&self, term: Term) -> bool {
        self.class(term.ty) == Class::Unknown
    }

    pub(crate) fn is_bits(&self, ty: TypeId) -> bool {
        matches!(self.model.ty(self.base_type(ty)), Type::Bits(_))
    }

    pub(crate) fn is_wide(&self, ty: TypeId) -> bool {
        matches!(self.model.ty(ty), Type::String { wide: true, .. } | Type::Char { wide: true })
    }

    pub(crate) fn time_kind(&self, ty: TypeId) -> Option<TimeKind> {
        match self.model.ty(ty) {
            Type::Time(kind) => Some(*kind),
            _ => None,
        }
    }

    /// Of anything held as an integer or an address.
    pub(crate) fn format(&self, ty: TypeId) -> IntType {
        match self.model.repr(ty) {
            Repr::Int(format) => format,
            _ => IntType::unsigned(64),
        }
    }

    /// Without the bounds of a subrange or the capacity of a string.
    pub(crate) fn base_type(&self, ty: TypeId) -> TypeId {
        match self.model.ty(ty) {
            Type::Subrange { base, .. } => self.base_type(*base),
            Type::String { wide: false, .. } => TypeId::STRING,
            Type::String { wide: true, .. } => TypeId::WSTRING,
            _ => ty,
        }
    }

    /// As [`Self::base_type`], and an enumeration's integer type.
    pub(crate) fn number_type(&self, ty: TypeId) -> TypeId {
        match self.model.ty(ty) {
            Type::Enum(enumeration) => TypeId::of_int(enumeration.base),
            _ => self.base_type(ty),
        }
    }

    /// `want` as a plain number type, if it is of this class.
    pub(crate) fn wanted(&self, want: Option<TypeId>, class: Class) -> Option<TypeId> {
        want.filter(|&ty| self.class(ty) == class).map(|ty| self.number_type(ty))
    }

    /// Brings operands of known type into one class. Integers keep their own types, and reals their widths.
    pub(crate) fn unify(&mut self, terms: &mut [Term], purpose: Purpose, node: NodeId) -> Option<Common> {
        let common = self.common_type(terms, purpose)?;
        if let Some(&odd) = terms.iter().find(|&&term| self.breaks_strict_typing(term, common.ty)) {
            self.report_mixed_numbers(odd, common.ty, node);
        }
        for term in terms {
            let keeps_type = match (term.datum, self.class(term.ty)) {
                (_, class) if class != self.class(common.ty) => false,
                (Datum::Int(value), Class::Integer) => !self.format(common.ty).contains(value),
                (Datum::Temp(_), Class::Integer | Class::Real) => true,
                _ => false,
            };
            if !keeps_type {
                *term = self.convert_unchecked(*term, common.ty);
            }
        }
        Some(common)
    }

    pub(crate) fn common_type(&self, terms: &[Term], purpose: Purpose) -> Option<Common> {
        let mut fixed = terms.iter().filter(|term| !term.is_loose()).map(|term| self.base_type(term.ty));
        let mut common = match fixed.next() {
            Some(first) => Common { ty: fixed.try_fold(first, |a, b| self.join(a, b, purpose))?, loose: false },
            None => Common { ty: self.base_type(terms.first()?.ty), loose: true },
        };
        for &term in terms.iter().filter(|term| term.is_loose()) {
            if !self.adopts(term, common.ty)
                || !(term.is_constant() || (!common.loose && self.stays_within(term, common.ty)))
            {
                common.loose |= self.class(term.ty) == Class::Real;
                common.ty = self.join(common.ty, self.own_type(term, common.ty), purpose)?;
            }
        }
        Some(common)
    }

    /// A computed integer gives way to a narrower neighbour only where the compiler would not widen that.
    fn stays_within(&self, term: Term, ty: TypeId) -> bool {
        self.semantics.strict_types
            || self.class(ty) != Class::Integer
            || [term.ty, self.held_type(term)].iter().any(|&own| covers(self.format(ty), self.format(own)))
    }

    /// Whether a loose term can have this type and keep its value.
    pub(crate) fn adopts(&self, term: Term, ty: TypeId) -> bool {
        match (self.class(term.ty), self.class(ty), term.datum) {
            (Class::Integer, Class::Integer, Datum::Int(value)) => self.format(ty).contains(value),
            (Class::Integer, Class::Bool, Datum::Int(value)) => matches!(value, 0 | 1),
            (Class::Integer, Class::Integer | Class::Bool | Class::Real | Class::Address, _) => true,
            (Class::Real, Class::Real, _) | (Class::String, Class::String, _) => true,
            (Class::String, _, _) => self.holds_character(ty, term),
            _ => false,
        }
    }

    /// An element of a string is a BYTE or WORD to the vendors, and a character to the standard.
    pub(crate) fn holds_character(&self, ty: TypeId, literal: Term) -> bool {
        let element = if self.is_wide(literal.ty) { TypeId::WORD } else { TypeId::BYTE };
        let takes_one = self.class(ty) == Class::Char || (ty == element && !self.semantics.names_a_compiler);
        takes_one && self.character(literal).is_some()
    }

    /// The code of a string literal that is one character long.
    pub(crate) fn character(&self, term: Term) -> Option<i128> {
        let Value::String(text) = self.constant_value(term)? else { return None };
        let mut characters = text.chars();
        characters.next().filter(|_| characters.next().is_none()).map(|it| u32::from(it).into())
    }

    /// The type of a loose term that does not fit the type of its neighbour.
    fn own_type(&self, term: Term, neighbour: TypeId) -> TypeId {
        let (Datum::Int(value), Class::Integer) = (term.datum, self.class(neighbour)) else {
            return self.base_type(term.ty);
        };
        let beside = self.format(neighbour);
        let as_bits = value >= 0 && (term.typing == Typing::Pattern || self.is_bits(neighbour));
        let narrowest = narrowest_format(value, beside.signed && !as_bits);
        let format = IntType { bits: narrowest.bits.max(beside.bits), ..narrowest };
        if as_bits { TypeId::of_bits(format.bits) } else { TypeId::of_int(format) }
    }

    fn join(&self, a: TypeId, b: TypeId, purpose: Purpose) -> Option<TypeId> {
        if a == b {
            return Some(a);
        }
        match (self.class(a), self.class(b)) {
            (Class::Integer, Class::Integer) => {
                let rank = |&ty: &TypeId| {
                    (self.format(ty).bits, self.is_bits(ty) == (purpose == Purpose::Bits), self.format(ty).signed)
                };
                [a, b].map(|ty| self.number_type(ty)).into_iter().max_by_key(rank)
            }
            (Class::Real, Class::Real) => Some(TypeId::LREAL),
            (Class::Char, Class::Char) => Some(TypeId::WCHAR),
            (Class::Time, Class::Time) => {
                let (first, second) = (self.time_kind(a)?, self.time_kind(b)?);
                (time_family(first) == time_family(second)).then_some(if time_family(first) == first { b } else { a })
            }
            (Class::Real | Class::Address, Class::Integer)
            | (Class::Integer | Class::String, Class::Char)
            | (Class::Address, Class::Address) => Some(a),
            (Class::Integer, Class::Real | Class::Address) | (Class::Char, Class::Integer | Class::String) => Some(b),
            (Class::Aggregate, Class::Aggregate) => self.same_shape(a, b).then_some(a),
            _ => None,
        }
    }

    /// Only a warning: editors that write the same files have moved on to compilers that convert by themselves.
    pub(crate) fn report_mixed_numbers(&mut self, term: Term, ty: TypeId, node: NodeId) {
        let (found, wanted) = (self.model.type_name(term.ty), self.model.type_name(ty));
        let message = format!("{} does not convert {found} to {wanted} by itself", self.model.dialect().name());
        self.warn(ProblemKind::TypeMismatch, node, message);
    }

    pub(crate) fn breaks_strict_typing(&self, term: Term, ty: TypeId) -> bool {
        let is_number = |ty| matches!(self.class(ty), Class::Integer | Class::Real);
        self.semantics.strict_types
            && !term.is_loose()
            && is_number(term.ty)
            && is_number(ty)
            && self.base_type(term.ty) != self.base_type(ty)
    }

    /// A type that holds every value of these integers, where there is one, and `ty` if that does.
    pub(crate) fn covering_type(&self, terms: &[Term], ty: TypeId) -> TypeId {
        if self.class(ty) != Class::Integer {
            return ty;
        }
        let cover = terms.iter().map(|&term| self.format(self.held_type(term))).fold(self.format(ty), |a, b| {
            let signed = a.signed || b.signed;
            let bits = |format: IntType| if format.signed == signed { format.bits } else { (format.bits * 2).min(64) };
            IntType { bits: bits(a).max(bits(b)), signed }
        });
        if cover == self.format(ty) { ty } else { TypeId::of_int(cover) }
    }

    /// Whether memory of one type can be taken for the other.
    pub(crate) fn same_shape(&self, a: TypeId, b: TypeId) -> bool {
        match (self.model.ty(a), self.model.ty(b)) {
            _ if a == b => true,
            (Type::Array { bounds: x, element: a, .. }, Type::Array { bounds: y, element: b, .. }) => {
                x.map(|it| it.count()) == y.map(|it| it.count()) && self.same_shape(*a, *b)
            }
            _ => {
                let repr = self.model.repr(a);
                repr != Repr::Aggregate && repr == self.model.repr(b) && self.model.size_of(a) == self.model.size_of(b)
            }
        }
    }

    /// Whether some compiler takes an aggregate of type `from` where one of type `to` is asked for.
    pub(crate) fn aggregate_fits(&self, from: TypeId, to: TypeId) -> bool {
        match (self.model.ty(from), self.model.ty(to)) {
            _ if from == to || [from, to].iter().any(|&ty| self.class(ty) == Class::Unknown) => true,
            (Type::Array { bounds: x, element: a, .. }, Type::Array { bounds: y, element: b, .. }) => {
                x.zip(*y).is_none_or(|(x, y)| x.count() == y.count()) && self.aggregate_fits(*a, *b)
            }
            (Type::Struct(it), Type::Struct(wanted)) => {
                it.open || it.name.is(&wanted.name) || it.base.is_some_and(|base| self.aggregate_fits(base, to))
            }
            (Type::Instance(it), Type::Instance(wanted)) => {
                let mut lineage = self.model.lineage(*it).map(|pou| self.model.pou(pou));
                lineage.any(|pou| pou.open || pou.name.is(&self.model.pou(*wanted).name))
            }
            _ => self.class(from) == self.class(to) && self.class(to) != Class::Aggregate,
        }
    }
}
