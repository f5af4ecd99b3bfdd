//! Narrowing a failure down: the command, the smallest goal, and what would help.

use super::attempt::{StepError, execution};
use super::point::Point;
use super::prover::Prover;
use super::syntax::{accessed, commands, is_written, span_of, walk};
use crate::kernel::{Claim, Mode, Triple};
use crate::logic::{Command, Hyper, Label, Name, Quantifier, Unary, forces_ok};
use crate::outline::{Step, StepKind};
use crate::prove::infer::syntax::{all_ok, clauses, has_witness, mentions_failure};
use crate::prove::infer::{first_unsafe, makes_choices, readable};
use crate::prove::{Advice, Cause, Duty, Failure, Open};
use crate::source::Span;

/// How many conjuncts of a goal are tried alone.
const MOST_CLAUSES: usize = 12;

/// The written step that holds `command`, which is or is inside the command at `position`.
fn step_with<'s>(stretch: &'s [Step], position: usize, command: &Command) -> Option<&'s Step> {
    let mut owners = stretch
        .iter()
        .flat_map(|step| std::iter::repeat_n(step, commands(step).len()));
    let mut found = None;
    walk(std::slice::from_ref(owners.nth(position)?), &mut |step| {
        if matches!(&step.kind, StepKind::Basic(commands) if commands.contains(command)) {
            found = found.or(Some(step));
        }
    });
    found.filter(|it| is_written(it))
}

/// The first value that `goal` says to exist.
fn sought_value(goal: &Hyper) -> Option<&Name> {
    let mut found = None;
    goal.walk(&mut |part| {
        if let Hyper::Value(Quantifier::Exists, name, _) = part {
            found = found.or(Some(name));
        }
    });
    found
}

fn chosen_variable(program: &[Command]) -> Option<&Name> {
    let mut found = None;
    for command in program {
        command.walk(&mut |part| {
            if let Command::Havoc(name) = part {
                found = found.or(Some(name));
            }
        });
    }
    found
}

/// What may get `goal` proved, from `pre` through `program`.
fn advice(pre: &Hyper, program: &[Command], goal: &Hyper, inferred: bool) -> Advice {
    let chosen = chosen_variable(program).filter(|_| has_witness(goal) && makes_choices(program));
    let new_scaffold = (&goal.scaffolds() - &pre.scaffolds()).pop_first();
    if inferred {
        Advice::WriteAssertion
    } else if let Some(name) = chosen.or(sought_value(goal)) {
        Advice::HintValue(name.clone())
    } else if let Some(scaffold) = new_scaffold {
        Advice::HintScaffold(scaffold.name().clone())
    } else {
        Advice::Strengthen
    }
}

impl Prover<'_> {
    pub(super) fn explain(&mut self, error: StepError) -> Failure {
        let StepError {
            mut failure,
            stretch,
            ..
        } = error;
        if let Some((claim, error)) = self.refusal.take() {
            let claim = Box::new(claim);
            failure.cause = Cause::Refused { claim, error };
        }
        if let Cause::Unproved(open) = &mut failure.cause {
            let place = self.uncounted(|this| this.narrow(open, &stretch));
            failure.span = place.unwrap_or(failure.span);
        }
        failure.span = self.shown(failure.span);
        failure
    }

    /// `span` as a reader should see it: a made-up step or a long block by its first line.
    fn shown(&self, span: Span) -> Span {
        let rest = self.source.text().get(span.start..).unwrap_or_default();
        let line = rest.lines().next().unwrap_or_default().trim_end();
        let lines = rest
            .get(..span.end - span.start)
            .map_or(0, |it| it.lines().count());
        if (1..=6).contains(&lines) {
            span
        } else {
            Span {
                end: span.start + line.len(),
                ..span
            }
        }
    }

    /// Fills in `open`, and gives the command at fault if that is one of several.
    fn narrow(&mut self, open: &mut Open, stretch: &[Step]) -> Option<Span> {
        let (pre, program, post) = match open.claim.clone() {
            Claim::Entailment(left, right) => (left, Vec::new(), right),
            Claim::Execution(Triple { pre, program, post }, _) if !stretch.is_empty() => {
                (pre, program, post)
            }
            _ => return None,
        };
        let weak = match open.duty {
            Duty::NoInvariant(span) => self.inferred.get(&span).cloned(),
            _ => None,
        };
        if open.inferred {
            let established = weak
                .as_ref()
                .map_or_else(|| pre.clone(), |it| it.invariant.assertion());
            open.established = Some(readable(&established, &mut self.env()));
        }
        if let Some(place) = self.blame_access(open, stretch, &pre, &program, &post) {
            return Some(place);
        }
        let from = Point::guessed(pre, Span::default());
        let parts = clauses(&post);
        let alone = parts
            .iter()
            .take(MOST_CLAUSES)
            .filter(|_| parts.len() > 1)
            .find_map(|part| {
                let to = from.with((*part).clone());
                let outcome = if stretch.is_empty() {
                    self.entail(&from, &to)
                } else {
                    self.exec(&from, stretch, &to)
                };
                Some((*part, outcome.err()?.open()?.claim.clone()))
            });
        let goal = alone.as_ref().map_or(&post, |(part, _)| part);
        if let Some(weak) = weak {
            open.advice = Some(Advice::WriteInvariant(weak.broken_like(goal).cloned()));
        }
        open.advice
            .get_or_insert_with(|| advice(&from.assertion, &program, goal, open.inferred));
        open.smallest = alone.map(|(_, claim)| claim);
        None
    }

    /// Finds a command that may fail although `post` has no room for that.
    fn blame_access(
        &mut self,
        open: &mut Open,
        stretch: &[Step],
        pre: &Hyper,
        program: &[Command],
        post: &Hyper,
    ) -> Option<Span> {
        let culprit =
            first_unsafe(pre, program, &mut self.env()).filter(|_| !mentions_failure(post))?;
        let is_universal = forces_ok(pre) && forces_ok(post);
        let safe = if is_universal {
            all_ok()
        } else {
            let running = Hyper::Atom("s".into(), Label::Ok, Unary::TRUE);
            has_witness(pre).then(|| Hyper::state(Quantifier::Exists, "s", running))?
        };
        let claim = execution(
            pre,
            program[..=culprit.position].to_vec(),
            &safe,
            Mode::Relaxed,
        );
        self.discharge(&claim).err()?;
        let (duty, advice) = match &culprit.command {
            Command::Assert(_) => (Duty::Assert, Advice::Strengthen),
            command => {
                let address = accessed(command).filter(|it| !it.is_generated());
                (Duty::Access, Advice::OwnCell(address.cloned()))
            }
        };
        (open.duty, open.advice) = (duty, Some(advice));
        (open.established, open.smallest) = (Some(culprit.before), Some(claim));
        let place = step_with(stretch, culprit.position, &culprit.command);
        Some(place.map_or_else(|| span_of(stretch), |it| it.span))
    }
}
