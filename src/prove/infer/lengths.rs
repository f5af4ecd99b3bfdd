//! Keeping what is known of a number, or the length of a sequence, that is about to be forgotten.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::arrays::length;
use super::expressions::equal;
use super::heap::SymbolicHeap;
use crate::logic::{BinaryOp, Cond, Expr, Relation, Var};

/// `expr` as something and a number that is added to it.
fn with_offset(expr: &Expr) -> (&Expr, BigUint) {
    if let Expr::Binary(BinaryOp::Add, own, added) = expr
        && let Expr::Number(added) = &**added
    {
        return (own, added.clone());
    }
    (expr, BigUint::ZERO)
}

/// `new == old + offset`.
pub struct Renaming {
    pub old: Expr,
    pub new: Expr,
    offset: BigUint,
}

impl Renaming {
    fn of(fact: &Cond, old: &Expr, hidden: &BTreeSet<Var>) -> Option<Self> {
        let Cond::Compare(Relation::Eq, left, right) = fact else {
            return None;
        };
        [(left, right), (right, left)]
            .into_iter()
            .find_map(|(side, new)| {
                let (own, offset) = with_offset(side);
                let (old, new) = (old.clone(), new.clone());
                (*own == old && new.vars().is_disjoint(hidden)).then_some(Self { old, new, offset })
            })
    }

    /// `fact` in the new name. A comparison adds the offset to its other side.
    fn apply(&self, fact: &Cond) -> Cond {
        let plus =
            |expr: &Expr, it: BigUint| Expr::binary(BinaryOp::Add, expr.clone(), Expr::Number(it));
        if let Cond::Compare(relation, left, right) = fact
            && let Some(side) = [left, right]
                .iter()
                .position(|it| *with_offset(it).0 == self.old)
        {
            let (own, other) = (with_offset([left, right][side]).1, [right, left][side]);
            let common = own.clone().min(self.offset.clone());
            let mut sides = [
                plus(&self.new, own - &common),
                plus(other, &self.offset - common),
            ];
            sides.rotate_left(side);
            let [left, right] = sides;
            return Cond::Compare(*relation, left, right);
        }
        let value = match self.offset == BigUint::ZERO {
            true => self.new.clone(),
            false => Expr::binary(
                BinaryOp::Sub,
                self.new.clone(),
                Expr::Number(self.offset.clone()),
            ),
        };
        let replace = &mut |part: &Expr| (*part == self.old).then(|| value.clone());
        fact.map_exprs(&mut |side| side.rewrite(replace))
    }
}

impl SymbolicHeap {
    /// Says of other lengths what the facts say of the length of a `hidden` sequence.
    pub fn rephrase_lengths(&mut self, hidden: &BTreeSet<Var>) -> Vec<Renaming> {
        let of_sequences = self.facts.iter().filter_map(|fact| match fact {
            Cond::Compare(Relation::Eq, left, right @ Expr::Binary(BinaryOp::Append, ..)) => {
                (!fact.vars().is_disjoint(hidden)).then(|| equal(length(left), length(right)))
            }
            _ => None,
        });
        self.extend(Self::of_facts(of_sequences.collect::<Vec<_>>()));
        let lengths = hidden.iter().map(|it| length(&Expr::Var(it.clone())));
        self.rephrase(lengths.collect(), hidden)
    }

    /// Puts another name for each of `open` that a fact gives one, up to an offset, without `hidden` variables.
    pub fn rephrase(&mut self, mut open: Vec<Expr>, hidden: &BTreeSet<Var>) -> Vec<Renaming> {
        let mut made = Vec::new();
        while let Some(renaming) = (open.iter()).find_map(|old| {
            self.facts
                .iter()
                .rev()
                .find_map(|it| Renaming::of(it, old, hidden))
        }) {
            open.retain(|it| *it != renaming.old);
            let before = std::mem::take(&mut self.facts);
            let renamed: Vec<Cond> = before.iter().map(|it| renaming.apply(it)).collect();
            renamed.iter().for_each(|it| self.assume(it));
            // Unless more is known of it, the old number is at least 0.
            let changed = before.iter().zip(&renamed).filter(|(old, new)| old != new);
            if changed.count() == 1 && renaming.offset > BigUint::ZERO {
                let least = Expr::Number(renaming.offset.clone());
                self.assume(&Cond::Compare(Relation::Ge, renaming.new.clone(), least));
            }
            made.push(renaming);
        }
        made
    }
}
