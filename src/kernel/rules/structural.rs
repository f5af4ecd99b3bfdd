//! The rules that change the assertions around a command and leave the command as it is.

use super::{Derived, require_entailment, shape, triple_of};
use crate::kernel::{Derivation, Kernel, KernelError, Theorem, Triple};
use crate::logic::{Command, Hyper, Label, Name, Quantifier, Var, modified};

impl Kernel {
    /// The three syntactic side conditions of [`Kernel::frame`].
    pub fn check_frame(
        frame: &Hyper,
        program: &[Command],
        post: &Hyper,
    ) -> Result<(), KernelError> {
        if frame.quantifies_states(Quantifier::Exists) {
            return Err(KernelError::FrameHasWitness);
        }
        let free = frame.vars();
        let mut assigned = modified(program).into_iter();
        if let Some(name) = assigned.find(|name| free.contains(&Var::Program(name.clone()))) {
            return Err(KernelError::FrameModified(name));
        }
        match post.scaffolds().into_iter().find(|var| free.contains(var)) {
            Some(scaffold) => Err(KernelError::FrameSharesScaffold(scaffold)),
            None => Ok(()),
        }
    }

    /// From `{P} C {Q}` and `F |= forall <s>. s(ok: true)`, `{P ** F} C {Q ** F}`.
    pub fn frame(&self, inner: &Theorem, frame: &Hyper, all_ok: &Theorem) -> Derived {
        let Triple { pre, program, post } = triple_of("Frame", inner)?.clone();
        Self::check_frame(frame, &program, &post)?;
        let side = (frame, &shape::all_labelled(Label::Ok));
        require_entailment(
            "Frame",
            all_ok,
            side,
            "the frame admits states that are not `ok`",
        )?;
        let conclusion = (pre.star(frame.clone()), program, post.star(frame.clone()));
        self.derive(Derivation::Frame, &[inner, all_ok], conclusion)
    }

    /// From `{P} C {Q}`, `{P join true} C {Q join true}`.
    pub fn join_true(&self, inner: &Theorem) -> Derived {
        let Triple { pre, program, post } = triple_of("JoinTrue", inner)?.clone();
        let conclusion = (pre.join(Hyper::TRUE), program, post.join(Hyper::TRUE));
        self.derive(Derivation::JoinTrue, &[inner], conclusion)
    }

    /// `{P} C {true}`.
    pub fn triv_post(&self, pre: &Hyper, program: &[Command]) -> Derived {
        self.derive(
            Derivation::TrivPost,
            &[],
            (pre.clone(), program.to_vec(), Hyper::TRUE),
        )
    }

    /// From `{P} C {Q}` for each `n`, `{exists n. P} C {exists n. Q}`.
    pub fn idx_union(&self, index: &Name, inner: &Theorem) -> Derived {
        let Triple { pre, program, post } = triple_of("IdxUnion", inner)?.clone();
        let some = |body| Hyper::value(Quantifier::Exists, index.clone(), body);
        self.derive(
            Derivation::IdxUnion(index.clone()),
            &[inner],
            (some(pre), program, some(post)),
        )
    }

    /// From `{P} C {Q}` for each `n`, `{join n. P} C {join n. Q}`.
    pub fn idx_join(&self, index: &Name, inner: &Theorem) -> Derived {
        let Triple { pre, program, post } = triple_of("IdxJoin", inner)?.clone();
        let each = |body| Hyper::indexed_join(index.clone(), body);
        self.derive(
            Derivation::IdxJoin(index.clone()),
            &[inner],
            (each(pre), program, each(post)),
        )
    }
}
