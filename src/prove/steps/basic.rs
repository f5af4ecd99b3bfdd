//! The rules for one written command.

use super::heap::Access;
use super::place::{End, Lead, Point, Sequel, allows_exec, made_up};
use super::{Attempt, Leg, Prover, Setback, block};
use crate::kernel::{Mode, Theorem};
use crate::logic::Command;
use crate::outline::{Rule, Step, StepKind};
use crate::prove::infer::syntax::forces_ok;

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
pub fn wrong_rule(step: &Step, rule: Rule, fitting: &[Rule]) -> Box<Setback> {
    let names: Vec<&str> = fitting.iter().map(|it| it.name()).collect();
    let message = format!(
        "{}: it is not a rule for this step, which takes {}",
        rule.name(),
        names.join(", ")
    );
    Setback::misapplied(step.span, message)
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
                let outcome = self.heapless(from, step, rule, to);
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
            return self.join([skipped, closing], step.span);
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
        lead: &Lead,
        step: &Step,
        commands: &[Command],
        rules: &[Rule],
        sequel: &Sequel,
    ) -> Attempt<Leg> {
        let mut parts: Vec<Step> = commands
            .iter()
            .map(|it| made_up(StepKind::Basic(vec![it.clone()]), step.span))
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
        let (approach, from) = self.settle(lead, &sequel.behind(step))?;
        let theorem = match (commands, rules) {
            ([command], &[rule]) => match Access::new(rule, command) {
                Some(access) => self.access(&from, step, access, sequel.adjacent().as_ref())?,
                None => {
                    let own = Lead::through(from.clone(), [step.clone()]);
                    self.towards(&own, sequel, |this, to| {
                        this.heapless(&from, step, rule, to)
                    })?
                }
            },
            // Each rule goes to one of the commands that the written one is short for.
            _ => {
                let target = sequel.adjacent();
                self.block(
                    Lead::at(from),
                    &parts,
                    End::towards(target.as_ref(), sequel),
                )?
            }
        };
        let rules = rules.to_vec();
        self.after(
            approach,
            Leg {
                rules,
                ..Leg::new(theorem, Rule::Exec)
            },
            step.span,
        )
    }

    /// A step `by Exec`. The assertions inside it are checked, and then play no part.
    pub(super) fn executed(&mut self, from: &Point, step: &Step, sequel: &Sequel) -> Attempt<Leg> {
        if !allows_exec(step) {
            let message = "Exec: the step holds a loop, a call or another rule";
            return Err(Setback::misapplied(step.span, message));
        }
        for (lead, steps) in self.entries(from, step).into_iter().zip(step.blocks()) {
            self.check_inside(lead, steps)?;
        }
        self.note_exec_inside(step);
        let inherited = self.hints.len();
        self.hints.extend(block::hints_in(step));
        let own = Lead::through(from.clone(), [step.clone()]);
        let theorem = self.towards(&own, sequel, |this, to| this.exec(from, &own.pending, to));
        self.hints.truncate(inherited);
        Ok(Leg::new(theorem?, Rule::Exec))
    }
}
