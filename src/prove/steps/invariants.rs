//! Having the invariant of a loop inferred: the question, and the claims that decide it.

use super::alignment::with_loops_aligned;
use super::attempt::ends;
use super::continuation::{Continuation, End};
use super::loop_step::Loop;
use super::point::{BasicPath, Point};
use super::prover::{Invariants, PROBE_DIVISOR, Prover};
use super::syntax::{commands, find_all, guard, hints_in, invariant_of, is_hint, is_plain};
use crate::kernel::{Statement, shape};
use crate::logic::{Hyper, Program, forces_ok};
use crate::outline::{Step, StepKind, program};
use crate::prove::budget::GROWTH;
use crate::prove::infer::syntax::{has_witness, is_closed_under_union};
use crate::prove::invariant::{Effort, Inferred, Oracle, Problem, infer};

/// A claim about candidates gets at most this part of the budget.
const CANDIDATE_DIVISOR: u64 = 3;

/// Decides claims about one loop by the rules that will prove it.
struct Checker<'p, 'a> {
    prover: &'p mut Prover<'a>,
    /// The way to the loop.
    entry: BasicPath,
    tried: &'p Loop<'p>,
    /// The last invariant that a round started from, and the end of that round.
    last_round: Option<(Hyper, Option<BasicPath>)>,
    largest_proof: u64,
}

impl Checker<'_, '_> {
    /// The start and the steps of a round from `invariant`.
    fn round(&mut self, invariant: &Hyper) -> (BasicPath, Vec<Step>) {
        let tried = self.tried.with(invariant.clone());
        let start = tried.point(tried.at_test());
        let Some(cond) = tried.cond else {
            return (BasicPath::at(start), tried.round);
        };
        let is_unary = is_closed_under_union(invariant) && !has_witness(invariant);
        if (is_unary && forces_ok(invariant)) || self.prover.is_in_step(&tried, cond) {
            let running = shape::everywhere(cond).and(start.assertion.clone());
            (BasicPath::at(start.with(running)), tried.round)
        } else if is_unary {
            (
                BasicPath::through(start, [guard(cond, tried.span)]),
                tried.round,
            )
        } else {
            (BasicPath::at(start), vec![tried.turn(cond)])
        }
    }

    /// Whether `path` is shown to end in `to`. A false claim may take all the steps that it gets, and
    /// the true claims about one loop are of a like size, so it gets a multiple of the largest.
    fn shows(&mut self, path: &BasicPath, to: &Point) -> bool {
        let before = self.prover.steps_left;
        // A candidate that holds takes about as long as those before it.
        let steps = (self.prover.context.budget / PROBE_DIVISOR)
            .max(self.largest_proof.saturating_mul(GROWTH));
        let holds = self
            .prover
            .with_steps(steps, |it| it.reach(path, to))
            .is_ok();
        if holds {
            self.largest_proof = self.largest_proof.max(before - self.prover.steps_left);
        }
        holds
    }

    fn cached_end_of_round(&mut self, invariant: &Hyper) -> Option<BasicPath> {
        if self
            .last_round
            .as_ref()
            .is_none_or(|(it, _)| it != invariant)
        {
            self.last_round = Some((invariant.clone(), self.end_of_round(invariant)));
        }
        self.last_round.as_ref()?.1.clone()
    }

    /// Proves a round from `invariant` but for its last plain commands, and gives the path of those.
    fn end_of_round(&mut self, invariant: &Hyper) -> Option<BasicPath> {
        let (mut path, mut steps) = self.round(invariant);
        if let Some(first) = steps
            .iter()
            .position(|it| !is_plain(it))
            .filter(|it| self.prover.wants_alignment(&steps[*it]))
        {
            let aligned = with_loops_aligned(&steps[first..]);
            steps.splice(first.., aligned);
        }
        let count = steps
            .iter()
            .rposition(|it| !is_plain(it))
            .map_or(0, |last| last + 1);
        let (first, last) = steps.split_at(count);
        if !first.is_empty() {
            let end = self.tried.point(invariant.clone());
            let rest = Continuation {
                steps: last,
                end: End::At(&end),
            };
            let theorem = self
                .prover
                .block(path, first, End::Open(Some(&rest)))
                .ok()?;
            path = BasicPath::at(Point::guessed(ends(&theorem).1.clone(), self.tried.span));
        }
        path.pending
            .extend(last.iter().filter(|it| !is_hint(it)).cloned());
        Some(path)
    }
}

impl Oracle for Checker<'_, '_> {
    fn start_from(&mut self, pre: &Hyper) {
        self.entry.from.assertion = pre.clone();
    }

    fn holds_on_entry(&mut self, assertion: &Hyper) -> bool {
        let to = self.tried.point(assertion.clone());
        self.shows(&self.entry.clone(), &to)
    }

    fn check_inductive(&mut self, invariant: &Hyper) -> Result<(), Vec<Hyper>> {
        if has_witness(invariant) {
            return self
                .is_preserved(invariant, invariant)
                .then_some(())
                .ok_or_else(Vec::new);
        }
        let to = self.tried.point(invariant.clone());
        let end = self.cached_end_of_round(invariant).ok_or_else(Vec::new)?;
        let outcome = self.prover.probe(|prover| match end.pending[..] {
            [] => prover.entail(&end.from, &to),
            _ => prover.exec_at_once(&end.from, &end.pending, &to),
        });
        outcome.map(drop).map_err(|it| it.blamed)
    }

    fn is_preserved(&mut self, invariant: &Hyper, part: &Hyper) -> bool {
        let to = self.tried.point(part.clone());
        if has_witness(part) {
            // What a witness has to choose is computed backward from here.
            let (start, steps) = self.round(invariant);
            return self.prover.block(start, &steps, End::At(&to)).is_ok();
        }
        let end = self.cached_end_of_round(invariant);
        end.is_some_and(|it| self.shows(&it, &to))
    }
}

impl Prover<'_> {
    /// The invariant to prove the loop `step` with, if it has more than is written.
    pub(super) fn invariant_for(
        &mut self,
        path: &BasicPath,
        step: &Step,
        written: &Loop,
        continuation: &Continuation,
    ) -> Option<Hyper> {
        let strategy = self.strategy.filter(|_| !written.is_fixed)?;
        if let Invariants::Inferred(effort) = strategy.invariants {
            let _span = tracing::debug_span!("invariant", ?effort).entered();
            let problem = self.problem(path, step, written, continuation);
            let found = self.solve(&problem, effort, path, written);
            self.inferred.remove(&step.span);
            self.inferred.extend(found.map(|it| (step.span, it)));
        }
        Some(self.inferred.get(&step.span)?.invariant.assertion())
    }

    fn problem(
        &self,
        path: &BasicPath,
        step: &Step,
        written: &Loop,
        continuation: &Continuation,
    ) -> Problem {
        let mentioned_later = self.liveness.mentioned_after(step.span.end);
        let (following, goal) = continuation.goal().unwrap_or((Program::new(), Hyper::TRUE));
        let inner = find_all(&written.round, |_| true)
            .into_iter()
            .filter_map(|it| match &it.kind {
                StepKind::Assertion(assertion) => Some(assertion.clone()),
                StepKind::Call(call) => Some(call.requires()),
                _ => invariant_of(it)
                    .filter(|it| it.written && it.index.is_none())
                    .map(|it| it.assertion.clone()),
            });
        let lemmas = self
            .context
            .lemmas
            .iter()
            .filter_map(|it| match it.statement() {
                Statement::Lemma(lemma) => Some(lemma.clone()),
                _ => None,
            });
        Problem {
            pre: path.from.assertion.clone(),
            before: program(&path.pending),
            reads: written.reads.iter().flat_map(commands).collect(),
            cond: written.cond.cloned(),
            round: program(&written.round),
            written: written.invariant.assertion.clone(),
            goals: [goal].into_iter().chain(inner).collect(),
            following,
            lookahead: self.lookahead(continuation),
            mentioned_later,
            lemmas: lemmas.collect(),
        }
    }

    fn solve(
        &mut self,
        problem: &Problem,
        effort: Effort,
        path: &BasicPath,
        tried: &Loop,
    ) -> Option<Inferred> {
        let (env, inherited) = (self.env(), self.hints.len());
        self.hints.extend(tried.round.iter().flat_map(hints_in));
        // Candidates are meant to fail, so it is their steps that are bounded and not their number.
        let tries = std::mem::replace(&mut self.tries_left, usize::MAX);
        let found = self.with_steps(self.context.budget / CANDIDATE_DIVISOR, |prover| {
            let mut checker = Checker {
                prover,
                entry: path.clone(),
                tried,
                last_round: None,
                largest_proof: 0,
            };
            infer(problem, effort, &env, &mut checker)
        });
        self.tries_left = tries;
        self.hints.truncate(inherited);
        found
    }
}
