//! IL's jumps, and the current result where they meet.

use rustc_hash::FxHashMap;
use scanproof_base::{Name, NameKey, NodeId};
use scanproof_ir::StoreKind;
use scanproof_model::{PouKind, TypeId};
use scanproof_syntax::ast::{Expr, ExprKind, IlInstruction, IlKind};

use super::{Current, Machine};
use crate::access::Path;
use crate::builder::Label;
use crate::lowerer::Lowerer;
use crate::term::Term;
use crate::typing::{Class, Common, Purpose};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Condition {
    Always,
    IfTrue,
    IfFalse,
}

impl Condition {
    /// By the modifiers after JMP, CAL or RET.
    pub(super) fn of(operator: &Name) -> Self {
        match operator.key().as_str().get(3..) {
            Some("C") => Self::IfTrue,
            Some("CN" | "N") => Self::IfFalse,
            _ => Self::Always,
        }
    }
}

/// The labels after which the current result is used.
#[derive(Default)]
pub(super) struct Joins(FxHashMap<NameKey, Join>);

#[derive(Default)]
struct Join {
    /// Some jump leads here.
    targeted: bool,
    passed: bool,
    /// The jumps from before the label. Their types are known only there, so each has a block just before it.
    edges: Vec<(Label, Term)>,
    /// Holds the current result, once the label has been passed.
    variable: Option<Path>,
}

impl Joins {
    pub(super) fn survey(instructions: &[IlInstruction]) -> Self {
        let mut joins = FxHashMap::default();
        let mut live = false;
        for instruction in instructions.iter().rev() {
            match &instruction.kind {
                IlKind::Label(name) if live => drop(joins.insert(name.key(), Join::default())),
                IlKind::Label(_) => {}
                IlKind::Operation { operator, .. } | IlKind::Call { operator: Some(operator), .. } => {
                    live = !["LD", "LDN", "CAL", "RET"].iter().any(|name| operator.is(name));
                }
                IlKind::Call { operator: None, .. } | IlKind::Error => live = false,
                IlKind::Open { .. } | IlKind::Close => live = true,
            }
        }
        for instruction in instructions {
            if let IlKind::Operation { operator, operands } = &instruction.kind
                && let [Expr { kind: ExprKind::Name(label), .. }] = operands.as_slice()
                && operator.key().as_str().starts_with("JMP")
                && let Some(join) = joins.get_mut(&label.key())
            {
                join.targeted = true;
            }
        }
        Self(joins)
    }
}

impl Lowerer<'_> {
    pub(super) fn il_return(&mut self, machine: &mut Machine<'_>, condition: Condition, node: NodeId) {
        match self.il_condition(machine, condition, node) {
            Some(condition) => self.when(condition, |this| this.return_now(node)),
            None => {
                self.return_now(node);
                (machine.current, machine.unused) = (Current::Unknown, None);
            }
        }
    }

    pub(super) fn il_jump(
        &mut self,
        machine: &mut Machine<'_>,
        condition: Condition,
        label: &Name,
        node: NodeId,
        following: &[IlInstruction],
    ) {
        let mut next =
            following.iter().map_while(|it| if let IlKind::Label(name) = &it.kind { Some(name) } else { None });
        if next.any(|name| name.is(label)) {
            self.redundant_jump(label, node);
        }
        let condition = self.il_condition(machine, condition, node);
        let mut target = self.jump_target(label, node);
        let mut carried = None;
        if let (Some(join), &Current::Value(term)) = (machine.joins.0.get_mut(&label.key()), &machine.current) {
            if join.passed {
                carried = join.variable.clone().map(|variable| (variable, term));
            } else {
                target = self.code.label();
                join.edges.push((target, term));
            }
        }
        let leave = |this: &mut Self| {
            if let Some((variable, term)) = &carried {
                let term = this.convert_unchecked(*term, variable.ty);
                this.store(variable, term, StoreKind::Implicit);
            }
            this.code.jump(target, node);
        };
        match condition {
            Some(condition) if carried.is_some() => self.when(condition, leave),
            Some(condition) => {
                let next = self.code.label();
                self.branch(condition, target, next);
                self.code.enter(next, node);
            }
            None => {
                leave(self);
                let yields_condition = self.own_pou().is_some_and(|pou| pou.kind == PouKind::Transition);
                if !yields_condition && !machine.joins.0.contains_key(&label.key()) {
                    self.discard_result(machine);
                }
                (machine.current, machine.unused) = (Current::Unknown, None);
            }
        }
    }

    pub(super) fn il_label(&mut self, machine: &mut Machine<'_>, name: &Name, node: NodeId) {
        let Some(join) = machine.joins.0.get_mut(&name.key()).filter(|join| !join.passed) else {
            machine.current = Current::Unknown;
            return self.label_statement(name, node);
        };
        join.passed = true;
        if !join.targeted {
            return self.label_statement(name, node);
        }
        let mut edges = std::mem::take(&mut join.edges);
        match machine.current {
            Current::Value(term) if !self.code.is_closed() => edges.insert(0, (self.edge(node), term)),
            _ => {
                let label = self.jump_target(name, node);
                self.code.jump(label, node);
            }
        }
        let terms: Vec<_> = edges.iter().map(|&(_, term)| term).collect();
        let known = !terms.is_empty() && self.first_unknown(&terms, node).is_none();
        let common = known.then(|| self.common_type(&terms, Purpose::Numbers)).flatten();
        let Common { ty, loose } = common.unwrap_or(Common { ty: TypeId::UNKNOWN, loose: false });
        // A jump from further down may bring a larger number than the literals so far.
        let held =
            if loose && self.class(ty) == Class::Integer { TypeId::LINT } else { self.covering_type(&terms, ty) };
        let (variable, merged) = self.merge(&edges, held, node);
        self.code.enter(merged, node);
        self.label_statement(name, node);
        let loaded = self.load(&variable);
        join.variable = Some(variable);
        machine.current = if known && common.is_none() {
            let mut types: Vec<_> = terms.iter().map(|&term| self.describe(term)).collect();
            types.dedup();
            Current::Conflict(types.join(" or "))
        } else {
            Current::Value(Term { ty, ..loaded.loose_if(loose) })
        };
    }
}
