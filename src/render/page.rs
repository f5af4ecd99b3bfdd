//! A checked file as data for a template.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Markup;
use super::findings::{Finding, Prose, prose, remarks};
use super::formula::{Formula, Piece, upright};
use super::lines::{Line, Writer};
use crate::check::{FileReport, ItemReport, Verdict};
use crate::syntax::parse;
use crate::syntax::tree::{Function, Import, Item, ItemKind, Procedure, Signature};

#[derive(Serialize)]
pub(super) struct Page {
    /// The name of the file, without its folder.
    title: String,
    shows_inferred: bool,
    tally: Vec<Count>,
    /// Whether it is long enough for a table of contents.
    has_contents: bool,
    sections: Vec<Section>,
    /// The comments after the last item.
    closing: Vec<Prose>,
}

#[derive(Serialize)]
struct Count {
    verdict: Verdict,
    count: usize,
}

/// An item, after the comments before it.
#[derive(Serialize)]
struct Section {
    paragraphs: Vec<Prose>,
    /// A definition, an import or a declaration has none.
    heading: Option<Heading>,
    lines: Vec<Line>,
    remarks: Vec<Prose>,
    findings: Vec<Finding>,
}

#[derive(Serialize)]
struct Heading {
    name: String,
    /// In the format's markup.
    formula: String,
    /// The verdict, or `assumed`.
    status: &'static str,
}

impl Page {
    pub fn new(file: &FileReport, markup: &dyn Markup, shows_inferred: bool) -> Self {
        let (text, path) = (file.source.text(), file.source.path());
        let reports: BTreeMap<_, _> = file.items.iter().map(|it| (it.name_span, it)).collect();
        let mut writer = Writer::new(file, markup);
        let items = parse(text).items;
        let sections = items.iter().filter_map(|item| {
            let report = item
                .declares()
                .and_then(|(_, word)| reports.get(&word.span));
            section(&mut writer, file, item, report.copied())
        });
        let tally = Verdict::ALL.map(|verdict| Count {
            verdict,
            count: file.items.iter().filter(|it| it.verdict == verdict).count(),
        });
        Self {
            title: path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            shows_inferred,
            tally: tally.into_iter().filter(|it| it.count > 0).collect(),
            has_contents: file.items.len() > 3,
            sections: sections.collect(),
            closing: writer.paragraphs_before(text.len()),
        }
    }
}

/// An item that should have a verdict and has no `report` is left out, with its comments.
fn section<'a>(
    writer: &mut Writer<'a>,
    file: &FileReport,
    item: &Item,
    report: Option<&'a ItemReport>,
) -> Option<Section> {
    let paragraphs = writer.paragraphs_before(item.span.start);
    writer.start_item(report);
    let heading = write_item(writer, item);
    let lines = writer.finish_item(item.span.end);
    let heading = match heading {
        Some(formula) => Some(Heading {
            name: item.declares()?.1.name.to_string(),
            formula: writer.markup.formula(&formula.0),
            status: if item.assumed {
                "assumed"
            } else {
                report?.verdict.name()
            },
        }),
        None => None,
    };
    let findings = |report: &ItemReport| {
        let diagnostics = report.diagnostics.iter();
        diagnostics
            .map(|it| Finding::new(&file.source, report, it))
            .collect()
    };
    Some(Section {
        paragraphs,
        heading,
        lines,
        remarks: report
            .into_iter()
            .flat_map(remarks)
            .map(|it| prose(&it))
            .collect(),
        findings: report.map(findings).unwrap_or_default(),
    })
}

/// Writes the lines of `item`, and gives its heading if it has one.
fn write_item(writer: &mut Writer<'_>, item: &Item) -> Option<Formula> {
    let word = Formula::keyword;
    let line = match &item.kind {
        ItemKind::Proof(name, steps) => {
            writer.steps(steps);
            return Some(word("proof").spaced(upright(&name.name)));
        }
        ItemKind::Lemma(head, left, right) => {
            let [first, second] = [left, right].map(|it| writer.set.unary(it).coloured());
            writer.line(left.span, first);
            writer.line(right.span, second).is_entailed = true;
            return Some(word("lemma").spaced(signature(writer, head)));
        }
        ItemKind::Procedure(procedure) => return Some(write_procedure(writer, procedure)),
        ItemKind::Function(function) => {
            let heading = word("fun").spaced(applied(writer, &function.signature));
            let line = equation(writer, function);
            writer.line(item.span, line);
            return function.measure.as_ref().map(|_| heading);
        }
        ItemKind::Definition(head, body) => {
            let body = writer.set.abbreviation(&head.name.name, body);
            word("def")
                .spaced(signature(writer, head))
                .infix("≜", body.coloured())
        }
        ItemKind::Predicate(head, body) => {
            let body = writer.set.unary(body);
            word("pred")
                .spaced(signature(writer, head))
                .infix("≜", body.coloured())
        }
        ItemKind::Logical(names) => word("logical").spaced(writer.set.variables(names)),
        ItemKind::Import(Import::Library(name), _) => word("import").spaced(upright(name)),
        ItemKind::Import(Import::File(path), _) => {
            word("import").spaced(Piece::Literal(path.clone()).into())
        }
    };
    writer.line(item.span, line);
    None
}

/// A function, with what it has of a measure and a body.
fn equation(writer: &mut Writer<'_>, function: &Function) -> Formula {
    let mut formula = Formula::keyword("fun").spaced(applied(writer, &function.signature));
    if let Some(measure) = &function.measure {
        formula = formula
            .spaced(Formula::keyword("decreases"))
            .spaced(writer.set.term(measure));
    }
    match &function.body {
        Some(body) => formula.infix("≜", writer.set.term(body)),
        None => formula,
    }
}

fn write_procedure(writer: &mut Writer<'_>, procedure: &Procedure) -> Formula {
    let Procedure {
        requires,
        ensures,
        results,
        ..
    } = procedure;
    for (keyword, braced) in [("requires", requires), ("ensures", ensures)] {
        let formula =
            Formula::keyword(keyword).spaced(writer.set.assertion(&braced.term).asserted());
        writer.line(braced.span, formula);
    }
    if let Some(body) = &procedure.body {
        let opening = writer.find("do", ensures.span.end);
        writer
            .line(opening, Formula::keyword("do"))
            .name_rules(&procedure.by, None);
        writer.block(body, opening.end, "end");
    }
    let heading = Formula::keyword("proc").spaced(signature(writer, &procedure.signature));
    if results.is_empty() {
        return heading;
    }
    let results = writer.set.variables(results).between('(', ')');
    heading.spaced(Formula::keyword("returns")).spaced(results)
}

fn signature(writer: &Writer<'_>, signature: &Signature) -> Formula {
    match signature.parameters.as_slice() {
        [] => upright(&signature.name.name),
        _ => applied(writer, signature),
    }
}

fn applied(writer: &Writer<'_>, Signature { name, parameters }: &Signature) -> Formula {
    upright(&name.name).then(writer.set.variables(parameters).between('(', ')'))
}
