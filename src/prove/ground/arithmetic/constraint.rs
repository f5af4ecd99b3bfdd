//! The merges and comparisons of an assignment, read as linear constraints.

use std::borrow::Cow;

use num_bigint::BigInt;
use num_traits::One;
use rustc_hash::FxHashMap;

use super::form::Form;
use crate::kernel::refutation::linear::{Shape, shape};
use crate::kernel::term::{Node, Term};
use crate::prove::ground::context::Context;
use crate::prove::ground::egraph::{Cause, EGraph, Edge};
use crate::prove::ground::literal::{Id, Literal};
use crate::prove::ground::vertex::Head;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    Equal(Edge),
    Compared(Literal),
}

impl Constraint {
    /// The condition by which it selects a branch, unless that is settled for good.
    pub fn condition(self, cx: &Context<'_>) -> Option<Literal> {
        let Self::Equal(Edge {
            cause: Cause::Selected(condition),
            ..
        }) = self
        else {
            return None;
        };
        (cx.clauses.assignments[condition.id()].level > 0).then_some(condition)
    }
}

/// What arithmetic knows under an assignment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// The members of the classes that hold one of the arithmetic's numbers.
    pub numbers: Vec<Id>,
    /// The merges of those classes, each after its position among all.
    pub merges: Vec<(usize, Edge)>,
    /// In the order of their levels.
    pub comparisons: Vec<Literal>,
}

/// The forms of numerals, sums and multiples. Any other number is an unknown.
#[derive(Clone, Debug, Default)]
pub struct Forms(FxHashMap<Id, Form>);

impl Forms {
    /// Notes the form of a new term, if it has one.
    pub fn insert(&mut self, cx: &Context<'_>, id: Id) {
        let vertex = &cx.graph.vertices[id];
        let [a, b, _] = vertex.parts;
        let form = match shape(cx.terms, vertex.term) {
            Shape::Constant(value) => Form::constant(value.clone().into()),
            Shape::Sum(..) => {
                let mut sum = self.of(a).into_owned();
                sum.add(&BigInt::one(), &self.of(b));
                sum
            }
            Shape::Multiple(factor, _, on_left) => {
                let inner = self.of(if on_left { b } else { a });
                inner.times(&factor.clone().into())
            }
            Shape::Unknown => return,
        };
        self.0.insert(id, form);
    }

    pub fn of(&self, id: Id) -> Cow<'_, Form> {
        let known = self.0.get(&id);
        known.map_or_else(|| Cow::Owned(Form::unknown(id)), Cow::Borrowed)
    }

    fn difference(&self, large: Id, small: Id) -> Form {
        self.of(large).into_owned().minus(&self.of(small))
    }

    /// The form that a constraint says is 0, or at least 0.
    pub fn of_constraint(&self, graph: &EGraph, constraint: Constraint) -> Form {
        match constraint {
            Constraint::Equal(edge) => self.difference(edge.to, edge.from),
            Constraint::Compared(literal) => {
                let vertex = &graph.vertices[literal.id()];
                let [a, b, _] = vertex.parts;
                let (large, small) = if literal.holds() { (b, a) } else { (a, b) };
                let mut form = self.difference(large, small);
                form.constant -= u8::from((vertex.head == Head::Lt) == literal.holds());
                form
            }
        }
    }
}

/// The formula that `form`, over terms of the e-graph, is at least 0.
pub fn inequality(cx: &mut Context<'_>, form: &Form) -> Term {
    let [small, large] = form.sides(cx);
    cx.terms.make(Node::Le(small, large))
}
