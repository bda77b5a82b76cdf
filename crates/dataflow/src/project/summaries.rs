//! Effects, summed up from callees to callers.

use scanproof_model::{Origin, Owner, PouId, PouKind, ProjectModel, SectionKind, Storage, VarId};

use super::CallGraph;
use crate::{Access, Base, Effects, Footprint, Usage, VarSet, VariableFacts};

/// The effects of each POU. The POUs of one recursive cycle share theirs.
pub(super) fn summarize(
    model: &ProjectModel,
    usages: &[&Usage],
    graph: &CallGraph<'_>,
    variables: &[VariableFacts],
) -> Vec<Effects> {
    let mut effects = vec![Effects::default(); graph.node_count()];
    for component in graph.components() {
        let bodies: Vec<_> =
            component.iter().filter_map(|&node| Some((*model.pou_ids().get(node)?, *usages.get(node)?))).collect();
        let edges = || component.iter().flat_map(|&node| graph.successors(node));
        let callees = || edges().map(|&(callee, receiver)| (&effects[callee], receiver));
        let reenters = edges().any(|(callee, base)| *base == Base::Shared && component.binary_search(callee).is_ok());
        let sum = Sum { model, variables, bodies: &bodies, reenters };
        let summary = Effects {
            reads: sum.footprint(Access::READS, callees().map(|(callee, receiver)| (&callee.reads, receiver))),
            writes: sum.footprint(Access::WRITES, callees().map(|(callee, receiver)| (&callee.writes, receiver))),
        };
        for &node in component {
            effects[node] = summary.clone();
        }
    }
    model.pou_ids().iter().map(|&pou| effects[graph.widest(pou)].clone()).collect()
}

/// The bodies of one component of the call graph.
struct Sum<'a> {
    model: &'a ProjectModel,
    variables: &'a [VariableFacts],
    bodies: &'a [(PouId, &'a Usage)],
    /// It calls itself on an instance that may be anywhere.
    reenters: bool,
}

impl Sum<'_> {
    fn footprint<'f>(&self, kind: Access, callees: impl Iterator<Item = (&'f Footprint, Base)>) -> Footprint {
        let (own, shared) = self.direct(kind);
        let (mut inherited_own, mut inherited_shared) = (Vec::new(), Vec::new());
        let mut indirect = self.bodies.iter().any(|(_, it)| it.indirect.any(kind) || it.external || it.opaque);
        let is_overlaid = |&id: &VarId| self.variables[self.model.numbering().of_variable(id)].is_overlaid;
        let mut overlaid = self.bodies.iter().any(|(_, it)| it.opaque || it.addresses.iter().any(|it| it.1.any(kind)))
            || own.iter().chain(&shared).any(is_overlaid);
        for (callee, receiver) in callees {
            overlaid |= callee.overlaid;
            indirect |= callee.indirect;
            inherited_shared.push(&callee.shared);
            match receiver {
                Base::This => inherited_own.push(&callee.own),
                Base::Shared => inherited_shared.push(&callee.own),
                Base::Private => {}
            }
        }
        let own = VarSet::union(own, &inherited_own);
        if self.reenters {
            inherited_shared.push(&own);
        }
        let unbounded = self.bodies.iter().any(|&(pou, usage)| usage.opaque || self.hides_source(pou, usage));
        let shared = if unbounded { VarSet::All } else { VarSet::union(shared, &inherited_shared) };
        // Code that is not understood may call any method, those of derived blocks included.
        let own = if self.bodies.iter().any(|(_, usage)| usage.opaque) { VarSet::All } else { own };
        Footprint { own, shared, indirect, overlaid }
    }

    /// Unlike a library, a POU of the project can name any of its statics.
    fn hides_source(&self, pou: PouId, usage: &Usage) -> bool {
        let container = self.model.pou(self.model.container(pou));
        usage.without_source && container.origin == Origin::Project && container.kind != PouKind::Interface
    }

    fn direct(&self, kind: Access) -> (Vec<VarId>, Vec<VarId>) {
        let (mut own, mut shared) = (Vec::new(), Vec::new());
        for &(pou, usage) in self.bodies {
            for used in &usage.variables {
                let variable = self.model.variable(used.variable);
                let is_static = variable.storage == Storage::Static;
                let ends_with_call = variable.storage == Storage::Frame
                    && variable.section != SectionKind::InOut
                    && variable.owner == Owner::Pou(pou);
                if used.as_shared_field.any(kind) || (is_static && used.as_root.any(kind)) {
                    shared.push(used.variable);
                }
                if used.as_root.any(kind) && !is_static && !ends_with_call {
                    own.push(used.variable);
                }
            }
        }
        (own, shared)
    }
}
