use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_base::Site;
use scanproof_dataflow::strong_components;
use scanproof_ir::{BlockId, InstrId, Op, Operand, Operator, PlaceId, StoreKind, Terminator, TestKind};
use scanproof_model::{Repr, SectionKind, Storage, Variable};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::Flow;

declare_rule! {
    name: "non-integer-counter",
    category: Fault,
    level: Warning,
    page: "non_integer_counter.md",
    detectors: [Body(check)],
}

/// A store of the form `x := x + step` or `x := x - step` to a real.
struct Count {
    store: InstrId,
    place: PlaceId,
    step: Operand,
}

fn check(flow: &Flow<'_>) -> Vec<Finding> {
    let loops = flow.body.for_loops.iter().filter(|it| is_real(flow, it.counter));
    let mut findings: Vec<_> = loops
        .map(|it| {
            let message = format!(
                "the counter `{}` is a real, so rounding decides how often this loop runs",
                flow.name(it.counter)
            );
            with_declaration(flow, it.counter, Finding::new(RULE, flow.body.site(it.node), message))
        })
        .collect();
    let counts: Vec<_> = flow.instructions().filter_map(|(id, op)| count(flow, id, op)).collect();
    if counts.is_empty() {
        return findings;
    }
    let (loops, mut reported) = (Loops::new(flow), FxHashSet::default());
    for count in counts {
        let (name, site) = (flow.name(count.place), flow.site(count.store));
        let finding = if let Some(test) = loops.controlled_by(flow, &count) {
            let message =
                format!("the real `{name}` counts the passes of a loop, so rounding decides how often it runs");
            Finding::new(RULE, site, message).with_related(test, "the loop tests it here")
        } else if flow.number(count.step).is_some_and(|step| step.abs() == 1.0) && loops.repeats(flow, &count) {
            let message = format!("the real `{name}` counts in steps of one, which are lost once it is large");
            with_declaration(flow, count.place, Finding::new(RULE, site, message))
        } else {
            continue;
        };
        findings.extend(reported.insert(name).then_some(finding));
    }
    findings
}

fn is_real(flow: &Flow<'_>, place: PlaceId) -> bool {
    matches!(flow.model.repr(flow.body.place(place).ty), Repr::Real(_))
}

fn with_declaration(flow: &Flow<'_>, place: PlaceId, finding: Finding) -> Finding {
    let Some((_, variable)) = flow.declared_root(place) else { return finding };
    finding.with_related(variable.site, "declared here")
}

fn count(flow: &Flow<'_>, store: InstrId, op: &Op) -> Option<Count> {
    let Op::Store { place, value, kind: StoreKind::Assignment | StoreKind::Output } = *op else { return None };
    flow.declared_root(place).filter(|_| is_real(flow, place))?;
    let is_counter = |operand| flow.loaded(operand) == Some(place);
    let Op::Compute { operator, operands, .. } = flow.source(flow.terms().of(value))? else { return None };
    match (operator, &operands[..]) {
        (Operator::Add | Operator::Sub, &[counter, step]) if is_counter(counter) => Some(Count { store, place, step }),
        (Operator::Add, &[step, counter]) if is_counter(counter) => Some(Count { store, place, step }),
        _ => None,
    }
}

/// Nested loops count as one.
struct Loops {
    by_block: Vec<Option<usize>>,
    /// For a loop and a place, a test that reads the place and can end the loop.
    tests: FxHashMap<(usize, PlaceId), Site>,
    written: FxHashSet<(usize, PlaceId)>,
    set_to_constant: FxHashSet<PlaceId>,
}

impl Loops {
    fn new(flow: &Flow<'_>) -> Self {
        let (tests, written, set_to_constant) = Default::default();
        let mut loops = Self { by_block: vec![None; flow.body.blocks.len()], tests, written, set_to_constant };
        let successors = |block| flow.cfg.successors(BlockId::new(block)).iter().map(|it| it.index());
        for (index, blocks) in strong_components(flow.body.blocks.len(), successors).iter().enumerate() {
            if blocks.len() > 1 || successors(blocks[0]).any(|it| it == blocks[0]) {
                blocks.iter().for_each(|&block| loops.by_block[block] = Some(index));
            }
        }
        flow.body.block_ids().for_each(|block| loops.read_block(flow, block));
        loops
    }

    fn read_block(&mut self, flow: &Flow<'_>, id: BlockId) {
        let cycle = self.by_block[id.index()];
        let mut ends_loop = flow.cfg.successors(id).iter().any(|next| self.by_block[next.index()] != cycle);
        for (_, instruction) in flow.body.instructions_of(id) {
            match instruction.op {
                Op::Test { kind: TestKind::While | TestKind::Until, .. } => ends_loop = true,
                Op::Store { place, value, .. } => {
                    self.written.extend(cycle.map(|cycle| (cycle, place)));
                    self.set_to_constant.extend(flow.number(value).map(|_| place));
                }
                _ => {}
            }
        }
        let block = flow.body.block(id);
        if let (Some(cycle), true, Terminator::Branch { condition, .. }) = (cycle, ends_loop, &block.terminator) {
            for place in compared_places(flow, *condition) {
                self.tests.entry((cycle, place)).or_insert(flow.body.site(block.node));
            }
        }
    }

    /// One added once to a variable that starts afresh is arithmetic, not a count.
    fn repeats(&self, flow: &Flow<'_>, count: &Count) -> bool {
        let lasts = |(_, it): (_, &Variable)| it.storage != Storage::Frame || it.section == SectionKind::InOut;
        self.by_block[flow.body.block_of(count.store).index()].is_some()
            || flow.declared_root(count.place).is_some_and(lasts)
    }

    fn controlled_by(&self, flow: &Flow<'_>, count: &Count) -> Option<Site> {
        let cycle = self.by_block[flow.body.block_of(count.store).index()]?;
        let counts = match (flow.number(count.step), flow.loaded(count.step)) {
            // Taking whole periods off a given value, as `WHILE angle >= 360.0` does, is no count.
            (Some(step), _) => step.abs() <= 1.0 || self.set_to_constant.contains(&count.place),
            (None, Some(step)) => {
                flow.body.place(step).operands().next().is_none() && !self.written.contains(&(cycle, step))
            }
            (None, None) => false,
        };
        self.tests.get(&(cycle, count.place)).copied().filter(|_| counts)
    }
}

/// The places whose values a condition compares. IL compares a sum that it has just stored, hence the sums.
fn compared_places(flow: &Flow<'_>, condition: Operand) -> Vec<PlaceId> {
    const MAX_OPERANDS: usize = 64;
    let (mut pending, mut places) = (vec![condition], Vec::new());
    for _ in 0..MAX_OPERANDS {
        let Some(operand) = pending.pop() else { break };
        match flow.source(flow.terms().of(operand)) {
            Some(Op::Load { place, .. }) => places.push(*place),
            Some(Op::Compute { operands, .. }) => pending.extend(operands),
            _ => {}
        }
    }
    places
}
