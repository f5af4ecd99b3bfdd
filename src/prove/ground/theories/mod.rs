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

/// Cases and bounds can go on for ever, so a theory that has refused this many candidates accepts
/// whatever its equations allow.
const MOST_REFUSALS: usize = 150;

macro_rules! theories {
    ($($name:ident: $theory:ty,)*) => {
        /// Each theory, after the number of its recent refusals.
        #[derive(Clone, Debug, Default)]
        pub struct Theories { $($name: (usize, $theory)),* }

        impl Theories {
            fn each(&mut self) -> impl Iterator<Item = (&'static str, &mut usize, &mut dyn Theory)> {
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

    /// Forgets some refusals, since new facts may need new lemmas.
    pub fn begin(&mut self) {
        self.each()
            .for_each(|(_, refusals, _)| *refusals -= *refusals / 16);
    }

    pub fn have_last_resort(&mut self) -> bool {
        self.each().any(|(.., theory)| theory.has_last_resort())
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
            for (name, refusals, theory) in self.each() {
                if *refusals >= MOST_REFUSALS && effort > Effort::Equations {
                    continue;
                }
                let before = cx.agenda.len();
                theory.check(cx, candidate, effort, budget)?;
                let lemmas = cx.agenda.len() - before;
                if lemmas > 0 {
                    *refusals += usize::from(effort > Effort::Equations);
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
