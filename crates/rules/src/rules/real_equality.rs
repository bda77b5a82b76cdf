use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_ir::{Comparison, InstrId, Op, Operand, Operator, PlaceId, print};
use scanproof_model::{PouKind, Repr, SectionKind, Storage};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::Flow;

declare_rule! {
    name: "real-equality",
    category: Fault,
    level: Warning,
    page: "real_equality.md",
    detectors: [Body(check)],
    vendor_numbers: &[54],
}

/// Where a real comes from, from the most exact to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Exactness {
    /// A constant or a whole number, perhaps copied.
    Exact,
    /// Another POU or the process supplies it.
    Outside,
    /// With the store that took it to a variable.
    Computed(Option<InstrId>),
}

fn check(flow: &Flow<'_>) -> Vec<Finding> {
    let is_real = |operand| matches!(flow.model.repr(flow.body.type_of(operand)), Repr::Real(_));
    let comparison = |(id, op): (InstrId, &Op)| match op {
        Op::Compute { operator: Operator::Compare(it @ (Comparison::Eq | Comparison::Ne)), operands, .. } => {
            is_real(operands[0]).then(|| (id, *it, operands[0], operands[1]))
        }
        _ => None,
    };
    let is_zero = |operand| flow.number(operand) == Some(0.0);
    let comparisons = flow.instructions().filter_map(comparison);
    let comparisons: Vec<_> = comparisons.filter(|&(_, _, left, right)| !is_zero(left) && !is_zero(right)).collect();
    if comparisons.is_empty() {
        return Vec::new();
    }
    // What a function makes of equal arguments is its caller's concern.
    let is_about_process = flow.pou().result.is_none() || flow.pou().kind == PouKind::Transition;
    let (stores, mut reported) = (Stores::new(flow), FxHashSet::default());
    let finding = |(id, comparison, left, right): (InstrId, Comparison, Operand, Operand)| {
        let [a, b] = [left, right].map(|operand| stores.origin(flow, operand));
        let is_fraction = |operand| flow.number(operand).is_some_and(|number| number.fract() != 0.0);
        let is_risky = match a.max(b) {
            Exactness::Exact => false,
            Exactness::Outside => (a == b && is_about_process) || is_fraction(left) || is_fraction(right),
            Exactness::Computed(_) => true,
        };
        let culprit = flow.terms().of(if a >= b { left } else { right });
        let is_exact = stores.detects_change(flow, left, right) || stores.detects_limit(flow, left, right);
        if !is_risky || is_exact || !reported.insert(culprit) {
            return None;
        }
        let [left, right] = [left, right].map(|operand| print::expression(flow.model, flow.body, operand));
        let message =
            format!("`{left} {} {right}` compares reals exactly, so rounding can decide it", comparison.symbol());
        let finding = Finding::new(RULE, flow.site(id), message);
        Some(match a.max(b) {
            Exactness::Computed(Some(store)) => finding.with_related(flow.site(store), "computed here"),
            _ => finding,
        })
    };
    comparisons.into_iter().filter_map(finding).collect()
}

/// What the body stores in each real, wherever it does so.
#[derive(Default)]
struct Stores {
    origins: FxHashMap<PlaceId, Exactness>,
    /// A place, and a term that is stored in it.
    copies: FxHashSet<(PlaceId, Operand)>,
    /// A structure or array, and one that is copied to it.
    whole_copies: FxHashSet<(PlaceId, PlaceId)>,
    /// A place, and a term that LIMIT, MIN or MAX may pass on to it unchanged.
    limits: FxHashSet<(PlaceId, Operand)>,
}

impl Stores {
    fn new(flow: &Flow<'_>) -> Self {
        let mut stores = Self::default();
        // The second round sees the copies of what is computed further down.
        for (id, op) in flow.instructions().chain(flow.instructions()) {
            if let Op::Store { place, value, .. } = *op
                && flow.model.repr(flow.body.place(place).ty) == Repr::Aggregate
            {
                stores.whole_copies.extend(flow.loaded(value).map(|source| (place, source)));
            }
            if let Op::Store { place, value, .. } = *op
                && matches!(flow.model.repr(flow.body.place(place).ty), Repr::Real(_))
            {
                let origin = match stores.origin(flow, value) {
                    Exactness::Computed(store) => Exactness::Computed(store.or(Some(id))),
                    origin => origin,
                };
                stores.origins.entry(place).and_modify(|known| *known = origin.max(*known)).or_insert(origin);
                stores.copies.insert((place, flow.terms().of(value)));
                if let Some(Op::Compute {
                    operator: Operator::Limit | Operator::Min | Operator::Max, operands, ..
                }) = flow.source(value)
                {
                    stores.limits.extend(operands.iter().map(|&operand| (place, flow.terms().of(operand))));
                }
            }
        }
        stores
    }

    fn origin(&self, flow: &Flow<'_>, operand: Operand) -> Exactness {
        let is_real = |ty| matches!(flow.model.repr(ty), Repr::Real(_));
        match flow.source(flow.terms().of(operand)) {
            Some(Op::Load { place, .. }) if is_real(flow.body.place(*place).ty) => {
                let stored = self.origins.get(place).copied().unwrap_or(Exactness::Exact);
                stored.max(if is_supplied(flow, *place) { Exactness::Outside } else { Exactness::Exact })
            }
            Some(Op::Compute { result, operator, .. }) if is_real(flow.body.temps[result.index()].0) => {
                match operator {
                    Operator::Add
                    | Operator::Sub
                    | Operator::Mul
                    | Operator::Div
                    | Operator::Power
                    | Operator::Math(_) => Exactness::Computed(None),
                    _ => Exactness::Outside,
                }
            }
            Some(Op::Call(_)) => Exactness::Outside,
            _ => Exactness::Exact,
        }
    }

    /// A value that was cut off at a limit equals it exactly.
    fn detects_limit(&self, flow: &Flow<'_>, left: Operand, right: Operand) -> bool {
        let is_limit = |a, b| flow.loaded(a).is_some_and(|place| self.limits.contains(&(place, flow.terms().of(b))));
        is_limit(left, right) || is_limit(right, left)
    }

    /// `x <> last` with `last := x` asks whether the bits have changed, and `x <> x` whether it is a number.
    fn detects_change(&self, flow: &Flow<'_>, left: Operand, right: Operand) -> bool {
        let terms = flow.terms();
        let remembers =
            |a, b| flow.loaded(terms.of(a)).is_some_and(|place| self.copies.contains(&(place, terms.of(b))));
        let both_vary = flow.number(left).or(flow.number(right)).is_none();
        let is_copy = |a, b| remembers(a, b) || self.is_part_of_copy(flow, a, b);
        both_vary && (terms.of(left) == terms.of(right) || is_copy(left, right) || is_copy(right, left))
    }

    /// `last.x` and `now.x` with `last := now`.
    fn is_part_of_copy(&self, flow: &Flow<'_>, copy: Operand, original: Operand) -> bool {
        let rest = |part, whole| {
            let (part, whole) = (flow.body.place(flow.loaded(part)?), flow.body.place(whole));
            part.projections.strip_prefix(&whole.projections[..]).filter(|_| part.root == whole.root)
        };
        self.whole_copies.iter().any(|&(to, from)| rest(copy, to).is_some_and(|it| Some(it) == rest(original, from)))
    }
}

/// Whether code other than this body may have stored the value.
fn is_supplied(flow: &Flow<'_>, place: PlaceId) -> bool {
    let Some(id) = flow.body.place(place).variable() else { return true };
    let (variable, facts) = (flow.model.variable(id), flow.facts.variable_facts(id));
    let is_open = matches!(variable.section, SectionKind::Input | SectionKind::InOut) || variable.address.is_some();
    let is_elsewhere = facts.written_by_several || !flow.body.place(place).projections.is_empty();
    !variable.is_fixed() && (is_open || is_elsewhere || variable.storage == Storage::Static)
}
