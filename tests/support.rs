//! Runs the binary in a scratch folder.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The absolute path of a file under `fixtures/`.
pub fn fixture(name: &str) -> String {
    repository().join("fixtures").join(name).to_string_lossy().into_owned()
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::new();
        sandbox.write(name, content);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_scanproof"));
        command.args(arguments).current_dir(self.0.path()).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// The JSON report of `check` with these further arguments.
    pub fn report(&self, arguments: &[&str]) -> Value {
        self.run(&[&["check", "--format", "json"], arguments].concat()).json()
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// The rule and line of each error and warning.
pub fn loud(report: &Value) -> Vec<(&str, u64)> {
    let findings = report["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] != "note");
    findings.map(|finding| (finding["rule"].as_str().unwrap(), finding["line"].as_u64().unwrap())).collect()
}

/// A PLCopen export with one program, which has an INT output `q`.
pub fn export(name: &str, code: &str) -> String {
    format!(
        r#"<project xmlns="http://www.plcopen.org/xml/tc6_0201"><types><pous>
<pou name="{name}" pouType="program"><interface><outputVars><variable name="q"><type><INT/></type></variable></outputVars>
</interface><body><ST><xhtml>{code}</xhtml></ST></body></pou></pous></types></project>"#
    )
}

pub fn twincat_pou(name: &str, declaration: &str, code: &str) -> String {
    format!(
        r#"<TcPlcObject><POU Name="{name}"><Declaration><![CDATA[{declaration}]]></Declaration>
<Implementation><ST><![CDATA[{code}]]></ST></Implementation></POU></TcPlcObject>"#
    )
}

pub fn plcproj(files: &[&str]) -> String {
    let items: String = files.iter().map(|file| format!(r#"<Compile Include="{file}"/>"#)).collect();
    format!("<Project><ItemGroup>{items}</ItemGroup></Project>")
}

pub const CLEAN: &str = "PROGRAM Blink VAR_OUTPUT lamp : BOOL; END_VAR lamp := NOT lamp; END_PROGRAM";

/// The file of each finding of a rule.
pub fn files_with<'a>(report: &'a Value, rule: &str) -> Vec<&'a str> {
    let findings = report["findings"].as_array().unwrap().iter().filter(|finding| finding["rule"] == rule);
    findings.map(|finding| finding["file"].as_str().unwrap()).collect()
}
