//! What an edit costs, through the public library.

use std::path::Path;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use scanproof::Workspace;

/// What is edited, the text that each block of the shape `units` has once, and the two that may follow it.
const EDITS: [(&str, &str, [&str; 2]); 2] =
    [("A body", "smooth := smooth * ", ["0.8", "0.7"]), ("A declaration", "<dimension lower=\"", ["0", "-1"])];
/// The fastest of these is the cold run that edits are compared with.
const COLD_RUNS: usize = 3;

pub fn run(file: &Path, count: usize) -> Result<()> {
    ensure!(count >= 10, "needs at least ten edits");
    let mut text = std::fs::read_to_string(file)?;
    let check = |workspace: &mut Workspace, text: &str| -> Result<f64> {
        let started = Instant::now();
        workspace.set_file(file, text)?;
        std::hint::black_box(workspace.findings());
        Ok(started.elapsed().as_secs_f64() * 1e3)
    };
    let (mut workspace, mut cold) = (Workspace::new()?, f64::MAX);
    for _ in 0..COLD_RUNS {
        workspace = Workspace::new()?;
        cold = cold.min(check(&mut workspace, &text)?);
    }
    println!("| Edit of | Cold | Median edit | 95th percentile | Memory after {} edits | After {count} |", count / 10);
    println!("|---|--:|--:|--:|--:|--:|");
    for (what, mark, [first, second]) in EDITS {
        let blocks = text.matches(mark).count();
        ensure!(blocks > 0, "needs an export of the shape `units`");
        let (mut random, mut times, mut memory) = (fastrand::Rng::with_seed(1), Vec::new(), Vec::new());
        for _ in 0..count {
            let at = text.match_indices(mark).nth(random.usize(..blocks)).map_or(0, |(at, _)| at + mark.len());
            let (old, new) = if text[at..].starts_with(first) { (first, second) } else { (second, first) };
            text.replace_range(at..at + old.len(), new);
            times.push(check(&mut workspace, &text)?);
            memory.push(memory_stats::memory_stats().context("no memory statistics here")?.physical_mem >> 20);
        }
        times.sort_by(f64::total_cmp);
        let [median, slow] =
            [times[count / 2], times[count * 95 / 100]].map(|it| format!("{it:.1} ms ({:.1}%)", 100.0 * it / cold));
        println!(
            "| {what} | {cold:.0} ms | {median} | {slow} | {} MB | {} MB |",
            memory[count / 10 - 1],
            memory[count - 1]
        );
    }
    Ok(())
}
