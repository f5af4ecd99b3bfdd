//! The outline prover: which rules it picks, what it infers, and where and how it fails.

use std::sync::Arc;

use hsl::check::{Options, check_source};
use hsl::elaborate::elaborate;
use hsl::kernel::{Claim, Kernel, Statement, Theorem};
use hsl::outline::{ItemKind, Rule, StepKind, program};
use hsl::prove::{Advice, Cause, Context, Duty, Failure, Open, Proved, prove_item};
use hsl::source::Source;

use crate::support::outlines;

/// The outcome of each of a file's own items, by name.
fn prove_all(
    source: &Arc<Source>,
    budget: Option<u64>,
) -> Vec<(hsl::outline::Item, Result<Proved, Failure>)> {
    let resolved = hsl::resolve::resolve(source, &[]);
    assert!(resolved.problems.is_empty(), "{}", resolved.problems[0]);
    let mut context = Context::new(Kernel::new(resolved.module.predicates.clone()).unwrap());
    context.budget = budget.unwrap_or(context.budget);
    let mut outcomes = Vec::new();
    for item in resolved.module.items {
        let outcome = prove_item(&item, &context);
        outcome
            .iter()
            .for_each(|proved| context.record(&item, &proved.theorems));
        outcomes.extend((!item.imported).then_some((item, outcome)));
    }
    outcomes
}

fn source(steps: &str) -> Arc<Source> {
    let procedure = "proc reset(p) requires { owns(p, _) } ensures { owns(p, 0) } assumed;";
    Source::new(
        "input.hsl",
        format!("import hyper; {procedure} proof p {steps} qed"),
    )
}

fn prove(steps: &str) -> Result<Proved, Failure> {
    prove_all(&source(steps), None).pop().unwrap().1
}

/// The text at which the proof fails, and why.
fn failure(steps: &str) -> (String, Cause) {
    let Failure { span, cause } = prove(steps).unwrap_err();
    (source(steps).text()[span.start..span.end].into(), cause)
}

fn open(steps: &str) -> (String, Open) {
    match failure(steps) {
        (place, Cause::Unproved(open)) => (place, *open),
        (_, other) => panic!("{steps}: {other:?}"),
    }
}

fn goal(claim: &Claim) -> String {
    match claim {
        Claim::Entailment(_, post) => post.to_string(),
        Claim::Execution(triple, _) => triple.post.to_string(),
        other => panic!("{other:?}"),
    }
}

fn each_step(theorem: &Theorem, visit: &mut impl FnMut(&Theorem)) {
    visit(theorem);
    theorem
        .premises()
        .iter()
        .for_each(|it| each_step(it, visit));
}

#[test]
fn the_examples_give_the_users_own_statements() {
    for path in [
        "examples/rules",
        "examples/laws",
        "examples/infer/calls.hsl",
        "examples/infer/control.hsl",
    ]
    .into_iter()
    .flat_map(outlines)
    {
        for (item, outcome) in prove_all(&Source::read(&path).unwrap(), None) {
            let proved =
                outcome.unwrap_or_else(|it| panic!("{}: {}: {it:?}", path.display(), item.name));
            for theorem in &proved.theorems {
                each_step(theorem, &mut |step| {
                    assert!(step.line().is_some(), "{}", item.name)
                });
            }
            let (ItemKind::Proof(steps) | ItemKind::Procedure(_, Some(steps))) = &item.kind else {
                continue;
            };
            let written: Vec<_> = steps
                .iter()
                .filter_map(|step| match &step.kind {
                    StepKind::Assertion(assertion) => Some(assertion),
                    _ => None,
                })
                .collect();
            for (index, theorem) in proved.theorems.iter().enumerate() {
                match theorem.statement() {
                    Statement::Entailment(left, right) => {
                        assert_eq!([left, right], written[index..index + 2])
                    }
                    Statement::Triple(it) => {
                        assert_eq!(
                            (&it.pre, &it.post),
                            (written[0], written[written.len() - 1])
                        );
                        assert_eq!(it.program, program(steps));
                    }
                    Statement::Lemma(_) => panic!("{} is no lemma", item.name),
                }
            }
        }
    }
}

#[test]
fn rules_are_picked_by_the_step_and_its_assertions() {
    use Rule::*;
    let count = "do i := i + 1; od";
    let cases: [(&str, &[Rule]); 15] = [
        ("{ low(x) } skip; { low(x) }", &[Skip]),
        ("{ low(x) } y := x; { low(y) }", &[Assign]),
        ("{ low(x) } y := x; z := y; { low(z) }", &[Exec]),
        (
            "{ low(a) } x := alloc(); { low(a) ** owns(x, _) }",
            &[Alloc],
        ),
        (
            "{ owns(x, ?d) ** low(?d) } y := [x]; { (forall <s>. s(x |-> ?d && y == ?d)) ** low(?d) }",
            &[ReadScf],
        ),
        ("{ owns(x, ?d) ** low(?d) } y := [x]; { low(y) }", &[Exec]),
        (
            "{ owns(x, freed) } free(x); { forall <s>. s(er: x |-> freed) }",
            &[FreeFrd],
        ),
        (
            "{ owns(a, _) ** owns(b, 1) } reset(a); { owns(b, 1) }",
            &[Call, Frame],
        ),
        (
            "{ low(l) && owns(a, _) } if l > 0 then reset(a); fi { low(l) }",
            &[IfSync],
        ),
        (
            "{ low(l) && owns(a, _) } if h > 0 then reset(a); fi { low(l) }",
            &[If, Frame],
        ),
        (
            &format!("{{ low(i) }} while i < 9 invariant {{ low(i) }} {count} {{ low(i) }}"),
            &[WhileSync],
        ),
        (
            &format!("{{ low(l) }} while i < h invariant {{ low(l) }} {count} {{ low(l) }}"),
            &[WhileForall],
        ),
        (
            &format!("{{ low(l) }} while i < h invariant {{ all_ok }} {count} {{ low(l) }}"),
            &[WhileForall, Frame],
        ),
        (
            &format!("{{ low(l) }} while i < h invariant {{ low(l) }} {count} {{ gni(h, l) }}"),
            &[WhileForallExists],
        ),
        (
            &format!("{{ true }} while i < h invariant {{ true }} {count} {{ true }}"),
            &[Iter],
        ),
    ];
    for (steps, rules) in cases {
        let proved = prove(steps).unwrap_or_else(|it| panic!("{steps}: {it:?}"));
        assert_eq!(proved.notes[0].rules, rules, "{steps}");
    }
}

#[test]
fn a_named_rule_is_never_replaced_by_one_that_would_work() {
    let count = "do i := i + 1; od";
    let cases = [
        (
            "{ low(x) } y := x by Write; { low(y) }",
            "Write: it is not a rule for this step",
        ),
        (
            "{ low(x) } y := x by Frame; { low(y) }",
            "Frame: it needs the rule of the command",
        ),
        (
            "{ owns(x, 1) } y := [x] by ReadNull; { true }",
            "ReadNull: the precondition is not shown",
        ),
        (
            "{ exists <s>. s(x |-> _) } free(x) by Free; { some_ok }",
            "Free: the precondition is not shown",
        ),
        (
            "{ owns(x, 1) } x := [x] by Read; { all_ok }",
            "Read: `x` is both the address and the target",
        ),
        (
            "{ low(x) } x := alloc() by Alloc; { owns(x, _) ** low(x) }",
            "Alloc: `x` is free in the kept",
        ),
        (
            "{ low(l) } if h > 0 then skip; fi by IfSync { low(l) }",
            "IfSync: the executions are not shown",
        ),
        (
            "{ true } choose skip; or skip; end by IfSync { true }",
            "IfSync: it is not a rule for this step",
        ),
        (
            "{ true } if h > 0 then skip by Skip; fi by Exec { true }",
            "Exec: the step holds",
        ),
        (
            "{ owns(a, _) } reset(a) by Exec; { true }",
            "Exec: the step holds",
        ),
        (
            "{ low(x) } do skip; end by ConsPlus { low(y) }",
            "ConsPlus: the postcondition is not shown",
        ),
        (
            "{ true } frame { true } do skip; end { true }",
            "Frame: the frame is not shown to admit `ok`",
        ),
        (
            &format!(
                "{{ low(l) }} while i < h invariant {{ low(l) }} {count} by WhileSync {{ true }}"
            ),
            "agree on the condition",
        ),
        (
            &format!("{{ true }} while true invariant {{ true }} {count} by WhileSync {{ true }}"),
            "WhileSync: the invariant does not show",
        ),
        (
            &format!(
                "{{ true }} while i < h invariant {{ true }} {count} by WhileForall {{ true }}"
            ),
            "exclude `uk` states",
        ),
        (
            &format!(
                "{{ low(l) }} while i < h invariant {{ low(l) }} {count} by WhileForall {{ gni(h, l) }}"
            ),
            "has an `exists` over states",
        ),
        (
            &format!(
                "{{ true }} while i < h invariant n. {{ true }} {count} by WhileSync {{ true }}"
            ),
            "only Iter takes",
        ),
    ];
    for (steps, cause) in cases {
        match failure(steps).1 {
            Cause::Misapplied { misuse, .. } => {
                let message = misuse.to_string();
                assert!(message.contains(cause), "{steps}: {message}")
            }
            other => panic!("{steps}: {other:?}"),
        }
    }
    for steps in [
        "{ low(l) } if h > 0 then skip; fi by If { low(l) }",
        "{ low(l) } if h > 0 then skip by Skip; { all_ok } fi { low(l + h - h) && low(k) }",
        "{ owns(a, _) ** low(l) } reset(a) by Call; { low(l) }",
        "{ low(i) && low(l) } while i < 9 invariant { low(i) } do skip; od by WhileSync { low(l) }",
    ] {
        open(steps);
    }
}

#[test]
fn a_written_assertion_is_checked_even_if_the_proof_could_do_without() {
    for steps in [
        "{ all_ok } x := h; { low(x) } x := 1; { low(x) }",
        "{ all_ok } if h > 0 then x := h; { low(x) } fi { all_ok }",
        "{ all_ok } choose skip; or x := h; { low(x) } end by Exec { all_ok }",
        "{ all_ok } do x := h; { low(x) } end by TrivPost { true }",
        "{ all_ok } do x := h; { low(x) } end by Exec { all_ok }",
        "{ all_ok } while i < h invariant { all_ok } do x := h; { low(x) } od { all_ok }",
    ] {
        assert_eq!(open(steps).0, "x := h;", "{steps}");
    }
}

#[test]
fn each_wrong_proof_fails_at_its_faulty_step() {
    for path in outlines("tests/corpus/wrong") {
        let source = Source::read(&path).unwrap();
        for (item, outcome) in prove_all(&source, None) {
            let (ItemKind::Proof(steps), Err(failure)) = (&item.kind, &outcome) else {
                assert!(
                    !matches!(item.kind, ItemKind::Proof(_)),
                    "{} is verified",
                    item.name
                );
                continue;
            };
            if path.ends_with("triples.hsl") || path.ends_with("entailments.hsl") {
                assert_eq!(failure.span.start, steps[1].span.start, "{}", item.name);
            }
        }
    }
}

#[test]
fn a_failure_names_the_access_that_is_not_safe() {
    let (place, open) =
        open("{ owns(p, 1) } a := [p]; if a > h then b := [q]; fi c := 1; { low(a) }");
    assert_eq!(place, "b := [q];");
    assert_eq!(open.duty, Duty::Access);
    assert_eq!(
        open.established.unwrap().to_string(),
        "forall <s>. s(p |-> 1 ** a == 1)"
    );
    assert_eq!(open.advice, Some(Advice::OwnCell(Some("q".into()))));
    assert!(!open.inferred && !open.exhausted);
}

#[test]
fn a_failure_names_the_first_conjunct_that_is_left() {
    let (place, open) = open("{ low(l) } a := l; b := h; { low(a) && low(b) && low(l) }");
    assert_eq!(place, "a := l; b := h;");
    assert_eq!(
        goal(&open.smallest.unwrap()),
        "forall <s1>, <s2>. s1(b) == s2(b)"
    );
}

#[test]
fn a_failure_after_a_guess_says_so_and_gives_the_written_triple() {
    let (_, open) =
        open("{ owns(a, _) ** owns(b, 1) } reset(a); x := [b]; { forall <s>. s(x == 2) }");
    assert!(open.inferred && open.established.unwrap().to_string().contains("b |-> 1"));
    let Some(Claim::Execution(written, _)) = open.written else {
        panic!("no written triple")
    };
    assert_eq!(written.program.len(), 2);
}

#[test]
fn a_loop_fails_where_its_invariant_does() {
    let count = |start, step| {
        format!(
            "{{ all_ok }} i := {start}; while i < 9 invariant {{ low(i) }} do i := {step}; od {{ low(i) }}"
        )
    };
    let (place, entry) = open(&count("h", "i + 1"));
    assert_eq!((place.as_str(), entry.inferred), ("i := h;", false));
    assert_eq!(entry.duty, Duty::InvariantOnEntry);
    let (place, round) = open(&count("0", "i + h"));
    assert_eq!((place.as_str(), round.inferred), ("i := i + h;", true));
}

#[test]
fn a_spent_budget_is_reported() {
    let outcome = prove_all(&source("{ low(x) } y := x + 1; { low(y) }"), Some(5))
        .pop()
        .unwrap()
        .1;
    assert!(matches!(outcome.unwrap_err().cause, Cause::Unproved(open) if open.exhausted));
}

#[test]
fn a_derivation_grows_with_the_number_of_steps() {
    let size = |count: usize| {
        let steps = "reset(a); x := x + 1 by Assign; [a] := x;".repeat(count);
        let proved = prove(&format!("{{ owns(a, _) ** low(x) }} {steps} {{ low(x) }}")).unwrap();
        let mut size = 0;
        each_step(&proved.theorems[0], &mut |step| {
            size += step.triple().map_or(0, |it| it.pre.to_string().len())
        });
        size
    };
    assert!(size(20) <= 5 * size(5));
}

#[test]
fn elaboration_gives_each_command_of_the_corpus_its_rule_and_assertions() {
    for name in [
        "infer/straight_line",
        "infer/loops",
        "figures/inline_triples",
        "figures/local_reasoning",
    ] {
        let source = Source::read(&outlines(&format!("examples/{name}.hsl"))[0]).unwrap();
        let text = elaborate(&source, &Options::default()).text;
        let report = check_source(
            &Source::new(source.path(), text.clone()),
            &Options::default(),
        );
        assert!(report.is_verified(), "{text}");
        for comment in source.text().lines().filter(|line| line.starts_with("//")) {
            assert!(text.contains(comment), "{comment}");
        }
        let mut blocks: Vec<&[hsl::outline::Step]> = Vec::new();
        for item in &report.files[0].module.items {
            if let ItemKind::Proof(steps) | ItemKind::Procedure(_, Some(steps)) = &item.kind {
                blocks.push(steps);
            }
        }
        while let Some(steps) = blocks.pop() {
            let is_assertion = |index: usize| {
                steps
                    .get(index)
                    .is_some_and(|it| matches!(it.kind, StepKind::Assertion(_)))
            };
            for (index, step) in steps
                .iter()
                .enumerate()
                .filter(|(index, _)| !is_assertion(*index))
            {
                let is_filled = index > 0
                    && is_assertion(index - 1)
                    && is_assertion(index + 1)
                    && !step.by.is_empty();
                assert!(
                    is_filled,
                    "{} in\n{text}",
                    &text[step.span.start..step.span.end]
                );
                blocks.extend(step.blocks());
            }
        }
    }
}

#[test]
fn a_fault_under_deeply_nested_blocks_is_found_without_trying_every_choice_of_rules() {
    let nested = |opening: &str, inside: &str, closing: &str| {
        format!("{}{inside}{}", opening.repeat(24), closing.repeat(24))
    };
    let blocks = nested("do ", "x := 1 by Skip; ", "end ");
    let (place, cause) = failure(&format!("{{ some_ok }} {blocks} {{ some_ok }}"));
    assert!(place.starts_with("x := 1"), "{place}");
    assert!(matches!(cause, Cause::Misapplied { .. }), "{cause:?}");

    let choices = nested("choose ", "{ low(x) } ", "or skip; end ");
    open(&format!("{{ all_ok }} {choices} {{ all_ok }}"));
}

#[test]
fn elaboration_leaves_what_is_not_verified_and_keeps_comments() {
    let text = "import hyper;\nproof bad { all_ok } x := h; y := x; { low(y) } qed\n\
                proof good { low(l) }\n  x := l; // first\n  y := x /* second */ ;\n{ low(y) } qed\n";
    let filled = elaborate(&Source::new("input.hsl", text.into()), &Options::default());
    assert!(!filled.report.is_verified());
    assert!(
        filled.text.contains("x := h;\n  y := x;\n"),
        "{}",
        filled.text
    );
    assert!(
        filled.text.contains("x := l by Assign; // first"),
        "{}",
        filled.text
    );
    assert!(filled.text.contains("/* second */"), "{}", filled.text);
}
