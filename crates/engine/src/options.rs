//! The options of the analyses, with the assumptions of the configuration bound to variables.

use rustc_hash::FxHashMap;
use scanproof_base::{Name, NameKey};
use scanproof_config::{Assumption, suggestion};
use scanproof_ir::{self as ir, Comparison, eval};
use scanproof_model::{Model, Origin, Owner, ProjectModel, Repr, VarId};
use scanproof_report::FileError;

use crate::database::{Db, ProjectInput};
use crate::declarations::project_model;
use crate::{Snapshot, queries};

#[derive(Default, PartialEq)]
pub(crate) struct Bound {
    assumptions: Vec<ir::Assumption>,
    errors: Vec<FileError>,
    /// Those about a POU or a global that the project lacks. One file may serve several projects.
    unmatched: Vec<FileError>,
}

#[salsa::tracked]
pub(crate) fn options(db: &dyn Db, project: ProjectInput) -> ir::Options {
    let overflow = project.configuration(db).settings.overflow.unwrap_or_default();
    ir::Options { overflow, assumptions: bound_assumptions(db, project).assumptions.clone() }
}

#[salsa::tracked]
pub(crate) fn bound_assumptions(db: &dyn Db, project: ProjectInput) -> Bound {
    let (configuration, mut bound) = (project.configuration(db), Bound::default());
    if configuration.config.assumptions.is_empty() {
        return bound;
    }
    let model = project_model(db, project);
    let names = variable_names(db, model);
    for assumption in &configuration.config.assumptions {
        let error = |message| configuration.error_at(Some(assumption.position), message);
        let name = &assumption.variable;
        let Some(variables) = names.get(&NameKey::new(name)) else {
            match name.rsplit_once('.').and_then(|(pou, member)| Some((model.find_pou(pou)?, member))) {
                Some((pou, member)) => {
                    let hint = suggestion(member, model.pou(pou).variables.iter().map(|&it| &model.variable(it).name));
                    bound.errors.push(error(format!("`{name}` is not declared{hint}")));
                }
                None => bound.unmatched.push(error(format!("the assumption on `{name}` matches no variable"))),
            }
            continue;
        };
        for &variable in variables {
            match bind(model, variable, assumption) {
                Ok(assumption) => bound.assumptions.push(assumption),
                Err(reason) => bound.errors.push(error(format!("the assumption on `{name}`: {reason}"))),
            }
        }
    }
    bound
}

/// `Pou.variable`, and for a global both `name` and `List.name`.
fn variable_names(db: &dyn Db, model: &ProjectModel) -> FxHashMap<NameKey, Vec<VarId>> {
    let mut names = FxHashMap::<_, Vec<_>>::default();
    for (id, variable) in model.variables().filter(|(_, variable)| !variable.implicit) {
        let Some(unit) = queries::find_unit(db, variable.site.unit).map(|unit| unit.shape(db)) else { continue };
        let qualified = |qualifier: &dyn std::fmt::Display| Name::new(format!("{qualifier}.{}", variable.name));
        let spellings = match variable.owner {
            _ if unit.origin == Origin::Standard => Vec::new(),
            Owner::Pou(pou) => vec![qualified(&model.qualified_name(pou))],
            Owner::Global => vec![variable.name.clone(), qualified(&unit.header.name)],
            Owner::Struct(_) => Vec::new(),
        };
        spellings.iter().for_each(|name| names.entry(name.key()).or_default().push(id));
    }
    names
}

fn bind(model: &dyn Model, id: VarId, assumption: &Assumption) -> Result<ir::Assumption, String> {
    let ty = model.innermost(model.variable(id).ty);
    if !matches!(model.repr(ty), Repr::Bool | Repr::Int(_) | Repr::Real(_)) {
        return Err(format!("a {} has no range", model.type_name(ty)));
    }
    let value = |text| scanproof_sim::read_value(model, ty, text).map_err(|error| error.to_string());
    let (low, high) = (value(&assumption.low)?, value(&assumption.high)?);
    if !eval::compare(Comparison::Le, &low, &high) {
        return Err(format!("the range {}..{} is empty", assumption.low, assumption.high));
    }
    Ok(ir::Assumption { variable: id, low, high })
}

impl Snapshot {
    /// What is wrong in the configuration, as this project sees it.
    pub fn configuration_errors(&self) -> impl Iterator<Item = &FileError> {
        self.configuration().error.iter().chain(&bound_assumptions(&self.db, self.input()).errors)
    }

    /// The assumptions and properties that are about nothing in this project.
    pub fn unmatched_settings(&self) -> Vec<FileError> {
        let configuration = self.configuration();
        let properties = configuration.config.properties.iter().filter(|it| self.model().find_pou(&it.pou).is_none());
        let properties = properties.map(|property| {
            configuration
                .error_at(Some(property.position), format!("the property of `{}` matches no POU", property.pou))
        });
        bound_assumptions(&self.db, self.input()).unmatched.iter().cloned().chain(properties).collect()
    }
}
