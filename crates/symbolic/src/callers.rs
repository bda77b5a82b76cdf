//! The call graph, read upward.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use scanproof_dataflow::Facts;
use scanproof_ir::Dispatch;
use scanproof_model::PouId;

pub(crate) struct Callers(FxHashMap<PouId, Vec<PouId>>);

impl Callers {
    pub fn new(facts: &dyn Facts) -> Self {
        let model = facts.model();
        let mut callers = FxHashMap::<PouId, Vec<PouId>>::default();
        for (caller, _) in model.project().pous() {
            for call in &facts.usage(caller).calls {
                let callees =
                    if call.dispatch == Dispatch::Dynamic { model.overriders(call.callee) } else { vec![call.callee] };
                callees.into_iter().for_each(|callee| callers.entry(callee).or_default().push(caller));
            }
        }
        Self(callers)
    }

    /// The POUs and all that call them, directly or not, but not `limit` or what only calls them through it.
    pub fn above(&self, pous: impl IntoIterator<Item = PouId>, limit: Option<PouId>) -> BTreeSet<PouId> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(pous));
        while let Some(pou) = pending.pop() {
            if Some(pou) != limit && found.insert(pou) {
                pending.extend(self.0.get(&pou).into_iter().flatten());
            }
        }
        found
    }
}

/// Whether the outside may call it.
pub(crate) fn is_entry(facts: &dyn Facts, pou: PouId) -> bool {
    let known = facts.pou_facts(pou);
    !known.called || known.scheduled
}
