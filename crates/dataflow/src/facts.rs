//! The project's facts, as the analysis of one POU asks for them.

use scanproof_ir::{Body, Options, Program};
use scanproof_model::{Model, PouId, VarId};

use crate::{Access, Effects, ProjectFacts, TaskSet, Usage};

/// What the project's code does to one declaration, in any instance.
///
/// The outside world is not in it: see the variable's section, address and `exposed`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct VariableFacts {
    /// To it or a part of it, by name.
    pub named: Access,
    /// The part of `named` that reaches it after a dot, and so from outside the POU that declares it.
    pub outside: Access,
    /// To a whole structure or instance of a type that holds it.
    pub enclosing: Access,
    /// More than one body may read it by name.
    pub read_by_several: bool,
    /// More than one body may change it by name.
    pub written_by_several: bool,
    /// The tasks that may change it, or a part of it, while another task uses it. For a member, that holds of some
    /// instance, and for an in-out, of some argument.
    pub racing_writers: TaskSet,
    /// There is evidence for such a race: it has one copy, which two tasks name.
    pub is_raced: bool,
    /// It shares memory with a variable or an address of another name. For an in-out, some argument may.
    pub is_overlaid: bool,
    /// The project stores values in its enumeration or subrange type that the type may not declare.
    pub may_leave_its_type: bool,
    /// A method that nobody in the project calls may write this member, between any two cycles.
    pub written_by_entry: bool,
    /// The declaration of some instance gives this member a start of its own.
    pub preset: bool,
}

impl VariableFacts {
    pub fn is_contested(self) -> bool {
        !self.racing_writers.is_empty()
    }

    pub fn all(self) -> Access {
        self.named | self.enclosing
    }

    pub fn may_be_read(self) -> bool {
        self.all().any(Access::READS | Access::ESCAPES | Access::MENTION)
    }

    pub fn may_be_written(self) -> bool {
        self.all().any(Access::WRITES | Access::ESCAPES)
    }

    /// By anything but the code of its own POU, that POU's members, and the POUs that it extends or that extend it.
    pub fn may_be_read_outside(self) -> bool {
        (self.outside | self.enclosing).any(Access::READS) || self.is_address_taken()
    }

    /// See [`Self::may_be_read_outside`]. Arguments count.
    pub fn may_be_written_outside(self) -> bool {
        (self.outside | self.enclosing).any(Access::WRITES) || self.is_address_taken()
    }

    /// A pointer, reference or interface may lead to it, to a part of it, or to something around it.
    pub fn is_address_taken(self) -> bool {
        self.all().any(Access::ESCAPES)
    }

    /// An in-out may stand for it or a part of it.
    pub fn is_bound(self) -> bool {
        self.named.any(Access::BIND | Access::BIND_CONSTANT)
    }
}

/// Dynamic calls count for every POU that they may run. Calls in code that is not understood do not count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PouFacts {
    /// Some body calls it.
    pub called: bool,
    /// Some body calls it on an instance other than the running one.
    pub called_from_outside: bool,
    pub called_dynamically: bool,
    /// A configuration has an instance of it.
    pub scheduled: bool,
    /// It is scheduled, or called from such a program, directly or not.
    pub reached: bool,
    pub recursive: bool,
    /// The tasks that may run between two of its instructions. For a block, those of its members too.
    pub rivals: TaskSet,
    /// One of those may change what a pointer leads to, or an address that it names directly.
    pub pointees_race: bool,
    pub addresses_race: bool,
    /// An exception that a caller catches may leave it half way. For a block, that holds of one of its members.
    pub may_be_interrupted: bool,
    /// Some variable holds an instance of it.
    pub is_instantiated: bool,
}

pub trait Facts: Program {
    fn usage(&self, pou: PouId) -> &Usage;

    /// Those of a POU that is called dynamically include those of its overriders.
    fn effects(&self, pou: PouId) -> &Effects;

    fn variable_facts(&self, variable: VarId) -> VariableFacts;

    fn pou_facts(&self, pou: PouId) -> PouFacts;
}

/// The facts of a project, all computed at once.
pub struct EagerFacts<'a> {
    program: &'a dyn Program,
    usages: Vec<Usage>,
    project: ProjectFacts,
}

impl<'a> EagerFacts<'a> {
    pub fn new(program: &'a dyn Program) -> Self {
        let model = program.model().project();
        let usages: Vec<_> = model.pous().map(|(pou, _)| Usage::of(model, pou, program.body(pou))).collect();
        let project = ProjectFacts::new(model, &usages.iter().collect::<Vec<_>>());
        Self { program, usages, project }
    }

    pub fn project(&self) -> &ProjectFacts {
        &self.project
    }
}

impl Program for EagerFacts<'_> {
    fn model(&self) -> &dyn Model {
        self.program.model()
    }

    fn body(&self, pou: PouId) -> Option<&Body> {
        self.program.body(pou)
    }

    fn options(&self) -> &Options {
        self.program.options()
    }
}

impl Facts for EagerFacts<'_> {
    fn usage(&self, pou: PouId) -> &Usage {
        &self.usages[self.model().project().numbering().of_pou(pou)]
    }

    fn effects(&self, pou: PouId) -> &Effects {
        self.project.effects(pou)
    }

    fn variable_facts(&self, variable: VarId) -> VariableFacts {
        self.project.variable(variable)
    }

    fn pou_facts(&self, pou: PouId) -> PouFacts {
        self.project.pou(pou)
    }
}
