//! Advice for the search.

use std::collections::BTreeSet;

use super::Resolution;
use super::error::{Fault, Kind};
use super::expressions::arguments;
use super::reader::{Place, Reader};
use crate::logic::{Expr, Hyper, Name, Unary, Var};
use crate::outline::{Hint, Step, StepKind};
use crate::syntax::tree::{Application, Term, Word};

impl Reader<'_> {
    /// Also the value of a callee's logical variable.
    pub fn witness_hint(&mut self, name: &Word, value: &Term) -> Resolution<Hint> {
        Ok(Hint::Witness(
            name.name.clone(),
            self.expr(value, Place::Witness)?,
        ))
    }

    pub fn scaffold_hint(&mut self, name: &Word, value: &Term) -> Resolution<Hint> {
        Ok(Hint::Scaffold(
            name.name.clone(),
            self.expr(value, Place::State)?,
        ))
    }

    pub fn lemma_hint(&mut self, application: &Application) -> Resolution<Hint> {
        let lemma = self.scope().lemmas.get(&application.head, Kind::Lemma)?;
        let values = self.exprs(arguments(application, lemma.arity)?, Place::State)?;
        Ok(Hint::Lemma(lemma.name.clone(), values))
    }

    /// `hint name;`, for a lemma at any arguments or else for a chain of entailments.
    pub fn named_hint(&self, word: &Word) -> Resolution<Hint> {
        let scope = self.scope();
        if scope.lemmas.has(&word.name) {
            let lemma = scope.lemmas.get(word, Kind::Lemma)?;
            return Ok(Hint::Lemma(lemma.name.clone(), Vec::new()));
        }
        let chain = scope.proofs.get(word, Kind::Entailment);
        let chain = chain.map_err(|error| error.suggest(&word.name, scope.lemmas.names()))?;
        let triple = || Fault::NotAnEntailment(word.name.clone()).at(word.span);
        chain.clone().map(Hint::Entailment).ok_or_else(triple)
    }
}

/// In each witness hint, reads the names that the next assertion binds as those bound values.
pub(super) fn bind_witnesses(steps: &mut [Step]) {
    bind_before(steps, BTreeSet::new());
}

fn bind_before(steps: &mut [Step], mut goal: BTreeSet<Name>) {
    // The logical variables of the call that comes next, whose hints are about one state.
    let mut chosen = BTreeSet::new();
    for step in steps.iter_mut().rev() {
        match &mut step.kind {
            StepKind::Assertion(assertion) => {
                (goal, chosen) = (value_binders(assertion), BTreeSet::new());
            }
            StepKind::Call(call) => {
                chosen = &call.procedure.requires.vars() | &call.procedure.ensures.vars();
            }
            StepKind::Hint(Hint::Witness(name, _))
                if chosen.contains(&Var::Logical(name.clone())) && !goal.contains(name) => {}
            StepKind::Hint(Hint::Witness(_, value)) => {
                *value = value.rewrite(&mut |part| match part {
                    Expr::Var(Var::Program(name) | Var::Logical(name)) => {
                        goal.get(name).cloned().map(Expr::bound)
                    }
                    _ => None,
                });
            }
            StepKind::Hint(_) | StepKind::Basic(_) => {}
            StepKind::Choose(first, second) | StepKind::If(_, first, second) => {
                bind_before(first, goal.clone());
                bind_before(second, goal.clone());
            }
            StepKind::While {
                invariant, body, ..
            }
            | StepKind::Repeat(invariant, body) => {
                goal = value_binders(&invariant.assertion);
                bind_before(body, goal.clone());
            }
            StepKind::Frame(_, body) | StepKind::Do(body) | StepKind::Fix(_, body) => {
                bind_before(body, goal.clone())
            }
        }
    }
}

fn value_binders(assertion: &Hyper) -> BTreeSet<Name> {
    let mut names = BTreeSet::new();
    assertion.walk(&mut |part| match part {
        Hyper::Value(_, name, _) | Hyper::IndexedJoin(name, _) => names.extend([name.clone()]),
        Hyper::Atom(_, _, body) => body.walk(&mut |inner| {
            if let Unary::Value(_, name, _) = inner {
                names.insert(name.clone());
            }
        }),
        _ => {}
    });
    names
}
