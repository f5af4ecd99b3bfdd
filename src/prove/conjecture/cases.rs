//! The body of a predicate as a list of cases, each a symbolic heap.

use crate::logic::{Cond, Expr, Name, Predicate, Quantifier, Relation, Substitution, Unary, Var};

/// One disjunct of a body, without its `exists`.
#[derive(Clone, Default)]
pub struct Case {
    locals: Vec<Name>,
    pub facts: Vec<Cond>,
    /// The cells and the predicates.
    pub atoms: Vec<Unary>,
}

pub fn cases(predicate: &Predicate) -> Vec<Case> {
    let mut found = disjuncts(&predicate.body);
    found.iter_mut().for_each(Case::substitute_locals);
    found
}

fn disjuncts(assertion: &Unary) -> Vec<Case> {
    match assertion {
        Unary::Or(left, right) => [disjuncts(left), disjuncts(right)].concat(),
        Unary::Pure(Cond::Or(left, right)) => [left, right]
            .map(|it| disjuncts(&Unary::Pure((**it).clone())))
            .concat(),
        Unary::Value(Quantifier::Exists, name, body) => {
            let mut found = disjuncts(body);
            found.iter_mut().for_each(|it| it.locals.push(name.clone()));
            found
        }
        _ => {
            let mut case = Case::default();
            case.add(assertion);
            vec![case]
        }
    }
}

impl Case {
    fn add(&mut self, assertion: &Unary) {
        match assertion {
            Unary::And(left, right) | Unary::Star(left, right) => {
                self.add(left);
                self.add(right);
            }
            Unary::Value(Quantifier::Exists, name, body) => {
                self.locals.push(name.clone());
                self.add(body);
            }
            Unary::Pure(Cond::And(left, right)) => {
                [left, right]
                    .into_iter()
                    .for_each(|it| self.add(&Unary::Pure((**it).clone())));
            }
            Unary::Pure(fact) => self.facts.push(fact.clone()),
            _ => self.atoms.push(assertion.clone()),
        }
    }

    /// Replaces each local that is said to equal a variable.
    fn substitute_locals(&mut self) {
        for local in self.locals.clone() {
            let itself = Expr::bound(local.clone());
            let other = self
                .equal_to(&itself)
                .find(|it| matches!(it, Expr::Var(_)))
                .cloned();
            if let Some(other) = other {
                let by = Substitution::single(Var::Bound(local), other);
                self.facts
                    .iter_mut()
                    .for_each(|it| *it = it.substitute(&by));
                self.atoms
                    .iter_mut()
                    .for_each(|it| *it = it.substitute(&by));
            }
        }
    }

    /// What the facts say that `expr` equals.
    pub fn equal_to<'a>(&'a self, expr: &'a Expr) -> impl Iterator<Item = &'a Expr> {
        self.facts.iter().filter_map(move |fact| match fact {
            Cond::Compare(Relation::Eq, a, b) if a == expr && b != expr => Some(b),
            Cond::Compare(Relation::Eq, a, b) if b == expr && a != expr => Some(a),
            _ => None,
        })
    }

    /// The arguments of each atom of the predicate `name`.
    pub fn calls<'a>(&'a self, name: &'a Name) -> impl Iterator<Item = &'a [Expr]> {
        self.atoms.iter().filter_map(move |atom| match atom {
            Unary::Pred(called, arguments) if called == name => Some(arguments.as_slice()),
            _ => None,
        })
    }
}
