//! The flags of every command that reads a project, and the opening of one.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use scanproof_base::{Dialect, OverflowMode};
use scanproof_config::suggestion;
use scanproof_engine::{ConfigSource, Project, Search, Settings, SourceFile, find_projects, library_files};
use scanproof_model::PouId;

use super::replay;

#[derive(clap::Args)]
#[command(next_help_heading = "Project")]
pub(super) struct ProjectArguments {
    /// Whose run-time behaviour to assume [default: that of the IDE that wrote the file]
    #[arg(long, value_parser = dialect_parser())]
    dialect: Option<Dialect>,
    /// Whether an integer overflow wraps or ends the run [default: wrap]
    #[arg(long, value_enum)]
    overflow: Option<Overflow>,
    /// An export, source file or folder that supplies a missing library; may be repeated
    #[arg(long, value_name = "PATH")]
    library: Vec<PathBuf>,
    /// Read all files as one project
    #[arg(long)]
    pub(super) merge: bool,
    /// The configuration to use [default: the nearest scanproof.toml above each project]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Overflow {
    Wrap,
    Fault,
}

fn dialect_parser() -> impl TypedValueParser<Value = Dialect> {
    let named = |name: String| Dialect::ALL.into_iter().find(|dialect| dialect.name() == name).unwrap_or_default();
    PossibleValuesParser::new(Dialect::ALL.map(Dialect::name)).map(named)
}

impl ProjectArguments {
    pub(super) fn settings(&self) -> Result<Settings> {
        let overflow = self.overflow.map(|overflow| match overflow {
            Overflow::Wrap => OverflowMode::Wrap,
            Overflow::Fault => OverflowMode::Fault,
        });
        for library in &self.library {
            library_files(library)?;
        }
        let libraries = self.library.clone();
        let config = self.config.clone().map_or(ConfigSource::Nearest, ConfigSource::File);
        Ok(Settings { dialect: self.dialect, overflow, libraries, config, ..Settings::default() })
    }

    /// The files and folders that these flags name.
    pub(super) fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.library.iter().chain(&self.config).map(PathBuf::as_path)
    }

    /// The flags again, for another command on the same project.
    pub(super) fn words(&self) -> Vec<String> {
        let mut words = Vec::new();
        if let Some(dialect) = self.dialect {
            words.extend(["--dialect", dialect.name()].map(str::to_owned));
        }
        if let Some(overflow) = self.overflow.and_then(|it| it.to_possible_value()) {
            words.extend(["--overflow", overflow.get_name()].map(str::to_owned));
        }
        for library in &self.library {
            words.extend(["--library".to_owned(), replay::path_word(library)]);
        }
        if let Some(config) = &self.config {
            words.extend(["--config".to_owned(), replay::path_word(config)]);
        }
        if self.merge {
            words.push("--merge".to_owned());
        }
        words
    }

    /// Every project under the path. A file that cannot be read is an error.
    pub(super) fn open_all(&self, path: &Path) -> Result<Vec<Project>> {
        let settings = self.settings()?;
        let Search { projects: found, outside } = find_projects(&[path.to_owned()], self.merge, &settings);
        let mut projects: Vec<_> = found.iter().map(|files| Project::load(files, settings.clone())).collect();
        projects.retain(|project| project.files().next().is_some());
        let unread = projects.iter().map(Project::snapshot).filter_map(|snapshot| {
            snapshot.configuration_errors().cloned().chain(snapshot.files().filter_map(SourceFile::file_error)).next()
        });
        if let Some(error) = outside.errors.into_iter().chain(unread).next() {
            return Err(error.into());
        }
        if projects.is_empty() {
            match outside.findings.first() {
                Some(unread) => bail!("{}: {}", unread.location.file, unread.message),
                None => bail!("no PLC file found in {}", path.display()),
            }
        }
        Ok(projects)
    }

    /// The POU of that name, and the one project under the path that holds it.
    pub(super) fn open_pou(&self, path: &Path, name: &str) -> Result<(Project, PouId)> {
        let projects = self.open_all(path)?;
        let hint = suggestion(name, projects.iter().flat_map(pou_names));
        let mut holders: Vec<_> =
            projects.into_iter().filter_map(|it| Some((it.snapshot().model().find_pou(name)?, it))).collect();
        if let [(_, first), (_, second), ..] = &holders[..] {
            let (first, second) = (first.root().display(), second.root().display());
            bail!("both {first} and {second} hold a POU `{name}`: name one of these files");
        }
        holders
            .pop()
            .map(|(pou, project)| (project, pou))
            .ok_or_else(|| anyhow!("no POU `{name}` in {}{hint}", path.display()))
    }
}

fn pou_names(project: &Project) -> Vec<String> {
    let snapshot = project.snapshot();
    snapshot.own_pous().into_iter().map(|pou| snapshot.model().qualified_name(pou)).collect()
}
