//! Assignments in all their forms, and properties.

use scanproof_base::{NodeId, ProblemKind};
use scanproof_ir::{Call, Op, Projection, Root, StoreKind};
use scanproof_model::{Owner, PouId, SectionKind, Type, TypeId, VarId};
use scanproof_syntax::ast::{AssignOp, Expr, ExprKind, WireId};

use crate::access::Path;
use crate::call::Request;
use crate::lowerer::Lowerer;
use crate::names::{Hint, Meaning, Property};
use crate::term::Term;
use crate::typing::Class;

/// Something that takes a value.
pub(crate) enum Target {
    Place(Path),
    Setter { setter: PouId, parameter: VarId, receiver: Path, node: NodeId },
    Wire(WireId),
}

impl Lowerer<'_> {
    /// Returns the value that a chained assignment passes on.
    pub(crate) fn assignment(&mut self, op: AssignOp, target: &Expr, value: &Expr) -> Term {
        let kind = match op {
            AssignOp::Value => StoreKind::Assignment,
            AssignOp::Coil => StoreKind::Coil,
            AssignOp::Implicit => StoreKind::Implicit,
            AssignOp::Set | AssignOp::Reset => {
                let condition = self.value_as(value, TypeId::BOOL);
                self.set_or_reset(condition, target, op == AssignOp::Set);
                return condition;
            }
            AssignOp::Reference => return self.bind_reference(target, value),
            AssignOp::Attempt => return self.attempt(target, value),
        };
        let (node, target) = (target.node, self.target(target));
        let term = match self.target_type(&target) {
            Some(ty) if op == AssignOp::Implicit => self.bookkeeping_value(value, ty, node),
            Some(ty) if self.control.generated => self.wired_value(value, ty, node),
            Some(ty) => self.input_value(value, ty),
            None => self.value(value, None),
        };
        self.write(&target, term, kind);
        term
    }

    /// The only target of a drawing's own stores that the user picks is the variable of a Boolean action.
    fn bookkeeping_value(&mut self, value: &Expr, ty: TypeId, node: NodeId) -> Term {
        let mut term = self.value(value, Some(ty));
        if term.ty == TypeId::BOOL && !matches!(self.class(ty), Class::Bool | Class::Unknown) {
            let message = format!("a step can drive an action or a BOOL, but this is {}", self.model.type_name(ty));
            self.warn(ProblemKind::InvalidDiagram, node, message);
            term = self.unknown(node);
        }
        self.coerce(term, ty)
    }

    /// A wire has no type of its own to get wrong, so the element that it leads to answers for the conversion.
    pub(crate) fn wired_value(&mut self, value: &Expr, ty: TypeId, consumer: NodeId) -> Term {
        if matches!(self.class(ty), Class::Address | Class::Unknown) {
            return self.input_value(value, ty);
        }
        let term = self.value(value, Some(ty));
        let is_unsettled = self.held_type(term) != term.ty || term.quotient;
        let blames_operator = is_unsettled && matches!(self.class(ty), Class::Integer | Class::Real);
        self.coerce(if blames_operator { term } else { Term { node: consumer, ..term } }, ty)
    }

    /// Converts a value and stores it.
    pub(crate) fn assign(&mut self, target: &Expr, term: Term, kind: StoreKind) {
        let target = self.target(target);
        let term = self.target_type(&target).map_or(term, |ty| self.input_term(term, ty));
        self.write(&target, term, kind);
    }

    pub(crate) fn set_or_reset(&mut self, condition: Term, target: &Expr, value: bool) {
        self.when(condition, |this| this.assign(target, Term::boolean(value, target.node), StoreKind::SetReset));
    }

    /// `REF=`
    fn bind_reference(&mut self, target: &Expr, value: &Expr) -> Term {
        let meaning = self.meaning(target);
        let target = self.raw_target(meaning, target.node);
        let ty = self.target_type(&target).unwrap_or(TypeId::UNKNOWN);
        let mut address = self.reference_to(value);
        if !matches!(self.class(ty), Class::Address | Class::Unknown) {
            self.mismatch(value.node, format!("REF= needs a reference, not {}", self.model.type_name(ty)));
            address = self.unknown(value.node);
        }
        let address = self.convert_unchecked(address, ty);
        self.write(&target, address, StoreKind::Assignment);
        address
    }

    /// The address that a reference to an expression holds. The literal 0 unsets it.
    pub(crate) fn reference_to(&mut self, expr: &Expr) -> Term {
        let meaning = self.meaning(expr);
        self.address_of_meaning(meaning, expr.node)
    }

    pub(crate) fn address_of_meaning(&mut self, meaning: Meaning, node: NodeId) -> Term {
        let term = match meaning {
            Meaning::Place(path) => return self.address_of(&path),
            Meaning::Value(term) => term,
            Meaning::Property(property) => self.get_property(&property, node),
            Meaning::Undefined(name) => {
                let path = self.undeclared(name, node, Hint::Read);
                return self.address_of(&path);
            }
            Meaning::Routine(..) | Meaning::Type(_) | Meaning::Namespace(_) => self.unknown(node),
        };
        let is_address = matches!(self.model.ty(term.ty), Type::Reference(_)) || self.is_unknown(term);
        if is_address || (term.is_loose() && term.as_integer() == Some(0)) {
            return self.convert_unchecked(term, TypeId::POINTER);
        }
        let path = self.place_of(term);
        self.address_of(&path)
    }

    /// `?=` yields its operand or nothing, by a type that only the run knows.
    fn attempt(&mut self, target: &Expr, value: &Expr) -> Term {
        let source = self.value_as(value, TypeId::UNKNOWN);
        let result = self.anything("__ATTEMPT", &[source], TypeId::UNKNOWN, value.node);
        self.assign(target, result, StoreKind::Assignment);
        result
    }

    /// A reference stands for what it refers to.
    pub(crate) fn target(&mut self, expr: &Expr) -> Target {
        if let ExprKind::Wire(wire) = expr.kind {
            return Target::Wire(wire);
        }
        match self.meaning(expr) {
            Meaning::Place(path) => {
                let path = self.follow(path);
                self.check_is_no_foreign_output(&path);
                self.raw_target(Meaning::Place(path), expr.node)
            }
            meaning if self.yields_reference(&meaning) => Target::Place(self.place_of_meaning(meaning, expr.node)),
            meaning => self.raw_target(meaning, expr.node),
        }
    }

    /// Only a warning: older compilers let the store through.
    fn check_is_no_foreign_output(&mut self, path: &Path) {
        let Some(&Projection::Field(field)) = path.projections.last() else { return };
        let (model, variable) = (self.model, self.model.variable(field));
        if let (SectionKind::Output, Owner::Pou(owner)) = (variable.section, variable.owner)
            && self.own_block().is_none_or(|block| model.lineage(block).all(|own| own != owner))
        {
            let message = format!("`{}` is an output, which only `{}` can write", variable.name, model.pou(owner).name);
            self.warn(ProblemKind::TypeMismatch, path.node, message);
        }
    }

    fn yields_reference(&self, meaning: &Meaning) -> bool {
        let ty = match meaning {
            Meaning::Value(term) => Some(term.ty),
            Meaning::Property(property) => {
                property.getter.and_then(|getter| self.model.pou(getter).result).map(|it| self.model.variable(it).ty)
            }
            _ => None,
        };
        ty.is_some_and(|ty| matches!(self.model.ty(ty), Type::Reference(_)))
    }

    pub(crate) fn raw_target(&mut self, meaning: Meaning, node: NodeId) -> Target {
        let fault = match meaning {
            Meaning::Place(path) => match path.root {
                Root::Variable(id) if self.model.variable(id).is_fixed() => {
                    format!("`{}` is a constant", self.model.variable(id).name)
                }
                _ => return Target::Place(path),
            },
            Meaning::Undefined(name) => return Target::Place(self.undeclared(name, node, Hint::Written)),
            Meaning::Property(Property { setter, receiver, .. }) => {
                let parameter = setter.and_then(|setter| self.model.pou(setter).parameters.first().copied());
                match setter.zip(parameter) {
                    Some((setter, parameter)) => return Target::Setter { setter, parameter, receiver, node },
                    None => return self.missing_accessor(receiver, node),
                }
            }
            Meaning::Value(term) if self.is_unknown(term) => return Target::Place(Path::missing("?".into(), node)),
            Meaning::Routine(pou, _) => format!("`{}` is not a variable", self.model.pou(pou).name),
            Meaning::Value(_) | Meaning::Type(_) | Meaning::Namespace(_) => "this is not a variable".to_owned(),
        };
        self.mismatch(node, format!("{fault}, so nothing can be stored in it"));
        Target::Place(Path::missing("?".into(), node))
    }

    /// Exports leave accessors out, and an override need not repeat both.
    fn missing_accessor(&mut self, receiver: Path, node: NodeId) -> Target {
        self.call_missing(&"__ACCESSOR".into(), Some(receiver), &Request::without_arguments(node));
        Target::Place(Path::missing("?".into(), node))
    }

    /// A wire takes the type of its value.
    pub(crate) fn target_type(&self, target: &Target) -> Option<TypeId> {
        match target {
            Target::Place(path) => Some(path.ty),
            Target::Setter { parameter, .. } => Some(self.model.variable(*parameter).ty),
            Target::Wire(_) => None,
        }
    }

    /// `term` must have the representation of the target.
    pub(crate) fn write(&mut self, target: &Target, term: Term, kind: StoreKind) {
        match target {
            Target::Place(path) => self.store(path, term, kind),
            Target::Wire(wire) => self.drive_wire(*wire, term),
            Target::Setter { setter, parameter, receiver, node } => {
                let (dispatch, inputs) = (self.dispatch(*setter, receiver), vec![(*parameter, self.operand(term))]);
                let receiver = Some(self.intern(receiver));
                let call =
                    Call { callee: *setter, dispatch, receiver, inputs, in_outs: Vec::new(), outputs: Vec::new() };
                self.code.emit(Op::Call(Box::new(call)), *node);
            }
        }
    }

    /// A reference is not followed.
    pub(crate) fn get_property(&mut self, property: &Property, node: NodeId) -> Term {
        let (receiver, request) = (Some(property.receiver.clone()), Request::without_arguments(node));
        let outcome = match property.getter {
            Some(getter) => self.call_routine(getter, receiver, &request),
            None => self.call_missing(&"__ACCESSOR".into(), receiver, &request),
        };
        outcome.value.unwrap_or_else(|| self.unknown(node))
    }
}
