//! The variables, functions, predicates and procedures that a theory must declare.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::kernel::{Statement, Triple};
use crate::logic::{
    Command, Definitions, Hyper, Procedure, Procedures, Symbols, Var, called, variables,
};

#[derive(Default)]
pub(super) struct Vocabulary {
    pub symbols: Symbols,
    variables: BTreeSet<Var>,
    procedures: Procedures,
}

impl Vocabulary {
    pub fn add_hyper(&mut self, assertion: &Hyper) {
        self.variables.extend(assertion.vars());
        self.symbols.add_hyper(assertion);
    }

    /// Adds the assertions of a triple or an entailment.
    pub fn add_statement(&mut self, statement: &Statement) {
        if let Statement::Entailment(pre, post) | Statement::Triple(Triple { pre, post, .. }) =
            statement
        {
            [pre, post].into_iter().for_each(|it| self.add_hyper(it));
        }
    }

    pub fn add_program(&mut self, program: &[Command]) {
        self.symbols.add_program(program);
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

    /// Those of `all` that occur, directly or in the definition of one that does.
    pub fn definitions(&self, all: &Definitions) -> Definitions {
        self.symbols.clone().definitions(all)
    }

    pub fn procedures(&self) -> impl Iterator<Item = &Arc<Procedure>> {
        self.procedures.values()
    }
}
