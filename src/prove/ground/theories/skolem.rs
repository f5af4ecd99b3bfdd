//! A function for the position at which two values differ, by a law of extensionality.

use crate::kernel::refutation::{Binding, Law, Rule};
use crate::kernel::term::{Node, Role, Sort, Term, Terms};
use crate::prove::ground::context::Context;
use crate::prove::ground::steps::{StepId, instantiate};

/// The Skolem function of one law, whose conclusion is an `exists` about two numbers. The
/// quantifier stays inside the lemma's proof, so the search never sees it.
#[derive(Clone, Debug, Default)]
pub struct Skolem(Option<Term>);

impl Skolem {
    /// The witness that `law` gives for `sides` from `from`, and a proof of what holds of it.
    pub fn apply(
        &mut self,
        cx: &mut Context<'_>,
        law: Law,
        from: &[StepId],
        sides: [Term; 2],
    ) -> (Term, StepId) {
        let function = *self.0.get_or_insert_with(|| function(cx.terms, law));
        let witness = cx.terms.apply(function, &sides);
        let exists = cx.terms.witnessed(witness).expect("it has both arguments");
        let body = cx.terms.instance(exists, witness).expect("it is a number");
        let step = cx.steps.rule(Rule::Law(law), from, exists);
        (
            witness,
            cx.steps.rule(Rule::Witness(witness), &[step], body),
        )
    }
}

fn function(terms: &mut Terms, law: Law) -> Term {
    let Node::Quantified(quantifier, bound, body) = *Law::terms().node(law.conclusion()) else {
        unreachable!("the law gives a witness");
    };
    let letters = Law::terms().free(law.conclusion()).iter().chain([&bound]);
    let (mut binding, mut variables) = (Binding::default(), Vec::new());
    for letter in letters {
        let (variable, term) = terms.variable(Sort::NAT, Role::Plain);
        binding[letter.index()] = Some(term);
        variables.push(variable);
    }
    let (parameters, position) = variables.split_at(2);
    let body = instantiate(terms, body, &binding);
    let formula = terms.quantify(quantifier, position, body);
    terms.witness(parameters, formula)
}
