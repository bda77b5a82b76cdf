//! Writes an AST in a compact form with every grouping explicit.

use scanproof_base::source::{BodyForm, BodySource};
use scanproof_base::{Dialect, Language};
use scanproof_syntax::ast::*;
use scanproof_syntax::{Parsed, parse_body};

pub fn source(language: Language, text: &str) -> BodySource {
    BodySource { language, text: text.into(), form: BodyForm::Text }
}

pub fn parse(language: Language, text: &str) -> Parsed<Body> {
    parse_body(&source(language, text), Dialect::Iec)
}

#[track_caller]
pub fn valid<T>(parsed: Parsed<T>) -> T {
    assert_eq!(parsed.problems, []);
    parsed.ast
}

/// Each problem as `text at its span: message`.
pub fn problems<T>(text: &str, parsed: &Parsed<T>) -> Vec<String> {
    parsed
        .problems
        .iter()
        .map(|problem| format!("{}: {}", &text[parsed.spans[problem.site.index()]], problem.message))
        .collect()
}

pub fn join<T>(items: impl IntoIterator<Item = T>, render: impl FnMut(T) -> String) -> String {
    items.into_iter().map(render).collect::<Vec<_>>().join(", ")
}

pub fn optional(value: &Option<Expr>) -> String {
    value.as_ref().map_or("_".into(), expr)
}

pub fn expr(value: &Expr) -> String {
    match &value.kind {
        ExprKind::Literal(Literal::Int { value, .. }) => value.to_string(),
        ExprKind::Literal(Literal::Real(value)) => format!("{:?}", value.value()),
        ExprKind::Literal(Literal::Bool(value)) => value.to_string(),
        ExprKind::Literal(Literal::String { value, .. }) => format!("{value:?}"),
        ExprKind::Literal(Literal::Time { kind, seconds, nanoseconds }) => format!("{kind:?}:{seconds}:{nanoseconds}"),
        ExprKind::Typed { type_name, value } => format!("{type_name}#{}", expr(value)),
        ExprKind::Name(name) | ExprKind::Address(name) => name.to_string(),
        ExprKind::GlobalName(name) => format!(".{name}"),
        ExprKind::Member { base, member } => format!("{}.{}", expr(base), member.name),
        ExprKind::Slice { base, width, index } => format!("{}.<{width}:{index}>", expr(base)),
        ExprKind::Index { base, indexes } => format!("{}[{}]", expr(base), join(indexes, expr)),
        ExprKind::Deref(base) => format!("{}^", expr(base)),
        ExprKind::Unary { op, operand } => format!("({op:?} {})", expr(operand)),
        ExprKind::Binary { op, lhs, rhs } => format!("({} {op:?} {})", expr(lhs), expr(rhs)),
        ExprKind::Call(call) => format!("{}({})", expr(&call.callee), join(&call.arguments, argument)),
        ExprKind::Assign { op, target, value } => format!("({} {op:?} {})", expr(target), expr(value)),
        ExprKind::Array(items) => format!("[{}]", join(items, array_item)),
        ExprKind::Struct(fields) => {
            format!("{{{}}}", join(fields, |(name, value)| format!("{}: {}", name.name, expr(value))))
        }
        other => format!("{other:?}"),
    }
}

fn array_item(item: &ArrayItem) -> String {
    item.repeat.as_ref().map(|count| format!("{} x ", expr(count))).unwrap_or_default() + &optional(&item.value)
}

pub fn argument(argument: &Argument) -> String {
    let name = argument.name.as_ref().map(|name| format!("{} {:?} ", name.name, argument.direction));
    name.unwrap_or_default() + &optional(&argument.value)
}

pub fn block(statements: &[Stmt]) -> String {
    format!("[{}]", join(statements, statement))
}

fn statement(statement: &Stmt) -> String {
    match &statement.kind {
        StmtKind::Assign { op, target, value } => format!("{} {op:?} {}", expr(target), expr(value)),
        StmtKind::Expr(value) => expr(value),
        StmtKind::If { branches, otherwise } => {
            format!(
                "if {} else {}",
                join(branches, |(test, body)| format!("{} {}", expr(test), block(body))),
                block(otherwise)
            )
        }
        StmtKind::Case(case) => {
            let label = |(low, high): &(Expr, Option<Expr>)| format!("{}..{}", expr(low), optional(high));
            let arms = join(&case.arms, |arm| format!("{}: {}", join(&arm.labels, label), block(&arm.body)));
            let otherwise = case.otherwise.as_ref().map(|(_, body)| format!(" else {}", block(body)));
            format!("case {} {arms}{}", expr(&case.selector), otherwise.unwrap_or_default())
        }
        StmtKind::For(it) => {
            format!("for {} {} {}", join([&it.counter, &it.from, &it.to], expr), optional(&it.step), block(&it.body))
        }
        StmtKind::While { condition, body } => format!("while {} {}", expr(condition), block(body)),
        StmtKind::Repeat { body, until } => format!("repeat {} {}", block(body), expr(until)),
        StmtKind::Jump { label, condition } => format!("jump {} {}", label.name, optional(condition)),
        StmtKind::Try(it) => {
            format!("try {} {} {} {}", block(&it.body), optional(&it.exception), block(&it.catch), block(&it.finally))
        }
        StmtKind::Conditional(branches) => join(branches, |(test, body)| format!("{test:?} {}", block(body))),
        other => format!("{other:?}"),
    }
}

fn instruction(instruction: &IlInstruction) -> String {
    match &instruction.kind {
        IlKind::Label(name) => format!("{name}:"),
        IlKind::Operation { operator, operands } => format!("{operator}[{}]", join(operands, expr)),
        IlKind::Open { operator, operand } => format!("{operator}({}", optional(operand)),
        IlKind::Call { operator, callee, arguments } => {
            let computed = |it: &IlArgument| argument(&it.argument) + &join(&it.instructions, self::instruction);
            format!(
                "{} {}({})",
                operator.as_ref().map_or("call", |name| name.as_str()),
                expr(callee),
                join(arguments, computed)
            )
        }
        other => format!("{other:?}"),
    }
}

pub fn body(body: &Body) -> String {
    match body {
        Body::Statements(statements) => join(statements, statement),
        Body::Instructions(instructions) => join(instructions, instruction),
        other => format!("{other:?}"),
    }
}

pub fn fragment(fragment: &FragmentBody) -> String {
    match fragment {
        FragmentBody::Expression(value) => expr(value),
        FragmentBody::Statements(statements) => block(statements),
        FragmentBody::Empty => "_".into(),
    }
}

pub fn ty(reference: &TypeRef) -> String {
    let bounds = |(low, high): &(Expr, Expr)| format!("{}..{}", expr(low), expr(high));
    match &reference.kind {
        TypeKind::Named(name) => name.to_string(),
        TypeKind::String { wide, capacity } => format!("{}string<{}>", if *wide { "w" } else { "" }, expr(capacity)),
        TypeKind::Array { dimensions, element } => {
            format!("{}[{}]", ty(element), join(dimensions, |range| range.as_ref().map_or("*".into(), bounds)))
        }
        TypeKind::Subrange { base, bounds: range } => format!("{}<{}>", ty(base), bounds(range)),
        TypeKind::Pointer(target) => format!("{}*", ty(target)),
        TypeKind::Reference(target) => format!("{}&", ty(target)),
        TypeKind::Enum { base, values } => {
            let values = join(values, |(name, value)| format!("{}={}", name.name, optional(value)));
            format!("{}<{values}>", base.as_deref().map_or("enum".into(), ty))
        }
        TypeKind::Struct { extends, fields, union } => {
            let base = extends.as_ref().map(|base| format!(":{}", base.name)).unwrap_or_default();
            format!("{}{base}{{{}}}", if *union { "union" } else { "struct" }, join(fields, variable))
        }
        TypeKind::Error => "Error".into(),
    }
}

pub fn variable(variable: &Variable) -> String {
    let mut parts = vec![variable.name.name.to_string(), ty(&variable.ty)];
    parts.extend(variable.address.iter().map(|address| format!("at {address}")));
    parts.extend(variable.constructor.iter().map(|list| format!("new({})", join(list, argument))));
    parts.extend(variable.initial.iter().map(|value| format!("= {}", expr(value))));
    parts.extend(variable.edge.iter().map(|edge| format!("{edge:?}")));
    parts.extend(variable.attributes.iter().map(|attribute| format!("@{}", attribute.name)));
    parts.join(" ")
}
