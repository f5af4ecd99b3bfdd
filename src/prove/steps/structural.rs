//! The rules after `by`, from the outermost, and the blocks that name a rule.

use super::basic::wrong_rule;
use super::framing::Outer;
use super::place::{End, Lead, Point, Sequel, closing, commands, on_entry, opening};
use super::{Attempt, Leg, Prover, Setback, ends};
use crate::kernel::{Claim, Kernel};
use crate::logic::{Command, Hyper, Label, Name, Quantifier, Var, modified};
use crate::outline::{Rule, Step, StepKind};
use crate::prove::infer::syntax::{all_ok, forces_ok, without_join_true};
use crate::prove::infer::{among_witnesses, beside_frame};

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
        StepKind::While { .. } => &[WhileSync, WhileForall, WhileForallExists, Iter],
        StepKind::Repeat(..) => &[Iter],
        StepKind::Frame(..) => &[Frame],
        StepKind::Fix(..) => &[IdxUnion, IdxJoin],
        _ => &[JoinTrue, TrivPost, ConsPlus, Frame, Seq, Cons, Exec],
    }
}

impl Prover<'_> {
    /// Proves `lead` and then `step` by `rules`, of which the last is the outermost.
    pub(super) fn step(
        &mut self,
        lead: &Lead,
        step: &Step,
        rules: &[Rule],
        sequel: &Sequel,
    ) -> Attempt<Leg> {
        self.count_try(lead, step)?;
        let Some((&last, inner)) = rules.split_last() else {
            return self.innermost(lead, step, rules, sequel);
        };
        let inside = Inside::of(step, inner);
        match (last, &step.kind) {
            (Rule::Frame, StepKind::Frame(..))
            | (Rule::IdxUnion | Rule::IdxJoin, StepKind::Fix(..))
                if inner.is_empty() =>
            {
                self.innermost(lead, step, rules, sequel)
            }
            (Rule::Seq | Rule::Cons, _) => {
                let mut leg = self.inside(lead, step, inside, sequel)?;
                leg.rules.push(last);
                Ok(leg)
            }
            (Rule::JoinTrue, _) => self.enclosed(lead, step, &Outer::JoinTrue, inside, sequel),
            (Rule::TrivPost, _) => self.trivial(lead, step, inside, sequel),
            (Rule::ConsPlus, _) => self.weakened(lead, step, inside, sequel),
            (Rule::Frame, _) => self.framed(lead, step, inside, sequel),
            (Rule::IdxUnion | Rule::IdxJoin, _) => {
                let index = self.env().value(&"n".into());
                self.enclosed(lead, step, &indexed(last, index), inside, sequel)
            }
            _ => self.innermost(lead, step, rules, sequel),
        }
    }

    fn innermost(
        &mut self,
        lead: &Lead,
        step: &Step,
        rules: &[Rule],
        sequel: &Sequel,
    ) -> Attempt<Leg> {
        let is_implied = !matches!(
            step.kind,
            StepKind::Basic(_) | StepKind::Choose(..) | StepKind::If(..) | StepKind::While { .. }
        );
        if let (Some(&(outer, _)), [], false) = (step.by.first(), rules, is_implied) {
            let name = outer.name();
            let message = format!(
                "{name}: it needs the rule of the command before it, as in `by Rule, {name}`"
            );
            return Err(Setback::misapplied(step.span, message));
        }
        let rule = match (rules, &step.kind) {
            ([Rule::Exec], _) => {
                let (approach, from) = self.settle(lead, &sequel.behind(step))?;
                let leg = self.executed(&from, step, sequel)?;
                return self.after(approach, leg, step.span);
            }
            (_, StepKind::Basic(commands)) => {
                return self.basic(lead, step, commands, rules, sequel);
            }
            ([], _) => None,
            ([rule], _) if own_rules(step).contains(rule) => Some(*rule),
            ([rule], _) => return Err(wrong_rule(step, *rule, own_rules(step))),
            ([.., outer], _) => {
                let message = format!("{}: it cannot stand around another rule", outer.name());
                return Err(Setback::misapplied(step.span, message));
            }
        };
        match &step.kind {
            StepKind::Call(call) => self.call(lead, step, call, sequel),
            StepKind::Choose(..) | StepKind::If(..) => self.branches(lead, step, rule, sequel),
            StepKind::While { .. } | StepKind::Repeat(..) => {
                self.any_loop(lead, step, rule, sequel)
            }
            StepKind::Frame(frame, body) => {
                let post = closing(body).map_or(Hyper::TRUE, |it| it.assertion);
                self.check_frame(frame, step, &post)?;
                self.enclosed(
                    lead,
                    step,
                    &Outer::Frame(frame.clone()),
                    Inside::Body(body),
                    sequel,
                )
            }
            StepKind::Fix(index, body) => {
                let is_join = |it: &Point| matches!(it.assertion, Hyper::IndexedJoin(..));
                let joins = (lead.pending.is_empty() && is_join(&lead.from))
                    || sequel.adjacent().as_ref().is_some_and(is_join);
                let rule = rule.unwrap_or(if joins { Rule::IdxJoin } else { Rule::IdxUnion });
                self.enclosed(
                    lead,
                    step,
                    &indexed(rule, index.clone()),
                    Inside::Body(body),
                    sequel,
                )
            }
            _ => self.any_block(lead, step, sequel),
        }
    }

    /// `do … end` without `by`.
    fn any_block(&mut self, lead: &Lead, step: &Step, sequel: &Sequel) -> Attempt<Leg> {
        let post = sequel.adjacent().map(|it| it.assertion);
        let mut rules = vec![Rule::Seq, Rule::JoinTrue];
        if without_join_true(&lead.from.assertion).is_some() {
            rules.reverse();
        }
        match &post {
            Some(Hyper::Const(true)) => rules = vec![Rule::TrivPost],
            Some(post) if forces_ok(post) => rules = vec![Rule::Seq],
            Some(post) if post.mentions_label(Label::Uk) => rules.push(Rule::ConsPlus),
            _ => {}
        }
        let mut setbacks = Vec::new();
        for rule in rules {
            match self.step(lead, step, &[rule], sequel) {
                Ok(leg) => return Ok(leg),
                Err(setback) => setbacks.push(setback),
            }
        }
        let first = setbacks
            .into_iter()
            .reduce(|first, other| first.beside(&other));
        Err(first.expect("a rule was tried"))
    }

    fn inside(
        &mut self,
        lead: &Lead,
        step: &Step,
        inside: Inside,
        sequel: &Sequel,
    ) -> Attempt<Leg> {
        let body = match inside {
            Inside::Rules(rules) => return self.step(lead, step, rules, sequel),
            Inside::Body(body) => body,
        };
        let target = sequel.adjacent();
        let theorem = self.block(lead.clone(), body, End::towards(target.as_ref(), sequel))?;
        let committed = closing(body).is_some();
        Ok(Leg {
            rules: Vec::new(),
            committed,
            ..Leg::new(theorem, Rule::Seq)
        })
    }

    /// The preconditions that the premise of `outer` may have, given `pre` for its conclusion.
    fn premises(&self, outer: &Outer, pre: &Point) -> Vec<Point> {
        let guessed = match outer {
            Outer::JoinTrue => among_witnesses(&pre.assertion, &mut self.env()),
            Outer::Frame(frame) => beside_frame(&pre.assertion, frame, &mut self.env()),
            Outer::Union(_) | Outer::Join(_) => None,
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
        lead: &Lead,
        step: &Step,
        outer: &Outer,
        inside: Inside,
        sequel: &Sequel,
    ) -> Attempt<Leg> {
        let (first, last) = inside.edges();
        let (approach, lead, starts) = match first {
            Some(first) => (None, lead.clone(), vec![first]),
            None => {
                let (approach, from) = self.settle(lead, &sequel.behind(step))?;
                let starts = self.premises(outer, &from);
                (Some(approach), Lead::at(from), starts)
            }
        };
        let post = sequel.adjacent().filter(|_| last.is_none());
        let target = post.and_then(|post| match (outer.unwrap(&post.assertion), outer) {
            (Some(inner), _) => Some(post.with(inner)),
            (None, Outer::JoinTrue) => Some(post),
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
            let role = "the precondition of the rule";
            let entry = Point {
                span: step.span,
                role,
                ..start.with(outer.wrap(start.assertion.clone()))
            };
            let opening = this.reach(&lead, &entry)?;
            let within = End::towards(target.as_ref(), sequel).sequel();
            let outers = std::slice::from_ref(outer);
            let leg = this.under(outers, step.span, |this| {
                this.inside(&Lead::at(start.clone()), step, inside, &within)
            })?;
            let leg = this.after(opening, leg, step.span)?;
            this.close(leg, step.span, sequel)
        });
        let leg = found.expect("a premise was tried")?;
        match approach {
            Some(approach) => self.after(approach, leg, step.span),
            None => Ok(leg),
        }
    }

    /// `by …, Frame`, which does not say what the frame is.
    fn framed(
        &mut self,
        lead: &Lead,
        step: &Step,
        inside: Inside,
        sequel: &Sequel,
    ) -> Attempt<Leg> {
        let needed = match &step.kind {
            StepKind::Call(call) => Some(call.requires()),
            StepKind::While { invariant, .. } | StepKind::Repeat(invariant, _) => {
                Some(on_entry(invariant))
            }
            _ => inside.edges().0.map(|it| it.assertion),
        };
        let Some(needed) = needed else {
            let frame = common_frame(&lead.from.assertion, step, sequel);
            return self.enclosed(lead, step, &Outer::Frame(frame), inside, sequel);
        };
        let entry = Point::required(needed, step.span, "the precondition of the step");
        let (approach, outers) = self.enter_framed(lead, &entry, step)?;
        let within = End::Open(Some(sequel)).sequel();
        let leg = self.under(&outers, step.span, |this| {
            this.inside(&Lead::at(entry), step, inside, &within)
        })?;
        let leg = self.after(
            approach,
            Leg {
                committed: false,
                ..leg
            },
            step.span,
        )?;
        self.close(leg, step.span, sequel)
    }

    fn trivial(
        &mut self,
        lead: &Lead,
        step: &Step,
        inside: Inside,
        sequel: &Sequel,
    ) -> Attempt<Leg> {
        let mut rules = Vec::new();
        match inside {
            Inside::Rules(inner) if !inner.is_empty() => {
                rules = self
                    .step(lead, step, inner, &End::Open(None).sequel())?
                    .rules;
            }
            _ if matches!(step.kind, StepKind::Do(_)) => {
                self.check_inside(lead.clone(), step.blocks()[0])?
            }
            _ => self.check_inside(
                lead.clone(),
                &[Step {
                    by: Vec::new(),
                    ..step.clone()
                }],
            )?,
        }
        rules.push(Rule::TrivPost);
        let (approach, from) = self.settle(lead, &sequel.behind(step))?;
        let theorem = self.accept(
            self.context
                .kernel
                .triv_post(&from.assertion, &commands(step)),
            step.span,
        )?;
        let leg = Leg {
            rules,
            committed: true,
            ..Leg::new(theorem, Rule::TrivPost)
        };
        self.after(approach, leg, step.span)
    }

    fn weakened(
        &mut self,
        lead: &Lead,
        step: &Step,
        inside: Inside,
        sequel: &Sequel,
    ) -> Attempt<Leg> {
        let Some(to) = sequel.adjacent() else {
            return Err(Setback::misapplied(
                step.span,
                "ConsPlus: it needs an assertion after it to weaken to",
            ));
        };
        let (approach, from) = self.settle(lead, &sequel.behind(step))?;
        let mut leg = self.inside(
            &Lead::at(from),
            step,
            inside,
            &End::Open(Some(sequel)).sequel(),
        )?;
        let claim = Claim::Weakening {
            left: ends(&leg.theorem).1.clone(),
            replaced: modified(&commands(step)),
            right: to.assertion,
        };
        let message =
            "ConsPlus: the postcondition is not shown to follow, even when states turn to `uk`";
        let proof = self
            .show(claim, step.span, String::new(), true)
            .map_err(|it| it.of_condition(step.span, message))?;
        leg.theorem = self.accept(
            self.context.kernel.cons_plus(&leg.theorem, &proof),
            step.span,
        )?;
        leg.rules.push(Rule::ConsPlus);
        self.after(approach, leg, step.span)
    }
}

fn indexed(rule: Rule, index: Name) -> Outer {
    if rule == Rule::IdxJoin {
        Outer::Join(index)
    } else {
        Outer::Union(index)
    }
}

/// The `**`-operands that stand both before and after `step`, and that it has no use for.
fn common_frame(pre: &Hyper, step: &Step, sequel: &Sequel) -> Hyper {
    let (program, post) = (commands(step), sequel.adjacent().map(|it| it.assertion));
    let mut addresses = Vec::new();
    for command in &program {
        command.walk(&mut |part| {
            if let Command::Read { address, .. }
            | Command::Write { address, .. }
            | Command::Free(address) = part
            {
                addresses.push(Var::Program(address.clone()));
            }
        });
    }
    let is_framed = |part: &&Hyper| {
        let rest = post.as_ref().map_or(Some(Hyper::TRUE), |post| {
            Outer::Frame((*part).clone()).unwrap(post)
        });
        let is_legal = rest.is_some_and(|rest| Kernel::check_frame(part, &program, &rest).is_ok());
        let is_used = addresses.iter().any(|it| part.vars().contains(it));
        is_legal && !is_used && forces_ok(part) && part.quantifies_states(Quantifier::Forall)
    };
    let parts = pre.star_parts().into_iter().filter(is_framed).cloned();
    parts.reduce(Hyper::star).unwrap_or_else(all_ok)
}
