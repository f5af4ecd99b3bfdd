//! Finding cells and predicates in a symbolic heap, with a little folding and unfolding.

use std::collections::BTreeSet;

use super::arrays::{as_array, range_starts, written_out};
use super::expressions::{Equalities, equal, expr_size};
use super::heap::{SymbolicHeap, contents, contents_mut, root};
use super::names::{Env, is_scaffold};
use crate::logic::{Cell, Cond, Expr, Substitution, Unary, Var};

/// How many definitions are opened, one inside the other.
const DEPTH: usize = 3;

fn disjuncts(assertion: &Unary) -> Vec<&Unary> {
    match assertion {
        Unary::Or(left, right) => [disjuncts(left), disjuncts(right)].concat(),
        _ => vec![assertion],
    }
}

fn unfolded(cell: &Unary, env: &Env) -> Option<Unary> {
    let Unary::Pred(name, arguments) = cell else {
        return None;
    };
    Some(env.predicates.get(name)?.unfold(arguments))
}

/// `cell`, or the predicate that it is another name for.
pub fn unwrapped(cell: &Unary, env: &Env) -> Unary {
    let inner = |cell: &Unary| unfolded(cell, env).filter(|it| matches!(it, Unary::Pred(..)));
    let chain = std::iter::successors(Some(cell.clone()), inner).take(DEPTH);
    chain.last().unwrap_or_else(|| cell.clone())
}

/// The alternatives that a predicate or a disjunction stands for, or the two views of an `&&`.
fn cases(cell: &Unary, env: &Env) -> Vec<Unary> {
    let body = match cell {
        Unary::And(left, right) => return vec![(**left).clone(), (**right).clone()],
        Unary::Or(..) => Some(cell.clone()),
        _ => unfolded(&unwrapped(cell, env), env),
    };
    body.iter().flat_map(disjuncts).cloned().collect()
}

fn is_possible(case: &SymbolicHeap, equalities: &Equalities) -> bool {
    let is_null = |it: &Unary| matches!(it, Unary::PointsTo(at, _) if equalities.are_equal(at, &Expr::number(0_u8)));
    let mut facts = case.facts.iter();
    facts.all(|it| equalities.decide(it) != Some(false)) && !case.cells.iter().any(is_null)
}

/// The result of [`SymbolicHeap::take`].
pub struct Taken {
    /// What must hold besides, for the heap to satisfy the pattern.
    pub facts: Vec<Cond>,
    /// The parts of the pattern that were not found.
    pub missing: Vec<Unary>,
}

impl SymbolicHeap {
    /// The position of the cell at `address`, which it guesses into view if a predicate hides it.
    pub fn locate(&mut self, address: &Expr, env: &mut Env) -> Option<usize> {
        self.locate_within(address, &[], DEPTH, env)
    }

    fn locate_within(
        &mut self,
        address: &Expr,
        assumed: &[Cond],
        depth: usize,
        env: &mut Env,
    ) -> Option<usize> {
        let equalities = Equalities::new(self.facts.iter().chain(assumed));
        let is_there = |cell: &Unary| matches!(cell, Unary::PointsTo(at, _) if equalities.are_equal(at, address));
        if let Some(found) = self.cells.iter().position(is_there) {
            return Some(found);
        }
        for index in (0..self.cells.len()).filter(|_| depth > 0) {
            let cases = cases(&self.cells[index], env);
            let deeper = if cases.len() == 1 { depth - 1 } else { 0 };
            for case in cases {
                let mut trial_env = env.clone();
                let mut inside = Self::of(&case, &mut trial_env);
                let around = [&self.facts, assumed].concat();
                if is_possible(&inside, &equalities)
                    && let Some(found) =
                        inside.locate_within(address, &around, deeper, &mut trial_env)
                {
                    *env = trial_env;
                    self.cells.splice(index..=index, inside.cells);
                    inside.facts.iter().for_each(|fact| self.assume(fact));
                    return Some(index + found);
                }
            }
        }
        None
    }

    /// Replaces each disjunction of which the facts leave one case by that case.
    pub fn settle_cases(&mut self, env: &mut Env) {
        let disjunctions = self.cells.extract_if(.., |it| matches!(it, Unary::Or(..)));
        for cell in disjunctions.collect::<Vec<_>>() {
            let equalities = self.equalities();
            let mut left = cases(&cell, env);
            left.retain(|it| is_possible(&Self::of(it, &mut env.clone()), &equalities));
            match &left[..] {
                [only] => self.add(only, env),
                _ => self.cells.push(cell),
            }
        }
    }

    /// The position of the array or range that starts nearest before `address`, and the offset.
    pub fn locate_element(&self, address: &Expr) -> Option<(usize, Expr)> {
        let equalities = self.equalities();
        let offsets = self.cells.iter().enumerate().filter_map(|(index, cell)| {
            let cell = written_out(cell);
            let mut starts = range_starts(&cell).into_iter();
            Some((
                index,
                starts.find_map(|start| equalities.offset(address, start))?,
            ))
        });
        let distance = |offset: &Expr| match offset {
            Expr::Number(value) => (0, value.clone()),
            _ => (expr_size(offset), Default::default()),
        };
        offsets.min_by_key(|(_, offset)| distance(offset))
    }

    /// Removes the cells that `pattern` describes. Its scaffolds and bound values are unknowns.
    pub fn take(&mut self, pattern: &Self, may_unfold: bool, env: &mut Env) -> Taken {
        let mut matcher = Matcher {
            fixed: self.vars(),
            heap: std::mem::take(self),
            found: Self::default(),
            may_unfold,
        };
        let missing = matcher.take_all(pattern.clone(), DEPTH, env);
        *self = matcher.heap;
        let kept = &(&matcher.fixed | &self.vars()) | &pattern.vars();
        matcher.found.eliminate(&kept);
        let facts = matcher.found.facts;
        Taken { facts, missing }
    }

    /// Removes what can be reached from the root of `cell`, which a lemma may turn into `cell`.
    pub fn take_reachable(&mut self, cell: &Unary) {
        let equalities = self.equalities();
        let mut pointers: Vec<Expr> = root(cell).into_iter().cloned().collect();
        while let Some(pointer) = pointers.pop() {
            let starts_there =
                |it: &mut Unary| root(it).is_some_and(|at| equalities.are_equal(at, &pointer));
            for reached in self.cells.extract_if(.., starts_there) {
                for content in contents(&reached) {
                    content.walk(&mut |part| pointers.push(part.clone()));
                }
            }
        }
    }

    /// What holds of a state that satisfies one of the two.
    pub fn merged(mut self, mut other: Self, env: &mut Env) -> Self {
        let mut cells = self.take_common_cells(&mut other, env);
        cells.extend(self.either(&other));
        Self {
            cells,
            ..self.or(&other)
        }
    }

    /// The cells of one of the two, each beside the facts that tell its case from the other.
    pub fn either(&self, other: &Self) -> Option<Unary> {
        let case = |own: &Self, other: &Self| {
            let mut case = own.clone();
            case.facts.retain(|it| !other.facts.contains(it));
            let is_flat = !case.cells.iter().any(|it| matches!(it, Unary::Or(..)));
            (is_flat && !case.is_empty()).then(|| case.assertion(&own.vars()))
        };
        if self.cells.is_empty() && other.cells.is_empty() {
            return None;
        }
        Some(case(self, other)?.or(case(other, self)?))
    }

    /// Removes and gives the cells that both have. Each learns what its own contents were.
    pub fn take_common_cells(&mut self, other: &mut Self, env: &mut Env) -> Vec<Unary> {
        let mut cells = Vec::new();
        for only_predicates in [true, false] {
            cells.extend(self.take_shared(other, only_predicates, env));
            cells.extend(other.take_shared(self, only_predicates, env));
        }
        // What a common cell points to can be matched now that the pointer has one name.
        let pointers: BTreeSet<Var> = cells
            .iter()
            .flat_map(contents)
            .flat_map(Expr::vars)
            .collect();
        if self.reroot(&pointers) | other.reroot(&pointers) {
            cells.extend(self.take_common_cells(other, env));
        }
        cells
    }

    /// Starts each part at the one of `pointers` that a fact equates with its scaffold, if there is
    /// one. It says whether any part has changed.
    fn reroot(&mut self, pointers: &BTreeSet<Var>) -> bool {
        let mut has_changed = false;
        for cell in &mut self.cells {
            let Some(Expr::Var(old)) = root(cell).cloned() else {
                continue;
            };
            let named = pointers.iter().cloned().map(Expr::Var);
            let mut named = named.filter(|it| {
                self.facts
                    .contains(&equal(it.clone(), Expr::Var(old.clone())))
            });
            if let Some(new) = named
                .next()
                .filter(|_| is_scaffold(&old) && !pointers.contains(&old))
            {
                *cell = cell.substitute(&Substitution::single(old, new));
                has_changed = true;
            }
        }
        has_changed
    }

    /// Removes from both the cells that `other` has too, with new names for differing contents.
    fn take_shared(
        &mut self,
        other: &mut Self,
        only_predicates: bool,
        env: &mut Env,
    ) -> Vec<Unary> {
        let mut shared = Vec::new();
        for cell in std::mem::take(&mut self.cells) {
            let wanted = !only_predicates || matches!(cell, Unary::Pred(..));
            let mut freedoms = (0..=contents(&cell).len()).filter(|_| wanted);
            match freedoms.find_map(|free| self.share(&cell, free, other, env)) {
                Some(common) => shared.push(common),
                None => self.cells.push(cell),
            }
        }
        shared
    }

    /// Takes `cell` from `other`, with new names for its last `free` contents.
    fn share(
        &mut self,
        cell: &Unary,
        free: usize,
        other: &mut Self,
        env: &mut Env,
    ) -> Option<Unary> {
        if let Some(index) = other.cells.iter().position(|it| it.same(cell)) {
            return Some(other.cells.remove(index));
        }
        let (mut general, mut rest, mut trial_env) = (cell.clone(), other.clone(), env.clone());
        let (address, mut named) = (root(cell)?, Vec::new());
        for content in contents_mut(&mut general).iter_mut().rev().take(free) {
            let name = trial_env.content(address);
            named.push(equal(name.clone(), std::mem::replace(content, name)));
        }
        let pattern = Self::of(&general, &mut trial_env);
        let taken = rest.take(&pattern, false, &mut trial_env);
        let (new, equalities) = (&general.vars() - &cell.vars(), other.equalities());
        let is_fine =
            |fact: &Cond| !fact.vars().is_disjoint(&new) || equalities.decide(fact) == Some(true);
        if !taken.missing.is_empty() || !taken.facts.iter().all(is_fine) {
            return None;
        }
        rest.extend(Self::of_facts(taken.facts));
        self.extend(Self::of_facts(named));
        (*other, *env) = (rest, trial_env);
        Some(general)
    }
}

#[derive(Clone)]
struct Matcher {
    heap: SymbolicHeap,
    /// The facts that the pattern asks for so far.
    found: SymbolicHeap,
    /// The variables of the heap, which are not unknowns.
    fixed: BTreeSet<Var>,
    may_unfold: bool,
}

impl Matcher {
    fn equalities(&self) -> Equalities {
        Equalities::new(self.heap.facts.iter().chain(&self.found.facts))
    }

    /// Takes what it can of `pattern`, and gives the rest.
    fn take_all(&mut self, pattern: SymbolicHeap, depth: usize, env: &mut Env) -> Vec<Unary> {
        self.found.extend(SymbolicHeap::of_facts(pattern.facts));
        let mut pending = pattern.cells;
        loop {
            let before = pending.len();
            pending.retain(|cell| !self.take_one(cell, depth, env));
            if pending.len() == before {
                return pending;
            }
        }
    }

    fn take_one(&mut self, wanted: &Unary, depth: usize, env: &mut Env) -> bool {
        if let Some(index) = self.heap.cells.iter().position(|it| it.same(wanted)) {
            self.heap.cells.remove(index);
            return true;
        }
        match wanted {
            Unary::PointsTo(address, content) => self.take_cell(address, content, env),
            _ => {
                self.take_empty_case(wanted, env)
                    || self.take_predicate(wanted, env)
                    || (depth > 0 && self.fold(wanted, depth - 1, env))
            }
        }
    }

    fn take_cell(&mut self, address: &Expr, wanted: &Cell, env: &mut Env) -> bool {
        let depth = if self.may_unfold { DEPTH } else { 0 };
        let assumed = &self.found.facts;
        let Some(index) = self.heap.locate_within(address, assumed, depth, env) else {
            return false;
        };
        match (&self.heap.cells[index], wanted) {
            (Unary::PointsTo(_, Cell::Value(held)), Cell::Value(value)) => {
                self.found.assume(&equal(value.clone(), held.clone()));
            }
            (Unary::PointsTo(_, Cell::Freed), Cell::Freed) => {}
            _ => return false,
        }
        self.heap.cells.remove(index);
        true
    }

    /// Takes nothing, if the facts point to a case of `wanted` that has no cell.
    fn take_empty_case(&mut self, wanted: &Unary, env: &Env) -> bool {
        let equalities = self.equalities();
        let empty = cases(wanted, env).into_iter().filter(Unary::is_heap_free);
        let mut cases = empty.map(|case| SymbolicHeap::of(&case, &mut env.clone()));
        let is_shown = |case: &SymbolicHeap| {
            case.facts
                .iter()
                .any(|it| equalities.decide(it) == Some(true))
        };
        let found = cases.find(|case| is_shown(case) && is_possible(case, &equalities));
        found.map(|case| self.found.extend(case)).is_some()
    }

    fn take_predicate(&mut self, wanted: &Unary, env: &Env) -> bool {
        let Unary::Pred(name, arguments) = unwrapped(wanted, env) else {
            return false;
        };
        let equalities = self.equalities();
        let is_unknown = |var: &Var| {
            (is_scaffold(var) || matches!(var, Var::Bound(_))) && !self.fixed.contains(var)
        };
        let fits = |(position, (asked, held)): (usize, (&Expr, &Expr))| {
            equalities.are_equal(asked, held)
                || (position > 0
                    && (as_array(wanted).is_some() || asked.vars().iter().any(is_unknown)))
        };
        for index in 0..self.heap.cells.len() {
            if let Unary::Pred(found, held) = unwrapped(&self.heap.cells[index], env)
                && found == name
                && arguments.iter().zip(&held).enumerate().all(fits)
            {
                for (asked, held) in arguments.into_iter().zip(held).skip(1) {
                    self.found.assume(&equal(asked, held));
                }
                self.heap.cells.remove(index);
                return true;
            }
        }
        false
    }

    /// Takes the cells of one case of `wanted`. It opens nothing in the heap to find them.
    fn fold(&mut self, wanted: &Unary, depth: usize, env: &mut Env) -> bool {
        let equalities = self.equalities();
        for case in cases(wanted, env) {
            let (mut trial, mut trial_env) = (self.clone(), env.clone());
            let pattern = SymbolicHeap::of(&case, &mut trial_env);
            trial.may_unfold = false;
            if !pattern.cells.is_empty()
                && is_possible(&pattern, &equalities)
                && trial.take_all(pattern, depth, &mut trial_env).is_empty()
            {
                trial.may_unfold = self.may_unfold;
                (*self, *env) = (trial, trial_env);
                return true;
            }
        }
        false
    }
}
