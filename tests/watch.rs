//! `check --watch`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use crate::support::{Sandbox, fixture};

const FAULTY: &str = "PROGRAM Main VAR_OUTPUT x : INT; END_VAR x := missing; END_PROGRAM";
const SOUND: &str = "PROGRAM Main VAR_OUTPUT x : INT; END_VAR x := 1; END_PROGRAM";

struct Watch<'a> {
    sandbox: &'a Sandbox,
    process: Child,
    remarks: Receiver<String>,
}

impl<'a> Watch<'a> {
    /// The report is XML in the watched folder, which must not count as a change.
    fn start(sandbox: &'a Sandbox, arguments: &[&str]) -> Self {
        let arguments = [&["check", "--watch", "--format", "concise", "--output", "report.xml"], arguments].concat();
        let mut process = sandbox.command(&arguments).stderr(Stdio::piped()).spawn().unwrap();
        let (sender, remarks) = channel();
        let lines = BufReader::new(process.stderr.take().unwrap()).lines();
        std::thread::spawn(move || lines.map_while(Result::ok).try_for_each(|line| sender.send(line)));
        Self { sandbox, process, remarks }
    }

    /// Waits for a round whose remarks and report satisfy `wanted`. A slow machine may see states in between.
    #[track_caller]
    fn until(&self, wanted: impl Fn(&str) -> bool) {
        let mut round = String::new();
        loop {
            let line = self.remarks.recv_timeout(Duration::from_secs(60)).expect("the expected round never came");
            round += &line;
            if line.starts_with("Watching") && wanted(&(std::mem::take(&mut round) + &self.sandbox.read("report.xml")))
            {
                return;
            }
        }
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

fn is_faulty(round: &str) -> bool {
    round.contains("undefined-name")
}

#[test]
fn edited_new_and_deleted_files_are_checked_again() {
    let sandbox = Sandbox::with("main.st", FAULTY);
    let watch = Watch::start(&sandbox, &[]);
    watch.until(is_faulty);
    sandbox.write("globals.st", "VAR_GLOBAL missing : INT; END_VAR");
    watch.until(|round| !is_faulty(round));
    std::fs::remove_file(sandbox.path("globals.st")).unwrap();
    watch.until(is_faulty);
    sandbox.write("main.st", SOUND);
    watch.until(|round| !is_faulty(round));
    assert!(watch.remarks.recv_timeout(Duration::from_secs(1)).is_err(), "a round without a change");
}

#[test]
fn an_export_may_be_half_written_missing_or_replaced() {
    let export = std::fs::read_to_string(fixture("mixer.xml")).unwrap();
    let sandbox = Sandbox::with("plant.xml", &export);
    let watch = Watch::start(&sandbox, &["plant.xml"]);
    watch.until(|round| !round.contains("error: plant.xml"));
    let first_report = sandbox.read("report.xml");
    sandbox.write("plant.xml", &export.as_bytes()[..export.len() / 2]);
    watch.until(|round| round.contains("malformed XML"));
    std::fs::remove_file(sandbox.path("plant.xml")).unwrap();
    watch.until(|round| round.contains("cannot open"));
    sandbox.write("plant.tmp", &export);
    std::fs::rename(sandbox.path("plant.tmp"), sandbox.path("plant.xml")).unwrap();
    watch.until(|round| !round.contains("error: plant.xml"));
    assert_eq!(sandbox.read("report.xml"), first_report);
}

#[test]
fn a_new_configuration_and_a_changed_library_take_effect() {
    let sandbox = Sandbox::with("code/main.st", FAULTY);
    sandbox.write("lib/globals.st", "VAR_GLOBAL missing : INT; END_VAR");
    let watch = Watch::start(&sandbox, &["code"]);
    watch.until(is_faulty);
    sandbox.write("scanproof.toml", "libraries = ['lib']");
    watch.until(|round| !is_faulty(round) && !round.contains("error: "));
    sandbox.write("lib/globals.st", "VAR_GLOBAL other : INT; END_VAR");
    watch.until(is_faulty);
}

#[test]
fn a_file_added_to_a_library_takes_effect() {
    let sandbox = Sandbox::with("code/main.st", FAULTY);
    sandbox.write("lib/other.st", "VAR_GLOBAL other : INT; END_VAR");
    let watch = Watch::start(&sandbox, &["code", "--library", "lib"]);
    watch.until(is_faulty);
    sandbox.write("lib/globals.st", "VAR_GLOBAL missing : INT; END_VAR");
    watch.until(|round| !is_faulty(round));
}

#[test]
fn a_path_that_does_not_exist_ends_the_watch_at_once() {
    let run = Sandbox::new().run(&["check", "--watch", "nowhere"]);
    assert_eq!((run.status, run.stderr.contains("cannot open")), (2, true));
}
