//! The rule Unroll: Exec proves the steps between two assertions with some rounds in the place of
//! each loop. That settles loops with a small bound, and witnesses that need few rounds.

use super::attempt::{Attempt, Segment, StepError, ends, execution};
use super::continuation::Continuation;
use super::point::{BasicPath, Point};
use super::prover::Prover;
use super::syntax::{find_all, hints_in, invariant_of, split_at_assertion, synthetic};
use crate::kernel::{Mode, Unrolling};
use crate::logic::{Command, Hyper, Program, Quantifier, forces_ok};
use crate::outline::{Rule, Step, StepKind, program};
use crate::prove::infer::syntax::all_ok;
use crate::prove::invariant::rounds_seen;
use crate::prove::{Duty, Misuse};
use crate::source::Span;

const MOST_ROUNDS: usize = 32;
const MOST_WITNESS_ROUNDS: usize = 8;
/// The most commands that an unrolled program has.
const MOST_COMMANDS: usize = 300;

pub fn names_unroll(step: &Step) -> bool {
    invariant_of(step).is_some() && matches!(step.by[..], [(Rule::Unroll, _)])
}

/// Whether `step` has nothing in it that Unroll would leave unchecked or cannot prove.
pub fn allows_unroll(step: &Step) -> bool {
    let is_kind = match &step.kind {
        StepKind::While {
            invariant, measure, ..
        } => !invariant.written && measure.is_none(),
        StepKind::Repeat(invariant, _) => !invariant.written,
        StepKind::Hint(_) | StepKind::Basic(_) | StepKind::Choose(..) | StepKind::If(..) => true,
        _ => false,
    };
    is_kind
        && (step.by.is_empty() || names_unroll(step))
        && step.blocks().into_iter().flatten().all(allows_unroll)
}

/// The number of commands in `program` once each loop has `rounds` rounds.
fn size(program: &[Command], rounds: usize) -> usize {
    let own = |command: &Command| match command {
        Command::While(_, body) | Command::Repeat(body) => {
            rounds.saturating_mul(size(body, rounds))
        }
        Command::If(_, first, second) | Command::Choice(first, second) => {
            size(first, rounds).saturating_add(size(second, rounds))
        }
        _ => 0,
    };
    program
        .iter()
        .map(own)
        .fold(program.len(), usize::saturating_add)
}

impl Prover<'_> {
    /// Proves `path` and the steps up to the next assertion by Unroll.
    pub(super) fn unrolled(&mut self, path: &BasicPath, all: Continuation) -> Attempt<Segment> {
        let (steps, rest) = split_at_assertion(all.steps);
        let loops = find_all(steps, |it| invariant_of(it).is_some());
        let span = loops.first().map_or(path.from.span, |it| it.span);
        let to = (Continuation { steps: rest, ..all })
            .next_assertion()
            .filter(|_| steps.iter().all(allows_unroll));
        let to = to.ok_or_else(|| StepError::misapplied(span, Misuse::NotUnrollable))?;
        let _span = tracing::debug_span!("unrolling").entered();
        let whole = [program(&path.pending), program(steps)].concat();
        let most = (2..=MOST_ROUNDS)
            .rfind(|it| size(&whole, *it) <= MOST_COMMANDS)
            .unwrap_or(1);
        let inherited = self.hints.len();
        self.hints.extend(steps.iter().flat_map(hints_in));
        let theorem = if to.assertion.quantifies_states(Quantifier::Forall) {
            self.unrolled_fully(&path.from, (&whole, most), &to, span)
        } else {
            self.unrolled_for_witnesses(&path.from, (&whole, most), &to, span)
        };
        self.hints.truncate(inherited);
        let pieces = vec![theorem?];
        for step in find_all(steps, |_| true) {
            self.notes.remove(&step.span);
            self.inferred.remove(&step.span);
            self.invariants.remove(&step.span);
        }
        loops
            .iter()
            .for_each(|it| self.note(it, &[Rule::Unroll], None, None));
        Ok(pieces)
    }

    fn exec_unrolled(
        &mut self,
        from: &Point,
        program: Program,
        post: &Hyper,
        span: Span,
    ) -> Attempt {
        let step = synthetic(StepKind::Basic(program), span);
        self.exec(from, &[step], &Point::guessed(post.clone(), span))
    }

    /// With as many rounds as every execution needs, if those are at `most` this many.
    fn unrolled_fully(
        &mut self,
        from: &Point,
        (whole, most): (&[Command], usize),
        to: &Point,
        span: Span,
    ) -> Attempt {
        let unrolled = |rounds| {
            Unrolling {
                rounds,
                fully: true,
            }
            .apply(whole)
        };
        let seen = rounds_seen(&from.assertion, whole, &mut self.env());
        let mut counts = [seen, seen + 1, 2 * seen + 2]
            .into_iter()
            .filter(|it| *it <= most);
        let fewest = counts.find(|it| {
            self.exec_unrolled(from, unrolled(*it), &all_ok(), span)
                .is_ok()
        });
        let claim = || {
            execution(
                &from.assertion,
                whole.to_vec(),
                &to.assertion,
                Mode::Relaxed,
            )
        };
        let fewest = fewest
            .ok_or_else(|| StepError::unproved(span, Duty::FewRounds(most), claim(), true))?;
        let post = if forces_ok(&to.assertion) {
            to.assertion.clone()
        } else {
            to.assertion.clone().and(all_ok())
        };
        let executed = self.exec_unrolled(from, unrolled(fewest), &post, span)?;
        let is_ok = self.side_condition(&post, all_ok(), span)?;
        let theorem = self.accept(
            self.context
                .kernel
                .unroll_fully(&executed, &is_ok, whole, fewest),
            span,
        )?;
        let weakening = self.side_condition(&post, to.assertion.clone(), span)?;
        self.compose([theorem, weakening], span)
    }

    /// With ever more rounds, until the witnesses of `to` are found.
    fn unrolled_for_witnesses(
        &mut self,
        from: &Point,
        (whole, most): (&[Command], usize),
        to: &Point,
        span: Span,
    ) -> Attempt {
        let doubling = (1..=most.min(MOST_WITNESS_ROUNDS)).filter(|it| it.is_power_of_two());
        let found = self.first_of(doubling, |this, rounds| {
            let unrolled = Unrolling {
                rounds,
                fully: false,
            }
            .apply(whole);
            let executed =
                this.probe(|it| it.exec_unrolled(from, unrolled, &to.assertion, span))?;
            this.accept(this.context.kernel.unroll(&executed, whole, rounds), span)
        });
        let theorem = found.expect("one round was tried")?;
        let among_all = self.side_condition(ends(&theorem).1, to.assertion.clone(), span)?;
        self.compose([theorem, among_all], span)
    }
}
