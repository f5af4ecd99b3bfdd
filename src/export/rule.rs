//! The Isar proof of one step: the `rule_` lemma of its kernel function, applied to its premises.

use std::collections::{BTreeMap, BTreeSet};

use super::syntax::Place;
use super::{hypothesis, names, selection, structure, syntax};
use crate::kernel::{Derivation, Fault, Instances, Statement, Theorem, Triple};
use crate::logic::{Command, Expr, Name, Procedure, Var, called, modified};

/// The name of a step's rule, as the manual has it.
pub(super) fn title(derivation: &Derivation) -> &'static str {
    match derivation {
        Derivation::Reflexive | Derivation::Transitive | Derivation::Entailment(_) => "entailment",
        Derivation::Retain | Derivation::Separately => "entailment, beside what else holds",
        Derivation::Regroup => "entailment, by regrouping",
        Derivation::Subsume { .. } => "entailment, by regrouping and forgetting",
        Derivation::ChooseScaffolds(_) => "entailment, by values for scaffolds",
        Derivation::Hypothesis(_) => "assumed",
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
        Derivation::WhileExists
        | Derivation::WhileUntil
        | Derivation::Conjoin
        | Derivation::Generalize => "WhileExists",
        Derivation::Function { .. } => "WhileFunction",
        Derivation::Unroll(_) => "Unroll",
        Derivation::AlignLoops => "AlignLoops",
        Derivation::Call | Derivation::CallAssumed => "Call",
        Derivation::Instantiate(_) => "logical variables chosen anew",
    }
}

pub(super) const SIDE: &str = "side_condition";

pub(super) fn applied(lemma: &str, premises: &[String]) -> String {
    match premises {
        [] => lemma.into(),
        _ => match lemma.strip_suffix(']') {
            Some(open) => format!("{open}, OF {}]", premises.join(" ")),
            None => format!("{lemma}[OF {}]", premises.join(" ")),
        },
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
                "by (rule rule_seq[OF {} {}]) {SIDE}",
                joined(left),
                joined(right)
            )
        }
    }
}

/// [`SIDE`] for a condition on the variables that `program` modifies.
pub(super) fn side_with_calls(program: &[Command]) -> String {
    let facts = called(program)
        .into_values()
        .map(|it| hypothesis::footprint(&it));
    facts.fold(SIDE.into(), |method, fact| format!("{method} {fact}"))
}

/// Program variables as a HOL list.
pub(super) fn name_list(variables: &BTreeSet<Name>) -> String {
    syntax::list(variables.iter().map(names::program_variable))
}

/// `lemma`, and then each of `methods` on the first goal that is left.
pub(super) fn in_turn(lemma: &str, methods: impl IntoIterator<Item = String>) -> String {
    let methods: String = methods.into_iter().map(|it| format!(",\n  {it}")).collect();
    format!("by (rule {lemma}{methods})")
}

/// The variables of a `kind` with their values, as a HOL list.
fn pairs(values: &BTreeMap<Name, Expr>, kind: fn(Name) -> Var) -> String {
    syntax::list(values.iter().map(|(name, value)| {
        let variable = names::variable(&kind(name.clone()));
        format!("({variable}, {})", syntax::expr(Place::State, value))
    }))
}

fn instantiate(instances: &Instances, step: &Theorem, premise: &str) -> String {
    let ps = pairs(instances, Var::Logical);
    let mut scaffolds: BTreeSet<Var> = instances.values().flat_map(Expr::vars).collect();
    scaffolds.retain(|var| matches!(var, Var::Scaffold(_)));
    let ds = syntax::list(scaffolds.iter().map(names::variable));
    let Some(Triple { program, .. }) = step.triple() else {
        let lists = format!("ps = \"{ps}\" and ds = \"{ds}\"");
        let lemma = format!("rule_instantiate_entailment[where {lists}, OF {premise}]");
        return in_turn(&lemma, [SIDE.into()]);
    };
    let xs = name_list(&modified(program));
    let lists = format!("ps = \"{ps}\" and xs = \"{xs}\" and ds = \"{ds}\"");
    let lemma = format!("rule_instantiate[where {lists}, OF {premise}]");
    in_turn(&lemma, [side_with_calls(program)])
}

fn function(key: &Expr, outputs: &BTreeSet<Name>, program: &[Command], premises: &str) -> String {
    let lists = [
        &structure::needed(program, outputs),
        outputs,
        &modified(program),
    ];
    let ([xs, ys, ms], key) = (lists.map(name_list), syntax::expr(Place::State, key));
    let lists = format!("k = \"{key}\" and xs = \"{xs}\" and ys = \"{ys}\" and ms = \"{ms}\"");
    let methods = structure::determines(program, outputs).into_iter();
    in_turn(
        &format!("rule_function[where {lists}, OF {premises}]"),
        methods.chain([side_with_calls(program)]),
    )
}

fn frame(inner: &Triple, premises: &[String]) -> String {
    let xs = name_list(&modified(&inner.program));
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
    format!("by (rule {rule}) {SIDE}")
}

/// The lemma of a rule that only joins its premises, whose conclusion unification can find.
pub(super) fn joining(derivation: &Derivation) -> Option<&'static str> {
    match derivation {
        Derivation::Reflexive => Some("rule_reflexive"),
        Derivation::Transitive => Some("rule_transitive"),
        Derivation::Cons => Some("rule_cons"),
        _ => None,
    }
}

/// The proof of `step` from the facts `premises`. If it rests on an obligation, that is the last.
pub(super) fn proof(step: &Theorem, premises: &[String]) -> String {
    let plain = |name: &str| format!("by (rule {})", applied(name, premises));
    let checked = |name: &str| format!("{} {SIDE}", plain(name));
    let indexed = |name| format!("by (rule {name}, rule {})", premises.join(" "));
    let cited = |name| {
        let facts = premises.iter().map(|it| format!("rule {it}"));
        in_turn(name, facts.chain([SIDE.into()]))
    };
    let program = step.triple().map_or(&[][..], |triple| &triple.program);
    match step.derivation() {
        Derivation::Entailment(_)
        | Derivation::Lemma(_)
        | Derivation::Exec(_)
        | Derivation::Assign(_)
        | Derivation::Havoc(_)
        | Derivation::Assume(_)
        | Derivation::Assert(_) => format!("by (rule {})", premises.join(" ")),
        Derivation::Reflexive => plain("rule_reflexive"),
        Derivation::Transitive => plain("rule_transitive"),
        Derivation::Regroup => match step.statement() {
            Statement::Entailment(left, right) if left.star_parts() == right.star_parts() => {
                plain("rule_regroup") + " (simp only: reassociating)"
            }
            _ => plain("rule_regroup") + " (simp only: regrouping)",
        },
        Derivation::Subsume { atoms, facts } => {
            let [rule, side] = selection::methods(step, atoms, facts);
            format!("by ({rule}) ({side})")
        }
        Derivation::ChooseScaffolds(values) => {
            let ps = pairs(values, Var::Scaffold);
            format!("by (rule rule_choose_scaffolds[where ps = \"{ps}\"]) {SIDE}")
        }
        Derivation::Retain => checked("rule_retain"),
        Derivation::Separately => match step.premises().first().map(Theorem::statement) {
            Some(Statement::Entailment(_, right)) => {
                let ds = syntax::list(right.scaffolds().iter().map(names::variable));
                checked(&format!("rule_separately[where ds = \"{ds}\"]"))
            }
            _ => unreachable!("the premise of a framed entailment is an entailment"),
        },
        Derivation::Hypothesis(assumption) => {
            format!("by (rule {})", hypothesis::claim(assumption))
        }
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
        Derivation::Iter(_) => format!("{} {SIDE}", indexed("rule_iter")),
        Derivation::While => plain("rule_while_loop"),
        Derivation::WhileSync => checked("rule_while_sync"),
        Derivation::WhileForall => checked("rule_while_forall"),
        Derivation::WhileForallExists => checked("rule_while_forall_exists"),
        Derivation::WhileExists => cited("rule_while_exists"),
        Derivation::WhileUntil => checked("rule_while_until"),
        Derivation::Conjoin => checked("rule_conjoin"),
        Derivation::Generalize => cited("rule_generalize"),
        Derivation::Function { key, outputs } => {
            function(key, outputs, program, &premises.join(" "))
        }
        Derivation::Unroll(unrolling) => {
            let suffix = if unrolling.fully { "_fully" } else { "" };
            let lemma = applied(&format!("rule_unroll{suffix}"), premises);
            in_turn(&lemma, structure::unrolls(*unrolling, program))
        }
        Derivation::AlignLoops => {
            let methods = structure::around_loop(program).into_iter();
            let lemma = applied("rule_align_loops", premises);
            in_turn(&lemma, methods.chain([SIDE.into()]))
        }
        Derivation::Instantiate(instances) => instantiate(instances, step, &premises.join(" ")),
        Derivation::Call | Derivation::CallAssumed => match program {
            [Command::Call(site)] => call(&site.procedure, premises.first()),
            _ => unreachable!("the program of Call is one call"),
        },
    }
}
