//! The proof of a lemma: without induction, or by one on a predicate or on a measure.

use super::attempt::Attempt;
use super::prover::Prover;
use crate::kernel::{Claim, Induction, Theorem};
use crate::logic::{Definitions, Expr, Lemma, Name, Quantifier, Unary};
use crate::prove::conjecture::conjectures;
use crate::prove::{Advice, Duty};
use crate::source::Span;

/// How many predicates of `left` an induction can be on.
fn predicates(left: &Unary) -> usize {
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
    /// Each way to prove the lemma gets a short turn before any gets a long one.
    pub(super) fn lemma(&mut self, lemma: &Lemma, span: Span) -> Attempt {
        let measures = measures(self.context.kernel.predicates(), lemma);
        let on_predicates = (0..predicates(&lemma.left)).map(Induction::Predicate);
        let inductions = on_predicates.chain(measures.into_iter().map(Induction::Measure));
        let mut exhausted = Vec::new();
        let mut failure = None;
        for induction in inductions.map(Some).chain([None]) {
            match self.probe(|this| this.lemma_by(lemma, induction.clone(), span)) {
                Ok(theorem) => return Ok(theorem),
                Err(mut error) => {
                    exhausted.extend(error.open().filter(|it| it.exhausted).map(|_| induction));
                    failure = Some(error);
                }
            }
        }
        let retried = self.first_of(exhausted, |this, induction| {
            this.lemma_by(lemma, induction, span)
        });
        retried.or(failure.map(Err)).expect("a way was tried")
    }

    /// Proves what it can of the conjectures about the predicates of `claim`. Says whether the
    /// claim has lemmas now that it had not.
    pub(super) fn derive_lemmas(&mut self, claim: &Claim) -> bool {
        if self.auxiliary.is_conjecture || (self.is_false)() {
            return false;
        }
        let had = if self.auxiliary.is_in_use {
            self.auxiliary.lemmas.len()
        } else {
            0
        };
        let outer = (self.auxiliary.is_in_use, std::mem::take(&mut self.hints));
        (self.auxiliary.is_in_use, self.auxiliary.is_conjecture) = (true, true);
        for conjecture in conjectures(self.context.kernel.predicates(), claim) {
            if self.auxiliary.tried.insert(conjecture.name.clone()) {
                let proof = self.uncounted(|this| this.by_first_induction(&conjecture));
                tracing::debug!(name = %conjecture.name, holds = proof.is_some(), "conjecture");
                self.auxiliary.lemmas.extend(proof);
            }
        }
        (self.auxiliary.is_in_use, self.hints) = outer;
        self.auxiliary.is_conjecture = false;
        self.auxiliary.lemmas.len() > had
    }

    /// A conjecture is written so that the induction is on its first predicate.
    fn by_first_induction(&mut self, lemma: &Lemma) -> Option<Theorem> {
        let (lemma, induction) = (lemma.clone(), Some(Induction::Predicate(0)));
        let proof = self.discharge(&Claim::Lemma { lemma, induction }).ok()?;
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
