//! Outlines from text, for the unit tests of inference.

use crate::kernel::Kernel;
use crate::logic::{Hyper, Program};
use crate::outline::{Item, ItemKind, Module, Step, StepKind, program};
use crate::prove::{Context, prove_item};
use crate::resolve::resolve;
use crate::source::Source;

/// A proof that may use the libraries `hyper` and `lists`.
pub struct Example {
    pub item: Item,
    pub module: Module,
    pub context: Context,
}

impl Example {
    pub fn new(steps: &str) -> Self {
        let text = format!("import hyper; import lists; logical A, B; proof p {steps} qed");
        let mut resolved = resolve(&Source::new("input.hsl", text), &[]);
        assert!(resolved.problems.is_empty(), "{}", resolved.problems[0]);
        Self {
            item: resolved.module.items.pop().unwrap(),
            context: Context::new(Kernel::new(resolved.module.predicates.clone()).unwrap()),
            module: resolved.module,
        }
    }

    /// This example with the lemmas of the libraries proved.
    pub fn with_lemmas(mut self) -> Self {
        for item in &self.module.items {
            let proved = prove_item(item, &self.context).unwrap();
            self.context.record(item, &proved.theorems);
        }
        self
    }

    pub fn steps(&self) -> &[Step] {
        match &self.item.kind {
            ItemKind::Proof(steps) => steps,
            _ => unreachable!("the item is a proof"),
        }
    }

    /// The precondition, the commands and the postcondition.
    pub fn triple(&self) -> (Hyper, Program, Hyper) {
        let steps = self.steps();
        let [pre, post] = [0, steps.len() - 1].map(|index| match &steps[index].kind {
            StepKind::Assertion(assertion) => assertion.clone(),
            _ => unreachable!("a proof begins and ends with an assertion"),
        });
        (pre, program(steps), post)
    }
}
