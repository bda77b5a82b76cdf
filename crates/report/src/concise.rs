//! One line for each finding.

use std::io::{self, Write};

use crate::{Report, printable_line, severity_name};

pub fn write_concise(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    for finding in &report.findings {
        let (at, severity) = (&finding.location, severity_name(finding.severity));
        let line = format!("{at}: {severity}[{}] {}", finding.rule, finding.message);
        writeln!(out, "{}", printable_line(&line))?;
    }
    Ok(())
}
