//! What the check says about an item, as data for a template.

use serde::Serialize;

use crate::check::ItemReport;
use crate::diagnostic::{Diagnostic, Severity};
use crate::refute::Table;
use crate::source::Source;

/// A stretch of prose, or of the code between two backticks.
#[derive(Serialize)]
pub(super) struct Run {
    is_code: bool,
    text: String,
}

pub(super) type Prose = Vec<Run>;

/// `text` in runs. A backtick without a partner is text.
pub(super) fn prose(mut text: &str) -> Prose {
    let mut runs = Prose::new();
    while let Some((before, rest)) = text.split_once('`')
        && let Some((code, after)) = rest.split_once('`')
    {
        runs.extend([(false, before), (true, code)].map(|(is_code, text)| Run {
            is_code,
            text: text.into(),
        }));
        text = after;
    }
    runs.push(Run {
        is_code: false,
        text: text.into(),
    });
    runs
}

/// A diagnostic.
#[derive(Serialize)]
pub(super) struct Finding {
    is_error: bool,
    line: usize,
    message: Prose,
    notes: Vec<Note>,
}

/// A sentence, and the table or the lines of code that it leads up to.
#[derive(Serialize)]
struct Note {
    lead: Prose,
    table: Option<Executions>,
    code: Vec<String>,
}

/// A table of executions, with the initial and the final states side by side.
#[derive(Serialize)]
struct Executions {
    /// The columns of the initial state, and those of the final one if there is a program.
    before: usize,
    after: usize,
    columns: Vec<Cell>,
    rows: Vec<Vec<Cell>>,
}

#[derive(Serialize)]
struct Cell {
    text: String,
    /// Whether a state starts in its column.
    is_first: bool,
}

impl Finding {
    pub fn new(source: &Source, item: &ItemReport, diagnostic: &Diagnostic) -> Self {
        let table = item.counterexample.as_ref().map(|it| &it.table);
        let notes = diagnostic.notes.iter().chain(&diagnostic.help);
        Self {
            is_error: diagnostic.severity == Severity::Error,
            line: source.position(diagnostic.span.start).0,
            message: prose(&diagnostic.message),
            notes: notes.map(|it| Note::new(it, table)).collect(),
        }
    }
}

impl Note {
    fn new(text: &str, table: Option<&Table>) -> Self {
        let (lead, block) = text.split_once('\n').unwrap_or((text, ""));
        let table = table.filter(|it| !block.is_empty() && it.to_string() == block);
        let code = block.lines().filter(|_| table.is_none());
        let mut sentence = lead.to_owned();
        if let Some(initial) = sentence.get_mut(..1) {
            initial.make_ascii_uppercase();
        }
        Self {
            lead: prose(&sentence),
            table: table.map(Executions::new),
            code: code.map(String::from).collect(),
        }
    }
}

impl Executions {
    fn new(table: &Table) -> Self {
        let after = table
            .columns
            .iter()
            .filter(|it| it.ends_with(" after"))
            .count();
        let before = table.columns.len() - after - 1;
        let cells = |texts: &Vec<String>| {
            let cell = |(column, text): (usize, &String)| Cell {
                text: text
                    .strip_suffix(" after")
                    .unwrap_or(text)
                    .replace("|->", "↦"),
                is_first: column == 1 || column == 1 + before,
            };
            texts.iter().enumerate().map(cell).collect()
        };
        Self {
            before,
            after,
            columns: cells(&table.columns),
            rows: table.rows.iter().map(cells).collect(),
        }
    }
}

/// Sentences on what a verified item rests on and on what it says.
pub fn remarks(item: &ItemReport) -> Vec<String> {
    let names: Vec<_> = item.assumes.iter().map(|it| format!("`{it}`")).collect();
    let assumed = (!names.is_empty()).then(|| format!("It assumes {}.", names.join(", ")));
    let meaning = item
        .meaning
        .iter()
        .filter(|it| !it.prefix.is_empty())
        .map(|it| {
            let carries = if it.adequate {
                "carries"
            } else {
                "does not carry"
            };
            format!(
                "Its quantifier prefix is {}, and it {carries} over to plain executions.",
                it.prefix
            )
        });
    meaning.chain(assumed).collect()
}
