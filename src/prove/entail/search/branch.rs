//! The state of the search along one line of choices.

use super::masks::Demand;
use crate::kernel::term::{Term, Terms, Variable};

/// A formula that is wanted true, or false if `sign` is.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub term: Term,
    pub sign: bool,
    /// The position of the instance whose quantifiers it holds.
    pub instance: usize,
    /// It suggests values for its unknowns, but cannot fail.
    pub lenient: bool,
    /// It need not hold of every state, so its cells give way to those of other goals.
    pub optional: bool,
}

impl Goal {
    pub fn firm(term: Term, sign: bool) -> Self {
        Self {
            term,
            sign,
            instance: 0,
            lenient: false,
            optional: false,
        }
    }

    /// A formula that is wanted true for the sake of this goal.
    pub fn needing(self, term: Term) -> Self {
        Self {
            term,
            sign: true,
            ..self
        }
    }
}

/// The terms for the quantifiers in `root`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub root: Term,
    pub assignments: Vec<(Variable, Term)>,
}

/// Where a predicate atom comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Resource(Term),
    /// The conclusion of the instance at this position.
    Instance(usize),
}

/// Instances that together make a formula true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Plan {
    pub instances: Vec<Instance>,
    /// The predicate atoms that hold because another does, of another heap.
    pub transfers: Vec<(Source, Term)>,
}

impl Plan {
    pub fn single(instance: Instance) -> Self {
        Self {
            instances: vec![instance],
            transfers: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Branch {
    /// Goals to simplify, the next one last.
    pub fresh: Vec<Goal>,
    /// Goals that need a choice, or a value for one of their unknowns.
    pub waiting: Vec<Goal>,
    /// Goals to take up when the others have settled all they can, the next one last.
    pub later: Vec<Goal>,
    /// The values of unknowns. None mentions an unknown that has a value.
    pub bindings: Vec<(Variable, Term)>,
    pub instances: Vec<Instance>,
    pub transfers: Vec<(Source, Term)>,
    pub(super) demands: Vec<Demand>,
    /// The masks that must hold nothing but what is demanded of them.
    pub(super) tight: Vec<Variable>,
    /// The stand-ins for the choices of runs that are being made up.
    pub(super) runs: Vec<Term>,
    /// The ground formulas that the branch relies on.
    pub(super) conditions: Vec<Term>,
    /// Each recursive fold, lemma and wild guess costs one.
    pub(super) cost: u32,
    /// How many of the things that it relies on the model cannot tell.
    pub(super) doubts: u32,
    /// How many recursive folds and lemmas it has applied.
    pub(super) applications: u32,
    /// The positions of the instances that are of lemmas.
    pub(super) lemmas: Vec<usize>,
}

impl Branch {
    pub fn resolve(&self, terms: &mut Terms, term: Term) -> Term {
        terms.substitute(term, &self.bindings)
    }

    /// Gives `unknown` a value, and wakes the goals that mention it.
    pub fn bind(&mut self, terms: &mut Terms, unknown: Variable, value: Term) {
        let by = [(unknown, value)];
        for (_, earlier) in &mut self.bindings {
            *earlier = terms.substitute(*earlier, &by);
        }
        self.bindings.push((unknown, value));
        let woken: Vec<Goal> = self
            .waiting
            .extract_if(.., |goal| terms.free(goal.term).contains(&unknown))
            .collect();
        self.fresh.extend(woken.into_iter().rev());
    }

    pub fn with_value(&self, terms: &mut Terms, unknown: Variable, value: Term) -> Self {
        let mut branch = self.clone();
        branch.bind(terms, unknown, value);
        branch
    }

    pub fn with_goals(&self, goals: impl IntoIterator<Item = Goal>) -> Self {
        let mut branch = self.clone();
        let first = branch.fresh.len();
        branch.fresh.extend(goals);
        branch.fresh[first..].reverse();
        branch
    }
}
