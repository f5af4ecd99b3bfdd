//! The rules and the inferred assertions of one item, whether it is verified or not.

use crate::check::{ItemReport, Options, Progress, Verdict, check_module, on_workers};
use crate::logic::{Command, Hyper};
use crate::outline::{Item, ItemKind, Module, Step, StepKind};
use crate::source::Span;

/// Checks the module's own item at `span`, without the other proofs. If it is not verified, its
/// steps say what is known on the way to the fault, and their rules mean nothing.
pub(super) fn annotate(module: &Module, span: Span, options: &Options) -> Option<ItemReport> {
    let index = module
        .items
        .iter()
        .position(|it| !it.imported && it.span == span)?;
    let (earlier, item) = (&module.items[..index], &module.items[index]);
    let options = Options {
        infer_assertions: true,
        ..options.clone()
    };
    let check = |item: Item| {
        // Like an imported one, an earlier proof is checked only if a hint names it.
        let usable = earlier.iter().map(|it| Item {
            imported: it.imported || matches!(it.kind, ItemKind::Proof(_)),
            ..it.clone()
        });
        let later = module.items[index + 1..].iter();
        let functions = later.filter(|it| matches!(it.kind, ItemKind::Function(_)));
        let usable = usable.chain(functions.cloned());
        let name_span = item.name_span;
        let alone = Module {
            predicates: module.predicates.clone(),
            abbreviations: module.abbreviations.clone(),
            items: usable.chain([item]).collect(),
        };
        let reports = on_workers(|| check_module(&alone, &options, &Progress::default(), None));
        reports.ok()?.pop().filter(|it| it.name_span == name_span)
    };
    let mut report = ItemReport {
        index,
        ..check(item.clone())?
    };
    if let Some(error) = report
        .diagnostics
        .first()
        .filter(|_| report.verdict != Verdict::Verified)
    {
        let mut checked = beginnings(item, error.span).into_iter().filter_map(check);
        let verified = checked.find(|it| it.verdict == Verdict::Verified);
        report.steps = verified.map(|it| it.steps).unwrap_or_default();
    }
    Some(report)
}

/// `item` cut short and with nothing to show: first with the commands at `fault`, then without.
fn beginnings(item: &Item, fault: Span) -> Vec<Item> {
    let (ItemKind::Proof(steps) | ItemKind::Procedure(_, Some(steps))) = &item.kind else {
        return Vec::new();
    };
    let [_, inner @ .., _] = steps.as_slice() else {
        return Vec::new();
    };
    let is_earlier = |step: &&Step| step.span.end <= fault.start;
    let is_unclaimed =
        |step: &&Step| is_earlier(step) || !matches!(step.kind, StepKind::Assertion(_));
    let mut lengths = vec![
        inner.iter().take_while(is_unclaimed).count(),
        inner.iter().take_while(is_earlier).count(),
    ];
    lengths.dedup();
    // The `skip` makes the prover infer an assertion after the last command.
    let ending = [
        StepKind::Basic(vec![Command::Skip]),
        StepKind::Assertion(Hyper::TRUE),
    ];
    let ending = ending.map(|kind| Step {
        span: item.name_span,
        kind,
        by: Vec::new(),
    });
    let cut = |length| Item {
        kind: ItemKind::Proof([&steps[..=length], &ending].concat()),
        ..item.clone()
    };
    lengths.into_iter().filter(|it| *it > 0).map(cut).collect()
}
