//! The syntactic pre-analysis: how the code uses each cell. It steers precision and never decides what is sound.

use std::ops::Range as Span;

use rustc_hash::FxHashMap;
use scanproof_ir::{BlockId, Comparison, InstrId, Op, Operand, Operator, Terminator};
use scanproof_model::{Repr, Value};
use smallvec::SmallVec;

use super::{Frame, FrameId, Location, Plan};
use crate::domain::Range;
use crate::state::Cell;

/// Something that a cell is compared with or clamped to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ThresholdSource {
    pub cell: Cell,
    pub point: u32,
    pub frame: FrameId,
    pub operand: Operand,
    /// With the cell on the left. `None` for a clamp.
    pub comparison: Option<Comparison>,
    /// What is added to the cell before it is compared.
    pub offset: f64,
}

#[derive(Debug, Default)]
pub(crate) struct CellUses {
    /// In the order of their points.
    pub threshold_sources: Vec<ThresholdSource>,
    /// The cells that it is a copy of, up to a constant or a clamp.
    pub feeds: SmallVec<[Cell; 2]>,
    /// It is computed from some other cell.
    pub reads_others: bool,
    /// The constants that are stored in it.
    pub constants: Option<Range>,
    /// How many instructions store something else in it.
    pub computed_stores: u32,
    /// The least and the greatest label of the CASE statements that select on it.
    pub labels: Option<(i128, i128)>,
    /// A branch depends on it alone, or on whether it equals a constant.
    pub is_tested: bool,
    /// It is an array, and some store names one element by constants.
    pub is_set_by_element: bool,
    /// A timer resets it, or it is stepped only along with a counter that a test limits.
    pub is_held_back: bool,
}

#[derive(Debug, Default)]
pub(crate) struct PreAnalysis {
    pub cells: Vec<CellUses>,
    /// Integers that are compared with or subtracted from each other.
    pub pairs: Vec<[Cell; 2]>,
    /// By temporary: some [`ThresholdSource`] names it.
    pub is_threshold: Vec<bool>,
    /// The cell that a sum, a product or its conversion ends up in, by point.
    pub sums: FxHashMap<u32, Cell>,
}

impl CellUses {
    pub fn is_computed(&self) -> bool {
        self.computed_stores > 0
    }

    pub fn is_stored(&self) -> bool {
        self.is_computed() || self.constants.is_some()
    }
}

impl PreAnalysis {
    pub(super) fn new(plan: &Plan<'_>) -> Self {
        let cells = (0..plan.cells.len()).map(|_| CellUses::default()).collect();
        let mut uses = Self { cells, is_threshold: vec![false; plan.extent().temps as usize], ..Self::default() };
        for frame in &plan.frames {
            let mut reader = Reader { plan, frame, pre_analysis: &mut uses, latest_store: None };
            frame.body.block_ids().for_each(|block| reader.block(block));
        }
        uses
    }

    pub fn of(&self, cell: Cell) -> &CellUses {
        &self.cells[cell.index()]
    }

    /// Those within `points` if there are any, and otherwise those of the cell and of what feeds it.
    pub fn threshold_sources(&self, cell: Cell, points: &Span<u32>) -> SmallVec<[&ThresholdSource; 8]> {
        let own = &self.of(cell).threshold_sources;
        let within =
            &own[own.partition_point(|it| it.point < points.start)..own.partition_point(|it| it.point < points.end)];
        if !within.is_empty() && within.len() < own.len() {
            return within.iter().collect();
        }
        own.iter().chain(self.of(cell).feeds.iter().flat_map(|&feed| &self.of(feed).threshold_sources)).collect()
    }
}

struct Reader<'r, 'a> {
    plan: &'r Plan<'a>,
    frame: &'r Frame<'a>,
    pre_analysis: &'r mut PreAnalysis,
    /// IL tests the current result that it has just stored.
    latest_store: Option<(Operand, Cell)>,
}

impl Reader<'_, '_> {
    fn block(&mut self, block: BlockId) {
        let body = self.frame.body;
        for (at, instruction) in body.instructions_of(block) {
            match &instruction.op {
                &Op::Store { place, value, .. } => {
                    let Location { cell, indexes, .. } = self.frame.location(place);
                    self.pre_analysis.cells[cell.index()].is_set_by_element |=
                        indexes.iter().any(|it| matches!(it, Operand::Const(_)));
                    self.store(at, *cell, value);
                }
                Op::Compute { operator, operands, .. } => {
                    if let [a, b] = operands[..] {
                        self.relation(at, *operator, [a, b]);
                    }
                }
                _ => {}
            }
        }
        match &body.block(block).terminator {
            Terminator::Switch { value, arms, .. } => {
                if let Some((cell, _)) = self.read_cell(*value) {
                    let labels = &mut self.pre_analysis.cells[cell.index()].labels;
                    let all = arms.iter().map(|arm| (arm.low, arm.high)).chain(*labels);
                    *labels = all.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
                }
            }
            &Terminator::Branch { condition, .. } => self.test(condition, self.plan.limits.expression_instructions / 4),
            Terminator::Jump(_) | Terminator::Return => {}
        }
    }

    fn definition(&self, operand: Operand) -> Option<(InstrId, &Op)> {
        let Operand::Temp(temp) = operand else { return None };
        let at = self.frame.body.definition(temp);
        Some((at, &self.frame.body.instruction(at).op))
    }

    fn number(&self, operand: Operand) -> Option<f64> {
        match operand {
            Operand::Const(id) => match *self.frame.body.constant(id) {
                Value::Int(value) => Some(value as f64),
                Value::Real(value) => Some(value),
                _ => None,
            },
            Operand::Temp(_) => None,
        }
    }

    /// The cell that an operand reads, and the constant that it adds.
    fn read_cell(&self, mut operand: Operand) -> Option<(Cell, f64)> {
        let mut offset = 0.0;
        for _ in 0..self.plan.limits.expression_instructions {
            if let Some((_, cell)) = self.latest_store.filter(|it| it.0 == operand) {
                return Some((cell, offset));
            }
            operand = match self.definition(operand)?.1 {
                &Op::Load { place, .. } => return Some((self.frame.location(place).cell, offset)),
                Op::Compute { operator: Operator::Convert | Operator::Abs, operands, .. } => operands[0],
                Op::Compute { operator: operator @ (Operator::Add | Operator::Sub), operands, .. } => {
                    let constant = self.number(operands[1])?;
                    offset += if *operator == Operator::Add { constant } else { -constant };
                    operands[0]
                }
                _ => return None,
            };
        }
        None
    }

    fn limit(&mut self, cell: Cell, at: InstrId, operand: Operand, comparison: Option<Comparison>, offset: f64) {
        if let Operand::Temp(temp) = operand {
            self.pre_analysis.is_threshold[(self.frame.first_temp + temp.0) as usize] = true;
        }
        let limit =
            ThresholdSource { cell, point: self.frame.point(at), frame: self.frame.id, operand, comparison, offset };
        self.pre_analysis.cells[cell.index()].threshold_sources.push(limit);
    }

    fn relation(&mut self, at: InstrId, operator: Operator, [a, b]: [Operand; 2]) {
        if !matches!(operator, Operator::Compare(_) | Operator::Sub) {
            return;
        }
        let read = [self.read_cell(a), self.read_cell(b)];
        if let Operator::Compare(comparison) = operator {
            for (side, other, comparison) in [(read[0], b, comparison), (read[1], a, comparison.swapped())] {
                if let Some((cell, offset)) = side {
                    self.limit(cell, at, other, Some(comparison), offset);
                }
            }
        }
        if let [Some((a, _)), Some((b, _))] = read {
            let is_integer =
                |it: Cell| matches!(self.plan.cells[it].repr, Repr::Int(_)) && self.plan.cells[it].dimensions == 0;
            let (pair, pairs) = ([a.min(b), a.max(b)], &mut self.pre_analysis.pairs);
            if a != b
                && pairs.len() < self.plan.limits.related_pairs
                && is_integer(a)
                && is_integer(b)
                && !pairs.contains(&pair)
            {
                pairs.push(pair);
            }
        }
    }

    fn store(&mut self, at: InstrId, cell: Cell, value: Operand) {
        let uses = &mut self.pre_analysis.cells[cell.index()];
        if let Operand::Const(id) = value {
            let constant = Range::constant(self.frame.body.constant(id));
            uses.constants = Some(uses.constants.as_ref().map_or(constant.clone(), |all| all.join(&constant)));
            return;
        }
        uses.computed_stores += 1;
        self.latest_store = Some((value, cell));
        if !matches!(self.plan.cells[cell].repr, Repr::Int(_) | Repr::Real(_)) {
            return;
        }
        let (body, mut pending) = (self.frame.body, SmallVec::<[_; 8]>::from_slice(&[(value, true)]));
        for _ in 0..self.plan.limits.expression_instructions {
            let Some((operand, is_outermost)) = pending.pop() else { break };
            let Operand::Temp(temp) = operand else { continue };
            let definition = body.definition(temp);
            match &body.instruction(definition).op {
                &Op::Load { place, .. } => {
                    let (feed, uses) = (self.frame.location(place).cell, &mut self.pre_analysis.cells[cell.index()]);
                    uses.reads_others |= feed != cell;
                    if is_outermost
                        && feed != cell
                        && uses.feeds.len() < self.plan.limits.feeds
                        && !uses.feeds.contains(&feed)
                    {
                        uses.feeds.push(feed);
                    }
                }
                Op::Call(_) => {
                    let parameters = self.plan.calls[&self.frame.point(definition)].parameters.iter().copied();
                    self.pre_analysis.cells[cell.index()].feeds.extend(parameters.take(self.plan.limits.feeds));
                }
                Op::Compute { operator, operands, .. } => {
                    let is_sum = matches!(operator, Operator::Add | Operator::Sub | Operator::Mul);
                    if is_sum || *operator == Operator::Convert {
                        self.pre_analysis.sums.insert(self.frame.point(definition), cell);
                    } else if is_outermost {
                        self.clamp(at, cell, *operator, operands);
                    }
                    // A clamp on one of two summands does not hold their sum.
                    let is_outermost = is_outermost
                        && (!is_sum || (*operator != Operator::Mul && matches!(operands[1], Operand::Const(_))));
                    pending.extend(operands.iter().map(|&it| (it, is_outermost)));
                }
                _ => {}
            }
        }
    }

    fn clamp(&mut self, at: InstrId, cell: Cell, operator: Operator, operands: &[Operand]) {
        match operator {
            Operator::Mod => self.limit(cell, at, operands[1], None, 1.0),
            Operator::Min | Operator::Max | Operator::Limit | Operator::And => {
                for &operand in operands {
                    let is_computed = matches!(self.definition(operand), Some((_, Op::Compute { .. })));
                    if !is_computed && self.read_cell(operand).is_none_or(|it| it.0 != cell) {
                        self.limit(cell, at, operand, None, 0.0);
                    }
                }
            }
            _ => {}
        }
    }

    fn test(&mut self, condition: Operand, depth: usize) {
        let tested = match self.definition(condition) {
            Some((_, &Op::Load { place, .. })) => Some(self.frame.location(place).cell),
            Some((_, Op::Compute { operator, operands, .. })) => match (operator, operands.clone()) {
                (Operator::Compare(Comparison::Eq | Comparison::Ne), operands)
                    if matches!(operands[1], Operand::Const(_)) =>
                {
                    self.read_cell(operands[0]).map(|it| it.0)
                }
                (Operator::And | Operator::Or | Operator::Not, operands) if depth > 0 => {
                    operands.into_iter().for_each(|operand| self.test(operand, depth - 1));
                    None
                }
                _ => None,
            },
            _ => None,
        };
        if let Some(cell) = tested {
            self.pre_analysis.cells[cell.index()].is_tested = true;
        }
    }
}
