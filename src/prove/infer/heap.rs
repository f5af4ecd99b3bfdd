//! A symbolic heap: the separate cells of one state, and facts about its variables.

use std::collections::BTreeSet;

use super::arrays::{array, range_starts, written_out};
use super::expressions::{
    Equalities, all_of, as_cond, cond_conjuncts, definition, equal, normal, simplify,
};
use super::names::{Env, is_scaffold};
use crate::logic::{Cell, Cond, Expr, Name, Quantifier, Substitution, Unary, Var};

#[derive(Clone, Debug, Default)]
pub struct SymbolicHeap {
    /// Separate parts of the heap. A live cell's content always has a name, never `_`.
    pub cells: Vec<Unary>,
    pub facts: Vec<Cond>,
    /// Whether the run has ended in an error.
    pub failed: bool,
}

/// The address of a cell, the start of a range, or the first argument of a predicate.
pub fn root(cell: &Unary) -> Option<&Expr> {
    match cell {
        Unary::PointsTo(address, _) => Some(address),
        Unary::Pred(_, arguments) => arguments.first(),
        Unary::Value(..) => range_starts(cell).first().copied(),
        _ => None,
    }
}

/// The content of a cell, or the arguments of a predicate but the first.
pub fn contents(cell: &Unary) -> &[Expr] {
    match cell {
        Unary::PointsTo(_, Cell::Value(value)) => std::slice::from_ref(value),
        Unary::Pred(_, arguments) => arguments.get(1..).unwrap_or_default(),
        _ => &[],
    }
}

pub fn contents_mut(cell: &mut Unary) -> &mut [Expr] {
    match cell {
        Unary::PointsTo(_, Cell::Value(value)) => std::slice::from_mut(value),
        Unary::Pred(_, arguments) => arguments.get_mut(1..).unwrap_or_default(),
        _ => &mut [],
    }
}

impl SymbolicHeap {
    pub fn of(assertion: &Unary, env: &mut Env) -> Self {
        let mut heap = Self::default();
        heap.add(assertion, env);
        heap
    }

    pub fn of_facts(facts: impl IntoIterator<Item = Cond>) -> Self {
        let mut heap = Self::default();
        facts.into_iter().for_each(|fact| heap.assume(&fact));
        heap
    }

    /// Adds an assertion about a separate part of the heap.
    pub fn add(&mut self, assertion: &Unary, env: &mut Env) {
        if let Some((address, sequence)) = assertion.as_array() {
            return self.cells.push(array(address.clone(), sequence.clone()));
        }
        match assertion {
            Unary::Emp => {}
            Unary::Star(left, right) => {
                self.add(left, env);
                self.add(right, env);
            }
            Unary::And(left, right) => {
                let both = Self::of(left, env).overlaid(Self::of(right, env));
                self.extend(both);
            }
            _ if assertion.is_heap_free() => {
                self.assume(&as_cond(assertion).unwrap_or(Cond::Const(true)));
            }
            Unary::PointsTo(address, Cell::Any) => {
                let content = Cell::Value(env.content(address));
                self.cells.push(Unary::PointsTo(address.clone(), content));
            }
            Unary::Value(Quantifier::Exists, name, body) => {
                let by = env.renaming([Var::Bound(name.clone())]);
                self.add(&body.substitute(&by), env);
            }
            _ => self.cells.push(assertion.clone()),
        }
    }

    pub fn assume(&mut self, cond: &Cond) {
        for fact in cond_conjuncts(&normal(cond)) {
            if !self.facts.contains(fact) {
                self.facts.push(fact.clone());
            }
        }
    }

    /// Adds what is known of a separate part of the heap.
    pub fn extend(&mut self, other: Self) {
        self.cells.extend(other.cells);
        other.facts.iter().for_each(|fact| self.assume(fact));
    }

    /// Two descriptions of one heap. Unless one has all the cells, they become one part with `&&`.
    pub fn overlaid(mut self, mut other: Self) -> Self {
        if other.cells.len() > self.cells.len() {
            std::mem::swap(&mut self.cells, &mut other.cells);
        }
        let fewer = std::mem::take(&mut other.cells);
        for cell in &fewer {
            if let Unary::PointsTo(address, Cell::Value(value)) = cell
                && let Some(held) = self.content_at(address)
            {
                other.assume(&equal(value.clone(), held.clone()));
            }
        }
        let is_new = |cell: &Unary| {
            let is_fixed = |at: &Expr| !at.vars().iter().any(is_scaffold);
            root(cell).is_some_and(is_fixed) && !self.cells.iter().any(|it| root(it) == root(cell))
        };
        if fewer.iter().any(is_new) {
            let views = [std::mem::take(&mut self.cells), fewer];
            let views = views
                .into_iter()
                .filter_map(|it| it.into_iter().reduce(Unary::star));
            self.cells.extend(views.reduce(Unary::and));
        }
        self.extend(other);
        self
    }

    /// The facts of a state that satisfies one of the two, without any cell.
    pub fn or(&self, other: &Self) -> Self {
        let only = |own: &Self, other: &Self| {
            all_of(
                own.facts
                    .iter()
                    .filter(|it| !other.facts.contains(it))
                    .cloned(),
            )
        };
        let common = self.facts.iter().filter(|it| other.facts.contains(it));
        let (first, second) = (only(self, other), only(other, self));
        let either = (normal(&first.negated()) != second).then(|| first.or(second));
        Self {
            failed: self.failed && other.failed,
            ..Self::of_facts(common.cloned().chain(either))
        }
    }

    fn content_at(&self, address: &Expr) -> Option<&Expr> {
        self.cells.iter().find_map(|cell| match cell {
            Unary::PointsTo(found, Cell::Value(value)) if found == address => Some(value),
            _ => None,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty() && self.facts.is_empty()
    }

    pub fn vars(&self) -> BTreeSet<Var> {
        let of_cells = self.cells.iter().flat_map(Unary::vars);
        let of_facts = self.facts.iter().flat_map(Cond::vars);
        of_cells.chain(of_facts).collect()
    }

    pub fn equalities(&self) -> Equalities {
        Equalities::new(&self.facts)
    }

    pub fn substitute(&mut self, by: &Substitution) {
        for cell in &mut self.cells {
            *cell = cell.substitute(by);
            for content in contents_mut(cell) {
                *content = simplify(content);
            }
        }
        for fact in std::mem::take(&mut self.facts) {
            match fact.substitute(by) {
                changed if changed != fact => self.assume(&changed),
                _ => self.facts.push(fact),
            }
        }
    }

    /// Removes each scaffold that a fact defines, but for those that are `kept`. It gives the
    /// replacements in the order in which it made them.
    pub fn eliminate(&mut self, kept: &BTreeSet<Var>) -> Vec<Substitution> {
        self.eliminate_any(&|var| is_scaffold(var) && !kept.contains(var))
    }

    /// [`SymbolicHeap::eliminate`] for any variables that are `wanted`.
    pub fn eliminate_any(&mut self, wanted: &dyn Fn(&Var) -> bool) -> Vec<Substitution> {
        let mut made = Vec::new();
        while let Some((var, value)) = self.facts.iter().find_map(|it| definition(it, wanted)) {
            let by = Substitution::single(var.clone(), value.clone());
            self.substitute(&by);
            made.push(by);
        }
        made
    }

    /// Leaves the scope of the bound value `name`.
    pub fn generalize(&mut self, name: &Name, env: &mut Env) {
        let var = Var::Bound(name.clone());
        let holds = |cell: &&Unary| cell.vars().contains(&var);
        match self.cells.iter().find(holds) {
            Some(cell) => {
                let scaffold = match cell {
                    Unary::PointsTo(address, Cell::Value(Expr::Var(_))) => env.content(address),
                    _ => Expr::Var(env.scaffold(name)),
                };
                self.substitute(&Substitution::single(var, scaffold));
            }
            None => self.facts.retain(|fact| !fact.vars().contains(&var)),
        }
    }

    /// Leaves the scope of `forall name`. A scaffold that is not `shared` stands for a value that
    /// may differ with `name`.
    pub fn quantify(&mut self, name: &Name, shared: &BTreeSet<Var>, env: &mut Env) {
        let var = Var::Bound(name.clone());
        let inside = self.cells.extract_if(.., |it| it.vars().contains(&var));
        let Some(mut body) = inside.map(|it| written_out(&it)).reduce(Unary::star) else {
            return self.generalize(name, env);
        };
        let mut own = &body.vars() - shared;
        own.retain(is_scaffold);
        for scaffold in &own {
            let value = env.value(scaffold.name());
            let by = Substitution::single(scaffold.clone(), Expr::bound(value.clone()));
            body = Unary::value(Quantifier::Exists, value, body.substitute(&by));
        }
        own.insert(var);
        self.facts.retain(|fact| fact.vars().is_disjoint(&own));
        self.cells
            .push(Unary::value(Quantifier::Forall, name.clone(), body));
    }

    /// The parts that hold a range.
    pub fn ranges(&self) -> Vec<Unary> {
        let has_range = |it: &&Unary| !range_starts(it).is_empty();
        self.cells.iter().filter(has_range).cloned().collect()
    }

    /// The assertion, with `_` for a content that neither it nor `elsewhere` mentions again.
    pub fn assertion(&self, elsewhere: &BTreeSet<Var>) -> Unary {
        let of_parts = self.cells.iter().map(Unary::vars);
        let uses: Vec<_> = of_parts.chain(self.facts.iter().map(Cond::vars)).collect();
        let is_idle = |var: &Var| {
            let count = uses.iter().filter(|vars| vars.contains(var)).count();
            is_scaffold(var) && count == 1 && !elsewhere.contains(var)
        };
        let cells = self.cells.iter().map(|cell| match cell {
            Unary::PointsTo(address, Cell::Value(Expr::Var(var)))
                if is_idle(var) && !address.vars().contains(var) =>
            {
                Unary::PointsTo(address.clone(), Cell::Any)
            }
            _ => written_out(cell),
        });
        let facts = (!self.facts.is_empty()).then(|| Unary::Pure(all_of(self.facts.clone())));
        let all = cells.chain(facts).reduce(Unary::star);
        all.unwrap_or(Unary::TRUE)
    }
}
