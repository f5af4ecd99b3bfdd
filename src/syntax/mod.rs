//! From text to a tree with spans.

mod build;
mod explain;
mod format;
mod infix;
mod keywords;
mod terms;
pub mod tree;
mod walk;

use pest::Parser;
use pest::iterators::Pair;

pub use format::{Symbols, format};
pub use infix::Symbol;
pub(crate) use keywords::{KEYWORDS, nearest};

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::logic::Name;
use crate::source::{Span, is_bidirectional_control};
use build::Builder;
use grammar::{Grammar, Rule};
use tree::{File, Item, Namespace};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/grammar.pest"]
    pub struct Grammar;
}

/// Parses a text whose lines end in `\n`. An item with an error is left out, and the rest is kept.
pub fn parse(text: &str) -> File {
    stacker::grow(PARSER_STACK, || parse_items(text))
}

/// Enough for any item within the limits. pest stops at the end of its stack, so a small one
/// refuses deeper nesting at once.
const PARSER_STACK: usize = 32 << 20;

fn parse_items(text: &str) -> File {
    let mut file = File::default();
    if let Err(error) = admit(text) {
        file.errors.push(error);
        return file;
    }
    let mut offset = skip_gap(text, 0);
    while offset < text.len() {
        match parse_item(text, offset) {
            Ok(item) => {
                offset = item.span.end;
                file.items.push(item);
            }
            Err(error) if file.errors.len() == limits::ERRORS.most => {
                file.errors.push(limits::ERRORS.exceeded(error.span).into());
                break;
            }
            Err(error) => {
                file.broken.extend(declared_name(text, offset));
                file.errors.push(error);
                offset = next_item(text, offset);
            }
        }
        offset = skip_gap(text, offset);
    }
    file
}

/// Refuses a text that is too long, or that an editor would show in another order than it is read.
fn admit(text: &str) -> Result<(), Diagnostic> {
    limits::FILE_SIZE.check(text.len(), Span::default())?;
    match text
        .char_indices()
        .find(|(_, c)| is_bidirectional_control(*c))
    {
        None => Ok(()),
        Some((start, control)) => {
            let end = start + control.len_utf8();
            let code = u32::from(control);
            let message =
                format!("the bidirectional control character U+{code:04X} is not allowed");
            Err(Diagnostic::error(Span { start, end }, message)
                .with_note(
                    "it can make an editor show the text in another order than it is checked",
                )
                .with_help("delete it"))
        }
    }
}

fn parse_item(text: &str, offset: usize) -> Result<Item, Diagnostic> {
    match Grammar::parse(Rule::item, &text[offset..]) {
        Ok(pairs) => Builder::at(offset).item(build::Parts::from(pairs).any()),
        Err(error) => Err(explain::syntax_error(text, offset, &error)),
    }
}

/// The match of `rule` at `offset`. Its own spans count from there.
fn matched(rule: Rule, text: &str, offset: usize) -> Option<Pair<'_, Rule>> {
    Grammar::parse(rule, &text[offset..]).ok()?.next()
}

/// The offset of the first token at or after `offset`.
fn skip_gap(text: &str, offset: usize) -> usize {
    offset + matched(Rule::gap, text, offset).map_or(0, |gap| gap.as_str().len())
}

fn declared_name(text: &str, offset: usize) -> Option<(Namespace, Name)> {
    let mut parts = matched(Rule::header, text, offset)?.into_inner();
    let namespace = match parts.next()?.as_rule() {
        Rule::def_word | Rule::pred_word => Namespace::Assertion,
        Rule::proc_word | Rule::fun_word => Namespace::Callable,
        Rule::proof_word => Namespace::Proof,
        Rule::lemma_word => Namespace::Lemma,
        _ => return None,
    };
    Some((
        namespace,
        Builder::at(offset).word(&parts.last()?).ok()?.name,
    ))
}

/// The words and other characters from `offset` on, without space, comments and paths. A comment
/// that is never closed ends them.
fn lexemes(text: &str, mut offset: usize) -> impl Iterator<Item = Span> {
    let in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '\'');
    std::iter::from_fn(move || {
        loop {
            let rest = &text[offset..];
            let first = rest.chars().next()?;
            let (length, is_lexeme) = if rest.starts_with("//") {
                (rest.find('\n')?, false)
            } else if let Some(comment) = rest.strip_prefix("/*") {
                (comment.find("*/")? + 4, false)
            } else if let Some(path) = rest.strip_prefix('"') {
                (path.find(['"', '\n'])? + 2, false)
            } else if in_word(first) {
                (rest.find(|c| !in_word(c)).unwrap_or(rest.len()), true)
            } else {
                (first.len_utf8(), !first.is_whitespace())
            };
            let start = offset;
            offset += length;
            if is_lexeme {
                return Some(Span { start, end: offset });
            }
        }
    })
}

const ITEM_WORDS: [&str; 8] = [
    "proof", "def", "pred", "fun", "lemma", "proc", "logical", "import",
];

/// Where the item after the ill-formed one at `offset` starts: at a header that is first on its
/// line or follows the end of an item.
fn next_item(text: &str, offset: usize) -> usize {
    let mut previous: Option<Span> = None;
    for lexeme in lexemes(text, offset) {
        let at_boundary = previous.is_some_and(|previous| {
            matches!(&text[previous.start..previous.end], ";" | "qed" | "end")
                || text[previous.end..lexeme.start].contains('\n')
        });
        if at_boundary
            && ITEM_WORDS.contains(&&text[lexeme.start..lexeme.end])
            && matched(Rule::header, text, lexeme.start).is_some()
        {
            return lexeme.start;
        }
        previous = Some(lexeme);
    }
    text.len()
}
