//! Each side condition of each rule of the kernel, broken alone, beside a case that is accepted.

use std::collections::BTreeSet;
use std::sync::Arc;

use hsl::kernel::{Claim, Discharged, Fault, Kernel, KernelError, Mode, Theorem, Triple, shape};
use hsl::logic::{Call, Command, Cond, Expr, Hyper, Name, Program};
use hsl::outline::{ItemKind, Module, StepKind, program};
use hsl::prove::entail::discharge;
use hsl::prove::{Budget, Context, prove_item};

type Derived = Result<Theorem, KernelError>;

fn kernel() -> Kernel {
    Kernel::new(Arc::default()).unwrap()
}

fn module(text: &str) -> Module {
    hsl::resolve::module(&format!("import hyper; {text}")).unwrap_or_else(|it| panic!("{it}"))
}

fn steps(text: &str) -> Vec<hsl::outline::Step> {
    match module(text).items.pop().unwrap().kind {
        ItemKind::Proof(steps) => steps,
        other => panic!("not a proof: {other:?}"),
    }
}

fn hyper(text: &str) -> Hyper {
    match steps(&format!("proof p {{ {text} }} skip; {{ true }} qed"))
        .remove(0)
        .kind
    {
        StepKind::Assertion(assertion) => assertion,
        other => panic!("not an assertion: {other:?}"),
    }
}

/// An assertion in which `n` is a free index.
fn indexed(text: &str) -> Hyper {
    match hyper(&format!("exists n. {text}")) {
        Hyper::Value(_, _, body) => (*body).clone(),
        other => panic!("no index: {other}"),
    }
}

fn commands(text: &str) -> Program {
    program(&steps(&format!("proof p {{ true }} {text} {{ true }} qed")))
}

fn cond(text: &str) -> Cond {
    match commands(&format!("assume {text};")).remove(0) {
        Command::Assume(cond) => cond,
        other => panic!("not a condition: {other}"),
    }
}

fn discharged(claim: Claim) -> Discharged {
    discharge(
        &kernel(),
        &claim,
        &[],
        &[],
        &mut Budget::new(Budget::DEFAULT),
    )
    .unwrap()
}

fn execution(pre: Hyper, program: Program, post: Hyper, mode: Mode) -> Discharged {
    discharged(Claim::Execution(Triple { pre, program, post }, mode))
}

fn triple_of(pre: Hyper, program: Program, post: Hyper) -> Theorem {
    kernel()
        .exec(&execution(pre, program, post, Mode::Relaxed))
        .unwrap()
}

fn triple(pre: &str, program: &str, post: &str) -> Theorem {
    triple_of(hyper(pre), commands(program), hyper(post))
}

fn entailment(left: &str, right: Hyper) -> Theorem {
    kernel()
        .entailment(&discharged(Claim::Entailment(hyper(left), right)))
        .unwrap()
}

fn reflexive(text: &str) -> Theorem {
    kernel().reflexive(&hyper(text)).unwrap()
}

#[track_caller]
fn gives(derived: Derived, pre: &str, program: &str, post: &str) {
    let theorem = derived.unwrap();
    let found = theorem.triple().unwrap();
    assert!(
        found.pre.same(&hyper(pre)),
        "the precondition is {}",
        found.pre
    );
    assert_eq!(found.program, commands(program));
    assert!(
        found.post.same(&hyper(post)),
        "the postcondition is {}",
        found.post
    );
}

#[track_caller]
fn refuses(derived: Derived, cause: &str) {
    let message = derived
        .map(|it| it.statement().clone())
        .unwrap_err()
        .to_string();
    assert!(message.contains(cause), "the cause is: {message}");
}

const FAILED: &str = "exists <s>. s(er: true)";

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

#[test]
fn alloc() {
    let alloc = |kept| kernel().alloc(&"x".into(), &hyper(kept));
    gives(
        alloc("some_ok"),
        "some_ok",
        "x := alloc();",
        "owns(x, _) ** some_ok",
    );
    refuses(alloc("low(x)"), "Alloc: `x` is free in the kept assertion");
    refuses(
        alloc(FAILED),
        "Alloc: the kept assertion mentions the label `er`",
    );
}

#[test]
fn read() {
    let read = |target: &str, value: &str, kept| {
        kernel().read(
            &target.into(),
            &"x".into(),
            &Expr::program(value),
            &hyper(kept),
        )
    };
    let post = "(forall <s>. s(x |-> a && y == a)) ** low(a)";
    gives(
        read("y", "a", "low(a)"),
        "owns(x, a) ** low(a)",
        "y := [x];",
        post,
    );
    refuses(
        read("y", "a", "low(y)"),
        "Read: `y` is free in the kept assertion",
    );
    refuses(read("y", "y", "low(a)"), "Read: `y` is free in the value");
    refuses(
        read("x", "a", "low(a)"),
        "Read: `x` is both the address and the target",
    );
    refuses(
        read("y", "a", FAILED),
        "Read: the kept assertion mentions the label `er`",
    );
}

#[test]
fn read_scf() {
    let read = |target: &str, kept| {
        kernel().read_scf(&target.into(), &"x".into(), &"y".into(), &hyper(kept))
    };
    let post = "(forall <s>. s(x |-> ?y && y == ?y)) ** low(?y)";
    gives(
        read("y", "low(?y)"),
        "owns(x, ?y) ** low(?y)",
        "y := [x];",
        post,
    );
    refuses(
        read("y", "low(y)"),
        "ReadScf: `y` is free in the kept assertion",
    );
    refuses(
        read("x", "low(?y)"),
        "ReadScf: `x` is both the address and the target",
    );
    refuses(
        read("y", FAILED),
        "ReadScf: the kept assertion mentions the label `er`",
    );
}

#[test]
fn write_and_free() {
    let write = |kept| kernel().write(&"x".into(), &Expr::program("a"), &hyper(kept));
    gives(
        write("low(x)"),
        "owns(x, _) ** low(x)",
        "[x] := a;",
        "owns(x, a) ** low(x)",
    );
    refuses(
        write(FAILED),
        "Write: the kept assertion mentions the label `er`",
    );
    let ghost = kernel().write(&"x".into(), &Expr::scaffold("d"), &Hyper::TRUE);
    refuses(ghost, "a command mentions a variable of the specification");

    let free = |kept| kernel().free(&"x".into(), &hyper(kept));
    gives(
        free("low(x)"),
        "owns(x, _) ** low(x)",
        "free(x);",
        "owns(x, freed) ** low(x)",
    );
    refuses(
        free(FAILED),
        "Free: the kept assertion mentions the label `er`",
    );
}

#[test]
fn the_nine_faults_keep_anything() {
    let faults = [
        (Fault::Null, "x == 0"),
        (Fault::Freed, "x |-> freed"),
        (Fault::Either, "x == 0 || x |-> freed"),
    ];
    let kept = "exists <s>. s(er: y == 1)";
    for (fault, condition) in faults {
        let apply = |text| kernel().fault(&commands(text)[0], fault, &hyper(kept));
        let [pre, post] =
            ["ok", "er"].map(|label| format!("(forall <s>. s({label}: {condition})) ** ({kept})"));
        for access in ["y := [x];", "[x] := 1;", "free(x);"] {
            gives(apply(access), &pre, access, &post);
        }
        refuses(apply("x := alloc();"), "the command accesses no cell");
    }
}

#[test]
fn frame() {
    let inner = triple("owns(x, ?e)", "y := [x];", "owns(x, ?d)");
    let frame = |text| kernel().frame(&inner, &hyper(text), &entailment(text, hyper("all_ok")));
    gives(
        frame("low(?e)"),
        "owns(x, ?e) ** low(?e)",
        "y := [x];",
        "owns(x, ?d) ** low(?e)",
    );
    refuses(frame("low(y)"), "Frame: `y` is free in the frame");
    refuses(frame("low(?d)"), "share the scaffold `?d`");
    refuses(
        frame("all_ok && some_ok"),
        "Frame: the frame has an `exists` over states",
    );
    let failed = "forall <s>. s(er: true)";
    for side in [reflexive(failed), reflexive("all_ok")] {
        refuses(
            kernel().frame(&inner, &hyper(failed), &side),
            "admits states that are not `ok`",
        );
    }
}

#[test]
fn the_rules_without_side_conditions() {
    let (kernel, n) = (kernel(), Name::new("n"));
    let plain = triple("low(a)", "b := a;", "low(b)");
    gives(
        kernel.join_true(&plain),
        "low(a) join true",
        "b := a;",
        "low(b) join true",
    );
    gives(
        kernel.triv_post(&hyper("low(a)"), &commands("free(x);")),
        "low(a)",
        "free(x);",
        "true",
    );
    let each = triple_of(
        indexed("owns(x, n)"),
        commands("y := [x];"),
        indexed("forall <s>. s(y == n)"),
    );
    gives(
        kernel.idx_union(&n, &each),
        "exists n. owns(x, n)",
        "y := [x];",
        "exists n. forall <s>. s(y == n)",
    );
    gives(
        kernel.idx_join(&n, &each),
        "join n. owns(x, n)",
        "y := [x];",
        "join n. forall <s>. s(y == n)",
    );
    let link = reflexive("true");
    for derived in [
        kernel.join_true(&link),
        kernel.idx_union(&n, &link),
        kernel.idx_join(&n, &link),
    ] {
        refuses(derived, "a premise is not a triple");
    }
}

#[test]
fn cons_plus() {
    let (known, lost) = ("forall <s>. s(x == 5)", "forall <s>. s(uk: x == 6)");
    let replaced = BTreeSet::from(["x".into()]);
    let weakening = discharged(Claim::Weakening {
        left: hyper(known),
        replaced,
        right: hyper(lost),
    });
    let weaken = |inner: Theorem| kernel().cons_plus(&inner, &weakening);
    gives(
        weaken(triple(known, "x := x;", known)),
        known,
        "x := x;",
        lost,
    );
    refuses(
        weaken(triple(known, "skip;", known)),
        "a variable is replaced that the commands do not modify",
    );
    refuses(
        weaken(triple(known, "x := x;", "all_ok")),
        "ConsPlus: the postconditions do not meet",
    );
    let link = discharged(Claim::Entailment(hyper(known), hyper("all_ok")));
    refuses(
        kernel().cons_plus(&triple(known, "x := x;", known), &link),
        "no weakening was proved",
    );
}

#[test]
fn choice_and_if() {
    let (kernel, test) = (kernel(), cond("h > 0"));
    let first = triple("low(a)", "assume h > 0; b := a;", "low(b)");
    let second = triple("low(a)", "assume !(h > 0);", "all_ok");
    let choice = "choose assume h > 0; b := a; or assume !(h > 0); end";
    gives(
        kernel.choice(&first, &second),
        "low(a)",
        choice,
        "low(b) join all_ok",
    );
    gives(
        kernel.if_else(&test, &first, &second),
        "low(a)",
        "if h > 0 then b := a; fi",
        "low(b) join all_ok",
    );
    let elsewhere = triple("all_ok", "assume !(h > 0);", "all_ok");
    refuses(
        kernel.choice(&first, &elsewhere),
        "If: the branches have different preconditions",
    );
    refuses(
        kernel.if_else(&test, &first, &elsewhere),
        "If: the branches have different preconditions",
    );
    refuses(
        kernel.if_else(&test, &first, &first),
        "does not start by assuming its condition",
    );
    refuses(
        kernel.if_else(&test, &second, &second),
        "does not start by assuming its condition",
    );
}

#[test]
fn if_sync() {
    let (test, pre) = (cond("l > 0"), hyper("low(l)"));
    let agreed = entailment("low(l)", shape::agreed(&test));
    let branch = |test: &Cond, post| {
        triple_of(
            shape::everywhere(test).and(pre.clone()),
            commands("o := l;"),
            hyper(post),
        )
    };
    let (first, second) = (branch(&test, "low(o)"), branch(&test.negated(), "low(o)"));
    let apply = |agreed, first, second| kernel().if_sync(&test, &pre, agreed, first, second);
    gives(
        apply(&agreed, &first, &second),
        "low(l)",
        "if l > 0 then o := l; else o := l; fi",
        "low(o)",
    );
    let (unrelated, weaker) = (reflexive("low(l)"), branch(&test.negated(), "all_ok"));
    refuses(
        apply(&unrelated, &first, &second),
        "IfSync: the executions may take different branches",
    );
    refuses(
        apply(&agreed, &second, &second),
        "IfSync: a branch has another precondition",
    );
    refuses(
        apply(&agreed, &first, &first),
        "IfSync: a branch has another precondition",
    );
    refuses(
        apply(&agreed, &first, &weaker),
        "IfSync: the branches have different postconditions",
    );
}

#[test]
fn iter() {
    let invariant = "forall <s>. s(x == n)";
    let iter = |body, post| {
        kernel().iter(
            &"n".into(),
            &triple_of(indexed(invariant), commands(body), indexed(post)),
        )
    };
    let repeated = "repeat invariant { true } do x := x + 1; od";
    let post = "join n. forall <s>. s(x == n)";
    gives(
        iter("x := x + 1;", "forall <s>. s(x == n + 1)"),
        "forall <s>. s(x == 0)",
        repeated,
        post,
    );
    refuses(
        iter("skip;", invariant),
        "Iter: a round does not end in the next invariant",
    );
}

#[test]
fn a_while_is_its_unfolding() {
    let fold = |text: &str| {
        kernel().while_loop(
            &cond("i < n"),
            &kernel().triv_post(&Hyper::TRUE, &commands(text)).unwrap(),
        )
    };
    let unfolded = |guard, exit| {
        format!("repeat invariant {{ true }} do assume {guard}; skip; od assume {exit};")
    };
    gives(
        fold(&unfolded("i < n", "!(i < n)")),
        "true",
        "while i < n invariant { true } do skip; od",
        "true",
    );
    refuses(
        fold(&unfolded("i < n", "i < n")),
        "Iter: the loop is left on another condition",
    );
    refuses(
        fold(&unfolded("true", "!(i < n)")),
        "does not start by assuming its condition",
    );
    refuses(
        fold("skip;"),
        "Iter: the commands are not an unfolded `while`",
    );
}

#[test]
fn while_sync() {
    let (test, invariant) = (cond("i < 9"), "low(i)");
    let in_step = entailment(invariant, shape::in_step(&test));
    let labels = entailment(invariant, shape::all_ok_or_all_failed());
    let round = triple("(forall <s>. s(i < 9)) && low(i)", "i := i + 1;", invariant);
    let apply = |in_step, labels, round| kernel().while_sync(&test, in_step, labels, round);
    let post = "((forall <s>. s(!(i < 9))) && low(i)) || ((forall <s>. s(er: true)) && low(i)) || (forall <s>. false)";
    gives(
        apply(&in_step, &labels, &round),
        invariant,
        "while i < 9 invariant { true } do i := i + 1; od",
        post,
    );
    refuses(
        apply(&labels, &labels, &round),
        "WhileSync: the executions may disagree on the condition",
    );
    refuses(
        apply(&in_step, &in_step, &round),
        "WhileSync: the invariant admits a mix of labels",
    );
    let narrower = triple("(forall <s>. s(i < 5)) && low(i)", "i := i + 1;", invariant);
    refuses(
        apply(&in_step, &labels, &narrower),
        "WhileSync: a round does not start from the invariant",
    );
}

/// The premises of a rule for loops out of step, each of which a test may replace.
fn out_of_step(invariant: &str, post: &str) -> [Theorem; 4] {
    [
        entailment(invariant, shape::all_known()),
        triple(invariant, "if i < h then i := i + 1; fi", invariant),
        triple(invariant, "assume !(i < h);", post),
        entailment(post, shape::all_known()),
    ]
}

#[test]
fn the_loops_out_of_step() {
    type Rule = fn(&Kernel, &Theorem, &Theorem, &Theorem, &Theorem) -> Derived;
    let whole = "while i < h invariant { true } do i := i + 1; od";
    for rule in [Kernel::while_forall as Rule, Kernel::while_forall_exists] {
        let apply = |[a, b, c, d]: [Theorem; 4]| rule(&kernel(), &a, &b, &c, &d);
        let with = |position: usize, premise| {
            let mut premises = out_of_step("low(l)", "low(l)");
            premises[position] = premise;
            apply(premises)
        };
        gives(
            apply(out_of_step("low(l)", "low(l)")),
            "low(l)",
            whole,
            "low(l)",
        );
        refuses(
            with(0, reflexive("low(l)")),
            "the invariant admits `uk` states",
        );
        refuses(
            with(1, triple("low(l)", "skip;", "low(l)")),
            "a round is not one `if`",
        );
        refuses(
            with(
                1,
                triple("low(l)", "if i < h then skip; else skip; fi", "low(l)"),
            ),
            "has an `else` branch",
        );
        refuses(
            with(1, triple("low(l)", "if i < h then l := h; fi", "all_ok")),
            "does not keep the invariant",
        );
        refuses(
            with(2, triple("low(l)", "assume i > h;", "low(l)")),
            "the exit does not assume",
        );
        refuses(
            with(2, triple("low(l) && low(i)", "assume !(i < h);", "low(l)")),
            "the exit does not assume",
        );
        refuses(
            with(3, reflexive("low(l)")),
            "the postcondition admits `uk` states",
        );
        refuses(
            apply(out_of_step("low(l)", "forall <s>. s(l == ?d)")),
            "has a scaffold variable",
        );
        refuses(
            apply(out_of_step("low(l)", "low(l) ** all_ok")),
            "has a `**` or a `join`",
        );
        refuses(
            apply(out_of_step("low(l)", "low(l) join all_ok")),
            "has a `**` or a `join`",
        );
        refuses(
            apply(out_of_step("low(l)", "exists n. forall <s>. s(l == n)")),
            "a `forall` over states under an `exists`",
        );
    }
    let post = "forall <s1>. exists <s2>. s1(l) == s2(l)";
    let [a, b, c, d] = out_of_step("low(l)", post);
    gives(
        kernel().while_forall_exists(&a, &b, &c, &d),
        "low(l)",
        whole,
        post,
    );
    refuses(
        kernel().while_forall(&a, &b, &c, &d),
        "WhileForall: the postcondition has an `exists` over states",
    );
}

const COPY: &str = "proc copy(a) returns (r) requires { low(a) } ensures { low(r) }";

fn call_of(procedure: &str) -> Call {
    match steps(&format!(
        "{procedure} proof p {{ true }} y := copy(x); {{ true }} qed"
    ))
    .remove(1)
    .kind
    {
        StepKind::Call(call) => call,
        other => panic!("not a call: {other:?}"),
    }
}

#[test]
fn call() {
    let procedure = format!("{COPY} do r := a; end");
    let item = module(&procedure).items.pop().unwrap();
    let body = prove_item(&item, &Context::new(kernel()))
        .unwrap()
        .theorems
        .remove(0);
    let call = call_of(&procedure);
    let theorem = kernel().call(&call, &body).unwrap();
    assert!(theorem.triple().unwrap().post.same(&hyper("low(y)")));
    assert_eq!(theorem.assumes().count(), 0);

    let others = [
        ("low(a) && low(r)", "r := a;", "low(r)"),
        ("low(a)", "r := 0;", "low(r)"),
        ("low(a)", "r := a;", "all_ok"),
    ];
    for (pre, program, post) in others {
        refuses(
            kernel().call(&call, &triple(pre, program, post)),
            "the premise is not the procedure's triple",
        );
    }
    let mut shared = call.clone();
    shared.renaming.insert("r".into(), "x".into());
    refuses(
        kernel().call(&shared, &body),
        "two variables of `copy` are both passed as `x`",
    );
    let mut partial = call.clone();
    partial.renaming.remove(&"r".into());
    refuses(
        kernel().call(&partial, &body),
        "the renaming does not cover",
    );
    refuses(
        kernel().call_assumed(&call),
        "Call: the procedure is not assumed",
    );
}

#[test]
fn an_assumed_call_is_a_hypothesis() {
    let call = call_of(&format!("{COPY} assumed;"));
    let theorem = kernel()
        .join_true(&kernel().call_assumed(&call).unwrap())
        .unwrap();
    assert_eq!(theorem.assumes().collect::<Vec<_>>(), [&call.procedure]);

    let mut open = call.clone();
    Arc::make_mut(&mut open.procedure).ensures = indexed("forall <s>. s(r == n)");
    refuses(
        kernel().call_assumed(&open),
        "Call: the specification has a free index",
    );
    let mut namesake = call.clone();
    Arc::make_mut(&mut namesake.procedure).ensures = hyper("all_ok");
    let [first, second] = [call, namesake].map(|it| kernel().call_assumed(&it).unwrap());
    refuses(
        kernel().choice(&first, &second),
        "two assumed procedures are called `copy`",
    );
}
