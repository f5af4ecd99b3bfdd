//! Generic constants: a term that is found for any state, run or value defines a function of it.

use super::problem::Problem;
use crate::kernel::term::{Node, Term, Variable};

/// Constants that stand for any state, run or value, each with the variable to abstract it to.
#[derive(Clone, Debug, Default)]
pub(super) struct Generics {
    pub values: Vec<(Term, Variable)>,
    /// The state and the choices, if tags are being chosen.
    pub run: Vec<(Term, Variable)>,
}

impl Generics {
    /// Defines `body` as a function of the generic values in it, the run and `trailing`, and
    /// applies that to the generic values.
    pub fn define(&self, problem: &mut Problem<'_>, body: Term, trailing: &[Variable]) -> Term {
        let inside = if self.values.is_empty() {
            Vec::new()
        } else {
            problem.subterms(body)
        };
        let used: Vec<(Term, Variable)> = self
            .values
            .iter()
            .copied()
            .filter(|(it, _)| inside.contains(it))
            .collect();
        let abstracted = [used.as_slice(), &self.run].concat();
        let by: Vec<_> = abstracted
            .iter()
            .map(|&(constant, it)| (constant, problem.terms.make(Node::Variable(it))))
            .collect();
        let parameters: Vec<Variable> = abstracted
            .iter()
            .map(|&(_, it)| it)
            .chain(trailing.iter().copied())
            .collect();
        let body = problem.replace(body, &by);
        let symbol = problem.define(&parameters, body);
        used.iter().fold(symbol, |function, &(constant, _)| {
            problem.terms.apply(function, &[constant])
        })
    }
}
