//! Skip and Seq, the rules for commands that leave the heap alone, and the derived rule Exec.

use super::{Derived, require, triple_of};
use crate::kernel::{Claim, Derivation, Discharged, Kernel, KernelError, Mode, Theorem};
use crate::logic::{Command, Hyper, Program};

impl Kernel {
    /// `{P} skip {P}`.
    pub fn skip(&self, assertion: &Hyper) -> Derived {
        let conclusion = (assertion.clone(), vec![Command::Skip], assertion.clone());
        self.derive(Derivation::Skip, &[], conclusion)
    }

    /// Joins triples end to end, starting from `pre`. With none it is `{pre} {pre}`.
    pub fn seq(&self, pre: &Hyper, parts: &[Theorem]) -> Derived {
        let mut program = Program::new();
        let mut post = pre;
        for part in parts {
            let triple = triple_of("Seq", part)?;
            require(
                "Seq",
                triple.pre.same(post),
                "the assertions between two commands differ",
            )?;
            program.extend_from_slice(&triple.program);
            post = &triple.post;
        }
        let premises: Vec<&Theorem> = parts.iter().collect();
        self.derive(
            Derivation::Seq,
            &premises,
            (pre.clone(), program, post.clone()),
        )
    }

    /// `{P} C {Q}` for `C` without loops and calls, from a discharged [`Claim::Execution`].
    pub fn exec(&self, proof: &Discharged) -> Derived {
        self.executed("Exec", proof, Derivation::Exec, |_, _| true)
    }

    /// The paper's Assign after Cons: the image of each set in `P` is in `Q`.
    pub fn assign(&self, proof: &Discharged) -> Derived {
        self.executed("Assign", proof, Derivation::Assign, |mode, program| {
            matches!((mode, program), (Mode::Exact, [Command::Assign(..)]))
        })
    }

    /// The paper's Havoc after Cons.
    pub fn havoc(&self, proof: &Discharged) -> Derived {
        self.executed("Havoc", proof, Derivation::Havoc, |mode, program| {
            matches!((mode, program), (Mode::Exact, [Command::Havoc(_)]))
        })
    }

    /// The paper's Assume after Cons.
    pub fn assume(&self, proof: &Discharged) -> Derived {
        self.executed("Assume", proof, Derivation::Assume, |mode, program| {
            matches!((mode, program), (Mode::Exact, [Command::Assume(_)]))
        })
    }

    /// The paper's Assert after Cons.
    pub fn assert(&self, proof: &Discharged) -> Derived {
        self.executed("Assert", proof, Derivation::Assert, |mode, program| {
            matches!((mode, program), (Mode::Exact, [Command::Assert(_)]))
        })
    }

    fn executed(
        &self,
        rule: &'static str,
        proof: &Discharged,
        derivation: fn(Discharged) -> Derivation,
        fits: fn(Mode, &[Command]) -> bool,
    ) -> Derived {
        let Claim::Execution(triple, mode) = self.claim_of(proof)? else {
            return Err(KernelError::Misfit {
                rule,
                what: "no execution was proved",
            });
        };
        require(
            rule,
            fits(*mode, &triple.program),
            "it is the rule of another command",
        )?;
        let conclusion = (
            triple.pre.clone(),
            triple.program.clone(),
            triple.post.clone(),
        );
        self.derive(derivation(proof.clone()), &[], conclusion)
    }
}
