//! The same problems for each tool. Boogie gets the product of two runs, written out.

use crate::workloads;

pub struct Problem {
    pub name: &'static str,
    pub hsl: String,
    pub boogie: String,
    pub nagini: Option<String>,
}

const CONTRACTS: &str = "from nagini_contracts.contracts import *\nfrom typing import List\n";

fn small(name: &'static str, [hsl, boogie, nagini]: [&str; 3]) -> Problem {
    Problem {
        name,
        hsl: format!("import hyper;\nproof {name} {hsl} qed\n"),
        boogie: boogie.into(),
        nagini: Some(format!("{CONTRACTS}{nagini}\n")),
    }
}

const SUM: [&str; 3] = [
    "{ low(a) && low(b) } t := a + h; c := a + b; { low(c) }",
    "procedure p(a1, b1, h1, a2, b2, h2: int) returns (t1, c1, t2, c2: int)
       requires a1 == a2 && b1 == b2; ensures c1 == c2;
     { t1 := a1 + h1; c1 := a1 + b1; t2 := a2 + h2; c2 := a2 + b2; }",
    "
def p(a: int, b: int, h: int) -> int:
    Requires(Low(a) and Low(b))
    Ensures(Low(Result()))
    t = a + h
    c = a + b
    return c",
];

const BRANCH: [&str; 3] = [
    "{ low(l) } if h > 0 then o := l + 2; else t := l + 1; o := t + 1; fi { low(o) }",
    "procedure p(l1, h1, l2, h2: int) returns (t1, o1, t2, o2: int)
       requires l1 == l2; ensures o1 == o2;
     { if (h1 > 0) { o1 := l1 + 2; } else { t1 := l1 + 1; o1 := t1 + 1; }
       if (h2 > 0) { o2 := l2 + 2; } else { t2 := l2 + 1; o2 := t2 + 1; } }",
    "
def p(l: int, h: int) -> int:
    Requires(Low(l))
    Ensures(Low(Result()))
    if h > 0:
        o = l + 2
    else:
        t = l + 1
        o = t + 1
    return o",
];

const LOOP: [&str; 3] = [
    "{ low(n) } i := 0; o := 0;
     while i < n invariant { low(n) && low(i) && low(o) } do o := o + i; t := t + h; i := i + 1; od
     { low(o) }",
    "procedure p(n1, h1, n2, h2: int) returns (i1, o1, t1, i2, o2, t2: int)
       requires n1 == n2; ensures o1 == o2;
     { i1 := 0; o1 := 0; i2 := 0; o2 := 0;
       while (i1 < n1) invariant i1 == i2 && o1 == o2 && (i1 < n1 <==> i2 < n2);
       { o1 := o1 + i1; t1 := t1 + h1; i1 := i1 + 1; o2 := o2 + i2; t2 := t2 + h2; i2 := i2 + 1; } }",
    "
def p(n: int, h: int, t: int) -> int:
    Requires(Low(n))
    Ensures(Low(Result()))
    i = 0
    o = 0
    while i < n:
        Invariant(Low(i) and Low(o))
        o = o + i
        t = t + h
        i = i + 1
    return o",
];

const HEAP: [&str; 3] = [
    "{ (forall <s>. s(x |-> ?v ** y |-> _)) ** low(?v) } [y] := h; [x] := 2 * [x] + 1;
     { (forall <s>. s(x |-> ?v ** y |-> _)) ** low(?v) }",
    "var m1, m2: [int]int;
     procedure p(x1, y1, h1, x2, y2, h2: int) modifies m1, m2;
       requires x1 != y1 && x2 != y2 && m1[x1] == m2[x2]; ensures m1[x1] == m2[x2];
     { m1[y1] := h1; m1[x1] := 2 * m1[x1] + 1; m2[y2] := h2; m2[x2] := 2 * m2[x2] + 1; }",
    "
class Cell:
    def __init__(self) -> None:
        self.v = 0

def p(x: Cell, y: Cell, h: int) -> None:
    Requires(Acc(x.v) and Acc(y.v) and Low(x.v))
    Ensures(Acc(x.v) and Acc(y.v) and Low(x.v))
    y.v = h
    x.v = 2 * x.v + 1",
];

const BUFFER: [&str; 3] = [
    "{ owns_buffer(a, ?A, n) ** low(n) } i := 0; t := 0;
     while i < n invariant { owns_buffer(a, ?A, n) ** low(n) ** low(i) } do t := t + [a + i]; i := i + 1; od
     { low(i) }",
    "procedure p(a1, a2: [int]int, n1, n2: int) returns (i1, t1, i2, t2: int)
       requires n1 == n2; ensures i1 == i2;
     { i1 := 0; t1 := 0; i2 := 0; t2 := 0;
       while (i1 < n1) invariant 0 <= i1 && i1 == i2 && (i1 < n1 <==> i2 < n2);
       { assert 0 <= i1 && i1 < n1 && i2 < n2;
         t1 := t1 + a1[i1]; i1 := i1 + 1; t2 := t2 + a2[i2]; i2 := i2 + 1; } }",
    "
def p(a: List[int]) -> int:
    Requires(list_pred(a) and Low(len(a)))
    Ensures(Low(Result()))
    i = 0
    t = 0
    while i < len(a):
        Invariant(list_pred(a) and 0 <= i and Low(len(a)) and Low(i))
        t = t + a[i]
        i = i + 1
    return i",
];

/// Each cell is written, and the first is then public. Boogie is told that the addresses differ by
/// a function that numbers them, which is linear. A claim about every cell would slow it far more.
fn cells(count: usize) -> Problem {
    let each = |text: &dyn Fn(usize, usize) -> String| -> String {
        (0..count)
            .flat_map(|it| [1, 2].map(|run| text(it, run) + "\n"))
            .collect()
    };
    let boogie = format!(
        "var m1, m2: [int]int; const x1, x2: int; function place1(int): int; function place2(int): int;\n\
         {}procedure p() modifies m1, m2; requires x1 == x2; ensures m1[p0_1] == m2[p0_2];\n{}{{\n{}}}\n",
        each(&|it, run| format!("const p{it}_{run}: int;")),
        each(&|it, run| format!("requires place{run}(p{it}_{run}) == {it};")),
        each(&|it, run| format!("m{run}[p{it}_{run}] := x{run} + {it};")),
    );
    Problem {
        name: "hundred_cells",
        hsl: workloads::first_of_cells(count),
        boogie,
        nagini: None,
    }
}

pub fn all() -> [Problem; 6] {
    [
        small("sum", SUM),
        small("secret_branch", BRANCH),
        small("public_loop", LOOP),
        small("two_cells", HEAP),
        small("buffer", BUFFER),
        cells(100),
    ]
}
