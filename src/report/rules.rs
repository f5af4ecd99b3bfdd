//! What each rule says. The text is that of `docs/rules.md`, whose examples the tests check.

use crate::outline::Rule;

const MANUAL: &str = include_str!("../../docs/rules.md");

/// The section of the manual on `rule`, in Markdown: a one-line summary, the statement, the side
/// conditions and an example.
pub fn section(rule: Rule) -> &'static str {
    let mut sections = MANUAL.split("\n## ");
    let found = sections.find_map(|it| it.strip_prefix(rule.name())?.strip_prefix("\n\n"));
    found.unwrap_or_default().trim_end()
}

pub fn summary(rule: Rule) -> &'static str {
    section(rule).lines().next().unwrap_or_default()
}

/// A paragraph or a block of the manual.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Prose(&'static str),
    Code {
        language: &'static str,
        text: &'static str,
    },
}

fn parts(rule: Rule) -> Vec<Part> {
    let mut parts = Vec::new();
    for (position, piece) in section(rule).split("```").enumerate() {
        match piece.split_once('\n').filter(|_| position % 2 == 1) {
            Some((language, text)) => parts.push(Part::Code {
                language,
                text: text.trim_end(),
            }),
            None => {
                let paragraphs = piece.split("\n\n").map(str::trim);
                parts.extend(paragraphs.filter(|it| !it.is_empty()).map(Part::Prose));
            }
        }
    }
    parts
}

/// The section on `rule` up to its first example and the paragraph that introduces that.
pub fn statement(rule: Rule) -> Vec<Part> {
    let mut parts = parts(rule);
    let example = parts.iter().position(|it| {
        matches!(
            it,
            Part::Code {
                language: "hsl",
                ..
            }
        )
    });
    parts.truncate(example.map_or(parts.len(), |it| it.saturating_sub(1)));
    parts
}

/// [`section`] for a terminal, with its code indented instead of fenced.
pub fn description(rule: Rule) -> String {
    let indented = |line: &str| format!("    {line}").trim_end().to_owned();
    let parts = parts(rule).into_iter().map(|part| match part {
        Part::Prose(text) => text.into(),
        Part::Code { text, .. } => Vec::from_iter(text.lines().map(indented)).join("\n"),
    });
    format!("{}: {}\n", rule.name(), Vec::from_iter(parts).join("\n\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_has_a_statement_side_conditions_and_an_example_that_names_it() {
        for rule in Rule::ALL {
            let (name, text) = (rule.name(), section(*rule));
            assert!(
                text.contains("```text") && text.contains("Side conditions"),
                "{name}"
            );
            let (_, example) = text.split_once("```hsl\n").expect(name);
            let named = [format!("by {name}"), format!(", {name}")];
            assert!(named.iter().any(|it| example.contains(it)), "{name}");
        }
    }
}
