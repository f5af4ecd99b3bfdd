//! The reduction of a claim to first-order premises that have no model if it holds.
//!
//! A set of states is a predicate over an abstract sort, and everything about a state is a
//! function on that sort. On the side to be shown, the members are *runs*: a state paired with a
//! map of choices. The map settles each `nonDet` and `choose`, and its other entries make copies
//! of a state, which may then be split in different ways.

mod axioms;
mod execute;
mod hyper;
mod lemma;
mod unary;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use indexmap::IndexMap;

pub use execute::{Column, Machine, Mode, Trace};
pub use lemma::{Induction, Inductive, at_other_parameters};

use self::hyper::Family;
use self::unary::Translator;
use super::term::{Given, Role, Sort, Term, Terms, Variable};
use super::{Kernel, KernelError, Refutation, Theorem, Triple};
use crate::logic::{Definitions, Hyper, Lemma, Name, Quantifier, Var};

/// What an obligation stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    Entailment(Hyper, Hyper),
    /// A triple whose program has no loop and no call.
    Execution(Triple, Mode),
    /// Each set that satisfies `left` satisfies `right`, once some of its states are turned to
    /// `uk` and the `replaced` variables of `uk` states get new values.
    Weakening {
        left: Hyper,
        replaced: BTreeSet<Name>,
        right: Hyper,
    },
    Lemma {
        lemma: Lemma,
        induction: Option<Induction>,
    },
}

/// Why a premise may be assumed.
#[derive(Clone, Debug)]
pub enum Origin {
    /// The precondition, or the left side of the claim.
    Hypothesis,
    /// The negation of the postcondition, or of the right side.
    Goal,
    /// No state is both `ok` and `uk`.
    Labels,
    /// The allocation at this choice number returns an address that is not 0 and not in use. No
    /// cell of a block is in use, and its contents have its size.
    Fresh(usize),
    /// That address is at least the outcome of the next choice, so two runs can get different ones.
    Floor(usize),
    /// The `free` of a block at this choice number goes up to the first cell that is not live.
    Released(usize),
    /// The elements of [`Given::Resized`].
    Resized,
    /// The length and the elements of [`Given::Contents`], so that cells in a row hold a sequence.
    Contents,
    /// A predicate implies its body.
    Unfold(Name),
    /// A predicate follows from its body.
    Fold(Name),
    /// A predicate carries over to an equal heap and, if it is `affine`, to a larger one. One
    /// that ignores the heap carries over to any.
    Transfer { predicate: Given, affine: bool },
    /// A `fun` equals its body.
    Definition(Name),
    /// A lemma that is proved already.
    Lemma(Theorem),
    /// [`Given::Smaller`] implies its predicate.
    Included(Name),
    /// [`Given::Smaller`] implies the body of its predicate, with the smaller part of each
    /// predicate that is defined together with it.
    UnfoldSmaller(Name),
    /// The lemma being proved: with [`Given::Smaller`] for the predicate of the induction, or at
    /// parameters with a smaller measure.
    Induction,
}

#[derive(Clone, Debug)]
pub struct Premise {
    pub formula: Term,
    pub origin: Origin,
}

/// A claim and the premises to refute for it.
#[derive(Debug)]
pub struct Obligation {
    claim: Claim,
    predicates: Arc<Definitions>,
    terms: Terms,
    token: Arc<()>,
    premises: Vec<Premise>,
    descents: BTreeMap<Name, Theorem>,
    givens: IndexMap<Given, Term>,
    parts: [Term; 2],
    trace: Option<Trace>,
}

/// An obligation whose premises the kernel has seen refuted.
#[derive(Clone, Debug)]
pub struct Discharged(Arc<(Obligation, Refutation)>);

impl Obligation {
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    pub fn predicates(&self) -> &Arc<Definitions> {
        &self.predicates
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.terms
    }

    pub fn premises(&self) -> &[Premise] {
        &self.premises
    }

    /// The theorem that the premise at `position` rests on: a lemma, or the descent of a function.
    pub fn theorem_behind(&self, position: usize) -> Option<&Theorem> {
        match &self.premises.get(position)?.origin {
            Origin::Lemma(theorem) => Some(theorem),
            Origin::Definition(name) => self.descents.get(name),
            _ => None,
        }
    }

    /// The symbol for each part of the claim.
    pub fn givens(&self) -> impl Iterator<Item = (&Given, Term)> {
        self.givens.iter().map(|(given, &symbol)| (given, symbol))
    }

    /// The defined symbols `inside m d a = m a && d a` and `outside m d a = m a && !d a`, which
    /// give the left and the right part of a domain `m` that is split along `d`.
    pub fn parts(&self) -> [Term; 2] {
        self.parts
    }

    /// The symbolic run of a [`Claim::Execution`].
    pub fn trace(&self) -> Option<&Trace> {
        self.trace.as_ref()
    }

    pub fn discharge(mut self, refutation: Refutation) -> Result<Discharged, KernelError> {
        if !Arc::ptr_eq(&self.token, &self.terms.token) {
            return Err(KernelError::Refutation(
                "its terms are those of another obligation".into(),
            ));
        }
        let formulas: Vec<Term> = self.premises.iter().map(|it| it.formula).collect();
        refutation.check(&mut self.terms, &formulas)?;
        Ok(Discharged(Arc::new((self, refutation))))
    }
}

impl Discharged {
    pub fn obligation(&self) -> &Obligation {
        &self.0.0
    }

    pub fn refutation(&self) -> &Refutation {
        &self.0.1
    }
}

impl Kernel {
    /// The obligation for `claim`. Those of `lemmas` that bear on its predicates and functions
    /// become premises. A recursive function has its equation only if its
    /// [`Definitions::descent`] is among them.
    pub fn obligation(&self, claim: Claim, lemmas: &[Theorem]) -> Result<Obligation, KernelError> {
        self.check_claim(&claim)?;
        lemmas
            .iter()
            .try_for_each(|it| self.check_own(it.predicates()))?;
        let mut translator = Translator::new(&self.predicates);
        let mut trace = None;
        match &claim {
            Claim::Entailment(left, right) => {
                let runs = translator.assume(left, right);
                translator.deny(runs, right, &[]);
            }
            Claim::Execution(triple, mode) => {
                let runs = translator.assume(&triple.pre, &triple.post);
                let (after, run) = translator.execute(runs, &triple.program, *mode)?;
                translator.deny(after, &triple.post, &[]);
                trace = Some(run);
            }
            Claim::Weakening {
                left,
                replaced,
                right,
            } => {
                let runs = translator.assume(left, right);
                translator.deny_weakened(runs, replaced, right);
            }
            Claim::Lemma { lemma, induction } => translator.lemma(lemma, induction.as_ref())?,
        }
        translator.add_axioms(lemmas);
        let Translator {
            terms,
            premises,
            descents,
            givens,
            parts,
            ..
        } = translator;
        let (predicates, token) = (self.predicates.clone(), terms.token.clone());
        Ok(Obligation {
            claim,
            predicates,
            terms,
            token,
            premises,
            descents,
            givens,
            parts,
            trace,
        })
    }

    fn check_claim(&self, claim: &Claim) -> Result<(), KernelError> {
        match claim {
            Claim::Entailment(left, right) | Claim::Weakening { left, right, .. } => {
                self.check_hyper(left).and(self.check_hyper(right))
            }
            Claim::Execution(Triple { pre, program, post }, _) => self
                .check_hyper(pre)
                .and(self.check_program(program))
                .and(self.check_hyper(post)),
            Claim::Lemma { lemma, induction } => {
                if let Some(Induction::Measure(measure)) = induction {
                    self.check_closed_expr(&lemma.parameters, measure)?;
                }
                self.check_closed(&lemma.parameters, &lemma.left)?;
                self.check_closed(&lemma.parameters, &lemma.right)
            }
        }
    }

    pub(super) fn claim_of<'a>(&self, proof: &'a Discharged) -> Result<&'a Claim, KernelError> {
        self.check_own(&proof.obligation().predicates)?;
        Ok(proof.obligation().claim())
    }
}

impl Translator<'_> {
    /// Assumes `pre` of the initial states, and returns them as runs that have done nothing yet.
    fn assume(&mut self, pre: &Hyper, post: &Hyper) -> Family {
        let states = self.initial_states();
        for var in pre.vars().union(&post.vars()) {
            self.variable_symbol(var);
        }
        let formula = self.hyper(&states, pre);
        self.premise(Origin::Hypothesis, formula);

        let (state, at) = self.terms.variable(Sort::STATE, Role::Plain);
        let ok = states.ok.at(&mut self.terms, &[at]);
        let unknown = states.unknown.at(&mut self.terms, &[at]);
        let both = self.terms.and(ok, unknown);
        let exclusive = self.terms.not(both);
        let formula = self.terms.quantify(Quantifier::Forall, &[state], exclusive);
        self.premise(Origin::Labels, formula);
        Family {
            index: &[Sort::STATE, Sort::MAP],
            ..states
        }
    }

    /// Denies that `post` holds of `runs` for some values of `chosen` and of its scaffolds.
    fn deny(&mut self, mut runs: Family, post: &Hyper, chosen: &[Variable]) {
        let mut chosen = chosen.to_vec();
        for scaffold in post.scaffolds() {
            let role = Role::Scaffold(scaffold.name().clone());
            let (variable, column) = self.tag(&runs, Sort::NAT, role);
            Arc::make_mut(&mut runs.store).insert(scaffold, column);
            chosen.push(variable);
        }
        let body = self.hyper(&runs, post);
        let goal = self.terms.quantify(Quantifier::Exists, &chosen, body);
        let formula = self.terms.not(goal);
        self.premise(Origin::Goal, formula);
    }

    fn deny_weakened(&mut self, mut runs: Family, replaced: &BTreeSet<Name>, post: &Hyper) {
        let (lost, column) = self.tag(&runs, Sort::BOOL, Role::Lost);
        let mut chosen = vec![lost];
        let mut values = Vec::new();
        for name in replaced {
            let (variable, value) = self.tag(&runs, Sort::NAT, Role::Replaced(name.clone()));
            chosen.push(variable);
            values.push((Var::Program(name.clone()), value));
        }
        runs.weakening = Some(Arc::new(hyper::Weakening {
            lost: column,
            values,
        }));
        self.deny(runs, post, &chosen);
    }
}
