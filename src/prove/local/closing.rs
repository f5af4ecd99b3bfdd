//! The moves that turn the pool into the postcondition, a few atoms at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::folding::{Shape, Values, folded, matched};
use super::pool::{FULL_WEIGHT, NEAREST_FACTS, Part, Pool, canonical, roots};
use crate::logic::{Cond, Expr, Flat, Name, Relation, Substitution, Unary, Var};
use crate::prove::infer::expressions::{LARGE_EXPRESSION, equal, expr_size};
use crate::prove::infer::heap::contents;
use crate::prove::infer::{Env, is_scaffold};

pub struct Closer<'c, 'a> {
    pool: &'c mut Pool,
    env: &'c Env<'a>,
    /// The parts of the goal with cells, and the others.
    cells: Vec<Part>,
    facts: Vec<Part>,
    /// The values of the goal's scaffolds.
    values: Values,
    /// Where the atoms of the goal start.
    starts: FxHashSet<Expr>,
    /// The pieces that are atoms of the goal.
    claimed: IndexSet<usize>,
    /// The pieces from this one on are facts of the goal, which tell nothing new.
    first_derived: usize,
    /// The move in hand.
    used: IndexSet<usize>,
    made: Vec<Part>,
}

impl<'c, 'a> Closer<'c, 'a> {
    pub fn new(pool: &'c mut Pool, env: &'c Env<'a>, goal: Flat) -> Self {
        let (cells, facts) = Part::all(goal)
            .into_iter()
            .partition(|it| it.cells().is_some());
        let (values, starts, claimed, used, made) = Default::default();
        Self {
            pool,
            env,
            cells,
            facts,
            values,
            starts,
            claimed,
            first_derived: usize::MAX,
            used,
            made,
        }
    }

    /// Notes the moves, and gives the values of the goal's scaffolds.
    pub fn run(mut self) -> BTreeMap<Name, Expr> {
        let mut open = std::mem::take(&mut self.cells);
        loop {
            let before = open.len();
            open = open.iter().map(|it| self.resolved(it)).collect();
            self.starts
                .extend(open.iter().filter_map(Part::cells).flat_map(roots));
            open.retain(|it| !self.claim(it));
            if open.len() == before {
                open.retain(|it| !self.derive(it));
                self.record();
            }
            if open.len() == before {
                break;
            }
        }
        self.derive_at_once(open);
        self.derive_facts();
        let facts = self
            .facts
            .iter()
            .filter_map(|it| self.pool.find(&self.resolved(it)));
        let used = self.claimed.iter().copied().chain(facts).collect();
        self.pool.record((used, &IndexSet::new()), 0..0, Vec::new());
        let values = self.values.into_iter();
        values.map(|(var, it)| (var.name().clone(), it)).collect()
    }

    fn resolved(&self, part: &Part) -> Part {
        let value = |var: Var| Some((var.clone(), self.values.get(&var)?.clone()));
        part.substitute(&part.scaffolds().into_iter().filter_map(value).collect())
    }

    fn is_free(&self, position: &usize) -> bool {
        !self.claimed.contains(position) && !self.used.contains(position)
    }

    fn free_at(&self, address: &Expr) -> Vec<usize> {
        let mut found = self.pool.at(address, &[]);
        found.retain(|it| self.is_free(it));
        found
    }

    /// Takes a piece that is written like `goal`.
    fn claim(&mut self, goal: &Part) -> bool {
        let Part::Atom(atom) = self.resolved(goal) else {
            return false;
        };
        let candidates = roots(&atom)
            .into_iter()
            .flat_map(|it| self.pool.rooted_at(&it));
        let found = (candidates.filter(|it| self.is_free(it)))
            .find_map(|it| Some((it, matched(&atom, self.pool.part(it).cells()?)?)));
        let Some((position, values)) = found else {
            return false;
        };
        self.values.extend(values);
        self.claimed.insert(position)
    }

    /// Notes the move in hand. Its cells are atoms of the goal.
    fn record(&mut self) {
        if !self.made.is_empty() {
            let (used, made) = (
                std::mem::take(&mut self.used),
                std::mem::take(&mut self.made),
            );
            let made = self.entail(used, made, usize::MAX);
            (self.claimed).extend(made.filter(|it| self.pool.part(*it).cells().is_some()));
        }
    }

    /// Notes that the pieces `used` entail `made`, with at `most` so many facts that bear on them.
    fn entail(&mut self, mut used: IndexSet<usize>, made: Vec<Part>, most: usize) -> Range<usize> {
        let parts = used.iter().map(|it| self.pool.part(*it)).chain(&made);
        let vars: BTreeSet<Var> = parts.flat_map(Part::vars).collect();
        let is_relation = |it: &Part| matches!(it, Part::Fact(_));
        let relates = made.iter().any(is_relation) || made.iter().all(|it| it.cells().is_none());
        let is_wanted =
            |it: usize| it < self.first_derived && (relates || !is_relation(self.pool.part(it)));
        used.extend(self.pool.facts_about(vars, most, is_wanted));
        self.pool.record((used, &IndexSet::new()), 0..0, made)
    }

    /// The pieces that the predicate of `shape` may consist of from `start` on, with the length of
    /// their longest path. Where there are many below `start`, they are folded first.
    fn gather(
        &mut self,
        shape: &Shape,
        start: &Expr,
        seen: &mut IndexSet<usize>,
    ) -> (Vec<usize>, usize) {
        let [cells, mut successors] = shape.around(start);
        let mut found: Vec<usize> = cells.iter().flat_map(|it| self.free_at(it)).collect();
        found.retain(|it| seen.insert(*it));
        let own = found.iter().filter_map(|it| self.pool.part(*it).cells());
        let mut height = usize::from(own.clone().any(|it| matches!(it, Unary::PointsTo(..))));
        successors.retain(|_| height > 0);
        for content in own.flat_map(contents) {
            content
                .walk(&mut |it| successors.extend(matches!(it, Expr::Var(_)).then(|| it.clone())));
        }
        let own_height = height;
        for next in successors {
            if self.starts.contains(&canonical(&next)) {
                continue;
            }
            let (mut below, mut depth) = self.gather(shape, &next, seen);
            if (depth + 1 >= FULL_WEIGHT || depth > 1 && below.len() > FULL_WEIGHT)
                && let Some(fewer) = self.fold(&shape.from(&next), &below)
            {
                (below, depth) = (fewer, 0);
            }
            found.extend(below);
            height = height.max(own_height + depth);
        }
        (found, height)
    }

    /// What is left of `pieces` after a move that folds some of them into `atom`.
    fn fold(&mut self, atom: &Unary, pieces: &[usize]) -> Option<Vec<usize>> {
        let (used, values) = folded(self.pool, pieces, atom, self.env)?;
        if values.len() < Part::Atom(atom.clone()).scaffolds().len() {
            return None;
        }
        self.record();
        let mut made = Vec::new();
        let by: Substitution = self.named(values, &mut made).into_iter().collect();
        made.push(Part::Atom(atom.substitute(&by)));
        let made = self.entail(used.iter().copied().collect(), made, NEAREST_FACTS);
        let left = pieces.iter().copied().filter(|it| !used.contains(it));
        Some(left.chain(made.last()).collect())
    }

    /// `values` with a ghost for each large one, and an equation for that in `made`.
    fn named(&mut self, mut values: Values, made: &mut Vec<Part>) -> Values {
        for (var, value) in &mut values {
            if expr_size(value) > LARGE_EXPRESSION / 2 {
                let name = self.pool.ghost(var);
                let large = std::mem::replace(value, name.clone());
                made.push(Part::Atom(Unary::Pure(equal(name, large))));
            }
        }
        values
    }

    /// Adds `goal` to a move, if it can be told which pieces it follows from.
    fn derive(&mut self, goal: &Part) -> bool {
        let goal = self.resolved(goal);
        let Some(atom) = goal.cells() else {
            return false;
        };
        let starts = roots(atom);
        if starts.is_empty() || starts.iter().any(|it| it.vars().iter().any(is_scaffold)) {
            return false;
        }
        let (shape, mut seen, mut pieces) =
            (Shape::of(atom, self.env), IndexSet::new(), IndexSet::new());
        for start in &starts {
            pieces.extend(match &shape {
                Some(shape) => self.gather(shape, start, &mut seen).0,
                None => self.free_at(start),
            });
        }
        let pieces = Vec::from_iter(pieces);
        // What is folded in the pool may have to serve several atoms.
        let is_cell = |it: &usize| matches!(self.pool.part(*it).cells(), Some(Unary::PointsTo(..)));
        let may_be_whole = !pieces.is_empty()
            && (!matches!(atom, Unary::PointsTo(..)) || pieces.iter().all(is_cell));
        let found = folded(self.pool, &pieces, atom, self.env);
        let Some((pieces, values)) = found.or(may_be_whole.then_some((pieces, Values::new())))
        else {
            return false;
        };
        // The facts about a value that is left to the search must be shown with it.
        let mut unknowns = goal.scaffolds();
        unknowns.retain(|it| !values.contains_key(it));
        let mentions = |it: &&Part| !unknowns.is_empty() && !it.scaffolds().is_disjoint(&unknowns);
        let facts: Vec<Part> = self.facts.iter().filter(mentions).cloned().collect();
        let all = goal.scaffolds();
        if !facts
            .iter()
            .all(|it| self.resolved(it).scaffolds().is_subset(&all))
        {
            return false;
        }
        if self.pool.weight(&self.used) >= FULL_WEIGHT {
            self.record();
        }
        let mut made = Vec::new();
        let values = self.named(values, &mut made);
        self.values.extend(values);
        self.made.extend(made);
        self.add(pieces, [goal].into_iter().chain(facts).collect());
        true
    }

    /// Adds `goals` to the move in hand, with a ghost for each scaffold that has no value.
    fn add(&mut self, pieces: Vec<usize>, goals: Vec<Part>) {
        self.used.extend(pieces);
        for goal in goals {
            for unknown in self.resolved(&goal).scaffolds() {
                let name = self.pool.ghost(&unknown);
                self.values.insert(unknown, name);
            }
            self.made.push(self.resolved(&goal));
        }
    }

    /// Notes one move from all cells that are left to the atoms that are `open`, and to the facts
    /// that still have a scaffold.
    fn derive_at_once(&mut self, mut open: Vec<Part>) {
        let free = self
            .pool
            .cells()
            .filter(|it| self.is_free(it) && !open.is_empty());
        let pieces = free.collect();
        let facts = self.facts.iter().map(|it| self.resolved(it));
        open.extend(facts.filter(|it| !it.scaffolds().is_empty()));
        self.add(pieces, open);
        self.record();
    }

    /// Notes the moves to the facts that the pool lacks. An inequation borrows the cells at its sides.
    fn derive_facts(&mut self) {
        let mut open: Vec<Part> = self.facts.iter().map(|it| self.resolved(it)).collect();
        open.retain(|it| self.pool.find(it).is_none());
        self.first_derived = self.pool.pieces.len();
        for fact in open {
            let sides = match fact.cond() {
                Some(Cond::Compare(Relation::Ne, left, right)) => vec![left, right],
                _ => Vec::new(),
            };
            if self.pool.weight(&self.used) >= FULL_WEIGHT || self.made.len() >= FULL_WEIGHT {
                self.record();
            }
            for position in sides.iter().flat_map(|it| self.pool.rooted_at(it)) {
                if self.used.insert(position) && self.claimed.shift_remove(&position) {
                    self.made.push(self.pool.part(position).clone());
                }
            }
            self.made.push(fact);
        }
        self.record();
    }
}
