//! Pairs and sequences, taken apart and put together without computing their numbers.

use num_traits::{Signed, ToPrimitive};

use super::term::Term;
use crate::logic::value::unpair;
use crate::logic::{BinaryOp, TernaryOp, UnaryOp};

impl Term {
    pub fn sequence(elements: &[Self]) -> Self {
        Self::default().after(elements)
    }

    /// This sequence with `elements` before it.
    fn after(self, elements: &[Self]) -> Self {
        let cons = |tail: Self, head: &Self| Self::operation(BinaryOp::Cons, &[head.clone(), tail]);
        elements.iter().rfold(self, cons)
    }

    pub fn as_pair(&self) -> Option<(Self, Self)> {
        if let Some((first, second)) = self.as_factor().and_then(|it| it.operands(BinaryOp::Pair)) {
            return Some((first.clone(), second.clone()));
        }
        let (first, second) = unpair(&self.value()?);
        Some((Self::number(first), Self::number(second)))
    }

    fn as_cons(&self) -> Option<(Self, Self)> {
        let may_have_head = self.constant.is_positive() || self.is_literal() && !self.is_zero();
        may_have_head.then(|| self.clone().offset(-1).as_pair())?
    }

    /// The first elements, as many as are known and at most `count`, and the sequence after them.
    fn peeled(&self, count: usize) -> (Vec<Self>, Self) {
        let (mut front, mut rest) = (Vec::new(), self.clone());
        while front.len() < count
            && let Some((head, tail)) = rest.as_cons()
        {
            front.push(head);
            rest = tail;
        }
        (front, rest)
    }

    /// The elements, if it is known how many there are.
    pub fn as_sequence(&self) -> Option<Vec<Self>> {
        let (elements, rest) = self.peeled(usize::MAX);
        rest.is_zero().then_some(elements)
    }

    pub(super) fn length(&self) -> Option<Self> {
        let length = |term: &Self| Self::unary(UnaryOp::Len, term);
        let (front, rest) = self.peeled(usize::MAX);
        if rest.is_zero() {
            return Some(Self::number(front.len()));
        }
        if !front.is_empty() {
            return Some(length(&rest).offset(front.len()));
        }
        let (front, back) = self.as_factor()?.operands(BinaryOp::Append)?;
        Some(&length(front) + &length(back))
    }

    pub(super) fn appended(&self, back: &Self) -> Option<Self> {
        if back.is_zero() {
            return Some(self.clone());
        }
        let (front, rest) = self.peeled(usize::MAX);
        if rest.is_zero() {
            return Some(back.clone().after(&front));
        }
        (!front.is_empty()).then(|| Self::binary(BinaryOp::Append, &rest, back).after(&front))
    }

    /// The known elements before `index`, the sequence after them, and the index in that. The
    /// index is 0 if the sequence is empty or all elements before it are known.
    fn cut(&self, index: &Self) -> Option<(Vec<Self>, Self, Self)> {
        if self.is_zero() {
            return Some(Default::default());
        }
        let count = index.value()?;
        let (front, rest) = self.peeled(count.to_usize().unwrap_or(usize::MAX));
        let left = match rest.is_zero() {
            true => Self::default(),
            false => Self::number(count - front.len()),
        };
        (left.is_zero() || !front.is_empty()).then_some((front, rest, left))
    }

    pub(super) fn element(&self, index: &Self) -> Option<Self> {
        let (front, rest, index) = self.cut(index)?;
        match rest.as_cons() {
            _ if rest.is_zero() => Some(Self::default()),
            Some((head, _)) if index.is_zero() => Some(head),
            _ => (!front.is_empty()).then(|| Self::binary(BinaryOp::Nth, &rest, &index)),
        }
    }

    pub(super) fn taken(&self, count: &Self) -> Option<Self> {
        let (front, rest, count) = self.cut(count)?;
        Some(match count.is_zero() {
            true => Self::sequence(&front),
            false => Self::binary(BinaryOp::Take, &rest, &count).after(&front),
        })
    }

    pub(super) fn dropped(&self, count: &Self) -> Option<Self> {
        let (_, rest, count) = self.cut(count)?;
        Some(match count.is_zero() {
            true => rest,
            false => Self::binary(BinaryOp::Drop, &rest, &count),
        })
    }

    pub(super) fn updated(&self, index: &Self, value: &Self) -> Option<Self> {
        let (front, rest, index) = self.cut(index)?;
        let rest = match rest.as_cons() {
            _ if rest.is_zero() => rest,
            Some((_, tail)) if index.is_zero() => Self::binary(BinaryOp::Cons, value, &tail),
            _ if front.is_empty() => return None,
            _ => Self::operation(TernaryOp::Update, &[rest, index, value.clone()]),
        };
        Some(rest.after(&front))
    }
}
