//! The rules that put some rounds in the place of each loop.

use super::{Derived, require, require_entailment, shape, triple_of};
use crate::kernel::{Derivation, Kernel, KernelError, Theorem, Triple};
use crate::logic::{Command, Hyper, Label, Program};

/// What takes the place of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unrolling {
    pub rounds: usize,
    /// Whether a run that needs more rounds fails. Otherwise it is discarded.
    pub fully: bool,
}

impl Unrolling {
    /// `program` with its loops unrolled, but for those in calls. A `repeat` has no last round, so
    /// it is never unrolled fully.
    pub fn apply(self, program: &[Command]) -> Program {
        program.iter().flat_map(|it| self.command(it)).collect()
    }

    fn command(self, command: &Command) -> Program {
        let (round, exit) = match command {
            Command::While(cond, body) => {
                let exit = if self.fully {
                    Command::Assert
                } else {
                    Command::Assume
                };
                let round = Command::If(cond.clone(), self.apply(body), Vec::new());
                (round, exit(cond.negated()))
            }
            Command::Repeat(body) if !self.fully => {
                (Command::Choice(self.apply(body), Vec::new()), Command::Skip)
            }
            Command::If(cond, first, second) => {
                return vec![Command::If(
                    cond.clone(),
                    self.apply(first),
                    self.apply(second),
                )];
            }
            Command::Choice(first, second) => {
                return vec![Command::Choice(self.apply(first), self.apply(second))];
            }
            _ => return vec![command.clone()],
        };
        std::iter::repeat_n(round, self.rounds)
            .chain([exit])
            .collect()
    }

    /// The triple of `unrolled`, if it is about `program` unrolled.
    fn premise<'a>(
        self,
        unrolled: &'a Theorem,
        program: &[Command],
    ) -> Result<&'a Triple, KernelError> {
        let triple = triple_of("Unroll", unrolled)?;
        let fits = triple.program == self.apply(program);
        require("Unroll", fits, "the commands are not the unrolled loop")?;
        Ok(triple)
    }
}

impl Kernel {
    /// From `{P} C' {Q}`, where `C'` discards the runs of `C` that need more than `rounds` rounds
    /// of a loop, `{P} C {Q join true}`.
    pub fn unroll(&self, unrolled: &Theorem, program: &[Command], rounds: usize) -> Derived {
        let fully = false;
        let unrolling = Unrolling { rounds, fully };
        let Triple { pre, post, .. } = unrolling.premise(unrolled, program)?.clone();
        let conclusion = (pre, program.to_vec(), post.join(Hyper::TRUE));
        self.derive(Derivation::Unroll(unrolling), &[unrolled], conclusion)
    }

    /// From `{P} C' {Q}`, where `C'` fails in the runs of `C` that need more than `rounds` rounds
    /// of a loop, and `Q |= forall <s>. s(ok: true)`, `{P} C {Q}`.
    pub fn unroll_fully(
        &self,
        unrolled: &Theorem,
        all_ok: &Theorem,
        program: &[Command],
        rounds: usize,
    ) -> Derived {
        let fully = true;
        let unrolling = Unrolling { rounds, fully };
        let Triple { pre, post, .. } = unrolling.premise(unrolled, program)?.clone();
        require_entailment(
            "Unroll",
            all_ok,
            (&post, &shape::all_labelled(Label::Ok)),
            "the postcondition admits states that are not `ok`",
        )?;
        let conclusion = (pre, program.to_vec(), post);
        self.derive(
            Derivation::Unroll(unrolling),
            &[unrolled, all_ok],
            conclusion,
        )
    }
}
