use scanproof_base::source::UnitKind;
use scanproof_base::{Dialect, NodeId};
use scanproof_syntax::ast::Declaration;
use scanproof_syntax::parse_declaration;

use crate::render::{argument, join, optional, ty, valid, variable};

#[track_caller]
fn declared(kind: UnitKind, text: &str) -> Declaration {
    valid(parse_declaration(text, kind, Dialect::Iec))
}

#[track_caller]
fn check_variables(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let declaration = declared(UnitKind::Program, &format!("PROGRAM P VAR {text} END_VAR"));
        assert_eq!(join(&declaration.sections[0].variables, variable), *expected);
    }
}

#[test]
fn a_header_has_its_clauses() {
    let text =
        "USING A.B; {attribute 'x' := 'a;b'} FUNCTION_BLOCK PUBLIC ABSTRACT Pump EXTENDS L.Base<3> IMPLEMENTS I, J,";
    let parsed = parse_declaration(text, UnitKind::FunctionBlock, Dialect::Iec);
    assert_eq!(&text[parsed.spans[NodeId::ROOT.index()]], "Pump");
    let block = valid(parsed);
    assert_eq!(join(block.extends.iter().chain(&block.implements), |base| base.name.to_string()), "L.Base, I, J");
    assert_eq!(
        (block.usings[0].as_str(), block.attributes[0].value.as_deref(), block.is_abstract),
        ("A.B", Some("a;b"), true)
    );
    let method = declared(UnitKind::Method, "METHOD Final : REFERENCE TO ARRAY[0..1] OF STRING(8); END_METHOD");
    assert_eq!(ty(&method.return_type.unwrap()), "string<8>[0..1]&");
}

#[test]
fn sections_have_their_qualifiers() {
    let text = "PROGRAM P VAR_INPUT CONSTANT END_VAR VAR PERSISTENT END_VAR VAR_STAT NON_RETAIN retain : INT; END_VAR";
    let sections = declared(UnitKind::Program, text).sections;
    assert_eq!(
        join(&sections, |it| format!("{:?} {} {} {}", it.kind, it.constant, it.retain, it.variables.len())),
        "Input true false 0, Local false true 0, Static false false 1"
    );
}

#[test]
fn variables_take_every_form() {
    check_variables(&[
        ("a, step : INT := 1;", "a INT = 1, step INT = 1"),
        ("at AT %I* : BOOL R_EDGE; AT %QX0.1 : BOOL;", "at BOOL at %I* Rising,  BOOL at %QX0.1"),
        (
            "{attribute 'hide'} a : WSTRING[N + 1]; b : REF_TO INT(-1..1);",
            "a wstring<(N Add 1)> @hide, b INT<(Minus 1)..1>*",
        ),
        ("a : ARRAY[*, *] OF POINTER TO L.T; r : REFERENCE TO INT REF= x;", "a L.T*[*, *], r INT& = x"),
        (
            "f : Fb(n := 1) := (m := 2); g : ARRAY[1..2] OF Fb[(1), (2)];",
            "f Fb new(n In 1) = {m: 2}, g Fb[1..2] new(1) new(2)",
        ),
        ("level : INT AT %QW0 := 5;", "level INT at %QW0 = 5"),
        ("e : (Off, On) := On; f : Fifo<8>;", "e enum<Off=_, On=_> = On, f Fifo"),
        ("{IF A} x : INT; {ELSE} X : DINT; y : INT; {END_IF}", "x Error, y INT"),
    ]);
}

#[test]
fn aggregates_are_read_with_or_without_brackets() {
    check_variables(&[
        ("a : T := [1, 2(3), N(), SIZEOF(x), (N - 1)([4])];", "a T = [1, 2 x 3, N x _, SIZEOF(x), (N Sub 1) x [4]]"),
        ("a : T := [2((x := 1)), STRUCT(x := [2])];", "a T = [2 x {x: 1}, {x: [2]}]"),
        ("a : ARRAY[0..3] OF INT := N(0); b : T := 1, 2(0);", "a INT[0..3] = [N x 0], b T = [1, 2 x 0]"),
        ("a : T := (v := 1, 2, w := 3), (w := 4);", "a T = [{v: [1, 2], w: 3}, {w: 4}]"),
    ]);
}

#[test]
fn types_take_every_form() {
    let text = "{attribute 'strict'} TYPE E : (A := 1, B) BYTE := B; F : INT (C := 2); END_TYPE
        TYPE S EXTENDS Base : STRUCT x : INT; END_STRUCT U : UNION w : WORD; END_UNION; Level : REAL END_TYPE";
    let types = declared(UnitKind::Types, text).types;
    assert_eq!(
        join(&types, |it| format!("{} {} {} {}", it.name.name, ty(&it.ty), optional(&it.initial), it.attributes.len())),
        "E BYTE<A=1, B=_> B 1, F INT<C=2> _ 0, S struct:Base{x INT} _ 0, U union{w WORD} _ 0, Level REAL _ 0"
    );
}

#[test]
fn a_configuration_lists_tasks_programs_and_paths() {
    let text = "CONFIGURATION Plant VAR_GLOBAL g : INT; END_VAR
        RESOURCE Cpu ON PLC TASK Task(INTERVAL := T#1s, PRIORITY := 2); PROGRAM RETAIN One WITH Task : Main(x := g); END_RESOURCE
        TASK Old(SINGLE := g); Legacy(); END_TASK
        VAR_CONFIG Cpu.One.x AT %IW0 : INT; END_VAR VAR_ACCESS Alias : Cpu.One.y : INT READ_ONLY; END_VAR END_CONFIGURATION";
    let plant = declared(UnitKind::Configuration, text);
    assert_eq!(
        join(&plant.tasks, |it| format!(
            "{} {}",
            it.name.name,
            join([&it.interval, &it.priority, &it.single], optional)
        )),
        "Task Time:1:0, 2, _, Old _, _, g"
    );
    let programs = join(&plant.programs, |it| {
        format!(
            "{} {:?} {:?} {}({})",
            it.name.name,
            it.resource,
            it.task,
            it.program.name,
            join(&it.arguments, argument)
        )
    });
    assert_eq!(programs, r#"One Some("Cpu") Some("Task") Main(x In g), Legacy None Some("Old") Legacy()"#);
    assert_eq!(join(&plant.configured_paths, |it| it.path.name.to_string()), "Cpu.One.x, Cpu.One.y");
}
