//! What a theorem assumes of the procedures that are known by their specification alone.

use serde::Serialize;

use super::{names, notation, syntax};
use crate::kernel::Theorem;
use crate::logic::{Procedure, called};

#[derive(Clone, Debug, Serialize)]
pub(super) struct Hypothesis {
    pub name: String,
    statement: String,
}

/// The name of the hypothesis that `procedure` meets its specification.
pub(super) fn specification(procedure: &Procedure) -> String {
    format!("assumed_{}", names::procedure(&procedure.name))
}

/// The name of a fact from which the variables that `procedure` modifies can be computed.
pub(super) fn footprint(procedure: &Procedure) -> String {
    let name = names::procedure(&procedure.name);
    match procedure.body {
        Some(_) => format!("{name}_def"),
        None => format!("modifies_{name}"),
    }
}

pub(super) fn of(theorem: &Theorem) -> Vec<Hypothesis> {
    let specified = theorem.assumes().map(|procedure| Hypothesis {
        name: specification(procedure),
        statement: format!(
            "|= {{ {} }}\n      proc {}\n    {{ {} }}",
            notation::hyper(&procedure.requires),
            names::procedure(&procedure.name),
            notation::hyper(&procedure.ensures),
        ),
    });
    let procedures = theorem
        .triple()
        .map(|it| called(&it.program))
        .unwrap_or_default();
    let assumed = procedures
        .values()
        .filter(|procedure| procedure.body.is_none());
    let bounded = assumed.map(|procedure| Hypothesis {
        name: footprint(procedure),
        statement: format!(
            "md {} = set {}",
            names::procedure(&procedure.name),
            syntax::list(procedure.results.iter().map(names::program_variable)),
        ),
    });
    specified.chain(bounded).collect()
}

/// The lemma `name`, which states `theorem`, with the hypotheses at hand put in for its own.
pub(super) fn discharged(name: &str, theorem: &Theorem) -> String {
    let hypotheses: Vec<String> = of(theorem).into_iter().map(|it| it.name).collect();
    if hypotheses.is_empty() {
        return name.into();
    }
    format!("{name}[OF {}]", hypotheses.join(" "))
}
