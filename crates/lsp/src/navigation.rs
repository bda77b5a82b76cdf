//! Definitions and references.

use std::path::Path;

use lsp_types::{Location, Position};
use scanproof_base::{Name, Part, Site, UnitId};
use scanproof_engine::{Role, Snapshot, SourceFile};
use scanproof_model::{Origin, Symbol};
use scanproof_syntax::{SyntaxElement, SyntaxKind as K, SyntaxToken};

use crate::meaning::{Text, canonical, name_of};
use crate::position::{Span, offset_of};

/// The name under the cursor, or just before it.
pub(crate) fn name_at<'a>(snapshot: &'a Snapshot, path: &Path, position: Position) -> Option<(Text<'a>, SyntaxToken)> {
    let file = snapshot.files().find(|file| file.path == path)?;
    let offset = offset_of(&file.text, file.lines(), position);
    let in_code = Span::all_at(snapshot, path, offset as u32).into_iter().find_map(|span| {
        let text = Text::new(snapshot, span.unit, span.part)
            .filter(|text| text.tree.text_range().contains_range(span.range))?;
        let token = text.tree.token_at_offset(span.range.start()).filter(|token| token.kind() == K::Ident).last()?;
        Some((text, token))
    });
    in_code.or_else(|| operand_at(snapshot, file, offset))
}

/// The operands of a drawing have only the place of their element, so they are told apart by their spelling.
fn operand_at<'a>(snapshot: &'a Snapshot, file: &SourceFile, offset: usize) -> Option<(Text<'a>, SyntaxToken)> {
    let in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let word = &file.text[file.text[..offset].trim_end_matches(in_word).len()..];
    let name = Name::new(word.split(|letter| !in_word(letter)).next()?);
    let element = Span::element_before(snapshot, &file.path, offset as u32)?;
    let text = Text::new(snapshot, element.unit, element.part)?;
    let token = tokens_named(&text, &name).find(|token| element.range.contains_range(token.text_range()))?;
    Some((text, token))
}

pub(crate) fn definition(snapshot: &Snapshot, path: &Path, position: Position) -> Option<Location> {
    let (text, token) = name_at(snapshot, path, position)?;
    declaration_of(&text, &token, target(&text, &token)?)?.location(snapshot)
}

pub(crate) fn references(
    snapshot: &Snapshot,
    path: &Path,
    position: Position,
    with_declaration: bool,
) -> Option<Vec<Location>> {
    let (text, token) = name_at(snapshot, path, position)?;
    let (name, wanted) = (name_of(&token), target(&text, &token)?);
    let declaration = declaration_of(&text, &token, wanted).and_then(|span| span.location(snapshot));
    let units = snapshot.units().filter(|(_, file, _)| file.origin != Origin::Standard);
    let texts: Vec<_> = units.flat_map(|(unit, ..)| [(unit, Part::Declaration), (unit, Part::Body)]).collect();
    let uses = snapshot.map_in_parallel(&texts, |snapshot, &(unit, part)| uses_in(snapshot, unit, part, &name, wanted));
    let mut locations: Vec<_> = uses.into_iter().flatten().filter_map(|span| span.location(snapshot)).collect();
    locations.retain(|location| Some(location) != declaration.as_ref());
    locations.extend(declaration.filter(|_| with_declaration));
    // Both accessors of a property hold its header.
    locations.sort_by(|a, b| (&a.uri, a.range.start).cmp(&(&b.uri, b.range.start)));
    locations.dedup();
    Some(locations)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    Symbol(Symbol),
    /// The label of this name in the body of a unit.
    Label(UnitId),
}

fn target(text: &Text, token: &SyntaxToken) -> Option<Target> {
    let parent = token.parent()?;
    let is_jump = |operator: String| operator.to_ascii_uppercase().starts_with("JMP");
    let is_label = match parent.kind() {
        K::LabelStmt | K::JumpStmt => true,
        K::IlOperation => parent.first_child().is_some_and(|operator| is_jump(operator.to_string())),
        _ => false,
    };
    if is_label {
        return Some(Target::Label(text.unit));
    }
    text.symbol(token).map(|symbol| Target::Symbol(canonical(text.model, symbol)))
}

fn tokens_named<'a>(text: &Text, name: &'a Name) -> impl Iterator<Item = SyntaxToken> + use<'a> {
    let tokens = text.tree.descendants_with_tokens().filter_map(SyntaxElement::into_token);
    tokens.filter(|token| token.kind() == K::Ident && name.is(name_of(token)))
}

fn uses_in(snapshot: &Snapshot, unit: UnitId, part: Part, name: &Name, wanted: Target) -> Vec<Span> {
    if !may_hold(snapshot, unit, part, name) {
        return Vec::new();
    }
    let Some(text) = Text::new(snapshot, unit, part) else { return Vec::new() };
    tokens_named(&text, name)
        .filter(|token| target(&text, token) == Some(wanted))
        .map(|token| text.span(&token))
        .collect()
}

fn declaration_of(text: &Text, token: &SyntaxToken, target: Target) -> Option<Span> {
    let (model, name) = (text.model, name_of(token));
    let site = match target {
        Target::Label(_) => {
            let is_declaration =
                |token: &SyntaxToken| token.parent().is_some_and(|parent| parent.kind() == K::LabelStmt);
            return tokens_named(text, &name).find(is_declaration).map(|label| text.span(&label));
        }
        Target::Symbol(Symbol::Variable(id)) => model.variable(id).site,
        Target::Symbol(Symbol::Pou(id)) => model.pou(id).site(),
        Target::Symbol(Symbol::Property { getter, setter }) => model.pou(getter.or(setter)?).site(),
        Target::Symbol(symbol @ (Symbol::Type(_) | Symbol::Enumerator { .. } | Symbol::Namespace(_))) => {
            definition_site(text.snapshot, &name, symbol)?
        }
    };
    Some(Span::of_site(text.snapshot, site))
}

/// The model keeps no place for these symbols, and an alias is the same symbol as its type but for its name.
fn definition_site(snapshot: &Snapshot, name: &Name, symbol: Symbol) -> Option<Site> {
    let part = Part::Declaration;
    let mut units = snapshot
        .units()
        .filter(|&(unit, _, placed)| placed.unit.header.name.is(name) || may_hold(snapshot, unit, part, name));
    units.find_map(|(unit, ..)| {
        let mut resolutions = snapshot.resolutions(unit, part).into_iter();
        let definition =
            resolutions.find(|it| it.role == Role::Definition && it.symbol == symbol && it.name.is(name))?;
        Some(Site { unit, part, node: definition.node })
    })
}

fn may_hold(snapshot: &Snapshot, unit: UnitId, part: Part, name: &Name) -> bool {
    snapshot.text(unit, part).to_uppercase().contains(name.key().as_str())
}
