//! Which pieces make up an atom of the goal, and at which values of its unknowns.

use std::collections::{BTreeMap, BTreeSet};

use super::pool::{Pool, canonical};
use crate::logic::{Cell, Expr, Substitution, Unary, Var};
use crate::prove::infer::heap::{SymbolicHeap, root};
use crate::prove::infer::{Env, is_scaffold, solve, unwrapped};

pub type Values = BTreeMap<Var, Expr>;

fn expressions(atom: &Unary) -> Vec<&Expr> {
    let mut found = Vec::new();
    atom.walk(&mut |part| match part {
        Unary::Pure(cond) => cond.for_each_expr(&mut |it| found.push(it)),
        Unary::PointsTo(address, Cell::Value(value)) => found.extend([address, value]),
        Unary::PointsTo(address, _) => found.push(address),
        Unary::Pred(_, arguments) => found.extend(arguments),
        _ => {}
    });
    found
}

/// The values of the scaffolds of `pattern` at which it is written like `atom`.
pub fn matched(pattern: &Unary, atom: &Unary) -> Option<Values> {
    let mut pending = Vec::from_iter(expressions(pattern).into_iter().zip(expressions(atom)));
    let mut values = Values::new();
    while let Some((open, closed)) = pending.pop() {
        match open {
            Expr::Var(var) if is_scaffold(var) => drop(values.insert(var.clone(), closed.clone())),
            _ => pending.extend(open.parts().into_iter().zip(closed.parts())),
        }
    }
    (pattern.substitute(&values.clone().into_iter().collect()) == *atom).then_some(values)
}

/// Those of `pieces` that `pattern` is seen to be folded from, and the values of its scaffolds that
/// this settles.
pub fn folded(
    pool: &Pool,
    pieces: &[usize],
    pattern: &Unary,
    env: &Env,
) -> Option<(Vec<usize>, Values)> {
    let (mut env, mut heap) = (env.clone(), SymbolicHeap::default());
    env.reserve(pattern.vars());
    let cells = || {
        pieces
            .iter()
            .filter_map(|&it| Some((it, pool.part(it).cells()?)))
    };
    cells().for_each(|(_, atom)| heap.add(atom, &mut env));
    let facts = pool
        .conditions_about(&heap.vars() | &pattern.vars())
        .into_iter();
    heap.extend(SymbolicHeap::of_facts(
        facts.filter_map(|it| pool.part(it).cond()),
    ));
    let taken = heap.take(&SymbolicHeap::of(pattern, &mut env), false, &mut env);
    if !taken.missing.is_empty() {
        return None;
    }
    let mut unknowns: BTreeSet<Var> = taken.facts.iter().flat_map(|it| it.vars()).collect();
    unknowns.retain(is_scaffold);
    let (mut values, wanted) = (
        solve(&taken.facts, &unknowns, &heap.equalities()),
        pattern.vars(),
    );
    values.retain(|var, _| wanted.contains(var));
    let is_left = |atom: &Unary| {
        heap.cells
            .iter()
            .any(|it| root(it).is_some() && root(it) == root(atom))
    };
    let used = cells().filter(|(_, atom)| !is_left(atom));
    Some((used.map(|(position, _)| position).collect(), values))
}

/// The definition of a predicate, as far as it says where its cells are.
pub struct Shape {
    /// The predicate, with a scaffold for each argument that changes from one unfolding to the next.
    atom: Unary,
    first: Var,
    /// The addresses of the cells of one unfolding, and where its further predicates start, as far
    /// as the first parameter settles them.
    cells: Vec<Expr>,
    successors: Vec<Expr>,
}

impl Shape {
    /// That of the first predicate in `atom`.
    pub fn of(atom: &Unary, env: &Env) -> Option<Self> {
        let mut first = None;
        atom.walk(&mut |it| first = first.or(matches!(it, Unary::Pred(..)).then_some(it)));
        let Unary::Pred(name, mut arguments) = unwrapped(first?, env) else {
            return None;
        };
        let predicate = env.predicates.get(&name)?;
        let first = Var::Bound(predicate.parameters.first()?.clone());
        let (mut cells, mut successors) = (vec![Expr::Var(first.clone())], Vec::new());
        predicate.body.walk(&mut |part| match part {
            Unary::PointsTo(address, _) => cells.push(address.clone()),
            Unary::Pred(called, passed) => {
                successors.extend(passed.first().cloned());
                let own = predicate.parameters.iter().zip(&mut arguments);
                for ((parameter, argument), next) in own.zip(passed).filter(|_| *called == name) {
                    if *next != Expr::bound(parameter.clone()) {
                        *argument = Expr::scaffold(parameter.clone());
                    }
                }
            }
            _ => {}
        });
        let is_settled = |it: &Expr| it.vars().iter().eq([&first]);
        cells.retain(is_settled);
        successors.retain(is_settled);
        let (free, atom) = (atom.vars(), Unary::Pred(name, arguments));
        let is_closed = atom
            .vars()
            .iter()
            .all(|it| is_scaffold(it) || free.contains(it));
        is_closed.then_some(Self {
            atom,
            first,
            cells,
            successors,
        })
    }

    /// The addresses of the cells of the unfolding at `start`, and where further ones start.
    pub fn around(&self, start: &Expr) -> [Vec<Expr>; 2] {
        let by = Substitution::single(self.first.clone(), start.clone());
        let at_start = |it: &Expr| canonical(&it.substitute(&by));
        [&self.cells, &self.successors].map(|all| all.iter().map(at_start).collect())
    }

    /// The predicate that starts at `start`.
    pub fn from(&self, start: &Expr) -> Unary {
        let mut atom = self.atom.clone();
        if let Unary::Pred(_, arguments) = &mut atom {
            arguments[0] = start.clone();
        }
        atom
    }
}
