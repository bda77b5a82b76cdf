//! Random inputs that favour the values where programs and analyses go wrong.

use fastrand::Rng;
use scanproof_base::RealType;
use scanproof_ir::{Program, eval};
use scanproof_model::{Model, Origin, Repr, SectionKind, Type, TypeId, Value};
use scanproof_sim::{Simulator, Slot};

/// Of one array or structure, at most this many parts are driven.
const MOST_PARTS: usize = 24;

pub struct Stimulus {
    rng: Rng,
    /// The numbers that the project's code holds.
    constants: Vec<f64>,
    inputs: Vec<Slot>,
}

impl Stimulus {
    pub fn new(program: &dyn Program, seed: u64) -> Self {
        let pous = program.model().project().pous().filter(|(_, pou)| pou.origin == Origin::Project);
        let values = pous.filter_map(|(id, _)| program.body(id)).flat_map(|body| &body.constants);
        let numbers = values.filter_map(|(_, value)| match *value {
            Value::Int(value) => Some(value as f64),
            Value::Real(value) => Some(value),
            _ => None,
        });
        Self { rng: Rng::with_seed(seed), constants: numbers.chain([0.0]).collect(), inputs: Vec::new() }
    }

    /// Drives the elementary parts of a variable.
    pub fn drive(&mut self, simulator: &mut Simulator<'_>, variable: Slot) {
        let model = simulator.model();
        let mut pending = vec![variable];
        let limit = self.inputs.len() + MOST_PARTS;
        while let Some(slot) = pending.pop().filter(|_| self.inputs.len() < limit) {
            match (model.ty(slot.ty), model.repr(slot.ty)) {
                (Type::Array { bounds: Some(bounds), .. }, _) => {
                    let indexes = (bounds.low..=bounds.high).take(MOST_PARTS);
                    pending.extend(indexes.filter_map(|index| simulator.element(slot, index.into())));
                }
                (Type::Struct(structure), _) if !structure.union => {
                    let fields =
                        structure.fields.iter().filter(|&&it| model.variable(it).section != SectionKind::InOut);
                    pending.extend(fields.filter_map(|&field| simulator.field(slot, field)));
                }
                (_, Repr::Aggregate | Repr::Address | Repr::Unknown) => {}
                _ => self.inputs.push(slot),
            }
        }
    }

    /// Gives some of the driven variables new values. The others keep theirs, so that timers can expire.
    pub fn apply(&mut self, simulator: &mut Simulator<'_>) {
        let percent = [0, 15, 50, 100][self.rng.usize(..4)];
        for index in 0..self.inputs.len() {
            if self.rng.u8(..100) < percent {
                let slot = self.inputs[index];
                simulator.set(slot, &self.value(simulator.model(), slot.ty));
            }
        }
    }

    /// A value that the type declares.
    pub fn value(&mut self, model: &dyn Model, ty: TypeId) -> Value {
        match (model.ty(ty), model.repr(ty)) {
            (Type::Enum(it), _) => Value::Int(self.rng.choice(&it.values).and_then(|(_, value)| *value).unwrap_or(0)),
            (Type::Subrange { bounds, .. }, _) => Value::Int(self.integer(bounds.low.into(), bounds.high.into())),
            (_, Repr::Int(format)) => Value::Int(self.integer(format.min(), format.max())),
            (_, Repr::Real(format)) => Value::Real(format.round(self.real(format))),
            (_, Repr::Bool) => Value::Bool(self.rng.bool()),
            (_, Repr::String) => {
                let length = [0, 1, 5, 12, 300][self.rng.usize(..5)];
                let text: String =
                    (0..length).filter_map(|_| self.rng.choice("019aZ .:-#".chars().collect::<Vec<_>>())).collect();
                eval::convert(model, ty, &Value::String(text.into()), ty).value
            }
            _ => eval::zero(model, ty),
        }
    }

    fn constant(&mut self) -> f64 {
        self.constants[self.rng.usize(..self.constants.len())]
    }

    fn integer(&mut self, low: i128, high: i128) -> i128 {
        let value = match self.rng.u8(..12) {
            0 => low + self.rng.i128(0..2),
            1 => high - self.rng.i128(0..2),
            2 => self.rng.i128(low..=high.max(low)),
            3 => self.rng.i128(-300..300),
            4..8 => self.rng.i128(-3..12),
            _ => (self.constant() as i128).saturating_add(self.rng.i128(-1..=1)),
        };
        value.min(high).max(low)
    }

    fn real(&mut self, format: RealType) -> f64 {
        let (largest, least) = match format {
            RealType::Single => (f32::MAX.into(), f32::from_bits(1).into()),
            RealType::Double => (f64::MAX, f64::from_bits(1)),
        };
        let sign = if self.rng.bool() { 1.0 } else { -1.0 };
        match self.rng.u8(..12) {
            0 => sign * [largest, least, 0.0][self.rng.usize(..3)],
            1 => sign * [f64::INFINITY, f64::NAN, 0.0, 0.5][self.rng.usize(..4)],
            2..6 => sign * self.rng.f64() * 10_f64.powi(self.rng.i32(-2..6)),
            6 => (self.constant() as f32).next_up().into(),
            7 => (self.constant() as f32).next_down().into(),
            _ => self.constant(),
        }
    }
}
