//! Loops that wait for a timer. The clock stands still within a cycle, so they end at once or never. The first of
//! these is an exit that the interpreter rightly sees, which is why they are found by their form.

use std::ops::Range as Span;

use scanproof_ir::{BlockId, Body, InstrId, Op, Operand, Projection};
use scanproof_model::VarId;

use crate::plan::{Frame, Plan, Role};
use crate::{Ending, EndlessLoop, Limits, family};

pub(crate) fn timer_loops<'p>(plan: &'p Plan<'_>) -> impl Iterator<Item = EndlessLoop> + 'p {
    plan.frames.iter().filter(|it| it.role == Role::Own).flat_map(move |frame| {
        let loops = (0..).zip(&frame.loop_ends).filter(|it| *it.1 != 0).map(|(head, &end)| head..end);
        loops.filter(|blocks| waits_for_timer(plan, frame, blocks)).map(|blocks| EndlessLoop {
            pou: frame.body.pou,
            head: BlockId(blocks.start),
            end: BlockId(blocks.end),
            ending: Ending::Timer,
        })
    })
}

fn waits_for_timer(plan: &Plan<'_>, frame: &Frame<'_>, blocks: &Span<u32>) -> bool {
    let (body, span, limits) = (frame.body, frame.instructions_in(blocks), plan.limits);
    if span.end - span.start > limits.wait_instructions {
        return false;
    }
    let (mut timers, mut written) = (Vec::new(), Vec::new());
    for at in span {
        match &body.instruction(InstrId(at)).op {
            Op::Call(call) if family::is_timer(plan.model, call.callee) => {
                timers.extend(call.receiver.and_then(|it| body.place(it).variable()))
            }
            Op::Call(_) | Op::External(_) | Op::Opaque => return false,
            Op::Store { place, .. } => written.push(body.place(*place).variable()),
            _ => {}
        }
    }
    let leaves = |block: &BlockId| {
        let successors = body.block(*block).terminator.successors();
        successors.is_empty() || successors.iter().any(|it| !blocks.contains(&it.0))
    };
    let mut exits = blocks.clone().map(BlockId).filter(leaves);
    let (Some(exit), None) = (exits.next(), exits.next()) else { return false };
    let mut read = Vec::new();
    !timers.is_empty()
        && body.block(exit).terminator.operand().is_some_and(|it| collect_reads(body, it, &mut read, limits))
        && read.iter().any(|it| timers.contains(it))
        && read.iter().all(|&it| {
            timers.contains(&it) || !(written.contains(&Some(it)) || plan.values.variable_facts(it).is_contested())
        })
}

/// False if the operand depends on anything but named variables.
fn collect_reads(body: &Body, operand: Operand, read: &mut Vec<VarId>, limits: &Limits) -> bool {
    let Operand::Temp(temp) = operand else { return true };
    match &body.instruction(body.definition(temp)).op {
        Op::Compute { operands, .. } => {
            read.len() < limits.wait_instructions as usize
                && operands.iter().all(|&it| collect_reads(body, it, read, limits))
        }
        Op::Load { place, .. } => {
            let place = body.place(*place);
            read.extend(place.variable());
            place.variable().is_some() && place.projections.iter().all(|it| matches!(it, Projection::Field(_)))
        }
        _ => false,
    }
}
