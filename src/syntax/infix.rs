//! The symbols between two terms, and how a row of them groups.

use std::iter::Peekable;

use pest::iterators::Pairs;

use super::Rule;
use super::build::Pair;
use crate::logic::{BinaryOp, Level, Notation, Operator, Relation};

/// What may stand between two terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Join,
    Implies,
    Or,
    OrElse,
    Star,
    And,
    AndThen,
    PointsTo,
    Array,
    Compare(Relation),
    Value(BinaryOp),
}

/// How an [`Infix`] is written.
#[derive(Clone, Copy, Debug)]
pub struct Symbol {
    pub infix: Infix,
    pub ascii: &'static str,
    pub unicode: &'static str,
    pub level: Level,
}

const fn comparison(relation: Relation) -> (Infix, &'static str, &'static str, Level) {
    let (ascii, unicode) = relation.spellings();
    (Infix::Compare(relation), ascii, unicode, Level::Comparison)
}

#[rustfmt::skip]
const LOGICAL: &[(Infix, &str, &str, Level)] = &[
    (Infix::Join, "join", "⊗", Level::Join),
    (Infix::Implies, "==>", "⇒", Level::Implies),
    (Infix::Or, "||", "∨", Level::Or),
    (Infix::OrElse, "or else", "or else", Level::Or),
    (Infix::Star, "**", "⋆", Level::Star),
    (Infix::And, "&&", "∧", Level::And),
    (Infix::AndThen, "and then", "and then", Level::And),
    (Infix::PointsTo, "|->", "↦", Level::Comparison),
    (Infix::Array, "|->*", "↦∗", Level::Comparison),
    comparison(Relation::Eq),
    comparison(Relation::Ne),
    comparison(Relation::Lt),
    comparison(Relation::Le),
    comparison(Relation::Gt),
    comparison(Relation::Ge),
];

/// Spellings that are read like the ones that they resemble.
const LOOKALIKES: &[(&str, &str)] = &[
    ("⟹", "⇒"),
    ("∗", "⋆"),
    ("↦*", "↦∗"),
    ("=\u{338}", "≠"),
    ("−", "-"),
    ("⋅", "·"),
];

impl Symbol {
    /// The connectives and relations, and the infix rows of the table of operators.
    pub fn all() -> impl Iterator<Item = Self> {
        let values = Operator::ALL.iter().filter_map(|operator| {
            match (*operator, operator.row().notation) {
                (Operator::Binary(op), Notation::Infix(ascii, unicode, precedence)) => {
                    Some((Infix::Value(op), ascii, unicode, Level::Value(precedence)))
                }
                _ => None,
            }
        });
        let rows = LOGICAL.iter().copied().chain(values);
        rows.map(|(infix, ascii, unicode, level)| Self {
            infix,
            ascii,
            unicode,
            level,
        })
    }

    pub(super) fn spelled(text: &str) -> Option<Self> {
        let alike = LOOKALIKES.iter().find(|(other, _)| *other == text);
        let text = alike.map_or(text, |(_, usual)| usual);
        Self::all().find(|it| it.ascii == text || it.unicode == text)
    }

    /// The symbol that a part of a term is, if it is a known one.
    pub(super) fn of(part: &Pair<'_>) -> Option<Self> {
        match part.as_rule() {
            Rule::and_then => Some(Infix::AndThen.symbol()),
            Rule::or_else => Some(Infix::OrElse.symbol()),
            Rule::operator => Self::spelled(part.as_str()),
            _ => None,
        }
    }
}

impl Infix {
    pub fn symbol(self) -> Symbol {
        let found = Symbol::all().find(|it| it.infix == self);
        found.expect("only an operator with a symbol is read as an infix")
    }
}

/// Makes something of a term, from its operands up.
pub(super) trait Fold {
    type Output;

    fn operand(&self, operand: Pair<'_>) -> Self::Output;
    fn prefixed(&self, prefix: Pair<'_>, body: Self::Output) -> Self::Output;
    fn infix(
        &self,
        left: Self::Output,
        operator: (Symbol, Pair<'_>),
        right: Self::Output,
    ) -> Self::Output;

    /// Groups the parts of `term`, whose symbols are all known, by precedence climbing.
    fn fold(&self, term: Pair<'_>) -> Self::Output {
        self.climb(&mut term.into_inner().peekable(), Level::Binder)
    }

    /// Takes the parts up to the first symbol that binds no tighter than `floor`.
    fn climb(&self, parts: &mut Peekable<Pairs<'_, Rule>>, floor: Level) -> Self::Output {
        let first = parts.next().expect("the grammar has an operand here");
        let mut left = match first.as_rule() {
            Rule::operand => self.operand(first),
            Rule::not => self.prefixed(first, self.climb(parts, Level::Not)),
            Rule::alternative => self.prefixed(first, self.climb(parts, Level::Conditional)),
            _ => self.prefixed(first, self.climb(parts, Level::Binder)),
        };
        while let Some(symbol) = parts.peek().and_then(Symbol::of)
            && (symbol.level > floor || symbol.level == floor && floor.groups_right())
            && let Some(part) = parts.next()
        {
            left = self.infix(left, (symbol, part), self.climb(parts, symbol.level));
        }
        left
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::parse;
    use crate::syntax::tree::{ItemKind, TermKind};

    #[test]
    fn each_spelling_is_read_as_its_own_symbol() {
        for symbol in Symbol::all() {
            for spelling in [symbol.ascii, symbol.unicode] {
                let file = parse(&format!("def d = (a){spelling}(b);"));
                let found = file.items.first().map(|item| &item.kind);
                let Some(ItemKind::Definition(_, term)) = found else {
                    panic!("{spelling}: {:?}", file.errors)
                };
                assert!(matches!(term.kind, TermKind::Binary(it, ..) if it == symbol.infix));
            }
        }
    }
}
