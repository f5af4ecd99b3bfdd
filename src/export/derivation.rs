//! A theorem's derivation as a lemma that reads like its outline, with one `have` for each step.
//! The replay of each obligation is a lemma of its own, which stands apart.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use serde_json::json;

use super::bindings::{self, Bindings, Goal};
use super::templates::render;
use super::theory::{Location, Passage};
use super::vocabulary::Vocabulary;
use super::{hypothesis, names, obligation, rule};
use crate::kernel::{Derivation, Discharged, Statement, Theorem};
use crate::logic::{Command, Name, Symbols};
use crate::outline::{ItemKind, Module};

/// A step that joins others is stated after all if the text of its premises is longer than this.
const LONGEST_JOIN: usize = 100;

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

/// The steps that only join others, and so need no statement of their own: each is used once, by
/// a step that joins too.
fn unstated(steps: &[(&Theorem, usize)]) -> FxHashSet<usize> {
    let mut users = FxHashMap::<usize, Vec<&Theorem>>::default();
    for &(step, _) in steps {
        for premise in own_premises(step) {
            users.entry(premise.identity()).or_default().push(step);
        }
    }
    let serves_a_join = |step: &Theorem| match users.get(&step.identity()).map(Vec::as_slice) {
        Some([user]) => {
            rule::joining(user.derivation()).is_some()
                || matches!(user.derivation(), Derivation::Seq)
        }
        _ => false,
    };
    let joining = steps
        .iter()
        .filter(|(it, _)| rule::joining(it.derivation()).is_some());
    joining
        .filter(|(it, _)| serves_a_join(it))
        .map(|(it, _)| it.identity())
        .collect()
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

/// The opening of the lemma `name`, under the hypotheses of `theorem`.
fn heading(name: &str, statement: &str, theorem: &Theorem, origin: &Location) -> String {
    let data = json!({
        "file": names::path(origin.source.path()),
        "line": origin.line,
        "name": name,
        "hypotheses": hypothesis::of(theorem),
        "statement": statement,
    });
    render("lemma", &data)
}

/// The lemmas of one theory, each after those that it cites.
#[derive(Default)]
pub(super) struct Lemmas {
    pub vocabulary: Vocabulary,
    /// The lemmas of obligations. The user's one-state lemmas are among them, as they cite those.
    pub obligations: Vec<Passage>,
    pub derivations: Vec<Passage>,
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
        let heading = heading(
            &name,
            &bindings::in_full(theorem.statement()),
            theorem,
            origin,
        );
        if let Statement::Lemma(lemma) = theorem.statement() {
            self.vocabulary.symbols.add(Symbols::of_lemma(lemma));
            let proof = match theorem.derivation().obligation() {
                Some(proof) => self.replay(proof),
                None => rule::proof(theorem, &[]) + "\n",
            };
            self.obligations
                .push((Some(origin.clone()), heading + &proof + "\n"));
        } else {
            self.derivations
                .push((Some(origin.clone()), heading + "proof -\n"));
            self.write_steps(&steps, origin);
        }
        let fact = hypothesis::discharged(&name, theorem);
        self.facts.insert(theorem.identity(), fact.clone());
        fact
    }

    fn replay(&mut self, proof: &Discharged) -> String {
        self.vocabulary.symbols.add(obligation::symbols(proof));
        obligation::proof(proof, &|earlier| self.facts[&earlier.identity()].clone())
    }

    /// Writes the lemma for the obligation that `step` rests on, if it has one, and gives its fact.
    fn write_obligation(&mut self, step: &Theorem, origin: Location) -> Option<String> {
        let proof = step.derivation().obligation()?;
        let name = format!("obligation{}", self.obligations.len() + 1);
        let statement = bindings::claimed(proof.obligation().claim());
        let text = heading(&name, &statement, step, &origin) + &self.replay(proof) + "\n";
        self.obligations.push((Some(origin), text));
        Some(hypothesis::discharged(&name, step))
    }

    fn write_steps(&mut self, steps: &[(&Theorem, usize)], origin: &Location) {
        let obligations: Vec<Option<String>> = (steps.iter())
            .map(|&(step, line)| self.write_obligation(step, origin.at(line)))
            .collect();
        let (unstated, mut bindings) = (unstated(steps), Bindings::new(&mut self.vocabulary));
        let (mut named, mut count) = (FxHashMap::<usize, String>::default(), 0_usize);
        for (position, (&(step, line), obligation)) in steps.iter().zip(obligations).enumerate() {
            let cite = |it: &Theorem| named.get(&it.identity()).or(self.facts.get(&it.identity()));
            let premises = step.premises().iter().filter_map(cite).cloned();
            let premises: Vec<String> = premises.chain(obligation).collect();
            if let Some(lemma) = rule::joining(step.derivation())
                && unstated.contains(&step.identity())
                && premises.iter().map(String::len).sum::<usize>() <= LONGEST_JOIN
            {
                named.insert(step.identity(), rule::applied(lemma, &premises));
                continue;
            }
            count += 1;
            let name = format!("step{count}");
            let stated = Step {
                name: &name,
                line,
                rule: rule::title(step.derivation()),
                goal: bindings.statement(step.statement()),
                proof: rule::proof(step, &premises).replace('\n', "\n    "),
                last: position + 1 == steps.len(),
            };
            self.derivations
                .push((Some(origin.at(line)), render("step", &stated)));
            named.insert(step.identity(), name);
        }
    }
}
