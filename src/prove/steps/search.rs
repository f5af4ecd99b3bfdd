//! Calls to the entailment prover: each under a fresh budget, none twice, and not too many.

use rustc_hash::FxHashMap;

use super::place::{Lead, Point, commands, is_written};
use super::{Attempt, Prover, Setback};
use crate::kernel::{Claim, Discharged, Mode, Triple};
use crate::logic::{Hyper, Program};
use crate::outline::{Hint, Step, program};
use crate::prove::Budget;
use crate::prove::entail::{Stuck, discharge};
use crate::prove::infer::syntax::{all_ok, mentions_failure};
use crate::source::Span;

/// The searches that may fail in one item, and how many more for each of its steps.
const SETBACKS: usize = 100;
const SETBACKS_PER_STEP: usize = 20;
/// How often rules may be tried in one item, and how many more times for each of its steps. Each
/// rule for a block proves its inside anew, so the tries multiply with the depth of nesting.
const TRIES: usize = 1000;
const TRIES_PER_STEP: usize = 50;
/// A question whose answer only picks a rule or improves a message gets this part of the budget.
const PROBE_DIVISOR: u64 = 10;

/// A search that has been made.
struct Answer {
    commands: Option<(Program, Mode)>,
    hints: Vec<Hint>,
    steps: u64,
    outcome: Result<Discharged, Stuck>,
}

pub struct Memory {
    answers: FxHashMap<(Hyper, Hyper), Vec<Answer>>,
    setbacks_left: usize,
    tries_left: usize,
    is_probing: bool,
}

impl Memory {
    pub fn new(steps: usize) -> Self {
        Self {
            answers: FxHashMap::default(),
            setbacks_left: SETBACKS + SETBACKS_PER_STEP * steps,
            tries_left: TRIES + TRIES_PER_STEP * steps,
            is_probing: false,
        }
    }
}

/// The span of a stretch of commands.
pub fn span_of(stretch: &[Step]) -> Span {
    let written = stretch.iter().filter(|it| is_written(it)).map(|it| it.span);
    let first = stretch.first().map(|it| it.span);
    written.reduce(Span::to).or(first).unwrap_or_default()
}

pub fn execution(pre: &Hyper, program: Program, post: &Hyper, mode: Mode) -> Claim {
    let (pre, post) = (pre.clone(), post.clone());
    Claim::Execution(Triple { pre, program, post }, mode)
}

/// That no run through `lead` and `step` fails: the claim of a failure that has no other.
pub fn safety(lead: &Lead, step: &Step) -> Claim {
    let whole = [program(&lead.pending), commands(step)].concat();
    execution(&lead.from.assertion, whole, &all_ok(), Mode::Relaxed)
}

impl Prover<'_> {
    /// Counts a try of a rule on `step`, and fails if there have been too many.
    pub(super) fn count_try(&mut self, lead: &Lead, step: &Step) -> Attempt<()> {
        self.memory.tries_left = self.memory.tries_left.checked_sub(1).ok_or_else(|| {
            let message = "too many rules were tried: name those of the blocks with `by`".into();
            Setback::unproved(step.span, message, safety(lead, step), true)
        })?;
        Ok(())
    }

    /// Runs `search` with a smaller budget for each claim.
    pub(super) fn probe<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        let was_probing = std::mem::replace(&mut self.memory.is_probing, true);
        let found = search(self);
        self.memory.is_probing = was_probing;
        found
    }

    /// Runs `search` as a probe whose failures and tries do not count: no proof depends on it.
    pub(super) fn aside<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        let left = std::mem::replace(&mut self.memory.setbacks_left, SETBACKS);
        let tries = self.memory.tries_left;
        let found = self.probe(search);
        self.memory.setbacks_left = left;
        self.memory.tries_left = tries;
        found
    }

    pub(super) fn discharge(&mut self, claim: &Claim) -> Result<Discharged, Stuck> {
        if self.memory.setbacks_left == 0 {
            return Err(Stuck::Exhausted);
        }
        let divisor = if self.memory.is_probing {
            PROBE_DIVISOR
        } else {
            1
        };
        let outcome = self.recall_or_search(claim, self.context.budget / divisor);
        self.memory.setbacks_left -= usize::from(outcome.is_err());
        outcome
    }

    fn recall_or_search(&mut self, claim: &Claim, steps: u64) -> Result<Discharged, Stuck> {
        let (context, hints) = (self.context, &self.hints);
        let search = || {
            let mut budget = Budget::cancellable(steps, context.cancelled.clone());
            discharge(&context.kernel, claim, &context.lemmas, hints, &mut budget)
        };
        let (pre, commands, post) = match claim {
            Claim::Entailment(left, right) => (left, None, right),
            Claim::Execution(it, mode) => (&it.pre, Some((it.program.clone(), *mode)), &it.post),
            Claim::Weakening { .. } | Claim::Lemma { .. } => return search(),
        };
        let answers = self
            .memory
            .answers
            .entry((pre.clone(), post.clone()))
            .or_default();
        let settles = |it: &&Answer| {
            let is_final = it.steps >= steps || !matches!(it.outcome, Err(Stuck::Exhausted));
            it.commands == commands && (it.outcome.is_ok() || (is_final && it.hints == *hints))
        };
        if let Some(answer) = answers.iter().find(settles) {
            return answer.outcome.clone();
        }
        let outcome = search();
        answers.push(Answer {
            commands,
            hints: hints.clone(),
            steps,
            outcome: outcome.clone(),
        });
        outcome
    }

    /// Discharges `claim`, or fails at `span` with `message`.
    pub(super) fn show(
        &mut self,
        claim: Claim,
        span: Span,
        message: String,
        inferred: bool,
    ) -> Attempt<Discharged> {
        self.discharge(&claim).map_err(|stuck| {
            let message = match &stuck {
                Stuck::Refused(error) => format!("{message}: {error}"),
                Stuck::Saturated | Stuck::Exhausted => message,
            };
            let mut setback = Setback::unproved(span, message, claim, inferred);
            if let Some(open) = setback.open() {
                open.exhausted = stuck == Stuck::Exhausted;
            }
            setback
        })
    }

    pub(super) fn entail(&mut self, from: &Point, to: &Point) -> Attempt {
        if from.assertion.same(&to.assertion) {
            return self.reflexive(&to.assertion, to.span);
        }
        let claim = Claim::Entailment(from.assertion.clone(), to.assertion.clone());
        let message = format!(
            "{} is not shown to follow",
            to.role.replace("the next", "this")
        );
        let proof = self.show(claim, to.span, message, !(from.committed && to.committed))?;
        self.accept(self.context.kernel.entailment(&proof), to.span)
    }

    /// `left |= right`, for a rule.
    pub(super) fn side_condition(&mut self, left: &Hyper, right: Hyper, span: Span) -> Attempt {
        let from = Point::guessed(left.clone(), span);
        self.entail(&from, &from.with(right))
    }

    /// Discharges the triple of a stretch without loops and calls.
    pub(super) fn execute(
        &mut self,
        from: &Point,
        stretch: &[Step],
        to: &Point,
        mode: Mode,
    ) -> Attempt<Discharged> {
        let claim = execution(&from.assertion, program(stretch), &to.assertion, mode);
        let what = if stretch.len() == 1 {
            "this command"
        } else {
            "these commands"
        };
        let message = format!("{} is not shown to hold after {what}", to.role);
        let shown = self.show(
            claim,
            span_of(stretch),
            message,
            !(from.committed && to.committed),
        );
        shown.map_err(|mut setback| {
            setback.stretch = stretch.to_vec();
            setback
        })
    }

    /// The rule Exec. Failed runs stay as they are if `to` asks about them, and else turn `uk`.
    pub(super) fn exec(&mut self, from: &Point, stretch: &[Step], to: &Point) -> Attempt {
        let proof = if mentions_failure(&to.assertion) {
            self.execute(from, stretch, to, Mode::Exact)
                .or_else(|first| {
                    self.execute(from, stretch, to, Mode::Relaxed)
                        .or(Err(first))
                })
        } else {
            self.execute(from, stretch, to, Mode::Relaxed)
        }?;
        self.accept(self.context.kernel.exec(&proof), span_of(stretch))
    }
}
