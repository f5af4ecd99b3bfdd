//! The theories of the operators that linear arithmetic does not cover. A new one is a module that
//! implements [`Theory`], and a field of [`Theories`].

mod bits;
mod evaluation;
mod index;
mod pairs;
mod products;
mod sequences;
mod skolem;
mod xor;

use tracing::debug;

use super::candidate::Candidate;
use super::context::Context;
use super::literal::Id;
use super::theory::{Effort, Theory};
use crate::prove::{Budget, Exhausted};

/// How long a theory has been listened to.
#[derive(Clone, Copy, Debug, Default)]
struct Hearing {
    /// The budget that was left when it first refused a candidate in this call.
    since: Option<u64>,
    /// Whether it has been passed over in this call.
    is_over: bool,
    /// In how many calls it has been. Each adds to its patience.
    cut_short: u64,
}

impl Hearing {
    fn goes_on(&mut self, theory: &dyn Theory, budget: &Budget) -> bool {
        let spent = self.since.map_or(0, |it| it.saturating_sub(budget.left()));
        self.is_over = spent > theory.patience() * (1 + self.cut_short);
        !self.is_over
    }
}

macro_rules! theories {
    ($($name:ident: $theory:ty,)*) => {
        /// Each theory, after its hearing.
        #[derive(Clone, Debug, Default)]
        pub struct Theories { $($name: (Hearing, $theory)),* }

        impl Theories {
            fn each(&mut self) -> impl Iterator<Item = (&'static str, &mut Hearing, &mut dyn Theory)> {
                [$((stringify!($name), &mut self.$name.0, &mut self.$name.1 as &mut dyn Theory)),*].into_iter()
            }
        }
    };
}

theories! {
    pairs: pairs::Pairs,
    sequences: sequences::Sequences,
    xor: xor::Xor,
    bits: bits::Bits,
    products: products::Products,
    evaluation: evaluation::Evaluation,
}

impl Theories {
    pub fn register(&mut self, cx: &mut Context<'_>, id: Id) {
        self.each().for_each(|(.., theory)| theory.register(cx, id));
    }

    /// Starts a call of the solver.
    pub fn begin(&mut self) {
        for (_, hearing, _) in self.each() {
            let cut_short = hearing.cut_short + u64::from(hearing.is_over);
            *hearing = Hearing {
                cut_short,
                ..Hearing::default()
            };
        }
    }

    pub fn settle(&mut self, cx: &mut Context<'_>, budget: &mut Budget) -> Result<(), Exhausted> {
        self.each()
            .try_for_each(|(.., theory)| theory.settle(cx, budget))
    }

    /// Whether a last resort may find more than the latest call did.
    pub fn have_last_resort(&mut self) -> bool {
        self.each()
            .any(|(_, hearing, theory)| hearing.is_over || theory.has_last_resort())
    }

    /// Adds the lemmas of the least effort at which `candidate` violates any, up to `most`.
    pub fn check(
        &mut self,
        cx: &mut Context<'_>,
        candidate: &Candidate<'_>,
        most: Effort,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        for effort in Effort::ALL.into_iter().filter(|&it| it <= most) {
            for (name, hearing, theory) in self.each() {
                if effort > Effort::Equations
                    && most < Effort::LastResort
                    && !hearing.goes_on(theory, budget)
                {
                    continue;
                }
                let before = cx.agenda.len();
                theory.check(cx, candidate, effort, budget)?;
                let lemmas = cx.agenda.len() - before;
                if lemmas > 0 {
                    hearing.since = hearing
                        .since
                        .or((effort > Effort::Equations).then(|| budget.left()));
                    debug!(theory = name, ?effort, lemmas, "candidate refused");
                }
            }
            if !cx.agenda.is_empty() {
                break;
            }
        }
        Ok(())
    }
}
