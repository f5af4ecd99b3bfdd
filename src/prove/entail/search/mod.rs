//! The search for terms that make a formula true in a model.
//!
//! Each `exists` on the way becomes an unknown. Equations and matches with the heap settle most
//! unknowns, and the rest are guessed from the bounds that they must meet. A model only guides:
//! the ground solver decides whether the instances that come out are enough.

mod branch;
mod choices;
mod goals;
mod guess;
mod heap;
mod invert;
mod masks;
mod numbers;
mod sequences;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::branch::{Branch, Goal, Instance, Plan, Source};
pub(super) use self::masks::Generics;
use super::facts::Facts;
use super::hints::Advice;
use super::problem::Problem;
use super::reading::Reading;
use crate::kernel::term::{Node, Sort, Term, Variable};
use crate::prove::Exhausted;

/// What the instances of a formula are wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aim {
    /// To make a part of the goal true.
    Witness,
    /// To rule the model out with a hypothesis.
    Violations,
    /// To draw the conclusion of a lemma whose left side holds.
    Consequences,
}

/// The costs that are allowed in turn.
const COST_LIMITS: [u32; 7] = [0, 1, 2, 3, 5, 8, 16];
/// The steps that one search may take before it gives way to others.
const STEPS_PER_SEARCH: u64 = 20_000;

/// The further steps that it may take for each term of the obligation.
const STEPS_PER_TERM: u64 = 10;
/// The instances of one hypothesis or lemma that a round may add.
const INSTANCES_PER_ROUND: usize = 12;

/// Plain numbers are not tried for a formula that has had this many instances.
const MOST_PLANS_WITH_NUMBERS: usize = 20;

/// Whether the search is to stop.
type Stop = Result<bool, Exhausted>;
/// What to do with a branch that has no goals left.
type Found<'f, 's, 'p> = &'f mut dyn FnMut(&mut Search<'s, 'p>, Branch) -> Stop;

pub(super) struct Search<'s, 'p> {
    pub problem: &'s mut Problem<'p>,
    facts: &'s Facts,
    /// The models in which the goals must hold, the one that guides last.
    readings: &'s mut [Reading],
    advice: &'s Advice,
    /// The terms for the variables bound around the formula.
    around: Vec<(Variable, Term)>,
    /// The value that a scaffold's unknown keeps if nothing says otherwise.
    pub defaults: Vec<(Variable, Term)>,
    pub generics: Generics,
    /// How far the search may go for states and for guesses.
    reach: u32,
    /// Whether the formula's instances make new witnesses, so that young states are left out.
    generating: bool,
    /// Whether plain numbers may be tried, of which there is no end.
    may_enumerate: bool,
    limit: u32,
    most_doubts: u32,
    /// Whether some branch was dropped for its cost.
    pruned: bool,
    choices: choices::Choices,
    written: FxHashMap<[Term; 2], Vec<Term>>,
    /// Whether the first domain lies within the second, at the addresses of the model.
    within: FxHashMap<[Term; 2], bool>,
}

impl<'s, 'p> Search<'s, 'p> {
    pub fn new(
        problem: &'s mut Problem<'p>,
        facts: &'s Facts,
        readings: &'s mut [Reading],
        advice: &'s Advice,
    ) -> Self {
        let (around, defaults, generics, choices, written, within) = Default::default();
        Self {
            problem,
            facts,
            readings,
            advice,
            around,
            defaults,
            generics,
            reach: 0,
            generating: false,
            may_enumerate: false,
            limit: 0,
            most_doubts: u32::MAX,
            pruned: false,
            choices,
            written,
            within,
        }
    }

    /// New ways to instantiate a universal, or to prove a predicate atom.
    pub fn instances(
        &mut self,
        formula: Term,
        aim: Aim,
        reach: u32,
    ) -> Result<Vec<Plan>, Exhausted> {
        let universal = self.facts.universals.get(&formula);
        self.around = universal
            .map(|it| it.history.binding.clone())
            .unwrap_or_default();
        self.generating = universal.is_some_and(|it| it.generating);
        self.reach = reach;
        self.may_enumerate = reach > 1
            && universal.is_some_and(|it| {
                !it.generating && self.facts.plans_for(formula) < MOST_PLANS_WITH_NUMBERS
            });
        let mut start = Branch::default();
        let starts = if aim == Aim::Consequences {
            self.lemma_premises(formula)
        } else {
            let sign = universal.is_none_or(|it| !it.sign);
            start.instances.push(Instance {
                root: formula,
                assignments: Vec::new(),
            });
            start.fresh.push(Goal::firm(formula, sign));
            vec![(None, start)]
        };
        let mut plans = Vec::new();
        for (state, start) in starts {
            // A lemma's masks are functions of the state, so that tags can be planned from them.
            self.generics.run = state
                .map(|it| (it, self.problem.run[0]))
                .into_iter()
                .collect();
            if aim == Aim::Witness {
                plans.extend(self.cheapest(&start)?.map(|it| it.plan));
                continue;
            }
            self.limit = if aim == Aim::Violations {
                2
            } else {
                self.reach.min(1)
            };
            let floor = self.floor(formula);
            self.explore(start, floor, &mut |search, branch| {
                let plan = search.finish(branch).plan;
                if !search.facts.has_plan(&plan) && !plans.contains(&plan) {
                    plans.push(plan);
                }
                Ok(plans.len() >= INSTANCES_PER_ROUND)
            })?;
        }
        Ok(plans)
    }

    /// Of the new ways to meet the goals of `start` that cost least, one with the fewest doubts.
    pub fn cheapest(&mut self, start: &Branch) -> Result<Option<masks::Finished>, Exhausted> {
        let floor = self.floor(start.instances[0].root);
        let mut best = None;
        for limit in COST_LIMITS {
            (self.limit, self.most_doubts, self.pruned) = (limit, u32::MAX, false);
            let stopped = self.explore(start.clone(), floor, &mut |search, branch| {
                let (doubts, finished) = (branch.doubts, search.finish(branch));
                if search.facts.has_plan(&finished.plan) {
                    return Ok(false);
                }
                best = Some(finished);
                search.most_doubts = doubts.saturating_sub(1);
                Ok(doubts == 0)
            })?;
            if stopped || best.is_some() || !self.pruned {
                break;
            }
        }
        Ok(best)
    }

    /// The budget at which a search for `formula` gives way.
    fn floor(&mut self, formula: Term) -> u64 {
        let factor = if self.problem.has_predicate(formula) {
            self.facts.unfoldings
        } else {
            1 << self.reach
        };
        let steps = STEPS_PER_SEARCH * u64::from(factor) + STEPS_PER_TERM * self.problem.size;
        self.problem.budget.left().saturating_sub(steps)
    }

    /// Depth first through the ways to meet the goals, until the budget is down to `floor`.
    fn explore(&mut self, start: Branch, floor: u64, found: Found<'_, 's, 'p>) -> Stop {
        let mut pending = vec![start];
        while let Some(mut branch) = pending.pop() {
            self.problem
                .budget
                .spend(3 + branch.waiting.len() as u64 / 2)?;
            if self.problem.budget.left() < floor {
                return Ok(true);
            }
            if !self.simplify(&mut branch)? {
                continue;
            }
            match self.alternatives(&mut branch)? {
                Some(alternatives) => pending.extend(alternatives.into_iter().rev()),
                None if self.universals_hold(&mut branch, floor)? && found(self, branch)? => {
                    return Ok(true);
                }
                None => {}
            }
        }
        Ok(false)
    }

    /// The ways to go on from a simplified branch, or `None` if it has no unknown left to settle.
    fn alternatives(&mut self, branch: &mut Branch) -> Result<Option<Vec<Branch>>, Exhausted> {
        let states = self.unknowns(branch, Sort::STATE);
        if states.len() > 2
            && let Some(position) = self.waiting(branch, Self::is_disjunction)
        {
            return Ok(Some(self.split_disjunction(branch, position)));
        }
        if let Some(&state) = states.first() {
            return Ok(Some(self.try_states(branch, state, states.len() > 2)));
        }
        if let Some(&choices) = self.unknowns(branch, Sort::MAP).first() {
            return Ok(Some(self.try_choices(branch, choices)));
        }
        if let Some(position) = self.waiting(branch, |this, goal| {
            this.is_disjunction(goal) && !this.problem.is_plain(goal.term)
        }) {
            return Ok(Some(self.split_disjunction(branch, position)));
        }
        if let Some(position) = self.next_predicate(branch) {
            return Ok(Some(self.prove_predicate(branch, position)));
        }
        if let Some(alternatives) = self.align_sequences(branch) {
            return Ok(Some(alternatives));
        }
        if let Some(unknown) = self.determined_unknown(branch) {
            return self.guess(branch, unknown).map(Some);
        }
        if let Some(position) = self.waiting(branch, Self::is_disjunction) {
            return Ok(Some(self.split_disjunction(branch, position)));
        }
        if let Some(goal) = branch.later.pop() {
            let term = branch.resolve(self.problem.terms, goal.term);
            branch.fresh.push(Goal { term, ..goal });
            return Ok(Some(vec![std::mem::take(branch)]));
        }
        let Some(unknown) = self.open_unknown(branch) else {
            return Ok(None);
        };
        let mut alternatives = self.guess(branch, unknown)?;
        self.pruned |= branch.cost == self.limit;
        if branch.cost < self.limit {
            let dearer = Branch {
                cost: branch.cost + 1,
                ..branch.clone()
            };
            for partner in self.partners(branch, unknown) {
                alternatives.extend(self.guess(&dearer, partner)?);
            }
            if self.may_enumerate && branch.cost == 0 {
                alternatives.extend(self.solve_for_numbers(&dearer)?);
            }
        }
        Ok(Some(alternatives))
    }

    fn waiting(
        &mut self,
        branch: &Branch,
        mut test: impl FnMut(&mut Self, Goal) -> bool,
    ) -> Option<usize> {
        branch.waiting.iter().position(|&goal| test(self, goal))
    }

    /// The unknowns of a sort in the waiting goals; first those in a goal that may fail soon.
    fn unknowns(&self, branch: &Branch, sort: Sort) -> Vec<Variable> {
        let terms = &*self.problem.terms;
        let is_guard = |goal: &&Goal| matches!(terms.node(goal.term), Node::Apply(..));
        let (guards, others): (Vec<&Goal>, Vec<&Goal>) = branch.waiting.iter().partition(is_guard);
        let mut unknowns = Vec::new();
        for &variable in others
            .iter()
            .chain(&guards)
            .flat_map(|goal| terms.free(goal.term))
        {
            if terms.variable_sort(variable) == sort && !unknowns.contains(&variable) {
                unknowns.push(variable);
            }
        }
        unknowns
    }

    fn is_disjunction(&mut self, goal: Goal) -> bool {
        matches!(
            self.problem.terms.node(goal.term),
            Node::And(..) | Node::Or(..)
        )
    }

    fn split_disjunction(&mut self, branch: &mut Branch, position: usize) -> Vec<Branch> {
        let goal = branch.waiting.remove(position);
        let cases = self.problem.terms.node(goal.term).children();
        cases
            .map(|term| branch.with_goals([Goal { term, ..goal }]))
            .collect()
    }

    /// The states that may be tried, the oldest first.
    fn states(&self) -> Vec<Term> {
        let mut states = self.facts.states.clone();
        states.retain(|&it| !self.generating || self.facts.generation(it) <= self.reach);
        states.sort_by_key(|&it| self.facts.generation(it));
        states
    }

    /// With `many` states to choose, those that the goals cannot tell apart are tried once.
    fn try_states(&mut self, branch: &Branch, unknown: Variable, many: bool) -> Vec<Branch> {
        let mut states = self.states();
        if let Some(observed) = self.observations(branch, unknown).filter(|_| many) {
            let mut seen = FxHashSet::default();
            states.retain(|&state| {
                let (terms, reading) = (&mut *self.problem.terms, Self::reading(self.readings));
                let look = |&it: &Term| {
                    let term = terms.substitute(it, &[(unknown, state)]);
                    reading.value(terms, term)
                };
                observed
                    .iter()
                    .map(look)
                    .collect::<Option<Vec<_>>>()
                    .is_none_or(|it| seen.insert(it))
            });
        }
        states
            .into_iter()
            .map(|state| branch.with_value(self.problem.terms, unknown, state))
            .collect()
    }

    /// The terms through which the goals look at an unknown state, if all are plain values of it.
    fn observations(&self, branch: &Branch, unknown: Variable) -> Option<Vec<Term>> {
        let terms = &*self.problem.terms;
        let (mut pending, mut observed): (Vec<Term>, _) = (
            branch.waiting.iter().map(|it| it.term).collect(),
            Vec::new(),
        );
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            let is_value =
                [Sort::BOOL, Sort::NAT].contains(&terms.sort(term)) && !terms.has_quantifier(term);
            match terms.free(term) {
                free if !free.contains(&unknown) || !seen.insert(term) => {}
                [_] if is_value => observed.push(term),
                _ if terms.sort(term) == Sort::STATE => return None,
                _ => pending.extend(terms.node(term).children()),
            }
        }
        Some(observed)
    }

    /// Whether the `forall`s that are left have no plain counterexample in the model.
    fn universals_hold(&mut self, branch: &mut Branch, floor: u64) -> Stop {
        for goal in std::mem::take(&mut branch.waiting) {
            if goal.lenient || !self.problem.terms.is_ground(goal.term) {
                continue;
            }
            let mut denial = Branch {
                runs: branch.runs.clone(),
                bindings: branch.bindings.clone(),
                ..Branch::default()
            };
            denial.instances.push(Instance {
                root: goal.term,
                assignments: Vec::new(),
            });
            denial.fresh.push(Goal::firm(goal.term, !goal.sign));
            let outer = (self.limit, self.most_doubts, self.pruned, self.generating);
            (self.limit, self.most_doubts, self.generating) = (0, 0, false);
            let mut refuted = false;
            self.explore(denial, floor, &mut |_, _| {
                refuted = true;
                Ok(true)
            })?;
            (self.limit, self.most_doubts, self.pruned, self.generating) = outer;
            if refuted {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The model that guides the search.
    fn reading(readings: &mut [Reading]) -> &mut Reading {
        readings.last_mut().expect("a search has a model")
    }
}
