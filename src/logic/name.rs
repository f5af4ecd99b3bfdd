//! Names, the four kinds of variable, and substitutions.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Expr;

/// An identifier. One that the tool made ends in `#` and a suffix, so it is never a user's.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(Arc<str>);

impl Name {
    pub fn new(text: &str) -> Self {
        Self(text.into())
    }

    /// A name that no user can write, shown as `stem` where that is unambiguous.
    pub fn generated(stem: &str, suffix: impl std::fmt::Display) -> Self {
        Self(format!("{stem}#{suffix}").into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The name without the suffix of [`Name::generated`].
    pub fn stem(&self) -> &str {
        self.0.split('#').next().unwrap_or_default()
    }

    pub fn is_generated(&self) -> bool {
        self.0.contains('#')
    }

    /// The first name with this stem that is not `taken`.
    pub fn variant(&self, taken: impl Fn(&Name) -> bool) -> Self {
        let mut name = self.clone();
        let mut suffix = 0_usize;
        while taken(&name) {
            suffix += 1;
            name = Self::generated(self.stem(), suffix);
        }
        name
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

/// A variable that stands for a natural number.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Var {
    Program(Name),
    Logical(Name),
    /// The name is without the `?`.
    Scaffold(Name),
    /// Bound by a quantifier or a parameter list, or the index of an enclosing `fix` or invariant.
    Bound(Name),
}

impl Var {
    pub fn name(&self) -> &Name {
        let (Self::Program(name) | Self::Logical(name) | Self::Scaffold(name) | Self::Bound(name)) =
            self;
        name
    }
}

/// A simultaneous replacement of variables by expressions. It never captures a variable.
#[derive(Clone, Debug, Default)]
pub struct Substitution(BTreeMap<Var, Expr>);

impl Substitution {
    pub fn single(var: Var, by: Expr) -> Self {
        Self(BTreeMap::from([(var, by)]))
    }

    pub fn get(&self, var: &Var) -> Option<&Expr> {
        self.0.get(var)
    }

    /// The binder's new name and the substitution for its body, whose variables `body_vars` gives.
    pub(super) fn under(
        &self,
        binder: &Name,
        body_vars: impl FnOnce() -> BTreeSet<Var>,
    ) -> (Name, Self) {
        let bound = Var::Bound(binder.clone());
        let mut inner = self.clone();
        inner.0.remove(&bound);
        let mut taken: BTreeSet<Var> = inner.0.values().flat_map(Expr::vars).collect();
        if !taken.contains(&bound) {
            return (binder.clone(), inner);
        }
        taken.extend(body_vars());
        let renamed = binder.variant(|name| taken.contains(&Var::Bound(name.clone())));
        inner.0.insert(bound, Expr::bound(renamed.clone()));
        (renamed, inner)
    }
}

impl FromIterator<(Var, Expr)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Var, Expr)>>(pairs: I) -> Self {
        Self(pairs.into_iter().collect())
    }
}
