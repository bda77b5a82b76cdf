//! The IL-like listing. `%3` is a temporary and `b2` a block.

use scanproof_model::Model;

use super::st::spell_place;
use crate::{
    BlockId, Body, Call, Check, Dispatch, External, Fit, InstrId, Op, Operand, Operator, PlaceId, Region, Rounding,
    StoreKind, Temp, Terminator,
};

/// Every block with its label, one instruction to a line.
pub fn body(model: &dyn Model, body: &Body) -> String {
    let listing = Listing { model, body };
    let mut text = String::new();
    for block in body.block_ids() {
        text.push_str(&format!("b{}:\n", block.0));
        let lines = body.instructions_of(block).map(|(_, instruction)| listing.op(&instruction.op));
        for line in lines.chain([terminator(model, body, block)]) {
            text.push_str(&format!("    {line}\n"));
        }
    }
    text
}

pub fn instruction(model: &dyn Model, body: &Body, instruction: InstrId) -> String {
    Listing { model, body }.op(&body.instruction(instruction).op)
}

pub fn terminator(model: &dyn Model, body: &Body, block: BlockId) -> String {
    let listing = Listing { model, body };
    match &body.block(block).terminator {
        Terminator::Jump(target) => format!("JMP b{}", target.0),
        Terminator::Branch { condition, on_true, on_false } => {
            format!("JMPC {}, b{} ELSE b{}", listing.operand(*condition), on_true.0, on_false.0)
        }
        Terminator::Switch { value, arms, otherwise } => {
            let arms = arms.iter().map(|arm| match arm.low == arm.high {
                true => format!(", {}: b{}", arm.low, arm.target.0),
                false => format!(", {}..{}: b{}", arm.low, arm.high, arm.target.0),
            });
            format!("CASE {}{} ELSE b{}", listing.operand(*value), arms.collect::<String>(), otherwise.0)
        }
        Terminator::Return => "RET".to_owned(),
    }
}

struct Listing<'a> {
    model: &'a dyn Model,
    body: &'a Body,
}

impl Listing<'_> {
    fn op(&self, op: &Op) -> String {
        match op {
            Op::Load { result, place } => format!("{} := LD {}", self.result(*result), self.place(*place)),
            Op::Store { place, value, kind } => {
                format!("ST {}, {}{}", self.place(*place), self.operand(*value), store_note(*kind))
            }
            Op::Compute { result, operator, operands, fit } => {
                let (result, operands) = (self.result(*result), self.operands(operands));
                format!("{result} := {} {operands}{}", mnemonic(*operator), fit_note(*fit))
            }
            Op::Check { check, stops } => {
                format!("CHECK {}{}", self.check(*check), if *stops { "" } else { " (* goes on *)" })
            }
            Op::AddressOf { result, place } => format!("{} := ADR {}", self.result(*result), self.place(*place)),
            Op::Bound { result, array, upper } => {
                let end = if *upper { "UPPER" } else { "LOWER" };
                format!("{} := {end}_BOUND {}", self.result(*result), self.place(*array))
            }
            Op::Clock { result } => format!("{} := CLOCK", self.result(*result)),
            Op::Call(call) => self.call(call),
            Op::External(external) => self.external(external),
            Op::Opaque => "OPAQUE".to_owned(),
            Op::Begin(Region::Step(name)) => format!("(* step {name} *)"),
            Op::Begin(Region::Statement) => "(* statement *)".to_owned(),
            Op::Begin(Region::CaseArm) => "(* case *)".to_owned(),
            Op::Begin(Region::CaseElse) => "(* case else *)".to_owned(),
            Op::Begin(Region::Network) => "(* network *)".to_owned(),
            Op::Begin(Region::Action) => "(* action *)".to_owned(),
            Op::Test { condition, deliberate, .. } => {
                format!("TEST {}{}", self.operand(*condition), if *deliberate { " (* deliberate *)" } else { "" })
            }
        }
    }

    fn check(&self, check: Check) -> String {
        let within =
            |value, low, high| format!("{} IN {}..{}", self.operand(value), self.operand(low), self.operand(high));
        match check {
            Check::Divisor(value) => format!("divisor {} <> 0", self.operand(value)),
            Check::NotNull(value) => format!("address {} <> 0", self.operand(value)),
            Check::Index { index, low, high, .. } => format!("index {}", within(index, low, high)),
            Check::Subrange { value, low, high } => format!("subrange {}", within(value, low, high)),
            Check::Argument { operator, value, low, high } => {
                format!("argument of {} {}", operator.name(), within(value, low, high))
            }
        }
    }

    fn call(&self, call: &Call) -> String {
        let name = |parameter| &self.model.variable(parameter).name;
        let inputs = call.inputs.iter().map(|&(input, value)| format!("{} := {}", name(input), self.operand(value)));
        let in_outs =
            call.in_outs.iter().map(|&(in_out, place)| format!("{} REF= {}", name(in_out), self.place(place)));
        let outputs = call.outputs.iter().map(|&(output, temp)| format!("{} => {}", name(output), self.result(temp)));
        format!(
            "CAL {}({}){}{}",
            self.model.qualified_name(call.callee),
            inputs.chain(in_outs).chain(outputs).collect::<Vec<_>>().join(", "),
            call.receiver.map_or_else(String::new, |place| format!(" ON {}", self.place(place))),
            if call.dispatch == Dispatch::Dynamic { " (* dynamic *)" } else { "" },
        )
    }

    fn external(&self, external: &External) -> String {
        let inputs = external.inputs.iter().map(|&value| self.operand(value));
        let places = external.places.iter().map(|&place| format!("REF= {}", self.place(place)));
        let results = external.results.iter().map(|&temp| format!("=> {}", self.result(temp)));
        format!("EXTERNAL {}({})", external.name, inputs.chain(places).chain(results).collect::<Vec<_>>().join(", "))
    }

    fn result(&self, temp: Temp) -> String {
        format!("%{} : {}", temp.0, self.model.type_name(self.body.type_of(Operand::Temp(temp))))
    }

    fn place(&self, place: PlaceId) -> String {
        spell_place(self.model, self.body, place, &|operand| self.operand(operand))
    }

    fn operand(&self, operand: Operand) -> String {
        match operand {
            Operand::Temp(temp) => format!("%{}", temp.0),
            Operand::Const(id) => crate::eval::display(self.model, self.body.type_of(operand), self.body.constant(id)),
        }
    }

    fn operands(&self, operands: &[Operand]) -> String {
        operands.iter().map(|&operand| self.operand(operand)).collect::<Vec<_>>().join(", ")
    }
}

fn mnemonic(operator: Operator) -> &'static str {
    match operator {
        Operator::Round(Rounding::TiesToEven) => "ROUND_EVEN",
        _ => operator.name(),
    }
}

fn fit_note(fit: Fit) -> &'static str {
    match fit {
        Fit::Unchecked => "",
        Fit::Overflow => " (* must fit *)",
        Fit::ImplicitNarrowing => " (* narrows implicitly *)",
        Fit::ExplicitNarrowing => " (* narrows *)",
    }
}

fn store_note(kind: StoreKind) -> &'static str {
    match kind {
        StoreKind::Assignment => "",
        StoreKind::Coil => " (* coil *)",
        StoreKind::SetReset => " (* set or reset *)",
        StoreKind::Argument => " (* argument *)",
        StoreKind::Output => " (* output *)",
        StoreKind::LoopControl => " (* loop *)",
        StoreKind::Implicit => " (* implicit *)",
    }
}
