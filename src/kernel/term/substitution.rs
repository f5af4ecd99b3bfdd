//! Substitution, and its uses: instances, unfoldings and the formulas of witnesses.

use rustc_hash::FxHashMap;

use super::{Meaning, Node, Term, Terms, Variable};

/// What substitutions have worked out.
#[derive(Debug, Default)]
pub(super) struct Memo {
    /// How many substitutions there have been.
    count: u64,
    /// For each term, the last substitution that met it, and its image there.
    images: Vec<(u64, Term)>,
    instances: FxHashMap<[Term; 2], Term>,
    /// For a symbol at all its arguments, its body or its formula there.
    bodies: FxHashMap<Term, Term>,
}

fn replacement(by: &[(Variable, Term)], variable: Variable) -> Option<Term> {
    let found = by.iter().find(|&&(it, _)| it == variable);
    found.map(|&(_, term)| term)
}

impl Terms {
    /// Replaces free variables. No variable of a replacement may be bound inside `term`; a
    /// proof step replaces by ground terms only.
    ///
    /// # Panics
    /// If a replacement has another sort than its variable.
    pub fn substitute(&mut self, term: Term, by: &[(Variable, Term)]) -> Term {
        self.memo.count += 1;
        // The parts of a term are older than it.
        if self.memo.images.len() <= term.index() {
            self.memo.images.resize(term.index() + 1, (0, term));
        }
        self.image(term, by, self.memo.count)
    }

    fn image(&mut self, term: Term, by: &[(Variable, Term)], substitution: u64) -> Term {
        let mut free = self.free(term).iter();
        if !free.any(|&it| replacement(by, it).is_some()) {
            return term;
        }
        let (last, known) = self.memo.images[term.index()];
        if last == substitution {
            return known;
        }
        let node = match self.node(term).clone() {
            Node::Variable(variable) => {
                let image = replacement(by, variable).unwrap_or(term);
                assert!(
                    self.sort(image) == self.sort(term),
                    "a substitution keeps sorts"
                );
                return image;
            }
            Node::Quantified(quantifier, variable, body) if replacement(by, variable).is_some() => {
                let mut others = by.to_vec();
                others.retain(|&(it, _)| it != variable);
                Node::Quantified(quantifier, variable, self.substitute(body, &others))
            }
            node => node.map(|child| self.image(child, by, substitution)),
        };
        let image = self.make(node);
        self.memo.images[term.index()] = (substitution, image);
        image
    }

    /// The body of a quantified formula at `argument`, if it is one and the sorts agree.
    pub fn instance(&mut self, formula: Term, argument: Term) -> Option<Term> {
        if let Some(&known) = self.memo.instances.get(&[formula, argument]) {
            return Some(known);
        }
        let instance = self.instance_at_all(formula, &[argument])?;
        self.memo.instances.insert([formula, argument], instance);
        Some(instance)
    }

    /// [`Self::instance`] at each of `arguments` in turn, without making the formulas between.
    pub fn instance_at_all(&mut self, mut formula: Term, arguments: &[Term]) -> Option<Term> {
        let mut by = Vec::with_capacity(arguments.len());
        for &argument in arguments {
            let Node::Quantified(_, variable, body) = *self.node(formula) else {
                return None;
            };
            (self.variable_sort(variable) == self.sort(argument)).then_some(())?;
            by.push((variable, argument));
            formula = body;
        }
        // The innermost binder of a variable counts.
        by.reverse();
        Some(self.substitute(formula, &by))
    }

    /// The body of a defined symbol at its arguments, if `term` gives it all of them.
    pub fn unfold(&mut self, term: Term) -> Option<Term> {
        let is_defined = matches!(self.head_meaning(term)?, Meaning::Defined { .. });
        is_defined.then(|| self.body_at_arguments(term))?
    }

    /// The quantified formula that `term` is the witness of, if it is one.
    pub fn witnessed(&mut self, term: Term) -> Option<Term> {
        let is_witness = matches!(self.head_meaning(term)?, Meaning::Witness { .. });
        is_witness.then(|| self.body_at_arguments(term))?
    }

    fn body_at_arguments(&mut self, term: Term) -> Option<Term> {
        let (Meaning::Defined { parameters, body }
        | Meaning::Witness {
            parameters,
            formula: body,
        }) = self.head_meaning(term)?
        else {
            return None;
        };
        if self.facts[term.index()].arguments as usize != parameters.len() {
            return None;
        }
        if let Some(&known) = self.memo.bodies.get(&term) {
            return Some(known);
        }
        let by: Vec<_> = parameters.iter().copied().zip(self.spine(term).1).collect();
        let body = self.substitute(*body, &by);
        self.memo.bodies.insert(term, body);
        Some(body)
    }
}
