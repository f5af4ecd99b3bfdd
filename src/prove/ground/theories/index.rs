//! Positions in a sequence or a number, moved by the lengths and shifts on the way to them.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::kernel::refutation::linear::{Shape, shape};
use crate::kernel::refutation::{Law, Rule, literal};
use crate::kernel::term::{Node, Term, Terms};
use crate::logic::BinaryOp;
use crate::prove::ground::context::Context;
use crate::prove::ground::steps::StepId;

/// Multiples of terms and a constant, over the integers.
#[derive(Clone, Debug, Default)]
struct Sum {
    monomials: BTreeMap<Term, BigInt>,
    constant: BigInt,
}

impl Sum {
    fn add(&mut self, terms: &Terms, term: Term, sign: i8) {
        let mut open = BTreeMap::from([(term, BigInt::from(sign))]);
        while let Some((term, weight)) = open.pop_last() {
            match shape(terms, term) {
                Shape::Constant(value) => self.constant += weight * BigInt::from(value.clone()),
                Shape::Sum(a, b) => [a, b]
                    .iter()
                    .for_each(|&it| *open.entry(it).or_default() += &weight),
                _ => *self.monomials.entry(term).or_default() += weight,
            }
        }
    }
}

/// A position with at most one subtraction, so that moves that cancel lead back to the same term.
#[derive(Clone, Debug)]
pub struct Index {
    pub term: Term,
    sum: Sum,
    /// If `term` is `a - b`: that `b + term = a`, with a gap for `b <= a`.
    exact: Option<StepId>,
}

impl Index {
    pub fn new(terms: &Terms, term: Term) -> Self {
        let mut sum = Sum::default();
        sum.add(terms, term, 1);
        Self {
            term,
            sum,
            exact: None,
        }
    }

    /// The index that lies `offset` further on, and a proof that `offset` plus this one is that.
    pub fn plus(&self, cx: &mut Context<'_>, offset: Term) -> (Self, StepId) {
        let moved = self.moved(cx, offset, 1);
        let step = distance(cx, offset, self, &moved);
        (moved, step)
    }

    /// The index that lies `offset` before, and a proof that `offset` plus that one is this.
    pub fn minus(&self, cx: &mut Context<'_>, offset: Term) -> (Self, StepId) {
        let moved = self.moved(cx, offset, -1);
        let step = distance(cx, offset, &moved, self);
        (moved, step)
    }

    fn moved(&self, cx: &mut Context<'_>, offset: Term, sign: i8) -> Self {
        let mut sum = self.sum.clone();
        sum.add(cx.terms, offset, sign);
        let [small, large] = cx.sides(
            sum.monomials.iter().map(|(&term, it)| (term, it)),
            &sum.constant,
        );
        if literal(cx.terms, small).is_some_and(Zero::is_zero) {
            return Self {
                term: large,
                sum,
                exact: None,
            };
        }
        let fits = cx.at_most(small, large);
        let exact = Some(cx.law(Law::SubtractionUndone, &[fits], &[]));
        Self {
            term: cx.binary(BinaryOp::Sub, large, small),
            sum,
            exact,
        }
    }
}

/// Proves `offset + near = far`, where their sums say so.
fn distance(cx: &mut Context<'_>, offset: Term, near: &Index, far: &Index) -> StepId {
    let sum = cx.binary(BinaryOp::Add, offset, near.term);
    if sum == far.term {
        return cx.congruence(&[], sum, sum);
    }
    let halves = [(sum, far.term, 1), (far.term, sum, -1)].map(|(small, large, sign)| {
        let known = [(near.exact, sign), (far.exact, -sign)];
        let rows = known
            .iter()
            .filter_map(|&(step, sign)| Some((step?, BigInt::from(sign))));
        let (from, mut weights): (Vec<StepId>, Vec<BigInt>) = rows.unzip();
        weights.push(BigInt::one());
        let conclusion = cx.terms.make(Node::Le(small, large));
        cx.steps.rule(Rule::Linear(weights), &from, conclusion)
    });
    cx.law(Law::Antisymmetry, &halves, &[])
}
