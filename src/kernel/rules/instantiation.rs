//! The rule by which the logical variables of a triple are chosen anew.

use std::collections::BTreeMap;

use super::{Derived, triple_of};
use crate::kernel::{Derivation, Kernel, KernelError, Theorem, Triple};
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
    /// mention no variable that `C` modifies, and no scaffold of `Q`.
    pub fn instantiate(&self, inner: &Theorem, instances: &Instances) -> Derived {
        let Triple { pre, program, post } = triple_of("Call", inner)?;
        let (free, assigned, chosen) = (
            &pre.vars() | &post.vars(),
            modified(program),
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
        let conclusion = (pre.substitute(&by), program.clone(), post.substitute(&by));
        self.derive(Derivation::Instantiate(instances), &[inner], conclusion)
    }
}
