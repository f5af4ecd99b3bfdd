//! The exact text of the errors on ill-formed input.

use crate::support::problems;

/// The errors of each text in turn. Every text must have one.
fn each(texts: impl IntoIterator<Item = String>) -> String {
    let errors = texts.into_iter().map(|text| {
        let errors = problems(&text);
        assert!(!errors.is_empty(), "accepted: {text}");
        errors
    });
    errors.collect()
}

fn files(texts: &[&str]) -> String {
    each(texts.iter().map(ToString::to_string))
}

fn steps(items: &str, texts: &[&str]) -> String {
    each(
        texts
            .iter()
            .map(|it| format!("{items}\nproof p\n  {{ true }}\n  {it}\n  {{ true }}\nqed\n")),
    )
}

fn assertions(items: &str, texts: &[&str]) -> String {
    each(
        texts
            .iter()
            .map(|it| format!("{items}\nproof p\n  {{ {it} }}\n  {{ true }}\nqed\n")),
    )
}

#[test]
fn syntax_of_items() {
    let errors = files(&[
        "x := 1;",
        "# a comment",
        "Proof p { true } { true } qed",
        "proof p { true } { true } QED",
        "proof p\n  { true }\n  { true }\n",
        "proof p\n  { true }\n  { true }\nproof q { true } { true } qed",
        "proof { true } { true } qed",
        "def d = true\ndef e = false;",
        "def d(true) = true;",
        "lemma l(a): a == 1 ==> a > 0;",
        "proc f(a) ensures { true } assumed;",
        "import “other.hsl”;",
        "proof p { true } /* never closed { true } qed",
    ]);
    insta::assert_snapshot!(errors);
}

#[test]
fn syntax_of_steps() {
    let errors = steps(
        "",
        &[
            "x := 1",
            "x := 1 y := 2;",
            "x = 1;",
            "x := ;",
            "x := -1;",
            "x := (1, 2, 3);",
            "x := 0x1g;",
            "x := a ^ b;",
            "if x > 0 then skip; end",
            "if x > 0 { skip; }",
            "If x > 0 then skip; fi",
            "If (x > 0) then skip; fi",
            "if x > 0 THEN skip; fi",
            "Skip;",
            "asume x > 0;",
            "while x > 0 skip; od",
            "while x > 0 invariant { true } do skip; done",
            "choose skip; end",
            "skip by;",
            "skip By Skip;",
        ],
    );
    insta::assert_snapshot!(errors);
}

#[test]
fn syntax_of_assertions() {
    let errors = assertions(
        "",
        &[
            "forall <s> s(x == 1)",
            "Forall <s>. s(x == 1)",
            "exists <s>. Exists n. s(x == n)",
            "forall <s>. s(x == 1",
            "forall <s>. s(x -> 1)",
            "forall <s>. s(x == 1 & y == 1)",
            "forall <s>. s(x == 1 => y == 1)",
            r"forall <s>. s(x == 1 /\ y == 1)",
            r"\forall \langle \sigma \rangle. true",
            r"forall <s>. s(x \mapsto 1)",
            r"$\top$",
            "forall <s>. s(x == δ_{x})",
            "forall <s>. s(x ≡ 1)",
        ],
    );
    insta::assert_snapshot!(errors);
}

#[test]
fn ill_formed_assertions() {
    let items = "def low(e) = forall <a>, <b>. a(e) == b(e); pred cell(p) = p |-> _;";
    let errors = assertions(
        items,
        &[
            "forall <s>. s(x |-> 5 * y |-> _)",
            "forall <s>. s(x |-> _ * y |-> _)",
            "low(x) * low(y)",
            "x == 1",
            "x |-> 1",
            "cell(x)",
            "s(x == 1)",
            "forall <s>. s(x) == t(x)",
            "forall <s>. s(err: true)",
            "forall <s>. s(x)",
            "forall <s>. s(a < b < c)",
            "forall <s>, <t>. s(x == t(x))",
            "forall <s>. s(x |-> 1 ==> y == 1)",
            "!(low(x) ** low(y))",
            "forall <s>. s(true) join true",
            "forall <s>. s(low(x))",
            "lov(x)",
            "True",
            "low(x, y)",
            "low(_)",
            "forall <s>. s(Len(x) == 1)",
        ],
    );
    insta::assert_snapshot!(errors);
}

#[test]
fn ill_formed_commands() {
    let items = "logical H; proc f(a, b) returns (r) requires { true } ensures { true } assumed;";
    let errors = steps(
        items,
        &[
            "x := H;",
            "H := 1;",
            "x := ?d;",
            "fix n do x := n; end",
            "x := nondet();",
            "x := 1 + nonDet();",
            "x := a < b;",
            "assume x;",
            "assume x |-> 1;",
            "x := randInt(1);",
            "x, y := 1;",
            "f(x, y);",
            "Free(x);",
            "y := [x] by readscf;",
            "skip by Magic;",
            "hint missing(x);",
        ],
    );
    insta::assert_snapshot!(errors);
}

#[test]
fn ill_formed_items() {
    let errors = files(&[
        "proof p qed",
        "proof p skip; { true } qed",
        "proof p { true } skip; qed",
        "def d = true;\ndef d = false;",
        "def d(a, a) = true;",
        "def d = true && d;",
        "pred p(a) = a |-> v;\npred q(a) = p(a);\nproof r { forall <s>. s(q(x)) } { true } qed",
        "proc f(a) requires { true } ensures { true } do a := 1; end",
        "proc f(a) requires { true } ensures { true } do f(a); end",
        "import list;",
        "import \"missing.hsl\";",
    ]);
    insta::assert_snapshot!(errors);
}

#[test]
fn syntax_of_values() {
    let errors = steps(
        "",
        &[
            "x := xs [0];",
            "x := xs[1:2];",
            "x := xs[..];",
            "xs[0] := 1;",
            "x := if a < b then a;",
            "x := if a < b then a else b fi;",
            "x := a < b ? a : b;",
            "x := a & ~b;",
            "x := a >>> 1;",
            "x := a+-1;",
            "assume p != 0 and [p] > 0;",
            "while x > 0 decreases x invariant { true } do skip; od",
            "repeat decreases x do skip; od",
            "{ forall <s>. s(a |-> * xs) }",
        ],
    );
    insta::assert_snapshot!(errors);
}

#[test]
fn ill_formed_uses_of_functions_and_arrays() {
    let items = "fun hash(x); proc f(a) returns (r, q) requires { true } ensures { true } assumed;";
    let errors = steps(
        items,
        &[
            "x := hash(a, b);",
            "x := 1 + hasj(a);",
            "x := sum(a);",
            "hash(a);",
            "if hash(a) then skip; fi",
            "if x & 1 then skip; fi",
            "x, x := f(a);",
            "p := alloc(1, 2);",
            "free();",
            "x := 1 << 100_000;",
            "{ forall <s>. s(f(x) == 1) }",
            "{ forall <s>. s(a |->* _) }",
            "{ a |->* xs }",
            "{ forall <s>. s(if x == 0 then p |-> 1 else emp) }",
            "{ forall <s>. s(x == (if p |-> 1 then 1 else 0)) }",
            "{ low(x) }",
            "hint f;",
        ],
    );
    insta::assert_snapshot!(errors);
}

#[test]
fn ill_formed_functions_and_assumptions() {
    let errors = files(&[
        "fun f = 1;",
        "fun f(a) decreases a;",
        "fun f(a) = a + b;",
        "fun len(a);",
        "fun f(n) = if n == 0 then 0 else f(n - 1);\nfun g(n) = f(n);\npred p(a) = a |-> g(a);",
        "fun f(n) = g(n);\nfun g(n) decreases n = f(n);",
        "fun f(n) decreases f(n) = f(n - 1);",
        "fun f(a);\nproc f(a) requires { true } ensures { true } assumed;",
        "proof p { true } skip; { true } assumed;",
        "proof p { true } skip; { true } qed\nproof q { true } hint p; { true } qed",
    ]);
    insta::assert_snapshot!(errors);
}
