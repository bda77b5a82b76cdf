//! Internal to scanproof: compiles small programs for tests, eagerly and without the incremental database.

use std::path::Path;

use scanproof_base::limits::STACK_BYTES;
use scanproof_base::source::Unit;
use scanproof_base::{Dialect, Part, Problem, Site, TextRange, UnitId};
use scanproof_import::{Content, Format, PlacedUnit};
use scanproof_ir::{Body, Options, Program};
use scanproof_model::{Model, Origin, PouId, PouKind, ProjectModel, Settings, Symbol, UnitDeclaration, VarId};
use scanproof_syntax::{Parsed, ast};

pub struct Compiled {
    text: String,
    units: Vec<ParsedUnit>,
    model: ProjectModel,
    bodies: Vec<Option<Body>>,
    options: Options,
}

struct ParsedUnit {
    placed: PlacedUnit,
    origin: Origin,
    declaration: Parsed<ast::Declaration>,
    body: Option<Parsed<ast::Body>>,
    hidden: Vec<ast::Variable>,
}

impl Compiled {
    /// ST, IL or, if it starts with `<`, an export.
    pub fn from_text(text: &str) -> Self {
        Self::compile(text, format_of(text), None).expect("the test's text can be imported")
    }

    pub fn from_text_in(text: &str, dialect: Dialect) -> Self {
        Self::compile(text, format_of(text), Some(dialect)).expect("the test's text can be imported")
    }

    pub fn from_file(path: impl AsRef<Path>) -> Self {
        Self::try_from_file(path, None).expect("the test's file can be imported")
    }

    pub fn try_from_file(path: impl AsRef<Path>, dialect: Option<Dialect>) -> Result<Self, String> {
        let format = Format::of_path(path.as_ref()).ok_or("unknown extension")?;
        let decoded = scanproof_import::read(path.as_ref()).map_err(|error| error.to_string())?;
        Self::compile(&decoded.text, format, dialect)
    }

    fn compile(text: &str, format: Format, dialect: Option<Dialect>) -> Result<Self, String> {
        let import = scanproof_import::import(text, format, None).map_err(|error| error.to_string())?;
        Ok(with_large_stack(|| Self::from_content(text, import.content, dialect)))
    }

    fn from_content(text: &str, import: Content, dialect: Option<Dialect>) -> Self {
        let dialect = dialect.or(import.dialect).unwrap_or_default();
        let standard = scanproof_model::standard_source(dialect) + scanproof_diagram::DECLARATIONS;
        let standard = scanproof_import::import(&standard, Format::St, None).expect("the standard blocks are valid");
        let own = import.units.into_iter().map(|placed| (placed, Origin::Project));
        let all = own.chain(standard.content.units.into_iter().map(|placed| (placed, Origin::Standard)));
        let units: Vec<_> = all.map(|(placed, origin)| ParsedUnit::new(placed, origin, dialect)).collect();
        let declarations: Vec<_> = (0..).zip(&units).map(|(id, unit)| unit.declaration(UnitId(id))).collect();
        let settings = Settings {
            dialect,
            partial: import.partial,
            lists_libraries: !import.libraries.is_empty(),
            addresses_count_bytes: import.addresses_count_bytes,
        };
        let model = ProjectModel::build(&declarations, settings, scanproof_lower::evaluate);
        let bodies = model.pous().map(|(id, pou)| units[pou.unit.0 as usize].lower(&model, id)).collect();
        Self { text: text.to_owned(), units, model, bodies, options: Options::default() }
    }

    pub fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    #[track_caller]
    pub fn pou(&self, name: &str) -> PouId {
        self.model.find_pou(name).unwrap_or_else(|| panic!("no POU `{name}`"))
    }

    /// The variable that `name` means inside `pou`.
    #[track_caller]
    pub fn variable(&self, pou: &str, name: &str) -> VarId {
        match self.model.resolve(self.model.pou(self.pou(pou)).scope, &name.into()) {
            Some(Symbol::Variable(variable)) => variable,
            other => panic!("`{name}` in `{pou}` is {other:?}"),
        }
    }

    /// What parsing, the model and lowering found.
    pub fn problems(&self) -> Vec<Problem<Site>> {
        let mut problems = self.model.problems.clone();
        for (id, unit) in (0..).map(UnitId).zip(&self.units) {
            problems.extend(unit.declaration.problems.iter().map(|problem| problem.at(id, Part::Declaration)));
            problems.extend(unit.body.iter().flat_map(|body| &body.problems).map(|it| it.at(id, Part::Body)));
        }
        for body in self.bodies.iter().flatten() {
            problems.extend(body.problems.iter().map(|problem| problem.at(body.unit, body.part)));
        }
        problems
    }

    /// From 1; 0 inside a standard block.
    pub fn line(&self, site: Site) -> u32 {
        let unit = &self.units[site.unit.0 as usize];
        if unit.origin == Origin::Standard {
            return 0;
        }
        let placement = &unit.placed.placement;
        let map = if site.part == Part::Body { &placement.body } else { &placement.declaration };
        let offset = unit.placed.start + map.to_file(unit.span(site).start().into());
        self.text.bytes().take(offset as usize).filter(|&byte| byte == b'\n').count() as u32 + 1
    }

    /// The code of a node.
    pub fn text(&self, site: Site) -> &str {
        let unit = &self.units[site.unit.0 as usize];
        match (site.part, &unit.placed.unit.body) {
            (Part::Body, Some(body)) => &body.text[unit.span(site)],
            _ => &unit.placed.unit.declaration[unit.span(site)],
        }
    }
}

impl Program for Compiled {
    fn model(&self) -> &dyn Model {
        &self.model
    }

    fn body(&self, pou: PouId) -> Option<&Body> {
        self.bodies[self.model.numbering().of_pou(pou)].as_ref()
    }

    fn options(&self) -> &Options {
        &self.options
    }
}

impl ParsedUnit {
    fn new(placed: PlacedUnit, origin: Origin, dialect: Dialect) -> Self {
        let Unit { header, declaration, body } = &placed.unit;
        let declaration = scanproof_syntax::parse_declaration(declaration, header.kind, dialect);
        let body = body.as_ref().map(|body| scanproof_syntax::parse_body(body, dialect));
        let hidden = match body.as_ref().map(|body| &body.ast) {
            Some(ast::Body::Diagram(diagram)) => scanproof_lower::hidden_variables(diagram, header, dialect),
            _ => Vec::new(),
        };
        Self { placed, origin, declaration, body, hidden }
    }

    fn declaration(&self, id: UnitId) -> UnitDeclaration<'_> {
        UnitDeclaration {
            id,
            header: &self.placed.unit.header,
            declaration: &self.declaration.ast,
            hidden: &self.hidden,
            has_body: self.body.is_some(),
            origin: self.origin,
        }
    }

    fn lower(&self, model: &dyn Model, pou: PouId) -> Option<Body> {
        if model.pou(pou).kind == PouKind::Initializer {
            return Some(scanproof_lower::lower_initializer(model, pou));
        }
        let language = self.placed.unit.body.as_ref()?.language;
        Some(scanproof_lower::lower_body(model, pou, language, &self.body.as_ref()?.ast))
    }

    fn span(&self, site: Site) -> TextRange {
        match (site.part, &self.body) {
            (Part::Body, Some(body)) => body.spans[site.node.index()],
            _ => self.declaration.spans[site.node.index()],
        }
    }
}

/// Runs `work` with the stack that the product's threads have, which a test's own thread lacks.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        thread.expect("a thread can start").join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn format_of(text: &str) -> Format {
    if text.trim_start().starts_with('<') { Format::Xml } else { Format::St }
}
