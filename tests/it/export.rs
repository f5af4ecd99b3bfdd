//! `hsl export`, and as much of `hsl certify` as needs no Isabelle.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use hsl::check::check_text;
use hsl::export::{ExportError, Library, Session};

use crate::support::Folder;

/// A proof of several steps.
pub const OUTLINE: &str = "proof stored
  { (forall <s>. s(p |-> _)) ** (forall <s>. s(x == 41)) }
  [p] := x + 1 by Write;
  { (forall <s>. s(p |-> x + 1)) ** (forall <s>. s(x == 41)) }
  y := [p] by Read;
  { forall <s>. s(y == 42) }
qed
";

/// Exports `path` of `project` to its folder `out`, and expects `status`.
pub fn export(project: &Folder, path: &str, status: i32) -> String {
    expect(&mut project.command(&["export", path, "-o", "out"]), status)
}

pub fn read(project: &Folder, name: &str) -> String {
    fs::read_to_string(project.path(name)).unwrap()
}

/// Everything in `out`. A folder is an empty text.
fn exported(project: &Folder) -> BTreeMap<PathBuf, String> {
    let out = project.path("out");
    let entries = walkdir::WalkDir::new(&out).into_iter();
    let paths = entries.map(|entry| entry.unwrap().into_path());
    let relative = |path: &Path| path.strip_prefix(&out).unwrap().to_owned();
    paths
        .map(|path| {
            (
                relative(&path),
                fs::read_to_string(path).unwrap_or_default(),
            )
        })
        .collect()
}

/// Runs `command`, expects `status`, and gives all that it printed.
pub fn expect(command: &mut Command, status: i32) -> String {
    let Output {
        status: found,
        stdout,
        stderr,
    } = command.output().unwrap();
    let text = String::from_utf8_lossy(&[stdout, stderr].concat()).into_owned();
    assert_eq!(found.code(), Some(status), "{text}");
    text
}

/// Files whose names Isabelle or a shell would act on, or that would give one theory's name.
pub fn awkward_files() -> Folder {
    let mut names = vec![
        "Main.hsl",
        "a/list.hsl",
        "b/list.hsl",
        "c/LIST.HSL",
        "list_2.hsl",
    ];
    names.extend(["end.hsl", "1.hsl", "证明.hsl", "$(touch hacked) `x` ;'.hsl"]);
    if cfg!(unix) {
        names.push("x *) \\<close> \" @{y} ›\nML.hsl");
    }
    Folder::with(
        &names
            .into_iter()
            .map(|name| (name, OUTLINE))
            .collect::<Vec<_>>(),
    )
}

fn theory(outline: &str) -> String {
    let session = Session::new(Library::new(), &check_text(outline)).unwrap();
    session.theories()[0].text().into()
}

#[test]
fn a_theory_ends_in_the_users_triple() {
    let text = theory(OUTLINE);
    let (_, theorems) = text.split_once("section \\<open>Theorems").unwrap();
    insta::assert_snapshot!(theorems);
}

#[test]
fn each_step_names_its_line_and_its_rule() {
    let session = Session::new(Library::new(), &check_text(OUTLINE)).unwrap();
    let theory = &session.theories()[0];
    for (comment, lemma, line) in [
        ("line 3: Write", "rule_write", 3),
        ("line 5: Read", "rule_read", 5),
    ] {
        assert!(theory.text().contains(comment), "{}", theory.text());
        let position = theory
            .text()
            .lines()
            .position(|it| it.contains(lemma))
            .unwrap();
        assert_eq!(theory.location(position + 1).unwrap().line, line);
    }
}

#[test]
fn a_derivation_reads_like_its_outline() {
    let text = theory(OUTLINE);
    let (_, rest) = text.split_once("section \\<open>Derivations").unwrap();
    let (derivations, _) = rest.split_once("section \\<open>Theorems").unwrap();
    insta::assert_snapshot!(derivations);
}

#[test]
fn a_theorem_has_values_arrays_and_functions_as_an_outline_does() {
    let text = theory(
        "fun hash(x);
         proof p { forall <s>, <t>. s(a |->* xs[i..j] ++ (ys ++ zs)[..1]) && hash(s(x)) == t(x) }
           x := (if a & 1 == 0 then hash(a >> 2) else xs[0 := a | b]) + (a << 1)[i..][0];
         { true } qed",
    );
    let (_, theorems) = text.split_once("section \\<open>Theorems").unwrap();
    let theorems = theorems.split_whitespace().collect::<Vec<_>>().join(" ");
    for phrase in [
        "v_a |->* v_xs[v_i .. v_j] ++ (v_ys ++ v_zs)[.. 1]",
        "#f_hash(s_s(v_x)) == s_t(v_x)",
        "(if v_a & 1 == 0 then f_hash(v_a >> 2) else v_xs[0 := v_a | v_b]) + (v_a << 1)[v_i ..][0];",
    ] {
        assert!(theorems.contains(phrase), "{phrase} in {theorems}");
    }
}

#[test]
fn a_body_is_proved_once_and_an_assumed_procedure_is_a_hypothesis() {
    let text = theory(include_str!("../export/procedures.hsl"));
    assert_eq!(text.matches("rule_call_assumed").count(), 2);
    assert_eq!(
        text.matches("named_body[OF c_hash_twice_def aux1").count(),
        3
    );
    assert!(text.contains("theorem hsl_called_under_a_frame:\n  assumes assumed_c_hash:"));
    assert!(
        text.contains("theorem hsl_only_the_footprint_is_assumed:\n  assumes modifies_c_hash:")
    );
    assert!(!text.contains("axiomatization"));
}

#[test]
fn the_corollary_is_left_out_where_unknown_states_would_satisfy_it() {
    assert!(theory(OUTLINE).contains("corollary bare_stored"));
    let relaxed = "proof p { true } do skip; end by ConsPlus { forall <s>. s(uk: true) } qed";
    assert!(!theory(relaxed).contains("corollary"));
}

#[test]
fn the_text_grows_in_step_with_the_program() {
    let size = |commands: usize| {
        let step = "[p] := 1 by Write; { (forall <s>. s(p |-> 1)) ** (forall <s>. s(true)) }\n";
        theory(&format!(
            "proof p {{ forall <s>. s(p |-> _) }} {} qed",
            step.repeat(commands)
        ))
        .len()
    };
    assert!(size(100) < 12 * size(10));
}

#[test]
fn an_export_is_repeatable() {
    let [first, second] = [(); 2].map(|()| {
        let project = Folder::with(&[("a.hsl", include_str!("../export/awkward_names.hsl"))]);
        export(&project, "a.hsl", 0);
        exported(&project)
    });
    assert!(first.contains_key(Path::new("HSL/Validity.thy")));
    assert!(first == second);
}

#[test]
fn awkward_files_get_distinct_theories_of_plain_text() {
    let project = awkward_files();
    export(&project, ".", 0);
    let mut theories = exported(&project);
    theories.retain(|path, _| path.to_string_lossy().starts_with("Hsl_"));
    assert_eq!(theories.len(), if cfg!(unix) { 10 } else { 9 });
    for text in theories.values() {
        assert!(text.is_ascii() && !text.contains("@{"));
        assert_eq!(text.matches("(*").count(), text.matches("*)").count());
        assert_eq!(
            text.matches("\\<open>").count(),
            text.matches("\\<close>").count()
        );
    }
    assert!(!project.path("hacked").exists());
}

#[test]
fn nothing_is_written_unless_all_is_verified() {
    let wrong = OUTLINE.replace("42", "43");
    let project = Folder::with(&[("a.hsl", OUTLINE), ("b.hsl", &wrong)]);
    export(&project, ".", 1);
    assert!(!project.path("out").exists());
    let refused = Session::new(Library::new(), &check_text(&wrong));
    assert!(matches!(refused, Err(ExportError::NotVerified)));
}

#[test]
fn an_export_replaces_the_earlier_one_and_keeps_other_files() {
    let project = Folder::with(&[
        ("a.hsl", OUTLINE),
        ("b.hsl", OUTLINE),
        ("out/Mine.thy", "mine"),
    ]);
    export(&project, "b.hsl", 0);
    project.write("out/HSL/notes.txt", "notes");
    let before = exported(&project);
    export(&project, "a.hsl", 0);
    assert!(project.path("out/Hsl_a.thy").exists() && !project.path("out/Hsl_b.thy").exists());
    export(&project, "b.hsl", 0);
    assert!(exported(&project) == before);
    assert_eq!(read(&project, "out/Mine.thy"), "mine");
}

#[test]
fn a_file_in_the_way_stops_the_whole_export() {
    for name in [
        "out/ROOT",
        "out/Hsl_a.thy",
        "out/HSL",
        "out/Hsl_a.thy/inner",
        "out/.hsl-export",
    ] {
        let project = Folder::with(&[("a.hsl", OUTLINE), (name, "mine")]);
        let before = exported(&project);
        assert!(
            export(&project, "a.hsl", 2).contains("is in the way"),
            "{name}"
        );
        assert!(exported(&project) == before, "{name}");
    }
}

#[test]
fn an_edited_theory_is_not_lost() {
    let project = Folder::with(&[("a.hsl", OUTLINE), ("b.hsl", OUTLINE)]);
    export(&project, "a.hsl", 0);
    project.write("out/Hsl_a.thy", "my work");
    let before = exported(&project);
    assert!(export(&project, "b.hsl", 2).contains("has been edited"));
    assert!(exported(&project) == before);
}

#[test]
fn a_manifest_cannot_name_a_file_outside_the_folder() {
    let project = Folder::with(&[("a.hsl", OUTLINE)]);
    export(&project, "a.hsl", 0);
    project.write("ROOTS", read(&project, "out/ROOTS"));
    let manifest = read(&project, "out/.hsl-export").replace("  ROOTS", "  ../ROOTS");
    project.write("out/.hsl-export", &manifest);
    export(&project, "a.hsl", 2);
    assert!(project.path("ROOTS").exists());
}

#[cfg(unix)]
#[test]
fn an_export_does_not_write_through_a_link() {
    let project = Folder::with(&[("a.hsl", OUTLINE), ("elsewhere/kept", ""), ("out/kept", "")]);
    std::os::unix::fs::symlink("../elsewhere", project.path("out/HSL")).unwrap();
    export(&project, "a.hsl", 2);
    assert_eq!(fs::read_dir(project.path("elsewhere")).unwrap().count(), 1);
}

#[test]
fn without_isabelle_certify_says_how_to_get_it() {
    let project = Folder::with(&[("a.hsl", OUTLINE)]);
    let certify = |arguments: &[&str], variable: &str| {
        let mut command = project.command(&["certify", "a.hsl"]);
        let text = expect(
            command
                .args(arguments)
                .env("PATH", "")
                .env("ISABELLE", variable),
            3,
        );
        assert!(text.contains("https://isabelle.in.tum.de/"), "{text}");
        text
    };
    assert!(certify(&[], "").contains("Isabelle was not found"));
    assert!(certify(&[], "from/variable").contains("from/variable"));
    assert!(certify(&["--isabelle", "from/option"], "from/variable").contains("from/option"));
    let document: serde_json::Value =
        serde_json::from_str(&certify(&["--format=json"], "")).unwrap();
    assert_eq!(document["proofs"][0]["verdict"], "verified");
    assert_eq!(document["errors"].as_array().unwrap().len(), 1);
}

#[test]
fn certify_stops_at_a_proof_that_is_not_verified() {
    let project = Folder::with(&[("a.hsl", &OUTLINE.replace("42", "43"))]);
    expect(
        &mut project.command(&["certify", "a.hsl", "--cache", "cache"]),
        1,
    );
    assert!(!project.path("cache").exists());
}
