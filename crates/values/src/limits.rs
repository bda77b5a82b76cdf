//! Every number that trades precision for time.
//!
//! Soundness rests on none of them: the soundness tests also run with each set very low. They count steps, not
//! seconds, so results repeat.

/// A fixed amount, and so much more for each instruction.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub fixed: u64,
    pub per_instruction: u64,
}

impl Budget {
    pub(crate) fn for_size(self, instructions: u64) -> u64 {
        self.fixed + self.per_instruction * instructions
    }
}

#[derive(Debug)]
pub struct Limits {
    // Budgets of one run, in steps.
    /// A quick run should always finish, so it gets enough for hundreds of passes. Past it, loops are taken coarsely.
    pub quick_budget: Budget,
    /// A refinement is optional and is dropped past this, which keeps a large POU about as cheap as its quick run.
    pub refinement_budget: Budget,
    /// Added for each cell that partitions the traces, since each step of a chart takes passes of its own.
    pub steps_per_partition_cell: u64,
    /// Cells past this add no budget: passes grow with the square of a chart.
    pub paid_partition_cells: usize,
    /// A refinement is expected to take so many times the steps of the run before, and is not begun if it lacks them.
    pub refinement_growth: u64,
    /// The same for the run that looks for dead states, which takes each state on its own.
    pub partitioned_logic_growth: u64,
    /// Charged for a summary with real arguments. It is memoized, so its true cost would make results depend on order.
    pub summary_steps: usize,

    // Loops.
    /// Rounds that the last refinement takes one by one: a loop over the 64 bits of an LWORD, from 0 to 64 inclusive,
    /// and the round that leaves.
    pub unrolled_rounds: u32,
    /// The same in a simulation on ranges, where the user waits for one POU and expects exact values.
    pub simulated_rounds: u32,
    /// What one loop may spend on unrolled rounds, so that it leaves some budget to the loops after it.
    pub unrolling_steps: u64,
    /// Each level of nesting multiplies the passes, so deeper loops are taken coarsely.
    pub loop_depth: u32,
    /// One pass narrows a counter, and the second what is computed from it.
    pub narrowing_passes: u32,
    /// A stride may grow twice, for the two branches of an IF. One that keeps growing is no stride.
    pub stride_growths: u32,
    /// A longer loop is not searched for a path that changes nothing: the search is quadratic.
    pub stall_instructions: usize,
    /// A loop that does more than this is no mere wait for a timer.
    pub wait_instructions: u32,
    /// Flags of a loop, such as `found` and `done`, for which its numbers are kept apart. The work is their product.
    pub loop_flags: usize,
    /// The other factor of that product.
    pub numbers_per_flag: usize,
    /// How often such a number may grow before the end that moves is given up, which ends the search.
    pub flag_growths: u32,

    // Widening.
    /// A value that does not feed itself settles by itself, and is joined so often before it is widened.
    pub free_growths: u32,
    /// A set of stored constants up to this size is never widened. It is the most that the domain lists.
    pub small_set: usize,
    /// After so many growths a value tries only its outermost thresholds, and after three times as many none, so that
    /// a table of comparisons does not cost a pass for each row.
    pub threshold_growths: u32,
    /// Cycles that a refinement joins exactly, enough for a value that passes through an edge memory.
    pub refinement_patience: u32,
    /// Spent on exact passes over the cycle. Then each variable gets every constant that is stored in it, since a
    /// chain of n states would otherwise take n passes.
    pub exact_cycle_steps: u32,
    /// Even the largest POU gets its first cycle, a later one, and the pass that confirms it.
    pub fewest_exact_passes: u32,
    /// Enough for a machine with as many states as the domain lists, and for what follows from its last.
    pub most_exact_passes: u32,
    /// Passes after those, before whatever still changes holds anything. This ends every search.
    pub hurried_passes: u32,

    // Trace partitions. Their number is the product of the values of their cells.
    /// CASE variables: a machine, a mode and a sub-sequence.
    pub partition_selectors: usize,
    /// Remembered flags, which make up to 32 partitions.
    pub partition_flags: usize,
    /// Steps of charts. Few are active at once, so they cost their sum and not their product.
    pub partition_step_flags: usize,
    /// A cell with more values is no state number, and partitions nothing.
    pub partition_values: usize,
    /// Larger POUs are not searched for dead states, since that run is made whether or not an alarm asks for it.
    pub partitioned_logic_instructions: u32,

    // Calls.
    /// A callee up to this size, with all that it calls, is analyzed again for each caller. It bounds that cost.
    pub light_instructions: u32,
    /// Uses of one POU that are analyzed apart. The rest are joined, or a call tree would multiply them.
    pub contexts: usize,
    /// The same for all callees of one simulated cycle.
    pub simulated_contexts: usize,
    /// Instructions of methods and actions that are entered on the running instance. Each call plans its callee anew.
    pub own_calls: Budget,
    /// The same for other POUs. It is smaller, since those have a summary to fall back on.
    pub foreign_calls: Budget,
    /// Entering a call recurses, so this bounds the stack.
    pub call_depth: usize,
    /// So does asking for a summary. Deeper call trees are summarized from the leaves upward.
    pub nested_summaries: usize,

    // Memory.
    /// Any instruction may have to touch every cell that has aliases. Past this product, those are not tracked.
    pub alias_work: usize,
    /// Earlier stores that a load from an array searches, so that filling a table stays linear.
    pub array_updates: usize,
    /// How far the load of a copied structure may lie before its store: the arguments of one call.
    pub copy_distance: u32,
    /// How many blocks after a store its loads may lie, to be seen as following it on every path. The test is
    /// linear in that distance.
    pub store_reach: u32,

    // Searches in terms. Each keeps the cost of one instruction constant, and giving up only loses a relation.
    /// Terms that one condition may narrow: a long rung or interlock.
    pub assumption_terms: u32,
    /// How far below a term later guards on its operands are looked for. Every read pays for it.
    pub guard_depth: u32,
    /// Terms visited for the difference behind a subtraction or comparison. Every such instruction pays for it.
    pub relation_terms: u32,
    /// The same for a check against a bound that is no constant, which is rarer.
    pub bound_terms: u32,
    /// The same for a pair of variables at a loop head, where the search crosses the whole body.
    pub gap_terms: u32,
    /// The same for what one round adds to a variable.
    pub stride_terms: u32,
    /// Terms visited to learn whether a value depends on its own past. It is asked once in a pass.
    pub recurrence_terms: u32,
    /// The latest relations that are searched for a partner, since a guard stands close to what it guards.
    pub recent_relations: usize,
    /// Constants that are peeled off a sum such as `i + 1 - 2`.
    pub offsets: usize,
    /// The parts of an expression that are searched for one value on both sides: a formula on one line.
    pub correlated_terms: usize,
    /// Joins that are taken apart to find a path that keeps a value. Each doubles the paths.
    pub merges_searched: u32,
    /// Values of one join that are worked out before an outer join forgets the path.
    pub settled_terms: usize,
    /// Arms of a CASE that are searched for one that covers a later one, which is otherwise quadratic.
    pub earlier_arms: usize,

    // The syntactic pre-analysis. It looks at what one statement can plausibly hold.
    /// Instructions of one expression.
    pub expression_instructions: usize,
    /// Pairs of variables whose difference is carried round loops. Each costs a search in every pass.
    pub related_pairs: usize,
    /// Variables whose thresholds a copy of them borrows.
    pub feeds: usize,
    /// Operands of one condition.
    pub guard_operands: usize,
    /// Conditions around a store. One further out says little of why it happens.
    pub guards: usize,

    // Explanations. More would not be read.
    /// Operands of a constant condition that are searched for the values that explain it.
    pub explained_operands: usize,
    /// Calls that are listed on the way to an alarm.
    pub callers: usize,
}

impl Limits {
    pub const DEFAULT: Self = Self {
        quick_budget: Budget { fixed: 100_000, per_instruction: 400 },
        refinement_budget: Budget { fixed: 30_000, per_instruction: 30 },
        steps_per_partition_cell: 3_000,
        paid_partition_cells: 40,
        refinement_growth: 2,
        partitioned_logic_growth: 4,
        summary_steps: 50,
        unrolled_rounds: 66,
        simulated_rounds: 1_000,
        unrolling_steps: 10_000,
        loop_depth: 10,
        narrowing_passes: 2,
        stride_growths: 2,
        stall_instructions: 400,
        wait_instructions: 200,
        loop_flags: 2,
        numbers_per_flag: 6,
        flag_growths: 2,
        free_growths: 4,
        small_set: 64,
        threshold_growths: 6,
        refinement_patience: 2,
        exact_cycle_steps: 24_000,
        fewest_exact_passes: 3,
        most_exact_passes: 80,
        hurried_passes: 12,
        partition_selectors: 3,
        partition_flags: 5,
        partition_step_flags: 256,
        partition_values: 64,
        partitioned_logic_instructions: 1_000,
        light_instructions: 600,
        contexts: 12,
        simulated_contexts: 100,
        own_calls: Budget { fixed: 4_000, per_instruction: 4 },
        foreign_calls: Budget { fixed: 2_000, per_instruction: 2 },
        call_depth: 24,
        nested_summaries: 32,
        alias_work: 2_000_000,
        array_updates: 32,
        copy_distance: 64,
        store_reach: 32,
        assumption_terms: 160,
        guard_depth: 3,
        relation_terms: 10,
        bound_terms: 24,
        gap_terms: 64,
        stride_terms: 96,
        recurrence_terms: 200,
        recent_relations: 12,
        offsets: 8,
        correlated_terms: 20,
        merges_searched: 16,
        settled_terms: 12,
        earlier_arms: 64,
        expression_instructions: 24,
        related_pairs: 24,
        feeds: 4,
        guard_operands: 12,
        guards: 3,
        explained_operands: 24,
        callers: 8,
    };
}
