//! Functions, blocks of cells and inductions: what the kernel refuses, and the premises it gives.

use std::sync::Arc;

use hsl::kernel::{Claim, Induction, Kernel, Mode, Obligation, Origin, Theorem, Triple};
use hsl::logic::{
    Block, Command, Definitions, Expr, Function, Hyper, Lemma, Name, Relation, Unary,
};
use hsl::outline::{ItemKind, Module};
use hsl::prove::Budget;
use hsl::prove::entail::discharge;

use super::module;

const POWER: &str = "fun power(b, k) decreases k = if k == 0 then 1 else b * power(b, k - 1);";

fn call(name: &str, arguments: &[Expr]) -> Expr {
    Expr::Apply(name.into(), arguments.to_vec().into())
}

fn function(name: &str, body: Expr, measure: Option<Expr>) -> Function {
    Function {
        name: name.into(),
        parameters: vec!["n".into()],
        body: Some(body),
        measure,
    }
}

fn kernel_of(module: &Module) -> Kernel {
    Kernel::new(module.predicates.clone()).unwrap()
}

fn lemma(module: &Module, name: &str) -> Lemma {
    let found = module.items.iter().find(|it| it.name.as_str() == name);
    match &found.unwrap().kind {
        ItemKind::Lemma(lemma) => lemma.clone(),
        other => panic!("not a lemma: {other:?}"),
    }
}

fn directly(lemma: Lemma) -> Claim {
    let induction = None;
    Claim::Lemma { lemma, induction }
}

fn proved(kernel: &Kernel, lemma: Lemma) -> Option<Theorem> {
    let mut budget = Budget::new(Budget::DEFAULT);
    let proof = discharge(kernel, &directly(lemma), &[], &[], &mut budget).ok()?;
    Some(kernel.lemma(&proof).unwrap())
}

fn count(obligation: &Obligation, test: impl Fn(&Origin) -> bool) -> usize {
    let premises = obligation.premises().iter();
    premises.filter(|it| test(&it.origin)).count()
}

#[track_caller]
fn refused<T: std::fmt::Debug>(outcome: Result<T, hsl::kernel::KernelError>, cause: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(cause), "the cause is: {message}");
}

#[test]
fn a_function_must_have_a_meaning() {
    let (n, other) = (Expr::bound("n"), Expr::bound("m"));
    let [f, g] = ["f", "g"].map(|name| call(name, std::slice::from_ref(&n)));
    let kernel = |functions: &[Function]| {
        let definitions = Definitions::default().with_functions(functions.to_vec());
        Kernel::new(Arc::new(definitions))
    };
    let measured = |name, body: &Expr| function(name, body.clone(), Some(n.clone()));
    kernel(&[measured("f", &g), measured("g", &f)]).unwrap();

    let unmeasured = function("g", f.clone(), None);
    refused(
        kernel(&[measured("f", &g), unmeasured.clone()]),
        "has no measure",
    );
    let circular = function("f", n.clone(), Some(g.clone()));
    refused(kernel(&[circular, unmeasured]), "`f` depends on it");
    refused(kernel(&[measured("f", &other)]), "`m` is not a parameter");
    let free_measure = function("f", n.clone(), Some(other));
    refused(kernel(&[free_measure]), "`m` is not a parameter");
    refused(
        kernel(&[measured("f", &Expr::program("n"))]),
        "not a parameter",
    );
    refused(kernel(&[measured("f", &g)]), "no function `g`");
    refused(
        kernel(&[measured("f", &call("f", &[]))]),
        "takes 0 arguments",
    );
    let repeated = Function {
        parameters: vec!["n".into(), "n".into()],
        ..measured("f", &n)
    };
    refused(kernel(&[repeated]), "a parameter is repeated");
}

fn execution(command: Command, post: Hyper) -> Claim {
    let (pre, program) = (Hyper::Const(true), vec![command]);
    Claim::Execution(Triple { pre, program, post }, Mode::Exact)
}

#[test]
fn a_function_takes_its_own_number_of_arguments_everywhere() {
    let kernel = kernel_of(&module("fun hash(x);"));
    let claims = |arguments: &[Expr]| {
        let (value, truth) = (call("hash", arguments), Hyper::Const(true));
        let compared = Hyper::Compare(Relation::Eq, value.clone(), Expr::Nil);
        let lemma = Lemma {
            name: "l".into(),
            parameters: Vec::new(),
            left: Unary::TRUE,
            right: Unary::compare(Relation::Eq, value.clone(), Expr::Nil),
        };
        [
            execution(Command::Assign("x".into(), value), truth),
            execution(Command::Skip, compared),
            directly(lemma),
        ]
    };
    for (right, wrong) in claims(&[Expr::Nil]).into_iter().zip(claims(&[])) {
        kernel.obligation(right, &[]).unwrap();
        refused(kernel.obligation(wrong, &[]), "no function `hash` takes 0");
    }
}

#[test]
fn each_call_must_fall_under_the_conditions_around_it() {
    for (body, falls) in [
        ("if n == 0 then 0 else f(n - 1)", true),
        ("if n == 0 then f(n - 1) else 0", false),
        ("f(n - 1)", false),
        ("if n == 0 then 0 else f(n - 1) + 0 * f(n)", false),
        ("if n == 0 then 0 else f(f(n - 1))", false),
        ("if n == 0 then 0 else hash(f(n))", false),
        ("if f(n - 1) == 0 then 0 else 1", false),
        ("if n > 0 && f(n - 1) == 0 then 0 else 1", true),
        ("if n > 0 || f(n - 1) == 0 then 0 else 1", false),
        ("if n == 0 || f(n - 1) == 0 then 0 else 1", true),
        ("if f(n - 1) == 0 && n > 0 then 0 else 1", false),
        ("if n == 0 then 0 else g(n - 1)", true),
        ("if n < 2 then 0 else g(n)", false),
    ] {
        let text = format!(
            "fun hash(x); fun f(n) decreases 2 * n = {body}; fun g(n) decreases 2 * n + 1 = f(n);"
        );
        let kernel = kernel_of(&module(&text));
        let descent = kernel.predicates().descent(&"f".into());
        assert_eq!(proved(&kernel, descent).is_some(), falls, "{body}");
    }
}

#[test]
fn a_recursive_function_has_its_equation_only_beside_its_descent() {
    let module = module(&format!("{POWER} lemma one(b): true |= power(b, 0) == 1;"));
    let (kernel, name) = (kernel_of(&module), Name::new("power"));
    let equations = |lemmas: &[Theorem]| {
        let obligation = kernel.obligation(directly(lemma(&module, "one")), lemmas);
        count(&obligation.unwrap(), |it| {
            matches!(it, Origin::Definition(_))
        })
    };
    let descent = kernel.predicates().descent(&name);
    let namesake = Lemma {
        right: Unary::TRUE,
        ..descent.clone()
    };
    assert_eq!(equations(&[]), 0);
    assert_eq!(equations(&[proved(&kernel, namesake).unwrap()]), 0);
    assert_eq!(equations(&[proved(&kernel, descent).unwrap()]), 1);
}

#[test]
fn a_lemma_about_a_function_is_a_premise_where_the_function_is_reached() {
    let module = module(
        "fun f(x); fun g(x); fun h(x); fun through(x) = f(x); pred cell(a) = a |-> through(a);
         lemma of_g(x): false |= g(x) == 0;
         lemma of_f_and_g(x): false |= f(x) == g(x);
         lemma of_h(x): false |= h(x) == 0;
         lemma direct(x): true |= h(x) > 0;
         lemma indirect(x): cell(x) |= true;
         lemma neither(x): true |= x > 0;",
    );
    let kernel = kernel_of(&module);
    let known =
        ["of_g", "of_f_and_g", "of_h"].map(|it| proved(&kernel, lemma(&module, it)).unwrap());
    for (name, expected) in [("direct", 1), ("indirect", 2), ("neither", 0)] {
        let obligation = kernel.obligation(directly(lemma(&module, name)), &known);
        let found = count(&obligation.unwrap(), |it| matches!(it, Origin::Lemma(_)));
        assert_eq!(found, expected, "{name}");
    }
}

#[test]
fn the_variables_of_a_block_are_distinct() {
    let claims = |names: [&str; 4]| {
        let [address, size, counter, cell] = names.map(Name::new);
        let block = Block {
            address,
            size,
            counter,
            cell,
        };
        [
            Command::AllocBlock(block.clone()),
            Command::FreeBlock(block),
        ]
        .map(|it| super::kernel().obligation(execution(it, Hyper::Const(true)), &[]))
    };
    let distinct = ["p", "n", "i", "q"];
    assert!(claims(distinct).iter().all(Result::is_ok));
    for second in 1..4 {
        for first in 0..second {
            let mut names = distinct;
            names[second] = names[first];
            for outcome in claims(names) {
                refused(outcome, "uses one variable twice");
            }
        }
    }
}

#[test]
fn an_induction_is_on_a_predicate_that_is_used_once_or_on_the_parameters() {
    let module = module(
        "pred path(a, b) = a == b || exists c. a |-> c ** path(c, b);
         pred ev(a) = a == 0 || exists c. a |-> c ** odd(c) ** path(a, a);
         pred odd(a) = exists c. a |-> c ** ev(c);
         lemma l(a): ev(a) ** (path(a, a) || forall b. path(a, b)) |= true;",
    );
    let by = |induction| {
        let (lemma, induction) = (lemma(&module, "l"), Some(induction));
        kernel_of(&module).obligation(Claim::Lemma { lemma, induction }, &[])
    };
    let on_group = by(Induction::Predicate(0)).unwrap();
    assert_eq!(
        count(&on_group, |it| matches!(it, Origin::UnfoldSmaller(_))),
        2
    );
    refused(by(Induction::Predicate(1)), "no such predicate");
    let on_measure = by(Induction::Measure(Expr::bound("a"))).unwrap();
    assert_eq!(count(&on_measure, |it| matches!(it, Origin::Induction)), 1);
    refused(
        by(Induction::Measure(Expr::bound("b"))),
        "`b` is not a parameter",
    );
    refused(
        by(Induction::Measure(Expr::program("a"))),
        "`a` is not a parameter",
    );
}

#[test]
fn only_a_predicate_that_reaches_no_cell_and_no_emp_ignores_the_heap() {
    let module = module(
        "pred small(k) = k == 0 || small(k - 1) ** true; pred empty() = emp; pred owns(a) = a |-> _;
         pred via_small(k) = small(k); pred via_empty() = empty(); pred via_owns(a) = small(a) || owns(a);",
    );
    for predicate in module.predicates.iter() {
        let (name, definitions) = (&predicate.name, &module.predicates);
        let expected = name.as_str().ends_with("small");
        assert_eq!(definitions.is_heap_free(name), expected, "{name}");
    }
}
