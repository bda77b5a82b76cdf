//! Which variables and direct addresses share their memory.

use scanproof_model::{Owner, ProjectModel, Type, VarId, overlapping_pairs};

use crate::{Access, Usage, VariableFacts};

/// One name for located memory.
#[derive(Clone, Copy)]
pub(super) enum Located {
    Variable(VarId),
    /// An address that the POU with this number names directly.
    Direct(usize, Access),
}

/// The pairs that may overlap.
pub(super) fn find(model: &ProjectModel, usages: &[&Usage]) -> Vec<[Located; 2]> {
    let variables = model.variables().filter_map(|(id, it)| Some((Located::Variable(id), it.address.as_ref()?, it.ty)));
    let direct = usages.iter().enumerate().flat_map(|(pou, usage)| {
        usage
            .addresses
            .iter()
            .map(move |(address, access)| (Located::Direct(pou, *access), address, address.natural_type()))
    });
    let (located, extents): (Vec<_>, Vec<_>) =
        variables.chain(direct).filter_map(|(it, address, ty)| Some((it, model.extents(address, ty)?))).unzip();
    overlapping_pairs(&extents).into_iter().map(|(a, b)| [located[a], located[b]]).collect()
}

/// Marks the located variables among `pairs`, and the fields of unions.
pub(super) fn mark(model: &ProjectModel, pairs: &[[Located; 2]], facts: &mut [VariableFacts]) {
    for located in pairs.iter().flatten() {
        if let &Located::Variable(id) = located {
            facts[model.numbering().of_variable(id)].is_overlaid = true;
        }
    }
    for (facts, (_, variable)) in facts.iter_mut().zip(model.variables()) {
        if let Owner::Struct(holder) = variable.owner {
            facts.is_overlaid |= matches!(model.ty(holder), Type::Struct(it) if it.union);
        }
    }
}
