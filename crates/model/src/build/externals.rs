//! Compares each VAR_EXTERNAL with the global that it names.

use scanproof_base::source::UnitKind;
use scanproof_base::{Problem, ProblemKind, Severity, Site};
use scanproof_syntax::ast;

use super::{Builder, Context};
use crate::{Repr, SectionKind, TypeId, VarId};

impl Builder<'_> {
    /// The findings are warnings, since some compilers pass over VAR_EXTERNAL.
    pub(super) fn check_externals(&mut self) {
        let is_whole =
            !self.model.is_partial() && self.units.iter().any(|it| it.header.kind == UnitKind::Configuration);
        for unit in self.units {
            let context = self.context(unit.id);
            let Some(pou) = context.scope.pou else { continue };
            let sections = unit.declaration.sections.iter().filter(|section| section.kind == SectionKind::External);
            let pairs = sections.flat_map(|section| &section.variables).zip(&self.model.pou(pou).externals);
            let findings: Vec<_> = pairs
                .filter_map(|(source, &(_, global))| self.disagreement(context, source, global, is_whole))
                .collect();
            findings.into_iter().for_each(|finding| self.report(finding));
        }
    }

    fn disagreement(
        &self,
        context: Context,
        source: &ast::Variable,
        global: VarId,
        is_whole: bool,
    ) -> Option<Problem<Site>> {
        let (model, name, global) = (&self.model, &source.name.name, self.model.variable(global));
        let warning = |kind, message| Problem::new(kind, Severity::Warning, context.site(source.name.node), message);
        if global.section == SectionKind::External {
            return is_whole.then(|| warning(ProblemKind::UndefinedName, format!("no global `{name}` is declared")));
        }
        let ast::TypeKind::Named(type_name) = &source.ty.kind else { return None };
        let (own, declared) = (model.repr(TypeId::elementary(type_name.as_str())?), model.repr(global.ty));
        (own != declared && declared != Repr::Unknown).then(|| {
            let message = format!("the global `{name}` is {}, not {type_name}", model.type_name(global.ty));
            let related = Some((global.site, "declared here".to_owned()));
            Problem { related, ..warning(ProblemKind::TypeMismatch, message) }
        })
    }
}
