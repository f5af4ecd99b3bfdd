//! Bounds that hold where branches join, so that the search need not go through every path.
//!
//! A conflict that follows one path through many branches is a long sum of rows. Taken in the
//! order of the program and cut after each branch, it gives a bound at each join and a link from
//! each bound to the next. A join keeps the weakest bound that any link gives it, and the links
//! become lemmas about those bounds. None of this is trusted: each lemma has its certificate.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::constraint::inequality;
use super::form::{Form, Unknown};
use crate::kernel::refutation::Rule;
use crate::kernel::term::{Node, Term};
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::steps::StepId;
use crate::prove::{Budget, Exhausted};

/// A rank, and coprime monomials whose sum is bounded from below there.
type Join = (usize, Vec<(Unknown, BigInt)>);

/// Where the last link of a conflict ends.
const END: Join = (usize::MAX, Vec::new());

/// A row of a conflict.
pub struct Summand {
    pub step: StepId,
    pub weight: BigInt,
    pub form: Form,
    /// The decided condition, if the row selects a branch.
    pub condition: Option<Id>,
}

/// Some rows, and a multiple of the bound at `source`, add up to a multiple of that at a join.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Link {
    source: Option<(Join, BigInt)>,
    rows: Vec<(StepId, BigInt)>,
    /// The constant of the rows' sum.
    constant: BigInt,
    multiple: BigInt,
}

#[derive(Clone, Debug, Default)]
pub struct Joins {
    /// For each term, the latest symbol that it depends on, not counting arguments. Symbols are
    /// made in the order of the program, so all runs have the same ranks.
    ranks: Vec<usize>,
    /// The links that lead to each join.
    links: BTreeMap<Join, IndexSet<Link, FxBuildHasher>>,
    count: usize,
    /// The conditions of the branches in them.
    conditions: IndexSet<Id, FxBuildHasher>,
}

impl Joins {
    /// Gives a new term its rank.
    pub fn register(&mut self, cx: &Context<'_>, id: Id) {
        let vertex = &cx.graph.vertices[id];
        let mut ranks = vertex.operands().iter().map(|&it| self.ranks[it]);
        let rank = match cx.terms.node(vertex.term) {
            Node::Symbol(symbol) => Some(symbol.index()),
            Node::Apply(..) => ranks.next(),
            _ => ranks.max(),
        };
        self.ranks.push(rank.unwrap_or(0));
    }

    /// The conditions of the branches in the links.
    pub fn conditions(&self) -> impl Iterator<Item = Id> {
        self.conditions.iter().copied()
    }

    /// Cuts a conflict into links. If there are new ones, gives how many there are now.
    pub fn learn(&mut self, summands: Vec<Summand>) -> Option<usize> {
        let rank = |it: &Summand| {
            it.form
                .unknowns()
                .map(|id| self.ranks[id])
                .max()
                .unwrap_or(0)
        };
        let mut rows: Vec<(usize, Summand)> =
            summands.into_iter().map(|it| (rank(&it), it)).collect();
        rows.sort_by_key(|(rank, row)| (*rank, row.step));
        self.conditions
            .extend(rows.iter().filter_map(|(_, row)| row.condition));
        let mut last = FxHashMap::default();
        for (position, (_, row)) in rows.iter().enumerate() {
            last.extend(
                row.form
                    .unknowns()
                    .chain(row.condition)
                    .map(|it| (it, position)),
            );
        }
        let (before, mut sum, mut link) = (self.count, Form::default(), Link::default());
        // The last row that selects by one of the link's conditions.
        let mut joined = None;
        for (position, (rank, row)) in rows.iter().enumerate() {
            sum.add(&row.weight, &row.form);
            link.rows.push((row.step, row.weight.clone()));
            joined = joined.max(row.condition.map(|it| last[&it]));
            let rank_ends = rows.get(position + 1).is_some_and(|(next, _)| next > rank);
            sum.monomials.retain(|(it, _)| last[it] > position);
            if rank_ends && joined.is_some_and(|it| it <= position) && !sum.monomials.is_empty() {
                (link.constant, link.multiple) = (std::mem::take(&mut sum.constant), sum.content());
                let join = (*rank, sum.divided(&link.multiple).monomials);
                let next = Link {
                    source: Some((join.clone(), link.multiple.clone())),
                    ..Link::default()
                };
                self.insert(join, std::mem::replace(&mut link, next));
                joined = None;
            }
        }
        link.constant = sum.constant;
        self.insert(END, link);
        (self.count > before).then_some(self.count)
    }

    fn insert(&mut self, join: Join, link: Link) {
        self.count += usize::from(self.links.entry(join).or_default().insert(link));
    }

    /// Asks for each link as a lemma about the present bounds, at level 0.
    pub fn link(&self, cx: &mut Context<'_>, budget: &mut Budget) -> Result<(), Exhausted> {
        budget.spend(2 * self.count as u64)?;
        let mut bounds = BTreeMap::<Join, (BigInt, StepId)>::new();
        for (join, links) in &self.links {
            let total = |link: &Link| {
                let inherited = link
                    .source
                    .as_ref()
                    .map(|(source, it)| it * &bounds[source].0);
                inherited.unwrap_or_default() + &link.constant
            };
            if *join == END {
                let absurd = cx.terms.truth(false);
                let refuting = links.iter().filter(|it| total(it).is_negative());
                refuting.for_each(|link| link.ask(cx, &bounds, absurd));
                break;
            }
            let constants = links.iter().map(|it| total(it).div_floor(&it.multiple));
            let form = Form {
                monomials: join.1.clone(),
                constant: constants.max().expect("a link leads to the join"),
            };
            let formula = inequality(cx, &form);
            links.iter().for_each(|link| link.ask(cx, &bounds, formula));
            bounds.insert(join.clone(), (form.constant, cx.given(formula, true)));
        }
        Ok(())
    }
}

impl Link {
    fn ask(
        &self,
        cx: &mut Context<'_>,
        bounds: &BTreeMap<Join, (BigInt, StepId)>,
        conclusion: Term,
    ) {
        let source = self
            .source
            .iter()
            .map(|(join, it)| (bounds[join].1, it.clone()));
        let (from, mut coefficients): (Vec<_>, Vec<_>) =
            source.chain(self.rows.iter().cloned()).unzip();
        coefficients.extend((!self.multiple.is_zero()).then(|| self.multiple.clone()));
        let step = cx.steps.rule(Rule::Linear(coefficients), &from, conclusion);
        cx.lemma(step);
    }
}
