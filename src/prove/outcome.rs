//! What the prover says about an item, as data. `wording` puts it into words.

use crate::kernel::{Claim, KernelError, Theorem};
use crate::logic::{Expr, Hyper, Name};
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
    /// The whole invariant of a loop, if any of it was inferred. It has no conjunct that the proof
    /// can do without only if the notes come from [`super::infer_notes`].
    pub invariant: Option<Hyper>,
    /// The measure by which the witnesses leave a loop, if it was inferred.
    pub measure: Option<Expr>,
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
        misuse: Box<Misuse>,
        /// The side condition that was not proved, if it is a semantic one.
        condition: Option<Box<Claim>>,
        /// Whether the search for `condition` ran out of steps, so that it may well hold.
        exhausted: bool,
    },
    Unproved(Box<Open>),
    /// The kernel refused the proof that was found for `claim`, and no other was: a bug.
    Refused {
        claim: Box<Claim>,
        error: KernelError,
    },
}

/// A claim that was neither proved nor shown to be misapplied.
#[derive(Clone, Debug)]
pub struct Open {
    pub duty: Duty,
    /// The step. A triple's program may hold loops and calls, and its mode means nothing.
    pub claim: Claim,
    /// Whether an assertion of `claim` was inferred, or another rule might do without `claim`, so
    /// that refuting it says nothing of the outline.
    pub inferred: bool,
    /// If `inferred`: the triple between the nearest written assertions around the step.
    pub written: Option<Claim>,
    /// Whether a search ran out of steps.
    pub exhausted: bool,
    /// What holds at the command where inference gave up.
    pub established: Option<Hyper>,
    /// The smallest part of `claim` that is not proved alone, if that is not all of it.
    pub smallest: Option<Claim>,
    pub advice: Option<Advice>,
}

/// Why a claim has to hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Duty {
    /// It ends in an assertion of the outline.
    Assertion,
    /// It ends in an assertion that was guessed, or that a rule needs.
    Inferred,
    InvariantOnEntry,
    InvariantKept,
    /// A round keeps the invariant, and lowers the measure of its witnesses.
    MeasureFalls,
    /// Each loop is left within this many rounds, for Unroll.
    FewRounds(usize),
    /// What follows the loop at this place, for which no invariant was found that is strong enough.
    NoInvariant(Span),
    /// The `requires` of a call to this procedure.
    Requires(Name),
    /// The body of this procedure, which is called, meets its specification.
    Callee(Name),
    /// The left side of this chain of entailments, which a hint applies.
    Hinted(Name),
    /// This chain of entailments, which a hint applies, holds.
    Chain(Name),
    /// The precondition of this rule.
    Precondition(Rule),
    /// A side condition of a rule that the prover picked.
    SideCondition(Box<Misuse>),
    /// A read, a write or a `free` does not fault.
    Access,
    Assert,
    Lemma,
    /// The measure of this function falls at each call in its body.
    Descent(Name),
    /// Some assertion holds after a command, and none was guessed.
    Postcondition,
    /// Some choice of rules proves a block, and there were too many to try.
    ChoiceOfRules,
}

/// Why a rule does not fit a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Misuse {
    /// A syntactic side condition fails.
    Kernel(KernelError),
    /// The step takes only the rules that are `fitting`.
    WrongRule { rule: Rule, fitting: Vec<Rule> },
    /// A structural rule has no rule inside it.
    NeedsInnerRule(Rule),
    /// A rule for a command stands around another.
    NotStructural(Rule),
    /// Exec is named for a step with a loop, a call or another rule.
    NotExecutable,
    /// Unroll is named where no assertion follows, or beside an invariant, a call or another rule.
    NotUnrollable,
    /// AlignLoops is named for an `if` with no loop, or with an assertion or a rule inside.
    NotAlignable,
    /// A rule other than Iter has an invariant with an index.
    IndexedInvariant(Rule),
    /// ConsPlus has no assertion after it.
    NothingToWeakenTo,
    /// The outline does not begin and end with an assertion.
    NoSpecification,
    /// A heap rule does not find this assertion about its cell in the precondition.
    MissingCell(Rule, Hyper),
    /// The frame may have a state that is not `ok`.
    FrameMayFail,
    /// The executions may disagree on the condition of IfSync or WhileSync.
    OutOfStep(Rule),
    /// The invariant of WhileSync admits a mix of labels.
    MixedLabels,
    /// The invariant admits `uk` states.
    UnknownInInvariant(Rule),
    /// The postcondition of a loop admits `uk` states.
    UnknownAfterLoop(Rule),
    /// The postcondition of a loop admits states that are not `ok`.
    FailureAfterLoop(Rule),
    /// The postcondition of ConsPlus does not follow.
    NotWeaker,
}

/// What may get a claim proved.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Advice {
    /// Write the assertion that was inferred.
    WriteAssertion,
    /// Write an invariant. A round breaks this candidate for one.
    WriteInvariant(Option<Hyper>),
    /// Give this quantified value or `nonDet` variable with a hint.
    HintValue(Name),
    HintScaffold(Name),
    /// Own the cell at this variable, or at an expression that has none.
    OwnCell(Option<Name>),
    /// Say more in the assertion before the step.
    Strengthen,
    GeneralizeLemma,
    /// Write a postcondition for the loop that does not have this fault.
    CloseUnderLimits(KernelError),
}
