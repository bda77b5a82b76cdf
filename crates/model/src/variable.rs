//! Variables, parameters and the fields of structures.

use scanproof_base::diagram::Edge;
use scanproof_base::{Name, Site};
use scanproof_syntax::ast;

use crate::{Address, Initializer, Model, PouId, Scope, SectionKind, Symbol, Type, TypeId, Value, VarId};

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: Name,
    pub ty: TypeId,
    pub owner: Owner,
    pub section: SectionKind,
    pub storage: Storage,
    pub site: Site,
    /// For a CONSTANT input this only forbids the POU itself to write it.
    pub constant: bool,
    pub retain: bool,
    pub address: Option<Address>,
    /// An input declared R_EDGE or F_EDGE.
    pub edge: Option<Edge>,
    pub initial: Initializer,
    /// The declaration, or that of its type, states an initial value.
    pub has_initial: bool,
    /// The part of its start that takes code to run.
    pub computed: Option<Box<Computed>>,
    /// Not declared by the user: state of a diagram, a function's result, ENO, a program's own instance.
    pub implicit: bool,
    /// The configuration connects it to the outside, or an attribute links it there.
    pub exposed: bool,
    /// The configuration gives this input of a program its initial value in every cycle, on every instance.
    pub is_configured: bool,
    /// It is declared BIT, and so packs with its neighbours.
    pub is_bit: bool,
    pub binding: InOutBinding,
}

/// Evaluated once at the start by the POU of kind `Initializer` that lists the variable,
/// or on each call for a variable in a frame.
#[derive(Clone, Debug, PartialEq)]
pub struct Computed {
    pub scope: Scope,
    /// An initial value that is not constant throughout, such as `ADR(x)`.
    pub value: Option<ast::Expr>,
    /// The arguments of FB_init.
    pub constructor: Vec<Vec<ast::Argument>>,
}

/// A block's in-out is bound by a call of its body, and its methods may run before that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InOutBinding {
    None,
    /// It is such an in-out. This hidden pointer of the same name is 0 until it is bound.
    ShownBy(VarId),
    /// It is that hidden pointer.
    Marker,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Global,
    Pou(PouId),
    Struct(TypeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    /// One copy: globals, VAR_STAT, and each program's own instance.
    Static,
    /// One copy in each instance or structure: the variables of blocks and programs, and VAR_INST.
    Member,
    /// Starts afresh on each call: VAR_TEMP, and all that a function, method or accessor declares.
    /// An action or transition shares the frame of its POU.
    Frame,
}

impl Variable {
    /// The value of an elementary constant, where the project shows it.
    pub fn constant_value(&self) -> Option<&Value> {
        match &self.initial {
            Initializer::Value(value) if self.is_fixed() => Some(value),
            _ => None,
        }
    }

    /// Keeps its initial value for ever.
    pub fn is_fixed(&self) -> bool {
        self.constant && !matches!(self.section, SectionKind::Input | SectionKind::InOut)
    }
}

/// The structure type of an SFC step, which the diagram crate declares. Its field `X` is the step's flag.
pub const STEP_TYPE: &str = "__STEP";

pub(crate) fn edge_detector_names(input: &Name) -> [Name; 2] {
    ["before", "edge"].map(|role| Name::new(format!("__{input}_{role}")))
}

impl dyn Model + '_ {
    /// For an input declared R_EDGE or F_EDGE, the variables that hold its last value and its edge.
    pub fn edge_detector(&self, input: VarId) -> Option<(VarId, VarId)> {
        let variable = self.variable(input);
        let (Some(_), Owner::Pou(pou)) = (variable.edge, variable.owner) else { return None };
        match edge_detector_names(&variable.name).map(|name| self.pou_member(pou, &name)) {
            [Some(Symbol::Variable(before)), Some(Symbol::Variable(edge))] => Some((before, edge)),
            _ => None,
        }
    }

    pub fn is_step(&self, variable: VarId) -> bool {
        matches!(self.ty(self.variable(variable).ty), Type::Struct(it) if it.name.as_str() == STEP_TYPE)
    }
}
