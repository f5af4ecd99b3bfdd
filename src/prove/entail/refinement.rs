//! Model-based instantiation: get a model of the abstraction, add instances that rule it out, and
//! start again. When none is found, look harder, and unfold what the model left folded.

use super::abstraction::Abstraction;
use super::problem::Problem;
use super::relevancy::Relevant;
use super::round::{Effort, Round};
use super::valuation::Valuation;
use super::view::{self, Formula};
use super::witness::LAST_GENERATION;
use crate::kernel::term::Term;
use crate::prove::ground::{Fact, Outcome};
use crate::prove::{Exhausted, Phase};

/// What the models are wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Use {
    /// To show that there is none.
    Proof,
    /// To choose tags by: the first one that the cheap instances leave will do.
    Tags,
}

pub(super) enum Progress {
    /// The abstraction has no model.
    Refuted,
    /// A model that no instance was found against.
    Saturated(Box<Valuation>),
    /// More has been unfolded, and the next run goes on from there.
    Deepened,
}

/// What a model takes to hold without looking inside.
#[derive(Default)]
pub(super) struct Frontier {
    /// The true resources that are still folded.
    pub atoms: Vec<Term>,
    /// For those and for the calls that are still folded, a formula that says they do not occur.
    closings: Vec<Term>,
}

#[derive(Clone)]
pub(super) struct Refinement {
    pub abstraction: Abstraction,
    purpose: Use,
    pub effort: Effort,
}

impl Frontier {
    pub fn new(
        problem: &mut Problem<'_>,
        abstraction: &Abstraction,
        valuation: &mut Valuation,
    ) -> Self {
        let folded = abstraction.resources.folded();
        let atoms: Vec<Term> = folded
            .filter(|&it| valuation.assigned(it) == Some(true))
            .collect();
        let mut closings = abstraction.calls.frontier(problem, valuation);
        closings.extend(atoms.iter().map(|&it| problem.terms.not(it)));
        Self { atoms, closings }
    }

    pub fn is_empty(&self) -> bool {
        self.closings.is_empty()
    }
}

impl Refinement {
    pub fn new(abstraction: Abstraction, purpose: Use, depth: u32) -> Self {
        let mut effort = Effort::default();
        (effort.depth, effort.makes_states) = (depth, purpose == Use::Proof);
        effort.lemma_rounds = depth + if purpose == Use::Proof { 2 } else { 0 };
        Self {
            abstraction,
            purpose,
            effort,
        }
    }

    pub fn depth(&self) -> u32 {
        self.effort.depth
    }

    pub fn run(&mut self, problem: &mut Problem<'_>) -> Result<Progress, Exhausted> {
        'models: loop {
            let Some(mut valuation) = self.solve(problem)? else {
                return Ok(Progress::Refuted);
            };
            if self.effort.is_bounded && self.close_frontier(problem, &mut valuation) {
                continue;
            }
            let relevant = Relevant::new(problem, &self.abstraction, &valuation);
            (self.abstraction.states.relevant).clone_from(&relevant.states);
            while !self.round(problem, &relevant, &mut valuation)? {
                if self.purpose == Use::Tags {
                    return Ok(Progress::Saturated(Box::new(valuation)));
                }
                let frontier = Frontier::new(problem, &self.abstraction, &mut valuation);
                if self.effort.level > 0 && !frontier.is_empty() {
                    if self.effort.is_bounded {
                        continue 'models;
                    }
                    return self.deepen(problem, frontier);
                }
                if self.effort.level >= LAST_GENERATION && !self.effort.is_cut {
                    let solver = &mut self.abstraction.solver;
                    if problem.during(Phase::Ground, |it| solver.insist(it.terms, it.budget))? {
                        return Ok(Progress::Refuted);
                    }
                    return Ok(Progress::Saturated(Box::new(valuation)));
                }
                (self.effort.level, self.effort.is_cut) = (self.effort.level + 1, false);
                tracing::trace!(level = self.effort.level, "no instance found");
            }
        }
    }

    fn round(
        &mut self,
        problem: &mut Problem<'_>,
        relevant: &Relevant,
        valuation: &mut Valuation,
    ) -> Result<bool, Exhausted> {
        if self.effort.level > 0 {
            valuation.doubt_sequences(problem.terms);
        }
        let mut round = Round {
            problem,
            abstraction: &mut self.abstraction,
            valuation,
            relevant,
            effort: &mut self.effort,
        };
        round.run()
    }

    fn solve(&mut self, problem: &mut Problem<'_>) -> Result<Option<Valuation>, Exhausted> {
        let solver = &mut self.abstraction.solver;
        let outcome = problem.during(Phase::Ground, |it| solver.solve(it.terms, it.budget))?;
        let Outcome::Model(model) = outcome else {
            return Ok(None);
        };
        problem.budget.spend(20 + model.terms().len() as u64 / 4)?;
        let mut triggered = self.abstraction.quantifiers.triggered.iter();
        let has_ranges = triggered.any(|(&formula, triggers)| {
            triggers.reads_heap() && !matches!(view::formula(problem.terms, formula), Formula::Emp)
        });
        Ok(Some(Valuation::new(model, has_ranges)))
    }

    fn close_frontier(&mut self, problem: &mut Problem<'_>, valuation: &mut Valuation) -> bool {
        let frontier = Frontier::new(problem, &self.abstraction, valuation);
        for &closing in &frontier.closings {
            self.abstraction.solver.add(Fact::Supposition(closing));
        }
        !frontier.is_empty()
    }

    /// Unfolds the frontier, unless a model that has none is left too: no unfolding or lemma
    /// could rule that one out.
    fn deepen(
        &mut self,
        problem: &mut Problem<'_>,
        frontier: Frontier,
    ) -> Result<Progress, Exhausted> {
        if self.effort.depth > 0 {
            let mut bounded = self.clone();
            bounded.effort.is_bounded = true;
            let _span = tracing::debug_span!("bounded").entered();
            if let small @ Progress::Saturated(_) = bounded.run(problem)? {
                return Ok(small);
            }
        }
        tracing::debug!(
            depth = self.effort.depth,
            atoms = frontier.atoms.len(),
            "unfolding the frontier"
        );
        self.effort.depth += 1;
        self.effort.level = self.effort.level.max(self.effort.depth);
        self.effort.lemma_rounds += 1;
        problem.without_interruption(|problem| {
            (frontier.atoms.iter()).try_for_each(|&it| self.abstraction.unfold(problem, it, true))
        })?;
        Ok(Progress::Deepened)
    }
}
