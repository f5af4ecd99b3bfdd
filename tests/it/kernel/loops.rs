//! The derived rules for loops.

use hsl::kernel::{AroundLoop, Unrolling, inputs};

use super::*;

const ROUND: &str = "if i > 0 then i := i - 1; fi";
const LOOP: &str = "while i > 0 invariant { true } do i := i - 1; od";
const LEFT: &str = "(exists <s>. s(i == 0)) join true";

fn bounded(bound: &str) -> Hyper {
    indexed(&format!("exists <s>. s(i <= {bound})"))
}

fn is_known(assertion: &str) -> Theorem {
    entailment(assertion, shape::all_known())
}

fn is_ok(assertion: &str) -> Theorem {
    entailment(assertion, hyper("all_ok"))
}

/// The triple of `program` from `pre` to `post join true`, by no round at all.
fn left_at_once(pre: &str, program: &str, post: &str) -> Theorem {
    let exit = triple(pre, "assume !(i > 0);", post);
    kernel().unroll(&exit, &commands(program), 0).unwrap()
}

fn trivial(pre: &str, program: &str) -> Theorem {
    kernel().triv_post(&hyper(pre), &commands(program)).unwrap()
}

#[test]
fn while_exists() {
    let rule = |round: &Theorem, rest: &Theorem| kernel().while_exists(&"n".into(), round, rest);
    let round_by = |program, before| triple_of(bounded(before), commands(program), bounded("n"));
    let round = round_by(ROUND, "n + 1");
    let at_zero = "exists <s>. s(i <= 0)";
    let rest = left_at_once(at_zero, LOOP, "exists <s>. s(i == 0)");
    gives(
        rule(&round, &rest),
        "exists n. exists <s>. s(i <= n)",
        LOOP,
        LEFT,
    );

    refuses(
        rule(&round_by(ROUND, "n"), &rest),
        "a round does not lower the bound",
    );
    for other in ["if i > 0 then i := 0; fi", "if i != 0 then i := i - 1; fi"] {
        refuses(
            rule(&round_by(other, "n + 1"), &rest),
            "the round is not that of the loop",
        );
    }
    let with_else = round_by("if i > 0 then i := i - 1; else skip; fi", "n + 1");
    refuses(rule(&with_else, &rest), "a round has an `else` branch");
    refuses(
        rule(&round_by("i := i - 1;", "n + 1"), &rest),
        "a round is not one `if`",
    );
    refuses(
        rule(&round, &trivial("some_ok", LOOP)),
        "does not start at the bound 0",
    );
    refuses(
        rule(&round, &trivial(at_zero, "skip;")),
        "a premise is not about one `while`",
    );
}

/// The premises of `while_until`, as texts.
#[derive(Clone, Copy)]
struct Until {
    known: &'static str,
    round: [&'static str; 3],
    cases: [&'static str; 2],
    exit: [&'static str; 3],
    known_after: &'static str,
}

impl Until {
    fn derive(self) -> Derived {
        let [round, exit] = [self.round, self.exit].map(|[pre, it, post]| triple(pre, it, post));
        kernel().while_until(
            [&is_known(self.known), &round],
            &entailment(self.cases[0], hyper(self.cases[1])),
            [&exit, &is_known(self.known_after)],
            &trivial("exists <s>. s(x != 0)", LOOP),
        )
    }
}

#[test]
fn while_until() {
    const NONE: &str = "forall <s>. s(x == 0)";
    const EXIT: &str = "assume !(i > 0);";
    let fine = Until {
        known: "all_ok",
        round: ["all_ok", ROUND, "all_ok"],
        cases: ["all_ok", "(forall <s>. s(x == 0)) || exists <s>. s(x != 0)"],
        exit: [NONE, EXIT, NONE],
        known_after: NONE,
    };
    gives(
        fine.derive(),
        "all_ok",
        LOOP,
        "(forall <s>. s(x == 0)) || true",
    );

    let broken = |change: fn(&mut Until), cause| {
        let mut premises = fine;
        change(&mut premises);
        refuses(premises.derive(), cause);
    };
    broken(|it| it.known = "low(i)", "the invariant admits `uk` states");
    broken(
        |it| it.round[2] = "true",
        "a round does not keep the invariant",
    );
    broken(
        |it| it.round[1] = "if i > 0 then skip; fi",
        "the round is not that of the loop",
    );
    broken(
        |it| it.cases[1] = "true",
        "the invariant admits a third case",
    );
    broken(
        |it| it.exit[1] = "assume false;",
        "the exit does not assume",
    );
    broken(
        |it| it.known_after = "all_ok",
        "the postcondition admits `uk` states",
    );
    broken(
        |it| (it.exit[2], it.known_after) = ("low(?x)", "low(?x)"),
        "has a scaffold variable",
    );
}

#[test]
fn conjoin_and_generalize() {
    let base = triple("some_ok && all_ok", "x := nonDet();", "all_ok");
    let added = |post| triple_of(hyper("some_ok && all_ok"), commands("x := nonDet();"), post);
    let each = added(indexed("exists <s>. s(x == n)"));
    let generalize = |base, known, each| kernel().generalize(&"n".into(), [base, known], each);
    let known = is_known("all_ok");
    gives(
        kernel().conjoin(&base, &known, &added(hyper("some_ok"))),
        "some_ok && all_ok",
        "x := nonDet();",
        "all_ok && some_ok",
    );
    gives(
        generalize(&base, &known, &each),
        "some_ok && all_ok",
        "x := nonDet();",
        "forall n. exists <s>. s(x == n)",
    );

    let other = is_known("low(x)");
    let wrong = [
        (&other, each.clone(), "the postcondition admits `uk` states"),
        (
            &known,
            trivial("all_ok", "x := nonDet();"),
            "the triples differ",
        ),
        (
            &known,
            trivial("some_ok && all_ok", "skip;"),
            "the triples differ",
        ),
        (
            &known,
            added(hyper("exists <s>. s(x == ?x)")),
            "has a scaffold",
        ),
        (
            &known,
            added(hyper("exists <s>. true")),
            "`uk` states may help",
        ),
    ];
    for (known, added, cause) in &wrong {
        refuses(kernel().conjoin(&base, known, added), cause);
        refuses(generalize(&base, known, added), cause);
    }
    let fixed = indexed("forall <s>. s(x == n)");
    let kept = kernel().skip(&fixed).unwrap();
    let claim = Claim::Entailment(fixed, shape::all_known());
    let known = kernel().entailment(&discharged(claim)).unwrap();
    refuses(
        generalize(&kept, &known, &kept),
        "the precondition depends on the quantified value",
    );
}

#[test]
fn unroll() {
    let unrolled = |pre, rounds, exit, post| {
        let program = format!("{} {exit} !(i > 0);", vec![ROUND; rounds].join(" "));
        triple(pre, &program, post)
    };
    let (two, program) = ("exists <s>. s(i == 2)", commands(LOOP));
    let witness = unrolled(two, 2, "assume", "exists <s>. s(i == 0)");
    gives(kernel().unroll(&witness, &program, 2), two, LOOP, LEFT);
    refuses(
        kernel().unroll(&witness, &program, 3),
        "not the unrolled loop",
    );

    let (small, done) = ("forall <s>. s(i <= 2)", "forall <s>. s(i == 0)");
    let fully = |theorem, all_ok| kernel().unroll_fully(&theorem, &is_ok(all_ok), &program, 2);
    gives(
        fully(unrolled(small, 2, "assert", done), done),
        small,
        LOOP,
        done,
    );
    refuses(
        fully(unrolled("all_ok", 2, "assume", done), done),
        "not the unrolled loop",
    );
    refuses(
        fully(unrolled("all_ok", 2, "assert", "true"), "all_ok"),
        "admits states that are not `ok`",
    );
}

#[test]
fn loops_are_unrolled_at_any_depth() {
    let program = commands("if c > 0 then repeat invariant { true } do x := 1; od fi");
    let unrolled = |fully| Unrolling { rounds: 1, fully }.apply(&program);
    let Command::If(_, inside, _) = &unrolled(false)[0] else {
        panic!("the `if` stays");
    };
    let round = Command::Choice(commands("x := 1;"), Vec::new());
    assert_eq!(*inside, [round, Command::Skip]);
    assert_eq!(unrolled(true), program);
}

fn in_branches(first: &str, second: &str) -> Program {
    commands(&format!(
        "x := 0; if v == 1 then {first} else {second} fi y := x;"
    ))
}

#[test]
fn align_loops() {
    let program = in_branches(&format!("a := 1; {LOOP} v := 2;"), "b := 1;");
    let merged = "x := 0; if v == 1 then a := 1; fi
        while (v == 1 && i > 0) || (!(v == 1) && false) invariant { true } do
          if v == 1 then i := i - 1; fi
        od
        if v == 1 then v := 2; else b := 1; fi y := x;";
    let aligned = kernel().align_loops(&trivial("all_ok", merged), &program);
    assert_eq!(aligned.unwrap().triple().unwrap().program, program);
    refuses(
        kernel().align_loops(&trivial("all_ok", LOOP), &program),
        "not the aligned loops",
    );

    let before = format!("v := 2; {LOOP}");
    let inside = "while i > 0 invariant { true } do v := 2; od";
    for changing in [before.as_str(), inside] {
        for program in [in_branches(changing, LOOP), in_branches(LOOP, changing)] {
            let cause = KernelError::TestModified("v".into());
            assert_eq!(AroundLoop::of(&program), Err(cause));
            refuses(
                kernel().align_loops(&trivial("all_ok", merged), &program),
                "modifies `v`",
            );
        }
    }
}

fn names(text: &str) -> BTreeSet<Name> {
    text.split_whitespace().map(Name::new).collect()
}

#[test]
fn function() {
    let program = "if i > 0 then x := x + d; fi";
    let inner = triple("all_ok", program, "all_ok");
    let rule = |key: Expr, all_ok| kernel().function(&inner, &is_ok(all_ok), &key, &names("x"));
    let keyed = "all_ok && forall <s>, <t>. s(k) != t(k) ||";
    gives(
        rule(Expr::program("k"), "all_ok"),
        &format!("{keyed} s(d) == t(d) && (s(i) == t(i) && s(x) == t(x))"),
        program,
        &format!("{keyed} s(x) == t(x)"),
    );
    refuses(
        rule(Expr::program("k"), "low(k)"),
        "admits states that are not `ok`",
    );
    for key in [Expr::program("x"), Expr::scaffold("k")] {
        refuses(
            rule(key, "all_ok"),
            "the key has a scaffold or a modified variable",
        );
    }
    let chosen = triple("all_ok", "x := nonDet();", "all_ok");
    refuses(
        kernel().function(&chosen, &is_ok("all_ok"), &Expr::Nil, &names("x")),
        "`x` gets its value from a choice",
    );
}

#[test]
fn the_inputs_of_a_loop_are_all_that_reaches_its_outputs() {
    let of_loop = |body: &str| {
        let program = commands(&format!("while i < n invariant {{ true }} do {body} od"));
        inputs(&program, &names("x"))
    };
    let shifted = "t := y; y := z; x := t; h := nonDet(); [p] := h; i := i + 1;";
    assert_eq!(of_loop(shifted), Ok(names("i n x y z")));
    for (body, cause) in [
        ("x := y; y := [p];", "y"),
        ("x := 1; i := nonDet();", "i"),
        ("choose x := 1; or skip; end", "x"),
        ("repeat invariant { true } do x := x + 1; od", "x"),
        ("x := alloc();", "x"),
    ] {
        assert_eq!(of_loop(body), Err(KernelError::Undetermined(cause.into())));
    }
}
