//! `hsl certify` beside a script that stands in for Isabelle's command line. It checks no proof.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;

use crate::support::Folder;

const HOLDS: &str = "proof p { forall <s>. s(x == 1) } skip; { forall <s>. s(x == 1) } qed";

/// A project whose `isabelle` leaves the file `started`, and prints `log` for each build.
fn project(log: &str) -> Folder {
    let script =
        format!("#!/bin/sh\ntouch started\n[ \"$1\" = version ] || printf '%s\\n' '{log}'\n");
    let project = Folder::with(&[("a.hsl", HOLDS), ("isabelle", &script)]);
    let permissions = std::fs::Permissions::from_mode(0o755);
    std::fs::set_permissions(project.path("isabelle"), permissions).unwrap();
    project
}

#[test]
fn a_theory_is_shown_once_whichever_lines_the_log_has_for_it() {
    let (start, end) = (
        "S: theory S.Hsl_a",
        "S: theory S.Hsl_a 100% (0.4s cumulated time)",
    );
    for lines in [start.into(), end.into(), format!("{start}\n{end}")] {
        let project = project(&format!("{lines}\nFinished S (0:00:01 elapsed time)"));
        let run = project.run(&[
            "certify",
            "a.hsl",
            "--isabelle",
            "./isabelle",
            "--cache",
            "cache",
        ]);
        assert_eq!(
            (run.status, run.err.matches("checking  a.hsl").count()),
            (0, 1),
            "{run:?}"
        );
    }
}

#[test]
fn a_path_that_isabelle_refuses_is_named_before_it_starts() {
    let project = project("");
    for character in r#"$:"'<>|?*\"#.chars() {
        let (folder, cause) = (
            format!("a{character}b/c"),
            format!("refuses a path with `{character}`"),
        );
        let run = project.run(&[
            "certify",
            "a.hsl",
            "--isabelle",
            "./isabelle",
            "--cache",
            &folder,
        ]);
        assert!(run.status == 2 && run.err.contains(&cause), "{run:?}");
        assert!(!project.path("started").exists() && !project.path(&folder).exists());
    }
    let run = project.run(&["export", "a.hsl", "-o", "it's"]);
    assert!(
        run.status == 0 && run.err.contains("refuses a path with `'`"),
        "{run:?}"
    );
}
