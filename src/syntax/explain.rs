//! Syntax errors in plain words.

use pest::error::{Error, ErrorVariant, InputLocation};

use super::{ITEM_WORDS, Rule, lexemes, matched};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Span;

pub(crate) const KEYWORDS: &[&str] = &[
    "proof",
    "qed",
    "def",
    "pred",
    "fun",
    "lemma",
    "logical",
    "import",
    "proc",
    "returns",
    "requires",
    "ensures",
    "assumed",
    "hint",
    "skip",
    "assume",
    "assert",
    "choose",
    "and",
    "or",
    "end",
    "if",
    "then",
    "else",
    "fi",
    "while",
    "repeat",
    "invariant",
    "decreases",
    "do",
    "od",
    "frame",
    "fix",
    "by",
    "forall",
    "exists",
    "join",
    "xor",
];

const RESERVED: &[&str] = &[
    "true", "false", "emp", "freed", "forall", "exists", "xor", "join",
];

/// LaTeX commands, and what stands for each here.
const LATEX: &[(&[&str], &str)] = &[
    (&["forall"], "forall"),
    (&["exists"], "exists"),
    (&["langle"], "<"),
    (&["rangle"], ">"),
    (&["mapsto", "pointsto"], "|->"),
    (&["star", "ast", "hyperstar"], "**"),
    (&["otimes"], "join"),
    (&["bigotimes"], "join n."),
    (&["land", "wedge"], "&&"),
    (&["lor", "vee"], "||"),
    (&["neg", "lnot"], "!"),
    (
        &[
            "Rightarrow",
            "Longrightarrow",
            "implies",
            "rightarrow",
            "to",
        ],
        "==>",
    ),
    (&["top"], "true"),
    (&["bot"], "false` or `freed"),
    (&["models", "vDash", "vdash"], "|="),
    (&["coloneqq", "coloneq", "gets", "leftarrow"], ":="),
    (&["cdot", "times"], "*"),
    (&["oplus"], "xor"),
    (&["ll"], "<<"),
    (&["gg"], ">>"),
    (&["neq", "ne"], "!="),
    (&["leq", "le"], "<="),
    (&["geq", "ge"], ">="),
    (&["sigma"], "s` or `σ"),
    (&["delta"], "?x` or `δ_x"),
    (&["{"], "{"),
    (&["}"], "}"),
    (&["_"], "_"),
];

/// What other notations write where an operator goes, and what stands for each here.
const FOREIGN_OPERATORS: &[(&str, &str)] = &[
    ("=>", "==>"),
    ("->", "|->` or `==>"),
    ("→", "|->` or `==>"),
    ("implies", "==>"),
    ("=<", "<="),
    ("<>", "!="),
    ("/\\", "&&"),
    ("\\/", "||"),
    ("and", "&&` or `and then"),
    ("|-", "|=` or `|->"),
    ("or", "||` or `or else"),
    (">>>", ">>"),
    ("≪", "<<"),
    ("≫", ">>"),
    ("^", "xor"),
    ("mod", "%"),
    ("×", "*"),
    ("–", "-"),
];

/// The candidate that `word` is most likely a slip for: in another case, or a few edits away.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let folded = word.to_lowercase();
    let tolerance = word.chars().count() / 3;
    let others = candidates.into_iter().filter(|it| *it != word);
    let alike = others.filter(|it| it.len().abs_diff(word.len()) <= 2 * tolerance);
    alike
        .map(|it| (strsim::osa_distance(&folded, &it.to_lowercase()), it))
        .filter(|(distance, _)| *distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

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

/// Explains a row of symbols between two terms that is no operator.
pub(super) fn unknown_operator(written: &str, span: Span) -> Diagnostic {
    let foreign = FOREIGN_OPERATORS
        .iter()
        .find(|(other, _)| *other == written);
    let help = match foreign {
        Some((_, ours)) => Some(format!("write `{ours}`")),
        None => written.ends_with('-').then(|| NO_NEGATIVE.into()),
    };
    let message = format!("there is no operator `{}`", shorten(written));
    Diagnostic {
        help,
        ..Diagnostic::error(span, message)
    }
}

const NO_NEGATIVE: &str = "values are natural numbers, so there is no negative one";
const CONDITIONAL_VALUE: &str = "a conditional value is written `if c then a else b`";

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

    /// Whether the command so far has `word` after its last `:=`.
    fn is_assigning(&self, word: &str) -> bool {
        let recent = self.before.iter().rev().map(|span| self.slice(*span));
        let mut value = recent.take_while(|it| !matches!(*it, ";" | ":" | "≔" | "{" | "}"));
        value.any(|it| it == word)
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

    fn latex(&self) -> Option<Diagnostic> {
        let rest = self.rest();
        if rest.starts_with('$') {
            let error =
                Diagnostic::error(self.next_bytes(1), "`$` is LaTeX, not part of an outline");
            return Some(error.with_help("remove the `$` signs"));
        }
        let after = rest.strip_prefix('\\').filter(|it| !it.starts_with('/'))?;
        let letters = after.chars().take_while(char::is_ascii_alphabetic).count();
        let symbol = after.starts_with(|c: char| c.is_ascii_punctuation());
        let command = &after[..letters.max(symbol.into())];
        let known = LATEX.iter().find(|(names, _)| names.contains(&command));
        let help = match known {
            Some((_, plain)) => format!("write `{plain}`"),
            None => "write plain text, as in `forall <s>. s(ok: x |-> 1)`".into(),
        };
        let message = format!("`\\{}` is LaTeX, not part of an outline", shorten(command));
        Some(Diagnostic::error(self.next_bytes(command.len() + 1), message).with_help(help))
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

    fn suggestion(&self, found: &str, unfinished: bool) -> Option<String> {
        let foreign = FOREIGN_OPERATORS.iter().find(|(other, _)| {
            let is_word = other.starts_with(char::is_alphabetic);
            found == *other || !is_word && found != "|=" && self.rest().starts_with(other)
        });
        let previous = self.before.last().map_or("", |span| self.slice(*span));
        let help = match (found, foreign) {
            _ if unfinished => "add `;`",
            (_, Some((_, ours))) if self.expects_operator() => {
                return Some(format!("write `{ours}`"));
            }
            ("[", _) if self.expects_operator() => {
                "no space stands before the bracket of an index, as in `xs[i]`"
            }
            ("[", _) if self.expects(Rule::becomes) => {
                "change a sequence with `xs := xs[i := v];`, and a cell with `[a + i] := v;`"
            }
            (":", _) if self.expects(Rule::range) => "a slice is written `xs[i..j]`",
            ("*" | "∗", _) if matches!(previous, ">" | "↦") => {
                "an array is written `a |->* xs`, with no space before the `*`"
            }
            ("~", _) if self.expects_term() => {
                "a natural number has no complement: use `xor` with a mask, as in `x xor 0xff`"
            }
            ("?", _) if self.expects_operator() => CONDITIONAL_VALUE,
            ("fi", _) if self.is_assigning("else") => "an `if` inside an expression has no `fi`",
            ("invariant", _) if self.expects(Rule::do_word) => {
                "a loop has one `invariant`, and it stands before `decreases`"
            }
            ("decreases", _) if self.expects(Rule::do_word) => {
                "only a `while` has a `decreases`, and only one"
            }
            ("=" | "==" | "<" | ":", _) if self.expects(Rule::becomes) => {
                "an assignment is written `x := e;`"
            }
            (":=" | "≔", _) if self.expects_operator() => {
                "a `;` may be missing before this assignment; `==` compares"
            }
            ("{", _) if previous.ends_with('_') => {
                "write a subscript without braces, as in `s1` or `δ_x`"
            }
            ("#" | "%" | "-", _) if !self.expects_term() => "a comment starts with `//`",
            ("-", _) => NO_NEGATIVE,
            ("“" | "”" | "'", _) if self.expects(Rule::path) => {
                "write the path between plain double quotes"
            }
            (",", _) if self.expects(Rule::close_paren) => {
                "a pair has two parts: nest them, as in `(a, (b, c))`"
            }
            (_, _) if RESERVED.contains(&found) && self.expects(Rule::variable) => {
                return Some(format!("`{found}` is a reserved word: choose another name"));
            }
            _ if self.before.is_empty() => {
                "commands and assertions stand between `proof name` and `qed`"
            }
            _ if found.starts_with(|c: char| c.is_ascii_digit()) && self.expects_term() => {
                "a number is written `255`, `0xff` or `0b1111_1111`, and a product needs its `*`"
            }
            _ => return self.missing_part(),
        };
        Some(help.into())
    }

    fn missing_part(&self) -> Option<String> {
        let advice = [
            (
                Rule::invariant_word,
                "a loop is written `while b invariant { I } do … od`",
            ),
            (
                Rule::decreases_word,
                if self.expects(Rule::do_word) {
                    "the body of a loop starts with `do`"
                } else {
                    "a function is written `fun f(a) = e;`, and an unknown one `fun f(a);`"
                },
            ),
            (
                Rule::then_word,
                "a conditional is written `if b then … else … fi`",
            ),
            (Rule::fi_word, "an `if` ends with `fi`"),
            (Rule::else_word, CONDITIONAL_VALUE),
            (Rule::od_word, "a loop ends with `od`"),
            (Rule::or_word, "a choice is written `choose … or … end`"),
            (Rule::end_word, "this block ends with `end`"),
            (Rule::qed_word, "a proof ends with `qed`"),
            (
                Rule::dot,
                "binders end with a dot, as in `forall <s>, n. …`",
            ),
            (
                Rule::requires_word,
                "a procedure has `requires { P } ensures { Q }`",
            ),
            (
                Rule::ensures_word,
                "a procedure has `requires { P } ensures { Q }`",
            ),
            (
                Rule::close_paren,
                "look for a missing operator, or a `(` that is not closed",
            ),
            (
                Rule::close_bracket,
                "look for a missing operator, or a `[` that is not closed",
            ),
            (
                Rule::close_brace,
                "look for a missing operator, or brackets that do not match",
            ),
            (Rule::semicolon, "look for a missing operator or `;`"),
            (Rule::entails, "a lemma is written `lemma name(a): p |= q;`"),
        ];
        let found = advice.iter().find(|(rule, _)| self.expects(*rule));
        found.map(|(_, help)| help.to_string())
    }
}

/// The word that `rule` matches, if it matches just one.
fn keyword(rule: Rule) -> Option<&'static str> {
    let name = format!("{rule:?}");
    let word = name.strip_suffix("_word")?;
    KEYWORDS.iter().copied().find(|keyword| *keyword == word)
}

/// The words that can start a match of `rule`.
fn keywords(rule: Rule) -> Vec<&'static str> {
    match rule {
        Rule::proof | Rule::proof_word => ITEM_WORDS.to_vec(),
        Rule::operator => vec!["xor", "join"],
        Rule::join => vec!["join"],
        _ => keyword(rule).into_iter().collect(),
    }
}

fn shorten(token: &str) -> String {
    match token.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", &token[..end]),
        None => token.into(),
    }
}
