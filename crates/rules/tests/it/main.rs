//! Twins of the rules, in the form that [`case`] describes.
//!
//! `twins/` has a file for each rule that needs many cases. `languages/` has a file for each language, which shows the
//! remaining rules in it; there the name of a case starts with its rule.

mod case;
mod sketch;

use scanproof_base::{Language, Rule};

use self::case::{Case, check};

macro_rules! twins {
    ($($folder:literal, $rule_of:expr => { $($name:ident)* })*) => {
        $($(
            #[test]
            fn $name() {
                check(&twins!(@read $folder, $rule_of, $name));
            }
        )*)*

        fn all_cases() -> impl Iterator<Item = Case> {
            [$($(twins!(@read $folder, $rule_of, $name),)*)*].into_iter().flatten()
        }
    };
    (@read $folder:literal, $rule_of:expr, $name:ident) => {
        Case::read(include_str!(concat!($folder, stringify!($name), ".twins")), |case| $rule_of(stringify!($name), case))
    };
}

twins! {
    "twins/", rule_of_file => {
        constant_condition division_by_zero index_out_of_bounds infinite_loop invalid_argument null_dereference overflow
        precision_loss unreachable_code
        conditional_timer dead_store loop_counter_write multiple_writes non_integer_counter overlapping_address
        real_equality recursion redundant_jump redundant_statement task_race uncalled_instance uninitialized_read
        unused_pou unused_variable
    }
    "languages/", rule_of_case => { st il ld fbd sfc }
}

fn rule_of_file(file: &str, _case: &str) -> String {
    file.replace('_', "-")
}

fn rule_of_case(_file: &str, case: &str) -> String {
    case.split_whitespace().take(1).collect()
}

fn languages_of(rule: Rule) -> &'static [Language] {
    use Language::{Fbd, Il, Ld, Sfc, St};
    match rule {
        // These are about a run of the tool, not about code.
        Rule::InternalError | Rule::NotAnalyzed | Rule::UnusedSuppression | Rule::ViolatedProperty => &[],
        Rule::InvalidDiagram => &[Ld, Fbd, Sfc],
        Rule::LoopCounterWrite => &[St, Sfc],
        Rule::UnsafeSfc => &[Sfc],
        _ => &[St, Il, Ld, Fbd, Sfc],
    }
}

#[test]
fn each_rule_has_twins_in_each_language_where_it_can_occur() {
    let shown: Vec<_> =
        all_cases().flat_map(|case| case.languages().into_iter().map(move |it| (case.rule, it))).collect();
    let wanted = Rule::ALL.iter().flat_map(|&rule| languages_of(rule).iter().map(move |&language| (rule, language)));
    let missing: Vec<_> = wanted.filter(|pair| !shown.contains(pair)).collect();
    assert!(missing.is_empty(), "no twins for {missing:?}");
}
