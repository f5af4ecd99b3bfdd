//! Conditions by which the runs may go to the two sides of a `join`: those on which the program
//! or the hypothesis has its cases.

use crate::kernel::term::{Node, Term};
use crate::prove::entail::abstraction::{Abstraction, Provenance};
use crate::prove::entail::problem::Problem;
use crate::prove::entail::view::{self, Formula};

/// The conditions, of the shared parameters for a run, each before its negation.
pub(super) fn pivots(problem: &mut Problem<'_>, abstraction: &Abstraction) -> Vec<Term> {
    let terms = &mut *problem.terms;
    let run = problem.run.map(|it| terms.make(Node::Variable(it)));
    let mut found = Vec::new();
    for column in &problem.hints.vocabulary.merges {
        let merged = column.at(terms, &run);
        if let Some(&Node::Ite(cond, ..)) = terms.unfold(merged).map(|it| terms.node(it)) {
            found.push(cond);
        }
    }
    for (&formula, universal) in &abstraction.quantifiers.universals {
        if let (Provenance::Hypothesis, Formula::States(states)) =
            (universal.scope.provenance, view::formula(terms, formula))
        {
            let body = states.at(terms, states.body, run);
            let disjunctions =
                view::conjuncts(terms, body)
                    .into_iter()
                    .filter_map(|it| match *terms.node(it) {
                        Node::Or(first, _) => Some(first),
                        _ => None,
                    });
            found.extend(disjunctions);
        }
    }
    found.retain(|&it| problem.is_plain(it));
    found
        .into_iter()
        .flat_map(|it| [it, problem.terms.not(it)])
        .collect()
}
