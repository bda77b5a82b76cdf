//! What a rule about the whole project is given.

use rustc_hash::FxHashSet;
use scanproof_base::Site;
use scanproof_dataflow::{Access, Facts, ProjectFacts, accesses};
use scanproof_ir::{Body, Op, Operand, Place, PlaceId, Projection};
use scanproof_model::{Origin, Owner, Pou, PouId, PouKind, ProjectModel, SectionKind, Value, VarId, Variable};

use super::writes;

pub(crate) struct Project<'a> {
    pub(crate) facts: &'a dyn Facts,
    pub(crate) model: &'a ProjectModel,
    pub(crate) summary: &'a ProjectFacts,
}

/// One instruction's access to one place.
#[derive(Clone, Copy)]
pub(crate) struct Occurrence<'a> {
    pub(crate) body: &'a Body,
    pub(crate) op: &'a Op,
    pub(crate) site: Site,
    pub(crate) place: PlaceId,
    pub(crate) access: Access,
}

impl<'a> Occurrence<'a> {
    pub(crate) fn place(&self) -> &'a Place {
        self.body.place(self.place)
    }

    /// A number for each field, element and bit on the way to the place, the same in every body. `None` stands for
    /// one that takes a value to know.
    pub(crate) fn steps(&self) -> impl Iterator<Item = Option<i128>> {
        self.place().projections.iter().map(|projection| match projection {
            Projection::Field(field) => Some(field.rank().into()),
            Projection::Index(Operand::Const(id)) => match self.body.constant(*id) {
                Value::Int(index) => Some(*index),
                _ => None,
            },
            Projection::Bits { index, width } => Some(i128::from(*index) * i128::from(*width)),
            Projection::Index(Operand::Temp(_)) | Projection::Missing(_) => None,
        })
    }
}

impl<'a> Project<'a> {
    /// The POUs that are reported on.
    pub(crate) fn pous(&self) -> impl Iterator<Item = (PouId, &'a Pou)> + use<'a> {
        self.model.pous().filter(|(_, pou)| pou.origin == Origin::Project)
    }

    /// The variables that the user declared in the project's POUs and global lists.
    pub(crate) fn variables(&self) -> impl Iterator<Item = (VarId, &'a Variable)> {
        self.model.variables().filter(|(_, variable)| {
            let owned = match variable.owner {
                Owner::Pou(owner) => self.model.pou(owner).origin == Origin::Project,
                Owner::Global => true,
                Owner::Struct(_) => false,
            };
            owned && !variable.implicit
        })
    }

    /// Every access in one body, in the order of the source.
    pub(crate) fn occurrences(&self, pou: PouId) -> impl Iterator<Item = Occurrence<'a>> + use<'a> {
        let model = self.model;
        self.facts.body(pou).into_iter().flat_map(move |body| {
            body.instructions.iter().flat_map(move |instruction| {
                let (op, site) = (&instruction.op, body.site(instruction.node));
                accesses(model, body, op).into_iter().map(move |(place, access)| Occurrence {
                    body,
                    op,
                    site,
                    place,
                    access,
                })
            })
        })
    }

    /// Every access in the bodies that name a wanted variable. The other bodies are not looked at.
    pub(crate) fn occurrences_near(&self, wanted: impl Fn(VarId) -> bool) -> impl Iterator<Item = Occurrence<'a>> {
        let names_one = move |&pou: &PouId| self.facts.usage(pou).variables.iter().any(|used| wanted(used.variable));
        self.pous().map(|(pou, _)| pou).filter(names_one).flat_map(|pou| self.occurrences(pou))
    }

    /// Whether the project's own code writes the place there. A missing library is given the benefit of the doubt.
    pub(crate) fn writes(&self, occurrence: &Occurrence<'_>) -> bool {
        writes(self.facts, occurrence.op, occurrence.place)
    }

    /// Picks out, from variables that lack a writer or a reader, those that likely have one outside the export.
    ///
    /// Panels, I/O mappings and the debugger reach the locals of a program by name. One such local is more likely a
    /// slip, but several show how the project is operated.
    pub(crate) fn operated_from_outside(&self, variables: impl Iterator<Item = VarId>) -> FxHashSet<VarId> {
        const SEVERAL: usize = 3;
        let is_reachable = |&id: &VarId| {
            let variable = self.model.variable(id);
            let in_program = matches!(variable.owner, Owner::Pou(it) if self.model.pou(it).kind == PouKind::Program);
            self.model.is_partial() && in_program && variable.section == SectionKind::Local
        };
        Some(variables.filter(is_reachable).collect::<FxHashSet<_>>())
            .filter(|it| it.len() >= SEVERAL)
            .unwrap_or_default()
    }

    /// Whether the project has a configuration, and it does not run the POU.
    pub(crate) fn is_idle(&self, pou: PouId) -> bool {
        self.model.instances.iter().any(|it| it.program.is_some()) && !self.summary.pou(pou).reached
    }
}
