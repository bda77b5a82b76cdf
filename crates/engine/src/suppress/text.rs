//! The comments and pragmas of a declaration or a body.

use std::sync::LazyLock;

use memchr::memmem::Finder;
use scanproof_base::Part;
use scanproof_syntax::{Token, TokenClass, lex};

use super::pragma::{self, Regions};
use super::{Scope, Suppression, Written, directive};

static MARKS: LazyLock<[Finder<'static>; 3]> =
    LazyLock::new(|| [directive::MARK, pragma::MARK, pragma::WARNING].map(Finder::new));

pub(super) fn scan(text: &str, part: Part) -> Vec<Suppression> {
    if MARKS.iter().all(|mark| mark.find(text.as_bytes()).is_none()) {
        return Vec::new();
    }
    let is_remark = |token: &Token| matches!(token.kind.class(), TokenClass::Comment | TokenClass::Pragma);
    let tokens = lex(text).filter(|token| token.kind.class() != TokenClass::Whitespace);
    let (remarks, code): (Vec<_>, Vec<_>) = tokens.partition(is_remark);
    let (mut found, mut regions) = (Vec::new(), Regions::default());
    for remark in remarks {
        let next = code.partition_point(|token| token.range.start() < remark.range.start());
        let (before, after) = code.split_at(next);
        let content = &text[remark.range];
        let line = || Scope::Text(part, line_of(text, remark, before, after).into_iter().collect());
        found.extend(directive::read(content, Written::InText(part, remark.range), line));
        if remark.kind.class() == TokenClass::Pragma {
            regions.read(content, remark.range.start().into());
            found.extend(pragma::read_attribute(content, || declared_by(text, part, before, after)));
        }
    }
    // In a drawing, the pragma is typed as the name of a label.
    for label in code.iter().filter(|token| text[token.range].starts_with("`{")) {
        regions.read(text[label.range].trim_matches('`'), label.range.start().into());
    }
    found.extend(regions.finish(part));
    found
}

/// The comment's own line if code comes before it there, and otherwise the line of the next code.
fn line_of(text: &str, comment: Token, before: &[Token], after: &[Token]) -> Option<std::ops::Range<u32>> {
    let is_same_line = |token: &&Token| !text[token.range.end().into()..comment.range.start().into()].contains('\n');
    let anchor = usize::from(before.last().filter(is_same_line).or(after.first())?.range.start());
    let start = text[..anchor].rfind('\n').map_or(0, |at| at + 1);
    let end = text[anchor..].find('\n').map_or(text.len(), |at| anchor + at);
    Some(start as u32..end as u32)
}

/// An attribute above the header is about the whole object, and any other about the next variable.
fn declared_by(text: &str, part: Part, before: &[Token], after: &[Token]) -> Scope {
    if before.is_empty() && part == Part::Declaration {
        return Scope::Unit;
    }
    let end = after.iter().find(|token| &text[token.range] == ";").or(after.last());
    let range = after.first().zip(end).map(|(first, last)| first.range.start().into()..last.range.end().into());
    Scope::Text(part, range.into_iter().collect())
}
