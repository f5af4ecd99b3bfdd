//! The ways in which stars, joins and scaffolds tag each state of a set.

use std::rc::Rc;

use super::sharing::{Demand, share};
use super::state::{Symbolic, rank};
use super::{Formula, Solver, Symbol, Term};
use crate::logic::{Definitions, Hyper, Label, Name, Relation, Var};

/// A state that is in a set if `present` holds.
#[derive(Clone, Debug)]
pub(super) struct Member {
    pub present: Formula,
    pub state: Symbolic,
}

impl Member {
    /// This member, in a subset that has it under `condition`.
    pub fn only_if(&self, condition: Formula) -> Rc<Self> {
        Rc::new(Self {
            present: condition.and(|| self.present.clone()),
            state: self.state.clone(),
        })
    }
}

/// An assertion that holds of a set if each of `parts` holds of a set made from it.
pub(super) struct Division<'a> {
    pub parts: Vec<&'a Hyper>,
    pub kind: Kind<'a>,
}

pub(super) enum Kind<'a> {
    /// One part, whose states have values for these variables too.
    Scaffolds(Vec<Var>),
    Star(Vec<Demand>),
    Join,
    /// One part for each value of the index.
    IndexedJoin(&'a Name),
}

/// What one member gives to each part, for the values of `symbols` that satisfy `condition`.
pub(super) struct Pieces {
    pub symbols: Vec<Symbol>,
    pub condition: Formula,
    pub parts: Vec<Rc<Member>>,
    /// In an indexed join, the index of the set that gets the member.
    pub index: Term,
}

impl Pieces {
    /// The member of a part. `index` says which set of an indexed join is meant.
    pub fn part(&self, place: usize, index: Option<&Term>) -> Rc<Member> {
        let member = &self.parts[place];
        index.map_or_else(
            || member.clone(),
            |index| member.only_if(Formula::equal(&self.index, index)),
        )
    }
}

impl<'a> Division<'a> {
    pub fn star(assertion: &'a Hyper, predicates: &Definitions) -> Self {
        let parts = assertion.star_parts();
        let demand = |part: &&Hyper| {
            let mut demand = Demand::Nothing;
            part.walk(&mut |inner| {
                if let Hyper::Atom(_, _, body) = inner {
                    demand = demand.max(Demand::of(body, predicates));
                }
            });
            demand
        };
        Self {
            kind: Kind::Star(parts.iter().map(demand).collect()),
            parts,
        }
    }

    pub fn divide(&self, member: &Member, solver: &mut Solver) -> Pieces {
        solver.spend(4);
        let mut symbols = Vec::new();
        let mut index = Term::default();
        let (condition, parts) = match &self.kind {
            Kind::Scaffolds(vars) => {
                let mut member = member.clone();
                for var in vars {
                    member.state.set(var.clone(), solver.fresh_in(&mut symbols));
                }
                (Formula::TRUE, vec![Rc::new(member)])
            }
            Kind::Star(demands) => split(member, demands, solver, &mut symbols),
            Kind::Join => {
                // 0 is the left side alone, 1 both sides, and 2 the right side alone.
                let side = solver.fresh_in(&mut symbols);
                let is =
                    |relation, value: u8| Formula::compare(relation, &side, &Term::number(value));
                let sides = [is(Relation::Le, 1), is(Relation::Ge, 1)];
                (
                    is(Relation::Le, 2),
                    sides.map(|it| member.only_if(it)).into(),
                )
            }
            Kind::IndexedJoin(_) => {
                index = solver.fresh_in(&mut symbols);
                (Formula::TRUE, vec![Rc::new(member.clone())])
            }
        };
        Pieces {
            symbols,
            condition,
            parts,
            index,
        }
    }
}

/// States whose sum is `member`.
fn split(
    member: &Member,
    demands: &[Demand],
    solver: &mut Solver,
    symbols: &mut Vec<Symbol>,
) -> (Formula, Vec<Rc<Member>>) {
    let whole = &member.state.label;
    let label = |_| match *whole == rank(Label::Ok) {
        true => whole.clone(),
        false => solver.fresh_in(symbols),
    };
    let labels: Vec<Term> = demands.iter().map(label).collect();
    let compared = |relation| {
        labels
            .iter()
            .map(move |it| Formula::compare(relation, it, whole))
    };
    let combined =
        Formula::all(compared(Relation::Le)).and(|| Formula::any(compared(Relation::Eq)));
    let (shared, heaps) = share(&member.state.heap, demands, solver, symbols);
    let parts = labels.into_iter().zip(heaps).map(|(label, heap)| {
        let store = member.state.store.clone();
        Rc::new(Member {
            present: member.present.clone(),
            state: Symbolic { label, store, heap },
        })
    });
    (combined.and(|| shared), parts.collect())
}
