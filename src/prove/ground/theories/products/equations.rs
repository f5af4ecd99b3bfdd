//! Products under the equations of the assignment. Where a factor is a linear function of others,
//! that equation is multiplied by the rest of each monomial that has the factor.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::ring::{factors, monomial, monomials, normalize};
use crate::kernel::refutation::Law;
use crate::kernel::term::{Node, Term};
use crate::logic::BinaryOp;
use crate::prove::ground::arithmetic::Relation;
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::steps::StepId;
use crate::prove::{Budget, Exhausted};

/// Multiplying can go on for ever, so it stops when there are this many monomials.
const MOST_MONOMIALS: usize = 300;

/// Multiplies the equations among factors or, if none is left, those that have monomials too.
pub fn multiply(
    cx: &mut Context<'_>,
    candidate: &Candidate<'_>,
    all: &[Id],
    budget: &mut Budget,
) -> Result<(), Exhausted> {
    let (graph, waiting) = (cx.graph, cx.agenda.len());
    let all_factors = all.iter().flat_map(|&it| factors(cx.terms, graph.term(it)));
    let mut atoms: Vec<Id> = all_factors.filter_map(|it| graph.id(it)).collect();
    atoms.sort_unstable();
    atoms.dedup();
    // A remainder comes after its quotient, so that it is the one to be replaced.
    let quotients = atoms
        .iter()
        .flat_map(|&it| graph.class(it))
        .filter_map(|it| quotient(cx, it));
    let unknowns: IndexSet<Id, FxBuildHasher> = quotients.chain(atoms.iter().copied()).collect();
    let mut unknowns: Vec<Id> = unknowns.into_iter().collect();
    let linear = candidate.solution.relations(&unknowns, budget)?;
    let replaced: FxHashSet<Term> = linear.iter().map(|it| graph.term(it.subject)).collect();
    Multiplier::new(cx, candidate, linear, usize::MAX).apply(all, budget)?;
    if cx.agenda.len() > waiting {
        return Ok(());
    }
    let is_reduced = |it: &Id| {
        factors(cx.terms, graph.term(*it))
            .iter()
            .all(|it| !replaced.contains(it))
    };
    let mut reduced: Vec<Id> = all.iter().copied().filter(is_reduced).collect();
    // Multiples of a quotient come first, so that the rest is written modulo its divisor.
    let is_quotient = |it: &Term| matches!(cx.terms.node(*it), Node::Binary(BinaryOp::Div, ..));
    reduced.sort_by_cached_key(|&it| !factors(cx.terms, graph.term(it)).iter().any(is_quotient));
    unknowns.retain(is_reduced);
    let mut relations = candidate
        .solution
        .relations(&[&reduced[..], &unknowns].concat(), budget)?;
    relations.retain(|relation| {
        let own = factors(cx.terms, graph.term(relation.subject));
        let mut others = relation.numbers().filter(|&it| it != relation.subject);
        others.all(|it| without(&factors(cx.terms, graph.term(it)), &own).is_none())
    });
    let given = all
        .iter()
        .filter(|&&it| graph.vertices[it].given)
        .map(|&it| factors(cx.terms, graph.term(it)).len());
    let degree = 2 * given.max().unwrap_or(2);
    Multiplier::new(cx, candidate, relations, degree).apply(&reduced, budget)
}

/// The quotient that goes with a term, if that is a remainder.
fn quotient(cx: &Context<'_>, remainder: Id) -> Option<Id> {
    let vertex = Some(&cx.graph.vertices[remainder]).filter(|it| it.is(BinaryOp::Mod))?;
    let [a, b] = vertex.sides().map(|it| cx.graph.term(it));
    cx.graph
        .id(cx.terms.find(&Node::Binary(BinaryOp::Div, a, b))?)
}

struct Multiplier<'a, 'c> {
    cx: &'a mut Context<'c>,
    candidate: &'a Candidate<'a>,
    /// Each with the factors of its subject, and its proof once that has been needed.
    relations: Vec<(Relation, Vec<Term>, Option<StepId>)>,
    /// No monomial with more factors is made.
    degree: usize,
}

impl<'a, 'c> Multiplier<'a, 'c> {
    fn new(
        cx: &'a mut Context<'c>,
        candidate: &'a Candidate<'a>,
        relations: Vec<Relation>,
        degree: usize,
    ) -> Self {
        let entry = |it: Relation| {
            let subject = factors(cx.terms, cx.graph.term(it.subject));
            (it, subject, None)
        };
        let relations = relations.into_iter().map(entry).collect();
        Self {
            cx,
            candidate,
            relations,
            degree,
        }
    }

    /// Rewrites each of `all`, and in turn each monomial that this brings.
    fn apply(&mut self, all: &[Id], budget: &mut Budget) -> Result<(), Exhausted> {
        let mut queue: IndexSet<Term, FxBuildHasher> =
            all.iter().map(|&it| self.cx.graph.term(it)).collect();
        let mut next = 0;
        while let Some(&term) = queue
            .get_index(next)
            .filter(|_| queue.len() < MOST_MONOMIALS)
        {
            budget.spend(1)?;
            queue.extend(self.rewrite(term, budget)?);
            next += 1;
        }
        Ok(())
    }

    /// Multiplies the first relation whose subject divides `term`, and gives the monomials of that.
    fn rewrite(&mut self, term: Term, budget: &mut Budget) -> Result<Vec<Term>, Exhausted> {
        let (own, cx) = (factors(self.cx.terms, term), &mut *self.cx);
        let mut divisors = self
            .relations
            .iter_mut()
            .filter_map(|it| Some((without(&own, &it.1)?, it)));
        let Some((rest, (relation, _, proof))) = divisors.find(|it| !it.0.is_empty()) else {
            return Ok(Vec::new());
        };
        budget.spend(10)?;
        let (rest, sides) = (monomial(cx, &rest), relation.sides(cx));
        let products = sides.map(|it| cx.binary(BinaryOp::Mul, it, rest));
        let [Some(left), Some(right)] = products.map(|it| normalize(cx, it)) else {
            return Ok(Vec::new());
        };
        let brought = [left.term, right.term]
            .map(|it| monomials(cx.terms, it))
            .concat();
        let [ours, theirs] = [left, right].map(|it| self.candidate.linear_value(cx, it.term));
        if ours.is_some() && ours == theirs
            || brought
                .iter()
                .any(|&it| factors(cx.terms, it).len() > self.degree)
        {
            return Ok(Vec::new());
        }
        let equation = match *proof {
            Some(step) => step,
            None => *proof.insert(self.candidate.prove(cx, relation, budget)?),
        };
        cx.conclude(Law::EquationTimes, &[equation, left.step, right.step], &[]);
        Ok(brought)
    }
}

/// The factors that are left when `divisor` is taken out, if it divides them.
fn without(factors: &[Term], divisor: &[Term]) -> Option<Vec<Term>> {
    let mut rest = factors.to_vec();
    for factor in divisor {
        rest.remove(rest.iter().position(|it| it == factor)?);
    }
    Some(rest)
}
