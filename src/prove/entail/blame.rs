//! Which conjuncts of a postcondition the last model of a failed search makes false.

use super::abstraction::Abstraction;
use super::valuation::Valuation;
use super::view::{self, Formula};
use crate::kernel::term::{Term, Terms};
use crate::logic::Hyper;

/// Their positions in [`Hyper::conjuncts`]. `goal` is the formula of `post`.
pub(super) fn false_conjuncts(
    terms: &Terms,
    (abstraction, valuation): (&Abstraction, &Valuation),
    post: &Hyper,
    mut goal: Term,
) -> Vec<usize> {
    while matches!(view::formula(terms, goal), Formula::Column { .. })
        && let Some(universal) = abstraction.quantifiers.universals.get(&goal)
        && let Some(&body) = universal.instances.values().next()
    {
        goal = body;
    }
    let conjuncts = formulas(terms, post, goal).into_iter().enumerate();
    let blamed = conjuncts.filter(|&(_, it)| valuation.assigned(it) == Some(false));
    blamed.map(|(position, _)| position).collect()
}

fn formulas(terms: &Terms, assertion: &Hyper, formula: Term) -> Vec<Term> {
    match (assertion, view::formula(terms, formula)) {
        (Hyper::And(left, right), Formula::And([first, second])) => {
            [formulas(terms, left, first), formulas(terms, right, second)].concat()
        }
        (Hyper::Const(true), _) => Vec::new(),
        _ => vec![formula],
    }
}
