//! What comes of trying to prove a step.

use super::point::BasicPath;
use super::syntax::commands;
use crate::kernel::{Claim, Mode, Statement, Theorem, Triple};
use crate::logic::{Hyper, Program};
use crate::outline::{Rule, Step, program};
use crate::prove::infer::syntax::all_ok;
use crate::prove::{Cause, Duty, Failure, Misuse, Open};
use crate::source::Span;

pub type Attempt<T = Theorem> = Result<T, Box<StepError>>;

/// The proof of a basic path and of the step after it.
pub struct StepProof {
    pub theorem: Theorem,
    /// The assertion just before the step.
    pub entry: Hyper,
    /// Innermost first.
    pub rules: Vec<Rule>,
    /// Whether the user's text fixes the postcondition, though it is not written.
    pub committed: bool,
}

impl StepProof {
    pub fn new(theorem: Theorem, rule: Rule) -> Self {
        Self {
            entry: ends(&theorem).0.clone(),
            theorem,
            rules: vec![rule],
            committed: false,
        }
    }

    pub fn post(&self) -> &Hyper {
        ends(&self.theorem).1
    }
}

/// The proof of the steps up to an assertion, or to the end of their block: triples and
/// entailments, end to end.
pub type Segment = Vec<Theorem>;

/// A failure, with the commands of its claim if Exec was tried on them.
#[derive(Debug)]
pub struct StepError {
    pub failure: Failure,
    pub stretch: Vec<Step>,
    /// Conjuncts of the postcondition that are false in the last model of the search.
    pub blamed: Vec<Hyper>,
}

impl StepError {
    fn new(span: Span, cause: Cause) -> Box<Self> {
        Box::new(Self {
            failure: Failure { span, cause },
            stretch: Vec::new(),
            blamed: Vec::new(),
        })
    }

    pub fn misapplied(span: Span, misuse: Misuse) -> Box<Self> {
        let cause = Cause::Misapplied {
            misuse: Box::new(misuse),
            condition: None,
            exhausted: false,
        };
        Self::new(span, cause)
    }

    pub fn unproved(span: Span, duty: Duty, claim: Claim, inferred: bool) -> Box<Self> {
        let open = Open {
            duty,
            claim,
            inferred,
            written: None,
            exhausted: false,
            established: None,
            smallest: None,
            advice: None,
        };
        Self::new(span, Cause::Unproved(Box::new(open)))
    }

    pub fn open(&mut self) -> Option<&mut Open> {
        match &mut self.failure.cause {
            Cause::Unproved(open) => Some(open),
            _ => None,
        }
    }

    /// This failure with `change` made to its open claim, if it has one.
    pub fn with(mut self: Box<Self>, change: impl FnOnce(&mut Open)) -> Box<Self> {
        self.open().map(change);
        self
    }

    /// This failure as that of a side condition of a rule that the user named.
    pub fn of_condition(mut self: Box<Self>, span: Span, misuse: Misuse) -> Box<Self> {
        let Some(open) = self.open() else {
            return self;
        };
        let cause = Cause::Misapplied {
            misuse: Box::new(misuse),
            condition: Some(Box::new(open.claim.clone())),
            exhausted: open.exhausted,
        };
        Self::new(span, cause)
    }

    pub fn is_exhausted(&self) -> bool {
        match &self.failure.cause {
            Cause::Unproved(open) => open.exhausted,
            Cause::Misapplied { exhausted, .. } => *exhausted,
            Cause::Refused { .. } => false,
        }
    }

    /// This failure of a picked rule, beside that of another rule for the same step. If the other
    /// ran out of steps it might have done, so the outline need not depend on this claim.
    pub fn beside(self: Box<Self>, other: &Self) -> Box<Self> {
        if !other.is_exhausted() {
            return self;
        }
        self.with(|open| (open.inferred, open.written, open.exhausted) = (true, None, true))
    }
}

/// The two assertions of a triple or an entailment.
pub fn ends(theorem: &Theorem) -> (&Hyper, &Hyper) {
    match theorem.statement() {
        Statement::Triple(triple) => (&triple.pre, &triple.post),
        Statement::Entailment(left, right) => (left, right),
        _ => unreachable!("a step of an outline proves a triple or an entailment"),
    }
}

pub fn execution(pre: &Hyper, program: Program, post: &Hyper, mode: Mode) -> Claim {
    let (pre, post) = (pre.clone(), post.clone());
    Claim::Execution(Triple { pre, program, post }, mode)
}

/// That no run through `path` and `step` fails: the claim of a failure that has no other.
pub fn safety(path: &BasicPath, step: &Step) -> Claim {
    let whole = [program(&path.pending), commands(step)].concat();
    execution(&path.from.assertion, whole, &all_ok(), Mode::Relaxed)
}
