//! What needs a real Isabelle. `make check` runs these, one at a time.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use hsl::certify::{Certifier, CertifyError, Isabelle, Patience};
use hsl::check::{Options, Report, check_paths, check_text};
use hsl::export::{Library, Session};

use crate::export::{OUTLINE, awkward_files, expect, export, read};
use crate::support::Folder;

fn isabelle() -> Isabelle {
    Isabelle::find(None, &Patience::default()).unwrap_or_else(|error| panic!("{error}"))
}

/// One cache for all tests and all runs, so that the library is built once.
fn cache() -> PathBuf {
    let own = || Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache");
    env::var_os("HSL_CACHE").map_or_else(own, PathBuf::from)
}

fn certifier() -> Certifier {
    Certifier::new(isabelle(), &cache(), Patience::default()).unwrap()
}

/// Panics unless Isabelle accepts the export of `report`.
pub fn assert_certified(report: &Report) {
    let certifier = certifier();
    let session = Session::new(certifier.library(), report).unwrap();
    match certifier.certify(session.theories(), &mut |_| {}) {
        Err(CertifyError::Rejected { folder, rejections }) => {
            let messages: Vec<String> = rejections.into_iter().map(|it| it.message).collect();
            panic!(
                "rejected in {}:\n{}",
                folder.display(),
                messages.join("\n\n")
            );
        }
        outcome => outcome.unwrap(),
    }
}

/// Runs `isabelle build` on the export of `project`. Isabelle would build the library anew in
/// each folder, so it is given the same one from the certificate of the examples.
fn build(project: &Folder, options: &[&str], status: i32) -> String {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let shared = package.join("build/certificate");
    if fs::read_to_string(shared.join("HSL/ROOT")).ok() != Some(read(project, "out/HSL/ROOT")) {
        let session = Session::new(Library::new(), &check_text(OUTLINE)).unwrap();
        session.write(&shared).unwrap();
    }
    fs::remove_file(project.path("out/ROOTS")).unwrap();
    let mut command = isabelle().command();
    command
        .args(["build", "-o", "process_output_tail=0"])
        .args(options);
    expect(
        command
            .arg("-d")
            .arg(shared.join("HSL"))
            .arg("-D")
            .arg(project.path("out")),
        status,
    )
}

#[test]
#[ignore = "needs Isabelle"]
fn awkward_names_and_every_phrase_build() {
    let project = awkward_files();
    for path in crate::support::outlines("tests/export") {
        fs::copy(&path, project.path("").join(path.file_name().unwrap())).unwrap();
    }
    export(&project, ".", 0);
    build(&project, &[], 0);
}

#[test]
#[ignore = "needs Isabelle"]
fn a_theory_of_the_user_proves_what_is_assumed() {
    let outline = include_str!("../../examples/assumed/squares.hsl");
    let project = Folder::with(&[("squares.hsl", outline)]);
    export(&project, ".", 0);
    project.write(
        "out/Squares.thy",
        include_str!("../../examples/assumed/Squares.thy"),
    );
    project.write("out/ROOT", read(&project, "out/ROOT") + "    Squares\n");
    assert!(build(&project, &["-v"], 0).contains("Squares"));
}

/// For each way to alter a theory: the last text that it replaces, by what, and Isabelle's error.
/// Some releases refuse a `sorry` themselves, and others leave it to the check for oracles.
const ALTERATIONS: &[(&str, &str, &str, &str)] = &[
    (
        "post",
        "v_y == 42) }\"",
        "v_y == 43) }\"",
        "Failed to apply initial proof method",
    ),
    (
        "program",
        "      [v_p] := v_x + 1;\n      v_y := [v_p];\n    {",
        "      v_y := [v_p];\n    {",
        "Failed to apply",
    ),
    (
        "step",
        "rule rule_write",
        "rule rule_free",
        "Failed to apply initial proof method",
    ),
    (
        "sorry",
        "by (rule rule_write) side_condition",
        "sorry",
        "Cheating requires|depends on an oracle",
    ),
    (
        "dirty",
        "\nend\n",
        "\ndeclare [[quick_and_dirty]]\nlemma hole: False sorry\nend\n",
        "hole depends on an oracle",
    ),
    (
        "oracle",
        "\nend\n",
        "\nlemma two: \"1 + 1 = (2 :: nat)\" by eval\nend\n",
        "two depends on an oracle",
    ),
    (
        "axiom",
        "\nend\n",
        "\naxiomatization where absurd: False\nend\n",
        "axioms were added",
    ),
];

#[test]
#[ignore = "needs Isabelle"]
fn an_altered_export_is_rejected() {
    let project = Folder::with(&[("unaltered.hsl", OUTLINE)]);
    ALTERATIONS
        .iter()
        .for_each(|(name, ..)| project.write(&format!("{name}.hsl"), OUTLINE));
    export(&project, ".", 0);
    for (name, old, new, _) in ALTERATIONS {
        let file = format!("out/Hsl_{name}.thy");
        let text = read(&project, &file);
        let (before, after) = text
            .rsplit_once(old)
            .unwrap_or_else(|| panic!("no {old} in {text}"));
        project.write(&file, [before, new, after].concat());
    }
    let log = build(&project, &["-o", "quick_and_dirty"], 1);
    let lines: Vec<&str> = log.lines().collect();
    let errors: Vec<String> = lines
        .split_inclusive(|line| line.starts_with("*** At command"))
        .map(|it| it.join("\n"))
        .collect();
    for (name, _, _, cause) in ALTERATIONS {
        let file = format!("Hsl_{name}.thy");
        assert!(
            errors
                .iter()
                .any(|it| it.contains(&file) && cause.split('|').any(|one| it.contains(one))),
            "{name}: {log}"
        );
    }
    assert!(!log.contains("Hsl_unaltered.thy"), "{log}");
}

#[test]
#[ignore = "needs Isabelle"]
fn a_rejected_step_is_traced_to_its_line_and_is_not_remembered() {
    let certifier = certifier();
    let session = Session::new(certifier.library(), &check_text(OUTLINE)).unwrap();
    let theory = session.theories()[0].clone();
    let text = theory.text().replace("rule rule_read", "rule rule_free");
    let altered = [theory.with_text(text)];
    for _ in 0..2 {
        let outcome = certifier.certify(&altered, &mut |_| {});
        let Err(CertifyError::Rejected { rejections, .. }) = outcome else {
            panic!("{outcome:?}");
        };
        let location = rejections[0].location.as_ref().unwrap();
        let span = location.span();
        assert_eq!(
            &location.source.text()[span.start..span.end],
            "y := [p] by Read;"
        );
    }
}

/// `hsl certify` on the absolute path of `project`, which no earlier run has seen.
fn certify(project: &Folder) -> Command {
    let mut command = project.command(&["certify"]);
    command.arg(project.path("")).arg("--cache").arg(cache());
    command
}

#[test]
#[ignore = "needs Isabelle"]
fn certify_checks_only_what_has_changed() {
    let project = Folder::with(&[("a.hsl", OUTLINE), ("b.hsl", OUTLINE)]);
    let progress = || {
        let text = expect(&mut certify(&project), 0);
        assert!(text.contains("2 certified by Isabelle"), "{text}");
        ["a.hsl", "b.hsl"]
            .map(|name| text.contains(&format!("checking  {}", project.path(name).display())))
    };
    assert_eq!(progress(), [true, true]);
    assert_eq!(progress(), [false, false]);
    project.write("b.hsl", OUTLINE.replace("stored", "renamed"));
    assert_eq!(progress(), [false, true]);
}

/// Each live process and its parent.
fn processes() -> Vec<(u32, u32)> {
    let table = expect(Command::new("ps").args(["-A", "-o", "pid=,ppid=,stat="]), 0);
    let rows = table
        .lines()
        .map(|row| row.split_whitespace().collect::<Vec<_>>());
    let live = rows.filter(|row| !row[2].starts_with('Z'));
    live.map(|row| (row[0].parse().unwrap(), row[1].parse().unwrap()))
        .collect()
}

/// Adds to `family` the descendants of its members.
fn add_descendants(family: &mut BTreeSet<u32>) {
    let all = processes();
    while let Some((child, _)) = all
        .iter()
        .find(|(it, parent)| family.contains(parent) && !family.contains(it))
    {
        family.insert(*child);
    }
}

/// Waits for `run`, in which `family` was seen, to exit with `status` and leave nothing behind.
fn assert_stops(mut run: Child, mut family: BTreeSet<u32>, status: i32) {
    while run.try_wait().unwrap().is_none() {
        add_descendants(&mut family);
        thread::sleep(Duration::from_millis(100));
    }
    assert_eq!(run.wait().unwrap().code(), Some(status));
    assert!(family.len() > 1, "Isabelle was never started");
    let left: Vec<_> = processes()
        .into_iter()
        .filter(|(it, _)| family.contains(it))
        .collect();
    assert_eq!(left, []);
}

#[cfg(unix)]
#[test]
#[ignore = "needs Isabelle"]
fn a_time_out_or_ctrl_c_leaves_no_process_behind() {
    let copies: String = (0..100)
        .map(|it| OUTLINE.replace("stored", &format!("p{it}")))
        .collect();
    let project = Folder::with(&[("slow.hsl", &copies)]);
    let start = |arguments: &[&str]| {
        let mut command = certify(&project);
        let run = command
            .args(arguments)
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        (BTreeSet::from([run.id()]), run)
    };

    let (mut family, mut run) = start(&[]);
    let mut progress = BufReader::new(run.stderr.take().unwrap()).lines();
    assert!(progress.any(|line| line.unwrap().contains("checking")));
    add_descendants(&mut family);
    assert!(family.len() > 2, "the prover is not running");
    expect(
        Command::new("kill").args(["-INT", &run.id().to_string()]),
        0,
    );
    assert_stops(run, family, 130);

    let (family, run) = start(&["--timeout", "4"]);
    assert_stops(run, family, 3);
}

#[test]
#[ignore = "needs Isabelle"]
fn the_examples_of_the_rules_are_certified() {
    let page = include_str!("../../docs/rules.md");
    let blocks = page
        .split("```hsl\n")
        .skip(1)
        .filter_map(|it| it.split("```").next());
    let project = Folder::with(&[]);
    for (number, block) in blocks.enumerate() {
        project.write(&format!("rule_{number}.hsl"), block);
    }
    assert_certified(&check_paths(&[project.path("")], &Options::default()));
}
