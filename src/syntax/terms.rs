//! Terms, from pest's pairs: the binding strength of the operators.

use std::sync::LazyLock;

use num_bigint::BigUint;
use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::Rule;
use super::build::{Builder, Built, Pair, Parts};
use super::tree::{Application, Binder, Operator, Term, TermKind, Word};
use crate::limits;
use crate::logic::{BinaryOp, Quantifier, Relation};

/// The operators, loosest first.
pub(super) static OPERATORS: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let left = |rule| Op::infix(rule, Assoc::Left);
    let equalities = left(Rule::equal) | left(Rule::not_equal);
    let orders =
        left(Rule::less) | left(Rule::at_most) | left(Rule::greater) | left(Rule::at_least);
    PrattParser::new()
        .op(Op::prefix(Rule::quantifier) | Op::prefix(Rule::indexed_join))
        .op(left(Rule::join))
        .op(Op::infix(Rule::implies, Assoc::Right))
        .op(left(Rule::or))
        .op(left(Rule::star))
        .op(left(Rule::and))
        .op(Op::prefix(Rule::not))
        .op(equalities | orders | left(Rule::points_to))
        .op(left(Rule::append))
        .op(left(Rule::xor))
        .op(left(Rule::plus) | left(Rule::minus))
        .op(left(Rule::times) | left(Rule::divide) | left(Rule::remainder))
});

pub(super) fn operator(rule: Rule) -> Option<Operator> {
    Some(match rule {
        Rule::join => Operator::Join,
        Rule::implies => Operator::Implies,
        Rule::or => Operator::Or,
        Rule::star => Operator::Star,
        Rule::and => Operator::And,
        Rule::points_to => Operator::PointsTo,
        Rule::equal => Operator::Compare(Relation::Eq),
        Rule::not_equal => Operator::Compare(Relation::Ne),
        Rule::less => Operator::Compare(Relation::Lt),
        Rule::at_most => Operator::Compare(Relation::Le),
        Rule::greater => Operator::Compare(Relation::Gt),
        Rule::at_least => Operator::Compare(Relation::Ge),
        Rule::append => Operator::Value(BinaryOp::Append),
        Rule::xor => Operator::Value(BinaryOp::Xor),
        Rule::plus => Operator::Value(BinaryOp::Add),
        Rule::minus => Operator::Value(BinaryOp::Sub),
        Rule::times => Operator::Value(BinaryOp::Mul),
        Rule::divide => Operator::Value(BinaryOp::Div),
        Rule::remainder => Operator::Value(BinaryOp::Mod),
        _ => return None,
    })
}

/// By how many levels a part of a term can deepen the tree.
fn links(part: Pair<'_>) -> usize {
    match part.as_rule() {
        Rule::quantifier => part.into_inner().len() / 2,
        Rule::not | Rule::indexed_join => 1,
        rule => operator(rule).is_some().into(),
    }
}

impl Builder {
    pub(super) fn next_term(self, parts: &mut Parts<'_>) -> Built<Term> {
        self.term(parts.required(Rule::term))
    }

    fn term(self, pair: Pair<'_>) -> Built<Term> {
        let inner = self.chain(pair.clone().into_inner().map(links).sum(), &pair)?;
        OPERATORS
            .map_primary(|primary| inner.primary(primary))
            .map_prefix(|prefix, body| inner.prefixed(prefix, body?))
            .map_infix(|left, infix, right| {
                let (left, right): (Term, Term) = (left?, right?);
                let operator = operator(infix.as_rule()).expect("each infix is an operator");
                Ok(Term {
                    span: left.span.to(right.span),
                    kind: TermKind::Binary(operator, Box::new(left), Box::new(right)),
                })
            })
            .parse(pair.into_inner())
    }

    fn prefixed(self, prefix: Pair<'_>, body: Term) -> Built<Term> {
        let span = self.span(&prefix).to(body.span);
        let body = Box::new(body);
        let kind = match prefix.as_rule() {
            Rule::not => TermKind::Not(body),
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
            Rule::number => {
                let digits = pair.as_str().as_bytes();
                limits::LITERAL_SIZE.check(digits.len(), span)?;
                TermKind::Number(BigUint::parse_bytes(digits, 10).expect("these are digits"))
            }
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
                match parts.optional(Rule::arguments) {
                    Some(list) => TermKind::Apply(Box::new(self.application(head, list)?)),
                    None => TermKind::Name(head),
                }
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
