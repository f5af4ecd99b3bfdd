//! Which terms of a replay are instances of one formula, and how often each formula is needed.
//!
//! A refutation goes through a premise binder by binder, and each witness repeats the rest of it.
//! All of those are parts of the premise at some arguments, so the replay writes each part once.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::Refutation;
use crate::kernel::refutation::Rule;
use crate::kernel::term::{Meaning, Node, Symbol, Term, Terms, Variable};

type Substitution = FxHashMap<Variable, Term>;

#[derive(Default)]
pub struct Sharing {
    /// For an instance: its pattern, and the terms for the pattern's variables.
    origins: FxHashMap<Term, (Term, Rc<Substitution>)>,
    /// How often each pattern, or term with none, would be written.
    uses: FxHashMap<Term, usize>,
}

/// The formula that the introduction of a symbol writes: for a witness, that under its quantifier.
pub fn body(terms: &Terms, symbol: Symbol) -> Option<Term> {
    match *terms.meaning(symbol) {
        Meaning::Defined { body, .. } => Some(body),
        Meaning::Witness { formula, .. } => terms.node(formula).children().next(),
        Meaning::Given(_) | Meaning::Arbitrary => None,
    }
}

impl Sharing {
    /// `shown` are the terms that the replay writes. It also writes the meanings of the symbols
    /// that are not `declared`.
    pub fn new(
        terms: &Terms,
        refutation: &Refutation,
        shown: Vec<Term>,
        declared: impl Fn(Symbol) -> bool,
    ) -> Self {
        let mut this = Self::default();
        this.relate_quantifiers(terms, refutation);
        this.relate_instances(terms, refutation);
        let mut open = shown;
        let mut met = FxHashSet::default();
        while let Some(term) = open.pop() {
            let (pattern, arguments) = this.origin(terms, term);
            if pattern != term && met.insert(term) {
                open.extend(arguments);
            }
            let uses = this.uses.entry(pattern).or_default();
            *uses += 1;
            match *terms.node(pattern) {
                _ if *uses > 1 => {}
                Node::Symbol(symbol) if !declared(symbol) => open.extend(body(terms, symbol)),
                ref node => open.extend(node.children()),
            }
        }
        this
    }

    /// The pattern of `term`, which may be itself, and the terms for its free variables in order.
    pub fn origin(&self, terms: &Terms, term: Term) -> (Term, Vec<Term>) {
        match self.origins.get(&term) {
            Some((pattern, by)) => (
                *pattern,
                terms.free(*pattern).iter().map(|it| by[it]).collect(),
            ),
            None => (term, Vec::new()),
        }
    }

    pub fn uses(&self, pattern: Term) -> usize {
        self.uses.get(&pattern).copied().unwrap_or(0)
    }

    /// Takes the oldest formula that binds a variable for the pattern of the others that do.
    fn relate_quantifiers(&mut self, terms: &Terms, refutation: &Refutation) {
        let mut open: Vec<Term> = refutation.steps.iter().map(|it| it.conclusion).collect();
        let (mut seen, mut quantified) = (FxHashSet::default(), Vec::new());
        while let Some(term) = open.pop() {
            match *terms.node(term) {
                _ if !seen.insert(term) => continue,
                Node::Quantified(_, variable, _) => quantified.push((term, variable)),
                Node::Symbol(symbol) => match *terms.meaning(symbol) {
                    Meaning::Witness { formula, .. } => open.push(formula),
                    _ => open.extend(body(terms, symbol)),
                },
                _ => {}
            }
            open.extend(terms.node(term).children());
        }
        quantified.sort_unstable_by_key(|&(term, _)| std::cmp::Reverse(term));
        let oldest: FxHashMap<Variable, Term> =
            quantified.iter().map(|&(term, it)| (it, term)).collect();
        for (term, variable) in quantified {
            self.relate(terms, oldest[&variable], term);
        }
    }

    fn relate_instances(&mut self, terms: &Terms, refutation: &Refutation) {
        for step in &refutation.steps {
            let (Rule::Instance(_) | Rule::Witness(_)) = step.rule else {
                continue;
            };
            let source = refutation.steps[step.from[0]].conclusion;
            let (quantified, instance) = match (terms.node(source), terms.node(step.conclusion)) {
                (&Node::Not(quantified), &Node::Not(instance)) => (quantified, instance),
                _ => (source, step.conclusion),
            };
            if let Node::Quantified(.., pattern) = *terms.node(self.origin(terms, quantified).0) {
                self.relate(terms, pattern, instance);
            }
        }
    }

    /// If `term` is an instance of `pattern`, notes that of it and of its parts.
    fn relate(&mut self, terms: &Terms, pattern: Term, term: Term) -> Option<()> {
        (pattern != term && !self.origins.contains_key(&term)).then_some(())?;
        let (mut open, mut by) = (vec![(pattern, term)], Substitution::default());
        let (mut images, mut parts) = (FxHashMap::default(), Vec::new());
        while let Some((pattern, term)) = open.pop() {
            let (ours, theirs) = (terms.node(pattern), terms.node(term));
            if let Some(image) = images.insert(pattern, term) {
                (image == term).then_some(())?;
            } else if let Node::Variable(variable) = *ours {
                by.insert(variable, term);
            } else if terms.is_ground(pattern) {
                (pattern == term).then_some(())?;
            } else {
                (ours.map(|_| term) == theirs.map(|_| term)).then_some(())?;
                open.extend(ours.children().zip(theirs.children()));
                parts.push((pattern, term));
            }
        }
        // A bound variable stands for itself, and is in no other's place.
        let binds = |it: Term| match *terms.node(it) {
            Node::Quantified(_, variable, _) => Some(variable),
            _ => None,
        };
        let bound: FxHashSet<Variable> = parts.iter().filter_map(|it| binds(it.0)).collect();
        let is_kept = |(variable, &image): (&Variable, &Term)| match bound.contains(variable) {
            true => *terms.node(image) == Node::Variable(*variable),
            false => terms.free(image).iter().all(|it| !bound.contains(it)),
        };
        by.iter().all(is_kept).then_some(())?;
        let by = Rc::new(by);
        for (pattern, term) in parts.into_iter().filter(|(pattern, term)| pattern < term) {
            self.origins.entry(term).or_insert((pattern, by.clone()));
        }
        Some(())
    }
}
