//! A sequence of steps, and the assertions that are missing between them.

use super::framing::Outer;
use super::place::{End, Lead, Point, Sequel, commands, is_hint, is_plain, walk};
use super::search::{execution, safety, span_of};
use super::{Attempt, Prover, Setback, ends};
use crate::kernel::{Mode, Theorem};
use crate::outline::{Hint, Rule, Step, StepKind, program};
use crate::prove::Cause;
use crate::prove::infer::syntax::all_ok;
use crate::prove::infer::{Ahead, Env, Forward, makes_choices};

/// The hints up to the next assertion, with those inside plain branches.
pub fn hints_ahead(steps: &[Step]) -> Vec<Hint> {
    let mut hints = Vec::new();
    let before = steps
        .iter()
        .take_while(|it| !matches!(it.kind, StepKind::Assertion(_)));
    for step in before.filter(|it| is_plain(it)) {
        hints.extend(hints_in(step));
    }
    hints
}

pub fn hints_in(step: &Step) -> Vec<Hint> {
    let mut hints = Vec::new();
    walk(std::slice::from_ref(step), &mut |part| {
        if let StepKind::Hint(hint) = &part.kind {
            hints.push(hint.clone());
        }
    });
    hints
}

/// Adds to a failure between guesses the triple between the assertions around it.
fn between_written(mut setback: Box<Setback>, start: &Lead, rest: Sequel) -> Box<Setback> {
    let count = rest
        .steps
        .iter()
        .take_while(|it| Point::of(it).is_none())
        .count();
    let (inside, steps) = rest.steps.split_at(count);
    if let Some(to) = (Sequel { steps, ..rest })
        .adjacent()
        .filter(|it| it.committed)
        && let Some(open) = setback.open()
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
    setback
}

/// A rule that the prover picked for `step` and that does not fit is no fault of the user's.
fn of_picked_rule(setback: Box<Setback>, lead: &Lead, step: &Step) -> Box<Setback> {
    let names_rule = !step.by.is_empty() || matches!(step.kind, StepKind::Frame(..));
    match &setback.failure.cause {
        Cause::Misapplied {
            message,
            condition,
            exhausted,
        } if !names_rule && setback.failure.span == step.span => {
            let claim = condition
                .as_deref()
                .cloned()
                .unwrap_or_else(|| safety(lead, step));
            let mut unproved = Setback::unproved(step.span, message.clone(), claim, true);
            if let Some(open) = unproved.open() {
                open.exhausted = *exhausted;
            }
            unproved
        }
        _ => setback,
    }
}

impl<'a> Prover<'a> {
    /// The triple of `lead` and `steps`.
    pub(super) fn block(&mut self, mut lead: Lead, steps: &[Step], end: End) -> Attempt {
        let (span, mut pieces, mut rest) = (lead.from.span, Vec::new(), steps);
        loop {
            let inherited = self.hints.len();
            self.hints.extend(hints_ahead(rest));
            let sequel = Sequel { steps: rest, end };
            let outcome = self.segment(lead.clone(), sequel, &mut pieces);
            self.hints.truncate(inherited);
            match outcome.map_err(|it| between_written(it, &lead, sequel))? {
                Some((reached, count)) => (lead, rest) = (Lead::at(reached), &rest[count..]),
                None => return self.as_triple(self.join(pieces, span)?, span),
            }
        }
    }

    /// Proves the steps up to the next assertion, and gives that and the number of steps taken.
    /// At the end of the block it gives nothing.
    fn segment(
        &mut self,
        mut lead: Lead,
        all: Sequel,
        pieces: &mut Vec<Theorem>,
    ) -> Attempt<Option<(Point, usize)>> {
        for (index, step) in all.steps.iter().enumerate() {
            if let Some(to) = Point::of(step) {
                pieces.push(self.reach(&lead, &to)?);
                return Ok(Some((to, index + 1)));
            } else if !is_plain(step) {
                let rules: Vec<Rule> = step.by.iter().map(|(rule, _)| *rule).collect();
                let sequel = Sequel {
                    steps: &all.steps[index + 1..],
                    ..all
                };
                let leg = self.step(&lead, step, &rules, &sequel);
                let leg = leg.map_err(|it| of_picked_rule(it, &lead, step))?;
                self.note(step, &leg.rules, Some(&leg.entry), Some(leg.post()));
                lead = Lead::at(Point::derived(leg.post().clone(), step.span, leg.committed));
                pieces.push(leg.theorem);
            } else if !is_hint(step) {
                lead.pending.push(step.clone());
            }
        }
        pieces.push(match all.end {
            End::At(to) => self.reach(&lead, to)?,
            End::Open(_) => self.settle(&lead, &all.end.sequel())?.0,
        });
        Ok(None)
    }

    /// Proves that `lead` ends in `to`: an entailment if it has no command, else a triple.
    pub(super) fn reach(&mut self, lead: &Lead, to: &Point) -> Attempt {
        let Lead { from, pending } = lead;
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
            self.annotate(from, pending, Some(to));
        }
        Ok(theorem)
    }

    pub(super) fn env(&self) -> Env<'a> {
        let mut env = Env::new(self.context.kernel.predicates());
        env.reserve(self.around.iter().flat_map(Outer::reserved));
        env
    }

    pub(super) fn ahead(&self, sequel: &Sequel) -> Option<Ahead> {
        let (program, goal) = sequel.ahead()?;
        let frames = self.around.iter().filter_map(|outer| match outer {
            Outer::Frame(frame) => Some(frame.clone()),
            _ => None,
        });
        Some(Ahead {
            program,
            goal,
            frames: frames.collect(),
        })
    }

    /// What may hold after `lead`, the best first.
    pub(super) fn guesses(&self, lead: &Lead, sequel: &Sequel, readable: bool) -> Vec<Point> {
        let (done, span) = (program(&lead.pending), span_of(&lead.pending));
        let ahead = makes_choices(&done).then(|| self.ahead(sequel)).flatten();
        let last = lead.pending.last().map_or(span, |it| it.span);
        let forward = Forward {
            done: &done,
            ahead: ahead.as_ref(),
            live: &self.mentions.live_after(last.start),
            readable,
        };
        let env = self.env();
        let guesses = forward.guesses(&lead.from.assertion, &env).into_iter();
        guesses
            .map(|it| Point::guessed(env.unreserved(&it), last))
            .collect()
    }

    /// Proves `lead`, which has commands, up to the assertion after it or to a guess.
    pub(super) fn towards<T>(
        &mut self,
        lead: &Lead,
        sequel: &Sequel,
        mut prove: impl FnMut(&mut Self, &Point) -> Attempt<T>,
    ) -> Attempt<T> {
        if let Some(to) = sequel.adjacent() {
            return prove(self, &to);
        }
        let guesses = self.guesses(lead, sequel, false);
        self.first_of(guesses, |this, to| prove(this, &to))
            .unwrap_or_else(|| {
                let claim = execution(
                    &lead.from.assertion,
                    program(&lead.pending),
                    &all_ok(),
                    Mode::Relaxed,
                );
                let message = "no assertion could be inferred after this".into();
                let mut setback = Setback::unproved(span_of(&lead.pending), message, claim, true);
                setback.stretch.clone_from(&lead.pending);
                Err(setback)
            })
    }

    /// Proves `lead` up to some assertion, and gives that.
    pub(super) fn settle(&mut self, lead: &Lead, sequel: &Sequel) -> Attempt<(Theorem, Point)> {
        if lead.pending.is_empty() {
            let from = lead.from.clone();
            return Ok((self.reflexive(&from.assertion, from.span)?, from));
        }
        self.towards(lead, sequel, |this, to| {
            Ok((this.reach(lead, to)?, to.clone()))
        })
    }

    /// Checks the assertions and the named rules in `steps`, for a triple that does not use them.
    pub(super) fn check_inside(&mut self, lead: Lead, steps: &[Step]) -> Attempt<()> {
        let count = steps
            .iter()
            .rposition(|it| !is_plain(it))
            .map_or(0, |last| last + 1);
        let (checked, rest) = steps.split_at(count);
        let mut lead = lead;
        if !checked.is_empty() {
            let theorem = self.block(lead, checked, End::Open(None))?;
            lead = Lead::at(Point::guessed(
                ends(&theorem).1.clone(),
                checked[count - 1].span,
            ));
        }
        walk(rest, &mut |step| self.note(step, &[Rule::Exec], None, None));
        if self.annotates {
            lead.pending
                .extend(rest.iter().filter(|it| !commands(it).is_empty()).cloned());
            self.annotate(&lead.from, &lead.pending, None);
        }
        Ok(())
    }
}
