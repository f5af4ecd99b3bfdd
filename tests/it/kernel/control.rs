//! The rules for branches and loops.

use super::*;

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
