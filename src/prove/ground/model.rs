//! The model that the solver answers with.

use num_bigint::BigUint;

use super::candidate::Candidate;
use super::context::Context;
use super::literal::Id;
use super::vertex::Vertex;
use crate::kernel::term::{Sort, Term};

#[derive(Clone, Debug)]
enum Value {
    Truth(bool),
    Number(BigUint),
}

/// Values for the Booleans and numbers of the facts, outside quantifiers.
///
/// They agree with the connectives and with linear arithmetic. Equal arguments give equal results,
/// except in products of unknowns and in the single bits of lemmas. Pairs, sequences, bit
/// operations and products need not have their true values, but lengths and elements fit together.
#[derive(Clone, Debug, Default)]
pub struct Model {
    terms: Vec<Term>,
    values: Vec<Value>,
}

impl Model {
    pub(super) fn new(cx: &Context<'_>, candidate: Candidate<'_>) -> Self {
        let valued = cx.graph.vertices.iter().zip(candidate.values).enumerate();
        let entry = |(id, (vertex, number)): (Id, (&Vertex, BigUint))| {
            let truth = cx.clauses.truth(id).map(Value::Truth);
            let value = (vertex.sort == Sort::NAT).then_some(Value::Number(number));
            Some((vertex.term, value.or(truth)?))
        };
        let mut entries: Vec<(Term, Value)> = valued.filter_map(entry).collect();
        entries.sort_unstable_by_key(|&(term, _)| term);
        let (terms, values) = entries.into_iter().unzip();
        Self { terms, values }
    }

    fn get(&self, term: Term) -> Option<&Value> {
        Some(&self.values[self.terms.binary_search(&term).ok()?])
    }

    pub fn truth(&self, term: Term) -> Option<bool> {
        match self.get(term)? {
            Value::Truth(holds) => Some(*holds),
            Value::Number(_) => None,
        }
    }

    pub fn value(&self, term: Term) -> Option<&BigUint> {
        match self.get(term)? {
            Value::Number(value) => Some(value),
            Value::Truth(_) => None,
        }
    }

    /// The terms that have a value, in the order of their creation. The unfoldings of defined
    /// symbols are among them, and so are the terms of the solver's own lemmas.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }
}
