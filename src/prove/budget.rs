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

/// The steps that a search may still take. A step is in the order of a microsecond of work.
#[derive(Clone, Debug)]
pub struct Budget {
    left: u64,
    cancelled: Arc<AtomicBool>,
    phase: Phase,
    spent: [u64; 4],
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
        }
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn spend(&mut self, steps: u64) -> Result<(), Exhausted> {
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
