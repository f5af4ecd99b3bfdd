//! The verdicts of an earlier check of a file, so that an editor checks only what an edit touches.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::ItemReport;
use super::needs::symbols;
use crate::kernel::Statement;
use crate::logic::{Abbreviations, Definitions, Name};
use crate::outline::{Item, ItemKind, Module, Step, StepKind};
use crate::prove::{Archive, Context};
use crate::source::Span;

/// All that the verdict on an item depends on. It has no place in the text.
#[derive(PartialEq)]
pub(super) struct Question {
    kind: ItemKind,
    is_imported: bool,
    definitions: Arc<Definitions>,
    /// What it may use, and how many assumptions each of those has.
    premises: Vec<(Statement, usize)>,
    /// What it might have used, but has failed.
    unproved: Vec<Name>,
    /// Whether later items need its theorems.
    is_used: bool,
}

struct Answer {
    question: Question,
    item: Item,
    abbreviations: Arc<Abbreviations>,
    report: ItemReport,
}

/// The file, the kind and the name of an item.
type Key = (PathBuf, &'static str, Name);

/// The latest answer for each item.
#[derive(Default)]
pub(crate) struct Memo {
    answers: Mutex<BTreeMap<Key, Arc<Answer>>>,
    /// Whether all that is asked of an item is if it is verified, so that it gets no message.
    pub is_terse: bool,
    /// The answers to the claims of the items, if a changed item is to have them.
    pub archive: Option<Arc<Archive>>,
}

fn without_places(steps: &mut [Step]) {
    for step in steps {
        step.span = Span::default();
        step.by.iter_mut().for_each(|it| it.1 = Span::default());
        match &mut step.kind {
            StepKind::Assertion(_) | StepKind::Hint(_) | StepKind::Basic(_) | StepKind::Call(_) => {
            }
            StepKind::Choose(first, second) | StepKind::If(_, first, second) => {
                [first, second]
                    .into_iter()
                    .for_each(|it| without_places(it));
            }
            StepKind::While {
                invariant,
                measure,
                body,
                ..
            } => {
                invariant.span = Span::default();
                measure.iter_mut().for_each(|it| it.1 = Span::default());
                without_places(body);
            }
            StepKind::Repeat(invariant, body) => {
                invariant.span = Span::default();
                without_places(body);
            }
            StepKind::Frame(_, body) | StepKind::Do(body) | StepKind::Fix(_, body) => {
                without_places(body)
            }
        }
    }
}

impl Question {
    pub fn new(
        module: &Module,
        item: &Item,
        (context, unproved): (&Context, &[usize]),
        is_used: bool,
    ) -> Self {
        let mut kind = item.kind.clone();
        if let ItemKind::Proof(steps) | ItemKind::Procedure(_, Some(steps)) = &mut kind {
            without_places(steps);
        }
        // The kernel takes a theorem only under the very definitions that it was proved with.
        let definitions = match is_used {
            true => module.predicates.clone(),
            false => Arc::new(symbols(item).definitions(&module.predicates)),
        };
        let cited = context
            .procedures
            .values()
            .chain(context.entailments.values());
        let premises = context.lemmas.iter().chain(cited);
        let premises = premises.map(|it| (it.statement().clone(), it.hypotheses().count()));
        Self {
            kind,
            is_imported: item.imported,
            definitions,
            premises: premises.collect(),
            unproved: unproved
                .iter()
                .map(|it| module.items[*it].name.clone())
                .collect(),
            is_used,
        }
    }
}

fn key(item: &Item) -> Key {
    let path = item.source.path().to_owned();
    (path, item.kind.keyword(), item.name.clone())
}

/// Where `span` of `old` is in `new`, if the two are on the same lines and differ in one stretch of
/// one line, outside the ends of the span.
fn moved(span: Span, old: &Item, new: &Item) -> Option<Span> {
    let [before, after] =
        [old, new].map(|it| &it.source.text().as_bytes()[it.span.start..it.span.end]);
    let front = before.iter().zip(after).take_while(|(a, b)| a == b).count();
    let backwards = before[front..]
        .iter()
        .rev()
        .zip(after[front..].iter().rev());
    let back = backwards.take_while(|(a, b)| a == b).count();
    let is_one_line = [before, after]
        .iter()
        .all(|it| !it[front..it.len() - back].contains(&b'\n'));
    let [was, is] = [old, new].map(|it| it.source.position(it.span.start).0);
    let offset = |at: usize| match at.checked_sub(old.span.start)? {
        inside if inside <= front => Some(new.span.start + inside),
        _ => (old.span.end.checked_sub(at).filter(|it| *it <= back)).map(|it| new.span.end - it),
    };
    let (start, end) = (offset(span.start)?, offset(span.end)?);
    (is_one_line && was == is).then_some(Span { start, end })
}

impl Memo {
    pub fn with_archive() -> Self {
        Self {
            archive: Some(Arc::default()),
            ..Self::default()
        }
    }

    /// The report on the item at `index`, without notes, if the same question has been answered.
    /// A message may name a line or an abbreviation, so one is recalled only while those stay.
    pub(super) fn recall(
        &self,
        module: &Module,
        index: usize,
        question: &Question,
    ) -> Option<ItemReport> {
        let item = &module.items[index];
        let known = self
            .answers
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get(&key(item))
            .cloned();
        let answer = known.filter(|it| it.question == *question)?;
        let mut report = ItemReport {
            index,
            name_span: item.name_span,
            ..answer.report.clone()
        };
        for diagnostic in &mut report.diagnostics {
            let span = moved(diagnostic.span, &answer.item, item);
            diagnostic.span = span.filter(|_| answer.abbreviations == module.abbreviations)?;
        }
        Some(report)
    }

    pub(super) fn remember(&self, module: &Module, question: Question, report: &ItemReport) {
        let (item, mut report) = (module.items[report.index].clone(), report.clone());
        report.steps.clear();
        let mut answers = self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        let abbreviations = module.abbreviations.clone();
        answers.insert(
            key(&item),
            Arc::new(Answer {
                question,
                item,
                abbreviations,
                report,
            }),
        );
    }

    /// Forgets the items that `module` no longer has.
    pub(super) fn keep_only(&self, module: &Module) {
        let mut answers = self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        let mut all = std::mem::take(&mut *answers);
        answers.extend(
            module
                .items
                .iter()
                .filter_map(|it| all.remove_entry(&key(it))),
        );
    }
}
