//! The replay of a refutation in Isar, by the lemmas of `Laws.thy` and `Replay.thy`.
//!
//! Each step becomes a lemma applied to facts, so Isabelle has nothing to search for. A fact may
//! be more general than the kernel's formula, with a schematic variable for a part that its step
//! does not determine. Such a variable is never applied, which keeps unification first-order.

mod linear;
mod prelude;
mod sharing;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use self::prelude::{Prelude, symbols_under};
use self::sharing::Sharing;
use super::term::Printer;
use crate::kernel::Refutation;
use crate::kernel::refutation::{Law, Rule, sides};
use crate::kernel::term::{Meaning, Node, Symbol, Term, Terms};

/// A fact that is used once stands where it is used, unless its text is longer than this.
const INLINE: usize = 400;

/// The positions of the premises that `refutation` cites.
pub fn premises(refutation: &Refutation) -> BTreeSet<usize> {
    let cited = refutation.steps.iter().filter_map(|step| match step.rule {
        Rule::Premise(position) => Some(position),
        _ => None,
    });
    cited.collect()
}

/// The symbols in the steps of `refutation` and, in turn, in the meanings of those.
pub fn symbols(terms: &Terms, refutation: &Refutation) -> BTreeSet<Symbol> {
    let roots = refutation.steps.iter().flat_map(|step| match step.rule {
        Rule::Instance(term) | Rule::Witness(term) => [step.conclusion, term],
        _ => [step.conclusion; 2],
    });
    symbols_under(terms, roots.collect(), &mut Default::default(), |_| true)
}

/// Isar commands, one to a line, that end in the fact `refuted: False`.
///
/// They cite premise N as `premiseN`, and introduce each symbol that `printer` has not declared.
/// The kernel must have accepted `refutation`.
pub fn replay(printer: &Printer<'_>, refutation: &Refutation) -> String {
    // The first pass finds the terms that the steps have to spell out.
    let shown = write(printer, refutation, None).prelude.into_shown();
    let sharing = Sharing::new(printer.terms(), refutation, shown, |it| {
        printer.is_declared(it)
    });
    let replay = write(printer, refutation, Some(&sharing));
    let lines = replay.prelude.finish().into_iter().chain(replay.lines);
    lines.map(|line| line + "\n").collect()
}

fn write<'a>(
    printer: &Printer<'a>,
    refutation: &'a Refutation,
    sharing: Option<&'a Sharing>,
) -> Replay<'a> {
    let (steps, terms) = (&refutation.steps, printer.terms());
    let open = refutation
        .suppositions()
        .expect("the kernel has checked the order");
    let (mut uses, mut blocks) = (vec![0; steps.len()], FxHashMap::<_, Vec<usize>>::default());
    uses[steps.len() - 1] = 1;
    // The suppositions of one discharge share the block of the first.
    let mut first = FxHashMap::default();
    for step in steps.iter().filter(|it| it.rule == Rule::Discharge) {
        first.extend(step.from.iter().rev().skip(1).map(|&it| (it, step.from[0])));
    }
    for (position, step) in steps.iter().enumerate().rev() {
        if uses[position] > 0 {
            step.from.iter().for_each(|&it| uses[it] += 1);
            blocks
                .entry(open[position].last().map(|it| first[it]))
                .or_default()
                .push(position);
        }
    }
    let mut replay = Replay {
        terms,
        refutation,
        prelude: Prelude::new(printer.clone(), sharing),
        facts: vec![Fact::default(); steps.len()],
        uses,
        blocks,
        lines: Vec::new(),
        depth: 0,
        notes: 0,
    };
    replay.block(None);
    let last = &replay.facts[steps.len() - 1].text;
    replay.line(format!("have refuted: False by (rule {last})"));
    replay
}

#[derive(Clone, Default)]
struct Fact {
    text: String,
    /// Whether a schematic variable may stand for a quantified formula in it.
    blurred: bool,
}

struct Replay<'a> {
    terms: &'a Terms,
    refutation: &'a Refutation,
    prelude: Prelude<'a>,
    facts: Vec<Fact>,
    uses: Vec<usize>,
    /// The steps under each latest supposition, the last first.
    blocks: FxHashMap<Option<usize>, Vec<usize>>,
    lines: Vec<String>,
    depth: usize,
    notes: usize,
}

/// The short name that the library has for each of some lemmas.
static SHORT_NAMES: LazyLock<FxHashMap<&str, &str>> = LazyLock::new(|| {
    let (_, section) = (include_str!("../../../isabelle/Replay.thy").split_once("Short names"))
        .expect("the theory has that section");
    let pairs = section
        .lines()
        .filter_map(|it| it.strip_prefix("lemmas ")?.split_once(" = "));
    pairs.map(|(short, long)| (long, short)).collect()
});

fn short(lemma: &str) -> &str {
    SHORT_NAMES.get(lemma).copied().unwrap_or(lemma)
}

/// `lemma` applied to `facts`.
fn compose(lemma: &str, facts: &[&str]) -> String {
    if facts.is_empty() {
        short(lemma).into()
    } else {
        format!("{}[OF {}]", short(lemma), facts.join(" "))
    }
}

fn law_name(law: Law) -> String {
    let mut name = String::from("law");
    for letter in format!("{law:?}").chars() {
        name.extend(letter.is_ascii_uppercase().then_some('_'));
        name.push(letter.to_ascii_lowercase());
    }
    name
}

impl Replay<'_> {
    fn line(&mut self, text: String) {
        self.lines.push("  ".repeat(self.depth) + &text);
    }

    fn fresh_name(&mut self) -> String {
        self.notes += 1;
        format!("f{}", self.notes)
    }

    /// Gives a fact a name, unless it is one.
    fn note(&mut self, text: String) -> String {
        if !text.contains('[') {
            return text;
        }
        let name = self.fresh_name();
        self.line(format!("note {name} = {text}"));
        name
    }

    fn shorten(&mut self, text: String) -> String {
        if text.len() > INLINE {
            self.note(text)
        } else {
            text
        }
    }

    fn block(&mut self, supposition: Option<usize>) {
        let steps = self.blocks.remove(&supposition).unwrap_or_default();
        let refutation = self.refutation;
        for position in steps
            .into_iter()
            .rev()
            .filter(|&it| refutation.steps[it].rule != Rule::Suppose)
        {
            let text = self.step(position);
            let text = if self.uses[position] > 1 {
                self.note(text)
            } else {
                self.shorten(text)
            };
            let blurred = self.is_blurred(position);
            self.facts[position] = Fact { text, blurred };
        }
    }

    fn is_blurred(&self, position: usize) -> bool {
        let (step, table) = (&self.refutation.steps[position], Law::terms());
        match step.rule {
            _ if !self.terms.has_quantifier(step.conclusion) => false,
            Rule::Law(law) => table.free(law.conclusion()).iter().any(|letter| {
                let mut sources = law.hypotheses().iter().zip(&step.from);
                !sources.any(|(&it, &from)| {
                    table.free(it).contains(letter) && !self.facts[from].blurred
                })
            }),
            Rule::Congruence | Rule::Linear(_) => true,
            _ => false,
        }
    }

    fn step(&mut self, position: usize) -> String {
        let step = &self.refutation.steps[position];
        let from: Vec<String> = step
            .from
            .iter()
            .map(|&it| self.facts[it].text.clone())
            .collect();
        let cited: Vec<&str> = from.iter().map(String::as_str).collect();
        let formulas: Vec<Term> = self.refutation.cited(step).collect();
        let parts = |formula| self.terms.node(formula).children().collect::<Vec<Term>>();
        match step.rule {
            Rule::Premise(position) => format!("premise{position}"),
            Rule::Suppose => unreachable!("a supposition opens its block"),
            Rule::Discharge => self.discharge(&step.from),
            Rule::Resolve(None) => compose(cited[0], &cited[1..]),
            Rule::Resolve(Some(missing)) => {
                let (before, after) = cited[1..].split_at(missing);
                let facts = [before, &["_"], after].concat().join(" ");
                format!("{}[OF {facts}, unfolded step_denied]", cited[0])
            }
            Rule::Law(law) => compose(&law_name(law), &cited),
            Rule::Congruence => {
                let known = formulas.iter().filter_map(|&it| sides(self.terms, it));
                let mut known = known.zip(from).collect();
                self.congruence(
                    parts(step.conclusion)[0],
                    parts(step.conclusion)[1],
                    &mut known,
                )
            }
            Rule::Instance(argument) => self.instance(step.from[0], argument),
            Rule::Witness(witness) => {
                let (source, asserted, formula) = self.quantified(step.from[0]);
                let lemma = if asserted {
                    "step_exists"
                } else {
                    "step_not_forall"
                };
                // The witness for a variable that does not occur needs no name.
                let definition = match self.terms.is_ground(parts(formula)[0]) {
                    true => short("step_same").into(),
                    false => self.definition(witness),
                };
                compose(lemma, &[&source, &definition])
            }
            Rule::Unfold => self.definition(parts(step.conclusion)[0]),
            Rule::Linear(ref coefficients) => {
                self.linear(&formulas, &cited, step.conclusion, coefficients)
            }
            Rule::Evaluate => {
                let equation = self.prelude.show(step.conclusion);
                self.prelude
                    .calculate(equation, "(simp add: step_evaluate)")
            }
        }
    }

    /// A block from the suppositions to `False`. A clause stays the rule that the block gives.
    fn discharge(&mut self, from: &[usize]) -> String {
        let (&absurd, suppositions) = from.split_last().expect("it cites `false`");
        let mut assumptions = Vec::new();
        for &supposition in suppositions {
            let formula = self
                .prelude
                .show(self.refutation.steps[supposition].conclusion);
            let name = self.fresh_name();
            assumptions.push(format!("{name}: \"{formula}\""));
            self.facts[supposition].text = name;
        }
        self.line(format!("{{ assume {}", assumptions.join(" and ")));
        self.depth += 1;
        self.block(Some(suppositions[0]));
        let (name, last) = (self.fresh_name(), &self.facts[absurd].text);
        let last = match self.refutation.steps[absurd].rule {
            Rule::Law(Law::Contradiction) | Rule::Resolve(None) => last.clone(),
            _ => compose("step_absurd", &[last]),
        };
        let denied = if suppositions.len() == 1 {
            "[unfolded step_denied]"
        } else {
            ""
        };
        self.line(format!("note {last} }} note {name} = this{denied}"));
        self.depth -= 1;
        name
    }

    /// The fact of a step that asserts or denies a quantified formula, with that formula spelt
    /// out; whether it asserts it; and the formula.
    fn quantified(&mut self, position: usize) -> (String, bool, Term) {
        let formula = self.refutation.steps[position].conclusion;
        if self.facts[position].blurred {
            let (shown, fact) = (self.prelude.show(formula), &self.facts[position].text);
            let text = format!("step_restate[of \"{shown}\", OF {fact}]");
            self.facts[position] = Fact {
                text,
                blurred: false,
            };
        }
        let text = self.facts[position].text.clone();
        match *self.terms.node(formula) {
            Node::Not(inner) => (text, false, inner),
            _ => (text, true, formula),
        }
    }

    fn instance(&mut self, source: usize, argument: Term) -> String {
        let (source, asserted, formula) = self.quantified(source);
        let lemma = if asserted {
            "step_forall"
        } else {
            "step_not_exists"
        };
        let Node::Quantified(_, variable, body) = *self.terms.node(formula) else {
            unreachable!("the kernel has checked the instance");
        };
        match self.prelude.argument(variable, body, argument) {
            Some(shown) => format!("{}[where x = \"{shown}\", OF {source}]", short(lemma)),
            None => compose(lemma, &[&source]),
        }
    }

    /// The equation of the defined symbol or the witness at the head of `term`.
    fn definition(&mut self, term: Term) -> String {
        let (head, arguments) = self.terms.spine(term);
        let Some(
            Meaning::Defined { parameters, body }
            | Meaning::Witness {
                parameters,
                formula: body,
            },
        ) = self.terms.head_meaning(head)
        else {
            unreachable!("the kernel has checked the symbol");
        };
        let name = self.prelude.show(head);
        let shown = parameters
            .iter()
            .zip(arguments)
            .map(|(&parameter, argument)| {
                let shown = self.prelude.argument(parameter, *body, argument);
                shown.map_or("_".into(), |it| format!("\"{it}\""))
            });
        match shown
            .collect::<Vec<String>>()
            .join(" ")
            .trim_end_matches(['_', ' '])
        {
            "" => format!("{name}_def"),
            arguments => self.prelude.remember(format!("{name}_def[of {arguments}]")),
        }
    }

    fn congruence(
        &mut self,
        left: Term,
        right: Term,
        known: &mut FxHashMap<(Term, Term), String>,
    ) -> String {
        if left == right {
            return short("step_same").into();
        }
        if let Some(text) = known.get(&(left, right)) {
            return text.clone();
        }
        let [(head, ours), (_, theirs)] = [left, right].map(|term| match self.terms.node(term) {
            Node::Apply(..) => self.terms.spine(term),
            node => (term, node.children().collect()),
        });
        let head = self.prelude.head(head);
        let mut text = self
            .prelude
            .remember(format!("{}[of \"{head}\"]", short("step_same")));
        for (ours, theirs) in ours.into_iter().zip(theirs) {
            let argument = self.congruence(ours, theirs, known);
            text = compose("step_apply", &[&text, &argument]);
        }
        let text = self.shorten(text);
        known.insert((left, right), text.clone());
        text
    }
}
