//! Inductive predicates, functions, and lemmas about them.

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

/// A `fun`. The free variables of its body and its measure are the parameters, as [`Var::Bound`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<Name>,
    /// An unknown function has none.
    pub body: Option<Expr>,
    /// What falls at each call of the function in its own body.
    pub measure: Option<Expr>,
}

impl Function {
    /// `expr`, which is the body or the measure, at these arguments.
    pub fn at(&self, expr: &Expr, arguments: &[Expr]) -> Expr {
        let parameters = self.parameters.iter().cloned().map(Var::Bound);
        expr.substitute(&parameters.zip(arguments.iter().cloned()).collect())
    }
}

/// The predicates and functions in scope. Predicates may refer to each other in any order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Definitions {
    predicates: BTreeMap<Name, Predicate>,
    functions: BTreeMap<Name, Function>,
}

impl Definitions {
    pub fn with_functions(mut self, functions: impl IntoIterator<Item = Function>) -> Self {
        let named = functions.into_iter().map(|it| (it.name.clone(), it));
        self.functions.extend(named);
        self
    }

    pub fn function(&self, name: &Name) -> Option<&Function> {
        self.functions.get(name)
    }

    pub fn functions(&self) -> impl Iterator<Item = &Function> {
        self.functions.values()
    }

    pub fn get(&self, name: &Name) -> Option<&Predicate> {
        self.predicates.get(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Predicate> {
        self.predicates.values()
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

impl FromIterator<Predicate> for Definitions {
    fn from_iter<I: IntoIterator<Item = Predicate>>(predicates: I) -> Self {
        let named = predicates.into_iter().map(|it| (it.name.clone(), it));
        Self {
            predicates: named.collect(),
            functions: BTreeMap::new(),
        }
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
