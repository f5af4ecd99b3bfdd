//! The check of each item of a module, with what the items before it have shown.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use super::agenda::Agenda;
use super::explain::{crash, explain, internal_error};
use super::memo::{Memo, Question};
use super::statement::compare;
use super::{ItemReport, Options, Progress, Verdict, assumed, functions};
use crate::diagnostic::Diagnostic;
use crate::kernel::{Kernel, KernelError};
use crate::outline::{Item, ItemKind, Module};
use crate::prove::{Context, Failure, Proved, prove_unless};
use crate::refute;

/// The search for the theorems of an item. It is not trusted.
pub(super) type Prove<'a> = dyn Fn(&Item, &Context) -> Result<Proved, Failure> + Sync + 'a;

/// The reports on the module's own items. Those that the `memo` has are not checked again.
pub(crate) fn check_module(
    module: &Module,
    options: &Options,
    progress: &Progress,
    memo: Option<&Memo>,
) -> Result<Vec<ItemReport>, KernelError> {
    check_module_with(module, options, (progress, memo), &|item, context| {
        let refutes = |steps| refute::is_false(module, item, &context.cancelled, steps);
        let annotates = options.infer_assertions && !item.imported;
        prove_unless(item, context, annotates, &refutes)
    })
}

pub(super) fn check_module_with(
    module: &Module,
    options: &Options,
    (progress, memo): (&Progress, Option<&Memo>),
    prove: &Prove<'_>,
) -> Result<Vec<ItemReport>, KernelError> {
    let mut context = Context::new(Kernel::new(module.predicates.clone())?);
    context.budget = options.budget;
    context.cancelled = options.cancelled.clone();
    context.refutes = refute::refutes;
    context.archive = memo.and_then(|it| it.archive.clone());
    let agenda = Agenda::new(module);
    let mut assumed = BTreeMap::new();
    for index in agenda.places().filter(|it| module.items[*it].assumed) {
        let item = &module.items[index];
        assumed.insert(index, assumed::hypotheses(&context.kernel, module, item)?);
    }
    progress.lock().items += agenda.places().count() - assumed.len();
    memo.inspect(|it| it.keep_only(module));
    let reports: Vec<OnceLock<ItemReport>> = module.items.iter().map(|_| OnceLock::new()).collect();
    agenda.run(&|index| {
        if assumed.contains_key(&index) {
            return;
        }
        let mut checker = Checker {
            module,
            context: context.clone(),
            prove,
            functions: &agenda.functions[index],
            unproved: Vec::new(),
            is_terse: memo.is_some_and(|it| it.is_terse),
        };
        for earlier in agenda.before(index) {
            let proved = reports[earlier]
                .get()
                .filter(|it| it.verdict == Verdict::Verified);
            match proved.map(|it| &it.theorems).or(assumed.get(&earlier)) {
                Some(theorems) => checker.context.record(&module.items[earlier], theorems),
                None => checker.unproved.push(earlier),
            }
        }
        let keeps_theorems = options.keep_theorems || agenda.is_used(index);
        let check = || checker.recall_or_check(index, memo, keeps_theorems);
        let report = progress.during(&module.items[index].name, check);
        reports[index].get_or_init(|| report);
    });
    let reports = reports.into_iter().filter_map(OnceLock::into_inner);
    let mut reports: Vec<ItemReport> = reports
        .filter(|it| !module.items[it.index].imported)
        .collect();
    for report in reports.iter_mut().filter(|_| !options.keep_theorems) {
        report.theorems = Vec::new();
    }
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

/// The check of one item.
struct Checker<'a> {
    module: &'a Module,
    context: Context,
    prove: &'a Prove<'a>,
    /// The places of the recursive functions that it uses.
    functions: &'a [usize],
    /// The places of the items that it might have used, but that have failed.
    unproved: Vec<usize>,
    is_terse: bool,
}

impl Checker<'_> {
    fn recall_or_check(
        &self,
        index: usize,
        memo: Option<&Memo>,
        keeps_theorems: bool,
    ) -> ItemReport {
        let item = &self.module.items[index];
        let asked = memo.map(|it| {
            (
                it,
                Question::new(
                    self.module,
                    item,
                    (&self.context, &self.unproved),
                    keeps_theorems,
                ),
            )
        });
        if let Some((memo, question)) = &asked
            && let Some(report) = memo.recall(self.module, index, question)
        {
            return report;
        }
        let mut report = self.check(index);
        if !keeps_theorems {
            report.theorems = Vec::new();
        }
        if let Some((memo, question)) = asked.filter(|_| !self.is_cancelled()) {
            memo.remember(self.module, question, &report);
        }
        report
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
        if let Err(panic) = catch_unwind(decide) {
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
        let mut functions = self.functions.iter();
        if let Some(&failed) = functions.find(|it| self.unproved.contains(it)) {
            let error = functions::unusable(item, &self.module.items[failed]);
            return report.diagnostics.push(error);
        }
        let warns = || !item.imported && !self.is_terse && !self.is_cancelled();
        let (outcome, warnings) = rayon::join(
            || (!self.is_cancelled()).then(|| (self.prove)(item, &self.context)),
            || warns().then(|| refute::warnings(self.module, item)),
        );
        match outcome {
            Some(Ok(proved)) => self.accept(item, proved, report),
            Some(Err(_)) if item.imported || self.is_terse => {}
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
        report.diagnostics.extend(warnings.into_iter().flatten());
    }
}
