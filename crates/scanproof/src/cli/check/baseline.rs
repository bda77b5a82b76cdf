//! Reading and writing a baseline.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use scanproof_engine::absolute;
use scanproof_report::{Baseline, Report};

use super::format::with_forward_slashes;
use crate::cli::destination::Destination;

pub(super) fn subtract(path: &Path, report: &mut Report) -> Result<()> {
    let read = || {
        Ok::<_, anyhow::Error>(Baseline::parse(
            &scanproof_import::read(path).map_err(|it| io::Error::other(it.message))?.text,
        )?)
    };
    let baseline = read().with_context(|| format!("cannot use the baseline {}", path.display()))?;
    baseline.subtract(report, relative_to(path));
    Ok(())
}

/// The findings are then known ones, and leave the report.
pub(super) fn write(destination: &Destination<'_>, report: &mut Report) -> Result<()> {
    let path = destination.path;
    let baseline = Baseline::of(report, relative_to(path));
    let text = serde_json::to_string_pretty(&baseline)? + "\n";
    destination.write(|out| out.write_all(text.as_bytes()))?;
    baseline.subtract(report, relative_to(path));
    Ok(())
}

fn folder_of(file: &Path) -> PathBuf {
    absolute(&file.join(".."))
}

/// Paths from the baseline's folder hold wherever the checkout is, and wherever the command runs.
fn relative_to(baseline: &Path) -> impl Fn(&str) -> String {
    let folder = folder_of(baseline);
    move |file| {
        let file = absolute(Path::new(file));
        with_forward_slashes(&pathdiff::diff_paths(&file, &folder).unwrap_or(file))
    }
}
