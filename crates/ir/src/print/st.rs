//! Places and operands, spelled as the ST that gave rise to them.

use scanproof_model::{Model, PouKind, Type};

use crate::{Body, Fit, Op, Operand, Operator, PlaceId, Projection, Root, Rounding, Temp};

/// Operators nested deeper than this are left out, which bounds both the message and the work.
const MAX_DEPTH: u8 = 5;

/// `slots[head]`, `p^.level`, `status.3`.
pub fn place(model: &dyn Model, body: &Body, place: PlaceId) -> String {
    spell_place(model, body, place, &|operand| spell(model, body, operand, 1).0)
}

/// The expression that computed an operand, such as `high - low`. Implicit conversions do not show.
pub fn expression(model: &dyn Model, body: &Body, operand: Operand) -> String {
    spell(model, body, operand, 0).0
}

pub(super) fn spell_place(model: &dyn Model, body: &Body, id: PlaceId, operand: &dyn Fn(Operand) -> String) -> String {
    let place = body.place(id);
    let (mut text, mut ty) = match &place.root {
        Root::Variable(variable) => {
            let variable = model.variable(*variable);
            let address = variable.address.as_ref().filter(|_| variable.name.as_str().is_empty());
            (address.map_or(&variable.name, |address| &address.text).to_string(), Some(variable.ty))
        }
        Root::Local(local) => (body.locals[local.index()].name.to_string(), Some(body.locals[local.index()].ty)),
        Root::This => ("THIS^".to_owned(), None),
        Root::Deref { address, ty } => {
            let implicit = matches!(model.ty(body.type_of(*address)), Type::Reference(_) | Type::Interface(_));
            let address = operand(*address);
            let address = if address.contains(' ') { format!("({address})") } else { address };
            (if implicit { address } else { address + "^" }, Some(*ty))
        }
        Root::Direct(address) => (address.text.to_string(), None),
        Root::Missing(name) => (name.to_string(), None),
    };
    let mut same_brackets = false;
    for projection in &place.projections {
        let (suffix, next, continues) = match (projection, ty.map(|ty| model.ty(ty))) {
            (Projection::Field(field), _) => {
                (format!(".{}", model.variable(*field).name), Some(model.variable(*field).ty), false)
            }
            (Projection::Index(index), array) => {
                let opening = if same_brackets && text.pop().is_some() { ", " } else { "[" };
                let suffix = format!("{opening}{}]", operand(*index));
                match array {
                    Some(Type::Array { element, continues, .. }) => (suffix, Some(*element), *continues),
                    _ => (suffix, None, false),
                }
            }
            (Projection::Bits { index, width: 1 }, _) => (format!(".{index}"), None, false),
            (Projection::Bits { index, width }, _) => {
                let size = ["B", "W", "D", "L"][(width.ilog2().saturating_sub(3) as usize).min(3)];
                (format!(".%{size}{index}"), None, false)
            }
            (Projection::Missing(name), _) if name.as_str().starts_with('[') => (name.to_string(), None, false),
            (Projection::Missing(name), _) => (format!(".{name}"), None, false),
        };
        text.push_str(&suffix);
        (ty, same_brackets) = (next, continues);
    }
    text
}

/// How tightly the outermost operator of a text binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Or,
    Xor,
    And,
    Comparison,
    Sum,
    Product,
    Unary,
    Atom,
}

fn spell(model: &dyn Model, body: &Body, operand: Operand, depth: u8) -> (String, Binding) {
    match operand {
        Operand::Const(id) => (crate::eval::display(model, body.type_of(operand), body.constant(id)), Binding::Atom),
        Operand::Temp(_) if depth > MAX_DEPTH => ("...".to_owned(), Binding::Atom),
        Operand::Temp(temp) => spell_temp(model, body, temp, depth),
    }
}

fn spell_temp(model: &dyn Model, body: &Body, temp: Temp, depth: u8) -> (String, Binding) {
    let inner = |operand| spell(model, body, operand, depth + 1).0;
    let place = |place| spell_place(model, body, place, &inner);
    let text = match &body.instruction(body.definition(temp)).op {
        Op::Compute { operator, operands, fit, .. } => {
            return spell_computation(model, body, temp, (*operator, *fit), operands, depth);
        }
        Op::Load { place: id, .. } => place(*id),
        Op::AddressOf { place: id, .. } => format!("ADR({})", place(*id)),
        Op::Bound { array, upper, .. } => {
            format!("{}_BOUND({}, 1)", if *upper { "UPPER" } else { "LOWER" }, place(*array))
        }
        Op::Clock { .. } => "TIME()".to_owned(),
        Op::Call(call) => {
            let callee = model.pou(call.callee);
            let receiver = call.receiver.filter(|&id| body.place(id).root != Root::This);
            let path = receiver.map_or_else(String::new, |id| place(id) + ".");
            let arguments: Vec<_> = call.inputs.iter().map(|&(_, value)| inner(value)).collect();
            match call.outputs.iter().find(|&&(output, it)| it == temp && Some(output) != callee.result) {
                Some(&(output, _)) => format!("{path}{}.{}", callee.name, model.variable(output).name),
                None if matches!(callee.kind, PouKind::Getter | PouKind::Transition) => {
                    format!("{path}{}", callee.name)
                }
                None => format!("{path}{}({})", callee.name, arguments.join(", ")),
            }
        }
        Op::External(external) => format!("{}(...)", external.name),
        _ => "...".to_owned(),
    };
    (text, Binding::Atom)
}

fn spell_computation(
    model: &dyn Model,
    body: &Body,
    result: Temp,
    (operator, fit): (Operator, Fit),
    operands: &[Operand],
    depth: u8,
) -> (String, Binding) {
    let bound = |operand, needed: bool, outer: Binding| match spell(model, body, operand, depth + 1) {
        (text, binding) if binding < outer || (needed && binding == outer) => format!("({text})"),
        (text, _) => text,
    };
    match (operator, operands, infix(operator)) {
        (_, &[left, right], Some((symbol, binding))) => {
            (format!("{} {symbol} {}", bound(left, false, binding), bound(right, true, binding)), binding)
        }
        (Operator::Neg, &[only], _) => (format!("-{}", bound(only, true, Binding::Unary)), Binding::Unary),
        (Operator::Not, &[only], _) => (format!("NOT {}", bound(only, true, Binding::Unary)), Binding::Unary),
        (Operator::Convert, &[only], _) if fit != Fit::ExplicitNarrowing => spell(model, body, only, depth),
        _ => {
            let name = match operator {
                Operator::Round(Rounding::TowardZero) => "TRUNC".to_owned(),
                Operator::Convert | Operator::Round(_) => {
                    format!("TO_{}", model.type_name(body.type_of(Operand::Temp(result))))
                }
                Operator::Select if operands.len() == 3 => "SEL".to_owned(),
                _ => operator.name().to_owned(),
            };
            let arguments: Vec<_> = operands.iter().map(|&it| spell(model, body, it, depth + 1).0).collect();
            (format!("{name}({})", arguments.join(", ")), Binding::Atom)
        }
    }
}

fn infix(operator: Operator) -> Option<(&'static str, Binding)> {
    Some(match operator {
        Operator::Add => ("+", Binding::Sum),
        Operator::Sub => ("-", Binding::Sum),
        Operator::Mul => ("*", Binding::Product),
        Operator::Div => ("/", Binding::Product),
        Operator::Mod => ("MOD", Binding::Product),
        Operator::And => ("AND", Binding::And),
        Operator::Or => ("OR", Binding::Or),
        Operator::Xor => ("XOR", Binding::Xor),
        Operator::Compare(comparison) => (comparison.symbol(), Binding::Comparison),
        _ => return None,
    })
}
