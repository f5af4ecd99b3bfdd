//! Pairs and sequences as natural numbers, as in `isabelle/Values.thy`.

use num_bigint::BigUint;
use num_traits::Zero;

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
            let cons = |tail: BigUint, head: &BigUint| pair(head, &tail) + 1_u8;
            assert_eq!(elements(&value).iter().rfold(BigUint::ZERO, cons), value);
        }
        assert_eq!(pair(&2_u8.into(), &1_u8.into()), 8_u8.into());
    }
}
