//! What a box calls.

use scanproof_base::diagram::{Element, ElementId, ElementKind, Output};
use scanproof_base::{Name, NameKey};
use scanproof_model::{Model, Origin, PouId, PouKind, SectionKind, Symbol, Type, VarId};
use scanproof_syntax::ast::{Expr, ExprKind};

use crate::context::{Context, Sheet};
use crate::resolver::Signature;

pub(super) struct Callee {
    pub expr: Expr,
    /// `None` for an operator, a standard function, or something from a missing library.
    pub pou: Option<PouId>,
    /// A block or a program, whose outputs are read from it after the call.
    pub is_instance: bool,
}

impl Callee {
    /// `None` while the box lacks its type or its instance.
    pub fn of(context: &Context<'_>, id: ElementId) -> Option<Self> {
        let (sheet, model) = (context.sheet, context.model);
        let ElementKind::Block { type_name, instance, .. } = sheet.kind(id) else { return None };
        let type_name = sheet.operand(*type_name);
        if let Some(instance) = instance.and_then(|instance| sheet.operand(instance)) {
            return Some(Self::of_instance(context, instance, type_name));
        }
        let expr = type_name?.clone();
        let symbol = match &expr.kind {
            ExprKind::Name(name) => context.resolver.callee(name),
            _ => context.symbol(&expr),
        };
        match symbol {
            Some(Symbol::Pou(pou)) => match model.pou(pou).kind {
                PouKind::FunctionBlock => None,
                kind => Some(Self { expr, pou: Some(pou), is_instance: kind == PouKind::Program }),
            },
            Some(Symbol::Variable(_)) => Some(Self::of_instance(context, &expr, None)),
            _ => Some(Self { expr, pou: None, is_instance: false }),
        }
    }

    fn of_instance(context: &Context<'_>, instance: &Expr, type_name: Option<&Expr>) -> Self {
        let model = context.model;
        if let Some(Symbol::Pou(pou)) = context.symbol(instance) {
            return Self {
                expr: instance.clone(),
                pou: Some(pou),
                is_instance: model.pou(pou).kind == PouKind::Program,
            };
        }
        let block = context.type_of(instance).and_then(|ty| match model.ty(ty) {
            Type::Instance(pou) | Type::Interface(pou) => Some(*pou),
            _ => None,
        });
        // A method or an action is drawn as `Type.Member` on an instance.
        if let Some(Expr { node, kind: ExprKind::Member { member, .. } }) = type_name
            && let Some(Symbol::Pou(pou)) = block.and_then(|block| model.pou_member(block, &member.name))
        {
            let kind = ExprKind::Member { base: Box::new(instance.clone()), member: member.clone() };
            return Self { expr: Expr { node: *node, kind }, pou: Some(pou), is_instance: false };
        }
        Self { expr: instance.clone(), pou: block, is_instance: true }
    }

    /// The name of what may be an operator or a standard function.
    pub fn operator(&self) -> Option<NameKey> {
        match &self.expr.kind {
            ExprKind::Name(name) if self.pou.is_none() && !self.is_instance => Some(name.key()),
            _ => None,
        }
    }

    /// That of a standard function.
    pub fn signature(&self, sheet: Sheet<'_>) -> Option<Signature> {
        match &self.expr.kind {
            ExprKind::Name(name) if self.pou.is_none() && !self.is_instance => (sheet.signatures)(name),
            _ => None,
        }
    }

    /// Whether the call changes nothing but its instance and its arguments.
    pub fn is_contained(&self, model: &dyn Model) -> bool {
        self.pou.map_or(!self.is_instance, |pou| model.pou(pou).origin == Origin::Standard)
    }

    pub fn parameter(&self, model: &dyn Model, name: &Name) -> Option<VarId> {
        let pou = model.pou(self.pou?);
        let is_named = |&id: &VarId| model.variable(id).name.is(name) && Some(id) != pou.result;
        pou.parameters.iter().copied().find(is_named)
    }

    /// The output that is a function's result: the first that is nothing else.
    pub fn result_pin(&self, model: &dyn Model, outputs: &[Output]) -> Option<usize> {
        if self.is_instance || self.pou.is_some_and(|pou| model.pou(pou).result.is_none()) {
            return None;
        }
        outputs.iter().position(|it| !it.pin.is("ENO") && !it.in_out && self.parameter(model, &it.pin).is_none())
    }

    /// The declared output behind a pin. Vendors name pins freely, so a name that the callee lacks goes by position.
    pub fn output(&self, model: &dyn Model, outputs: &[Output], index: usize) -> Option<VarId> {
        let pou = self.pou?;
        if self.result_pin(model, outputs) == Some(index) {
            return model.pou(pou).result;
        }
        self.parameter(model, &outputs.get(index)?.pin).or_else(|| {
            let position = outputs[..index].iter().filter(|it| !it.pin.is("ENO") && !it.in_out).count();
            let declared = model.pou(pou).parameters.iter().copied();
            let is_output = |&id: &VarId| model.variable(id).section == SectionKind::Output;
            let mut declared = declared.filter(is_output).filter(|&id| !model.variable(id).name.is("ENO"));
            declared.nth(position).filter(|_| self.is_instance && !model.pou(pou).open)
        })
    }
}

/// Whether a box may want a variable itself at some input, and not just its value.
pub(super) fn takes_place(sheet: Sheet<'_>, element: &Element) -> bool {
    let ElementKind::Block { type_name, .. } = element.kind else { return false };
    element.inputs.iter().any(|input| input.in_out)
        || sheet.operand(type_name).is_some_and(|callee| takes_address(sheet, callee))
}

pub(super) fn takes_address(sheet: Sheet<'_>, callee: &Expr) -> bool {
    matches!(&callee.kind, ExprKind::Name(name) if (sheet.signatures)(name).is_some_and(|it| it.takes_place))
}
