//! Executions as a table: one row each, with the initial and the final state side by side.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use serde::Serialize;

use super::layout::Layouts;
use crate::logic::{Printer, Var};
use crate::semantics::State;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Table {
    /// The headings. Those of the final state end in ` after`.
    pub columns: Vec<String>,
    /// One row an execution, with a cell for each column.
    pub rows: Vec<Vec<String>>,
}

impl Table {
    /// `after` gives the variables of the final states, if there is a program.
    pub(super) fn new(
        executions: &[(&State, Option<&State>)],
        before: &BTreeSet<Var>,
        after: Option<&BTreeSet<Var>>,
        layouts: &Layouts,
    ) -> Self {
        let mut table = Self {
            columns: vec!["#".into()],
            rows: (1..=executions.len())
                .map(|it| vec![it.to_string()])
                .collect(),
        };
        let mut states = executions
            .iter()
            .flat_map(|(start, end)| end.iter().chain([start]));
        let has_heap = states.any(|state| !state.heap.is_empty());
        let mut printer = Printer::new(before.iter().chain(after.into_iter().flatten()).cloned());
        let starts: Vec<_> = executions.iter().map(|(start, _)| Some(*start)).collect();
        let ends: Vec<_> = executions.iter().map(|(_, end)| *end).collect();
        let halves = [
            Some((before, &starts, "")),
            after.map(|vars| (vars, &ends, " after")),
        ];
        for (vars, states, suffix) in halves.into_iter().flatten() {
            table.add(format!("label{suffix}"), states, |it| it.label.to_string());
            for var in vars {
                let heading = format!("{}{suffix}", printer.var(var));
                table.add(heading, states, |it| layouts.value(var, it));
            }
            if has_heap {
                table.add(format!("heap{suffix}"), states, |it| {
                    match it.heap.is_empty() {
                        true => "emp".into(),
                        false => layouts.cells(it).join(", "),
                    }
                });
            }
        }
        table
    }

    fn add(&mut self, heading: String, states: &[Option<&State>], show: impl Fn(&State) -> String) {
        self.columns.push(heading);
        for (row, state) in self.rows.iter_mut().zip(states) {
            row.push(state.map_or_else(|| "-".into(), &show));
        }
    }
}

impl Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines = || std::iter::once(&self.columns).chain(&self.rows);
        let width = |place: usize| lines().map(|line| line[place].chars().count()).max();
        let widths: Vec<usize> = (0..self.columns.len()).filter_map(width).collect();
        let text = |line: &Vec<String>| {
            let cells = line.iter().zip(&widths).zip(&self.columns);
            let padded = cells.map(|((cell, width), heading)| match heading.as_str() {
                "label after" => format!("│  {cell:width$}"),
                _ => format!("{cell:width$}"),
            });
            padded.collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        out.write_str(&lines().map(text).collect::<Vec<_>>().join("\n"))
    }
}
