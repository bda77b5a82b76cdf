//! The measurements, as the Markdown tables of `docs/performance.md`.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::measure::{Measurement, fastest};
use crate::shapes::Shape;

const REFERENCE_LINES: usize = 100_000;
const EDITS: usize = 1_000;

#[derive(clap::Args)]
pub struct Measurements {
    /// The binary to measure [default: a `dist` build of this checkout]
    #[arg(long)]
    binary: Option<PathBuf>,
    /// Only the growth of these shapes
    #[arg(long, value_delimiter = ',')]
    only: Vec<Shape>,
    /// Leave out projects of more lines than this
    #[arg(long, default_value_t = 1_000_000)]
    max_lines: usize,
    /// Each figure is the fastest of this many runs
    #[arg(long, default_value_t = 5)]
    runs: usize,
    /// Also time these files or folders; an `.st` file is compared with iecst
    #[arg(long, value_name = "PATH")]
    also: Vec<PathBuf>,
}

struct Bench<'a> {
    plan: &'a Measurements,
    binary: PathBuf,
    folder: tempfile::TempDir,
}

pub fn print(plan: &Measurements) -> Result<()> {
    let binary = plan.binary.clone().map_or_else(build_release, Ok)?;
    let bench = Bench { plan, binary, folder: tempfile::tempdir()? };
    if plan.only.is_empty() {
        bench.print_comparison()?;
        let export = bench.generate(Shape::Units, REFERENCE_LINES, "xml")?;
        ensure!(job("edits")?.arg(export).arg(EDITS.to_string()).status()?.success(), "the edits failed");
        println!();
    }
    println!("| Shape | Size | Time | Memory | Time for 10× the size | Memory for 10× |\n|---|--:|--:|--:|--:|--:|");
    let shapes = if plan.only.is_empty() { Shape::value_variants() } else { &plan.only };
    shapes.iter().try_for_each(|&shape| bench.print_growth(shape))
}

fn build_release() -> Result<PathBuf> {
    let cargo = env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
    ensure!(!cfg!(debug_assertions), "run the benchmark with `cargo xtask bench`, or name a binary with --binary");
    ensure!(
        Command::new(cargo).args(["build", "--profile", "dist", "-p", "scanproof"]).status()?.success(),
        "the build failed"
    );
    Ok(env::current_exe()?.with_file_name(format!("scanproof{}", env::consts::EXE_SUFFIX)))
}

fn job(name: &str) -> Result<Command> {
    let mut command = Command::new(env::current_exe()?);
    command.arg(name);
    Ok(command)
}

impl Bench<'_> {
    fn generate(&self, shape: Shape, size: usize, extension: &str) -> Result<PathBuf> {
        let file = self.folder.path().join(format!("{}-{size}.{extension}", shape.name()));
        ensure!(
            job("write")?.arg(shape.name()).arg(size.to_string()).arg(&file).status()?.success(),
            "cannot generate"
        );
        Ok(file)
    }

    fn check(&self, path: &Path, jobs: usize) -> Result<Measurement> {
        let arguments = ["check", "--format", "json", "--jobs", &jobs.to_string()];
        fastest(Command::new(&self.binary).args(arguments).arg(path), self.plan.runs)
    }

    fn print_comparison(&self) -> Result<()> {
        println!("| Project | iecst | Two threads | Against iecst | Memory | One thread | Speed-up |");
        println!("|---|--:|--:|--:|--:|--:|--:|");
        let generated = ["st", "xml"].map(|extension| self.generate(Shape::Units, REFERENCE_LINES, extension));
        for path in generated.into_iter().chain(self.plan.also.iter().cloned().map(Ok)) {
            let path = path?;
            let (two, one) = (self.check(&path, 2)?, self.check(&path, 1)?);
            ensure!(one.output == two.output, "the report on {} depends on the number of threads", path.display());
            let (baseline, ratio) = if path.extension().is_some_and(|extension| extension == "st") {
                let baseline = fastest(job("baseline")?.arg(&path), self.plan.runs)?.milliseconds;
                (format!("{baseline:.0} ms"), format!("{:.1}×", two.milliseconds / baseline))
            } else {
                Default::default()
            };
            println!(
                "| {} | {baseline} | {:.0} ms | {ratio} | {:.0} MB | {:.0} ms | {:.2}× |",
                path.file_name().unwrap_or_default().display(),
                two.milliseconds,
                two.megabytes,
                one.milliseconds,
                one.milliseconds / two.milliseconds,
            );
        }
        println!();
        Ok(())
    }

    fn print_growth(&self, shape: Shape) -> Result<()> {
        let mut smaller: Option<Measurement> = None;
        let sizes = std::iter::successors(Some(shape.first_size()), |size| Some(size * 10));
        for size in sizes.take_while(|size| size * shape.lines_for_each() <= self.plan.max_lines) {
            let file = self.generate(shape, size, shape.extension())?;
            let now = self.check(&file, 2)?;
            std::fs::remove_file(file)?;
            let growth = smaller.map_or_else(
                || " | ".to_owned(),
                |it| format!("{:.1}× | {:.1}×", now.milliseconds / it.milliseconds, now.megabytes / it.megabytes),
            );
            let (name, unit) = (shape.name(), shape.unit());
            println!("| {name} | {size} {unit} | {:.0} ms | {:.0} MB | {growth} |", now.milliseconds, now.megabytes);
            smaller = Some(now);
        }
        Ok(())
    }
}
