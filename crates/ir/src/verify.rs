//! Checks that a body keeps the promises that the analyses rely on. Tests run it on everything they lower.

use scanproof_model::{Model, Repr, SectionKind, Type, TypeId};

use crate::{
    BlockId, Body, Call, Check, Dominators, InstrId, MathFunction, Op, Operand, Operator, Place, Projection, Root,
    StringFunction, Terminator, print,
};

/// The first broken promise, with the instruction that breaks it.
pub fn verify(model: &dyn Model, body: &Body) -> Result<(), String> {
    check_layout(body)?;
    let verifier = Verifier { model, body, dominators: Dominators::new(body) };
    for block in body.block_ids() {
        for (id, _) in body.instructions_of(block) {
            let explain = |fault| format!("{fault} in `{}`", print::instruction(model, body, id));
            verifier.instruction(block, id).map_err(explain)?;
        }
        let explain = |fault| format!("{fault} in `{}`", print::terminator(model, body, block));
        verifier.terminator(block).map_err(explain)?;
    }
    Ok(())
}

type Kept = Result<(), &'static str>;

fn require(holds: bool, fault: &'static str) -> Kept {
    if holds { Ok(()) } else { Err(fault) }
}

fn check_layout(body: &Body) -> Kept {
    let mut next = 0;
    for block in &body.blocks {
        require(block.instructions.start == next, "blocks do not follow each other")?;
        next = block.instructions.end;
        let is_valid = |target: &BlockId| *target != BlockId::ENTRY && target.index() < body.blocks.len();
        require(block.terminator.successors().iter().all(is_valid), "a jump leads to the entry or to no block")?;
    }
    require(!body.blocks.is_empty() && next as usize == body.instructions.len(), "instructions lie outside all blocks")
}

struct Verifier<'a> {
    model: &'a dyn Model,
    body: &'a Body,
    dominators: Dominators,
}

impl Verifier<'_> {
    fn repr(&self, operand: Operand) -> Repr {
        self.model.repr(self.body.type_of(operand))
    }

    fn available(&self, operand: Operand, block: BlockId, before: u32) -> Kept {
        match operand {
            Operand::Const(id) => require(self.holds(id), "a constant lies outside its type"),
            Operand::Temp(temp) => {
                let definition = self.body.definition(temp);
                let home = self.body.block_of(definition);
                let comes_first = if home == block {
                    definition.0 < before
                } else {
                    !self.dominators.is_reached(block) || self.dominators.dominates(home, block)
                };
                require(comes_first, "a temporary may be read before it is assigned")
            }
        }
    }

    fn holds(&self, constant: crate::ConstId) -> bool {
        use scanproof_model::Value;
        match (self.body.constant(constant), self.repr(Operand::Const(constant))) {
            (Value::Int(value), Repr::Int(format)) => format.contains(*value),
            (Value::Int(value), Repr::Address) => u64::try_from(*value).is_ok(),
            (Value::Real(value), Repr::Real(format)) => value.is_nan() || format.round(*value) == *value,
            (Value::Bool(_), Repr::Bool) | (Value::String(_), Repr::String) => true,
            _ => false,
        }
    }

    fn terminator(&self, block: BlockId) -> Kept {
        let terminator = &self.body.block(block).terminator;
        let Some(operand) = terminator.operand() else { return Ok(()) };
        self.available(operand, block, self.body.block(block).instructions.end)?;
        match terminator {
            Terminator::Branch { .. } => require(self.repr(operand) == Repr::Bool, "a condition is no BOOL"),
            _ => require(is_integer(self.repr(operand)), "a switch is not on an integer"),
        }
    }

    fn instruction(&self, block: BlockId, id: InstrId) -> Kept {
        let (body, op) = (self.body, &self.body.instruction(id).op);
        let in_places = op.places().into_iter().flat_map(|place| body.place(place).operands());
        op.operands().into_iter().chain(in_places).try_for_each(|operand| self.available(operand, block, id.0))?;
        op.places().into_iter().try_for_each(|place| self.place(body.place(place)))?;
        require(op.results().iter().all(|&temp| body.definition(temp) == id), "a temporary names another definition")?;
        match op {
            Op::Load { result, place } => {
                require(body.type_of(Operand::Temp(*result)) == body.place(*place).ty, "a load changes the type")
            }
            Op::Store { place, value, .. } => self.fits(*value, body.place(*place).ty),
            Op::Compute { result, operator, operands, .. } => {
                let reprs: Vec<_> = operands.iter().map(|&operand| self.repr(operand)).collect();
                require(
                    accepts(*operator, &reprs, self.repr(Operand::Temp(*result))),
                    "an operator has the wrong types",
                )
            }
            Op::Check { check, .. } => self.check(*check),
            Op::Test { condition, .. } => require(self.repr(*condition) == Repr::Bool, "a condition is no BOOL"),
            Op::Call(call) => self.call(call),
            _ => Ok(()),
        }
    }

    fn fits(&self, value: Operand, ty: TypeId) -> Kept {
        let repr = self.model.repr(ty);
        require(repr == Repr::Unknown || repr == self.repr(value), "a value lacks the representation of its target")
    }

    fn check(&self, check: Check) -> Kept {
        let reprs: Vec<_> = check.operands().iter().map(|&operand| self.repr(operand)).collect();
        let integers = reprs.iter().all(|&repr| is_integer(repr));
        let valid = match check {
            Check::Divisor(_) | Check::Argument { .. } => integers || reprs.iter().all(|&repr| is_real(repr)),
            Check::Index { .. } | Check::Subrange { .. } => integers,
            Check::NotNull(_) => reprs == [Repr::Address],
        };
        require(valid, "a check has the wrong types")
    }

    fn call(&self, call: &Call) -> Kept {
        let section = |parameter| self.model.variable(parameter).section;
        let has_instance = self.model.pou(call.callee).this_type != TypeId::UNKNOWN;
        require(call.receiver.is_some() == has_instance, "a call has a receiver too many or too few")?;
        require(
            call.in_outs.iter().all(|&(id, _)| section(id) == SectionKind::InOut),
            "a place is bound to no in-out",
        )?;
        require(call.outputs.iter().all(|&(id, _)| section(id) == SectionKind::Output), "a result is of no output")?;
        call.inputs.iter().try_for_each(|&(id, value)| self.fits(value, self.model.variable(id).ty))
    }

    fn place(&self, place: &Place) -> Kept {
        let mut ty = match &place.root {
            Root::Variable(id) => self.model.variable(*id).ty,
            Root::Local(id) => self.body.locals[id.index()].ty,
            Root::This => self.model.pou(self.body.pou).this_type,
            Root::Deref { address, ty } => {
                require(self.repr(*address) == Repr::Address, "no address is followed").map(|()| *ty)?
            }
            Root::Direct(address) => address.natural_type(),
            Root::Missing(_) => TypeId::UNKNOWN,
        };
        for projection in &place.projections {
            ty = match (projection, self.model.ty(ty), self.model.repr(ty)) {
                (Projection::Field(field), ..) if self.model.fields(ty).contains(field) => {
                    self.model.variable(*field).ty
                }
                (Projection::Index(index), Type::Array { element, .. }, _) if is_integer(self.repr(*index)) => *element,
                (&Projection::Bits { index, width }, _, Repr::Int(format))
                    if (u32::from(index) + 1) * u32::from(width) <= u32::from(format.bits) =>
                {
                    TypeId::of_bits(width)
                }
                (Projection::Missing(_), ..) => TypeId::UNKNOWN,
                _ => return Err("a projection does not suit its base"),
            };
        }
        require(ty == place.ty, "a place states the wrong type")
    }
}

fn is_integer(repr: Repr) -> bool {
    matches!(repr, Repr::Int(_) | Repr::Address)
}

fn is_real(repr: Repr) -> bool {
    matches!(repr, Repr::Real(_))
}

fn same_family(a: Repr, b: Repr) -> bool {
    (is_integer(a) && is_integer(b)) || (is_real(a) && is_real(b)) || (a == b && matches!(a, Repr::Bool | Repr::String))
}

fn accepts(operator: Operator, operands: &[Repr], result: Repr) -> bool {
    let uniform = |count| operands.len() == count && operands.iter().all(|&operand| same_family(operand, result));
    let number = is_integer(result) || is_real(result);
    match operator {
        Operator::Add | Operator::Sub | Operator::Mul | Operator::Div | Operator::Min | Operator::Max => {
            number && uniform(2)
        }
        Operator::Neg | Operator::Abs => number && uniform(1),
        Operator::Limit => number && uniform(3),
        Operator::Mod | Operator::ShiftLeft | Operator::ShiftRight | Operator::RotateLeft | Operator::RotateRight => {
            is_integer(result) && uniform(2)
        }
        Operator::And | Operator::Or | Operator::Xor => (is_integer(result) || result == Repr::Bool) && uniform(2),
        Operator::Not => (is_integer(result) || result == Repr::Bool) && uniform(1),
        Operator::Power | Operator::Math(MathFunction::Atan2) => is_real(result) && uniform(2),
        Operator::Math(_) => is_real(result) && uniform(1),
        Operator::Compare(_) => result == Repr::Bool && matches!(*operands, [a, b] if same_family(a, b)),
        Operator::Select => operands.split_first().is_some_and(|(&selector, choices)| {
            (is_integer(selector) || selector == Repr::Bool)
                && !choices.is_empty()
                && choices.iter().all(|&choice| same_family(choice, result))
        }),
        Operator::Convert => match (operands, result) {
            (_, Repr::Unknown) => false,
            ([Repr::Unknown], _) => true,
            ([Repr::Aggregate], _) | (_, Repr::Aggregate) => false,
            (&[from], _) => !(is_real(from) && is_integer(result)),
            _ => false,
        },
        Operator::Round(_) => matches!(operands, [Repr::Real(_)]) && is_integer(result),
        Operator::String(function) => {
            let counts = matches!(function, StringFunction::Len | StringFunction::Find);
            operands.first() == Some(&Repr::String)
                && operands.iter().all(|&operand| operand == Repr::String || is_integer(operand))
                && if counts { is_integer(result) } else { result == Repr::String }
        }
    }
}
