//! Variables that conditional compilation declares in more than one way.
//!
//! Which build is made is not known, so a variable keeps only what all its declarations agree on.

use rustc_hash::{FxHashMap, FxHashSet};
use scanproof_base::{Name, NameKey};

use super::Element;
use crate::ast::{Declaration, Expr, ExprKind, TypeKind};
use crate::kind::SyntaxKind as K;
use crate::pragma;

/// Each way in which a variable's type and its initial value are written.
#[derive(Default)]
struct Spellings {
    types: FxHashSet<Option<NameKey>>,
    initial_values: FxHashSet<Vec<NameKey>>,
}

pub(super) fn merge_alternatives(root: Element, declaration: &mut Declaration) {
    let mut pragmas = root.all(K::Section).chain([root]).flat_map(|list| list.all(K::Pragma));
    if !pragmas.any(|token| pragma::classify(token.text()).is_conditional_pragma()) {
        return;
    }
    let mut spellings = FxHashMap::<NameKey, Spellings>::default();
    for variable in root.all(K::Section).flat_map(|section| section.all(K::Variable)) {
        let key = |part: Element| Name::key(&part.name());
        let from_type = || variable.children().skip_while(|part| !part.is_type());
        for name in variable.all(K::Ident) {
            let known = spellings.entry(key(name)).or_default();
            known.types.insert(from_type().next().map(key));
            known.initial_values.insert(from_type().skip(1).map(key).collect());
        }
    }
    for section in &mut declaration.sections {
        section.variables.retain_mut(|variable| {
            let Some(known) = spellings.remove(&variable.name.name.key()) else {
                return variable.name.name.as_str().is_empty();
            };
            if known.types.len() > 1 {
                variable.ty.kind = TypeKind::Error;
            }
            if known.initial_values.len() > 1 {
                variable.initial = Some(Expr { node: variable.name.node, kind: ExprKind::Error });
            }
            true
        });
    }
}
