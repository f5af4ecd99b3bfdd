//! Polynomials in normal form: sums of multiples of monomials, with a proof from the ring laws.
//!
//! A monomial is a product of factors in the order of their creation, nested to the right. Linear
//! arithmetic takes it for an unknown, and collects equal ones.

use rustc_hash::FxHashMap;

use crate::kernel::refutation::linear::{Shape, shape};
use crate::kernel::refutation::{Law, literal};
use crate::kernel::term::{Node, Term, Terms};
use crate::logic::BinaryOp;
use crate::prove::ground::context::Context;
use crate::prove::ground::steps::StepId;

/// Multiplying out doubles a term with each sum among its factors, so it stops after this many laws.
const MOST_LAWS: usize = 2000;

/// The factors of a monomial.
pub fn factors(terms: &Terms, mut monomial: Term) -> Vec<Term> {
    let mut factors = Vec::new();
    while let Node::Binary(BinaryOp::Mul, first, rest) = *terms.node(monomial) {
        factors.push(first);
        monomial = rest;
    }
    factors.push(monomial);
    factors
}

/// The monomial of factors that are in order.
pub fn monomial(cx: &mut Context<'_>, factors: &[Term]) -> Term {
    let product = factors
        .iter()
        .rev()
        .copied()
        .reduce(|rest, it| cx.binary(BinaryOp::Mul, it, rest));
    product.unwrap_or_else(|| cx.terms.number(1_u8))
}

/// The monomials of a normal form.
pub fn monomials(terms: &Terms, polynomial: Term) -> Vec<Term> {
    let (mut open, mut found) = (vec![polynomial], Vec::new());
    while let Some(term) = open.pop() {
        match shape(terms, term) {
            Shape::Constant(_) => {}
            Shape::Sum(a, b) => open.extend([a, b]),
            Shape::Multiple(_, inner, _) => open.push(inner),
            Shape::Unknown => found.push(term),
        }
    }
    found
}

/// A normal form, and the proof that some term equals it.
#[derive(Clone, Copy)]
pub struct Normal {
    pub term: Term,
    pub step: StepId,
}

/// The normal form of `term`, unless it is too large.
pub fn normalize(cx: &mut Context<'_>, term: Term) -> Option<Normal> {
    Ring {
        cx,
        fuel: MOST_LAWS,
        products: FxHashMap::default(),
    }
    .normal(term)
}

struct Ring<'a, 'c> {
    cx: &'a mut Context<'c>,
    fuel: usize,
    products: FxHashMap<[Term; 2], Normal>,
}

impl Ring<'_, '_> {
    fn concluded(&self, step: StepId) -> Normal {
        let sides = self
            .cx
            .terms
            .node(self.cx.steps.conclusion(step))
            .children();
        Normal {
            term: sides.last().expect("it is an equation"),
            step,
        }
    }

    fn law(&mut self, law: Law, from: &[Normal], rest: &[Term]) -> Normal {
        let from: Vec<StepId> = from.iter().map(|it| it.step).collect();
        let step = self.cx.law(law, &from, rest);
        self.concluded(step)
    }

    fn same(&mut self, term: Term) -> Normal {
        Normal {
            term,
            step: self.cx.congruence(&[], term, term),
        }
    }

    fn normal(&mut self, term: Term) -> Option<Normal> {
        self.fuel = self.fuel.checked_sub(1)?;
        let Node::Binary(op @ (BinaryOp::Add | BinaryOp::Mul), a, b) = *self.cx.terms.node(term)
        else {
            return Some(self.same(term));
        };
        let [left, right] = [self.normal(a)?, self.normal(b)?];
        let changed = [(a, left), (b, right)]
            .into_iter()
            .filter(|(old, new)| *old != new.term);
        let from: Vec<StepId> = changed.map(|it| it.1.step).collect();
        let rebuilt = self.cx.binary(op, left.term, right.term);
        let inside = Normal {
            term: rebuilt,
            step: self.cx.congruence(&from, term, rebuilt),
        };
        if op == BinaryOp::Add {
            return Some(inside);
        }
        let product = self.times(left.term, right.term)?;
        Some(match product {
            _ if product.term == rebuilt => inside,
            _ if from.is_empty() => product,
            _ => self.law(Law::Transitivity, &[inside, product], &[]),
        })
    }

    /// The product of two normal forms.
    fn times(&mut self, left: Term, right: Term) -> Option<Normal> {
        self.fuel = self.fuel.checked_sub(1)?;
        if let Some(&known) = self.products.get(&[left, right]) {
            return Some(known);
        }
        let product = match *self.cx.terms.node(left) {
            Node::Number(_) => {
                let multiple = self.cx.binary(BinaryOp::Mul, left, right);
                self.same(multiple)
            }
            Node::Binary(BinaryOp::Add, a, b) => {
                let parts = [self.times(a, right)?, self.times(b, right)?];
                self.law(Law::SumTimes, &parts, &[])
            }
            Node::Binary(BinaryOp::Mul, a, b) => {
                let inner = self.times(b, right)?;
                let outer = self.times(a, inner.term)?;
                self.law(Law::ProductTimes, &[inner, outer], &[])
            }
            _ => self.insert(left, right)?,
        };
        self.products.insert([left, right], product);
        Some(product)
    }

    /// The product of one factor and a normal form.
    fn insert(&mut self, factor: Term, polynomial: Term) -> Option<Normal> {
        let goes_first = |terms: &Terms, it: Term| it < factor || literal(terms, it).is_some();
        Some(match *self.cx.terms.node(polynomial) {
            Node::Binary(BinaryOp::Add, a, b) => {
                let parts = [self.times(factor, a)?, self.times(factor, b)?];
                self.law(Law::TimesSum, &parts, &[])
            }
            Node::Binary(BinaryOp::Mul, first, rest) if goes_first(self.cx.terms, first) => {
                let inner = self.times(factor, rest)?;
                self.law(Law::TimesProduct, &[inner], &[first])
            }
            Node::Binary(BinaryOp::Mul, ..) => self.in_order(factor, polynomial),
            _ if goes_first(self.cx.terms, polynomial) => {
                self.law(Law::ProductCommutes, &[], &[factor, polynomial])
            }
            _ => self.in_order(factor, polynomial),
        })
    }

    fn in_order(&mut self, factor: Term, rest: Term) -> Normal {
        let monomial = self.cx.binary(BinaryOp::Mul, factor, rest);
        self.same(monomial)
    }
}
