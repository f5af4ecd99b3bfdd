//! The prover and the semantics against each other, on seeded random outlines.
//!
//! `HSL_SEEDS=1000..5000 cargo test --test it random` tries other seeds.

mod generator;

use std::path::PathBuf;

use hsl::check::{Options, Verdict, check_source, check_text};
use hsl::kernel::Kernel;
use hsl::logic::{Label, Name, Var};
use hsl::outline::{ItemKind, Module, StepKind};
use hsl::prove::{Context, prove_item};
use hsl::refute::{claim_of, search, warnings};
use hsl::resolve;
use hsl::semantics::{
    Candidate, Claim, Content, Elsewhere, Image, Outcome, Semantics, State, Table, Value,
    map_tables,
};
use hsl::source::Source;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use self::generator::{PRELUDE, mutated, text};
use crate::seeded::{count, for_seeds, sample, seeds};

const PROVER_STEPS: u64 = 60_000;
const REFUTER_STEPS: u64 = 20_000;

fn file(outline: &str) -> String {
    format!("{PRELUDE}proof random {outline} qed\n")
}

/// A well-formed outline, and the claims that the prover verified if it did.
struct Case {
    module: Module,
    verified: Vec<Claim>,
}

impl Case {
    fn new(outline: &str) -> Option<Self> {
        let module = resolve::module(&file(outline)).ok()?;
        let mut context = Context::new(Kernel::new(module.predicates.clone()).unwrap());
        for item in &module.items[..module.items.len() - 1] {
            let proved = prove_item(item, &context).expect("the prelude is verified");
            context.record(item, &proved.theorems);
        }
        context.budget = PROVER_STEPS;
        let proved = prove_item(module.items.last()?, &context);
        let theorems = proved.iter().flat_map(|it| &it.theorems);
        Some(Self {
            verified: theorems.map(|it| claim_of(it.statement())).collect(),
            module,
        })
    }

    fn generated(outline: &str) -> Self {
        Self::new(outline).expect("a generated outline is well formed")
    }

    /// Whether it is verified, and not for a poor reason.
    fn is_informative(&self) -> bool {
        let warnings = warnings(&self.module, self.module.items.last().unwrap());
        !self.verified.is_empty() && warnings.iter().all(|it| it.message.starts_with('`'))
    }

    /// Neither the search nor these sets of states give a counterexample to what was verified.
    fn assert_unrefuted(&self, sets: &[Vec<SmallState>]) {
        let semantics = || Semantics::new(&self.module.predicates, REFUTER_STEPS);
        for claim in &self.verified {
            assert_eq!(search(&mut semantics(), claim), None);
            for candidate in sets.iter().map(|it| candidate(it)) {
                assert!(!semantics().refutes(claim, &candidate), "{candidate:?}");
            }
        }
    }
}

/// A label, the values of `x`, `y`, `z`, `T`, `p` and `q`, and what is at the addresses 1 and 2.
type SmallState = (Label, [u8; 4], (u8, u8), [Option<Option<u8>>; 2]);

/// Up to three small states, which owe nothing to the search.
fn small_states() -> impl Strategy<Value = Vec<SmallState>> {
    use Label::{Er, Ok, Uk};
    let label = select(&[Ok, Ok, Ok, Ok, Er, Uk][..]);
    let pointer = |usual: u8| prop_oneof![3 => Just(usual), 1 => 0..3_u8];
    let cell = prop::option::weighted(0.875, prop::option::weighted(0.85, 0..2_u8));
    let values = prop::array::uniform(0..2_u8);
    let state = (
        label,
        values,
        (pointer(1), pointer(2)),
        prop::array::uniform(cell),
    );
    prop::collection::vec(state, 0..4)
}

fn candidate(states: &[SmallState]) -> Candidate {
    let state = |&(label, [x, y, z, tag], (p, q), cells): &SmallState| {
        let content = |it: Option<u8>| it.map_or(Content::Freed, |it| Content::Live(it.into()));
        let cells = (1_u8..).zip(cells);
        let mut state = State {
            label,
            store: Default::default(),
            heap: cells
                .filter_map(|(at, it)| Some((at.into(), content(it?))))
                .collect(),
        };
        for (name, value) in [("x", x), ("y", y), ("z", z), ("p", p), ("q", q)] {
            state.set(Var::Program(name.into()), value.into());
        }
        state.set(Var::Logical(Name::new("T")), tag.into());
        let cells = cells_from(p, &state);
        state.set(Var::Logical(Name::new("A")), Value::sequence(&cells));
        state
    };
    let hash = Table {
        entries: vec![(vec![1_u8.into()], 0_u8.into())],
        elsewhere: Elsewhere::Argument(0),
    };
    Candidate {
        states: states.iter().map(state).collect(),
        functions: [("hash".into(), hash)].into(),
        ..Candidate::default()
    }
}

/// The values of the live cells in a row from `address`.
fn cells_from(address: u8, state: &State) -> Vec<Value> {
    let live = |address: u8| match state.heap.get(&address.into())? {
        Content::Live(value) => Some(value.clone()),
        Content::Freed => None,
    };
    (address..).map_while(live).collect()
}

fn sets_of_states() -> impl Strategy<Value = Vec<Vec<SmallState>>> {
    prop::collection::vec(small_states(), 0..60)
}

#[test]
fn nothing_verified_is_refuted_or_fails_on_concrete_states() {
    let cases = (text("outline"), sets_of_states());
    let informative = for_seeds(150, &cases, |(outline, sets)| {
        let case = Case::generated(&outline);
        case.assert_unrefuted(&sets);
        case.is_informative()
    });
    assert!(4 * count(&informative) > informative.len());
}

/// With no assertion but the two of the theorem, nothing else can be at fault.
#[test]
fn a_bare_loop_is_refuted_only_with_its_theorem() {
    let options = Options {
        budget: PROVER_STEPS,
        ..Options::default()
    };
    let outlines = text("bare").prop_filter("it has an invariant", |it| !it.contains("invariant"));
    let refuted = for_seeds(12, &outlines, |outline| {
        let report = check_source(&Source::new("random.hsl", file(&outline)), &options);
        let found = &report.items().last().unwrap().counterexample;
        assert!(found.as_ref().is_none_or(|it| it.theorem_is_false));
        found.is_some()
    });
    assert!(count(&refuted) > 0);
}

#[test]
fn a_mutant_of_a_verified_outline_is_not_verified_if_false() {
    let mutations = any::<[(Index, Index); 3]>();
    let cases = (text("outline"), mutations, sets_of_states());
    let rejected = for_seeds(80, &cases, |(outline, mutations, sets)| {
        if !Case::generated(&outline).is_informative() {
            return Vec::new();
        }
        let mutants = mutations.map(|it| Case::new(&mutated(&outline, it)));
        let mutants = mutants.iter().flatten();
        let checked = mutants.inspect(|it| it.assert_unrefuted(&sets));
        checked.map(|it| it.verified.is_empty()).collect()
    });
    let rejected = rejected.concat();
    assert!(5 * count(&rejected) > rejected.len());
}

/// The two translations of an assertion never contradict each other, and seldom leave a gap.
#[test]
fn the_semantics_decides_assertions_on_concrete_states() {
    let cases = (text("hyper"), small_states());
    let open = for_seeds(1000, &cases, |(assertion, states)| {
        let module = resolve::module(&file(&format!("{{ {assertion} }} |= {{ true }}"))).unwrap();
        let ItemKind::Proof(steps) = &module.items.last().unwrap().kind else {
            unreachable!()
        };
        let StepKind::Assertion(assertion) = &steps[0].kind else {
            unreachable!()
        };
        let Candidate {
            states, functions, ..
        } = candidate(&states);
        let mut semantics = Semantics::new(&module.predicates, 10 * REFUTER_STEPS);
        semantics.interpret(map_tables(&functions, Value::term));
        let outcome = Outcome {
            image: &Image::of(&states),
            frame: None,
            values: &Vec::new(),
        };
        let holds = semantics.holds(assertion, &states, outcome.values);
        let fails = semantics.fails(assertion, outcome);
        assert!(!(holds && fails));
        !holds && !fails
    });
    assert!(50 * count(&open) < open.len(), "{} are open", count(&open));
}

#[test]
fn the_checker_neither_panics_nor_changes_its_mind() {
    let options = Options {
        budget: PROVER_STEPS,
        ..Options::default()
    };
    for_seeds(12, &text("outline"), |outline| {
        let source = Source::new("random.hsl", file(&outline));
        let [first, second] = [(); 2].map(|()| check_source(&source, &options));
        let [first, second] = [&first, &second].map(|it| it.items().last().unwrap());
        let mut messages = first.diagnostics.iter().map(|it| &it.message);
        assert_eq!(messages.find(|it| it.contains("internal error")), None);
        assert_eq!(first.verdict, second.verdict);
        assert_eq!(first.diagnostics, second.diagnostics);
        assert_eq!(
            first.verdict == Verdict::Refuted,
            first.counterexample.is_some()
        );
    });
}

#[test]
#[ignore = "needs Isabelle"]
fn isabelle_accepts_random_verified_proofs() {
    let outlines = text("outline");
    let cases = (seeds(0).start..).map(|seed| (seed, sample(&outlines, seed)));
    let proofs = cases.filter(|(_, it)| Case::generated(it).is_informative());
    let proofs = proofs.map(|(seed, it)| format!("proof seed_{seed} {it} qed\n"));
    let report = check_text(&(PRELUDE.to_owned() + &proofs.take(200).collect::<String>()));
    assert!(report.is_verified() && report.items().count() >= 200);
    crate::isabelle::assert_certified(&report);
}

/// The files go to the folder that `HSL_OUTLINES` names, if it is set.
#[test]
fn outlines_are_written_as_files_that_resolve() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = std::env::var_os("HSL_OUTLINES").map_or(scratch.path().into(), PathBuf::from);
    std::fs::create_dir_all(&folder).unwrap();
    let outlines = text("outline");
    for seed in seeds(400) {
        let text = file(&sample(&outlines, seed));
        assert!(resolve::module(&text).is_ok(), "{text}");
        std::fs::write(folder.join(format!("seed_{seed}.hsl")), text).unwrap();
    }
}
