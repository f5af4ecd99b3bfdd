//! The theory of one file: its definitions, its obligations, its derivations, and last its theorems.

use std::sync::Arc;

use serde_json::{Value, json};

use super::derivation::Lemmas;
use super::templates::render;
use super::vocabulary::Vocabulary;
use super::{Library, function, hypothesis, names, notation, predicate};
use crate::check::{FileReport, ItemReport};
use crate::kernel::Statement;
use crate::logic::Definitions;
use crate::outline::{Item, ItemKind};
use crate::source::{Source, Span};

/// A line of an outline, counted from 1.
#[derive(Clone, Debug)]
pub struct Location {
    pub source: Arc<Source>,
    pub line: usize,
}

impl Location {
    /// The line on which `item` is named.
    pub(super) fn of(item: &Item) -> Self {
        let (line, _) = item.source.position(item.name_span.start);
        Self {
            source: item.source.clone(),
            line,
        }
    }

    /// The text of the line, without the space around it.
    pub fn span(&self) -> Span {
        let mut lines = self.source.text().split_inclusive('\n');
        let start: usize = lines
            .by_ref()
            .take(self.line.saturating_sub(1))
            .map(str::len)
            .sum();
        let text = lines.next().unwrap_or_default();
        let start = start + text.len() - text.trim_start().len();
        Span {
            start,
            end: start + text.trim().len(),
        }
    }

    pub(super) fn at(&self, line: usize) -> Self {
        Self {
            source: self.source.clone(),
            line,
        }
    }
}

/// Whole lines of a theory, and what they were exported from.
pub(super) type Passage = (Option<Location>, String);

fn section(title: &str) -> Passage {
    (None, format!("section \\<open>{title}\\<close>\n\n"))
}

/// An Isabelle theory.
#[derive(Clone, Debug)]
pub struct Theory {
    name: String,
    source: Arc<Source>,
    text: String,
    /// The first line of each passage.
    origins: Vec<(usize, Option<Location>)>,
}

/// What the theorem of a recursive function says beside its descent, which is the one of `facts`.
fn equation(definitions: &Definitions, item: &Item, facts: &[String]) -> Option<Value> {
    let ItemKind::Function(defined) = &item.kind else {
        return None;
    };
    Some(json!({
        "statement": function::equation(defined)?,
        "proof": function::equation_proof(definitions, &defined.name, facts.first()?),
    }))
}

/// The theorem of `item` in the notation of outlines, proved by `facts`.
fn theorem(
    item: &ItemReport,
    location: &Location,
    facts: &[String],
    equation: Option<Value>,
) -> String {
    let (mut triple, mut lemma, mut corollary) = (None, None, None);
    let mut entailments = Vec::new();
    for theorem in &item.theorems {
        match theorem.statement() {
            Statement::Triple(it) => {
                triple = Some(json!({
                    "pre": notation::hyper(&it.pre),
                    "program": notation::program(&it.program),
                    "post": notation::hyper(&it.post),
                }));
                corollary = it.post.is_adequate().then(|| names::corollary(&item.name));
            }
            Statement::Entailment(left, right) => {
                let (left, right) = (notation::hyper(left), notation::hyper(right));
                entailments.push(json!({ "left": left, "right": right }));
            }
            Statement::Lemma(it) => {
                let (left, right) = (notation::unary(&it.left), notation::unary(&it.right));
                lemma = Some(json!({ "left": left, "right": right }));
            }
        }
    }
    let data = json!({
        "file": names::path(location.source.path()),
        "line": location.line,
        "name": names::theorem(&item.name),
        "hypotheses": hypothesis::of_all(&item.theorems),
        "triple": triple,
        "entailments": entailments,
        "lemma": lemma,
        "equation": equation,
        "corollary": corollary,
        "facts": facts,
    });
    render("theorem", &data)
}

/// What the templates for the start and the end of a theory need.
fn declarations(
    name: &str,
    library: &Library,
    file: &FileReport,
    vocabulary: &Vocabulary,
) -> Value {
    let numbered = vocabulary.variables();
    let variables =
        numbered.map(|(it, number)| json!({ "name": names::variable(it), "number": number }));
    let definitions = vocabulary.definitions(&file.module.predicates);
    let (mut assumed, mut defined) = (Vec::new(), Vec::new());
    for procedure in vocabulary.procedures() {
        let name = names::procedure(&procedure.name);
        match &procedure.body {
            Some(body) => defined.push(json!({ "name": name, "body": notation::program(body) })),
            None => assumed.push(name),
        }
    }
    json!({
        "name": name,
        "library": library.name(),
        "file": names::path(file.source.path()),
        "variables": variables.collect::<Vec<_>>(),
        "functions": function::definitions(&definitions).trim_end(),
        "has_unknown": function::unknown(&definitions).next().is_some(),
        "predicates": predicate::definitions(&definitions).trim_end(),
        "assumed": assumed,
        "defined": defined,
    })
}

impl Theory {
    pub(super) fn new(name: String, library: &Library, file: &FileReport) -> Self {
        let mut lemmas = Lemmas::new(&file.module);
        let mut theorems = vec![section("Theorems")];
        for item in &file.items {
            let written = &file.module.items[item.index];
            if let ItemKind::Function(it) = &written.kind {
                lemmas.vocabulary.symbols.functions.insert(it.name.clone());
            }
            let location = Location::of(written);
            let facts: Vec<String> = item
                .theorems
                .iter()
                .map(|it| lemmas.fact(it, &location))
                .collect();
            let equation = equation(&file.module.predicates, written, &facts);
            let text = theorem(item, &location, &facts, equation);
            theorems.push((Some(location), text));
        }
        let data = declarations(&name, library, file, &lemmas.vocabulary);
        let [opening, procedures, closing] =
            ["opening", "procedures", "closing"].map(|part| (None, render(part, &data)));
        let passages = [opening, procedures, section("Obligations")].into_iter();
        let passages = (passages.chain(lemmas.obligations))
            .chain([section("Derivations")])
            .chain(lemmas.derivations);
        let (mut text, mut origins, mut line) = (String::new(), Vec::new(), 1);
        for (origin, passage) in passages.chain(theorems).chain([closing]) {
            origins.push((line, origin));
            line += passage.matches('\n').count();
            text += &passage;
        }
        Self {
            name,
            source: file.source.clone(),
            text,
            origins,
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn file_name(&self) -> String {
        format!("{}.thy", self.name)
    }

    /// The file that it was exported from.
    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// This theory with another text, whose lines are taken to have the same origins.
    pub fn with_text(self, text: String) -> Self {
        Self { text, ..self }
    }

    /// What a line of the theory, counted from 1, was exported from.
    pub fn location(&self, line: usize) -> Option<&Location> {
        let before = self.origins.partition_point(|&(first, _)| first <= line);
        self.origins[..before].last()?.1.as_ref()
    }
}
