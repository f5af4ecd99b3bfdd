//! The rules for calls: a procedure's triple, renamed.

use std::collections::BTreeSet;

use super::{Derived, require, triple_of};
use crate::kernel::{Derivation, Kernel, KernelError, Statement, Theorem, Triple};
use crate::logic::{Call, Command, Var};

/// The renamed triple, if the renaming is one-to-one and covers the procedure's variables.
fn renamed(call: &Call) -> Result<Statement, KernelError> {
    let procedure = &call.procedure;
    let complete = call.renaming.keys().eq(&procedure.variables());
    require(
        "Call",
        complete,
        "the renaming does not cover the procedure's variables",
    )?;
    let mut free = procedure
        .requires
        .vars()
        .into_iter()
        .chain(procedure.ensures.vars());
    require(
        "Call",
        !free.any(|var| matches!(var, Var::Bound(_))),
        "the specification has a free index",
    )?;
    let mut taken = BTreeSet::new();
    if let Some(variable) = call.renaming.values().find(|name| !taken.insert(*name)) {
        return Err(KernelError::SharedArgument {
            procedure: procedure.name.clone(),
            variable: variable.clone(),
        });
    }
    let program = vec![Command::Call(call.clone())];
    Ok(Statement::Triple(Triple {
        pre: call.requires(),
        program,
        post: call.ensures(),
    }))
}

impl Kernel {
    /// From the triple of a procedure's body, the renamed triple of a call.
    pub fn call(&self, call: &Call, body: &Theorem) -> Derived {
        let (procedure, triple) = (&call.procedure, triple_of("Call", body)?);
        let specified =
            triple.pre.same(&procedure.requires) && triple.post.same(&procedure.ensures);
        let same_body = procedure.body.as_ref() == Some(&triple.program);
        require(
            "Call",
            specified && same_body,
            "the premise is not the procedure's triple",
        )?;
        self.conclude(renamed(call)?, Derivation::Call, &[body])
    }

    /// The renamed triple of a call to an assumed procedure, with its specification as a hypothesis.
    pub fn call_assumed(&self, call: &Call) -> Derived {
        require(
            "Call",
            call.procedure.body.is_none(),
            "the procedure is not assumed",
        )?;
        self.conclude_assuming(
            renamed(call)?,
            Derivation::CallAssumed,
            &[],
            Some(&call.procedure),
        )
    }
}
