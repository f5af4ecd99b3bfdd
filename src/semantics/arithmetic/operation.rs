//! Operations on terms. Each is computed as far as its operands are known.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use num_bigint::{BigInt, BigUint};
use num_traits::{One, ToPrimitive};

use super::formula::{Connective, Formula, Test};
use super::term::Term;
use crate::logic::{BinaryOp, Name, Operator, Relation, TernaryOp, UnaryOp};

/// A pair of longer numbers is kept as its two parts. The number of a sequence doubles in length
/// with each element, so a long sequence is a chain of such pairs.
const MAX_PAIRED_BITS: u64 = 32;
/// An unknown value is shifted by multiplying or dividing it, up to this width.
const MAX_LINEAR_SHIFT: usize = 1024;
/// A mask with more runs of ones is not turned into remainders.
const MAX_RUNS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Function {
    /// Never `Add` or `Cons`, which are sums.
    Operator(Operator),
    /// The third operand if the first two are so related, and else the fourth.
    If(Relation),
    Call(Callee),
}

type Computation = dyn Fn(&[Term]) -> Option<Term>;

/// A `fun`, and the way to compute it once enough is known of its arguments.
#[derive(Clone)]
pub struct Callee {
    pub name: Name,
    pub compute: Rc<Computation>,
}

impl fmt::Debug for Callee {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(out)
    }
}

impl PartialEq for Callee {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Callee {}

impl PartialOrd for Callee {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Callee {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.name.cmp(&other.name)
    }
}

impl Hash for Callee {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl Function {
    pub fn is(&self, op: impl Into<Operator>) -> bool {
        *self == Self::Operator(op.into())
    }

    pub fn at(&self, operands: &[Term]) -> Term {
        let computed = match (self, operands) {
            (Self::Operator(op), _) => simplified(*op, operands).or_else(|| folded(*op, operands)),
            (Self::If(_), [_, _, then, otherwise]) if then == otherwise => Some(then.clone()),
            (Self::If(relation), [left, right, then, otherwise]) => {
                match Formula::compare(*relation, left, right) {
                    Formula::Const(true) => Some(then.clone()),
                    Formula::Const(false) => Some(otherwise.clone()),
                    _ => None,
                }
            }
            (Self::If(_), _) => None,
            (Self::Call(callee), _) => (callee.compute)(operands),
        };
        computed.unwrap_or_else(|| Term::uncomputed(self.clone(), operands.to_vec()))
    }
}

impl Term {
    pub fn operation(op: impl Into<Operator>, operands: &[Self]) -> Self {
        Function::Operator(op.into()).at(operands)
    }

    pub fn unary(op: UnaryOp, operand: &Self) -> Self {
        Self::operation(op, std::slice::from_ref(operand))
    }

    pub fn binary(op: BinaryOp, left: &Self, right: &Self) -> Self {
        Self::operation(op, &[left.clone(), right.clone()])
    }

    /// `then` if the two `sides` are so related, and else `otherwise`.
    pub fn conditional(relation: Relation, sides: [Self; 2], then: Self, otherwise: Self) -> Self {
        let [left, right] = sides;
        Function::If(relation).at(&[left, right, then, otherwise])
    }

    pub fn call(callee: Callee, arguments: &[Self]) -> Self {
        Function::Call(callee).at(arguments)
    }

    /// `self & mask` by quotients and remainders, if the mask is a simple number.
    pub(super) fn masked(&self, mask: &Self) -> Option<Self> {
        let mask = mask.value().filter(|_| self.value().is_none())?;
        let edges = &mask ^ (&mask << 1_u8);
        if edges.count_ones() > 2 * MAX_RUNS as u64 {
            return None;
        }
        let edges: Vec<u64> = (0..edges.bits()).filter(|it| edges.bit(*it)).collect();
        let run = |sum: Self, run: &[u64]| {
            let shifted = Self::binary(BinaryOp::Div, self, &Self::number(power_of_two(run[0])));
            let modulus = Self::number(power_of_two(run[1] - run[0]));
            sum.plus(
                &Self::binary(BinaryOp::Mod, &shifted, &modulus),
                &power_of_two(run[0]),
            )
        };
        Some(edges.chunks(2).fold(Self::default(), run))
    }
}

impl Formula {
    /// The term that is `then` where this formula holds, and else `otherwise`. The formula is
    /// that of a condition: it has no quantifier, no test for a multiple, and nothing unknown.
    pub fn select(&self, then: impl FnOnce() -> Term, otherwise: impl FnOnce() -> Term) -> Term {
        match self {
            Self::Const(true) => then(),
            Self::Const(false) => otherwise(),
            _ => {
                let compound = || (Relation::Ne, [self.indicator(), Term::default()]);
                let (relation, sides) = self.as_comparison().unwrap_or_else(compound);
                Term::conditional(relation, sides, then(), otherwise())
            }
        }
    }

    fn as_comparison(&self) -> Option<(Relation, [Term; 2])> {
        let Self::Atom(atom) = self else { return None };
        let relation = match (&atom.test, atom.positive) {
            (Test::Zero, true) => Relation::Eq,
            (Test::Zero, false) => Relation::Ne,
            (Test::Natural, _) => Relation::Ge,
            (Test::Multiple(_), _) => return None,
        };
        Some((relation, [atom.term.clone(), Term::default()]))
    }

    /// 1 where the formula of a condition holds, and else 0.
    fn indicator(&self) -> Term {
        let (relation, sides) = match self {
            Self::Junction(it) => {
                let sum = it
                    .parts
                    .iter()
                    .fold(Term::default(), |sum, it| &sum + &it.indicator());
                let needed = match it.connective {
                    Connective::And => it.parts.len(),
                    Connective::Or => 1,
                };
                (Relation::Ge, [sum, Term::number(needed)])
            }
            _ => self
                .as_comparison()
                .expect("a condition is made of comparisons"),
        };
        Term::conditional(relation, sides, Term::number(1), Term::default())
    }
}

fn power_of_two(exponent: u64) -> BigInt {
    BigInt::one() << exponent
}

/// The value that the table of operators gives, unless it is the number of a long pair or sequence.
fn folded(op: Operator, operands: &[Term]) -> Option<Term> {
    let operand = |term: &Term| match op {
        Operator::Binary(BinaryOp::Pair) => term.plain().filter(|it| it.bits() <= MAX_PAIRED_BITS),
        _ => term.value(),
    };
    let numbers: Vec<BigUint> = operands.iter().map(operand).collect::<Option<_>>()?;
    let numbers: Vec<&BigUint> = numbers.iter().collect();
    op.evaluate(&numbers).map(Term::number)
}

/// What the algebra of an operator makes of operands that need not be numbers.
fn simplified(op: Operator, operands: &[Term]) -> Option<Term> {
    match (op, operands) {
        (Operator::Unary(UnaryOp::Fst), [pair]) => Some(pair.as_pair()?.0),
        (Operator::Unary(UnaryOp::Snd), [pair]) => Some(pair.as_pair()?.1),
        (Operator::Unary(UnaryOp::Len), [sequence]) => sequence.length(),
        (Operator::Ternary(TernaryOp::Update), [sequence, index, value]) => {
            sequence.updated(index, value)
        }
        (Operator::Binary(op), [left, right]) => match op {
            BinaryOp::Cons => Some(Term::binary(BinaryOp::Pair, left, right).offset(1)),
            BinaryOp::Append => left.appended(right),
            BinaryOp::Nth => left.element(right),
            BinaryOp::Take => left.taken(right),
            BinaryOp::Drop => left.dropped(right),
            _ => arithmetic(op, left, right).or_else(|| bitwise(op, left, right)),
        },
        _ => None,
    }
}

fn arithmetic(op: BinaryOp, left: &Term, right: &Term) -> Option<Term> {
    let scaled = |by: &Term, term: &Term| {
        let by = by.plain().filter(|_| term.plain().is_none())?;
        Some(term.times(&by.into()))
    };
    match op {
        BinaryOp::Add => Some(left + right),
        BinaryOp::Sub => {
            let difference = left - right;
            match difference.is_natural() {
                true => Some(difference),
                false => (right - left).is_natural().then(Term::default),
            }
        }
        BinaryOp::Mul => scaled(left, right).or_else(|| scaled(right, left)),
        BinaryOp::Div | BinaryOp::Mod if left.is_zero() => Some(Term::default()),
        BinaryOp::Div if right.is_zero() => Some(Term::default()),
        BinaryOp::Div if *right == Term::number(1) => Some(left.clone()),
        BinaryOp::Mod if right.is_zero() => Some(left.clone()),
        _ => None,
    }
}

fn bitwise(op: BinaryOp, left: &Term, right: &Term) -> Option<Term> {
    let both = || left.masked(right).or_else(|| right.masked(left));
    let factor = || {
        let width = right
            .value()?
            .to_usize()
            .filter(|it| *it <= MAX_LINEAR_SHIFT)?;
        (left.value().is_none()).then(|| Term::number(power_of_two(width as u64)))
    };
    match op {
        BinaryOp::Xor | BinaryOp::BitOr if right.is_zero() => Some(left.clone()),
        BinaryOp::Xor | BinaryOp::BitOr if left.is_zero() => Some(right.clone()),
        BinaryOp::Xor if left == right => Some(Term::default()),
        BinaryOp::BitAnd | BinaryOp::BitOr if left == right => Some(left.clone()),
        BinaryOp::BitAnd => both(),
        BinaryOp::BitOr => both().map(|both| &(left + right) - &both),
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight if left.is_zero() => Some(Term::default()),
        BinaryOp::ShiftLeft => Some(Term::binary(BinaryOp::Mul, left, &factor()?)),
        BinaryOp::ShiftRight => Some(Term::binary(BinaryOp::Div, left, &factor()?)),
        _ => None,
    }
}
