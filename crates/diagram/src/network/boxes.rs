//! Blocks, functions and execute boxes, with EN and ENO.

use scanproof_base::diagram::{ElementId, ElementKind, Input, Output};
use scanproof_syntax::ast::{Argument, AssignOp, Direction, DrawnStmt, DrawnTest, Expr, ExprKind, StmtKind};

use super::callee::{Callee, takes_address};
use super::plan::EdgeSite;
use super::power::{Driver, Signal};
use super::wiring::{Port, outputs};
use super::{Network, assign_op};
use crate::code::as_bool;

/// These take any number of inputs, so a spare pin means nothing.
const EXTENSIBLE: [&str; 13] = ["ADD", "MUL", "AND", "OR", "XOR", "MIN", "MAX", "CONCAT", "GT", "GE", "EQ", "LE", "LT"];

/// An input, and what is wired to it.
type Pin<'a> = (&'a Input, Option<Expr>);

fn is_unwired(inputs: &[Pin<'_>]) -> bool {
    !inputs.is_empty() && inputs.iter().all(|(_, value)| value.is_none())
}

impl Network<'_> {
    pub(super) fn run_box(&mut self, id: ElementId) {
        let (at, element) = (self.sheet.at(id), self.sheet.element(id));
        self.begin(id);
        let (callee, is_execute) = (Callee::of(&self.context, id), matches!(element.kind, ElementKind::Execute { .. }));
        let enable_pin = if is_execute { Some(0) } else { self.enable_pin(id, callee.as_ref()) };
        let enable = enable_pin.and_then(|pin| self.input(id, pin)).map(|signal| {
            let kind = if matches!(signal.cause, Driver::Operator(_)) { DrawnTest::Jump } else { DrawnTest::Rung };
            self.decide(id, signal, kind)
        });
        let enable = enable.unwrap_or_else(|| at.bool(true));
        // Contacts and edges in front of the other pins run whether or not the box does.
        let mut inputs = Vec::new();
        for (index, input) in element.inputs.iter().enumerate().filter(|(index, _)| Some(*index) != enable_pin) {
            let signal = self.input(id, index);
            inputs.push((input, signal.map(|signal| self.test_contacts(id, signal))));
        }

        let start = self.code.mark();
        let (values, succeeded) = match &element.kind {
            ElementKind::Execute { code, outputs } => {
                self.code.push(at.drawn(DrawnStmt::UserCode(self.sheet.code(*code))));
                self.freshness.wrote_anything();
                (vec![Signal::plain(enable.clone()); outputs.len()], enable.clone())
            }
            _ => match callee.filter(|it| it.is_instance || it.pou.is_some() || !is_unwired(&inputs)) {
                Some(callee) => self.call(id, callee, &inputs, &enable),
                None => (self.unfinished(id, inputs, &enable), enable.clone()),
            },
        };
        let statements = self.code.since(start);
        self.code.guarded(at, enable.clone(), statements);
        let has_en = enable_pin.is_some() || self.sheet.semantics.declared_en_guards_body;
        if has_en && element.inputs.iter().any(|it| (is_execute || it.pin.is("EN")) && !it.sources.is_empty()) {
            self.enabled.insert(id, succeeded);
        }
        for (index, (output, signal)) in outputs(&element.kind).iter().zip(values).enumerate() {
            self.publish((id, index), output, signal);
        }
    }

    /// The pin that decides whether the box runs. An EN that the callee declares is an input like any other.
    fn enable_pin(&self, id: ElementId, callee: Option<&Callee>) -> Option<usize> {
        let element = self.sheet.element(id);
        let is_declared = callee.is_some_and(|callee| match callee.pou {
            Some(_) => callee.parameter(self.context.model, &"EN".into()).is_some(),
            None => callee.is_instance && !outputs(&element.kind).iter().any(|output| output.pin.is("ENO")),
        });
        let count = element.inputs.iter().filter(|input| input.pin.is("EN")).count();
        element.inputs.iter().position(|input| input.pin.is("EN")).filter(|_| !is_declared || count > 1)
    }

    /// A box that cannot be called reads its inputs, and may yield anything.
    fn unfinished(&mut self, id: ElementId, inputs: Vec<Pin<'_>>, enable: &Expr) -> Vec<Signal> {
        let at = self.sheet.at(id);
        for value in inputs.into_iter().filter_map(|(_, value)| value) {
            self.code.hold(at, value);
        }
        let value = |pin: &Output| if pin.pin.is("ENO") { enable.clone() } else { at.unknown() };
        outputs(self.sheet.kind(id)).iter().map(|pin| Signal::plain(value(pin))).collect()
    }

    /// Writes the call, and gives the value at each output and that of ENO.
    fn call(&mut self, id: ElementId, callee: Callee, inputs: &[Pin<'_>], enable: &Expr) -> (Vec<Signal>, Expr) {
        let (at, model, pins) = (self.sheet.at(id), self.context.model, outputs(self.sheet.kind(id)));
        self.note_writes(&callee, inputs);
        let mut arguments = self.arguments(id, &callee, inputs);
        let mut receive = |network: &mut Self, pin: &str| {
            let wire = at.expr(ExprKind::Wire(network.code.new_wire()));
            let name = Some(at.ident(pin)).filter(|_| !pin.is_empty());
            arguments.push(Argument { name, direction: Direction::Out, value: Some(wire.clone()) });
            wire
        };
        let can_fail = pins.iter().any(|pin| pin.pin.is("ENO")) && self.can_fail(&callee);
        let succeeded = if can_fail { receive(self, "ENO") } else { enable.clone() };
        let result_pin = callee.result_pin(model, pins);
        let result = result_pin.map(|_| self.code.new_wire());
        let mut values = Vec::new();
        for (index, pin) in pins.iter().enumerate() {
            let passed = inputs.iter().find(|(input, _)| pin.in_out && input.pin.is(&pin.pin));
            values.push(match (passed, result.filter(|_| result_pin == Some(index))) {
                _ if pin.pin.is("ENO") => Signal::plain(succeeded.clone()),
                (Some((_, value)), _) => Signal::plain(value.clone().unwrap_or_else(|| at.unknown())),
                (_, Some(wire)) => {
                    let is_condition = callee.operator().is_some() && as_bool(enable) == Some(true);
                    let cause = if is_condition { Driver::Operator(id) } else { Driver::Plain };
                    Signal { value: at.expr(ExprKind::Wire(wire)), cause }
                }
                _ if callee.is_instance => Signal::plain(self.instance_output(&callee, (id, index))),
                _ if callee.pou.is_some() && callee.parameter(model, &pin.pin).is_none() => Signal::plain(at.unknown()),
                _ => Signal::plain(receive(self, pin.pin.as_str())),
            });
        }

        let value = at.drawn_call(callee.expr, arguments);
        self.code.push(match result {
            Some(wire) => at.drawn(DrawnStmt::Drive { wire, value }),
            None => at.stmt(StmtKind::Expr(value)),
        });
        (values, succeeded)
    }

    fn arguments(&mut self, id: ElementId, callee: &Callee, inputs: &[Pin<'_>]) -> Vec<Argument> {
        let at = self.sheet.at(id);
        let operator = callee.operator();
        let drops_spare_pins = operator.as_ref().is_some_and(|name| EXTENSIBLE.contains(&name.as_str()))
            && inputs.iter().filter(|(_, value)| value.is_some()).count() >= 2;
        let mut values: Vec<Option<Expr>> = inputs.iter().map(|(_, value)| value.clone()).collect();
        self.typing.type_literals(id, &mut values);
        let passes_values = callee.pou.is_none() && !takes_address(self.sheet, &callee.expr);
        let mut arguments = Vec::new();
        for ((input, _), value) in inputs.iter().zip(values) {
            let value = match value {
                None if drops_spare_pins => continue,
                None if operator.is_some() => Some(at.unknown()),
                // A pin that sets or resets a parameter keeps state in a way that no tool chain documents.
                Some(_) if input.modifier.storage.is_some() => Some(at.unknown()),
                // Lowering takes each variable that is given to an unknown block for an in-out.
                Some(value) if passes_values && !input.in_out => Some(self.code.hold(at, value)),
                value => value,
            };
            let name = (!input.pin.as_str().is_empty() && !drops_spare_pins).then(|| at.ident(input.pin.clone()));
            arguments.push(Argument { name, direction: Direction::In, value });
        }
        arguments
    }

    /// Whether ENO can be FALSE though EN is TRUE.
    fn can_fail(&self, callee: &Callee) -> bool {
        let semantics = self.sheet.semantics;
        match (callee.pou, callee.operator()) {
            (Some(pou), _) => self.context.model.pou_member(pou, &"ENO".into()).is_some(),
            (None, Some(name)) if name.as_str() == "DIV" => semantics.survives_some_zero_divisors,
            (None, Some(name)) if name.as_str() == "MUX" => !semantics.mux_clamps_selector,
            (None, _) => false,
        }
    }

    fn note_writes(&mut self, callee: &Callee, inputs: &[Pin<'_>]) {
        if !callee.is_contained(self.context.model) || inputs.iter().any(|(input, _)| input.in_out) {
            self.freshness.wrote_anything();
        } else if callee.is_instance {
            self.freshness.wrote(&callee.expr, &self.context);
        }
    }

    fn instance_output(&self, callee: &Callee, (id, index): Port) -> Expr {
        let (model, pins) = (self.context.model, outputs(self.sheet.kind(id)));
        let declared = callee.output(model, pins, index).map(|output| &model.variable(output).name);
        match declared.unwrap_or(&pins[index].pin) {
            name if name.as_str().is_empty() => self.sheet.at(id).unknown(),
            name => self.sheet.at(id).member(callee.expr.clone(), name.clone()),
        }
    }

    /// Offers an output to what it feeds, and assigns the variable written at the pin.
    fn publish(&mut self, port @ (id, index): Port, output: &Output, mut signal: Signal) {
        let at = self.sheet.at(id);
        if let Some(kept) = self.feedback_variable(port) {
            self.code.push(at.keep(kept, signal.value.clone()));
        }
        signal.value = self.modify(signal.value, output.modifier, id, EdgeSite::Output(index));
        if let Some(target) = output.target.and_then(|target| self.sheet.operand(target)) {
            let guard = self.output_guard(id, self.sheet.kind(id), index);
            self.assign(at, target, signal.value.clone(), assign_op(output.modifier.storage, AssignOp::Value), guard);
        }
        self.results.insert(port, signal);
    }

    /// The condition under which a variable on an output is assigned.
    pub(super) fn output_guard(&self, id: ElementId, kind: &ElementKind, index: usize) -> Option<Expr> {
        let is_eno = matches!(kind, ElementKind::Execute { .. }) || outputs(kind).get(index)?.pin.is("ENO");
        self.enabled.get(&id).filter(|_| !is_eno || self.sheet.semantics.guards_assignment_from_eno).cloned()
    }

    /// An output of a box that has not yet run in this cycle.
    pub(super) fn previous_output(&mut self, port @ (id, index): Port) -> Expr {
        let at = self.sheet.at(id);
        let Some(pin) = outputs(self.sheet.kind(id)).get(index) else { return at.unknown() };
        if pin.modifier.edge.is_some() {
            return at.field(&self.sheet.state_name(id, EdgeSite::Output(index)), "Q");
        }
        let value = match Callee::of(&self.context, id) {
            _ if pin.in_out => None,
            Some(callee) if callee.is_instance && !pin.pin.is("ENO") => Some(self.instance_output(&callee, port)),
            _ => self.feedback_variable(port),
        };
        let value = value.unwrap_or_else(|| at.unknown());
        self.freshness.read(&value, &self.context);
        self.modify(value, pin.modifier, id, EdgeSite::Output(index))
    }

    /// Where an output is kept for the next cycle, if it has to be and its type allows.
    fn feedback_variable(&mut self, port: Port) -> Option<Expr> {
        let name = self.plan.feedback_name(*self.plan.feedback.get(&port)?);
        let (at, model) = (self.sheet.at(port.0), self.context.model);
        let field = at.field(&name, &format!("OF_{}", model.type_name(self.typing.of_output(port)?)));
        self.context.symbol(&field).map(|_| field)
    }
}
