//! Abbreviations as patterns, so that an assertion can be shown in the words that it was written in.

use std::mem::discriminant;

use super::{Cell, Cond, Expr, Hyper, Name, Substitution, Unary, Var};

/// A `def`, with its body expanded. The parameters are free in it, as [`Var::Bound`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Abbreviation<T> {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: T,
}

/// The abbreviations that a file can use. Of two that fit, the earlier is shown.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Abbreviations {
    pub about_sets: Vec<Abbreviation<Hyper>>,
    pub about_one_state: Vec<Abbreviation<Unary>>,
}

/// The name of an abbreviation, and the arguments at which it expands to some assertion.
pub(super) type Folded = (Name, Vec<Cell>);

impl Abbreviations {
    pub(super) fn has(&self, name: &str) -> bool {
        let about_sets = self.about_sets.iter().map(|it| &it.name);
        let mut names = about_sets.chain(self.about_one_state.iter().map(|it| &it.name));
        names.any(|it| it.as_str() == name)
    }

    pub(super) fn fold_hyper(&self, assertion: &Hyper) -> Option<Folded> {
        self.about_sets.iter().find_map(|it| {
            let mut guess = Guess::new(&it.parameters);
            guess.hyper(&it.body, assertion)?;
            let is_expansion = guess
                .in_hyper(&it.body)
                .substitute(&guess.values())
                .same(assertion);
            guess.folded(&it.name).filter(|_| is_expansion)
        })
    }

    pub(super) fn fold_unary(&self, assertion: &Unary) -> Option<Folded> {
        self.about_one_state.iter().find_map(|it| {
            let mut guess = Guess::new(&it.parameters);
            guess.unary(&it.body, assertion)?;
            let is_expansion = guess
                .in_unary(&it.body)
                .substitute(&guess.values())
                .same(assertion);
            guess.folded(&it.name).filter(|_| is_expansion)
        })
    }
}

/// Arguments that are read off an assertion of a pattern's shape. Expanding them tells if they fit.
struct Guess<'a> {
    parameters: &'a [Name],
    arguments: Vec<Option<Cell>>,
}

impl<'a> Guess<'a> {
    fn new(parameters: &'a [Name]) -> Self {
        Self {
            parameters,
            arguments: vec![None; parameters.len()],
        }
    }

    fn position(&self, pattern: &Expr) -> Option<usize> {
        let Expr::Var(Var::Bound(name)) = pattern else {
            return None;
        };
        self.parameters.iter().position(|it| it == name)
    }

    fn hyper(&mut self, pattern: &Hyper, found: &Hyper) -> Option<()> {
        use Hyper::*;
        match (pattern, found) {
            (Atom(_, _, p), Atom(_, _, f)) => self.unary(p, f),
            (Compare(_, p, q), Compare(_, f, g)) => self.exprs([p, q], [f, g]),
            (And(p, q), And(f, g))
            | (Or(p, q), Or(f, g))
            | (Star(p, q), Star(f, g))
            | (Join(p, q), Join(f, g)) => self.hyper(p, f).and_then(|()| self.hyper(q, g)),
            (State(_, _, p), State(_, _, f))
            | (Value(_, _, p), Value(_, _, f))
            | (IndexedJoin(_, p), IndexedJoin(_, f)) => self.hyper(p, f),
            _ => (pattern == found).then_some(()),
        }
    }

    fn unary(&mut self, pattern: &Unary, found: &Unary) -> Option<()> {
        use Unary::*;
        match (pattern, found) {
            (Pure(p), Pure(f)) => self.cond(p, f),
            (PointsTo(p, q), PointsTo(f, g)) => self.expr(p, f).and_then(|()| self.cell(q, g)),
            (Pred(_, p), Pred(_, f)) => self.exprs(p, f),
            (And(p, q), And(f, g)) | (Or(p, q), Or(f, g)) | (Star(p, q), Star(f, g)) => {
                self.unary(p, f).and_then(|()| self.unary(q, g))
            }
            (Value(_, _, p), Value(_, _, f)) => self.unary(p, f),
            _ => (pattern == found).then_some(()),
        }
    }

    fn cond(&mut self, pattern: &Cond, found: &Cond) -> Option<()> {
        use Cond::*;
        match (pattern, found) {
            (Compare(_, p, q), Compare(_, f, g)) => self.exprs([p, q], [f, g]),
            (Not(p), Not(f)) => self.cond(p, f),
            (And(p, q), And(f, g)) | (Or(p, q), Or(f, g)) => {
                self.cond(p, f).and_then(|()| self.cond(q, g))
            }
            _ => (pattern == found).then_some(()),
        }
    }

    fn cell(&mut self, pattern: &Cell, found: &Cell) -> Option<()> {
        match (pattern, found) {
            (Cell::Value(pattern), Cell::Value(found)) => self.expr(pattern, found),
            (Cell::Value(pattern), _) => {
                let position = self.position(pattern)?;
                self.arguments[position].get_or_insert_with(|| found.clone());
                Some(())
            }
            _ => (pattern == found).then_some(()),
        }
    }

    fn exprs<'e>(
        &mut self,
        patterns: impl IntoIterator<Item = &'e Expr>,
        found: impl IntoIterator<Item = &'e Expr>,
    ) -> Option<()> {
        std::iter::zip(patterns, found).try_for_each(|(pattern, found)| self.expr(pattern, found))
    }

    fn expr(&mut self, pattern: &Expr, found: &Expr) -> Option<()> {
        let Some(position) = self.position(pattern) else {
            (discriminant(pattern) == discriminant(found)).then_some(())?;
            return self.exprs(pattern.parts(), found.parts());
        };
        // Substitution would let the pattern's states capture one of an argument.
        let mut is_in_one_state = true;
        found.walk(&mut |part| is_in_one_state &= !matches!(part, Expr::At(..)));
        self.arguments[position].get_or_insert_with(|| Cell::Value(found.clone()));
        is_in_one_state.then_some(())
    }

    fn values(&self) -> Substitution {
        let pairs = self.parameters.iter().zip(&self.arguments);
        let values = pairs.filter_map(|(name, argument)| match argument {
            Some(Cell::Value(value)) => Some((Var::Bound(name.clone()), value.clone())),
            _ => None,
        });
        values.collect()
    }

    /// `pattern` with the arguments `_` and `freed` put in.
    fn in_hyper(&self, pattern: &Hyper) -> Hyper {
        match pattern {
            Hyper::Atom(state, label, body) => {
                Hyper::Atom(state.clone(), *label, self.in_unary(body))
            }
            _ => pattern.map_parts(|part| self.in_hyper(part)),
        }
    }

    fn in_unary(&self, pattern: &Unary) -> Unary {
        if let Unary::PointsTo(address, Cell::Value(content)) = pattern
            && let Some(position) = self.position(content)
            && let Some(cell @ (Cell::Any | Cell::Freed)) = &self.arguments[position]
        {
            return Unary::PointsTo(address.clone(), cell.clone());
        }
        pattern.map_parts(|part| self.in_unary(part))
    }

    fn folded(self, name: &Name) -> Option<Folded> {
        Some((
            name.clone(),
            self.arguments.into_iter().collect::<Option<_>>()?,
        ))
    }
}
