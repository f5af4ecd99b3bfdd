//! The solver against plain enumeration, and on formulas that no enumeration decides.

use fastrand::Rng;

use super::{Formula, Solver, Symbol, Term};
use crate::logic::{BinaryOp, Quantifier, Relation, UnaryOp};

const LINEAR: [BinaryOp; 2] = [BinaryOp::Add, BinaryOp::Sub];
const BY_CONSTANT: [BinaryOp; 6] = {
    use BinaryOp::*;
    [Mul, Div, Mod, BitAnd, BitOr, ShiftRight]
};
const OTHERS: [BinaryOp; 9] = {
    use BinaryOp::*;
    [Mul, Xor, Pair, Cons, Append, BitAnd, Nth, Take, Drop]
};
const RELATIONS: [Relation; 4] = [Relation::Eq, Relation::Ne, Relation::Le, Relation::Lt];
/// Wide enough that the solver reasons about a range and does not just go through it.
const BOUND: u8 = 19;

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

fn term(rng: &mut Rng, scope: &[Symbol], linear: bool, depth: u8) -> Term {
    let operand = |rng: &mut Rng| term(rng, scope, linear, depth - 1);
    match rng.u8(..if depth == 0 {
        3
    } else if linear {
        7
    } else {
        9
    }) {
        0 => Term::number(rng.u8(..12)),
        1 | 2 => pick(rng, scope).into(),
        3 | 4 => Term::binary(pick(rng, &LINEAR), &operand(rng), &operand(rng)),
        5 => Term::binary(
            pick(rng, &BY_CONSTANT),
            &operand(rng),
            &Term::number(rng.u8(..5)),
        ),
        6 => {
            let [left, right, then, otherwise] = [(); 4].map(|()| operand(rng));
            Formula::compare(pick(rng, &RELATIONS), &left, &right).select(|| then, || otherwise)
        }
        7 => Term::binary(pick(rng, &OTHERS), &operand(rng), &operand(rng)),
        _ => Term::unary(
            pick(rng, &[UnaryOp::Fst, UnaryOp::Snd, UnaryOp::Len]),
            &operand(rng),
        ),
    }
}

fn matrix(rng: &mut Rng, scope: &[Symbol], linear: bool, depth: u8) -> Formula {
    if depth == 0 {
        let [left, right] = [2, 1].map(|depth| term(rng, scope, linear, depth));
        return Formula::compare(pick(rng, &RELATIONS), &left, &right);
    }
    let parts = [depth - 1, rng.u8(..depth)].map(|depth| matrix(rng, scope, linear, depth));
    if rng.bool() {
        Formula::all(parts)
    } else {
        Formula::any(parts)
    }
}

fn enumerated(prefix: &[(Quantifier, Symbol)], body: &Formula) -> bool {
    let Some(((quantifier, symbol), inner)) = prefix.split_first() else {
        return *body == Formula::TRUE;
    };
    let holds = |value| enumerated(inner, &body.substitute(*symbol, &Term::number(value)));
    match quantifier {
        Quantifier::Forall => (0..=BOUND).all(holds),
        Quantifier::Exists => (0..=BOUND).any(holds),
    }
}

/// How many of the random formulas the solver decides. It never gives the wrong answer.
fn decided(linear: bool, seeds: u64) -> usize {
    let is_decided = |&seed: &u64| {
        let rng = &mut Rng::with_seed(seed);
        let mut solver = Solver::new(200_000);
        let scope = [solver.fresh(), solver.fresh()];
        let prefix = scope.map(|it| (pick(rng, &[Quantifier::Forall, Quantifier::Exists]), it));
        let body = matrix(rng, &scope, linear, 2);
        let closed = prefix
            .iter()
            .rfold(body.clone(), |inner, &(quantifier, symbol)| {
                let within = Formula::compare(Relation::Le, &symbol.into(), &Term::number(BOUND));
                let guarded = match quantifier {
                    Quantifier::Forall => within.implies(|| inner),
                    Quantifier::Exists => within.and(|| inner),
                };
                Formula::quantified(quantifier, vec![symbol], guarded)
            });
        let Formula::Const(answer) = solver.eliminate(&closed) else {
            return false;
        };
        assert_eq!(answer, enumerated(&prefix, &body), "seed {seed}");
        true
    };
    (0..seeds).filter(is_decided).count()
}

#[test]
fn linear_formulas_agree_with_enumeration() {
    assert!(decided(true, 400) >= 395);
}

#[test]
fn other_formulas_are_right_or_unknown() {
    assert!(decided(false, 400) >= 350);
}

/// Decides `forall x. exists y. body(x, y)`.
fn always_solvable(body: impl Fn(&Term, &Term) -> Formula) -> Formula {
    let mut solver = Solver::new(200_000);
    let [x, y] = [solver.fresh(), solver.fresh()];
    let inner = Formula::exists(vec![y], body(&x.into(), &y.into()));
    solver.eliminate(&Formula::quantified(Quantifier::Forall, vec![x], inner))
}

#[test]
fn unbounded_quantifiers_are_decided() {
    let by = |op, term: &Term, number: u32| Term::binary(op, term, &Term::number(number));
    let half = |x: &Term, y: &Term| Formula::equal(x, &by(BinaryOp::Mul, y, 2));
    assert_eq!(always_solvable(half), Formula::FALSE);
    let half_or_odd = |x: &Term, y: &Term| half(x, y).or(|| half(&by(BinaryOp::Add, x, 1), y));
    assert_eq!(always_solvable(half_or_odd), Formula::TRUE);
    let pad =
        |x: &Term, y: &Term| Formula::equal(&by(BinaryOp::Mod, &(x + y), 100), &Term::number(7));
    assert_eq!(always_solvable(pad), Formula::TRUE);
    let xor =
        |x: &Term, y: &Term| Formula::equal(&Term::binary(BinaryOp::Xor, x, y), &Term::number(9));
    assert_eq!(always_solvable(xor), Formula::TRUE);
}

#[test]
fn what_no_trial_finds_is_unknown_and_not_false() {
    let root = |_: &Term, y: &Term| {
        Formula::equal(
            &Term::binary(BinaryOp::Mul, y, y),
            &Term::number(5000 * 5000),
        )
    };
    assert_eq!(always_solvable(root), Formula::Unknown);
}
