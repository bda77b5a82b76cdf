//! Internal to scanproof: measures speed and memory on generated projects. See `docs/performance.md`.

mod baseline;
mod edits;
mod measure;
mod project;
mod shapes;
mod tables;

use std::path::PathBuf;

use anyhow::Result;
use clap::{Parser, Subcommand};

use shapes::Shape;

/// As in the binary, whose language server is what the edits stand for.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Parser)]
#[command(args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    job: Option<Job>,
    #[command(flatten)]
    plan: tables::Measurements,
}

/// Each runs in a process of its own: a child's peak memory would otherwise start at that of its parent.
#[derive(Subcommand)]
enum Job {
    /// Write one project; the extension, `.st`, `.il` or `.xml`, picks the format
    Write { shape: Shape, size: usize, file: PathBuf },
    /// Parse and check an ST file with iecst
    Baseline { file: PathBuf },
    /// Time one-line edits in a project of the shape `units`
    Edits { file: PathBuf, count: usize },
}

fn main() -> Result<()> {
    let cli = Cli::parse();
    match cli.job {
        Some(Job::Write { shape, size, file }) => project::write(&shape.generate(size), &file),
        Some(Job::Baseline { file }) => baseline::run(&file),
        Some(Job::Edits { file, count }) => edits::run(&file, count),
        None => tables::print(&cli.plan),
    }
}
