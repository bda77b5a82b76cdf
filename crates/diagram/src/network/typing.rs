//! The types of wires between generic operators, from what else the wires touch.
//!
//! Lowering types a wire by the value that drives it. That fails in two cases: an operator fed by literals alone,
//! and an output that is read before it is driven.

use rustc_hash::FxHashMap;
use scanproof_base::diagram::{ElementId, ElementKind};
use scanproof_model::{Type, TypeId};
use scanproof_syntax::ast::{Expr, ExprKind, Literal, UnaryOp};

use super::callee::Callee;
use super::wiring::{Port, Wiring, data_inputs, outputs, ports};
use crate::context::Context;
use crate::resolver::Generic;

/// What a pin says of the type of its wire.
enum Clue {
    Type(TypeId),
    /// It is that of this element's generic pins.
    Shared(ElementId),
}

pub(super) struct Typing<'a> {
    context: Context<'a>,
    wiring: &'a Wiring,
    known: FxHashMap<ElementId, Option<TypeId>>,
}

impl<'a> Typing<'a> {
    pub fn new(context: Context<'a>, wiring: &'a Wiring) -> Self {
        Self { context, wiring, known: FxHashMap::default() }
    }

    pub fn of_output(&mut self, port: Port) -> Option<TypeId> {
        match self.output_clue(port) {
            Some(Clue::Type(ty)) => Some(ty),
            Some(Clue::Shared(id)) => self.shared_type(id),
            None => None,
        }
    }

    /// If nothing but untyped literals decides an operator's type, gives them the type that its result is used as.
    pub fn type_literals(&mut self, id: ElementId, arguments: &mut [Option<Expr>]) {
        if !arguments.iter().flatten().any(|argument| untyped_literal(argument).is_some()) {
            return;
        }
        let Some(generic) = self.generic(id).filter(|&generic| generic != Generic::Comparison) else { return };
        let shared = arguments.iter_mut().enumerate().filter(|(position, _)| generic.shares(*position));
        let shared: Vec<&mut Expr> = shared.filter_map(|(_, argument)| argument.as_mut()).collect();
        let Some(literals) = shared.iter().map(|it| untyped_literal(it)).collect::<Option<Vec<_>>>() else { return };
        let Some(ty) = self.shared_type(id) else { return };
        let model = self.context.model;
        let fits = |literal: &Number| match (model.ty(ty), literal) {
            (Type::Real(_), _) => true,
            (Type::Int(int) | Type::Bits(int), Number::Whole(value)) => int.contains(*value),
            (Type::Bool, Number::Whole(value)) => matches!(value, 0 | 1),
            _ => false,
        };
        if literals.iter().all(fits) {
            for literal in shared {
                let type_name = Box::new(model.type_name(ty).as_str().into());
                literal.kind = ExprKind::Typed { type_name, value: Box::new(literal.clone()) };
            }
        }
    }

    fn generic(&self, id: ElementId) -> Option<Generic> {
        match self.context.sheet.kind(id) {
            ElementKind::Connector { .. } | ElementKind::Continuation { .. } => Some(Generic::All),
            _ => Callee::of(&self.context, id)?.signature(self.context.sheet)?.generic,
        }
    }

    /// Searches all the operators that share a type with `start`, and settles them together.
    fn shared_type(&mut self, start: ElementId) -> Option<TypeId> {
        if let Some(known) = self.known.get(&start) {
            return *known;
        }
        let (mut group, mut found, mut next) = (vec![start], None, 0);
        self.known.insert(start, None);
        while let Some(&id) = group.get(next) {
            next += 1;
            for clue in self.clues(id) {
                match clue {
                    Clue::Type(ty) => found = found.or(Some(ty)),
                    Clue::Shared(other) if self.known.contains_key(&other) => {}
                    Clue::Shared(other) => {
                        self.known.insert(other, None);
                        group.push(other);
                    }
                }
            }
        }
        self.known.extend(group.into_iter().map(|id| (id, found)));
        found
    }

    fn clues(&self, id: ElementId) -> Vec<Clue> {
        let (sheet, generic) = (self.context.sheet, self.generic(id));
        let pins = outputs(sheet.kind(id));
        let is_result = |index: usize| !pins.get(index).is_some_and(|pin| pin.pin.is("ENO"));
        let mut clues = Vec::new();
        if generic != Some(Generic::Comparison) {
            let targets = pins.iter().filter(|pin| !pin.pin.is("ENO")).filter_map(|pin| sheet.operand(pin.target?));
            clues.extend(targets.filter_map(|target| self.context.type_of(target)).map(Clue::Type));
            for &consumer in self.wiring.consumers(id) {
                if let ElementKind::Continuation { .. } = sheet.kind(consumer) {
                    clues.push(Clue::Shared(consumer));
                }
                let inputs = data_inputs(sheet.element(consumer)).iter().enumerate();
                let fed = inputs.filter(|(_, input)| ports(input).any(|(it, index)| it == id && is_result(index)));
                clues.extend(fed.filter_map(|(index, _)| self.input_clue(consumer, index)));
            }
        }
        let feeders: Vec<Port> = match sheet.kind(id) {
            ElementKind::Block { .. } => {
                let inputs = sheet.element(id).inputs.iter().filter(|input| !input.pin.is("EN")).enumerate();
                let shared = inputs.filter(|(position, _)| generic.is_some_and(|it| it.shares(*position)));
                shared.flat_map(|(_, input)| ports(input)).collect()
            }
            _ => self.wiring.feeders(id).to_vec(),
        };
        clues.extend(feeders.into_iter().filter_map(|port| self.output_clue(port)));
        clues
    }

    fn output_clue(&self, (id, index): Port) -> Option<Clue> {
        let (sheet, model) = (self.context.sheet, self.context.model);
        let ty = match sheet.kind(id) {
            ElementKind::InVariable { expression: variable, .. } | ElementKind::InOutVariable { variable, .. } => {
                self.context.type_of(sheet.operand(*variable)?)?
            }
            ElementKind::Connector { .. } | ElementKind::Continuation { .. } => return Some(Clue::Shared(id)),
            ElementKind::Block { outputs, .. } if !outputs.get(index)?.pin.is("ENO") => {
                let callee = Callee::of(&self.context, id)?;
                match (self.generic(id), callee.signature(sheet)) {
                    (Some(Generic::Comparison), _) => TypeId::BOOL,
                    (Some(_), _) => return Some(Clue::Shared(id)),
                    (None, Some(signature)) => signature.result?,
                    (None, None) => model.variable(callee.output(model, outputs, index)?).ty,
                }
            }
            _ => TypeId::BOOL,
        };
        Some(Clue::Type(ty))
    }

    fn input_clue(&self, id: ElementId, index: usize) -> Option<Clue> {
        let (sheet, model) = (self.context.sheet, self.context.model);
        let inputs = &sheet.element(id).inputs;
        let ty = match sheet.kind(id) {
            ElementKind::OutVariable { variable, .. } | ElementKind::InOutVariable { variable, .. } => {
                self.context.type_of(sheet.operand(*variable)?)?
            }
            ElementKind::Connector { .. } => return Some(Clue::Shared(id)),
            ElementKind::Block { .. } if !inputs[index].pin.is("EN") => {
                let callee = Callee::of(&self.context, id)?;
                let position = inputs[..index].iter().filter(|input| !input.pin.is("EN")).count();
                match (self.generic(id), callee.signature(sheet)) {
                    (Some(generic), _) if generic.shares(position) => return Some(Clue::Shared(id)),
                    (_, Some(signature)) => signature.other_inputs?,
                    (_, None) => model.variable(callee.parameter(model, &inputs[index].pin)?).ty,
                }
            }
            _ => TypeId::BOOL,
        };
        Some(Clue::Type(ty))
    }
}

pub(super) enum Number {
    Whole(i128),
    Real,
}

pub(super) fn untyped_literal(expr: &Expr) -> Option<Number> {
    let (sign, magnitude) = match &expr.kind {
        ExprKind::Unary { op: UnaryOp::Minus, operand } => (-1, &operand.kind),
        kind => (1, kind),
    };
    match magnitude {
        ExprKind::Literal(Literal::Int { value, .. }) => Some(Number::Whole(sign * i128::from(*value))),
        ExprKind::Literal(Literal::Real(_)) => Some(Number::Real),
        _ => None,
    }
}
