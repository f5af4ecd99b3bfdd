//! The rule AlignLoops: the loops in the two branches of an `if` are proved as one loop, so that
//! executions in different branches keep their relation.

use super::attempt::{Attempt, Segment, StepError};
use super::continuation::{Continuation, End};
use super::loop_step::Loop;
use super::point::BasicPath;
use super::prover::Prover;
use super::syntax::{commands, find_all, invariant_of, split_at_assertion, synthetic};
use crate::kernel::AroundLoop;
use crate::logic::{Cond, Hyper, Label, Quantifier, Unary};
use crate::outline::{Invariant, Rule, Step, StepKind, program};
use crate::prove::Misuse;
use crate::prove::infer::syntax::{conjunction, is_heap_free};

/// Steps as `before; while cond do body od; after`, in the way of [`AroundLoop`].
struct Aligned<'s> {
    before: Vec<Step>,
    cond: Cond,
    body: Vec<Step>,
    after: Vec<Step>,
    /// The loops that are merged, each with the tests under which it runs.
    loops: Vec<(&'s Step, Vec<Cond>)>,
}

fn has_loop(step: &Step) -> bool {
    AroundLoop::position(&commands(step)).is_some()
}

pub fn names_alignment(step: &Step) -> bool {
    matches!(
        (&step.kind, &step.by[..]),
        (StepKind::If(..), [(Rule::AlignLoops, _)])
    )
}

/// Whether `step` is an `if` with a loop, and has nothing in it that speaks of one branch alone.
pub fn allows_alignment(step: &Step) -> bool {
    let is_local = |it: &Step| match &it.kind {
        StepKind::While {
            invariant, measure, ..
        } => invariant.index.is_some() || measure.is_some() || !it.by.is_empty(),
        StepKind::Assertion(_) | StepKind::Frame(..) | StepKind::Do(_) | StepKind::Fix(..) => true,
        _ => !it.by.is_empty() && !names_alignment(it),
    };
    matches!(step.kind, StepKind::If(..))
        && has_loop(step)
        && find_all(std::slice::from_ref(step), is_local).is_empty()
        && AroundLoop::of(&commands(step)).is_ok()
}

/// `assertion`, said only of the states in which `test` holds.
fn restricted(assertion: &Hyper, test: &Cond) -> Hyper {
    let inner = assertion.map_parts(|part| restricted(part, test));
    let Hyper::State(quantifier, state, body) = inner else {
        return inner;
    };
    let says = |cond| Hyper::Atom(state.clone(), Label::Ok, Unary::Pure(cond));
    let body = match quantifier {
        Quantifier::Forall => says(test.negated()).or((*body).clone()),
        Quantifier::Exists => says(test.clone()).and((*body).clone()),
    };
    Hyper::state(quantifier, state.clone(), body)
}

impl<'s> Aligned<'s> {
    fn of(steps: &'s [Step]) -> Self {
        let position = steps.iter().position(has_loop);
        let (earlier, rest) = steps.split_at(position.unwrap_or(0));
        let mut aligned = Self {
            before: earlier.to_vec(),
            cond: Cond::Const(false),
            body: Vec::new(),
            after: Vec::new(),
            loops: Vec::new(),
        };
        let Some((step, later)) = position.and(rest.split_first()) else {
            aligned.after = rest.to_vec();
            return aligned;
        };
        if let StepKind::If(test, first, second) = &step.kind {
            let [first, second] = [first, second].map(|it| Self::of(it));
            let either = |one, other| synthetic(StepKind::If(test.clone(), one, other), step.span);
            aligned.before.push(either(first.before, second.before));
            aligned.cond = (test.clone().and(first.cond)).or(test.negated().and(second.cond));
            aligned.body.push(either(first.body, second.body));
            aligned.after.push(either(first.after, second.after));
            for (loops, test) in [(first.loops, test.clone()), (second.loops, test.negated())] {
                aligned.loops.extend(
                    loops
                        .into_iter()
                        .map(|(it, tests)| (it, [tests, vec![test.clone()]].concat())),
                );
            }
        } else if let Some(Loop {
            cond: Some(cond),
            reads,
            round,
            ..
        }) = Loop::of(step)
        {
            aligned.before.extend(reads);
            (aligned.cond, aligned.body) = (cond.clone(), round);
            aligned.loops.push((step, Vec::new()));
        }
        aligned.after.extend_from_slice(later);
        aligned
    }

    /// The written invariants together. Unless they `are_shared`, each speaks of its own branch.
    fn invariant(&self, are_shared: bool) -> Invariant {
        let all = || {
            self.loops
                .iter()
                .filter_map(|(step, tests)| Some((invariant_of(step)?, tests)))
        };
        let parts = all().map(|(it, tests)| {
            let tests = tests
                .iter()
                .filter(|_| !are_shared && is_heap_free(&it.assertion));
            tests.fold(it.assertion.clone(), |assertion, test| {
                restricted(&assertion, test)
            })
        });
        let shown = all().find(|(it, _)| it.written).or(all().next());
        Invariant {
            assertion: conjunction(parts),
            ..shown.expect("a branch has a loop").0.clone()
        }
    }

    fn steps(&self, are_shared: bool) -> Vec<Step> {
        let kind = StepKind::While {
            reads: Vec::new(),
            cond: self.cond.clone(),
            invariant: self.invariant(are_shared),
            measure: None,
            body: self.body.clone(),
        };
        let merged = Step {
            span: self.loops[0].0.span,
            kind,
            by: Vec::new(),
        };
        [&self.before[..], &[merged], &self.after].concat()
    }
}

/// `steps`, which begin with an `if` that [`allows_alignment`], with one loop for its branches.
pub fn with_loops_aligned(steps: &[Step]) -> Vec<Step> {
    Aligned::of(steps).steps(false)
}

impl Prover<'_> {
    /// Whether `step` is to be proved by AlignLoops.
    pub(super) fn wants_alignment(&self, step: &Step) -> bool {
        names_alignment(step)
            || (self.strategy.is_some_and(|it| it.aligns) && allows_alignment(step))
    }

    /// Proves `path` and the steps up to the next assertion, which begin with an `if`.
    pub(super) fn aligned(&mut self, path: BasicPath, all: Continuation) -> Attempt<Segment> {
        let ((steps, rest), step) = (split_at_assertion(all.steps), &all.steps[0]);
        if !allows_alignment(step) {
            let broken = AroundLoop::of(&commands(step)).err();
            return Err(StepError::misapplied(
                step.span,
                broken.map_or(Misuse::NotAlignable, Misuse::Kernel),
            ));
        }
        let _span = tracing::debug_span!("alignment").entered();
        let whole = [program(&path.pending), program(steps)].concat();
        let aligned = Aligned::of(steps);
        let rewritten = [
            aligned.steps(names_alignment(step)),
            Vec::from_iter(rest.first().cloned()),
        ]
        .concat();
        let end = if rest.is_empty() {
            all.end
        } else {
            End::Open(None)
        };
        let theorem = self.block(path, &rewritten, end)?;
        let theorem = self.accept(self.context.kernel.align_loops(&theorem, &whole), step.span)?;

        // What was noted inside speaks of the executions of both branches.
        let inferred = self.invariants.get(&aligned.loops[0].0.span).cloned();
        for inner in find_all(std::slice::from_ref(step), |_| true) {
            let invariant = self.notes.remove(&inner.span).and_then(|it| it.invariant);
            let is_merged = aligned.loops.iter().any(|(it, _)| it.span == inner.span);
            if let Some(invariant) = inferred.clone().filter(|_| is_merged).or(invariant) {
                self.note(inner, &[], None, None);
                self.notes
                    .entry(inner.span)
                    .and_modify(|it| it.invariant = Some(invariant));
            }
        }
        self.note(step, &[Rule::AlignLoops], None, None);
        Ok(vec![theorem])
    }
}
