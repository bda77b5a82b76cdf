//! The ranges at every instruction of one POU, for those who show or test them.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use scanproof_base::Verdict;
use scanproof_ir::{BlockId, InstrId, Op, Operand, Temp};
use scanproof_model::{PouId, Repr, VarId};

use crate::domain::Range;
use crate::plan::{Cells, Following, FrameId, Plan};
use crate::refinement::{Refinements, improved, quick_report, refine};
use crate::run::{Boundary, Effort, Event, Run};
use crate::state::{State, Terms};
use crate::{CheckOutcome, Context, RunReport, Values};

/// What holds with free inputs, while the methods and actions of the POU's block run in any order.
pub struct Analysis<'a> {
    pou: PouId,
    plans: Vec<Plan<'a>>,
    /// Each is sound, so what any of them rules out cannot happen.
    observations: Vec<Observation>,
    report: RunReport,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Moment {
    Before(InstrId),
    After(InstrId),
    End(BlockId),
}

struct Observation {
    plan: usize,
    terms: RefCell<Terms>,
    states: FxHashMap<(PouId, Moment), Vec<(FrameId, State)>>,
    temps: FxHashMap<(PouId, Temp), Range>,
    reached: Vec<(PouId, BlockId)>,
    boundary: Boundary,
}

/// Unlike a check of the project, this always makes every refinement.
pub fn analyze(values: &dyn Values, pou: PouId) -> Analysis<'_> {
    let mut analysis = analyze_quickly(values, pou);
    let plan = Plan::new(values, analysis.plans[0].family, analysis.plans[0].context.clone(), Following::Light);
    let quick = Effort { observes: true, ..Effort::quick(values.options().overflow) };
    refine(&plan, quick, analysis.report.steps, |run| {
        let boundary = run.run();
        if !run.is_abandoned() {
            analysis.report = improved(&analysis.report, RunReport::new(&plan, &run.log));
            analysis.observations.push(Observation::new(&plan, 1, run, boundary));
        }
        Refinements::ALL
    });
    analysis.plans.push(plan);
    analysis
}

/// Makes no refinement.
pub fn analyze_quickly(values: &dyn Values, pou: PouId) -> Analysis<'_> {
    values.call_order().prepare_callees(values);
    let family = values.model().container(pou);
    let plan = Plan::new(values, family, Context::free(values, family), Following::Standard);
    let mut run = Run::new(&plan, Effort { observes: true, ..Effort::quick(values.options().overflow) });
    let boundary = run.run();
    let (report, observation) = (quick_report(&plan, &run), Observation::new(&plan, 0, &mut run, boundary));
    Analysis { pou, plans: vec![plan], observations: vec![observation], report }
}

impl Observation {
    fn new(plan: &Plan<'_>, index: usize, run: &mut Run<'_, '_>, boundary: Boundary) -> Self {
        let terms = RefCell::new(std::mem::replace(&mut run.terms, Terms::new(plan.limits, 0)));
        let (states, temps) = Default::default();
        let mut observation = Self { plan: index, terms, states, temps, reached: Vec::new(), boundary };
        let pou = |frame| plan.frame(frame).body.pou;
        let at = |point, moment: fn(InstrId) -> Moment| (plan.locate(point).0.id, moment(plan.locate(point).1));
        for event in &run.log {
            let ((frame, moment), state) = match *event {
                Event::Before(point, state) => (at(point, Moment::Before), state),
                Event::After(point, state) => (at(point, Moment::After), state),
                Event::Leaving(frame, block, state) => ((frame, Moment::End(block)), state),
                Event::Defined(frame, temp, ref range) => {
                    let all = observation.temps.entry((pou(frame), temp)).or_insert(Range::EMPTY);
                    *all = all.join(range);
                    continue;
                }
                Event::Reached(frame, block) => {
                    observation.reached.push((pou(frame), block));
                    continue;
                }
                _ => continue,
            };
            observation.states.entry((pou(frame), moment)).or_default().push((frame, state));
        }
        observation.reached.sort_unstable();
        observation
    }
}

impl Analysis<'_> {
    /// Turns to another member of the same block.
    pub fn select(&mut self, member: PouId) {
        self.pou = member;
    }

    /// Whether some call of the POU may happen where the analysis did not follow it, so that nothing is known.
    fn is_blind(&self) -> bool {
        self.plans[0].misses_calls_of(self.pou)
    }

    fn anything(&self, variable: VarId) -> Range {
        let model = self.plans[0].model;
        Range::all(model.repr(model.variable(variable).ty))
    }

    /// What all observations allow. `None` if one of them rules everything out.
    fn agreed(&self, anything: Range, each: impl Fn(&Observation) -> Option<Range>) -> Option<Range> {
        if self.is_blind() {
            return Some(anything);
        }
        self.observations
            .iter()
            .try_fold(anything, |range, it| Some(range.meet(&each(it)?)))
            .filter(|it| !it.is_empty())
    }

    fn at(&self, moment: Moment, variable: VarId) -> Option<Range> {
        self.agreed(self.anything(variable), |observation| {
            let (plan, mut terms) = (&self.plans[observation.plan], observation.terms.borrow_mut());
            let value = |&(frame, mut state): &(FrameId, State)| {
                let cell = plan.cell_of(frame, variable).filter(|&it| !plan.cells[it].traits.volatile);
                match cell.and_then(|cell| terms.get(&state, cell)) {
                    Some(term) => terms.current(&mut state.known, term).range.clone(),
                    None => Range::ANY,
                }
            };
            observation.states.get(&(self.pou, moment))?.iter().map(value).reduce(|a, b| a.join(&b))
        })
    }

    /// The values of an elementary variable as an instruction starts. `None` if it never does.
    pub fn before(&self, instruction: InstrId, variable: VarId) -> Option<Range> {
        self.at(Moment::Before(instruction), variable)
    }

    /// The values of an elementary variable once an instruction has run. `None` if it never has.
    pub fn after(&self, instruction: InstrId, variable: VarId) -> Option<Range> {
        self.at(Moment::After(instruction), variable)
    }

    /// The values of an elementary variable at the jump, branch or return that ends a block.
    pub fn at_end(&self, block: BlockId, variable: VarId) -> Option<Range> {
        self.at(Moment::End(block), variable)
    }

    /// The values of a temporary where it is defined. `None` if it never is.
    pub fn temp(&self, temp: Temp) -> Option<Range> {
        let (plan, body) = (&self.plans[0], self.plans[0].values.body(self.pou)?);
        self.agreed(Range::all(plan.model.repr(body.temps[temp.index()].0)), |it| {
            it.temps.get(&(self.pou, temp)).cloned()
        })
    }

    /// The value that an instruction computes, loads or stores. `None` if it has none, or never runs.
    pub fn value(&self, instruction: InstrId) -> Option<Range> {
        let body = self.plans[0].values.body(self.pou)?;
        match &body.instruction(instruction).op {
            &Op::Store { place, .. }
                if let (Some(variable), []) = (body.place(place).variable(), &*body.place(place).projections) =>
            {
                self.after(instruction, variable)
            }
            &Op::Store { value: Operand::Temp(temp), .. } => self.temp(temp),
            &Op::Store { value: Operand::Const(id), .. } => {
                self.reaches(body.block_of(instruction)).then(|| Range::constant(body.constant(id)))
            }
            op => self.temp(*op.results().first()?),
        }
    }

    /// [`Self::value`] of each instruction that has a number or a BOOL, as ST spells it.
    pub fn spelled_values(&self) -> Vec<(InstrId, String)> {
        let (model, Some(body)) = (self.plans[0].model, self.plans[0].values.body(self.pou)) else { return Vec::new() };
        let spelled = |at: InstrId| {
            let ty = match &body.instruction(at).op {
                Op::Store { place, .. } => body.place(*place).ty,
                op => body.type_of(Operand::Temp(*op.results().first()?)),
            };
            let is_number = matches!(model.repr(ty), Repr::Bool | Repr::Int(_) | Repr::Real(_));
            Some((at, is_number.then(|| self.value(at))??.display(model, ty)))
        };
        (0..body.instructions.len()).map(InstrId::new).filter_map(spelled).collect()
    }

    pub fn reaches(&self, block: BlockId) -> bool {
        self.is_blind() || self.observations.iter().all(|it| it.reached.binary_search(&(self.pou, block)).is_ok())
    }

    pub fn verdict(&self, instruction: InstrId) -> Verdict {
        match self.report.own.binary_search_by_key(&(self.pou, instruction), CheckOutcome::key) {
            _ if self.is_blind() => Verdict::Unproven,
            Ok(index) => self.report.own[index].verdict,
            Err(_) => Verdict::Unreachable,
        }
    }

    /// The elementary variables of the instance that its code names, with what they hold between any two cycles.
    pub fn at_boundary(&self) -> Vec<(VarId, Range)> {
        let members = self.plans[0].cells.iter().filter(|(_, it)| it.parent == Some(Cells::THIS) && it.is_leaf());
        let value = |variable| {
            let of = |observation: &Observation| {
                let plan = &self.plans[observation.plan];
                let Some(cell) = plan.cells.find(Some(Cells::THIS), crate::plan::Link::Field(variable)) else {
                    return Range::ANY;
                };
                let both =
                    [&observation.boundary.first, &observation.boundary.later].map(|it| it[cell.index()].as_ref());
                both.into_iter().flatten().fold(Range::EMPTY, |range, it| range.join(&it.range))
            };
            (variable, self.observations.iter().fold(self.anything(variable), |range, it| range.meet(&of(it))))
        };
        members.filter_map(|(_, it)| it.variable()).map(value).collect()
    }
}
