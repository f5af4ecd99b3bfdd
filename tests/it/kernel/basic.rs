//! Skip, Seq, Cons, Exec and the rules that leave the heap alone.

use super::*;

#[test]
fn skip_keeps_any_well_formed_assertion() {
    gives(kernel().skip(&hyper(FAILED)), FAILED, "skip;", FAILED);
    let Hyper::State(_, _, open) = hyper(FAILED) else {
        unreachable!()
    };
    refuses(kernel().skip(&open), "the state `s` is not bound");
    let joined = Hyper::state(hsl::logic::Quantifier::Forall, "t", hyper("true join true"));
    refuses(kernel().skip(&joined), "a join under a state quantifier");
}

#[test]
fn seq_needs_triples_that_meet() {
    let parts = [
        triple("low(a)", "b := a;", "low(b)"),
        triple("low(b)", "c := b;", "low(c)"),
    ];
    let seq = |pre, parts: &[Theorem]| kernel().seq(&hyper(pre), parts);
    gives(seq("low(a)", &parts), "low(a)", "b := a; c := b;", "low(c)");
    refuses(
        seq("low(b)", &parts),
        "Seq: the assertions between two commands differ",
    );
    refuses(
        seq("low(a)", &[parts[0].clone(), parts[0].clone()]),
        "between two commands differ",
    );
    refuses(
        seq("low(a)", &[reflexive("low(a)")]),
        "Seq: a premise is not a triple",
    );
}

#[test]
fn cons_needs_entailments_that_meet() {
    let (kernel, inner) = (kernel(), triple("low(a)", "b := a;", "low(b)"));
    let before = entailment("low(a) && low(c)", hyper("low(a)"));
    let after = entailment("low(b)", hyper("all_ok"));
    gives(
        kernel.cons(&before, &inner, &after),
        "low(a) && low(c)",
        "b := a;",
        "all_ok",
    );
    refuses(
        kernel.cons(&after, &inner, &after),
        "Cons: the preconditions do not meet",
    );
    refuses(
        kernel.cons(&before, &inner, &before),
        "Cons: the postconditions do not meet",
    );
    refuses(
        kernel.cons(&inner, &inner, &after),
        "Cons: a premise is not an entailment",
    );
    assert!(kernel.transitive(&before, &reflexive("low(a)")).is_ok());
    refuses(
        kernel.transitive(&before, &after),
        "Cons: the entailments do not meet",
    );
}

#[test]
fn a_discharged_claim_serves_only_its_own_rule() {
    let run = execution(hyper("true"), commands("skip;"), hyper("true"), Mode::Exact);
    let link = discharged(Claim::Entailment(hyper("low(a)"), hyper("all_ok")));
    assert!(kernel().exec(&run).is_ok() && kernel().entailment(&link).is_ok());
    refuses(kernel().exec(&link), "Exec: no execution was proved");
    refuses(kernel().entailment(&run), "Cons: no entailment was proved");
    refuses(kernel().lemma(&link), "Lemma: no lemma was proved");
}

#[test]
fn a_premise_under_other_predicates_is_refused() {
    let other = Kernel::new(module("pred p(a) = a == 0;").predicates).unwrap();
    let premise = triple("low(a)", "b := a;", "low(b)");
    assert!(kernel().join_true(&premise).is_ok());
    refuses(other.join_true(&premise), "other predicate definitions");
}

#[test]
fn exec_takes_no_loop() {
    let claim = |text| {
        let (pre, post) = (Hyper::TRUE, Hyper::TRUE);
        Claim::Execution(
            Triple {
                pre,
                program: commands(text),
                post,
            },
            Mode::Exact,
        )
    };
    assert!(
        kernel()
            .obligation(claim("choose skip; or x := 1; end"), &[])
            .is_ok()
    );
    let error = kernel()
        .obligation(claim("repeat invariant { true } do skip; od"), &[])
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "Exec: the commands hold a loop or a call"
    );
}

#[test]
fn a_heapless_rule_needs_an_exact_run_of_its_own_command() {
    type Rule = fn(&Kernel, &Discharged) -> Derived;
    let rules: [(Rule, &str); 4] = [
        (Kernel::assign, "x := 1;"),
        (Kernel::havoc, "x := nonDet();"),
        (Kernel::assume, "assume x > 0;"),
        (Kernel::assert, "assert x >= 0;"),
    ];
    let run = |text: &str, mode| execution(hyper("low(a)"), commands(text), hyper("low(a)"), mode);
    for (rule, own) in rules {
        gives(
            rule(&kernel(), &run(own, Mode::Exact)),
            "low(a)",
            own,
            "low(a)",
        );
        refuses(rule(&kernel(), &run(own, Mode::Relaxed)), "another command");
        refuses(
            rule(&kernel(), &run("skip;", Mode::Exact)),
            "another command",
        );
        refuses(
            rule(&kernel(), &run(&own.repeat(2), Mode::Exact)),
            "another command",
        );
    }
}
