use rustc_hash::FxHashSet;
use scanproof_dataflow::Access;
use scanproof_ir::{InstrId, Op, Operand, Operator, StoreKind, print};
use scanproof_model::{PouKind, Repr, SectionKind};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Flow, unconverted};

declare_rule! {
    name: "identical-operands",
    category: Fault,
    level: Warning,
    page: "identical_operands.md",
    detectors: [Body(check)],
}

/// How many operands of one chain of AND or OR are compared.
const MAX_CHAIN: usize = 32;

/// Only text: in a drawing, one wire may well feed both sides.
fn check(flow: &Flow<'_>) -> Vec<Finding> {
    if !flow.body.language.is_text() {
        return Vec::new();
    }
    let (mut findings, mut reported) = (Vec::new(), FxHashSet::default());
    for (id, op) in flow.instructions() {
        match *op {
            Op::Store { place, kind: StoreKind::Assignment, .. } if flow.assigns_itself(id) => {
                findings.extend(ignored_input(flow).map(|input| {
                    let message =
                        format!("`{}` is assigned to itself, and the input `{input}` is never read", flow.name(place));
                    Finding::new(RULE, flow.site(id), message)
                }));
            }
            Op::Compute {
                operator: operator @ (Operator::And | Operator::Or | Operator::Sub | Operator::Div), ..
            } => {
                if let Some(twice) =
                    repeated_operand(flow, id, operator).filter(|&it| !is_interrupted(flow, id) && reported.insert(it))
                {
                    let message = format!(
                        "`{}` stands on both sides of an operator",
                        print::expression(flow.model, flow.body, twice)
                    );
                    findings.push(Finding::new(RULE, flow.site(id), message));
                }
            }
            _ => {}
        }
    }
    findings
}

/// `x := x` is mostly a placeholder or a place for a breakpoint, unless the value that was meant lies unused.
fn ignored_input<'a>(flow: &Flow<'a>) -> Option<&'a str> {
    let usage = flow.facts.usage(flow.body.pou);
    let unread = flow.pou().parameters.iter().filter(|&&it| usage.access(it) == Access::NONE);
    let input =
        unread.map(|&it| flow.model.variable(it)).find(|it| it.section == SectionKind::Input && !it.implicit)?;
    (flow.pou().kind == PouKind::Method).then(|| input.name.as_str())
}

/// Whether a variable may change while the operands are computed, as by a call, or by an ST in the middle of IL.
fn is_interrupted(flow: &Flow<'_>, id: InstrId) -> bool {
    let start = flow.op(id).operands().into_iter().filter_map(|it| flow.terms().inputs(it)?.since).min();
    let changes =
        |index| matches!(flow.op(InstrId(index)), Op::Store { .. } | Op::Call(_) | Op::External(_) | Op::Opaque);
    start.is_none_or(|start| (start.0..id.0).any(changes))
}

/// The later of two equal operands.
fn repeated_operand(flow: &Flow<'_>, id: InstrId, operator: Operator) -> Option<Operand> {
    let (mut pending, mut chain) = (flow.op(id).operands().to_vec(), Vec::new());
    while let Some(operand) = pending.pop().filter(|_| chain.len() + pending.len() < MAX_CHAIN) {
        match flow.source(operand) {
            Some(Op::Compute { operator: inner @ (Operator::And | Operator::Or), operands, .. })
                if *inner == operator =>
            {
                pending.extend(operands);
            }
            _ if is_plain(flow, operand, 0) => chain.push(unconverted(flow.body, operand)),
            _ => {}
        }
    }
    let spelling = |operand| print::expression(flow.model, flow.body, operand);
    let is_alike = |a, b| flow.terms().of(a) == flow.terms().of(b) && spelling(a) == spelling(b);
    (0..chain.len()).find(|&at| chain[at + 1..].iter().any(|&other| is_alike(chain[at], other))).map(|at| chain[at])
}

/// Whether it is made of the user's variables of known types. Lowering keeps only a part of other expressions.
fn is_plain(flow: &Flow<'_>, operand: Operand, depth: u8) -> bool {
    match flow.source(operand) {
        Some(&Op::Load { place, .. }) => {
            flow.declared_root(place).is_some() && flow.model.repr(flow.body.place(place).ty) != Repr::Unknown
        }
        Some(Op::Compute { operands, .. }) => depth < 3 && operands.iter().all(|&it| is_plain(flow, it, depth + 1)),
        Some(_) => false,
        None => depth > 0,
    }
}
