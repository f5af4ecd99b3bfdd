//! The Isar proof of a claim whose obligation the kernel has seen refuted.
//!
//! A rule of the library turns the claim into a hypothesis and a denied goal. The equations called
//! `reduction` rewrite those two to the kernel's formulas, and the replay derives `False`.

mod induction;
mod script;

use serde_json::json;

use self::induction::{Induction, OnPredicate};
use self::script::Script;
use super::predicate::{Parameters, first_order};
use super::templates::render;
use super::term::Printer;
use super::{function, names, refutation, syntax};
use crate::kernel::term::{Given, Meaning, Node, Symbol, Term, Terms};
use crate::kernel::{Claim, Discharged, Obligation, Origin, Premise, Statement, Theorem};
use crate::logic::{Hyper, Lemma, Name, Symbols, Var};

fn symbol_of(terms: &Terms, term: Term) -> Symbol {
    match *terms.node(term) {
        Node::Symbol(symbol) => symbol,
        _ => unreachable!("a given and a column are symbols"),
    }
}

fn lemma_of(theorem: &Theorem) -> &Lemma {
    match theorem.statement() {
        Statement::Lemma(lemma) => lemma,
        _ => unreachable!("only a lemma becomes a premise"),
    }
}

/// The predicates and functions that `proof` speaks of. A lemma that it does not cite may have
/// brought one in.
pub fn symbols(proof: &Discharged) -> Symbols {
    let (terms, mut found) = (proof.obligation().terms(), Symbols::default());
    for symbol in refutation::symbols(terms, proof.refutation()) {
        match terms.meaning(symbol) {
            Meaning::Given(Given::Predicate(name)) => found.predicates.insert(name.clone()),
            Meaning::Given(Given::Function(name)) => found.functions.insert(name.clone()),
            _ => continue,
        };
    }
    found
}

/// The proof of the claim of `proof`, in which `fact` names the earlier lemmas.
///
/// The goal is `entails`, `triple`, `weakens` or `uentails`, with each free value fixed.
pub fn proof(proof: &Discharged, fact: &dyn Fn(&Theorem) -> String) -> String {
    let mut bridge = Bridge::new(proof.obligation(), fact);
    let rule = bridge.rule();
    let cited = refutation::premises(proof.refutation());
    let premises: Vec<String> = cited.into_iter().map(|it| bridge.premise(it)).collect();
    let replay = refutation::replay(&bridge.printer, proof.refutation());
    let data = json!({
        "definitions": bridge.definitions,
        "rule": rule,
        "unfolding": bridge.unfolding(),
        "fixed": bridge.fixed(),
        "premises": premises,
        "replay": replay.lines().collect::<Vec<_>>(),
    });
    let text = render("obligation", &data);
    match &bridge.induction {
        Some(induction) => induction.around(&text),
        None => text,
    }
}

/// `ds = [..]`: the scaffolds that get new values.
fn scaffolds(post: &Hyper) -> String {
    format!(
        "ds = \"{}\"",
        syntax::list(post.scaffolds().iter().map(names::variable))
    )
}

/// What leads from a claim to the premises of its obligation.
struct Bridge<'a> {
    obligation: &'a Obligation,
    fact: &'a dyn Fn(&Theorem) -> String,
    printer: Printer<'a>,
    induction: Option<Induction<'a>>,
    /// The commands that introduce the kernel's symbols.
    definitions: Vec<String>,
    /// The equations that put those symbols into a formula.
    equations: Vec<String>,
}

impl<'a> Bridge<'a> {
    fn new(obligation: &'a Obligation, fact: &'a dyn Fn(&Theorem) -> String) -> Self {
        let terms = obligation.terms();
        let mut bridge = Self {
            obligation,
            fact,
            printer: Printer::new(terms),
            induction: Induction::of(obligation),
            definitions: Vec::new(),
            equations: vec!["reduction".into()],
        };
        for (part, name) in obligation.parts().into_iter().zip(["inside", "outside"]) {
            bridge.printer.declare(symbol_of(terms, part), name);
        }
        for (given, term) in obligation.givens() {
            let name = bridge.introduce(given);
            bridge.printer.declare(symbol_of(terms, term), name);
        }
        bridge
    }

    /// The text for `given`, which is defined here unless the library or the goal has it.
    fn introduce(&mut self, given: &Given) -> String {
        let in_lemma = matches!(self.obligation.claim(), Claim::Lemma { .. });
        let of_heap = |part| {
            if in_lemma {
                format!("heap_{part}")
            } else {
                format!("{part}_of")
            }
        };
        match given {
            Given::Member => "member".into(),
            Given::Ok => "ok_of".into(),
            Given::Unknown => "uk_of".into(),
            Given::Domain => of_heap("domain"),
            Given::Freed => of_heap("freed"),
            Given::Content => of_heap("content"),
            Given::Variable(Var::Bound(name)) => names::value(name),
            Given::Variable(var) => {
                let name = format!("x_{}", names::variable(var));
                self.abbreviate(name, "", &format!("value_of {}", syntax::var(var)))
            }
            Given::Predicate(name) => first_order(name),
            Given::Function(name) => names::function(name),
            Given::Smaller(name) => {
                let (position, _) = self.on_predicate().member(name);
                let (smaller, parameters) = self.on_predicate().smaller(name);
                let body = format!("lifted {smaller} {}", parameters.list());
                self.abbreviate(format!("smaller{position}"), &parameters.spaced(), &body)
            }
            Given::Allocated(choice) => script::address(*choice),
            Given::Released(choice) => script::released(*choice),
            Given::Contents => "contents_from".into(),
            Given::Resized => "resized".into(),
        }
    }

    fn abbreviate(&mut self, name: String, parameters: &str, body: &str) -> String {
        let fixes = if parameters.is_empty() { "" } else { " for" };
        self.definitions.push(format!(
            "define {name} where \"{name}{parameters} = {body}\"{fixes}{parameters}"
        ));
        self.equations.push(format!("{name}_def[symmetric]"));
        name
    }

    fn on_predicate(&self) -> &OnPredicate<'a> {
        match &self.induction {
            Some(Induction::Predicate(it)) => it,
            _ => unreachable!("only an induction on a predicate has a smaller one"),
        }
    }

    /// The method that applies the library's rule for the claim.
    fn rule(&mut self) -> String {
        match self.obligation.claim() {
            Claim::Entailment(_, right) => {
                format!("rule rule_entailment[where {}]", scaffolds(right))
            }
            Claim::Weakening { right, .. } => {
                format!("rule rule_weakening[where {}]", scaffolds(right))
            }
            Claim::Lemma { .. } => format!("{}rule rule_lemma", self.generalised().fix_all()),
            Claim::Execution(triple, mode) => {
                let trace = self.obligation.trace().expect("an execution has a trace");
                let script = Script::new(&mut self.printer, *mode, &triple.program, trace);
                self.definitions.extend(script.definitions);
                self.equations.extend(script.equations);
                let Script {
                    rule,
                    instances,
                    distinct,
                    ..
                } = script;
                format!(
                    "rule {rule}[where {} and {instances}], simp only: same_program{distinct}",
                    scaffolds(&triple.post)
                )
            }
        }
    }

    /// The method that rewrites the hypothesis and the denied goal to the kernel's formulas.
    ///
    /// The first equations name a method, which is faster than `unfold`. But it ends the proof at a
    /// hypothesis that is `False` itself, and so would leave nothing for the replay to show.
    fn unfolding(&self) -> String {
        let is_absurd =
            |it: &Premise| *self.obligation.terms().node(it.formula) == Node::Const(false);
        let absurd = self.obligation.premises().iter().any(is_absurd);
        let method = if absurd { "unfold " } else { "" };
        format!("{method}{}", self.equations.join(" "))
    }

    /// The parameters that the goal quantifies over, as it does in the step of an induction.
    fn generalised(&self) -> Parameters {
        Parameters::new(self.induction.as_ref().map_or(&[], Induction::generalised))
    }

    /// Names for what the rule leaves bound in the goal.
    fn fixed(&self) -> String {
        if !matches!(self.obligation.claim(), Claim::Lemma { .. }) {
            return "member".into();
        }
        let all = self.generalised().spaced() + " heap_store heap_domain heap_freed heap_content";
        all.trim_start().into()
    }

    /// The command that gives the fact for the premise at `position`.
    fn premise(&self, position: usize) -> String {
        let premise = &self.obligation.premises()[position];
        let note = |fact: &str| format!("note premise{position} = {fact}");
        let of_predicate = |kind, name| note(&format!("{kind}_{}", names::predicate(name)));
        let of_runs = |symbol: String| {
            let formula = self.printer.term(premise.formula);
            format!("have premise{position}: \"{formula}\" by (intro allI) (rule {symbol}_facts)")
        };
        let Folded {
            parameters,
            statement,
            method,
        } = match &premise.origin {
            Origin::Hypothesis => return note("1(1)"),
            Origin::Goal => return note("1(2)"),
            Origin::Labels => return note("labels_exclusive"),
            Origin::Contents => return note("contents_from_elements"),
            Origin::Resized => return note("resized_elements"),
            Origin::Fresh(choice) | Origin::Floor(choice) => {
                return of_runs(script::address(*choice));
            }
            Origin::Released(choice) => return of_runs(script::released(*choice)),
            Origin::Unfold(name) => return of_predicate("unfold", name),
            Origin::Fold(name) => return of_predicate("fold", name),
            Origin::Transfer { predicate, .. } => match predicate {
                Given::Smaller(name) => self.on_predicate().transfer(name),
                Given::Predicate(name) => return of_predicate("transfer", name),
                _ => unreachable!("only a predicate carries over"),
            },
            Origin::Included(name) => self.on_predicate().inclusion(name),
            Origin::UnfoldSmaller(name) => self.on_predicate().unfolding(name),
            Origin::Induction => (self.induction.as_ref())
                .expect("only an induction has a hypothesis")
                .hypothesis(),
            Origin::Definition(name) => self.definition(name, position),
            Origin::Lemma(theorem) => {
                let (lemma, fact) = (lemma_of(theorem), (self.fact)(theorem));
                Folded::implication(lemma, &syntax::unary(&lemma.left), &format!("rule {fact}"))
            }
        };
        format!(
            "have premise{position} [simplified {}]: \"{}{statement}\" by ({}{method})",
            self.equations.join(" "),
            parameters.for_all(),
            parameters.fix_all(),
        )
    }

    /// The equation of the function `name`, which is the premise at `position`.
    fn definition(&self, name: &Name, position: usize) -> Folded {
        let definitions = self.obligation.predicates();
        let defined = definitions.function(name).expect("it has an equation");
        let descent = self.obligation.theorem_behind(position).map(self.fact);
        Folded {
            parameters: Parameters::new(&defined.parameters),
            statement: function::equation(defined).expect("it has an equation"),
            method: function::equation_proof(definitions, name, &descent.unwrap_or_default()),
        }
    }
}

/// A premise before it is unfolded.
struct Folded {
    parameters: Parameters,
    /// What it says of its parameters.
    statement: String,
    method: String,
}

impl Folded {
    /// That `left` implies the right side of `lemma`, which `method` shows. If the lemma's own left
    /// side speaks of the heap, so does `left`.
    fn implication(lemma: &Lemma, left: &str, method: &str) -> Self {
        let is_pure = lemma.left.is_heap_free() && lemma.right.is_heap_free();
        let form = if is_pure { "pure" } else { "heap" };
        Self {
            parameters: Parameters::new(&lemma.parameters),
            statement: format!("{form}_implies {left} {}", syntax::unary(&lemma.right)),
            method: format!("rule uentails_{form}_implies, {method}"),
        }
    }
}
