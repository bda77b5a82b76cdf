//! Initial values.

use scanproof_base::{NodeId, Problem, ProblemKind, Severity, Site};
use scanproof_syntax::ast::{self, ExprKind};

use super::{Builder, Context, Progress};
use crate::{Computed, Initializer, Repr, SectionKind, Symbol, Type, TypeId, Value, VarId};

impl Builder<'_> {
    /// `None` if the variable's start depends on itself.
    pub(super) fn start_variable(&mut self, id: VarId) -> Option<Initializer> {
        let ty = self.variable_type(id);
        if self.is_being_defined(id) {
            self.refuse_circular(id);
            return None;
        }
        let site = self.model.variable(id).site;
        let pending = self.pending_mut(id);
        if let (Progress::Pending, Some(source), context) = (pending.starting, pending.source, pending.context) {
            pending.starting = Progress::Running;
            if self.descend(site, |this| this.evaluate_start(context, id, ty, source)).is_none() {
                self.variable_mut(id).initial = Initializer::Unknown;
            }
            self.pending_mut(id).starting = Progress::Done;
        }
        Some(self.model.variable(id).initial.clone())
    }

    pub(super) fn is_being_defined(&self, id: VarId) -> bool {
        let pending = self.pending(id);
        pending.starting == Progress::Running || pending.typing == Progress::Running
    }

    pub(super) fn refuse_circular(&mut self, id: VarId) {
        let variable = self.model.variable(id);
        self.refuse(variable.site, format!("the constant `{}` is defined by itself", variable.name));
    }

    fn evaluate_start(&mut self, context: Context, id: VarId, ty: TypeId, source: &ast::Variable) {
        let of_type = self.pending(id).start_of_type.clone();
        let written = source.initial.as_ref().map(|value| self.initializer(context, value, ty, &of_type));
        let value = if written.as_ref().is_some_and(has_unknown) { source.initial.clone() } else { None };
        let constructor = source.constructor.clone();
        let zero = Value::zero(self.model.repr(ty));
        let variable = self.variable_mut(id);
        variable.has_initial |= written.is_some();
        variable.initial = match (written.unwrap_or(of_type), zero) {
            _ if variable.section == SectionKind::External && source.initial.is_none() => Initializer::Unknown,
            (Initializer::Default, Some(zero)) if variable.is_fixed() => Initializer::Value(zero),
            (initial, _) => initial,
        };
        if value.is_some() || !constructor.is_empty() {
            variable.computed = Some(Box::new(Computed { scope: context.scope, value, constructor }));
        }
    }

    /// The start that `written` gives a value of type `ty`, which otherwise starts as `default`.
    pub(super) fn initializer(
        &mut self,
        context: Context,
        written: &ast::Expr,
        ty: TypeId,
        default: &Initializer,
    ) -> Initializer {
        match (&written.kind, self.model.repr(ty)) {
            (ExprKind::Array(items), Repr::Aggregate) => {
                self.array_initializer(context, written.node, items, ty, default)
            }
            (ExprKind::Struct(fields), Repr::Aggregate) => {
                self.struct_initializer(context, fields.iter().map(|(field, value)| (&field.name, value)), ty, default)
            }
            // `(x := 1)` also reads as an assignment in parentheses.
            (ExprKind::Assign { target, value, .. }, Repr::Aggregate) => match &target.kind {
                ExprKind::Name(field) => self.struct_initializer(context, [(field, &**value)].into_iter(), ty, default),
                _ => Initializer::Unknown,
            },
            _ if matches!(self.model.ty(ty), Type::Reference(_)) => {
                match self.evaluate(context, written, None).untyped_integer {
                    Some(0) => Initializer::Default,
                    _ => Initializer::Unknown,
                }
            }
            _ => {
                let evaluation = self.evaluate(context, written, Some(ty));
                if let Some(number) = evaluation.untyped_integer {
                    self.check_fit(context.site(written.node), number, ty);
                }
                evaluation.value.map_or(Initializer::Unknown, |(_, value)| value)
            }
        }
    }

    fn check_fit(&mut self, site: Site, number: i128, ty: TypeId) {
        let (low, high) = match (self.model.ty(ty), self.model.repr(ty)) {
            (Type::Subrange { bounds, .. }, _) => (bounds.low.into(), bounds.high.into()),
            // Compilers take a bit pattern for either sign.
            (_, Repr::Int(int)) => (-(1 << (int.bits - 1)), (1 << int.bits) - 1),
            _ => return,
        };
        if !(low..=high).contains(&number) {
            let message = format!("the initial value {number} does not fit {}", self.model.type_name(ty));
            self.report(Problem::new(ProblemKind::InitialValueOutOfRange, Severity::Warning, site, message));
        }
    }

    fn array_initializer(
        &mut self,
        context: Context,
        node: NodeId,
        items: &[ast::ArrayItem],
        ty: TypeId,
        default: &Initializer,
    ) -> Initializer {
        // A flat list runs through all dimensions; a list of lists gives one row each.
        let is_list = |item: &ast::ArrayItem| matches!(item.value, Some(ast::Expr { kind: ExprKind::Array(_), .. }));
        let (mut lengths, mut element, mut default) = (Vec::new(), ty, default.clone());
        while let Type::Array { bounds, element: inner, continues } = *self.model.ty(element) {
            let Some(bounds) = bounds else { return Initializer::Unknown };
            lengths.push(bounds.count());
            (element, default) = (inner, last_element(&default));
            if items.iter().any(is_list) && !(continues && self.holds_arrays(inner)) {
                break;
            }
        }
        if lengths.is_empty() {
            return Initializer::Unknown;
        }
        let mut runs = Vec::new();
        for item in items {
            let count = item.repeat.as_ref().map_or(Some(1), |count| self.required_integer(context, count));
            let Some(count) = count.and_then(|count| u64::try_from(count).ok()) else { return Initializer::Unknown };
            let value = item.value.as_ref().map(|value| self.initializer(context, value, element, &default));
            runs.extend((count > 0).then(|| (count, value.unwrap_or_else(|| default.clone()))));
        }
        let given = runs.iter().fold(0, |sum: u64, (count, _)| sum.saturating_add(*count));
        let room = lengths.iter().fold(1, |product: u64, length| product.saturating_mul(*length));
        if given > room {
            let message = format!("{given} initial values for an array of {room} elements");
            self.report(Problem::new(
                ProblemKind::TooManyInitialValues,
                Severity::Warning,
                context.site(node),
                message,
            ));
        }
        runs.extend((given < room).then(|| (room - given, default)));
        let rows = lengths.iter().rev().fold(runs, |runs, &length| group(runs, length));
        rows.into_iter().next().map_or(Initializer::Default, |(_, whole)| whole)
    }

    /// Whether the elements, past all dimensions, are arrays themselves.
    fn holds_arrays(&self, array: TypeId) -> bool {
        match *self.model.ty(array) {
            Type::Array { element, continues: true, .. } => self.holds_arrays(element),
            Type::Array { element, .. } => matches!(self.model.ty(element), Type::Array { .. }),
            _ => false,
        }
    }

    fn struct_initializer<'e>(
        &mut self,
        context: Context,
        written: impl Iterator<Item = (&'e scanproof_base::Name, &'e ast::Expr)>,
        ty: TypeId,
        default: &Initializer,
    ) -> Initializer {
        self.extend_structure(ty);
        let mut fields = if let Initializer::Struct(fields) = default { fields.to_vec() } else { Vec::new() };
        for (name, value) in written {
            let Some(Symbol::Variable(field)) = self.model.member(ty, name) else { return Initializer::Unknown };
            let earlier = fields.iter().position(|(other, _)| *other == field).map(|index| fields.remove(index).1);
            let Some(default) = earlier.or_else(|| self.start_variable(field)) else { return Initializer::Unknown };
            fields.push((field, self.initializer(context, value, self.model.variable(field).ty, &default)));
        }
        Initializer::Struct(fields.into())
    }
}

fn has_unknown(initializer: &Initializer) -> bool {
    match initializer {
        Initializer::Unknown => true,
        Initializer::Default | Initializer::Value(_) => false,
        Initializer::Array(runs) => runs.iter().any(|(_, element)| has_unknown(element)),
        Initializer::Struct(fields) => fields.iter().any(|(_, field)| has_unknown(field)),
    }
}

fn last_element(array: &Initializer) -> Initializer {
    match array {
        Initializer::Array(runs) => runs.last().map(|(_, element)| element.clone()).unwrap_or_default(),
        _ => Initializer::Default,
    }
}

/// Turns runs of elements into runs of rows of `length` elements, without spelling a long run out.
fn group(runs: Vec<(u64, Initializer)>, length: u64) -> Vec<(u64, Initializer)> {
    let (mut rows, mut row, mut filled) = (Vec::new(), Vec::new(), 0);
    for (mut count, element) in runs {
        while count > 0 {
            if filled == 0 && count >= length {
                rows.push((count / length, Initializer::Array([(length, element.clone())].into())));
                count %= length;
                continue;
            }
            let taken = count.min(length - filled);
            row.push((taken, element.clone()));
            (count, filled) = (count - taken, filled + taken);
            if filled == length {
                rows.push((1, Initializer::Array(std::mem::take(&mut row).into())));
                filled = 0;
            }
        }
    }
    rows.extend((filled > 0).then(|| (1, Initializer::Array(row.into()))));
    rows
}
