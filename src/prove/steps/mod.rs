//! From the steps of an outline to a theorem: picking rules, and composing their triples.
//!
//! Commands that need no rule of their own are collected in a basic path until an assertion is
//! known, and Exec then proves them at once. So an assertion is guessed only where a rule needs one.
//!
//! `prover` holds the state of one proof. `item` starts it, `block` walks the steps, and
//! `structural` hands each to the file for its kind. Only `discharge` proves an obligation.

mod alignment;
mod annotate;
mod attempt;
mod basic;
mod block;
mod branches;
mod cache;
mod calls;
mod compose;
mod continuation;
mod determinism;
mod discharge;
mod doubts;
mod entailments;
mod explain;
mod flatten;
mod frames;
mod heap;
mod invariants;
mod item;
mod lemmas;
mod liveness;
mod local;
mod loop_step;
mod loops;
mod outer;
mod parallel;
mod point;
mod prover;
mod strategy;
mod structural;
mod syntax;
#[cfg(test)]
mod tests;
mod unrolling;
mod witnesses;

pub(crate) use cache::Archive;
pub use item::{infer_notes, prove_item, prove_unless};
