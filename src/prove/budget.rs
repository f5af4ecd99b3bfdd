//! The bound on search: a count of steps, so that the answer does not depend on the machine.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The steps ran out, or the caller no longer wants the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// The steps that a search may still take. A step is in the order of a microsecond of work.
#[derive(Clone, Debug)]
pub struct Budget {
    left: u64,
    cancelled: Arc<AtomicBool>,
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
        }
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn spend(&mut self, steps: u64) -> Result<(), Exhausted> {
        let enough = steps <= self.left && !self.cancelled.load(Ordering::Relaxed);
        self.left = if enough { self.left - steps } else { 0 };
        if enough { Ok(()) } else { Err(Exhausted) }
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
