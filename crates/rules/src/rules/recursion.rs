use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use scanproof_base::Site;
use scanproof_dataflow::strong_components;
use scanproof_ir::Op;
use scanproof_model::PouId;

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::Project;

declare_rule! {
    name: "recursion",
    category: Fault,
    level: Warning,
    page: "recursion.md",
    detectors: [Project(check)],
    vendor_numbers: &[160],
}

/// How many POUs of a cycle the message names.
const MAX_NAMED: usize = 6;

/// Calls count as they are written. One through an interface may well reach another block, so it closes no cycle.
fn check(project: &Project<'_>) -> Vec<Finding> {
    let recursive: Vec<_> = project.pous().map(|(id, _)| id).filter(|&id| project.summary.pou(id).recursive).collect();
    let callees = |index: usize| {
        let calls = project.facts.usage(recursive[index]).calls.iter();
        calls.filter_map(|call| recursive.binary_search(&call.callee).ok())
    };
    let finding = |component: Vec<usize>| {
        let cycle =
            shortest_cycle(component[0], |node| callees(node).filter(|it| component.binary_search(it).is_ok()))?;
        report(project, &cycle.into_iter().map(|index| recursive[index]).collect::<Vec<_>>())
    };
    strong_components(recursive.len(), callees).into_iter().filter_map(finding).collect()
}

/// From `start` up to the node that leads back to it.
fn shortest_cycle<I: Iterator<Item = usize>>(start: usize, successors: impl Fn(usize) -> I) -> Option<Vec<usize>> {
    let mut parents = FxHashMap::default();
    let mut pending = VecDeque::from([start]);
    while let Some(node) = pending.pop_front() {
        for next in successors(node) {
            if next == start {
                let mut cycle: Vec<_> = std::iter::successors(Some(node), |it| parents.get(it).copied()).collect();
                cycle.reverse();
                return Some(cycle);
            }
            parents.entry(next).or_insert_with(|| {
                pending.push_back(next);
                node
            });
        }
    }
    None
}

fn report(project: &Project<'_>, cycle: &[PouId]) -> Option<Finding> {
    let (first, last) = (*cycle.first()?, *cycle.last()?);
    let name = |&pou: &PouId| format!("`{}`", project.model.qualified_name(pou));
    let site = call_site(project, first, *cycle.get(1).unwrap_or(&first))?;
    if cycle.len() == 1 {
        let finding = Finding::new(RULE, site, format!("{} calls itself", name(&first)));
        return Some(finding.with_related(project.model.pou(first).site(), "declared here"));
    }
    let others: Vec<_> = cycle[1..].iter().take(MAX_NAMED).map(name).collect();
    let rest = if cycle.len() > MAX_NAMED + 1 { " and others" } else { "" };
    let message = format!("{} calls itself through {}{rest}", name(&first), others.join(", "));
    Some(Finding::new(RULE, site, message).with_related(call_site(project, last, first)?, "this call closes the cycle"))
}

fn call_site(project: &Project<'_>, caller: PouId, callee: PouId) -> Option<Site> {
    let body = project.facts.body(caller)?;
    let call = body.instructions.iter().find(|it| matches!(&it.op, Op::Call(call) if call.callee == callee))?;
    Some(body.site(call.node))
}
