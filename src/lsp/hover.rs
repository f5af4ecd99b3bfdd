//! What is shown about the place under the cursor, in Markdown.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::definition::{declaration, definition};
use super::mention::{Mention, Role, is_in_comment, item_at, mention_at, touches};
use super::revision::{Outdated, Revision};
use crate::check::{ItemReport, Verdict};
use crate::outline::Rule;
use crate::prove::StepNote;
use crate::render::remarks;
use crate::report::rules;
use crate::syntax::tree::{Item, ItemKind, Step};

pub(super) fn hover(revision: &Revision, offset: usize) -> Result<Option<Hover>, Outdated> {
    let (text, tree) = (revision.source().text(), revision.tree());
    if is_in_comment(text, offset) {
        return Ok(None);
    }
    let (item, mention) = (item_at(tree, offset), mention_at(text, tree, offset));
    let (mut sections, mut span) = (Vec::new(), None);
    if let Some(mention) = &mention {
        sections.extend(match (mention.role, item) {
            (Role::Heading, Some(item)) => {
                revision.annotated(item.span)?.map(|it| about_verdict(&it))
            }
            _ => about_name(revision, mention),
        });
        span = Some(mention.word.span);
    }
    // The name of a callee stands for the call as well.
    let is_answered = !sections.is_empty() && mention.is_some_and(|it| it.role != Role::Procedure);
    if let Some(item) = item.filter(|_| !is_answered)
        && let Some(command) = command_at(item, offset)
        && let Some(report) = revision.annotated(item.span)?
    {
        sections.extend(about_command(&report, command));
        span = Some(command.span);
    }
    Ok((!sections.is_empty()).then(|| Hover {
        contents: HoverContents::Markup(markdown(sections.join("\n\n---\n\n"))),
        range: span.map(|it| revision.text().range(it)),
    }))
}

pub(super) fn markdown(value: String) -> MarkupContent {
    MarkupContent {
        kind: MarkupKind::Markdown,
        value,
    }
}

/// `text` in a fence that nothing in it can close.
pub(super) fn code(text: &str) -> String {
    let longest = text.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}hsl\n{text}\n{fence}")
}

/// A rule's statement and side conditions.
pub(super) fn about_rule(rule: Rule) -> String {
    let section = rules::section(rule);
    let statement = section.split_once("\n\nExample").map_or(section, |it| it.0);
    format!("**{}**: {statement}", rule.name())
}

fn about_name(revision: &Revision, mention: &Mention) -> Option<String> {
    if mention.role == Role::Rule {
        return Rule::named(mention.word.name.as_str()).map(about_rule);
    }
    definition(revision, mention).map(|it| code(declaration(it.source.text(), &it.item)))
}

fn about_verdict(report: &ItemReport) -> String {
    let verdict = format!("`{}` is **{}**.", report.name, report.verdict.name());
    [vec![verdict], remarks(report)].concat().join(" ")
}

/// The innermost step around `offset`, if it is a command or a block.
fn command_at(item: &Item, offset: usize) -> Option<&Step> {
    let steps = match &item.kind {
        ItemKind::Proof(_, steps) => steps,
        ItemKind::Procedure(procedure) => procedure.body.as_ref()?,
        _ => return None,
    };
    let is_around = |step: &&Step| touches(step.span, offset);
    let outermost = steps.iter().rfind(is_around);
    let nest = std::iter::successors(outermost, |step| step.parts().filter(is_around).last());
    nest.last().filter(|step| step.is_command())
}

fn about_command(report: &ItemReport, command: &Step) -> Option<String> {
    let note = report.steps.iter().find(|it| it.span == command.span);
    let mut paragraphs = Vec::new();
    if report.verdict == Verdict::Verified {
        let summary = |rule: &Rule| format!("**{}**: {}", rule.name(), rules::summary(*rule));
        paragraphs.extend(note?.rules.iter().map(summary));
    } else {
        paragraphs.push(about_verdict(report));
    }
    paragraphs.extend(note.into_iter().flat_map(inferred));
    Some(paragraphs.join("\n\n"))
}

fn inferred(note: &StepNote) -> impl Iterator<Item = String> {
    let sides = [("before", &note.before), ("after", &note.after)];
    sides.into_iter().filter_map(|(side, assertion)| {
        let braced = format!("{{ {} }}", assertion.as_ref()?);
        Some(format!("Inferred {side} it:\n{}", code(&braced)))
    })
}
