//! The atoms that an unknown stands in, and the values at which each starts to hold.

use rustc_hash::FxHashSet;

use super::context::Synthesizer;
use crate::kernel::term::{Node, Sort, Term, Variable};
use crate::logic::BinaryOp;
use crate::prove::budget::LONGEST_WALK;
use crate::prove::entail::invert::{combine, solutions};
use crate::prove::entail::view;

/// The atoms that mention one unknown, each with the sign it is wanted with.
pub(super) struct Atoms {
    unknown: Variable,
    pub found: Vec<(Term, bool)>,
    /// Equations that hold where an operation on the unknown is at an extreme.
    pub turns: Vec<Term>,
    seen: FxHashSet<(Term, bool)>,
}

impl Atoms {
    pub fn new(unknown: Variable) -> Self {
        Self {
            unknown,
            found: Vec::new(),
            turns: Vec::new(),
            seen: FxHashSet::default(),
        }
    }
}

impl Synthesizer<'_, '_> {
    /// Collects the atoms of `term` that mention the unknown. A quantifier over states is read at
    /// the runs at hand, and one over a value at what an equation says of it.
    pub(super) fn read_atoms(&mut self, atoms: &mut Atoms, term: Term, sign: bool) {
        let terms = &mut *self.problem.terms;
        if !terms.free(term).contains(&atoms.unknown)
            || atoms.found.len() > LONGEST_WALK
            || !atoms.seen.insert((term, sign))
        {
            return;
        }
        let node = terms.node(term).clone();
        match node {
            Node::Not(inner) => self.read_atoms(atoms, inner, !sign),
            Node::Quantified(_, variable, body) => {
                self.bodies(variable, body)
                    .into_iter()
                    .for_each(|it| self.read_atoms(atoms, it, sign));
            }
            Node::Ite(cond, then, otherwise) => {
                for (part, sign) in [(cond, true), (cond, false), (then, sign), (otherwise, sign)] {
                    self.read_atoms(atoms, part, sign);
                }
            }
            Node::Apply(..)
                if self.problem.terms.free(term).len() == 1
                    && self.problem.terms.unfold(term).is_some()
                    && !self.is_address_of(term, atoms.unknown) =>
            {
                let body = self.problem.terms.unfold(term);
                body.into_iter()
                    .for_each(|it| self.read_atoms(atoms, it, sign));
            }
            _ => {
                if matches!(
                    node,
                    Node::Eq(..) | Node::Le(..) | Node::Lt(..) | Node::Apply(..)
                ) {
                    atoms.found.push((term, sign));
                }
                atoms.turns.extend(self.turning_point(&node));
                node.children()
                    .for_each(|part| self.read_atoms(atoms, part, sign));
            }
        }
    }

    /// An equation that holds where a difference reaches 0, or a remainder is greatest.
    fn turning_point(&mut self, node: &Node) -> Option<Term> {
        let terms = &mut *self.problem.terms;
        match *node {
            Node::Binary(BinaryOp::Sub, left, right) => Some(terms.equal(left, right)),
            Node::Binary(BinaryOp::Mod, _, modulus) => {
                let (remainder, one) = (terms.make(node.clone()), terms.number(1_u8));
                let greatest = combine(terms, BinaryOp::Sub, modulus, one);
                Some(terms.equal(remainder, greatest))
            }
            _ => None,
        }
    }

    /// Whether `term` looks the unknown up in a mask or a map.
    fn is_address_of(&self, term: Term, unknown: Variable) -> bool {
        let terms = &*self.problem.terms;
        view::lookup(terms, term).is_some_and(|[_, it]| terms.free(it).contains(&unknown))
    }

    /// The body of a quantifier at the terms that its variable is likely to take.
    fn bodies(&mut self, variable: Variable, body: Term) -> Vec<Term> {
        let terms = &*self.problem.terms;
        let values = match terms.variable_sort(variable) {
            Sort::STATE => {
                let states = self.states();
                if let Node::Quantified(_, choices, inner) = *terms.node(body)
                    && terms.variable_sort(choices) == Sort::MAP
                {
                    let mut bodies = Vec::new();
                    for state in states {
                        let known = self
                            .abstraction
                            .states
                            .runs
                            .iter()
                            .filter(|[it, _]| *it == state)
                            .map(|&[_, map]| map);
                        let mut maps: Vec<Term> = known.collect();
                        if maps.is_empty() {
                            maps.push(self.problem.choice_map(&[]));
                        }
                        bodies.extend(maps.into_iter().map(|map| {
                            self.problem
                                .terms
                                .substitute(inner, &[(variable, state), (choices, map)])
                        }));
                    }
                    return bodies;
                }
                states
            }
            Sort::NAT => self.solved_values(variable, body),
            _ => Vec::new(),
        };
        if values.is_empty() {
            return vec![body];
        }
        values
            .into_iter()
            .map(|it| self.problem.terms.substitute(body, &[(variable, it)]))
            .collect()
    }

    /// What the equations of `body` that have no other variable say of `variable`: those that
    /// choose a branch, such as that a cell is the one written, or else the first.
    fn solved_values(&mut self, variable: Variable, body: Term) -> Vec<Term> {
        let parts = self.problem.subterms(body);
        let terms = &mut *self.problem.terms;
        let deciding = parts.iter().filter_map(|&it| match *terms.node(it) {
            Node::Ite(cond, ..) => Some(view::conjuncts(terms, cond)),
            _ => None,
        });
        let deciding: Vec<Term> = deciding.flatten().collect();
        let mut solve = |part: Term| match *terms.node(part) {
            Node::Eq(left, right)
                if terms.free(part) == [variable] && terms.sort(left) == Sort::NAT =>
            {
                solutions(terms, variable, left, right).first().copied()
            }
            _ => None,
        };
        let found: Vec<Term> = deciding.into_iter().filter_map(&mut solve).collect();
        match found.is_empty() {
            true => Vec::from_iter(parts.into_iter().find_map(solve)),
            false => found,
        }
    }

    /// The values at which `atom` starts to be `sign`, with any other unknown value taken as 0.
    pub(super) fn boundaries(&mut self, unknown: Variable, atom: Term, sign: bool) -> Vec<Term> {
        let terms = &mut *self.problem.terms;
        if let Node::Apply(function, argument) = *terms.node(atom) {
            let of_heap = view::lookup(terms, atom).is_some();
            let found = self.arguments_of(function, of_heap).into_iter();
            let solved: Vec<Term> = found
                .flat_map(|it| solutions(self.problem.terms, unknown, argument, it))
                .collect();
            return solved
                .into_iter()
                .filter(|&it| self.problem.terms.is_ground(it))
                .collect();
        }
        let (zero, one) = (terms.number(0_u8), terms.number(1_u8));
        let others = terms
            .free(atom)
            .iter()
            .filter(|&&it| it != unknown && terms.variable_sort(it) == Sort::NAT);
        let others: Vec<_> = others.map(|&it| (it, zero)).collect();
        let atom = terms.substitute(atom, &others);
        // The smaller side, the larger, and whether there must be room between them.
        let (low, high, strict) = match *terms.node(atom) {
            Node::Eq(left, right) if terms.sort(left) == Sort::NAT => {
                if terms.free(left).is_empty() {
                    (left, right, !sign)
                } else {
                    (right, left, !sign)
                }
            }
            Node::Le(left, right) if sign => (left, right, false),
            Node::Lt(left, right) if sign => (left, right, true),
            Node::Le(left, right) => (right, left, true),
            Node::Lt(left, right) => (right, left, false),
            _ => return Vec::new(),
        };
        let low = if strict {
            combine(terms, BinaryOp::Add, low, one)
        } else {
            low
        };
        let mut found = solutions(terms, unknown, low, high);
        found.retain(|&it| terms.is_ground(it));
        found
    }
}
