use scanproof_dataflow::Facts;
use scanproof_ir::{BlockId, Status, Terminator, print};
use scanproof_values::{Ending, EndlessLoop, ProjectValues};

use crate::Finding;
use crate::rule::declare_rule;

declare_rule! {
    name: "infinite-loop",
    category: Fault,
    level: Warning,
    page: "infinite_loop.md",
    detectors: [Values(check)],
}

fn check(facts: &dyn Facts, project: &ProjectValues) -> Vec<Finding> {
    project.endless_loops.iter().filter_map(|endless| report(facts, endless)).collect()
}

fn report(facts: &dyn Facts, endless: &EndlessLoop) -> Option<Finding> {
    let body = facts.body(endless.pou).filter(|it| it.status == Status::Analyzed)?;
    let (inside, blocks) = (endless.head..endless.end, (endless.head.0..endless.end.0).map(BlockId));
    let back = blocks.clone().rfind(|&it| body.block(it).terminator.successors().contains(&endless.head))?;
    let exit_test = |block: BlockId| match body.block(block).terminator {
        Terminator::Branch { condition, on_true, on_false }
            if inside.contains(&on_true) != inside.contains(&on_false) =>
        {
            Some((block, print::expression(facts.model(), body, condition), inside.contains(&on_true)))
        }
        _ => None,
    };
    let test = exit_test(back).or_else(|| blocks.clone().find_map(exit_test));
    let reason = match &test {
        Some((_, text, _)) if text == "TRUE" || text == "FALSE" => "nothing leaves it".to_owned(),
        Some((_, text, stays)) => format!("`{text}` stays {}", if *stays { "TRUE" } else { "FALSE" }),
        None => "nothing leaves it".to_owned(),
    };
    let message = match endless.ending {
        Ending::Nothing => format!("once this loop repeats it never ends, and the watchdog stops the PLC: {reason}"),
        Ending::Change => {
            "one path through this loop changes nothing, so once it is taken the loop never ends".to_owned()
        }
        Ending::Overflow => format!("only an overflow can end this loop: until then, {reason}"),
        Ending::Timer => {
            "this loop waits for a timer within one cycle, which holds up the task until the watchdog stops it"
                .to_owned()
        }
    };
    let is_at_ends = |block: &BlockId| [endless.head, back].contains(block);
    let node = body.block(test.map(|it| it.0).filter(is_at_ends).unwrap_or(back)).node;
    Some(Finding::new(RULE, body.site(node), message))
}
