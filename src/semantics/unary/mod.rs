//! When a one-state assertion holds of a symbolic state.

mod quantifiers;

use std::rc::Rc;

use super::sharing::{Demand, share};
use super::state::{Heap, Slot, Symbolic};
use super::{Formula, Functions, Solver, Term, Values};
use crate::logic::{Cell, Definitions, Expr, Name, Quantifier, Relation, Unary, Var};

// How often predicates unfold in a row without taking a cell.
const UNFOLDINGS_ON_NUMBERS: usize = 48;
const UNFOLDINGS_ON_TERMS: usize = 6;
const UNFOLDINGS_ON_OPEN_HEAPS: usize = 2;

/// Evaluates assertions in the store of one state.
pub(super) struct Evaluator<'a> {
    pub predicates: &'a Definitions,
    pub functions: &'a Rc<Functions>,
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

/// What a cell is to hold.
enum Wanted {
    Value(Term),
    Any,
    Freed,
}

impl Wanted {
    /// Whether the slot is present and holds it.
    fn is_in(&self, slot: &Slot) -> Formula {
        slot.present.clone().and(|| match self {
            Self::Freed => slot.live.negated(),
            Self::Any => slot.live.clone(),
            Self::Value(value) => Formula::equal(&slot.value, value).and(|| slot.live.clone()),
        })
    }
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
            Unary::Pure(cond) => self.functions.test(cond, &|_, var| self.variable(var)),
            Unary::Emp => {
                let absent = share.heap.slots.iter().map(|slot| slot.present.negated());
                Formula::all(absent).and(|| share.heap.open.implies(|| self.doubt()))
            }
            Unary::PointsTo(address, cell) => {
                self.points_to(&self.value(address), &self.content(cell), share.heap)
            }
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
            Unary::Value(Quantifier::Exists, ..) => self.exists(assertion, share),
            Unary::Value(Quantifier::Forall, name, body) => {
                let array = assertion.as_array();
                (array.and_then(|(address, sequence)| self.array(address, sequence, share.heap)))
                    .unwrap_or_else(|| self.forall(name, body, share))
            }
        }
    }

    fn points_to(&mut self, address: &Term, wanted: &Wanted, heap: &Heap) -> Formula {
        if let Some(place) = heap.place_of(address) {
            self.solver.spend(2 + heap.slots.len() as u64 / 32);
            return wanted.is_in(&heap.slots[place]);
        }
        if !self.solver.spend(2 * heap.slots.len() as u64) {
            return Formula::Unknown;
        }
        let slots = heap.slots.iter();
        let listed = slots
            .clone()
            .map(|it| Formula::equal(&it.address, address).and(|| wanted.is_in(it)));
        let elsewhere = slots.map(|it| Formula::compare(Relation::Ne, &it.address, address));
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
        let mut rest = whole.heap.clone();
        let mut taken = Vec::new();
        parts.retain(|part| {
            let cell = is_closed.then(|| self.take_cell(part, &mut rest)).flatten();
            cell.map(|it| taken.push(it)).is_none()
        });
        let demands = parts.iter().map(|it| Demand::of(it, self.predicates));
        // A cell's assertion is affine, so its part may hold what the others leave.
        let demands: Vec<Demand> = demands
            .chain(taken.first().map(|_| Demand::Nothing))
            .collect();
        let mut symbols = Vec::new();
        let (shared, heaps) = share(&rest, &demands, self.solver, &mut symbols);
        let others = parts.iter().zip(&heaps).map(|(part, heap)| {
            let room = spare + needs(part);
            let idle = if room < whole.room { 0 } else { whole.idle };
            self.holds_in(part, Share { heap, room, idle })
        });
        let all = Formula::all(taken.into_iter().chain(others));
        Formula::exists(symbols, all.and(|| shared))
    }

    /// If `part` is a cell that only one slot can be, takes that from `heap` and says when it fits.
    fn take_cell(&mut self, part: &Unary, heap: &mut Heap) -> Option<Formula> {
        let Unary::PointsTo(address, cell) = part else {
            return None;
        };
        self.solver.spend(2 + heap.slots.len() as u64 / 16);
        let slot = heap.slots.remove(heap.place_of(&self.value(address))?);
        Some(self.content(cell).is_in(&slot))
    }

    fn unfold(&mut self, name: &Name, arguments: &[Expr], share: Share<'_>) -> Formula {
        let arguments: Vec<Term> = arguments.iter().map(|it| self.value(it)).collect();
        let limit = if share.heap.open != Formula::FALSE {
            UNFOLDINGS_ON_OPEN_HEAPS
        } else if arguments.iter().all(Term::is_literal) {
            UNFOLDINGS_ON_NUMBERS
        } else {
            UNFOLDINGS_ON_TERMS
        };
        let cost = arguments
            .iter()
            .map(|it| if it.is_literal() { 1 } else { it.size() })
            .sum();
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
        self.functions.evaluate(expr, &|_, var| self.variable(var))
    }

    fn variable(&self, var: &Var) -> Term {
        lookup(var, &self.values, Some(self.state))
    }

    fn content(&self, cell: &Cell) -> Wanted {
        match cell {
            Cell::Value(value) => Wanted::Value(self.value(value)),
            Cell::Any => Wanted::Any,
            Cell::Freed => Wanted::Freed,
        }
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
