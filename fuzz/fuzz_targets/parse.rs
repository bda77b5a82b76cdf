//! Any text, as a file, a declaration and a body: no panic, and every tree holds exactly its source.
#![no_main]

use libfuzzer_sys::fuzz_target;
use scanproof_base::source::{BodyForm, BodySource, UnitKind};
use scanproof_base::{Dialect, Language};
use scanproof_syntax::{Parsed, body_tree, declaration_tree, outline, parse_body, parse_declaration};

const KINDS: [UnitKind; 6] = [
    UnitKind::Types,
    UnitKind::Globals,
    UnitKind::Configuration,
    UnitKind::FunctionBlock,
    UnitKind::Method,
    UnitKind::Getter,
];
const LANGUAGES: [Language; 3] = [Language::St, Language::Il, Language::Sfc];

fuzz_target!(|text: &str| {
    // The length picks the variant, so that any source file serves as a seed.
    let dialect = Dialect::ALL[text.len() % Dialect::ALL.len()];
    check_declaration(text, KINDS[text.len() % KINDS.len()], dialect);
    LANGUAGES.into_iter().for_each(|language| check_body(text, language, dialect));
    for item in outline(text, text.len().is_multiple_of(2)) {
        let join =
            |ranges: &[_]| ranges.iter().map(|range: &scanproof_base::TextRange| &text[*range]).collect::<String>();
        check_declaration(&join(&item.declaration), item.header.kind, dialect);
        if let Some((language, ranges)) = item.body {
            check_body(&join(&ranges), language, dialect);
        }
    }
});

fn check_declaration(text: &str, kind: UnitKind, dialect: Dialect) {
    assert_eq!(declaration_tree(text, kind, dialect).text(), text);
    check_spans(text, &parse_declaration(text, kind, dialect));
}

fn check_body(text: &str, language: Language, dialect: Dialect) {
    let source = BodySource { language, text: text.to_owned(), form: BodyForm::Text };
    assert_eq!(body_tree(&source, dialect).text(), text);
    check_spans(text, &parse_body(&source, dialect));
}

fn check_spans<T>(text: &str, parsed: &Parsed<T>) {
    assert!(parsed.spans.iter().all(|span| text.get(span.start().into()..span.end().into()).is_some()));
    assert!(parsed.problems.iter().all(|problem| problem.site.index() < parsed.spans.len()));
}
