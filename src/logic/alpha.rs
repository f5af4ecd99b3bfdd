//! Equality of assertions up to the names of their binders.

use super::{Cell, Cond, Expr, Hyper, Name, Unary, Var};

impl Hyper {
    /// Whether the two differ at most in the names of bound states and values.
    pub fn same(&self, other: &Self) -> bool {
        Binders::default().hyper(self, other)
    }
}

impl Unary {
    /// Whether the two differ at most in the names of bound values.
    pub fn same(&self, other: &Self) -> bool {
        Binders::default().unary(self, other)
    }
}

type Pairs<'a> = Vec<(&'a Name, &'a Name)>;

/// The binders passed on the way down, side by side.
#[derive(Default)]
struct Binders<'a> {
    states: Pairs<'a>,
    values: Pairs<'a>,
}

fn correspond(pairs: &Pairs<'_>, left: &Name, right: &Name) -> bool {
    let innermost = pairs.iter().rfind(|(a, b)| *a == left || *b == right);
    innermost.map_or(left == right, |(a, b)| *a == left && *b == right)
}

impl<'a> Binders<'a> {
    fn expr(&self, left: &Expr, right: &Expr) -> bool {
        match (left, right) {
            (Expr::Var(Var::Bound(a)), Expr::Var(Var::Bound(b))) => correspond(&self.values, a, b),
            (Expr::Unary(f, a), Expr::Unary(g, b)) => f == g && self.expr(a, b),
            (Expr::Binary(f, a, c), Expr::Binary(g, b, d)) => {
                f == g && self.expr(a, b) && self.expr(c, d)
            }
            (Expr::Ternary(f, a), Expr::Ternary(g, b)) => f == g && self.exprs(&**a, &**b),
            (Expr::Apply(f, a), Expr::Apply(g, b)) => f == g && self.exprs(a, b),
            (Expr::If(p, a, c), Expr::If(q, b, d)) => {
                self.cond(p, q) && self.expr(a, b) && self.expr(c, d)
            }
            (Expr::At(s, a), Expr::At(t, b)) => correspond(&self.states, s, t) && self.expr(a, b),
            _ => left == right,
        }
    }

    fn exprs(&self, left: &[Expr], right: &[Expr]) -> bool {
        left.len() == right.len() && left.iter().zip(right).all(|(a, b)| self.expr(a, b))
    }

    fn cond(&self, left: &Cond, right: &Cond) -> bool {
        match (left, right) {
            (Cond::Compare(r, a, c), Cond::Compare(s, b, d)) => {
                r == s && self.expr(a, b) && self.expr(c, d)
            }
            (Cond::Not(a), Cond::Not(b)) => self.cond(a, b),
            (Cond::And(a, c), Cond::And(b, d)) | (Cond::Or(a, c), Cond::Or(b, d)) => {
                self.cond(a, b) && self.cond(c, d)
            }
            _ => left == right,
        }
    }

    fn under_value(&mut self, m: &'a Name, n: &'a Name, test: impl Fn(&mut Self) -> bool) -> bool {
        self.values.push((m, n));
        let same = test(self);
        self.values.pop();
        same
    }

    fn unary(&mut self, left: &'a Unary, right: &'a Unary) -> bool {
        match (left, right) {
            (Unary::Pure(a), Unary::Pure(b)) => self.cond(a, b),
            (Unary::PointsTo(a, Cell::Value(c)), Unary::PointsTo(b, Cell::Value(d))) => {
                self.expr(a, b) && self.expr(c, d)
            }
            (Unary::PointsTo(a, c), Unary::PointsTo(b, d)) => c == d && self.expr(a, b),
            (Unary::Pred(p, a), Unary::Pred(q, b)) => p == q && self.exprs(a, b),
            (Unary::And(a, c), Unary::And(b, d))
            | (Unary::Or(a, c), Unary::Or(b, d))
            | (Unary::Star(a, c), Unary::Star(b, d)) => self.unary(a, b) && self.unary(c, d),
            (Unary::Value(p, m, a), Unary::Value(q, n, b)) => {
                p == q && self.under_value(m, n, |inner| inner.unary(a, b))
            }
            _ => left == right,
        }
    }

    fn hyper(&mut self, left: &'a Hyper, right: &'a Hyper) -> bool {
        match (left, right) {
            (Hyper::Atom(s, k, a), Hyper::Atom(t, l, b)) => {
                correspond(&self.states, s, t) && k == l && self.unary(a, b)
            }
            (Hyper::Compare(r, a, c), Hyper::Compare(s, b, d)) => {
                r == s && self.expr(a, b) && self.expr(c, d)
            }
            (Hyper::And(a, c), Hyper::And(b, d))
            | (Hyper::Or(a, c), Hyper::Or(b, d))
            | (Hyper::Star(a, c), Hyper::Star(b, d))
            | (Hyper::Join(a, c), Hyper::Join(b, d)) => self.hyper(a, b) && self.hyper(c, d),
            (Hyper::State(p, s, a), Hyper::State(q, t, b)) => {
                self.states.push((s, t));
                let same = p == q && self.hyper(a, b);
                self.states.pop();
                same
            }
            (Hyper::Value(p, m, a), Hyper::Value(q, n, b)) => {
                p == q && self.under_value(m, n, |inner| inner.hyper(a, b))
            }
            (Hyper::IndexedJoin(m, a), Hyper::IndexedJoin(n, b)) => {
                self.under_value(m, n, |inner| inner.hyper(a, b))
            }
            _ => left == right,
        }
    }
}
