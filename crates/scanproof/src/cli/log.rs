//! The log for developers: a span for each query, and an event for each limit that is hit.

use anyhow::{Context, Result};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::prelude::*;

const VARIABLE: &str = "SCANPROOF_LOG";

pub(super) fn start() -> Result<()> {
    let Ok(filter) = std::env::var(VARIABLE) else { return Ok(()) };
    let targets: Targets =
        filter.parse().with_context(|| format!("{VARIABLE} is no filter such as `scanproof=debug`"))?;
    let lines = tracing_subscriber::fmt::layer().with_writer(std::io::stderr).with_span_events(FmtSpan::CLOSE);
    tracing_subscriber::registry().with(lines).with(targets).init();
    Ok(())
}
