//! Writing a file without losing what a user has.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use scanproof_engine::{CONFIG_FILE_NAME, absolute};

/// Links to links are followed this far, as Linux does.
const MAX_LINKS: usize = 40;

/// A file that a flag asks to write.
pub(super) struct Destination<'a> {
    pub flag: &'static str,
    pub path: &'a Path,
    /// The files that the command was given to read, or writes for another flag.
    pub in_use: Vec<&'a Path>,
}

impl Destination<'_> {
    /// Refuses a file that is in use or is PLC code, however its path is spelled or linked.
    pub(super) fn check(&self) -> Result<()> {
        let (flag, shown, target) = (self.flag, self.path.display(), target_of(self.path));
        if is_device(self.path) {
            return Ok(());
        }
        let is_same = |other: &&Path| {
            // Opening a pipe to compare it would wait for its other end.
            target == target_of(other) || (other.is_file() && same_file::is_same_file(&target, other).unwrap_or(false))
        };
        if target.is_file() && (scanproof_import::is_plc_file(self.path) || scanproof_import::is_plc_file(&target)) {
            bail!("{flag} would write over {shown}, which is PLC code; give it the name of a new file");
        }
        if self.in_use.iter().any(is_same) || (target.is_file() && target.ends_with(CONFIG_FILE_NAME)) {
            bail!("{flag} would write over {shown}, which this command also uses; give it another name");
        }
        Ok(())
    }

    /// A run that fails or is cut short leaves the old file whole.
    pub(super) fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        // The file may have changed while the analysis ran.
        self.check()?;
        let written = if is_device(self.path) || is_standard_output(self.path) {
            File::options().append(true).open(self.path).and_then(|mut device| content(&mut device))
        } else {
            replace(&target_of(self.path), content)
        };
        written.with_context(|| format!("cannot write {}", self.path.display()))
    }
}

/// A terminal, a pipe or `/dev/null`, which has no content to lose and must not be replaced.
fn is_device(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir())
}

/// `/dev/stdout` leads to a plain file if the shell redirects it. The shell would go on writing to the one replaced.
fn is_standard_output(path: &Path) -> bool {
    path.is_symlink()
        && matches!((same_file::Handle::from_path(path), same_file::Handle::stdout()), (Ok(a), Ok(b)) if a == b)
}

/// The file that a write to `path` reaches, whether or not it exists yet.
fn target_of(path: &Path) -> PathBuf {
    let mut target = Path::new(".").join(path);
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&target) else { break };
        target.set_file_name(next);
    }
    let in_real_folder = || Some(fs::canonicalize(target.parent()?).ok()?.join(target.file_name()?));
    in_real_folder().unwrap_or_else(|| absolute(&target))
}

fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    match &old {
        Some(old) if old.is_dir() => return Err(io::Error::other("it is a folder")),
        Some(old) if old.permissions().readonly() => return Err(io::Error::other("it is read-only")),
        _ => {}
    }
    // Made like any new file, and not private as temporary files are.
    let mut draft = tempfile::Builder::new().make_in(path.parent().unwrap_or(path), |it| File::create_new(it))?;
    content(&mut draft)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_half_way_leaves_the_old_file_and_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("report.json");
        fs::write(&path, "old").unwrap();
        let destination = Destination { flag: "--output", path: &path, in_use: Vec::new() };
        let failed = destination.write(|out| out.write_all(b"new").and(Err(io::Error::other("disk full"))));
        assert!(failed.is_err());
        assert_eq!(
            (fs::read_to_string(&path).unwrap(), fs::read_dir(folder.path()).unwrap().count()),
            ("old".into(), 1)
        );
    }
}
