//! A theorem's derivation as a lemma that reads like its outline, with one `have` for each step.
//! The replay of each obligation is a lemma of its own, which stands apart.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use serde_json::json;

use super::bindings::{self, Bindings, Goal};
use super::templates::render;
use super::theory::{Location, Passage};
use super::vocabulary::Vocabulary;
use super::{hypothesis, names, obligation, rule, selection};
use crate::kernel::{Derivation, Discharged, Statement, Theorem};
use crate::logic::{Command, Name, Symbols};
use crate::outline::{ItemKind, Module};

/// A step that joins others is stated after all if the text of its premises is longer than this.
const LONGEST_JOIN: usize = 100;

/// The premises that are steps of the same lemma. The body of a procedure has its own, and so has
/// the inside of what is one step for the reader.
fn own_premises(step: &Theorem) -> &[Theorem] {
    if step.is_one_step() {
        &[]
    } else {
        inner_premises(step)
    }
}

fn inner_premises(step: &Theorem) -> &[Theorem] {
    match step.derivation() {
        Derivation::Call => &[],
        _ => step.premises(),
    }
}

/// The one premise that rests on an obligation, if all else in `step` is seen from shapes.
fn principal(step: &Theorem) -> Option<&Theorem> {
    let is_glue = |it: &&Theorem| {
        matches!(
            it.derivation(),
            Derivation::Reflexive | Derivation::Subsume { .. }
        )
    };
    if step.derivation().obligation().is_some() {
        return Some(step);
    }
    rule::joining(step.derivation())?;
    match Vec::from_iter(step.premises().iter().filter(|it| !is_glue(it)))[..] {
        [only] => principal(only),
        _ => None,
    }
}

/// The rule for `step` that cites the `fact` of its [`principal`]. Adds the methods for what it leaves.
fn around(step: &Theorem, fact: &str, methods: &mut Vec<String>) -> String {
    if let Derivation::Subsume { atoms, facts } = step.derivation() {
        methods.extend(selection::methods(step, atoms, facts));
        return "_".into();
    }
    let Some(lemma) = rule::joining(step.derivation()) else {
        return fact.into();
    };
    let premises = step.premises().iter().map(|it| around(it, fact, methods));
    rule::applied(lemma, &premises.collect::<Vec<_>>())
}

/// Each step once, after its `premises`, with its line or else that of the step that it serves.
fn steps(
    theorem: &Theorem,
    line: usize,
    premises: impl Fn(&Theorem) -> &[Theorem],
) -> Vec<(&Theorem, usize)> {
    let (mut ordered, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending = vec![(theorem, line, false)];
    while let Some((step, line, is_ready)) = pending.pop() {
        let line = step.line().unwrap_or(line);
        if is_ready {
            ordered.push((step, line));
        } else if seen.insert(step.identity()) {
            pending.push((step, line, true));
            pending.extend(premises(step).iter().rev().map(|it| (it, line, false)));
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
        .filter(|(it, _)| rule::joining(it.derivation()).is_some() && !it.is_one_step());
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
    lemmas_apart: usize,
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
        for (step, line) in steps(theorem, origin.line, inner_premises) {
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
            let passages = self.derivation(&steps(theorem, origin.line, own_premises), origin);
            (self.derivations).push((Some(origin.clone()), heading + "proof -\n"));
            self.derivations.extend(passages);
        }
        let fact = hypothesis::discharged(&name, theorem);
        self.facts.insert(theorem.identity(), fact.clone());
        fact
    }

    fn replay(&mut self, proof: &Discharged) -> String {
        self.vocabulary.symbols.add(obligation::symbols(proof));
        obligation::proof(proof, &|earlier| self.facts[&earlier.identity()].clone())
    }

    /// Writes the lemma that stands apart for `step`, if it has one, and gives its fact: the replay of
    /// an obligation, or the inside of what is one step for the reader.
    fn write_apart(&mut self, step: &Theorem, origin: Location) -> Option<String> {
        let step = if step.is_one_step() {
            principal(step).unwrap_or(step)
        } else {
            step
        };
        let (statement, proof, inside) = match step.derivation().obligation() {
            Some(proof) => (
                bindings::claimed(proof.obligation().claim()),
                self.replay(proof) + "\n",
                Vec::new(),
            ),
            None if step.is_one_step() => {
                let whole = step.clone().in_one_step(false);
                let inside = self.derivation(&steps(&whole, origin.line, own_premises), &origin);
                (
                    bindings::in_full(step.statement()),
                    "proof -\n".into(),
                    inside,
                )
            }
            None => return None,
        };
        self.vocabulary.add_statement(step.statement());
        self.lemmas_apart += 1;
        let name = format!("obligation{}", self.lemmas_apart);
        let text = heading(&name, &statement, step, &origin) + &proof;
        self.obligations.push((Some(origin), text));
        self.obligations.extend(inside);
        Some(hypothesis::discharged(&name, step))
    }

    /// One `have` for each of `steps`.
    fn derivation(&mut self, steps: &[(&Theorem, usize)], origin: &Location) -> Vec<Passage> {
        let apart: Vec<Option<String>> = (steps.iter())
            .map(|&(step, line)| self.write_apart(step, origin.at(line)))
            .collect();
        let (unstated, mut bindings) = (unstated(steps), Bindings::new(&mut self.vocabulary));
        let (mut named, mut passages) = (FxHashMap::<usize, String>::default(), Vec::new());
        for (position, (&(step, line), apart)) in steps.iter().zip(apart).enumerate() {
            let cite = |it: &Theorem| named.get(&it.identity()).or(self.facts.get(&it.identity()));
            let premises = step.premises().iter().filter_map(cite).cloned();
            let premises: Vec<String> = premises.chain(apart.clone()).collect();
            if let Some(lemma) = rule::joining(step.derivation())
                && unstated.contains(&step.identity())
                && premises.iter().map(String::len).sum::<usize>() <= LONGEST_JOIN
            {
                named.insert(step.identity(), rule::applied(lemma, &premises));
                continue;
            }
            let (rule, proof) = match apart.filter(|_| step.is_one_step()) {
                Some(fact) => in_one_step(step, &fact),
                None => (rule::title(step.derivation()), rule::proof(step, &premises)),
            };
            let name = format!("step{}", passages.len() + 1);
            let stated = Step {
                name: &name,
                line,
                rule,
                goal: bindings.statement(step.statement()),
                proof: proof.replace('\n', "\n    "),
                last: position + 1 == steps.len(),
            };
            passages.push((Some(origin.at(line)), render("step", &stated)));
            named.insert(step.identity(), name);
        }
        passages
    }
}

/// The name of the rule and the proof of `step`, from the `fact` that stands apart for it.
fn in_one_step(step: &Theorem, fact: &str) -> (&'static str, String) {
    let Some(principal) = principal(step) else {
        let rule = if step.triple().is_some() {
            "Exec, a few cells at a time"
        } else {
            "entailment, a few cells at a time"
        };
        return (rule, format!("by (rule {fact})"));
    };
    let mut methods = Vec::new();
    let lemma = around(step, fact, &mut methods);
    (
        rule::title(principal.derivation()),
        rule::in_turn(&lemma, methods),
    )
}
