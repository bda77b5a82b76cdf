use scanproof_model::{Pou, PouId, PouKind};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::{Project, is_lifecycle_method};

declare_rule! {
    name: "uncalled-code",
    category: Leftover,
    level: Warning,
    page: "uncalled_code.md",
    detectors: [Project(check)],
    marks_needless_code: true,
}

fn check(project: &Project<'_>) -> Vec<Finding> {
    let finding = |(id, pou): (PouId, &Pou)| {
        let kind = match pou.kind {
            PouKind::Method if pou.is_private && !is_lifecycle_method(pou) => "private method",
            PouKind::Action if !pou.inline && project.model.pou(pou.owner?).kind == PouKind::Program => "action",
            _ => return None,
        };
        let is_dead =
            !project.summary.pou(id).called && changes_something(project, id) && shows_all_calls(project, pou)?;
        is_dead.then(|| Finding::new(RULE, pou.site(), format!("nothing calls the {kind} `{}`", pou.name)))
    };
    project.pous().filter_map(finding).collect()
}

fn changes_something(project: &Project<'_>, id: PouId) -> bool {
    let writes = &project.summary.effects(id).writes;
    !writes.own.is_empty() || !writes.shared.is_empty() || project.facts.usage(id).external
}

/// Another POU may call an action, so there the export must hold the tasks, and these must run its program.
fn shows_all_calls(project: &Project<'_>, pou: &Pou) -> Option<bool> {
    let id = pou.owner?;
    let owner = project.model.pou(id);
    let is_read = |&it: &PouId| !project.facts.usage(it).opaque && !project.facts.usage(it).without_source;
    let is_chart = project.facts.body(id).is_some_and(|body| body.language.is_chart());
    let is_in_sight = pou.is_private || (project.summary.pou(id).reached && !is_chart);
    Some(is_in_sight && owner.members.iter().chain([&id]).all(is_read))
}
