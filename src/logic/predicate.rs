//! Inductive predicates, and lemmas about them.

use std::collections::{BTreeMap, BTreeSet};

use super::{Expr, Name, Substitution, Unary, Var};

/// The least fixed point of `body`, whose free variables are the parameters, as [`Var::Bound`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Predicate {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Unary,
}

impl Predicate {
    /// The predicate at its own parameters.
    pub fn applied(&self) -> Unary {
        let arguments = self.parameters.iter().cloned().map(Expr::bound);
        Unary::Pred(self.name.clone(), arguments.collect())
    }

    /// The body at these arguments.
    pub fn unfold(&self, arguments: &[Expr]) -> Unary {
        let parameters = self.parameters.iter().cloned().map(Var::Bound);
        let by: Substitution = parameters.zip(arguments.iter().cloned()).collect();
        self.body.substitute(&by)
    }
}

/// The predicates in scope. They may refer to each other in any order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Predicates(BTreeMap<Name, Predicate>);

impl Predicates {
    pub fn get(&self, name: &Name) -> Option<&Predicate> {
        self.0.get(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Predicate> {
        self.0.values()
    }

    /// The predicates that `assertion` mentions, directly or through their bodies.
    pub fn reachable(&self, assertion: &Unary) -> BTreeSet<Name> {
        let mut found = BTreeSet::new();
        let mut pending = vec![assertion];
        while let Some(next) = pending.pop() {
            next.walk(&mut |part| {
                if let Unary::Pred(name, _) = part
                    && found.insert(name.clone())
                {
                    pending.extend(self.get(name).map(|predicate| &predicate.body));
                }
            });
        }
        found
    }

    /// Whether `assertion` is free of `emp`, so that it holds of every larger heap too.
    pub fn is_affine(&self, assertion: &Unary) -> bool {
        let no_emp = |body: &Unary| !body.any(|part| *part == Unary::Emp);
        let reachable = self.reachable(assertion);
        let mut bodies = reachable.iter().map(|name| self.get(name));
        no_emp(assertion) && bodies.all(|found| found.is_some_and(|found| no_emp(&found.body)))
    }
}

impl FromIterator<Predicate> for Predicates {
    fn from_iter<I: IntoIterator<Item = Predicate>>(predicates: I) -> Self {
        let named = predicates.into_iter().map(|it| (it.name.clone(), it));
        Self(named.collect())
    }
}

/// A one-state entailment whose free variables are the parameters, as [`Var::Bound`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lemma {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub left: Unary,
    pub right: Unary,
}
