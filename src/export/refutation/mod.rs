//! The replay of a refutation in Isar.

use std::collections::BTreeSet;

use super::term::Printer;
use crate::kernel::Refutation;
use crate::kernel::term::{Symbol, Terms};

/// The positions of the premises that `refutation` cites.
pub fn premises(_refutation: &Refutation) -> BTreeSet<usize> {
    BTreeSet::new()
}

/// The symbols in the steps of `refutation` and, in turn, in the meanings of those.
pub fn symbols(_terms: &Terms, _refutation: &Refutation) -> BTreeSet<Symbol> {
    BTreeSet::new()
}

/// Isar commands, one to a line, that end in the fact `refuted: False`.
///
/// They cite premise N as `premiseN`, and introduce each symbol that `printer` has not declared.
pub fn replay(_printer: &Printer<'_>, _refutation: &Refutation) -> String {
    String::new()
}
