//! What is shown about the place under the cursor.

use lsp_types::{Hover, HoverContents};

use super::definition::{declaration, definition};
use super::markup::Markup;
use super::mention::{Mention, Role, is_in_comment, item_at, mention_at, step_at};
use super::revision::{Cancellation, Outdated, Revision};
use crate::check::{ItemReport, Verdict};
use crate::outline::{Module, Rule};
use crate::prove::StepNote;
use crate::render::remarks;
use crate::report::rules;
use crate::syntax::tree::Step;

pub(super) fn hover(
    revision: &Revision,
    offset: usize,
    markup: Markup,
    work: &Cancellation,
) -> Result<Option<Hover>, Outdated> {
    let (text, tree) = (revision.source().text(), revision.tree());
    if is_in_comment(text, offset) {
        return Ok(None);
    }
    let (item, mention) = (item_at(tree, offset), mention_at(text, tree, offset));
    let (mut sections, mut span) = (Vec::new(), None);
    if let Some(mention) = &mention {
        sections.extend(match (mention.role, item) {
            (Role::Heading, Some(item)) => revision
                .annotated(item.span, work)?
                .map(|it| about_verdict(&it, markup)),
            _ => about_name(revision, mention, markup),
        });
        span = Some(mention.word.span);
    }
    // The name of a callee stands for the call as well.
    let is_answered = !sections.is_empty() && mention.is_some_and(|it| it.role != Role::Procedure);
    if let Some(item) = item.filter(|_| !is_answered)
        && let Some(command) = step_at(item, offset).filter(|it| it.is_command())
        && let Some(report) = revision.annotated(item.span, work)?
    {
        sections.extend(about_command(
            &revision.resolved().module,
            &report,
            command,
            markup,
        ));
        span = Some(command.span);
    }
    Ok((!sections.is_empty()).then(|| Hover {
        contents: HoverContents::Markup(markup.content(&sections)),
        range: span.map(|it| revision.text().range(it)),
    }))
}

fn about_name(revision: &Revision, mention: &Mention, markup: Markup) -> Option<String> {
    if mention.role == Role::Rule {
        return Rule::named(mention.word.name.as_str()).map(|it| markup.rule(it));
    }
    definition(revision, mention).map(|it| markup.code(declaration(it.source.text(), &it.item)))
}

fn about_verdict(report: &ItemReport, markup: Markup) -> String {
    let verdict = format!(
        "`{}` is {}.",
        report.name,
        markup.strong(report.verdict.name())
    );
    [vec![verdict], remarks(report)].concat().join(" ")
}

fn about_command(
    module: &Module,
    report: &ItemReport,
    command: &Step,
    markup: Markup,
) -> Option<String> {
    let note = report.steps.iter().find(|it| it.span == command.span);
    let mut paragraphs = Vec::new();
    if report.verdict == Verdict::Verified {
        let summary =
            |rule: &Rule| format!("{}: {}", markup.strong(rule.name()), rules::summary(*rule));
        paragraphs.extend(note?.rules.iter().map(summary));
    } else {
        paragraphs.push(about_verdict(report, markup));
    }
    paragraphs.extend(note.into_iter().flat_map(|it| inferred(module, it, markup)));
    Some(paragraphs.join("\n\n"))
}

fn inferred(module: &Module, note: &StepNote, markup: Markup) -> impl Iterator<Item = String> {
    let sides = [
        ("invariant", &note.invariant),
        ("before it", &note.before),
        ("after it", &note.after),
    ];
    sides.into_iter().filter_map(move |(side, assertion)| {
        let braced = format!("{{ {} }}", module.show(assertion.as_ref()?));
        Some(format!("Inferred {side}:\n{}", markup.code(&braced)))
    })
}
