//! Random outlines as text. Many are true, and many miss the truth by little.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::strategy::{SBoxedStrategy, Union};

/// What the outlines may use.
pub const PRELUDE: &str = "
logical T;
def low(e) = forall <s1>, <s2>. s1(e) == s2(e);
def owns(p, d) = forall <s>. s(p |-> d);
def gni(hi, lo) = forall <s1>, <s2>. exists <s>. s(hi) == s1(hi) && s(lo) == s2(lo);
logical A;
fun hash(x);
fun larger(a, b) = if a < b then b else a;
fun triangle(n) decreases n = if n == 0 then 0 else n + triangle(n - 1);
def row(a, xs) = forall <s>. s(a |->* xs);
proc double(a) returns (r)
  requires { forall <s>. s(a == T) } ensures { forall <s>. s(r == 2 * T) } do r := a + a; end
";

/// Each kind of text with its forms. In a form, `$kind` stands for a random text of that kind, and
/// `$kind1` for one that is the same throughout the form. A failing case shrinks towards the
/// earlier forms.
const GRAMMAR: &[(&str, &[&str])] = &[
    ("var", &["x", "y", "x", "y", "z"]),
    ("pointer", &["p", "q", "p"]),
    ("scaffold", &["?a", "?b", "?a"]),
    ("number", &["0", "1", "2", "1", "3", "10"]),
    ("relation", &["==", "==", "!=", "<=", "<"]),
    ("label", &["ok", "ok", "ok", "er", "uk"]),
    ("quantifier", &["forall", "exists", "forall"]),
    ("expr", &[
        "$var", "$var", "$number", "$var + $number", "$var + $var", "($var - $expr)", "2 * $var",
        "($expr) % 2", "($expr) / 2", "$var + $number", "$operation",
    ]),
    ("atom", &["$var", "$number", "$var"]),
    ("bitwise", &["&", "|", "xor"]),
    ("operation", &[
        "($var $bitwise $atom)", "($var << $number)", "($var >> $number)", "hash($atom)",
        "larger($atom, $atom)", "triangle($var % 3)", "(if $var $relation $atom then $atom else $atom)",
        "[$atom, $atom][$atom]",
    ]),
    ("sequence", &[
        "A", "A", "[$atom, $atom]", "A[..$atom]", "A[$atom..]", "A[$atom := $atom]", "($sequence ++ $sequence)",
    ]),
    ("bounds", &["x < len(A)", "x <= len(A)", "len(A) == 2", "x < len(A) && y < len(A)"]),
    ("value", &["$var", "$expr", "$expr", "$scaffold", "$scaffold", "T"]),
    ("cond", &["$var $relation $number", "$var $relation $expr", "($cond || $cond)"]),
    ("cell", &["_", "$value", "$scaffold", "$number", "freed"]),
    ("unary", &[
        "true", "$cond", "$cond", "$value $relation $value", "$pointer |-> $cell", "$pointer |-> $cell",
        "p |-> $cell ** q |-> $cell", "($unary || $unary)", "($unary && $unary)", "($unary ** $unary)",
        "emp", "$pointer == 0", "(exists v. $pointer |-> v && v $relation $expr)",
        "$pointer |->* $sequence",
    ]),
    ("each", &["(forall <s>. s(true))", "(forall <s>. s($unary))", "owns($pointer, $cell)"]),
    ("hyper", &[
        "low($var)", "low($value)", "$each", "($quantifier <s>. s($label: $unary))",
        "($quantifier <s>. s($label: $unary) || s($label: $unary))",
        "($quantifier <s>. s($label: $unary) ** s($label: $unary))",
        "(exists <s>. s($unary))",
        "($quantifier <s1>. $quantifier <s2>. s1($value) $relation s2($value))",
        "($quantifier n. $quantifier <s>. s($value $relation n))",
        "(forall <s1>. exists <s2>, n. s1($pointer |-> n) && s2($pointer |-> n + $number))",
        "($hyper ** $hyper)", "($hyper ** $hyper)", "($hyper && $hyper)", "($hyper || $hyper)",
        "($hyper join $hyper)", "($hyper join true)", "(join n. $quantifier <s>. s($var == n))",
    ]),
    ("plain", &[
        "$var := $expr;", "$var := $expr;", "$var := $expr;", "$var := nonDet();",
        "$var := randInt(0, $number);", "assume $cond;", "assert $cond;", "skip;",
        "if $cond then $plain else $plain fi", "choose $plain or $plain end",
    ]),
    ("command", &[
        "$var := [$pointer];", "[$pointer] := $expr;", "[$pointer] := [$pointer] + $number;",
        "free($pointer);", "$pointer := alloc();", "$pointer := $pointer;", "$plain", "$plain",
        "if $cond then $command fi", "choose $command or $command end", "$var := double($expr);",
        "if $pointer != 0 and then [p] > 0 then $plain fi",
    ]),
    ("program", &["$command", "$command $command", "$command $command $command"]),
    ("owner", &["owns(p, ?a) ** owns(q, ?b)"]),
    ("goal", &[
        "low($var)", "low($expr)", "owns($pointer, _)", "owns(p, ?a) ** low(?a)", "gni(z, $var)",
        "(forall <s>. s(true) || s(er: true))", "(exists <s>. s($label: true))", "$hyper",
        "(forall <s1>. exists <s2>. s1($var) $relation s2($var))",
    ]),
    ("entailment", &[
        "{ $hyper } |= { $hyper }",
        "{ $hyper1 ** $hyper2 } |= { $hyper2 ** $hyper1 }",
        "{ $hyper1 ** $hyper2 } |= { $hyper1 }",
        "{ $hyper1 && $hyper2 } |= { $hyper1 ** $hyper2 }",
        "{ $hyper1 ** $hyper2 } |= { $hyper1 && $hyper2 }",
        "{ $hyper1 && $hyper2 } |= { $hyper2 || $hyper }",
        "{ $hyper1 } |= { $hyper1 join true }",
        "{ $hyper1 join $hyper2 } |= { $hyper1 || $hyper2 }",
        "{ $hyper1 } |= { $hyper1 ** forall <s>. s($label: emp) }",
        "{ $hyper1 ** ($hyper2 || $hyper3) } |= { ($hyper1 ** $hyper2) || ($hyper1 ** $hyper3) }",
        "{ ($hyper1 ** $hyper2) && ($hyper1 ** $hyper3) } |= { $hyper1 ** ($hyper2 && $hyper3) }",
        "{ ($quantifier <s>. s($label1: $unary1)) ** $quantifier <s>. s($unary2) }
         |= { $quantifier <s>. s($label1: $unary1 ** $unary2) }",
        "{ $quantifier <s>. s($label1: $unary1 ** $unary2) }
         |= { ($quantifier <s>. s($label1: $unary1)) ** $quantifier <s>. s($unary2) }",
    ]),
    ("triple", &[
        "{ $hyper } $program { $hyper }",
        "{ $hyper1 } $command { $hyper1 }",
        "{ $hyper1 ** owns(p, _) } $command { $hyper1 }",
        "{ low(x) && low(y) } $plain $plain { $goal }",
        "{ $owner ** (low(x) && low(y) && low(?a)) } $program { $goal }",
        "{ $owner ** (low(x) && low(?b)) } $command { $owner ** low(x) } $command { $goal }",
        "{ exists <s>. s(p |-> $cell ** $cond) } $program { exists <s>. s($label: $unary) }",
        "{ exists <s>. s(p |-> _ ** q |-> _) } $program { exists <s>. s($label: true) }",
        "{ exists <s>. s(true) } $var1 := nonDet(); $plain { forall n. exists <s>. s($var1 $relation n) }",
    ]),
    ("rule", &[
        "{ $hyper1 } p := alloc() by Alloc; { owns(p, _) ** $hyper1 }",
        "{ owns(p, $expr1) ** $hyper1 } $var1 := [p] by Read;
         { (forall <s>. s(p |-> $expr1 && $var1 == $expr1)) ** $hyper1 }",
        "{ owns(p, ?a) ** $hyper1 } $var1 := [p] by ReadScf;
         { (forall <s>. s(p |-> ?a && $var1 == ?a)) ** $hyper1 }",
        "{ owns(p, _) ** $hyper1 } [p] := $expr1 by Write; { owns(p, $expr1) ** $hyper1 }",
        "{ owns(p, _) ** $hyper1 } free(p) by Free; { owns(p, freed) ** $hyper1 }",
        "{ owns(p, freed) ** $hyper1 } [p] := 1 by WriteFrd;
         { (forall <s>. s(er: p |-> freed)) ** $hyper1 }",
        "{ (owns(p, _) ** $hyper1) join true } free(p) by Free, JoinTrue;
         { (owns(p, freed) ** $hyper1) join true }",
        "{ $hyper1 } $var := $expr by Assign; { $hyper1 }",
        "{ $hyper1 } assume $cond by Assume; { $hyper1 }",
        "{ $hyper1 } assert $cond by Assert; { $hyper1 }",
        "{ $hyper1 } $var := nonDet() by Havoc; { $hyper1 }",
        "{ owns(p, $cell1) ** $hyper1 }
         frame { $hyper1 } do { owns(p, $cell1) } $command { owns(p, $cell2) } end
         { owns(p, $cell2) ** $hyper1 }",
        "{ $hyper1 } choose $plain { $hyper1 } or skip; { $hyper1 } end by If { $hyper1 join $hyper1 }",
        "{ $hyper1 } do skip; { $hyper1 } end by ConsPlus { $quantifier <s>. s(uk: $unary) }",
        "{ low(x) && $hyper1 } while x < 2 invariant { low(x) && $hyper1 } do x := x + 1; $plain od
         { $hyper1 }",
        "{ $hyper1 } while z < $number invariant { $hyper1 } do z := z + 1; $plain od { $hyper1 }",
        "{ $hyper1 } repeat invariant { $hyper1 } do $plain od { $hyper1 }",
    ]),
    ("access", &[
        "$var := [p + x];", "[p + x] := $expr;", "[p + $atom] := [p + $atom];", "free(p + x, $atom);",
        "q := alloc($atom);", "$plain",
    ]),
    ("array", &[
        "{ forall <s>. s(p |->* A && $bounds) } $access $access { $goal }",
        "{ forall <s>. s(p |->* A && $bounds) } $access { row(p, $sequence) }",
        "{ forall <s>. s(p |->* A && $bounds) } [p + x] := $atom1; { row(p, A[x := $atom1]) }",
        "{ (forall <s>. s(p |->* A && $bounds)) ** (low(A) && low(x)) } y := [p + x]; $access { low(y) }",
        "{ exists <s>. s(p |->* A && $bounds) } $access $access { exists <s>. s($label: true) }",
        "{ forall <s>. s(forall k. k < z ==> p + k |-> $number) } $access { forall <s>. s(x < z ==> p + x |-> _) }",
        "{ low(y) && forall <s>. s(x $relation z) } p := alloc(z); [p + x] := y; y := [p + x]; { low(y) }",
        "{ forall <s>. s(p |->* A && $bounds) } |= { forall <s>. s(p |->* A[..x] ** p + x |->* $sequence) }",
        "{ forall <s>. s($bounds) } |= { forall <s>. s($sequence[$atom] == $sequence[$atom]) }",
    ]),
    ("start", &["", "", "", "invariant { low(i) }", "invariant { $each }"]),
    ("bare", &[
        "{ low(x) && low(y) } i := 0; while i < $atom $start do $plain i := i + 1; od { $goal }",
        "{ low(x) && low(z) } i := 0; while i < z $start do x := x + $atom; i := i + 1; od { low(x) }",
        "{ $each } i := 0; x := 0; while i < z do x := x + $number1; i := i + 1; od
         { forall <s>. s(x $relation $number1 * z) }",
        "{ $hyper1 } repeat do $plain od { $hyper1 }",
        "{ exists <s>. s($cond) } while x > 0 do x := x - $number; od { exists <s>. s(x == 0) }",
        "{ (forall <s>. s(p |->* A && z $relation len(A))) ** (low(A) && low(z)) }
         i := 0; y := 0; while i < z do y := y + [p + i]; i := i + 1; od { $goal }",
    ]),
    ("outline", &["$entailment", "$triple", "$rule", "$entailment", "$triple", "$rule", "$array", "$bare"]),
];

/// Words that a mutation exchanges for each other.
const ALIKE: &[&[&str]] = &[
    &["x", "y", "z"],
    &["p", "q"],
    &["a", "b"],
    &["0", "1", "2"],
    &["ok", "er", "uk"],
    &["forall", "exists"],
    &["==", "!=", "<="],
    &["**", "&&", "||"],
    &["+", "-"],
    &["&", "|", "xor"],
    &["assume", "assert"],
];

/// How deep a kind may nest in itself.
const NESTING: usize = 2;

type Texts = SBoxedStrategy<String>;

/// Random texts of a kind of the grammar.
pub fn text(kind: &'static str) -> Texts {
    Strategies::default().of_kind(kind, NESTING)
}

/// The strategy for each kind, by how deep it may still nest in itself.
#[derive(Default)]
struct Strategies(BTreeMap<(&'static str, usize), Texts>);

impl Strategies {
    fn of_kind(&mut self, kind: &'static str, nesting: usize) -> Texts {
        if let Some(known) = self.0.get(&(kind, nesting)) {
            return known.clone();
        }
        let (_, forms) = GRAMMAR.iter().find(|(name, _)| *name == kind).unwrap();
        let weighted = forms.iter().filter_map(|form| {
            // A kind nests in itself once, and now and then twice.
            let weight = match (form.contains(&format!("${kind}")), nesting) {
                (false, _) | (true, NESTING) => 4,
                (true, 0) => return None,
                (true, _) => 1,
            };
            Some((weight, self.of_form(form, kind, nesting)))
        });
        let texts = Union::new_weighted(weighted.collect()).sboxed();
        self.0.insert((kind, nesting), texts.clone());
        texts
    }

    fn of_form(&mut self, form: &'static str, kind: &str, nesting: usize) -> Texts {
        let mut pieces = form.split('$');
        let start = pieces.next().unwrap();
        let (mut names, mut parts, mut holes) = (Vec::new(), Vec::new(), Vec::new());
        for piece in pieces {
            let end = piece.find(|it: char| !it.is_alphanumeric());
            let (name, rest) = piece.split_at(end.unwrap_or(piece.len()));
            let inner = name.trim_end_matches(char::is_numeric);
            let shared = names.iter().position(|it| *it == name && inner != name);
            holes.push((shared.unwrap_or(parts.len()), rest));
            if shared.is_none() {
                names.push(name);
                parts.push(self.of_kind(inner, if inner == kind { nesting - 1 } else { NESTING }));
            }
        }
        let fill = move |parts: Vec<String>| {
            let filled = holes.iter().flat_map(|(part, rest)| [&parts[*part], *rest]);
            std::iter::once(start).chain(filled).collect()
        };
        parts.prop_map(fill).sboxed()
    }
}

/// The text with the word at `place` changed for the `other` one of its class.
pub fn mutated(text: &str, (place, other): (Index, Index)) -> String {
    let is_word = |it: char| it.is_alphanumeric() || "=!<*&|+->".contains(it);
    let mut words: Vec<&str> = text.split_inclusive(|it| !is_word(it)).collect();
    let stem = |word: &str| word.trim_end_matches(|it| !is_word(it)).to_owned();
    let class = |word: &str| ALIKE.iter().find(|class| class.contains(&&*stem(word)));
    let places: Vec<usize> = (0..words.len())
        .filter(|it| class(words[*it]).is_some())
        .collect();
    let place = *place.get(&places);
    let old = stem(words[place]);
    let others = class(words[place]).unwrap().iter().copied();
    let others: Vec<&str> = others.filter(|it| *it != old).collect();
    let changed = words[place].replacen(&old, other.get::<&str>(&others), 1);
    words[place] = &changed;
    words.concat()
}
