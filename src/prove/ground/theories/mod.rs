//! The theories of the operators that linear arithmetic does not cover. A new one is a module that
//! implements [`Theory`], and a field of [`Theories`].

mod evaluation;
mod pairs;
mod products;
mod sequences;
mod xor;

use tracing::debug;

use super::candidate::Candidate;
use super::context::Context;
use super::literal::Id;
use super::theory::{Effort, Theory};
use crate::prove::{Budget, Exhausted};

macro_rules! theories {
    ($($name:ident: $theory:ty,)*) => {
        #[derive(Clone, Debug, Default)]
        pub struct Theories { $($name: $theory),* }

        impl Theories {
            fn each(&mut self) -> impl Iterator<Item = (&'static str, &mut dyn Theory)> {
                [$((stringify!($name), &mut self.$name as &mut dyn Theory)),*].into_iter()
            }
        }
    };
}

theories! {
    pairs: pairs::Pairs,
    sequences: sequences::Sequences,
    xor: xor::Xor,
    products: products::Products,
    evaluation: evaluation::Evaluation,
}

impl Theories {
    pub fn register(&mut self, cx: &mut Context<'_>, id: Id) {
        self.each().for_each(|(_, theory)| theory.register(cx, id));
    }

    /// Adds the lemmas of the least effort at which `candidate` violates any.
    pub fn check(
        &mut self,
        cx: &mut Context<'_>,
        candidate: &Candidate<'_>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        for effort in Effort::ALL {
            for (name, theory) in self.each() {
                let before = cx.agenda.len();
                theory.check(cx, candidate, effort, budget)?;
                let lemmas = cx.agenda.len() - before;
                if lemmas > 0 {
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
