//! The standard function blocks, which are written in ST. Each `__NAME__` in their text is a blank to fill.

use scanproof_base::{Dialect, IntType, Semantics};

const BLOCKS: &str = include_str!("../standard/blocks.st");
const COUNTERS: &str = include_str!("../standard/counters.st");
const TIMERS: &str = include_str!("../standard/timers.st");
const RTC: &str = include_str!("../standard/rtc.st");
const CONTROL: &str = include_str!("../standard/control.st");

/// The blocks as a dialect has them.
pub fn standard_source(dialect: Dialect) -> String {
    let semantics = dialect.semantics();
    let switches = [
        ("__FALLING_EDGE_FIRES_AT_START__", boolean(semantics.falling_edge_fires_at_start)),
        ("__SEMAPHORE_SHOWS_CLAIM_AT_ONCE__", boolean(semantics.semaphore_shows_claim_at_once)),
    ];
    let mut source = fill(BLOCKS, &switches) + &counters(semantics) + &timers(semantics);
    let start = ("__START__", if semantics.rtc_starts_on_en { "EN" } else { "IN" });
    source += &fill(RTC, &[start, ("__STANDS_WHILE_STOPPED__", boolean(semantics.rtc_stands_while_stopped))]);
    if semantics.has_control_blocks {
        source += CONTROL;
    }
    source
}

fn counters(semantics: &Semantics) -> String {
    let variants = [
        if semantics.counters_hold_words {
            ("", "WORD", IntType::unsigned(16))
        } else {
            ("", "INT", IntType::signed(16))
        },
        ("_INT", "INT", IntType::signed(16)),
        ("_DINT", "DINT", IntType::signed(32)),
        ("_LINT", "LINT", IntType::signed(64)),
        ("_UDINT", "UDINT", IntType::unsigned(32)),
        ("_ULINT", "ULINT", IntType::unsigned(64)),
    ];
    let variant = |(suffix, ty, format): (&str, &str, IntType)| {
        let ends = (format.min().to_string(), format.max().to_string());
        let (bottom, top) = if semantics.counters_stop_at_preset { ("0", "PV") } else { (&*ends.0, &*ends.1) };
        fill(COUNTERS, &[("__SUFFIX__", suffix), ("__TYPE__", ty), ("__BOTTOM__", bottom), ("__TOP__", top)])
    };
    variants.map(variant).concat()
}

fn timers(semantics: &Semantics) -> String {
    let text = fill(TIMERS, &[("__TIMERS_START_ONE_CALL_LATE__", boolean(semantics.timers_start_one_call_late))]);
    let variants = [
        ("", "", "TIME", "__CLOCK()"),
        ("", "_TIME", "TIME", "__CLOCK()"),
        ("L", "", "LTIME", "__LCLOCK()"),
        ("", "_LTIME", "LTIME", "__LCLOCK()"),
    ];
    let variant = |(prefix, suffix, ty, now)| {
        fill(&text, &[("__PREFIX__", prefix), ("__SUFFIX__", suffix), ("__TYPE__", ty), ("__NOW__", now)])
    };
    variants.map(variant).concat()
}

fn fill(template: &str, blanks: &[(&str, &str)]) -> String {
    blanks.iter().fold(template.to_owned(), |text, (blank, value)| text.replace(blank, value))
}

fn boolean(value: bool) -> &'static str {
    if value { "TRUE" } else { "FALSE" }
}
