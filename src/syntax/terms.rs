//! Terms, from pest's pairs.

use num_bigint::BigUint;

use super::Rule;
use super::build::{Builder, Built, Pair, Parts};
use super::explain::unknown_operator;
use super::infix::{Fold, Symbol};
use super::tree::{Application, Binder, Subscript, Term, TermKind, Word};
use crate::limits;
use crate::logic::Quantifier;
use crate::source::Span;

/// By how many levels a part of a term can deepen the tree.
fn links(part: Pair<'_>) -> usize {
    match part.as_rule() {
        Rule::quantifier => part.into_inner().len() / 2,
        Rule::operand => part.into_inner().len() - 1,
        _ => 1,
    }
}

fn number(written: &str, span: Span) -> Built<TermKind> {
    let (radix, digits) = match written.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (16, digits),
        Some(("0b" | "0B", digits)) => (2, digits),
        _ => (10, written),
    };
    let digits: Vec<u8> = digits.bytes().filter(|it| *it != b'_').collect();
    limits::LITERAL_SIZE.check(digits.len(), span)?;
    let value = BigUint::parse_bytes(&digits, radix).expect("these are digits");
    Ok(TermKind::Number(value, written.into()))
}

impl Fold for Builder {
    type Output = Built<Term>;

    fn operand(&self, operand: Pair<'_>) -> Built<Term> {
        let mut parts = Parts::of(operand);
        let mut term = self.primary(parts.any())?;
        for subscript in parts.all(Rule::subscript) {
            term = Term {
                span: term.span.to(self.span(&subscript)),
                kind: TermKind::Indexed(Box::new(term), Box::new(self.subscript(subscript)?)),
            };
        }
        Ok(term)
    }

    fn prefixed(&self, prefix: Pair<'_>, body: Built<Term>) -> Built<Term> {
        self.under(prefix, body?)
    }

    fn infix(
        &self,
        left: Built<Term>,
        (symbol, _): (Symbol, Pair<'_>),
        right: Built<Term>,
    ) -> Built<Term> {
        let (left, right) = (left?, right?);
        Ok(Term {
            span: left.span.to(right.span),
            kind: TermKind::Binary(symbol.infix, Box::new(left), Box::new(right)),
        })
    }
}

impl Builder {
    pub(super) fn next_term(self, parts: &mut Parts<'_>) -> Built<Term> {
        self.term(parts.required(Rule::term))
    }

    /// The term after `token`, if that is the very next part.
    pub(super) fn term_after(self, token: Rule, parts: &mut Parts<'_>) -> Built<Option<Term>> {
        let term = parts.optional(token).map(|_| self.term(parts.any()));
        term.transpose()
    }

    fn term(self, pair: Pair<'_>) -> Built<Term> {
        let inner = self.chain(pair.clone().into_inner().map(links).sum(), &pair)?;
        let mut operators = Parts::of(pair.clone()).all(Rule::operator);
        match operators.find(|it| Symbol::of(it).is_none()) {
            Some(unknown) => Err(unknown_operator(unknown.as_str(), self.span(&unknown))),
            None => inner.fold(pair),
        }
    }

    fn subscript(self, pair: Pair<'_>) -> Built<Subscript> {
        let (inner, parts) = (self.nested(&pair)?, &mut Parts::of(pair));
        let term = |parts: &mut Parts<'_>| parts.optional(Rule::term).map(|it| inner.term(it));
        parts.required(Rule::open_bracket);
        let first = term(parts).transpose()?;
        let middle = parts.any().as_rule();
        Ok(match (first, middle, term(parts).transpose()?) {
            (Some(index), Rule::close_bracket, _) => Subscript::Element(index),
            (Some(index), Rule::becomes, Some(value)) => Subscript::Update(index, value),
            (from, _, to) => Subscript::Slice(from, to),
        })
    }

    fn under(self, prefix: Pair<'_>, body: Term) -> Built<Term> {
        let span = self.span(&prefix).to(body.span);
        let body = Box::new(body);
        let kind = match prefix.as_rule() {
            Rule::not => TermKind::Not(body),
            Rule::alternative => {
                let (inner, parts) = (self.nested(&prefix)?, &mut Parts::of(prefix));
                let (cond, then) = (inner.next_term(parts)?, inner.next_term(parts)?);
                TermKind::Conditional(Box::new([cond, then, *body]))
            }
            Rule::indexed_join => {
                let index = Parts::of(prefix).required(Rule::variable);
                TermKind::IndexedJoin(self.word(&index)?, body)
            }
            _ => {
                let quantifier = match Parts::of(prefix.clone()).any().as_rule() {
                    Rule::forall => Quantifier::Forall,
                    _ => Quantifier::Exists,
                };
                let binders = prefix.into_inner().filter_map(|part| self.binder(part));
                TermKind::Quantified(quantifier, binders.collect::<Built<_>>()?, body)
            }
        };
        Ok(Term { span, kind })
    }

    fn binder(self, part: Pair<'_>) -> Option<Built<Binder>> {
        match part.as_rule() {
            Rule::variable => Some(self.word(&part).map(Binder::Value)),
            Rule::state_binder => {
                let state = Parts::of(part).required(Rule::variable);
                Some(self.word(&state).map(Binder::State))
            }
            _ => None,
        }
    }

    fn primary(self, pair: Pair<'_>) -> Built<Term> {
        let span = self.span(&pair);
        let kind = match pair.as_rule() {
            Rule::number => number(pair.as_str(), span)?,
            Rule::variable => TermKind::Name(self.word(&pair)?),
            Rule::scaffold => TermKind::Scaffold(self.word(&pair)?.name),
            Rule::truth => TermKind::Bool(true),
            Rule::falsity => TermKind::Bool(false),
            Rule::bottom => TermKind::Bottom,
            Rule::emp => TermKind::Emp,
            Rule::freed => TermKind::Freed,
            Rule::wildcard => TermKind::Wildcard,
            Rule::application => {
                let mut parts = Parts::of(pair);
                let head = self.word(&parts.any())?;
                TermKind::Apply(Box::new(self.application(head, parts.any())?))
            }
            _ => self.bracketed(pair)?,
        };
        Ok(Term { span, kind })
    }

    fn bracketed(self, pair: Pair<'_>) -> Built<TermKind> {
        let is_sequence = pair.as_rule() == Rule::sequence;
        let has_comma = Parts::of(pair.clone()).seek(Rule::comma).is_some();
        let terms = self.elements(pair)?;
        if is_sequence && (has_comma || terms.is_empty()) {
            return Ok(TermKind::Sequence(terms));
        }
        let mut terms = terms.into_iter().map(Box::new);
        let first = terms.next().expect("the grammar has a term here");
        Ok(match terms.next() {
            Some(second) => TermKind::Pair(first, second),
            None if is_sequence => TermKind::Bracketed(first),
            None => TermKind::Parenthesized(first),
        })
    }

    fn elements(self, list: Pair<'_>) -> Built<Vec<Term>> {
        let terms: Vec<_> = Parts::of(list.clone()).all(Rule::term).collect();
        let inner = self.nested(&list)?.chain(terms.len(), &list)?;
        terms.into_iter().map(|term| inner.term(term)).collect()
    }

    pub(super) fn application(self, head: Word, arguments: Pair<'_>) -> Built<Application> {
        let label = Parts::of(arguments.clone()).seek(Rule::label);
        Ok(Application {
            span: head.span.to(self.span(&arguments)),
            head,
            label: label.map(|label| self.word(&label)).transpose()?,
            arguments: self.elements(arguments)?,
        })
    }
}
