//! The semantics against the table of operators, and against the commands that derived ones stand for.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::logic::{BinaryOp, Expr, Label, Operator, UnaryOp, Var};
use crate::outline::{ItemKind, program};
use crate::resolve;

fn operands() -> impl Strategy<Value = Value> {
    let number = prop_oneof![0..4_u64, 0..300_u64, any::<u64>()].prop_map(Value::from);
    let sequence = prop::collection::vec(number.clone(), 0..4).prop_map(|it| Value::sequence(&it));
    prop_oneof![number, sequence]
}

proptest! {
    #![proptest_config(Config { cases: 2_000, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() })]

    /// Some operands are symbols when the operation is built, and get their values afterwards.
    #[test]
    fn an_operation_has_the_value_that_the_table_gives(
        op in prop::sample::select(Operator::ALL),
        values in prop::array::uniform3(operands()),
        is_late in any::<[bool; 3]>(),
    ) {
        let values = &values[..op.arity()];
        let mut solver = Solver::new(1);
        let symbols: Vec<Symbol> = values.iter().map(|_| solver.fresh()).collect();
        let early = |place: usize| if is_late[place] { symbols[place].into() } else { values[place].term() };
        let term = Term::operation(op, &(0..values.len()).map(early).collect::<Vec<_>>());
        let term = term.assign(&|symbol| Some(values[symbols.iter().position(|it| *it == symbol)?].term()));
        let numbers: Vec<BigUint> = values.iter().map(|it| it.number().unwrap()).collect();
        if let Some(expected) = op.evaluate(&numbers.iter().collect::<Vec<_>>()) {
            prop_assert_eq!(Formula::equal(&term, &Term::number(expected)), Formula::TRUE);
        }
    }
}

#[test]
fn a_long_sequence_is_never_a_number() {
    let elements: Vec<Term> = (0..300).map(Term::number).collect();
    let long = Term::sequence(&elements);
    assert_eq!(long.value(), None);
    let at = |op, index: usize| Term::binary(op, &long, &Term::number(index));
    assert_eq!(at(BinaryOp::Nth, 299), Term::number(299));
    let glued = Term::binary(
        BinaryOp::Append,
        &at(BinaryOp::Take, 100),
        &at(BinaryOp::Drop, 100),
    );
    assert_eq!(Term::unary(UnaryOp::Len, &glued), Term::number(300));
    assert_eq!(Formula::equal(&glued, &long), Formula::TRUE);
    assert_eq!(
        Formula::equal(&at(BinaryOp::Take, 299), &long),
        Formula::FALSE
    );
}

/// The value of a `fun` of this file at a number, if it is computed.
fn value_of(function: &str, argument: u32) -> Option<BigUint> {
    let text = "
        fun fib(n) decreases n = if n < 2 then n else fib(n - 1) + fib(n - 2);
        fun count(n) decreases n = if n == 0 then 0 else 1 + count(n - 1);
        fun even(n) decreases n = if n == 0 || odd(n - 1) == 1 then 1 else 0;
        fun odd(n) decreases n = if n != 0 && even(n - 1) == 1 then 1 else 0;
        fun rises(n) decreases n = if n >= 5 then 0 else rises(n + 1);
        fun hash(n);";
    let module = resolve::module(text).unwrap();
    let call = Expr::Apply(function.into(), vec![Expr::number(argument)].into());
    let functions = Semantics::new(&module.predicates, 10_000_000).functions;
    functions.evaluate(&call, &|_, _| Term::default()).value()
}

#[test]
fn a_function_is_computed_while_its_measure_falls_and_within_the_limit() {
    assert_eq!(value_of("fib", 80), Some(23_416_728_348_467_685_u64.into()));
    assert_eq!(
        [value_of("even", 7), value_of("odd", 7)],
        [0_u8, 1].map(|it| Some(it.into()))
    );
    assert_eq!(value_of("count", 20_000), Some(20_000_u32.into()));
    assert_eq!(
        value_of("count", crate::limits::EVALUATION.most as u32),
        None
    );
    assert_eq!(
        [value_of("rises", 5), value_of("rises", 4)],
        [Some(BigUint::ZERO), None]
    );
    assert_eq!(value_of("hash", 0), None);
}

/// The gap, and the label, `p` and the heap of each final state in which `p` and all values are small.
fn outcomes(commands: &str, start: &State) -> (Option<Gap>, BTreeSet<(Label, Value, Cells)>) {
    let module = resolve::module(&format!("proof p {{ true }} {commands} {{ true }} qed")).unwrap();
    let ItemKind::Proof(steps) = &module.items[0].kind else {
        unreachable!()
    };
    let mut semantics = Semantics::new(&module.predicates, 10_000_000);
    let image = semantics.execute(&program(steps), &[start.into()], Limits::CHECK);
    let samples = image
        .paths
        .iter()
        .flat_map(|it| it.samples((2, &[]), 1000, &mut semantics.solver));
    let ends = samples.map(|it| it.state.concrete().unwrap());
    (
        image.gap.clone(),
        ends.map(|it| (it.label, it.value(&Var::Program("p".into())), it.heap))
            .collect(),
    )
}

fn state(vars: [(&str, u8); 2]) -> State {
    let live = |address: u8| (address.into(), Content::Live(7_u8.into()));
    State {
        label: Label::Ok,
        store: vars
            .map(|(name, value)| (Var::Program(name.into()), value.into()))
            .into(),
        heap: [live(2), live(3), (4_u8.into(), Content::Freed), live(7)].into(),
    }
}

#[test]
fn the_commands_on_blocks_do_what_their_definitions_do() {
    let allocation = "p := nonDet(); assume p != 0; i := 0;
        while i < n do c := alloc(); assume c == p + i; i := i + 1; od";
    let release = "i := 0; while i < n do free(p + i); i := i + 1; od";
    for (p, n) in (0..8).flat_map(|p| (0..4).map(move |n| (p, n))) {
        let start = state([("p", p), ("n", n)]);
        assert_eq!(
            outcomes("free(p, n);", &start),
            outcomes(release, &start),
            "{p} {n}"
        );
    }
    for n in 0..4 {
        let start = state([("p", 0), ("n", n)]);
        assert_eq!(
            outcomes("p := alloc(n);", &start),
            outcomes(allocation, &start),
            "{n}"
        );
    }
}

#[test]
fn an_execution_is_dropped_only_if_it_never_leaves_its_loop() {
    let start = state([("p", 2), ("n", 1)]);
    let ends = |commands| {
        let (gap, ends) = outcomes(commands, &start);
        (gap, ends.len())
    };
    assert_eq!(ends("while n > 0 do n := n + 1; od"), (None, 0));
    assert_eq!(ends("while n < 5 do i := i + 1; n := 3 - n; od"), (None, 0));
    assert_eq!(
        ends("while n != 100 do n := n + 2; od"),
        (Some(Gap::Fuel), 0)
    );
    assert_eq!(ends("while n != 100 do n := n + 1; od"), (None, 1));
    assert_eq!(
        ends("while n > 0 do n := n + 1; assert n != 100; od"),
        (None, 1)
    );
    assert_eq!(ends("while [p] != 100 do [p] := [p] + 1; od"), (None, 1));
}
