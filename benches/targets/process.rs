//! What a whole process costs.

use std::fmt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use wait4::Wait4;

const RUNS: usize = 5;

pub fn hsl(subcommand: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hsl"));
    command.arg(subcommand);
    command
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub time: Duration,
    /// The peak resident memory.
    pub bytes: u64,
}

impl Cost {
    /// Runs `command`, which must exit with `status`: a wrong answer has no speed.
    pub fn once(command: &mut Command, status: i32) -> Result<Self> {
        let start = Instant::now();
        let usage = command.stdout(Stdio::null()).spawn()?.wait4()?;
        let time = start.elapsed();
        ensure!(
            usage.status.code() == Some(status),
            "{command:?} ended with {}",
            usage.status
        );
        Ok(Self {
            time,
            bytes: usage.rusage.maxrss,
        })
    }

    pub fn median(command: &mut Command, status: i32) -> Result<Self> {
        let runs = (0..RUNS).map(|_| Self::once(command, status));
        let mut runs = runs.collect::<Result<Vec<_>>>()?;
        runs.sort_by_key(|it| it.time);
        Ok(runs[RUNS / 2])
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{:>8.1} ms {:>6.1} MB",
            self.time.as_secs_f64() * 1e3,
            self.bytes as f64 / 1e6
        )
    }
}
