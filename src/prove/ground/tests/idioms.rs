//! Idioms of constant-time code, at each common width.

/// `W` is the width, `TOP` its last position, `SIZE` is `2^W` and `ONES` one less. `a`, `b` and `c`
/// are words, and `v` is 0 or 1. Each line holds the facts that refute an idiom.
const TRUE: &[&str] = &[
    "(!= (xor b (& (* v ONES) (xor a b))) (if (= v 1) a b))",
    "(= m (% (- SIZE v) SIZE)) (!= (| (& a m) (& b (xor m ONES))) (if (= v 0) b a))",
    "(= m (- ONES (* ONES v))) (!= (| (& m a) (& (- ONES m) b)) (+ (if (= v 0) a 0) (if (= v 0) 0 b)))",
    "(= m (& (+ v ONES) ONES)) (= t (& m (xor a b))) (not (if (= v 0) (and (= (xor a t) b) (= (xor b t) a)) (= (xor a t) a)))",
    "(!= (>> (| a (% (- SIZE a) SIZE)) TOP) (if (= a 0) 0 1))",
    "(!= (>> (& (xor a ONES) (% (+ a ONES) SIZE)) TOP) (if (= a 0) 1 0))",
    "(= d (xor a b)) (!= (xor (& (>> (| d (& (- SIZE d) ONES)) TOP) 1) 1) (if (= a b) 1 0))",
    "(!= (>> (+ (xor a b) ONES) W) (if (= a b) 0 1))",
    "(= d (% (- (+ a SIZE) b) SIZE)) (!= (>> (xor a (| (xor a b) (xor d b))) TOP) (if (< a b) 1 0))",
    "(= d (% (- (+ a SIZE) b) SIZE)) (= (>> (| (& (- ONES a) b) (& (- ONES (xor a b)) d)) TOP) 1) (<= b a)",
    "(not (= (= (| d (xor a b)) 0) (and (= d 0) (= a b))))",
    "(= d (| (<< a W) b)) (or (!= (>> d W) a) (!= (& d ONES) b))",
    "(!= (| (<< (| (<< a W) b) W) c) (+ (* SIZE (+ (* SIZE a) b)) c))",
    "(!= (| (<< (>> a 3) 3) (& a 7)) a)",
    "(= d (& (| (<< a 3) (>> a (- W 3))) ONES)) (!= (% (| (>> d 3) (<< d (- W 3))) SIZE) a)",
    "(< k W) (= d (& (| (<< a k) (>> a (- W k))) ONES)) (!= (& (| (>> d k) (<< d (- W k))) ONES) a)",
    "(= d (% (| (<< a 5) (>> a (- W 5))) SIZE)) (!= (f (% (| (>> d 5) (<< d (- W 5))) SIZE)) (f a))",
    "(= (& (| (<< a 1) (>> a TOP)) ONES) (& (| (<< b 1) (>> b TOP)) ONES)) (!= a b)",
    "(= (& d 15) (& k 15)) (!= (& (| d 240) 255) (& (| k 240) 255))",
    "(!= (& (xor d k) (xor m n)) (xor (xor (& d m) (& k n)) (xor (& d n) (& m k))))",
    "(!= (xor (& a b) (& (xor a ONES) c)) (xor c (& a (xor b c))))",
    "(!= (+ a b) (+ (xor a b) (<< (& a b) 1)))",
    "(<= SIZE (xor (| a b) (xor (& c d) (>> a 2))))",
    "(or (!= (& d ONES) (% d SIZE)) (or (!= (>> d W) (/ d SIZE)) (!= (<< d W) (* SIZE d))))",
    "(= d (& (+ a 15) (- ONES 15))) (< (+ a 15) SIZE) (or (< d a) (!= (% d 16) 0))",
    "(< k W) (or (<= SIZE (<< 1 k)) (<= (<< 1 k) (& a (- (<< 1 k) 1))))",
    "(!= (& (>> (| a (<< 1 k)) k) 1) 1)",
    "(or (!= (>> (<< d k) k) d) (< d (>> d k)))",
    "(= (>> a 4) (>> b 4)) (= (% k 16) 0) (!= (>> (+ k (| (& a (- ONES 15)) (& c 15))) 4) (>> (+ k (& b (- ONES 15))) 4))",
    "(= (% (+ (& a b) 3) 2) (% (* (% a 2) (% b 2)) 2))",
    "(!= (+ (& a 170) (& a 85)) (% a 256))",
];

/// Each line denies an idiom that has a flaw.
const FALSE: &[&str] = &[
    "(!= (xor b (& (* v (- ONES 1)) (xor a b))) (if (= v 1) a b))",
    "(!= (>> (| d (% (- SIZE d) SIZE)) TOP) (if (= d 0) 0 1))",
    "(!= (>> (% (- (+ a SIZE) b) SIZE) TOP) (if (< a b) 1 0))",
    "(= d (| (<< a TOP) b)) (!= (>> d TOP) a)",
    "(= d (| (<< a 3) (>> a (- W 3)))) (!= (% (| (>> d 3) (<< d (- W 4))) SIZE) a)",
    "(!= (+ a b) (| a b))",
    "(= (>> d 100000000000) 1) (< 0 (<< 1 100000000000))",
];

fn at(width: u32, idiom: &str) -> String {
    let size = 1_u128 << width;
    let text = format!("(< a SIZE) (< b SIZE) (< c SIZE) (<= v 1) {idiom}");
    let numerals = [
        ("SIZE", size),
        ("ONES", size - 1),
        ("TOP", (width - 1).into()),
        ("W", width.into()),
    ];
    numerals.iter().fold(text, |text, (name, value)| {
        text.replace(name, &value.to_string())
    })
}

pub fn absurd(width: u32) -> impl Iterator<Item = String> {
    TRUE.iter().map(move |it| at(width, it))
}

pub fn possible(width: u32) -> impl Iterator<Item = String> {
    FALSE.iter().map(move |it| at(width, it))
}
