//! Pairs and sequences as natural numbers, as in `isabelle/Values.thy`.

use num_bigint::BigUint;
use num_traits::Zero;

/// Results with more bits are not computed: a few pairings or squarings outgrow any memory.
pub const MOST_BITS: u64 = 1 << 16;

pub fn pair(first: &BigUint, second: &BigUint) -> BigUint {
    triangle(&(first + second)) + first
}

pub fn unpair(value: &BigUint) -> (BigUint, BigUint) {
    let sum = ((value * 8_u8 + 1_u8).sqrt() - 1_u8) / 2_u8;
    let first = value - triangle(&sum);
    let second = sum - &first;
    (first, second)
}

/// The elements of the sequence that `value` stands for.
pub fn elements(value: &BigUint) -> Vec<BigUint> {
    let mut elements = Vec::new();
    let mut rest = value.clone();
    while !rest.is_zero() {
        let (head, tail) = unpair(&(rest - 1_u8));
        elements.push(head);
        rest = tail;
    }
    elements
}

/// The pair of two numbers, unless it may have more than [`MOST_BITS`].
pub fn bounded_pair(first: &BigUint, second: &BigUint) -> Option<BigUint> {
    (2 * first.bits().max(second.bits()) <= MOST_BITS).then(|| pair(first, second))
}

/// The sequence with `elements` before those of `tail`, unless it may have more than [`MOST_BITS`].
pub fn prepend(elements: &[BigUint], tail: BigUint) -> Option<BigUint> {
    let cons = |tail: BigUint, head: &BigUint| Some(bounded_pair(head, &tail)? + 1_u8);
    elements.iter().rev().try_fold(tail, cons)
}

fn triangle(side: &BigUint) -> BigUint {
    side * (side + 1_u8) / 2_u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_is_one_pair_and_one_sequence() {
        for value in (0..500_u32).map(BigUint::from) {
            let (first, second) = unpair(&value);
            assert_eq!(pair(&first, &second), value);
            assert_eq!(prepend(&elements(&value), BigUint::ZERO), Some(value));
        }
        assert_eq!(pair(&2_u8.into(), &1_u8.into()), 8_u8.into());
    }
}
