//! The variables, predicates and procedures that a theory must declare.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexMap;

use crate::logic::{Command, Hyper, Name, Predicates, Procedure, Unary, Var, variables};

/// Procedures by name, each after those that it calls.
pub(super) type Procedures = IndexMap<Name, Arc<Procedure>>;

fn add_called(program: &[Command], found: &mut Procedures) {
    for command in program {
        command.walk(&mut |part| {
            if let Command::Call(call) = part
                && !found.contains_key(&call.procedure.name)
            {
                add_called(call.procedure.body.as_deref().unwrap_or_default(), found);
                found.insert(call.procedure.name.clone(), call.procedure.clone());
            }
        });
    }
}

/// The procedures that `program` calls, directly or through others.
pub(super) fn called(program: &[Command]) -> Procedures {
    let mut found = Procedures::new();
    add_called(program, &mut found);
    found
}

#[derive(Default)]
pub(super) struct Vocabulary {
    variables: BTreeSet<Var>,
    predicates: BTreeSet<Name>,
    procedures: Procedures,
}

impl Vocabulary {
    pub fn add_unary(&mut self, assertion: &Unary, predicates: &Predicates) {
        self.predicates.extend(predicates.reachable(assertion));
    }

    pub fn add_hyper(&mut self, assertion: &Hyper, predicates: &Predicates) {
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
        add_called(program, &mut self.procedures);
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
    pub fn predicates(&self, all: &Predicates) -> Predicates {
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
