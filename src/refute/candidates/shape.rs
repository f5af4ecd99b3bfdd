//! Builds a state by unfolding the precondition, with arrays and recursive predicates at a given
//! size. Its addresses and lengths are numbers, and its data are symbols.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use indexmap::IndexMap;
use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

use super::guide::Guide;
use super::model::Dice;
use crate::logic::{
    BinaryOp, Cell, Cond, Expr, Hyper, Label, Name, Quantifier, Unary, UnaryOp, Var,
};
use crate::semantics::parts::disjuncts;
use crate::semantics::{
    Block, Formula, Heap, Semantics, Slot, Symbol, Symbolic, Term, Values, rank,
};

/// How many choices may follow each other.
const MAX_DEPTH: usize = 200;
/// The most cells of one array.
const MAX_LENGTH: usize = 1024;

/// What is still to be made true.
#[derive(Clone)]
enum Task<'a> {
    Holds(Goal<'a>),
    /// The variable is used as a sequence, and gets a length.
    Sequence(&'a Var),
}

#[derive(Clone)]
struct Goal<'a> {
    assertion: &'a Unary,
    values: Values,
    /// The outermost predicate that it comes from, as a place in [`Partial::nodes`].
    structure: Option<usize>,
}

impl<'a> Goal<'a> {
    fn part(&self, assertion: &'a Unary) -> Self {
        Self {
            assertion,
            ..self.clone()
        }
    }

    fn at(&self, name: &Name, value: Term, body: &'a Unary) -> Self {
        let mut inner = self.part(body);
        inner.values.push((name.clone(), value));
        inner
    }
}

/// A state in the making.
#[derive(Clone, Default)]
struct Partial<'a> {
    constraint: Block,
    /// Each value may mention symbols that were solved for later.
    solved: BTreeMap<Symbol, Term>,
    /// Addresses with their content, which a freed cell does not have.
    cells: Vec<(Term, Option<Term>)>,
    /// The tasks that need a choice.
    choices: VecDeque<Task<'a>>,
    /// The nodes that each structure has so far.
    nodes: Vec<usize>,
}

impl Partial<'_> {
    fn lookup(&self, symbol: Symbol) -> Option<Term> {
        Some(self.resolved(self.solved.get(&symbol)?))
    }

    fn resolved(&self, term: &Term) -> Term {
        term.assign(&|symbol| self.lookup(symbol))
    }
}

/// A state, the values that it asks of the indices, and the symbols of both.
pub struct Shape {
    pub state: Symbolic,
    pub indices: Values,
    pub symbols: Vec<Symbol>,
}

pub struct Builder<'a, 'b> {
    pub semantics: &'a mut Semantics<'b>,
    pub guide: &'a Guide,
    pub dice: Dice,
    /// The length of each array and the nodes of each structure, where the precondition allows.
    pub size: usize,
    pub store: BTreeMap<Var, Term>,
}

impl<'a, 'b: 'a> Builder<'a, 'b> {
    /// The state at `place` among `count`, which take turns at being the witnesses of `pre`.
    pub fn build(
        mut self,
        pre: &'a Hyper,
        (place, count): (usize, usize),
        known: &Values,
    ) -> Option<Shape> {
        let mut partial = Partial::default();
        for var in self.guide.vars.iter().cloned().chain(pre.scaffolds()) {
            let value = self.fresh(&mut partial);
            self.store.insert(var, value);
        }
        let mut indices = known.clone();
        for name in self.guide.indices.iter().skip(known.len()) {
            indices.push((name.clone(), self.fresh(&mut partial)));
        }
        let mut atoms = Vec::new();
        let mut turns = (0..count).cycle().map(|it| it == place);
        self.gather(pre, (&indices, &[]), &mut turns, &mut partial, &mut atoms);
        let label = atoms.iter().map(|(label, _)| *label).max();
        for (_, goal) in atoms {
            self.assume(goal, &mut partial)?;
        }
        partial
            .choices
            .extend(self.guide.sequences.iter().map(Task::Sequence));
        let partial = self.complete(partial, 0)?;
        let (slots, partial) = self.lay_out(partial)?;
        let store = self
            .guide
            .vars
            .iter()
            .map(|var| (var.clone(), partial.resolved(&self.store[var])));
        Some(Shape {
            state: Symbolic {
                label: rank(label.unwrap_or(Label::Ok)),
                store: Rc::new(store.collect()),
                heap: Heap::closed(slots),
            },
            indices: (indices.into_iter())
                .map(|(name, it)| (name, partial.resolved(&it)))
                .collect(),
            symbols: partial.constraint.symbols.into_iter().collect(),
        })
    }

    /// Collects what `assertion` says of this state alone, which goes by the names `own`.
    fn gather(
        &mut self,
        assertion: &'a Hyper,
        (values, own): (&Values, &[&Name]),
        turns: &mut impl Iterator<Item = bool>,
        partial: &mut Partial<'a>,
        atoms: &mut Vec<(Label, Goal<'a>)>,
    ) {
        match assertion {
            Hyper::Atom(name, label, assertion) if own.contains(&name) => {
                let (values, structure) = (values.clone(), None);
                let goal = Goal {
                    assertion,
                    values,
                    structure,
                };
                if !atoms
                    .iter()
                    .any(|(_, it)| it.assertion == assertion && it.values == goal.values)
                {
                    atoms.push((*label, goal));
                }
            }
            Hyper::Const(_) | Hyper::Atom(..) | Hyper::Compare(..) => {}
            Hyper::And(left, right) | Hyper::Star(left, right) => {
                self.gather(left, (values, own), turns, partial, atoms);
                self.gather(right, (values, own), turns, partial, atoms);
            }
            Hyper::Or(left, right) | Hyper::Join(left, right) => {
                let side = [left, right][self.dice.below(2)];
                self.gather(side, (values, own), turns, partial, atoms);
            }
            Hyper::State(quantifier, name, body) => {
                let mut own: Vec<&Name> = own.iter().copied().filter(|it| *it != name).collect();
                if *quantifier == Quantifier::Forall || turns.next() == Some(true) {
                    own.push(name);
                }
                self.gather(body, (values, &own), turns, partial, atoms);
            }
            Hyper::Value(_, name, body) | Hyper::IndexedJoin(name, body) => {
                let values = [&values[..], &[(name.clone(), self.fresh(partial))]].concat();
                self.gather(body, (&values, own), turns, partial, atoms);
            }
        }
    }

    /// Takes in all of a goal that needs no choice.
    fn assume(&mut self, goal: Goal<'a>, partial: &mut Partial<'a>) -> Option<()> {
        self.semantics.solver.spend(2).then_some(())?;
        match goal.assertion {
            Unary::Emp => {}
            Unary::Pure(cond) => self.require(&self.test(cond, &goal, partial), partial)?,
            Unary::PointsTo(address, cell) => {
                let content = match cell {
                    Cell::Value(value) => Some(self.value(value, &goal, partial)),
                    Cell::Any => Some(self.fresh(partial)),
                    Cell::Freed => None,
                };
                let address = self.value(address, &goal, partial);
                self.require(&Formula::nonzero(address.clone()), partial)?;
                partial.cells.push((address, content));
            }
            Unary::And(left, right) | Unary::Star(left, right) => {
                self.assume(goal.part(left), partial)?;
                self.assume(goal.part(right), partial)?;
            }
            Unary::Value(Quantifier::Exists, name, body) => {
                let value = self.fresh(partial);
                self.assume(goal.at(name, value, body), partial)?;
            }
            Unary::Value(..) if goal.assertion.is_heap_free() => {}
            Unary::Or(..) | Unary::Pred(..) | Unary::Value(..) => {
                partial.choices.push_back(Task::Holds(goal))
            }
        }
        Some(())
    }

    /// Makes the choices that are left, and goes back on one that leads nowhere.
    fn complete(&mut self, mut partial: Partial<'a>, depth: usize) -> Option<Partial<'a>> {
        while let Some(task) = partial.choices.pop_front() {
            (depth < MAX_DEPTH && self.semantics.solver.spend(4)).then_some(())?;
            let goal = match task {
                Task::Holds(goal) => goal,
                Task::Sequence(var) => match partial.resolved(&self.store[var]) {
                    open if open.as_symbol().is_some() => {
                        let length = Term::unary(UnaryOp::Len, &open);
                        return self.with_length(&length, &partial, depth, |_, _, _| Some(()));
                    }
                    _ => continue,
                },
            };
            match goal.assertion {
                Unary::Pred(name, arguments) => {
                    self.unfold(name, arguments, &goal, &mut partial)?
                }
                Unary::Value(_, name, body) => return self.row(name, body, &goal, partial, depth),
                _ => match self.alternatives(&goal, &partial).as_slice() {
                    [only] => self.choose(only, &goal, &mut partial)?,
                    several => {
                        return several.iter().find_map(|case| {
                            let mut next = partial.clone();
                            self.semantics.solver.spend(next.solved.len() as u64 / 4);
                            self.choose(case, &goal, &mut next)?;
                            self.complete(next, depth + 1)
                        });
                    }
                },
            }
        }
        Some(partial)
    }

    fn unfold(
        &mut self,
        name: &Name,
        arguments: &[Expr],
        goal: &Goal<'a>,
        partial: &mut Partial<'a>,
    ) -> Option<()> {
        let predicate = self.semantics.predicates.get(name)?;
        let arguments = arguments.iter().map(|it| self.value(it, goal, partial));
        let values = predicate
            .parameters
            .iter()
            .cloned()
            .zip(arguments)
            .collect();
        let structure = goal.structure.or_else(|| {
            partial.nodes.push(0);
            Some(partial.nodes.len() - 1)
        });
        let assertion = &predicate.body;
        self.assume(
            Goal {
                assertion,
                values,
                structure,
            },
            partial,
        )
    }

    /// The disjuncts that may hold. Those that recur come first until the structure has its size.
    fn alternatives(&mut self, goal: &Goal<'a>, partial: &Partial<'a>) -> Vec<&'a Unary> {
        let mut cases = Vec::new();
        for case in disjuncts(goal.assertion) {
            match case {
                Unary::Pure(cond) => match self.test(cond, goal, partial) {
                    Formula::Const(true) => return vec![case],
                    Formula::Const(false) => {}
                    _ => cases.push(case),
                },
                _ => cases.push(case),
            }
        }
        let first = self.dice.below(cases.len().max(1));
        cases.rotate_left(first);
        if let Some(structure) = goal.structure {
            cases.sort_by_key(|case| recurs(case) != (partial.nodes[structure] < self.size));
        }
        cases
    }

    fn choose(
        &mut self,
        case: &'a Unary,
        goal: &Goal<'a>,
        partial: &mut Partial<'a>,
    ) -> Option<()> {
        if let Some(structure) = goal.structure {
            partial.nodes[structure] += usize::from(recurs(case));
        }
        self.assume(goal.part(case), partial)
    }

    /// The cells under a `forall`, for the values below its bound.
    fn row(
        &mut self,
        name: &Name,
        body: &'a Unary,
        goal: &Goal<'a>,
        partial: Partial<'a>,
        depth: usize,
    ) -> Option<Partial<'a>> {
        let index = self.semantics.solver.fresh();
        let generic = goal.at(name, index.into(), body);
        let excuses = disjuncts(body).into_iter().filter_map(|case| match case {
            Unary::Pure(cond) => Some(self.test(cond, &generic, &partial)),
            _ => None,
        });
        let Some(bound) = Formula::any(excuses).threshold(index) else {
            return self.complete(partial, depth + 1);
        };
        self.with_length(&bound, &partial, depth, |this, length, next| {
            let Some((start, sequence)) = goal.assertion.as_array() else {
                return (0..length)
                    .try_for_each(|it| this.assume(goal.at(name, Term::number(it), body), next));
            };
            let [start, mut rest] = [start, sequence].map(|it| this.value(it, goal, next));
            for offset in 0..length {
                let element = Term::binary(BinaryOp::Nth, &rest, &Term::default());
                rest = Term::binary(BinaryOp::Drop, &rest, &Term::number(1));
                next.cells
                    .push((&start + &Term::number(offset), Some(element)));
            }
            this.semantics.solver.spend(length as u64).then_some(())
        })
    }

    /// Goes on with the first number for `length` that fits, after `fill` has used it.
    fn with_length(
        &mut self,
        length: &Term,
        partial: &Partial<'a>,
        depth: usize,
        fill: impl Fn(&mut Self, usize, &mut Partial<'a>) -> Option<()>,
    ) -> Option<Partial<'a>> {
        let constants = self.guide.constants.iter().filter_map(BigUint::to_usize);
        let near = constants.flat_map(|it| [it, it.saturating_add(1)]);
        let mut counts: Vec<usize> = (0..=2 * self.size + 2).chain(near).collect();
        counts.sort_by_key(|it| (it.abs_diff(self.size), *it));
        counts.dedup();
        if let Some(known) = length.plain() {
            counts = vec![known.to_usize()?];
        }
        counts
            .into_iter()
            .filter(|it| *it <= MAX_LENGTH)
            .find_map(|count| {
                let mut next = partial.clone();
                self.require(&Formula::equal(length, &Term::number(count)), &mut next)?;
                fill(self, count, &mut next)?;
                self.complete(next, depth + 1)
            })
    }

    /// Gives each cell an address: mostly the next free one, and now and then one that is taken.
    fn lay_out(&mut self, mut partial: Partial<'a>) -> Option<(Vec<Slot>, Partial<'a>)> {
        let mut heap: IndexMap<BigUint, Option<Term>> = IndexMap::new();
        let mut next = BigUint::from(1_u8);
        for (address, content) in std::mem::take(&mut partial.cells) {
            let open = partial.resolved(&address);
            if open.plain().is_none() {
                let offset = open.assign(&|_| Some(Term::default())).plain()?;
                let alias = (!heap.is_empty() && self.dice.below(6) == 5).then(|| {
                    heap.get_index(self.dice.below(heap.len()))
                        .map(|it| it.0.clone())
                });
                let above = self.guide.constants.iter().filter(|it| **it >= next);
                let bases = [next.clone()]
                    .into_iter()
                    .chain(above.flat_map(|it| [it.clone(), it + 1_u8]));
                let mut places = alias
                    .flatten()
                    .into_iter()
                    .chain(bases.map(|it| it + &offset));
                partial = places.find_map(|place| {
                    let mut placed = partial.clone();
                    self.require(&Formula::equal(&open, &Term::number(place)), &mut placed)?;
                    Some(placed)
                })?;
            }
            let address = partial
                .resolved(&address)
                .plain()
                .filter(|it| !it.is_zero())?;
            next = next.max(&address + self.guide.spacing);
            match (heap.get(&address), content) {
                (None, content) => drop(heap.insert(address, content)),
                (Some(Some(held)), Some(content)) => {
                    let same = Formula::equal(&partial.resolved(held), &partial.resolved(&content));
                    self.require(&same, &mut partial)?;
                }
                _ => {}
            }
        }
        heap.sort_keys();
        let slots = heap.into_iter().map(|(address, content)| Slot {
            address: Term::number(address),
            present: Formula::TRUE,
            live: Formula::Const(content.is_some()),
            value: partial.resolved(&content.unwrap_or_default()),
        });
        Some((slots.collect(), partial))
    }

    fn require(&mut self, formula: &Formula, partial: &mut Partial<'a>) -> Option<()> {
        partial.constraint.add(formula);
        let solved = partial.constraint.propagate(&mut self.semantics.solver);
        partial.solved.extend(solved);
        (!partial.constraint.is_false() && self.semantics.solver.spend(1)).then_some(())
    }

    fn fresh(&mut self, partial: &mut Partial<'a>) -> Term {
        let symbol = self.semantics.solver.fresh();
        partial.constraint.symbols.insert(symbol);
        symbol.into()
    }

    fn variable(&self, var: &Var, goal: &Goal<'_>, partial: &Partial<'_>) -> Term {
        let bound = goal
            .values
            .iter()
            .rfind(|(name, _)| matches!(var, Var::Bound(it) if it == name));
        let value = bound.map(|(_, it)| it).or_else(|| self.store.get(var));
        value.map(|it| partial.resolved(it)).unwrap_or_default()
    }

    fn value(&self, expr: &Expr, goal: &Goal<'_>, partial: &Partial<'_>) -> Term {
        (self.semantics.functions).evaluate(expr, &|_, var| self.variable(var, goal, partial))
    }

    fn test(&self, cond: &Cond, goal: &Goal<'_>, partial: &Partial<'_>) -> Formula {
        (self.semantics.functions).test(cond, &|_, var| self.variable(var, goal, partial))
    }
}

fn recurs(case: &Unary) -> bool {
    case.any(|part| matches!(part, Unary::Pred(..)))
}
