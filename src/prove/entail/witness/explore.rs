//! The order of the search: which goal is taken up next, and how far each pass goes.

use rustc_hash::FxHashSet;

use super::branch::{Branch, Goal};
use super::consequences::Start;
use super::context::{Answer, Bounds, Synthesizer};
use super::finish::Finished;
use crate::kernel::term::{Node, Sort, Term, Variable};
use crate::prove::Exhausted;
use crate::prove::budget::GROWTH;
use crate::prove::entail::instantiation::Instantiation;
use crate::prove::entail::triggers::Triggers;
use crate::prove::entail::valuation::Value;
use crate::prove::entail::view::{self, Formula};

/// What the instances of a formula are wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// To make a part of the goal true.
    Witness,
    /// To rule the model out with a hypothesis.
    Violations,
    /// To draw the conclusion of a lemma whose left side holds.
    Consequences,
}

/// The steps that a search at the lowest levels may take before it gives way to others, beside
/// ten for each term of the obligation.
const STEPS_PER_SEARCH: u64 = 20_000;
/// The instances of one hypothesis or lemma that a round may add.
pub const INSTANCES_PER_ROUND: usize = 12;
/// Up to this cost, each fold and each lemma counts, so that the smallest proof comes first.
const SMALL_COST: u32 = 2;
/// Plain numbers are not tried for a formula that has had this many instances.
const MOST_WITH_NUMBERS: usize = 20;

/// What to do with a branch that has no goals left. It says whether the search is to stop.
type Found<'f, 's, 'p> = &'f mut dyn FnMut(&mut Synthesizer<'s, 'p>, Branch) -> Answer;

impl Aim {
    pub fn name(self) -> &'static str {
        match self {
            Self::Witness => "witnesses",
            Self::Violations => "violations",
            Self::Consequences => "lemmas",
        }
    }
}

impl<'s, 'p> Synthesizer<'s, 'p> {
    /// New ways to instantiate a universal, or to prove a predicate atom.
    pub fn instances(&mut self, formula: Term, aim: Aim) -> Result<Vec<Instantiation>, Exhausted> {
        let universal = self.abstraction.quantifiers.universals.get(&formula);
        self.around = (universal.map(|it| it.scope.binding.to_vec())).unwrap_or_default();
        self.generating = universal.is_some_and(|it| it.generating);
        self.may_enumerate = self.level > 1
            && universal.is_some_and(|it| !it.generating)
            && self.abstraction.count(formula) < MOST_WITH_NUMBERS;
        let mut start = Branch::of(formula, Vec::new());
        start
            .fresh
            .push(Goal::firm(formula, universal.is_none_or(|it| !it.sign)));
        let mut lemmas = self.problem.axioms.heap_lemmas.iter();
        let (starts, cost) = match (aim, lemmas.find(|it| it.premise == formula)) {
            (Aim::Witness, _) => {
                return Ok(Vec::from_iter(
                    self.cheapest(&start)?.map(|it| it.instantiation),
                ));
            }
            (Aim::Consequences, Some(lemma)) => (self.lemma_premises(lemma), self.level.min(1)),
            _ => (
                vec![Start {
                    state: None,
                    branch: start,
                    is_blind: false,
                }],
                SMALL_COST,
            ),
        };
        let (mut found, mut values) = (Vec::new(), FxHashSet::default());
        for Start {
            state,
            branch,
            is_blind,
        } in starts
        {
            // A lemma's masks are functions of the state, so that tags can be made of them.
            self.generics.run = Vec::from_iter(state.map(|it| (it, self.problem.run[0])));
            (self.bounds, self.may_guess) = (Bounds::costing(cost), !is_blind || self.level > 1);
            let floor = self.floor();
            self.explore(branch, floor, &mut |search, branch| {
                let next = search.finish(branch).instantiation;
                let is_new = aim != Aim::Consequences || values.insert(search.values(&next));
                if is_new && !search.abstraction.has(&next) && !found.contains(&next) {
                    found.push(next);
                }
                Ok(found.len() >= INSTANCES_PER_ROUND)
            })?;
        }
        Ok(found)
    }

    /// What the model makes of the terms of the first instance.
    fn values(&mut self, instantiation: &Instantiation) -> Vec<Value> {
        let (terms, valuation) = (&mut *self.problem.terms, Self::valuation(self.valuations));
        let assignments = instantiation.instances[0].assignments.iter();
        assignments
            .map(|&(_, it)| valuation.value(terms, it).unwrap_or(Value::Named(it)))
            .collect()
    }

    /// Of the new ways to meet the goals of `start` that cost least, one with the fewest doubts.
    pub fn cheapest(&mut self, start: &Branch) -> Result<Option<Finished>, Exhausted> {
        let (floor, mut best, mut bounds) = (self.floor(), None, Bounds::costing(0));
        loop {
            (self.bounds, self.pruned) = (bounds, false);
            let stopped = self.explore(start.clone(), floor, &mut |search, branch| {
                let (doubts, finished) = (branch.doubts, search.finish(branch));
                if search.abstraction.has(&finished.instantiation) {
                    return Ok(false);
                }
                best = Some(finished);
                search.bounds.doubts = doubts.saturating_sub(1);
                Ok(doubts == 0)
            })?;
            let (cost, is_found, left) = (bounds.cost, best.is_some(), self.problem.budget.left());
            tracing::trace!(cost, bounds.is_progress_free, is_found, left, "searched");
            if stopped || best.is_some() || !self.pruned {
                return Ok(best);
            }
            if bounds.is_progress_free && bounds.cost > 0 && self.abstraction.resources.are_opaque()
            {
                return Ok(None);
            }
            let has_heap = self.problem.axioms.has_predicates();
            if bounds.cost == SMALL_COST && !bounds.is_progress_free && has_heap {
                (bounds.cost, bounds.is_progress_free) = (0, true);
            } else {
                bounds.cost += (2 * bounds.cost / 3).max(1);
            }
        }
    }

    /// The budget at which a search that starts now gives way.
    fn floor(&self) -> u64 {
        let steps = STEPS_PER_SEARCH * u64::from(self.level.max(1)).pow(2) + 10 * self.problem.size;
        // One choice for several models only saves a case.
        let is_optional = self.valuations.len() > 1;
        let steps = if is_optional { steps / GROWTH } else { steps };
        self.problem.budget.left().saturating_sub(steps)
    }

    /// Depth first through the ways to meet the goals, until the budget is down to `floor`.
    fn explore(&mut self, start: Branch, floor: u64, found: Found<'_, 's, 'p>) -> Answer {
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
        if let Some(alternatives) = self.settle_array(branch) {
            return Ok(Some(alternatives));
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
        if !self.may_guess {
            return Ok(Some(Vec::new()));
        }
        let mut alternatives = self.guess(branch, unknown)?;
        self.pruned |= branch.cost == self.bounds.cost;
        if branch.cost < self.bounds.cost {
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

    /// With `many` states to choose, those that the goals cannot tell apart are tried once.
    fn try_states(&mut self, branch: &Branch, unknown: Variable, many: bool) -> Vec<Branch> {
        let mut states = self.states();
        if let Some(observed) = self.observations(branch, unknown).filter(|_| many) {
            let mut seen = FxHashSet::default();
            states.retain(|&state| {
                let (terms, valuation) =
                    (&mut *self.problem.terms, Self::valuation(self.valuations));
                let look = |&it: &Term| {
                    let term = terms.substitute(it, &[(unknown, state)]);
                    valuation.value(terms, term)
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
    fn universals_hold(&mut self, branch: &mut Branch, floor: u64) -> Answer {
        for goal in std::mem::take(&mut branch.waiting) {
            if goal.lenient || !self.problem.terms.is_ground(goal.term) {
                continue;
            }
            // The model tells nothing of the cells and elements that the solver has not seen.
            let is_emp = matches!(view::formula(self.problem.terms, goal.term), Formula::Emp);
            if !is_emp && Triggers::of_hypothesis(self.problem.terms, goal.term).is_some() {
                if self.bounds.is_certain {
                    return Ok(false);
                }
                continue;
            }
            let denial = Branch {
                runs: branch.runs.clone(),
                bindings: branch.bindings.clone(),
                fresh: vec![Goal::firm(goal.term, !goal.sign)],
                ..Branch::of(goal.term, Vec::new())
            };
            let outer = (self.bounds, self.pruned, self.generating);
            self.bounds = Bounds {
                doubts: 0,
                is_certain: true,
                ..Bounds::costing(0)
            };
            self.generating = false;
            let mut refuted = false;
            self.explore(denial, floor, &mut |_, _| {
                refuted = true;
                Ok(true)
            })?;
            (self.bounds, self.pruned, self.generating) = outer;
            if refuted {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
