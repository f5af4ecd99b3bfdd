//! Isabelle's time for the library, and for each proof.

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::process::{Cost, hsl};
use crate::{VERIFIED, outline, scratch, workloads};

/// The file in which a theory notes when the lemmas of a file begin.
const STAMPS: &str = "stamps.tsv";

fn isabelle() -> Command {
    Command::new(env::var_os("ISABELLE").unwrap_or_else(|| OsString::from("isabelle")))
}

/// Exports to one folder each time, so that the library is built once.
pub fn export(paths: &[impl AsRef<Path>]) -> Result<PathBuf> {
    let folder = scratch().join("session");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    Cost::once(
        hsl("export")
            .args(paths.iter().map(AsRef::as_ref))
            .arg("-o")
            .arg(&folder),
        0,
    )?;
    Ok(folder)
}

/// Builds the session in `folder` afresh, and its parents if they are out of date.
fn build(folder: &Path, options: &[&str]) -> Result<Cost> {
    let root = fs::read_to_string(folder.join("ROOT"))?;
    let session = root
        .split_whitespace()
        .nth(1)
        .context("a ROOT names its session")?;
    Cost::once(
        isabelle()
            .args(["build", "-c"])
            .args(options)
            .arg("-d")
            .arg(folder)
            .arg(session),
        0,
    )
}

fn stamp(item: &str) -> String {
    format!(
        "ML \\<open>File.append (Resources.master_directory \\<^theory> + Path.basic \"{STAMPS}\") \
         (\"{item}\\t\" ^ Time.toString (Time.now ()) ^ \"\\n\")\\<close>\n"
    )
}

/// `theory` with a stamp before each run of lemmas from one file, which a comment before each names.
/// A stamp takes as long as a small lemma, so there are no more.
fn stamped(theory: &str) -> String {
    let (mut text, mut last) = (String::new(), None);
    let (body, end) = theory.split_at(theory.rfind("end").unwrap_or_default());
    for line in body.lines() {
        let comment = line
            .strip_prefix("(* ")
            .and_then(|it| it.strip_suffix(" *)"));
        let place = comment.and_then(|it| it.rsplit_once(", line "));
        let file = place.map(|(file, _)| file);
        text.extend(file.filter(|it| last.replace(*it) != Some(it)).map(stamp));
        text.extend([line, "\n"]);
    }
    text + &stamp("") + end
}

/// The seconds that each file of `paths` takes on one thread, the slowest first.
fn time_files(paths: &[impl AsRef<Path>]) -> Result<Vec<(String, f64)>> {
    let folder = export(paths)?;
    for entry in fs::read_dir(&folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|it| it == "thy") {
            fs::write(&path, stamped(&fs::read_to_string(&path)?))?;
        }
    }
    build(&folder, &["-o", "threads=1", "-o", "parallel_proofs=0"])?;
    let stamps = fs::read_to_string(folder.join(STAMPS))?;
    let stamps: Vec<(&str, &str)> = stamps
        .lines()
        .filter_map(|it| it.split_once('\t'))
        .collect();
    let mut times = BTreeMap::<String, f64>::new();
    for (&(item, start), (_, end)) in stamps
        .iter()
        .zip(&stamps[1..])
        .filter(|((item, _), _)| !item.is_empty())
    {
        *times.entry(item.into()).or_default() += end.parse::<f64>()? - start.parse::<f64>()?;
    }
    let mut times: Vec<_> = times.into_iter().collect();
    times.sort_by(|a, b| b.1.total_cmp(&a.1));
    Ok(times)
}

pub fn measure() -> Result<()> {
    if Cost::once(isabelle().arg("version"), 0).is_err() {
        println!("Isabelle was not found, so it was not measured.");
        return Ok(());
    }
    let library = export(&["examples/figures/maximum.hsl"])?.join("HSL");
    println!("the library: {:.0?}", build(&library, &["-b"])?.time);
    let times = time_files(&VERIFIED)?;
    let total: f64 = times.iter().map(|it| it.1).sum();
    let count = hsl::check::check_paths(&VERIFIED, &Default::default())
        .items()
        .count();
    println!("{count} items: {:.2} s on average", total / count as f64);
    let stress = workloads::stress().map(|(name, text)| outline(name, &text));
    let stress = time_files(&stress.into_iter().collect::<Result<Vec<_>>>()?)?;
    for (file, seconds) in times.iter().take(5).chain(&stress) {
        println!("{seconds:>6.1} s {file}");
    }
    Ok(())
}
