//! The rules for one written command.

use super::attempt::{Attempt, StepError, StepProof};
use super::continuation::{Continuation, End};
use super::heap::Access;
use super::point::{BasicPath, Point};
use super::prover::Prover;
use super::syntax::{allows_exec, hints_in, synthetic};
use crate::kernel::{Mode, Theorem};
use crate::logic::{Command, forces_ok};
use crate::outline::{Rule, Step, StepKind};
use crate::prove::Misuse;

/// The rule of a command that leaves the heap alone.
fn heapless_rule(command: &Command) -> Option<Rule> {
    match command {
        Command::Skip => Some(Rule::Skip),
        Command::Assign(..) => Some(Rule::Assign),
        Command::Havoc(_) => Some(Rule::Havoc),
        Command::Assume(_) => Some(Rule::Assume),
        Command::Assert(_) => Some(Rule::Assert),
        _ => None,
    }
}

/// The paper's rules for `command`.
pub fn rules_for(command: &Command) -> Vec<Rule> {
    let of_heap = Rule::ALL
        .iter()
        .copied()
        .filter(|&rule| Access::new(rule, command).is_some());
    heapless_rule(command).into_iter().chain(of_heap).collect()
}

pub fn sole_command(step: &Step) -> Option<&Command> {
    match &step.kind {
        StepKind::Basic(commands) if commands.len() == 1 => commands.first(),
        _ => None,
    }
}

/// The error for a rule on a step that has `fitting` ones.
pub fn wrong_rule(step: &Step, rule: Rule, fitting: &[Rule]) -> Box<StepError> {
    let fitting = fitting.to_vec();
    StepError::misapplied(step.span, Misuse::WrongRule { rule, fitting })
}

impl Prover<'_> {
    /// One plain command between two assertions, by a rule of the paper if they have its shape.
    pub(super) fn single(
        &mut self,
        from: &Point,
        step: &Step,
        to: &Point,
    ) -> Attempt<(Theorem, Rule)> {
        if let Some(command) = sole_command(step) {
            if let Some(rule) = heapless_rule(command) {
                let own = (from, std::slice::from_ref(step), to);
                let outcome =
                    self.locally_or(own, |this, from, to| this.heapless(from, step, rule, to));
                // Without failed states there is nothing that Exec could relax.
                if outcome.is_ok() || (forces_ok(&from.assertion) && forces_ok(&to.assertion)) {
                    return Ok((outcome?, rule));
                }
            } else if let Some(found) = self.access_by_shape(from, step, command, to) {
                return Ok(found);
            }
        }
        Ok((self.exec(from, std::slice::from_ref(step), to)?, Rule::Exec))
    }

    fn heapless(&mut self, from: &Point, step: &Step, rule: Rule, to: &Point) -> Attempt {
        let kernel = &self.context.kernel;
        if rule == Rule::Skip {
            let skipped = self.accept(kernel.skip(&from.assertion), step.span)?;
            let closing = self.entail(
                from,
                &Point {
                    span: step.span,
                    ..to.clone()
                },
            )?;
            return self.compose([skipped, closing], step.span);
        }
        let proof = self.execute(from, std::slice::from_ref(step), to, Mode::Exact)?;
        let derived = match rule {
            Rule::Assign => kernel.assign(&proof),
            Rule::Havoc => kernel.havoc(&proof),
            Rule::Assume => kernel.assume(&proof),
            _ => kernel.assert(&proof),
        };
        self.accept(derived, step.span)
    }

    /// A command `by` rules of the paper.
    pub(super) fn basic(
        &mut self,
        path: &BasicPath,
        step: &Step,
        commands: &[Command],
        rules: &[Rule],
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        let mut parts: Vec<Step> = commands
            .iter()
            .map(|it| synthetic(StepKind::Basic(vec![it.clone()]), step.span))
            .collect();
        for &rule in rules.iter().rev() {
            let mut free = parts
                .iter_mut()
                .zip(commands)
                .filter(|(part, _)| part.by.is_empty());
            let Some((part, _)) = free.rfind(|(_, command)| rules_for(command).contains(&rule))
            else {
                let last = commands.last().map(rules_for).unwrap_or_default();
                return Err(wrong_rule(step, rule, &[last, vec![Rule::Exec]].concat()));
            };
            part.by.push((rule, step.span));
        }
        let (prefix, from) = self.infer_post(path, &continuation.preceded_by(step))?;
        let theorem = match (commands, rules) {
            ([command], &[rule]) => match Access::new(rule, command) {
                Some(access) => {
                    self.access(&from, step, access, continuation.next_assertion().as_ref())?
                }
                None => {
                    let own = BasicPath::through(from.clone(), [step.clone()]);
                    self.towards(&own, continuation, |this, to| {
                        this.heapless(&from, step, rule, to)
                    })?
                }
            },
            // Each rule goes to one of the commands that the written one is short for.
            _ => {
                let target = continuation.next_assertion();
                self.block(
                    BasicPath::at(from),
                    &parts,
                    End::towards(target.as_ref(), continuation),
                )?
            }
        };
        let rules = rules.to_vec();
        self.prefixed(
            prefix,
            StepProof {
                rules,
                ..StepProof::new(theorem, Rule::Exec)
            },
            step.span,
        )
    }

    /// A step `by Exec`. The assertions inside it are checked, and then play no part.
    pub(super) fn executed(
        &mut self,
        from: &Point,
        step: &Step,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        if !allows_exec(step) {
            return Err(StepError::misapplied(step.span, Misuse::NotExecutable));
        }
        self.checked_and_executed(from, step, continuation)
    }

    /// Checks all that is written inside `step`, and then proves its commands at once.
    pub(super) fn checked_and_executed(
        &mut self,
        from: &Point,
        step: &Step,
        continuation: &Continuation,
    ) -> Attempt<StepProof> {
        for (path, steps) in self.entries(from, step).into_iter().zip(step.blocks()) {
            self.check_inside(path, steps)?;
        }
        self.note_exec_inside(step);
        let inherited = self.hints.len();
        self.hints.extend(hints_in(step));
        let own = BasicPath::through(from.clone(), [step.clone()]);
        let theorem = self.towards(&own, continuation, |this, to| {
            this.exec(from, &own.pending, to)
        });
        self.hints.truncate(inherited);
        Ok(StepProof::new(theorem?, Rule::Exec))
    }
}
