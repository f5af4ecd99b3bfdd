//! The proof of the goal at one choice of tags, conjunct by conjunct.

use rustc_hash::{FxHashMap, FxHashSet};

use super::abstraction::{Abstraction, Tags};
use super::conjuncts::{assemble, cites_denial, conjuncts};
use super::problem::Problem;
use super::refinement::{Progress, Refinement, Use};
use crate::kernel::Refutation;
use crate::kernel::term::Term;
use crate::prove::Exhausted;

/// What the attempts at one obligation have learnt of the conjuncts that they met.
#[derive(Default)]
pub(super) struct Conjuncts {
    proved: FxHashMap<Term, Refutation>,
    pub failed: FxHashSet<Term>,
    /// The position of the last one that failed, counted from the end.
    weakest: Option<usize>,
    /// Whether an attempt goes on after a conjunct has failed, to find all that do.
    pub is_thorough: bool,
}

pub(super) enum Status {
    Proved(Refutation),
    Failed,
    /// More has been unfolded, down to this depth, and the next run goes on from there.
    Deepened(u32),
}

pub(super) struct Attempt {
    hypotheses: Abstraction,
    /// The sets of tags that are tried together.
    tags: Vec<Tags>,
    depth: u32,
    /// The conjuncts that are left, with their positions, the next one last.
    open: Vec<(usize, Term)>,
    has_failed: bool,
    /// Where an earlier run has left off with the next conjunct.
    refinement: Option<Refinement>,
}

impl Attempt {
    pub fn new(
        problem: &mut Problem<'_>,
        known: &Conjuncts,
        hypotheses: Abstraction,
        tags: Vec<Tags>,
        depth: u32,
    ) -> Self {
        let goal = problem.goal();
        let mut open = match &tags[..] {
            [only] => conjuncts(problem.terms, only, goal),
            _ => vec![goal],
        };
        open.reverse();
        let mut open: Vec<(usize, Term)> = open.into_iter().enumerate().collect();
        // What failed under other tags is likeliest to fail again.
        open.sort_by_key(|&(position, _)| Some(position) == known.weakest);
        Self {
            hypotheses,
            tags,
            depth,
            open,
            has_failed: false,
            refinement: None,
        }
    }

    /// How often the frontier of the present conjunct has been unfolded.
    pub fn depth(&self) -> u32 {
        self.refinement
            .as_ref()
            .map_or(self.depth, Refinement::depth)
    }

    pub fn run(
        &mut self,
        problem: &mut Problem<'_>,
        known: &mut Conjuncts,
    ) -> Result<Status, Exhausted> {
        // Other tags can help only a conjunct that has some left in it.
        let is_lost = |&(_, it): &(usize, Term)| {
            known.failed.contains(&it)
                && !problem
                    .binders(it, true)
                    .iter()
                    .any(|it| problem.is_tag(it.0))
        };
        if !self.has_failed && self.open.iter().any(is_lost) {
            return Ok(Status::Failed);
        }
        while let Some(&(_, conjunct)) = self.open.last() {
            if !known.proved.contains_key(&conjunct)
                && let Some(status) = self.prove(problem, known, conjunct)?
            {
                return Ok(status);
            }
            self.refinement = None;
            self.open.pop();
            if self.has_failed && !known.is_thorough {
                break;
            }
        }
        Ok(match self.has_failed {
            true => Status::Failed,
            false => Status::Proved(assemble(
                problem.terms,
                &self.tags[0],
                problem.denial(),
                &known.proved,
            )),
        })
    }

    /// Works on one conjunct. Gives a status unless the attempt is to go on with the next.
    fn prove(
        &mut self,
        problem: &mut Problem<'_>,
        known: &mut Conjuncts,
        conjunct: Term,
    ) -> Result<Option<Status>, Exhausted> {
        let _span = tracing::debug_span!("conjunct", left = self.open.len()).entered();
        let refinement = self.refinement(problem, conjunct)?;
        let proof = match refinement.run(problem)? {
            Progress::Deepened => return Ok(Some(Status::Deepened(refinement.depth()))),
            Progress::Refuted => refinement.abstraction.solver.refutation(problem.terms),
            Progress::Saturated(_) => None,
        };
        match proof {
            Some(proof) if !cites_denial(&proof) => return Ok(Some(Status::Proved(proof))),
            Some(proof) => drop(known.proved.insert(conjunct, proof)),
            None => {
                tracing::debug!(left = problem.budget.left(), "a model is left");
                known.failed.insert(conjunct);
                known.weakest = self.open.last().map(|&(position, _)| position);
                self.has_failed = true;
            }
        }
        Ok(None)
    }

    fn refinement(
        &mut self,
        problem: &mut Problem<'_>,
        conjunct: Term,
    ) -> Result<&mut Refinement, Exhausted> {
        let refinement = match self.refinement.take() {
            Some(started) => started,
            None => {
                let mut abstraction = self.hypotheses.clone();
                abstraction.deny(problem, conjunct, &self.tags)?;
                Refinement::new(abstraction, Use::Proof, self.depth)
            }
        };
        Ok(self.refinement.insert(refinement))
    }
}
