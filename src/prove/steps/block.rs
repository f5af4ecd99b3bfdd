//! A sequence of steps, and the assertions that are missing between them.

use std::iter::once;

use super::attempt::{Attempt, Segment, StepError, ends, execution, safety};
use super::continuation::{Continuation, End};
use super::outer::OuterRule;
use super::point::{BasicPath, Point};
use super::prover::{Invariants, Prover};
use super::syntax::{commands, hints_ahead, is_hint, is_plain, span_of, split_at_assertion, walk};
use crate::kernel::{Mode, Theorem};
use crate::outline::{Rule, Step, StepKind, program};
use crate::prove::infer::syntax::all_ok;
use crate::prove::infer::{Forward, Lookahead, makes_choices};
use crate::prove::{Cause, Duty};

/// Adds to a failure between guesses the triple between the assertions around it.
fn between_written(
    mut error: Box<StepError>,
    start: &BasicPath,
    rest: Continuation,
) -> Box<StepError> {
    let (inside, steps) = split_at_assertion(rest.steps);
    if let Some(to) = (Continuation { steps, ..rest })
        .next_assertion()
        .filter(|it| it.committed)
        && let Some(open) = error.open()
        && open.inferred
        && open.written.is_none()
        && start.from.committed
    {
        let commands = [program(&start.pending), program(inside)].concat();
        open.written = Some(execution(
            &start.from.assertion,
            commands,
            &to.assertion,
            Mode::Exact,
        ));
    }
    error
}

/// A rule that the prover picked for `step` and that does not fit is no fault of the user's.
fn of_picked_rule(error: Box<StepError>, path: &BasicPath, step: &Step) -> Box<StepError> {
    let names_rule = !step.by.is_empty() || matches!(step.kind, StepKind::Frame(..));
    match &error.failure.cause {
        Cause::Misapplied {
            misuse,
            condition,
            exhausted,
        } if !names_rule && error.failure.span == step.span => {
            let claim = condition
                .as_deref()
                .cloned()
                .unwrap_or_else(|| safety(path, step));
            let duty = Duty::SideCondition(misuse.clone());
            StepError::unproved(step.span, duty, claim, true)
                .with(|open| open.exhausted = *exhausted)
        }
        _ => error,
    }
}

impl Prover<'_> {
    /// The triple of `path` and `steps`.
    pub(super) fn block(&mut self, path: BasicPath, steps: &[Step], end: End) -> Attempt {
        let span = path.from.span;
        let after_assertion = |it: &usize| matches!(steps[it - 1].kind, StepKind::Assertion(_));
        let starts: Vec<usize> = once(0)
            .chain((1..=steps.len()).filter(after_assertion))
            .collect();
        let pieces = self.segments(path, Continuation { steps, end }, &starts)?;
        self.as_triple(self.compose(pieces, span)?, span)
    }

    /// The proofs of the segments of `all` that begin at `starts`. Each but the first begins at a
    /// written assertion, so they are proved in parallel, unless invariants are being tried out.
    fn segments(
        &mut self,
        path: BasicPath,
        all: Continuation,
        starts: &[usize],
    ) -> Attempt<Vec<Theorem>> {
        if let [start] = starts {
            let rest = Continuation {
                steps: &all.steps[*start..],
                ..all
            };
            let inherited = self.hints.len();
            self.hints.extend(hints_ahead(rest.steps));
            let outcome = self.segment_by_any_strategy(&path, rest);
            self.hints.truncate(inherited);
            return outcome.map_err(|it| between_written(it, &path, rest));
        }
        let (first, second) = starts.split_at(starts.len() / 2);
        let middle = Point::of(&all.steps[second[0] - 1]).expect("a segment follows an assertion");
        let is_tried = self
            .strategy
            .is_some_and(|it| it.invariants != Invariants::Written);
        let later = |this: &mut Self| this.segments(BasicPath::at(middle.clone()), all, second);
        let (first, second) = match is_tried || second == [all.steps.len()] {
            true => (self.segments(path, all, first)?, later(self)?),
            false => self.in_parallel(|this| this.segments(path, all, first), later)?,
        };
        Ok([first, second].concat())
    }

    /// Proves the steps up to the next assertion, or to the end of the block.
    pub(super) fn segment(&mut self, mut path: BasicPath, all: Continuation) -> Attempt<Segment> {
        let mut pieces = Vec::new();
        for (index, step) in all.steps.iter().enumerate() {
            if let Some(to) = Point::of(step) {
                pieces.push(self.reach(&path, &to)?);
                return Ok(pieces);
            } else if self.wants_alignment(step) {
                let rest = self.aligned(
                    path,
                    Continuation {
                        steps: &all.steps[index..],
                        ..all
                    },
                )?;
                return Ok([pieces, rest].concat());
            } else if !is_plain(step) {
                let rules: Vec<Rule> = step.by.iter().map(|(rule, _)| *rule).collect();
                let continuation = Continuation {
                    steps: &all.steps[index + 1..],
                    ..all
                };
                let proved = self.step(&path, step, &rules, &continuation);
                let proved = proved.map_err(|it| of_picked_rule(it, &path, step))?;
                self.note(
                    step,
                    &proved.rules,
                    Some(&proved.entry),
                    Some(proved.post()),
                );
                path = BasicPath::at(Point::derived(
                    proved.post().clone(),
                    step.span,
                    proved.committed,
                ));
                pieces.push(proved.theorem);
            } else if !is_hint(step) {
                path.pending.push(step.clone());
            }
        }
        pieces.push(match all.end {
            End::At(to) => self.reach(&path, to)?,
            End::Open(_) => self.infer_post(&path, &all.end.continuation())?.0,
        });
        Ok(pieces)
    }

    /// Proves that `path` ends in `to`: an entailment if it has no command, else a triple.
    pub(super) fn reach(&mut self, path: &BasicPath, to: &Point) -> Attempt {
        let BasicPath { from, pending } = path;
        let before = self.steps_left;
        let (theorem, rule) = match pending.as_slice() {
            [] => return self.entail(from, to),
            [step] => self.single(from, step, to)?,
            _ => (self.exec(from, pending, to)?, Rule::Exec),
        };
        for (index, step) in pending.iter().enumerate() {
            let before = (index == 0).then_some(&from.assertion);
            let after = (index + 1 == pending.len()).then_some(&to.assertion);
            self.note(step, &[rule], before, after);
            for block in step.blocks() {
                walk(block, &mut |inner| {
                    self.note(inner, &[Rule::Exec], None, None)
                });
            }
        }
        if self.annotates {
            self.annotate(from, pending, Some(to), before - self.steps_left);
        }
        Ok(theorem)
    }

    pub(super) fn lookahead(&self, continuation: &Continuation) -> Option<Lookahead> {
        let (program, goal) = continuation.lookahead()?;
        let frames = self.outer_rules.iter().filter_map(|outer| match outer {
            OuterRule::Frame(frame) => Some(frame.clone()),
            _ => None,
        });
        Some(Lookahead {
            program,
            goal,
            frames: frames.collect(),
        })
    }

    /// What may hold after `path`, the best first.
    pub(super) fn guesses(
        &self,
        path: &BasicPath,
        continuation: &Continuation,
        readable: bool,
    ) -> Vec<Point> {
        let (done, span) = (program(&path.pending), span_of(&path.pending));
        let lookahead = makes_choices(&done)
            .then(|| self.lookahead(continuation))
            .flatten();
        let last = path.pending.last().map_or(span, |it| it.span);
        let forward = Forward {
            done: &done,
            ahead: lookahead.as_ref(),
            live: &self.liveness.live_after(last.start),
            readable,
        };
        let env = self.env();
        let guesses = forward.guesses(&path.from.assertion, &env).into_iter();
        guesses
            .inspect(|guess| tracing::trace!(%guess, "postcondition guessed"))
            .map(|it| Point::guessed(env.unreserved(&it), last))
            .collect()
    }

    /// Proves `path`, which has commands, up to the assertion after it or to a guess.
    pub(super) fn towards<T>(
        &mut self,
        path: &BasicPath,
        continuation: &Continuation,
        mut prove: impl FnMut(&mut Self, &Point) -> Attempt<T>,
    ) -> Attempt<T> {
        if let Some(to) = continuation.next_assertion() {
            return prove(self, &to);
        }
        let guesses = self.guesses(path, continuation, false);
        self.first_of(guesses, |this, to| prove(this, &to))
            .unwrap_or_else(|| {
                let claim = execution(
                    &path.from.assertion,
                    program(&path.pending),
                    &all_ok(),
                    Mode::Relaxed,
                );

                let mut error =
                    StepError::unproved(span_of(&path.pending), Duty::Postcondition, claim, true);
                error.stretch.clone_from(&path.pending);
                Err(error)
            })
    }

    /// Proves `path` up to some assertion, and gives that.
    pub(super) fn infer_post(
        &mut self,
        path: &BasicPath,
        continuation: &Continuation,
    ) -> Attempt<(Theorem, Point)> {
        if path.pending.is_empty() {
            let from = path.from.clone();
            return Ok((self.reflexive(&from.assertion, from.span)?, from));
        }
        self.towards(path, continuation, |this, to| {
            Ok((this.reach(path, to)?, to.clone()))
        })
    }

    /// Checks the assertions and the named rules in `steps`, for a triple that does not use them.
    pub(super) fn check_inside(&mut self, path: BasicPath, steps: &[Step]) -> Attempt<()> {
        let count = steps
            .iter()
            .rposition(|it| !is_plain(it))
            .map_or(0, |last| last + 1);
        let (checked, rest) = steps.split_at(count);
        let mut path = path;
        if !checked.is_empty() {
            let theorem = self.block(path, checked, End::Open(None))?;
            path = BasicPath::at(Point::guessed(
                ends(&theorem).1.clone(),
                checked[count - 1].span,
            ));
        }
        walk(rest, &mut |step| self.note(step, &[Rule::Exec], None, None));
        if self.annotates {
            path.pending
                .extend(rest.iter().filter(|it| !commands(it).is_empty()).cloned());
            self.annotate(&path.from, &path.pending, None, 0);
        }
        Ok(())
    }
}
