//! The long mode of the soundness tests.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use rayon::prelude::*;
use scanproof_base::limits::STACK_BYTES;
use scanproof_soundness::{Features, Generated, ON_RANGES, Oracle, Tally, Violation, shrink, test_generated};
use scanproof_testkit::Compiled;

const USAGE: &str = "\
usage: scanproof-soundness generated COUNT [FIRST_SEED]   test generated programs, and shrink those that fail
       scanproof-soundness files PATH...                  test each POU of each export or source file";

/// Shrinking takes a thousand times as long as testing.
const MOST_SHRUNK: usize = 8;
const BATCH: u64 = 500;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let number = |index: usize| arguments.get(index).map(|text| text.parse::<u64>().ok());
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().expect("threads can start");
    let (tally, violations) = match (arguments.first().map(String::as_str), number(1), number(2).unwrap_or(Some(0))) {
        (Some("generated"), Some(Some(count)), Some(first)) => pool.install(|| generated(first..first + count)),
        (Some("files"), Some(_), _) => pool.install(|| files(&arguments[1..])),
        _ => {
            eprintln!("{USAGE}");
            return ExitCode::from(2);
        }
    };
    let Tally { pous, cycles, steps, proved_checks, failed_checks } = tally;
    println!(
        "{pous} POUs, {cycles} cycles, {steps} steps; {proved_checks} proved checks ran, {failed_checks} checks failed"
    );
    println!("{violations} violations");
    if violations == 0 && pous > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn generated(seeds: std::ops::Range<u64>) -> (Tally, usize) {
    let test = |seed| test_generated(&Generated::new(seed, Features::ALL), seed).map_err(|violation| (seed, violation));
    let (mut total, mut count) = (Tally::default(), 0);
    for first in seeds.clone().step_by(BATCH as usize) {
        let (tally, violations) = sum((first..seeds.end.min(first + BATCH)).into_par_iter().map(test).collect());
        for (seed, violation) in &violations {
            println!("seed {seed}: {violation}");
            count += 1;
            if count <= MOST_SHRUNK {
                print_shrunk(*seed, violation);
            }
        }
        total = total + tally;
        eprintln!("{} programs passed", total.pous);
    }
    (total, count)
}

fn print_shrunk(seed: u64, original: &Violation) {
    // Fewer lines get other inputs from one seed, so a few are tried.
    let violation_of = |program: &Generated| {
        let kind = |it: &Violation| (it.message.starts_with(ON_RANGES), (it.line == 0).then(|| it.message.clone()));
        let is_alike = |it: &Violation| kind(it) == kind(original);
        program.compile().ok()?;
        (seed..seed + 3).find_map(|seed| test_generated(program, seed).err()).filter(is_alike)
    };
    let small = shrink(&Generated::new(seed, Features::ALL), |program| violation_of(program).is_some());
    let violation = violation_of(&small).unwrap_or_else(|| original.clone());
    println!("(* {}, {:?}; {violation} *) {}", small.dialect.name(), small.overflow, small.text);
}

fn files(paths: &[String]) -> (Tally, usize) {
    let paths: Vec<_> = paths.iter().map(PathBuf::from).collect();
    let found = scanproof_import::discover(&paths, scanproof_import::Grouping::ByConfiguration(&|_| None));
    found.errors.iter().for_each(|it| eprintln!("{}: {}", it.path.display(), it.error));
    let files: Vec<&PathBuf> = found.projects.iter().flat_map(|project| &project.files).collect();
    let (tally, violations) = sum(files.into_par_iter().flat_map_iter(|file| test_file(file)).collect());
    violations.iter().for_each(|violation| println!("{violation}"));
    (tally, violations.len())
}

/// A file that is no PLC project has no POUs.
fn test_file(path: &Path) -> Vec<Result<Tally, String>> {
    let Ok(compiled) = Compiled::try_from_file(path, None) else { return Vec::new() };
    Oracle::with(&compiled, |oracle| {
        let outcomes = (0..).zip(oracle.subjects()).map(|(seed, pou)| oracle.test(pou, seed));
        outcomes.map(|outcome| outcome.map_err(|violation| format!("{}: {violation}", path.display()))).collect()
    })
}

fn sum<E>(outcomes: Vec<Result<Tally, E>>) -> (Tally, Vec<E>) {
    let tally = outcomes.iter().flatten().fold(Tally::default(), |sum, &tally| sum + tally);
    (tally, outcomes.into_iter().filter_map(Result::err).collect())
}
