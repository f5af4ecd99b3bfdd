//! Candidate models: a value for each number of the e-graph, under a full assignment.

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::arithmetic::Solution;
use super::egraph::EGraph;
use super::literal::Id;
use crate::kernel::term::Sort;

/// Where the values of the classes that arithmetic leaves free start.
const FREE_VALUES: u64 = 1 << 40;

/// It satisfies the clauses and linear arithmetic, and may violate the other theories.
pub struct Candidate<'a> {
    pub solution: &'a Solution,
    /// 0 for what is no number.
    pub values: Vec<BigUint>,
}

impl<'a> Candidate<'a> {
    /// Extends `solution` by a value of its own for each class that it leaves free.
    pub fn new(graph: &EGraph, solution: &'a Solution) -> Self {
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
        Self { solution, values }
    }
}
