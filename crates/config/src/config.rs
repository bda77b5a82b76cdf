//! The configuration as the rest of the program uses it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};
use scanproof_base::{Dialect, OverflowMode, Severity};
use scanproof_rules::Rule;
use serde::Deserialize;
use toml::Spanned;

use crate::file::{self, Assumed, File, Level};
use crate::suggestion;

const VERSION: u32 = 1;

/// Line and column in the file, from 1.
type Position = (u32, u32);

#[derive(Clone, Debug, Default)]
pub struct Config {
    pub dialect: Option<Dialect>,
    pub overflow: Option<OverflowMode>,
    /// Relative to the file's folder.
    pub libraries: Vec<(PathBuf, Position)>,
    /// `None` turns a rule off.
    pub severities: BTreeMap<Rule, Option<Severity>>,
    pub assumptions: Vec<Assumption>,
    pub properties: Vec<Property>,
    excluded_paths: GlobSet,
    excluded_pous: GlobSet,
}

/// The values are text, since only the variable's type says how to read them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub variable: String,
    pub low: String,
    pub high: String,
    pub position: Position,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property {
    pub name: Option<String>,
    pub pou: String,
    pub always: String,
    pub position: Position,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConfigError {
    pub position: Option<Position>,
    pub message: String,
}

impl Config {
    pub fn parse(text: &str) -> Result<Self, ConfigError> {
        let source = Source::new(text);
        source.check_version()?;
        let file: File = source.read()?;
        let library = |path: &Spanned<String>| (path.get_ref().replace('\\', "/").into(), source.position(path));
        let mut assumptions = Vec::new();
        for (name, assumed) in &file.assume {
            flatten(name.get_ref().clone(), assumed, source.position(name), &mut assumptions);
        }
        let property = |it: file::Property| {
            let position = source.position(&it.always);
            Property { name: it.name, pou: it.pou, always: it.always.into_inner(), position }
        };
        Ok(Self {
            dialect: file.dialect.map(dialect),
            overflow: file.overflow.map(overflow),
            libraries: file.libraries.iter().map(library).collect(),
            severities: file.rules.into_iter().map(|(name, level)| (name.0, severity(level))).collect(),
            assumptions,
            properties: file.property.into_iter().map(property).collect(),
            excluded_paths: source.patterns(&file.exclude.paths, path_pattern)?,
            excluded_pous: source.patterns(&file.exclude.pous, str::to_uppercase)?,
        })
    }

    /// `path` is relative to the file's folder.
    pub fn excludes_path(&self, path: &Path) -> bool {
        let mut folders = path.ancestors().filter(|it| !it.as_os_str().is_empty());
        folders.any(|it| self.excluded_paths.is_match(it.to_string_lossy().to_lowercase()))
    }

    /// `name` is `Pou` or `Pou.Member`.
    pub fn excludes_pou(&self, name: &str) -> bool {
        let mut owners = name.match_indices('.').map(|(end, _)| &name[..end]).chain([name]);
        !self.excluded_pous.is_empty() && owners.any(|it| self.excluded_pous.is_match(it.to_uppercase()))
    }
}

/// Letter case is ignored, so that one file means the same on Windows and on a build server.
fn path_pattern(written: &str) -> String {
    let pattern = written.to_lowercase().replace('\\', "/");
    let pattern = pattern.trim_end_matches('/');
    match pattern.contains('/') {
        true => pattern.trim_start_matches("./").trim_start_matches('/').to_owned(),
        false => format!("**/{pattern}"),
    }
}

fn flatten(variable: String, assumed: &Assumed, position: Position, into: &mut Vec<Assumption>) {
    match assumed {
        Assumed::Range(range) => {
            let (low, high) = range.split_once("..").unwrap_or((range, range));
            into.push(Assumption { variable, low: low.trim().to_owned(), high: high.trim().to_owned(), position });
        }
        Assumed::Members(members) => {
            members.iter().for_each(|(name, it)| flatten(format!("{variable}.{name}"), it, position, into));
        }
    }
}

fn dialect(written: file::Dialect) -> Dialect {
    match written {
        file::Dialect::Iec => Dialect::Iec,
        file::Dialect::Codesys => Dialect::Codesys,
        file::Dialect::Matiec => Dialect::Matiec,
    }
}

fn overflow(written: file::Overflow) -> OverflowMode {
    match written {
        file::Overflow::Wrap => OverflowMode::Wrap,
        file::Overflow::Fault => OverflowMode::Fault,
    }
}

fn severity(level: Level) -> Option<Severity> {
    match level {
        Level::Off => None,
        Level::Note => Some(Severity::Note),
        Level::Warning => Some(Severity::Warning),
        Level::Error => Some(Severity::Error),
    }
}

struct Source<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> Source<'a> {
    fn new(text: &'a str) -> Self {
        let line_starts = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Self { text, line_starts }
    }

    fn position<T>(&self, value: &Spanned<T>) -> Position {
        self.position_of(value.span().start)
    }

    fn position_of(&self, offset: usize) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let before = self.text.get(self.line_starts[line - 1]..offset).unwrap_or_default();
        (line as u32, before.chars().count() as u32 + 1)
    }

    fn read<T: Deserialize<'a>>(&self) -> Result<T, ConfigError> {
        toml::from_str(self.text).map_err(|error| ConfigError {
            position: error.span().map(|span| self.position_of(span.start)),
            message: reworded(error.message()),
        })
    }

    /// Comes first, since a later version may have keys that this one does not know.
    fn check_version(&self) -> Result<(), ConfigError> {
        #[derive(Deserialize)]
        struct Header {
            version: Option<Spanned<u32>>,
        }
        match self.read::<Header>()?.version.filter(|version| *version.get_ref() != VERSION) {
            None => Ok(()),
            Some(version) => Err(ConfigError {
                position: Some(self.position(&version)),
                message: format!("this scanproof reads version {VERSION} of the format, not {}", version.get_ref()),
            }),
        }
    }

    fn patterns(&self, written: &[Spanned<String>], normalized: fn(&str) -> String) -> Result<GlobSet, ConfigError> {
        let invalid = |position, error: globset::Error| ConfigError {
            position,
            message: format!("bad pattern: {}", error.kind()),
        };
        let mut set = GlobSetBuilder::new();
        for pattern in written {
            let glob = GlobBuilder::new(&normalized(pattern.get_ref())).literal_separator(true).build();
            set.add(glob.map_err(|error| invalid(Some(self.position(pattern)), error))?);
        }
        set.build().map_err(|error| invalid(None, error))
    }
}

/// Serde says "unknown field `x`, expected one of `a`, `b`", and the same of a variant.
fn reworded(message: &str) -> String {
    let unknown = [("unknown field", "key"), ("unknown variant", "value")];
    let Some((rest, kind)) = unknown.iter().find_map(|(start, kind)| Some((message.strip_prefix(start)?, kind))) else {
        return message.to_owned();
    };
    let mut names = rest.split('`').skip(1).step_by(2);
    match names.next().map(|name| (name, suggestion(name, names))) {
        Some((name, hint)) if !hint.is_empty() => format!("unknown {kind} `{name}`{hint}"),
        _ => format!("unknown {kind}{rest}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(text: &str) -> (Position, String) {
        let error = Config::parse(text).unwrap_err();
        (error.position.unwrap(), error.message)
    }

    #[test]
    fn mistyped_names_get_a_suggestion_at_their_place() {
        assert_eq!(error("\ndialet = 'iec'"), ((2, 1), "unknown key `dialet`; did you mean `dialect`?".into()));
        assert_eq!(error("dialect = 'CODESYS'").1, "unknown value `CODESYS`; did you mean `codesys`?");
        assert_eq!(error("[exclude]\npath = []").1, "unknown key `path`; did you mean `paths`?");
        let rule = error("[rules]\noverflow = 'off'\ndead_store = 'off'");
        assert_eq!(rule, ((3, 1), "there is no rule `dead_store`; did you mean `dead-store`?".into()));
    }

    #[test]
    fn a_name_that_is_near_nothing_gets_the_list() {
        assert_eq!(error("overflow = 'saturate'").1, "unknown value `saturate`, expected `wrap` or `fault`");
    }

    #[test]
    fn a_later_version_is_named_before_its_keys() {
        assert_eq!(error("novel = 1\nversion = 2").1, "this scanproof reads version 1 of the format, not 2");
    }

    #[test]
    fn an_assumption_may_be_quoted_or_dotted() {
        let config = Config::parse("[assume]\n'A.x' = '-1.5 .. 2.5'\nB.y = 'T#1s'").unwrap();
        let read: Vec<_> =
            config.assumptions.iter().map(|it| format!("{} {} {}", it.variable, it.low, it.high)).collect();
        assert_eq!(read, ["A.x -1.5 2.5", "B.y T#1s T#1s"]);
        assert!(error("[assume]\nx = [0, 9]").1.contains("\"0..100\""));
    }

    #[test]
    fn a_path_pattern_covers_what_is_below_it() {
        let config = Config::parse(r"exclude.paths = ['vendor', 'old\*.xml', './gen/', '*.bak.st']").unwrap();
        for path in ["vendor/a.st", "cell/Vendor/b/a.st", "old/a.XML", "gen/a.st", "x/a.bak.st"] {
            assert!(config.excludes_path(Path::new(path)), "{path}");
        }
        for path in ["vendors/a.st", "old/new/a.xml", "cell/old/a.xml", "cell/gen/a.st", "a.st"] {
            assert!(!config.excludes_path(Path::new(path)), "{path}");
        }
        assert_eq!(error("exclude.paths = ['a[']").0, (1, 18));
    }

    #[test]
    fn a_pou_pattern_covers_its_members() {
        let config = Config::parse("exclude.pous = ['test_*', 'Axis.Debug']").unwrap();
        let excluded =
            ["TEST_Valve", "Test_Valve.Run", "Axis.Debug.Get", "Axis", "Axis.Move"].map(|it| config.excludes_pou(it));
        assert_eq!(excluded, [true, true, true, false, false]);
    }
}
