//! A theorem's derivation as a lemma, with one `have` for each step.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use serde_json::json;

use super::bindings::{Bindings, Goal, in_full};
use super::templates::render;
use super::theory::{Location, Passage};
use super::vocabulary::Vocabulary;
use super::{hypothesis, names, obligation, rule};
use crate::kernel::{Claim, Derivation, Statement, Theorem};
use crate::logic::{Command, Name};
use crate::outline::{ItemKind, Module};

/// The premises that are steps of the same lemma. The body of a procedure has its own.
fn own_premises(step: &Theorem) -> &[Theorem] {
    match step.derivation() {
        Derivation::Call => &[],
        _ => step.premises(),
    }
}

/// Each step once, after its premises, with its line or else that of the step that it serves.
fn steps(theorem: &Theorem, line: usize) -> Vec<(&Theorem, usize)> {
    let (mut ordered, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending = vec![(theorem, line, false)];
    while let Some((step, line, is_ready)) = pending.pop() {
        let line = step.line().unwrap_or(line);
        if is_ready {
            ordered.push((step, line));
        } else if seen.insert(step.identity()) {
            pending.push((step, line, true));
            pending.extend(own_premises(step).iter().rev().map(|it| (it, line, false)));
        }
    }
    ordered
}

#[derive(Serialize)]
struct Step<'a> {
    name: &'a str,
    line: usize,
    rule: &'static str,
    #[serde(flatten)]
    goal: Goal,
    proof: String,
    last: bool,
}

/// The lemmas of one theory, each after those that it cites.
#[derive(Default)]
pub(super) struct Lemmas {
    pub vocabulary: Vocabulary,
    pub passages: Vec<Passage>,
    /// Where the lemmas and the procedures of the file and of its imports are written.
    lemma_places: FxHashMap<Name, Location>,
    procedure_places: FxHashMap<Name, Location>,
    /// Each theorem that has a lemma, and how a proof cites it.
    facts: FxHashMap<usize, String>,
}

impl Lemmas {
    pub fn new(module: &Module) -> Self {
        let mut lemmas = Self::default();
        for item in &module.items {
            let places = match item.kind {
                ItemKind::Lemma(_) | ItemKind::Function(_) => &mut lemmas.lemma_places,
                ItemKind::Procedure(..) => &mut lemmas.procedure_places,
                ItemKind::Proof(_) => continue,
            };
            places.insert(item.name.clone(), Location::of(item));
        }
        lemmas
    }

    /// The theorems that `step` cites from other lemmas, with the place of each that has one.
    fn cited(&self, step: &Theorem) -> Vec<(Theorem, Option<Location>)> {
        let program = step.triple().map(|triple| triple.program.as_slice());
        if let (Derivation::Call, Some([Command::Call(call)])) = (step.derivation(), program) {
            let place = self.procedure_places.get(&call.procedure.name);
            return step
                .premises()
                .iter()
                .map(|body| (body.clone(), place.cloned()))
                .collect();
        }
        let lemmas = step.derivation().lemmas().into_iter().cloned();
        let placed = lemmas.map(|theorem| {
            let place = match theorem.statement() {
                Statement::Lemma(lemma) => self.lemma_places.get(&lemma.name).cloned(),
                _ => None,
            };
            (theorem, place)
        });
        placed.collect()
    }

    /// The fact for `theorem`, which is written at `origin`. Its lemma is written the first time.
    pub fn fact(&mut self, theorem: &Theorem, origin: &Location) -> String {
        if let Some(fact) = self.facts.get(&theorem.identity()) {
            return fact.clone();
        }
        let steps = steps(theorem, origin.line);
        for &(step, line) in &steps {
            for (earlier, place) in self.cited(step) {
                self.fact(&earlier, &place.unwrap_or_else(|| origin.at(line)));
            }
        }
        let name = format!("aux{}", self.facts.len() + 1);
        let heading = json!({
            "file": names::path(origin.source.path()),
            "line": origin.line,
            "name": name,
            "hypotheses": hypothesis::of(theorem),
            "statement": in_full(theorem.statement()),
        });
        self.passages
            .push((Some(origin.clone()), render("lemma", &heading)));
        self.write_steps(theorem, &steps, origin);
        let fact = hypothesis::discharged(&name, theorem);
        self.facts.insert(theorem.identity(), fact.clone());
        fact
    }

    fn write_steps(&mut self, theorem: &Theorem, steps: &[(&Theorem, usize)], origin: &Location) {
        let proofs = steps
            .iter()
            .filter_map(|(it, _)| it.derivation().obligation());
        proofs.for_each(|it| self.vocabulary.symbols.add(obligation::symbols(it)));
        let mut bindings = Bindings::new(&mut self.vocabulary);
        let fact = |earlier: &Theorem| self.facts[&earlier.identity()].clone();
        let mut named = FxHashMap::default();
        let mut count = 0_usize;
        for &(step, line) in steps {
            let mut have = |goal: Goal, proof: String, last: bool| {
                count += 1;
                let name = format!("step{count}");
                let rule = rule::title(step.derivation());
                let proof = proof.trim_end().replace('\n', "\n    ");
                let text = render(
                    "step",
                    &Step {
                        name: &name,
                        line,
                        rule,
                        goal,
                        proof,
                        last,
                    },
                );
                self.passages.push((Some(origin.at(line)), text));
                name
            };
            let premise = |it: &Theorem| {
                named
                    .get(&it.identity())
                    .cloned()
                    .unwrap_or_else(|| fact(it))
            };
            let mut premises: Vec<String> = step.premises().iter().map(premise).collect();
            if let Derivation::ConsPlus(proof) = step.derivation()
                && let Claim::Weakening {
                    left,
                    replaced,
                    right,
                } = proof.obligation().claim()
            {
                let goal = bindings.weakening(left, replaced, right);
                premises.push(have(goal, obligation::proof(proof, &fact), false));
            }
            let (goal, proof) = (
                bindings.statement(step.statement()),
                rule::proof(step, &premises, &fact),
            );
            let name = have(goal, proof, step.identity() == theorem.identity());
            named.insert(step.identity(), name);
        }
    }
}
