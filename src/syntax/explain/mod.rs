//! Syntax errors in plain words.

mod advice;

use pest::error::{Error, ErrorVariant, InputLocation};

pub(super) use advice::unknown_operator;

use super::keywords::{KEYWORDS, keyword, keywords, nearest};
use super::{Rule, lexemes, matched};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Span;

/// Explains why the item that starts at `start` does not parse.
pub(super) fn syntax_error(text: &str, start: usize, error: &Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(position) | InputLocation::Span((position, _))) = error.location;
    let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
        // The parser ran out of stack.
        return limits::NESTING.exceeded(Span { start, end: start }).into();
    };
    let failure = Failure {
        text,
        at: start + position,
        before: lexemes(&text[..start + position], start).collect(),
        expected: positives,
    };
    failure.explain()
}

struct Failure<'a> {
    text: &'a str,
    at: usize,
    /// What was read of the item before the failure.
    before: Vec<Span>,
    expected: &'a [Rule],
}

impl<'a> Failure<'a> {
    fn explain(&self) -> Diagnostic {
        if self.rest().starts_with("/*") {
            return Diagnostic::error(self.next_bytes(2), "this comment is never closed")
                .with_help("end it with `*/`");
        }
        let special = self.latex().or_else(|| self.miswritten_keyword());
        special
            .or_else(|| self.stray_word())
            .unwrap_or_else(|| self.unexpected())
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn slice(&self, span: Span) -> &'a str {
        &self.text[span.start..span.end]
    }

    fn next_bytes(&self, length: usize) -> Span {
        Span {
            start: self.at,
            end: self.at + length,
        }
    }

    fn expects(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    fn expects_operator(&self) -> bool {
        self.expects(Rule::operator)
    }

    fn expects_term(&self) -> bool {
        [Rule::term, Rule::measure, Rule::operand]
            .iter()
            .any(|it| self.expects(*it))
    }

    /// The token at the failure, which is empty at the end of the file.
    fn found(&self) -> Span {
        let rest = self.rest();
        let symbols = [
            "|->", "==>", "|=", ":=", "==", "=>", "->", "&&", "||", "**", "++",
        ];
        let symbol = symbols.iter().find(|symbol| rest.starts_with(**symbol));
        let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_');
        let length = match word.unwrap_or(rest.len()) {
            0 => rest.chars().next().map_or(0, char::len_utf8),
            length => length,
        };
        self.next_bytes(symbol.map_or(length, |symbol| symbol.len()))
    }

    /// A keyword in the wrong case or with a slip. It parses as a name, so the failure may come a
    /// few tokens later.
    fn miswritten_keyword(&self) -> Option<Diagnostic> {
        let wanted = self.expected.iter().flat_map(|rule| keywords(*rule));
        let found = self.found();
        let here = nearest(self.slice(found), wanted).map(|keyword| (found, keyword));
        let starts_step = self.expects(Rule::becomes);
        let previous = self.before.last().filter(|_| starts_step).and_then(|span| {
            let assigned = self.rest().starts_with(['=', ':']);
            let keyword = nearest(self.slice(*span), KEYWORDS.iter().copied())?;
            (!assigned).then_some((*span, keyword))
        });
        let (span, keyword) = here.or(previous).or_else(|| self.capitalized_keyword())?;
        let word = self.slice(span);
        let help = if word.eq_ignore_ascii_case(keyword) {
            format!("keywords are in lower case: write `{keyword}`")
        } else {
            format!("did you mean `{keyword}`?")
        };
        Some(Diagnostic::error(span, format!("`{word}` is not a keyword")).with_help(help))
    }

    fn capitalized_keyword(&self) -> Option<(Span, &'static str)> {
        let in_step = |span: &&Span| !matches!(self.slice(**span), ";" | "{" | "}" | "by");
        let recent = self.before.iter().rev().take_while(in_step);
        let mut words = recent.take(40).filter_map(|span| {
            let word = self.slice(*span);
            let openers = ["forall", "exists", "join", "if", "while"];
            Some((
                *span,
                nearest(word, openers).filter(|it| it.eq_ignore_ascii_case(word))?,
            ))
        });
        // `If` is also the name of a rule.
        let named_rule = self
            .before
            .iter()
            .rev()
            .take(4)
            .any(|it| self.slice(*it) == "by");
        words.next().filter(|_| !named_rule)
    }

    /// A word alone on its line, which could only have been the target of an assignment.
    fn stray_word(&self) -> Option<Diagnostic> {
        let word = *self.before.last()?;
        let is_alone = self.text[word.end..self.at].contains('\n') || self.rest().is_empty();
        let starts_step = self.expects(Rule::becomes) && self.expects(Rule::open_paren);
        (is_alone && starts_step).then(|| {
            let message = format!("`{}` is not a command", shorten(self.slice(word)));
            Diagnostic::error(word, message).with_help("an `if` ends with `fi`, a loop with `od`, a proof with `qed`, and any other block with `end`")
        })
    }

    fn unexpected(&self) -> Diagnostic {
        let found = self.found();
        let at_next_item = matched(Rule::header, self.text, self.at).is_some();
        let previous_end = self.before.last().map_or(self.at, |span| span.end);
        let on_later_line = self.text[previous_end..self.at].contains('\n');
        let unfinished = self.expects(Rule::semicolon) && on_later_line;
        let span = if unfinished || at_next_item || self.rest().is_empty() {
            Span {
                start: previous_end,
                end: previous_end,
            }
        } else {
            found
        };
        let message = format!("expected {}, found {}", self.wanted(), self.describe(found));
        let error = Diagnostic::error(span, message);
        match self.suggestion(self.slice(found), unfinished) {
            Some(help) => error.with_help(help),
            None => error,
        }
    }

    fn describe(&self, found: Span) -> String {
        let token = self.slice(found);
        match token.chars().next() {
            None => "the end of the file".into(),
            Some(first) if first.is_control() => format!("U+{:04X}", u32::from(first)),
            Some(first) if first.is_ascii() || first.is_alphanumeric() => {
                format!("`{}`", shorten(token))
            }
            Some(first) => format!("`{token}` (U+{:04X})", u32::from(first)),
        }
    }

    fn wanted(&self) -> String {
        let mut phrases: Vec<String> = Vec::new();
        for phrase in self.expected.iter().filter_map(|rule| self.phrase(*rule)) {
            if !phrases.contains(&phrase) {
                phrases.push(phrase);
            }
        }
        phrases.sort_by_key(|phrase| !phrase.starts_with('`'));
        match phrases.split_last() {
            None => "something else".into(),
            Some((only, [])) => only.clone(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        }
    }

    fn phrase(&self, rule: Rule) -> Option<String> {
        let starts_step = self.expects(Rule::command);
        let phrase = match rule {
            _ if self.before.is_empty() => {
                "`proof`, `def`, `pred`, `fun`, `lemma`, `proc`, `logical` or `import`"
            }
            Rule::term | Rule::operand => "an expression or an assertion",
            Rule::measure => "an expression",
            Rule::close_paren => "`)`",
            Rule::close_bracket => "`]`",
            _ if self.expects_term() => return None,
            Rule::command => "a command",
            Rule::assertion | Rule::entails if starts_step => "an assertion",
            Rule::open_brace if starts_step => "an assertion",
            Rule::by_word | Rule::hint_word | Rule::spare_semicolon => return None,
            Rule::assumed_word if !self.expects(Rule::do_word) => return None,
            Rule::open_paren if self.expects_operator() => return None,
            Rule::operator => "an operator",
            Rule::range => "`..`",
            Rule::name | Rule::variable => "a name",
            Rule::scaffold => "a scaffold variable",
            Rule::rule_name => "the name of a rule",
            Rule::path => "a path in double quotes",
            Rule::entails => "`|=`",
            Rule::becomes => "`:=`",
            Rule::defined_as => "`=`",
            Rule::colon => "`:`",
            Rule::semicolon => "`;`",
            Rule::comma => "`,`",
            Rule::dot => "`.`",
            Rule::open_paren => "`(`",
            Rule::open_brace => "`{`",
            Rule::close_brace => "`}`",
            Rule::open_angle => "a state such as `<s>`",
            Rule::close_angle => "`>`",
            _ => return keyword(rule).map(|word| format!("`{word}`")),
        };
        Some(phrase.into())
    }
}

fn shorten(token: &str) -> String {
    match token.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", &token[..end]),
        None => token.into(),
    }
}
