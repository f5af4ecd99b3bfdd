//! `if` and `choose` that hold an assertion, a named rule, a loop or a call.

use super::attempt::{Attempt, StepProof, ends};
use super::continuation::{Continuation, End};
use super::liveness::all_vars;
use super::outer::{OuterRule, wrapped};
use super::point::{BasicPath, Point, closing};
use super::prover::Prover;
use super::syntax::{allows_exec, commands, guard, is_loop_free};
use crate::kernel::{Theorem, shape};
use crate::logic::{Cond, Hyper, modified};
use crate::outline::{Rule, Step, StepKind};
use crate::prove::Misuse;
use crate::prove::infer::syntax::{has_witness, is_closed_under_union};
use crate::prove::infer::{separate, upper_bound};
use crate::source::Span;

fn condition(step: &Step) -> Option<&Cond> {
    match &step.kind {
        StepKind::If(cond, ..) => Some(cond),
        _ => None,
    }
}

/// How the rule If enters the branches: the states that do not take one are dropped on the way.
fn entries_apart(from: &Point, step: &Step) -> [BasicPath; 2] {
    let guards = [condition(step).cloned(), condition(step).map(Cond::negated)];
    guards.map(|cond| BasicPath::through(from.clone(), cond.map(|it| guard(&it, step.span))))
}

/// How the rule IfSync enters the branches: all states take the same one.
fn entries_in_step(from: &Point, cond: &Cond) -> [BasicPath; 2] {
    let entry = |cond: Cond| from.with(shape::everywhere(&cond).and(from.assertion.clone()));
    [cond.clone(), cond.negated()].map(|it| BasicPath::at(entry(it)))
}

/// The postconditions to try for the branches so that their join gives `to`. `None` is a guess.
fn targets(to: &Point) -> Vec<[Option<Point>; 2]> {
    let guessed = |assertion: &Hyper| Some(Point::guessed(assertion.clone(), to.span));
    let whole = || guessed(&to.assertion);
    let mut targets = match &to.assertion {
        Hyper::Join(left, right) => vec![[guessed(left), guessed(right)]],
        post if !is_closed_under_union(post) => Vec::new(),
        post if has_witness(post) => vec![[whole(), whole()], [whole(), None], [None, whole()]],
        _ => return vec![[Some(to.clone()), Some(to.clone())]],
    };
    targets.push([None, None]);
    targets
}

impl Prover<'_> {
    pub(super) fn branches(
        &mut self,
        path: &BasicPath,
        step: &Step,
        rule: Option<Rule>,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let (prefix, from) = self.infer_post(path, &continuation.preceded_by(step))?;
        let proved = match (rule, condition(step)) {
            (Some(Rule::IfSync), Some(cond)) => {
                let agreed = self.side_condition(&from.assertion, shape::agreed(cond), step.span);
                let agreed = agreed
                    .map_err(|it| it.of_condition(step.span, Misuse::OutOfStep(Rule::IfSync)))?;
                self.in_step(&from, step, cond, &agreed, continuation)
            }
            (Some(_), _) => self.apart(&from, step, continuation),
            // The rules that are named inside are checked, but If may lose too much to build on them.
            (None, _) if !allows_exec(step) => {
                self.picked(&from, step, continuation).or_else(|first| {
                    let at_once = is_loop_free(step)
                        .then(|| self.checked_and_executed(&from, step, continuation));
                    at_once.and_then(Result::ok).ok_or(first)
                })
            }
            // With no assertion to aim at, Exec keeps the relation between the branches.
            (None, _) if continuation.next_assertion().is_none() => {
                (self.executed(&from, step, continuation))
                    .or_else(|first| self.picked(&from, step, continuation).or(Err(first)))
            }
            (None, _) => (self.picked(&from, step, continuation))
                .or_else(|_| self.executed(&from, step, continuation)),
        }?;
        self.prefixed(prefix, proved, step.span)
    }

    /// That all executions take the same branch of `step`, if that is quickly shown.
    fn agreement<'s>(&mut self, from: &Point, step: &'s Step) -> Option<(&'s Cond, Theorem)> {
        let cond = condition(step).filter(|it| it.vars().is_subset(&from.assertion.vars()))?;
        let agreed =
            self.probe(|this| this.side_condition(&from.assertion, shape::agreed(cond), step.span));
        Some((cond, agreed.ok()?))
    }

    /// The most that is known on entering each block of `step`, which has no loop.
    pub(super) fn entries(&mut self, from: &Point, step: &Step) -> [BasicPath; 2] {
        match self.agreement(from, step) {
            Some((cond, _)) => entries_in_step(from, cond),
            None => entries_apart(from, step),
        }
    }

    fn picked(
        &mut self,
        from: &Point,
        step: &Step,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        if let Some((cond, agreed)) = self.agreement(from, step) {
            return self.in_step(from, step, cond, &agreed, continuation);
        }
        let is_unary = continuation
            .next_assertion()
            .is_some_and(|it| is_closed_under_union(&it.assertion));
        if is_unary || allows_exec(step) {
            return self.apart(from, step, continuation);
        }
        self.apart_keeping_relations(from, step, continuation)
    }

    fn both_branches(
        &mut self,
        entries: [BasicPath; 2],
        step: &Step,
        ends: [End; 2],
    ) -> Attempt<[Theorem; 2]> {
        let ([first, second], bodies) = (entries, step.blocks());
        Ok([
            self.block(first, bodies[0], ends[0])?,
            self.block(second, bodies[1], ends[1])?,
        ])
    }

    /// The rule IfSync. With no assertion after it, it gives what its branches have in common.
    fn in_step(
        &mut self,
        from: &Point,
        step: &Step,
        cond: &Cond,
        agreed: &Theorem,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let target = continuation.next_assertion();
        let end = End::towards(target.as_ref(), continuation);
        let sides = self.both_branches(entries_in_step(from, cond), step, [end, end])?;
        let sides = self.with_one_postcondition(sides, step.span)?;
        let derived =
            self.context
                .kernel
                .if_sync(cond, &from.assertion, agreed, &sides[0], &sides[1]);
        Ok(StepProof::new(
            self.accept(derived, step.span)?,
            Rule::IfSync,
        ))
    }

    fn with_one_postcondition(&mut self, sides: [Theorem; 2], span: Span) -> Attempt<[Theorem; 2]> {
        let [first, second] = sides.each_ref().map(|it| ends(it).1.clone());
        if first.same(&second) {
            return Ok(sides);
        }
        let posts = [
            upper_bound(&first, &second, &mut self.env()),
            first.or(second),
        ];
        let found = self.first_of(posts, |this, post| {
            let mut weakened = |side: &Theorem| {
                let weakening = this.side_condition(ends(side).1, post.clone(), span)?;
                this.compose([side.clone(), weakening], span)
            };
            Ok([weakened(&sides[0])?, weakened(&sides[1])?])
        });
        found.expect("a postcondition was tried")
    }

    /// The rule If, which joins the postconditions of the branches.
    fn apart(
        &mut self,
        from: &Point,
        step: &Step,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let targets = continuation
            .next_assertion()
            .map_or(vec![[None, None]], |to| targets(&to));
        let is_closed = [0, 1].map(|side| closing(step.blocks()[side]).is_some());
        let found = self.first_of(targets, |this, targets| {
            let ends = [0, 1].map(|side| match &targets[side] {
                Some(target) if !is_closed[side] => End::At(target),
                _ => End::Open(None),
            });
            let [first, second] = this.both_branches(entries_apart(from, step), step, ends)?;
            let derived = match condition(step) {
                Some(cond) => this.context.kernel.if_else(cond, &first, &second),
                None => this.context.kernel.choice(&first, &second),
            };
            let proved = StepProof::new(this.accept(derived, step.span)?, Rule::If);
            let committed = is_closed == [true, true] && !step.by.is_empty();
            this.weaken_to_next(
                StepProof {
                    committed,
                    ..proved
                },
                step.span,
                continuation,
            )
        });
        found.expect("the branches were tried")
    }

    /// If forgets how states of different branches relate. So this frames the relations that the
    /// branches cannot change, and fixes the value of whatever else is low.
    fn apart_keeping_relations(
        &mut self,
        from: &Point,
        step: &Step,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let separation = {
            let live = self.liveness.live_after(step.span.start);
            let touched = (&all_vars(step), &modified(&commands(step)));
            separate(&from.assertion, touched, &live, &mut self.env())
        };
        let framed = separation.frame.map(OuterRule::Frame).into_iter();
        let outers: Vec<OuterRule> = framed
            .chain(separation.indices.into_iter().map(OuterRule::Union))
            .collect();
        let inside = separation
            .inside
            .map_or_else(|| from.clone(), |it| Point::guessed(it, from.span));
        let entry = wrapped(&inside.assertion, &outers);
        let prefix = match self.side_condition(&from.assertion, entry, step.span) {
            Ok(prefix) if !outers.is_empty() => prefix,
            _ => return self.apart(from, step, continuation),
        };
        let proved = self.under(&outers, step.span, |this| {
            this.apart(&inside, step, &End::Open(None).continuation())
        })?;
        let proved = self.prefixed(prefix, proved, step.span)?;
        self.weaken_to_next(proved, step.span, continuation)
    }
}
