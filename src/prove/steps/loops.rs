//! The rules for loops, and the choice between them.

use super::attempt::{Attempt, StepError, StepProof, ends};
use super::continuation::{Continuation, End};
use super::loop_step::Loop;
use super::outer::OuterRule;
use super::point::{BasicPath, Point};
use super::prover::Prover;
use super::syntax::{guard, on_entry};
use crate::kernel::{KernelError, Theorem, shape};
use crate::logic::{BinaryOp, Cond, Expr, Hyper, Name, Quantifier, forces_ok};
use crate::outline::{Invariant, Rule, Step};
use crate::prove::infer::syntax::{conjunction, has_witness, is_heap_free, state_count};
use crate::prove::infer::{exits, promises_outright};
use crate::prove::{Advice, Duty, Misuse};
use crate::source::Span;

/// A loop, and the rules around it.
type Variant<'s> = (Loop<'s>, Vec<OuterRule>);

impl Prover<'_> {
    pub(super) fn any_loop(
        &mut self,
        path: &BasicPath,
        step: &Step,
        rule: Option<Rule>,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let mut written = Loop::of(step).expect("the step is a loop");
        let inferred = self.invariant_for(path, step, &written, continuation);
        let committed = written.is_fixed || (written.invariant.written && inferred.is_none());
        written.invariant.assertion = inferred.unwrap_or(written.invariant.assertion);
        let (assertion, span) = (on_entry(&written.invariant), written.invariant.span);
        let entry = Point {
            committed,
            ..Point::required(assertion, span, Duty::InvariantOnEntry)
        };
        let Some(rule) = rule else {
            let (prefix, outers) = self.enter_framed(path, &entry, step)?;
            let proved = self.picked_loop(written, outers, continuation)?;
            let proved = self.prefixed(prefix, proved, step.span)?;
            return self.weaken_to_next(proved, step.span, continuation);
        };
        if rule != Rule::Iter && written.invariant.index.is_some() {
            return Err(StepError::misapplied(
                step.span,
                Misuse::IndexedInvariant(rule),
            ));
        }
        let prefix = self.reach(path, &entry)?;
        let proved = self.loop_by(rule, &written, continuation)?;
        self.prefixed(prefix, proved, step.span)
    }

    /// WhileExists if a witness is to leave. Else WhileSync if the executions are seen to stay in
    /// step, else a rule for those that do not, else Iter. The frame stays outside the loop unless
    /// the loop needs it.
    fn picked_loop(
        &mut self,
        written: Loop,
        outers: Vec<OuterRule>,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let mut variants = vec![(written.clone(), outers.clone())];
        if let [OuterRule::Frame(frame), rest @ ..] = outers.as_slice() {
            variants.push((written.strengthened(frame), rest.to_vec()));
        }
        let Some(cond) = written.cond.filter(|_| written.invariant.index.is_none()) else {
            // The exit of a `while` picks witnesses for what follows, which may need the frame.
            if written.cond.is_some() {
                variants.reverse();
            }
            return self.any_variant(Rule::Iter, &variants, continuation);
        };
        let invariant = &written.invariant.assertion;
        if written.measure.is_some() && has_witness(invariant) {
            return self.any_variant(Rule::WhileExists, &variants, continuation);
        }
        // Only a measure gets a witness out that no other execution is seen to leave with.
        let is_wanted = has_witness(invariant)
            && continuation
                .goal()
                .is_some_and(|(_, goal)| has_witness(&goal));
        let by_measure = |this: &mut Self| {
            let proved = this.any_variant(Rule::WhileExists, &variants, continuation)?;
            this.weaken_to_next(proved, written.span, continuation)
        };
        if is_wanted && promises_outright(invariant) {
            return by_measure(self).or_else(|first| {
                let other = self.without_measure(&written, cond, &variants, continuation);
                let other =
                    other.and_then(|it| self.weaken_to_next(it, written.span, continuation));
                other.map_err(|it| it.beside(&first))
            });
        }
        self.without_measure(&written, cond, &variants, continuation)
            .or_else(|first| {
                if is_wanted {
                    by_measure(self).or(Err(first))
                } else {
                    Err(first)
                }
            })
    }

    fn without_measure(
        &mut self,
        written: &Loop,
        cond: &Cond,
        variants: &[Variant],
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        if let Some(first) = variants
            .iter()
            .position(|(it, _)| self.is_in_step(it, cond))
        {
            return self.any_variant(Rule::WhileSync, &variants[first..], continuation);
        }
        let wants_witness = continuation
            .lookahead()
            .is_some_and(|(_, goal)| has_witness(&goal));
        let rule = if wants_witness {
            Rule::WhileForallExists
        } else {
            Rule::WhileForall
        };
        self.any_variant(rule, variants, continuation)
            .or_else(|mut first| {
                let iterated = self.any_variant(Rule::Iter, &variants[..1], continuation);
                if first.open().is_none() {
                    return iterated.map_err(|it| it.beside(&first));
                }
                iterated
                    .and_then(|proved| self.weaken_to_next(proved, written.span, continuation))
                    .map_err(|it| first.beside(&it))
            })
    }

    /// The first variant that `rule` proves, or the failure of the one that knows the most.
    fn any_variant(
        &mut self,
        rule: Rule,
        variants: &[Variant],
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let mut failures = Vec::new();
        for (tried, outers) in variants {
            // What a subset promises, the whole set does.
            let is_promise = |it: Point| !it.assertion.quantifies_states(Quantifier::Forall);
            let is_transparent = outers.iter().all(|it| matches!(it, OuterRule::JoinTrue))
                && continuation.next_assertion().is_some_and(is_promise);
            let within = if outers.is_empty() || is_transparent {
                *continuation
            } else {
                End::Open(Some(continuation)).continuation()
            };
            match self.under(outers, tried.span, |this| {
                this.loop_by(rule, tried, &within)
            }) {
                Ok(proved) => return Ok(proved),
                Err(error) => failures.push((outers.len(), error)),
            }
        }
        let strongest = failures.into_iter().min_by_key(|(outers, _)| *outers);
        Err(strongest.expect("a variant was tried").1)
    }

    /// The triple of the loop, from its invariant on entry.
    fn loop_by(
        &mut self,
        rule: Rule,
        tried: &Loop,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let _span = tracing::debug_span!("loop", rule = rule.name(), invariant = %tried.invariant.assertion).entered();
        let at_test = Invariant {
            assertion: tried.at_test(),
            ..tried.invariant.clone()
        };
        let reads =
            BasicPath::through(tried.point(on_entry(&tried.invariant)), tried.reads.clone());
        let first_test = self.reach(&reads, &tried.point(on_entry(&at_test)))?;
        let proved = match (rule, tried.cond) {
            (Rule::WhileSync, Some(cond)) => self.while_sync(tried, cond, continuation),
            (Rule::WhileForall | Rule::WhileForallExists, Some(cond)) => {
                self.out_of_step(rule, tried, cond, continuation)
            }
            (Rule::WhileExists, Some(cond)) => self.while_exists(tried, cond, continuation),
            _ => self.iterate(tried, continuation),
        }?;
        let theorem = self.compose([first_test, proved.theorem], tried.span)?;
        self.invariants
            .insert(tried.span, tried.invariant.assertion.clone());
        Ok(StepProof { theorem, ..proved })
    }

    /// Whether the invariant is quickly seen to keep the executions in step.
    pub(super) fn is_in_step(&mut self, tried: &Loop, cond: &Cond) -> bool {
        let mut holds = |it: &Loop| {
            it.may_be_in_step(cond) && self.probe(|this| this.in_step_conditions(it, cond).is_ok())
        };
        // Clauses about three states make a failing search slow, and seldom bear on the question.
        let mut pairwise = tried.invariant.assertion.conjuncts();
        pairwise.retain(|it| tried.is_fixed || state_count(it) < 3 || !is_heap_free(it));
        let is_smaller = pairwise.len() < tried.invariant.assertion.conjuncts().len();
        (!is_smaller || holds(&tried.with(conjunction(pairwise.into_iter().cloned()))))
            && holds(tried)
    }

    fn in_step_conditions(&mut self, tried: &Loop, cond: &Cond) -> Attempt<[Theorem; 2]> {
        let (invariant, span) = (tried.at_test(), tried.span);
        let mut require = |wanted, misuse| {
            self.side_condition(&invariant, wanted, span)
                .map_err(|it| it.of_condition(span, misuse))
        };
        Ok([
            require(shape::in_step(cond), Misuse::OutOfStep(Rule::WhileSync))?,
            require(shape::all_ok_or_all_failed(), Misuse::MixedLabels)?,
        ])
    }

    pub(super) fn while_sync(
        &mut self,
        tried: &Loop,
        cond: &Cond,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let [in_step, labels] = self.in_step_conditions(tried, cond)?;
        let (invariant, span) = (tried.point(tried.at_test()), tried.span);
        let start = invariant.with(shape::everywhere(cond).and(invariant.assertion.clone()));
        let round = self.block(BasicPath::at(start), &tried.round, End::At(&invariant))?;
        let mut theorem = self.accept(
            self.context
                .kernel
                .while_sync(cond, &in_step, &labels, &round),
            span,
        )?;
        // The rule's postcondition has two more cases, which most invariants exclude or cover.
        if continuation.next_assertion().is_none() && forces_ok(&invariant.assertion) {
            let left = shape::everywhere(&cond.negated()).and(invariant.assertion);
            let or_empty =
                left.clone()
                    .or(Hyper::state(Quantifier::Forall, "s", Hyper::Const(false)));
            let post = ends(&theorem).1.clone();
            if let Some(Ok(simpler)) = self.first_of([left, or_empty], |this, it| {
                this.side_condition(&post, it, span)
            }) {
                theorem = self.compose([theorem, simpler], span)?;
            }
        }
        Ok(StepProof {
            committed: tried.is_fixed,
            ..StepProof::new(theorem, Rule::WhileSync)
        })
    }

    fn all_known(&mut self, assertion: &Hyper, span: Span, misuse: Misuse) -> Attempt {
        self.side_condition(assertion, shape::all_known(), span)
            .map_err(|it| it.of_condition(span, misuse))
    }

    pub(super) fn out_of_step(
        &mut self,
        rule: Rule,
        tried: &Loop,
        cond: &Cond,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let (invariant, span) = (tried.point(tried.at_test()), tried.span);
        let no_unknown =
            self.all_known(&invariant.assertion, span, Misuse::UnknownInInvariant(rule))?;
        let turn = tried.turn(cond);
        let round = self.block(
            BasicPath::at(invariant.clone()),
            &[turn],
            End::At(&invariant),
        )?;

        let written = continuation.next_assertion();
        let obstacle = written
            .as_ref()
            .and_then(|it| shape::limit_obstacle(&it.assertion));
        let posts = match written.filter(|it| obstacle.is_none() && forces_ok(&it.assertion)) {
            Some(written) => vec![written],
            None => {
                let lookahead = self.lookahead(continuation);
                let found = exits(
                    &invariant.assertion,
                    cond,
                    lookahead.as_ref(),
                    &mut self.env(),
                );
                found
                    .into_iter()
                    .map(|it| Point::guessed(it, span))
                    .collect()
            }
        };
        let leaving = BasicPath::through(invariant, [guard(&cond.negated(), span)]);
        let found = self.first_of(posts, |this, post| {
            let exit = this.reach(&leaving, &post)?;
            let no_unknown_after =
                this.all_known(&post.assertion, span, Misuse::UnknownAfterLoop(rule))?;
            let kernel = &this.context.kernel;
            let derived = match rule {
                Rule::WhileForall => {
                    kernel.while_forall(&no_unknown, &round, &exit, &no_unknown_after)
                }
                _ => kernel.while_forall_exists(&no_unknown, &round, &exit, &no_unknown_after),
            };
            let proved = StepProof::new(this.accept(derived, span)?, rule);
            this.weaken_to_next(proved, span, continuation)
        });
        found.expect("a loop has an exit").map_err(|mut error| {
            if let (Some(why), Some(open)) = (obstacle, error.open()) {
                let rule = rule.name();
                let fault = KernelError::NotClosedUnderLimits { rule, why };
                open.advice = Some(Advice::CloseUnderLimits(fault));
            }
            error
        })
    }

    fn iterate(&mut self, tried: &Loop, continuation: &Continuation) -> Attempt<StepProof> {
        let (kernel, span) = (&self.context.kernel, tried.span);
        let invariant = tried.point(tried.at_test());
        let index = tried
            .invariant
            .index
            .clone()
            .unwrap_or_else(|| Name::generated("round", span.start));
        let next = Expr::binary(
            BinaryOp::Add,
            Expr::bound(index.clone()),
            Expr::number(1_u8),
        );
        let end = invariant.with(invariant.assertion.instance(&index, next));
        let path = BasicPath::through(invariant, tried.cond.map(|it| guard(it, span)));
        let round = self.block(path, &tried.round, End::At(&end))?;
        let repeated = self.accept(kernel.iter(&index, &round), span)?;
        let Some(cond) = tried.cond else {
            return Ok(StepProof {
                committed: tried.is_fixed,
                ..StepProof::new(repeated, Rule::Iter)
            });
        };
        let reached = Point::derived(
            ends(&repeated).1.clone(),
            span,
            tried.invariant.index.is_some(),
        );
        let leaving = BasicPath::through(reached, [guard(&cond.negated(), span)]);
        let exit = self.towards(&leaving, continuation, |this, to| this.reach(&leaving, to))?;
        let unfolded = self.compose([repeated, exit], span)?;
        Ok(StepProof::new(
            self.accept(kernel.while_loop(cond, &unfolded), span)?,
            Rule::Iter,
        ))
    }
}
