//! Parts of sequences, written as simply as the lengths that a symbolic heap states allow.

use super::arrays::length;
use super::expressions::{Equalities, definition, simplify};
use super::heap::SymbolicHeap;
use super::unification::difference;
use crate::logic::{BinaryOp, Cond, Expr, Relation, TernaryOp};

pub fn add(left: &Expr, right: &Expr) -> Expr {
    simplify(&Expr::binary(BinaryOp::Add, left.clone(), right.clone()))
}

pub fn append(front: Expr, back: Expr) -> Expr {
    simplify(&Expr::binary(BinaryOp::Append, front, back))
}

/// The length that `facts`, or its elements, give `sequence`.
pub fn stated_length(sequence: &Expr, facts: &[Cond]) -> Option<Expr> {
    if let Some(elements) = sequence.as_sequence() {
        return Some(Expr::number(elements.len()));
    }
    let length = length(sequence);
    facts.iter().find_map(|fact| match fact {
        Cond::Compare(Relation::Eq, left, right) if *left == length => Some(right.clone()),
        Cond::Compare(Relation::Eq, left, right) if *right == length => Some(left.clone()),
        _ => None,
    })
}

/// It takes each bound of a slice to lie inside its sequence.
pub struct Slicer {
    facts: Vec<Cond>,
    pub equalities: Equalities,
}

impl Slicer {
    pub fn of(heap: &SymbolicHeap) -> Self {
        // A variable that has a numeral for its value is resolved to that, and to nothing else.
        let mut facts = heap.facts.clone();
        facts.sort_by_key(|it| !matches!(definition(it, |_| true), Some((_, Expr::Number(_)))));
        let equalities = Equalities::new(&facts);
        Self { facts, equalities }
    }

    /// `bound`, as a numeral if the facts give it one.
    pub fn evaluated(&self, bound: &Expr) -> Expr {
        let one = Expr::number(1_u8);
        let resolved = self.equalities.offset(&add(bound, &one), &one);
        resolved
            .filter(|it| matches!(it, Expr::Number(_)))
            .unwrap_or_else(|| bound.clone())
    }

    fn length_of(&self, sequence: &Expr) -> Option<Expr> {
        stated_length(sequence, &self.facts).or_else(|| match sequence {
            Expr::Binary(BinaryOp::Append, front, back) => {
                Some(add(&self.length_of(front)?, &self.length_of(back)?))
            }
            Expr::Binary(BinaryOp::Take, _, end) => Some((**end).clone()),
            Expr::Binary(BinaryOp::Drop, whole, start) => {
                Some(difference(&self.length_of(whole)?, start, &self.equalities))
            }
            Expr::Ternary(TernaryOp::Update, operands) => self.length_of(&operands[0]),
            _ => None,
        })
    }

    pub fn has_length(&self, sequence: &Expr, count: &Expr) -> bool {
        let mut lengths = self
            .length_of(sequence)
            .into_iter()
            .chain([length(sequence)]);
        lengths.any(|it| self.equalities.are_equal(&it, count))
    }

    /// The two sides of a concatenation, and how far `position` lies past the first.
    fn past_front<'e>(
        &self,
        sequence: &'e Expr,
        position: &Expr,
    ) -> Option<(&'e Expr, &'e Expr, Expr)> {
        let Expr::Binary(BinaryOp::Append, front, back) = sequence else {
            return None;
        };
        let passed = self.length_of(front)?;
        let offset = match self.equalities.are_equal(position, &passed) {
            true => Expr::number(0_u8),
            false => self.equalities.offset(position, &passed)?,
        };
        Some((front, back, offset))
    }

    /// `sequence[..end]`.
    pub fn take(&self, sequence: &Expr, end: &Expr) -> Expr {
        match self.past_front(sequence, end) {
            _ if *end == Expr::number(0_u8) => Expr::Nil,
            _ if self.has_length(sequence, end) => sequence.clone(),
            Some((front, back, rest)) => append(front.clone(), self.take(back, &rest)),
            None => Expr::binary(BinaryOp::Take, sequence.clone(), self.evaluated(end)),
        }
    }

    /// `sequence[start..]`.
    pub fn drop(&self, sequence: &Expr, start: &Expr) -> Expr {
        match self.past_front(sequence, start) {
            _ if *start == Expr::number(0_u8) => sequence.clone(),
            _ if self.has_length(sequence, start) => Expr::Nil,
            Some((_, back, rest)) => self.drop(back, &rest),
            None => Expr::binary(BinaryOp::Drop, sequence.clone(), self.evaluated(start)),
        }
    }
}
