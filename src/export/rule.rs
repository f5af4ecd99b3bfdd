//! The Isar proof of one step: the `rule_` lemma of its kernel function, applied to its premises.

use super::{hypothesis, names, obligation, syntax};
use crate::kernel::{Derivation, Discharged, Fault, Theorem, Triple};
use crate::logic::{Command, Procedure, called, modified};

/// The name of a step's rule, as the manual has it.
pub(super) fn title(derivation: &Derivation) -> &'static str {
    match derivation {
        Derivation::Reflexive | Derivation::Transitive | Derivation::Entailment(_) => "entailment",
        Derivation::Lemma(_) => "lemma",
        Derivation::Exec(_) => "Exec",
        Derivation::Assign(_) => "Assign",
        Derivation::Havoc(_) => "Havoc",
        Derivation::Assume(_) => "Assume",
        Derivation::Assert(_) => "Assert",
        Derivation::Skip => "Skip",
        Derivation::Seq => "Seq",
        Derivation::Cons => "Cons",
        Derivation::ConsPlus(_) => "ConsPlus",
        Derivation::Alloc => "Alloc",
        Derivation::Read => "Read",
        Derivation::ReadScf => "ReadScf",
        Derivation::Write => "Write",
        Derivation::Free => "Free",
        Derivation::Fault(_) => "an access that fails",
        Derivation::Frame => "Frame",
        Derivation::JoinTrue => "JoinTrue",
        Derivation::TrivPost => "TrivPost",
        Derivation::IdxUnion(_) => "IdxUnion",
        Derivation::IdxJoin(_) => "IdxJoin",
        Derivation::Choice | Derivation::If => "If",
        Derivation::IfSync => "IfSync",
        Derivation::Iter(_) | Derivation::While => "Iter",
        Derivation::WhileSync => "WhileSync",
        Derivation::WhileForall => "WhileForall",
        Derivation::WhileForallExists => "WhileForallExists",
        Derivation::Call | Derivation::CallAssumed => "Call",
    }
}

/// The obligation that a step rests on, if there is one.
pub(super) fn obligation_of(derivation: &Derivation) -> Option<&Discharged> {
    match derivation {
        Derivation::Entailment(proof)
        | Derivation::Lemma(proof)
        | Derivation::Exec(proof)
        | Derivation::Assign(proof)
        | Derivation::Havoc(proof)
        | Derivation::Assume(proof)
        | Derivation::Assert(proof)
        | Derivation::ConsPlus(proof) => Some(proof),
        _ => None,
    }
}

const SIDE: &str = "simp only: side_condition";

fn applied(lemma: &str, premises: &[String]) -> String {
    match premises {
        [] => lemma.into(),
        _ => format!("{lemma}[OF {}]", premises.join(" ")),
    }
}

/// The triples of `parts` end to end. A balanced tree keeps Isabelle's terms small.
fn joined(parts: &[String]) -> String {
    if let [only] = parts {
        return only.clone();
    }
    let (left, right) = parts.split_at(parts.len() / 2);
    applied("rule_seq", &[joined(left), joined(right), "refl".into()])
}

fn sequence(parts: &[String]) -> String {
    match parts {
        [] => "by (rule rule_seq_nil)".into(),
        [only] => format!("by (rule {only})"),
        _ => {
            let (left, right) = parts.split_at(parts.len() / 2);
            format!(
                "by (rule rule_seq[OF {} {}]) ({SIDE})",
                joined(left),
                joined(right)
            )
        }
    }
}

/// [`SIDE`] for a condition on the variables that `program` modifies.
fn side_with_calls(program: &[Command]) -> String {
    let facts = called(program)
        .into_values()
        .map(|it| hypothesis::footprint(&it));
    facts.fold(SIDE.into(), |method, fact| format!("{method} {fact}"))
}

fn frame(inner: &Triple, premises: &[String]) -> String {
    let xs = syntax::list(modified(&inner.program).iter().map(names::program_variable));
    let ds = syntax::list(inner.post.scaffolds().iter().map(names::variable));
    let (premises, side) = (premises.join(" "), side_with_calls(&inner.program));
    format!("by (rule rule_frame[where xs = \"{xs}\" and ds = \"{ds}\", OF {premises}]) ({side})")
}

fn call(procedure: &Procedure, body: Option<&String>) -> String {
    let rule = match body {
        Some(body) => {
            let named = applied(
                "named_body",
                &[hypothesis::footprint(procedure), body.clone()],
            );
            applied("rule_call", &[named])
        }
        None => applied("rule_call_assumed", &[hypothesis::specification(procedure)]),
    };
    format!("by (rule {rule}) ({SIDE})")
}

/// The proof of `step` from the facts `premises`; for ConsPlus, the last is its weakening.
/// `lemma` names the fact for each one-state lemma.
pub(super) fn proof(
    step: &Theorem,
    premises: &[String],
    lemma: &dyn Fn(&Theorem) -> String,
) -> String {
    let plain = |name| format!("by (rule {})", applied(name, premises));
    let checked = |name| format!("{} ({SIDE})", plain(name));
    let indexed = |name| format!("by (rule {name}, rule {})", premises.join(" "));
    let program = step.triple().map_or(&[][..], |triple| &triple.program);
    match step.derivation() {
        Derivation::Entailment(proof)
        | Derivation::Lemma(proof)
        | Derivation::Exec(proof)
        | Derivation::Assign(proof)
        | Derivation::Havoc(proof)
        | Derivation::Assume(proof)
        | Derivation::Assert(proof) => obligation::proof(proof, lemma),
        Derivation::Reflexive => plain("rule_reflexive"),
        Derivation::Transitive => plain("rule_transitive"),
        Derivation::Skip => plain("rule_skip"),
        Derivation::Seq => sequence(premises),
        Derivation::Cons => plain("rule_cons"),
        Derivation::ConsPlus(_) => {
            format!("{} ({})", plain("rule_cons_plus"), side_with_calls(program))
        }
        Derivation::Alloc => checked("rule_alloc"),
        Derivation::Read => checked("rule_read"),
        Derivation::ReadScf => checked("rule_read_scf"),
        Derivation::Write => checked("rule_write"),
        Derivation::Free => checked("rule_free"),
        Derivation::Fault(Fault::Null) => checked("rule_fault_null"),
        Derivation::Fault(Fault::Freed) => checked("rule_fault_freed"),
        Derivation::Fault(Fault::Either) => checked("rule_fault_either"),
        Derivation::Frame => match step.premises().first().and_then(Theorem::triple) {
            Some(inner) => frame(inner, premises),
            None => unreachable!("the first premise of Frame is a triple"),
        },
        Derivation::JoinTrue => plain("rule_join_true"),
        Derivation::TrivPost => plain("rule_triv_post"),
        Derivation::IdxUnion(_) => indexed("rule_idx_union"),
        Derivation::IdxJoin(_) => indexed("rule_idx_join"),
        Derivation::Choice => plain("rule_choice"),
        Derivation::If => plain("rule_if_else"),
        Derivation::IfSync => checked("rule_if_sync"),
        Derivation::Iter(_) => format!("{} ({SIDE})", indexed("rule_iter")),
        Derivation::While => plain("rule_while_loop"),
        Derivation::WhileSync => checked("rule_while_sync"),
        Derivation::WhileForall => checked("rule_while_forall"),
        Derivation::WhileForallExists => checked("rule_while_forall_exists"),
        Derivation::Call | Derivation::CallAssumed => match program {
            [Command::Call(site)] => call(&site.procedure, premises.first()),
            _ => unreachable!("the program of Call is one call"),
        },
    }
}
