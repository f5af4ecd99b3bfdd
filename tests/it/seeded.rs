//! Property tests from fixed seeds. `HSL_SEEDS=FIRST..END` gives other seeds.

use std::cell::Cell;
use std::ops::Range;

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rayon::prelude::*;

/// The seeds that `HSL_SEEDS` gives, or else the first `count`.
pub fn seeds(count: u64) -> Range<u64> {
    std::env::var("HSL_SEEDS").map_or(0..count, |text| {
        let (first, end) = text.split_once("..").expect("HSL_SEEDS is FIRST..END");
        first.parse().unwrap()..end.parse().unwrap()
    })
}

fn runner(seed: u64) -> TestRunner {
    TestRunner::new(Config {
        cases: 1,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        max_shrink_iters: 2_000,
        ..Config::default()
    })
}

pub fn sample<S: Strategy>(cases: &S, seed: u64) -> S::Value {
    cases.new_tree(&mut runner(seed)).unwrap().current()
}

/// What `test` returns for the case of each seed. A case on which it panics is shrunk and shown.
pub fn for_seeds<S: Strategy + Sync, T: Send>(
    count: u64,
    cases: &S,
    test: impl Fn(S::Value) -> T + Sync,
) -> Vec<T> {
    let run = |seed| {
        let result = Cell::new(None);
        let outcome = runner(seed).run(cases, |case| {
            result.set(Some(test(case)));
            Ok(())
        });
        outcome.unwrap_or_else(|failure| panic!("seed {seed}: {failure}"));
        result.into_inner().expect("the case was run")
    };
    seeds(count).into_par_iter().map(run).collect()
}

/// How many of the answers are true.
pub fn count(answers: &[bool]) -> usize {
    answers.iter().filter(|it| **it).count()
}
