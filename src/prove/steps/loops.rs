//! The rules for loops, and the choice between them.

use super::framing::Outer;
use super::place::{End, Lead, Point, Sequel, guard, made_up, on_entry};
use super::{Attempt, Leg, Prover, Setback, ends};
use crate::kernel::{KernelError, Theorem, shape};
use crate::logic::{
    BinaryOp, Cell, Command, Cond, Expr, Hyper, Label, Name, Quantifier, Relation, Unary,
};
use crate::outline::{Invariant, Rule, Step, StepKind};
use crate::prove::infer::exits;
use crate::prove::infer::syntax::{forces_ok, has_witness, is_closed_under_union};
use crate::source::Span;

/// A loop with the invariant that is tried for it.
#[derive(Clone)]
struct Loop<'s> {
    span: Span,
    /// A `repeat` has none.
    cond: Option<&'s Cond>,
    /// The reads of the condition.
    reads: Option<Step>,
    /// The steps of a round, with the reads at the end.
    round: Vec<Step>,
    invariant: Invariant,
}

/// That the temporaries of `reads` hold what those put there, in each state that is `ok`.
fn after_reads(reads: &Step, all_ok: bool) -> Hyper {
    let StepKind::Basic(commands) = &reads.kind else {
        return Hyper::TRUE;
    };
    let facts = commands.iter().filter_map(|command| match command {
        Command::Assign(target, value) => Some(Unary::compare(
            Relation::Eq,
            Expr::program(target.clone()),
            value.clone(),
        )),
        Command::Read { target, address } => {
            let content = Cell::Value(Expr::program(target.clone()));
            Some(Unary::PointsTo(Expr::program(address.clone()), content))
        }
        _ => None,
    });
    let atom = |label, body| Hyper::Atom("s".into(), label, body);
    let mut body = atom(Label::Ok, facts.reduce(Unary::and).unwrap_or(Unary::TRUE));
    if !all_ok {
        body = body
            .or(atom(Label::Er, Unary::TRUE))
            .or(atom(Label::Uk, Unary::TRUE));
    }
    Hyper::state(Quantifier::Forall, "s", body)
}

impl<'s> Loop<'s> {
    fn of(step: &'s Step) -> Option<Self> {
        let (cond, reads, invariant, body) = match &step.kind {
            StepKind::While {
                measure: _,
                reads,
                cond,
                invariant,
                body,
            } => (Some(cond), reads.as_slice(), invariant, body),
            StepKind::Repeat(invariant, body) => (None, [].as_slice(), invariant, body),
            _ => return None,
        };
        let reads =
            (!reads.is_empty()).then(|| made_up(StepKind::Basic(reads.to_vec()), step.span));
        Some(Self {
            span: step.span,
            cond,
            round: body.iter().chain(&reads).cloned().collect(),
            reads,
            invariant: invariant.clone(),
        })
    }

    /// What holds each time that the condition is tested.
    fn at_test(&self) -> Hyper {
        let written = self.invariant.assertion.clone();
        match &self.reads {
            Some(reads) => after_reads(reads, forces_ok(&written)).and(written),
            None => written,
        }
    }

    /// Whether the invariant relates states and speaks of all that the condition tests. If it
    /// does not, WhileSync would fail or prove no more than the other rules.
    fn may_be_in_step(&self, cond: &Cond) -> bool {
        let invariant = self.at_test();
        !is_closed_under_union(&invariant) && cond.vars().is_subset(&invariant.vars())
    }

    fn point(&self, assertion: Hyper) -> Point {
        Point::required(assertion, self.invariant.span, "the invariant")
    }

    /// This loop with `frame` in its invariant, where the body can use it.
    fn strengthened(&self, frame: &Hyper) -> Self {
        let mut stronger = self.clone();
        stronger.invariant.assertion = self.invariant.assertion.clone().star(frame.clone());
        stronger
    }
}

/// A loop, and the rules around it.
type Variant<'s> = (Loop<'s>, Vec<Outer>);

impl Prover<'_> {
    pub(super) fn any_loop(
        &mut self,
        lead: &Lead,
        step: &Step,
        rule: Option<Rule>,
        sequel: &Sequel,
    ) -> Attempt<Leg> {
        let written = Loop::of(step).expect("the step is a loop");
        let entry = Point::required(
            on_entry(&written.invariant),
            written.invariant.span,
            "the invariant on entry",
        );
        let Some(rule) = rule else {
            let (approach, outers) = self.enter_framed(lead, &entry, step)?;
            let leg = self.picked_loop(written, outers, sequel)?;
            let leg = self.after(approach, leg, step.span)?;
            return self.close(leg, step.span, sequel);
        };
        if rule != Rule::Iter && written.invariant.index.is_some() {
            let message = format!(
                "{}: only Iter takes an invariant with an index",
                rule.name()
            );
            return Err(Setback::misapplied(step.span, message));
        }
        let approach = self.reach(lead, &entry)?;
        let leg = self.loop_by(rule, &written, sequel)?;
        self.after(approach, leg, step.span)
    }

    /// WhileSync if the executions are seen to stay in step, else a rule for those that do not,
    /// else Iter. The frame stays outside the loop unless the loop needs it.
    fn picked_loop(&mut self, written: Loop, outers: Vec<Outer>, sequel: &Sequel) -> Attempt<Leg> {
        let mut variants = vec![(written.clone(), outers.clone())];
        if let [Outer::Frame(frame), rest @ ..] = outers.as_slice() {
            variants.push((written.strengthened(frame), rest.to_vec()));
        }
        let Some(cond) = written.cond.filter(|_| written.invariant.index.is_none()) else {
            // The exit of a `while` picks witnesses for what follows, which may need the frame.
            if written.cond.is_some() {
                variants.reverse();
            }
            return self.any_variant(Rule::Iter, &variants, sequel);
        };
        let mut is_in_step = |(it, _): &Variant| {
            it.may_be_in_step(cond) && self.probe(|this| this.in_step_conditions(it, cond).is_ok())
        };
        if let Some(first) = variants.iter().position(&mut is_in_step) {
            return self.any_variant(Rule::WhileSync, &variants[first..], sequel);
        }
        let wants_witness = sequel.ahead().is_some_and(|(_, goal)| has_witness(&goal));
        let rule = if wants_witness {
            Rule::WhileForallExists
        } else {
            Rule::WhileForall
        };
        self.any_variant(rule, &variants, sequel)
            .or_else(|mut first| {
                let iterated = self.any_variant(Rule::Iter, &variants[..1], sequel);
                if first.open().is_none() {
                    return iterated.map_err(|it| it.beside(&first));
                }
                iterated
                    .and_then(|leg| self.close(leg, written.span, sequel))
                    .map_err(|it| first.beside(&it))
            })
    }

    /// The first variant that `rule` proves, or the failure of the one that knows the most.
    fn any_variant(&mut self, rule: Rule, variants: &[Variant], sequel: &Sequel) -> Attempt<Leg> {
        let mut failures = Vec::new();
        for (tried, outers) in variants {
            let within = if outers.is_empty() {
                *sequel
            } else {
                End::Open(Some(sequel)).sequel()
            };
            match self.under(outers, tried.span, |this| {
                this.loop_by(rule, tried, &within)
            }) {
                Ok(leg) => return Ok(leg),
                Err(setback) => failures.push((outers.len(), setback)),
            }
        }
        let strongest = failures.into_iter().min_by_key(|(outers, _)| *outers);
        Err(strongest.expect("a variant was tried").1)
    }

    /// The triple of the loop, from its invariant on entry.
    fn loop_by(&mut self, rule: Rule, tried: &Loop, sequel: &Sequel) -> Attempt<Leg> {
        let at_test = Invariant {
            assertion: tried.at_test(),
            ..tried.invariant.clone()
        };
        let reads = Lead::through(tried.point(on_entry(&tried.invariant)), tried.reads.clone());
        let first_test = self.reach(&reads, &tried.point(on_entry(&at_test)))?;
        let leg = match (rule, tried.cond) {
            (Rule::WhileSync, Some(cond)) => self.while_sync(tried, cond, sequel),
            (Rule::WhileForall | Rule::WhileForallExists, Some(cond)) => {
                self.out_of_step(rule, tried, cond, sequel)
            }
            _ => self.iterate(tried, sequel),
        }?;
        let theorem = self.join([first_test, leg.theorem], tried.span)?;
        Ok(Leg { theorem, ..leg })
    }

    fn in_step_conditions(&mut self, tried: &Loop, cond: &Cond) -> Attempt<[Theorem; 2]> {
        let (invariant, span) = (tried.at_test(), tried.span);
        let mut show = |wanted, message| {
            self.side_condition(&invariant, wanted, span)
                .map_err(|it| it.of_condition(span, message))
        };
        Ok([
            show(
                shape::in_step(cond),
                "WhileSync: the invariant does not show that the executions agree on the condition",
            )?,
            show(
                shape::all_ok_or_all_failed(),
                "WhileSync: the invariant does not show that all states are `ok`, or all `er`",
            )?,
        ])
    }

    fn while_sync(&mut self, tried: &Loop, cond: &Cond, sequel: &Sequel) -> Attempt<Leg> {
        let [in_step, labels] = self.in_step_conditions(tried, cond)?;
        let (invariant, span) = (tried.point(tried.at_test()), tried.span);
        let start = invariant.with(shape::everywhere(cond).and(invariant.assertion.clone()));
        let round = self.block(Lead::at(start), &tried.round, End::At(&invariant))?;
        let mut theorem = self.accept(
            self.context
                .kernel
                .while_sync(cond, &in_step, &labels, &round),
            span,
        )?;
        // The rule's postcondition has two more cases, which most invariants exclude or cover.
        if sequel.adjacent().is_none() && forces_ok(&invariant.assertion) {
            let left = shape::everywhere(&cond.negated()).and(invariant.assertion);
            let or_empty =
                left.clone()
                    .or(Hyper::state(Quantifier::Forall, "s", Hyper::Const(false)));
            let post = ends(&theorem).1.clone();
            if let Some(Ok(simpler)) = self.first_of([left, or_empty], |this, it| {
                this.side_condition(&post, it, span)
            }) {
                theorem = self.join([theorem, simpler], span)?;
            }
        }
        Ok(Leg {
            committed: true,
            ..Leg::new(theorem, Rule::WhileSync)
        })
    }

    fn all_known(&mut self, rule: Rule, what: &str, assertion: &Hyper, span: Span) -> Attempt {
        let message = format!(
            "{}: {what} is not shown to exclude `uk` states",
            rule.name()
        );
        self.side_condition(assertion, shape::all_known(), span)
            .map_err(|it| it.of_condition(span, &message))
    }

    fn out_of_step(
        &mut self,
        rule: Rule,
        tried: &Loop,
        cond: &Cond,
        sequel: &Sequel,
    ) -> Attempt<Leg> {
        let (invariant, span) = (tried.point(tried.at_test()), tried.span);
        let known = self.all_known(rule, "the invariant", &invariant.assertion, span)?;
        let turn = made_up(
            StepKind::If(cond.clone(), tried.round.clone(), Vec::new()),
            span,
        );
        let round = self.block(Lead::at(invariant.clone()), &[turn], End::At(&invariant))?;

        let written = sequel.adjacent();
        let obstacle = written
            .as_ref()
            .and_then(|it| shape::limit_obstacle(&it.assertion));
        let posts = match written.filter(|it| obstacle.is_none() && forces_ok(&it.assertion)) {
            Some(written) => vec![written],
            None => {
                let ahead = self.ahead(sequel);
                let found = exits(&invariant.assertion, cond, ahead.as_ref(), &mut self.env());
                found
                    .into_iter()
                    .map(|it| Point::guessed(it, span))
                    .collect()
            }
        };
        let leaving = Lead::through(invariant, [guard(&cond.negated(), span)]);
        let found = self.first_of(posts, |this, post| {
            let exit = this.reach(&leaving, &post)?;
            let known_after = this.all_known(rule, "the postcondition", &post.assertion, span)?;
            let kernel = &this.context.kernel;
            let derived = match rule {
                Rule::WhileForall => kernel.while_forall(&known, &round, &exit, &known_after),
                _ => kernel.while_forall_exists(&known, &round, &exit, &known_after),
            };
            let leg = Leg::new(this.accept(derived, span)?, rule);
            this.close(leg, span, sequel)
        });
        found.expect("a loop has an exit").map_err(|mut setback| {
            if let (Some(why), Some(open)) = (obstacle, setback.open()) {
                let rule = rule.name();
                open.help = Some(format!(
                    "{}; write one without it",
                    KernelError::NotClosedUnderLimits { rule, why }
                ));
            }
            setback
        })
    }

    fn iterate(&mut self, tried: &Loop, sequel: &Sequel) -> Attempt<Leg> {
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
        let lead = Lead::through(invariant, tried.cond.map(|it| guard(it, span)));
        let round = self.block(lead, &tried.round, End::At(&end))?;
        let repeated = self.accept(kernel.iter(&index, &round), span)?;
        let Some(cond) = tried.cond else {
            return Ok(Leg {
                committed: true,
                ..Leg::new(repeated, Rule::Iter)
            });
        };
        let reached = Point::derived(
            ends(&repeated).1.clone(),
            span,
            tried.invariant.index.is_some(),
        );
        let leaving = Lead::through(reached, [guard(&cond.negated(), span)]);
        let exit = self.towards(&leaving, sequel, |this, to| this.reach(&leaving, to))?;
        let unfolded = self.join([repeated, exit], span)?;
        Ok(Leg::new(
            self.accept(kernel.while_loop(cond, &unfolded), span)?,
            Rule::Iter,
        ))
    }
}
