//! The rules for calls.

use super::*;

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

#[test]
fn instantiate() {
    let stated = "logical S, T;
        proof p { forall <s>. s(a == S + T) } r := a; { forall <s>. s(r == S + T && ?d == 0) } qed";
    let item = module(stated).items.pop().unwrap();
    let inner = prove_item(&item, &Context::new(kernel())).unwrap();
    let with = |value: Expr| {
        let instances = [("S".into(), value), ("T".into(), Expr::program("a"))];
        kernel().instantiate(&inner.theorems[0], &instances.into())
    };
    gives(
        with(Expr::scaffold("old")),
        "forall <s>. s(a == ?old + a)",
        "r := a;",
        "forall <s>. s(r == ?old + a && ?d == 0)",
    );
    refuses(
        with(Expr::program("r")),
        "the value of `S` depends on `r`, which may change in the call",
    );
    refuses(
        with(Expr::scaffold("d")),
        "the value of `S` depends on `?d`",
    );
    refuses(
        with(Expr::at("s", Expr::Nil)),
        "a state outside a comparison of states",
    );
}
