//! Theorems, and the record of how each was derived.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::refutation::Rule;
use super::{Assumption, Discharged, Fault, Instances, Kernel, KernelError, Selection, Unrolling};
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
    Regroup,
    Subsume { atoms: Selection, facts: Selection },
    ChooseScaffolds(BTreeMap<Name, Expr>),
    Transitive,
    Retain,
    Separately,
    Hypothesis(Arc<Assumption>),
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

impl Derivation {
    /// The obligation that the step rests on, if there is one.
    pub fn obligation(&self) -> Option<&Discharged> {
        match self {
            Self::Entailment(proof)
            | Self::Lemma(proof)
            | Self::Exec(proof)
            | Self::Assign(proof)
            | Self::Havoc(proof)
            | Self::Assume(proof)
            | Self::Assert(proof)
            | Self::ConsPlus(proof) => Some(proof),
            _ => None,
        }
    }

    /// The lemmas that the refutation of its obligation cites.
    pub fn lemmas(&self) -> Vec<&Theorem> {
        let Some(proof) = self.obligation() else {
            return Vec::new();
        };
        let cited = proof
            .refutation()
            .steps
            .iter()
            .filter_map(|step| match step.rule {
                Rule::Premise(position) => Some(position),
                _ => None,
            });
        let cited = BTreeSet::from_iter(cited).into_iter();
        cited
            .filter_map(|it| proof.obligation().theorem_behind(it))
            .collect()
    }
}

/// Each of `all` once, in the order of their keys. Two that differ must not have the same key.
fn united<'a, T: Eq + 'a, K: Ord>(
    all: impl Iterator<Item = &'a Arc<T>>,
    key: impl Fn(&T) -> K,
) -> Result<Vec<Arc<T>>, K> {
    let mut found = BTreeMap::new();
    for next in all {
        if found
            .insert(key(next), next)
            .is_some_and(|earlier| earlier != next)
        {
            return Err(key(next));
        }
    }
    Ok(found.into_values().cloned().collect())
}

#[derive(Debug)]
struct Record {
    statement: Statement,
    derivation: Derivation,
    premises: Vec<Theorem>,
    assumes: Vec<Arc<Procedure>>,
    hypotheses: Vec<Arc<Assumption>>,
    predicates: Arc<Definitions>,
}

/// A statement that the kernel has derived.
#[derive(Clone, Debug)]
pub struct Theorem {
    record: Arc<Record>,
    line: Option<usize>,
    is_one_step: bool,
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
        self.record.assumes.iter()
    }

    /// The assumed lemmas and entailments that are hypotheses of this theorem.
    pub fn hypotheses(&self) -> impl Iterator<Item = &Arc<Assumption>> {
        self.record.hypotheses.iter()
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

    /// Whether a reader is to see its derivation as one step. It has no logical meaning either.
    pub fn is_one_step(&self) -> bool {
        self.is_one_step
    }

    pub fn in_one_step(mut self, is_one_step: bool) -> Self {
        self.is_one_step = is_one_step;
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
        let clash = |kind: &str, name: &Name| {
            KernelError::IllFormed(format!("two assumed {kind} are called `{}`", name.stem()))
        };
        let procedures = premises.iter().flat_map(|it| it.assumes()).chain(assumed);
        let assumes =
            united(procedures, |it| it.name.clone()).map_err(|name| clash("procedures", &name))?;
        let own = match &derivation {
            Derivation::Hypothesis(assumption) => Some(assumption),
            _ => None,
        };
        let used = premises.iter().copied().chain(derivation.lemmas());
        let claims = used.flat_map(Theorem::hypotheses).chain(own);
        let hypotheses =
            united(claims, Assumption::key).map_err(|(name, ..)| clash("claims", &name))?;
        let record = Record {
            statement,
            derivation,
            premises: premises.iter().copied().cloned().collect(),
            assumes,
            hypotheses,
            predicates: self.predicates.clone(),
        };
        Ok(Theorem {
            record: Arc::new(record),
            line: None,
            is_one_step: false,
        })
    }
}
