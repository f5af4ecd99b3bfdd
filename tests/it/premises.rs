//! Isabelle derives each premise of an obligation as the kernel states it, whether or not the
//! search has a use for it.

use hsl::check::{FileReport, Options, Report, check_paths};
use hsl::kernel::refutation::{Law, Rule, Step};
use hsl::kernel::term::Term;
use hsl::kernel::{
    Claim, Discharged, Induction, Kernel, Mode, Obligation, Origin, Refutation, Statement, Theorem,
};
use hsl::logic::{BinaryOp, Expr, Lemma};
use hsl::outline::ItemKind;

use crate::isabelle::assert_certified;

/// A refutation of an obligation whose hypothesis ends in `false`, which spells out each premise.
fn citing_all(mut obligation: Obligation) -> Discharged {
    let premises = obligation.premises().to_vec();
    let is_hypothesis = |it: &hsl::kernel::Premise| matches!(it.origin, Origin::Hypothesis);
    let hypothesis = premises.iter().position(is_hypothesis).unwrap();
    let mut steps = Vec::new();
    let mut step = |rule, from: &[usize], conclusion: Term| {
        let from = from.to_vec();
        steps.push(Step {
            rule,
            from,
            conclusion,
        });
        steps.len() - 1
    };
    let terms = obligation.terms_mut();
    let falsity = terms.truth(false);
    let assumed = step(Rule::Premise(hypothesis), &[], premises[hypothesis].formula);
    let mut absurd = step(Rule::Law(Law::AndRight), &[assumed], falsity);
    for (position, premise) in premises.iter().enumerate() {
        let denial = terms.not(premise.formula);
        let restated = terms.not(denial);
        let cited = step(Rule::Premise(position), &[], premise.formula);
        let supposed = step(Rule::Suppose, &[], denial);
        let clash = step(Rule::Law(Law::Contradiction), &[cited, supposed], falsity);
        let shown = step(Rule::Discharge, &[supposed, clash], restated);
        let both = terms.and(restated, falsity);
        let both = step(Rule::Law(Law::AndBoth), &[shown, absurd], both);
        absurd = step(Rule::Law(Law::AndRight), &[both], falsity);
    }
    obligation.discharge(Refutation { steps }).unwrap()
}

/// On the first predicate if `on_predicate` and there is one, or else on the sum of the parameters.
fn induction(lemma: &Lemma, on_predicate: bool) -> Induction {
    if on_predicate && !lemma.left.is_heap_free() {
        return Induction::Predicate(0);
    }
    let parameters = lemma.parameters.iter().cloned().map(Expr::bound);
    let add = |sum, it| Expr::binary(BinaryOp::Add, sum, it);
    Induction::Measure(parameters.fold(Expr::number(0_u8), add))
}

/// The claims with proofs that cite everything. The `mode` also picks the kind of induction.
fn claims(mode: Mode) -> FileReport {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/premises/claims.hsl");
    let mut report = check_paths(&[path], &Options::default());
    assert!(
        report.is_verified(),
        "{:?}",
        crate::support::verdicts(&report)
    );
    let mut file = report.files.remove(0);
    let kernel = Kernel::new(file.module.predicates.clone()).unwrap();
    let mut lemmas: Vec<Theorem> = Vec::new();
    for item in &mut file.items {
        let proof = |claim| citing_all(kernel.obligation(claim, &lemmas).unwrap());
        let is_descent = matches!(file.module.items[item.index].kind, ItemKind::Function(_));
        let theorem = match item.theorems[0].statement().clone() {
            _ if is_descent => Ok(item.theorems[0].clone()),
            Statement::Triple(triple) => kernel.exec(&proof(Claim::Execution(triple, mode))),
            Statement::Lemma(lemma) => {
                let induction = Some(induction(&lemma, mode == Mode::Exact));
                kernel.lemma(&proof(Claim::Lemma { lemma, induction }))
            }
            other => panic!("{other:?}"),
        };
        item.theorems = vec![theorem.unwrap()];
        lemmas.extend(item.theorems.clone());
    }
    file
}

fn report() -> Report {
    Report {
        files: [Mode::Exact, Mode::Relaxed].map(claims).into(),
        ..Report::default()
    }
}

#[test]
fn the_claims_have_premises_of_each_origin() {
    let session = hsl::export::Session::new(hsl::export::Library::new(), &report()).unwrap();
    let text: String = session.theories().iter().map(|it| it.text()).collect();
    for cited in [
        "labels_exclusive",
        "resized_elements",
        "contents_from_elements",
        "rule address0_facts",
        "released_first",
        "= unfold_p_path",
        "= fold_p_path",
        "= transfer_p_double",
        "rule always_transfers_equal",
        "rule included_atI",
        "family_member[OF closure",
        "rule measure_smaller",
        "rule uentails_pure_implies",
        "rule uentails_heap_implies",
        "rule f_mix_def",
        "rule equation_f_odd",
    ] {
        assert!(text.contains(cited), "{cited}");
    }
}

#[test]
#[ignore = "needs Isabelle"]
fn isabelle_derives_each_premise() {
    assert_certified(&report());
}
