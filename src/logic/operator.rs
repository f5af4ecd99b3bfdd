//! The table of operators on values: how each is written, what it computes, and its name in Isabelle.

use num_bigint::BigUint;
use num_traits::{CheckedDiv, CheckedSub, ToPrimitive, Zero};

use super::value::{MOST_BITS, bounded_pair, elements, prepend, unpair};

/// How tightly an infix operator binds, loosest first. All of them group to the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Append,
    BitOr,
    Xor,
    BitAnd,
    Shift,
    Sum,
    Product,
}

/// How an operator is written in a `.hsl` file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Between its operands, in ASCII or with the paper's symbol.
    Infix(&'static str, &'static str, Precedence),
    /// A name before its operands, which stand in parentheses.
    Applied(&'static str),
    /// With brackets of its own.
    Bracketed,
}

/// How an operator is written in Isabelle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hol {
    Infix(&'static str),
    /// A constant of `isabelle/Values.thy`, with the operands in order.
    Constant(&'static str),
}

/// All that is known of an operator, apart from its laws.
pub struct Row {
    pub notation: Notation,
    pub hol: Hol,
    /// Its name in the prefix notation of the kernel's laws.
    pub word: &'static str,
    evaluate: fn(&[&BigUint]) -> Option<BigUint>,
}

macro_rules! operators {
    ($($arity:ident $kind:ident $count:literal {
        $($(#[$doc:meta])* $name:ident: $word:literal, $notation:expr, $hol:expr,
            |$($operand:ident),*| $value:expr;)*
    })*) => {
        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            pub enum $kind { $($(#[$doc])* $name),* }

            impl From<$kind> for Operator {
                fn from(op: $kind) -> Self {
                    Self::$arity(op)
                }
            }
        )*

        /// An operator of any arity.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Operator { $($arity($kind)),* }

        impl Operator {
            pub const ALL: &[Self] = &[$($(Self::$arity($kind::$name),)*)*];

            pub fn arity(self) -> usize {
                match self { $(Self::$arity(_) => $count),* }
            }

            pub fn row(self) -> &'static Row {
                use self::{Hol::Constant, Notation::{Applied, Bracketed, Infix}, Precedence as P};
                match self {
                    $($(Self::$arity($kind::$name) => &Row {
                        notation: $notation,
                        hol: $hol,
                        word: $word,
                        evaluate: |operands| match *operands {
                            [$($operand),*] => $value,
                            _ => None,
                        },
                    },)*)*
                }
            }
        }
    };
}

operators! {
    Unary UnaryOp 1 {
        Fst: "fst", Applied("fst"), Constant("first"), |a| Some(unpair(a).0);
        Snd: "snd", Applied("snd"), Constant("second"), |a| Some(unpair(a).1);
        Len: "len", Applied("len"), Constant("len"), |xs| Some(elements(xs).len().into());
    }
    Binary BinaryOp 2 {
        Add: "+", Infix("+", "+", P::Sum), Hol::Infix("+"), |a, b| Some(a + b);
        /// Stops at 0.
        Sub: "-", Infix("-", "-", P::Sum), Hol::Infix("-"),
            |a, b| Some(a.checked_sub(b).unwrap_or_default());
        Mul: "*", Infix("*", "·", P::Product), Hol::Infix("*"),
            |a, b| (a.bits() + b.bits() <= MOST_BITS).then(|| a * b);
        /// `a / 0` is 0.
        Div: "/", Infix("/", "/", P::Product), Hol::Infix("div"),
            |a, b| Some(a.checked_div(b).unwrap_or_default());
        /// `a % 0` is `a`.
        Mod: "%", Infix("%", "%", P::Product), Hol::Infix("mod"),
            |a, b| Some(if b.is_zero() { a.clone() } else { a % b });
        Xor: "xor", Infix("xor", "⊕", P::Xor), Constant("bit_xor"), |a, b| Some(a ^ b);
        /// Cantor's pairing: `(a + b) * (a + b + 1) / 2 + a`.
        Pair: "pair", Bracketed, Constant("pair"), |a, b| bounded_pair(a, b);
        /// The sequence with a head and a tail: `1 + (head, tail)`.
        Cons: "cons", Bracketed, Constant("cons"), |a, xs| Some(bounded_pair(a, xs)? + 1_u8);
        Append: "cat", Infix("++", "++", P::Append), Constant("cat"),
            |xs, ys| prepend(&elements(xs), ys.clone());
        BitAnd: "&", Infix("&", "&", P::BitAnd), Constant("bit_and"), |a, b| Some(a & b);
        BitOr: "|", Infix("|", "|", P::BitOr), Constant("bit_or"), |a, b| Some(a | b);
        ShiftLeft: "<<", Infix("<<", "<<", P::Shift), Constant("shift_left"),
            |a, k| shift_left(a, k);
        ShiftRight: ">>", Infix(">>", ">>", P::Shift), Constant("shift_right"),
            |a, k| Some(k.to_u64().map(|k| a >> k).unwrap_or_default());
        /// `xs[i]`, which is 0 past the end.
        Nth: "nth", Bracketed, Constant("seq_nth"),
            |xs, i| Some(cut(xs, i).1.into_iter().next().unwrap_or_default());
        /// `xs[..j]`.
        Take: "take", Bracketed, Constant("seq_take"),
            |xs, j| prepend(&cut(xs, j).0, BigUint::ZERO);
        /// `xs[i..]`.
        Drop: "drop", Bracketed, Constant("seq_drop"),
            |xs, i| prepend(&cut(xs, i).1, BigUint::ZERO);
    }
    Ternary TernaryOp 3 {
        /// `xs[i := v]`, which is `xs` past the end.
        Update: "update", Bracketed, Constant("seq_update"), |xs, i, v| update(xs, i, v);
    }
}

impl Operator {
    /// The value at these operands, unless it may have more than [`MOST_BITS`].
    pub fn evaluate(self, operands: &[&BigUint]) -> Option<BigUint> {
        (self.row().evaluate)(operands)
    }

    /// How a [`Notation::Bracketed`] operator is written, with `_` for each operand. A cons has no
    /// form of its own outside a sequence.
    pub fn brackets(self) -> Option<&'static str> {
        Some(match self {
            Self::Binary(BinaryOp::Pair) => "(_, _)",
            Self::Binary(BinaryOp::Nth) => "_[_]",
            Self::Binary(BinaryOp::Take) => "_[.._]",
            Self::Binary(BinaryOp::Drop) => "_[_..]",
            Self::Ternary(TernaryOp::Update) => "_[_ := _]",
            _ => return None,
        })
    }

    /// Its constructor in `isabelle/Programs.thy`. Most operators need none, as an expression
    /// there can apply any constant.
    pub fn constructor(self) -> Option<&'static str> {
        Some(match self {
            Self::Unary(UnaryOp::Fst) => "Fst",
            Self::Unary(UnaryOp::Snd) => "Snd",
            Self::Unary(UnaryOp::Len) => "Len",
            Self::Binary(BinaryOp::Add) => "Add",
            Self::Binary(BinaryOp::Sub) => "Sub",
            Self::Binary(BinaryOp::Mul) => "Mul",
            Self::Binary(BinaryOp::Div) => "Div",
            Self::Binary(BinaryOp::Mod) => "Mod",
            Self::Binary(BinaryOp::Xor) => "Xor",
            Self::Binary(BinaryOp::Pair) => "Couple",
            Self::Binary(BinaryOp::Cons) => "Prepend",
            Self::Binary(BinaryOp::Append) => "Append",
            _ => return None,
        })
    }
}

fn shift_left(value: &BigUint, width: &BigUint) -> Option<BigUint> {
    if value.is_zero() {
        return Some(BigUint::ZERO);
    }
    let width = width.to_u64()?;
    (value.bits().checked_add(width)? <= MOST_BITS).then(|| value << width)
}

/// The elements of `sequence` before `position`, and the others.
fn cut(sequence: &BigUint, position: &BigUint) -> (Vec<BigUint>, Vec<BigUint>) {
    let mut front = elements(sequence);
    let position = position.to_usize().unwrap_or(usize::MAX).min(front.len());
    let back = front.split_off(position);
    (front, back)
}

fn update(sequence: &BigUint, position: &BigUint, value: &BigUint) -> Option<BigUint> {
    let (front, mut back) = cut(sequence, position);
    if let Some(element) = back.first_mut() {
        element.clone_from(value);
    }
    prepend(&[front, back].concat(), BigUint::ZERO)
}
