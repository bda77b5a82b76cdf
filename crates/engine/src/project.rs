//! One project: its files, kept in step with the inputs of its database.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use salsa::{Durability, Setter};
use scanproof_base::source::Unit;
use scanproof_base::{Dialect, Name, NameKey, UnitId};
use scanproof_import::{PlacedUnit, ProjectFiles};
use scanproof_model::Origin;

use crate::database::{Database, ProjectInput, UnitInput, UnitShape};
use crate::snapshot::Sources;
use crate::{Configuration, QueryLog, Settings, Snapshot, SourceFile, absolute, unit_ids};

/// Every change waits until all [`Snapshot`]s are dropped, and cancels their work meanwhile.
pub struct Project {
    root: PathBuf,
    db: Database,
    input: ProjectInput,
    /// The project's own, then those of libraries.
    files: Vec<Arc<SourceFile>>,
    standard: Option<(Dialect, Arc<SourceFile>)>,
    sources: Arc<Sources>,
    /// Salsa never frees an input, so those of removed units are kept for new ones.
    spare_inputs: Vec<UnitInput>,
}

impl Project {
    /// A project that holds only the libraries of its settings.
    pub fn new(root: impl Into<PathBuf>, settings: Settings, log: Option<QueryLog>) -> Self {
        let mut project = Self::unsynchronized(root.into(), settings, log);
        project.synchronize();
        project
    }

    /// Reads the files from disk. In a folder, a file that is no PLC code is passed over.
    pub fn load(found: &ProjectFiles, settings: Settings) -> Self {
        let mut project = Self::unsynchronized(found.root.clone(), settings, None);
        let mut files = read_all(&found.files, Origin::Project);
        files.retain(|file| !is_foreign(file) || found.named_directly.contains(&file.path));
        if !project.files.is_empty() {
            let own: FxHashSet<_> = found.files.iter().map(|file| absolute(file)).collect();
            project.files.retain(|library| !own.contains(&absolute(&library.path)));
        }
        project.files.splice(0..0, files);
        project.synchronize();
        project
    }

    fn unsynchronized(root: PathBuf, settings: Settings, log: Option<QueryLog>) -> Self {
        let configuration = Configuration::load(&root, settings);
        let mut files = read_all(&configuration.library_files, Origin::Library);
        files.retain(|file| !is_foreign(file));
        let db = Database::new(log);
        let input = ProjectInput::builder(Vec::new(), Dialect::default(), Default::default(), configuration)
            .durability(Durability::HIGH)
            .new(&db);
        Self { root, db, input, files, standard: None, sources: Arc::default(), spare_inputs: Vec::new() }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn configuration(&self) -> &Configuration {
        self.input.configuration(&self.db)
    }

    /// Its own files, without those of libraries.
    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter().map(|file| &**file).filter(|file| file.origin == Origin::Project)
    }

    pub fn file(&self, path: &Path) -> Option<&SourceFile> {
        self.files().find(|file| file.path == path)
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot { db: self.db.clone(), sources: self.sources.clone() }
    }

    /// Adds or replaces a file. One that cannot be imported holds nothing but its [`SourceFile::error`].
    pub fn set_file(&mut self, path: &Path, text: String) {
        let previous = self.file(path);
        if previous.is_none_or(|file| file.text != text || file.error.is_some()) {
            self.replace(SourceFile::new(path, text, Origin::Project, previous));
        }
    }

    /// Like [`Self::set_file`], with what is on disk.
    pub fn reload_file(&mut self, path: &Path) {
        self.replace(SourceFile::read(path, Origin::Project, self.file(path)));
    }

    pub fn remove_file(&mut self, path: &Path) {
        self.files.retain(|file| file.path != path || file.origin != Origin::Project);
        self.synchronize();
    }

    fn replace(&mut self, file: SourceFile) {
        let is_own = |other: &Arc<SourceFile>| other.origin == Origin::Project;
        match self.files.iter().position(|other| is_own(other) && other.path == file.path) {
            Some(index) => self.files[index] = Arc::new(file),
            // In the order of a fresh walk, since the first of two equal names wins.
            None => {
                let index = self.files.iter().take_while(|other| is_own(other) && other.path < file.path).count();
                self.files.insert(index, Arc::new(file));
            }
        }
        self.synchronize();
    }

    /// Sets the inputs that differ from the files, and no others.
    fn synchronize(&mut self) {
        let own = || self.files().map(|file| &file.import);
        let dialect =
            self.configuration().settings.dialect.or_else(|| own().find_map(|it| it.dialect)).unwrap_or_default();
        // What a file that cannot be read declares is as absent as what an export leaves out.
        let partial = self.files().any(|file| file.import.partial || file.error.is_some());
        let lists_libraries = own().any(|import| !import.libraries.is_empty());
        let addresses_count_bytes = own().any(|import| import.addresses_count_bytes);
        let settings = scanproof_model::Settings { dialect, partial, lists_libraries, addresses_count_bytes };
        if self.input.dialect(&self.db) != dialect {
            self.input.set_dialect(&mut self.db).to(dialect);
        }
        if self.input.settings(&self.db) != settings {
            self.input.set_settings(&mut self.db).to(settings);
        }
        self.standard.take_if(|(written_for, _)| *written_for != dialect);
        let (_, standard) = self.standard.get_or_insert_with(|| (dialect, Arc::new(SourceFile::standard(dialect))));
        let files: Vec<_> = self.files.iter().cloned().chain([standard.clone()]).collect();
        let ids = self.synchronize_units(&files);
        self.sources = Arc::new(Sources::new(files, ids));
    }

    /// Gives the id of each unit of the files.
    fn synchronize_units(&mut self, files: &[Arc<SourceFile>]) -> Vec<UnitId> {
        let (mut shapes, mut taken) = (Vec::new(), FxHashSet::default());
        for file in files {
            let apart = file.origin == Origin::Project && self.files.len() > 1 && repeats_a_name(file, &mut taken);
            for PlacedUnit { unit, .. } in &file.import.units {
                let mut header = unit.header.clone();
                if apart {
                    header.application =
                        Some(Name::new(format!("{}/{}", file.name, header.application.unwrap_or_default())));
                }
                let language = unit.body.as_ref().map(|body| body.language);
                shapes.push((UnitShape { header, origin: file.origin, language }, unit));
            }
        }
        let old = self.input.units(&self.db).clone();
        let old_keys: Vec<_> =
            old.iter().map(|(_, it)| (&it.shape(&self.db).header, &**it.declaration(&self.db))).collect();
        let new_keys: Vec<_> = shapes.iter().map(|(shape, unit)| (&shape.header, &*unit.declaration)).collect();
        let matches = unit_ids::match_units(&old_keys, &new_keys);
        let ids = unit_ids::assign(&matches.iter().map(|it| it.map(|index| old[index].0)).collect::<Vec<_>>());

        let kept: FxHashSet<_> = matches.iter().flatten().collect();
        self.spare_inputs.extend((0..old.len()).filter(|index| !kept.contains(index)).map(|index| old[index].1));
        let mut units = Vec::with_capacity(ids.len());
        for ((&id, matched), (shape, unit)) in ids.iter().zip(matches).zip(shapes) {
            let input = matched.map(|index| old[index].1).or_else(|| self.spare_inputs.pop());
            units.push((id, set_unit(&mut self.db, input, shape, unit)));
        }
        if units != old {
            self.input.set_units(&mut self.db).to(units);
        }
        ids
    }
}

/// Sets what differs in the input, or makes one.
fn set_unit(db: &mut Database, input: Option<UnitInput>, shape: UnitShape, unit: &Unit) -> UnitInput {
    let Some(input) = input else {
        // After an edit of a body, salsa then need not verify what rests on declarations alone.
        let input = UnitInput::builder(shape, unit.declaration.clone(), unit.body.clone());
        return input.durability(Durability::HIGH).body_durability(Durability::LOW).new(db);
    };
    if *input.shape(db) != shape {
        input.set_shape(db).to(shape);
    }
    if !Arc::ptr_eq(input.declaration(db), &unit.declaration) && *input.declaration(db) != unit.declaration {
        input.set_declaration(db).to(unit.declaration.clone());
    }
    if *input.body(db) != unit.body {
        input.set_body(db).to(unit.body.clone());
    }
    input
}

fn read_all(paths: &[PathBuf], origin: Origin) -> Vec<Arc<SourceFile>> {
    paths.par_iter().map(|path| Arc::new(SourceFile::read(path, origin, None))).collect()
}

fn is_foreign(file: &SourceFile) -> bool {
    file.error.as_ref().is_some_and(|error| error.foreign)
}

/// Whether a file declares a POU that an earlier one has. It then becomes an application of its own, so that its
/// code finds its own `Main` first.
fn repeats_a_name(file: &SourceFile, taken: &mut FxHashSet<(Option<NameKey>, NameKey)>) -> bool {
    use scanproof_base::source::UnitKind::{Function, FunctionBlock, Interface, Program, Types};
    let headers = file.import.units.iter().map(|placed| &placed.unit.header);
    let names: Vec<_> = headers
        .filter(|it| {
            matches!(it.kind, Program | FunctionBlock | Function | Interface | Types) && !it.name.as_str().is_empty()
        })
        .map(|header| (header.namespace.as_ref().map(Name::key), header.name.key()))
        .collect();
    let repeats = names.iter().any(|name| taken.contains(name));
    taken.extend(names);
    repeats
}
