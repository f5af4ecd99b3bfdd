//! Executions as a table: one row each, with the initial and the final state side by side.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use serde::Serialize;

use crate::logic::{Function, Name, Printer, Var};
use crate::refute::layout::Layouts;
use crate::semantics::{self, Elsewhere, State, Value};

/// A function's table shows at most so many arguments for which it has no entry.
const MAX_QUERIES: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Table {
    /// The headings. Those of the final state end in ` after`.
    pub columns: Vec<String>,
    /// One row an execution, with a cell for each column.
    pub rows: Vec<Vec<String>>,
    /// The first column of the final state, if there is one.
    #[serde(skip)]
    pub first_after: Option<usize>,
    /// The headings without their ` after`.
    #[serde(skip)]
    pub names: Vec<String>,
}

impl Table {
    /// `after` gives the variables of the final states, if there is a program.
    pub(in crate::refute) fn new(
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
            first_after: None,
            names: vec!["#".into()],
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
            table.first_after = (!suffix.is_empty()).then_some(table.columns.len());
            table.add(("label", suffix), states, |it| it.label.to_string());
            for var in vars {
                table.add((&printer.var(var), suffix), states, |it| {
                    layouts.value(var, it)
                });
            }
            if has_heap {
                table.add(("heap", suffix), states, |it| match it.heap.is_empty() {
                    true => "emp".into(),
                    false => layouts.cells(&it.heap).join(", "),
                });
            }
        }
        table
    }

    fn add(
        &mut self,
        (name, suffix): (&str, &str),
        states: &[Option<&State>],
        show: impl Fn(&State) -> String,
    ) {
        self.columns.push(format!("{name}{suffix}"));
        self.names.push(name.into());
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
            let cells = line.iter().zip(&widths).enumerate();
            let padded =
                cells.map(
                    |(place, (cell, width))| match self.first_after == Some(place) {
                        true => format!("│  {cell:width$}"),
                        false => format!("{cell:width$}"),
                    },
                );
            padded.collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        out.write_str(&lines().map(text).collect::<Vec<_>>().join("\n"))
    }
}

/// The values of an unknown function. The last row is for all other arguments.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct FunctionTable {
    pub name: String,
    /// A column for each parameter, and one for the value.
    #[serde(flatten)]
    pub table: Table,
    /// The same, as `hsl run --fun` reads it.
    pub definition: String,
}

impl FunctionTable {
    /// It also shows the value at the first of the `queries`, which the executions made.
    pub(super) fn new(
        function: &Function,
        table: &semantics::Table<Value>,
        queries: &[(Name, Vec<Value>)],
        layouts: &Layouts,
    ) -> Self {
        let (name, parameters) = (&function.name, &function.parameters);
        let queried = queries
            .iter()
            .filter(|(it, _)| it == name)
            .map(|(_, it)| it);
        let listed = table.entries.iter().map(|(it, _)| it);
        let keys: BTreeSet<&Vec<Value>> = listed.chain(queried.take(MAX_QUERIES)).collect();
        let row = |key: &Vec<Value>| {
            let arguments = parameters
                .iter()
                .zip(key)
                .map(|(it, value)| layouts.parameter(name, it).show(value));
            let entry = table
                .entries
                .iter()
                .find(|(it, _)| it == key)
                .map(|(_, it)| it);
            let value = entry.unwrap_or(match &table.elsewhere {
                Elsewhere::Constant(value) => value,
                Elsewhere::Argument(place) => &key[*place],
            });
            arguments
                .chain([layouts.result(name).show(value)])
                .collect()
        };
        let mut rows: Vec<Vec<String>> = keys
            .into_iter()
            .filter(|it| !it.is_empty())
            .map(row)
            .collect();
        let mut others = vec!["_".to_owned(); parameters.len()];
        let elsewhere = match &table.elsewhere {
            _ if parameters.is_empty() => row(&Vec::new()).concat(),
            Elsewhere::Constant(value) => layouts.result(name).show(value),
            Elsewhere::Argument(place) => {
                others[*place] = parameters[*place].to_string();
                others[*place].clone()
            }
        };
        rows.push([others, vec![elsewhere]].concat());
        let call = |arguments: &[String]| format!("{name}({})", arguments.join(", "));
        let equations = rows.iter().filter_map(|row| row.split_last());
        let equations: Vec<String> = equations
            .map(|(value, it)| format!("{} = {value}", call(it)))
            .collect();
        let mut columns: Vec<String> = parameters.iter().map(Name::to_string).collect();
        columns.push(call(&columns));
        Self {
            name: name.to_string(),
            table: Table {
                names: columns.clone(),
                columns,
                rows,
                first_after: None,
            },
            definition: equations.join(", "),
        }
    }
}
