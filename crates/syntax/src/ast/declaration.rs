//! Declarations: POU headers, variables, data types and configurations.

use scanproof_base::diagram::Edge;
use scanproof_base::{Name, NodeId};

use super::{Argument, Expr, Ident};

/// All that one unit declares.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Declaration {
    pub attributes: Vec<Attribute>,
    pub usings: Vec<Name>,
    pub return_type: Option<TypeRef>,
    /// Here and below, a name may be dotted.
    pub extends: Vec<Ident>,
    pub implements: Vec<Ident>,
    pub is_abstract: bool,
    pub is_private: bool,
    /// Those of a POU, a global list, or a configuration and its resources.
    pub sections: Vec<Section>,
    pub types: Vec<TypeDecl>,
    pub tasks: Vec<Task>,
    pub programs: Vec<ProgramInstance>,
    pub configured_paths: Vec<ConfiguredPath>,
    /// A syntax error may have swallowed declarations.
    pub broken: bool,
}

/// `{attribute 'name' := 'value'}`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub name: Name,
    pub value: Option<Box<str>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Section {
    pub kind: SectionKind,
    pub constant: bool,
    /// RETAIN or PERSISTENT.
    pub retain: bool,
    pub variables: Vec<Variable>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SectionKind {
    Local,
    Input,
    Output,
    InOut,
    Temp,
    Global,
    External,
    Static,
    Instance,
}

/// `a, b : INT` is two of these.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// Empty for the nameless `AT %IX0.0 : BOOL`.
    pub name: Ident,
    pub address: Option<Name>,
    pub ty: TypeRef,
    /// After `:=` or `REF=`.
    pub initial: Option<Expr>,
    /// The arguments of FB_init: one list, or one for each element of an array.
    pub constructor: Vec<Vec<Argument>>,
    /// `R_EDGE` or `F_EDGE`.
    pub edge: Option<Edge>,
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeRef {
    pub node: NodeId,
    pub kind: TypeKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeKind {
    /// Elementary types too, and strings without a length.
    Named(Name),
    String {
        wide: bool,
        capacity: Box<Expr>,
    },
    /// A dimension of `None` is `*`.
    Array {
        dimensions: Vec<Option<(Expr, Expr)>>,
        element: Box<TypeRef>,
    },
    Subrange {
        base: Box<TypeRef>,
        bounds: Box<(Expr, Expr)>,
    },
    /// `POINTER TO` and `REF_TO`.
    Pointer(Box<TypeRef>),
    Reference(Box<TypeRef>),
    Enum {
        base: Option<Box<TypeRef>>,
        values: Vec<(Ident, Option<Expr>)>,
    },
    Struct {
        extends: Option<Box<Ident>>,
        fields: Vec<Variable>,
        union: bool,
    },
    /// Broken syntax, already reported.
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeDecl {
    pub name: Ident,
    pub ty: TypeRef,
    pub initial: Option<Expr>,
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Task {
    pub name: Ident,
    pub resource: Option<Name>,
    pub interval: Option<Expr>,
    pub priority: Option<Expr>,
    pub single: Option<Expr>,
}

/// `PROGRAM name WITH task : Type(arguments);`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProgramInstance {
    pub name: Ident,
    pub resource: Option<Name>,
    pub task: Option<Name>,
    pub program: Ident,
    pub arguments: Vec<Argument>,
    /// `block WITH task` among the arguments.
    pub block_tasks: Vec<(Ident, Name)>,
}

/// An entry of VAR_CONFIG or VAR_ACCESS.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConfiguredPath {
    /// As written.
    pub path: Ident,
    pub purpose: PathPurpose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PathPurpose {
    /// It gets an address, or an access path that may write it.
    Wired,
    ReadOnly,
    /// It only gets a start of its own.
    Preset,
}
