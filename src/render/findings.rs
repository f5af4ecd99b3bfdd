//! What the check says about an item, as data for a template.

use serde::Serialize;

use super::heaps::Gallery;
use crate::check::ItemReport;
use crate::diagnostic::{Diagnostic, Severity};
use crate::refute::{Counterexample, Exhibit, Remark, Table};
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
    is_help: bool,
    lead: Prose,
    table: Option<Executions>,
    /// The heaps of the table's executions.
    galleries: Vec<Gallery>,
    code: Vec<String>,
}

/// A table of executions, with the initial and the final states side by side, or of a function.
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
        let mut notes: Vec<Note> = diagnostic
            .notes
            .iter()
            .map(|it| Note::new(it, false))
            .collect();
        if let Some(found) = item
            .counterexample
            .as_ref()
            .filter(|_| diagnostic.severity == Severity::Error)
        {
            for (note, remark) in notes.iter_mut().skip(found.first_note).zip(found.remarks()) {
                note.exhibit(found, &remark);
            }
        }
        notes.extend(diagnostic.help.iter().map(|it| Note::new(it, true)));
        Self {
            is_error: diagnostic.severity == Severity::Error,
            line: source.position(diagnostic.span.start).0,
            message: prose(&diagnostic.message),
            notes,
        }
    }
}

impl Note {
    fn new(text: &str, is_help: bool) -> Self {
        let (lead, block) = text.split_once('\n').unwrap_or((text, ""));
        Self {
            is_help,
            lead: prose(lead),
            table: None,
            galleries: Vec::new(),
            code: block.lines().map(String::from).collect(),
        }
    }

    /// Sets the table of `remark`, which this note is the text of, as a table.
    fn exhibit(&mut self, found: &Counterexample, remark: &Remark) {
        if let Some(Exhibit::Executions(table) | Exhibit::Function(table)) = remark.exhibit {
            (self.table, self.code) = (Some(Executions::new(table)), Vec::new());
        }
        if let Some(Exhibit::Executions(_)) = remark.exhibit {
            let times = found.pictures.iter().zip([false, true]);
            self.galleries
                .extend(times.filter_map(|(it, is_final)| Gallery::new(it, is_final)));
        }
    }
}

impl Executions {
    fn new(table: &Table) -> Self {
        let first_after = table.first_after.unwrap_or(table.columns.len());
        let cells = |texts: &Vec<String>| {
            let cell = |(column, text): (usize, &String)| Cell {
                text: text.replace("|->*", "↦∗").replace("|->", "↦"),
                is_first: column == 1 || column == first_after,
            };
            texts.iter().enumerate().map(cell).collect()
        };
        Self {
            before: first_after - 1,
            after: table.columns.len() - first_after,
            columns: cells(&table.names),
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
