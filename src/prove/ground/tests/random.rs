//! Random ground problems, which shrink to fewer and smaller formulas.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::{Union, ValueTree};
use proptest::test_runner::{RngSeed, TestRunner};

/// The forms of numbers, by theory: `N` stands for a number, `B` for a formula and `K` for a
/// numeral. A problem draws on an initial part of the theories.
const NUMBERS: &[&[&str]] = &[
    &["(f N)", "(if B N N)", "(T B)"],
    &["(+ N N)", "(+ N K)", "(* K N)", "(- N N)"],
    &["(% N K)", "(/ N K)", "(* N K)"],
    &["(xor N N)", "(xor N N)"],
    &["(pair N N)", "(fst N)", "(snd N)"],
    &["(cons N N)", "(cat N N)", "(cat N nil)", "(len N)"],
    &[
        "(nth N N)",
        "(nth N N)",
        "(take N N)",
        "(drop N N)",
        "(update N N N)",
    ],
    &[
        "(& N N)", "(| N N)", "(& N K)", "(<< N K)", "(>> N K)", "(>> N N)",
    ],
    &["(* N N)", "(% N N)"],
];
const FORMULAS: &[&str] = &[
    "(= N N)",
    "(= N N)",
    "(!= N N)",
    "(<= N N)",
    "(< N N)",
    "(P N)",
    "(not B)",
    "(or B B)",
    "(or B B)",
    "(and B B)",
    "(= B B)",
    "(if B B B)",
];

/// The steps that one problem gets. Arithmetic on the codes of sequences need not end.
pub const STEPS: u64 = 10_000;

type Text = BoxedStrategy<String>;

fn one_of(words: &'static [&'static str]) -> Text {
    select(words).prop_map(String::from).boxed()
}

/// One of `forms`, with a number, a formula or a numeral for each letter.
fn filled(forms: &[&'static str], number: &Text, formula: &Text) -> Text {
    let part = |letter| match letter {
        'N' => number.clone(),
        'B' => formula.clone(),
        'K' => one_of(&["0", "1", "2", "2", "3", "4", "10"]),
        _ => Just(String::from(letter)).boxed(),
    };
    let parts = |form: &&str| form.chars().map(part).collect::<Vec<_>>();
    Union::new(forms.iter().map(parts))
        .prop_map(|it| it.concat())
        .boxed()
}

/// Formulas three operators deep, over the first `theories`.
fn formula(theories: usize) -> Text {
    let leaf = one_of(&["a", "b", "c", "a", "b", "0", "1", "3"]);
    let atom = one_of(&["p", "q", "(= a b)", "(< b c)", "(not (P a))", "true"]);
    let deeper = |(number, formula): (Text, Text), _| {
        let compound = filled(&NUMBERS[..theories].concat(), &number, &formula);
        let numbers = prop_oneof![1 => leaf.clone(), 3 => compound];
        (numbers.boxed(), filled(FORMULAS, &number, &formula))
    };
    (0..3).fold((leaf.clone(), atom), deeper).1
}

/// The premises of a problem.
pub fn problem() -> impl Strategy<Value = String> {
    let premises = |theories| prop::collection::vec(formula(theories), 1..=12);
    Union::new((1..=NUMBERS.len()).map(premises)).prop_map(|it| it.join(" "))
}

/// The same problems in every run.
pub fn sample(count: usize) -> Vec<String> {
    let (problem, mut runner) = (problem(), TestRunner::deterministic());
    let draw = |_| problem.new_tree(&mut runner).unwrap().current();
    (0..count).map(draw).collect()
}

/// As many cases as `PROPTEST_CASES` says, or else `cases`, and the same in every run.
pub fn repeatable(cases: u32) -> ProptestConfig {
    proptest::test_runner::contextualize_config(ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })
}
