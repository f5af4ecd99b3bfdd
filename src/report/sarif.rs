//! A report in SARIF 2.1.0, the format that code-scanning tools read.

use std::path::{Component, Path};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use crate::check::{ItemReport, Report, Verdict};
use crate::diagnostic::{Diagnostic, Problem, Severity};
use crate::source::{Source, Span};

/// The kinds of result, which SARIF calls rules.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Refuted,
    Misapplied,
    Unknown,
    Warning,
    Assumed,
    Input,
}

#[rustfmt::skip]
const KINDS: [(Kind, &str, &str); 6] = [
    (Kind::Refuted, "refuted", "A step is false, and a counterexample shows it."),
    (Kind::Misapplied, "misapplied", "A rule that the outline names does not fit."),
    (Kind::Unknown, "unknown", "A step is neither proved nor refuted."),
    (Kind::Warning, "warning", "A claim may say less than it seems to."),
    (Kind::Assumed, "assumed", "A claim is assumed, although that is denied."),
    (Kind::Input, "input", "A file cannot be read, an item is ill-formed, or the run failed."),
];

/// The diagnostics of the report, and the assumptions that are `denied`.
pub fn document(report: &Report, denied: &[Problem]) -> String {
    let mut results = Vec::new();
    for file in &report.files {
        for item in &file.items {
            let diagnostics = item.diagnostics.iter();
            results.extend(diagnostics.map(|it| result(kind(item, it), &file.source, it)));
        }
    }
    for (kind, problems) in [(Kind::Assumed, denied), (Kind::Input, &report.problems)] {
        results.extend(
            problems
                .iter()
                .map(|it| result(kind, &it.source, &it.diagnostic)),
        );
    }
    let rules =
        KINDS.map(|(_, id, text)| json!({ "id": id, "shortDescription": { "text": text } }));
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "hsl", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "invocations": [{ "executionSuccessful": report.problems.is_empty() }],
            "results": results,
        }],
    });
    format!("{log:#}\n")
}

fn kind(item: &ItemReport, diagnostic: &Diagnostic) -> Kind {
    match (diagnostic.severity, item.verdict) {
        (Severity::Warning, _) => Kind::Warning,
        (_, Verdict::Refuted) => Kind::Refuted,
        (_, Verdict::Misapplied) => Kind::Misapplied,
        (_, Verdict::Unknown | Verdict::Verified) => Kind::Unknown,
    }
}

fn result(kind: Kind, source: &Source, diagnostic: &Diagnostic) -> Value {
    let index = KINDS
        .iter()
        .position(|(it, ..)| *it == kind)
        .unwrap_or_default();
    json!({
        "ruleId": KINDS[index].1,
        "ruleIndex": index,
        "level": diagnostic.severity.name(),
        "message": { "text": diagnostic.in_full() },
        "locations": Vec::from_iter(location(source, diagnostic.span)),
    })
}

fn location(source: &Source, span: Span) -> Option<Value> {
    let mut place = json!({ "artifactLocation": { "uri": uri(source.path())? } });
    if !source.text().is_empty() {
        let (start, end) = (source.position(span.start), source.position(span.end));
        place["region"] = json!({ "startLine": start.0, "startColumn": start.1, "endLine": end.0, "endColumn": end.1 });
    }
    Some(json!({ "physicalLocation": place }))
}

/// A relative path stays relative, which is how a tool finds the file in its repository.
fn uri(path: &Path) -> Option<String> {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
    let parts = path.components().filter_map(|part| match part {
        Component::Prefix(drive) => Some(format!("/{}", drive.as_os_str().display())),
        Component::RootDir => (!cfg!(windows)).then(String::new),
        Component::CurDir => None,
        _ => Some(percent_encode(part.as_os_str().as_encoded_bytes(), ESCAPED).to_string()),
    });
    let scheme = if path.is_absolute() { "file://" } else { "" };
    let parts: Vec<_> = parts.collect();
    (!parts.is_empty()).then(|| format!("{scheme}{}", parts.join("/")))
}
