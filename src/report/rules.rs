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

/// [`section`] for a terminal, with its code indented instead of fenced.
pub fn description(rule: Rule) -> String {
    let mut text = format!("{}: ", rule.name());
    let mut in_code = false;
    for line in section(rule).lines() {
        if line.starts_with("```") {
            in_code = !in_code;
        } else {
            let indent = if in_code && !line.is_empty() {
                "    "
            } else {
                ""
            };
            text += &format!("{indent}{line}\n");
        }
    }
    text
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
