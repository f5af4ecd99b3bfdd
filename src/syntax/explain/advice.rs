//! What to write instead, for the slips and the other notations that are common.

use super::{Failure, shorten};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::Rule;
use crate::syntax::keywords::RESERVED;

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

const NO_NEGATIVE: &str = "values are natural numbers, so there is no negative one";
const CONDITIONAL_VALUE: &str = "a conditional value is written `if c then a else b`";

/// Explains a row of symbols between two terms that is no operator.
pub(in crate::syntax) fn unknown_operator(written: &str, span: Span) -> Diagnostic {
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

impl Failure<'_> {
    pub(super) fn latex(&self) -> Option<Diagnostic> {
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

    /// Whether the command so far has `word` after its last `:=`.
    fn is_assigning(&self, word: &str) -> bool {
        let recent = self.before.iter().rev().map(|span| self.slice(*span));
        let mut value = recent.take_while(|it| !matches!(*it, ";" | ":" | "≔" | "{" | "}"));
        value.any(|it| it == word)
    }

    pub(super) fn suggestion(&self, found: &str, unfinished: bool) -> Option<String> {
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
