//! The state of the proof of one item.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::attempt::Attempt;
use super::cache::Cache;
use super::calls::{CallHints, call_hints};
use super::doubts::Doubts;
use super::liveness::Liveness;
use super::outer::OuterRule;
use super::syntax::{invariant_of, is_written, walk};
use crate::kernel::{Claim, KernelError, Theorem};
use crate::logic::{Expr, Hyper, Name};
use crate::outline::{Hint, Rule, Step};
use crate::prove::infer::Env;
use crate::prove::invariant::{Effort, Inferred};
use crate::prove::{Context, StepNote};
use crate::source::{Source, Span};

/// How often a claim may fail or a rule be tried in one item, for each of its steps. Each rule for
/// a block proves its inside anew, so without a bound the tries multiply with the depth of nesting.
const TRIES_PER_STEP: usize = 100;

/// A claim whose answer only picks a rule or improves a message gets this part of the budget.
pub const PROBE_DIVISOR: u64 = 10;

/// Most claims that hold are proved within this part of the budget.
pub const SHORT_DIVISOR: u64 = 50;

/// Where the invariants of loops come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Invariants {
    Written,
    Inferred(Effort),
    /// They have been inferred already.
    Recorded,
}

#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    pub invariants: Invariants,
    /// Whether the loops in the two branches of an `if` are proved as one.
    pub aligns: bool,
}

/// The lemmas that were conjectured for this item.
#[derive(Clone, Default)]
pub struct Auxiliary {
    /// The names of the conjectures that have been tried.
    pub tried: BTreeSet<Name>,
    /// Those that are proved.
    pub lemmas: Vec<Theorem>,
    /// Whether each claim gets them at once, since one has needed them.
    pub is_in_use: bool,
    /// Whether the claim at hand is a conjecture, which gets none of its own.
    pub is_conjecture: bool,
}

impl Auxiliary {
    /// Takes the lemmas of `other` that are new.
    pub fn absorb(&mut self, other: Self) {
        let is_known =
            |own: &[Theorem], it: &Theorem| own.iter().any(|own| own.statement() == it.statement());
        for lemma in other.lemmas {
            if !is_known(&self.lemmas, &lemma) {
                self.lemmas.push(lemma);
            }
        }
        self.tried.extend(other.tried);
        self.is_in_use |= other.is_in_use;
    }
}

#[derive(Clone)]
pub struct Prover<'a> {
    pub context: &'a Context,
    pub source: &'a Source,
    pub liveness: Arc<Liveness>,
    /// The hints that apply here.
    pub hints: Vec<Hint>,
    pub call_hints: Arc<CallHints>,
    /// The rules that will wrap the triple at hand.
    pub outer_rules: Vec<OuterRule>,
    pub cache: Cache,
    pub auxiliary: Auxiliary,
    pub tries_left: usize,
    /// The steps that each claim gets.
    pub steps_per_claim: u64,
    /// The steps that the claims of inference may still take together.
    pub steps_left: u64,
    /// The steps that have gone into claims and invariants that failed.
    pub steps_wasted: u64,
    /// The most steps that the proof of one claim has taken.
    pub largest_proof: u64,
    /// How the loops up to the next assertion are treated, once that is decided.
    pub strategy: Option<Strategy>,
    /// The invariants that were inferred, by the span of their loop.
    pub inferred: BTreeMap<Span, Inferred>,
    /// The invariant that each loop was last proved with, with any frame that it took in.
    pub invariants: BTreeMap<Span, Hyper>,
    /// The measures that were inferred, by the span of their loop.
    pub measures: BTreeMap<Span, Expr>,
    /// The first claim whose proof the kernel refused.
    pub refusal: Option<(Claim, KernelError)>,
    pub notes: BTreeMap<Span, StepNote>,
    /// Whether to find an assertion between any two commands, for the notes.
    pub annotates: bool,
    pub doubts: Doubts<'a>,
}

impl<'a> Prover<'a> {
    pub fn new(context: &'a Context, source: &'a Source, steps: &[Step]) -> Self {
        let mut count = 1;
        walk(steps, &mut |_| count += 1);
        Self {
            context,
            source,
            liveness: Arc::new(Liveness::of(steps)),
            hints: Vec::new(),
            call_hints: Arc::new(call_hints(steps)),
            outer_rules: Vec::new(),
            cache: Cache::default(),
            auxiliary: Auxiliary::default(),
            tries_left: TRIES_PER_STEP * count,
            steps_per_claim: context.budget,
            steps_left: u64::MAX,
            steps_wasted: 0,
            largest_proof: 0,
            strategy: None,
            inferred: BTreeMap::new(),
            invariants: BTreeMap::new(),
            measures: BTreeMap::new(),
            refusal: None,
            notes: BTreeMap::new(),
            annotates: false,
            doubts: Doubts::default(),
        }
    }

    pub fn env(&self) -> Env<'a> {
        let mut env = Env::new(self.context.kernel.predicates());
        env.reserve(self.outer_rules.iter().flat_map(OuterRule::reserved));
        env
    }

    /// Runs `work` with a smaller budget for each claim.
    pub fn probe<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.with_steps(self.context.budget / PROBE_DIVISOR, work)
    }

    /// Runs `work` with at most `steps` for each claim.
    pub fn with_steps<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.steps_per_claim;
        self.steps_per_claim = before.min(steps);
        let found = work(self);
        self.steps_per_claim = before;
        found
    }

    /// Runs `work` as a probe whose tries do not count: no proof depends on it.
    pub fn uncounted<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let left = std::mem::replace(&mut self.tries_left, TRIES_PER_STEP);
        let found = self.probe(work);
        self.tries_left = left;
        found
    }

    /// The first success among `candidates`, or else the first failure. `None` if there are none.
    pub fn first_of<C, T>(
        &mut self,
        candidates: impl IntoIterator<Item = C>,
        mut attempt: impl FnMut(&mut Self, C) -> Attempt<T>,
    ) -> Option<Attempt<T>> {
        let mut first = None;
        for (index, candidate) in candidates.into_iter().enumerate() {
            match attempt(self, candidate) {
                Ok(found) => {
                    tracing::trace!(index, "alternative accepted");
                    return Some(Ok(found));
                }
                Err(error) => first = first.or(Some(error)),
            }
        }
        first.map(Err)
    }

    /// Records that Exec proved all that is inside `step`, whatever else was checked there.
    pub fn note_exec_inside(&mut self, step: &Step) {
        for block in step.blocks() {
            walk(block, &mut |inner| match self.notes.get_mut(&inner.span) {
                Some(note) => note.rules = vec![Rule::Exec],
                None => self.note(inner, &[Rule::Exec], None, None),
            });
        }
    }

    /// Records how `step` was proved. A step that the prover made up has no note.
    pub fn note(
        &mut self,
        step: &Step,
        rules: &[Rule],
        before: Option<&Hyper>,
        after: Option<&Hyper>,
    ) {
        if is_written(step) {
            let is_new = |it: &Hyper| {
                invariant_of(step).is_some_and(|own| own.index.is_none() && own.assertion != *it)
            };
            let note = StepNote {
                span: step.span,
                rules: rules.to_vec(),
                before: before.cloned(),
                after: after.cloned(),
                invariant: self.invariants.get(&step.span).cloned().filter(is_new),
                measure: (self.measures.get(&step.span).cloned())
                    .filter(|_| rules.contains(&Rule::WhileExists)),
            };
            self.notes.insert(step.span, note);
        }
    }
}
