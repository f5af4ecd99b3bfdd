//! The entailments that need no obligation.

use hsl::kernel::Statement;

use super::*;

fn sides(derived: Derived) -> [Hyper; 2] {
    match derived.unwrap().statement() {
        Statement::Entailment(left, right) => [left.clone(), right.clone()],
        other => panic!("not an entailment: {other:?}"),
    }
}

#[test]
fn regroup() {
    let regroup = |left, right| kernel().regroup(&hyper(left), &hyper(right));
    let (left, right) = (
        "some_ok ** (low(a) ** owns(p, 1))",
        "owns(p, 1) ** some_ok ** low(a)",
    );
    assert_eq!(sides(regroup(left, right)), [left, right].map(hyper));
    for other in [
        "some_ok ** low(a)",
        "some_ok ** low(a) ** low(a)",
        "some_ok ** (low(a) && owns(p, 1))",
    ] {
        refuses(regroup(left, other), "the operands of the `**`s differ");
    }
}

#[test]
fn subsume() {
    let subsume = |left, right| kernel().subsume(&hyper(left), &hyper(right));
    let given = "(forall <s>. s(p |-> 1 ** q |-> 2 && x > 0)) ** low(x) ** owns(r, 3)";
    let wanted = "low(x) && (owns(r, 3) ** low(x) ** forall <s>. s(x > 0 ** p |-> 1 ** x > 0))";
    assert_eq!(sides(subsume(given, wanted)), [given, wanted].map(hyper));
    for lacking in [
        "owns(p, 1) ** owns(p, 1)",
        "owns(p, 2)",
        "low(y)",
        "some_ok",
    ] {
        refuses(subsume(given, lacking), "a part that the left side lacks");
    }
    refuses(
        subsume("owns(p, 1) && owns(q, 2)", "owns(p, 1) ** owns(q, 2)"),
        "not a symbolic heap",
    );
    refuses(
        subsume("low_cell(p)", "low_cell(p) ** low_cell(p)"),
        "not a symbolic heap",
    );
    refuses(
        subsume("owns(p, 1) ** some_ok", "owns(p, 1)"),
        "a state may not be `ok`",
    );
    refuses(
        subsume("forall <s>. s(emp ** p |-> 1)", "forall <s>. s(emp)"),
        "has an `emp`",
    );
}

#[test]
fn choose_scaffolds() {
    let values = [("d".into(), Expr::program("x"))].into();
    let wanted = "owns(p, ?d) ** low(?d + ?e)";
    assert_eq!(
        sides(kernel().choose_scaffolds(&hyper(wanted), &values)),
        ["owns(p, x) ** low(x + ?e)", wanted].map(hyper)
    );
    let across = [("d".into(), Expr::at("s1", Expr::program("x")))].into();
    refuses(
        kernel().choose_scaffolds(&hyper("low(?d)"), &across),
        "a state outside a comparison",
    );
}

#[test]
fn an_entailment_at_other_logical_variables() {
    let logical = |name: &str| Expr::Var(hsl::logic::Var::Logical(name.into()));
    let by = hsl::logic::Substitution::single(hsl::logic::Var::Program("v".into()), logical("V"));
    let left = hyper("owns(p, v)").substitute(&by);
    let claim = Claim::Entailment(left, hyper("owns(p, ?d)"));
    let inner = kernel().entailment(&discharged(claim)).unwrap();
    let at =
        |name: &str| kernel().instantiate(&inner, &[("V".into(), Expr::scaffold(name))].into());
    assert_eq!(sides(at("e")), ["owns(p, ?e)", "owns(p, ?d)"].map(hyper));
    assert!(matches!(at("d"), Err(KernelError::InstanceChanges { .. })));
}
