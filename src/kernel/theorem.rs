//! Theorems, and the record of how each was derived.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Discharged, Fault, Instances, Kernel, KernelError, Unrolling};
use crate::logic::{Definitions, Expr, Hyper, Lemma, Name, Procedure, Program};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Triple {
    pub pre: Hyper,
    pub program: Program,
    pub post: Hyper,
}

/// What a theorem says. It holds for every value of each free [`crate::logic::Var::Bound`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statement {
    Triple(Triple),
    Entailment(Hyper, Hyper),
    Lemma(Lemma),
}

/// The last rule of a derivation, with what the statement does not show. The theorems that it
/// was applied to are [`Theorem::premises`], in the order of the kernel function's arguments.
#[derive(Clone, Debug)]
pub enum Derivation {
    Reflexive,
    Transitive,
    Entailment(Discharged),
    Lemma(Discharged),
    Exec(Discharged),
    Assign(Discharged),
    Havoc(Discharged),
    Assume(Discharged),
    Assert(Discharged),
    Skip,
    Seq,
    Cons,
    ConsPlus(Discharged),
    Alloc,
    Read,
    ReadScf,
    Write,
    Free,
    Fault(Fault),
    Frame,
    JoinTrue,
    TrivPost,
    IdxUnion(Name),
    IdxJoin(Name),
    Choice,
    If,
    IfSync,
    Iter(Name),
    While,
    WhileSync,
    WhileForall,
    WhileForallExists,
    WhileExists,
    WhileUntil,
    Conjoin,
    Generalize,
    Function { key: Expr, outputs: BTreeSet<Name> },
    Unroll(Unrolling),
    AlignLoops,
    Call,
    CallAssumed,
    Instantiate(Instances),
}

#[derive(Debug)]
struct Record {
    statement: Statement,
    derivation: Derivation,
    premises: Vec<Theorem>,
    assumes: BTreeMap<Name, Arc<Procedure>>,
    predicates: Arc<Definitions>,
}

/// A statement that the kernel has derived.
#[derive(Clone, Debug)]
pub struct Theorem {
    record: Arc<Record>,
    line: Option<usize>,
}

impl Theorem {
    pub fn statement(&self) -> &Statement {
        &self.record.statement
    }

    pub fn triple(&self) -> Option<&Triple> {
        match self.statement() {
            Statement::Triple(triple) => Some(triple),
            _ => None,
        }
    }

    pub fn derivation(&self) -> &Derivation {
        &self.record.derivation
    }

    pub fn premises(&self) -> &[Theorem] {
        &self.record.premises
    }

    /// The assumed procedures whose specifications are hypotheses of this theorem.
    pub fn assumes(&self) -> impl Iterator<Item = &Arc<Procedure>> {
        self.record.assumes.values()
    }

    pub fn predicates(&self) -> &Arc<Definitions> {
        &self.record.predicates
    }

    /// The line of the outline that this step comes from. It has no logical meaning.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    pub fn at_line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }

    /// The same for a theorem and its clones, and different for any other that is alive.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.record) as usize
    }
}

impl Kernel {
    /// Checks that something was derived under the predicate definitions of this kernel.
    pub(super) fn check_own(&self, predicates: &Arc<Definitions>) -> Result<(), KernelError> {
        if Arc::ptr_eq(&self.predicates, predicates) || self.predicates == *predicates {
            return Ok(());
        }
        let why = "a premise was derived under other predicate definitions";
        Err(KernelError::IllFormed(why.into()))
    }

    pub(super) fn conclude(
        &self,
        statement: Statement,
        derivation: Derivation,
        premises: &[&Theorem],
    ) -> Result<Theorem, KernelError> {
        self.conclude_assuming(statement, derivation, premises, None)
    }

    pub(super) fn conclude_assuming(
        &self,
        statement: Statement,
        derivation: Derivation,
        premises: &[&Theorem],
        assumed: Option<&Arc<Procedure>>,
    ) -> Result<Theorem, KernelError> {
        match &statement {
            Statement::Triple(triple) => {
                self.check_hyper(&triple.pre)?;
                self.check_hyper(&triple.post)?;
                self.check_program(&triple.program)?;
            }
            Statement::Entailment(left, right) => {
                self.check_hyper(left).and(self.check_hyper(right))?
            }
            Statement::Lemma(_) => {}
        }
        premises
            .iter()
            .try_for_each(|it| self.check_own(it.predicates()))?;
        let mut assumes = BTreeMap::new();
        for procedure in premises.iter().flat_map(|it| it.assumes()).chain(assumed) {
            let earlier = assumes.insert(procedure.name.clone(), procedure.clone());
            if earlier.is_some_and(|earlier| earlier != *procedure) {
                let why = format!(
                    "two assumed procedures are called `{}`",
                    procedure.name.stem()
                );
                return Err(KernelError::IllFormed(why));
            }
        }
        let record = Record {
            statement,
            derivation,
            premises: premises.iter().copied().cloned().collect(),
            assumes,
            predicates: self.predicates.clone(),
        };
        Ok(Theorem {
            record: Arc::new(record),
            line: None,
        })
    }
}
