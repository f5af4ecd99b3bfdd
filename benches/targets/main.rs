//! The figures of `docs/performance.md`. Arguments name the groups to run: `corpus`, `programs`,
//! `scaling`, `stress` and `isabelle`. Without any, all run, `isabelle` only where it is
//! installed.

mod isabelle;
mod process;
mod workloads;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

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

/// The programs over arrays, bits and functions, and the loops without invariants.
fn programs() -> Result<()> {
    let (files, _) = hsl::check::discover(&["examples/programs", "examples/invariants"]);
    for file in files {
        println!("{:<60} {}", file.display(), check(&[&file], 0)?);
    }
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
        ("isabelle", isabelle::measure),
    ];
    for (name, run) in groups {
        if wanted.is_empty() || wanted.iter().any(|it| it == name) {
            println!("\n{name}");
            run()?;
        }
    }
    Ok(())
}
