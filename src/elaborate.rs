//! An outline with the inferred assertions and the names of its rules filled in.
//!
//! The additions are spliced into the source, so comments stay. The result is checked again, and
//! an item that no longer passes gets fewer additions.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::check::{FileReport, ItemReport, Options, Report, Verdict, check_source};
use crate::logic::{Hyper, Name, Var};
use crate::outline::{ItemKind, Rule, Step, StepKind};
use crate::prove::StepNote;
use crate::source::{Source, Span};
use crate::syntax::{Symbols, format};

/// The result of [`elaborate`].
#[derive(Clone, Debug)]
pub struct Elaborated {
    /// The source with its verified items filled in, and the others as they were.
    pub text: String,
    /// The verdicts on the source.
    pub report: Report,
}

/// How much is added to an item, from the most to nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Detail {
    Everything,
    /// The rules of blocks, branches, loops and calls are in comments.
    RulesOfCommands,
    /// All rules are in comments.
    Assertions,
    OutermostAssertions,
    Comments,
    Nothing,
}

impl Detail {
    fn less(self) -> Self {
        match self {
            Self::Everything => Self::RulesOfCommands,
            Self::RulesOfCommands => Self::Assertions,
            Self::Assertions => Self::OutermostAssertions,
            Self::OutermostAssertions => Self::Comments,
            Self::Comments | Self::Nothing => Self::Nothing,
        }
    }
}

/// Fills in the verified proofs and procedures of `source`. They are verified in the result too.
///
/// ```
/// let text = "import hyper; proof p { low(a) } b := a; c := b; { low(c) } qed";
/// let source = hsl::source::Source::new("p.hsl", text.into());
/// let filled = hsl::elaborate::elaborate(&source, &Default::default()).text;
/// assert!(filled.contains("b := a by Assign;"));
/// assert!(hsl::check::check_text(&filled).is_verified());
/// ```
pub fn elaborate(source: &Arc<Source>, options: &Options) -> Elaborated {
    let [annotating, plain] = [true, false].map(|infer_assertions| Options {
        infer_assertions,
        keep_theorems: false,
        ..options.clone()
    });
    let report = check_source(source, &annotating);
    let Some(file) = report.files.first() else {
        let text = source.text().into();
        return Elaborated { text, report };
    };
    let mut details = vec![Detail::Everything; file.items.len()];
    loop {
        let text = filled(file, &details);
        let text = format(&text, Symbols::AsWritten).unwrap_or(text);
        let again = check_source(&Source::new(source.path(), text.clone()), &plain);
        let kept: BTreeSet<_> = again
            .files
            .iter()
            .flat_map(|file| file.items.iter().filter_map(move |it| verified(file, it)))
            .collect();
        let is_lost =
            |item: &ItemReport| verified(file, item).is_some_and(|it| !kept.contains(&it));
        let mut is_settled = true;
        for (item, detail) in file.items.iter().zip(&mut details) {
            if is_lost(item) && *detail != Detail::Nothing {
                (*detail, is_settled) = (detail.less(), false);
            }
        }
        if is_settled {
            return Elaborated { text, report };
        }
    }
}

/// The kind and the name of `item`, which tell it from the others of its file, if it is verified.
fn verified(file: &FileReport, item: &ItemReport) -> Option<(&'static str, Name)> {
    let kind = file.module.items[item.index].kind.keyword();
    (item.verdict == Verdict::Verified).then(|| (kind, item.name.clone()))
}

fn filled(file: &FileReport, details: &[Detail]) -> String {
    let mut insertions = Vec::new();
    for (item, &detail) in file.items.iter().zip(details) {
        if let ItemKind::Proof(steps) | ItemKind::Procedure(_, Some(steps)) =
            &file.module.items[item.index].kind
            && detail != Detail::Nothing
        {
            let mut filler = Filler {
                text: file.source.text(),
                notes: item.steps.iter().map(|it| (it.span, it)).collect(),
                detail,
                indices: Vec::new(),
                insertions: &mut insertions,
            };
            filler.steps(steps, true);
        }
    }
    insertions.sort_by_key(|(offset, _)| *offset);
    let (source, mut text, mut copied) = (file.source.text(), String::new(), 0);
    for (offset, insertion) in insertions {
        text += &source[copied..offset];
        text += &insertion;
        copied = offset;
    }
    text + &source[copied..]
}

/// The additions to one item.
struct Filler<'a> {
    text: &'a str,
    notes: BTreeMap<Span, &'a StepNote>,
    detail: Detail,
    /// The indices of the `fix`es and the invariants around here.
    indices: Vec<Name>,
    insertions: &'a mut Vec<(usize, String)>,
}

impl Filler<'_> {
    fn steps(&mut self, steps: &[Step], is_outermost: bool) {
        let most = if is_outermost {
            Detail::OutermostAssertions
        } else {
            Detail::Assertions
        };
        let mut last: Option<&Hyper> = None;
        for step in steps {
            let Some(&note) = self.notes.get(&step.span) else {
                last = last.filter(|_| !matches!(step.kind, StepKind::Assertion(_)));
                continue;
            };
            let [before, after] = [&note.before, &note.after].map(|it| {
                it.as_ref()
                    .filter(|it| self.detail <= most && self.is_writable(it))
            });
            if let Some(before) = before.filter(|it| last.is_none_or(|last| !last.same(it))) {
                let link = if last.is_some() { "|= " } else { "" };
                self.insertions
                    .push((step.span.start, format!("{link}{{ {before} }}\n")));
            }
            self.inside(step);
            self.end(step, &note.rules, after);
            last = after;
        }
    }

    fn inside(&mut self, step: &Step) {
        let index = match &step.kind {
            StepKind::While { invariant, .. } | StepKind::Repeat(invariant, _) => {
                invariant.index.as_ref()
            }
            StepKind::Fix(index, _) => Some(index),
            _ => None,
        };
        let outside = self.indices.len();
        self.indices.extend(index.cloned());
        for block in step.blocks() {
            self.steps(block, false);
        }
        self.indices.truncate(outside);
    }

    /// Whether each free index of `assertion` is one that the text binds here.
    fn is_writable(&self, assertion: &Hyper) -> bool {
        let is_unbound =
            |var: &Var| matches!(var, Var::Bound(name) if !self.indices.contains(name));
        !assertion.vars().iter().any(is_unbound)
    }

    /// Adds the rules to the end of `step`, and the assertion after it below any comment there.
    fn end(&mut self, step: &Step, rules: &[Rule], after: Option<&Hyper>) {
        let (written, rest) = self.text.split_at(step.span.end);
        let line = rest.lines().next().unwrap_or_default();
        let ends_line = line.trim().is_empty() || line.trim_start().starts_with("//");
        let mut addition = String::new();
        if step.by.is_empty() && !rules.is_empty() {
            let names: Vec<&str> = rules.iter().map(|it| it.name()).collect();
            let by = format!(" by {}", names.join(", "));
            let is_command = matches!(step.kind, StepKind::Basic(_));
            if self.detail
                <= if is_command {
                    Detail::RulesOfCommands
                } else {
                    Detail::Everything
                }
            {
                let offset = written.strip_suffix(';').unwrap_or(written).len();
                self.insertions.push((offset, by));
            } else {
                addition = format!(" //{by}");
            }
        }
        addition.extend(after.map(|it| format!("\n{{ {it} }}")));
        if ends_line {
            self.insertions.push((step.span.end + line.len(), addition));
        } else {
            self.insertions.push((step.span.end, addition + "\n"));
        }
    }
}
