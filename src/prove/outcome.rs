//! What the prover says about an item.

use crate::kernel::{Claim, Theorem};
use crate::logic::Hyper;
use crate::outline::Rule;
use crate::source::Span;

/// A verified item.
#[derive(Clone, Debug)]
pub struct Proved {
    /// The triple, or one entailment per link of a chain, or the lemma. An assumed procedure has none.
    pub theorems: Vec<Theorem>,
    /// How each command and block was proved, in source order.
    pub notes: Vec<StepNote>,
}

/// How one command or block was proved.
#[derive(Clone, Debug)]
pub struct StepNote {
    /// The span of the [`crate::outline::Step`].
    pub span: Span,
    /// The rules, innermost first, as `by` would name them.
    pub rules: Vec<Rule>,
    /// The assertion before it, if that was inferred. The commands inside a stretch that Exec
    /// proves at once have none until the outline is elaborated.
    pub before: Option<Hyper>,
    /// The assertion after it, if that was inferred.
    pub after: Option<Hyper>,
}

/// The first step of an item that was not accepted.
#[derive(Clone, Debug)]
pub struct Failure {
    /// The faulty step: a command, a stretch of commands, or the right side of an entailment.
    pub span: Span,
    pub cause: Cause,
}

#[derive(Clone, Debug)]
pub enum Cause {
    /// A rule that the user named, with `by` or by a block, does not fit.
    Misapplied {
        /// The rule and the side condition, as in "Alloc: `x` is free in the kept assertion".
        message: String,
        /// The side condition that was not proved, if it is a semantic one.
        condition: Option<Box<Claim>>,
        /// Whether the search for `condition` ran out of steps, so that it may well hold.
        exhausted: bool,
    },
    Unproved(Box<Open>),
}

/// A claim that was neither proved nor shown to be misapplied.
#[derive(Clone, Debug)]
pub struct Open {
    /// What was to be shown, in one line, as in "the loop body does not provably keep the invariant".
    pub message: String,
    /// The step. A triple's program may hold loops and calls, and its mode means nothing.
    pub claim: Claim,
    /// Whether an assertion of `claim` was inferred, or another rule might do without `claim`, so
    /// that refuting it says nothing of the outline.
    pub inferred: bool,
    /// If `inferred`: the triple between the nearest written assertions around the step.
    pub written: Option<Claim>,
    /// Whether a search ran out of steps.
    pub exhausted: bool,
    /// What was known at the command where inference gave up.
    pub known: Option<Hyper>,
    /// The smallest part of `claim` that is not proved alone, if that is not all of it.
    pub smallest: Option<Claim>,
    /// The assertion or the hint that would help.
    pub help: Option<String>,
}
