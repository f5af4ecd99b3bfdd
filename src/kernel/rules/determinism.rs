//! The rule by which a loop without choices is a function.

use std::collections::BTreeSet;

use super::{Derived, require, require_entailment, shape, triple_of};
use crate::kernel::{Derivation, Kernel, KernelError, Theorem, Triple};
use crate::logic::{Command, Expr, Label, Name, Var, modified};

const RULE: &str = "WhileFunction";

fn names(vars: BTreeSet<Var>) -> BTreeSet<Name> {
    vars.iter().map(Var::name).cloned().collect()
}

/// The variables whose values before `program` settle those of `outputs` after it. There are none
/// if an output depends on a choice, the heap or a call.
pub fn inputs(
    program: &[Command],
    outputs: &BTreeSet<Name>,
) -> Result<BTreeSet<Name>, KernelError> {
    let mut backward = program.iter().rev();
    backward.try_fold(outputs.clone(), |needed, command| {
        inputs_of(command, needed)
    })
}

fn inputs_of(command: &Command, mut needed: BTreeSet<Name>) -> Result<BTreeSet<Name>, KernelError> {
    let assigned = modified(std::slice::from_ref(command));
    let Some(output) = assigned.intersection(&needed).next().cloned() else {
        return Ok(needed);
    };
    match command {
        Command::Assign(target, value) => {
            needed.remove(target);
            Ok(&needed | &names(value.vars()))
        }
        Command::If(cond, first, second) => {
            let of_branches = &inputs(first, &needed)? | &inputs(second, &needed)?;
            Ok(&of_branches | &names(cond.vars()))
        }
        Command::While(cond, body) => {
            needed.extend(names(cond.vars()));
            loop {
                let earlier = inputs(body, &needed)?;
                if earlier.is_subset(&needed) {
                    return Ok(needed);
                }
                needed.extend(earlier);
            }
        }
        _ => Err(KernelError::Undetermined(output)),
    }
}

impl Kernel {
    /// From `{P} C {Q}` and `Q |= forall <s>. s(ok: true)`: if the [`inputs`] for `outputs` are a
    /// [`shape::function_of`] `key` beside `P`, then `outputs` are one beside `Q`.
    pub fn function(
        &self,
        inner: &Theorem,
        all_ok: &Theorem,
        key: &Expr,
        outputs: &BTreeSet<Name>,
    ) -> Derived {
        let Triple { pre, program, post } = triple_of(RULE, inner)?.clone();
        require_entailment(
            RULE,
            all_ok,
            (&post, &shape::all_labelled(Label::Ok)),
            "the postcondition admits states that are not `ok`",
        )?;
        let assigned = modified(&program);
        let is_steady = key.vars().iter().all(|var| match var {
            Var::Program(name) => !assigned.contains(name),
            Var::Scaffold(_) => false,
            Var::Logical(_) | Var::Bound(_) => true,
        });
        require(
            RULE,
            is_steady,
            "the key has a scaffold or a modified variable",
        )?;
        let pre = pre.and(shape::function_of(key, &inputs(&program, outputs)?));
        let post = post.and(shape::function_of(key, outputs));
        let derivation = Derivation::Function {
            key: key.clone(),
            outputs: outputs.clone(),
        };
        self.derive(derivation, &[inner, all_ok], (pre, program, post))
    }
}
