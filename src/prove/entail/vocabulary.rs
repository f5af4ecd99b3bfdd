//! The terms for the variables of a claim, before and after its program.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use crate::kernel::term::{Given, Term, Terms};
use crate::kernel::{Claim, Column, Obligation, Trace};
use crate::logic::{Command, Name, Var};

/// The variables that a run has assigned so far.
pub(super) type Store = BTreeMap<Name, Column>;

/// A `nonDet` of the program.
pub(super) struct Havoc {
    pub choice: usize,
    pub target: Name,
    pub before: Store,
}

#[derive(Default)]
pub(super) struct Vocabulary {
    pub givens: IndexMap<Given, Term>,
    /// The scaffolds of the precondition.
    pub old_scaffolds: Vec<Name>,
    /// Whether a run has passed each `assume`, if there is a program.
    pub live: Option<Column>,
    /// Whether a run ends `ok`, if there is a program.
    pub ok: Option<Column>,
    /// Whether the program has a `nonDet` or a `choose`.
    pub has_choices: bool,
    /// How many commands of the program read, write or free a cell.
    pub accesses: u32,
    /// The store at the end of the program.
    pub store: Store,
    pub havocs: Vec<Havoc>,
    /// For each `if` and `choose`, a column that merges its branches.
    pub merges: Vec<Column>,
}

impl Vocabulary {
    /// Of the `nonDet`s, only those to a variable that is `wanted` are kept.
    pub fn new(obligation: &Obligation, wanted: &dyn Fn(&Name) -> bool) -> Self {
        let before = match obligation.claim() {
            Claim::Entailment(left, _) | Claim::Weakening { left, .. } => left.scaffolds(),
            Claim::Execution(triple, _) => triple.pre.scaffolds(),
            Claim::Lemma { .. } => Default::default(),
        };
        let givens = obligation.givens();
        let mut vocabulary = Self {
            givens: givens.map(|(it, symbol)| (it.clone(), symbol)).collect(),
            old_scaffolds: before.iter().map(|it| it.name().clone()).collect(),
            ..Self::default()
        };
        if let (Claim::Execution(triple, _), Some(trace)) = (obligation.claim(), obligation.trace())
        {
            (vocabulary.live, vocabulary.ok) = (Some(trace.after.live), Some(trace.after.ok));
            vocabulary.follow(&triple.program, trace, wanted);
        }
        vocabulary
    }

    fn follow(&mut self, program: &[Command], block: &Trace, wanted: &dyn Fn(&Name) -> bool) {
        for (command, trace) in program.iter().zip(&block.inner) {
            self.has_choices |= matches!(command, Command::Havoc(_) | Command::Choice(..));
            self.accesses += u32::from(matches!(
                command,
                Command::Read { .. } | Command::Write { .. } | Command::Free(_)
            ));
            match command {
                Command::Havoc(target) if wanted(target) => self.havocs.push(Havoc {
                    choice: trace.choice,
                    target: target.clone(),
                    before: self.store.clone(),
                }),
                Command::If(_, first, second) | Command::Choice(first, second) => {
                    self.merges.extend(trace.assigned.first().map(|it| it.1));
                    let names = trace.assigned.iter().map(|(name, _)| name);
                    let before: Vec<_> =
                        names.map(|it| (it, self.store.get(it).copied())).collect();
                    self.follow(first, &trace.inner[0], wanted);
                    for (name, column) in before {
                        match column {
                            Some(column) => self.store.insert(name.clone(), column),
                            None => self.store.remove(name),
                        };
                    }
                    self.follow(second, &trace.inner[1], wanted);
                }
                _ => {}
            }
            self.store.extend(trace.assigned.iter().cloned());
        }
    }

    /// The value of a variable before the program runs.
    pub fn initial(&self, terms: &mut Terms, var: Var, state: Term) -> Option<Term> {
        let symbol = *self.givens.get(&Given::Variable(var))?;
        Some(terms.apply(symbol, &[state]))
    }

    /// The value that the precondition gives to `scaffold`, if it has it.
    pub fn old_value(&self, terms: &mut Terms, scaffold: &Name, state: Term) -> Option<Term> {
        self.initial(terms, Var::Scaffold(scaffold.clone()), state)
            .filter(|_| self.old_scaffolds.contains(scaffold))
    }
}
