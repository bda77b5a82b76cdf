//! Results go to standard output or a file; everything else goes to standard error.

use std::io::{self, BufWriter, IsTerminal, Write};

use anyhow::{Context, Result};
use scanproof_report::printable_line;

use super::destination::Destination;

/// A reader that closes the pipe early, as `head` does, is no error.
pub(super) fn write(
    file: Option<&Destination<'_>>,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let emit = |sink: &mut dyn Write| {
        let mut out = BufWriter::new(sink);
        content(&mut out).and_then(|()| out.flush())
    };
    match file {
        Some(destination) => destination.write(emit),
        // `anstream` turns colors into console calls on Windows terminals that lack escape codes.
        None if has_color() => quiet_on_closed_pipe(emit(&mut anstream::AutoStream::always(io::stdout().lock()))),
        None => quiet_on_closed_pipe(emit(&mut io::stdout().lock())),
    }
}

fn quiet_on_closed_pipe(written: io::Result<()>) -> Result<()> {
    match written {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// Whether standard output takes color, by the terminal, NO_COLOR and CLICOLOR_FORCE.
pub(super) fn has_color() -> bool {
    anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never
}

/// A line on standard error. If that is closed there is nobody left to tell.
pub(super) fn remark(text: &str) {
    for line in text.lines() {
        _ = writeln!(io::stderr(), "{}", printable_line(line));
    }
}

pub(super) fn complain(message: &str) {
    remark(&format!("error: {message}"));
}

/// Shown only on a terminal, and gone when the work is done.
pub(super) fn progress_bar(steps: usize, what: &'static str) -> indicatif::ProgressBar {
    if !io::stderr().is_terminal() {
        return indicatif::ProgressBar::hidden();
    }
    let template =
        if steps > 1 { "{spinner} {msg} {wide_bar} {pos}/{len} {elapsed}" } else { "{spinner} {msg} {elapsed}" };
    let style =
        indicatif::ProgressStyle::with_template(template).unwrap_or_else(|_| indicatif::ProgressStyle::default_bar());
    let bar = indicatif::ProgressBar::new(steps as u64).with_style(style).with_message(what);
    bar.enable_steady_tick(std::time::Duration::from_millis(200));
    bar.with_finish(indicatif::ProgressFinish::AndClear)
}
