//! What the model needs from the one evaluator of expressions, which is lowering's.

use scanproof_syntax::ast::Expr;

use crate::{Initializer, Model, Scope, Symbol, TypeId, VarId};

/// Folds an expression as it would be folded in a body. With a type, the value is converted to it as by an assignment.
///
/// It is passed in, since lowering depends on this crate.
pub type Evaluator = fn(&dyn Model, Scope, &Expr, Option<TypeId>) -> Evaluation;

#[derive(Debug, Default)]
pub struct Evaluation {
    /// `None` if it takes a running program to know.
    pub value: Option<(TypeId, Initializer)>,
    /// Before the conversion, if it is an integer that no declaration or prefix gives a type.
    pub untyped_integer: Option<i128>,
    /// What the expression stands for, if it is a name or a dotted one.
    pub symbol: Option<Symbol>,
    /// The variables that it names.
    pub named: Vec<VarId>,
    /// The constants and their fields that it reads, and whose values the model did not have.
    pub unknown_constants: Vec<VarId>,
}

impl Evaluation {
    pub(crate) fn integer(&self) -> Option<i128> {
        match self.value {
            Some((_, Initializer::Value(crate::Value::Int(number)))) => Some(number),
            _ => None,
        }
    }
}
