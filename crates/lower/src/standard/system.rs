//! Operators that look like functions but work on places, types or the target.

use std::ops::RangeInclusive;

use scanproof_base::{Name, NodeId};
use scanproof_ir::{Comparison, External, InstrId, Op, Operator, Projection, Root};
use scanproof_model::{SectionKind, Symbol, Type, TypeId, VarId};
use scanproof_syntax::ast::{Expr, ExprKind};

use crate::access::Path;
use crate::call::{Input, Request};
use crate::lowerer::Lowerer;
use crate::names::{Hint, Meaning};
use crate::operator::Usage;
use crate::term::Term;
use crate::typing::Class;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum System {
    Address,
    InstanceAddress,
    Size,
    Bound {
        upper: bool,
    },
    IsValidReference,
    Clock(TypeId),
    New,
    Old,
    /// Yields any value of this type, and may write the variables that it is given.
    Unpredictable(TypeId),
    /// Yields any value of this type, and does not evaluate its operand.
    Descriptive(TypeId),
}

impl System {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "ADR" | "REF" => Self::Address,
            "ADRINST" | "__ADRINST" => Self::InstanceAddress,
            "SIZEOF" | "XSIZEOF" => Self::Size,
            "LOWER_BOUND" => Self::Bound { upper: false },
            "UPPER_BOUND" => Self::Bound { upper: true },
            "__ISVALIDREF" => Self::IsValidReference,
            "TIME" | "__CLOCK" => Self::Clock(TypeId::TIME),
            "LTIME" | "__LCLOCK" => Self::Clock(TypeId::LTIME),
            "__NEW" => Self::New,
            "OLD" => Self::Old,
            "__QUERYINTERFACE" | "__QUERYPOINTER" | "__COMPARE_AND_SWAP" | "INI" => Self::Unpredictable(TypeId::BOOL),
            "__DELETE" | "__XADD" | "__UNKNOWN" | "TEST_AND_SET" => Self::Unpredictable(TypeId::UNKNOWN),
            "__POUNAME" | "__POSITION" => Self::Descriptive(TypeId::STRING),
            "BITADR" | "INDEXOF" | "__VARINFO" => Self::Descriptive(TypeId::UNKNOWN),
            _ => return None,
        })
    }

    pub(super) fn arity(self) -> RangeInclusive<usize> {
        match self {
            Self::Address | Self::Size | Self::IsValidReference | Self::Old => 1..=1,
            Self::Bound { .. } => 2..=2,
            Self::Clock(_) | Self::InstanceAddress => 0..=0,
            Self::New => 1..=2,
            Self::Unpredictable(_) | Self::Descriptive(_) => 0..=3,
        }
    }
}

impl Lowerer<'_> {
    pub(super) fn system_operator(
        &mut self,
        operator: System,
        name: &Name,
        inputs: &[Input<'_>],
        request: &Request<'_>,
    ) -> Term {
        let (usage, node) = (request.usage, request.usage.node);
        let own_name = || format!("__{}", name.key().as_str().trim_start_matches('_'));
        match operator {
            System::Address => {
                let meaning = self.input_meaning(inputs[0], node);
                self.address_of_meaning(meaning, node)
            }
            System::InstanceAddress => self.address_of(&self.this(node)),
            System::Size => self.size_of(inputs[0], usage),
            System::Bound { upper } => self.bound_of(inputs, upper, usage),
            System::IsValidReference if let Some(in_out) = self.in_out_named(inputs[0]) => {
                self.mentioned.push(in_out);
                match self.binding_marker(in_out, node) {
                    Some(marker) => self.compare(Comparison::Ne, marker, Term::integer(0, node), node),
                    None => Term::boolean(true, node),
                }
            }
            System::IsValidReference => {
                let meaning = self.input_meaning(inputs[0], node);
                let address = self.address_of_meaning(meaning, node);
                self.compare(Comparison::Ne, address, Term::integer(0, node), node)
            }
            System::Clock(ty) => self.define(ty, node, |result| Op::Clock { result }),
            System::New => {
                self.type_of_input(inputs[0]);
                let count: Vec<_> = inputs[1..].iter().map(|&count| self.standard_input(count, None, usage)).collect();
                self.anything("__NEW", &count, TypeId::POINTER, node)
            }
            System::Old => self.old_value(name, inputs[0], request),
            System::Unpredictable(ty) => {
                let (name, results) = (Name::new(own_name()), Vec::new());
                let mut external = External { name, inputs: Vec::new(), places: Vec::new(), results };
                for (index, &input) in inputs.iter().enumerate() {
                    // A query only reads the interface that it asks.
                    let only_read = index == 0 && external.name.as_str().starts_with("__QUERY");
                    let input = if only_read { Input::Term(self.standard_input(input, None, usage)) } else { input };
                    self.pass_unchecked(input, &mut external);
                }
                self.define(ty, node, |result| Op::External(Box::new(External { results: vec![result], ..external })))
            }
            System::Descriptive(ty) => {
                for &input in inputs {
                    self.type_of_input(input);
                }
                self.anything(&own_name(), &[], ty, node)
            }
        }
    }

    fn in_out_named(&mut self, input: Input<'_>) -> Option<VarId> {
        let Input::Expr(Expr { kind: ExprKind::Name(name), node }) = input else { return None };
        let symbol @ Symbol::Variable(id) = self.model.resolve(self.scope, name)? else { return None };
        let variable = self.model.variable(id);
        if variable.section != SectionKind::InOut || matches!(self.model.ty(variable.ty), Type::Reference(_)) {
            return None;
        }
        self.note_use(*node, name, symbol);
        Some(id)
    }

    fn input_meaning(&mut self, input: Input<'_>, node: NodeId) -> Meaning {
        match input {
            Input::Expr(expr) => self.meaning(expr),
            Input::Term(term) => Meaning::Value(term),
            Input::Absent => Meaning::Value(self.unknown(node)),
        }
    }

    /// The type of an operand that is not evaluated, and that may be a type's name.
    fn type_of_input(&mut self, input: Input<'_>) -> TypeId {
        match input {
            Input::Expr(Expr { kind: ExprKind::Wire(wire), node }) => self.read_wire(*wire, *node).ty,
            // The parser has no expression for a type such as `POINTER TO INT`.
            Input::Expr(Expr { kind: ExprKind::Error, .. }) => TypeId::UNKNOWN,
            Input::Expr(expr) => self.type_of(expr),
            Input::Term(term) => term.ty,
            Input::Absent => TypeId::UNKNOWN,
        }
    }

    pub(crate) fn type_of(&mut self, expr: &Expr) -> TypeId {
        let (kept, outer) = (std::mem::take(&mut self.code), std::mem::replace(&mut self.unevaluated, true));
        let ty = match self.meaning(expr) {
            Meaning::Type(ty) => ty,
            Meaning::Undefined(name) => TypeId::elementary(name.as_str()).unwrap_or_else(|| {
                self.undeclared(name, expr.node, Hint::Library);
                TypeId::UNKNOWN
            }),
            other => {
                let path = self.place_of_meaning(other, expr.node);
                self.intern(&path);
                path.ty
            }
        };
        self.unevaluated = outer;
        for place in std::mem::replace(&mut self.code, kept).places {
            self.mention(&place.root, &place.projections);
        }
        ty
    }

    fn size_of(&mut self, input: Input<'_>, usage: Usage) -> Term {
        let ty = self.type_of_input(input);
        let ty = self.declared_string(ty);
        let size = Term::integer(self.model.size_of(ty).into(), usage.node);
        if self.model.portable_size_of(ty).is_some() {
            return size;
        }
        let ty = self.wanted(usage.want, Class::Integer).unwrap_or(TypeId::UDINT);
        let size = self.anything("__SIZEOF", &[size], ty, usage.node);
        self.apply(Operator::Max, &[size, Term::integer(1, usage.node)], ty).loose_if(true)
    }

    /// The size of a string without a capacity is up to the compiler.
    fn declared_string(&self, ty: TypeId) -> TypeId {
        if matches!(ty, TypeId::STRING | TypeId::WSTRING) { TypeId::UNKNOWN } else { ty }
    }

    /// `SIZEOF(array) / SIZEOF(element)` is the same on every target.
    pub(crate) fn element_count(&mut self, whole: &Expr, part: &Expr) -> Option<i128> {
        // Looking at operands twice at each level of nesting would take exponential time.
        let (whole, part) = (sized_operand(whole).filter(|_| !self.unevaluated)?, sized_operand(part)?);
        let (mut ty, part, mut count) = (self.type_of(whole), self.type_of(part), 1_i128);
        while let Type::Array { bounds, element, .. } = *self.model.ty(ty) {
            (ty, count) = (element, count.checked_mul(bounds?.count().into())?);
            if ty == part && part != TypeId::UNKNOWN {
                return Some(count).filter(|&count| count <= i64::MAX.into());
            }
        }
        None
    }

    fn bound_of(&mut self, inputs: &[Input<'_>], upper: bool, usage: Usage) -> Term {
        let node = usage.node;
        let mut array = match self.input_meaning(inputs[0], node) {
            Meaning::Value(term) => self.place_of(term),
            other => self.place_of_meaning(other, node),
        };
        self.mention(&array.root, &array.projections);
        let dimension = self.standard_input(inputs[1], None, usage).as_integer();
        for _ in 1..dimension.unwrap_or(1) {
            let Type::Array { element, .. } = *self.model.ty(array.ty) else { break };
            let first = self.bound(&array, false);
            array = array.project(Projection::Index(self.operand(first)), element, node);
        }
        match self.model.ty(array.ty) {
            Type::Array { .. } if dimension.is_some() => self.bound(&Path { node, ..array }, upper).loose_if(true),
            _ => self.anything("__BOUND", &[], TypeId::DINT, node),
        }
    }

    fn old_value(&mut self, name: &Name, input: Input<'_>, request: &Request<'_>) -> Term {
        let node = request.usage.node;
        if self.old_loads.is_none() {
            self.missing_library(node, name);
            return self.call_missing(name, None, request).value.unwrap_or_else(|| self.unknown(node));
        }
        let start = self.code.position();
        let term = match input {
            Input::Expr(expr) => self.value(expr, None),
            _ => self.unknown(node),
        };
        let inside = (start..self.code.position()).map(InstrId);
        let loads = inside.filter(|id| match self.code.instructions[id.index()].op {
            Op::Load { place, .. } => !matches!(self.code.places[place.index()].root, Root::Local(_)),
            _ => false,
        });
        if let Some(known) = &mut self.old_loads {
            known.retain(|id| id.0 < start);
            known.extend(loads);
        }
        term
    }
}

/// `x` in `SIZEOF(x)`.
fn sized_operand(expr: &Expr) -> Option<&Expr> {
    let ExprKind::Call(call) = &expr.kind else { return None };
    match (&call.callee.kind, call.arguments.as_slice()) {
        (ExprKind::Name(name), [only]) if name.is("SIZEOF") || name.is("XSIZEOF") => only.value.as_ref(),
        _ => None,
    }
}
