//! What a counterexample shows about an outline.

use super::marks::Site;
use super::{Counterexample, Fault};
use crate::logic::Name;
use crate::source::Span;

/// What a counterexample shows to be wrong.
#[derive(Clone, Debug)]
pub enum Breach {
    Lemma,
    /// The measure of a recursive function does not fall.
    Measure,
    /// A link of a chain of entailments.
    Entailment,
    Postcondition,
    /// An assertion in the middle is false of executions that reach it.
    Assertion,
    /// The step from this assertion is false, but not for executions that are known to reach it.
    WeakAssertion,
    InvariantOnEntry,
    /// A round breaks the invariant: this one, counted from 1, or one from states that it admits.
    InvariantKept(Option<usize>),
    WeakInvariant,
    Requires(Name),
    /// An execution stops at this command.
    Abort(Box<Site>, Fault),
    /// The claim at which the proof stopped, which the outline does not write out.
    Implicit,
}

impl Breach {
    /// Its name in the JSON.
    pub(super) fn duty(&self) -> &'static str {
        match self {
            Self::Lemma => "lemma",
            Self::Measure => "measure",
            Self::Entailment => "entailment",
            Self::Postcondition => "postcondition",
            Self::Assertion => "assertion",
            Self::WeakAssertion => "assertion_suffices",
            Self::InvariantOnEntry => "invariant_on_entry",
            Self::InvariantKept(_) => "invariant_kept",
            Self::WeakInvariant => "invariant_suffices",
            Self::Requires(_) => "requires",
            Self::Abort(_, Fault::Assert) => "assert",
            Self::Abort(..) => "access",
            Self::Implicit => "step",
        }
    }
}

/// A checked counterexample, and what it shows.
#[derive(Clone, Debug)]
pub struct Refutation {
    pub breach: Breach,
    pub span: Span,
    pub counterexample: Counterexample,
    /// The counterexample to the theorem, if there is one and it is not the one above.
    pub against_theorem: Option<Counterexample>,
}
