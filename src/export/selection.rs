//! The proof of a subsumption. Isabelle is told which parts to take and how to order them, as the
//! binary digits of numbers.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::{names, syntax};
use crate::kernel::{Selection, Statement, Theorem};
use crate::logic::Symbols;

/// The number with these `digits`, the lowest first, and then a 1.
fn number(digits: impl ExactSizeIterator<Item = bool>) -> BigUint {
    let mut number = BigUint::from(1_u8) << digits.len();
    for (position, digit) in (0..).zip(digits) {
        number.set_bit(position, digit);
    }
    number
}

/// The sieve that takes the parts, and the passes of a radix sort by their ascending runs.
fn sieves(selection: &Selection) -> (BigUint, Vec<BigUint>) {
    let (mut runs, mut last) = (vec![None; selection.available], 0_usize);
    for (index, &position) in selection.positions.iter().enumerate() {
        last += usize::from(index > 0 && position < selection.positions[index - 1]);
        runs[position] = Some(last);
    }
    let taken = number(runs.iter().map(Option::is_some));
    let mut runs: Vec<usize> = runs.into_iter().flatten().collect();
    let passes = (0..usize::BITS - last.leading_zeros()).map(|bit| {
        let digit = |run: &usize| run >> bit & 1 == 1;
        let pass = number(runs.iter().map(digit));
        runs.sort_by_key(digit);
        pass
    });
    (taken, passes.collect())
}

/// The two methods that prove `step`.
pub(super) fn methods(step: &Theorem, atoms: &Selection, facts: &Selection) -> [String; 2] {
    let [atoms, facts] = [('k', atoms), ('l', facts)].map(|(name, selection)| {
        let (taken, passes) = sieves(selection);
        let passes = syntax::list(passes.iter().map(BigUint::to_string));
        format!("{name} = {taken} and {name}s = \"{passes}\"")
    });
    let mut symbols = Symbols::default();
    if let Statement::Entailment(_, right) = step.statement() {
        symbols.add_hyper(right);
    }
    let upward = symbols.predicates.iter().map(names::predicate);
    let upward: BTreeSet<String> = upward.map(|it| format!(" upward_{it}")).collect();
    let upward = String::from_iter(upward);
    [
        format!("rule rule_subsume[where {atoms} and {facts}]"),
        format!("subsumption{upward}"),
    ]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_sieves_give_the_selection(
            order in Just(Vec::from_iter(0..40_usize)).prop_shuffle(),
            count in 0..40_usize,
        ) {
            let positions = order[..count].to_vec();
            let (taken, passes) = sieves(&Selection { available: 40, positions: positions.clone() });
            let sieve = |digit: bool, number: &BigUint, parts: &[usize]| -> Vec<usize> {
                let kept = (0..).zip(parts).filter(|(at, _)| number.bit(*at) == digit);
                kept.map(|(_, it)| *it).collect()
            };
            let mut parts = sieve(true, &taken, &Vec::from_iter(0..40));
            for pass in &passes {
                parts = [sieve(false, pass, &parts), sieve(true, pass, &parts)].concat();
            }
            prop_assert_eq!(parts, positions);
        }
    }
}
