//! Random outlines as text. Many are true, and many miss the truth by little.

use fastrand::Rng;

/// What the outlines may use.
pub const PRELUDE: &str = "
logical T;
def low(e) = forall <s1>, <s2>. s1(e) == s2(e);
def owns(p, d) = forall <s>. s(p |-> d);
def gni(hi, lo) = forall <s1>, <s2>. exists <s>. s(hi) == s1(hi) && s(lo) == s2(lo);
";

/// Each kind of text with its forms. In a form, `$kind` stands for a random text of that kind, and
/// `$kind1` for one that is the same throughout the form.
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
        "($expr) % 2", "($expr) / 2",
    ]),
    ("value", &["$var", "$expr", "$expr", "$scaffold", "$scaffold", "T"]),
    ("cond", &["$var $relation $number", "$var $relation $expr", "($cond || $cond)"]),
    ("cell", &["_", "$value", "$scaffold", "$number", "freed"]),
    ("unary", &[
        "true", "$cond", "$cond", "$value $relation $value", "$pointer |-> $cell", "$pointer |-> $cell",
        "p |-> $cell ** q |-> $cell", "($unary || $unary)", "($unary && $unary)", "($unary ** $unary)",
        "emp", "$pointer == 0", "(exists v. $pointer |-> v && v $relation $expr)",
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
        "if $cond then $command fi", "choose $command or $command end",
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
    ("outline", &["$entailment", "$triple", "$rule"]),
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
    &["assume", "assert"],
];

pub struct Generator(Rng);

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self(Rng::with_seed(seed))
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.0.u32(..items.len() as u32) as usize]
    }

    /// A random text of a kind of the grammar.
    pub fn text(&mut self, kind: &str) -> String {
        self.expand(kind, &[])
    }

    fn expand(&mut self, kind: &str, outer: &[&str]) -> String {
        let (_, forms) = GRAMMAR.iter().find(|(name, _)| *name == kind).unwrap();
        // A kind nests in itself once, and now and then twice.
        let nesting = outer.iter().filter(|it| **it == kind).count();
        let may_nest = nesting == 0 || nesting == 1 && self.0.u8(..4) == 0;
        let allowed = forms
            .iter()
            .copied()
            .filter(|it| may_nest || !it.contains(&format!("${kind}")));
        let form = self.pick(&allowed.collect::<Vec<_>>());
        let mut pieces = form.split('$');
        let mut text = pieces.next().unwrap().to_owned();
        let mut shared = std::collections::BTreeMap::new();
        for piece in pieces {
            let end = piece.find(|it: char| !it.is_alphanumeric());
            let (name, rest) = piece.split_at(end.unwrap_or(piece.len()));
            let inner = name.trim_end_matches(char::is_numeric);
            let fresh = self.expand(inner, &[outer, &[kind]].concat());
            text += if inner == name {
                &fresh
            } else {
                &*shared.entry(name).or_insert(fresh)
            };
            text += rest;
        }
        text
    }

    /// The text with one word changed.
    pub fn mutate(&mut self, text: &str) -> String {
        let is_word = |it: char| it.is_alphanumeric() || "=!<*&|+->".contains(it);
        let mut words: Vec<&str> = text.split_inclusive(|it| !is_word(it)).collect();
        let stem = |word: &str| word.trim_end_matches(|it| !is_word(it)).to_owned();
        let class = |word: &str| ALIKE.iter().find(|class| class.contains(&&*stem(word)));
        let places: Vec<usize> = (0..words.len())
            .filter(|it| class(words[*it]).is_some())
            .collect();
        let place = self.pick(&places);
        let old = stem(words[place]);
        let others = class(words[place]).unwrap().iter().copied();
        let new = self.pick(&others.filter(|it| *it != old).collect::<Vec<_>>());
        let changed = words[place].replacen(&old, new, 1);
        words[place] = &changed;
        words.concat()
    }
}
