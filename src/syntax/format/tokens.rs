//! The tokens of an item: how each is spelled, and the comments before it.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::Symbols;
use crate::syntax::Rule;
use crate::syntax::build::{Pair, scaffold_name};
use crate::syntax::infix::{Infix, Symbol};

pub(super) struct Comment<'a> {
    pub text: &'a str,
    /// The line ends between it and what comes before it.
    pub breaks_before: usize,
}

/// What lies between two tokens.
pub(super) struct Gap<'a> {
    pub comments: Vec<Comment<'a>>,
    /// The line ends after the last comment.
    pub breaks_after: usize,
}

impl<'a> Gap<'a> {
    pub fn of(mut rest: &'a str) -> Self {
        let breaks = |space: &str| space.matches('\n').count();
        let mut comments = Vec::new();
        while let Some(start) = rest.find('/') {
            let (space, comment) = rest.split_at(start);
            let length = match comment.strip_prefix("/*") {
                Some(inside) => inside.find("*/").map(|end| end + 4),
                None => comment.find('\n'),
            };
            let (text, after) = comment.split_at(length.unwrap_or(comment.len()));
            comments.push(Comment {
                text: text.trim_end(),
                breaks_before: breaks(space),
            });
            rest = after;
        }
        let breaks_after = breaks(rest);
        Self {
            comments,
            breaks_after,
        }
    }
}

pub(super) struct Token<'a> {
    start: usize,
    pub rule: Rule,
    pub text: Cow<'a, str>,
    pub gap: Gap<'a>,
}

pub(super) struct Tokens<'a> {
    tokens: Vec<Token<'a>>,
    /// Where the last one ends, from the start of the item.
    pub end: usize,
}

impl<'a> Tokens<'a> {
    /// The tokens of `item`, which follows the space and comments in `before`.
    pub fn of(item: &Pair<'a>, before: &'a str, symbols: Symbols) -> Self {
        let pairs = item.clone().into_inner().flatten();
        let leaves =
            pairs.filter(|it| it.as_rule() != Rule::steps && it.clone().into_inner().is_empty());
        let (mut tokens, mut end) = (Vec::new(), 0);
        for leaf in leaves {
            let start = leaf.as_span().start();
            let between = if end == 0 {
                before
            } else {
                &item.get_input()[end..start]
            };
            tokens.push(Token {
                start,
                rule: leaf.as_rule(),
                text: leaf.as_str().into(),
                gap: Gap::of(between),
            });
            end = leaf.as_span().end();
        }
        if symbols != Symbols::AsWritten {
            let about_one_state = matches!(item.as_rule(), Rule::predicate | Rule::lemma);
            respell(&mut tokens, symbols, about_one_state);
        }
        Self { tokens, end }
    }

    /// The first token of `pair`.
    pub fn at(&self, pair: &Pair<'_>) -> &Token<'a> {
        let start = pair.as_span().start();
        &self.tokens[self.tokens.partition_point(|token| token.start < start)]
    }

    /// The comments and the tokens, in order.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.tokens.iter().flat_map(|token| {
            let comments = token.gap.comments.iter().map(|comment| comment.text);
            comments.chain([token.text.as_ref()])
        })
    }

    /// The columns of the widest `|=`, if there is one.
    pub fn entails_width(&self) -> Option<usize> {
        let signs = self.tokens.iter().filter(|it| it.rule == Rule::entails);
        signs.map(|sign| sign.text.chars().count()).max()
    }
}

fn respell(tokens: &mut [Token<'_>], symbols: Symbols, about_one_state: bool) {
    let binders = tokens
        .windows(2)
        .filter(|it| it[0].rule == Rule::open_angle);
    let states: BTreeSet<String> = binders.map(|it| it[1].text.to_string()).collect();
    // For each open parenthesis, whether it lies in the `s(…)` of a state.
    let mut in_state = vec![about_one_state];
    // Whether the content of a cell may start here, so that `⊥` means `freed`.
    let mut at_cell = false;
    let mut head = None;
    for token in tokens {
        let inside = in_state.last().is_some_and(|it| *it);
        let symbol = Symbol::spelled(&token.text).filter(|_| token.rule == Rule::operator);
        let infix = symbol.map(|it| it.infix);
        let spellings = match token.rule {
            Rule::freed | Rule::bottom if at_cell => Some(("freed", "⊥")),
            Rule::falsity | Rule::bottom if !at_cell => Some(("false", "⊥")),
            _ if inside && infix == Some(Infix::Star) => Some(("**", "∗")),
            Rule::operator => symbol.map(|it| (it.ascii, it.unicode)),
            rule => spellings(rule),
        };
        at_cell = match token.rule {
            Rule::comma => true,
            Rule::open_paren => head.map_or(at_cell, |is_state: bool| !is_state),
            _ => infix == Some(Infix::PointsTo),
        };
        match token.rule {
            Rule::open_paren => in_state.push(inside || head == Some(true)),
            Rule::close_paren => in_state.truncate(in_state.len() - 1),
            _ => {}
        }
        head = (token.rule == Rule::variable).then(|| states.contains(token.text.as_ref()));
        let pick = |(ascii, unicode)| {
            if symbols == Symbols::Ascii {
                ascii
            } else {
                unicode
            }
        };
        if token.rule == Rule::scaffold {
            token.text = format!("{}{}", pick(("?", "δ_")), scaffold_name(&token.text)).into();
        } else if let Some(spellings) = spellings {
            token.text = pick(spellings).into();
        }
    }
}

/// A symbol that is no infix, in ASCII and as in the paper.
fn spellings(rule: Rule) -> Option<(&'static str, &'static str)> {
    Some(match rule {
        Rule::forall => ("forall", "∀"),
        Rule::exists => ("exists", "∃"),
        Rule::open_angle => ("<", "⟨"),
        Rule::close_angle => (">", "⟩"),
        Rule::join => ("join", "⊗"),
        Rule::not => ("!", "¬"),
        Rule::truth => ("true", "⊤"),
        Rule::entails => ("|=", "⊨"),
        Rule::becomes => (":=", "≔"),
        _ => return None,
    })
}
