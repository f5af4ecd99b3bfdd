//! The bound on search: a count of steps, so that the answer does not depend on the machine.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::doubt::Doubt;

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

/// The steps that a search may still take. A step is in the order of a microsecond of work.
#[derive(Clone, Debug)]
pub struct Budget {
    left: u64,
    cancelled: Arc<AtomicBool>,
    phase: Phase,
    spent: [u64; 4],
    doubt: Option<Doubt>,
    /// The steps until the doubt has its next turn.
    until_doubt: u64,
    is_refuted: bool,
    /// If this is set, deeper unfolding and all strategies but the first get only so many of the steps.
    pub(super) detours: Option<u64>,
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
            until_doubt: u64::MAX,
            is_refuted: false,
            detours: None,
        }
    }

    /// This budget, which also ends once `doubt` finds the claim false.
    pub(super) fn doubting(self, doubt: Doubt) -> Self {
        Self {
            until_doubt: doubt.next_step(),
            doubt: Some(doubt),
            ..self
        }
    }

    /// Whether it has ended for that reason.
    pub(super) fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn spend(&mut self, steps: u64) -> Result<(), Exhausted> {
        if self.is_refuted {
            return Err(Exhausted);
        }
        self.pass(steps);
        let enough = steps <= self.left && !self.cancelled.load(Ordering::Relaxed);
        let taken = if enough { steps } else { self.left };
        self.left -= taken;
        self.spent[self.phase as usize] += taken;
        if enough { Ok(()) } else { Err(Exhausted) }
    }

    /// Gives the doubt the turns that fall within the next `steps`.
    fn pass(&mut self, mut steps: u64) {
        while let Some(doubt) = self.doubt.as_mut().filter(|_| steps > self.until_doubt) {
            let now = doubt.next_step();
            steps = (steps - self.until_doubt).min(self.left);
            self.is_refuted |= doubt.advance();
            self.until_doubt = doubt.next_step().saturating_sub(now);
        }
        self.until_doubt = self.until_doubt.saturating_sub(steps);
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
