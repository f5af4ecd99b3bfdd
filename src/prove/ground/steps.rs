//! Fragments of proofs, which may rest on literals of the search.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::kernel::Refutation;
use crate::kernel::refutation::{Binding, Law, Rule, Step};
use crate::kernel::term::{Node, Term, Terms};

pub type StepId = usize;

/// Ground terms for the variables of some quantifiers of one kind in a row.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Elimination {
    /// Any terms: a `forall` implies its body at them, and an `exists` follows from it.
    Instance(Arc<[Term]>),
    /// The witnesses: an `exists` implies its body at them, and a `forall` follows from it.
    Witness(Arc<[Term]>),
}

impl Elimination {
    fn rules(&self) -> Vec<(Rule, Term)> {
        match self {
            Self::Instance(all) => all.iter().map(|&it| (Rule::Instance(it), it)).collect(),
            Self::Witness(all) => all.iter().map(|&it| (Rule::Witness(it), it)).collect(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Basis {
    Rule(Rule),
    /// One rule for each quantifier. The formulas between are made only if the proof needs the step.
    Elimination(Elimination),
    /// A gap, to be filled with a proof of this atom, or else of its negation.
    Gap(Term, bool),
    /// A supposition. The number keeps it apart from others of the same formula.
    Supposed(usize),
    Unproved,
}

/// The steps that one cites. Most cite two at most, and those need no allocation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Cited {
    Few([StepId; 2], u8),
    Many(Arc<[StepId]>),
}

impl Cited {
    fn new(steps: &[StepId]) -> Self {
        match *steps {
            [] => Self::Few([0, 0], 0),
            [only] => Self::Few([only, 0], 1),
            [first, second] => Self::Few([first, second], 2),
            _ => Self::Many(steps.into()),
        }
    }

    fn iter(&self) -> std::slice::Iter<'_, StepId> {
        match self {
            Self::Few(steps, count) => steps[..usize::from(*count)].iter(),
            Self::Many(steps) => steps.iter(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Inference {
    basis: Basis,
    from: Cited,
    conclusion: Term,
}

/// Equal steps are shared, and a step comes after those that it cites.
#[derive(Clone, Debug, Default)]
pub struct Steps {
    all: IndexSet<Inference, FxBuildHasher>,
    /// The edges explained since the budget was last charged.
    pub visits: u64,
}

impl Steps {
    pub fn push(&mut self, basis: Basis, from: &[StepId], conclusion: Term) -> StepId {
        let inference = Inference {
            basis,
            from: Cited::new(from),
            conclusion,
        };
        self.all.insert_full(inference).0
    }

    pub fn rule(&mut self, rule: Rule, from: &[StepId], conclusion: Term) -> StepId {
        self.push(Basis::Rule(rule), from, conclusion)
    }

    pub fn suppose(&mut self, formula: Term) -> StepId {
        self.push(Basis::Supposed(self.all.len()), &[], formula)
    }

    pub fn conclusion(&self, step: StepId) -> Term {
        self.all[step].conclusion
    }

    /// Applies `law`, with `rest` for the letters that only its conclusion has, in their order.
    pub fn law(&mut self, terms: &mut Terms, law: Law, from: &[StepId], rest: &[Term]) -> StepId {
        let formulas: Vec<Term> = from.iter().map(|&it| self.conclusion(it)).collect();
        let mut binding = law.bind(terms, &formulas).expect("the law fits");
        let mut rest = rest.iter().copied();
        for letter in Law::terms().free(law.conclusion()) {
            let bound = &mut binding[letter.index()];
            *bound = bound.or_else(|| rest.next());
        }
        let conclusion = instantiate(terms, law.conclusion(), &binding);
        self.rule(Rule::Law(law), from, conclusion)
    }

    /// The steps that `root` rests on, and itself, in order.
    pub fn under(&self, root: StepId) -> Vec<StepId> {
        let (mut found, mut seen) = (vec![root], FxHashSet::default());
        let mut next = 0;
        while let Some(&step) = found.get(next) {
            found.extend(self.all[step].from.iter().filter(|&&it| seen.insert(it)));
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// The literals that `root` rests on.
    pub fn gaps(&self, root: StepId) -> Vec<(Term, bool)> {
        let gap = |step: StepId| match self.all[step].basis {
            Basis::Gap(atom, holds) => Some((atom, holds)),
            _ => None,
        };
        let cited = self.all[root].from.iter().copied();
        if cited.len() == 1 && cited.clone().all(|it| gap(it).is_some()) {
            return cited.filter_map(gap).collect();
        }
        self.under(root).into_iter().filter_map(gap).collect()
    }

    /// `root` with a proof in each gap.
    pub fn fill(&mut self, root: StepId, proof: impl Fn(Term, bool) -> StepId) -> StepId {
        let mut filled = FxHashMap::default();
        for step in self.under(root) {
            let mut inference = self.all[step].clone();
            let replacement = if let Basis::Gap(atom, holds) = inference.basis {
                proof(atom, holds)
            } else {
                let from: Vec<StepId> = inference.from.iter().map(|it| filled[it]).collect();
                inference.from = Cited::new(&from);
                self.all.insert_full(inference).0
            };
            filled.insert(step, replacement);
        }
        filled[&root]
    }

    /// The kernel's form of `root`, unless something in it is unproved.
    pub fn extract(&self, terms: &mut Terms, root: StepId) -> Option<Refutation> {
        let (mut steps, mut positions) = (Vec::<Step>::new(), FxHashMap::default());
        for step in self.under(root) {
            let inference = &self.all[step];
            let mut from: Vec<usize> = inference.from.iter().map(|it| positions[it]).collect();
            let rule = match &inference.basis {
                Basis::Rule(rule) => rule.clone(),
                Basis::Supposed(_) => Rule::Suppose,
                Basis::Elimination(elimination) => {
                    let mut rules = elimination.rules();
                    let (last, _) = rules.pop()?;
                    for (rule, argument) in rules {
                        let conclusion =
                            signed_instance(terms, steps[from[0]].conclusion, argument)?;
                        let from = std::mem::replace(&mut from, vec![steps.len()]);
                        steps.push(Step {
                            rule,
                            from,
                            conclusion,
                        });
                    }
                    last
                }
                Basis::Gap(..) | Basis::Unproved => return None,
            };
            positions.insert(step, steps.len());
            steps.push(Step {
                rule,
                from,
                conclusion: inference.conclusion,
            });
        }
        Some(Refutation { steps })
    }
}

/// The instance of a quantified formula, or the negation of it if that of the formula is given.
fn signed_instance(terms: &mut Terms, formula: Term, argument: Term) -> Option<Term> {
    match *terms.node(formula) {
        Node::Not(inner) => terms.instance(inner, argument).map(|it| terms.not(it)),
        _ => terms.instance(formula, argument),
    }
}

/// A formula of a law that has no quantifier, with terms for its letters.
pub fn instantiate(terms: &mut Terms, pattern: Term, binding: &Binding) -> Term {
    match Law::terms().node(pattern) {
        Node::Variable(letter) => binding[letter.index()].expect("each letter has a term"),
        node => {
            let node = node.map(|part| instantiate(terms, part, binding));
            terms.make(node)
        }
    }
}
