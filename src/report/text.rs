//! A report as coloured text.

use anstyle::{AnsiColor, Style};

pub use super::snippet::shown_path;
use super::{render, rules_used};
use crate::check::{FileReport, ItemReport, Report, Verdict};
use crate::diagnostic::Problem;
use crate::logic::Name;
use crate::resolve::counted;

const BOLD: Style = Style::new().bold();
const DETAIL_INDENT: &str = "              ";

/// Each file with the verdict on each of its items, and their diagnostics.
pub fn verdicts(report: &Report, verbose: bool) -> String {
    let mut text = String::new();
    for file in report.files.iter().filter(|file| !file.items.is_empty()) {
        text += &format!("{BOLD}{}{BOLD:#}\n", shown_path(file.source.path()));
        for item in &file.items {
            text += &verdict_line(item);
            if verbose {
                let lines = details(file, item).into_iter();
                text.extend(lines.map(|line| format!("{DETAIL_INDENT}{line}\n")));
            }
            for diagnostic in &item.diagnostics {
                text += &render(&file.source, diagnostic);
                text.push('\n');
            }
        }
    }
    text
}

pub fn problems(problems: &[Problem]) -> String {
    let rendered = problems
        .iter()
        .map(|it| render(&it.source, &it.diagnostic) + "\n");
    rendered.collect()
}

/// One line that counts the verdicts, the warnings and the other errors.
pub fn summary(report: &Report) -> String {
    let mut parts = Vec::new();
    for verdict in Verdict::ALL {
        let count = report.items().filter(|it| it.verdict == verdict).count();
        if count > 0 || verdict == Verdict::Verified {
            let style = if count > 0 {
                style(verdict)
            } else {
                Style::new()
            };
            parts.push(format!("{style}{count} {}{style:#}", verdict.name()));
        }
    }
    let others = [
        (report.warnings().count(), "warning"),
        (report.problems.len(), "input error"),
    ];
    let others = others.into_iter().filter(|(count, _)| *count > 0);
    parts.extend(others.map(|(count, noun)| counted(count, noun)));
    parts.join(", ") + "\n"
}

fn style(verdict: Verdict) -> Style {
    let colour = match verdict {
        Verdict::Verified => AnsiColor::Green,
        Verdict::Refuted | Verdict::Misapplied => AnsiColor::Red,
        Verdict::Unknown => AnsiColor::Yellow,
    };
    colour.on_default().bold()
}

fn verdict_line(item: &ItemReport) -> String {
    let (style, verdict) = (style(item.verdict), item.verdict.name());
    let assumed: Vec<_> = item.assumes.iter().map(Name::stem).collect();
    let remark = match (&item.counterexample, assumed.as_slice()) {
        (Some(found), _) if found.theorem_is_false => " (the theorem is false)".into(),
        (Some(_), _) => " (the outline is wrong)".into(),
        (None, []) => String::new(),
        (None, names) => format!(" (assumes {})", names.join(", ")),
    };
    format!("  {style}{verdict:<10}{style:#}  {}{remark}\n", item.name)
}

/// What a verified item means and how it was proved.
fn details(file: &FileReport, item: &ItemReport) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some(meaning) = &item.meaning {
        let prefix = if meaning.prefix.is_empty() {
            "none"
        } else {
            &meaning.prefix
        };
        lines.push(format!("quantifier prefix: {prefix}"));
        lines.push(if meaning.adequate {
            "adequacy: it carries over to plain executions".into()
        } else {
            "adequacy: it does not carry over to plain executions".into()
        });
    }
    if item.verdict == Verdict::Verified && item.assumes.is_empty() {
        lines.push("assumes: nothing".into());
    }
    if !item.steps.is_empty() {
        lines.push(format!("rules: {}", rules_used(item).join(", ")));
    }
    for step in &item.steps {
        let (line, _) = file.source.position(step.span.start);
        let rules: Vec<_> = step.rules.iter().map(|rule| rule.name()).collect();
        lines.push(format!("line {line}: by {}", rules.join(", ")));
        let inferred = [
            ("before it", &step.before),
            ("invariant", &step.invariant),
            ("after it", &step.after),
        ];
        lines.extend(inferred.into_iter().filter_map(|(place, assertion)| {
            Some(format!(
                "  {place:<9} {{ {} }}",
                file.module.show(assertion.as_ref()?)
            ))
        }));
    }
    lines.dedup();
    lines
}
