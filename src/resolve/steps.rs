//! The steps of an outline.

use super::Resolution;
use super::expressions::Reader;
use super::items::plain_step;
use super::scope::suggest;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::logic::{Command, Name};
use crate::outline::{Invariant, Rule, Step, StepKind};
use crate::source::Span;
use crate::syntax::tree::{self, StepKind as Written, Word};

impl Reader<'_> {
    pub fn steps(&mut self, written: &[tree::Step]) -> Resolution<Vec<Step>> {
        let mut steps = Vec::with_capacity(written.len());
        for step in written {
            self.size = 0;
            self.lengthen(1, step.span)?;
            let kind = self.step(step, &mut steps)?;
            let (span, by) = (step.span, rules(&step.by)?);
            steps.push(Step { span, kind, by });
        }
        Ok(steps)
    }

    pub fn lengthen(&mut self, steps: usize, span: Span) -> Resolution<()> {
        self.length += steps;
        limits::COMMANDS.check(self.length, span)
    }

    /// Resolves one step. The reads of an `if` are added to the steps `before` it.
    fn step(&mut self, step: &tree::Step, before: &mut Vec<Step>) -> Resolution<StepKind> {
        Ok(match &step.kind {
            Written::Assertion(term) => StepKind::Assertion(self.assertion(term)?),
            Written::WitnessHint(name, value) => StepKind::Hint(self.witness_hint(name, value)?),
            Written::ScaffoldHint(name, value) => StepKind::Hint(self.scaffold_hint(name, value)?),
            Written::LemmaHint(application) => StepKind::Hint(self.lemma_hint(application)?),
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
                let cond = self.cond(term)?;
                if !self.reads.is_empty() {
                    before.push(plain_step(term.span, self.after_reads([])));
                }
                StepKind::If(cond, self.steps(first)?, self.steps(second)?)
            }
            Written::While(cond, invariant, body) => {
                let cond = self.cond(cond)?;
                let reads = std::mem::take(&mut self.reads);
                let (invariant, body) = self.round(invariant, body)?;
                StepKind::While {
                    measure: None,
                    reads,
                    cond,
                    invariant,
                    body,
                }
            }
            Written::Repeat(invariant, body) => {
                let (invariant, body) = self.round(invariant, body)?;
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

    fn round(
        &mut self,
        written: &tree::Invariant,
        body: &[tree::Step],
    ) -> Resolution<(Invariant, Vec<Step>)> {
        let outside = self.frame.values.len();
        let invariant = Invariant {
            written: true,
            span: written.assertion.span,
            index: written.index.as_ref().map(|index| self.bind_index(index)),
            assertion: self.assertion(&written.assertion.term)?,
        };
        let body = self.steps(body)?;
        self.frame.values.truncate(outside);
        Ok((invariant, body))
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

pub(super) fn rules(words: &[Word]) -> Resolution<Vec<(Rule, Span)>> {
    let named = |word: &Word| {
        let found = Rule::named(word.name.as_str());
        found.map(|rule| (rule, word.span)).ok_or_else(|| {
            let error = Diagnostic::error(word.span, format!("there is no rule `{}`", word.name))
                .with_help("`hsl rules` lists the rules");
            suggest(error, &word.name, Rule::ALL.iter().map(|rule| rule.name()))
        })
    };
    words.iter().map(named).collect()
}
