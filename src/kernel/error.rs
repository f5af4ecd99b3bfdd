//! Why the kernel refuses a step.

use thiserror::Error;

use crate::logic::{Name, Var};

fn shown(var: &Var) -> String {
    let mark = if matches!(var, Var::Scaffold(_)) {
        "?"
    } else {
        ""
    };
    format!("{mark}{}", var.name().stem())
}

#[derive(Clone, Debug, Error, PartialEq, Eq)]
pub enum KernelError {
    #[error("{rule}: `{}` is free in the kept assertion", .variable.stem())]
    FreeInKept { rule: &'static str, variable: Name },
    #[error("{rule}: the kept assertion mentions the label `er`")]
    KeptMentionsError { rule: &'static str },
    #[error("{rule}: `{}` is both the address and the target of the read", .variable.stem())]
    ReadOverwritesAddress { rule: &'static str, variable: Name },
    #[error("Read: `{}` is free in the value that is read", .0.stem())]
    ReadOverwritesValue(Name),
    #[error("Frame: `{}` is free in the frame, and the commands modify it", .0.stem())]
    FrameModified(Name),
    #[error("Frame: the frame has an `exists` over states, which would promise termination")]
    FrameHasWitness,
    #[error("Frame: the frame and the postcondition share the scaffold `{}`", shown(.0))]
    FrameSharesScaffold(Var),
    #[error("{rule}: the postcondition {why}, so it may hold after each round and fail in the end")]
    NotClosedUnderLimits {
        rule: &'static str,
        why: &'static str,
    },
    #[error("Call: two variables of `{}` are both passed as `{}`", .procedure.stem(), .variable.stem())]
    SharedArgument { procedure: Name, variable: Name },
    #[error("Call: the value of `{}` depends on `{}`, which may change in the call", .logical.stem(), shown(.variable))]
    InstanceChanges { logical: Name, variable: Var },
    #[error("AlignLoops: a branch modifies `{}`, which the `if` tests, before its loop has ended", .0.stem())]
    TestModified(Name),
    #[error("WhileFunction: `{}` gets its value from a choice, the heap or a call", .0.stem())]
    Undetermined(Name),
    #[error("{rule}: {what}")]
    Misfit {
        rule: &'static str,
        what: &'static str,
    },
    #[error("ill-formed: {0}")]
    IllFormed(String),
    #[error("the first-order proof is not valid: {0}")]
    Refutation(String),
}
