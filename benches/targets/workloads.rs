//! Generated outlines. Each is true, and needs all of its commands to be so.

const LOW: &str = "def low(e) = forall <s1>, <s2>. s1(e) == s2(e);\n";

const LIST: &str = "pred list(p, xs) = p == 0 && xs == [] \
                    || exists v, q, ys. p |-> (v, q) ** list(q, ys) ** xs == [v] ++ ys;\n";

/// The outline of a given size.
type Workload = fn(usize) -> String;

/// The workloads that are measured at a size and at ten times that size.
pub const SCALED: [(&str, Workload, usize); 9] = [
    ("assignments", assignments, 100),
    ("heap commands", heap_commands, 100),
    ("commands with assertions", annotated_commands, 100),
    ("proofs", proofs, 1_000),
    ("cells", cells, 30),
    ("allocations", allocations, 30),
    ("pushes", pushes, 30),
    ("nullable pointers", nullable_pointers, 30),
    ("lists", lists, 30),
];

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|it| line(it) + "\n").collect()
}

fn proof(pre: &str, steps: &str, post: &str) -> String {
    format!("{LOW}proof workload\n{{ {pre} }}\n{steps}{{ {post} }}\nqed\n")
}

fn assignments(count: usize) -> String {
    let steps = lines(count / 2, |it| format!("y := x + {it}; x := y + 1;"));
    proof("low(x)", &steps, "low(x)")
}

fn heap_commands(count: usize) -> String {
    let public = "(forall <s>. s(p |-> ?v)) ** low(?v)";
    proof(
        public,
        &lines(count / 2, |it| format!("x := [p]; [p] := x + {it};")),
        public,
    )
}

fn annotated_commands(count: usize) -> String {
    let at_least = |bound: usize| format!("low(x) && forall <s>. s(x >= {bound})");
    let steps = lines(count, |it| {
        format!("x := x + 1; {{ {} }}", at_least(it + 1))
    });
    proof(&at_least(0), &steps, "low(x)")
}

fn proofs(count: usize) -> String {
    LOW.to_owned()
        + &lines(count, |it| {
            format!("proof p{it} {{ low(x) }} y := x + {it}; {{ low(y) }} qed")
        })
}

/// That each state has `count` separate parts.
fn owning(count: usize, part: impl Fn(usize) -> String) -> String {
    let parts: Vec<String> = (0..count).map(part).collect();
    format!("(forall <s>. s({}))", parts.join(" ** "))
}

/// Separate cells, each written once.
pub fn first_of_cells(count: usize) -> String {
    proof(
        &(owning(count, |it| format!("p{it} |-> _")) + " ** low(x)"),
        &(lines(count, |it| format!("[p{it}] := x + {it};")) + "y := [p0];\n"),
        "low(y)",
    )
}

fn cells(count: usize) -> String {
    proof(
        &(owning(count, |it| format!("p{it} |-> _")) + " ** low(x)"),
        &lines(count, |it| format!("[p{it}] := x + {it};")),
        &(owning(count, |it| format!("p{it} |-> x + {it}")) + " ** low(x)"),
    )
}

fn allocations(count: usize) -> String {
    proof(
        "low(x)",
        &lines(count, |it| format!("p{it} := alloc(); [p{it}] := x;")),
        &(owning(count, |it| format!("p{it} |-> x")) + " ** low(x)"),
    )
}

fn pushes(count: usize) -> String {
    let list = |least: usize| {
        format!("(forall <s>. s(list(l, ?xs) && len(?xs) >= {least})) ** low(len(?xs))")
    };
    let steps = lines(count, |it| {
        format!("c := alloc(); [c] := (h + {it}, l); l := c;")
    });
    LIST.to_owned() + &proof(&list(0), &steps, &list(count))
}

fn nullable_pointers(count: usize) -> String {
    proof(
        &owning(count, |it| format!("(p{it} == 0 || p{it} |-> _)")),
        &lines(count, |it| {
            format!("if p{it} != 0 then [p{it}] := {it}; fi")
        }),
        &owning(count, |it| format!("(p{it} == 0 || p{it} |-> {it})")),
    )
}

fn lists(count: usize) -> String {
    let all = owning(count, |it| format!("list(l{it}, ?x{it})"));
    let steps = lines(count, |it| {
        format!("if l{it} != 0 then [l{it}] := (0, snd([l{it}])); fi")
    });
    LIST.to_owned() + &proof(&all, &steps, &all)
}

/// Proofs of a loop with no invariant, for the editor.
pub fn loops(count: usize) -> String {
    let public = "(forall <s>. s(p |-> ?v)) ** low(?v)";
    let steps = "i := 0;\n  while i < n do [p] := [p] + i; i := i + 1; od";
    LOW.to_owned()
        + &lines(count, |it| {
            format!("proof p{it}\n  {{ {public} ** low(n) }}\n  {steps}\n  {{ {public} }}\nqed")
        })
}

/// The workloads that are hard for their shape, with their names.
pub fn stress() -> [(&'static str, String); 3] {
    let branch =
        |it| format!("if h{it} > 0 then l := l + 2; c := c + 1; else t := l + 1; l := t + 1; fi");
    let branches = proof(
        "low(l) && forall <s>. s(c == 0)",
        &lines(20, branch),
        "low(l) && forall <s>. s(c <= 20)",
    );

    let cells = |order: Vec<usize>| {
        let owned: Vec<String> = order.iter().map(|it| format!("p{it} |-> ?v{it}")).collect();
        format!("(forall <s>. s({})) ** low(?v0)", owned.join(" ** "))
    };
    let writes = lines(29, |it| format!("[p{}] := [p{it}] + 1;", it + 1));
    let cells = proof(
        &cells((0..30).collect()),
        &writes,
        &cells((0..30).rev().collect()).replace("low(?v0)", "low(?v29)"),
    );

    let quantifiers = proof(
        "forall <s>. s(true)",
        "k := nonDet(); o := h xor k;\n",
        "forall <a>, <b>. exists <c>. forall <d>. exists <e>, <f>. c(h) == a(h) && c(o) == b(o) \
         && e(h) == d(h) && e(o) == c(o) && f(h) == c(h) && f(o) == d(o)",
    );
    [
        ("twenty_secret_ifs", branches),
        ("thirty_cells", cells),
        ("six_state_quantifiers", quantifiers),
    ]
}
