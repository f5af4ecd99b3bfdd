//! Expressions over the natural numbers, and conditions on them.

use std::collections::BTreeSet;
use std::sync::Arc;

use num_bigint::BigUint;

use super::{BinaryOp, Name, Operator, Substitution, TernaryOp, UnaryOp, Var};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Expr {
    Number(BigUint),
    /// The empty sequence, whose value is 0.
    Nil,
    Var(Var),
    Unary(UnaryOp, Arc<Expr>),
    Binary(BinaryOp, Arc<Expr>, Arc<Expr>),
    Ternary(TernaryOp, Arc<[Expr; 3]>),
    /// `if cond then a else b`.
    If(Arc<Cond>, Arc<Expr>, Arc<Expr>),
    /// A [`super::Function`] at its arguments.
    Apply(Name, Arc<Vec<Expr>>),
    /// `s(e)`. It stands only in [`super::Hyper::Compare`], and never inside another `At`.
    At(Name, Arc<Expr>),
}

impl Expr {
    pub fn number(value: impl Into<BigUint>) -> Self {
        Self::Number(value.into())
    }

    pub fn program(name: impl Into<Name>) -> Self {
        Self::Var(Var::Program(name.into()))
    }

    pub fn scaffold(name: impl Into<Name>) -> Self {
        Self::Var(Var::Scaffold(name.into()))
    }

    pub fn bound(name: impl Into<Name>) -> Self {
        Self::Var(Var::Bound(name.into()))
    }

    pub fn unary(op: UnaryOp, operand: Self) -> Self {
        Self::Unary(op, Arc::new(operand))
    }

    pub fn binary(op: BinaryOp, left: Self, right: Self) -> Self {
        Self::Binary(op, Arc::new(left), Arc::new(right))
    }

    pub fn ternary(op: TernaryOp, operands: [Self; 3]) -> Self {
        Self::Ternary(op, Arc::new(operands))
    }

    pub fn apply(function: impl Into<Name>, arguments: Vec<Self>) -> Self {
        Self::Apply(function.into(), Arc::new(arguments))
    }

    pub fn conditional(cond: Cond, then: Self, otherwise: Self) -> Self {
        Self::If(Arc::new(cond), Arc::new(then), Arc::new(otherwise))
    }

    /// `operator` at as many operands as its arity.
    pub fn operation(operator: Operator, operands: Vec<Self>) -> Self {
        let mut operands = operands.into_iter();
        let mut next = || operands.next().expect("there is an operand for each place");
        match operator {
            Operator::Unary(op) => Self::unary(op, next()),
            Operator::Binary(op) => Self::binary(op, next(), next()),
            Operator::Ternary(op) => Self::ternary(op, [next(), next(), next()]),
        }
    }

    /// The operator at the top of this expression, and its operands.
    pub fn as_operation(&self) -> Option<(Operator, Vec<&Self>)> {
        let operator = match *self {
            Self::Unary(op, _) => op.into(),
            Self::Binary(op, ..) => op.into(),
            Self::Ternary(op, _) => op.into(),
            _ => return None,
        };
        Some((operator, self.parts()))
    }

    /// The elements, if this is a sequence that is written out to its end.
    pub fn as_sequence(&self) -> Option<Vec<&Self>> {
        let (mut found, mut rest) = (Vec::new(), self);
        while let Self::Binary(BinaryOp::Cons, head, tail) = rest {
            found.push(&**head);
            rest = tail;
        }
        (*rest == Self::Nil).then_some(found)
    }

    /// The sequence and the two bounds, if this is `xs[i..j]`.
    pub fn as_slice(&self) -> Option<[&Self; 3]> {
        if let Self::Binary(BinaryOp::Drop, front, start) = self
            && let Self::Binary(BinaryOp::Take, sequence, end) = &**front
        {
            return Some([sequence, start, end]);
        }
        None
    }

    /// Whether it is made of literals and operators alone.
    pub fn is_constant(&self) -> bool {
        match self.as_operation() {
            Some((_, operands)) => operands.into_iter().all(Self::is_constant),
            None => matches!(self, Self::Number(_) | Self::Nil),
        }
    }

    /// The value of a constant, unless it is too large to work out.
    pub fn value(&self) -> Option<BigUint> {
        match self {
            Self::Number(number) => Some(number.clone()),
            Self::Nil => Some(BigUint::ZERO),
            _ => {
                let (operator, operands) = self.as_operation()?;
                let values: Vec<_> = operands
                    .into_iter()
                    .map(Self::value)
                    .collect::<Option<_>>()?;
                operator.evaluate(&Vec::from_iter(&values))
            }
        }
    }

    /// The expressions directly below this one, from left to right.
    pub fn parts(&self) -> Vec<&Self> {
        let mut parts = Vec::new();
        self.for_each_part(&mut |part| parts.push(part));
        parts
    }

    fn for_each_part<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Self::Number(_) | Self::Nil | Self::Var(_) => {}
            Self::Unary(_, inner) | Self::At(_, inner) => visit(inner),
            Self::Binary(_, left, right) => {
                visit(left);
                visit(right);
            }
            Self::Ternary(_, operands) => operands.iter().for_each(visit),
            Self::Apply(_, arguments) => arguments.iter().for_each(visit),
            Self::If(cond, then, otherwise) => {
                cond.for_each_expr(visit);
                visit(then);
                visit(otherwise);
            }
        }
    }

    /// This expression with `map` applied to its [`Self::parts`].
    pub fn map_parts(&self, map: &mut dyn FnMut(&Expr) -> Expr) -> Self {
        match self {
            Self::Number(_) | Self::Nil | Self::Var(_) => self.clone(),
            Self::Unary(op, inner) => Self::unary(*op, map(inner)),
            Self::At(state, inner) => Self::at(state.clone(), map(inner)),
            Self::Binary(op, left, right) => Self::binary(*op, map(left), map(right)),
            Self::Ternary(op, operands) => Self::ternary(*op, operands.each_ref().map(map)),
            Self::Apply(name, arguments) => {
                Self::apply(name.clone(), arguments.iter().map(map).collect())
            }
            Self::If(cond, then, otherwise) => {
                Self::conditional(cond.map_exprs(map), map(then), map(otherwise))
            }
        }
    }

    pub fn at(state: impl Into<Name>, inner: Self) -> Self {
        Self::At(state.into(), Arc::new(inner))
    }

    /// Calls `visit` on this expression and all below it, parents first, left to right.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.for_each_part(&mut |part| part.walk(visit));
    }

    /// Replaces each outermost subexpression for which `replace` has an answer.
    pub fn rewrite(&self, replace: &mut impl FnMut(&Expr) -> Option<Expr>) -> Self {
        replace(self).unwrap_or_else(|| self.map_parts(&mut |part| part.rewrite(replace)))
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        let mut vars = BTreeSet::new();
        self.add_vars(&mut vars);
        vars
    }

    fn add_vars(&self, vars: &mut BTreeSet<Var>) {
        self.walk(&mut |expr| {
            if let Self::Var(var) = expr {
                vars.insert(var.clone());
            }
        });
    }

    pub fn substitute(&self, substitution: &Substitution) -> Self {
        self.rewrite(&mut |expr| match expr {
            Self::Var(var) => substitution.get(var).cloned(),
            _ => None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Relation {
    /// How it is written in ASCII, and with the paper's symbol.
    pub const fn spellings(self) -> (&'static str, &'static str) {
        match self {
            Self::Eq => ("==", "="),
            Self::Ne => ("!=", "≠"),
            Self::Lt => ("<", "<"),
            Self::Le => ("<=", "≤"),
            Self::Gt => (">", ">"),
            Self::Ge => (">=", "≥"),
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }
}

/// A Boolean expression over one store.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cond {
    Const(bool),
    Compare(Relation, Expr, Expr),
    Not(Arc<Cond>),
    And(Arc<Cond>, Arc<Cond>),
    Or(Arc<Cond>, Arc<Cond>),
}

impl Cond {
    /// This condition under a `!`, which is how `if` and `while` negate theirs.
    pub fn negated(&self) -> Self {
        Self::Not(Arc::new(self.clone()))
    }

    pub fn and(self, other: Self) -> Self {
        Self::And(Arc::new(self), Arc::new(other))
    }

    pub fn or(self, other: Self) -> Self {
        Self::Or(Arc::new(self), Arc::new(other))
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        let mut vars = BTreeSet::new();
        self.for_each_expr(&mut |it| it.add_vars(&mut vars));
        vars
    }

    pub fn substitute(&self, by: &Substitution) -> Self {
        self.map_exprs(&mut |expr| expr.substitute(by))
    }

    /// Calls `visit` on both sides of each comparison, from left to right.
    pub fn for_each_expr<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Self::Const(_) => {}
            Self::Compare(_, left, right) => {
                visit(left);
                visit(right);
            }
            Self::Not(inner) => inner.for_each_expr(visit),
            Self::And(left, right) | Self::Or(left, right) => {
                left.for_each_expr(visit);
                right.for_each_expr(visit);
            }
        }
    }

    /// This condition with `map` applied to both sides of each comparison.
    pub fn map_exprs(&self, map: &mut dyn FnMut(&Expr) -> Expr) -> Self {
        match self {
            Self::Const(_) => self.clone(),
            Self::Compare(relation, left, right) => Self::Compare(*relation, map(left), map(right)),
            Self::Not(inner) => inner.map_exprs(map).negated(),
            Self::And(left, right) => left.map_exprs(map).and(right.map_exprs(map)),
            Self::Or(left, right) => left.map_exprs(map).or(right.map_exprs(map)),
        }
    }
}
