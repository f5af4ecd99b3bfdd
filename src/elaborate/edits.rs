//! The edits that fill in one item.

use std::collections::BTreeMap;

use super::Detail;
use crate::check::ItemReport;
use crate::logic::{Hyper, Name, Printer, Var, variables};
use crate::outline::{Invariant, ItemKind, Module, Rule, Step, StepKind, program};
use crate::prove::StepNote;
use crate::source::{Span, comments};

/// A text to put in place of a span, which is empty for an insertion.
#[derive(Clone, Debug)]
pub(crate) struct Edit {
    pub span: Span,
    pub text: String,
}

/// The edits that fill in the item of `report`, in the order of the text.
pub(super) fn edits(module: &Module, report: &ItemReport, detail: Detail) -> Vec<Edit> {
    let item = &module.items[report.index];
    let (ItemKind::Proof(steps) | ItemKind::Procedure(_, Some(steps))) = &item.kind else {
        return Vec::new();
    };
    let mut filler = Filler {
        text: item.source.text(),
        notes: report.steps.iter().map(|it| (it.span, it)).collect(),
        detail,
        module,
        variables: variables(&program(steps))
            .into_iter()
            .map(Var::Program)
            .collect(),
        indices: Vec::new(),
        edits: Vec::new(),
    };
    filler.steps(steps, true);
    filler.edits.sort_by_key(|edit| edit.span.start);
    filler.edits
}

struct Filler<'a> {
    text: &'a str,
    notes: BTreeMap<Span, &'a StepNote>,
    detail: Detail,
    module: &'a Module,
    /// Those of the program. No name that is made up is spelled like one of them.
    variables: Vec<Var>,
    /// The indices of the `fix`es and the invariants around here.
    indices: Vec<Name>,
    edits: Vec<Edit>,
}

impl<'a> Filler<'a> {
    fn insert(&mut self, offset: usize, text: String) {
        let span = Span {
            start: offset,
            end: offset,
        };
        self.edits.push(Edit { span, text });
    }

    fn steps(&mut self, steps: &[Step], is_outermost: bool) {
        let shows_assertions = match is_outermost {
            true => self.detail <= Detail::OutermostAssertions,
            false => self.detail <= Detail::Assertions,
        };
        let mut last: Option<&Hyper> = None;
        // What a call or an `if` evaluates first is a step inside its span, and is written with it.
        let all: Vec<&[Step]> = steps
            .chunk_by(|first, next| first.span.to(next.span) == next.span)
            .collect();
        let is_assertion = |position: Option<usize>| {
            let step = position.and_then(|it| all.get(it)?.first());
            step.is_some_and(|it| matches!(it.kind, StepKind::Assertion(_)))
        };
        for (position, written) in all.iter().enumerate() {
            let step = &written[written.len() - 1];
            let mut notes = written.iter().filter_map(|it| self.notes.get(&it.span));
            let before = notes.next().and_then(|it| it.before.as_ref());
            let note = self.notes.get(&step.span).copied();
            let [before, after] = [before, note.and_then(|it| it.after.as_ref())]
                .map(|it| it.filter(|it| shows_assertions && self.is_writable(it)));
            if let Some(before) = before.filter(|it| last.is_none_or(|last| !last.same(it))) {
                let link = if last.is_some() { "|= " } else { "" };
                self.insert(
                    step.span.start,
                    format!("{link}{{ {} }}\n", self.show(before)),
                );
            }
            self.inside(step, note);
            if let Some(note) = note.filter(|_| self.detail <= Detail::Comments) {
                // `by Exec` on a part of a stretch would cut it there.
                let is_alone = (last.or(before).is_some() || is_assertion(position.checked_sub(1)))
                    && (after.is_some() || is_assertion(Some(position + 1)));
                let may_name = is_alone || note.rules != [Rule::Exec];
                self.end(step, (&note.rules, may_name), after.map(|it| self.show(it)));
            }
            if !matches!(step.kind, StepKind::Hint(_)) {
                last = after;
            }
        }
    }

    fn inside(&mut self, step: &Step, note: Option<&StepNote>) {
        let outside = self.indices.len();
        match &step.kind {
            StepKind::While { invariant, .. } | StepKind::Repeat(invariant, _) => {
                self.indices.extend(invariant.index.clone());
                if let Some(note) = note.filter(|_| self.detail <= Detail::Invariants) {
                    self.clauses(invariant, note);
                }
            }
            StepKind::Fix(index, _) => self.indices.push(index.clone()),
            _ => {}
        }
        for block in step.blocks() {
            self.steps(block, false);
        }
        self.indices.truncate(outside);
    }

    /// Writes the inferred invariant of a loop. It replaces one that it extends, but for its comments.
    fn clauses(&mut self, written: &Invariant, note: &StepNote) {
        let Some(whole) = note.invariant.as_ref().filter(|it| self.is_writable(it)) else {
            return;
        };
        let (span, old) = (
            written.span,
            &self.text[written.span.start..written.span.end],
        );
        let mut text = String::from(if written.written { "" } else { " invariant " });
        for comment in comments(old).iter().map(|it| &old[it.start..it.end]) {
            text.extend([comment, if comment.starts_with("//") { "\n" } else { " " }]);
        }
        text += &format!("{{ {} }}", self.show(whole));
        self.edits.push(Edit { span, text });
    }

    fn printer(&self, vars: impl IntoIterator<Item = Var>) -> Printer {
        self.module
            .printer(self.variables.iter().cloned().chain(vars))
    }

    fn show(&self, assertion: &Hyper) -> String {
        self.printer(assertion.vars()).hyper(assertion)
    }

    /// Whether the text has a name for each free variable of `assertion` here.
    fn is_writable(&self, assertion: &Hyper) -> bool {
        assertion.vars().iter().all(|var| match var {
            Var::Bound(name) => self.indices.contains(name),
            Var::Program(name) | Var::Logical(name) => !name.is_generated(),
            Var::Scaffold(_) => true,
        })
    }

    /// Adds the rules to the end of `step`, and the assertion after it below any comment there.
    fn end(&mut self, step: &Step, (rules, may_name): (&[Rule], bool), after: Option<String>) {
        let (written, rest) = self.text.split_at(step.span.end);
        let line = rest.lines().next().unwrap_or_default();
        let ends_line = line.trim().is_empty() || line.trim_start().starts_with("//");
        let mut addition = String::new();
        if step.by.is_empty() && !rules.is_empty() {
            let names: Vec<&str> = rules.iter().map(|it| it.name()).collect();
            let by = format!(" by {}", names.join(", "));
            let is_command = matches!(step.kind, StepKind::Basic(_));
            let most = if is_command {
                Detail::RulesOfCommands
            } else {
                Detail::Everything
            };
            if may_name && self.detail <= most {
                let offset = written.strip_suffix(';').unwrap_or(written).len();
                self.insert(offset, by);
            } else {
                addition = format!(" //{by}");
            }
        }
        addition.extend(after.map(|it| format!("\n{{ {it} }}")));
        if ends_line {
            self.insert(step.span.end + line.len(), addition);
        } else {
            self.insert(step.span.end, addition + "\n");
        }
    }
}
