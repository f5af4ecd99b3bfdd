//! What a theorem assumes: of procedures without a body, and the lemmas and entailments that are
//! left to Isabelle.

use serde::Serialize;

use super::{names, notation, syntax};
use crate::kernel::{Assumption, Statement, Theorem};
use crate::logic::{Procedure, called};

#[derive(Clone, Debug, PartialEq, Serialize)]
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

/// The name of the hypothesis for an assumed lemma, or for a link of an assumed chain.
pub(super) fn claim(assumption: &Assumption) -> String {
    let name = names::theorem(&assumption.name);
    match assumption.statement {
        Statement::Lemma(_) => format!("assumed_{name}"),
        _ => format!("assumed{}_{name}", assumption.link + 1),
    }
}

fn of_claim(assumption: &Assumption) -> Hypothesis {
    let statement = match &assumption.statement {
        Statement::Lemma(lemma) => {
            let binders = lemma.parameters.iter().map(names::value);
            let binders: String = binders.map(|it| format!("\\<And>{it} :: nat. ")).collect();
            let (left, right) = (notation::unary(&lemma.left), notation::unary(&lemma.right));
            format!("{binders}lemma {left}\n    |= {right};")
        }
        Statement::Entailment(left, right) => {
            let (left, right) = (notation::hyper(left), notation::hyper(right));
            format!("{{ {left} }}\n    |= {{ {right} }}")
        }
        Statement::Triple(_) => unreachable!("only a procedure assumes a triple"),
    };
    let name = claim(assumption);
    Hypothesis { name, statement }
}

/// The hypotheses of any of `theorems`, each once.
pub(super) fn of_all(theorems: &[Theorem]) -> Vec<Hypothesis> {
    let mut all = Vec::new();
    for hypothesis in theorems.iter().flat_map(of) {
        if !all.contains(&hypothesis) {
            all.push(hypothesis);
        }
    }
    all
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
    let claimed = theorem.hypotheses().map(|it| of_claim(it));
    specified.chain(bounded).chain(claimed).collect()
}

/// The lemma `name`, which states `theorem`, with the hypotheses at hand put in for its own.
pub(super) fn discharged(name: &str, theorem: &Theorem) -> String {
    let hypotheses: Vec<String> = of(theorem).into_iter().map(|it| it.name).collect();
    if hypotheses.is_empty() {
        return name.into();
    }
    format!("{name}[OF {}]", hypotheses.join(" "))
}
