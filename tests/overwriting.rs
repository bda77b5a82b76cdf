//! No flag writes over an input or over PLC code.

use crate::support::{CLEAN, Sandbox, export};

#[track_caller]
fn assert_refused(sandbox: &Sandbox, arguments: &[&str], file: &str) {
    let before = sandbox.read(file);
    let run = sandbox.run(arguments);
    assert!(run.status == 2 && run.stderr.contains("would write over"), "{arguments:?}: {run:?}");
    assert_eq!(sandbox.read(file), before, "{arguments:?}");
}

#[test]
fn an_input_is_refused_by_every_flag_that_writes() {
    let sandbox = Sandbox::with("plant.xml", export("Main", "q := 1;"));
    sandbox.write("blink.st", CLEAN);
    assert_refused(&sandbox, &["check", "--write-baseline", "plant.xml"], "plant.xml");
    assert_refused(&sandbox, &["check", "plant.xml", "--format", "junit", "--output", "./plant.xml"], "plant.xml");
    assert_refused(&sandbox, &["check", "--watch", "--output", "blink.st"], "blink.st");
    assert_refused(
        &sandbox,
        &["prove", "blink.st", "--pou", "Blink", "--always", "lamp", "--witness", "blink.st"],
        "blink.st",
    );
}

#[test]
fn plc_code_is_refused_even_if_it_is_no_input() {
    let plant = export("Main", "q := 1;");
    let conflicted = format!("<<<<<<< ours\n{plant}\n=======\n{plant}\n>>>>>>> theirs\n");
    let sandbox = Sandbox::with("blink.st", CLEAN);
    for (name, content) in [
        ("old/cut.xml", &plant[..90]),
        ("old/merge.xml", &conflicted),
        ("old/plant.xml.bak", &plant),
        ("old/blink", CLEAN),
        ("old/empty.TcPOU", ""),
        ("old/line.L5X", "<RSLogix5000Content/>"),
    ] {
        assert_refused(sandbox.write(name, content), &["check", "blink.st", "--output", name], name);
    }
}

#[test]
fn the_configuration_and_the_baseline_are_inputs_too() {
    let sandbox = Sandbox::with("blink.st", CLEAN);
    sandbox.write("scanproof.toml", "version = 1").write("other.toml", "version = 1");
    assert_eq!(sandbox.run(&["check", "--write-baseline", "known.json"]).status, 0);
    assert_refused(&sandbox, &["check", "--output", "scanproof.toml"], "scanproof.toml");
    assert_refused(&sandbox, &["check", "--config", "other.toml", "--write-baseline", "other.toml"], "other.toml");
    assert_refused(&sandbox, &["check", "--baseline", "known.json", "--output", "known.json"], "known.json");
    assert_eq!(sandbox.run(&["check", "--write-baseline", "new.json", "--output", "new.json"]).status, 2);
}

#[test]
fn an_earlier_report_or_baseline_is_replaced() {
    let sandbox = Sandbox::with("blink.st", CLEAN);
    sandbox.write("report.xml", "").write("known.json", r#"{"version": 1, "findings": []}"#);
    for _ in 0..2 {
        let flags = "check --format junit --output report.xml --baseline known.json --write-baseline known.json";
        assert_eq!(sandbox.run(&Vec::from_iter(flags.split(' '))).status, 0);
        assert!(sandbox.read("report.xml").contains("<testcase name=\"Blink\""));
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed() {
    use std::os::unix::fs::symlink;
    let sandbox = Sandbox::with("plc/blink.st", "// nothing yet");
    symlink("plc/blink.st", sandbox.path("soft.txt")).unwrap();
    symlink("plc", sandbox.path("folder")).unwrap();
    std::fs::hard_link(sandbox.path("plc/blink.st"), sandbox.path("hard.txt")).unwrap();
    for name in ["soft.txt", "hard.txt", "folder/blink.st", "folder/../plc/blink.st"] {
        assert_refused(&sandbox, &["check", "plc/blink.st", "--output", name], "plc/blink.st");
    }

    symlink("plc/report.json", sandbox.path("latest.json")).unwrap();
    sandbox.run(&["check", "plc", "--format", "json", "--output", "latest.json"]);
    assert!(sandbox.path("latest.json").is_symlink() && sandbox.read("plc/report.json").contains("findings"));
    assert!(sandbox.run(&["check", "plc", "--format", "json", "--output", "/dev/stdout"]).stdout.contains("findings"));
}
