//! Local reasoning: a claim about many cells as a row of claims about few.
//!
//! The precondition becomes a pool of pieces. Each move takes the few that some commands touch and
//! puts back what symbolic execution makes of them. The last moves turn the pool into the
//! postcondition. Nothing here proves anything: each move is a claim, and Frame joins them.

mod cases;
mod closing;
mod commands;
mod folding;
mod operands;
mod pool;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::ops::Range;

use self::closing::Closer;
pub use self::operands::Operands;
pub use self::pool::Move;
use self::pool::{Pool, as_scaffolds};
use super::infer::Env;
use super::infer::syntax::{has_witness, mentions_failure};
use crate::logic::{Command, Expr, Flat, Hyper, Name, Unary, Var, forces_ok};

/// About how many cells a claim has: those of `pre`, one for each allocation and each
/// operand that is no symbolic heap, and one for
/// every other read if these can unfold a predicate.
pub fn size(pre: &Hyper, program: &[Command]) -> usize {
    let (mut atoms, mut others, mut reads) = (Vec::new(), 0, 0);
    for operand in pre.star_parts() {
        match Flat::of(operand) {
            Some(flat) => atoms.extend(flat.atoms),
            None => others += 1,
        }
    }
    for command in program {
        command.walk(&mut |it| match it {
            Command::Alloc(_) | Command::AllocBlock(_) => others += 1,
            Command::Read { .. } => reads += 1,
            _ => {}
        });
    }
    let has_predicate = atoms.iter().any(|it| matches!(it, Unary::Pred(..)));
    let unfolded = if has_predicate { reads / 2 } else { 0 };
    others + unfolded + atoms.iter().map(pool::weight).sum::<usize>()
}

/// The moves from a precondition to a postcondition. The last one has no claim: the postcondition
/// follows from its pieces by their shapes.
pub struct Plan {
    pool: Pool,
    /// For each piece, the position of the last move that uses it.
    last_uses: Vec<Option<usize>>,
    /// The scaffold of the precondition that each of the first ghosts stands for.
    pub opening: BTreeMap<Name, Name>,
    /// The values of the scaffolds of the postcondition.
    pub closing: BTreeMap<Name, Expr>,
}

impl Plan {
    /// `None` if the assertions are not symbolic heaps, or some access is not seen to be safe.
    pub fn new(env: &Env, pre: &Hyper, program: &[Command], post: &Hyper) -> Option<Self> {
        let (mut given, wanted) = (Flat::of(pre)?, Flat::of(post)?);
        let is_affine = wanted.atoms.iter().all(|it| env.predicates.is_affine(it));
        if !is_affine || !forces_ok(pre) || mentions_failure(post) {
            return None;
        }
        given
            .facts
            .retain(|it| has_witness(post) || !has_witness(it));
        let (mut pool, opening) = Pool::of(given);
        commands::run(&mut pool, program, post, env)?;
        let closing = Closer::new(&mut pool, env, wanted).run();
        let mut last_uses = vec![None; pool.pieces.len()];
        for (position, step) in pool.moves.iter().enumerate() {
            (step.used.iter()).for_each(|&it| last_uses[it] = Some(position));
        }
        Some(Self {
            pool,
            last_uses,
            opening,
            closing,
        })
    }

    pub fn moves(&self) -> &[Move] {
        &self.pool.moves
    }

    /// The size of the largest claim.
    pub fn largest(&self) -> usize {
        let claims = &self.moves()[..self.moves().len() - 1];
        let size = |it: &Move| self.pool.weight(&it.used);
        claims.iter().map(size).max().unwrap_or_default()
    }

    /// What the move at `position` leaves, with its own ghosts as scaffolds.
    pub fn made(&self, position: usize) -> Hyper {
        let step = &self.moves()[position];
        let made = self.pool.assertion(step.made.clone());
        made.substitute(&as_scaffolds(&step.ghosts))
    }

    /// The pieces that the `moves` use and that are there before the move at `start`.
    pub fn needed(&self, moves: Range<usize>, start: usize) -> Vec<usize> {
        let used = self.moves()[moves].iter().flat_map(|it| &it.used);
        let first_new = self.moves()[start].made.start;
        let mut found: Vec<usize> = used.copied().filter(|it| *it < first_new).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The pieces that the `moves` make and that the move at `end` or a later one uses.
    pub fn kept(&self, moves: Range<usize>, end: usize) -> Vec<usize> {
        let made = self.moves()[moves].iter().flat_map(|it| it.made.clone());
        made.filter(|it| self.last_uses[*it] >= Some(end)).collect()
    }

    pub fn assertion(&self, pieces: Vec<usize>) -> Hyper {
        self.pool.assertion(pieces)
    }
}

/// The logical variable by which the later moves know a scaffold of an earlier one.
fn ghost(name: &Name) -> Expr {
    Expr::Var(Var::Logical(name.clone()))
}
