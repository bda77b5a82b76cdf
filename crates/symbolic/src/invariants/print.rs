//! Terms as ST that means the same in the project's dialect, with no more conversions than that takes.

mod conversion;
mod text;

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use scanproof_ir::{Comparison, Operator};
use scanproof_model::{Repr, Type, TypeId, Value};

use super::{EXPRESSION_SIZE, Obstacle};
use crate::execute::Cells;
use crate::term::{Imprecision, Kind, Range, Symbol, Term, Terms};
use text::{Binding, Text, infix, operation, prefix};

pub(super) struct Printer<'p> {
    terms: &'p Terms<'p>,
    cells: &'p Cells<'p>,
    printed: RefCell<FxHashMap<Term, Text>>,
}

type Printed = Result<Text, Obstacle>;

impl<'p> Printer<'p> {
    pub fn new(terms: &'p Terms<'p>, cells: &'p Cells<'p>) -> Self {
        Self { terms, cells, printed: RefCell::default() }
    }

    pub fn condition(&self, term: Term) -> Result<String, Obstacle> {
        Ok(self.value(term, TypeId::BOOL)?.0)
    }

    /// As a value of the type, and as the right side of an assignment to one.
    pub fn value(&self, term: Term, ty: TypeId) -> Result<(String, String), Obstacle> {
        if self.terms.size(term) > EXPRESSION_SIZE {
            return Err(Obstacle::TooLarge);
        }
        let text = self.as_type(term, ty)?;
        Ok((text.code.clone(), self.low_bits(text, ty).code))
    }

    /// A text that agrees with this one in the bits that `ty` has.
    fn low_bits(&self, text: Text, ty: TypeId) -> Text {
        let enough = (self.terms.is_plain_integer(ty) || ty == TypeId::REAL)
            && self.terms.model.size_of(text.ty) >= self.terms.model.size_of(ty);
        text.uncut.as_deref().filter(|_| enough).cloned().unwrap_or(text)
    }

    fn print(&self, term: Term) -> Printed {
        if let Some(text) = self.printed.borrow().get(&term) {
            return Ok(text.clone());
        }
        let text = self.print_anew(term)?;
        self.printed.borrow_mut().insert(term, text.clone());
        Ok(text)
    }

    fn print_anew(&self, term: Term) -> Printed {
        let ty = self.terms.ty(term);
        match self.terms.kind(term) {
            Kind::Constant(value) => self.literal(value, ty),
            // The name of a reference stands for what it refers to.
            _ if matches!(self.terms.model.ty(ty), Type::Reference(_)) => Err(Obstacle::Unknown(Imprecision::Pointer)),
            Kind::Symbol(Symbol::Start(cell)) if !self.cells.can_be_named(*cell) => {
                Err(Obstacle::Unknown(Imprecision::Unnamed))
            }
            Kind::Symbol(Symbol::Start(cell)) => Ok(Text::new(self.cells.code(*cell), Binding::Atom, ty)),
            Kind::Symbol(Symbol::Address(cell)) => {
                Ok(Text::new(format!("ADR({})", self.cells.code(*cell)), Binding::Atom, ty))
            }
            Kind::Symbol(Symbol::Unknown(_, cause)) => Err(Obstacle::Unknown(cause.clone())),
            Kind::Symbol(Symbol::Clock | Symbol::ClockFraction) | Kind::Overflows(..) => {
                Err(Obstacle::Unknown(Imprecision::Type))
            }
            &Kind::Choice([condition, then, otherwise]) => Ok(Text::call(
                "SEL",
                &[self.print(condition)?, self.as_type(otherwise, ty)?, self.as_type(then, ty)?],
                ty,
            )),
            Kind::Apply(operator, operands) => {
                self.unit_conversion(term).unwrap_or_else(|| self.apply(*operator, operands, ty))
            }
        }
    }

    fn apply(&self, operator: Operator, operands: &[Term], ty: TypeId) -> Printed {
        use Operator::{And, Compare, Convert, Not, Or, RotateLeft, RotateRight, Round, ShiftLeft, ShiftRight, Xor};
        let is_clock = |&it: &Term| matches!(self.terms.kind(it), Kind::Symbol(Symbol::Clock | Symbol::ClockFraction));
        let repr = self.terms.model.repr(ty);
        match (operator, operands) {
            _ if operands.iter().any(is_clock) => Ok(Text::call(&self.terms.model.type_name(ty), &[], ty)),
            (Convert, &[operand]) => Ok(self.cast(self.print(operand)?, ty)),
            (Compare(comparison), &[a, b]) => self.comparison(comparison, a, b),
            (Round(rounding), &[real]) => Ok(self.round(self.print(real)?, rounding, ty)),
            (Not, &[operand]) if repr == Repr::Bool => Ok(prefix("NOT ", &self.print(operand)?)),
            (And | Or | Xor, &[a, b]) if repr == Repr::Bool => {
                Ok(infix(operator, &self.print(a)?, &self.print(b)?, ty))
            }
            // Where NOT is promoted it also sets the bits above the type.
            (Not, &[operand]) if self.terms.model.semantics().promotes_not && Range::of(repr).low == 0 => {
                let ones = self.literal(&Value::Int(Range::of(repr).high), ty)?;
                Ok(infix(Xor, &self.exactly(operand, ty)?, &ones, ty))
            }
            (Not, &[operand]) => Ok(prefix("NOT ", &self.exactly(operand, ty)?)),
            (ShiftLeft | ShiftRight | RotateLeft | RotateRight, &[value, count]) => {
                Ok(Text::call(operator.name(), &[self.exactly(value, ty)?, self.print(count)?], ty))
            }
            (Operator::String(_), _) => {
                let arguments: Result<Vec<_>, _> = operands.iter().map(|&it| self.print(it)).collect();
                Ok(Text::call(operator.name(), &arguments?, ty))
            }
            _ if self.terms.is_plain_integer(ty) => self.integer_arithmetic(operator, operands, ty),
            (Operator::Add | Operator::Sub | Operator::Mul | Operator::Div, &[a, b])
                if matches!(repr, Repr::Real(_)) =>
            {
                Ok(infix(operator, &self.real_operand(a, b, ty)?, &self.real_operand(b, a, ty)?, ty))
            }
            _ => {
                let scales = |index: usize, it: Term| {
                    let multiplies = matches!(operator, Operator::Mul | Operator::Div | Operator::Mod);
                    (repr == Repr::Address || (index == 1 && multiplies))
                        && self.terms.is_plain_integer(self.terms.ty(it))
                };
                let operand = |(index, &it): (usize, &Term)| {
                    if scales(index, it) { self.print(it) } else { self.as_type(it, ty) }
                };
                Ok(operation(operator, &operands.iter().enumerate().map(operand).collect::<Result<Vec<_>, _>>()?, ty))
            }
        }
    }

    /// Where a bare literal is an LREAL, it widens the other side, and must be typed if it should not.
    fn real_operand(&self, operand: Term, other: Term, ty: TypeId) -> Printed {
        match (self.terms.value(operand), self.terms.value(other), ty) {
            _ if !self.terms.model.semantics().real_literals_are_double => self.as_type(operand, ty),
            (Some(_), _, TypeId::REAL) => self.exactly(operand, ty),
            (None, Some(_), TypeId::LREAL) => self.print(operand),
            _ => self.as_type(operand, ty),
        }
    }

    /// Leaves the operands as they are if ST then computes the same, and otherwise converts them to `ty`.
    fn integer_arithmetic(&self, operator: Operator, operands: &[Term], ty: TypeId) -> Printed {
        let is_arithmetic = !matches!(
            operator,
            Operator::And | Operator::Or | Operator::Xor | Operator::Min | Operator::Max | Operator::Limit
        );
        let promote = |ty: TypeId| {
            let narrow = self.terms.model.size_of(ty) < 4;
            if is_arithmetic && narrow && self.terms.model.semantics().promotes_operands { TypeId::DINT } else { ty }
        };
        let exact = self.terms.exact_range(operator, operands);
        let holds = |ty: TypeId| exact.is_some_and(|exact| self.range_of(ty).covers(exact));
        let texts: Vec<Text> = operands.iter().map(|&it| self.print(it)).collect::<Result<_, _>>()?;
        let (literals, variables): (Vec<_>, Vec<_>) =
            operands.iter().zip(&texts).partition(|(it, _)| self.terms.value(**it).is_some());
        let own = variables.first().map_or(ty, |(_, text)| text.ty);
        let uniform = variables.iter().all(|(_, it)| {
            self.terms.is_plain_integer(it.ty) && self.range_of(promote(it.ty)) == self.range_of(promote(own))
        }) && literals.iter().all(|(it, _)| self.range_of(own).covers(self.terms.range(**it)));
        let alike = self.range_of(promote(own)) == self.range_of(ty) || (holds(ty) && holds(promote(own)));
        let (texts, own) = if uniform && alike {
            (texts, own)
        } else {
            (operands.iter().map(|&it| self.as_type(it, ty)).collect::<Result<_, _>>()?, ty)
        };
        let wraps =
            !holds(ty) && promote(own) != own && matches!(operator, Operator::Add | Operator::Sub | Operator::Mul);
        let texts: Vec<Text> =
            texts.into_iter().map(|it| if wraps && ty == own { self.low_bits(it, ty) } else { it }).collect();
        let promoted = promote(own) != own || texts.iter().any(|it| it.promoted);
        let text = Text { promoted, ..operation(operator, &texts, if holds(own) { own } else { promote(own) }) };
        Ok(if holds(ty) || self.range_of(text.ty) == self.range_of(ty) { text } else { self.cast(text, ty) })
    }

    fn comparison(&self, comparison: Comparison, a: Term, b: Term) -> Printed {
        if let Some(bit) = self.bit_test(a).filter(|_| self.terms.as_integer(b) == Some(0)) {
            match comparison {
                Comparison::Ne => return Ok(bit),
                Comparison::Eq => return Ok(prefix("NOT ", &bit)),
                _ => {}
            }
        }
        let (mut left, mut right) = (self.print(a)?, self.print(b)?);
        let model = self.terms.model;
        match (self.terms.value(b), model.repr(left.ty), model.repr(right.ty)) {
            (Some(value @ Value::Int(_)), ..) if self.range_of(left.ty).covers(self.terms.range(b)) => {
                right = self.literal(value, left.ty)?
            }
            (Some(value @ &Value::Real(number)), Repr::Real(format), _) if format.round(number) == number => {
                right = self.literal(value, left.ty)?
            }
            (_, Repr::Real(own), Repr::Real(other)) if own != other => {
                (left, right) = (self.as_type(a, TypeId::LREAL)?, self.as_type(b, TypeId::LREAL)?);
            }
            (_, Repr::Int(_), Repr::Int(_)) if left.ty != right.ty => {
                let hull = self.terms.range(a).hull(self.terms.range(b));
                let common = [left.ty, right.ty, TypeId::DINT, TypeId::LINT]
                    .into_iter()
                    .find(|&ty| self.range_of(ty).covers(hull));
                if let Some(common) = common {
                    (left, right) = (self.as_type(a, common)?, self.as_type(b, common)?);
                }
            }
            _ => {}
        }
        let side = |text: &Text| text.enclosed(text.binding <= Binding::Comparison);
        Ok(Text::new(
            format!("{} {} {}", side(&left), comparison.symbol(), side(&right)),
            Binding::Comparison,
            TypeId::BOOL,
        ))
    }

    /// The first operand and the second, if the term applies an operator with a constant.
    fn with_constant(&self, term: Term, wanted: Operator) -> Option<(Term, i128)> {
        match self.terms.kind(term) {
            Kind::Apply(operator, operands) if *operator == wanted => {
                Some((operands[0], self.terms.as_integer(operands[1])?))
            }
            _ => None,
        }
    }

    /// `w.3` for `SHR(w, 3) AND 1`.
    fn bit_test(&self, term: Term) -> Option<Text> {
        let (lowered, _) = self.with_constant(term, Operator::And).filter(|&(_, mask)| mask == 1)?;
        let (word, bit) = self.with_constant(lowered, Operator::ShiftRight).unwrap_or((lowered, 0));
        let Kind::Symbol(Symbol::Start(cell)) = self.terms.kind(word) else { return None };
        let inside = self.terms.is_plain_integer(self.terms.ty(word))
            && (0..8 * i128::from(self.terms.model.size_of(self.terms.ty(word)))).contains(&bit);
        (inside && self.cells.can_be_named(*cell))
            .then(|| Text::new(format!("{}.{bit}", self.cells.code(*cell)), Binding::Atom, TypeId::BOOL))
    }

    fn range_of(&self, ty: TypeId) -> Range {
        Range::of(self.terms.model.repr(ty))
    }
}
