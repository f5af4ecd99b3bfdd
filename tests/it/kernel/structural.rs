//! The rules that change the assertions around a command.

use hsl::kernel::{Assumption, Statement};

use super::*;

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
fn an_entailment_beside_other_assertions() {
    let sides = |derived: Derived| match derived.unwrap().statement() {
        Statement::Entailment(left, right) => [left.clone(), right.clone()],
        other => panic!("not an entailment: {other:?}"),
    };
    let plain = entailment("low(a)", hyper("all_ok"));
    let kept = sides(kernel().retain(&plain));
    assert_eq!(kept, ["low(a)", "low(a) && all_ok"].map(hyper));
    let chosen = entailment("low(a)", hyper("low(?d)"));
    refuses(kernel().retain(&chosen), "has a scaffold variable");

    let framed = sides(kernel().separately(&chosen, &reflexive("low(?e)")));
    assert_eq!(
        framed,
        ["low(a) ** low(?e)", "low(?d) ** low(?e)"].map(hyper)
    );
    refuses(
        kernel().separately(&chosen, &reflexive("low(?d)")),
        "share the scaffold `?d`",
    );
}

#[test]
fn an_assumed_entailment_is_a_hypothesis() {
    let assumed = |left: Hyper, right| {
        let statement = Statement::Entailment(left, hyper(right));
        let (name, link) = ("leap".into(), 0);
        kernel().hypothesis(Assumption {
            name,
            link,
            statement,
        })
    };
    let first = assumed(hyper("low(a)"), "low(b)").unwrap();
    let used = kernel().transitive(&first, &reflexive("low(b)")).unwrap();
    assert_eq!(
        used.hypotheses().next().unwrap().statement,
        *first.statement()
    );

    let namesake = assumed(hyper("low(b)"), "low(c)").unwrap();
    refuses(
        kernel().transitive(&first, &namesake),
        "two assumed claims are called `leap`",
    );
    refuses(
        assumed(indexed("forall <s>. s(a == n)"), "all_ok"),
        "has a free index",
    );
}
