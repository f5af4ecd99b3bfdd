//! Bits, subscripts, conditionals, arrays and functions.

use hsl::logic::Hyper;
use hsl::outline::ItemKind;
use hsl::resolve::module;

use super::{assertion, shown};

const FUNCTIONS: &str = "fun hash(x); fun max(a, b) = if a < b then b else a;";

fn in_state(text: &str) -> Hyper {
    assertion(FUNCTIONS, &format!("forall <s>. s({text})"))
}

#[test]
fn values_bind_as_documented_and_print_back() {
    for (plain, bracketed) in [
        (
            "a ++ b | c xor d & e << f + g * h[i] == 0",
            "(a ++ (b | (c xor (d & (e << (f + (g * (h[i])))))))) == 0",
        ),
        ("a << b >> c == a & 1", "((a << b) >> c) == (a & 1)"),
        ("(a | b) & c == a << (b << c)", "((a|b)&c)==(a<<(b<<c))"),
        (
            "(a ++ b)[i][j := v] == [a][0]",
            "((a ++ b)[i])[j := v] == ([a])[0]",
        ),
        (
            "xs[i..j] == xs[0..][..j]",
            "xs[..j][i..] == (xs[0 ..])[ .. j]",
        ),
        (
            "hash(x)[1..] == ?d[max(i, 1)]",
            "(hash(x))[1..] == (?d)[max(i,1)]",
        ),
        (
            "a + 1 |->* xs ++ [v] ** b |->* []",
            "((a+1)|->*(xs++[v])) ** b ↦∗ []",
        ),
        (
            "r == (if a < b && c == 0 then 1 else b + 2) && r > 0",
            "r == if a < b && c == 0 then 1 else b + 2 && r > 0",
        ),
        (
            "1 + (if a == 0 then (if b == 0 then 1 else 2) else if c == 0 then 3 else 4) == r",
            "1 + if a == 0 then if b == 0 then 1 else 2 else if c == 0 then 3 else 4 == r",
        ),
        (
            "(if a + 1 > b then [a] else []) == r",
            "if (a + 1) > b then [a] else [] == r",
        ),
        (
            "a == 255 && b == 5 && c == 1000",
            "a == 0xFf && b == 0b1_01 && c == 1_000",
        ),
        (
            "a == 0 && b == 0 || c == 0",
            "a == 0 and then b == 0 or else c == 0",
        ),
    ] {
        assert!(in_state(plain).same(&in_state(bracketed)), "{bracketed}");
        assert_eq!(
            in_state(bracketed).to_string(),
            format!("forall <s>. s({plain})")
        );
    }
}

#[test]
fn functions_and_conditionals_relate_states() {
    let text = "forall <s1>, <s2>. hash(s1(x)) == (if s2(b) == 1 then s2(hash(y)) else s1(A)[0])";
    assert_eq!(assertion(FUNCTIONS, text).to_string(), text);
}

#[test]
fn a_bound_state_hides_a_function_only_outside_states() {
    let hidden = assertion(FUNCTIONS, "forall <hash>. hash(hash(x)) == 0");
    assert!(hidden.same(&assertion(FUNCTIONS, "forall <s>. s(hash(x)) == 0")));
}

#[test]
fn only_the_side_that_is_evaluated_reads_the_heap() {
    for (written, basic) in [
        (
            "x := if [p] > 0 then [q] else [r];",
            "val := [p]; if val > 0 then val1 := [q]; else val2 := [r]; fi \
             x := if val > 0 then val1 else val2;",
        ),
        (
            "assume p != 0 and then [p] > 0;",
            "if p != 0 then val := [p]; fi assume p != 0 && val > 0;",
        ),
        (
            "assert p == 0 or else [p] > 0 && [q] > 0;",
            "if !(p == 0) then val := [p]; val1 := [q]; fi assert p == 0 || val > 0 && val1 > 0;",
        ),
        (
            "while p != 0 and then [p] > 0 do skip; od",
            "if p != 0 then val := [p]; fi \
             while p != 0 && val > 0 do skip; if p != 0 then val := [p]; fi od",
        ),
        (
            "x := xs[[p]] + [q][0];",
            "val := [p]; val1 := [q]; x := xs[val] + val1[0];",
        ),
        (
            "x := if a > 0 then a else [b,];",
            "x := if a > 0 then a else [b,];",
        ),
    ] {
        assert_eq!(shown("", written), basic);
    }
}

#[test]
fn operands_that_are_not_distinct_variables_are_copied() {
    let items = "fun hash(x); proc f(a, b) returns (r) requires { true } ensures { true } assumed;";
    for (written, basic) in [
        ("z := f(x, y);", "z := f(x, y);"),
        ("z := f(x, x);", "b := x; z := f(x, b);"),
        (
            "x := f(x, [p] + 1);",
            "a := x; val := [p]; b := val + 1; x := f(a, b);",
        ),
        ("x := hash(x);", "x := hash(x);"),
        ("p := alloc(n); free(p, n);", "p := alloc(n); free(p, n);"),
        ("n := alloc(n);", "size := n; n := alloc(size);"),
        (
            "free(p + 1, 2);",
            "addr := p + 1; size := 2; free(addr, size);",
        ),
    ] {
        assert_eq!(shown(items, written), basic);
    }
}

#[test]
fn the_words_of_functions_and_loops_are_names_too() {
    let items = "proc fun(if) requires { true } ensures { true } assumed;";
    let text = "fun(decreases); fun := if + then; if and == if then else := assumed; fi \
                while do > decreases do assumed := if; od x := if if > then then else else if;";
    assert_eq!(shown(items, text), text);
    let named = "forall <if>, then. if(x) == then && if(y == 1)";
    assert_eq!(assertion("", named).to_string(), named);
}

#[test]
fn a_function_is_visible_in_the_whole_file_and_is_an_item_if_it_has_a_measure() {
    let module = module(
        "pred p(a) = a |-> twice(1);
         fun twice(n) = even(n) + even(n);
         fun even(n) decreases n = if n == 0 then 1 else odd(n - 1);
         fun odd(n) decreases if n < 2 then n else n = if n == 0 then 0 else even(n - 1);",
    );
    let items = module.unwrap().items;
    assert!(
        items
            .iter()
            .all(|it| matches!(it.kind, ItemKind::Function(_)))
    );
    assert_eq!(
        Vec::from_iter(items.iter().map(|it| it.name.as_str())),
        ["even", "odd"]
    );
}

#[test]
fn an_expansion_is_shown_as_its_abbreviation() {
    let items = "import hyper; def word(x) = x < 65536; def zero(x) = x == 0;
                 def both(a) = low(a) && low(a + 1); def full = forall k. k < n ==> p + k |-> 0;";
    let module = module(items).unwrap();
    for text in [
        "low(x + 1) && gni(h, (a, b))",
        "owns(p, _) ** owns(q, freed) ** owns(r, 1)",
        "both(x) && all_ok",
        "non_interference(a, b)",
        "forall <s>. s(full ** word(a) && x == 0)",
        "exists n. low(x + n)",
        "forall <s1>, <s2>. s1(x) == s2(y)",
        "forall <s1>, <s2>, n. s1(x + n) == s2(x + n)",
        "forall <s>. s(exists v. p |-> v)",
    ] {
        assert_eq!(module.show(&assertion(items, text)), text);
    }
}
