use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;
use scanproof_dataflow::{Access, Analysis, Bits, Direction, solve};
use scanproof_ir::{BlockId, Dominators, InstrId, Op, Place, PlaceId, Root, StoreKind, print};
use scanproof_model::{Address, Area, Model, Owner, PouId, PouKind, SectionKind, Storage, VarId, Variable};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Flow, Occurrence, Project, is_fixed};

declare_rule! {
    name: "multiple-writes",
    category: Fault,
    level: Warning,
    page: "multiple_writes.md",
    detectors: [Body(check_coils), Project(check_outputs)],
    // SA0004 is left out, because its own tools do not let a pragma turn it off.
}

/// How many earlier writes of the same variable each write is matched against.
const MAX_RIVALS: usize = 16;

/// Double coils: two on one variable that can both run in one cycle.
fn check_coils(flow: &Flow<'_>) -> Vec<Finding> {
    let mut coils = BTreeMap::<PlaceId, Vec<InstrId>>::new();
    for (id, op) in flow.instructions() {
        if let Op::Store { place, kind: StoreKind::Coil, .. } = *op
            && is_lasting(flow, place)
        {
            coils.entry(place).or_default().push(id);
        }
    }
    add_overridden_latches(flow, &mut coils);
    for (place, boxes) in output_boxes(flow) {
        let writes = coils.entry(place).or_default();
        writes.extend(boxes);
        writes.sort_unstable();
    }
    coils.retain(|_, coils| coils.len() > 1);
    if coils.is_empty() {
        return Vec::new();
    }
    let passed = solve(flow.cfg, &MayHavePassed(flow.body.blocks.len()));
    let follows = |first: InstrId, second: InstrId| {
        let before = passed.after(flow.body.block_of(second));
        flow.site(first) != flow.site(second) && before.is_some_and(|it| it.contains(flow.body.block_of(first).index()))
    };
    let finding = |(&place, coils): (&PlaceId, &Vec<InstrId>)| {
        let (first, second) = coils.iter().enumerate().find_map(|(index, &second)| {
            let mut earlier = coils[..index].iter().rev().take(MAX_RIVALS);
            earlier.find(|&&first| follows(first, second)).map(|&first| (first, second))
        })?;
        let message = format!(
            "`{}` is driven in {} places, and the last one to run decides its value",
            flow.name(place),
            coils.len()
        );
        Some(Finding::new(RULE, flow.site(second), message).with_related(flow.site(first), "this one is overridden"))
    };
    coils.iter().filter_map(finding).collect()
}

/// A set or reset coil does nothing if a plain coil follows it, unless the body reads what it latched.
fn add_overridden_latches(flow: &Flow<'_>, coils: &mut BTreeMap<PlaceId, Vec<InstrId>>) {
    let is_read_back = |(id, _)| flow.facts.usage(flow.body.pou).access(id).any(Access::LOAD);
    for (id, op) in flow.instructions() {
        if let Op::Store { place, kind: StoreKind::SetReset, .. } = *op
            && let Some(writes) = coils.get_mut(&place).filter(|writes| writes.len() == 1 && id < writes[0])
            && !flow.declared_root(place).is_some_and(is_read_back)
        {
            writes.insert(0, id);
        }
    }
}

/// The boxes of a drawing that write an output in every cycle, as a coil does. One that the body reads back may be
/// built up in stages.
fn output_boxes(flow: &Flow<'_>) -> BTreeMap<PlaceId, Vec<InstrId>> {
    let mut boxes = BTreeMap::<_, Vec<_>>::new();
    if !flow.body.language.is_network() {
        return boxes;
    }
    let dominators = LazyCell::new(|| Dominators::new(flow.body));
    let is_output = |(id, variable): (VarId, &Variable)| {
        let is_read_back = flow.facts.usage(flow.body.pou).access(id).any(Access::LOAD);
        (variable.section == SectionKind::Output || variable.address.is_some()) && !is_read_back
    };
    for (id, op) in flow.instructions() {
        if let Op::Store { place, kind: StoreKind::Assignment, .. } = *op
            && is_lasting(flow, place)
            && flow.declared_root(place).is_none_or(is_output)
            && dominators.is_on_every_path(flow.body.block_of(id))
        {
            boxes.entry(place).or_default().push(id);
        }
    }
    boxes
}

/// A temporary is a scratch bit that several rungs may well reuse.
fn is_lasting(flow: &Flow<'_>, id: PlaceId) -> bool {
    let place = flow.body.place(id);
    let is_scratch = |(id, variable): (VarId, &Variable)| {
        variable.section == SectionKind::Temp && flow.facts.variable_facts(id).may_be_read()
    };
    is_fixed(place)
        && (matches!(place.root, Root::Direct(_)) || flow.declared_root(id).is_some_and(|it| !is_scratch(it)))
}

/// The blocks that may have run, out of this many.
struct MayHavePassed(usize);

impl Analysis for MayHavePassed {
    type State = Bits;
    const DIRECTION: Direction = Direction::Forward;

    fn boundary(&self) -> Bits {
        Bits::empty(self.0)
    }

    fn join(&self, state: &mut Bits, other: &Bits) {
        state.union_with(other);
    }

    fn transfer(&self, block: BlockId, mut state: Bits) -> Option<Bits> {
        state.insert(block.index());
        Some(state)
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Output {
    Assigned { bits: u8, path: Vec<u64> },
    Unassigned(VarId),
}

/// Physical outputs that several POUs write. The actions and methods of a POU count as that POU.
fn check_outputs(project: &Project<'_>) -> Vec<Finding> {
    let model = project.model;
    let mut writers = BTreeMap::<Output, Vec<PouId>>::new();
    for (id, _) in project.pous().filter(|&(id, pou)| pou.kind != PouKind::Initializer && !project.is_idle(id)) {
        let usage = project.facts.usage(id);
        let is_write = |access: Access| access.any(Access::STORE | Access::BIND);
        let named =
            usage.variables.iter().filter(|it| is_write(it.as_root)).filter_map(|it| located(model, it.variable));
        let direct = usage.addresses.iter().filter(|it| is_write(it.1)).filter_map(|it| assigned(&it.0));
        named.chain(direct).for_each(|output| writers.entry(output).or_default().push(id));
    }
    writers.retain(|_, pous| pous.iter().any(|&pou| model.container(pou) != model.container(pous[0])));
    let suspects: BTreeSet<_> = writers.values().flatten().copied().collect();

    // By output and the part of it, the first write of each POU.
    let mut writes = BTreeMap::<_, Vec<Occurrence<'_>>>::new();
    let mut seen = FxHashSet::default();
    for write in suspects.into_iter().flat_map(|pou| project.occurrences(pou)).filter(|it| project.writes(it)) {
        if let Some(output) = output(model, write.place()).filter(|it| writers.contains_key(it))
            && let Some(part) = write.steps().collect::<Option<Vec<_>>>()
            && seen.insert((write.body.pou, write.place))
        {
            writes.entry((output, part)).or_default().push(write);
        }
    }
    writes.values().filter_map(|writes| report_output(project, writes)).collect()
}

fn report_output(project: &Project<'_>, writes: &[Occurrence<'_>]) -> Option<Finding> {
    let model = project.model;
    let owner = |write: &Occurrence<'_>| model.container(write.body.pou);
    let (first, second) = writes.iter().enumerate().find_map(|(index, second)| {
        // Two POUs of one name are versions of each other, and only one of them runs.
        let is_other = |it: &Occurrence<'_>| !model.pou(owner(it)).name.is(&model.pou(owner(second)).name);
        let collides = |it: &&Occurrence<'_>| is_other(it) && model.may_share_memory(it.site.unit, second.site.unit);
        writes[..index].iter().rev().take(MAX_RIVALS).find(collides).map(|first| (first, second))
    })?;
    let (name, [a, b]) =
        (print::place(model, second.body, second.place), [first, second].map(|it| &model.pou(owner(it)).name));
    let message =
        format!("the output `{name}` is written by both `{a}` and `{b}`, and the last one to run decides its value");
    Some(Finding::new(RULE, second.site, message).with_related(first.site, format!("`{a}` writes it here")))
}

fn output(model: &dyn Model, place: &Place) -> Option<Output> {
    match &place.root {
        Root::Variable(variable) => located(model, *variable),
        Root::Direct(address) => assigned(address),
        _ => None,
    }
}

fn located(model: &dyn Model, id: VarId) -> Option<Output> {
    let variable = model.variable(id);
    let address = variable.address.as_ref().filter(|address| address.area == Area::Output)?;
    // Each instance of a block has its own `%Q*`.
    let is_single = variable.storage == Storage::Static || !matches!(variable.owner, Owner::Pou(_));
    assigned(address).or(is_single.then_some(Output::Unassigned(id)))
}

fn assigned(address: &Address) -> Option<Output> {
    let is_assigned = address.area == Area::Output && !address.path.is_empty();
    is_assigned.then(|| Output::Assigned { bits: address.bits, path: address.path.clone() })
}
