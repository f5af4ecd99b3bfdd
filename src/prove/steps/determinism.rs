//! The rule WhileFunction: what a loop computes without a choice is a function of what it reads.

use std::collections::{BTreeMap, BTreeSet};

use super::attempt::{Attempt, StepError, StepProof, ends};
use super::continuation::Continuation;
use super::point::{BasicPath, Point};
use super::prover::Prover;
use super::syntax::commands;
use crate::kernel::{Instances, KernelError, inputs};
use crate::logic::{BinaryOp, Command, Expr, Hyper, Label, Name, Relation, Unary, Var, modified};
use crate::outline::{Rule, Step};
use crate::prove::Misuse;
use crate::prove::infer::syntax::all_ok;

/// The outputs that each set of inputs settles.
type Dependences = BTreeMap<BTreeSet<Name>, BTreeSet<Name>>;

/// How those of `outputs` that are settled depend on the inputs of `program`. One at least is.
fn dependences(
    program: &[Command],
    outputs: impl Iterator<Item = Name>,
) -> Result<Dependences, KernelError> {
    let (mut found, mut failure) = (Dependences::new(), None);
    for output in outputs {
        match inputs(program, &[output.clone()].into()) {
            Ok(inputs) => drop(found.entry(inputs).or_default().insert(output)),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    failure.filter(|_| found.is_empty()).map_or(Ok(found), Err)
}

/// The logical variable that holds the value of `name` before the loop at `offset`.
fn initial(name: &Name, offset: usize) -> Name {
    Name::generated(name.as_str(), format!("before{offset}"))
}

impl Prover<'_> {
    /// Proves `path` and the loop `step`. `safely` proves the loop from the assertion that it is
    /// given, by any other rule; this adds how the variables that are needed later depend on the
    /// values before it.
    pub(super) fn while_function(
        &mut self,
        path: &BasicPath,
        step: &Step,
        continuation: &Continuation,
        safely: impl FnOnce(&mut Self, &BasicPath) -> Attempt,
    ) -> Attempt<StepProof> {
        let (kernel, span, program) = (&self.context.kernel, step.span, commands(step));
        let (assigned, mut env) = (modified(&program), self.env());
        let found = {
            let is_live = self.liveness.live_after(span.end);
            let needed = assigned
                .iter()
                .filter(|it| is_live(&Var::Program((*it).clone())));
            dependences(&program, needed.cloned())
        };
        let found = found.map_err(|it| StepError::misapplied(span, Misuse::Kernel(it)))?;
        let changed: BTreeSet<&Name> = found
            .keys()
            .flatten()
            .filter(|it| assigned.contains(it))
            .collect();
        let before = |name: &Name| match changed.contains(name) {
            true => Expr::Var(Var::Logical(initial(name, span.start))),
            false => Expr::program(name.clone()),
        };
        let recorded = changed
            .iter()
            .map(|it| Unary::compare(Relation::Eq, before(it), Expr::program((*it).clone())));
        let recorded = recorded
            .reduce(Unary::and)
            .map(|it| Hyper::always(Label::Ok, it));

        let (prefix, from) = self.infer_post(path, &continuation.preceded_by(step))?;
        let start = recorded
            .into_iter()
            .fold(from.assertion.clone(), Hyper::and);
        let mut theorem = safely(self, &BasicPath::at(Point::guessed(start, from.span)))?;
        for (inputs, outputs) in &found {
            let pair = |rest, first| Expr::binary(BinaryOp::Pair, first, rest);
            let key = inputs
                .iter()
                .rev()
                .map(before)
                .reduce(pair)
                .unwrap_or(Expr::Nil);
            let is_ok = self.side_condition(ends(&theorem).1, all_ok(), span);
            let is_ok = is_ok.map_err(|it| {
                it.of_condition(span, Misuse::FailureAfterLoop(Rule::WhileFunction))
            })?;
            theorem = self.accept(kernel.function(&theorem, &is_ok, &key, outputs), span)?;
        }
        env.reserve(&ends(&theorem).0.vars() | &ends(&theorem).1.vars());
        let scaffold = |name: &Name| (initial(name, span.start), Expr::Var(env.scaffold(name)));
        let old_values: Instances = changed.iter().copied().map(scaffold).collect();
        let theorem = self.instantiate(&theorem, &old_values, span)?;
        let entry = self.side_condition(&from.assertion, ends(&theorem).0.clone(), span)?;
        let proved = StepProof::new(self.compose([entry, theorem], span)?, Rule::WhileFunction);
        let proved = self.prefixed(prefix, proved, span)?;
        self.weaken_to_next(proved, span, continuation)
    }
}
