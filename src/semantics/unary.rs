//! When a one-state assertion holds of a symbolic state.

use super::state::{Heap, Slot, Symbolic, evaluate, test};
use super::{Formula, Solver, Symbol, Term, Values};
use crate::logic::{Cell, Definitions, Expr, Name, Relation, Unary, Var};

// How often predicates unfold in a row without taking a cell.
const UNFOLDINGS_ON_NUMBERS: usize = 48;
const UNFOLDINGS_ON_TERMS: usize = 6;
const UNFOLDINGS_ON_OPEN_HEAPS: usize = 2;

/// How an assertion depends on the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Demand {
    Nothing,
    /// It holds of every larger heap too.
    Affine,
    Exact,
}

impl Demand {
    pub fn of(assertion: &Unary, predicates: &Definitions) -> Self {
        if assertion.is_heap_free() {
            Self::Nothing
        } else if predicates.is_affine(assertion) {
            Self::Affine
        } else {
            Self::Exact
        }
    }
}

/// Shares a heap among assertions. For the values of the new `symbols` that satisfy the formula,
/// the parts cover all ways to do so that can make a difference to them.
pub(super) fn share(
    heap: &Heap,
    demands: &[Demand],
    solver: &mut Solver,
    symbols: &mut Vec<Symbol>,
) -> (Formula, Vec<Heap>) {
    let is_exact = demands.contains(&Demand::Exact);
    if !is_exact && demands.iter().filter(|it| **it != Demand::Nothing).count() <= 1 {
        return (Formula::TRUE, vec![heap.clone(); demands.len()]);
    }
    solver.spend((heap.slots.len() * demands.len()) as u64);
    let owners: Vec<Term> = heap
        .slots
        .iter()
        .map(|_| solver.fresh_in(symbols))
        .collect();
    let part = |(place, demand): (usize, &Demand)| {
        let slots = heap.slots.iter().zip(&owners).map(|(slot, owner)| Slot {
            present: Formula::equal(owner, &Term::number(place)).and(|| slot.present.clone()),
            ..slot.clone()
        });
        Heap {
            slots: slots.take_while(|_| *demand != Demand::Nothing).collect(),
            open: heap.open.clone(),
        }
    };
    let parts = demands.iter().enumerate().map(part).collect();
    let count = Term::number(demands.len());
    let owned = owners
        .iter()
        .map(|it| Formula::compare(Relation::Lt, it, &count));
    (
        if is_exact {
            Formula::all(owned)
        } else {
            Formula::TRUE
        },
        parts,
    )
}

/// Evaluates assertions in the store of one state.
pub(super) struct Evaluator<'a> {
    pub predicates: &'a Definitions,
    pub solver: &'a mut Solver,
    pub state: &'a Symbolic,
    pub values: Values,
    /// The answer where the truth is not known.
    pub benefit_of_doubt: bool,
}

/// The part of the heap that an assertion is about.
#[derive(Clone, Copy)]
struct Share<'a> {
    heap: &'a Heap,
    /// If the heap is closed, the whole assertion fails unless this part has at most so many cells.
    room: usize,
    /// The unfoldings since `room` last fell.
    idle: usize,
}

impl Evaluator<'_> {
    pub fn holds(&mut self, assertion: &Unary) -> Formula {
        let heap = &self.state.heap;
        let whole = Share {
            heap,
            room: heap.slots.len(),
            idle: 0,
        };
        self.holds_in(assertion, whole)
    }

    fn holds_in(&mut self, assertion: &Unary, share: Share<'_>) -> Formula {
        if !self.solver.spend(2) {
            return Formula::Unknown;
        }
        match assertion {
            Unary::Pure(cond) => test(cond, &|expr| self.value(expr)),
            Unary::Emp => {
                let absent = share.heap.slots.iter().map(|slot| slot.present.negated());
                Formula::all(absent).and(|| share.heap.open.implies(|| self.doubt()))
            }
            Unary::PointsTo(address, cell) => self.points_to(address, cell, share.heap),
            Unary::Pred(name, arguments) => {
                let open = &share.heap.open;
                let heap = &Heap::closed(share.heap.slots.clone());
                let listed = Share { heap, ..share };
                let closed = open.negated().and(|| self.unfold(name, arguments, listed));
                closed.or(|| open.clone().and(|| self.unfold(name, arguments, share)))
            }
            Unary::And(left, right) => {
                (self.holds_in(left, share)).and(|| self.holds_in(right, share))
            }
            Unary::Or(left, right) => {
                (self.holds_in(left, share)).or(|| self.holds_in(right, share))
            }
            Unary::Star(..) => self.star(assertion, share),
            Unary::Value(quantifier, name, body) => {
                let symbol = self.solver.fresh();
                self.values.push((name.clone(), symbol.into()));
                let body = self.holds_in(body, share);
                self.values.pop();
                Formula::quantified(*quantifier, vec![symbol], body)
            }
        }
    }

    fn points_to(&mut self, address: &Expr, cell: &Cell, heap: &Heap) -> Formula {
        self.solver.spend(2 * heap.slots.len() as u64);
        let address = self.value(address);
        let fits = |slot: &Slot| match cell {
            Cell::Freed => slot.live.negated(),
            Cell::Any => slot.live.clone(),
            Cell::Value(value) => {
                Formula::equal(&slot.value, &self.value(value)).and(|| slot.live.clone())
            }
        };
        let slots = heap.slots.iter();
        let listed = slots.clone().map(|it| it.is_at(&address).and(|| fits(it)));
        let elsewhere = slots.map(|it| Formula::compare(Relation::Ne, &it.address, &address));
        Formula::any(listed).or(|| {
            (self.doubt().and(|| heap.open.clone()))
                .and(|| Formula::nonzero(address.clone()))
                .and(|| Formula::all(elsewhere))
        })
    }

    fn star(&mut self, assertion: &Unary, whole: Share<'_>) -> Formula {
        let mut parts = Vec::new();
        star_parts(assertion, &mut parts);
        let is_closed = whole.heap.open == Formula::FALSE;
        let needs = |part: &Unary| if is_closed { fewest_cells(part) } else { 0 };
        let Some(spare) = whole.room.checked_sub(needs(assertion)) else {
            return Formula::FALSE;
        };
        let demands: Vec<Demand> = parts
            .iter()
            .map(|it| Demand::of(it, self.predicates))
            .collect();
        let mut symbols = Vec::new();
        let (shared, heaps) = share(whole.heap, &demands, self.solver, &mut symbols);
        let all = Formula::all(parts.iter().zip(&heaps).map(|(part, heap)| {
            let room = spare + needs(part);
            let idle = if room < whole.room { 0 } else { whole.idle };
            self.holds_in(part, Share { heap, room, idle })
        }));
        Formula::exists(symbols, all.and(|| shared))
    }

    fn unfold(&mut self, name: &Name, arguments: &[Expr], share: Share<'_>) -> Formula {
        let arguments: Vec<Term> = arguments.iter().map(|it| self.value(it)).collect();
        let limit = if share.heap.open != Formula::FALSE {
            UNFOLDINGS_ON_OPEN_HEAPS
        } else if arguments.iter().all(|it| it.value().is_some()) {
            UNFOLDINGS_ON_NUMBERS
        } else {
            UNFOLDINGS_ON_TERMS
        };
        let cost = arguments.iter().map(Term::size).sum();
        let may_go_on = share.idle < limit && self.solver.spend(cost);
        let Some(predicate) = self.predicates.get(name).filter(|_| may_go_on) else {
            return self.doubt();
        };
        let parameters = predicate.parameters.iter().cloned().zip(arguments);
        let outer = std::mem::replace(&mut self.values, parameters.collect());
        let inner = Share {
            idle: share.idle + 1,
            ..share
        };
        let body = self.holds_in(&predicate.body, inner);
        self.values = outer;
        body
    }

    fn doubt(&self) -> Formula {
        Formula::Const(self.benefit_of_doubt)
    }

    fn value(&self, expr: &Expr) -> Term {
        evaluate(expr, &|_, var| lookup(var, &self.values, Some(self.state)))
    }
}

/// The value of a bound variable, or of another in `state`.
pub(super) fn lookup(var: &Var, values: &Values, state: Option<&Symbolic>) -> Term {
    let found = match var {
        Var::Bound(name) => values
            .iter()
            .rfind(|it| it.0 == *name)
            .map(|it| it.1.clone()),
        _ => state.map(|state| state.value(var)),
    };
    found.unwrap_or_default()
}

fn star_parts<'a>(assertion: &'a Unary, parts: &mut Vec<&'a Unary>) {
    match assertion {
        Unary::Star(left, right) => {
            star_parts(left, parts);
            star_parts(right, parts);
        }
        _ => parts.push(assertion),
    }
}

/// A number of cells that each heap has of which `assertion` holds.
fn fewest_cells(assertion: &Unary) -> usize {
    match assertion {
        Unary::Pure(_) | Unary::Emp | Unary::Pred(..) => 0,
        Unary::PointsTo(..) => 1,
        Unary::And(left, right) => fewest_cells(left).max(fewest_cells(right)),
        Unary::Or(left, right) => fewest_cells(left).min(fewest_cells(right)),
        Unary::Star(left, right) => fewest_cells(left) + fewest_cells(right),
        Unary::Value(_, _, body) => fewest_cells(body),
    }
}
