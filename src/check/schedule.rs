//! The order of work: what later items may use one after another, then other proofs in parallel.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;

use rayon::prelude::*;

use super::explain::{crash, explain, internal_error};
use super::needs::{applied_chains, needed};
use super::statement::compare;
use super::{ItemReport, Options, Progress, Verdict, assumed, functions};
use crate::diagnostic::Diagnostic;
use crate::kernel::{Kernel, KernelError};
use crate::outline::{Item, ItemKind, Module};
use crate::prove::{Context, Failure, Proved, prove_unless};
use crate::refute;

/// The search for the theorems of an item. It is not trusted.
pub(super) type Prove<'a> = dyn Fn(&Item, &Context) -> Result<Proved, Failure> + Sync + 'a;

/// The reports on the module's own items.
pub(crate) fn check_module(
    module: &Module,
    options: &Options,
    progress: &Progress,
) -> Result<Vec<ItemReport>, KernelError> {
    check_module_with(module, options, progress, &|item, context| {
        let refutes = |steps| refute::is_false(module, item, &context.cancelled, steps);
        let annotates = options.infer_assertions && !item.imported;
        prove_unless(item, context, annotates, &refutes)
    })
}

pub(super) fn check_module_with(
    module: &Module,
    options: &Options,
    progress: &Progress,
    prove: &Prove<'_>,
) -> Result<Vec<ItemReport>, KernelError> {
    let mut context = Context::new(Kernel::new(module.predicates.clone())?);
    context.budget = options.budget;
    context.cancelled = options.cancelled.clone();
    context.refutes = refute::refutes;
    let mut checker = Checker {
        module,
        context,
        prove,
        progress,
        prerequisites: functions::prerequisites(module),
        unproved: Vec::new(),
    };
    let mut reports = Vec::new();
    // Each proof, with the number of proved lemmas before it.
    let mut proofs = Vec::new();
    let (needed, applied) = (needed(module), applied_chains(module));
    let items = module.items.iter().zip(&needed);
    progress.lock().items += items.filter(|(it, needed)| **needed && !it.assumed).count();
    for index in functions::order(&checker.prerequisites) {
        let item = &module.items[index];
        match item.kind {
            _ if !needed[index] => {}
            ItemKind::Procedure(_, None) => {}
            _ if item.assumed => checker.assume(item)?,
            ItemKind::Proof(_) if !applied.contains(&item.name) => {
                proofs.push((index, checker.context.lemmas.len()))
            }
            _ => reports.extend(
                checker
                    .establish(index)
                    .map(|report| trimmed(report, options)),
            ),
        }
    }
    for group in proofs.chunk_by(|one, next| one.1 == next.1).rev() {
        checker.context.lemmas.truncate(group[0].1);
        reports.par_extend(
            group
                .par_iter()
                .map(|(index, _)| trimmed(checker.check(*index), options)),
        );
    }
    reports.sort_by_key(|report| report.index);
    add_warnings_of_assumptions(module, &mut reports);
    Ok(reports)
}

/// An assumed item has no report, so its warnings go with that of the next item, or else the last.
fn add_warnings_of_assumptions(module: &Module, reports: &mut [ItemReport]) {
    let items = module.items.iter().enumerate();
    for (index, item) in items.filter(|(_, it)| it.assumed && !it.imported) {
        let next = reports.partition_point(|it| it.index < index);
        let place = next.min(reports.len().saturating_sub(1));
        if let Some(report) = reports.get_mut(place).filter(|it| it.index != index) {
            report.diagnostics.extend(refute::warnings(module, item));
        }
    }
}

fn trimmed(mut report: ItemReport, options: &Options) -> ItemReport {
    if !options.keep_theorems {
        report.theorems = Vec::new();
    }
    report
}

struct Checker<'a> {
    module: &'a Module,
    context: Context,
    prove: &'a Prove<'a>,
    progress: &'a Progress,
    /// For each item, the places of the recursive functions that it uses.
    prerequisites: Vec<Vec<usize>>,
    /// The places of the lemmas and functions that have failed.
    unproved: Vec<usize>,
}

impl Checker<'_> {
    /// Makes an assumed lemma or chain available.
    fn assume(&mut self, item: &Item) -> Result<(), KernelError> {
        let theorems = assumed::hypotheses(&self.context.kernel, self.module, item)?;
        self.context.record(item, &theorems);
        Ok(())
    }

    /// Checks an item, and makes it available if it holds. An imported one is reported only with
    /// its own file.
    fn establish(&mut self, index: usize) -> Option<ItemReport> {
        let (item, report) = (&self.module.items[index], self.check(index));
        if report.verdict == Verdict::Verified {
            self.context.record(item, &report.theorems);
        } else if matches!(item.kind, ItemKind::Lemma(_) | ItemKind::Function(_)) {
            self.unproved.push(index);
        }
        (!item.imported).then_some(report)
    }

    fn check(&self, index: usize) -> ItemReport {
        let item = &self.module.items[index];
        let undecided = || ItemReport {
            index,
            name: item.name.clone(),
            name_span: item.name_span,
            verdict: Verdict::Unknown,
            diagnostics: Vec::new(),
            assumes: Vec::new(),
            theorems: Vec::new(),
            steps: Vec::new(),
            meaning: None,
            counterexample: None,
        };
        let mut report = undecided();
        // A fault in the search for one item must not hide the verdicts on the others.
        let decide = AssertUnwindSafe(|| self.decide(item, &mut report));
        if let Err(panic) = self.progress.during(&item.name, || catch_unwind(decide)) {
            report = undecided();
            report.diagnostics.push(crash(item, &*panic));
        }
        report
    }

    fn is_cancelled(&self) -> bool {
        self.context.cancelled.load(Ordering::Relaxed)
    }

    /// The only way to the verdict `verified`.
    fn accept(&self, item: &Item, proved: Proved, report: &mut ItemReport) {
        if let Err(mismatch) = compare(self.module, report.index, &proved.theorems) {
            return report.diagnostics.push(internal_error(item, mismatch));
        }
        report.verdict = Verdict::Verified;
        report.assumes = assumed::names(&proved.theorems);
        report.meaning = refute::meaning(item);
        (report.theorems, report.steps) = (proved.theorems, proved.notes);
    }

    fn decide(&self, item: &Item, report: &mut ItemReport) {
        let mut functions = self.prerequisites[report.index].iter();
        if let Some(&failed) = functions.find(|it| self.unproved.contains(it)) {
            let error = functions::unusable(item, &self.module.items[failed]);
            return report.diagnostics.push(error);
        }
        let outcome = (!self.is_cancelled()).then(|| (self.prove)(item, &self.context));
        match outcome {
            Some(Ok(proved)) => self.accept(item, proved, report),
            Some(Err(_)) if item.imported => {}
            Some(Err(failure)) if !self.is_cancelled() => {
                let earlier = self.unproved.iter().filter(|it| **it < report.index);
                let earlier = earlier.map(|it| &self.module.items[*it]);
                let lemmas = earlier.filter(|it| matches!(it.kind, ItemKind::Lemma(_)));
                let missing: Vec<_> = lemmas.take(5).collect();
                explain(
                    self.module,
                    item,
                    &failure,
                    (&self.context, &missing),
                    report,
                );
            }
            _ => report
                .diagnostics
                .push(Diagnostic::error(item.name_span, "the check was cancelled")),
        }
        if !item.imported && !self.is_cancelled() {
            report
                .diagnostics
                .extend(refute::warnings(self.module, item));
        }
    }
}
