//! The rule by which the logical variables of a triple are chosen anew.

use std::collections::BTreeMap;

use super::{Derived, sides_of};
use crate::kernel::{Derivation, Kernel, KernelError, Statement, Theorem, Triple};
use crate::logic::{Expr, Name, Substitution, Var, modified};

/// An expression over one state for each of some logical variables.
pub type Instances = BTreeMap<Name, Expr>;

/// The substitution that puts `instances` in place.
pub fn substitution(instances: &Instances) -> Substitution {
    let pairs = instances.iter();
    pairs
        .map(|(name, value)| (Var::Logical(name.clone()), value.clone()))
        .collect()
}

impl Kernel {
    /// From `{P} C {Q}`, the triple with `instances` for logical variables of `P` and `Q`. They
    /// mention no variable that `C` modifies, and no scaffold of `Q`. Likewise from `P |= Q`.
    pub fn instantiate(&self, inner: &Theorem, instances: &Instances) -> Derived {
        let (pre, program, post) = match inner.triple() {
            Some(Triple { pre, program, post }) => (pre, Some(program), post),
            None => sides_of("Call", inner).map(|(left, right)| (left, None, right))?,
        };
        let (free, assigned, chosen) = (
            &pre.vars() | &post.vars(),
            modified(program.map_or(&[], Vec::as_slice)),
            post.scaffolds(),
        );
        let mut instances = instances.clone();
        instances.retain(|name, _| free.contains(&Var::Logical(name.clone())));
        for (name, value) in &instances {
            let may_change = |var: &Var| match var {
                Var::Program(it) => assigned.contains(it),
                _ => chosen.contains(var),
            };
            if let Some(variable) = value.vars().into_iter().find(may_change) {
                let logical = name.clone();
                return Err(KernelError::InstanceChanges { logical, variable });
            }
        }
        let by = substitution(&instances);
        let (pre, post) = (pre.substitute(&by), post.substitute(&by));
        let statement = match program.cloned() {
            Some(program) => Statement::Triple(Triple { pre, program, post }),
            None => Statement::Entailment(pre, post),
        };
        self.conclude(statement, Derivation::Instantiate(instances), &[inner])
    }
}
