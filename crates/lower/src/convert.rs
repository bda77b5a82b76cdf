//! Conversions: which ones a compiler makes unasked, and which of them can lose something.

use rustc_hash::FxHashSet;
use scanproof_base::{IntType, ProblemKind};
use scanproof_ir::{Fit, Operator, Rounding};
use scanproof_model::{Model, PouId, Symbol, Type, TypeId};

use crate::access::Path;
use crate::lowerer::Lowerer;
use crate::term::{Datum, Term, Typing};
use crate::typing::{Class, covers, time_family};

impl Lowerer<'_> {
    /// The implicit conversion of an assignment or an argument.
    pub(crate) fn coerce(&mut self, term: Term, to: TypeId) -> Term {
        if self.class(to) == Class::Unknown {
            return self.settle(term);
        }
        if term.ty == to && self.held_type(term) == to {
            return term.seen_as(to);
        }
        if let (Type::Instance(_), Type::Interface(_)) = (self.model.ty(term.ty), self.model.ty(to)) {
            let instance = self.place_of(term);
            return self.interface_to(&instance, to);
        }
        if !self.converts_implicitly(term, to) {
            let message = format!("expected {}, found {}", self.model.type_name(to), self.describe(term));
            self.mismatch(term.node, message);
            let unknown = self.unknown(term.node);
            return self.convert_unchecked(unknown, to);
        }
        self.check_enumerations_agree(term, to);
        let refused = self.breaks_strict_typing(term, to);
        if refused {
            self.report_mixed_numbers(term, to, term.node);
        }
        let converted = self.convert(term, to, if refused { Fit::Unchecked } else { Fit::ImplicitNarrowing });
        self.check_subrange(converted, to)
    }

    /// An instance as a value of the interface type `to`.
    pub(crate) fn interface_to(&mut self, instance: &Path, to: TypeId) -> Term {
        let model = self.model;
        if let (&Type::Instance(block), &Type::Interface(interface)) = (model.ty(instance.ty), model.ty(to))
            && !model.is_partial()
            && !may_implement(model, block, interface)
        {
            let [block, interface] = [block, interface].map(|pou| &model.pou(pou).name);
            self.mismatch(instance.node, format!("`{block}` does not implement `{interface}`"));
        }
        self.address_as(instance, to)
    }

    /// Only a warning: CODESYS converts by the number.
    fn check_enumerations_agree(&mut self, term: Term, to: TypeId) {
        if let (Type::Enum(found), Type::Enum(wanted)) = (self.model.ty(term.ty), self.model.ty(to))
            && found.values != wanted.values
            && self.enumerator_of(term, to).ty != to
        {
            let [found, wanted] = [term.ty, to].map(|ty| self.model.type_name(ty));
            self.warn(ProblemKind::TypeMismatch, term.node, format!("expected {wanted}, found a value of {found}"));
        }
    }

    /// The term's type, for a message.
    pub(crate) fn describe(&self, term: Term) -> String {
        match (term.is_loose(), term.datum) {
            (true, Datum::Int(value)) if !matches!(self.model.ty(term.ty), Type::Enum(_)) => {
                format!("the number {value}")
            }
            (true, Datum::Real(value)) => format!("the number {value:?}"),
            _ => self.model.type_name(term.ty),
        }
    }

    pub(crate) fn converts_implicitly(&self, term: Term, to: TypeId) -> bool {
        if term.is_loose() && self.adopts(term, to) {
            return true;
        }
        match (self.class(term.ty), self.class(to)) {
            (Class::Time, Class::Time) => {
                self.time_kind(term.ty).map(time_family) == self.time_kind(to).map(time_family)
            }
            (Class::String, Class::String) => self.is_wide(term.ty) == self.is_wide(to),
            (Class::Aggregate, Class::Aggregate) => self.aggregate_fits(term.ty, to),
            (Class::Unknown, _)
            | (Class::Bool, Class::Bool)
            | (Class::Integer | Class::Real, Class::Integer | Class::Real)
            | (Class::Char, Class::Char | Class::String | Class::Integer)
            | (Class::Integer, Class::Char | Class::Address)
            | (Class::Address, Class::Address | Class::Integer) => true,
            _ => false,
        }
    }

    pub(crate) fn condition_of(&mut self, term: Term) -> Term {
        self.coerce(term, TypeId::BOOL)
    }

    /// Cuts a promoted number back to its own type.
    pub(crate) fn settle(&mut self, term: Term) -> Term {
        if self.held_type(term) == term.ty || !matches!(self.class(term.ty), Class::Integer | Class::Real) {
            return term;
        }
        Term { typing: term.typing, ..self.convert(term, term.ty, Fit::Overflow) }
    }

    pub(crate) fn convert_unchecked(&mut self, term: Term, to: TypeId) -> Term {
        self.convert(term, to, Fit::Unchecked)
    }

    /// Converts between any two types. `narrowing` marks a conversion that can lose something.
    pub(crate) fn convert(&mut self, term: Term, to: TypeId, narrowing: Fit) -> Term {
        let converted = match (self.class(term.ty), self.class(to)) {
            (_, Class::Unknown) => return term,
            (Class::Aggregate, _) | (_, Class::Aggregate) if self.same_shape(term.ty, to) => term,
            (Class::Unknown, _) => self.apply(Operator::Convert, &[term], to),
            (Class::Aggregate, _) | (_, Class::Aggregate) => {
                let unknown = self.unknown(term.node);
                self.apply(Operator::Convert, &[unknown], to)
            }
            (Class::Bool, Class::Bool) | (Class::Address, Class::Address) => term,
            (Class::String, Class::String) if self.is_wide(term.ty) == self.is_wide(to) => term,
            (Class::String, class)
                if term.is_loose()
                    && (class == Class::Char || narrowing != Fit::ExplicitNarrowing)
                    && self.holds_character(to, term) =>
            {
                let code = self.character(term).map_or(0, |code| self.format(to).wrap(code));
                Term::new(Datum::Int(code), to, term.node)
            }
            (_, Class::String) => self.spell(term, to),
            (Class::String, _) | (_, Class::Bool) => self.apply(Operator::Convert, &[term], self.base_type(to)),
            (Class::Time, _) | (_, Class::Time) => self.convert_time(term, to, narrowing),
            (Class::Real, Class::Real) => self.change_precision(term, to, narrowing),
            (Class::Real, _) => self.round(term, to, narrowing),
            (_, Class::Real) => self.make_real(term, to),
            (Class::Bool, _) => self.apply(Operator::Convert, &[term], self.base_type(to)),
            _ => self.convert_integer(term, to, narrowing),
        };
        converted.seen_as(to)
    }

    /// The operand's own type decides the spelling, so it must be the type that the language gives it.
    fn spell(&mut self, term: Term, to: TypeId) -> Term {
        let settled = self.settle(term);
        let relabelled = self.held_type(settled) != settled.ty && self.class(settled.ty) != Class::String;
        let source = if relabelled { self.apply(Operator::Convert, &[settled], settled.ty) } else { settled };
        self.apply(Operator::Convert, &[source], self.base_type(to))
    }

    fn change_precision(&mut self, term: Term, to: TypeId, narrowing: Fit) -> Term {
        if self.held_type(term) == to {
            return term;
        }
        let loses =
            term.ty == TypeId::LREAL && to == TypeId::REAL && !term.is_loose() && narrowing == Fit::ImplicitNarrowing;
        let fit = if loses { Fit::ImplicitNarrowing } else { Fit::Unchecked };
        self.compute(Operator::Convert, &[term], to, fit, term.node)
    }

    fn make_real(&mut self, term: Term, to: TypeId) -> Term {
        if term.quotient {
            let message = "this division of integers drops its remainder before the result becomes a real";
            self.warn(ProblemKind::IntegerQuotient, term.node, message);
        }
        self.apply(Operator::Convert, &[term], to)
    }

    pub(crate) fn round(&mut self, mut term: Term, to: TypeId, narrowing: Fit) -> Term {
        let to = self.base_type(to);
        if self.semantics.negative_real_converts_to_zero && !self.format(to).signed {
            term = self.apply(Operator::Max, &[term, Term::real(0.0, term.node)], term.ty);
        }
        let rounding = if self.semantics.rounds_ties_to_even { Rounding::TiesToEven } else { Rounding::TiesAway };
        match (narrowing, term.datum) {
            (Fit::ImplicitNarrowing, Datum::Real(value)) if value.fract() != 0.0 => {
                self.compute_unfolded(Operator::Round(rounding), &[term], to, narrowing, term.node)
            }
            (Fit::ExplicitNarrowing, _) if self.is_bits(to) => self.apply(Operator::Round(rounding), &[term], to),
            _ => self.compute(Operator::Round(rounding), &[term], to, narrowing, term.node),
        }
    }

    /// Between any two types that are held as integers or addresses.
    pub(crate) fn convert_integer(&mut self, term: Term, to: TypeId, narrowing: Fit) -> Term {
        self.note_enumerator_of(term, to);
        let (term, to) = (self.enumerator_of(term, to), self.base_type(to));
        let target = self.format(to);
        if let Datum::Int(value) = term.datum
            && (target.contains(value) || self.is_pattern_of(term, value, to))
        {
            return Term { datum: Datum::Int(target.wrap(value)), ty: to, ..term };
        }
        if self.model.repr(self.held_type(term)) == self.model.repr(to) {
            return term;
        }
        let fit = if narrowing == Fit::Unchecked { narrowing } else { self.integer_fit(term, to, narrowing) };
        Term { quotient: term.quotient, ..self.compute(Operator::Convert, &[term], to, fit, term.node) }
    }

    /// A bare enumerator means the one of that name in the type that is asked for.
    fn enumerator_of(&self, term: Term, to: TypeId) -> Term {
        let is_foreign = term.is_loose() && term.ty != to && matches!(self.model.ty(to), Type::Enum(_));
        let (true, Type::Enum(own), Datum::Int(value)) = (is_foreign, self.model.ty(term.ty), term.datum) else {
            return term;
        };
        let mut names = own.values.iter().filter(|(_, known)| *known == Some(value));
        let renamed = names.find_map(|(name, _)| match self.model.member(to, name)? {
            Symbol::Enumerator { ty, index } => self.model.enumerator_value(ty, index),
            _ => None,
        });
        renamed.map_or(term, |value| Term::new(Datum::Int(value), to, term.node))
    }

    /// `16#FFFF` for an INT, or -1 for a WORD.
    fn is_pattern_of(&self, term: Term, value: i128, to: TypeId) -> bool {
        let target = self.format(to);
        (term.typing == Typing::Pattern || self.is_bits(to))
            && IntType { signed: !target.signed, ..target }.contains(value)
    }

    fn integer_fit(&self, term: Term, to: TypeId, narrowing: Fit) -> Fit {
        let (held, own, target) = (self.format(self.held_type(term)), self.format(term.ty), self.format(to));
        let (from_bits, to_bits) = (self.is_bits(term.ty), self.is_bits(to));
        match (self.class(term.ty), self.class(to)) {
            _ if covers(target, held) => Fit::Unchecked,
            (Class::Time, Class::Integer) if target.bits < 32 && !to_bits => narrowing,
            (Class::Integer, Class::Integer) if term.is_loose() && term.is_constant() => Fit::Overflow,
            (Class::Integer, Class::Integer) if target.bits < own.bits => {
                if from_bits && to_bits && narrowing == Fit::ExplicitNarrowing { Fit::Unchecked } else { narrowing }
            }
            (Class::Integer, Class::Integer) if !from_bits && !to_bits => {
                if held == own {
                    narrowing
                } else {
                    Fit::Overflow
                }
            }
            _ => Fit::Unchecked,
        }
    }
}

fn may_implement(model: &dyn Model, block: PouId, interface: PouId) -> bool {
    let (mut pending, mut seen) = (vec![block], FxHashSet::default());
    while let Some(pou) = pending.pop().map(|id| model.pou(id)) {
        if pou.open || pou.name.is(&model.pou(interface).name) {
            return true;
        }
        pending.extend(pou.base.iter().chain(&pou.interfaces).filter(|&&it| seen.insert(it)));
    }
    false
}
