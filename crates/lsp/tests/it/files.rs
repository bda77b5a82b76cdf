//! The server finds and follows files, however the editor names them.

use lsp_server::Message;
use scanproof_engine::{ConfigSource, Settings};
use serde_json::json;

use crate::editor::{Editor, position};

const FAULTY: &str = "PROGRAM Main VAR_OUTPUT x : INT; END_VAR x := missing; END_PROGRAM";

fn tell_of_change(editor: &Editor, names: &[&str]) {
    let changes: Vec<_> = names.iter().map(|name| json!({ "uri": editor.uri(name), "type": 2 })).collect();
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
}

#[test]
fn a_uri_may_hold_raw_brackets_spaces_and_umlauts() {
    let mut editor = Editor::connect(&[("Füller [2] 100%/a.st", FAULTY)], |_| Settings::default());
    let (root, escaped) = (editor.uri("") + "Füller [2] 100%", editor.uri("F%C3%BCller%20%5B2%5D%20100%25/a.st"));
    editor.initialize(json!({ "capabilities": {}, "rootUri": root }));
    assert_eq!(editor.diagnostics_at(&escaped, None).len(), 1);

    let document = json!({ "uri": format!("{root}/a.st"), "languageId": "iecst", "version": 1, "text": FAULTY });
    editor.notify("textDocument/didOpen", json!({ "textDocument": document }));
    assert_eq!(editor.diagnostics_at(&format!("{root}/a.st"), Some(1)).len(), 1);
    assert!(editor.diagnostics_at(&escaped, None).is_empty(), "the other spelling keeps its findings");
    let at = json!({ "textDocument": document, "position": position(FAULTY, "x :=") });
    assert!(editor.request("textDocument/hover", at).unwrap().is_object());
}

#[test]
fn the_root_stands_in_for_an_empty_list_of_folders() {
    let mut editor = Editor::connect(&[("a.st", FAULTY)], |_| Settings::default());
    editor.initialize(json!({ "capabilities": 7, "rootUri": editor.uri(""), "workspaceFolders": [] }));
    assert_eq!(editor.rules("a.st", None), ["undefined-name"]);
}

#[test]
fn hover_is_plain_text_for_an_editor_that_asks_for_it() {
    let mut editor = Editor::connect(&[("a.st", FAULTY)], |_| Settings::default());
    let capabilities = json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } });
    editor.initialize(json!({ "capabilities": capabilities, "rootUri": editor.uri("") }));
    let hover = editor.ask("hover", "a.st", position(FAULTY, "x :"));
    assert_eq!(hover["contents"], json!({ "kind": "plaintext", "value": "VAR_OUTPUT x : INT" }));
}

#[test]
fn findings_follow_a_renamed_folder() {
    let mut editor = Editor::start(&[("old/a.st", FAULTY)]);
    assert_eq!(editor.rules("old/a.st", None).len(), 1);
    std::fs::rename(editor.path("old"), editor.path("new")).unwrap();
    tell_of_change(&editor, &["old", "new"]);
    assert_eq!((editor.rules("new/a.st", None).len(), editor.rules("old/a.st", None).len()), (1, 0));
}

#[test]
fn the_named_configuration_and_libraries_are_watched_and_read_anew() {
    let files = [("plc/a.st", FAULTY), ("other.toml", ""), ("lib/one.st", "VAR_GLOBAL one : INT; END_VAR")];
    let mut editor = Editor::connect(&files, |folder| Settings {
        config: ConfigSource::File(folder.join("other.toml")),
        libraries: vec![folder.join("lib")],
        ..Settings::default()
    });
    let watching = json!({ "didChangeWatchedFiles": { "dynamicRegistration": true, "relativePatternSupport": true } });
    editor.initialize(json!({ "capabilities": { "workspace": watching }, "rootUri": editor.uri("plc") }));
    editor.receive(|it| matches!(it, Message::Request(it) if it.params.to_string().contains("other.toml")));
    assert_eq!(editor.diagnostics("plc/a.st", None)[0]["severity"], 1);

    editor.write("other.toml", "rules.undefined-name = 'warning'");
    tell_of_change(&editor, &["other.toml"]);
    assert_eq!(editor.diagnostics("plc/a.st", None)[0]["severity"], 2);

    editor.write("lib/two.st", "VAR_GLOBAL missing : INT; END_VAR");
    tell_of_change(&editor, &["lib/two.st"]);
    assert!(editor.diagnostics("plc/a.st", None).is_empty());
}

#[test]
fn an_edit_of_a_linked_file_reaches_each_project_that_lists_it() {
    let object = |name: &str, declaration: &str, code: &str| {
        format!(
            "<TcPlcObject><POU Name='{name}'><Declaration>{declaration}</Declaration>\
             <Implementation><ST>{code}</ST></Implementation></POU></TcPlcObject>"
        )
    };
    let project = r"<Project><ItemGroup><Compile Include='Main.TcPOU'/><Compile Include='..\Shared\Lanes.TcPOU'/></ItemGroup></Project>";
    let main = object("Main", "PROGRAM Main VAR_OUTPUT q : INT; END_VAR", "q := 12 / Lanes();");
    let lanes = |count| object("Lanes", "FUNCTION Lanes : INT", &format!("Lanes := {count};"));
    let mut editor = Editor::start(&[
        ("A/App.plcproj", project),
        ("A/Main.TcPOU", &main),
        ("B/App.plcproj", project),
        ("B/Main.TcPOU", &main),
        ("Shared/Lanes.TcPOU", &lanes(2)),
    ]);
    editor.open("Shared/Lanes.TcPOU", &lanes(2));
    editor.diagnostics("Shared/Lanes.TcPOU", Some(1));
    editor.change("Shared/Lanes.TcPOU", 2, json!({ "text": lanes(0) }));
    for main in ["A/Main.TcPOU", "B/Main.TcPOU"] {
        assert_eq!(editor.rules(main, None), ["division-by-zero"]);
    }
}

#[test]
fn a_file_that_is_not_read_has_a_warning_while_it_exists() {
    let mut editor = Editor::start(&[("line.L5X", "<RSLogix5000Content/>")]);
    assert_eq!(editor.rules("line.L5X", None), ["not-analyzed"]);
    std::fs::remove_file(editor.path("line.L5X")).unwrap();
    tell_of_change(&editor, &["line.L5X"]);
    assert!(editor.rules("line.L5X", None).is_empty());
}
