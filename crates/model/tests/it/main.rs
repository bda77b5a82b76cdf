//! Declarations, and the model that they give.

mod constants;
mod names;
mod types;

use scanproof_base::Severity;
use scanproof_ir::Program;
use scanproof_model::Variable;
use scanproof_testkit::Compiled;

/// `types` come before a program `Main` that declares `variables`.
fn compile(types: &str, variables: &str) -> Compiled {
    Compiled::from_text(&format!("{types}\nPROGRAM Main VAR {variables} END_VAR END_PROGRAM"))
}

#[track_caller]
fn variable<'c>(compiled: &'c Compiled, name: &str) -> &'c Variable {
    compiled.model().variable(compiled.variable("Main", name))
}

fn messages(compiled: &Compiled, severity: Severity) -> Vec<String> {
    compiled
        .model()
        .project()
        .problems
        .iter()
        .filter(|it| it.severity == severity)
        .map(|it| it.message.clone())
        .collect()
}
