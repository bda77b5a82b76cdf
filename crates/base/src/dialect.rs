//! The one table of differences between tool chains. Other code reads its fields and never compares dialects.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// Plain text and unknown producers: accepts every dialect's syntax and conversions.
    #[default]
    Iec,
    /// CODESYS, TwinCAT and their OEM builds.
    Codesys,
    /// Beremiz and OpenPLC.
    Matiec,
}

/// What an integer result outside its type does to the run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum OverflowMode {
    #[default]
    Wrap,
    Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Semantics {
    /// ST operators on 8- and 16-bit values compute in 32 bits, and only a store cuts the result.
    pub promotes_operands: bool,
    /// Boxes and IL operators promote as well.
    pub promotes_in_boxes: bool,
    /// ST's NOT on an 8- or 16-bit value computes in 32 bits too.
    pub promotes_not: bool,
    /// Infix AND and OR on BOOL skip their right side once the result is known.
    pub short_circuits: bool,
    /// ST's MOD and the DIV function give 0 for a zero divisor, and a real quotient is infinite.
    pub survives_some_zero_divisors: bool,
    /// A finished FOR leaves its counter on the last value used, and so ends even at the type's maximum.
    pub for_stops_on_last_value: bool,
    /// TIME is 32 bits without a sign; otherwise it has 64 bits and a sign.
    pub time_is_unsigned: bool,
    /// Milliseconds in the unit that TIME converts to and from numbers in.
    pub time_conversion_milliseconds: u32,
    pub default_string_capacity: u32,
    /// As a string, a bit string is hexadecimal and a real is what C's `%.10g` makes of it.
    pub converts_to_strings_as_c: bool,
    /// A real halfway between two integers converts to the even one; otherwise away from zero.
    pub rounds_ties_to_even: bool,
    /// A negative real converts to an unsigned 0; otherwise it wraps.
    pub negative_real_converts_to_zero: bool,
    /// A MUX selector past the last input picks that input; otherwise the result is zero.
    pub mux_clamps_selector: bool,
    /// SEL and MUX in ST evaluate only the chosen input.
    pub selects_lazily: bool,
    /// LIMIT with MN above MX gives MN for inputs up to MN; otherwise it always gives MX.
    pub limit_tests_minimum_first: bool,
    /// The compiler refuses to mix numeric types without a conversion.
    pub strict_types: bool,
    /// A project's CheckBounds, CheckDiv and CheckRange functions are called before each such operation.
    pub has_check_functions: bool,
    /// Each function and block can write an ENO that it does not declare.
    pub has_implicit_eno: bool,
    /// An input that a POU itself declares as EN decides whether its body runs.
    pub declared_en_guards_body: bool,
    /// ST operators take a real literal without a type for an LREAL, and only a store rounds the result to REAL.
    pub real_literals_are_double: bool,
    /// The dialect stands for one compiler, so what that refuses is known.
    pub names_a_compiler: bool,
    /// F_TRIG fires on its first call if CLK is FALSE.
    pub falling_edge_fires_at_start: bool,
    /// Counters stop at PV and at 0, not at the ends of their type.
    pub counters_stop_at_preset: bool,
    /// The call that sees an edge only starts a timer, even with PT = 0.
    pub timers_start_one_call_late: bool,
    /// CTU, CTD and CTUD count in a WORD; otherwise in an INT.
    pub counters_hold_words: bool,
    /// SEMA is BUSY in the call that claims it; otherwise from the next call on.
    pub semaphore_shows_claim_at_once: bool,
    /// The input that starts RTC is named EN; otherwise IN.
    pub rtc_starts_on_en: bool,
    /// An RTC that is not started stands at 1970; otherwise it shows the controller's clock.
    pub rtc_stands_while_stopped: bool,
    /// PID, RAMP, INTEGRAL, DERIVATIVE and HYSTERESIS are built in.
    pub has_control_blocks: bool,
    /// Each coil reads its contacts anew, and so sees what an earlier coil of the rung wrote.
    pub rereads_contacts_per_coil: bool,
    /// Boxes that feed nothing run after all coils and output variables, and a coil's execution order is ignored.
    pub idle_boxes_run_last: bool,
    /// An output variable wired to ENO, like one on any other pin, is assigned only while the box is enabled.
    pub guards_assignment_from_eno: bool,
    /// A chart runs its actions before it tests its transitions.
    pub sfc_actions_first: bool,
    /// An action runs once more after it turns off.
    pub sfc_final_scan: bool,
    /// Only the first true branch of a selection fires.
    pub sfc_exclusive_selection: bool,
    /// A Boolean action writes its variable only while it is active and once after; otherwise in every cycle.
    pub sfc_writes_flags_sparingly: bool,
    /// Boxes and edges wired to transitions run as a stored action of the initial step, one cycle behind.
    pub sfc_defers_wired_boxes: bool,
    /// Actions run in alphabetical order; otherwise as a walk from the initial step meets them.
    pub sfc_sorts_actions: bool,
    /// Named transitions run in every cycle, not only while the steps before them are active.
    pub sfc_runs_all_transitions: bool,
    /// SFCInit, SFCReset and their kin control a chart, and `_name.x` shows the state of an action.
    pub sfc_has_implicit_flags: bool,
    /// Text in braces is C that runs, not a pragma.
    pub braces_hold_c: bool,
    /// Bits, bytes and words each have a table of their own, so `%QX0.0` is no part of `%QW0`.
    pub address_sizes_are_separate: bool,
}

const IEC: Semantics = Semantics {
    promotes_operands: false,
    promotes_in_boxes: false,
    promotes_not: false,
    short_circuits: false,
    survives_some_zero_divisors: false,
    for_stops_on_last_value: false,
    time_is_unsigned: false,
    time_conversion_milliseconds: 1,
    default_string_capacity: 80,
    converts_to_strings_as_c: false,
    rounds_ties_to_even: true,
    negative_real_converts_to_zero: false,
    mux_clamps_selector: true,
    selects_lazily: false,
    limit_tests_minimum_first: false,
    strict_types: false,
    has_check_functions: true,
    has_implicit_eno: true,
    declared_en_guards_body: false,
    real_literals_are_double: false,
    names_a_compiler: false,
    falling_edge_fires_at_start: false,
    counters_stop_at_preset: false,
    timers_start_one_call_late: false,
    counters_hold_words: false,
    semaphore_shows_claim_at_once: false,
    rtc_starts_on_en: false,
    rtc_stands_while_stopped: false,
    has_control_blocks: false,
    rereads_contacts_per_coil: false,
    idle_boxes_run_last: false,
    guards_assignment_from_eno: false,
    sfc_actions_first: true,
    sfc_final_scan: false,
    sfc_exclusive_selection: true,
    sfc_writes_flags_sparingly: false,
    sfc_defers_wired_boxes: false,
    sfc_sorts_actions: false,
    sfc_runs_all_transitions: false,
    sfc_has_implicit_flags: false,
    braces_hold_c: false,
    address_sizes_are_separate: false,
};

const CODESYS: Semantics = Semantics {
    promotes_operands: true,
    promotes_in_boxes: true,
    time_is_unsigned: true,
    has_implicit_eno: false,
    names_a_compiler: true,
    rounds_ties_to_even: false,
    selects_lazily: true,
    counters_hold_words: true,
    rtc_starts_on_en: true,
    rtc_stands_while_stopped: true,
    sfc_final_scan: true,
    sfc_sorts_actions: true,
    sfc_runs_all_transitions: true,
    sfc_has_implicit_flags: true,
    ..IEC
};

const MATIEC: Semantics = Semantics {
    promotes_operands: true,
    short_circuits: true,
    survives_some_zero_divisors: true,
    for_stops_on_last_value: true,
    time_conversion_milliseconds: 1_000,
    default_string_capacity: 126,
    converts_to_strings_as_c: true,
    negative_real_converts_to_zero: true,
    mux_clamps_selector: false,
    limit_tests_minimum_first: true,
    strict_types: true,
    declared_en_guards_body: true,
    real_literals_are_double: true,
    names_a_compiler: true,
    falling_edge_fires_at_start: true,
    counters_stop_at_preset: true,
    timers_start_one_call_late: true,
    semaphore_shows_claim_at_once: true,
    has_control_blocks: true,
    rereads_contacts_per_coil: true,
    sfc_actions_first: false,
    sfc_exclusive_selection: false,
    braces_hold_c: true,
    address_sizes_are_separate: true,
    promotes_not: true,
    has_check_functions: false,
    idle_boxes_run_last: true,
    guards_assignment_from_eno: true,
    sfc_writes_flags_sparingly: true,
    sfc_defers_wired_boxes: true,
    ..IEC
};

impl Dialect {
    pub const ALL: [Self; 3] = [Self::Iec, Self::Codesys, Self::Matiec];

    pub const fn semantics(self) -> &'static Semantics {
        match self {
            Self::Iec => &IEC,
            Self::Codesys => &CODESYS,
            Self::Matiec => &MATIEC,
        }
    }

    pub const fn name(self) -> &'static str {
        match self {
            Self::Iec => "iec",
            Self::Codesys => "codesys",
            Self::Matiec => "matiec",
        }
    }
}
