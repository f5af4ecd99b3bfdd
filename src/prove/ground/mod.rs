//! An incremental solver for ground formulas, which proves what it refutes.

use num_bigint::BigUint;

use super::{Budget, Exhausted};
use crate::kernel::Refutation;
use crate::kernel::term::{Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    Premise { index: usize, formula: Term },
    Instance { quantified: Term, argument: Term },
    Witness { witness: Term },
    Supposition(Term),
}

#[derive(Clone, Debug)]
pub enum Outcome {
    Refuted,
    Model(Model),
}

#[derive(Clone, Debug, Default)]
pub struct Model {}

impl Model {
    pub fn truth(&self, _term: Term) -> Option<bool> {
        None
    }

    pub fn value(&self, _term: Term) -> Option<&BigUint> {
        None
    }

    pub fn terms(&self) -> &[Term] {
        &[]
    }
}

#[derive(Clone, Debug, Default)]
pub struct Solver {}

impl Solver {
    pub fn add(&mut self, _terms: &mut Terms, _fact: Fact) {}

    pub fn solve(
        &mut self,
        _terms: &mut Terms,
        _budget: &mut Budget,
    ) -> Result<Outcome, Exhausted> {
        Err(Exhausted)
    }

    pub fn refutation(&self, _terms: &mut Terms) -> Option<Refutation> {
        None
    }
}
