//! What may be written at a place: rule names after `by`, symbols after `\`, and else names.

use std::collections::BTreeMap;

use lsp_types::{CompletionItem, CompletionItemKind, Documentation, MarkupContent, TextEdit};

use super::definition::{declaration, declared, files};
use super::markup::Markup;
use super::mention::{Role, is_in_comment, word_around};
use super::revision::Revision;
use super::symbols::describe;
use crate::outline::Rule;
use crate::render::glyphs::{GREEK, PAPER};
use crate::report::rules;
use crate::resolve::LIBRARY;
use crate::source::{Span, comments};
use crate::syntax::KEYWORDS;

pub(super) fn completions(
    revision: &Revision,
    offset: usize,
    markup: Markup,
) -> Vec<CompletionItem> {
    let text = revision.source().text();
    let mut start = word_around(text, offset).start;
    let before = &without_comments(&text[..start]);
    let mut items = if text[..start].ends_with('\\') {
        start -= 1;
        symbols()
    } else if is_in_comment(text, offset) {
        Vec::new()
    } else if expects_rule(before) {
        rule_names(markup)
    } else if last_word(before).1 == "import" {
        LIBRARY
            .iter()
            .map(|(name, _)| plain(name, CompletionItemKind::MODULE))
            .collect()
    } else {
        let keywords = KEYWORDS
            .iter()
            .map(|it| plain(it, CompletionItemKind::KEYWORD));
        names(revision, markup).chain(keywords).collect()
    };
    let range = revision.text().range(Span { start, end: offset });
    for item in &mut items {
        let written = item
            .insert_text
            .take()
            .unwrap_or_else(|| item.label.clone());
        item.text_edit = Some(TextEdit::new(range, written).into());
    }
    items
}

fn without_comments(text: &str) -> String {
    let (mut code, mut end) = (String::new(), 0);
    for comment in comments(text) {
        code.extend([&text[end..comment.start], " "]);
        end = comment.end;
    }
    code + &text[end..]
}

/// `text` split before the word that it ends in, apart from space.
fn last_word(text: &str) -> (&str, &str) {
    let text = text.trim_end();
    text.split_at(word_around(text, text.len()).start)
}

/// Whether `before` ends in `by`, or in `by` and rules with a comma after each.
fn expects_rule(mut before: &str) -> bool {
    while let Some(listed) = before.trim_end().strip_suffix(',') {
        before = last_word(listed).0;
    }
    last_word(before).1 == "by"
}

fn plain(label: &str, kind: CompletionItemKind) -> CompletionItem {
    CompletionItem {
        label: label.into(),
        kind: Some(kind),
        ..CompletionItem::default()
    }
}

fn documented(item: CompletionItem, detail: &str, documentation: MarkupContent) -> CompletionItem {
    CompletionItem {
        detail: Some(detail.into()),
        documentation: Some(Documentation::MarkupContent(documentation)),
        ..item
    }
}

fn rule_names(markup: Markup) -> Vec<CompletionItem> {
    let item = |&rule: &Rule| {
        documented(
            plain(rule.name(), CompletionItemKind::ENUM_MEMBER),
            rules::summary(rule),
            markup.content(&[markup.rule(rule)]),
        )
    };
    Rule::ALL.iter().map(item).collect()
}

/// The paper's symbols, Greek letters and subscripts, each under its name in LaTeX.
fn symbols() -> Vec<CompletionItem> {
    let item = |name: &str, glyph: char, detail: Option<String>| CompletionItem {
        filter_text: Some(format!("\\{name}")),
        insert_text: Some(glyph.into()),
        detail,
        ..plain(&format!("\\{name} {glyph}"), CompletionItemKind::OPERATOR)
    };
    let paper = PAPER
        .iter()
        .map(|(glyph, name, ascii)| item(name, *glyph, Some(format!("in ASCII: {ascii}"))));
    let greek = GREEK.iter().map(|(glyph, name)| item(name, *glyph, None));
    let subscripts = ('₀'..='₉')
        .zip(0..)
        .map(|(glyph, digit)| item(&format!("_{digit}"), glyph, None));
    paper.chain(greek).chain(subscripts).collect()
}

/// What the document and its imports define.
fn names(revision: &Revision, markup: Markup) -> impl Iterator<Item = CompletionItem> {
    let mut found = BTreeMap::new();
    for (source, file) in files(revision) {
        for item in &file.items {
            for word in declared(item, Role::Unknown) {
                found.entry(word.name.clone()).or_insert_with(|| {
                    let name = plain(word.name.as_str(), CompletionItemKind::FUNCTION);
                    documented(
                        name,
                        describe(item).0,
                        markup.content(&[markup.code(declaration(source.text(), item))]),
                    )
                });
            }
        }
    }
    found.into_values()
}
