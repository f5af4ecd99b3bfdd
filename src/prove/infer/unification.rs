//! Solving equations for unknowns, by undoing the operations around them.

use std::collections::{BTreeMap, BTreeSet};

use super::arrays::length;
use super::expressions::{Equalities, simplify};
use crate::logic::{BinaryOp, Cond, Expr, Relation, Substitution, UnaryOp, Var};

/// A part of a concatenation.
#[derive(Clone, PartialEq)]
enum Segment {
    Element(Expr),
    Sequence(Expr),
}

fn segments(sequence: &Expr) -> Vec<Segment> {
    match sequence {
        Expr::Nil => Vec::new(),
        Expr::Binary(BinaryOp::Cons, head, tail) => {
            [vec![Segment::Element((**head).clone())], segments(tail)].concat()
        }
        Expr::Binary(BinaryOp::Append, front, back) => [segments(front), segments(back)].concat(),
        _ => vec![Segment::Sequence(sequence.clone())],
    }
}

impl Segment {
    fn expr(&self) -> &Expr {
        let (Self::Element(expr) | Self::Sequence(expr)) = self;
        expr
    }

    fn length(&self) -> Expr {
        match self {
            Self::Element(_) => Expr::number(1_u8),
            Self::Sequence(sequence) => length(sequence),
        }
    }
}

fn concatenation(parts: &[Segment]) -> Expr {
    let sequences = parts.iter().map(|part| match part {
        Segment::Element(it) => Expr::binary(BinaryOp::Cons, it.clone(), Expr::Nil),
        Segment::Sequence(it) => it.clone(),
    });
    let whole = sequences.reduce(|front, back| Expr::binary(BinaryOp::Append, front, back));
    whole.unwrap_or(Expr::Nil)
}

/// What stands for `wanted` at the front or at the back of `sequence`, and the rest of it.
fn split_off(sequence: &Expr, wanted: &Segment, at_front: bool) -> (Expr, Expr) {
    let parts = segments(sequence);
    let found = if at_front {
        parts.split_first()
    } else {
        parts.split_last()
    };
    let are_elements =
        |it: &Segment| matches!((it, wanted), (Segment::Element(_), Segment::Element(_)));
    if let Some((end, rest)) = found.filter(|(end, _)| *end == wanted || are_elements(end)) {
        return (end.expr().clone(), concatenation(rest));
    }
    let part = |op, bound| Expr::binary(op, sequence.clone(), bound);
    if at_front {
        let first = part(BinaryOp::Nth, Expr::number(0_u8));
        return (first, part(BinaryOp::Drop, wanted.length()));
    }
    let start = Expr::binary(BinaryOp::Sub, length(sequence), wanted.length());
    (
        part(BinaryOp::Nth, start.clone()),
        part(BinaryOp::Take, start),
    )
}

/// `value - part`, without a subtraction if the facts show `part` as a summand.
pub fn difference(value: &Expr, part: &Expr, equalities: &Equalities) -> Expr {
    let subtracted = || simplify(&Expr::binary(BinaryOp::Sub, value.clone(), part.clone()));
    equalities.offset(value, part).unwrap_or_else(subtracted)
}

struct Solver<'a> {
    unknowns: &'a BTreeSet<Var>,
    equalities: &'a Equalities,
}

impl Solver<'_> {
    fn is_open(&self, expr: &Expr) -> bool {
        !expr.vars().is_disjoint(self.unknowns)
    }

    /// An unknown of `pattern`, with the value that it has if `pattern` equals `value`.
    fn invert(&self, pattern: &Expr, value: Expr) -> Option<(Var, Expr)> {
        let (op, left, right) = match pattern {
            Expr::Var(var) if self.unknowns.contains(var) => {
                return Some((var.clone(), simplify(&value)));
            }
            Expr::Binary(op, left, right) => (*op, &**left, &**right),
            _ => return None,
        };
        let (open, closed) = if self.is_open(left) {
            (left, right)
        } else {
            (right, left)
        };
        let undone = |inverse| Expr::binary(inverse, value.clone(), closed.clone());
        match op {
            BinaryOp::Pair => (self.invert(left, Expr::unary(UnaryOp::Fst, value.clone())))
                .or_else(|| self.invert(right, Expr::unary(UnaryOp::Snd, value))),
            BinaryOp::Cons | BinaryOp::Append => self.invert_sequence(&segments(pattern), value),
            _ if self.is_open(closed) => None,
            BinaryOp::Add => self.invert(open, difference(&value, closed, self.equalities)),
            BinaryOp::Sub if open == left => self.invert(open, undone(BinaryOp::Add)),
            BinaryOp::Mul => self.invert(open, undone(BinaryOp::Div)),
            BinaryOp::Xor => self.invert(open, undone(BinaryOp::Xor)),
            _ => None,
        }
    }

    /// Works inward from the ends of `pattern` whose lengths are known.
    fn invert_sequence(&self, pattern: &[Segment], value: Expr) -> Option<(Var, Expr)> {
        if let [Segment::Sequence(only)] = pattern {
            return self.invert(only, value);
        }
        let ends = [
            (pattern.split_first()?, true),
            (pattern.split_last()?, false),
        ];
        let has_length =
            |it: &Segment| matches!(it, Segment::Element(_)) || !self.is_open(it.expr());
        let ((end, inner), at_front) = ends.into_iter().find(|((end, _), _)| has_length(end))?;
        let (found, rest) = split_off(&value, end, at_front);
        (self.invert(end.expr(), found)).or_else(|| self.invert_sequence(inner, rest))
    }

    fn step(&self, fact: &Cond) -> Option<(Var, Expr)> {
        let Cond::Compare(Relation::Eq, left, right) = fact else {
            return None;
        };
        let mut sides = [(left, right), (right, left)].into_iter();
        let (pattern, value) = sides.find(|(_, value)| !self.is_open(value))?;
        self.invert(pattern, value.clone())
    }
}

/// Values, without unknowns, for those of the `unknowns` that the equations among `facts` settle.
/// The earlier equations count first.
pub fn solve(
    facts: &[Cond],
    unknowns: &BTreeSet<Var>,
    equalities: &Equalities,
) -> BTreeMap<Var, Expr> {
    let solver = Solver {
        unknowns,
        equalities,
    };
    let (mut facts, mut solved) = (facts.to_vec(), BTreeMap::new());
    while let Some((var, value)) = facts.iter().find_map(|it| solver.step(it)) {
        let by = Substitution::single(var.clone(), value.clone());
        facts.iter_mut().for_each(|it| *it = it.substitute(&by));
        solved.insert(var, value);
    }
    solved
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::Command;
    use crate::outline::{ItemKind, program};

    /// The solution of `equations` for `u` and `w`.
    fn solved(equations: &str) -> String {
        let text = format!("proof p {{ true }} assume {equations}; {{ true }} qed");
        let item = crate::resolve::module(&text).unwrap().items.remove(0);
        let ItemKind::Proof(steps) = item.kind else {
            panic!("not a proof");
        };
        let Command::Assume(cond) = program(&steps).remove(0) else {
            panic!("not a condition");
        };
        let facts = super::super::expressions::cond_conjuncts(&cond);
        let facts: Vec<Cond> = facts.into_iter().cloned().collect();
        let unknowns = ["u", "w"].map(|it| Var::Program(it.into())).into();
        let found = solve(&facts, &unknowns, &Equalities::default()).into_iter();
        let found: Vec<String> = found
            .map(|(var, it)| format!("{} = {it}", var.name()))
            .collect();
        found.join(", ")
    }

    #[test]
    fn operations_are_undone() {
        assert_eq!(solved("(u, 2 * w) == (a, b)"), "u = a, w = b / 2");
        assert_eq!(solved("u + w == 32 && 12 == u"), "u = 12, w = 20");
        assert_eq!(solved("u * u == a && w < b"), "");
    }

    #[test]
    fn a_sequence_is_split_at_either_end() {
        assert_eq!(solved("[u,] ++ w == [a,] ++ b"), "u = a, w = b");
        assert_eq!(solved("[u,] ++ w == a"), "u = a[0], w = a[1..]");
        assert_eq!(solved("w ++ [u,] == b ++ [a,]"), "u = a, w = b");
        assert_eq!(solved("u ++ w == a"), "");
    }
}
