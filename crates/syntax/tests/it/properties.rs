//! What holds for any text, however broken.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use scanproof_base::source::UnitKind;
use scanproof_base::{Dialect, Language};
use scanproof_syntax::{
    Parsed, body_tree, declaration_tree, lex, outline, parse_body, parse_declaration, parse_expression,
};

use crate::render::{parse, source};

const SAMPLES: [&str; 5] = [
    "IF a . b [ 1 ] > - 2.5 THEN f ( x := T#1s , y => z ) ; ELSIF NOT p ^ THEN q S= INT#1 ; ELSE RETURN ; END_IF
     CASE s OF 1 , 2 .. 3 : JMP l ; ELSE l : END_CASE FOR i := 1 TO 2 BY 1 DO EXIT ; END_FOR {x;} {IF} {ELSE} {END_IF}
     WHILE ( a := 'b' ) DO REPEAT UNTIL c END_REPEAT END_WHILE __TRY __CATCH ( e ) __FINALLY __ENDTRY",
    "l : LD a \n AND ( b \n ) \n CAL t ( IN := ( \n LD 1 \n ) , Q => q ) \n MAX 1 , 2 \n JMPC l \n RET",
    "INITIAL_STEP A : f ( D , T#1s ) ; END_STEP TRANSITION t ( PRIORITY := 1 ) FROM ( A , B ) TO A := x ; END_TRANSITION
     TRANSITION FROM A TO B : LD x \n OR ( y \n ) \n END_TRANSITION ACTION f : x := 1 ; END_ACTION",
    "NAMESPACE N USING L ; FUNCTION_BLOCK ABSTRACT F EXTENDS G VAR CONSTANT a , b AT %I* : ARRAY [ 1 .. 2 ] OF STRING ( 3 )
     := [ 2 ( 'x' ) ] ; END_VAR METHOD M : POINTER TO INT END_METHOD PROPERTY P : INT GET x ; END_GET SET END_SET
     END_PROPERTY END_FUNCTION_BLOCK END_NAMESPACE",
    "TYPE E : ( a := 1 , b ) INT ; S : STRUCT x : INT ( 0 .. 1 ) := ( y := 1 ) ; END_STRUCT END_TYPE CONFIGURATION C RESOURCE
     R ON P TASK T ( PRIORITY := 1 ) ; PROGRAM I WITH T : M ; END_RESOURCE VAR_ACCESS a : b . c : INT ; END_VAR END_CONFIGURATION",
];
const ODDITIES: &str = "(* *) /* // ' \" ` { } {{ }} $ # % 16# T#- 1e ??? ä \u{a0} € \r \0 @";

/// A sample with some of its words replaced, dropped or added, and perhaps cut short.
fn damaged_words() -> impl Strategy<Value = Vec<&'static str>> {
    let vocabulary: Vec<_> = SAMPLES.iter().flat_map(|sample| sample.split(' ')).collect();
    let edit = (any::<prop::sample::Index>(), 0..3_usize, prop::option::of(prop::sample::select(vocabulary)));
    (prop::sample::select(&SAMPLES), prop::collection::vec(edit, 0..8), 1..200_usize).prop_map(
        |(sample, edits, length)| {
            let mut words: Vec<_> = sample.split(' ').collect();
            for (index, removed, word) in edits {
                let start = index.index(words.len());
                words.splice(start..words.len().min(start + removed), word);
            }
            words.truncate(length);
            words
        },
    )
}

fn any_text() -> impl Strategy<Value = String> {
    let pieces: Vec<_> = ODDITIES.split(' ').chain(SAMPLES[0].split(' ')).collect();
    prop_oneof![
        3 => damaged_words().prop_map(|words| words.join(" ")),
        1 => prop::collection::vec(prop::sample::select(pieces), 0..20).prop_map(|pieces| pieces.concat()),
    ]
}

fn assert_spans_fit<T>(text: &str, parsed: &Parsed<T>) {
    assert!(parsed.spans.iter().all(|&span| text.get(std::ops::Range::<usize>::from(span)).is_some()));
    assert!(parsed.problems.iter().all(|problem| problem.site.index() < parsed.spans.len()));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(61131), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_tree_has_the_text_of_its_source(text in any_text()) {
        prop_assert_eq!(&lex(&text).map(|token| &text[token.range]).collect::<String>(), &text);
        for language in [Language::St, Language::Il, Language::Sfc] {
            let source = source(language, &text);
            prop_assert_eq!(&body_tree(&source, Dialect::Iec).to_string(), &text);
            assert_spans_fit(&text, &parse_body(&source, Dialect::Iec));
        }
        for kind in [UnitKind::FunctionBlock, UnitKind::Types, UnitKind::Globals, UnitKind::Configuration] {
            prop_assert_eq!(&declaration_tree(&text, kind, Dialect::Iec).to_string(), &text);
            assert_spans_fit(&text, &parse_declaration(&text, kind, Dialect::Iec));
        }
        assert_spans_fit(&text, &parse_expression(&text));
    }

    #[test]
    fn no_part_is_dropped_without_a_problem(text in any_text()) {
        for language in [Language::St, Language::Il] {
            let parsed = parse(language, &text);
            let has_gap = format!("{:?}", parsed.ast).contains("Error");
prop_assert!(!has_gap || !parsed.problems.is_empty());
        }
    }

    #[test]
    fn comments_and_spaces_change_nothing(words in damaged_words()) {
        let (plain, padded) = (words.join(" "), words.join("  (* note *) "));
        for language in [Language::St, Language::Il, Language::Sfc] {
            let (plain, padded) = (parse(language, &plain), parse(language, &padded));
            prop_assert_eq!((plain.ast, plain.problems), (padded.ast, padded.problems));
        }
        let [plain, padded] = [plain, padded].map(|text| parse_declaration(&text, UnitKind::Program, Dialect::Iec));
        prop_assert_eq!((plain.ast, plain.problems), (padded.ast, padded.problems));
    }

    #[test]
    fn the_outline_gives_every_assignment_to_a_unit(text in any_text()) {
        let items = outline(&text, false);
        let ranges: Vec<_> = items.iter().flat_map(|item| item.declaration.iter().chain(item.body.iter().flat_map(|body| &body.1))).collect();
        for token in lex(&text).filter(|token| &text[token.range] == ":=") {
            prop_assert!(ranges.iter().any(|range| range.contains_range(token.range)));
        }
    }
}
