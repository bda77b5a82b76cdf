//! Every operator, as a term and as a circuit, against its concrete meaning.

use fastrand::Rng;
use scanproof_ir::{Comparison, Operator, Program, Rounding, eval};
use scanproof_model::{Model, Repr, TypeId, Value};
use scanproof_testkit::Compiled;

use super::{Blaster, Precision, Word, read};
use crate::term::{Imprecision, Range, Symbol, Term, Terms};

const INTEGERS: [TypeId; 8] =
    [TypeId::SINT, TypeId::USINT, TypeId::INT, TypeId::WORD, TypeId::DINT, TypeId::UDINT, TypeId::LINT, TypeId::ULINT];
const REALS: [TypeId; 2] = [TypeId::REAL, TypeId::LREAL];
const COMPARISONS: [Comparison; 6] =
    [Comparison::Eq, Comparison::Ne, Comparison::Lt, Comparison::Le, Comparison::Gt, Comparison::Ge];

fn draw(random: &mut Rng, repr: Repr, range: Range) -> Value {
    const SPECIAL: [f64; 12] =
        [0.0, 0.5, 1.0, 1.5, 2.5, 3.0, 1e-45, 5e-324, 3.402_823_5e38, f64::MAX, f64::INFINITY, 32_767.5];
    match repr {
        Repr::Bool => Value::Bool(random.bool()),
        Repr::Real(format) => {
            let size = match random.u8(..6) {
                0 => SPECIAL[random.usize(..SPECIAL.len())],
                1 => f64::from_bits(random.u64(..) >> random.u32(..14)),
                2 => f32::from_bits(random.u32(..) >> random.u32(..11)).into(),
                3 => f64::from(random.u8(..40)) / 4.0,
                4 => 1.0 + f64::from(random.u8(..8)) * f64::from(f32::EPSILON),
                _ => random.f64() * 2_f64.powi(random.i32(-30..70)),
            };
            Value::Real(if size.is_nan() { f64::NAN } else { format.round(if random.bool() { size } else { -size }) })
        }
        _ => Value::Int(match random.u8(..4) {
            0 => [range.low, range.high][random.usize(..2)],
            1 => random.i128(-3..70).clamp(range.low, range.high),
            _ => (random.i128(range.low..=range.high) >> random.u32(..3).pow(3)).clamp(range.low, range.high),
        }),
    }
}

/// An operand is a constant, a symbol with narrow bounds, or one that holds anything.
fn operand(terms: &mut Terms, random: &mut Rng, number: u32, ty: TypeId) -> Term {
    let (repr, whole) = (terms.model.repr(ty), Range::of(terms.model.repr(ty)));
    let range = match (draw(random, repr, whole), draw(random, repr, whole), random.u8(..5)) {
        (value, _, 0) => return terms.constant(ty, value),
        (Value::Int(a), Value::Int(b), 1) => Range { low: a.min(b), high: a.max(b) },
        _ => whole,
    };
    terms.symbol(Symbol::Unknown(number, Imprecision::Type), ty, range)
}

fn assert_agrees(model: &dyn Model, random: &mut Rng, operator: Operator, types: &[TypeId], result: TypeId) {
    let (mut terms, mut blaster) = (Terms::new(model), Blaster::new(Precision::Exact));
    let operands: Vec<Term> =
        types.iter().zip(0..).map(|(&ty, number)| operand(&mut terms, random, number, ty)).collect();
    let words: Vec<Word> = types.iter().map(|&ty| blaster.free(model.repr(ty))).collect();
    operands
        .iter()
        .zip(&words)
        .filter(|(it, _)| terms.value(**it).is_none())
        .for_each(|(&it, word)| blaster.bind(it, word.clone()));
    let (value, overflows) = (terms.apply(operator, &operands, result), terms.overflows(operator, &operands, result));
    let word = blaster.word(&terms, value);
    assert!(blaster.causes.is_empty(), "{operator:?} on {types:?} is not exact");
    let overflows = blaster.bit(&terms, overflows);
    let knows_overflow = blaster.causes.is_empty() && (operator == Operator::Convert || terms.is_integer(value));
    let draw_operand = |random: &mut Rng, it: Term| {
        terms.value(it).cloned().unwrap_or_else(|| draw(random, terms.repr(it), terms.range(it)))
    };
    let runs: Vec<Vec<Value>> =
        (0..64).map(|_| operands.iter().map(|&it| draw_operand(random, it)).collect()).collect();
    let mut lanes = vec![0; blaster.circuit.size()];
    for (lane, values) in runs.iter().enumerate() {
        for ((word, value), &ty) in words.iter().zip(values).zip(types) {
            let number = blaster.encode(model.repr(ty), value);
            (0..word.width()).for_each(|index| lanes[word.bit(index).gate()] |= ((number >> index & 1) as u64) << lane);
        }
    }
    blaster.circuit.evaluate(&Vec::from_iter(0..lanes.len()), &mut lanes);
    for (lane, values) in runs.iter().enumerate() {
        let is_set = |bit| read(&lanes, bit) >> lane & 1 == 1;
        let expected = eval::compute(model, operator, &Vec::from_iter(types.iter().copied().zip(values)), result);
        let case = format!("{operator:?} of {values:?} as {types:?} to {result:?}");
        assert_eq!(blaster.decode(model.repr(result), word.value(is_set)), expected.value, "{case}");
        if knows_overflow && operator != Operator::Select {
            assert_eq!(is_set(overflows), !expected.fits, "overflow in {case}");
        }
    }
}

fn check(operators: &[Operator], operands: &[&[TypeId]], results: &[TypeId], rounds: usize) {
    let compiled = Compiled::from_text("");
    let mut random = Rng::with_seed(6);
    for &operator in operators.iter().cycle().take(operators.len() * rounds) {
        let mut pick = |types: &[TypeId]| types[random.usize(..types.len())];
        let (types, result): (Vec<_>, _) = (operands.iter().map(|it| pick(it)).collect(), pick(results));
        assert_agrees(compiled.model(), &mut random, operator, &types, result);
    }
}

#[test]
fn integer_operators_agree_with_evaluation() {
    use Operator::*;
    check(&[Add, Sub, Mul, Div, Mod, Min, Max, And, Or, Xor], &[&INTEGERS, &INTEGERS], &INTEGERS, 40);
    check(&[ShiftLeft, ShiftRight, RotateLeft, RotateRight], &[&INTEGERS, &INTEGERS], &INTEGERS, 60);
    check(&[Neg, Abs, Not, Convert], &[&INTEGERS], &INTEGERS, 60);
    check(&[Limit, Select], &[&INTEGERS, &INTEGERS, &INTEGERS], &INTEGERS, 60);
    check(&COMPARISONS.map(Compare), &[&INTEGERS, &INTEGERS], &[TypeId::BOOL], 40);
}

#[test]
fn logic_agrees_with_evaluation() {
    const BOOL: &[TypeId] = &[TypeId::BOOL];
    check(&[Operator::And, Operator::Or, Operator::Xor], &[BOOL, BOOL], BOOL, 30);
    check(&COMPARISONS.map(Operator::Compare), &[BOOL, BOOL], BOOL, 30);
    check(&[Operator::Not], &[BOOL], BOOL, 5);
    check(&[Operator::Select], &[BOOL, &INTEGERS, &INTEGERS], &INTEGERS, 30);
    check(&[Operator::Convert], &[BOOL], &[TypeId::BYTE, TypeId::REAL], 10);
    check(&[Operator::Convert], &[&[TypeId::INT, TypeId::REAL]], BOOL, 10);
}

#[test]
fn real_operators_agree_with_evaluation() {
    use Operator::*;
    for format in REALS {
        check(&[Add, Sub, Mul, Div], &[&[format], &[format]], &[format], 25);
    }
    check(&[Add, Mul, Div, Min, Max], &[&REALS, &REALS], &REALS, 8);
    check(&[Neg, Abs, Convert], &[&REALS], &REALS, 30);
    check(&[Limit], &[&REALS, &REALS, &REALS], &REALS, 20);
    check(&COMPARISONS.map(Compare), &[&REALS, &REALS], &[TypeId::BOOL], 20);
}

#[test]
fn conversions_between_integers_and_reals_agree_with_evaluation() {
    check(&[Operator::Convert], &[&INTEGERS], &REALS, 80);
    check(
        &[Rounding::TiesToEven, Rounding::TiesAway, Rounding::TowardZero].map(Operator::Round),
        &[&REALS],
        &INTEGERS,
        50,
    );
}
