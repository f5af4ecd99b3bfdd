//! `hsl` beside Boogie and Nagini.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::process::Cost;
use crate::{check, outline, problems, scratch};

/// What `command` prints, or `None` if its program is not installed.
fn output(command: &mut Command) -> Result<Option<String>> {
    match command.output() {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        found => Ok(Some(String::from_utf8(found?.stdout)?)),
    }
}

fn boogie(path: &Path) -> Result<Option<Cost>> {
    let mut command = Command::new("boogie");
    let Some(said) = output(command.arg(path))? else {
        return Ok(None);
    };
    ensure!(
        said.contains("1 verified, 0 errors"),
        "{command:?} says {said}"
    );
    Cost::median(&mut command, 0).map(Some)
}

/// The seconds of the fastest of four runs in one process, so with a warm virtual machine.
fn nagini(path: &Path) -> Result<Option<f64>> {
    let mut command = Command::new("nagini");
    let Some(said) = output(
        command
            .args(["--sif", "true", "--benchmark", "4"])
            .arg(path),
    )?
    else {
        return Ok(None);
    };
    ensure!(
        said.contains("Verification successful"),
        "{command:?} says {said}"
    );
    // A line of a run ends in its seconds.
    let runs = said
        .lines()
        .filter_map(|it| it.rsplit_once(", ")?.1.parse().ok());
    let fastest = runs.reduce(f64::min);
    fastest
        .with_context(|| format!("{command:?} gives no time"))
        .map(Some)
}

pub fn measure() -> Result<()> {
    for problem in problems::all() {
        let write = |extension: &str, text: &str| {
            let path = scratch().join(problem.name).with_extension(extension);
            fs::write(&path, text).map(|()| path)
        };
        let own = check(&[outline(problem.name, &problem.hsl)?], 0)?;
        println!("{:<16} hsl    {own}", problem.name);
        match boogie(&write("bpl", &problem.boogie)?)? {
            Some(it) => println!(
                "{:<16} Boogie {it} {:>6.0} times",
                "",
                it.time.div_duration_f64(own.time)
            ),
            None => println!(
                "{:<16} Boogie is not installed: `boogie` is not on PATH",
                ""
            ),
        }
        let Some(text) = &problem.nagini else {
            continue;
        };
        match nagini(&write("py", text)?)? {
            Some(it) => println!(
                "{:<16} Nagini {:>8.1} ms {:>16.0} times",
                "",
                it * 1e3,
                it / own.time.as_secs_f64()
            ),
            None => println!(
                "{:<16} Nagini is not installed: `nagini` is not on PATH",
                ""
            ),
        }
    }
    Ok(())
}
