//! How far a check has come, for another thread to show.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::logic::Name;

/// Shared between a check and whoever watches it.
#[derive(Debug, Default)]
pub struct Progress(Mutex<Tally>);

/// The work of a check at one moment.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tally {
    pub files: usize,
    pub files_done: usize,
    /// The items of the files that have been read so far.
    pub items: usize,
    pub items_done: usize,
    /// The items that are being checked, oldest first.
    pub under_way: Vec<Name>,
}

impl Progress {
    pub fn tally(&self) -> Tally {
        self.lock().clone()
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Tally> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Counts the item `name` as under way while `check` runs, and as done after it.
    pub(super) fn during<T>(&self, name: &Name, check: impl FnOnce() -> T) -> T {
        self.lock().under_way.push(name.clone());
        let result = check();
        let mut tally = self.lock();
        tally.items_done += 1;
        if let Some(position) = tally.under_way.iter().position(|it| it == name) {
            tally.under_way.remove(position);
        }
        result
    }
}
