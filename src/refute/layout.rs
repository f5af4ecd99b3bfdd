//! Guesses from their uses which values are pairs and sequences, to show them as such.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::guide::comparisons;
use crate::logic::{
    BinaryOp, Cell, Command, Cond, Definitions, Expr, Hyper, Name, Unary, UnaryOp, Var,
};
use crate::semantics::parts::is_in_state;
use crate::semantics::{Claim, Content, State, Symbolic, evaluate, value};

/// How often what is known is passed along the uses.
const PASSES: usize = 6;
/// A layout this deep is taken to contain itself, as that of `x` in `x := (x, 1)`, and is not shown.
const MAX_DEPTH: usize = 4;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
enum Layout {
    #[default]
    Number,
    Pair(Box<Layout>, Box<Layout>),
    Sequence(Box<Layout>),
}

impl Layout {
    fn pair(first: Self, second: Self) -> Self {
        Self::Pair(first.into(), second.into())
    }

    fn sequence(element: Self) -> Self {
        Self::Sequence(element.into())
    }

    fn merge(&self, other: &Self, depth: usize) -> Self {
        let merge = |one: &Self, other: &Self| one.merge(other, depth + 1);
        match (self, other) {
            _ if depth == MAX_DEPTH => Self::Number,
            (Self::Number, Self::Number) => Self::Number,
            (Self::Number, _) => other.merge(other, depth),
            (Self::Pair(a, b), Self::Pair(c, d)) => Self::pair(merge(a, c), merge(b, d)),
            (Self::Sequence(a), Self::Sequence(b)) => Self::sequence(merge(a, b)),
            _ => self.merge(self, depth),
        }
    }

    /// The layouts of the two operands from which a value of this layout is made.
    fn parts(self) -> (Self, Self) {
        match self {
            Self::Number => (Self::Number, Self::Number),
            Self::Pair(first, second) => (*first, *second),
            Self::Sequence(element) => (*element.clone(), Self::Sequence(element)),
        }
    }

    fn depth(&self) -> usize {
        match self {
            Self::Number => 0,
            Self::Pair(first, second) => 1 + first.depth().max(second.depth()),
            Self::Sequence(element) => 1 + element.depth(),
        }
    }

    fn show(&self, number: &BigUint) -> String {
        match self {
            _ if self.depth() >= MAX_DEPTH => number.to_string(),
            Self::Number => number.to_string(),
            Self::Pair(first, second) => {
                let (a, b) = value::unpair(number);
                format!("({}, {})", first.show(&a), second.show(&b))
            }
            Self::Sequence(element) => {
                let elements = value::elements(number);
                let shown: Vec<String> = elements.iter().map(|it| element.show(it)).collect();
                format!("[{}]", shown.join(", "))
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Var(Var),
    Cell(Expr),
}

/// The layouts of variables and cells, outside predicates or in the body of one.
#[derive(Default)]
pub struct Layouts {
    known: BTreeMap<(Option<Name>, Place), Layout>,
    predicate: Option<Name>,
}

impl Layouts {
    pub fn new(claim: &Claim, predicates: &Definitions) -> Self {
        let mut layouts = Self::default();
        for _ in 0..PASSES {
            for assertion in [&claim.pre, &claim.post] {
                assertion.walk(&mut |part| match part {
                    Hyper::Atom(_, _, body) => layouts.assertion(body, predicates),
                    Hyper::Compare(_, left, right) => layouts.equate(left, right),
                    _ => {}
                });
            }
            for command in claim.program.iter().flatten() {
                command.walk(&mut |part| layouts.command(part));
            }
        }
        layouts
    }

    pub fn value(&self, var: &Var, state: &State) -> String {
        self.get(Place::Var(var.clone())).show(&state.value(var))
    }

    /// Each cell as `address |-> content`.
    pub fn cells(&self, state: &State) -> Vec<String> {
        let symbolic = Symbolic::from(state);
        let cell = |(address, content): (&BigUint, &Content)| match content {
            Content::Freed => format!("{address} |-> freed"),
            Content::Live(value) => format!(
                "{address} |-> {}",
                self.cell(address, &symbolic).show(value)
            ),
        };
        state.heap.iter().map(cell).collect()
    }

    /// The layout under which the claim names this cell, or else that of a predicate's cells.
    fn cell(&self, address: &BigUint, state: &Symbolic) -> Layout {
        let (mut named, mut node) = (None, Layout::Number);
        for ((predicate, place), layout) in &self.known {
            let Place::Cell(expr) = place else { continue };
            let value = || evaluate(expr, &|_, var| state.value(var)).value();
            if predicate.is_some() || !expr.vars().iter().all(is_in_state) {
                node = node.merge(layout, 0);
            } else if value().as_ref() == Some(address) {
                named = Some(layout.merge(&named.unwrap_or_default(), 0));
            }
        }
        named.unwrap_or(node)
    }

    /// Learns from an assertion and from the predicates that it reaches.
    fn assertion(&mut self, assertion: &Unary, predicates: &Definitions) {
        for name in predicates.reachable(assertion) {
            if let Some(predicate) = predicates.get(&name) {
                self.predicate = Some(name);
                predicate.body.walk(&mut |part| self.part(part, predicates));
            }
        }
        self.predicate = None;
        assertion.walk(&mut |part| self.part(part, predicates));
    }

    fn part(&mut self, part: &Unary, predicates: &Definitions) {
        match part {
            Unary::Pure(cond) => self.cond(cond),
            Unary::PointsTo(address, Cell::Value(value)) => self.store(address.clone(), value),
            Unary::Pred(name, arguments) => {
                let parameters = predicates
                    .get(name)
                    .into_iter()
                    .flat_map(|it| &it.parameters);
                for (parameter, argument) in parameters.zip(arguments) {
                    let key = (
                        Some(name.clone()),
                        Place::Var(Var::Bound(parameter.clone())),
                    );
                    let expected = self.known.get(&key).cloned().unwrap_or_default();
                    self.expr(argument, expected);
                }
            }
            _ => {}
        }
    }

    fn command(&mut self, command: &Command) {
        let var = |name: &Name| Expr::program(name.clone());
        match command {
            Command::Assign(target, value) => self.equate(&var(target), value),
            Command::Read { target, address } => self.store(var(address), &var(target)),
            Command::Write { address, value } => self.store(var(address), value),
            Command::Assume(cond)
            | Command::Assert(cond)
            | Command::If(cond, ..)
            | Command::While(cond, _) => self.cond(cond),
            _ => {}
        }
    }

    fn cond(&mut self, cond: &Cond) {
        for [left, right] in comparisons(cond) {
            self.equate(left, right);
        }
    }

    fn equate(&mut self, left: &Expr, right: &Expr) {
        let layout = self.expr(left, Layout::Number);
        let layout = self.expr(right, layout);
        self.expr(left, layout);
    }

    fn store(&mut self, address: Expr, value: &Expr) {
        let place = Place::Cell(address);
        let layout = self.expr(value, self.get(place.clone()));
        self.learn(place, &layout);
    }

    /// The layout of an expression that is used as `expected`.
    fn expr(&mut self, expr: &Expr, expected: Layout) -> Layout {
        let any_sequence = Layout::sequence(Layout::Number);
        match expr {
            Expr::Number(_) => Layout::Number,
            Expr::Nil => any_sequence,
            Expr::Var(var) => self.learn(Place::Var(var.clone()), &expected),
            Expr::At(_, inner) => self.expr(inner, expected),
            Expr::Unary(UnaryOp::Fst, pair) => {
                self.expr(pair, Layout::pair(expected, Layout::Number))
                    .parts()
                    .0
            }
            Expr::Unary(UnaryOp::Snd, pair) => {
                self.expr(pair, Layout::pair(Layout::Number, expected))
                    .parts()
                    .1
            }
            Expr::Unary(UnaryOp::Len, sequence) => {
                self.expr(sequence, any_sequence);
                Layout::Number
            }
            Expr::Binary(BinaryOp::Pair, left, right) => {
                let (first, second) = expected.parts();
                Layout::pair(self.expr(left, first), self.expr(right, second))
            }
            Expr::Binary(BinaryOp::Cons, head, tail) => {
                let element = self.expr(head, expected.parts().0);
                self.expr(tail, Layout::sequence(element.clone()));
                Layout::sequence(element)
            }
            Expr::Binary(BinaryOp::Append, front, back) => {
                let layout = self.expr(front, any_sequence.merge(&expected, 0));
                self.expr(back, layout)
            }
            Expr::Binary(_, left, right) => {
                self.expr(left, Layout::Number);
                self.expr(right, Layout::Number);
                Layout::Number
            }
            _ => todo!(),
        }
    }

    fn get(&self, place: Place) -> Layout {
        let key = (self.predicate.clone(), place);
        self.known.get(&key).cloned().unwrap_or_default()
    }

    fn learn(&mut self, place: Place, layout: &Layout) -> Layout {
        let known = self
            .known
            .entry((self.predicate.clone(), place))
            .or_default();
        *known = known.merge(layout, 0);
        known.clone()
    }
}
