use std::ops::Range;

use scanproof_model::{Address, Extent, Model, Owner, Space, Variable};

use crate::Finding;
use crate::rule::declare_rule;
use crate::support::Project;

declare_rule! {
    name: "overlapping-address",
    category: Fault,
    level: Warning,
    page: "overlapping_address.md",
    detectors: [Project(check)],
    vendor_numbers: &[28],
}

/// How many earlier variables that are still open each one is matched against.
const MAX_RIVALS: usize = 64;

struct Located<'a> {
    variable: &'a Variable,
    address: &'a Address,
    space: Space,
    bits: Range<u128>,
}

fn check(project: &Project<'_>) -> Vec<Finding> {
    let runs = |variable: &Variable| !matches!(variable.owner, Owner::Pou(pou) if project.is_idle(project.model.container(pou)));
    let variables = project.variables().map(|(_, variable)| variable);
    let mut located: Vec<_> = variables.filter_map(|it| locate(project.model, it)).collect();
    located.sort_by(|a, b| (&a.space, a.bits.start, b.bits.end).cmp(&(&b.space, b.bits.start, a.bits.end)));

    let mut findings = Vec::new();
    // The variables that reach up to the current one, each with whether its overlap is reported.
    let mut open = Vec::<(&Located<'_>, bool)>::new();
    for current in &located {
        open.retain(|(earlier, _)| earlier.space == current.space && earlier.bits.end > current.bits.start);
        let collides = |earlier: &Located<'_>| {
            let (a, b) = (earlier.variable, current.variable);
            let together = a.owner == b.owner || (runs(a) && runs(b));
            together && project.model.may_share_memory(a.site.unit, b.site.unit) && !is_redeclared(earlier, current)
        };
        match open.iter().position(|(earlier, _)| collides(earlier)) {
            Some(rival) => {
                let (earlier, reported) = &mut open[rival];
                findings.extend((!std::mem::replace(reported, true)).then(|| report(earlier, current)));
                if current.bits.end > earlier.bits.end && open.len() < MAX_RIVALS {
                    open.push((current, false));
                }
            }
            None if open.len() < MAX_RIVALS => open.push((current, false)),
            None => {}
        }
    }
    findings
}

fn locate<'a>(model: &dyn Model, variable: &'a Variable) -> Option<Located<'a>> {
    let address = variable.address.as_ref()?;
    let Extent { space, bits } = model.extents(address, variable.ty)?.likeliest().clone();
    Some(Located { variable, address, space, bits })
}

/// Two POUs that both use one signal each declare it.
fn is_redeclared(a: &Located<'_>, b: &Located<'_>) -> bool {
    let is_same_signal = a.variable.name.is(&b.variable.name) && a.bits == b.bits;
    a.variable.site.unit != b.variable.site.unit && is_same_signal
}

fn report(a: &Located<'_>, b: &Located<'_>) -> Finding {
    let (first, second) = if a.variable.site < b.variable.site { (a, b) } else { (b, a) };
    let describe = |it: &Located<'_>| match it.variable.name.as_str() {
        "" => it.address.text.to_string(),
        name => format!("`{name}` at {}", it.address.text),
    };
    let message = format!("{} shares memory with {}", describe(second), describe(first));
    Finding::new(RULE, second.variable.site, message).with_related(first.variable.site, "declared here")
}
