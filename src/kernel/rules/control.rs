//! The rules for branches and loops.

use super::{Derived, require, require_entailment, round_of, shape, triple_of};
use crate::kernel::{Derivation, Kernel, KernelError, Theorem, Triple};
use crate::logic::{Command, Cond, Expr, Hyper, Name, Program, Quantifier};

/// The commands after a leading `assume cond`.
fn guarded(rule: &'static str, cond: &Cond, program: &[Command]) -> Result<Program, KernelError> {
    match program {
        [Command::Assume(guard), rest @ ..] if guard == cond => Ok(rest.to_vec()),
        _ => Err(KernelError::Misfit {
            rule,
            what: "a branch does not start by assuming its condition",
        }),
    }
}

impl Kernel {
    /// The paper's If. From `{P} C1 {Q1}` and `{P} C2 {Q2}`, `{P} C1 + C2 {Q1 join Q2}`.
    pub fn choice(&self, first: &Theorem, second: &Theorem) -> Derived {
        self.branches(Derivation::Choice, first, second, |left, right| {
            Ok(Command::Choice(left.to_vec(), right.to_vec()))
        })
    }

    /// [`Kernel::choice`] between `assume b; C1` and `assume !b; C2`, which is `if b`.
    pub fn if_else(&self, cond: &Cond, first: &Theorem, second: &Theorem) -> Derived {
        self.branches(Derivation::If, first, second, |left, right| {
            let (then, otherwise) = (
                guarded("If", cond, left)?,
                guarded("If", &cond.negated(), right)?,
            );
            Ok(Command::If(cond.clone(), then, otherwise))
        })
    }

    fn branches(
        &self,
        derivation: Derivation,
        first: &Theorem,
        second: &Theorem,
        command: impl Fn(&[Command], &[Command]) -> Result<Command, KernelError>,
    ) -> Derived {
        let (left, right) = (triple_of("If", first)?, triple_of("If", second)?);
        require(
            "If",
            left.pre.same(&right.pre),
            "the branches have different preconditions",
        )?;
        let program = vec![command(&left.program, &right.program)?];
        let post = left.post.clone().join(right.post.clone());
        self.derive(
            derivation,
            &[first, second],
            (left.pre.clone(), program, post),
        )
    }

    /// From `P |= ` [`shape::agreed`], `{(forall <s>. s(b)) && P} C1 {Q}` and the same for `!b`
    /// and `C2`, `{P} if b then C1 else C2 fi {Q}`.
    pub fn if_sync(
        &self,
        cond: &Cond,
        pre: &Hyper,
        agreed: &Theorem,
        first: &Theorem,
        second: &Theorem,
    ) -> Derived {
        let rule = "IfSync";
        require_entailment(
            rule,
            agreed,
            (pre, &shape::agreed(cond)),
            "the executions may take different branches",
        )?;
        let (left, right) = (triple_of(rule, first)?, triple_of(rule, second)?);
        let enters = |branch: &Triple, cond: &Cond| {
            branch.pre.same(&shape::everywhere(cond).and(pre.clone()))
        };
        require(
            rule,
            enters(left, cond) && enters(right, &cond.negated()),
            "a branch has another precondition",
        )?;
        require(
            rule,
            left.post.same(&right.post),
            "the branches have different postconditions",
        )?;
        let command = Command::If(cond.clone(), left.program.clone(), right.program.clone());
        self.derive(
            Derivation::IfSync,
            &[agreed, first, second],
            (pre.clone(), vec![command], left.post.clone()),
        )
    }

    /// From `{I(n)} C {I(n + 1)}` for each `n`, `{I(0)} C* {join n. I(n)}`.
    pub fn iter(&self, index: &Name, round: &Theorem) -> Derived {
        let Triple { pre, program, post } = triple_of("Iter", round)?.clone();
        let next = shape::successor(index);
        require(
            "Iter",
            post.same(&pre.instance(index, next)),
            "a round does not end in the next invariant",
        )?;
        let start = pre.instance(index, Expr::number(0_u8));
        let conclusion = (
            start,
            vec![Command::Repeat(program)],
            Hyper::indexed_join(index.clone(), pre),
        );
        self.derive(Derivation::Iter(index.clone()), &[round], conclusion)
    }

    /// A triple for `(assume b; C)*; assume !b` is one for `while b do C od`.
    pub fn while_loop(&self, cond: &Cond, unfolded: &Theorem) -> Derived {
        let Triple { pre, program, post } = triple_of("Iter", unfolded)?.clone();
        let [Command::Repeat(round), Command::Assume(exit)] = program.as_slice() else {
            return Err(KernelError::Misfit {
                rule: "Iter",
                what: "the commands are not an unfolded `while`",
            });
        };
        require(
            "Iter",
            *exit == cond.negated(),
            "the loop is left on another condition",
        )?;
        let command = Command::While(cond.clone(), guarded("Iter", cond, round)?);
        self.derive(Derivation::While, &[unfolded], (pre, vec![command], post))
    }

    /// From `I |= ` [`shape::in_step`], `I |= ` [`shape::all_ok_or_all_failed`] and
    /// `{(forall <s>. s(b)) && I} C {I}`, the loop from `I` to [`shape::after_sync_loop`].
    pub fn while_sync(
        &self,
        cond: &Cond,
        in_step: &Theorem,
        labels: &Theorem,
        round: &Theorem,
    ) -> Derived {
        let rule = "WhileSync";
        let Triple {
            pre,
            program,
            post: invariant,
        } = triple_of(rule, round)?.clone();
        let side = (&invariant, &shape::in_step(cond));
        require_entailment(
            rule,
            in_step,
            side,
            "the executions may disagree on the condition",
        )?;
        let side = (&invariant, &shape::all_ok_or_all_failed());
        require_entailment(
            rule,
            labels,
            side,
            "the invariant admits a mix of labels, or `uk` states",
        )?;
        let entry = shape::everywhere(cond).and(invariant.clone());
        require(
            rule,
            pre.same(&entry),
            "a round does not start from the invariant and the condition",
        )?;
        let post = shape::after_sync_loop(cond, &invariant);
        let conclusion = (invariant, vec![Command::While(cond.clone(), program)], post);
        self.derive(Derivation::WhileSync, &[in_step, labels, round], conclusion)
    }

    /// [`Kernel::while_forall_exists`] for a postcondition with no `exists` over states.
    pub fn while_forall(
        &self,
        known: &Theorem,
        round: &Theorem,
        exit: &Theorem,
        known_after: &Theorem,
    ) -> Derived {
        let rule = "WhileForall";
        let universal = !triple_of(rule, exit)?
            .post
            .quantifies_states(Quantifier::Exists);
        require(
            rule,
            universal,
            "the postcondition has an `exists` over states",
        )?;
        self.out_of_step(
            (rule, Derivation::WhileForall),
            [known, round, exit, known_after],
        )
    }

    /// From `{I} if b then C fi {I}` and `{I} assume !b {Q}`, where `I` and `Q` entail
    /// [`shape::all_known`] and `Q` has no [`shape::limit_obstacle`], `{I} while b do C od {Q}`.
    pub fn while_forall_exists(
        &self,
        known: &Theorem,
        round: &Theorem,
        exit: &Theorem,
        known_after: &Theorem,
    ) -> Derived {
        let rule = ("WhileForallExists", Derivation::WhileForallExists);
        self.out_of_step(rule, [known, round, exit, known_after])
    }

    fn out_of_step(
        &self,
        (rule, derivation): (&'static str, Derivation),
        premises: [&Theorem; 4],
    ) -> Derived {
        let [known, round, exit, known_after] = premises;
        let (round, exit) = (triple_of(rule, round)?, triple_of(rule, exit)?);
        let (cond, body) = round_of(rule, round)?;
        let invariant = &round.pre;
        require(
            rule,
            round.post.same(invariant),
            "a round does not keep the invariant",
        )?;
        let leaves = exit.pre.same(invariant) && exit.program == [Command::Assume(cond.negated())];
        require(
            rule,
            leaves,
            "the exit does not assume the negated condition in the invariant",
        )?;
        require_entailment(
            rule,
            known,
            (invariant, &shape::all_known()),
            "the invariant admits `uk` states",
        )?;
        let side = (&exit.post, &shape::all_known());
        require_entailment(
            rule,
            known_after,
            side,
            "the postcondition admits `uk` states",
        )?;
        if let Some(why) = shape::limit_obstacle(&exit.post) {
            return Err(KernelError::NotClosedUnderLimits { rule, why });
        }
        let command = Command::While(cond.clone(), body.clone());
        self.derive(
            derivation,
            &premises,
            (invariant.clone(), vec![command], exit.post.clone()),
        )
    }
}
