//! The functions that put dates and times of day together from numbers, and take them apart.
//!
//! Years are counted from March here, which puts the leap day last, and in eras of 400 years.

use scanproof_base::{Name, NodeId, TimeKind};
use scanproof_ir::{Comparison, Operator};
use scanproof_model::TypeId;

use crate::call::{Argument, Outcome, Request};
use crate::lowerer::Lowerer;
use crate::term::Term;
use crate::typing::time_family;

const PARTS: [&str; 7] = ["YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND", "MILLISECOND"];
/// In an hour, a minute, a second and a millisecond.
const NANOSECONDS: [i128; 4] = [3_600_000_000_000, 60_000_000_000, 1_000_000_000, 1_000_000];
const NANOSECONDS_PER_DAY: i128 = 24 * NANOSECONDS[0];
const DAYS_PER_ERA: i128 = 146_097;
/// From March of the year 0 to 1970.
const DAYS_BEFORE_EPOCH: i128 = 719_468;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Calendar {
    Concat(TimeKind),
    Split(TimeKind),
    DayOfWeek,
}

impl Calendar {
    pub(super) fn named(name: &str) -> Option<Self> {
        let kind = |name| match name {
            "DATE" => Some(TimeKind::Date),
            "TOD" => Some(TimeKind::TimeOfDay),
            "LTOD" => Some(TimeKind::LongTimeOfDay),
            "DT" => Some(TimeKind::DateAndTime),
            "LDT" => Some(TimeKind::LongDateAndTime),
            _ => None,
        };
        match name.split_once('_')? {
            ("CONCAT", rest) => kind(rest).map(Self::Concat),
            ("SPLIT", rest) => kind(rest).map(Self::Split),
            ("DAY", "OF_WEEK") => Some(Self::DayOfWeek),
            _ => None,
        }
    }
}

/// Which of [`PARTS`] a kind has.
fn parts_of(kind: TimeKind) -> std::ops::Range<usize> {
    match time_family(kind) {
        TimeKind::Date => 0..3,
        TimeKind::TimeOfDay => 3..7,
        _ => 0..7,
    }
}

/// The argument for a parameter, by its name or else by its position.
fn find<'r, 'a>(request: &'r Request<'a>, name: &str, position: usize) -> Option<&'r Argument<'a>> {
    let named = request.arguments.iter().find(|argument| argument.name.is_some_and(|own| own.name.is(name)));
    named.or_else(|| request.arguments.get(position).filter(|argument| argument.name.is_none() || request.drawn))
}

impl Lowerer<'_> {
    pub(super) fn call_calendar(&mut self, function: Calendar, name: &Name, request: &Request<'_>) -> Outcome {
        let node = request.usage.node;
        let value = match (function, find(request, "IN", 0)) {
            (Calendar::Concat(kind), _) if request.arguments.len() == parts_of(kind).len() => {
                Some(self.concat_parts(kind, request))
            }
            (Calendar::Split(kind), Some(input)) => {
                let time = self
                    .input(input.input, TypeId::of_time(kind))
                    .unwrap_or_else(|| self.zero(TypeId::of_time(kind), node));
                for (position, (part, term)) in parts_of(kind).zip(self.split_parts(time, kind)).enumerate() {
                    if let Some(output) = find(request, PARTS[part], position + 1) {
                        self.deliver(output, term.loose_if(true));
                    }
                }
                None
            }
            // Libraries number the days differently, so the standard's order holds only in a project without any.
            (Calendar::DayOfWeek, Some(input)) if !self.model.is_partial() => {
                let date = self.input(input.input, TypeId::DATE).unwrap_or_else(|| self.zero(TypeId::DATE, node));
                let days = self.step(Operator::Div, date, 86_400);
                let from_sunday = self.step(Operator::Add, days, 4);
                Some(self.step(Operator::Mod, from_sunday, 7).loose_if(true))
            }
            _ => {
                self.missing_library(node, name);
                return self.call_missing(name, None, request);
            }
        };
        Outcome { value, succeeded: None }
    }

    fn step(&mut self, operator: Operator, term: Term, constant: i128) -> Term {
        self.combine(operator, term, Term::integer(constant, term.node))
    }

    fn combine(&mut self, operator: Operator, left: Term, right: Term) -> Term {
        self.apply(operator, &[left, right], TypeId::LINT)
    }

    /// `(factor * term + offset) / divisor`
    fn linear(&mut self, term: Term, [factor, offset, divisor]: [i128; 3]) -> Term {
        let scaled = self.step(Operator::Mul, term, factor);
        let shifted = self.step(Operator::Add, scaled, offset);
        self.step(Operator::Div, shifted, divisor)
    }

    fn concat_parts(&mut self, kind: TimeKind, request: &Request<'_>) -> Term {
        let node = request.usage.node;
        let mut parts = [1970, 1, 1, 0, 0, 0, 0].map(|value| Term::integer(value, node));
        for (position, part) in parts_of(kind).enumerate() {
            if let Some(argument) = find(request, PARTS[part], position) {
                let term = self.standard_input(argument.input, None, request.usage);
                parts[part] = self.coerce(term.loose_if(true), TypeId::LINT);
            }
        }
        let days = self.days_since_epoch([parts[0], parts[1], parts[2]], node);
        let mut sum = self.step(Operator::Mul, days, NANOSECONDS_PER_DAY);
        for (&part, unit) in parts[3..].iter().zip(NANOSECONDS) {
            let nanoseconds = self.step(Operator::Mul, part, unit);
            sum = self.combine(Operator::Add, sum, nanoseconds);
        }
        let ticks = self.step(Operator::Div, sum, kind.nanoseconds_per_tick());
        self.apply(Operator::Convert, &[ticks], TypeId::of_time(kind))
    }

    fn days_since_epoch(&mut self, [year, month, day]: [Term; 3], node: NodeId) -> Term {
        let early = self.compare(Comparison::Le, month, Term::integer(2, node), node);
        let early = self.convert_unchecked(early, TypeId::LINT);
        let year = self.combine(Operator::Sub, year, early);
        let from_march = self.step(Operator::Add, month, 9);
        let from_march = self.step(Operator::Mod, from_march, 12);
        let (before_year, before_month) = (self.days_before_year(year), self.linear(from_march, [153, 2, 5]));
        let before = self.combine(Operator::Add, before_year, before_month);
        let days = self.combine(Operator::Add, before, day);
        self.step(Operator::Sub, days, DAYS_BEFORE_EPOCH + 1)
    }

    fn days_before_year(&mut self, year: Term) -> Term {
        let julian = self.linear(year, [1461, 0, 4]);
        let (centuries, eras) = (self.step(Operator::Div, year, 100), self.step(Operator::Div, year, 400));
        let days = self.combine(Operator::Sub, julian, centuries);
        self.combine(Operator::Add, days, eras)
    }

    fn split_parts(&mut self, time: Term, kind: TimeKind) -> Vec<Term> {
        let nanoseconds = self.step(Operator::Mul, time, kind.nanoseconds_per_tick());
        let mut parts = Vec::new();
        if parts_of(kind).contains(&0) {
            let days = self.step(Operator::Div, nanoseconds, NANOSECONDS_PER_DAY);
            parts.extend(self.civil_date(days));
        }
        for (unit, modulus) in NANOSECONDS.into_iter().zip([24, 60, 60, 1000]) {
            let count = self.step(Operator::Div, nanoseconds, unit);
            parts.push(self.step(Operator::Mod, count, modulus));
        }
        parts
    }

    fn civil_date(&mut self, days_since_epoch: Term) -> [Term; 3] {
        let days = self.step(Operator::Add, days_since_epoch, DAYS_BEFORE_EPOCH);
        // Putting back the leap days that centuries drop gives a calendar of plain four-year cycles.
        let centuries = self.linear(days, [4, 3, DAYS_PER_ERA]);
        let dropped = self.linear(centuries, [3, 3, 4]);
        let julian = self.combine(Operator::Add, days, dropped);
        let year = self.linear(julian, [4, 3, 1461]);
        let before_year = self.days_before_year(year);
        let day_of_year = self.combine(Operator::Sub, days, before_year);
        let from_march = self.linear(day_of_year, [5, 2, 153]);
        let before_month = self.linear(from_march, [153, 2, 5]);
        let day = self.combine(Operator::Sub, day_of_year, before_month);
        let month = self.step(Operator::Add, from_march, 2);
        let (next_year, month) = (self.step(Operator::Div, month, 12), self.step(Operator::Mod, month, 12));
        [
            self.combine(Operator::Add, year, next_year),
            self.step(Operator::Add, month, 1),
            self.step(Operator::Add, day, 1),
        ]
    }
}
