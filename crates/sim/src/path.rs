//! Finds a variable by the path that a user types.

use scanproof_base::Name;
use scanproof_model::{Address, Model, PouId, Repr, Symbol, Type, TypeId};

use crate::Slot;
use crate::machine::{Machine, slice};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PathError {
    #[error("`{path}` is not a variable that this POU can name{}", suggestion(nearest.as_ref()))]
    Unknown { path: String, nearest: Option<Name> },
    #[error("`{path}` is of type {ty}; name one of its elementary parts")]
    NotElementary { path: String, ty: String },
}

pub(crate) fn resolve(machine: &mut Machine<'_>, pou: PouId, this: u64, path: &str) -> Result<Slot, PathError> {
    let path = path.trim();
    let slot = match Address::parse(path) {
        Some(address) if !address.path.is_empty() => direct(machine, &address, this, pou),
        _ => walk(machine, pou, this, path),
    };
    let slot =
        slot.ok_or_else(|| PathError::Unknown { path: path.to_owned(), nearest: nearest(machine.model, pou, path) })?;
    match machine.model.repr(slot.ty) {
        Repr::Aggregate | Repr::Unknown | Repr::Address => {
            Err(PathError::NotElementary { path: path.to_owned(), ty: machine.model.type_name(slot.ty) })
        }
        _ => Ok(slot),
    }
}

fn suggestion(nearest: Option<&Name>) -> String {
    nearest.map(|name| format!("; did you mean `{name}`?")).unwrap_or_default()
}

fn nearest(model: &dyn Model, pou: PouId, path: &str) -> Option<Name> {
    let names = crate::declared_variables(model, pou).into_iter().map(|id| &model.variable(id).name);
    let distances = names.map(|name| (strsim::damerau_levenshtein(name.key().as_str(), &path.to_uppercase()), name));
    distances.min().filter(|(distance, _)| *distance <= path.len().div_ceil(3)).map(|(_, name)| name.clone())
}

/// An address has the type of the POU's variable there, if it has one.
fn direct(machine: &mut Machine<'_>, address: &Address, this: u64, pou: PouId) -> Option<Slot> {
    let model = machine.model;
    let lies_there = |it: &Address| (it.area, it.bits, &it.path) == (address.area, address.bits, &address.path);
    let mut declared = crate::declared_variables(model, pou).into_iter();
    match declared.find(|&id| model.variable(id).address.as_ref().is_some_and(lies_there)) {
        Some(variable) => machine.variable_slot(variable, this).ok(),
        None => machine.located(address, address.natural_type()).ok(),
    }
}

fn walk(machine: &mut Machine<'_>, pou: PouId, this: u64, path: &str) -> Option<Slot> {
    let model = machine.model;
    let (name, mut rest) = word(path);
    let mut symbol = model.resolve(model.pou(pou).scope, &Name::new(name))?;
    while let Symbol::Namespace(namespace) = symbol {
        let (name, tail) = word(rest.strip_prefix('.')?);
        (symbol, rest) = (model.namespace_member(namespace, &Name::new(name))?, tail);
    }
    let variable = match symbol {
        Symbol::Variable(variable) => variable,
        Symbol::Pou(program) => model.pou(program).instance?,
        _ => return None,
    };
    let mut slot = machine.variable_slot(variable, this).ok()?;
    loop {
        if let Type::Reference(target) = model.ty(slot.ty) {
            slot = follow(machine, slot, *target);
        }
        if rest.is_empty() || slot.address == 0 {
            return (slot.address != 0).then_some(slot);
        }
        (slot, rest) = project(machine, slot, rest)?;
    }
}

/// Applies the first `.name`, `.bit`, `[indexes]` or `^`.
fn project<'a>(machine: &mut Machine<'_>, slot: Slot, path: &'a str) -> Option<(Slot, &'a str)> {
    let model = machine.model;
    if let (Some(rest), Type::Pointer(target)) = (path.strip_prefix('^'), model.ty(slot.ty)) {
        return Some((follow(machine, slot, *target), rest));
    }
    if let Some((indexes, rest)) = path.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        let element =
            indexes.split(',').try_fold(slot, |slot, index| machine.element(slot, index.trim().parse().ok()?));
        return Some((element?, rest));
    }
    let (name, rest) = word(path.strip_prefix('.')?);
    let part = match (model.repr(slot.ty), model.member(slot.ty, &Name::new(name))) {
        (Repr::Int(format), _) => slice(slot, name.parse().ok().filter(|&bit| bit < format.bits)?, 1, TypeId::BOOL),
        (_, Some(Symbol::Variable(field))) => machine.variable_slot(field, slot.address).ok()?,
        _ => return None,
    };
    Some((part, rest))
}

fn follow(machine: &Machine<'_>, pointer: Slot, target: TypeId) -> Slot {
    Slot::new(machine.memory.read_word(pointer.address, 8), target)
}

fn word(path: &str) -> (&str, &str) {
    let (word, rest) = path.split_at(path.find(['.', '[', '^']).unwrap_or(path.len()));
    (word.trim(), rest)
}
