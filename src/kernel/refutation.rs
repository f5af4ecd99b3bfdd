//! Proofs that first-order premises have no model.

use super::KernelError;
use super::term::{Term, Terms};

#[derive(Clone, Debug)]
pub struct Refutation;

impl Refutation {
    /// Checks that this derives `false` from `premises` and the meanings of the symbols.
    pub(super) fn check(&self, _terms: &mut Terms, _premises: &[Term]) -> Result<(), KernelError> {
        Err(KernelError::Refutation("it has no steps".into()))
    }
}
