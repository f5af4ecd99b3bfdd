//! The rule WhileExists: the executions that an invariant promises leave the loop, by a measure.

use super::attempt::{Attempt, StepProof, ends};
use super::continuation::{Continuation, End};
use super::loop_step::{Loop, read_values};
use super::point::{BasicPath, Point};
use super::prover::Prover;
use super::syntax::{commands, guard, synthetic};
use crate::kernel::{Theorem, shape};
use crate::logic::{
    Command, Cond, Expr, Hyper, Label, Name, Program, Quantifier, Relation, Unary, forces_ok,
};
use crate::outline::{Rule, Step, StepKind, program};
use crate::prove::Duty;
use crate::prove::infer::syntax::{all_ok, conjunction, without_states};
use crate::prove::infer::{
    Response, measures, promised, promises_outright, with_witnesses_satisfying,
};
use crate::source::Span;

/// A `while` with an invariant and a measure.
struct DecreasingLoop<'s> {
    span: Span,
    cond: &'s Cond,
    /// A round in which the states that have left wait.
    turn: Step,
    program: Program,
    /// The reads of the condition.
    reads: Option<Program>,
    /// What holds each time that the condition is tested.
    invariant: Point,
    measure: &'s Expr,
    /// Where the measure is written, if it is.
    measure_span: Option<Span>,
}

impl<'s> DecreasingLoop<'s> {
    fn of(plain: &Loop, cond: &'s Cond, measure: &'s Expr) -> Self {
        Self {
            span: plain.span,
            cond,
            turn: plain.turn(cond),
            program: vec![Command::While(cond.clone(), program(&plain.round))],
            reads: plain.reads.as_ref().map(commands),
            invariant: plain.point(plain.at_test()),
            measure,
            measure_span: plain.measure.map(|it| it.1),
        }
    }

    /// `assertion`, whose witnesses leave within `index` rounds.
    fn bounded(&self, assertion: &Hyper, index: &Name) -> Hyper {
        let below = Cond::Compare(
            Relation::Lt,
            self.measure.clone(),
            Expr::bound(index.clone()),
        );
        with_witnesses_satisfying(assertion, &Unary::Pure(self.cond.negated().or(below)))
    }

    /// `assertion`, whose witnesses have left.
    fn left(&self, assertion: &Hyper) -> Hyper {
        let read = self.reads.as_deref().map(read_values);
        let claim = read
            .into_iter()
            .fold(Unary::Pure(self.cond.negated()), Unary::and);
        with_witnesses_satisfying(assertion, &claim)
    }

    fn guessed(&self, assertion: Hyper) -> Point {
        Point::guessed(assertion, self.span)
    }
}

impl Prover<'_> {
    /// The triple of the loop from what holds at its test, with the witnesses in its postcondition.
    pub(super) fn while_exists(
        &mut self,
        plain: &Loop,
        cond: &Cond,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        if let Some((measure, _)) = plain.measure {
            return self.decreasing(
                plain,
                &DecreasingLoop::of(plain, cond, measure),
                continuation,
            );
        }
        let found = self.first_of(measures(cond, &plain.at_test()), |this, measure| {
            let proved = this.decreasing(
                plain,
                &DecreasingLoop::of(plain, cond, &measure),
                continuation,
            )?;
            this.measures.insert(plain.span, measure);
            Ok(proved)
        });
        found.expect("a measure was tried")
    }

    fn decreasing(
        &mut self,
        plain: &Loop,
        tried: &DecreasingLoop,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let cond = tried.cond;
        let (invariant, span) = (&tried.invariant.assertion, tried.span);
        let done = |theorem| Ok(StepProof::new(theorem, Rule::WhileExists));
        let mut env = self.env();
        let responses = Response::all(invariant, &mut env);
        let index = env.value(&"rounds".into());
        let mut added = Vec::new();
        if promises_outright(invariant) || responses.is_empty() {
            let is_in_step = self.leaves_in_step(tried, &index);
            let theorem = self.count_down(tried, (invariant, &index), is_in_step)?;
            let theorem = self.after_invariant(tried, theorem)?;
            if is_in_step || !self.has_more_to_say(tried) {
                return done(theorem);
            }
            added.push(theorem);
        }
        let open = End::Open(Some(continuation)).continuation();
        let for_everyone = if self.is_in_step(plain, cond) {
            self.while_sync(plain, cond, &open)
        } else {
            self.out_of_step(
                Rule::WhileForall,
                plain,
                cond,
                &End::Open(None).continuation(),
            )
        };
        let mut theorem = for_everyone?.theorem;
        for response in responses.iter().filter(|_| forces_ok(invariant)) {
            added.push(self.respond(tried, (response, &index), &theorem)?);
        }
        for other in added {
            theorem = self.conjoin(&theorem, &other, span)?;
        }
        done(theorem)
    }

    fn conjoin(&mut self, base: &Theorem, added: &Theorem, span: Span) -> Attempt {
        let known = self.side_condition(ends(base).1, shape::all_known(), span)?;
        self.accept(self.context.kernel.conjoin(base, &known, added), span)
    }

    /// Whether all executions have left the loop once the witnesses have.
    fn leaves_in_step(&mut self, tried: &DecreasingLoop, index: &Name) -> bool {
        let invariant = &tried.invariant.assertion;
        let last = tried
            .bounded(invariant, index)
            .instance(index, Expr::number(0_u8));
        let left = shape::everywhere(&tried.cond.negated());
        forces_ok(invariant)
            && self.probe(|this| this.side_condition(&last, left, tried.span).is_ok())
    }

    /// Whether the invariant speaks of all states, and admits none that is `uk`.
    fn has_more_to_say(&mut self, tried: &DecreasingLoop) -> bool {
        let invariant = &tried.invariant.assertion;
        invariant.quantifies_states(Quantifier::Forall)
            && (self.side_condition(invariant, shape::all_known(), tried.span)).is_ok()
    }

    fn after_invariant(&mut self, tried: &DecreasingLoop, theorem: Theorem) -> Attempt {
        let start = self.side_condition(
            &tried.invariant.assertion,
            ends(&theorem).0.clone(),
            tried.span,
        )?;
        self.compose([start, theorem], tried.span)
    }

    fn round(&mut self, tried: &DecreasingLoop, from: Point, to: &Point) -> Attempt {
        self.block(
            BasicPath::at(from),
            std::slice::from_ref(&tried.turn),
            End::At(to),
        )
    }

    /// The loop from `kept`, with some bound on the rounds of its witnesses. It ends in all of `kept`
    /// if the executions leave `in_step`, and else in the witnesses.
    fn count_down(
        &mut self,
        tried: &DecreasingLoop,
        (kept, index): (&Hyper, &Name),
        in_step: bool,
    ) -> Attempt {
        let (kernel, span) = (&self.context.kernel, tried.span);
        let after = Point {
            assertion: tried.bounded(kept, index),
            span: tried.measure_span.unwrap_or(span),
            committed: tried.invariant.committed && tried.measure_span.is_some(),
            duty: Duty::MeasureFalls,
        };
        let before = after.with(after.assertion.instance(index, shape::successor(index)));
        let round = self.round(tried, before, &after)?;
        let last = tried.guessed(after.assertion.instance(index, Expr::number(0_u8)));
        let has_left = tried.cond.negated();
        let rest = if in_step {
            let post = shape::everywhere(&has_left).and(kept.clone());
            let test = synthetic(StepKind::Basic(vec![Command::Assert(has_left)]), span);
            let exit = self.exec(&last, &[test], &tried.guessed(post.clone()))?;
            let is_ok = self.side_condition(&post, all_ok(), span)?;
            self.accept(kernel.unroll_fully(&exit, &is_ok, &tried.program, 0), span)?
        } else {
            let post = tried.guessed(promised(&tried.left(kept), &mut self.env()));
            let exit = self.exec(&last, &[guard(&has_left, span)], &post)?;
            let some = self.accept(kernel.unroll(&exit, &tried.program, 0), span)?;
            let among_all = self.side_condition(ends(&some).1, post.assertion, span)?;
            self.compose([some, among_all], span)?
        };
        self.accept(kernel.while_exists(index, &round, &rest), span)
    }

    /// The loop from its invariant to the clause of `response`, whose witnesses have left.
    fn respond(
        &mut self,
        tried: &DecreasingLoop,
        (response, index): (&Response, &Name),
        base: &Theorem,
    ) -> Attempt {
        let (kernel, span) = (&self.context.kernel, tried.span);
        let has_left = tried.cond.negated();
        let exists = |trigger: &Cond| {
            let atom = Hyper::Atom(
                "s".into(),
                Label::Ok,
                Unary::Pure(has_left.clone().and(trigger.clone())),
            );
            Hyper::state(Quantifier::Exists, "s", atom)
        };
        let universal = without_states(&tried.invariant.assertion, Quantifier::Exists);
        let parts = [all_ok(), universal]
            .into_iter()
            .chain(response.triggers.iter().map(exists));
        let called_for = conjunction(parts.chain([response.promise.clone()]));
        let answered = self.count_down(tried, (&called_for, index), false)?;
        let mut theorem = match response.triggers.as_slice() {
            [] => self.after_invariant(tried, answered)?,
            triggers => self.until_triggered(tried, triggers, &answered)?,
        };
        let left = self.side_condition(ends(base).1, shape::everywhere(&has_left), span)?;
        let everyone = self.compose([base.clone(), left], span)?;
        let known = self.side_condition(ends(&everyone).1, shape::all_known(), span)?;
        for value in response.values.iter().rev() {
            theorem = self.accept(
                kernel.generalize(value, [&everyone, &known], &theorem),
                span,
            )?;
        }
        let both = self.conjoin(&everyone, &theorem, span)?;
        let clause = self.side_condition(ends(&both).1, response.satisfying(&has_left), span)?;
        self.compose([both, clause], span)
    }

    /// The loop from its invariant: no state leaves it with some trigger, or it goes on as `answered`.
    fn until_triggered(
        &mut self,
        tried: &DecreasingLoop,
        triggers: &[Cond],
        answered: &Theorem,
    ) -> Attempt {
        let (invariant, span) = (&tried.invariant, tried.span);
        let missing = |unless: &dyn Fn(Cond) -> Cond| {
            let cases = triggers
                .iter()
                .map(|it| shape::everywhere(&unless(it.negated())));
            cases.reduce(Hyper::or).unwrap_or(Hyper::Const(false))
        };
        let (waiting, never) = (missing(&|it| tried.cond.clone().or(it)), missing(&|it| it));
        let known = self.side_condition(&invariant.assertion, shape::all_known(), span)?;
        let round = self.round(tried, invariant.clone(), invariant)?;
        let either = waiting.clone().or(ends(answered).0.clone());
        let cases = self.side_condition(&invariant.assertion, either, span)?;
        let leaving = [guard(&tried.cond.negated(), span)];
        let exit = self.exec(
            &tried.guessed(waiting),
            &leaving,
            &tried.guessed(never.clone()),
        )?;
        let known_after = self.side_condition(&never, shape::all_known(), span)?;
        let kernel = &self.context.kernel;
        self.accept(
            kernel.while_until([&known, &round], &cases, [&exit, &known_after], answered),
            span,
        )
    }
}
