//! Assertions about a set of states.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Expr, Name, Quantifier, Relation, Substitution, Unary, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Label {
    Ok,
    Er,
    Uk,
}

/// A hyper-assertion. `==` compares binders by name; [`Hyper::same`] ignores their names.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Hyper {
    Const(bool),
    /// `s(label: p)`.
    Atom(Name, Label, Unary),
    /// Each state in the two sides is `ok`, and the relation holds. Outside an [`Expr::At`] the
    /// sides mention bound values only.
    Compare(Relation, Expr, Expr),
    And(Arc<Hyper>, Arc<Hyper>),
    Or(Arc<Hyper>, Arc<Hyper>),
    Star(Arc<Hyper>, Arc<Hyper>),
    Join(Arc<Hyper>, Arc<Hyper>),
    State(Quantifier, Name, Arc<Hyper>),
    Value(Quantifier, Name, Arc<Hyper>),
    /// `join n. P`.
    IndexedJoin(Name, Arc<Hyper>),
}

impl Hyper {
    pub const TRUE: Self = Self::Const(true);

    /// `forall <s>. s(label: body)`.
    pub fn always(label: Label, body: Unary) -> Self {
        Self::state(Quantifier::Forall, "s", Self::Atom("s".into(), label, body))
    }

    pub fn and(self, other: Self) -> Self {
        Self::And(Arc::new(self), Arc::new(other))
    }

    pub fn or(self, other: Self) -> Self {
        Self::Or(Arc::new(self), Arc::new(other))
    }

    pub fn star(self, other: Self) -> Self {
        Self::Star(Arc::new(self), Arc::new(other))
    }

    pub fn join(self, other: Self) -> Self {
        Self::Join(Arc::new(self), Arc::new(other))
    }

    pub fn state(quantifier: Quantifier, name: impl Into<Name>, body: Self) -> Self {
        Self::State(quantifier, name.into(), Arc::new(body))
    }

    pub fn value(quantifier: Quantifier, name: impl Into<Name>, body: Self) -> Self {
        Self::Value(quantifier, name.into(), Arc::new(body))
    }

    pub fn indexed_join(name: impl Into<Name>, body: Self) -> Self {
        Self::IndexedJoin(name.into(), Arc::new(body))
    }

    /// Calls `visit` on this assertion and all below it, parents first, left to right.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Hyper)) {
        visit(self);
        match self {
            Self::Const(_) | Self::Atom(..) | Self::Compare(..) => {}
            Self::And(left, right)
            | Self::Or(left, right)
            | Self::Star(left, right)
            | Self::Join(left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            Self::State(_, _, body) | Self::Value(_, _, body) | Self::IndexedJoin(_, body) => {
                body.walk(visit);
            }
        }
    }

    pub fn any(&self, mut test: impl FnMut(&Hyper) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found = found || test(part));
        found
    }

    /// This assertion with `map` applied to its direct parts.
    pub fn map_parts(&self, mut map: impl FnMut(&Hyper) -> Hyper) -> Self {
        match self {
            Self::Const(_) | Self::Atom(..) | Self::Compare(..) => self.clone(),
            Self::And(left, right) => map(left).and(map(right)),
            Self::Or(left, right) => map(left).or(map(right)),
            Self::Star(left, right) => map(left).star(map(right)),
            Self::Join(left, right) => map(left).join(map(right)),
            Self::State(kind, name, body) => Self::state(*kind, name.clone(), map(body)),
            Self::Value(kind, name, body) => Self::value(*kind, name.clone(), map(body)),
            Self::IndexedJoin(name, body) => Self::indexed_join(name.clone(), map(body)),
        }
    }

    /// The operands of the outermost `&&`s, without any `true`.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::And(left, right) => [left.conjuncts(), right.conjuncts()].concat(),
            Self::Const(true) => Vec::new(),
            _ => vec![self],
        }
    }

    /// The operands of the outermost `**`s.
    pub fn star_parts(&self) -> Vec<&Self> {
        match self {
            Self::Star(left, right) => [left.star_parts(), right.star_parts()].concat(),
            _ => vec![self],
        }
    }

    pub fn mentions_label(&self, label: Label) -> bool {
        self.any(|part| matches!(part, Self::Atom(_, found, _) if *found == label))
    }

    pub fn quantifies_states(&self, quantifier: Quantifier) -> bool {
        self.any(|part| matches!(part, Self::State(found, ..) if *found == quantifier))
    }

    /// The free variables.
    pub fn vars(&self) -> BTreeSet<Var> {
        match self {
            Self::Const(_) => BTreeSet::new(),
            Self::Atom(_, _, body) => body.vars(),
            Self::Compare(_, left, right) => &left.vars() | &right.vars(),
            Self::And(left, right)
            | Self::Or(left, right)
            | Self::Star(left, right)
            | Self::Join(left, right) => {
                let mut vars = left.vars();
                vars.extend(right.vars());
                vars
            }
            Self::State(_, _, body) => body.vars(),
            Self::Value(_, name, body) | Self::IndexedJoin(name, body) => {
                let mut vars = body.vars();
                vars.remove(&Var::Bound(name.clone()));
                vars
            }
        }
    }

    pub fn scaffolds(&self) -> BTreeSet<Var> {
        let mut vars = self.vars();
        vars.retain(|var| matches!(var, Var::Scaffold(_)));
        vars
    }

    /// Substitutes in every atom, whatever its label. The replacements hold no [`Expr::At`].
    pub fn substitute(&self, by: &Substitution) -> Self {
        match self {
            Self::Atom(state, label, body) => {
                Self::Atom(state.clone(), *label, body.substitute(by))
            }
            Self::Compare(relation, left, right) => {
                Self::Compare(*relation, left.substitute(by), right.substitute(by))
            }
            Self::Value(quantifier, name, body) => {
                let (name, inner) = by.under(name, || body.vars());
                Self::value(*quantifier, name, body.substitute(&inner))
            }
            Self::IndexedJoin(name, body) => {
                let (name, inner) = by.under(name, || body.vars());
                Self::indexed_join(name, body.substitute(&inner))
            }
            _ => self.map_parts(|part| part.substitute(by)),
        }
    }

    /// This assertion with `value` for the free index `name`.
    pub fn instance(&self, name: &Name, value: Expr) -> Self {
        self.substitute(&Substitution::single(Var::Bound(name.clone()), value))
    }
}
