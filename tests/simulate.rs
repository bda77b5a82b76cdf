//! End-to-end tests: simulate.

use serde_json::json;

use crate::support::{Run, Sandbox, fixture};

const TANK: &str = "FUNCTION_BLOCK Tank
VAR_INPUT level : INT; gain : REAL := 0.5; END_VAR
VAR_OUTPUT full : BOOL; share : INT; END_VAR
VAR delay : TON; fills : SINT := 126; END_VAR
delay(IN := level > 80, PT := T#200ms, Q => full);
IF full THEN fills := fills + 1; END_IF;
share := 1000 / level;
END_FUNCTION_BLOCK
";

fn simulate(sandbox: &Sandbox, arguments: &str) -> Run {
    sandbox.write("tank.st", TANK);
    sandbox.run(&["simulate", "tank.st", "--pou", "tank"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>())
}

#[test]
fn one_program_in_five_languages_gives_one_trace() {
    let expected = "cycle,start,stop,motor,ready,starts
1,FALSE,FALSE,FALSE,FALSE,0
2,TRUE,FALSE,TRUE,FALSE,1
3,FALSE,FALSE,TRUE,FALSE,1
4,FALSE,FALSE,TRUE,FALSE,1
5,FALSE,FALSE,TRUE,TRUE,1
6,FALSE,FALSE,TRUE,TRUE,1
7,TRUE,TRUE,FALSE,FALSE,1
8,TRUE,FALSE,TRUE,FALSE,2
9,TRUE,FALSE,TRUE,FALSE,2
10,FALSE,TRUE,FALSE,FALSE,2
";
    let inputs = fixture("five-languages/inputs.csv");
    for file in ["st.st", "il.il", "ld.xml", "fbd.xml", "sfc.st"] {
        let path = fixture(&format!("five-languages/{file}"));
        let flags = ["--pou", "Conveyor", "--inputs", &inputs, "--dialect", "matiec", "--format", "csv"];
        let run = Sandbox::new().run(&[&["simulate", &path], &flags[..]].concat());
        assert_eq!((run.status, &*run.stdout, &*run.stderr), (0, expected, ""), "{file}");
    }
}

#[test]
fn the_table_joins_cycles_that_change_nothing() {
    let run = simulate(&Sandbox::new(), "--set level=90 --cycles 50 --variable full --variable delay.ET");
    assert_eq!(
        run.stdout,
        "cycle   full  delay.ET\n1      FALSE     T#0ms\n2      FALSE   T#100ms\n3-50    TRUE   T#200ms\n"
    );
    assert_eq!(run.status, 0);
    assert!(run.stderr.starts_with("warning[overflow] in cycle 4: `fills + 1` of 127 and 1"), "{run:?}");
}

#[test]
fn a_fault_ends_the_run_with_its_position() {
    let utf16: Vec<u8> =
        "\u{feff}Cycle;LEVEL;gain\r\n1;4;1,5\r\n;;\r\n3;0;\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let run = simulate(&Sandbox::with("in.csv", utf16), "--inputs in.csv --format json");
    let values = json!({"level": 4, "gain": 1.5, "full": false, "share": 250, "fills": 126});
    let report = run.json();
    assert_eq!(report["cycles"], json!([{"cycle": 1, "values": values}, {"cycle": 2, "values": values}]));
    let event = &report["events"][0];
    assert_eq!(json!([event["cycle"], event["kind"], event["rule"]]), json!([3, "fault", "division-by-zero"]));
    assert_eq!(event["stack"][0]["line"], 7);
    assert!(run.status == 1 && run.stderr.contains("at tank.st:7:"), "{run:?}");
}

#[test]
fn a_string_in_a_legacy_code_page_comes_with_a_warning() {
    let sandbox = Sandbox::with("p.st", "PROGRAM P VAR_INPUT label : STRING; END_VAR ; END_PROGRAM");
    sandbox.write("in.csv", b"label\nF\xFCllen\n");
    let run = sandbox.run(&["simulate", "p.st", "--pou", "P", "--inputs", "in.csv", "--format", "csv"]);
    assert_eq!(run.stdout, "cycle,label\n1,'Füllen'\n");
    assert!(run.stderr.contains("is not UTF-8"), "{run:?}");
}

#[test]
fn a_run_on_ranges_bounds_each_cycle_and_names_what_may_fail() {
    let run = simulate(&Sandbox::new(), "--set level=10..100 --cycles 3 --format csv");
    let expected = "cycle,level,gain,full,share,fills
1,10..100,0.5,FALSE,10..100,126
2,10..100,0.5,FALSE,10..100,126
3,10..100,0.5,FALSE or TRUE,10..100,126..127
";
    assert_eq!((run.status, &*run.stdout, &*run.stderr), (0, expected, ""));
    let run = simulate(&Sandbox::new(), "--set level=0..80 --cycles 9 --format json");
    let report = run.json();
    assert_eq!(report["cycles"][8]["values"]["level"], json!({"low": 0, "high": 80, "text": "0..80"}));
    assert_eq!(report["cycles"][8]["values"]["full"], false);
    let events: Vec<_> =
        report["events"].as_array().unwrap().iter().map(|it| json!([it["kind"], it["rule"]])).collect();
    assert_eq!((run.status, events), (1, vec![json!(["doubt", "division-by-zero"])]));
}

#[test]
fn a_branch_on_a_range_narrows_it_on_each_side() {
    let text = "FUNCTION Split : INT VAR_INPUT x : INT; END_VAR VAR_OUTPUT low, high : INT := 50; END_VAR
        IF x > 50 THEN high := x; ELSE low := x; END_IF; END_FUNCTION";
    let flags = ["simulate", "f.st", "--pou", "Split", "--set", "x=0..100", "--variable", "low", "--variable", "high"];
    assert_eq!(Sandbox::with("f.st", text).run(&flags).stdout, "cycle    low     high\n1-10   0..50  50..100\n");
}

#[test]
fn overflow_can_be_a_fault() {
    let run = simulate(&Sandbox::new(), "--set level=90 --overflow fault --cycle-time T#1s --format csv");
    assert_eq!((run.status, run.stdout.lines().count()), (1, 3));
}

#[test]
fn a_dump_holds_only_the_changes() {
    let run = simulate(&Sandbox::new(), "--set level=81 --cycles 4 --variable full --variable fills --format vcd");
    let (header, changes) = run.stdout.split_once("$enddefinitions $end\n").unwrap();
    assert!(header.contains("$timescale 1 ms $end") && header.contains("$var integer 8 v1 fills $end"), "{header}");
    assert_eq!(changes, "#0\n0v0\nb1111110 v1\n#200\n1v0\nb1111111 v1\n#300\nb10000000 v1\n#400\n");
}

#[test]
fn a_missing_library_is_refused_by_name() {
    let sandbox = Sandbox::with("p.st", "PROGRAM P VAR axis : MC_Power; END_VAR axis(Enable := TRUE); END_PROGRAM");
    let run = sandbox.run(&["simulate", "p.st", "--pou", "P"]);
    assert!(run.status == 2 && run.stderr.contains("`MC_Power`") && run.stderr.contains("--library"), "{run:?}");
}

#[test]
fn bad_input_is_named_and_nothing_runs() {
    let sandbox = Sandbox::with("in.csv", "cycle,level\n1,5\n2,40000\n");
    sandbox.write("good.csv", "cycle,level\n1,5\n");
    for (arguments, message) in [
        ("--inputs in.csv", "in.csv: row 3, column `level`: `40000` is outside INT (-32768..32767)"),
        ("--inputs none.csv", "none.csv: cannot read"),
        ("--inputs good.csv --set LEVEL=1", "already has a value"),
        ("--set levl=1", "did you mean `level`?"),
        ("--set level", "write NAME=VALUE"),
        ("--set level=9..1", "the range is empty"),
        ("--set level=1..9 --variable delay.ET", "only whole variables"),
        ("--variable delay", "is of type TON"),
        ("--cycle-time 100", "such as 100ms"),
    ] {
        let run = simulate(&sandbox, arguments);
        assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains(message), "{arguments}: {run:?}");
    }
}

const COPY: &str =
    "PROGRAM Copy VAR_INPUT count : DINT; END_VAR VAR_OUTPUT copy : DINT; END_VAR copy := count; END_PROGRAM";

fn replayed(code: &str, inputs: &str) -> crate::support::Run {
    let sandbox = Sandbox::with("in.csv", inputs);
    let file = if code.starts_with('<') { "copy.xml" } else { "copy.st" };
    sandbox.write(file, code).run(&["simulate", file, "--pou", "Copy", "--inputs", "in.csv", "--format", "csv"])
}

#[test]
fn a_trace_may_have_columns_of_remarks() {
    let run = replayed(COPY, "cycle,Comment,count,# why\n1,\"first, slowly\",-4,x\n");
    assert_eq!(run.stdout, "cycle,count,copy\n1,-4,-4\n", "{run:?}");
    let mistyped = replayed(COPY, "cycle,cuont\n1,4\n");
    assert!(mistyped.status == 2 && mistyped.stderr.contains("starts with `#`"), "{mistyped:?}");
}

#[test]
fn a_refused_cell_is_quoted_as_it_was_written() {
    let run = replayed(COPY, "cycle;count\n1;1,00E+05\n");
    assert!(run.status == 2 && run.stderr.contains("`1,00E+05`"), "{run:?}");
}

#[test]
fn a_cell_is_never_a_formula() {
    let code = crate::support::export("Copy", ";").replace(r#"name="q""#, r#"name="=SUM(A1)""#);
    let run = replayed(&code, "cycle\n1\n");
    assert_eq!(run.stdout, "cycle,'=SUM(A1)\n1,0\n", "{run:?}");
}
