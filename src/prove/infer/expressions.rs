//! Cheap reasoning about expressions and conditions, good enough to guess with.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_traits::Zero;

use crate::logic::{BinaryOp, Cond, Expr, Relation, Substitution, TernaryOp, Unary, UnaryOp, Var};

/// An expression with more nodes than this keeps its name and is not copied.
pub const LARGE_EXPRESSION: usize = 24;
/// A constant with more bits than this is not computed.
pub const LARGE_NUMBER: u64 = 600;

pub fn expr_size(expr: &Expr) -> usize {
    let mut count = 0;
    expr.walk(&mut |_| count += 1);
    count
}

fn summands<'a>(expr: &'a Expr, found: &mut Vec<&'a Expr>) {
    if let Expr::Binary(BinaryOp::Add, left, right) = expr {
        summands(left, found);
        summands(right, found);
    } else {
        found.push(expr);
    }
}

/// `left + right` with its constants added up at the end.
fn sum(left: &Expr, right: &Expr, sorted: bool) -> Expr {
    let (mut parts, mut constant) = (Vec::new(), BigUint::zero());
    summands(left, &mut parts);
    summands(right, &mut parts);
    parts.retain(|part| match part {
        Expr::Number(value) => {
            constant += value;
            false
        }
        _ => true,
    });
    if sorted {
        parts.sort();
    }
    let constant = (!constant.is_zero()).then_some(Expr::Number(constant));
    let all = parts.into_iter().cloned().chain(constant);
    let total = all.reduce(|left, right| Expr::binary(BinaryOp::Add, left, right));
    total.unwrap_or_else(|| Expr::number(0_u8))
}

/// The value of an operation on numbers. Pairs and sequences keep their shape.
fn folded(expr: &Expr) -> Option<Expr> {
    let (operator, operands) = expr.as_operation()?;
    let numbers = operands.into_iter().map(|operand| match operand {
        Expr::Number(value) => Some(value),
        _ => None,
    });
    let numbers: Vec<&BigUint> = numbers.collect::<Option<_>>()?;
    let is_constructor = matches!(expr, Expr::Binary(BinaryOp::Pair | BinaryOp::Cons, ..));
    let value = operator.evaluate(&numbers).filter(|_| !is_constructor)?;
    (value.bits() <= LARGE_NUMBER).then_some(Expr::Number(value))
}

/// One step of simplification at the top of `expr`, whose parts are simplified.
fn rewritten(expr: &Expr, canonical: bool) -> Option<Expr> {
    use BinaryOp::{Add, Append, Cons, Pair};
    match expr {
        Expr::Unary(op, inner) => match (op, &**inner) {
            (UnaryOp::Fst, Expr::Binary(Pair, part, _))
            | (UnaryOp::Snd, Expr::Binary(Pair, _, part)) => Some((**part).clone()),
            (UnaryOp::Len, Expr::Ternary(TernaryOp::Update, operands)) => {
                Some(reduce(&Expr::unary(*op, operands[0].clone()), canonical))
            }
            (UnaryOp::Len, Expr::Nil | Expr::Binary(Cons, ..)) => {
                Some(Expr::number(inner.as_sequence()?.len()))
            }
            (UnaryOp::Len, Expr::Binary(Append, front, back)) => {
                let count = Expr::number(front.as_sequence()?.len());
                let rest = reduce(&Expr::Unary(*op, back.clone()), canonical);
                Some(sum(&rest, &count, canonical))
            }
            _ => None,
        },
        Expr::Binary(Add, left, right) => Some(sum(left, right, canonical)),
        Expr::Binary(Append, left, right) => match (&**left, &**right) {
            (Expr::Nil, other) | (other, Expr::Nil) => Some(other.clone()),
            (Expr::Binary(Cons, head, tail), _) if canonical => {
                let tail = Expr::Binary(Append, tail.clone(), right.clone());
                let tail = rewritten(&tail, canonical).unwrap_or(tail);
                Some(Expr::binary(Cons, (**head).clone(), tail))
            }
            _ => None,
        },
        Expr::If(cond, then, otherwise) => match normal(cond) {
            Cond::Const(true) => Some((**then).clone()),
            Cond::Const(false) => Some((**otherwise).clone()),
            _ => None,
        },
        _ => None,
    }
}

/// Computes what can be computed. The `canonical` form is for comparing, the other for reading.
fn reduce(expr: &Expr, canonical: bool) -> Expr {
    let reduced = expr.map_parts(&mut |part| reduce(part, canonical));
    let simpler = rewritten(&reduced, canonical).or_else(|| folded(&reduced));
    simpler.unwrap_or(reduced)
}

pub fn simplify(expr: &Expr) -> Expr {
    reduce(expr, false)
}

pub fn equal(left: Expr, right: Expr) -> Cond {
    Cond::Compare(Relation::Eq, left, right)
}

pub fn all_of(conds: impl IntoIterator<Item = Cond>) -> Cond {
    let all = conds.into_iter().reduce(Cond::and);
    all.unwrap_or(Cond::Const(true))
}

/// The operands of the outermost `&&`s.
pub fn cond_conjuncts(cond: &Cond) -> Vec<&Cond> {
    match cond {
        Cond::And(left, right) => [cond_conjuncts(left), cond_conjuncts(right)].concat(),
        Cond::Const(true) => Vec::new(),
        _ => vec![cond],
    }
}

/// The truth of a comparison that its two sides show at a glance.
fn evident(relation: Relation, left: &Expr, right: &Expr) -> Option<bool> {
    let order = match (left, right) {
        _ if left == right => std::cmp::Ordering::Equal,
        (Expr::Number(a), Expr::Number(b)) => a.cmp(b),
        (Expr::Nil, Expr::Binary(BinaryOp::Cons, ..)) => std::cmp::Ordering::Less,
        (Expr::Binary(BinaryOp::Cons, ..), Expr::Nil) => std::cmp::Ordering::Greater,
        _ => return None,
    };
    Some(relation_holds(relation, order))
}

/// Whether two values in this `order` stand in `relation`.
pub fn relation_holds(relation: Relation, order: std::cmp::Ordering) -> bool {
    match relation {
        Relation::Eq => order.is_eq(),
        Relation::Ne => order.is_ne(),
        Relation::Lt => order.is_lt(),
        Relation::Le => order.is_le(),
        Relation::Gt => order.is_gt(),
        Relation::Ge => order.is_ge(),
    }
}

fn compare(relation: Relation, left: Expr, right: Expr) -> Cond {
    if let Some(value) = evident(relation, &left, &right) {
        return Cond::Const(value);
    }
    match (relation, &left, &right) {
        (Relation::Eq, Expr::Binary(BinaryOp::Pair, a, b), Expr::Binary(BinaryOp::Pair, c, d)) => {
            let same = |x: &Expr, y: &Expr| compare(relation, x.clone(), y.clone());
            connect(true, same(a, c), same(b, d))
        }
        _ => Cond::Compare(relation, left, right),
    }
}

/// `left && right` if `both`, else `left || right`.
fn connect(both: bool, left: Cond, right: Cond) -> Cond {
    match (left, right) {
        (Cond::Const(value), other) | (other, Cond::Const(value)) => {
            if value == both {
                other
            } else {
                Cond::Const(value)
            }
        }
        (left, right) if both => left.and(right),
        (left, right) => left.or(right),
    }
}

/// `cond` without `!`, with `leaf` applied to each comparison.
fn map_literals(
    cond: &Cond,
    positive: bool,
    leaf: &impl Fn(Relation, &Expr, &Expr) -> Cond,
) -> Cond {
    match cond {
        Cond::Const(value) => Cond::Const(*value == positive),
        Cond::Not(inner) => map_literals(inner, !positive, leaf),
        Cond::Compare(relation, left, right) if positive => leaf(*relation, left, right),
        Cond::Compare(relation, left, right) => leaf(relation.negated(), left, right),
        Cond::And(left, right) | Cond::Or(left, right) => {
            let [left, right] = [left, right].map(|side| map_literals(side, positive, leaf));
            connect(matches!(cond, Cond::And(..)) == positive, left, right)
        }
    }
}

/// `cond` simplified and without `!`.
pub fn normal(cond: &Cond) -> Cond {
    map_literals(cond, true, &|relation, left, right| {
        compare(relation, simplify(left), simplify(right))
    })
}

/// The condition that an assertion without heap and quantifiers amounts to.
pub fn as_cond(assertion: &Unary) -> Option<Cond> {
    match assertion {
        Unary::Pure(cond) => Some(cond.clone()),
        Unary::And(left, right) | Unary::Star(left, right) => {
            Some(as_cond(left)?.and(as_cond(right)?))
        }
        Unary::Or(left, right) => Some(as_cond(left)?.or(as_cond(right)?)),
        _ => None,
    }
}

/// The variable that `fact` defines and its value, among those that `wanted` accepts.
pub fn solved_for(fact: &Cond, wanted: impl Fn(&Var) -> bool) -> Option<(&Var, &Expr)> {
    let Cond::Compare(Relation::Eq, left, right) = fact else {
        return None;
    };
    [(left, right), (right, left)]
        .into_iter()
        .find_map(|(side, value)| match side {
            Expr::Var(var) if wanted(var) && !value.vars().contains(var) => Some((var, value)),
            _ => None,
        })
}

/// [`solved_for`], if the value is small enough to take the variable's place.
pub fn definition(fact: &Cond, wanted: impl Fn(&Var) -> bool) -> Option<(&Var, &Expr)> {
    solved_for(fact, wanted).filter(|(_, value)| expr_size(value) <= LARGE_EXPRESSION)
}

/// What follows from some facts by substituting equals for equals.
#[derive(Default)]
pub struct Equalities {
    solved: BTreeMap<Var, Expr>,
    others: Vec<Cond>,
}

impl Equalities {
    pub fn new<'a>(facts: impl IntoIterator<Item = &'a Cond>) -> Self {
        let mut equalities = Self::default();
        let facts: Vec<&Cond> = facts.into_iter().collect();
        facts.iter().for_each(|fact| equalities.learn(fact));
        equalities.others = facts.iter().map(|it| equalities.resolved(it)).collect();
        equalities
    }

    fn learn(&mut self, fact: &Cond) {
        for part in cond_conjuncts(&self.resolved(fact)) {
            let part = self.resolved(part);
            let Some((var, value)) = definition(&part, |_| true) else {
                continue;
            };
            let by = Substitution::single(var.clone(), value.clone());
            self.solved.retain(|_, earlier| {
                *earlier = earlier.substitute(&by);
                expr_size(earlier) <= LARGE_EXPRESSION
            });
            self.solved.insert(var.clone(), value.clone());
        }
    }

    /// The form of `expr` that is the same for all that are seen to equal it.
    pub fn resolve(&self, expr: &Expr) -> Expr {
        let expanded = expr.rewrite(&mut |part| match part {
            Expr::Var(var) => self.solved.get(var).cloned(),
            _ => None,
        });
        reduce(&expanded, true)
    }

    fn resolved(&self, cond: &Cond) -> Cond {
        map_literals(cond, true, &|relation, left, right| {
            compare(relation, self.resolve(left), self.resolve(right))
        })
    }

    pub fn are_equal(&self, left: &Expr, right: &Expr) -> bool {
        left == right || self.resolve(left) == self.resolve(right)
    }

    /// What `address` adds to `base`, if it is seen to be a sum with it.
    pub fn offset(&self, address: &Expr, base: &Expr) -> Option<Expr> {
        let [address, base] = [address, base].map(|it| self.resolve(it));
        let (mut rest, mut taken) = (Vec::new(), Vec::new());
        summands(&address, &mut rest);
        summands(&base, &mut taken);
        let mut rest: Vec<Expr> = rest.into_iter().cloned().collect();
        for part in taken {
            let left = |found: &Expr| match (found, part) {
                (Expr::Number(a), Expr::Number(b)) if a >= b => Some(Expr::Number(a - b)),
                _ => (found == part).then(|| Expr::number(0_u8)),
            };
            let (place, left) = rest
                .iter_mut()
                .find_map(|it| left(it).map(|left| (it, left)))?;
            *place = left;
        }
        Some(
            rest.iter()
                .fold(Expr::number(0_u8), |total, it| sum(&total, it, false)),
        )
    }

    /// The truth of `cond`, if the facts show it.
    pub fn decide(&self, cond: &Cond) -> Option<bool> {
        let holds = |cond: &Cond| {
            let resolved = self.resolved(cond);
            let mut parts = cond_conjuncts(&resolved).into_iter();
            parts.all(|part| self.others.contains(part))
        };
        if holds(cond) {
            Some(true)
        } else {
            holds(&cond.negated()).then_some(false)
        }
    }
}
