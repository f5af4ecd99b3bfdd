//! Where the steps of search went, gathered from the prover's trace.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{Debug, Write};
use std::sync::{Arc, Mutex, PoisonError};

use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id};
use tracing::{Event, Subscriber};
use tracing_subscriber::Layer;
use tracing_subscriber::filter::filter_fn;
use tracing_subscriber::layer::Context;
use tracing_subscriber::registry::LookupSpan;

use crate::prove::entail::STATISTICS;

const PHASES: [&str; 4] = ["tags", "instances", "witnesses", "ground"];

/// The fields of one search and of the spans around it.
#[derive(Clone, Default)]
struct Fields {
    numbers: BTreeMap<&'static str, u64>,
    texts: BTreeMap<&'static str, String>,
}

/// The searches for the claims at one line that ended alike.
#[derive(Default)]
struct Row {
    claims: u64,
    steps: [u64; 4],
}

/// By the item's file, line and name; then by the claim's line and the outcome.
type Table = BTreeMap<(String, u64, String), BTreeMap<(u64, String), Row>>;

#[derive(Clone, Default)]
pub struct Statistics(Arc<Mutex<Table>>);

impl Visit for Fields {
    fn record_u64(&mut self, field: &Field, value: u64) {
        self.numbers.insert(field.name(), value);
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        self.texts.insert(field.name(), value.into());
    }

    fn record_debug(&mut self, field: &Field, value: &dyn Debug) {
        self.texts.insert(field.name(), format!("{value:?}"));
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Statistics {
    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        let Some(span) = context.span(id) else { return };
        let outer = span.parent().and_then(|it| it.extensions().get().cloned());
        let mut fields: Fields = outer.unwrap_or_default();
        attributes.record(&mut fields);
        span.extensions_mut().insert(fields);
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        let around = context.event_span(event);
        let mut fields: Fields =
            (around.and_then(|it| it.extensions().get().cloned())).unwrap_or_default();
        event.record(&mut fields);
        let text = |name| fields.texts.get(name).cloned().unwrap_or_default();
        let number = |name| fields.numbers.get(name).copied();
        let Some(start) = number("start") else { return };
        let mut table = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let rows = table
            .entry((text("file"), start, text("name")))
            .or_default();
        let row = rows
            .entry((number("line").unwrap_or(start), text("outcome")))
            .or_default();
        row.claims += 1;
        for (sum, phase) in row.steps.iter_mut().zip(PHASES) {
            *sum += number(phase).unwrap_or(0);
        }
    }
}

impl Row {
    fn total(&self) -> u64 {
        self.steps.iter().sum()
    }
}

impl Statistics {
    /// What gathers these statistics, for a subscriber.
    pub fn layer<S: Subscriber + for<'a> LookupSpan<'a>>(&self) -> impl Layer<S> + use<S> {
        self.clone().with_filter(filter_fn(|it| {
            it.target() == STATISTICS
                || (it.is_span() && ["item", "step", "claim"].contains(&it.name()))
        }))
    }

    /// A table for each item so far, with its costliest rows first. The items are then forgotten.
    pub fn take(&self) -> String {
        let table = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let mut text = String::new();
        for ((file, start, name), rows) in table {
            let mut rows = Vec::from_iter(rows);
            rows.sort_by_key(|(_, row)| Reverse(row.total()));
            let total: u64 = rows.iter().map(|(_, row)| row.total()).sum();
            let _ = writeln!(text, "{file}:{start}: {name}: {total} steps");
            let phases = PHASES.map(|it| format!("{it:>11}")).concat();
            let _ = writeln!(text, "  line  outcome       claims{phases}");
            for ((line, outcome), Row { claims, steps }) in rows {
                let steps = steps.map(|it| format!("{it:>11}")).concat();
                let _ = writeln!(text, "{line:>6}  {outcome:<14}{claims:>6}{steps}");
            }
        }
        text
    }
}
