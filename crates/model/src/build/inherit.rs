//! EXTENDS and IMPLEMENTS, and the fields and parameters that follow from them.

use scanproof_base::limits::{MAX_DECLARATION_DEPTH, MAX_INHERITANCE_DEPTH};
use scanproof_base::{NameKey, Problem};
use scanproof_syntax::ast;

use super::{Builder, Context};
use crate::lookup::Entry;
use crate::{PouId, PouKind, SectionKind, Storage, Symbol, VarId};

impl Builder<'_> {
    pub(super) fn link_inheritance(&mut self) {
        let mut pous: Vec<_> = self.model.pous.clone();
        for &pou in &pous {
            self.link_bases(pou);
        }
        pous.sort_by_cached_key(|&pou| self.model.lineage(pou).take(MAX_DECLARATION_DEPTH + 1).count());
        for pou in pous {
            self.inherit(pou);
        }
    }

    fn link_bases(&mut self, pou: PouId) {
        let (context, declaration) = (self.context(pou.unit()), self.source(pou.unit()).declaration);
        let extended = declaration.extends.iter().map(|ident| (ident, true));
        for (ident, extends) in extended.chain(declaration.implements.iter().map(|ident| (ident, false))) {
            let Some(base) = self.find_base(context, pou, ident) else {
                self.pou_mut(pou).open |= extends;
                continue;
            };
            if self.model.pou(base).kind == PouKind::Interface {
                self.pou_mut(pou).interfaces.push(base);
            } else if extends && self.model.pou(pou).kind != PouKind::Interface {
                self.pou_mut(pou).base = Some(base);
            }
            self.model.derived.entry(base).or_default().push(pou);
        }
    }

    fn find_base(&mut self, context: Context, pou: PouId, ident: &ast::Ident) -> Option<PouId> {
        let Some(Entry::Symbol(Symbol::Pou(base))) = self.model.find_type_entry(context.scope, ident.name.as_str())
        else {
            self.report(Problem::missing_library(ident.node, ident.name.as_str()).at(context.unit, context.part));
            return None;
        };
        let ancestors = self.ancestors(base);
        if ancestors.contains(&pou) {
            self.refuse(context.site(ident.node), format!("`{}` extends itself", self.model.pou(pou).name));
            return None;
        }
        if ancestors.len() > MAX_DECLARATION_DEPTH {
            self.refuse_depth(context.site(ident.node));
            return None;
        }
        Some(base)
    }

    /// The POU and all that it extends or implements, cut off just past the limit.
    fn ancestors(&self, pou: PouId) -> Vec<PouId> {
        let (mut found, mut next) = (vec![pou], 0);
        while next < found.len() && found.len() <= MAX_DECLARATION_DEPTH {
            let pou = self.model.pou(found[next]);
            for parent in pou.base.iter().chain(&pou.interfaces) {
                found.extend((!found.contains(parent)).then_some(*parent));
            }
            next += 1;
        }
        found
    }

    fn inherit(&mut self, id: PouId) {
        if self.model.lineage(id).nth(MAX_INHERITANCE_DEPTH).is_some() {
            let message = format!("blocks extend each other more than {MAX_INHERITANCE_DEPTH} levels deep");
            self.refuse(self.model.pou(id).site(), message);
            let base = self.model.pou(id).base.unwrap_or(id);
            self.model.derived.entry(base).or_default().retain(|&derived| derived != id);
            let pou = self.pou_mut(id);
            (pou.base, pou.open) = (None, true);
        }
        let (model, pou) = (&self.model, self.model.pou(id));
        let base = pou.base.map(|base| model.pou(base));
        let mut open = pou.open || base.is_some_and(|base| base.open);
        let (mut fields, mut parameters) =
            base.map(|it| (it.fields.clone(), it.parameters.clone())).unwrap_or_default();
        let is_parameter = |&variable: &VarId| {
            let variable = model.variable(variable);
            match variable.section {
                SectionKind::Output => !variable.implicit,
                section => matches!(section, SectionKind::Input | SectionKind::InOut),
            }
        };
        parameters.extend(pou.variables.iter().copied().filter(is_parameter));
        if pou.owner.is_none() {
            let of_members = pou.members.iter().flat_map(|&member| &model.pou(member).variables);
            let all = pou.variables.iter().chain(of_members);
            fields.extend(all.filter(|&&variable| model.variable(variable).storage == Storage::Member));
        }
        if pou.kind == PouKind::Interface {
            let extended = self.ancestors(id).split_off(1);
            open |= extended.iter().any(|&interface| model.pou(interface).open);
            self.pou_mut(id).interfaces = extended;
        }
        let pou = self.pou_mut(id);
        (pou.fields, pou.parameters, pou.open) = (fields, parameters, open);
        self.inherit_accessors(id);
    }

    /// A property that overrides one accessor keeps the other.
    fn inherit_accessors(&mut self, id: PouId) {
        let Some(base) = self.model.pou(id).base else { return };
        let members = self.model.pou(id).members.iter();
        for key in members.map(|&member| self.model.pou(member).name.key()).collect::<Vec<NameKey>>() {
            let Some(Entry::Symbol(Symbol::Property { getter: base_getter, setter: base_setter })) =
                self.model.pou_entry(base, &key, &mut |_| true)
            else {
                continue;
            };
            for entry in self.pou_mut(id).names.get_mut(&key).into_iter().flatten() {
                if let Entry::Symbol(Symbol::Property { getter, setter }) = entry {
                    (*getter, *setter) = (getter.or(base_getter), setter.or(base_setter));
                }
            }
        }
    }
}
