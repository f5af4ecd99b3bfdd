//! An outline with the inferred invariants and assertions and the names of its rules filled in.
//!
//! The additions are spliced into the source, so comments stay. The result is checked again, and
//! an item that no longer passes gets fewer additions.

mod edits;

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::check::{
    FileReport, ItemReport, Memo, Options, Progress, Report, Verdict, check_source,
    check_source_recalling,
};
use crate::logic::Name;
use crate::outline::Module;
use crate::source::Source;
use crate::syntax::{Symbols, format};
pub(crate) use edits::Edit;
use edits::edits;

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
    Invariants,
    Nothing,
}

impl Detail {
    fn less(self) -> Self {
        match self {
            Self::Everything => Self::RulesOfCommands,
            Self::RulesOfCommands => Self::Assertions,
            Self::Assertions => Self::OutermostAssertions,
            Self::OutermostAssertions => Self::Comments,
            Self::Comments => Self::Invariants,
            Self::Invariants | Self::Nothing => Self::Nothing,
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
    let mut memo = Memo::with_archive();
    let report = check_source_recalling(source, &annotating, &Progress::default(), Some(&memo));
    let Some(file) = report.files.first() else {
        let text = source.text().into();
        return Elaborated { text, report };
    };
    let mut details = vec![Detail::Everything; file.items.len()];
    memo.is_terse = true;
    loop {
        let text = filled(file, &details);
        let text = format(&text, Symbols::AsWritten).unwrap_or(text);
        let written = Source::new(source.path(), text.clone());
        let again = check_source_recalling(&written, &plain, &Progress::default(), Some(&memo));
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
    let items = file.items.iter().zip(details);
    let mut edits: Vec<_> = items
        .flat_map(|(item, detail)| edits(&file.module, item, *detail))
        .collect();
    edits.sort_by_key(|edit| edit.span.start);
    let (source, mut text, mut copied) = (file.source.text(), String::new(), 0);
    for edit in edits {
        text.extend([&source[copied..edit.span.start], &edit.text]);
        copied = edit.span.end;
    }
    text + &source[copied..]
}

/// The edits that write the inferred invariants of a verified item into its loops, and no more.
pub(crate) fn invariants(module: &Module, report: &ItemReport) -> Vec<Edit> {
    edits(module, report, Detail::Invariants)
}

/// Gives each item with an inferred invariant the notes of an elaboration, in which invariants have
/// only what the proof needs. That takes a second check of its file.
pub fn shorten_invariants(report: &mut Report, options: &Options) {
    let options = Options {
        infer_assertions: true,
        keep_theorems: false,
        ..options.clone()
    };
    let infers = |item: &ItemReport| item.steps.iter().any(|note| note.invariant.is_some());
    for file in report
        .files
        .iter_mut()
        .filter(|it| it.items.iter().any(infers))
    {
        let again = check_source(&file.source, &options);
        for (item, short) in file.items.iter_mut().zip(again.items()) {
            if infers(item)
                && (short.name_span, short.verdict) == (item.name_span, Verdict::Verified)
            {
                item.steps.clone_from(&short.steps);
            }
        }
    }
}
