//! What arrives at an input: power through contacts, and values through connectors.

use rustc_hash::FxHashSet;
use scanproof_base::diagram::{Edge, ElementId, ElementKind, FragmentId, Input, Modifier, Source};
use scanproof_syntax::ast::{DrawnStmt, DrawnTest, Expr};

use super::Network;
use super::callee::takes_place;
use super::plan::EdgeSite;
use super::typing::untyped_literal;
use super::wiring::{Port, conducts, data_inputs, is_box};
use crate::code::{as_bool, boolean};

#[derive(Clone)]
pub(super) struct Signal {
    pub value: Expr,
    pub cause: Driver,
}

/// What decides a signal, and so whether it is worth a finding if it never changes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Driver {
    /// The rail, a variable or the output of a block.
    Plain,
    /// A literal or a CONSTANT stands in the rung on purpose.
    Switch,
    /// The last contact of a series.
    Contact(ElementId),
    /// Parallel branches, by the contact that ends the last of them.
    Branches(ElementId),
    Operator(ElementId),
}

impl Signal {
    pub fn plain(value: Expr) -> Self {
        Self { value, cause: Driver::Plain }
    }
}

impl Network<'_> {
    pub(super) fn first_input(&mut self, id: ElementId) -> Option<Signal> {
        self.input(id, 0)
    }

    /// The value at one input of the running element, `None` if nothing is wired to it.
    pub(super) fn input(&mut self, id: ElementId, index: usize) -> Option<Signal> {
        let input = data_inputs(self.sheet.element(id)).get(index)?;
        for (feeder, _) in super::ports(input) {
            self.conduct(feeder, id);
        }
        let signal = self.join(id, input)?;
        if !input.modifier.negated && input.modifier.edge.is_none() {
            return Some(signal);
        }
        let value = self.test_contacts(id, signal);
        Some(Signal::plain(self.modify(value, input.modifier, id, EdgeSite::Input(index))))
    }

    /// Brings the power behind `last` up to date for `reader`.
    pub(super) fn conduct(&mut self, last: ElementId, reader: ElementId) {
        if !self.is_stale(last) || self.readings > self.plan.reading_budget() {
            return;
        }
        let mut stack = vec![(last, 0)];
        let mut open = FxHashSet::from_iter([last]);
        while let Some((id, next)) = stack.pop() {
            let Some(&(feeder, _)) = self.plan.wiring.feeders(id).get(next) else {
                let signal = self.pass(id, reader);
                self.power[id.index()] = Some((self.freshness.epoch(), signal));
                self.readings += 1;
                open.remove(&id);
                continue;
            };
            stack.push((id, next + 1));
            if !self.is_stale(feeder) {
                continue;
            }
            if open.insert(feeder) {
                stack.push((feeder, 0));
            } else if self.looped.insert(self.plan.wiring.rung(id)) {
                self.invalid(feeder, "this element is wired back to its own input".to_owned());
            }
        }
    }

    fn is_stale(&self, id: ElementId) -> bool {
        let is_fresh = |(epoch, _): &(u32, Signal)| *epoch == self.freshness.epoch();
        conducts(self.sheet.kind(id)) && !self.power[id.index()].as_ref().is_some_and(is_fresh)
    }

    /// The output of an element that conducts, once its feeders are up to date.
    fn pass(&mut self, id: ElementId, reader: ElementId) -> Signal {
        let (at, element) = (self.sheet.at(id), self.sheet.element(id));
        let arriving = match (&element.kind, element.inputs.first()) {
            (ElementKind::Continuation { .. }, _) => self.plan.wiring.feeders(id).first().map(|&port| self.read(port)),
            (_, Some(input)) => self.join(id, input).map(|signal| match input.modifier.negated {
                true => Signal { value: self.code.hold(at, at.not(signal.value)), ..signal },
                false => signal,
            }),
            (_, None) => None,
        };
        let arriving = arriving.unwrap_or_else(|| Signal::plain(at.unknown()));
        match element.kind {
            ElementKind::Contact { variable, modifier } => self.contact(id, variable, modifier, arriving, reader),
            ElementKind::Coil { .. } => Signal { value: self.code.hold(at, boolean(arriving.value)), ..arriving },
            _ => arriving,
        }
    }

    fn contact(
        &mut self,
        id: ElementId,
        variable: FragmentId,
        how: Modifier,
        power: Signal,
        reader: ElementId,
    ) -> Signal {
        let at = self.sheet.at(id);
        let operand = boolean(self.operand(id, variable));
        let is_switch = power.cause == Driver::Switch || self.context.is_constant(&operand);
        let mut site = EdgeSite::Itself;
        if how.edge.is_some() && self.sheet.semantics.rereads_contacts_per_coil {
            self.freshness.read_privately();
            site = EdgeSite::For(reader);
        }
        let closed = self.modify(operand, how, id, site);
        if as_bool(&closed) == Some(true) {
            return Signal { value: self.code.hold(at, boolean(power.value)), ..power };
        }
        let power = boolean(power.value);
        let value = if [&power, &closed].into_iter().any(|it| as_bool(it) == Some(false)) {
            self.code.hold(at, power);
            self.code.hold(at, closed);
            at.bool(false)
        } else {
            self.code.hold(at, at.and(power, closed))
        };
        Signal { value, cause: if is_switch { Driver::Switch } else { Driver::Contact(id) } }
    }

    /// Wires that meet are ORed.
    fn join(&mut self, id: ElementId, input: &Input) -> Option<Signal> {
        let at = self.sheet.at(id);
        let mut read = |source: &Source| match *source {
            Source::Element { element, output } => self.read((element, output as usize)),
            Source::Missing(_) => Signal::plain(at.unknown()),
        };
        let branches: Vec<Signal> = match &input.sources[..] {
            [] => return None,
            [only] => return Some(read(only)),
            several => several.iter().map(read).collect(),
        };
        let bridged = branches.iter().any(|it| it.cause == Driver::Switch || as_bool(&it.value) == Some(true));
        let last_contact = branches.iter().rev().find_map(|branch| match branch.cause {
            Driver::Contact(contact) | Driver::Branches(contact) => Some(Driver::Branches(contact)),
            _ => None,
        });
        let cause = if bridged { Driver::Plain } else { last_contact.unwrap_or(Driver::Plain) };
        let value = self.code.hold(at, at.any(branches.into_iter().map(|branch| branch.value).collect()));
        Some(Signal { value, cause })
    }

    /// The value at an output, which for an element that conducts must be up to date.
    pub(super) fn read(&mut self, port @ (id, _): Port) -> Signal {
        let at = self.sheet.at(id);
        if let Some(signal) = self.results.get(&port) {
            self.freshness.read(&signal.value, &self.context);
            return signal.clone();
        }
        match *self.sheet.kind(id) {
            ElementKind::LeftRail => Signal::plain(at.bool(true)),
            ElementKind::InVariable { expression: variable, modifier }
            | ElementKind::InOutVariable { variable, output_modifier: modifier } => {
                self.variable(id, variable, modifier)
            }
            ref kind if is_box(kind) => Signal::plain(self.previous_output(port)),
            _ => match &self.power[id.index()] {
                Some((_, signal)) if !self.is_stale(id) => signal.clone(),
                _ => Signal::plain(at.unknown()),
            },
        }
    }

    fn operand(&mut self, id: ElementId, fragment: FragmentId) -> Expr {
        let operand = self.sheet.operand(fragment).cloned().unwrap_or_else(|| self.sheet.at(id).unknown());
        self.freshness.read(&operand, &self.context);
        operand
    }

    /// Variables stand inline where they can, so that literals take the type of their box and in-outs have a place.
    fn variable(&mut self, id: ElementId, fragment: FragmentId, modifier: Modifier) -> Signal {
        let operand = self.operand(id, fragment);
        let cause = if self.context.is_constant(&operand) { Driver::Switch } else { Driver::Plain };
        let once = modifier.edge.is_some() || (untyped_literal(&operand).is_none() && self.is_read_once(id));
        let mut value = self.modify(operand, modifier, id, EdgeSite::Itself);
        if once {
            value = self.code.hold(self.sheet.at(id), value);
            self.results.insert((id, 0), Signal { value: value.clone(), cause });
        }
        Signal { value, cause }
    }

    /// Whether all that a variable feeds get the value that it had when the first of them ran.
    fn is_read_once(&mut self, id: ElementId) -> bool {
        let consumers = self.plan.wiring.consumers(id);
        let wants_place = |&consumer: &ElementId| {
            let element = self.sheet.element(consumer);
            element.execution_order.is_some()
                || matches!(element.kind, ElementKind::Connector { .. })
                || takes_place(self.sheet, element)
        };
        consumers.len() > 1
            && !self.sheet.semantics.rereads_contacts_per_coil
            && matches!(self.sheet.kind(id), ElementKind::InVariable { .. })
            && !consumers.iter().any(wants_place)
    }

    /// Applies negation and edge detection.
    pub(super) fn modify(&mut self, value: Expr, modifier: Modifier, id: ElementId, site: EdgeSite) -> Expr {
        let at = self.sheet.at(id);
        let value = if modifier.negated { at.not(boolean(value)) } else { value };
        let Some(edge) = modifier.edge else { return value };
        let detector = self.sheet.state_name(id, site);
        if self.replaying {
            return at.field(&detector, "Q");
        }
        let now = self.code.hold(at, boolean(value));
        let memory = at.field(&detector, "M");
        // The memory starts FALSE, so what it holds decides whether the first cycle can see an edge.
        let (pulse, remembered) = match edge {
            Edge::Rising => (at.and(now.clone(), at.not(memory.clone())), now),
            Edge::Falling if self.sheet.semantics.falling_edge_fires_at_start => {
                (at.and(at.not(now.clone()), at.not(memory.clone())), at.not(now))
            }
            Edge::Falling => (at.and(at.not(now.clone()), memory.clone()), now),
        };
        let pulse = self.code.hold(at, pulse);
        self.code.push(at.keep(memory, remembered));
        if self.plan.deferred || matches!(site, EdgeSite::Output(_)) {
            self.code.push(at.keep(at.field(&detector, "Q"), pulse.clone()));
        }
        pulse
    }

    /// Marks the end of a rung or the result of an operator as a condition. Each is marked once, however much it feeds.
    pub(super) fn test(&mut self, id: ElementId, signal: Signal, kind: DrawnTest) -> Expr {
        let blamed = match signal.cause {
            Driver::Plain | Driver::Switch => return signal.value,
            Driver::Contact(element) | Driver::Operator(element) => element,
            Driver::Branches(_) => id,
        };
        let at = self.sheet.at(blamed);
        let value = self.code.hold(at, signal.value);
        if self.tested.insert(signal.cause) {
            self.code.push(at.drawn(DrawnStmt::Test { condition: value.clone(), kind }));
        }
        value
    }

    /// For an input that takes any value: it is a condition only if a rung ends there.
    pub(super) fn test_contacts(&mut self, id: ElementId, signal: Signal) -> Expr {
        match signal.cause {
            Driver::Operator(_) => signal.value,
            _ => self.test(id, signal, DrawnTest::Rung),
        }
    }

    /// The condition of a jump or an EN pin, as an expression that can be repeated.
    pub(super) fn decide(&mut self, id: ElementId, signal: Signal, kind: DrawnTest) -> Expr {
        let (at, cause) = (self.sheet.at(id), signal.cause);
        let condition = self.code.hold(at, boolean(signal.value));
        if cause == Driver::Switch && as_bool(&condition) == Some(false) {
            // Tells the rules that what it guards was switched off on purpose.
            self.code.push(at.drawn(DrawnStmt::Test { condition: condition.clone(), kind }));
        }
        self.test(id, Signal { value: condition, cause }, kind)
    }
}
