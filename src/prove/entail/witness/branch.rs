//! The state of the search along one line of choices.

use crate::kernel::term::{Side, Term, Terms, Variable};
use crate::prove::entail::instantiation::{Instance, Source};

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
    pub nesting: Nesting,
}

/// The folds and lemmas that a goal is a premise of.
#[derive(Clone, Copy, Debug, Default)]
pub struct Nesting {
    pub(super) lemmas: u32,
    /// The innermost folds in a row that took no cell. Those that take one end by themselves.
    pub(super) idle_folds: u32,
    /// [`Branch::taken`] when the innermost fold or lemma began.
    pub(super) taken: u32,
}

impl Goal {
    pub fn firm(term: Term, sign: bool) -> Self {
        Self {
            term,
            sign,
            instance: 0,
            lenient: false,
            optional: false,
            nesting: Nesting::default(),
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

/// The cells that a goal needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Footprint {
    Cell(Term),
    /// The addresses of which a formula holds, as the shared address parameter.
    Range(Term),
    /// The domain of a predicate atom that a hypothesis provides.
    Mask(Term),
    /// No cell.
    Nothing,
    /// Whatever the other side leaves.
    Rest,
}

#[derive(Clone, Debug)]
pub(super) struct Demand {
    /// The side that it lies on of each unknown mask.
    pub path: Vec<(Term, Side)>,
    pub footprint: Footprint,
    /// It cannot take more than its footprint.
    pub exact: bool,
    pub optional: bool,
}

/// A lemma that is applied to a heap of its own, to prove an atom of a goal.
#[derive(Clone, Debug)]
pub(super) struct Application {
    /// The mask that cuts its heap out.
    pub mask: Term,
    /// The domain of the atom, which must hold what the lemma uses up.
    pub home: Term,
    /// The addresses of the cells that it gives back, and so only borrows.
    pub borrowed: Vec<Term>,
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
    pub(super) applications: Vec<Application>,
    /// The stand-ins for the choices of runs that are being made up.
    pub(super) runs: Vec<Term>,
    /// The ground formulas that the branch relies on.
    pub(super) conditions: Vec<Term>,
    /// Each recursive fold, lemma and wild guess costs one.
    pub(super) cost: u32,
    /// How many of the things that it relies on the model cannot tell.
    pub(super) doubts: u32,
    /// How many resources, and cells at known addresses, have been demanded.
    pub(super) taken: u32,
    /// Whether a predicate that need not hold was given up.
    pub(super) is_unmatched: bool,
}

impl Branch {
    /// The search for an instance of `root`, with no goal yet.
    pub fn of(root: Term, assignments: Vec<(Variable, Term)>) -> Self {
        Self {
            instances: vec![Instance { root, assignments }],
            ..Self::default()
        }
    }

    pub fn resolve(&self, terms: &mut Terms, term: Term) -> Term {
        terms.substitute(term, &self.bindings)
    }

    /// Whether the latest lemma gives the cell at `address` back.
    pub(super) fn borrows(&self, terms: &mut Terms, address: Term) -> bool {
        let mut borrowed = self
            .applications
            .last()
            .into_iter()
            .flat_map(|it| &it.borrowed);
        borrowed.any(|&it| self.resolve(terms, it) == address)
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
