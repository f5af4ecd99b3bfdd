//! The prover and the semantics against each other, on seeded random outlines.
//!
//! `HSL_SEEDS=1000..5000 cargo test --test it random` tries other seeds.

mod generator;

use std::ops::Range;

use hsl::check::{Options, Verdict, check_source, check_text};
use hsl::kernel::Kernel;
use hsl::logic::{Label, Name, Var};
use hsl::outline::{ItemKind, Module, StepKind};
use hsl::prove::{Context, prove_item};
use hsl::refute::{claim_of, search, warnings};
use hsl::resolve;
use hsl::semantics::{Candidate, Claim, Content, Image, Outcome, Semantics, State};
use hsl::source::Source;
use rayon::prelude::*;

use self::generator::{Generator, PRELUDE};

const PROVER_STEPS: u64 = 60_000;
const REFUTER_STEPS: u64 = 20_000;

fn seeds(count: u64) -> Range<u64> {
    std::env::var("HSL_SEEDS").map_or(0..count, |text| {
        let (first, end) = text.split_once("..").expect("HSL_SEEDS is FIRST..END");
        first.parse().unwrap()..end.parse().unwrap()
    })
}

fn file(outline: &str) -> String {
    format!("{PRELUDE}proof random {outline} qed\n")
}

/// A well-formed outline, and the claims that the prover verified if it did.
struct Case {
    outline: String,
    module: Module,
    verified: Vec<Claim>,
}

impl Case {
    fn new(outline: String) -> Option<Self> {
        let module = resolve::module(&file(&outline)).ok()?;
        let mut context = Context::new(Kernel::new(module.predicates.clone()).unwrap());
        context.budget = PROVER_STEPS;
        let attempt = std::panic::AssertUnwindSafe(|| prove_item(&module.items[0], &context));
        let proved = std::panic::catch_unwind(attempt).unwrap_or_else(|_| panic!("{outline}"));
        let theorems = proved.iter().flat_map(|it| &it.theorems);
        Some(Self {
            verified: theorems.map(|it| claim_of(it.statement())).collect(),
            outline,
            module,
        })
    }

    fn generated(seed: u64) -> Self {
        let outline = Generator::new(seed).text("outline");
        Self::new(outline.clone()).unwrap_or_else(|| panic!("ill-formed: {outline}"))
    }

    /// Whether it is verified, and not for a poor reason.
    fn is_informative(&self) -> bool {
        let warnings = warnings(&self.module, &self.module.items[0]);
        !self.verified.is_empty() && warnings.iter().all(|it| it.message.starts_with('`'))
    }

    /// A counterexample to what was verified: one that the search finds, or arbitrary states.
    fn disagreement(&self, seed: u64) -> Option<String> {
        let semantics = || Semantics::new(&self.module.predicates, REFUTER_STEPS);
        self.verified.iter().find_map(|claim| {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut runs = std::iter::repeat_with(|| arbitrary_states(&mut rng)).take(30);
            let found = search(&mut semantics(), claim);
            let found = found.or_else(|| runs.find(|it| semantics().refutes(claim, it)))?;
            Some(format!("seed {seed}: {}\n{found:?}", self.outline))
        })
    }
}

/// Up to three small states, which owe nothing to the search.
fn arbitrary_states(rng: &mut fastrand::Rng) -> Candidate {
    let count = rng.u8(..4);
    let state = |_| {
        let labels = [
            Label::Ok,
            Label::Ok,
            Label::Ok,
            Label::Ok,
            Label::Er,
            Label::Uk,
        ];
        let mut state = State {
            label: labels[usize::from(rng.u8(..6))],
            store: Default::default(),
            heap: Default::default(),
        };
        for name in ["x", "y", "z"] {
            state.set(Var::Program(name.into()), rng.u8(..2).into());
        }
        state.set(Var::Logical(Name::new("T")), rng.u8(..2).into());
        for (name, address) in [("p", 1_u8), ("q", 2)] {
            let pointer = if rng.u8(..4) > 0 {
                address
            } else {
                rng.u8(..3)
            };
            state.set(Var::Program(name.into()), pointer.into());
            match rng.u8(..8) {
                0 => None,
                1 => state.heap.insert(address.into(), Content::Freed),
                value => state
                    .heap
                    .insert(address.into(), Content::Live((value % 2).into())),
            };
        }
        state
    };
    Candidate {
        states: (0..count).map(state).collect(),
        ..Candidate::default()
    }
}

fn assert_none(disagreements: impl ParallelIterator<Item = String>) {
    let found: Vec<String> = disagreements.collect();
    assert!(found.is_empty(), "{}", found.join("\n\n"));
}

#[test]
fn nothing_verified_is_refuted_or_fails_on_concrete_states() {
    let cases: Vec<_> = seeds(150)
        .into_par_iter()
        .map(|it| (it, Case::generated(it)))
        .collect();
    assert_none(
        cases
            .par_iter()
            .filter_map(|(seed, it)| it.disagreement(*seed)),
    );
    let informative = cases.iter().filter(|(_, it)| it.is_informative()).count();
    assert!(
        4 * informative > cases.len(),
        "only {informative} say anything"
    );
}

#[test]
fn a_mutant_of_a_verified_outline_is_not_verified_if_false() {
    let verified = seeds(80)
        .into_par_iter()
        .map(|it| (it, Case::generated(it)));
    let mutants = verified
        .filter(|(_, it)| it.is_informative())
        .flat_map_iter(|(seed, case)| {
            let mut generator = Generator::new(seed);
            (0..3).filter_map(move |_| Some((seed, Case::new(generator.mutate(&case.outline))?)))
        });
    let mutants: Vec<_> = mutants.collect();
    assert_none(
        mutants
            .par_iter()
            .filter_map(|(seed, it)| it.disagreement(*seed)),
    );
    let rejected = mutants
        .iter()
        .filter(|(_, it)| it.verified.is_empty())
        .count();
    assert!(
        5 * rejected > mutants.len(),
        "only {rejected} mutants are rejected"
    );
}

/// The two translations of an assertion never contradict each other, and seldom leave a gap.
#[test]
fn the_semantics_decides_assertions_on_concrete_states() {
    let decide = |seed: u64| {
        let outline = format!("{{ {} }} |= {{ true }}", Generator::new(seed).text("hyper"));
        let module = resolve::module(&file(&outline)).unwrap();
        let ItemKind::Proof(steps) = &module.items[0].kind else {
            unreachable!()
        };
        let StepKind::Assertion(assertion) = &steps[0].kind else {
            unreachable!()
        };
        let candidate = arbitrary_states(&mut fastrand::Rng::with_seed(seed));
        let mut semantics = Semantics::new(&module.predicates, 10 * REFUTER_STEPS);
        let outcome = Outcome {
            image: &Image::of(&candidate.states),
            frame: None,
            values: &Vec::new(),
        };
        let holds = semantics.holds(assertion, &candidate.states, outcome.values);
        let fails = semantics.fails(assertion, outcome);
        assert!(!(holds && fails), "seed {seed}: {outline}\n{candidate:?}");
        holds || fails
    };
    let decided: Vec<bool> = seeds(1000).into_par_iter().map(decide).collect();
    let open = decided.iter().filter(|it| !**it).count();
    assert!(50 * open < decided.len(), "{open} are not decided");
}

#[test]
fn the_checker_neither_panics_nor_changes_its_mind() {
    let options = Options {
        budget: PROVER_STEPS,
        ..Options::default()
    };
    let check = |seed: u64| {
        let outline = Generator::new(!seed).text("outline");
        let source = Source::new("random.hsl", file(&outline));
        let [first, second] = [(); 2].map(|()| check_source(&source, &options));
        let (first, second) = (first.items().next()?, second.items().next()?);
        let has_crashed = first
            .diagnostics
            .iter()
            .any(|it| it.message.contains("internal error"));
        let is_steady =
            (first.verdict, &first.diagnostics) == (second.verdict, &second.diagnostics);
        let is_shown = (first.verdict == Verdict::Refuted) == first.counterexample.is_some();
        (has_crashed || !is_steady || !is_shown)
            .then(|| format!("{outline}\n{:?}", first.diagnostics))
    };
    assert_none(seeds(12).into_par_iter().filter_map(check));
}

#[test]
#[ignore = "needs Isabelle"]
fn isabelle_accepts_random_verified_proofs() {
    let cases = (seeds(0).start..).map(|seed| (seed, Case::generated(seed)));
    let proofs = cases.filter(|(_, it)| it.is_informative()).take(200);
    let proofs = proofs.map(|(seed, it)| format!("proof seed_{seed} {} qed\n", it.outline));
    let report = check_text(
        &std::iter::once(PRELUDE.into())
            .chain(proofs)
            .collect::<String>(),
    );
    assert!(report.is_verified() && report.items().count() == 200);
    crate::isabelle::assert_certified(&report);
}
