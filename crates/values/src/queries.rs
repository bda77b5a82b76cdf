//! The results that analyses ask each other for. The engine memoizes them with salsa.

use std::cell::{OnceCell, RefCell};
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use scanproof_dataflow::{Effects, Facts, PouFacts, Usage, VariableFacts};
use scanproof_ir::{Body, Options, Program};
use scanproof_model::{Model, PouId, VarId};

use crate::{CallOrder, Callback, Context, ContextFreeResult, Executor, Limits, RunReport, Summary};

/// Each method memoizes the free function of its name, or the method of [`CallOrder`].
///
/// None of them leads back to itself: nobody asks for the summary or the weight of a cyclic family.
pub trait Values: Facts {
    fn limits(&self) -> &'static Limits {
        &Limits::DEFAULT
    }

    fn call_order(&self) -> &CallOrder;

    fn is_cyclic(&self, family: PouId) -> bool;

    fn callbacks(&self, family: PouId) -> Vec<Callback>;

    fn weight(&self, family: PouId) -> u32;

    fn context_free_result(&self, family: PouId) -> Arc<ContextFreeResult>;

    fn summary(&self, family: PouId) -> Arc<Summary>;

    fn summary_in(&self, function: PouId, context: &Context) -> Arc<Summary>;

    fn analyze_in_context(&self, family: PouId, context: &Context) -> Arc<RunReport>;
}

type Memo<K, V> = RefCell<FxHashMap<K, V>>;

/// Memoizes in plain tables, for a project that never changes.
pub struct EagerValues<'a> {
    facts: &'a dyn Facts,
    limits: &'static Limits,
    call_order: OnceCell<CallOrder>,
    weights: Memo<PouId, u32>,
    context_free_results: Memo<PouId, Arc<ContextFreeResult>>,
    summaries: Memo<(PouId, Option<Context>), Arc<Summary>>,
}

fn memoized<K: Eq + Hash, V: Clone>(memo: &Memo<K, V>, key: K, compute: impl FnOnce() -> V) -> V {
    let known = memo.borrow().get(&key).cloned();
    known.unwrap_or_else(|| {
        let value = compute();
        memo.borrow_mut().insert(key, value.clone());
        value
    })
}

impl<'a> EagerValues<'a> {
    pub fn new(facts: &'a dyn Facts) -> Self {
        Self::with_limits(facts, &Limits::DEFAULT)
    }

    pub fn with_limits(facts: &'a dyn Facts, limits: &'static Limits) -> Self {
        Self {
            facts,
            limits,
            call_order: OnceCell::new(),
            weights: Memo::default(),
            context_free_results: Memo::default(),
            summaries: Memo::default(),
        }
    }
}

impl Values for EagerValues<'_> {
    fn limits(&self) -> &'static Limits {
        self.limits
    }

    fn call_order(&self) -> &CallOrder {
        self.call_order.get_or_init(|| CallOrder::new(self))
    }

    fn is_cyclic(&self, family: PouId) -> bool {
        self.call_order().is_cyclic(family)
    }

    fn callbacks(&self, family: PouId) -> Vec<Callback> {
        self.call_order().callbacks(family)
    }

    fn weight(&self, family: PouId) -> u32 {
        memoized(&self.weights, family, || crate::weight(self, family))
    }

    fn context_free_result(&self, family: PouId) -> Arc<ContextFreeResult> {
        memoized(&self.context_free_results, family, || Arc::new(crate::context_free_result(self, family)))
    }

    fn summary(&self, family: PouId) -> Arc<Summary> {
        memoized(&self.summaries, (family, None), || Arc::new(crate::summary(self, family)))
    }

    fn summary_in(&self, function: PouId, context: &Context) -> Arc<Summary> {
        let key = (function, Some(context.clone()));
        memoized(&self.summaries, key, || Arc::new(crate::summary_in(self, function, context)))
    }

    fn analyze_in_context(&self, family: PouId, context: &Context) -> Arc<RunReport> {
        crate::analyze_in_context(self, family, context)
    }
}

impl Executor for EagerValues<'_> {
    fn map<I: Sync, T: Send>(
        &self,
        jobs: &[(PouId, I)],
        work: impl Fn(&dyn Values, PouId, &I) -> T + Sync,
    ) -> Vec<Option<T>> {
        jobs.iter().map(|(family, input)| Some(work(self, *family, input))).collect()
    }
}

impl Facts for EagerValues<'_> {
    fn usage(&self, pou: PouId) -> &Usage {
        self.facts.usage(pou)
    }

    fn effects(&self, pou: PouId) -> &Effects {
        self.facts.effects(pou)
    }

    fn variable_facts(&self, variable: VarId) -> VariableFacts {
        self.facts.variable_facts(variable)
    }

    fn pou_facts(&self, pou: PouId) -> PouFacts {
        self.facts.pou_facts(pou)
    }
}

impl Program for EagerValues<'_> {
    fn model(&self) -> &dyn Model {
        self.facts.model()
    }

    fn body(&self, pou: PouId) -> Option<&Body> {
        self.facts.body(pou)
    }

    fn options(&self) -> &Options {
        self.facts.options()
    }
}
