//! The calls of defined functions, and which of them are unfolded.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::kernel::term::{Node, Term};
use crate::prove::entail::instantiation::Instantiation;
use crate::prove::entail::invert::fold_constants;
use crate::prove::entail::problem::Problem;
use crate::prove::entail::valuation::Valuation;

#[derive(Clone, Copy)]
struct Call {
    /// How many recursive calls it lies below one of the claim.
    depth: u32,
    /// The conditions around it in the bodies that it came from.
    guard: Term,
    is_unfolded: bool,
}

#[derive(Clone, Default)]
pub struct Calls(IndexMap<Term, Call, FxBuildHasher>);

impl Calls {
    /// The equations of the calls that the model reaches, down to `depth` recursive calls.
    pub fn unfold(
        &mut self,
        problem: &mut Problem<'_>,
        valuation: &mut Valuation,
        depth: u32,
    ) -> Vec<Instantiation> {
        if !problem.axioms.has_functions() {
            return Vec::new();
        }
        let always = problem.terms.truth(true);
        for &term in valuation.seen() {
            self.note(problem, term, 0, always);
        }
        let (mut found, mut position) = (Vec::new(), 0);
        while let Some((&term, &call)) = self.0.get_index(position) {
            position += 1;
            if call.is_unfolded
                || call.depth > depth
                || valuation.truth(problem.terms, call.guard) == Some(false)
                || (call.depth > 0 && self.twin(problem, valuation, term).is_some())
            {
                continue;
            }
            let axioms = problem.axioms;
            let Some(definition) = axioms.definition(problem.terms, term) else {
                continue;
            };
            self.0[&term].is_unfolded = true;
            let mut arguments = definition.arguments(problem.terms, term);
            for (_, argument) in &mut arguments {
                *argument = fold_constants(problem.terms, *argument);
            }
            let (head, _) = problem.terms.spine(term);
            let folded = (arguments.iter()).fold(head, |it, &(_, a)| problem.terms.apply(it, &[a]));
            self.0.insert(folded, self.0[&term]);
            let body = problem.terms.substitute(definition.body, &arguments);
            let below = call.depth + u32::from(definition.recursive);
            self.note_inside(problem, body, (below, call.guard), &mut Default::default());
            found.push(Instantiation::single(definition.premise, arguments));
        }
        found
    }

    /// For each call that the model reaches and knows nothing of, that it is not reached.
    pub fn frontier(&self, problem: &mut Problem<'_>, valuation: &mut Valuation) -> Vec<Term> {
        let mut unreached = Vec::new();
        for (&term, call) in self.0.iter().filter(|(_, it)| !it.is_unfolded) {
            if valuation.truth(problem.terms, call.guard) == Some(true)
                && self.twin(problem, valuation, term).is_none()
            {
                unreached.push(problem.terms.not(call.guard));
            }
        }
        unreached
    }

    /// An unfolded call with the same function and, in the model, the same arguments.
    fn twin(
        &self,
        problem: &mut Problem<'_>,
        valuation: &mut Valuation,
        term: Term,
    ) -> Option<Term> {
        let mut key = |call| {
            let (head, arguments) = problem.terms.spine(call);
            let values = arguments
                .iter()
                .map(|&it| valuation.number(problem.terms, it));
            Some((head, values.collect::<Option<Vec<_>>>()?))
        };
        let wanted = Some(key(term)?);
        let unfolded = self.0.iter().filter(|(_, it)| it.is_unfolded);
        unfolded.map(|(&it, _)| it).find(|&it| key(it) == wanted)
    }

    fn note(&mut self, problem: &mut Problem<'_>, term: Term, depth: u32, guard: Term) {
        if problem.axioms.definition(problem.terms, term).is_none() {
            return;
        }
        let call = self.0.entry(term).or_insert(Call {
            depth,
            guard,
            is_unfolded: false,
        });
        if depth > 0 && call.depth > 0 && call.guard != guard {
            call.guard = problem.terms.or(call.guard, guard);
        }
    }

    fn note_inside(
        &mut self,
        problem: &mut Problem<'_>,
        term: Term,
        (depth, guard): (u32, Term),
        visited: &mut FxHashSet<[Term; 2]>,
    ) {
        if !visited.insert([term, guard]) || self.0.get(&term).is_some_and(|it| it.is_unfolded) {
            return;
        }
        self.note(problem, term, depth, guard);
        let node = problem.terms.node(term).clone();
        // A part is evaluated only if the first part has this truth.
        let needs = match node {
            Node::Ite(..) => [None, Some(true), Some(false)],
            Node::And(..) => [None, Some(true), None],
            Node::Or(..) => [None, Some(false), None],
            _ => [None; 3],
        };
        let first = node.children().next().unwrap_or(term);
        for (part, sign) in node.children().zip(needs) {
            let condition = sign.map(|sign| problem.signed(first, sign));
            let guard = condition.map_or(guard, |it| problem.terms.and(guard, it));
            self.note_inside(problem, part, (depth, guard), visited);
        }
    }
}
