//! The variables, predicates and procedures that a theory must declare.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::logic::{
    Command, Definitions, Hyper, Name, Procedure, Procedures, Unary, Var, called, variables,
};

#[derive(Default)]
pub(super) struct Vocabulary {
    variables: BTreeSet<Var>,
    predicates: BTreeSet<Name>,
    procedures: Procedures,
}

impl Vocabulary {
    pub fn add_unary(&mut self, assertion: &Unary, predicates: &Definitions) {
        self.predicates.extend(predicates.reachable(assertion));
    }

    pub fn add_hyper(&mut self, assertion: &Hyper, predicates: &Definitions) {
        self.variables.extend(assertion.vars());
        assertion.walk(&mut |part| {
            if let Hyper::Atom(_, _, body) = part {
                self.add_unary(body, predicates);
            }
        });
    }

    pub fn add_program(&mut self, program: &[Command]) {
        self.variables
            .extend(variables(program).into_iter().map(Var::Program));
        let known = self.procedures.len();
        self.procedures.extend(called(program));
        for procedure in self.procedures.values().skip(known) {
            self.variables
                .extend(procedure.variables().into_iter().map(Var::Program));
        }
    }

    /// The variables of states, each with its number. The numbers start at 2, for Isabelle
    /// does not take 0 and 1 for numerals, and the loop rules need a logical variable to spare.
    pub fn variables(&self) -> impl Iterator<Item = (&Var, usize)> {
        self.variables
            .iter()
            .filter(|var| !matches!(var, Var::Bound(_)))
            .zip(2..)
    }

    /// Those of `all` that occur.
    pub fn predicates(&self, all: &Definitions) -> Definitions {
        self.predicates
            .iter()
            .filter_map(|name| all.get(name))
            .cloned()
            .collect()
    }

    pub fn procedures(&self) -> impl Iterator<Item = &Arc<Procedure>> {
        self.procedures.values()
    }
}
