//! Values for the scaffolds that stand at no cell: what the hypothesis and the program use in the
//! way that the goal uses the scaffold. After `x := 0`, `varies(?y)` follows from `varies(x)`.

use std::cmp::Reverse;
use std::hash::BuildHasher;
use std::mem::discriminant;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::presets::scaffolds;
use crate::kernel::term::{Given, Meaning, Node, Sort, Term, Terms, Variable};
use crate::logic::Var;
use crate::prove::budget::MOST_GUESSES;
use crate::prove::entail::abstraction::Abstraction;
use crate::prove::entail::problem::Problem;
use crate::prove::entail::view;

/// For some scaffolds, a term over the shared state parameter.
pub type Analogy = Vec<(Variable, Term)>;

/// The hashes of the one, two and three operators above a term.
type Context = [u64; 3];

/// The contexts in which each variable and each cell is used.
#[derive(Default)]
struct Uses {
    /// A variable stands here without its state, and a cell at the shared state parameter.
    contexts: IndexMap<Term, FxHashSet<u64>, FxBuildHasher>,
    visited: FxHashSet<(Term, bool, Context)>,
}

/// The variable that `term` is the value of in some state or run.
fn variable_of(terms: &Terms, term: Term) -> Option<Term> {
    let (head, _) = terms.spine(term);
    let is_variable = matches!(terms.node(head), Node::Variable(_))
        || matches!(view::given(terms, head), Some(Given::Variable(_)));
    (is_variable && terms.sort(term) == Sort::NAT).then_some(head)
}

impl Uses {
    fn note(&mut self, problem: &mut Problem<'_>, term: Term, sign: bool, context: Context) {
        if !self.visited.insert((term, sign, context)) {
            return;
        }
        let terms = &*problem.terms;
        let node = terms.node(term).clone();
        let state = view::lookup(terms, term)
            .filter(|_| view::given(terms, term) == Some(&Given::Content))
            .and_then(|[content, _]| view::state_of(terms, content));
        if let Some(Meaning::Defined { body, .. }) = terms.head_meaning(term)
            && !problem.parts.contains(&terms.spine(term).0)
        {
            return self.note(problem, *body, sign, context);
        }
        let variable = variable_of(terms, term);
        if let Some(used) = variable.or_else(|| Some(problem.at_any_state(term, state?))) {
            return self.contexts.entry(used).or_default().extend(context);
        }
        let is_connective = matches!(
            node,
            Node::Not(_) | Node::And(..) | Node::Or(..) | Node::Quantified(..)
        );
        let sign = sign != matches!(node, Node::Not(_));
        let parts: Vec<Term> = node.children().collect();
        for (position, &part) in parts.iter().enumerate() {
            let inner = if is_connective {
                Context::default()
            } else {
                let terms = &*problem.terms;
                let place = if matches!(node, Node::Eq(..)) {
                    0
                } else {
                    position
                };
                let polarity = sign || terms.sort(term) != Sort::BOOL;
                let label = (discriminant(&node), node.operator(), place, polarity);
                let sibling = parts[(position + 1) % parts.len()];
                let is_twin = variable_of(terms, sibling) == variable_of(terms, part);
                let beside = (is_twin, (!is_twin).then(|| terms.spine(sibling).0));
                [
                    FxBuildHasher.hash_one(label),
                    FxBuildHasher.hash_one((label, beside)),
                    FxBuildHasher.hash_one((label, context[0])),
                ]
            };
            self.note(problem, part, sign, inner);
        }
    }
}

/// Whether the goal has the scaffold in a cell, an array or a predicate, where matching finds it.
fn stands_in_heap(problem: &Problem<'_>, tag: Variable) -> bool {
    let terms = &*problem.terms;
    let is_scaffold = |term| *terms.node(terms.spine(term).0) == Node::Variable(tag);
    let holds_it = |part| match *terms.node(part) {
        Node::Eq(read, value) => is_scaffold(value) && view::lookup(terms, read).is_some(),
        _ => {
            view::array(terms, part).is_some_and(|it| terms.free(it.sequence).contains(&tag))
                || (problem.predicate_atom(part))
                    .is_some_and(|atom| atom.arguments.into_iter().any(is_scaffold))
        }
    };
    problem.subterms(problem.goal()).into_iter().any(holds_it)
}

/// The goal's scaffolds that stand at no cell.
pub(super) fn free_scaffolds(problem: &Problem<'_>) -> Vec<Variable> {
    let tags = scaffolds(problem).into_iter().map(|(tag, _)| tag);
    tags.filter(|&it| !stands_in_heap(problem, it)).collect()
}

/// The old values, over the shared state parameter, each with the contexts that it is used in.
/// Those that the program overwrites come first: they are what a scaffold is there to keep.
fn old_values(
    problem: &mut Problem<'_>,
    abstraction: &Abstraction,
    uses: &Uses,
) -> Vec<(Term, FxHashSet<u64>)> {
    let state = problem.terms.make(Node::Variable(problem.run[0]));
    let mut found = Vec::new();
    for (&used, contexts) in &uses.contexts {
        let terms = &mut *problem.terms;
        let (value, is_kept) = match (terms.node(used).clone(), view::given(terms, used).cloned()) {
            (Node::Variable(bound), _) => {
                let mut skolems = abstraction.quantifiers.skolems.iter();
                let is_its = |&(&it, &(of, _)): &(&Term, &(Variable, u32))| {
                    of == bound
                        && terms.sort(it) == Sort::NAT
                        && matches!(terms.node(it), Node::Symbol(_))
                };
                let Some((&constant, _)) = skolems.find(is_its) else {
                    continue;
                };
                (constant, false)
            }
            (_, Some(Given::Variable(Var::Bound(_)))) => (used, true),
            (_, Some(Given::Variable(var))) => {
                let store = &problem.hints.vocabulary.store;
                let is_lost = matches!(var, Var::Scaffold(_)) || store.contains_key(var.name());
                (terms.apply(used, &[state]), !is_lost)
            }
            _ if terms.free(used) == [problem.run[0]] => (used, false),
            _ => continue,
        };
        found.push((is_kept, value, contexts.clone()));
    }
    found.sort_by_key(|&(is_kept, ..)| is_kept);
    found
        .into_iter()
        .map(|(_, value, contexts)| (value, contexts))
        .collect()
}

/// The likeliest assignment to the free scaffolds, and then those that differ from it in one.
pub(super) fn analogies(problem: &mut Problem<'_>, abstraction: &Abstraction) -> Vec<Analogy> {
    let free = free_scaffolds(problem);
    if free.is_empty() {
        return Vec::new();
    }
    let mut uses = Uses::default();
    for formula in [problem.hypothesis(), problem.goal()] {
        uses.note(problem, formula, true, Context::default());
    }
    let values = old_values(problem, abstraction, &uses);
    let state = problem.terms.make(Node::Variable(problem.run[0]));
    // Each option has a score, a scaffold, and a value unless the search is to find one.
    let mut options: Vec<(usize, Variable, Option<Term>)> = Vec::new();
    for (tag, name) in scaffolds(problem)
        .into_iter()
        .filter(|(it, _)| free.contains(it))
    {
        let own = problem
            .hints
            .vocabulary
            .old_value(problem.terms, &name, state);
        let itself = problem.terms.make(Node::Variable(tag));
        let wanted = uses.contexts.get(&itself).cloned().unwrap_or_default();
        for (value, contexts) in &values {
            let bonus = if own == Some(*value) {
                2 * wanted.len() + 2
            } else {
                0
            };
            options.push((
                2 * wanted.intersection(contexts).count() + bonus,
                tag,
                Some(*value),
            ));
        }
        options.push((1, tag, None));
    }
    options.sort_by_key(|&(score, ..)| Reverse(score));
    let mut best: Vec<(usize, Variable, Option<Term>)> = Vec::new();
    for &option @ (_, tag, value) in &options {
        if !best
            .iter()
            .any(|it| it.1 == tag || (value.is_some() && it.2 == value))
        {
            best.push(option);
        }
    }
    let score_of = |tag| best.iter().find(|it| it.1 == tag).map_or(0, |it| it.0);
    options.retain(|it| !best.contains(it));
    options.sort_by_key(|&(score, tag, _)| score_of(tag).saturating_sub(score));
    let changes = [None].into_iter().chain(options.into_iter().map(Some));
    let assignments = changes.map(|change| -> Analogy {
        let mut chosen = best.clone();
        if let Some((_, tag, value)) = change {
            let freed = best.iter().find(|it| it.1 == tag).and_then(|it| it.2);
            for it in &mut chosen {
                if it.1 == tag {
                    it.2 = value;
                } else if value.is_some() && it.2 == value {
                    it.2 = freed;
                }
            }
        }
        chosen
            .into_iter()
            .filter_map(|(_, tag, value)| Some((tag, value?)))
            .collect()
    });
    let mut found: Vec<Analogy> = Vec::new();
    for analogy in assignments {
        if found.len() < MOST_GUESSES && !analogy.is_empty() && !found.contains(&analogy) {
            found.push(analogy);
        }
    }
    found
}
