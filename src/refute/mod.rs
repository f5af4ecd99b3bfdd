//! Says why a proof fails, and what a proof means.

use serde::Serialize;

use crate::diagnostic::Diagnostic;
use crate::kernel::Statement;
use crate::outline::{Item, Module};
use crate::source::Span;

/// A checked counterexample, and the error that shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refuted {
    pub diagnostic: Diagnostic,
    pub counterexample: Counterexample,
}

/// A counterexample as text for people and tools.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Counterexample {
    /// Whether the whole theorem is false, and not just one step of its outline.
    pub theorem_is_false: bool,
    /// The headings of the table.
    pub columns: Vec<String>,
    /// One row an execution, with a cell for each column.
    pub rows: Vec<Vec<String>>,
    /// The conjunct that fails, and for which states.
    pub failure: String,
    /// The frame, if the triple fails only under one.
    pub frame: Option<String>,
    /// The initial states, as `hsl run --state` reads them.
    pub states: Vec<String>,
}

/// What a verified proof says about plain executions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Meaning {
    /// The state quantifiers of the postcondition, such as `∀∀∃`.
    pub prefix: String,
    /// Whether the final states satisfy the postcondition itself, and not just its relaxation.
    pub adequate: bool,
}

/// Looks for a counterexample to `item`, whose proof stopped at `span` with `open` left to show.
pub fn refute(
    _module: &Module,
    _item: &Item,
    _span: Span,
    _open: Option<&Statement>,
) -> Option<Refuted> {
    None
}

/// The warnings about a specification that says less than it seems to.
pub fn warnings(_module: &Module, _item: &Item) -> Vec<Diagnostic> {
    Vec::new()
}

/// The meaning of a proof or procedure. A lemma has none.
pub fn meaning(_item: &Item) -> Option<Meaning> {
    None
}
