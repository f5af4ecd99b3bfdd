//! The bound on search: a count of steps, so that the answer does not depend on the machine.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The steps ran out, or the caller no longer wants the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// What the steps of a search are spent on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Choosing scaffolds and splits, with all the solving and searching that this takes.
    Tags,
    /// Taking in the instances of quantifiers, and finding them by matching.
    Instances,
    /// Finding terms that make a formula true in a model.
    Witnesses,
    /// Solving ground formulas.
    Ground,
}

/// A search that gets another turn gets this many times the steps.
pub const GROWTH: u64 = 8;

/// A search that has taken this many steps asks whether its claim is false, and again each time that
/// it has gone [`GROWTH`] times as far.
pub const FIRST_DOUBT: u64 = 16_000;

/// All ways to prove one lemma, or to infer the invariants between two assertions, get this many
/// budgets together.
pub const BUDGETS_FOR_ALL_WAYS: u64 = 3;

/// How many guesses of one kind are followed up.
pub const MOST_GUESSES: usize = 6;

/// The nodes that a walk over a term visits, if it spends no steps. Shared terms can hold
/// exponentially many.
pub const LONGEST_WALK: usize = 400;

/// A search for a counterexample to the claim at hand, in so many steps.
#[derive(Clone)]
struct Doubt(Arc<dyn Fn(u64) -> bool + Send + Sync>);

impl std::fmt::Debug for Doubt {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("Doubt")
    }
}

/// The steps that a search may still take. A step is in the order of a microsecond of work.
#[derive(Clone, Debug)]
pub struct Budget {
    left: u64,
    cancelled: Arc<AtomicBool>,
    phase: Phase,
    spent: [u64; 4],
    doubt: Option<Doubt>,
    /// The steps until the next doubt, and all that will have been taken by then.
    next_doubt: [u64; 2],
    is_refuted: bool,
}

impl Budget {
    /// The steps that each attempt at a proof step gets unless the user says otherwise.
    pub const DEFAULT: u64 = 2_000_000;

    pub fn new(steps: u64) -> Self {
        Self::cancellable(steps, Arc::default())
    }

    /// A budget that also ends when `cancelled` is set.
    pub fn cancellable(steps: u64, cancelled: Arc<AtomicBool>) -> Self {
        Self {
            left: steps,
            cancelled,
            phase: Phase::Instances,
            spent: [0; 4],
            doubt: None,
            next_doubt: [FIRST_DOUBT; 2],
            is_refuted: false,
        }
    }

    /// This budget, which also ends once `is_false` says so within the steps that it is given. It
    /// is not asked during the steps that are `expected` of a true claim.
    pub(super) fn doubting(
        self,
        expected: u64,
        is_false: impl Fn(u64) -> bool + Send + Sync + 'static,
    ) -> Self {
        let doubt = Some(Doubt(Arc::new(is_false)));
        let next_doubt = [FIRST_DOUBT.max(expected); 2];
        Self {
            doubt,
            next_doubt,
            ..self
        }
    }

    /// Whether it has ended for that reason.
    pub(super) fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    #[cold]
    fn doubt(&mut self) {
        let [_, taken] = self.next_doubt;
        self.next_doubt = [GROWTH - 1, GROWTH].map(|it| taken.saturating_mul(it));
        self.is_refuted = self.doubt.as_ref().is_some_and(|it| it.0(taken));
        tracing::debug!(taken, self.is_refuted, "doubt");
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn spend(&mut self, steps: u64) -> Result<(), Exhausted> {
        if self.is_refuted {
            return Err(Exhausted);
        }
        match self.next_doubt[0].checked_sub(steps) {
            Some(until) => self.next_doubt[0] = until,
            None => self.doubt(),
        }
        let enough = steps <= self.left && !self.cancelled.load(Ordering::Relaxed);
        let taken = if enough { steps } else { self.left };
        self.left -= taken;
        self.spent[self.phase as usize] += taken;
        if enough { Ok(()) } else { Err(Exhausted) }
    }

    pub fn spent_on(&self, phase: Phase) -> u64 {
        self.spent[phase as usize]
    }

    /// Books the next steps under `phase`, and gives the phase to [`Self::leave`] for.
    pub(super) fn enter(&mut self, phase: Phase) -> Phase {
        let outer = self.phase;
        if outer != Phase::Tags {
            self.phase = phase;
        }
        outer
    }

    pub(super) fn leave(&mut self, outer: Phase) {
        self.phase = outer;
    }

    /// Takes away all but `steps`, and says how many that is.
    pub(super) fn hold_back(&mut self, steps: u64) -> u64 {
        let held_back = self.left.saturating_sub(steps);
        self.left -= held_back;
        held_back
    }

    pub(super) fn give_back(&mut self, steps: u64) {
        self.left += steps;
    }
}
