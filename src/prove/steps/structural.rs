//! The rules after `by`, from the outermost, and the blocks that name a rule.

use super::attempt::{Attempt, StepError, StepProof, ends};
use super::basic::wrong_rule;
use super::calls::Around;
use super::continuation::{Continuation, End};
use super::outer::OuterRule;
use super::point::{BasicPath, Point, closing, opening};
use super::prover::Prover;
use super::syntax::{accessed, commands, on_entry};
use crate::kernel::{Claim, Kernel};
use crate::logic::{Hyper, Label, Name, Quantifier, Var, forces_ok, modified};
use crate::outline::{Hint, Rule, Step, StepKind};
use crate::prove::infer::syntax::{all_ok, without_join_true};
use crate::prove::infer::{among_witnesses, beside_frame};
use crate::prove::{Duty, Misuse};

/// What an outer rule is applied to.
#[derive(Clone, Copy)]
enum Inside<'a> {
    /// The step, by these rules.
    Rules(&'a [Rule]),
    /// The steps in the block.
    Body(&'a [Step]),
}

impl<'a> Inside<'a> {
    fn of(step: &'a Step, rules: &'a [Rule]) -> Self {
        match &step.kind {
            StepKind::Do(body) if rules.is_empty() => Self::Body(body),
            _ => Self::Rules(rules),
        }
    }

    /// The written assertions at the start and at the end.
    fn edges(self) -> (Option<Point>, Option<Point>) {
        match self {
            Self::Rules(_) => (None, None),
            Self::Body(body) => (opening(body), closing(body)),
        }
    }
}

/// The rules that `step` takes as its innermost.
fn own_rules(step: &Step) -> &'static [Rule] {
    use Rule::*;
    match step.kind {
        StepKind::Call(_) => &[Call],
        StepKind::Choose(..) => &[If, Exec],
        StepKind::If(..) => &[If, IfSync, Exec],
        StepKind::While { .. } => &[
            WhileSync,
            WhileForall,
            WhileForallExists,
            WhileExists,
            WhileFunction,
            Iter,
        ],
        StepKind::Repeat(..) => &[Iter],
        StepKind::Frame(..) => &[Frame],
        StepKind::Fix(..) => &[IdxUnion, IdxJoin],
        _ => &[JoinTrue, TrivPost, ConsPlus, Frame, Seq, Cons, Exec],
    }
}

impl Prover<'_> {
    /// Proves `path` and then `step` by `rules`, of which the last is the outermost.
    pub(super) fn step(
        &mut self,
        path: &BasicPath,
        step: &Step,
        rules: &[Rule],
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        self.count_try(path, step)?;
        let line = || self.source.position(step.span.start).0;
        let _span = tracing::debug_span!("step", line = line(), ?rules).entered();
        let Some((&last, inner)) = rules.split_last() else {
            return self.innermost(path, step, rules, continuation);
        };
        let inside = Inside::of(step, inner);
        match (last, &step.kind) {
            (Rule::Frame, StepKind::Frame(..))
            | (Rule::IdxUnion | Rule::IdxJoin, StepKind::Fix(..))
                if inner.is_empty() =>
            {
                self.innermost(path, step, rules, continuation)
            }
            (Rule::Seq | Rule::Cons, _) => {
                let mut proved = self.inside(path, step, inside, continuation)?;
                proved.rules.push(last);
                Ok(proved)
            }
            (Rule::JoinTrue, _) => {
                self.enclosed(path, step, &OuterRule::JoinTrue, inside, continuation)
            }
            (Rule::TrivPost, _) => self.trivial(path, step, inside, continuation),
            (Rule::ConsPlus, _) => self.weakened(path, step, inside, continuation),
            (Rule::Frame, StepKind::Call(call)) if matches!(inner, [] | [Rule::Call]) => {
                self.call(path, (step, call), Around::Frame, continuation)
            }
            (Rule::Frame, _) => self.framed(path, step, inside, continuation),
            (Rule::IdxUnion | Rule::IdxJoin, _) => {
                let index = self.env().value(&"n".into());
                self.enclosed(path, step, &indexed(last, index), inside, continuation)
            }
            _ => self.innermost(path, step, rules, continuation),
        }
    }

    fn innermost(
        &mut self,
        path: &BasicPath,
        step: &Step,
        rules: &[Rule],
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let is_implied = !matches!(
            step.kind,
            StepKind::Basic(_) | StepKind::Choose(..) | StepKind::If(..) | StepKind::While { .. }
        );
        if let (Some(&(outer, _)), [], false) = (step.by.first(), rules, is_implied) {
            return Err(StepError::misapplied(
                step.span,
                Misuse::NeedsInnerRule(outer),
            ));
        }
        let rule = match (rules, &step.kind) {
            ([Rule::Exec], _) => {
                let (prefix, from) = self.infer_post(path, &continuation.preceded_by(step))?;
                let proved = self.executed(&from, step, continuation)?;
                return self.prefixed(prefix, proved, step.span);
            }
            (_, StepKind::Basic(commands)) => {
                return self.basic(path, step, commands, rules, continuation);
            }
            ([], _) => None,
            ([rule], _) if own_rules(step).contains(rule) => Some(*rule),
            ([rule], _) => return Err(wrong_rule(step, *rule, own_rules(step))),
            ([.., outer], _) => {
                return Err(StepError::misapplied(
                    step.span,
                    Misuse::NotStructural(*outer),
                ));
            }
        };
        match &step.kind {
            StepKind::Call(call) => {
                let around = if step.by.is_empty() {
                    Around::Anything
                } else {
                    Around::Nothing
                };
                self.call(path, (step, call), around, continuation)
            }
            StepKind::Hint(Hint::Entailment(name)) => {
                self.by_entailment(path, (step, name), continuation)
            }
            StepKind::While { .. } if rule == Some(Rule::WhileFunction) => {
                let bare = Step {
                    by: Vec::new(),
                    ..step.clone()
                };
                self.while_function(path, step, continuation, |this, path| {
                    this.block(path.clone(), &[bare], End::Open(None))
                })
            }
            StepKind::Choose(..) | StepKind::If(..) => {
                self.branches(path, step, rule, continuation)
            }
            StepKind::While { .. } | StepKind::Repeat(..) => {
                self.any_loop(path, step, rule, continuation)
            }
            StepKind::Frame(frame, body) => {
                let post = closing(body).map_or(Hyper::TRUE, |it| it.assertion);
                self.check_frame(frame, step, &post)?;
                self.enclosed(
                    path,
                    step,
                    &OuterRule::Frame(frame.clone()),
                    Inside::Body(body),
                    continuation,
                )
            }
            StepKind::Fix(index, body) => {
                let is_join = |it: &Point| matches!(it.assertion, Hyper::IndexedJoin(..));
                let joins = (path.pending.is_empty() && is_join(&path.from))
                    || continuation.next_assertion().as_ref().is_some_and(is_join);
                let rule = rule.unwrap_or(if joins { Rule::IdxJoin } else { Rule::IdxUnion });
                self.enclosed(
                    path,
                    step,
                    &indexed(rule, index.clone()),
                    Inside::Body(body),
                    continuation,
                )
            }
            _ => self.any_block(path, step, continuation),
        }
    }

    /// `do … end` without `by`.
    fn any_block(
        &mut self,
        path: &BasicPath,
        step: &Step,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let post = continuation.next_assertion().map(|it| it.assertion);
        let mut rules = vec![Rule::Seq, Rule::JoinTrue];
        if without_join_true(&path.from.assertion).is_some() {
            rules.reverse();
        }
        match &post {
            Some(Hyper::Const(true)) => rules = vec![Rule::TrivPost],
            Some(post) if forces_ok(post) => rules = vec![Rule::Seq],
            Some(post) if post.mentions_label(Label::Uk) => rules.push(Rule::ConsPlus),
            _ => {}
        }
        let mut errors = Vec::new();
        for rule in rules {
            match self.step(path, step, &[rule], continuation) {
                Ok(proved) => return Ok(proved),
                Err(error) => errors.push(error),
            }
        }
        let first = errors
            .into_iter()
            .reduce(|first, other| first.beside(&other));
        Err(first.expect("a rule was tried"))
    }

    fn inside(
        &mut self,
        path: &BasicPath,
        step: &Step,
        inside: Inside,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let body = match inside {
            Inside::Rules(rules) => return self.step(path, step, rules, continuation),
            Inside::Body(body) => body,
        };
        let target = continuation.next_assertion();
        let theorem = self.block(
            path.clone(),
            body,
            End::towards(target.as_ref(), continuation),
        )?;
        let committed = closing(body).is_some();
        Ok(StepProof {
            rules: Vec::new(),
            committed,
            ..StepProof::new(theorem, Rule::Seq)
        })
    }

    /// The preconditions that the premise of `outer` may have, given `pre` for its conclusion.
    fn premises(&self, outer: &OuterRule, pre: &Point) -> Vec<Point> {
        let guessed = match outer {
            OuterRule::JoinTrue => among_witnesses(&pre.assertion, &mut self.env()),
            OuterRule::Frame(frame) => beside_frame(&pre.assertion, frame, &mut self.env()),
            OuterRule::Union(_) | OuterRule::Join(_) => None,
        };
        let unwrapped = outer.unwrap(&pre.assertion).map(|it| pre.with(it));
        let whole = (unwrapped.is_none()).then(|| pre.assertion.clone());
        let guessed = guessed.into_iter().chain(whole);
        unwrapped
            .into_iter()
            .chain(guessed.map(|it| Point::guessed(it, pre.span)))
            .collect()
    }

    /// `outer` around `inside`. What is not written at the edges comes from the assertions around.
    fn enclosed(
        &mut self,
        path: &BasicPath,
        step: &Step,
        outer: &OuterRule,
        inside: Inside,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let (first, last) = inside.edges();
        let (prefix, path, starts) = match first {
            Some(first) => (None, path.clone(), vec![first]),
            None => {
                let (prefix, from) = self.infer_post(path, &continuation.preceded_by(step))?;
                let starts = self.premises(outer, &from);
                (Some(prefix), BasicPath::at(from), starts)
            }
        };
        let post = continuation.next_assertion().filter(|_| last.is_none());
        let target = post.and_then(|post| match (outer.unwrap(&post.assertion), outer) {
            (Some(inner), _) => Some(post.with(inner)),
            (None, OuterRule::JoinTrue) => Some(post),
            (None, _) => None,
        });
        // A command's own postcondition may give the written one only under the outer rule.
        let retries = target.is_some() && matches!(step.kind, StepKind::Basic(_));
        let targets: Vec<_> = [target]
            .into_iter()
            .chain(retries.then_some(None))
            .collect();
        let pairs = starts
            .iter()
            .flat_map(|start| targets.iter().map(move |target| (start, target)));
        let found = self.first_of(pairs, |this, (start, target)| {
            let entry = Point {
                span: step.span,
                duty: Duty::Precondition(outer.rule()),
                ..start.with(outer.wrap(start.assertion.clone()))
            };
            let opening = this.reach(&path, &entry)?;
            let within = End::towards(target.as_ref(), continuation).continuation();
            let outers = std::slice::from_ref(outer);
            let proved = this.under(outers, step.span, |this| {
                this.inside(&BasicPath::at(start.clone()), step, inside, &within)
            })?;
            let proved = this.prefixed(opening, proved, step.span)?;
            this.weaken_to_next(proved, step.span, continuation)
        });
        let proved = found.expect("a premise was tried")?;
        match prefix {
            Some(prefix) => self.prefixed(prefix, proved, step.span),
            None => Ok(proved),
        }
    }

    /// `by …, Frame`, which does not say what the frame is.
    fn framed(
        &mut self,
        path: &BasicPath,
        step: &Step,
        inside: Inside,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let needed = match &step.kind {
            StepKind::Call(call) => Some(call.requires()),
            StepKind::While { invariant, .. } | StepKind::Repeat(invariant, _) => {
                Some(on_entry(invariant))
            }
            _ => inside.edges().0.map(|it| it.assertion),
        };
        let Some(needed) = needed else {
            let frame = common_frame(&path.from.assertion, step, continuation);
            return self.enclosed(path, step, &OuterRule::Frame(frame), inside, continuation);
        };
        let entry = Point::required(needed, step.span, Duty::Precondition(Rule::Frame));
        let (prefix, outers) = self.enter_framed(path, &entry, step)?;
        let within = End::Open(Some(continuation)).continuation();
        let proved = self.under(&outers, step.span, |this| {
            this.inside(&BasicPath::at(entry), step, inside, &within)
        })?;
        let proved = self.prefixed(
            prefix,
            StepProof {
                committed: false,
                ..proved
            },
            step.span,
        )?;
        self.weaken_to_next(proved, step.span, continuation)
    }

    fn trivial(
        &mut self,
        path: &BasicPath,
        step: &Step,
        inside: Inside,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let mut rules = Vec::new();
        match inside {
            Inside::Rules(inner) if !inner.is_empty() => {
                rules = self
                    .step(path, step, inner, &End::Open(None).continuation())?
                    .rules;
            }
            _ if matches!(step.kind, StepKind::Do(_)) => {
                self.check_inside(path.clone(), step.blocks()[0])?
            }
            _ => self.check_inside(
                path.clone(),
                &[Step {
                    by: Vec::new(),
                    ..step.clone()
                }],
            )?,
        }
        rules.push(Rule::TrivPost);
        let (prefix, from) = self.infer_post(path, &continuation.preceded_by(step))?;
        let theorem = self.accept(
            self.context
                .kernel
                .triv_post(&from.assertion, &commands(step)),
            step.span,
        )?;
        let proved = StepProof {
            rules,
            committed: true,
            ..StepProof::new(theorem, Rule::TrivPost)
        };
        self.prefixed(prefix, proved, step.span)
    }

    fn weakened(
        &mut self,
        path: &BasicPath,
        step: &Step,
        inside: Inside,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let Some(to) = continuation.next_assertion() else {
            return Err(StepError::misapplied(step.span, Misuse::NothingToWeakenTo));
        };
        let (prefix, from) = self.infer_post(path, &continuation.preceded_by(step))?;
        let mut proved = self.inside(
            &BasicPath::at(from),
            step,
            inside,
            &End::Open(Some(continuation)).continuation(),
        )?;
        let claim = Claim::Weakening {
            left: ends(&proved.theorem).1.clone(),
            replaced: modified(&commands(step)),
            right: to.assertion,
        };
        let proof = self
            .require(claim, step.span, Duty::Assertion, true)
            .map_err(|it| it.of_condition(step.span, Misuse::NotWeaker))?;
        proved.theorem = self.accept(
            self.context.kernel.cons_plus(&proved.theorem, &proof),
            step.span,
        )?;
        proved.rules.push(Rule::ConsPlus);
        self.prefixed(prefix, proved, step.span)
    }
}

fn indexed(rule: Rule, index: Name) -> OuterRule {
    if rule == Rule::IdxJoin {
        OuterRule::Join(index)
    } else {
        OuterRule::Union(index)
    }
}

/// The `**`-operands that stand both before and after `step`, and that it has no use for.
fn common_frame(pre: &Hyper, step: &Step, continuation: &Continuation) -> Hyper {
    let (program, post) = (
        commands(step),
        continuation.next_assertion().map(|it| it.assertion),
    );
    let mut addresses = Vec::new();
    for command in &program {
        command.walk(&mut |part| addresses.extend(accessed(part).cloned().map(Var::Program)));
    }
    let is_framed = |part: &&Hyper| {
        let rest = post.as_ref().map_or(Some(Hyper::TRUE), |post| {
            OuterRule::Frame((*part).clone()).unwrap(post)
        });
        let is_legal = rest.is_some_and(|rest| Kernel::check_frame(part, &program, &rest).is_ok());
        let is_used = addresses.iter().any(|it| part.vars().contains(it));
        is_legal && !is_used && forces_ok(part) && part.quantifies_states(Quantifier::Forall)
    };
    let parts = pre.star_parts().into_iter().filter(is_framed).cloned();
    parts.reduce(Hyper::star).unwrap_or_else(all_ok)
}
