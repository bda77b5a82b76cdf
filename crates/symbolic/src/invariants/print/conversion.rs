//! Literals and conversions.

use std::rc::Rc;

use scanproof_ir::{Operator, Rounding, eval};
use scanproof_model::{Repr, Symbol as Meaning, Type, TypeId, Value};

use super::text::{Binding, Text, infix};
use super::{Obstacle, Printed, Printer};
use crate::term::{Imprecision, Kind, Term};

impl Printer<'_> {
    /// `TIME_TO_LINT(t)` for `t / 1000` and its inverse, where times convert in seconds.
    pub(super) fn unit_conversion(&self, term: Term) -> Option<Printed> {
        let unit = i128::from(self.terms.model.semantics().time_conversion_milliseconds);
        let scaled = |term, operator| {
            self.with_constant(term, operator).filter(|&(_, by)| by == unit && self.terms.ty(term) == TypeId::LINT)
        };
        let (operand, to) = match (self.terms.kind(term), self.terms.ty(term)) {
            (Kind::Apply(Operator::Convert, operands), TypeId::TIME) => (
                scaled(operands[0], Operator::Mul).filter(|it| self.terms.is_plain_integer(self.terms.ty(it.0)))?.0,
                TypeId::TIME,
            ),
            _ => (scaled(term, Operator::Div).filter(|it| self.terms.ty(it.0) == TypeId::TIME)?.0, TypeId::LINT),
        };
        Some(self.print(operand).map(|text| self.conversion(text, to)))
    }

    fn conversion(&self, text: Text, to: TypeId) -> Text {
        Text::call(&format!("{}_TO_{}", self.spelling(text.ty), self.spelling(to)), &[text], to)
    }

    /// With the representation of `ty`. A literal takes the type of its surroundings.
    pub(super) fn as_type(&self, term: Term, ty: TypeId) -> Printed {
        let model = self.terms.model;
        if let Some(value) = self.terms.value(term) {
            return self.literal(&eval::convert(model, self.terms.ty(term), value, ty).value, ty);
        }
        let text = self.print(term)?;
        let plain = self.terms.is_plain_integer(text.ty) == self.terms.is_plain_integer(ty);
        let is_time = |ty| matches!(model.ty(ty), Type::Time(_));
        let alike = text.ty == ty || (model.repr(text.ty) == model.repr(ty) && plain && !is_time(ty));
        Ok(if alike { text } else { self.cast(text, ty) })
    }

    /// For operators that work on the width of their operand.
    pub(super) fn exactly(&self, term: Term, ty: TypeId) -> Printed {
        let text = self.as_type(term, ty)?;
        Ok(match text {
            _ if self.terms.value(term).is_some() => {
                Text::new(format!("{}#{}", self.spelling(ty), text.code), Binding::Atom, ty)
            }
            Text { promoted: true, .. } => self.cast(Text { ty: TypeId::DINT, ..text }, ty),
            _ => text,
        })
    }

    /// `Operator::Convert`, which keeps a count of ticks whatever they stand for.
    pub(super) fn cast(&self, text: Text, to: TypeId) -> Text {
        let model = self.terms.model;
        let unit = |ty| {
            if matches!(ty, TypeId::TIME | TypeId::TOD) { model.semantics().time_conversion_milliseconds } else { 1 }
        };
        let is_time = |ty| matches!(model.ty(ty), Type::Time(_));
        let named =
            |text: Text| Text::call(&format!("{}_TO_{}", self.spelling(text.ty), self.spelling(to)), &[text], to);
        let factor = |ty| Text::new(unit(ty).to_string(), Binding::Atom, TypeId::LINT);
        match model.ty(to) {
            Type::String { capacity, .. } if model.repr(text.ty) == Repr::String => {
                Text::call("LEFT", &[text, Text::new(capacity.to_string(), Binding::Atom, TypeId::INT)], to)
            }
            Type::String { .. } => named(text),
            _ if is_time(text.ty) && is_time(to) => self.cast(self.cast(text, TypeId::LINT), to),
            _ if unit(text.ty) > 1 => named(infix(Operator::Mul, &text, &factor(text.ty), text.ty)),
            _ if unit(to) > 1 => infix(Operator::Div, &named(text), &factor(to), to),
            _ if text.promoted && self.terms.is_plain_integer(to) && model.size_of(to) < 4 => {
                Text { uncut: Some(Rc::new(text.clone())), ..named(text) }
            }
            _ if (text.ty, to) == (TypeId::LREAL, TypeId::REAL) && model.semantics().real_literals_are_double => {
                Text { uncut: Some(Rc::new(text.clone())), ..named(text) }
            }
            _ => named(text),
        }
    }

    pub(super) fn round(&self, real: Text, rounding: Rounding, ty: TypeId) -> Text {
        let whole = if self.terms.is_plain_integer(ty) { ty } else { TypeId::LINT };
        let how = if rounding == Rounding::TowardZero { "TRUNC" } else { "TO" };
        let text = Text::call(&format!("{}_{how}_{}", self.spelling(real.ty), self.spelling(whole)), &[real], whole);
        if whole == ty { text } else { self.cast(text, ty) }
    }

    /// The elementary type that conversions name for a type.
    fn spelling(&self, ty: TypeId) -> String {
        let model = self.terms.model;
        model.type_name(match *model.ty(ty) {
            Type::Subrange { base, .. } => base,
            Type::Enum(ref enumeration) => TypeId::of_int(enumeration.base),
            Type::String { wide, .. } => {
                if wide {
                    TypeId::WSTRING
                } else {
                    TypeId::STRING
                }
            }
            _ if model.repr(ty) == Repr::Address => TypeId::LWORD,
            _ => ty,
        })
    }

    pub(super) fn literal(&self, value: &Value, ty: TypeId) -> Printed {
        let model = self.terms.model;
        let plain = eval::display(model, ty, value);
        let code = match (value, model.ty(ty)) {
            (Value::Real(number), _) if !number.is_finite() => {
                return Err(Obstacle::Unknown(Imprecision::Operator("a real without a finite value")));
            }
            (&Value::Int(number), Type::Bits(_)) if number >= 255 => format!("16#{number:X}"),
            (Value::Int(number), Type::Enum(enumeration)) if plain != number.to_string() => {
                match model.resolve(model.pou(self.cells.subject).scope, &plain.as_str().into()) {
                    Some(Meaning::Enumerator { ty: found, .. }) if found == ty => plain,
                    _ => format!("{}#{plain}", enumeration.name),
                }
            }
            _ => plain,
        };
        let binding = if code.starts_with('-') { Binding::Prefix } else { Binding::Atom };
        Ok(Text::new(code, binding, ty))
    }
}
