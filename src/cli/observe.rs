//! `--stats` and `--trace`: listening to the prover.

use std::io::stderr;

use anyhow::Context;
use clap::Args;
use hsl::report::statistics::Statistics;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

#[derive(Args)]
pub struct Observing {
    /// Show on standard error where each item's steps of search went
    #[arg(long)]
    stats: bool,
    /// Log the search on standard error: a level, or `MODULE=LEVEL,…`
    #[arg(long, value_name = "FILTER", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "debug")]
    trace: Option<Targets>,
}

impl Observing {
    /// Starts to listen, and gives the statistics if they are wanted.
    pub fn start(&self) -> anyhow::Result<Option<Statistics>> {
        if !self.stats && self.trace.is_none() {
            return Ok(None);
        }
        let statistics = self.stats.then(Statistics::default);
        let log = self.trace.clone().map(|filter| {
            let lines = tracing_subscriber::fmt::layer().without_time();
            lines
                .with_target(false)
                .with_writer(stderr)
                .with_filter(filter)
        });
        let counts = statistics.as_ref().map(Statistics::layer);
        let listener = tracing_subscriber::registry().with(log).with(counts);
        tracing::subscriber::set_global_default(listener).context("cannot listen to the prover")?;
        Ok(statistics)
    }
}
