//! `docs/paper.md` names only what exists, and leaves out no rule of the kernel.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// The Isar commands that give a name to what follows them.
const DECLARATIONS: [&str; 11] = [
    "abbreviation",
    "corollary",
    "datatype",
    "definition",
    "fun",
    "inductive",
    "inductive_set",
    "lemma",
    "lemmas",
    "primrec",
    "theorem",
];

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn read(path: PathBuf) -> String {
    fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// What the page sets as inline code.
fn quoted() -> Vec<String> {
    let page = read(in_project("docs/paper.md"));
    let spans = page
        .lines()
        .flat_map(|line| line.split('`').skip(1).step_by(2));
    spans.map(String::from).collect()
}

fn is_word(text: &str) -> bool {
    text.chars().all(|it| it.is_alphanumeric() || it == '_')
}

/// Each `Theory.name` of the page.
fn isabelle_names() -> Vec<(String, String)> {
    let qualified = |span: &String| {
        let (theory, name) = span.split_once('.')?;
        (theory.starts_with(char::is_uppercase) && is_word(theory) && is_word(name))
            .then(|| (theory.into(), name.into()))
    };
    quoted().iter().filter_map(qualified).collect()
}

/// Whether `theory` declares `name`, alone or as one of several conclusions.
fn declares(theory: &str, name: &str) -> bool {
    let labelled = format!("{name}:");
    theory.lines().any(|line| {
        let mut words = line.split_whitespace().filter(|it| *it != "(input)");
        let (Some(keyword), Some(next)) = (words.next(), words.next()) else {
            return false;
        };
        match keyword {
            "shows" | "and" => next == labelled,
            _ => DECLARATIONS.contains(&keyword) && (next == name || next == labelled),
        }
    })
}

/// The public functions of the kernel that give a theorem.
fn kernel_rules() -> BTreeSet<String> {
    let mut rules = BTreeSet::new();
    for entry in fs::read_dir(in_project("src/kernel/rules")).unwrap() {
        let path = entry.unwrap().path();
        if !path.is_file() {
            continue;
        }
        for function in read(path).split("pub fn ").skip(1) {
            let (signature, _) = function.split_once('{').unwrap();
            if signature.trim_end().ends_with("-> Derived") {
                rules.insert(signature.split_once('(').unwrap().0.to_owned());
            }
        }
    }
    rules
}

#[test]
fn the_page_names_exactly_the_rules_of_the_kernel() {
    let named: BTreeSet<String> = quoted()
        .iter()
        .filter_map(|span| span.strip_prefix("Kernel::").map(String::from))
        .collect();
    assert!(named.contains("frame"));
    assert_eq!(named, kernel_rules());
}

#[test]
fn each_isabelle_name_is_declared_in_its_theory() {
    let names = isabelle_names();
    assert!(names.contains(&("Star".into(), "star_assoc".into())));
    for (theory, name) in names {
        let text = read(in_project(&format!("isabelle/{theory}.thy")));
        assert!(declares(&text, &name), "{theory} does not declare {name}");
    }
}

#[test]
fn each_rule_of_the_kernel_has_a_lemma_of_its_name() {
    let names: BTreeSet<String> = isabelle_names().into_iter().map(|it| it.1).collect();
    for rule in kernel_rules() {
        let lemma = format!("rule_{rule}");
        assert!(names.contains(&lemma), "the page does not name {lemma}");
    }
}

#[test]
fn each_path_exists() {
    let is_path = |span: &&String| span.contains('/') && !span.contains(' ');
    for path in quoted().iter().filter(is_path) {
        assert!(in_project(path).exists(), "{path} does not exist");
    }
}

#[test]
fn a_use_of_a_name_is_no_declaration() {
    let theory = "theorem star_assoc: \"True\"\n  by (rule star_unit)";
    assert!(declares(theory, "star_assoc"));
    assert!(!declares(theory, "star"));
    assert!(!declares(theory, "star_unit"));
}
