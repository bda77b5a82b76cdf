//! Translates terms into circuits.
//!
//! A BOOL is 0 or 1, and a real is its bit pattern. A string is a number that stands for its text, so that only its
//! equality with others is known.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use scanproof_base::{IntType, RealType};
use scanproof_ir::{Comparison, Operator, Rounding};
use scanproof_model::{Repr, Value};

use super::{Bit, Circuit, Precision, Word, real};
use crate::term::{Imprecision, Kind, Range, Symbol, Term, Terms};

/// Enough to tell all the strings of one cycle apart.
const STRING_BITS: u8 = 24;

pub(crate) struct Blaster {
    pub circuit: Circuit,
    /// What was taken at its worst at any precision.
    pub causes: BTreeSet<Imprecision>,
    precision: Precision,
    words: FxHashMap<Term, Word>,
    strings: Vec<Arc<str>>,
    string_numbers: FxHashMap<Arc<str>, usize>,
}

/// The bits that hold a value between cycles.
pub(crate) fn storage(repr: Repr) -> IntType {
    Range::format(repr).unwrap_or(IntType::unsigned(match repr {
        Repr::Real(format) => real::width(format),
        Repr::String => STRING_BITS,
        _ => 1,
    }))
}

impl Blaster {
    pub fn new(precision: Precision) -> Self {
        Self {
            circuit: Circuit::default(),
            causes: BTreeSet::new(),
            precision,
            words: FxHashMap::default(),
            strings: vec!["".into()],
            string_numbers: [("".into(), 0)].into_iter().collect(),
        }
    }

    /// Says what a symbol stands for. One that is not bound holds anything.
    pub fn bind(&mut self, symbol: Term, word: Word) {
        self.words.insert(symbol, word);
    }

    /// Any value of the representation.
    pub fn free(&mut self, repr: Repr) -> Word {
        self.circuit.free_word(storage(repr))
    }

    /// Enough free bits for any value in the range.
    pub fn free_around(&mut self, range: Range) -> Word {
        let signed = range.low < 0;
        self.circuit.free_word(IntType { bits: (range.width() - usize::from(!signed)).max(1) as u8, signed })
    }

    /// Any value in the range.
    pub fn free_within(&mut self, range: Range) -> Word {
        let word = self.free_around(range);
        let within = self.circuit.between(&word, range.low, range.high);
        self.circuit.choose(within, &word, &Word::constant(0.clamp(range.low, range.high)))
    }

    pub fn encode(&mut self, repr: Repr, value: &Value) -> i128 {
        if let Value::String(text) = value
            && !self.string_numbers.contains_key(text)
        {
            self.string_numbers.insert(text.clone(), self.strings.len());
            self.strings.push(text.clone());
        }
        self.encoded(repr, value).unwrap_or(0)
    }

    /// `None` for a string that has no number yet.
    pub fn encoded(&self, repr: Repr, value: &Value) -> Option<i128> {
        match (value, repr) {
            (&Value::Bool(value), _) => Some(value.into()),
            (&Value::Int(value), _) => Some(value),
            (&Value::Real(value), Repr::Real(format)) => Some(real::encode(value, format)),
            (Value::Real(_), _) => None,
            (Value::String(text), _) => self.string_numbers.get(text).map(|&number| number as i128),
        }
    }

    pub fn decode(&self, repr: Repr, number: i128) -> Value {
        match repr {
            Repr::Bool => Value::Bool(number != 0),
            Repr::Real(format) => Value::Real(real::decode(number, format)),
            Repr::String => {
                Value::String(self.strings.get(number as usize).cloned().unwrap_or_else(|| number.to_string().into()))
            }
            _ => Value::Int(number),
        }
    }

    pub fn bit(&mut self, terms: &Terms, term: Term) -> Bit {
        self.word(terms, term).bit(0)
    }

    pub fn word(&mut self, terms: &Terms, root: Term) -> Word {
        let mut skipped = Vec::new();
        let translated = terms.cone([root], |term| {
            let is_new = !self.words.contains_key(&term);
            let skips = is_new && self.precision.skips(terms, term);
            skipped.extend(skips.then_some(term));
            is_new && !skips
        });
        for term in skipped {
            let word = self.anything(terms, term);
            self.words.insert(term, word);
        }
        for term in translated {
            let word = self.translate(terms, term);
            self.words.insert(term, word);
        }
        self.words[&root].clone()
    }

    fn translate(&mut self, terms: &Terms, term: Term) -> Word {
        let kind = terms.kind(term);
        let operands: Vec<Operand> =
            kind.operands().iter().map(|&it| (self.words[&it].clone(), terms.repr(it))).collect();
        let (repr, range) = (terms.repr(term), terms.range(term));
        let word = match kind {
            Kind::Constant(value) => Some(Word::constant(self.encode(repr, value))),
            Kind::Choice(_) => Some(self.circuit.choose(operands[0].0.bit(0), &operands[1].0, &operands[2].0)),
            Kind::Symbol(symbol) => {
                if let Symbol::Unknown(_, cause) = symbol {
                    self.causes.insert(cause.clone());
                }
                None
            }
            Kind::Apply(operator, _) => self.apply(*operator, &operands, repr).or_else(|| self.give_up(*operator)),
            Kind::Overflows(operator, _, ty) => {
                let overflows = self.overflows(*operator, &operands, terms.model.repr(*ty));
                overflows.map(|bit| Word::unsigned([bit])).or_else(|| self.give_up(*operator))
            }
        };
        match (word, Range::format(repr)) {
            (Some(word), Some(_)) if range.low >= 0 => Word::unsigned(word.bits(0..range.width() - 1)),
            (Some(word), Some(_)) => Word::signed(word.bits(0..range.width()).collect()),
            (Some(word), None) => word,
            (None, _) => self.anything(terms, term),
        }
    }

    fn anything(&mut self, terms: &Terms, term: Term) -> Word {
        if terms.is_integer(term) { self.free_within(terms.range(term)) } else { self.free(terms.repr(term)) }
    }

    fn give_up(&mut self, operator: Operator) -> Option<Word> {
        self.causes.insert(Imprecision::Operator(match operator {
            Operator::Convert | Operator::Compare(_) | Operator::Min | Operator::Max => "an operation on strings",
            _ => operator.name(),
        }));
        None
    }

    fn apply(&mut self, operator: Operator, operands: &[Operand], result: Repr) -> Option<Word> {
        match (operator, operands) {
            (Operator::Compare(comparison), [a, b]) => Some(Word::unsigned([self.compare(comparison, a, b)?])),
            (Operator::Convert, [a]) => self.convert(a, result),
            (Operator::Min | Operator::Max | Operator::Limit, _) => {
                let chosen = self.extreme(operator, operands)?;
                self.convert(&chosen, result)
            }
            (Operator::Round(rounding), [a]) => Some(self.round(a, rounding)?.0.wrap(Range::format(result)?)),
            _ => match result {
                Repr::Real(format) => self.real_arithmetic(operator, operands, format),
                _ => {
                    let format = storage(result);
                    Some(self.integer_arithmetic(operator, operands, format.bits.into())?.wrap(format))
                }
            },
        }
    }

    fn overflows(&mut self, operator: Operator, operands: &[Operand], result: Repr) -> Option<Bit> {
        use Operator::{Abs, Add, Convert, Div, Limit, Max, Min, Mod, Mul, Neg, Round, Sub};
        let (exact, whole) = match (operator, operands, result) {
            (Convert, [a @ (word, Repr::Real(own))], Repr::Real(format)) => {
                let narrowed = self.convert(a, result)?;
                let (before, after) = (self.circuit.unpack(word, *own), self.circuit.unpack(&narrowed, format));
                return Some(self.circuit.and(!before.infinite, after.infinite));
            }
            (Convert, [a @ (_, Repr::Real(_))], _) => self.round(a, Rounding::TiesToEven)?,
            (Round(rounding), [a], _) => self.round(a, rounding)?,
            _ if !operands.iter().all(is_countable) => return None,
            (Convert, [(word, _)], _) => (word.clone(), Bit::TRUE),
            (Min | Max | Limit, ..) => (self.extreme(operator, operands)?.0, Bit::TRUE),
            (Add | Sub | Mul | Div | Mod | Neg | Abs, ..) => {
                (self.integer_arithmetic(operator, operands, usize::MAX)?, Bit::TRUE)
            }
            _ => return Some(Bit::FALSE),
        };
        let unchanged = self.circuit.equal(&exact, &exact.wrap(Range::format(result)?));
        Some(!self.circuit.and(whole, unchanged))
    }

    /// Right in its low `width` bits.
    fn integer_arithmetic(&mut self, operator: Operator, operands: &[Operand], width: usize) -> Option<Word> {
        let circuit = &mut self.circuit;
        let ((a, _), (b, _)) = operands.first().zip(operands.last()).filter(|_| operands.iter().all(is_countable))?;
        Some(match operator {
            Operator::Add => circuit.add(a, b),
            Operator::Sub => circuit.subtract(a, b),
            Operator::Mul => circuit.multiply(a, b, width),
            Operator::Div => circuit.divide(a, b).0,
            Operator::Mod => circuit.divide(a, b).1,
            Operator::Neg => circuit.negate_if(Bit::TRUE, a),
            Operator::Abs => circuit.magnitude(a),
            Operator::And => circuit.bitwise(a, b, Circuit::and),
            Operator::Or => circuit.bitwise(a, b, Circuit::or),
            Operator::Xor => circuit.bitwise(a, b, Circuit::xor),
            Operator::Not => a.inverted(),
            Operator::ShiftLeft => circuit.shift_left(a, b, width),
            Operator::ShiftRight => circuit.shift_right(a, b, width),
            Operator::RotateLeft if width.is_power_of_two() => circuit.rotate_left(a, b, width),
            Operator::RotateRight if width.is_power_of_two() => {
                let count = circuit.negate_if(Bit::TRUE, b);
                circuit.rotate_left(a, &count, width)
            }
            _ => return None,
        })
    }

    fn real_arithmetic(&mut self, operator: Operator, operands: &[Operand], result: RealType) -> Option<Word> {
        let (a, b, format) = self.in_one_format(operands.first()?, operands.last()?, result)?;
        let circuit = &mut self.circuit;
        let (left, right) = (circuit.unpack(&a, format), circuit.unpack(&b, format));
        let mut rounded = |exact: fn(&mut Circuit, real::Real, real::Real, RealType) -> real::Real, left, right| {
            let exact = exact(circuit, left, right, format);
            circuit.pack(&exact, format)
        };
        let word = match operator {
            Operator::Neg => real::with_sign(&a, format, |sign| !sign),
            Operator::Abs => real::with_sign(&a, format, |_| Bit::FALSE),
            Operator::Add => rounded(|circuit, a, b, _| circuit.add_reals(&a, &b), left, right),
            Operator::Sub => rounded(|circuit, a, b, _| circuit.add_reals(&a, &b.negated()), left, right),
            Operator::Mul => rounded(|circuit, a, b, _| circuit.multiply_reals(&a, &b), left, right),
            Operator::Div => rounded(|circuit, a, b, format| circuit.divide_reals(&a, &b, format), left, right),
            _ => return None,
        };
        self.convert(&(word, Repr::Real(format)), Repr::Real(result))
    }

    /// Two reals in the widest of their formats and `at_least`.
    fn in_one_format(&mut self, a: &Operand, b: &Operand, at_least: RealType) -> Option<(Word, Word, RealType)> {
        let (Repr::Real(left), Repr::Real(right)) = (a.1, b.1) else { return None };
        let format = left.max(right).max(at_least);
        Some((self.convert(a, Repr::Real(format))?, self.convert(b, Repr::Real(format))?, format))
    }

    pub fn compare(&mut self, comparison: Comparison, a: &Operand, b: &Operand) -> Option<Bit> {
        if let Some((a, b, format)) = self.in_one_format(a, b, RealType::Single) {
            return Some(self.circuit.compare_reals(comparison, &a, &b, format));
        }
        let ordered = is_countable(a) && is_countable(b);
        match comparison {
            Comparison::Eq if ordered || (a.1, b.1) == (Repr::String, Repr::String) => {
                Some(self.circuit.equal(&a.0, &b.0))
            }
            Comparison::Lt if ordered => Some(self.circuit.less(&a.0, &b.0)),
            Comparison::Eq | Comparison::Lt => None,
            Comparison::Gt => self.compare(Comparison::Lt, b, a),
            _ => self.compare(comparison.negated(), a, b).map(|bit| !bit),
        }
    }

    /// The operand that MIN, MAX or LIMIT picks.
    fn extreme(&mut self, operator: Operator, operands: &[Operand]) -> Option<Operand> {
        match (operator, operands) {
            (Operator::Limit, [low, value, high]) => {
                let raised = self.extreme(Operator::Max, &[value.clone(), low.clone()])?;
                self.extreme(Operator::Min, &[raised, high.clone()])
            }
            (_, [a, b]) => {
                let first =
                    self.compare(if operator == Operator::Min { Comparison::Lt } else { Comparison::Gt }, a, b)?;
                Some(match self.in_one_format(a, b, RealType::Single) {
                    Some((a, b, format)) => (self.circuit.choose(first, &a, &b), Repr::Real(format)),
                    None => (self.circuit.choose(first, &a.0, &b.0), a.1),
                })
            }
            _ => None,
        }
    }

    fn round(&mut self, (word, repr): &Operand, rounding: Rounding) -> Option<(Word, Bit)> {
        let Repr::Real(format) = *repr else { return None };
        let real = self.circuit.unpack(word, format);
        Some(self.circuit.round_real(&real, rounding))
    }

    fn convert(&mut self, operand: &Operand, to: Repr) -> Option<Word> {
        let (word, from) = operand;
        let real = match (*from, to) {
            (Repr::Real(own), Repr::Real(format)) if own == format => return Some(word.clone()),
            (Repr::Real(own), Repr::Real(_)) => self.circuit.unpack(word, own),
            (Repr::Real(_), _) => return Some(self.round(operand, Rounding::TiesToEven)?.0.wrap(Range::format(to)?)),
            _ if !is_countable(operand) => return None,
            (_, Repr::Real(_)) => self.circuit.real_of_integer(word),
            (_, Repr::Bool) => return Some(Word::unsigned([!self.circuit.is_zero(word)])),
            _ => return Some(word.wrap(Range::format(to)?)),
        };
        let Repr::Real(format) = to else { return None };
        Some(self.circuit.pack(&real, format))
    }
}

type Operand = (Word, Repr);

fn is_countable((_, repr): &Operand) -> bool {
    matches!(repr, Repr::Bool | Repr::Int(_) | Repr::Address)
}
