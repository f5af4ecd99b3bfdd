//! The proof of a lemma: without induction, or by one on a predicate or on a measure.

use super::attempt::Attempt;
use super::prover::{PROBE_DIVISOR, Prover, SHORT_DIVISOR};
use crate::kernel::{Claim, Induction, Theorem};
use crate::logic::{Definitions, Expr, Lemma, Name, Quantifier, Unary};
use crate::prove::budget::BUDGETS_FOR_ALL_WAYS;
use crate::prove::conjecture::{Conjectures, conjectures};
use crate::prove::{Advice, Duty};
use crate::source::Span;

/// How many predicates of `left` an induction can be on.
pub fn predicates(left: &Unary) -> usize {
    match left {
        Unary::Pred(..) => 1,
        Unary::And(first, second) | Unary::Star(first, second) => {
            predicates(first) + predicates(second)
        }
        Unary::Value(Quantifier::Exists, _, body) => predicates(body),
        _ => 0,
    }
}

/// The measure of each call of a recursive function in `lemma`, the simplest first.
fn measures(definitions: &Definitions, lemma: &Lemma) -> Vec<Expr> {
    let mut found = Vec::new();
    let mut note = |expr: &Expr| {
        expr.walk(&mut |part| {
            if let Expr::Apply(name, arguments) = part
                && let Some(function) = definitions.function(name)
                && let Some(measure) = &function.measure
            {
                found.push(function.at(measure, arguments));
            }
        });
    };
    for side in [&lemma.left, &lemma.right] {
        side.walk(&mut |part| match part {
            Unary::Pure(cond) => cond.for_each_expr(&mut note),
            Unary::Pred(_, arguments) => arguments.iter().for_each(&mut note),
            _ => {}
        });
    }
    found.retain(|measure| {
        let vars = measure.vars();
        !vars.is_empty() && vars.iter().all(|it| lemma.parameters.contains(it.name()))
    });
    found.sort_by_key(|it| it.vars().len());
    indexmap::IndexSet::<Expr>::from_iter(found)
        .into_iter()
        .collect()
}

impl Prover<'_> {
    /// Each way to prove the lemma gets a short turn before any gets a longer one.
    pub(super) fn lemma(&mut self, lemma: &Lemma, span: Span) -> Attempt {
        let measures = measures(self.context.kernel.predicates(), lemma);
        let on_predicates = (0..predicates(&lemma.left)).map(Induction::Predicate);
        let inductions = on_predicates.chain(measures.into_iter().map(Induction::Measure));
        let all: Vec<_> = inductions.map(Some).chain([None]).collect();
        let mut ways = all.clone();
        let (budget, mut failure) = (self.context.budget, None);
        self.steps_left = budget.saturating_mul(BUDGETS_FOR_ALL_WAYS);
        self.tries_left = usize::MAX;
        for divisor in [SHORT_DIVISOR, PROBE_DIVISOR, 1] {
            // The short turns together take no more than a probe.
            let count = if divisor == SHORT_DIVISOR {
                SHORT_DIVISOR / PROBE_DIVISOR
            } else {
                u64::MAX
            };
            let turn: Vec<_> = ways.drain(..ways.len().min(count as usize)).collect();
            for way in turn {
                match self.with_steps(budget / divisor, |this| {
                    this.lemma_by(lemma, way.clone(), span)
                }) {
                    Ok(theorem) => return Ok(theorem),
                    Err(error) => {
                        ways.extend(error.is_exhausted().then_some(way));
                        failure = failure
                            .filter(|_| !error.is_exhausted() && !ways.is_empty())
                            .or(Some(error));
                    }
                }
            }
            // From now on there are derived lemmas, which often leave nothing for an induction.
            ways.sort_by_key(|way| (way.is_some(), all.iter().position(|it| it == way)));
        }
        Err(failure.expect("a way was tried"))
    }

    /// Whether `claim` may get lemmas that it has not.
    pub(super) fn may_derive_lemmas(&self, claim: &Claim) -> bool {
        let is_new = |it: &Conjectures| {
            !self.auxiliary.is_in_use || !self.auxiliary.tried.contains(&it[0].name)
        };
        !self.auxiliary.is_conjecture
            && conjectures(self.context.kernel.predicates(), claim)
                .iter()
                .any(is_new)
    }

    /// Proves what it can of the conjectures about the predicates of `claim`. Says whether the
    /// claim has lemmas now that it had not.
    pub(super) fn derive_lemmas(&mut self, claim: &Claim) -> bool {
        let had = if self.auxiliary.is_in_use {
            self.auxiliary.lemmas.len()
        } else {
            0
        };
        let outer = (self.auxiliary.is_in_use, std::mem::take(&mut self.hints));
        (self.auxiliary.is_in_use, self.auxiliary.is_conjecture) = (true, true);
        let mut all = conjectures(self.context.kernel.predicates(), claim);
        all.retain(|it| self.auxiliary.tried.insert(it[0].name.clone()));
        for conjectures in all {
            for conjecture in conjectures {
                let proof = self.uncounted(|this| this.by_first_induction(&conjecture));
                tracing::debug!(name = %conjecture.name, holds = proof.is_some(), "conjecture");
                let Some(theorem) = proof else { break };
                self.auxiliary.lemmas.push(theorem);
            }
        }
        (self.auxiliary.is_in_use, self.hints) = outer;
        self.auxiliary.is_conjecture = false;
        self.auxiliary.lemmas.len() > had
    }

    /// A conjecture is written so that the induction is on its first predicate. It gets a short
    /// turn, or a probe if it has values to find.
    fn by_first_induction(&mut self, lemma: &Lemma) -> Option<Theorem> {
        let divisor = match lemma.right {
            Unary::Value(..) => PROBE_DIVISOR,
            _ => SHORT_DIVISOR,
        };
        let (lemma, induction) = (lemma.clone(), Some(Induction::Predicate(0)));
        let claim = Claim::Lemma { lemma, induction };
        let steps = self.context.budget / divisor;
        let proof = self.with_steps(steps, |this| this.discharge(&claim)).ok()?;
        self.context.kernel.lemma(&proof).ok()
    }

    fn lemma_by(&mut self, lemma: &Lemma, induction: Option<Induction>, span: Span) -> Attempt {
        let lemma = lemma.clone();
        let proof = self.require(Claim::Lemma { lemma, induction }, span, Duty::Lemma, false);
        let proof =
            proof.map_err(|it| it.with(|open| open.advice = Some(Advice::GeneralizeLemma)))?;
        self.accept(self.context.kernel.lemma(&proof), span)
    }

    /// The lemma that the measure of the function `name` falls at each call.
    pub(super) fn descent(&mut self, name: &Name, span: Span) -> Attempt {
        let claim = Claim::Lemma {
            lemma: self.context.kernel.predicates().descent(name),
            induction: None,
        };
        let proof = self.require(claim, span, Duty::Descent(name.clone()), false)?;
        self.accept(self.context.kernel.lemma(&proof), span)
    }
}
