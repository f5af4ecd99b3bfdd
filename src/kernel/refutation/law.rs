//! The rules that are one schema each. `isabelle/Laws.thy` proves them under the same names.

use std::sync::LazyLock;

use super::{read, same_operator};
use crate::kernel::term::{Node, Role, Sort, Term, Terms};

macro_rules! laws {
    ($($law:ident: $($hypothesis:literal),* => $conclusion:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Law { $($law),* }

        impl Law {
            pub const ALL: &[Self] = &[$(Self::$law),*];
            const TEXTS: &[&[&str]] = &[$(&[$($hypothesis,)* $conclusion]),*];
        }
    };
}

laws! {
    Truth: => "true";
    NotFalse: => "(not false)";
    Contradiction: "p", "(not p)" => "false";
    NotNot: "p" => "(not (not p))";
    DoubleNegation: "(not (not p))" => "p";

    AndLeft: "(and p q)" => "p";
    AndRight: "(and p q)" => "q";
    AndBoth: "p", "q" => "(and p q)";
    AndLeftFails: "(not p)" => "(not (and p q))";
    AndRightFails: "(not q)" => "(not (and p q))";
    NotAndLeft: "(not (and p q))", "q" => "(not p)";
    NotAndRight: "(not (and p q))", "p" => "(not q)";

    OrLeft: "(or p q)", "(not q)" => "p";
    OrRight: "(or p q)", "(not p)" => "q";
    OrNeither: "(not p)", "(not q)" => "(not (or p q))";
    OrLeftHolds: "p" => "(or p q)";
    OrRightHolds: "q" => "(or p q)";
    NotOrLeft: "(not (or p q))" => "(not p)";
    NotOrRight: "(not (or p q))" => "(not q)";

    IffLeft: "(= p q)", "q" => "p";
    IffRight: "(= p q)", "p" => "q";
    IffNotLeft: "(= p q)", "(not q)" => "(not p)";
    IffNotRight: "(= p q)", "(not p)" => "(not q)";
    IffBoth: "p", "q" => "(= p q)";
    IffNeither: "(not p)", "(not q)" => "(= p q)";
    DifferLeft: "(not (= p q))", "(not q)" => "p";
    DifferRight: "(not (= p q))", "(not p)" => "q";
    DifferNotLeft: "(not (= p q))", "q" => "(not p)";
    DifferNotRight: "(not (= p q))", "p" => "(not q)";
    DifferOnlyLeft: "p", "(not q)" => "(not (= p q))";
    DifferOnlyRight: "(not p)", "q" => "(not (= p q))";

    IfThen: "(if p q r)", "p" => "q";
    IfElse: "(if p q r)", "(not p)" => "r";
    IfNotThen: "(if p q r)", "(not q)" => "(not p)";
    IfNotElse: "(if p q r)", "(not r)" => "p";
    IfByThen: "p", "q" => "(if p q r)";
    IfByElse: "(not p)", "r" => "(if p q r)";
    NotIfThen: "(not (if p q r))", "p" => "(not q)";
    NotIfElse: "(not (if p q r))", "(not p)" => "(not r)";
    NotIfButThen: "(not (if p q r))", "q" => "(not p)";
    NotIfButElse: "(not (if p q r))", "r" => "p";
    NotIfByThen: "p", "(not q)" => "(not (if p q r))";
    NotIfByElse: "(not p)", "(not r)" => "(not (if p q r))";

    Symmetry: "(= x y)" => "(= y x)";
    Transitivity: "(= x y)", "(= y z)" => "(= x z)";

    BranchThen: "p" => "(= (if p a b) a)";
    BranchElse: "(not p)" => "(= (if p a b) b)";
    BranchesAgree: "(= a b)" => "(= (if p a b) a)";
    AtMostThen: "(<= b a)" => "(<= (if p a b) a)";
    AtMostElse: "(<= a b)" => "(<= (if p a b) b)";
    AtLeastThen: "(<= a b)" => "(<= a (if p a b))";
    AtLeastElse: "(<= b a)" => "(<= b (if p a b))";

    Antisymmetry: "(<= a b)", "(<= b a)" => "(= a b)";
    Trichotomy: => "(or (= a b) (or (< a b) (< b a)))";
    Subtraction: => "(= (+ (- a b) b) (if (<= b a) a b))";
    SubtractionUndone: "(not (< a b))" => "(= (+ b (- a b)) a)";
    Division: => "(= a (+ (* b (/ a b)) (% a b)))";
    DivisionByZero: => "(or (< 0 b) (= (/ a b) 0))";
    Remainder: => "(or (<= b 0) (< (% a b) b))";

    ProductCommutes: => "(= (* a b) (* b a))";
    SumTimes: "(= (* a c) d)", "(= (* b c) e)" => "(= (* (+ a b) c) (+ d e))";
    TimesSum: "(= (* a b) d)", "(= (* a c) e)" => "(= (* a (+ b c)) (+ d e))";
    ProductTimes: "(= (* b c) d)", "(= (* a d) e)" => "(= (* (* a b) c) e)";
    TimesProduct: "(= (* a c) d)" => "(= (* a (* b c)) (* b d))";
    EquationTimes: "(= a b)", "(= (* a c) d)", "(= (* b c) e)" => "(= d e)";
    InequalityTimes: "(not (< b a))", "(= (* a c) d)", "(= (* b c) e)" => "(<= d e)";
    ProductMonotone: => "(or (< c a) (or (< d b) (<= (* a b) (* c d))))";

    First: => "(= (fst (pair a b)) a)";
    Second: => "(= (snd (pair a b)) b)";
    Pairing: => "(= (pair (fst a) (snd a)) a)";

    NilIsZero: => "(= nil 0)";
    ConsIsNotNil: => "(not (= (cons a b) nil))";
    ConsHeads: "(= (cons a b) (cons c d))" => "(= a c)";
    ConsTails: "(= (cons a b) (cons c d))" => "(= b d)";
    NilAppend: => "(= (cat nil a) a)";
    AppendNil: => "(= (cat a nil) a)";
    ConsAppend: => "(= (cat (cons a b) c) (cons a (cat b c)))";
    AppendAssociates: => "(= (cat (cat a b) c) (cat a (cat b c)))";
    AppendCancels: "(= (cat a b) (cat c d))" => "(or (not (= (len a) (len c))) (and (= a c) (= b d)))";
    LengthNil: => "(= (len nil) 0)";
    LengthCons: => "(= (len (cons a b)) (+ (len b) 1))";
    LengthAppend: => "(= (len (cat a b)) (+ (len a) (len b)))";
    LengthTake: => "(= (len (take a b)) (if (< (len a) b) (len a) b))";
    LengthDrop: => "(= (len (drop a b)) (- (len a) b))";
    LengthUpdate: => "(= (len (update a b c)) (len a))";
    LengthPositive: => "(or (= a nil) (< 0 (len a)))";

    NthBeyond: "(not (< b (len a)))" => "(= (nth a b) 0)";
    NthHead: "(< c 1)" => "(= (nth (cons a b) c) a)";
    NthTail: "(= (+ 1 d) c)" => "(= (nth (cons a b) c) (nth b d))";
    NthFront: "(< c (len a))" => "(= (nth (cat a b) c) (nth a c))";
    NthBack: "(= (+ (len a) d) c)" => "(= (nth (cat a b) c) (nth b d))";
    NthTake: "(< c b)" => "(= (nth (take a b) c) (nth a c))";
    NthDrop: "(= (+ b c) d)" => "(= (nth (drop a b) c) (nth a d))";
    NthUpdated: "(= b d)", "(< d (len a))" => "(= (nth (update a b c) d) c)";
    NthUnchanged: "(not (= b d))" => "(= (nth (update a b c) d) (nth a d))";
    SequencesDiffer: "(not (= a b))", "(not (< (len b) (len a)))", "(not (< (len a) (len b)))"
        => "(exists c (and (< c (len a)) (not (= (nth a c) (nth b c)))))";

    XorZero: => "(= (xor 0 a) a)";
    XorCancels: => "(= (xor a (xor a b)) b)";
    XorPasses: "(= (xor a b) c)" => "(= (xor a (xor d b)) (xor d c))";
    XorAbsorbs: "(= (xor a b) c)", "(= 0 d)", "(= (xor a d) e)", "(= (xor b e) f)", "(= (xor c f) g)" => "(= 0 g)";
    XorEquates: "(= 0 c)", "(= (xor a c) d)", "(= (xor b d) 0)" => "(= a b)";

    PowerGrows: => "(< a (<< 1 a))";
    PowerMonotone: "(= (<< 1 a) c)", "(= (<< 1 b) d)", "(not (< b a))" => "(<= c d)";
    PowerDoubles: "(= (<< 1 a) c)", "(= (<< 1 b) d)", "(< a b)" => "(<= (* 2 c) d)";
    ShiftMultiplies: "(= (<< 1 b) c)" => "(= (<< a b) (* a c))";
    ShiftDivides: "(= (<< 1 b) c)" => "(= (>> a b) (/ a c))";
    MaskLow: "(= (<< 1 b) c)", "(= (+ d 1) c)" => "(= (& a d) (% a c))";
    MaskClears: "(= (<< 1 b) c)", "(= (* e c) d)" => "(= (& a d) (* (& (/ a c) e) c))";
    MaskKeeps: "(= (<< 1 b) c)", "(= (+ (* e c) (- c 1)) d)" => "(= (& a d) (+ (* (& (/ a c) e) c) (% a c)))";
    Complement: "(= (<< 1 b) c)", "(= (+ d 1) c)", "(< a c)" => "(= (- d a) (xor a d))";

    AndCommutes: => "(= (& a b) (& b a))";
    AndAtMostLeft: => "(<= (& a b) a)";
    AndAtMostRight: => "(<= (& a b) b)";
    AndHalves: => "(= (& a b) (+ (* 2 (& (/ a 2) (/ b 2))) (if (< (% a 2) 1) 0 (% b 2))))";
    OrAtLeastLeft: => "(<= a (| a b))";
    OrAtLeastRight: => "(<= b (| a b))";
    OrAtMostSum: => "(<= (| a b) (+ a b))";
    OrAndSum: => "(= (+ (| a b) (& a b)) (+ a b))";
    XorAndSum: => "(= (+ (xor a b) (* 2 (& a b))) (+ a b))";
    OrBelow: "(= (<< 1 b) c)", "(< a c)", "(< d c)" => "(< (| a d) c)";
    XorBelow: "(= (<< 1 b) c)", "(< a c)", "(< d c)" => "(< (xor a d) c)";

    NumbersDiffer: "(not (= a b))" => "(exists c (not (= (bit a c) (bit b c))))";
    BitOfAnd: => "(= (bit (& a b) c) (and (bit a c) (bit b c)))";
    BitOfOr: => "(= (bit (| a b) c) (or (bit a c) (bit b c)))";
    BitOfXor: => "(= (bit (xor a b) c) (not (= (bit a c) (bit b c))))";
    BitShiftedIn: "(< c b)" => "(not (bit (<< a b) c))";
    BitShiftedLeft: "(= (+ b d) c)" => "(= (bit (<< a b) c) (bit a d))";
    BitShiftedRight: "(= (+ b c) d)" => "(= (bit (>> a b) c) (bit a d))";
    BitAbove: "(= (<< 1 b) c)", "(< a c)", "(not (< d b))" => "(not (bit a d))";
    BitOfMask: "(= (<< 1 b) c)", "(= (+ a 1) c)" => "(= (bit a d) (< d b))";
    BitOnTop: "(= (<< 1 b) c)", "(= (+ c c) d)", "(< a d)" => "(= (bit a b) (not (< a c)))";
    BitValue: "(= (<< 1 b) c)", "(= (+ c c) d)" => "(= (bit a b) (not (< (% a d) c)))";
    BitsClear: "(= (& a (- (<< 1 c) (<< 1 b))) 0)", "(not (< d b))", "(< d c)" => "(not (bit a d))";
    BitsSet: "(= (| a (- (<< 1 c) (<< 1 b))) a)", "(not (< d b))", "(< d c)" => "(bit a d)";
}

/// `p` to `r` are Booleans, `a` to `g` numbers, and `x` to `z` either.
const LETTERS: [&str; 13] = [
    "p", "q", "r", "a", "b", "c", "d", "e", "f", "g", "x", "y", "z",
];

/// The term that each letter of a law stands for.
pub type Binding = [Option<Term>; LETTERS.len()];

struct Table {
    terms: Terms,
    /// For each law, its hypotheses and then its conclusion.
    laws: Vec<Vec<Term>>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut terms = Terms::default();
    let letters = LETTERS.map(|letter| {
        let sort = if "pqr".contains(letter) {
            Sort::BOOL
        } else {
            Sort::NAT
        };
        terms.variable(sort, Role::Value(letter.into())).1
    });
    let mut leaf = |_: &mut Terms, word: &str| {
        let position = LETTERS.iter().position(|&it| it == word);
        (
            letters[position.expect("a law has letters for its terms")],
            false,
        )
    };
    let laws = Law::TEXTS
        .iter()
        .map(|it| read(&mut terms, &it.join(" "), &mut leaf));
    let laws = laws.collect();
    Table { terms, laws }
});

impl Table {
    fn matches(&self, pattern: Term, terms: &Terms, term: Term, binding: &mut Binding) -> bool {
        let (expected, found) = (self.terms.node(pattern), terms.node(term));
        match (expected, found) {
            // Only the letter of a quantifier stands for a variable, so none is captured.
            (Node::Variable(letter), _) => match binding[letter.index()].replace(term) {
                Some(bound) => return bound == term,
                None => return terms.is_ground(term),
            },
            (
                &Node::Quantified(ours, letter, pattern),
                &Node::Quantified(theirs, variable, body),
            ) => {
                let variable = terms.find(&Node::Variable(variable));
                binding[letter.index()] = variable;
                return ours == theirs
                    && variable.is_some()
                    && self.matches(pattern, terms, body, binding);
            }
            _ => {}
        }
        let mut parts = expected.children().zip(found.children());
        same_operator(expected, found, term)
            && parts.all(|(pattern, term)| self.matches(pattern, terms, term, binding))
    }
}

impl Law {
    /// The table that holds the formulas of all laws.
    pub fn terms() -> &'static Terms {
        &TABLE.terms
    }

    /// The laws of the connectives.
    pub fn propositional() -> &'static [Self] {
        &Self::ALL[..Self::Symmetry as usize]
    }

    pub fn hypotheses(self) -> &'static [Term] {
        let formulas = &TABLE.laws[self as usize];
        &formulas[..formulas.len() - 1]
    }

    pub fn conclusion(self) -> Term {
        TABLE.laws[self as usize][self.hypotheses().len()]
    }

    /// What the letters must stand for if the hypotheses are to be `from`.
    pub fn bind(self, terms: &Terms, from: &[Term]) -> Option<Binding> {
        let mut binding = Binding::default();
        let mut pairs = self.hypotheses().iter().zip(from);
        let fits = self.hypotheses().len() == from.len()
            && pairs.all(|(&pattern, &term)| TABLE.matches(pattern, terms, term, &mut binding));
        fits.then_some(binding)
    }

    /// Whether an instance of the law leads from `from` to `conclusion`.
    pub fn admits(self, terms: &Terms, from: &[Term], conclusion: Term) -> bool {
        let concludes = |mut it| TABLE.matches(self.conclusion(), terms, conclusion, &mut it);
        self.bind(terms, from).is_some_and(concludes)
    }
}
