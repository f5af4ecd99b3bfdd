//! Entailments and lemmas, and the two rules of consequence.

use super::{Derived, require, sides_of, triple_of};
use crate::kernel::{Claim, Derivation, Discharged, Kernel, KernelError, Statement, Theorem};
use crate::logic::{Hyper, modified};

impl Kernel {
    /// `P |= P`.
    pub fn reflexive(&self, assertion: &Hyper) -> Derived {
        let statement = Statement::Entailment(assertion.clone(), assertion.clone());
        self.conclude(statement, Derivation::Reflexive, &[])
    }

    /// `P |= Q`, where the two differ only in the order and the grouping of their outermost `**`s.
    pub fn regroup(&self, left: &Hyper, right: &Hyper) -> Derived {
        let mut parts = left.star_parts();
        let take = |part: &Hyper| {
            let position = parts.iter().position(|it| it.same(part));
            position.map(|it| parts.remove(it)).is_some()
        };
        let is_same = right.star_parts().into_iter().all(take) && parts.is_empty();
        require("Cons", is_same, "the operands of the `**`s differ")?;
        let statement = Statement::Entailment(left.clone(), right.clone());
        self.conclude(statement, Derivation::Regroup, &[])
    }

    /// From `P |= Q` and `Q |= R`, `P |= R`.
    pub fn transitive(&self, first: &Theorem, second: &Theorem) -> Derived {
        let (left, middle) = sides_of("Cons", first)?;
        let (again, right) = sides_of("Cons", second)?;
        require("Cons", middle.same(again), "the entailments do not meet")?;
        let statement = Statement::Entailment(left.clone(), right.clone());
        self.conclude(statement, Derivation::Transitive, &[first, second])
    }

    /// From `P |= Q`, where `Q` has no scaffold, `P |= P && Q`.
    pub fn retain(&self, inner: &Theorem) -> Derived {
        let (left, right) = sides_of("Cons", inner)?;
        let is_plain = right.scaffolds().is_empty();
        require(
            "Cons",
            is_plain,
            "the added conjunct has a scaffold variable",
        )?;
        let statement = Statement::Entailment(left.clone(), left.clone().and(right.clone()));
        self.conclude(statement, Derivation::Retain, &[inner])
    }

    /// From `P |= Q` and `F |= G`, where `Q` shares no scaffold with `G`, `P ** F |= Q ** G`.
    pub fn separately(&self, first: &Theorem, second: &Theorem) -> Derived {
        let (first_sides, second_sides) = (sides_of("Frame", first)?, sides_of("Frame", second)?);
        let mut shared = &first_sides.1.scaffolds() & &second_sides.1.scaffolds();
        if let Some(shared) = shared.pop_first() {
            return Err(KernelError::FrameSharesScaffold(shared));
        }
        let left = first_sides.0.clone().star(second_sides.0.clone());
        let right = first_sides.1.clone().star(second_sides.1.clone());
        let statement = Statement::Entailment(left, right);
        self.conclude(statement, Derivation::Separately, &[first, second])
    }

    /// `P |= Q`, from a discharged [`Claim::Entailment`].
    pub fn entailment(&self, proof: &Discharged) -> Derived {
        let Claim::Entailment(left, right) = self.claim_of(proof)? else {
            return Err(KernelError::Misfit {
                rule: "Cons",
                what: "no entailment was proved",
            });
        };
        let statement = Statement::Entailment(left.clone(), right.clone());
        self.conclude(statement, Derivation::Entailment(proof.clone()), &[])
    }

    /// A one-state entailment, from a discharged [`Claim::Lemma`].
    pub fn lemma(&self, proof: &Discharged) -> Derived {
        let Claim::Lemma { lemma, .. } = self.claim_of(proof)? else {
            return Err(KernelError::Misfit {
                rule: "Lemma",
                what: "no lemma was proved",
            });
        };
        self.conclude(
            Statement::Lemma(lemma.clone()),
            Derivation::Lemma(proof.clone()),
            &[],
        )
    }

    /// From `P' |= P`, `{P} C {Q}` and `Q |= Q'`, `{P'} C {Q'}`.
    pub fn cons(&self, before: &Theorem, inner: &Theorem, after: &Theorem) -> Derived {
        let (pre, own_pre) = sides_of("Cons", before)?;
        let triple = triple_of("Cons", inner)?;
        let (own_post, post) = sides_of("Cons", after)?;
        require(
            "Cons",
            own_pre.same(&triple.pre),
            "the preconditions do not meet",
        )?;
        require(
            "Cons",
            own_post.same(&triple.post),
            "the postconditions do not meet",
        )?;
        let conclusion = (pre.clone(), triple.program.clone(), post.clone());
        self.derive(Derivation::Cons, &[before, inner, after], conclusion)
    }

    /// From `{P} C {Q}` and a discharged [`Claim::Weakening`] of `Q` to `Q'`, `{P} C {Q'}`.
    pub fn cons_plus(&self, inner: &Theorem, proof: &Discharged) -> Derived {
        let triple = triple_of("ConsPlus", inner)?;
        let Claim::Weakening {
            left,
            replaced,
            right,
        } = self.claim_of(proof)?
        else {
            return Err(KernelError::Misfit {
                rule: "ConsPlus",
                what: "no weakening was proved",
            });
        };
        require(
            "ConsPlus",
            left.same(&triple.post),
            "the postconditions do not meet",
        )?;
        let allowed = replaced.is_subset(&modified(&triple.program));
        require(
            "ConsPlus",
            allowed,
            "a variable is replaced that the commands do not modify",
        )?;
        let conclusion = (triple.pre.clone(), triple.program.clone(), right.clone());
        self.derive(Derivation::ConsPlus(proof.clone()), &[inner], conclusion)
    }
}
