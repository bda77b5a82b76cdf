//! Runs the instructions of one body.

use scanproof_base::{NodeId, OverflowMode};
use scanproof_ir::{
    BlockId, Body, Check, Expression, External, Fit, InstrId, Op, Operand, Operator, PlaceId, Temp, Terminator, eval,
};
use scanproof_model::{Repr, Type, Value};

use super::{Activation, Executed, Frame, Machine, Observer, Outcome, Slot, Stop, stop};
use crate::memory::Contents;
use crate::{Failure, FaultKind};

impl Machine<'_> {
    pub(super) fn run_body(
        &mut self,
        body: &Body,
        activation: &Activation,
        this: u64,
        observer: &mut Observer<'_, '_>,
    ) -> Outcome {
        let temps = self.spare_temps.pop().unwrap_or_default();
        let mut frame = Frame { body, activation, this, temps, old: None };
        let outcome = self.run_blocks(&mut frame, observer);
        self.spare_temps.push(frame.temps);
        outcome
    }

    pub(crate) fn evaluate(
        &mut self,
        expression: &Expression,
        activation: &Activation,
        this: u64,
        old: &Contents,
    ) -> Outcome<Value> {
        let (body, result) = (&expression.body, expression.result.index());
        self.reset(activation);
        let old = Some((&expression.old_loads[..], old));
        self.run_blocks(&mut Frame { body, activation, this, temps: Vec::new(), old }, &mut None)?;
        Ok(self.read(Slot::new(activation.locals[result], body.locals[result].ty)))
    }

    fn run_blocks(&mut self, frame: &mut Frame<'_>, observer: &mut Observer<'_, '_>) -> Outcome {
        let body = frame.body;
        if frame.temps.len() < body.temps.len() {
            frame.temps.resize(body.temps.len(), Value::Bool(false));
        }
        let at = |node: NodeId| {
            move |mut stop: Box<Stop>| {
                stop.sites.push(body.site(node));
                stop
            }
        };
        let mut next = (!body.blocks.is_empty()).then_some(BlockId::ENTRY);
        while let Some(current) = next {
            let block = body.block(current);
            for (id, instruction) in body.instructions_of(current) {
                let holds = self.execute(frame, id, &instruction.op, observer).map_err(at(instruction.node))?;
                if let Some(observe) = observer {
                    observe(&Executed { body, instruction: id, failed: !holds, temps: &frame.temps });
                }
                if !holds {
                    self.fail(frame, id, &instruction.op).map_err(at(instruction.node))?;
                }
            }
            self.spend(block.instructions.len() as u64 + 1).map_err(at(block.node))?;
            next = successor(frame, &block.terminator);
        }
        Ok(())
    }

    /// Says whether the instruction's check holds.
    #[inline]
    fn execute(
        &mut self,
        frame: &mut Frame<'_>,
        id: InstrId,
        op: &Op,
        observer: &mut Observer<'_, '_>,
    ) -> Outcome<bool> {
        match *op {
            Op::Begin(_) | Op::Test { .. } => {}
            Op::Load { result, place } => match frame.old {
                Some((loads, old)) if loads.contains(&id) => self.load_from(old, frame, result, place)?,
                _ => self.load(frame, result, place)?,
            },
            Op::Store { place, value, .. } => {
                if let Some(slot) = self.access(frame, place)? {
                    let size = self.assign(frame, slot, value)?;
                    self.confine(frame, place, slot.address, size)?;
                }
            }
            Op::Compute { result, operator, ref operands, fit } => {
                let computed = self.compute(frame, operator, operands, result);
                frame.temps[result.index()] = computed.value;
                return Ok(computed.fits || fit == Fit::Unchecked);
            }
            Op::Check { check, .. } => {
                let operands = check.operands();
                let values = [0, 1, 2].map(|index| frame.value(*operands.get(index).unwrap_or(&operands[0])));
                return Ok(eval::check_holds(check, &values[..operands.len()]));
            }
            Op::AddressOf { result, place } => {
                frame.temps[result.index()] = Value::Int(self.address_of(frame, place)?.into());
            }
            Op::Bound { result, array, upper } => {
                frame.temps[result.index()] = Value::Int(self.bound(frame, array, upper)?.into());
            }
            Op::Clock { result } => frame.temps[result.index()] = self.read_clock(frame, result),
            Op::Call(ref call) => self.call(frame, call, observer)?,
            Op::External(ref external) => self.external(frame, external)?,
            Op::Opaque if self.settings.missing_code_is_inert => {}
            Op::Opaque => return stop(FaultKind::NotUnderstood(self.model.qualified_name(frame.body.pou))),
        }
        Ok(true)
    }

    #[inline]
    fn load(&mut self, frame: &mut Frame<'_>, result: Temp, place: PlaceId) -> Outcome {
        let slot = self.access(frame, place)?;
        self.fetch(frame, result, slot)
    }

    #[cold]
    fn load_from(&mut self, old: &Contents, frame: &mut Frame<'_>, result: Temp, place: PlaceId) -> Outcome {
        let present = std::mem::replace(&mut self.memory.contents, old.clone());
        let outcome = self.load(frame, result, place);
        self.memory.contents = present;
        outcome
    }

    /// Sets a temporary to what a slot holds, or to zero for none.
    #[inline]
    pub(super) fn fetch(&mut self, frame: &mut Frame<'_>, result: Temp, slot: Option<Slot>) -> Outcome {
        let ty = frame.body.type_of(Operand::Temp(result));
        frame.temps[result.index()] = match (slot, self.model.repr(ty)) {
            (_, Repr::Aggregate) => {
                let copy = Slot::new(frame.activation.copies[&result], ty);
                slot.map_or(Ok(()), |slot| self.copy(slot, copy))?;
                Value::Int(copy.address.into())
            }
            (Some(slot), _) => self.read(slot),
            (None, _) => eval::zero(self.model, ty),
        };
        Ok(())
    }

    /// Says how many bytes of an elementary value it wrote.
    #[inline]
    pub(super) fn assign(&mut self, frame: &Frame<'_>, slot: Slot, value: Operand) -> Outcome<u64> {
        if self.model.repr(slot.ty) != Repr::Aggregate {
            return Ok(self.write(slot, frame.value(value)));
        }
        self.copy(Slot::new(frame.integer(value) as u64, frame.body.type_of(value)), slot).map(|()| 0)
    }

    #[inline]
    fn compute(&self, frame: &Frame<'_>, operator: Operator, operands: &[Operand], result: Temp) -> eval::Computed {
        let typed = |operand| (frame.body.type_of(operand), frame.value(operand));
        let compute =
            |operands: &[_]| eval::compute(self.model, operator, operands, frame.body.temps[result.index()].0);
        match *operands {
            [a] => compute(&[typed(a)]),
            [a, b] => compute(&[typed(a), typed(b)]),
            _ => compute(&operands.iter().copied().map(typed).collect::<Vec<_>>()),
        }
    }

    fn bound(&mut self, frame: &Frame<'_>, array: PlaceId, upper: bool) -> Outcome<i64> {
        let Some(slot) = self.locate(frame, array)? else { return Ok(0) };
        match self.model.ty(slot.ty) {
            Type::Array { bounds: Some(bounds), .. } => Ok(if upper { bounds.high } else { bounds.low }),
            _ => self.missing_place(frame, array, slot.ty).map(|()| 0),
        }
    }

    fn read_clock(&self, frame: &Frame<'_>, result: Temp) -> Value {
        let ty = frame.body.type_of(Operand::Temp(result));
        let tick = if let Type::Time(kind) = self.model.ty(ty) { kind.nanoseconds_per_tick() } else { 1 };
        eval::convert(self.model, ty, &Value::Int(self.clock / tick), ty).value
    }

    fn external(&mut self, frame: &mut Frame<'_>, external: &External) -> Outcome {
        match (external.name.as_str(), &external.inputs[..], &external.results[..]) {
            // The size in our own layout.
            ("__SIZEOF", &[size, ..], &[result]) => {
                frame.temps[result.index()] = frame.value(size).clone();
                return Ok(());
            }
            // An open wire carries no power, nothing is defined for `{IF}`, and `__TRY` catches nothing.
            ("__UNKNOWN" | "__DEFINED" | "__EXCEPTION", ..) => {}
            _ => self.missing(&external.name)?,
        }
        external.results.iter().try_for_each(|&result| self.fetch(frame, result, None))
    }

    /// Records a failed check, and stops the run if that kind does.
    #[cold]
    fn fail(&mut self, frame: &Frame<'_>, instruction: InstrId, op: &Op) -> Outcome {
        let stops = match op {
            Op::Check { stops: true, .. } => true,
            Op::Check { check: Check::Subrange { .. }, .. } | Op::Compute { fit: Fit::Overflow, .. } => {
                self.overflow == OverflowMode::Fault
            }
            _ => false,
        };
        let pou = frame.body.pou;
        let values = || op.operands().iter().map(|&operand| frame.value(operand).clone()).collect();
        if !self.failures.iter().any(|known| (known.pou, known.instruction) == (pou, instruction)) {
            self.failures.push(Failure { pou, instruction, values: values() });
        }
        match op.check_kind() {
            Some(kind) if stops => stop(FaultKind::Check(kind, Failure { pou, instruction, values: values() })),
            _ => Ok(()),
        }
    }
}

#[inline]
fn successor(frame: &Frame<'_>, terminator: &Terminator) -> Option<BlockId> {
    match terminator {
        Terminator::Jump(target) => Some(*target),
        Terminator::Branch { condition, on_true, on_false } => {
            Some(if frame.integer(*condition) != 0 { *on_true } else { *on_false })
        }
        Terminator::Switch { value, arms, otherwise } => {
            let value = frame.integer(*value);
            Some(arms.iter().find(|arm| (arm.low..=arm.high).contains(&value)).map_or(*otherwise, |arm| arm.target))
        }
        Terminator::Return => None,
    }
}
