//! The rules by which witnesses leave a loop, and those that put postconditions side by side.

use super::{Derived, loop_of, require, require_entailment, round_of, shape, triple_of};
use crate::kernel::{Derivation, Kernel, KernelError, Theorem, Triple};
use crate::logic::{Command, Expr, Hyper, Name, Quantifier, Var};

const RULE: &str = "WhileExists";

/// Checks that `other` may stand beside `base`, whose postcondition has no `uk` state.
fn check_beside(base: &Triple, known: &Theorem, other: &Triple) -> Result<(), KernelError> {
    let side = (&base.post, &shape::all_known());
    require_entailment(RULE, known, side, "the postcondition admits `uk` states")?;
    let alike = base.pre.same(&other.pre) && base.program == other.program;
    require(
        RULE,
        alike,
        "the triples differ before their postconditions",
    )?;
    let is_plain = other.post.scaffolds().is_empty();
    require(
        RULE,
        is_plain,
        "the added postcondition has a scaffold variable",
    )?;
    require(
        RULE,
        other.post.is_adequate(),
        "`uk` states may help to satisfy the added postcondition",
    )
}

impl Kernel {
    /// From `{J(n + 1)} if b then C fi {J(n)}` for each `n`, and `{J(0)} while b do C od {Q}`, the
    /// loop from `exists n. J(n)` to `Q`.
    pub fn while_exists(&self, index: &Name, round: &Theorem, rest: &Theorem) -> Derived {
        let (turn, last) = (triple_of(RULE, round)?, triple_of(RULE, rest)?);
        let repeated = round_of(RULE, turn)? == loop_of(RULE, last)?;
        require(RULE, repeated, "the round is not that of the loop")?;
        let counts_down = (turn.pre).same(&turn.post.instance(index, shape::successor(index)));
        require(RULE, counts_down, "a round does not lower the bound")?;
        let ends = (last.pre).same(&turn.post.instance(index, Expr::number(0_u8)));
        require(
            RULE,
            ends,
            "the rest of the loop does not start at the bound 0",
        )?;
        let pre = Hyper::value(Quantifier::Exists, index.clone(), turn.post.clone());
        let conclusion = (pre, last.program.clone(), last.post.clone());
        self.derive(Derivation::WhileExists, &[round, rest], conclusion)
    }

    /// From `{I} if b then C fi {I}`, `I |= D || P`, `{D} assume !b {N}` and the loop from `P` to
    /// `Q`, the loop from `I` to `N || Q`. `I` and `N` entail [`shape::all_known`], and `N` has no
    /// [`shape::limit_obstacle`].
    pub fn while_until(
        &self,
        [known, round]: [&Theorem; 2],
        cases: &Theorem,
        [exit, known_after]: [&Theorem; 2],
        rest: &Theorem,
    ) -> Derived {
        let (turn, leaving) = (triple_of(RULE, round)?, triple_of(RULE, exit)?);
        let last = triple_of(RULE, rest)?;
        let (cond, body) = round_of(RULE, turn)?;
        let repeated = (cond, body) == loop_of(RULE, last)?;
        require(RULE, repeated, "the round is not that of the loop")?;
        let invariant = &turn.pre;
        let kept = turn.post.same(invariant);
        require(RULE, kept, "a round does not keep the invariant")?;
        let side = (invariant, &shape::all_known());
        require_entailment(RULE, known, side, "the invariant admits `uk` states")?;
        let side = (invariant, &leaving.pre.clone().or(last.pre.clone()));
        require_entailment(RULE, cases, side, "the invariant admits a third case")?;
        let leaves = leaving.program == [Command::Assume(cond.negated())];
        require(
            RULE,
            leaves,
            "the exit does not assume the negated condition",
        )?;
        let side = (&leaving.post, &shape::all_known());
        require_entailment(
            RULE,
            known_after,
            side,
            "the postcondition admits `uk` states",
        )?;
        if let Some(why) = shape::limit_obstacle(&leaving.post) {
            return Err(KernelError::NotClosedUnderLimits { rule: RULE, why });
        }
        let post = leaving.post.clone().or(last.post.clone());
        self.derive(
            Derivation::WhileUntil,
            &[known, round, cases, exit, known_after, rest],
            (invariant.clone(), last.program.clone(), post),
        )
    }

    /// From `{P} C {K}`, `K |= ` [`shape::all_known`] and `{P} C {Q}`, `{P} C {K && Q}`. `Q` is
    /// adequate and has no scaffold.
    pub fn conjoin(&self, base: &Theorem, known: &Theorem, added: &Theorem) -> Derived {
        let (first, second) = (triple_of(RULE, base)?, triple_of(RULE, added)?);
        check_beside(first, known, second)?;
        let post = first.post.clone().and(second.post.clone());
        let conclusion = (first.pre.clone(), first.program.clone(), post);
        self.derive(Derivation::Conjoin, &[base, known, added], conclusion)
    }

    /// As [`Kernel::conjoin`], from `{P} C {Q}` for each `n`, `{P} C {forall n. Q}`.
    pub fn generalize(
        &self,
        index: &Name,
        [base, known]: [&Theorem; 2],
        each: &Theorem,
    ) -> Derived {
        let (first, second) = (triple_of(RULE, base)?, triple_of(RULE, each)?);
        check_beside(first, known, second)?;
        let is_free = first.pre.vars().contains(&Var::Bound(index.clone()));
        require(
            RULE,
            !is_free,
            "the precondition depends on the quantified value",
        )?;
        let post = Hyper::value(Quantifier::Forall, index.clone(), second.post.clone());
        let conclusion = (first.pre.clone(), first.program.clone(), post);
        self.derive(Derivation::Generalize, &[base, known, each], conclusion)
    }
}
