use serde_json::{Value, json};

use crate::editor::{Editor, position};

const LIBRARY: &str = "TYPE Mode : (Idle, Run := 5); Count : INT;
Tank : STRUCT level : Count; mode : Mode; END_STRUCT; END_TYPE
VAR_GLOBAL tanks : ARRAY[1..2] OF Tank := [(level := 1)]; END_VAR
FUNCTION Twice : INT VAR_INPUT n : INT; END_VAR Twice := 2 * n; END_FUNCTION
FUNCTION_BLOCK Pump VAR_INPUT level : INT; END_VAR
METHOD Source : POINTER TO Tank Source := ADR(tanks[THIS^.level]); END_METHOD
PROPERTY Speed : INT GET Speed := 1; END_GET SET level := Speed; END_SET END_PROPERTY
END_FUNCTION_BLOCK";
const MAIN: &str = "PROGRAM Main VAR pump : Pump; delay : TON; state : (Low, High); END_VAR
VAR_EXTERNAL tanks : ARRAY[1..2] OF Tank; END_VAR
pump(level := Twice(n := TANKS[1].level));
pump.Source()^.mode := Mode#Run; state := High;
pump.Speed := 2; delay(); // level
END_PROGRAM
PROGRAM Loop
again: LD 1
Twice
JMP again
END_PROGRAM";

fn project() -> Editor {
    Editor::start(&[("library.st", LIBRARY), ("main.st", MAIN)])
}

#[test]
fn definitions_are_found_through_types_calls_and_pointers() {
    let mut editor = project();
    for (used, text, declared) in [
        ("Pump;", LIBRARY, "Pump VAR_INPUT"),
        ("pump(", MAIN, "pump :"),
        ("level := Twice", LIBRARY, "Pump VAR_INPUT |level"),
        ("Twice(", LIBRARY, "Twice :"),
        ("n := TANKS", LIBRARY, "n : INT"),
        ("TANKS|[", LIBRARY, "tanks :"),
        ("tanks :", LIBRARY, "tanks :"),
        ("].|level", LIBRARY, "level : Count"),
        ("Tank;", LIBRARY, "Tank :"),
        ("Source", LIBRARY, "Source :"),
        ("^.|mode", LIBRARY, "mode :"),
        ("#|Run", LIBRARY, "Run :="),
        ("High;", MAIN, "High)"),
        ("Speed", LIBRARY, "Speed :"),
        ("Twice\n", LIBRARY, "Twice :"),
        ("JMP |again", MAIN, "again:"),
    ] {
        let found = editor.ask("definition", "main.st", position(MAIN, used));
        let file = if text == MAIN { "main.st" } else { "library.st" };
        assert_eq!(
            (&found["uri"], &found["range"]["start"]),
            (&json!(editor.uri(file)), &position(text, declared)),
            "{used}"
        );
    }
    let alias = editor.ask("definition", "library.st", position(LIBRARY, "Count; mode"));
    assert_eq!(alias["range"]["start"], position(LIBRARY, "Count : INT"));
}

#[test]
fn keywords_comments_and_standard_blocks_have_no_definition() {
    let mut editor = project();
    for needle in ["PROGRAM", "// l|evel", "TON"] {
        assert_eq!(editor.ask("definition", "main.st", position(MAIN, needle)), Value::Null, "{needle}");
    }
}

#[test]
fn references_tell_equal_names_apart() {
    let mut editor = project();
    let mut check = |needle, in_library: &[&str], in_main: &[&str]| {
        let found = editor.ask("references", "library.st", position(LIBRARY, needle));
        let starts: Vec<_> = found.as_array().unwrap().iter().map(|it| it["range"]["start"].clone()).collect();
        let expected =
            in_library.iter().map(|it| position(LIBRARY, it)).chain(in_main.iter().map(|it| position(MAIN, it)));
        assert_eq!(starts, expected.collect::<Vec<_>>(), "{needle}");
    };
    check("level : Count", &["level : Count", "level := 1"], &["].|level"]);
    check("THIS^.|level", &["level : INT", "THIS^.|level", "level := Speed"], &["level := Twice"]);
    check("Twice :=", &["Twice : ", "Twice :="], &["Twice(", "Twice\n"]);
    check("Speed : ", &["Speed : ", "Speed :=", "Speed;"], &["Speed"]);
}

#[test]
fn a_hover_shows_the_declaration() {
    let mut editor = project();
    for (needle, expected) in [
        ("TANKS", "VAR_GLOBAL tanks : ARRAY[1..2] OF Tank"),
        ("Twice(", "FUNCTION Twice : INT\n    VAR_INPUT n : INT"),
        ("#|Run", "Mode.Run := 5"),
        ("Mode#", "TYPE Mode : (Idle, Run)"),
        ("Speed", "PROPERTY Speed : INT"),
    ] {
        let hover = editor.ask("hover", "main.st", position(MAIN, needle));
        assert_eq!(hover["contents"]["value"], format!("```iecst\n{expected}\n```"));
        assert_eq!(hover["range"]["start"], position(MAIN, needle));
    }
}

#[test]
fn a_hover_shows_the_values_at_that_point() {
    let text = "PROGRAM P VAR_INPUT n : INT; END_VAR VAR_OUTPUT x : INT; END_VAR
        IF n > 0 AND n < 5 THEN x := n + 1; END_IF END_PROGRAM
        PROGRAM Q VAR_OUTPUT y : INT; END_VAR\nLD 3\nST y\nEND_PROGRAM";
    let mut editor = Editor::start(&[("p.st", text)]);
    for (needle, expected) in [
        ("n > 0", "Here it is `-32768..32767`"),
        ("n + 1", "Here it is `1..4`"),
        ("x :=", "Becomes `2..5`"),
        ("ST |y", "Becomes `3`"),
        ("n : INT", "```"),
    ] {
        let hover = editor.ask("hover", "p.st", position(text, needle));
        assert_eq!(hover["contents"]["value"].as_str().unwrap().lines().last(), Some(expected), "{needle}");
    }
}

fn outline(symbols: &Value) -> String {
    let describe = |symbol: &Value| {
        let children = symbol.get("children").map(|children| format!("({})", outline(children)));
        format!("{}{}", symbol["name"].as_str().unwrap(), children.unwrap_or_default())
    };
    symbols.as_array().unwrap().iter().map(describe).collect::<Vec<_>>().join(" ")
}

#[test]
fn symbols_nest_in_a_file_and_are_searched_in_all() {
    let mut editor = project();
    let symbols = editor.ask("documentSymbol", "library.st", Value::Null);
    assert_eq!(
        outline(&symbols),
        "Mode(Idle Run) Count Tank(level mode) tanks Twice(n) Pump(level Source Speed Speed)"
    );
    assert_eq!(outline(&editor.request("workspace/symbol", json!({ "query": "PMP" })).unwrap()), "Pump pump");
}

#[test]
fn the_operands_of_a_drawing_lead_to_their_declarations() {
    let export = r#"<project xmlns="http://www.plcopen.org/xml/tc6_0201"><types><pous><pou name="P" pouType="program">
        <interface><localVars constant="true"><variable name="limit"><type><INT/></type>
        <initialValue><simpleValue value="7"/></initialValue></variable></localVars></interface>
        <body><FBD><inVariable localId="1"><expression>1 + limit</expression></inVariable></FBD></body>
        </pou></pous></types></project>"#;
    let mut editor = Editor::start(&[("plant.xml", export)]);
    let operand = position(export, "+ li|mit");
    assert_eq!(editor.ask("definition", "plant.xml", operand.clone())["range"]["start"], position(export, "limit"));
    assert_eq!(
        editor.ask("hover", "plant.xml", operand)["contents"]["value"],
        "```iecst\nCONSTANT limit : INT := 7\n```"
    );
    assert_eq!(editor.ask("hover", "plant.xml", position(export, "expression")), Value::Null);
}

#[test]
fn a_bare_enumerator_is_that_of_the_type_that_it_is_used_as() {
    let text = "TYPE Pump : (Idle, Filling); Door : (Open, Idle (* shut *)); END_TYPE
        PROGRAM Main VAR door : Door := Idle; pump : Pump; END_VAR
        door := Idle ;
        IF door = Idle THEN pump := Idle(**); END_IF;
        CASE door OF Idle: ; END_CASE;
        END_PROGRAM";
    let mut editor = Editor::start(&[("a.st", text)]);
    let (of_pump, of_door) = ("Idle, F", "Idle (* shut");
    for (used, declared) in [
        ("Idle; pump", of_door),
        ("Idle ;", of_door),
        ("Idle THEN", of_door),
        ("Idle:", of_door),
        ("Idle(**)", of_pump),
    ] {
        let definition = editor.ask("definition", "a.st", position(text, used));
        assert_eq!(definition["range"]["start"], position(text, declared), "{used}");
    }
}
