//! The rule by which loops in two branches are one loop.

use super::{Derived, require, triple_of};
use crate::kernel::{Derivation, Kernel, KernelError, Theorem, Triple};
use crate::logic::{Command, Cond, Name, Program, Var, modified};

/// A program as `before; while cond do body od; after`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AroundLoop {
    pub before: Program,
    pub cond: Cond,
    pub body: Program,
    pub after: Program,
}

impl AroundLoop {
    /// The position of the first command that is a `while`, or has one under `if`s alone.
    pub fn position(program: &[Command]) -> Option<usize> {
        program.iter().position(|command| match command {
            Command::While(..) => true,
            Command::If(_, first, second) => {
                Self::position(first).or(Self::position(second)).is_some()
            }
            _ => false,
        })
    }

    /// `program` with its first loop brought out of the `if`s around it, as one loop with the
    /// first of each other branch. Commands without a loop stand after one that has no round.
    pub fn of(program: &[Command]) -> Result<Self, KernelError> {
        let position = Self::position(program);
        let (earlier, rest) = program.split_at(position.unwrap_or(0));
        let (mut around, later) = match position.and(rest.split_first()) {
            Some((Command::While(cond, body), later)) => (Self::bare(cond.clone(), body), later),
            Some((Command::If(test, first, second), later)) => (
                Self::merged(test, Self::of(first)?, Self::of(second)?)?,
                later,
            ),
            _ => (Self::bare(Cond::Const(false), &[]), rest),
        };
        around.before.splice(..0, earlier.iter().cloned());
        around.after.extend_from_slice(later);
        Ok(around)
    }

    fn bare(cond: Cond, body: &[Command]) -> Self {
        Self {
            before: Vec::new(),
            cond,
            body: body.to_vec(),
            after: Vec::new(),
        }
    }

    fn merged(test: &Cond, first: Self, second: Self) -> Result<Self, KernelError> {
        let tested = test.vars();
        let parts = [&first.before, &first.body, &second.before, &second.body];
        let is_tested = |name: &Name| tested.contains(&Var::Program(name.clone()));
        if let Some(name) = parts.iter().flat_map(|it| modified(it)).find(is_tested) {
            return Err(KernelError::TestModified(name));
        }
        let either = |one, other| vec![Command::If(test.clone(), one, other)];
        Ok(Self {
            before: either(first.before, second.before),
            cond: (test.clone().and(first.cond)).or(test.negated().and(second.cond)),
            body: either(first.body, second.body),
            after: either(first.after, second.after),
        })
    }

    pub fn program(&self) -> Program {
        let repeated = Command::While(self.cond.clone(), self.body.clone());
        [self.before.as_slice(), &[repeated], &self.after].concat()
    }
}

impl Kernel {
    /// A triple for [`AroundLoop::of`] `program` is one for `program`.
    pub fn align_loops(&self, aligned: &Theorem, program: &[Command]) -> Derived {
        let Triple {
            pre,
            program: merged,
            post,
        } = triple_of("AlignLoops", aligned)?.clone();
        let fits = merged == AroundLoop::of(program)?.program();
        require("AlignLoops", fits, "the commands are not the aligned loops")?;
        self.derive(
            Derivation::AlignLoops,
            &[aligned],
            (pre, program.to_vec(), post),
        )
    }
}
