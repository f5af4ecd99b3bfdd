//! The proof of a whole item.

use super::attempt::{Attempt, StepError, ends};
use super::cache::Cache;
use super::continuation::{Continuation, End};
use super::point::{BasicPath, Point, closing, opening};
use super::prover::Prover;
use super::syntax::{hints_ahead, is_command, is_condition_of};
use crate::kernel::Theorem;
use crate::outline::{Item, ItemKind, Step, program};
use crate::prove::infer::readable;
use crate::prove::{Context, Failure, Misuse, Proved, StepNote};
use crate::source::Span;

/// Proves a proof, a lemma or the body of a procedure.
pub fn prove_item(item: &Item, context: &Context) -> Result<Proved, Failure> {
    prove_unless(item, context, false, &|_| false)
}

/// As [`prove_item`], but slower: the notes have a checked assertion around each command for
/// which one is found, and the rule that proves the command between those.
pub fn infer_notes(item: &Item, context: &Context) -> Result<Proved, Failure> {
    prove_unless(item, context, true, &|_| false)
}

/// [`infer_notes`] if it `annotates`, else [`prove_item`]. Once an attempt at a loop has failed,
/// it tries for no other invariant if a search of so many steps `refutes` the theorem.
pub fn prove_unless(
    item: &Item,
    context: &Context,
    annotates: bool,
    refutes: &(dyn Fn(u64) -> bool + Sync),
) -> Result<Proved, Failure> {
    let steps: &[Step] = match &item.kind {
        ItemKind::Proof(steps) | ItemKind::Procedure(_, Some(steps)) => steps,
        ItemKind::Lemma(_) | ItemKind::Function(_) | ItemKind::Procedure(_, None) => &[],
    };
    let (file, start) = (item.source.path().display(), || {
        item.source.position(item.span.start).0
    });
    let _span =
        tracing::info_span!(parent: None, "item", name = %item.name, %file, start = start())
            .entered();
    let mut prover = Prover::new(context, &item.source, steps);
    (prover.annotates, prover.doubts.refutes) = (annotates, refutes);
    if let Some(archive) = &context.archive {
        prover.cache = archive.swap(item, Cache::default());
    }
    let is_chain = steps.iter().all(|it| !is_command(it));
    let theorems = match &item.kind {
        ItemKind::Lemma(lemma) => prover.lemma(lemma, item.name_span).map(|it| vec![it]),
        ItemKind::Function(it) => prover.descent(&it.name, item.name_span).map(|it| vec![it]),
        ItemKind::Procedure(_, None) => Ok(Vec::new()),
        ItemKind::Proof(_) if is_chain => prover.chain(steps),
        _ => prover.triple(steps, item.name_span).map(|it| vec![it]),
    };
    let theorems = theorems.map_err(|error| prover.explain(*error))?;
    // Another outline of the item need not come to the same derived lemmas.
    if let Some(archive) = (context.archive.as_ref()).filter(|_| prover.auxiliary.lemmas.is_empty())
    {
        archive.swap(item, std::mem::take(&mut prover.cache));
    }
    let mut notes = Vec::new();
    prover.collect_notes(steps, &mut notes);
    Ok(Proved { theorems, notes })
}

impl Prover<'_> {
    fn chain(&mut self, steps: &[Step]) -> Attempt<Vec<Theorem>> {
        let points: Vec<(usize, Point)> = steps
            .iter()
            .enumerate()
            .filter_map(|(index, it)| Some((index, Point::of(it)?)))
            .collect();
        if let [(_, only)] = points.as_slice() {
            return Ok(vec![self.reflexive(&only.assertion, only.span)?]);
        }
        let links = points.iter().zip(points.iter().skip(1));
        links
            .map(|((index, from), (end, to))| {
                self.hints = hints_ahead(&steps[index + 1..]);
                let (steps, span) = (&steps[index + 1..=*end], steps[*end].span);
                let rest = Continuation {
                    steps,
                    end: End::Open(None),
                };
                let pieces = self.segment(BasicPath::at(from.clone()), rest)?;
                let link = self.compose(pieces, span)?;
                self.with_written_ends(link, [from, to])
            })
            .collect()
    }

    /// The entailment `link`, down to the names of the binders of its written sides.
    fn with_written_ends(&self, mut link: Theorem, [from, to]: [&Point; 2]) -> Attempt {
        let kernel = &self.context.kernel;
        if ends(&link).0 != &from.assertion {
            let start = self.reflexive(&from.assertion, from.span)?;
            link = self.accept(kernel.transitive(&start, &link), to.span)?;
        }
        if ends(&link).1 != &to.assertion {
            let end = self.reflexive(&to.assertion, to.span)?;
            link = self.accept(kernel.transitive(&link, &end), to.span)?;
        }
        Ok(link)
    }

    /// The user's triple, down to the names of its binders.
    fn triple(&mut self, steps: &[Step], span: Span) -> Attempt {
        let (Some(pre), Some(post)) = (opening(steps), closing(steps)) else {
            return Err(StepError::misapplied(span, Misuse::NoSpecification));
        };
        let theorem = self.block(BasicPath::at(pre.clone()), &steps[1..], End::Open(None))?;
        assert!(
            theorem
                .triple()
                .is_some_and(|it| it.program == program(steps)),
            "the theorem is about the commands of the outline"
        );
        if ends(&theorem) == (&pre.assertion, &post.assertion) {
            return Ok(theorem);
        }
        let [before, after] = [pre, post].map(|it| self.reflexive(&it.assertion, it.span));
        self.cons(Some(before?), &theorem, Some(after?), span)
    }

    /// The notes of the commands in `steps`, without the assertions that are written beside them.
    fn collect_notes(&mut self, steps: &[Step], notes: &mut Vec<StepNote>) {
        for (index, step) in steps.iter().enumerate() {
            let (earlier, later) = (&steps[..index], &steps[index + 1..]);
            let is_condition = later
                .first()
                .is_some_and(|next| is_condition_of(step, next));
            let reads = earlier.last().filter(|it| is_condition_of(it, step));
            let earlier = &earlier[..index - usize::from(reads.is_some())];
            if is_command(step)
                && !is_condition
                && let Some(note) = self.notes.remove(&step.span)
            {
                let before = match reads {
                    Some(reads) => self.notes.remove(&reads.span).and_then(|it| it.before),
                    None => note.before,
                };
                let before = before.filter(|_| closing(earlier).is_none());
                let after = note.after.filter(|_| opening(later).is_none());
                let [before, after] =
                    [before, after].map(|it| it.map(|it| readable(&it, &mut self.env())));
                notes.push(StepNote {
                    before,
                    after,
                    ..note
                });
            }
            step.blocks()
                .into_iter()
                .for_each(|it| self.collect_notes(it, notes));
        }
    }
}
