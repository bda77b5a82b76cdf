//! CASE.

use scanproof_base::NodeId;
use scanproof_ir::{Comparison, Op, Operator, Region, SwitchArm, Terminator};
use scanproof_model::TypeId;
use scanproof_syntax::ast::{Case, Expr, ExprKind};

use crate::builder::Label;
use crate::lowerer::Lowerer;
use crate::term::{Term, Typing};
use crate::typing::Class;

/// A label of one arm. A single value is both of its ends.
struct Choice {
    ends: [Term; 2],
    target: Label,
}

impl Lowerer<'_> {
    pub(super) fn case_statement(&mut self, case: &Case, node: NodeId) {
        let selector = self.value(&case.selector, None);
        if self.class(selector.ty) == Class::Real {
            self.mismatch(selector.node, format!("CASE cannot select by {}", self.describe(selector)));
        }
        let (end, targets) = (self.code.label(), case.arms.iter().map(|_| self.code.label()).collect::<Vec<_>>());
        let otherwise = if case.otherwise.is_some() { self.code.label() } else { end };
        let mut choices = Vec::new();
        for (arm, &target) in case.arms.iter().zip(&targets) {
            for (low, high) in &arm.labels {
                let low = self.case_label(low, selector);
                let high = high.as_ref().map_or(low, |high| self.case_label(high, selector));
                choices.push(Choice { ends: [low, high], target });
            }
        }
        self.switch(selector, &choices, otherwise);
        for (arm, &target) in case.arms.iter().zip(&targets) {
            self.code.enter(target, node);
            self.code.emit(Op::Begin(Region::CaseArm), arm.node);
            self.statements(&arm.body);
            self.code.jump(end, node);
        }
        if let Some((keyword, body)) = &case.otherwise {
            self.code.enter(otherwise, node);
            self.code.emit(Op::Begin(Region::CaseElse), *keyword);
            self.statements(body);
        }
        self.code.enter(end, node);
    }

    /// An enumerator of the selector's type wins over a variable of its name.
    fn case_label(&mut self, label: &Expr, selector: Term) -> Term {
        if let (ExprKind::Name(name), Class::Integer) = (&label.kind, self.class(selector.ty))
            && let Some(enumerator) = self.model.member(selector.ty, name)
        {
            let meaning = self.meaning_of_name(name, enumerator, label.node);
            return self.read(meaning, label.node, None);
        }
        let term = self.value_beside(label, selector);
        let is_pattern = term.typing == Typing::Pattern && self.class(selector.ty) == Class::Integer;
        if is_pattern && self.format(selector.ty).bits >= 32 { self.convert_unchecked(term, selector.ty) } else { term }
    }

    /// Labels are distinct, so those whose values are not known can be tried after the others.
    fn switch(&mut self, selector: Term, choices: &[Choice], otherwise: Label) {
        let node = selector.node;
        let on_integer = matches!(self.class(selector.ty), Class::Integer | Class::Unknown);
        let arm = |choice: &Choice| {
            let [low, high] = choice.ends.map(|end| end.as_integer().filter(|_| self.class(end.ty) == Class::Integer));
            Some(SwitchArm { low: low?, high: high?, target: choice.target.provisional() }).filter(|_| on_integer)
        };
        let arms: Box<[_]> = choices.iter().filter_map(arm).collect();
        let computed: Vec<_> = choices.iter().filter(|choice| arm(choice).is_none()).collect();
        if !arms.is_empty() {
            let value =
                if self.is_unknown(selector) { self.convert_unchecked(selector, TypeId::LINT) } else { selector };
            let (value, rest) = (self.operand(value), if computed.is_empty() { otherwise } else { self.code.label() });
            self.code.terminate(Terminator::Switch { value, arms, otherwise: rest.provisional() }, node);
            if computed.is_empty() {
                return;
            }
            self.code.enter(rest, node);
        }
        for &Choice { ends: [low, high], target } in computed {
            let matches = if low.node == high.node {
                self.compare(Comparison::Eq, selector, low, low.node)
            } else {
                let within = [(Comparison::Ge, low), (Comparison::Le, high)];
                let within = within.map(|(comparison, end)| self.compare(comparison, selector, end, end.node));
                self.boolean(Operator::And, within, low.node)
            };
            let next = self.code.label();
            self.branch(matches, target, next);
            self.code.enter(next, node);
        }
        self.code.jump(otherwise, node);
    }
}
