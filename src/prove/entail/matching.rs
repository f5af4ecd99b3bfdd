//! Instances by matching: a quantifier is taken where its triggers meet the terms of a model.
//!
//! Arguments are compared by their values, and an address such as `a + k` is solved for `k`.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::abstraction::Quantifiers;
use super::instantiation::Instantiation;
use super::invert::{offset, solutions};
use super::problem::Problem;
use super::triggers::{Head, Pattern, Triggers};
use super::valuation::{Valuation, Value};
use super::view;
use crate::kernel::term::{Given, Node, Sort, Term, Terms, Variable};
use crate::logic::{BinaryOp, UnaryOp};
use crate::prove::Exhausted;

/// The terms of the models so far that a trigger may match.
#[derive(Clone, Default)]
pub(super) struct Index {
    /// For each head, its arguments with their age: how many matches in a row led to them.
    terms: FxHashMap<Head, IndexMap<Vec<Term>, u32, FxBuildHasher>>,
    indexed: FxHashSet<Term>,
    /// The age of the terms that the next model adds.
    pub age: u32,
}

/// Terms for some variables of a quantifier.
#[derive(Clone)]
struct Binding {
    values: Vec<(Variable, Term)>,
    /// The triggers are the matched terms in every model, and not only in this one.
    is_exact: bool,
    age: u32,
    /// The positions of the triggers that were matched.
    triggers: Vec<usize>,
}

/// An instance that the model does not satisfy.
pub(super) struct Match {
    pub instantiation: Instantiation,
    /// The age of the youngest term that was matched.
    pub age: u32,
    /// How many triggers it took.
    pub triggers: usize,
    pub novelty: Novelty,
}

/// What the triggers of an instance are that the model has no value for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Novelty {
    None,
    /// They are at parts of the terms that were matched.
    Parts,
    /// They are at new terms built from those, to which there is no end.
    Wholes,
}

impl Index {
    /// Takes in the new terms of a model, which have this `age`.
    pub fn update(&mut self, terms: &Terms, valuation: &Valuation, age: u32) {
        for &term in valuation.seen() {
            if !self.indexed.insert(term) {
                continue;
            }
            // Each lookup in a heap unfolds to one in the initial heap.
            let is_initial = matches!(
                view::given(terms, term),
                Some(Given::Domain | Given::Freed | Given::Content)
            );
            if let Some(Pattern { head, arguments }) = Pattern::of(terms, term)
                && (head != Head::Cell || is_initial)
            {
                let known = self.terms.entry(head).or_default();
                known.entry(arguments).or_insert(age);
            }
        }
    }
}

pub(super) struct Matcher<'m, 'p> {
    pub problem: &'m mut Problem<'p>,
    pub valuation: &'m mut Valuation,
    pub quantifiers: &'m Quantifiers,
    pub index: &'m Index,
    /// The cells of other states are not matched.
    pub states: &'m [Term],
    /// Older terms are not matched.
    pub oldest: u32,
}

impl Matcher<'_, '_> {
    /// The new instances of the universal `formula` at its `triggers`.
    pub fn matches(&mut self, formula: Term, triggers: &Triggers) -> Result<Vec<Match>, Exhausted> {
        let bindings = self.bindings(triggers)?;
        self.instances(formula, triggers, bindings)
    }

    /// Its instance at 0, where a range starts, if that is new. It tells that an array is not at
    /// the null address, and lets two arrays that overlap meet.
    pub fn at_zero(&mut self, formula: Term, triggers: &Triggers) -> Result<Vec<Match>, Exhausted> {
        let terms = &mut *self.problem.terms;
        let zero = terms.number(0_u8);
        let numbers =
            (triggers.variables.iter()).filter(|&&it| terms.variable_sort(it) == Sort::NAT);
        let binding = Binding {
            values: numbers.map(|&it| (it, zero)).collect(),
            is_exact: false,
            age: 0,
            triggers: Vec::new(),
        };
        self.instances(formula, triggers, vec![binding])
    }

    fn instances(
        &mut self,
        formula: Term,
        triggers: &Triggers,
        bindings: Vec<Binding>,
    ) -> Result<Vec<Match>, Exhausted> {
        let Some(universal) = self.quantifiers.universals.get(&formula) else {
            return Ok(Vec::new());
        };
        let before = self.problem.terms.len();
        let (mut found, mut tried) = (Vec::new(), FxHashSet::default());
        for binding in bindings {
            let value_of = |variable| binding.values.iter().find(|(it, _)| it == variable);
            let Some(values) = (triggers.variables.iter().map(|it| value_of(it).copied()))
                .collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let arguments: Vec<Term> = values.iter().map(|&(_, it)| it).collect();
            if self.quantifiers.instance(formula, &arguments).is_some() {
                continue;
            }
            let is_evident = binding.is_exact && triggers.variables.len() == 1;
            let key: Vec<Value> = (arguments.iter())
                .map(|&it| {
                    self.value(it)
                        .filter(|_| !is_evident)
                        .unwrap_or(Value::Named(it))
                })
                .collect();
            if !tried.insert(key.clone()) {
                continue;
            }
            if !is_evident {
                if self.has_instance(formula, &key) {
                    continue;
                }
                let body = self
                    .problem
                    .terms
                    .substitute(triggers.body, &binding.values);
                if self.truth(body, &binding.values) == Some(universal.sign) {
                    continue;
                }
            }
            let novelties =
                triggers
                    .patterns
                    .iter()
                    .enumerate()
                    .map(|(position, (pattern, term))| {
                        let term = self.problem.terms.substitute(*term, &values);
                        match self.value(term) {
                            Some(_) => Novelty::None,
                            None if binding.triggers.contains(&position) => Novelty::None,
                            None if pattern.is_compound(self.problem.terms) => Novelty::Wholes,
                            None => Novelty::Parts,
                        }
                    });
            found.push(Match {
                novelty: novelties.max().unwrap_or(Novelty::None),
                instantiation: Instantiation::single(formula, values),
                age: binding.age,
                triggers: binding.triggers.len(),
            });
        }
        (self.problem.budget).spend((self.problem.terms.len() - before) as u64 / 2)?;
        Ok(found)
    }

    fn value(&mut self, term: Term) -> Option<Value> {
        self.valuation.value(self.problem.terms, term)
    }

    /// The truth of `formula` with its inner quantifiers at the states that were matched, if it
    /// does not turn on another variable.
    fn truth(&mut self, formula: Term, matched: &[(Variable, Term)]) -> Option<bool> {
        let terms = &mut *self.problem.terms;
        match *terms.node(formula) {
            _ if terms.is_ground(formula) && !terms.has_quantifier(formula) => {
                self.valuation.truth(terms, formula)
            }
            Node::Not(inner) => self.truth(inner, matched).map(|it| !it),
            ref node @ (Node::And(left, right) | Node::Or(left, right)) => {
                let decisive = Some(matches!(node, Node::Or(..)));
                match [left, right].map(|it| self.truth(it, matched)) {
                    parts if parts.contains(&decisive) => decisive,
                    [first, second] => first.and(second),
                }
            }
            Node::Quantified(_, _, body) => {
                let body = terms.substitute(body, matched);
                self.truth(body, matched)
            }
            _ => None,
        }
    }

    /// Whether `formula` has an instance at terms with these values.
    fn has_instance(&mut self, formula: Term, values: &[Value]) -> bool {
        let quantifiers = self.quantifiers;
        quantifiers.universals[&formula]
            .instances
            .keys()
            .any(|arguments| {
                let mut pairs = arguments.iter().zip(values);
                pairs.all(|(&argument, value)| self.value(argument).as_ref() == Some(value))
            })
    }

    /// All ways to match some of the triggers, those of one trigger first.
    fn bindings(&mut self, triggers: &Triggers) -> Result<Vec<Binding>, Exhausted> {
        let mut partial = vec![Binding {
            values: Vec::new(),
            is_exact: true,
            age: 0,
            triggers: Vec::new(),
        }];
        let (mut complete, index) = (Vec::new(), self.index);
        for (trigger, (pattern, _)) in triggers.patterns.iter().enumerate() {
            let candidates = index.terms.get(&pattern.head).into_iter().flatten();
            let known = partial.len();
            for (arguments, &age) in candidates {
                let is_idle = |it: &Term| {
                    self.problem.terms.sort(*it) == Sort::STATE && !self.states.contains(it)
                };
                if age > self.oldest
                    || arguments.len() != pattern.arguments.len()
                    || arguments.iter().any(is_idle)
                {
                    continue;
                }
                self.problem.budget.spend(known as u64)?;
                for position in 0..known {
                    let mut binding = partial[position].clone();
                    let mut pairs = pattern.arguments.iter().zip(arguments);
                    if !pairs.all(|(&open, &term)| self.unify(open, term, &mut binding))
                        || binding.values.len() == partial[position].values.len()
                    {
                        continue;
                    }
                    binding.age = binding.age.max(age);
                    binding.triggers.push(trigger);
                    let is_bound = |it: &Variable| binding.values.iter().any(|(v, _)| v == it);
                    if triggers.variables.iter().all(is_bound) {
                        complete.push(binding);
                    } else if !partial.iter().any(|it| it.values == binding.values) {
                        partial.push(binding);
                    }
                }
            }
        }
        complete.sort_by_key(|it| (it.triggers.len(), !it.is_exact, it.age));
        Ok(complete)
    }

    /// Extends `binding` so that `pattern` has the value of `term`, and says whether it could.
    fn unify(&mut self, pattern: Term, term: Term, binding: &mut Binding) -> bool {
        let terms = &mut *self.problem.terms;
        let pattern = terms.substitute(pattern, &binding.values);
        if pattern == term {
            return true;
        }
        if terms.is_ground(pattern) {
            binding.is_exact = false;
            return self
                .value(pattern)
                .is_some_and(|it| Some(it) == self.value(term));
        }
        match *terms.node(pattern) {
            Node::Variable(variable) => {
                binding.values.push((variable, term));
                true
            }
            Node::Binary(BinaryOp::Add, a, b) if terms.is_ground(a) != terms.is_ground(b) => {
                let (base, rest) = if terms.is_ground(a) { (a, b) } else { (b, a) };
                let (distance, is_exact) = offset(terms, term, base);
                binding.is_exact &= is_exact;
                let is_below = !is_exact && self.value(term) < self.value(base);
                !is_below && self.unify(rest, distance, binding)
            }
            _ => {
                self.unify_parts(pattern, term, binding)
                    || self.unify_rest(pattern, term, binding)
                    || self.solve(pattern, term, binding)
            }
        }
    }

    /// Matches `xs ++ ys`, one of which is known, with a longer slice of the same sequence.
    fn unify_rest(&mut self, pattern: Term, term: Term, binding: &mut Binding) -> bool {
        let terms = &mut *self.problem.terms;
        let Node::Binary(BinaryOp::Append, front, back) = *terms.node(pattern) else {
            return false;
        };
        let (known, open) = if terms.is_ground(front) {
            (front, back)
        } else {
            (back, front)
        };
        let windows = [known, term].map(|it| self.valuation.window(terms, it));
        let [Some((base, part)), Some((same, whole))] = windows else {
            return false;
        };
        let [length, total] = [known, term].map(|it| terms.make(Node::Unary(UnaryOp::Len, it)));
        let rest = match known == front {
            _ if base != same => return false,
            true if part.start == whole.start && part.end < whole.end => {
                Node::Binary(BinaryOp::Drop, term, length)
            }
            false if part.end == whole.end && part.start > whole.start => Node::Binary(
                BinaryOp::Take,
                term,
                terms.make(Node::Binary(BinaryOp::Sub, total, length)),
            ),
            _ => return false,
        };
        let rest = terms.make(rest);
        binding.is_exact = false;
        self.unify(open, rest, binding)
    }

    fn unify_parts(&mut self, pattern: Term, term: Term, binding: &mut Binding) -> bool {
        let term = self.valuation.head_form(self.problem.terms, term);
        let [open, closed] = [pattern, term].map(|it| self.problem.terms.node(it).clone());
        let is_alike = match (&open, &closed) {
            (Node::Apply(a, _), Node::Apply(b, _)) => {
                self.problem.terms.sort(*a) == self.problem.terms.sort(*b)
            }
            _ => open.operator().is_some() && open.operator() == closed.operator(),
        };
        let mut trial = binding.clone();
        let mut pairs = open.children().zip(closed.children());
        let fits = is_alike && pairs.all(|(open, closed)| self.unify(open, closed, &mut trial));
        if fits {
            *binding = trial;
        }
        fits
    }

    fn solve(&mut self, pattern: Term, term: Term, binding: &mut Binding) -> bool {
        let &[variable] = self.problem.terms.free(pattern) else {
            return false;
        };
        let candidates = solutions(self.problem.terms, variable, pattern, term);
        let solution = candidates.into_iter().find(|&candidate| {
            let solved = self
                .problem
                .terms
                .substitute(pattern, &[(variable, candidate)]);
            self.value(solved)
                .is_some_and(|it| Some(it) == self.value(term))
        });
        binding.is_exact = false;
        binding.values.extend(solution.map(|it| (variable, it)));
        solution.is_some()
    }
}
