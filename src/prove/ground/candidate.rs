//! Candidate models: a value for each number of the e-graph, under a full assignment.

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::arithmetic::{Arithmetic, Relation, Solution};
use super::context::Context;
use super::egraph::EGraph;
use super::literal::Id;
use super::steps::StepId;
use crate::kernel::refutation::linear::{Shape, shape};
use crate::kernel::term::{Sort, Term};
use crate::prove::{Budget, Exhausted};

/// Where the values of the classes that arithmetic leaves free start.
const FREE_VALUES: u64 = 1 << 40;

/// It satisfies the clauses and linear arithmetic, and may violate the other theories.
pub struct Candidate<'a> {
    pub arithmetic: &'a Arithmetic,
    pub solution: &'a Solution,
    /// 0 for what is no number.
    pub values: Vec<BigUint>,
}

impl<'a> Candidate<'a> {
    /// Extends `solution` by a value of its own for each class that it leaves free.
    pub fn new(graph: &EGraph, arithmetic: &'a Arithmetic, solution: &'a Solution) -> Self {
        let taken: FxHashSet<&BigUint> = solution.values().collect();
        let stride = graph.vertices.len();
        let value = |id: Id| match solution.value(id) {
            Some(value) => value.clone(),
            None if graph.vertices[id].sort != Sort::NAT => BigUint::ZERO,
            None => {
                let mut value = BigUint::from(FREE_VALUES + graph.root(id) as u64);
                while taken.contains(&value) {
                    value += stride;
                }
                value
            }
        };
        let values = (0..stride).map(value).collect();
        Self {
            arithmetic,
            solution,
            values,
        }
    }

    /// The value of a sum of multiples of terms, if those are all in the e-graph.
    pub fn linear_value(&self, cx: &Context<'_>, term: Term) -> Option<BigUint> {
        Some(match shape(cx.terms, term) {
            Shape::Constant(value) => value.clone(),
            Shape::Sum(a, b) => self.linear_value(cx, a)? + self.linear_value(cx, b)?,
            Shape::Multiple(factor, inner, _) => factor * self.linear_value(cx, inner)?,
            Shape::Unknown => self.values[cx.graph.id(term)?].clone(),
        })
    }

    /// Proves one of the solution's relations from the assignment.
    pub fn prove(
        &self,
        cx: &mut Context<'_>,
        relation: &Relation,
        budget: &mut Budget,
    ) -> Result<StepId, Exhausted> {
        self.arithmetic.prove(cx, relation, budget)
    }
}
