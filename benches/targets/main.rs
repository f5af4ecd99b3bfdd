//! The figures of `docs/performance.md`. Arguments name the groups to run. Without any, all run,
//! each other tool only where it is installed.

mod editor;
mod isabelle;
mod peers;
mod problems;
mod process;
mod workloads;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::process::{Cost, hsl};

/// The corpus: the files that must be verified, and those that must not.
const VERIFIED: [&str; 6] = [
    "examples/figures",
    "examples/laws",
    "examples/rules/basic.hsl",
    "examples/rules/structural.hsl",
    "examples/infer/loops.hsl",
    "examples/infer/straight_line.hsl",
];
const WRONG: [&str; 2] = [
    "tests/corpus/wrong/entailments.hsl",
    "tests/corpus/wrong/triples.hsl",
];

/// The folder for generated outlines and exports.
fn scratch() -> &'static Path {
    Path::new(env!("CARGO_TARGET_TMPDIR"))
}

fn outline(name: &str, text: &str) -> Result<PathBuf> {
    let path = scratch().join(format!("{name}.hsl"));
    fs::write(&path, text)?;
    Ok(path)
}

fn check(paths: &[impl AsRef<Path>], status: i32) -> Result<Cost> {
    Cost::median(hsl("check").args(paths.iter().map(AsRef::as_ref)), status)
}

fn corpus() -> Result<()> {
    let (files, _) = hsl::check::discover(&VERIFIED);
    for file in files {
        println!("{:<50} {}", file.display(), check(&[&file], 0)?);
    }
    for file in WRONG {
        println!("{file:<50} {}", check(&[file], 1)?);
    }
    println!(
        "{:<50} {}",
        "the corpus",
        check(&[&VERIFIED[..], &WRONG].concat(), 1)?
    );
    println!("{:<50} {}", "all of examples/", check(&["examples"], 0)?);
    Ok(())
}

/// Each file of the examples and of the hard cases, and how many take at most 100 ms.
fn programs() -> Result<()> {
    let (files, _) = hsl::check::discover(&["examples", "tests/corpus/hard"]);
    let (mut written, mut inferred) = (Vec::new(), Vec::new());
    for file in files {
        let cost = check(&[&file], 0)?;
        println!("{:<60} {cost}", file.display());
        match file.starts_with("examples/invariants") {
            true => inferred.push(cost.time),
            false => written.push(cost.time),
        }
    }
    for (name, mut times) in [("written", written), ("inferred", inferred)] {
        times.sort();
        let quick = times.partition_point(|it| it.as_millis() < 100);
        let (count, median, slowest) =
            (times.len(), times[times.len() / 2], times[times.len() - 1]);
        println!(
            "invariants {name}: {quick} of {count} within 100 ms, median {median:.0?}, slowest {slowest:.0?}"
        );
    }
    Ok(())
}

/// How many times as long `hsl elaborate` takes as `hsl check`.
fn elaboration() -> Result<()> {
    let (mut files, _) = hsl::check::discover(&["examples"]);
    for (name, text) in workloads::stress() {
        files.push(outline(name, &text)?);
    }
    files.push(outline(
        "hundred_assignments",
        &workloads::SCALED[0].1(100),
    )?);
    let mut ratios = Vec::new();
    for file in files {
        let slow = Cost::once(hsl("elaborate").arg(&file), 0)?.time;
        ratios.push((slow.div_duration_f64(check(&[&file], 0)?.time), file));
    }
    ratios.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (ratio, file) in &ratios[..8] {
        println!(
            "{ratio:>6.1} times {}",
            file.file_name().unwrap_or_default().display()
        );
    }
    println!(
        "{:>6.1} times the median of {}",
        ratios[ratios.len() / 2].0,
        ratios.len()
    );
    Ok(())
}

/// The bytes that the export of the corpus has for one item.
fn export() -> Result<()> {
    let folder = isabelle::export(&VERIFIED)?;
    let mut bytes = 0;
    for entry in fs::read_dir(&folder)? {
        let path = entry?.path();
        if path.extension().is_some_and(|it| it == "thy") {
            let size = fs::metadata(&path)?.len();
            println!(
                "{:<50} {size:>8} B",
                path.file_name().unwrap_or_default().display()
            );
            bytes += size;
        }
    }
    let items = hsl::check::check_paths(&VERIFIED, &Default::default())
        .items()
        .count();
    println!(
        "{:<50} {:>8} B",
        format!("each of {items} items, on average"),
        bytes / items as u64
    );
    Ok(())
}

/// The time and the memory to check `text`, and the bytes of its exported theory.
fn footprint(text: &str) -> Result<(Cost, u64)> {
    let (path, folder) = (outline("scaled", text)?, scratch().join("scaled"));
    Cost::once(hsl("export").arg(&path).arg("-o").arg(&folder), 0)?;
    Ok((
        check(&[path], 0)?,
        fs::metadata(folder.join("Hsl_scaled.thy"))?.len(),
    ))
}

fn scaling() -> Result<()> {
    for (name, workload, size) in workloads::SCALED {
        let ((small, small_bytes), (large, large_bytes)) = (
            footprint(&workload(size))?,
            footprint(&workload(10 * size))?,
        );
        println!("{size:>6} {name:<30} {small} {small_bytes:>10} B");
        println!(
            "{:>6} {name:<30} {large} {large_bytes:>10} B   times {:.1}, {:.1}, {:.1}",
            10 * size,
            large.time.div_duration_f64(small.time),
            large.bytes as f64 / small.bytes as f64,
            large_bytes as f64 / small_bytes as f64,
        );
    }
    Ok(())
}

fn stress() -> Result<()> {
    for (name, text) in workloads::stress() {
        println!("{name:<50} {}", check(&[outline(name, &text)?], 0)?);
    }
    Ok(())
}

fn main() -> Result<()> {
    let wanted: Vec<String> = std::env::args()
        .skip(1)
        .filter(|it| !it.starts_with('-'))
        .collect();
    let groups = [
        ("corpus", corpus as fn() -> Result<()>),
        ("programs", programs),
        ("scaling", scaling),
        ("stress", stress),
        ("editor", editor::measure),
        ("elaborate", elaboration),
        ("export", export),
        ("isabelle", isabelle::measure),
        ("peers", peers::measure),
    ];
    for (name, run) in groups {
        if wanted == [name] {
            println!("\n{name}");
            run()?;
        } else if wanted.is_empty() || wanted.iter().any(|it| it == name) {
            // A child's peak memory is at least that of its parent, so each group has a fresh one.
            let status = Command::new(std::env::current_exe()?).arg(name).status()?;
            ensure!(status.success(), "the group {name} failed");
        }
    }
    Ok(())
}
