//! New names for an inferred assertion, and the predicates that it may unfold.

use std::collections::BTreeSet;

use crate::logic::{Definitions, Expr, Hyper, Name, Substitution, Var};

/// What inference works in.
#[derive(Clone)]
pub struct Env<'a> {
    pub predicates: &'a Definitions,
    taken: BTreeSet<Var>,
}

impl<'a> Env<'a> {
    pub fn new(predicates: &'a Definitions) -> Self {
        Self {
            predicates,
            taken: BTreeSet::new(),
        }
    }

    /// Keeps new names apart from `vars`.
    pub fn reserve(&mut self, vars: impl IntoIterator<Item = Var>) {
        self.taken.extend(vars);
    }

    pub fn is_reserved(&self, var: &Var) -> bool {
        self.taken.contains(var)
    }

    /// Keeps new names apart from the variables and the binders of `assertion`.
    pub fn avoid(&mut self, assertion: &Hyper) {
        self.reserve(assertion.vars());
        assertion.walk(&mut |part| {
            if let Hyper::Value(_, name, _) | Hyper::IndexedJoin(name, _) = part {
                self.taken.insert(Var::Bound(name.clone()));
            }
        });
    }

    /// A scaffold that a user could have written: `?x`, `?x1`, `?x2` and so on.
    pub fn scaffold(&mut self, like: &Name) -> Var {
        let mut var = Var::Scaffold(like.stem().into());
        let mut number = 0;
        while !self.taken.insert(var.clone()) {
            number += 1;
            var = Var::Scaffold(Name::new(&format!("{}{number}", like.stem())));
        }
        var
    }

    /// A scaffold for what the cell at `address` holds.
    pub fn content(&mut self, address: &Expr) -> Expr {
        let pointer = address.vars().pop_first();
        let like = pointer.map_or_else(|| "cell".into(), |var| var.name().clone());
        Expr::Var(self.scaffold(&like))
    }

    /// A name for a quantified value or an index.
    pub fn value(&mut self, like: &Name) -> Name {
        let first = Name::generated(like.stem(), 0);
        let name = first.variant(|name| self.taken.contains(&Var::Bound(name.clone())));
        self.taken.insert(Var::Bound(name.clone()));
        name
    }

    /// Replaces each of `vars` by a new scaffold.
    pub fn renaming(&mut self, vars: impl IntoIterator<Item = Var>) -> Substitution {
        let renamed = |var: Var| {
            let scaffold = self.scaffold(var.name());
            (var, Expr::Var(scaffold))
        };
        vars.into_iter().map(renamed).collect()
    }

    /// `assertion` with other names for those of its scaffolds that are reserved.
    pub fn unreserved(&self, assertion: &Hyper) -> Hyper {
        let mut env = self.clone();
        env.avoid(assertion);
        assertion.substitute(&env.renaming(&assertion.scaffolds() & &self.taken))
    }

    /// `assertion` with scaffolds that nothing else has.
    pub fn apart(&mut self, assertion: &Hyper) -> Hyper {
        self.avoid(assertion);
        assertion.substitute(&self.renaming(assertion.scaffolds()))
    }
}

pub fn is_scaffold(var: &Var) -> bool {
    matches!(var, Var::Scaffold(_))
}

/// Whether the variable stands for a read inside an expression, or is private to a call.
pub fn is_temporary(var: &Var) -> bool {
    matches!(var, Var::Program(name) if name.is_generated())
}

/// Whether the rest of the proof mentions a variable.
pub type IsLive<'a> = &'a dyn Fn(&Var) -> bool;
