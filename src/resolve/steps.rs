//! The steps of an outline.

use super::Resolution;
use super::error::{Fault, Kind};
use super::items::plain_step;
use super::reader::{Place, Reader};
use crate::limits;
use crate::logic::{Command, Expr, Hyper, Name};
use crate::outline::{Invariant, Rule, Step, StepKind};
use crate::source::Span;
use crate::syntax::tree::{self, StepKind as Written, TermKind, Word};

/// The invariant, the measure and the body of a loop.
type Round = (Invariant, Option<(Expr, Span)>, Vec<Step>);

impl Reader<'_> {
    pub fn steps(&mut self, written: &[tree::Step]) -> Resolution<Vec<Step>> {
        let mut steps = Vec::with_capacity(written.len());
        for step in written {
            self.size = 0;
            self.lengthen(1, step.span)?;
            let kind = self.step(step, &mut steps)?;
            if let StepKind::Call(_) = kind {
                steps.extend(self.preparation(operands(step)));
            }
            let (span, by) = (step.span, rules(&step.by)?);
            steps.push(Step { span, kind, by });
        }
        Ok(steps)
    }

    pub fn lengthen(&mut self, steps: usize, span: Span) -> Resolution<()> {
        self.length += steps;
        Ok(limits::COMMANDS.check(self.length, span)?)
    }

    /// The pending reads as a step of their own, if there are any.
    fn preparation(&mut self, span: Span) -> Option<Step> {
        (!self.reads.is_empty()).then(|| plain_step(span, self.after_reads([])))
    }

    /// Resolves one step. The reads of an `if` are added to the steps `before` it.
    fn step(&mut self, step: &tree::Step, before: &mut Vec<Step>) -> Resolution<StepKind> {
        Ok(match &step.kind {
            Written::Assertion(term) => StepKind::Assertion(self.assertion(term)?),
            Written::WitnessHint(name, value) => StepKind::Hint(self.witness_hint(name, value)?),
            Written::ScaffoldHint(name, value) => StepKind::Hint(self.scaffold_hint(name, value)?),
            Written::LemmaHint(application) => StepKind::Hint(self.lemma_hint(application)?),
            Written::NamedHint(name) => StepKind::Hint(self.named_hint(name)?),
            Written::Skip => self.after_reads([Command::Skip]),
            Written::Assume(cond) => self.test(Command::Assume, cond)?,
            Written::Assert(cond) => self.test(Command::Assert, cond)?,
            Written::Assign(targets, value) => self.assignment(targets, value)?,
            Written::Write(address, value) => self.write(address, value)?,
            Written::Invoke(application) => self.invocation(&[], application)?,
            Written::Choose(first, second) => {
                StepKind::Choose(self.steps(first)?, self.steps(second)?)
            }
            Written::If(term, first, second) => {
                let cond = self.cond(term, Place::Command)?;
                before.extend(self.preparation(term.span));
                StepKind::If(cond, self.steps(first)?, self.steps(second)?)
            }
            Written::While(cond, rest) => {
                let (cond, reads) = self.with_own_reads(|it| it.cond(cond, Place::Command))?;
                let (invariant, measure, body) = self.round(rest)?;
                StepKind::While {
                    reads,
                    cond,
                    invariant,
                    measure,
                    body,
                }
            }
            Written::Repeat(rest) => {
                let (invariant, _, body) = self.round(rest)?;
                StepKind::Repeat(invariant, body)
            }
            Written::Frame(frame, body) => {
                StepKind::Frame(self.assertion(&frame.term)?, self.steps(body)?)
            }
            Written::Do(body) => StepKind::Do(self.steps(body)?),
            Written::Fix(index, body) => {
                let index = self.bind_index(index);
                let body = self.steps(body)?;
                self.frame.values.pop();
                StepKind::Fix(index, body)
            }
        })
    }

    fn round(&mut self, written: &tree::Loop) -> Resolution<Round> {
        let (outside, start) = (self.frame.values.len(), written.clauses.start);
        let invariant = match &written.invariant {
            Some(tree::Invariant { index, assertion }) => Invariant {
                written: true,
                span: assertion.span,
                index: index.as_ref().map(|index| self.bind_index(index)),
                assertion: self.assertion(&assertion.term)?,
            },
            None => Invariant {
                written: false,
                span: Span { start, end: start },
                index: None,
                assertion: Hyper::TRUE,
            },
        };
        let measure = match &written.measure {
            Some(term) => Some((self.expr(term, Place::State)?, term.span)),
            None => None,
        };
        let body = self.steps(&written.body)?;
        self.frame.values.truncate(outside);
        Ok((invariant, measure, body))
    }

    /// An index differs from those around it, which inferred assertions may still mention.
    fn bind_index(&mut self, word: &Word) -> Name {
        let outer = &mut self.frame.values;
        let name = word
            .name
            .variant(|name| outer.iter().any(|(_, it)| it == name));
        outer.push((word.name.clone(), name.clone()));
        name
    }
}

/// The span of a call's arguments, from the bracket before them.
fn operands(call: &tree::Step) -> Span {
    let application = match &call.kind {
        Written::Assign(_, value) => match &value.bare().kind {
            TermKind::Apply(application) => application,
            _ => return value.span,
        },
        Written::Invoke(application) => application,
        _ => return call.span,
    };
    Span {
        start: application.head.span.end,
        ..application.span
    }
}

pub(super) fn rules(words: &[Word]) -> Resolution<Vec<(Rule, Span)>> {
    let named = |word: &Word| {
        let found = Rule::named(word.name.as_str());
        found.map(|rule| (rule, word.span)).ok_or_else(|| {
            let error = Fault::Unknown(Kind::Rule, word.name.clone()).at(word.span);
            error.suggest(&word.name, Rule::ALL.iter().map(|rule| rule.name()))
        })
    };
    words.iter().map(named).collect()
}
