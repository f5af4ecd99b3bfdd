//! The formatter. It keeps every token and comment, and changes only the space between them and,
//! if asked, how symbols are spelled.

mod phrases;
mod tokens;

use pest::Parser;

use super::build::Pair;
use super::{Grammar, Rule, parse, skip_gap};
use crate::diagnostic::Diagnostic;
use crate::limits::STACK_SIZE;
use crate::source::Span;
use tokens::{Gap, Tokens};

/// The columns that a line may fill.
const WIDTH: usize = 100;
const INDENT: usize = 2;

/// How to spell the symbols that have two spellings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Symbols {
    #[default]
    AsWritten,
    Ascii,
    Unicode,
}

/// Lays out a text whose lines end in `\n`, or gives its syntax errors.
///
/// ```
/// use hsl::syntax::{Symbols, format};
///
/// let text = format("def some=exists<s>.s(x|->1);", Symbols::Unicode);
/// assert_eq!(text.unwrap(), "def some = ∃⟨s⟩. s(x ↦ 1);\n");
/// ```
pub fn format(text: &str, symbols: Symbols) -> Result<String, Vec<Diagnostic>> {
    let errors = parse(text).errors;
    if !errors.is_empty() {
        return Err(errors);
    }
    stacker::grow(STACK_SIZE, || lay_out(text, symbols))
}

fn lay_out(text: &str, symbols: Symbols) -> Result<String, Vec<Diagnostic>> {
    let mut page = Page::default();
    let mut was_long = false;
    let end = each_item(text, symbols, |item, tokens| {
        let is_long = matches!(item.as_rule(), Rule::proof | Rule::procedure);
        page.item(item, tokens, is_long || was_long);
        was_long = is_long;
    });
    page.start_line(&Gap::of(&text[end..]), (0, 0), false);
    let formatted = match page.text.trim_end() {
        "" => String::new(),
        lines => format!("{lines}\n"),
    };
    if content(&formatted, Symbols::AsWritten) != content(text, symbols) {
        let error = Diagnostic::error(
            Span::default(),
            "internal error: formatting would change this file",
        );
        return Err(vec![error.with_help(
            "this is a bug in hsl: please report it with this file",
        )]);
    }
    Ok(formatted)
}

/// Visits the items up to the first that does not parse, and gives the offset after the last.
fn each_item(text: &str, symbols: Symbols, mut visit: impl FnMut(Pair<'_>, &Tokens<'_>)) -> usize {
    let mut end = 0;
    loop {
        let start = skip_gap(text, end);
        let parsed = Grammar::parse(Rule::item, &text[start..]).ok();
        let Some(item) = parsed.and_then(|mut pairs| pairs.next()) else {
            return end;
        };
        let tokens = Tokens::of(&item, &text[end..start], symbols);
        end = start + tokens.end;
        visit(item, &tokens);
    }
}

/// The tokens and comments of a text, one a line.
fn content(text: &str, symbols: Symbols) -> String {
    let mut content = String::new();
    let end = each_item(text, symbols, |_, tokens| {
        content.extend(tokens.texts().flat_map(|text| [text, "\n"]));
    });
    content.extend(
        Gap::of(&text[end..])
            .comments
            .iter()
            .flat_map(|it| [it.text, "\n"]),
    );
    content + &text[skip_gap(text, end)..]
}

/// The text so far, without the end of its last line.
#[derive(Default)]
struct Page {
    text: String,
    /// By how much assertions are set in, to leave room for the `|=` before some of them.
    hang: usize,
}

impl Page {
    fn item(&mut self, item: Pair<'_>, tokens: &Tokens<'_>, set_apart: bool) {
        self.hang = tokens.entails_width().map_or(0, |width| width + 1);
        self.start_line(&tokens.at(&item).gap, (0, 0), set_apart);
        self.lines(item, tokens, 0);
    }

    /// Writes the comments of `gap` and starts a line. The indents are those of the comments and
    /// of the line. One blank line is kept wherever there was any.
    fn start_line(
        &mut self,
        gap: &Gap<'_>,
        (comment_indent, indent): (usize, usize),
        mut set_apart: bool,
    ) {
        for comment in &gap.comments {
            if comment.breaks_before > 0 || self.text.is_empty() {
                self.new_line(
                    comment_indent,
                    std::mem::take(&mut set_apart) || comment.breaks_before > 1,
                );
            } else {
                self.text.push(' ');
            }
            self.text += comment.text;
        }
        self.new_line(indent, set_apart || gap.breaks_after > 1);
    }

    fn new_line(&mut self, indent: usize, after_blank: bool) {
        if !self.text.is_empty() {
            self.text += if after_blank { "\n\n" } else { "\n" };
        }
        self.text += &" ".repeat(indent);
    }

    /// Writes an item or a step whose first line is started.
    fn lines(&mut self, pair: Pair<'_>, tokens: &Tokens<'_>, indent: usize) {
        let (mut phrase, mut column) = (Vec::new(), indent);
        let mut after_steps = false;
        for part in pair.clone().into_inner() {
            let own_line = match (pair.as_rule(), part.as_rule()) {
                (_, Rule::steps) => {
                    self.phrase(&mut phrase, tokens, column);
                    self.steps(part, tokens, indent + INDENT);
                    after_steps = true;
                    continue;
                }
                _ if after_steps => Some((indent + INDENT, indent)),
                (_, Rule::requires_word | Rule::ensures_word) => Some((INDENT, INDENT)),
                (Rule::procedure, Rule::do_word | Rule::assumed_word) => Some((INDENT, 0)),
                _ => None,
            };
            if let Some(indents) = own_line {
                self.phrase(&mut phrase, tokens, column);
                self.start_line(&tokens.at(&part).gap, indents, false);
                (column, after_steps) = (indents.1, false);
            }
            phrase.push(part);
        }
        self.phrase(&mut phrase, tokens, column);
    }

    fn steps(&mut self, steps: Pair<'_>, tokens: &Tokens<'_>, indent: usize) {
        for step in steps.into_inner() {
            let first = tokens.at(&step);
            let column = indent
                + if first.rule == Rule::open_brace {
                    self.hang
                } else {
                    0
                };
            self.start_line(&first.gap, (indent, column), false);
            self.lines(step, tokens, column);
        }
    }

    /// Writes and clears `parts`, which start at `column`.
    fn phrase(&mut self, parts: &mut Vec<Pair<'_>>, tokens: &Tokens<'_>, column: usize) {
        if !parts.is_empty() {
            self.text += &tokens.phrase(parts.drain(..)).render(column, WIDTH);
        }
    }
}
