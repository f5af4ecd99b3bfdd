//! The examples of the manual. A block fenced `hsl` is a whole file that is verified, and one
//! fenced `hsl,refuted` is a well-formed file with a proof that is refuted.

use std::path::{Path, PathBuf};

use hsl::check::{Options, Verdict, check_source};
use hsl::report::text;
use hsl::source::Source;

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let entries = walkdir::WalkDir::new(root.join("docs")).sort_by_file_name();
    let paths = entries.into_iter().map(|entry| entry.unwrap().into_path());
    let paths = paths.chain(["README.md", "ARCHITECTURE.md"].map(|name| root.join(name)));
    paths
        .filter(|path| path.is_file() && path.extension().is_some_and(|it| it == "md"))
        .collect()
}

/// The blocks of a page whose language starts with `hsl`, each at its own lines of an otherwise
/// empty text.
fn examples(page: &str) -> Vec<(&str, String)> {
    let mut lines = page.lines().map(str::trim_start).enumerate();
    let mut found = Vec::new();
    while let Some((number, fence)) = lines.find(|(_, line)| line.starts_with("```")) {
        let code = lines
            .by_ref()
            .take_while(|(_, line)| !line.starts_with("```"));
        let code: String = code.flat_map(|(_, line)| [line, "\n"]).collect();
        if fence.starts_with("```hsl") {
            found.push((fence.trim_end(), "\n".repeat(number + 1) + &code));
        }
    }
    found
}

#[test]
fn every_example_has_the_verdict_that_its_fence_claims() {
    let (mut count, mut failures) = (0, String::new());
    for path in pages() {
        for (fence, code) in examples(&std::fs::read_to_string(&path).unwrap()) {
            assert!(
                matches!(fence, "```hsl" | "```hsl,refuted"),
                "{path:?}: {fence}"
            );
            let report = check_source(&Source::new(&path, code), &Options::default());
            let well_formed = report.problems.is_empty() && report.items().next().is_some();
            let as_claimed = match fence {
                "```hsl" => report.is_verified(),
                _ => report.items().any(|it| it.verdict == Verdict::Refuted),
            };
            if !well_formed || !as_claimed {
                failures += &format!("{path:?}, {fence}:\n{}", text::problems(&report.problems));
                failures += &text::verdicts(&report, false);
            }
            count += 1;
        }
    }
    assert!(
        count > 0 && failures.is_empty(),
        "{}",
        anstream::adapter::strip_str(&failures)
    );
}

#[test]
fn the_manual_states_the_limits() {
    use hsl::limits::*;

    let manual = include_str!("../../docs/language.md").replace(',', "");
    for limit in [
        FILE_SIZE,
        NESTING,
        CHAIN,
        LITERAL_SIZE,
        NAME_LENGTH,
        COMMANDS,
        ABBREVIATION_DEPTH,
        ASSERTION_DEPTH,
        ASSERTION_SIZE,
        MODULE_SIZE,
        IMPORTS,
        ERRORS,
        SHIFT,
        EVALUATION,
    ] {
        let row = format!("| {} | {} ", limit.name, limit.most);
        assert!(manual.contains(&row), "{row}");
    }
}
