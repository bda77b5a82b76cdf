//! Holds the domains to the lattice laws, and each operator to its concrete meaning.

use fastrand::Rng;
use scanproof_ir::Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
use scanproof_ir::{MathFunction, Operator, Program, Rounding, eval};
use scanproof_model::{Model, Repr, TypeId, Value};
use scanproof_testkit::Compiled;

use super::{AbstractValue, Cause, Int, Interval, Range, Real, Threshold, int_format};

const COMPARISONS: [scanproof_ir::Comparison; 6] = [Eq, Ne, Lt, Le, Gt, Ge];

/// A range of a type, with values that it holds. For 8 bits those are all of them.
struct Sample {
    ty: TypeId,
    range: Range,
    values: Vec<Value>,
}

fn integer(random: &mut Rng, all: Interval) -> i128 {
    let anchor = [all.low, 0, 0, all.high, 1 << random.u32(..64), random.i128(all.low..=all.high)][random.usize(..6)];
    (anchor + random.i128(-9..=9)).clamp(all.low, all.high)
}

/// Exercises each part of the product: bounds, steps, bits, a hole at zero, and listed values.
fn integers(random: &mut Rng, format: scanproof_base::IntType) -> Int {
    let all = Interval::of(format);
    let (a, b) = (integer(random, all), integer(random, all));
    let span = Int::from(Interval { low: a.min(b), high: a.max(b) });
    let masked = |operator| span.apply(operator, &Int::constant(b), format);
    let shaped = match random.u32(..8) {
        0 => Some(Int::constant(a)),
        1 => span.without(Interval::ZERO),
        2 => span.with_remainder(a, random.u64(2..9)),
        3 => Int::from_values((0..random.u32(2..6)).map(|_| integer(random, all))),
        4 => masked(Operator::And),
        5 => masked(Operator::Or),
        _ => None,
    };
    shaped.unwrap_or(span)
}

fn real(random: &mut Rng) -> f64 {
    let special = [0.0, 1.0, 0.5, 2.0, 2.5, 1e-45, 1e-30, 3e38, 1e300, 5e-324, f64::INFINITY, random.f64() * 300.0];
    special[random.usize(..special.len())] * if random.bool() { 1.0 } else { -1.0 }
}

fn sample(model: &dyn Model, random: &mut Rng, ty: TypeId) -> Sample {
    let repr = model.repr(ty);
    if let Repr::Real(format) = repr {
        let mut reals: Vec<_> = (0..random.u32(1..4)).map(|_| format.round(real(random))).collect();
        reals.extend((random.u32(..6) == 0).then_some(f64::NAN));
        let hull = reals.iter().map(|&it| Real::constant(it)).reduce(Real::join).unwrap();
        reals.extend((0..12).map(|_| format.round(real(random))).filter(|&it| hull.contains(it)));
        return Sample { ty, range: Some(hull).into(), values: reals.into_iter().map(Value::Real).collect() };
    }
    let format = int_format(repr).unwrap();
    let int = integers(random, format);
    let Interval { low, high } = int.interval();
    let candidates: Vec<_> = match format.bits {
        ..=8 => (low..=high).collect(),
        _ => (0..24).map(|_| integer(random, int.interval())).chain([low, high]).collect(),
    };
    let value = |it| if repr == Repr::Bool { Value::Bool(it != 0) } else { Value::Int(it) };
    Sample { ty, values: candidates.into_iter().filter(|&it| int.contains(it)).map(value).collect(), range: int.into() }
}

/// Runs `test` on many seeded choices of operand ranges.
fn for_samples(rounds: usize, types: &[&[TypeId]], mut test: impl FnMut(&dyn Model, &[Sample], TypeId)) {
    let (compiled, mut random) = (Compiled::from_text("PROGRAM Empty END_PROGRAM"), Rng::with_seed(61_131));
    for round in 0..rounds {
        let (&result, operands) = types[round % types.len()].split_last().unwrap();
        let samples: Vec<_> = operands.iter().map(|&ty| sample(compiled.model(), &mut random, ty)).collect();
        test(compiled.model(), &samples, result);
    }
}

fn assert_sound(model: &dyn Model, operator: Operator, samples: &[Sample], result: TypeId) {
    let ranges: Vec<_> = samples.iter().map(|it| &it.range).collect();
    let exact = Range::apply(operator, &ranges, model.repr(result));
    let (computed, always_fits) = (exact.wrap(model.repr(result)), exact.fits(model.repr(result)));
    let mut operands = Vec::new();
    for mut choice in 0..samples.iter().map(|it| it.values.len()).product() {
        operands.clear();
        for sample in samples {
            operands.push((sample.ty, &sample.values[choice % sample.values.len()]));
            choice /= sample.values.len();
        }
        let concrete = eval::compute(model, operator, &operands, result);
        assert!(computed.contains(&concrete.value), "{operator:?} of {operands:?} in {ranges:?} gave {computed:?}");
        let is_integer = matches!(concrete.value, Value::Int(_)) && !ranges[0].real().is_some_and(|it| it.nan);
        assert!(concrete.fits || !always_fits || !is_integer, "{operator:?} of {operands:?} does not fit");
    }
}

fn assert_operators(rounds: usize, operators: &[Operator], types: &[&[TypeId]]) {
    for_samples(rounds, types, |model, samples, result| {
        operators.iter().for_each(|&operator| assert_sound(model, operator, samples, result));
    });
}

mod operators {
    use Operator::*;
    use TypeId as T;

    use super::*;

    const BINARY: [Operator; 14] =
        [Add, Sub, Mul, Div, Mod, Min, Max, And, Or, Xor, ShiftLeft, ShiftRight, RotateLeft, RotateRight];

    #[test]
    fn on_eight_bits_cover_every_pair_of_values() {
        assert_operators(
            120,
            &BINARY,
            &[&[T::SINT; 3], &[T::USINT; 3], &[T::SINT, T::USINT, T::USINT], &[T::USINT, T::SINT, T::INT]],
        );
        assert_operators(
            2_000,
            &[Neg, Abs, Not, Convert],
            &[&[T::SINT; 2], &[T::USINT; 2], &[T::SINT, T::USINT], &[T::USINT, T::SINT]],
        );
        assert_operators(60, &COMPARISONS.map(Compare), &[&[T::SINT, T::USINT, T::BOOL], &[T::SINT, T::SINT, T::BOOL]]);
    }

    #[test]
    fn on_wide_integers() {
        assert_operators(
            600,
            &BINARY,
            &[&[T::LINT; 3], &[T::ULINT; 3], &[T::LINT, T::ULINT, T::DINT], &[T::INT, T::UDINT, T::LINT]],
        );
        assert_operators(
            2_000,
            &[Neg, Abs, Not, Convert],
            &[&[T::LINT; 2], &[T::ULINT; 2], &[T::LINT, T::USINT], &[T::DINT, T::ULINT]],
        );
    }

    #[test]
    fn on_bools() {
        assert_operators(200, &[And, Or, Xor, Min, Max, Compare(Eq), Compare(Lt)], &[&[T::BOOL; 3]]);
        assert_operators(50, &[Not], &[&[T::BOOL; 2]]);
    }

    #[test]
    fn on_reals() {
        let formats: [&[_]; 3] = [&[T::REAL; 3], &[T::LREAL; 3], &[T::LREAL, T::REAL, T::REAL]];
        assert_operators(6_000, &[Add, Sub, Mul, Div, Mod, Min, Max, Power, Math(MathFunction::Atan2)], &formats);
        assert_operators(2_000, &COMPARISONS.map(Compare), &[&[T::REAL, T::LREAL, T::BOOL]]);
        use MathFunction::*;
        let functions = [Sqrt, Ln, Log, Exp, Sin, Cos, Tan, Asin, Acos, Atan].map(Math);
        assert_operators(3_000, &[&functions[..], &[Neg, Abs]].concat(), &[&[T::REAL; 2], &[T::LREAL; 2]]);
    }

    #[test]
    fn that_convert_and_choose() {
        let pairs: [&[_]; 6] = [
            &[T::LINT, T::REAL],
            &[T::ULINT, T::LREAL],
            &[T::LREAL, T::REAL],
            &[T::REAL, T::BOOL],
            &[T::SINT, T::BOOL],
            &[T::BOOL, T::REAL],
        ];
        assert_operators(3_000, &[Convert], &pairs);
        let roundings = [Rounding::TiesToEven, Rounding::TiesAway, Rounding::TowardZero].map(Round);
        assert_operators(3_000, &roundings, &[&[T::REAL, T::INT], &[T::LREAL, T::USINT], &[T::LREAL, T::ULINT]]);
        assert_operators(200, &[Limit], &[&[T::DINT; 4], &[T::REAL; 4]]);
        assert_operators(200, &[Select], &[&[T::DINT; 4], &[T::BOOL, T::REAL, T::REAL, T::REAL]]);
    }
}

const PAIRS: [&[TypeId]; 5] =
    [&[TypeId::SINT; 3], &[TypeId::USINT; 3], &[TypeId::LINT; 3], &[TypeId::REAL; 3], &[TypeId::BOOL; 3]];

#[test]
fn joins_and_meets_obey_the_lattice_laws() {
    for_samples(5_000, &PAIRS, |_, samples, _| {
        let (a, b) = (&samples[0].range, &samples[1].range);
        let (join, meet) = (a.join(b), a.meet(b));
        assert!(a.includes(a) && a.join(a).includes(a) && a.includes(&a.join(a)) && a.meet(a).includes(a), "{a:?}");
        assert!(join.includes(a) && join.includes(b) && join.includes(&meet), "{a:?} {b:?}");
        assert!(join == b.join(a) && a.join(&Range::EMPTY) == *a && a.meet(&Range::ANY) == *a, "{a:?} {b:?}");
        assert!(a.meet(&join).includes(a), "{a:?} {b:?}");
        for value in samples.iter().flat_map(|it| &it.values) {
            assert!(join.contains(value), "{a:?} {b:?} {value:?}");
            assert!(meet.contains(value) || !(a.contains(value) && b.contains(value)), "{a:?} {b:?} {value:?}");
            assert!(a.contains(value) || !(a.includes(b) && b.contains(value)), "{a:?} {b:?} {value:?}");
        }
    });
}

#[test]
fn a_guard_keeps_every_value_that_can_pass_it() {
    for_samples(300, &PAIRS, |_, samples, _| {
        for (comparison, holds) in COMPARISONS.into_iter().flat_map(|it| [(it, false), (it, true)]) {
            let kept = samples[0].range.satisfying(comparison, holds, &samples[1].range);
            let passes = |a: &&Value| samples[1].values.iter().any(|b| eval::compare(comparison, a, b) == holds);
            let lost = samples[0].values.iter().filter(passes).find(|it| !kept.contains(it));
            assert_eq!(lost, None, "{:?} {comparison:?} {:?} is {holds}", samples[0].range, samples[1].range);
        }
    });
}

#[test]
fn widening_covers_both_sides_and_soon_stops() {
    let thresholds = [-3.0, 7.0, 100.0].map(|value| Threshold { value, origin: Cause::Own.into() });
    for_samples(100, &[&[TypeId::SINT; 60], &[TypeId::ULINT; 60], &[TypeId::REAL; 60]], |model, samples, ty| {
        let (mut held, mut growths) = (AbstractValue::new(samples[0].range.clone(), Cause::Own), 0);
        for next in samples.iter().map(|it| AbstractValue::new(it.range.clone(), Cause::Own)) {
            if !held.range.includes(&next.range) {
                let widened = held.widen(&next, model.repr(ty), &thresholds, Cause::Widened.into());
                assert!(
                    widened.range.includes(&held.range) && widened.range.includes(&next.range),
                    "{held:?} {next:?}"
                );
                (held, growths) = (widened, growths + 1);
            }
        }
        assert!(growths < 20, "{growths}");
    });
}
