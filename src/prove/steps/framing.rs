//! The rules that wrap a triple, and the frames that are inferred around calls and loops.

use super::mentions::all_vars;
use super::place::{Lead, Point, Sequel, commands};
use super::search::execution;
use super::{Attempt, Leg, Prover, Setback};
use crate::kernel::{Kernel, KernelError, Mode, Theorem};
use crate::logic::{Call, Command, Expr, Hyper, Name, Quantifier, Var, modified};
use crate::outline::{Rule, Step, program};
use crate::prove::infer::Framed;
use crate::prove::infer::syntax::{all_ok, subtract, without_join_true};
use crate::source::Span;

/// A rule that does the same to the precondition and the postcondition of a triple.
#[derive(Clone, Debug)]
pub enum Outer {
    JoinTrue,
    Frame(Hyper),
    Union(Name),
    Join(Name),
}

impl Outer {
    pub fn rule(&self) -> Rule {
        match self {
            Self::JoinTrue => Rule::JoinTrue,
            Self::Frame(_) => Rule::Frame,
            Self::Union(_) => Rule::IdxUnion,
            Self::Join(_) => Rule::IdxJoin,
        }
    }

    pub fn wrap(&self, inside: Hyper) -> Hyper {
        match self {
            Self::JoinTrue => inside.join(Hyper::TRUE),
            Self::Frame(frame) => inside.star(frame.clone()),
            Self::Union(index) => Hyper::value(Quantifier::Exists, index.clone(), inside),
            Self::Join(index) => Hyper::indexed_join(index.clone(), inside),
        }
    }

    /// What is inside `assertion`, if it has the shape that the rule gives.
    pub fn unwrap(&self, assertion: &Hyper) -> Option<Hyper> {
        match (self, assertion) {
            (Self::JoinTrue, _) => without_join_true(assertion).cloned(),
            (Self::Frame(frame), _) => subtract(assertion, frame),
            (Self::Union(index), Hyper::Value(Quantifier::Exists, name, body))
            | (Self::Join(index), Hyper::IndexedJoin(name, body)) => {
                Some(body.instance(name, Expr::bound(index.clone())))
            }
            _ => None,
        }
    }

    /// The variables that a guess inside must not make up.
    pub fn reserved(&self) -> Vec<Var> {
        match self {
            Self::JoinTrue => Vec::new(),
            Self::Frame(frame) => frame.scaffolds().into_iter().collect(),
            Self::Union(index) | Self::Join(index) => vec![Var::Bound(index.clone())],
        }
    }
}

/// `inside` under `outers`, which go from the innermost.
pub fn wrapped(inside: &Hyper, outers: &[Outer]) -> Hyper {
    outers
        .iter()
        .fold(inside.clone(), |it, outer| outer.wrap(it))
}

impl Prover<'_> {
    /// The side conditions of Frame, as far as they can be checked without the postcondition.
    pub(super) fn check_frame(&mut self, frame: &Hyper, step: &Step, post: &Hyper) -> Attempt {
        let broken = |error: KernelError| Setback::misapplied(step.span, error.to_string());
        Kernel::check_frame(frame, &commands(step), post).map_err(broken)?;
        self.frame_is_ok(frame, step.span)
    }

    fn frame_is_ok(&mut self, frame: &Hyper, span: Span) -> Attempt {
        let message = "Frame: the frame is not shown to admit `ok` states only";
        let shown = self.side_condition(frame, all_ok(), span);
        shown.map_err(|it| it.of_condition(span, message))
    }

    /// Applies `outers`, from the innermost, to the triple that `inside` proves.
    pub(super) fn under(
        &mut self,
        outers: &[Outer],
        span: Span,
        inside: impl FnOnce(&mut Self) -> Attempt<Leg>,
    ) -> Attempt<Leg> {
        let outside = self.around.len();
        self.around.extend_from_slice(outers);
        let leg = inside(self);
        self.around.truncate(outside);
        let (mut leg, kernel) = (leg?, &self.context.kernel);
        for outer in outers {
            let derived = match outer {
                Outer::JoinTrue => kernel.join_true(&leg.theorem),
                Outer::Frame(frame) => {
                    kernel.frame(&leg.theorem, frame, &self.frame_is_ok(frame, span)?)
                }
                Outer::Union(index) => kernel.idx_union(index, &leg.theorem),
                Outer::Join(index) => kernel.idx_join(index, &leg.theorem),
            };
            leg.theorem = self.accept(derived, span)?;
            leg.rules.push(outer.rule());
        }
        Ok(leg)
    }

    /// Proves that `lead` ends in `entry` beside as much as `step` is guessed to leave alone.
    pub(super) fn enter_framed(
        &mut self,
        lead: &Lead,
        entry: &Point,
        step: &Step,
    ) -> Attempt<(Theorem, Vec<Outer>)> {
        let is_there = lead.pending.is_empty() && lead.from.assertion.same(&entry.assertion);
        let guesses = if is_there {
            Vec::new()
        } else {
            self.frames(lead, &entry.assertion, step)
        };
        let framed = self.first_of(guesses, |this, outers| {
            let to = Point::guessed(wrapped(&entry.assertion, &outers), entry.span);
            Ok((this.reach(lead, &to)?, outers))
        });
        match framed {
            Some(Ok(found)) => Ok(found),
            _ => Ok((self.reach(lead, entry)?, Vec::new())),
        }
    }

    fn frames(&self, lead: &Lead, entry: &Hyper, step: &Step) -> Vec<Vec<Outer>> {
        let mut env = self.env();
        env.reserve(all_vars(step));
        let framed = Framed {
            entry,
            modified: &modified(&commands(step)),
            live: &self.mentions.live_after(step.span.start),
        };
        let guesses = framed.guesses(&lead.from.assertion, &program(&lead.pending), &env);
        let outers = guesses.into_iter().map(|guess| {
            let subset = guess.partial.then_some(Outer::JoinTrue);
            guess
                .frame
                .map(Outer::Frame)
                .into_iter()
                .chain(subset)
                .collect()
        });
        outers.collect()
    }

    /// The renamed triple of the procedure.
    fn callee(&self, call: &Call, span: Span) -> Attempt {
        let (kernel, procedure) = (&self.context.kernel, &call.procedure);
        match self.context.procedures.get(&procedure.name) {
            _ if procedure.body.is_none() => self.accept(kernel.call_assumed(call), span),
            Some(body) => self.accept(kernel.call(call, body), span),
            None => {
                let command = vec![Command::Call(call.clone())];
                let claim = execution(&call.requires(), command, &call.ensures(), Mode::Exact);
                let message = format!("the body of `{}` is not verified", procedure.name);
                let mut setback = Setback::unproved(span, message, claim, true);
                if let Some(open) = setback.open() {
                    open.help = Some(format!("mend the proof of `{}` first", procedure.name));
                }
                Err(setback)
            }
        }
    }

    /// A call, with an inferred frame unless the user named the rules.
    pub(super) fn call(
        &mut self,
        lead: &Lead,
        step: &Step,
        call: &Call,
        sequel: &Sequel,
    ) -> Attempt<Leg> {
        let entry = Point::required(call.requires(), step.span, "the precondition of the call");
        let (approach, outers) = if step.by.is_empty() {
            self.enter_framed(lead, &entry, step)?
        } else {
            (self.reach(lead, &entry)?, Vec::new())
        };
        let own = Leg::new(self.callee(call, step.span)?, Rule::Call);
        let leg = self.under(&outers, step.span, |_| Ok(own))?;
        let leg = self.after(approach, leg, step.span)?;
        self.close(leg, step.span, sequel)
    }
}
