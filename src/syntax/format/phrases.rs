//! What stands on one line if it fits, and where it breaks if it does not.

use pretty::RcDoc;

use super::INDENT;
use super::tokens::{Token, Tokens};
use crate::logic::Level;
use crate::syntax::Rule;
use crate::syntax::build::Pair;
use crate::syntax::infix::{Fold, Infix, Symbol};

type Doc<'a> = RcDoc<'a>;

/// Some tokens in a row, with the comments between them.
pub(super) struct Phrase<'a> {
    doc: Doc<'a>,
    first: &'a Token<'a>,
}

impl<'a> Phrase<'a> {
    /// The lines of the phrase, if the first of them starts at `column`.
    pub fn render(self, column: usize, width: usize) -> String {
        let placed = Doc::text(" ".repeat(column)).append(aligned(self.doc));
        placed.pretty(width).to_string().split_off(column)
    }

    fn map(self, change: impl FnOnce(Doc<'a>) -> Doc<'a>) -> Self {
        let doc = change(self.doc);
        Self { doc, ..self }
    }

    fn append(self, doc: Doc<'a>) -> Self {
        self.map(|own| own.append(doc))
    }

    /// The phrase after `space`; or after its comments, which keep their line ends.
    fn after(self, space: Doc<'a>) -> Doc<'a> {
        let gap = &self.first.gap;
        if gap.comments.is_empty() {
            return space.append(self.doc);
        }
        let kept = |breaks: usize| {
            if breaks > 0 {
                Doc::hardline()
            } else {
                Doc::space()
            }
        };
        let comments = gap
            .comments
            .iter()
            .map(|it| kept(it.breaks_before).append(Doc::text(it.text)));
        joined(comments)
            .append(kept(gap.breaks_after))
            .append(self.doc)
    }

    /// The phrase after a space, or on the next line if it does not fit on this one.
    fn after_space_or_break(self) -> Doc<'a> {
        self.after(Doc::line()).group()
    }
}

/// The documents in a row, as a balanced tree: a list of them would be too deep to drop.
fn joined<'a>(docs: impl Iterator<Item = Doc<'a>>) -> Doc<'a> {
    let mut level: Vec<_> = docs.collect();
    while level.len() > 1 {
        level = level
            .chunks(2)
            .map(|two| Doc::concat(two.iter().cloned()))
            .collect();
    }
    level.pop().unwrap_or_else(Doc::nil)
}

/// `doc`, with its later lines starting where its first does.
fn aligned(doc: Doc<'_>) -> Doc<'_> {
    pretty::DocBuilder(&pretty::RcAllocator, doc.into())
        .align()
        .into_doc()
}

/// A term whose layout is still open, because its parent may extend it.
pub(super) enum Shape<'a> {
    Closed(Phrase<'a>),
    /// The first operand, then each other with the operator before it.
    Chain(Symbol, Phrase<'a>, Vec<Phrase<'a>>),
    /// One or more quantifiers, and their body.
    Quantified(Phrase<'a>, Phrase<'a>),
    /// A conditional value, with a line for each `else` unless it all fits on one.
    Conditional(Phrase<'a>),
}

impl<'a> Shape<'a> {
    fn close(self) -> Phrase<'a> {
        match self {
            Self::Closed(phrase) => phrase,
            Self::Conditional(cases) => cases.map(|doc| aligned(doc.group())),
            Self::Quantified(binders, body) => binders
                .append(body.after(Doc::line()).nest(INDENT as isize))
                .map(Doc::group),
            Self::Chain(operator, first, others) => {
                // The loose operators get a line for each operand; the others fill their lines.
                let is_loose = operator.level < Level::And;
                let indent = if operator.level <= Level::And {
                    0
                } else {
                    INDENT as isize
                };
                let links = others.into_iter().map(|link| match is_loose {
                    true => link.after(Doc::line()),
                    false => link.after_space_or_break(),
                });
                first.append(joined(links).nest(indent)).map(Doc::group)
            }
        }
    }

    fn infix(self, symbol: Symbol, operator: Phrase<'a>, right: Self) -> Self {
        let (right, more) = match right {
            Self::Chain(inner, next, more)
                if [inner.infix, symbol.infix] == [Infix::Implies; 2] =>
            {
                (next, more)
            }
            right => (right.close(), Vec::new()),
        };
        let link = operator.append(right.map(aligned).after(Doc::space()));
        let (first, mut others) = match self {
            Self::Chain(same, first, others) if same.infix == symbol.infix => (first, others),
            Self::Chain(..) => (
                self.close().map(|doc| doc.nest(INDENT as isize)),
                Vec::new(),
            ),
            left => (left.close(), Vec::new()),
        };
        others.push(link);
        others.extend(more);
        Self::Chain(symbol, first, others)
    }

    fn prefixed(self, prefix: Phrase<'a>) -> Self {
        match self {
            _ if prefix.first.rule == Rule::not => {
                Self::Closed(prefix.append(self.close().map(aligned).after(Doc::nil())))
            }
            Self::Quantified(binders, body) => {
                Self::Quantified(prefix.append(binders.after_space_or_break()), body)
            }
            body => Self::Quantified(prefix, body.close()),
        }
    }
}

impl<'a> Tokens<'a> {
    /// The parts, of which there is at least one, in a row.
    pub fn phrase<'p>(&'a self, mut parts: impl Iterator<Item = Pair<'p>>) -> Phrase<'a> {
        let mut previous = parts.next().expect("a phrase has a part");
        let first = self.part(previous.clone());
        let is_bracket = matches!(previous.as_rule(), Rule::open_paren | Rule::open_bracket);
        let indent = if is_bracket { 1 } else { INDENT as isize };
        let others = parts.map(|part| {
            let doc = self.spaced(
                &previous,
                part.clone(),
                first.first.rule == Rule::lemma_word,
            );
            previous = part;
            doc
        });
        let others = joined(others).nest(indent);
        first.append(others).map(|doc| aligned(doc.group()))
    }

    /// `part`, with the space between it and the one before.
    fn spaced(&'a self, previous: &Pair<'_>, part: Pair<'_>, in_lemma: bool) -> Doc<'a> {
        use Rule::*;
        let is_symbol = !self.at(previous).text.is_ascii();
        let rules = (previous.as_rule(), part.as_rule());
        let part = self.part(part);
        match rules {
            (returns_word, _) => part.after(Doc::space()),
            (ensures_word, _) => part.after(Doc::text("  ")),
            (open_paren | open_bracket | open_angle | range, _)
            | (_, range)
            | (_, comma | semicolon | spare_semicolon | dot | colon | parameters | arguments)
            | (_, close_paren | close_bracket | close_angle) => part.after(Doc::nil()),
            (forall | exists | join, _) if is_symbol => part.after(Doc::nil()),
            (colon, _) | (_, entails) if in_lemma => part.after(Doc::line()),
            (comma | defined_as, _) => part.after_space_or_break(),
            _ => part.after(Doc::space()),
        }
    }

    fn part(&'a self, pair: Pair<'_>) -> Phrase<'a> {
        let children = pair.clone().into_inner();
        if children.is_empty() {
            let first = self.at(&pair);
            let doc = Doc::text(first.text.as_ref());
            return Phrase { doc, first };
        }
        match pair.as_rule() {
            Rule::term | Rule::measure => (&self).fold(pair).close().map(aligned),
            Rule::operand => {
                let mut parts = children.map(|part| self.part(part));
                let primary = parts.next().expect("an operand starts with a primary");
                primary.append(joined(parts.map(|subscript| subscript.doc)))
            }
            _ => self.phrase(children),
        }
    }

    /// `if c then a else`, and what follows it.
    fn conditional(&'a self, prefix: Pair<'_>, otherwise: Shape<'a>) -> Shape<'a> {
        let mut parts = prefix.into_inner().map(|part| self.part(part));
        let mut next = || parts.next().expect("a conditional has five parts");
        let spaced = |word: Phrase<'a>, term: Phrase<'a>| word.append(term.after(Doc::space()));
        let (test, then) = (spaced(next(), next()), spaced(next(), next()));
        let otherwise = match otherwise {
            Shape::Conditional(cases) => cases,
            last => last.close().map(aligned),
        };
        let case = test.append(then.after_space_or_break());
        Shape::Conditional(case.append(spaced(next(), otherwise).after(Doc::line())))
    }
}

impl<'a> Fold for &'a Tokens<'a> {
    type Output = Shape<'a>;

    fn operand(&self, operand: Pair<'_>) -> Shape<'a> {
        Shape::Closed(self.part(operand))
    }

    fn prefixed(&self, prefix: Pair<'_>, body: Shape<'a>) -> Shape<'a> {
        match prefix.as_rule() {
            Rule::alternative => self.conditional(prefix, body),
            _ => body.prefixed(self.part(prefix)),
        }
    }

    fn infix(
        &self,
        left: Shape<'a>,
        (symbol, operator): (Symbol, Pair<'_>),
        right: Shape<'a>,
    ) -> Shape<'a> {
        left.infix(symbol, self.part(operator), right)
    }
}
