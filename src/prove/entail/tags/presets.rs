//! The tags that a strategy and the hints settle without search.

use rustc_hash::FxHashMap;

use super::inherit::Inherited;
use crate::kernel::term::{Role, Term, Variable};
use crate::logic::{Hyper, Name};
use crate::prove::entail::problem::Problem;

/// A choice number that no program reaches. Its outcome tells the copies of a run apart.
const COPY_CHOICE: u32 = u32::MAX;

pub(super) struct Presets {
    /// The run that the tags are found for.
    pub run: [Term; 2],
    /// The disjunct that gets the first say about the scaffolds.
    pub first_disjunct: usize,
    /// A run with which a side of a `join` must agree.
    pub anchor: Option<[Term; 2]>,
    pub scaffolds: FxHashMap<Variable, Term>,
    pub inherited: Option<Inherited>,
    /// That the run is on the left of each `join`, and not on the right.
    pub is_left: Option<Term>,
    /// Whether ConsPlus turns the run to `uk`.
    pub lost: Term,
}

impl Presets {
    /// Nothing is settled but what the hints say.
    pub fn new(problem: &mut Problem<'_>, run: [Term; 2]) -> Self {
        let hinted = scaffolds(problem).into_iter().filter_map(|(tag, name)| {
            Some((tag, problem.hints.scaffold(problem.terms, &name, &run)?))
        });
        Self {
            run,
            first_disjunct: 0,
            anchor: None,
            scaffolds: hinted.collect(),
            inherited: None,
            is_left: None,
            lost: problem.terms.truth(true),
        }
    }

    /// Whether a run is on the left and on the right of `join`, if that is settled.
    pub fn sides(&mut self, problem: &mut Problem<'_>, join: &Hyper) -> Option<Vec<Term>> {
        match self.is_left {
            Some(left) => Some(vec![left, problem.terms.not(left)]),
            None => self.inherited.as_mut()?.tags(problem, join),
        }
    }

    /// The value of `tag` at the run, if it is a scaffold or a loss that is settled.
    pub fn value(&self, problem: &Problem<'_>, tag: Variable) -> Option<Term> {
        match problem.terms.role(tag) {
            Role::Lost => Some(self.lost),
            _ => self.scaffolds.get(&tag).copied(),
        }
    }
}

/// `run` is the copy with this number.
pub(super) fn is_copy(problem: &mut Problem<'_>, run: [Term; 2], number: usize) -> Term {
    let terms = &mut *problem.terms;
    let (choice, number) = (terms.number(COPY_CHOICE), terms.number(number));
    let outcome = terms.apply(run[1], &[choice]);
    terms.equal(outcome, number)
}

/// The goal's scaffolds, with their names.
pub(super) fn scaffolds(problem: &Problem<'_>) -> Vec<(Variable, Name)> {
    let binders = problem.binders(problem.goal(), true).into_iter();
    let named = binders.filter_map(|(tag, _)| match problem.terms.role(tag) {
        Role::Scaffold(name) => Some((tag, name.clone())),
        _ => None,
    });
    named.collect()
}
