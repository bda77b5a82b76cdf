//! What a name in a syntax tree stands for.

use std::cmp::Reverse;

use scanproof_base::{Name, Part, Site, TextRange, UnitId};
use scanproof_engine::{Resolution, Snapshot};
use scanproof_model::{Model, Owner, PouId, PouKind, ProjectModel, Symbol, TypeId};
use scanproof_syntax::{SyntaxNode, SyntaxToken, body_tree, declaration_tree};

use crate::position::Span;

/// One text of one unit, with its tree and with what lowering makes of its names.
pub(crate) struct Text<'a> {
    pub snapshot: &'a Snapshot,
    pub model: &'a ProjectModel,
    pub unit: UnitId,
    pub part: Part,
    pub tree: SyntaxNode,
    /// By where their nodes start.
    resolutions: Vec<(TextRange, Resolution)>,
}

pub(crate) fn name_of(token: &SyntaxToken) -> Name {
    Name::new(token.text().trim_matches('`'))
}

impl<'a> Text<'a> {
    pub fn new(snapshot: &'a Snapshot, unit: UnitId, part: Part) -> Option<Self> {
        let (model, source) = (snapshot.model(), &snapshot.unit(unit).1.unit);
        let tree = match part {
            Part::Declaration => declaration_tree(&source.declaration, source.header.kind, model.dialect()),
            Part::Body => body_tree(source.body.as_ref()?, model.dialect()),
        };
        let with_span = |it: Resolution| (snapshot.span(Site { unit, part, node: it.node }), it);
        let mut resolutions: Vec<_> = snapshot.resolutions(unit, part).into_iter().map(with_span).collect();
        resolutions.sort_by_key(|(span, _)| (span.start(), Reverse(span.len())));
        Some(Self { snapshot, model, unit, part, tree, resolutions })
    }

    pub fn span(&self, token: &SyntaxToken) -> Span {
        Span { unit: self.unit, part: self.part, range: token.text_range() }
    }

    pub fn own_pou(&self) -> Option<PouId> {
        self.model.pou_of_unit(self.unit)
    }

    /// That of the innermost node around the token for which its name was resolved.
    pub fn symbol(&self, token: &SyntaxToken) -> Option<Symbol> {
        let (range, name) = (token.text_range(), name_of(token));
        let candidates =
            &self.resolutions[..self.resolutions.partition_point(|(span, _)| span.start() <= range.start())];
        let (_, resolution) = candidates.iter().rfind(|(span, it)| span.contains_range(range) && it.name.is(&name))?;
        Some(resolution.symbol)
    }
}

pub(crate) fn type_of(model: &dyn Model, symbol: Symbol) -> Option<TypeId> {
    let variable = match symbol {
        Symbol::Variable(id) => id,
        Symbol::Type(ty) | Symbol::Enumerator { ty, .. } => return Some(ty),
        Symbol::Pou(id) if model.pou(id).owner.is_none() && model.pou(id).kind != PouKind::Function => {
            return Some(model.pou(id).this_type);
        }
        Symbol::Pou(id) | Symbol::Property { getter: Some(id), .. } => model
            .pou(id)
            .result
            .or_else(|| model.pou(id).parameters.first().copied().filter(|_| model.pou(id).kind == PouKind::Setter))?,
        Symbol::Property { setter, .. } => *model.pou(setter?).parameters.first()?,
        Symbol::Namespace(_) => return None,
    };
    Some(model.variable(variable).ty)
}

/// Inside a function or an accessor, its name is a variable. To a reader that is still the POU.
pub(crate) fn canonical(model: &dyn Model, symbol: Symbol) -> Symbol {
    let pou = match symbol {
        Symbol::Pou(pou) => pou,
        Symbol::Variable(id) => match (model.variable(id), model.variable(id).owner) {
            (variable, Owner::Pou(pou)) if variable.implicit && variable.name.is(&model.pou(pou).name) => pou,
            _ => return symbol,
        },
        _ => return symbol,
    };
    let accessor_owner =
        model.pou(pou).owner.filter(|_| matches!(model.pou(pou).kind, PouKind::Getter | PouKind::Setter));
    accessor_owner.and_then(|owner| model.pou_member(owner, &model.pou(pou).name)).unwrap_or(Symbol::Pou(pou))
}
