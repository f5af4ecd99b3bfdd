//! Discharges obligations: chooses tags, instantiates quantifiers and matches heaps.

use super::Budget;
use crate::kernel::{Claim, Discharged, Kernel, KernelError, Theorem};
use crate::outline::Hint;

/// Why a claim was not proved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// The search had nothing more to try.
    Saturated,
    /// The budget ran out first.
    Exhausted,
    /// The kernel refused the claim, or the proof that was found for it.
    Refused(KernelError),
}

/// Searches for a proof of `claim`, and has the kernel check it.
pub fn discharge(
    kernel: &Kernel,
    claim: &Claim,
    lemmas: &[Theorem],
    _hints: &[Hint],
    _budget: &mut Budget,
) -> Result<Discharged, Stuck> {
    kernel
        .obligation(claim.clone(), lemmas)
        .map_err(Stuck::Refused)?;
    Err(Stuck::Saturated)
}
