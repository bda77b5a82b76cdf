//! Random valid programs, one declaration or simple statement to a line.
//!
//! Each draws its constants from a small pool, so that guards, bounds and steps often meet exactly.

mod chart;
mod declaration;
mod expression;
mod idiom;
mod instruction_list;
mod scope;
mod statement;

use fastrand::Rng;
use scanproof_base::{Dialect, OverflowMode, ProblemKind};
use scanproof_testkit::Compiled;

use scope::{Scope, Ty};

/// The program that calls all else.
pub const MAIN: &str = "Main";

/// What a program may use, beyond BOOLs, integers, IF and CASE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Features {
    pub reals: bool,
    pub wide_integers: bool,
    pub loops: bool,
    /// Arrays, structures, enumerations and subranges.
    pub derived_types: bool,
    /// Functions, blocks, in-outs and globals.
    pub calls: bool,
    /// Timers, counters and edge detectors.
    pub standard_blocks: bool,
    /// Methods, inheritance, interfaces and properties.
    pub objects: bool,
    /// Pointers, references and unions.
    pub pointers: bool,
    /// IL and SFC.
    pub other_languages: bool,
    /// The most statements at the top level of a body.
    pub statements: usize,
}

impl Features {
    pub const ALL: Self = Self {
        reals: true,
        wide_integers: true,
        loops: true,
        derived_types: true,
        calls: true,
        standard_blocks: true,
        objects: true,
        pointers: true,
        other_languages: true,
        statements: 7,
    };

    /// Leaves features out at random: a program with all of them is soon too vague to prove anything of.
    fn thinned(self, rng: &mut Rng, dialect: Dialect) -> Self {
        let mut keep = |feature: bool, percent: u8| feature && rng.u8(..100) < percent;
        let is_extended = !dialect.semantics().strict_types;
        Self {
            reals: keep(self.reals, 35),
            wide_integers: keep(self.wide_integers, 25),
            loops: keep(self.loops, 70),
            derived_types: keep(self.derived_types, 70),
            calls: keep(self.calls, 45),
            standard_blocks: keep(self.standard_blocks, 25),
            objects: keep(self.objects && self.calls && is_extended, 50),
            pointers: keep(self.pointers && is_extended, 40),
            statements: rng.usize(1..=self.statements.max(1)),
            ..self
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Generated {
    pub text: String,
    pub dialect: Dialect,
    pub overflow: OverflowMode,
}

impl Generated {
    pub fn new(seed: u64, features: Features) -> Self {
        let mut rng = Rng::with_seed(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let dialect = Dialect::ALL[rng.usize(..Dialect::ALL.len())];
        let overflow = if rng.u8(..4) == 0 { OverflowMode::Fault } else { OverflowMode::Wrap };
        let mut generator = Generator::new(features.thinned(&mut rng, dialect), dialect, rng);
        generator.project();
        Self { text: generator.text, dialect, overflow }
    }

    /// Fails with the first thing that the front end does not accept.
    pub fn compile(&self) -> Result<Compiled, String> {
        let mut compiled = Compiled::from_text_in(&self.text, self.dialect);
        compiled.options_mut().overflow = self.overflow;
        let refusals = [
            ProblemKind::SyntaxError,
            ProblemKind::UndefinedName,
            ProblemKind::TypeMismatch,
            ProblemKind::MissingLibrary,
        ];
        match compiled.problems().into_iter().find(|finding| refusals.contains(&finding.kind)) {
            Some(finding) => Err(format!("line {}: {}", compiled.line(finding.site), finding.message)),
            None => Ok(compiled),
        }
    }
}

struct Generator {
    rng: Rng,
    features: Features,
    dialect: Dialect,
    /// The few integer types and constants that this program uses.
    integers: Vec<Ty>,
    constants: Vec<i128>,
    scope: Scope,
    text: String,
    indent: usize,
    /// How many names have been made.
    names: usize,
}

impl Generator {
    fn new(features: Features, dialect: Dialect, mut rng: Rng) -> Self {
        let kinds = if features.wide_integers { &Ty::INTEGERS[..] } else { &Ty::INTEGERS[..Ty::NARROW] };
        let integers = (0..rng.usize(1..=2)).map(|_| kinds[rng.usize(..kinds.len())]).collect();
        let mut constants = vec![0, 1];
        constants.extend([rng.i128(2..6), rng.i128(4..12), rng.i128(-8..20), rng.i128(10..130)]);
        Self {
            rng,
            features,
            dialect,
            integers,
            constants,
            scope: Scope::default(),
            text: String::new(),
            indent: 0,
            names: 0,
        }
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text += &format!("{}{}\n", "  ".repeat(self.indent), line.as_ref());
    }

    fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.indent += 1;
        write(self);
        self.indent -= 1;
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}_{}", self.names)
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn one_of<T: Clone, const N: usize>(&mut self, choices: [T; N]) -> T {
        choices[self.rng.usize(..N)].clone()
    }

    /// Whether the dialect has what the standard's second edition lacks.
    fn is_extended(&self) -> bool {
        !self.dialect.semantics().strict_types
    }
}
