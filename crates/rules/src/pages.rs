//! The manual page of each rule. Those of the rules that other stages raise are in `raised/`.

use scanproof_base::Rule;

/// Markdown: a summary on the first line, then prose, then a `## Faulty` and a `## Sound` example.
pub fn page(rule: Rule) -> &'static str {
    match rule {
        Rule::ConditionalTimer => include_str!("flow/conditional_timer.md"),
        Rule::DeadStore => include_str!("flow/dead_store.md"),
        Rule::LoopCounterWrite => include_str!("flow/loop_counter_write.md"),
        Rule::MultipleWrites => include_str!("flow/multiple_writes.md"),
        Rule::NonIntegerCounter => include_str!("flow/non_integer_counter.md"),
        Rule::OverlappingAddress => include_str!("flow/overlapping_address.md"),
        Rule::RealEquality => include_str!("flow/real_equality.md"),
        Rule::Recursion => include_str!("flow/recursion.md"),
        Rule::RedundantStatement => include_str!("flow/redundant_statement.md"),
        Rule::TaskRace => include_str!("flow/task_race.md"),
        Rule::UncalledInstance => include_str!("flow/uncalled_instance.md"),
        Rule::UninitializedRead => include_str!("flow/uninitialized_read.md"),
        Rule::UnusedPou => include_str!("flow/unused_pou.md"),
        Rule::UnusedVariable => include_str!("flow/unused_variable.md"),
        Rule::InternalError => include_str!("raised/internal_error.md"),
        Rule::InvalidDiagram => include_str!("raised/invalid_diagram.md"),
        Rule::MissingLibrary => include_str!("raised/missing_library.md"),
        Rule::NotAnalyzed => include_str!("raised/not_analyzed.md"),
        Rule::RedundantJump => include_str!("raised/redundant_jump.md"),
        Rule::SyntaxError => include_str!("raised/syntax_error.md"),
        Rule::TypeMismatch => include_str!("raised/type_mismatch.md"),
        Rule::UndefinedName => include_str!("raised/undefined_name.md"),
        Rule::UnsafeSfc => include_str!("raised/unsafe_sfc.md"),
        Rule::UnusedSuppression => include_str!("raised/unused_suppression.md"),
        Rule::ViolatedProperty => include_str!("raised/violated_property.md"),
        _ => crate::values::page(rule).unwrap_or_default(),
    }
}

/// One sentence that says what a rule reports.
pub fn summary(rule: Rule) -> &'static str {
    page(rule).lines().next().unwrap_or_default()
}
