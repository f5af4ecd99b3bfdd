//! The steps of an outline as lines, with their comments, rules and inferred assertions.

use std::collections::{BTreeMap, VecDeque};

use serde::Serialize;

use super::Markup;
use super::findings::{Prose, prose};
use super::formula::{Formula, Typesetter, upright};
use crate::check::{FileReport, ItemReport};
use crate::diagnostic::Severity;
use crate::logic::Hyper;
use crate::outline::{Module, Rule};
use crate::prove::StepNote;
use crate::report::rules;
use crate::source::{Source, Span, comments};
use crate::syntax::tree::{Loop, Step, StepKind, Word};

#[derive(Default, Serialize)]
pub(super) struct Line {
    /// Its line in the source. An inferred assertion has none.
    number: Option<usize>,
    depth: usize,
    /// Whether it follows from the line above by entailment.
    pub is_entailed: bool,
    is_inferred: bool,
    /// Whether it lies in the step that the item's error is about.
    is_faulty: bool,
    /// In the format's markup. A line that is all comment has none.
    formula: String,
    comment: Prose,
    rules: Vec<NamedRule>,
    /// Whether the checker chose the rules.
    is_picked: bool,
}

#[derive(Serialize)]
struct NamedRule {
    name: &'static str,
    summary: &'static str,
}

impl Line {
    /// Names the rules that are written, or else those that the checker picked.
    pub fn name_rules(&mut self, written: &[Word], note: Option<&StepNote>) {
        let known = |word: &Word| Rule::named(word.name.as_str());
        let picked = note.filter(|_| written.is_empty()).map(|it| &it.rules);
        let all = written
            .iter()
            .filter_map(known)
            .chain(picked.into_iter().flatten().copied());
        self.rules = all
            .map(|it| NamedRule {
                name: it.name(),
                summary: rules::summary(it),
            })
            .collect();
        self.is_picked = written.is_empty();
    }
}

/// Writes the lines of a file's items, from first to last.
pub(super) struct Writer<'a> {
    pub set: Typesetter,
    pub markup: &'a dyn Markup,
    source: &'a Source,
    module: &'a Module,
    /// The comments that are not written yet.
    comments: VecDeque<Span>,
    notes: BTreeMap<Span, &'a StepNote>,
    fault: Option<Span>,
    depth: usize,
    lines: Vec<Line>,
}

/// The assertion that the steps so far end in.
#[derive(Clone, Copy)]
enum Last<'a> {
    Nothing,
    Written,
    Inferred(&'a Hyper),
}

impl<'a> Writer<'a> {
    pub fn new(file: &'a FileReport, markup: &'a dyn Markup) -> Self {
        let text = file.source.text();
        let predicates = file.module.predicates.iter().map(|it| it.name.clone());
        Self {
            set: Typesetter::new(text, predicates),
            markup,
            source: &file.source,
            module: &file.module,
            comments: comments(text).into(),
            notes: BTreeMap::new(),
            fault: None,
            depth: 0,
            lines: Vec::new(),
        }
    }

    pub fn start_item(&mut self, report: Option<&'a ItemReport>) {
        let mut diagnostics = report.into_iter().flat_map(|it| &it.diagnostics);
        self.fault = diagnostics
            .find(|it| it.severity == Severity::Error)
            .map(|it| it.span);
        self.notes = report
            .into_iter()
            .flat_map(|it| &it.steps)
            .map(|it| (it.span, it))
            .collect();
    }

    /// The lines of the item that ends at `end`.
    pub fn finish_item(&mut self, end: usize) -> Vec<Line> {
        // A comment right behind the item belongs to it.
        let rest = self.source.text()[end..].trim_start_matches([' ', '\t']);
        self.comments_before(self.source.text().len() - rest.len() + 1);
        std::mem::take(&mut self.lines)
    }

    fn text(&self, start: usize, end: usize) -> &'a str {
        &self.source.text()[start..end]
    }

    fn next_comment(&mut self, before: usize) -> Option<(Span, &'a str)> {
        let span = *self.comments.front().filter(|it| it.start < before)?;
        self.comments.pop_front();
        let text = self.text(span.start, span.end);
        let inside = match text.strip_prefix("/*") {
            Some(block) => block.strip_suffix("*/").unwrap_or(block).trim_matches('*'),
            None => text.trim_start_matches('/'),
        };
        Some((span, inside.trim()))
    }

    /// The comments up to `offset` as paragraphs, which blank lines divide.
    pub fn paragraphs_before(&mut self, offset: usize) -> Vec<Prose> {
        let (mut text, mut end) = (String::new(), 0);
        while let Some((span, comment)) = self.next_comment(offset) {
            let is_apart = self.text(end, span.start).matches('\n').count() > 1;
            text += if is_apart { "\n\n" } else { "\n" };
            text += comment;
            end = span.end;
        }
        let lines: Vec<_> = text.lines().map(str::trim).collect();
        let paragraphs = lines.split(|it| it.is_empty()).filter(|it| !it.is_empty());
        paragraphs.map(|it| prose(&it.join(" "))).collect()
    }

    /// Writes the comments up to `offset`. One that follows code stays beside it.
    fn comments_before(&mut self, offset: usize) {
        while let Some((span, comment)) = self.next_comment(offset) {
            let number = Some(self.source.position(span.start).0);
            let before = self
                .text(0, span.start)
                .rsplit('\n')
                .next()
                .unwrap_or_default();
            let beside = self.lines.iter_mut().rfind(|it| !it.is_inferred);
            match beside.filter(|it| it.comment.is_empty() && !before.trim().is_empty()) {
                _ if comment.is_empty() => {}
                Some(line) => line.comment = prose(comment),
                None => self.lines.push(Line {
                    number,
                    depth: self.depth,
                    comment: prose(comment),
                    ..Line::default()
                }),
            }
        }
    }

    /// Writes a line for the source text at `span`.
    pub fn line(&mut self, span: Span, formula: Formula) -> &mut Line {
        self.comments_before(span.start);
        let is_faulty = self
            .fault
            .is_some_and(|it| it.start < span.end && span.start < it.end);
        let number = Some(self.source.position(span.start).0);
        self.push(
            Line {
                number,
                is_faulty,
                ..Line::default()
            },
            formula,
        )
    }

    fn push(&mut self, line: Line, formula: Formula) -> &mut Line {
        let formula = self.markup.formula(&formula.0);
        self.lines.push(Line {
            depth: self.depth,
            formula,
            ..line
        });
        self.lines.last_mut().expect("a line was just added")
    }

    pub fn steps(&mut self, steps: &[Step]) {
        let mut last = Last::Nothing;
        for step in steps {
            let note = self.notes.get(&step.span).copied();
            let (before, after) =
                note.map_or((None, None), |it| (it.before.as_ref(), it.after.as_ref()));
            last = before.map_or(last, |it| self.inferred(it, last));
            let (span, formula) = (head_span(step), self.head(step));
            let line = self.line(span, formula);
            line.name_rules(&step.by, note);
            if matches!(step.kind, StepKind::Assertion(_)) {
                line.is_entailed = !matches!(last, Last::Nothing);
                last = Last::Written;
            } else if step.is_command() {
                if let Some(invariant) = note.and_then(|it| it.invariant.as_ref()) {
                    self.invariant(invariant);
                }
                self.rest(step, span.end);
                last = after.map_or(Last::Nothing, |it| self.inferred(it, Last::Nothing));
            }
        }
    }

    /// Writes an inferred assertion, unless it is the last one again.
    fn inferred(&mut self, assertion: &'a Hyper, last: Last<'a>) -> Last<'a> {
        if !matches!(last, Last::Inferred(it) if it.same(assertion)) {
            let formula = self.set.inferred(self.module.show(assertion)).asserted();
            let is_entailed = !matches!(last, Last::Nothing);
            self.push(
                Line {
                    is_inferred: true,
                    is_entailed,
                    ..Line::default()
                },
                formula,
            );
        }
        Last::Inferred(assertion)
    }

    /// Writes the inferred invariant of the loop whose first line was the last.
    fn invariant(&mut self, assertion: &Hyper) {
        let assertion = self.set.inferred(self.module.show(assertion)).asserted();
        let line = Line {
            is_inferred: true,
            ..Line::default()
        };
        self.push(line, Formula::keyword("invariant").spaced(assertion));
    }

    /// A whole step, or the first line of a block.
    fn head(&mut self, step: &Step) -> Formula {
        let (word, set) = (Formula::keyword, &mut self.set);
        match &step.kind {
            StepKind::Assertion(term) => set.assertion(term).asserted(),
            StepKind::WitnessHint(name, value) => word("hint")
                .spaced(set.variable(&name.name))
                .infix("≔", set.term(value)),
            StepKind::ScaffoldHint(name, value) => word("hint")
                .spaced(Typesetter::scaffold(&name.name))
                .infix("≔", set.term(value)),
            StepKind::LemmaHint(lemma) => word("hint").spaced(set.application(lemma)),
            StepKind::NamedHint(name) => word("hint").spaced(upright(&name.name)),
            StepKind::Skip => word("skip"),
            StepKind::Assume(condition) => word("assume").spaced(set.term(condition)),
            StepKind::Assert(condition) => word("assert").spaced(set.term(condition)),
            StepKind::Assign(targets, value) => set.variables(targets).infix("≔", set.term(value)),
            StepKind::Write(address, value) => set
                .term(address)
                .between('[', ']')
                .infix("≔", set.term(value)),
            StepKind::Invoke(application) => set.application(application),
            StepKind::Choose(..) => word("choose"),
            StepKind::If(condition, ..) => {
                word("if").spaced(set.term(condition)).spaced(word("then"))
            }
            StepKind::While(condition, rest) => word("while")
                .spaced(set.term(condition))
                .spaced(self.clauses(rest)),
            StepKind::Repeat(rest) => word("repeat").spaced(self.clauses(rest)),
            StepKind::Frame(frame, _) => word("frame")
                .spaced(set.assertion(&frame.term).asserted())
                .spaced(word("do")),
            StepKind::Do(_) => word("do"),
            StepKind::Fix(index, _) => word("fix")
                .spaced(set.variable(&index.name))
                .spaced(word("do")),
        }
    }

    /// The invariant and the measure of a loop, where it has them, and its `do`.
    fn clauses(&mut self, rest: &Loop) -> Formula {
        let (word, mut formula) = (Formula::keyword, Formula::keyword("do"));
        if let Some(measure) = &rest.measure {
            formula = word("decreases")
                .spaced(self.set.term(measure))
                .spaced(formula);
        }
        let Some(invariant) = &rest.invariant else {
            return formula;
        };
        let mut opening = word("invariant");
        if let Some(index) = &invariant.index {
            opening = opening.spaced(self.set.variable(&index.name)).closed('.');
        }
        let assertion = self.set.assertion(&invariant.assertion.term).asserted();
        opening.spaced(assertion).spaced(formula)
    }

    /// The lines of a block after its first, which ends at `end`.
    fn rest(&mut self, step: &Step, mut end: usize) {
        let parts: Vec<(&[Step], _)> = match &step.kind {
            StepKind::Choose(first, second) => vec![(first, "or"), (second, "end")],
            StepKind::If(_, first, second) if second.is_empty() => vec![(first, "fi")],
            StepKind::If(_, first, second) => vec![(first, "else"), (second, "fi")],
            StepKind::While(_, it) | StepKind::Repeat(it) => vec![(&it.body, "od")],
            StepKind::Frame(_, body) | StepKind::Do(body) | StepKind::Fix(_, body) => {
                vec![(body, "end")]
            }
            _ => Vec::new(),
        };
        for (steps, closer) in parts {
            end = self.block(steps, end, closer);
        }
    }

    /// Sets in the steps that follow `offset`, writes the word that closes them, and gives its end.
    pub fn block(&mut self, steps: &[Step], offset: usize, closer: &'static str) -> usize {
        self.depth += 1;
        self.steps(steps);
        let span = self.find(closer, steps.last().map_or(offset, |it| it.span.end));
        self.comments_before(span.start);
        self.depth -= 1;
        self.line(span, Formula::keyword(closer));
        span.end
    }

    /// The first `word` from `offset` on that is not in a comment.
    pub fn find(&self, word: &str, offset: usize) -> Span {
        let mut starts = self.source.text()[offset..]
            .match_indices(word)
            .map(|(it, _)| offset + it);
        let is_code = |&start: &usize| {
            let mut ahead = self.comments.iter().take_while(|it| it.start <= start);
            ahead.all(|it| it.end <= start)
        };
        let start = starts.find(is_code).unwrap_or(offset);
        Span {
            start,
            end: start + word.len(),
        }
    }
}

/// The span of what [`Writer::head`] shows. It has none of the steps inside a block.
fn head_span(step: &Step) -> Span {
    let end = match &step.kind {
        StepKind::Choose(..) => step.span.start + "choose".len(),
        StepKind::Do(_) => step.span.start + "do".len(),
        StepKind::If(condition, ..) => condition.span.end,
        StepKind::While(_, rest) | StepKind::Repeat(rest) => rest.clauses.end,
        StepKind::Frame(frame, _) => frame.span.end,
        StepKind::Fix(index, _) => index.span.end,
        _ => step.span.end,
    };
    Span { end, ..step.span }
}
