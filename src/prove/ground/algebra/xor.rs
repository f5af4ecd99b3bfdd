//! Exclusive or, as linear algebra over the field of two elements with the classes as unknowns.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;

use crate::kernel::refutation::{Law, Rule, literal};
use crate::kernel::term::{Node, Term, Terms};
use crate::logic::BinaryOp;
use crate::prove::ground::clauses::Literal;
use crate::prove::ground::explain::Proved;
use crate::prove::ground::graph::{Id, Operator};
use crate::prove::ground::model::Candidate;
use crate::prove::ground::steps::StepId;
use crate::prove::ground::{Solver, Task};
use crate::prove::{Budget, Exhausted};

/// The `xor` of some classes, and the uses of `xor` whose equations have been added to it.
#[derive(Clone, Default)]
struct Parity {
    classes: Vec<Id>,
    uses: Vec<Id>,
}

/// What is in just one of two sorted lists.
fn toggled(first: &[Id], second: &[Id]) -> Vec<Id> {
    let mut all = [first, second].concat();
    all.sort();
    all.chunk_by(|a, b| a == b)
        .filter(|run| run.len() == 1)
        .map(|run| run[0])
        .collect()
}

impl Parity {
    fn add(&mut self, other: &Self) {
        self.classes = toggled(&self.classes, &other.classes);
        self.uses = toggled(&self.uses, &other.uses);
    }

    /// Eliminates the classes for which `basis` has an equation, in which they come last.
    fn reduce(
        &mut self,
        basis: &FxHashMap<Id, Self>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        while let Some(equation) = self.classes.iter().rev().find_map(|it| basis.get(it)) {
            self.add(equation);
            budget.spend(1 + self.uses.len() as u64 / 64)?;
        }
        Ok(())
    }
}

/// A proof under way that the `xor` of some terms is 0.
struct Sum<'a> {
    solver: &'a mut Solver,
    terms: &'a mut Terms,
    /// The first is the innermost.
    operands: Vec<Term>,
    /// The `xor` of each initial part of the operands, from the empty one, 0.
    totals: Vec<Term>,
}

impl Sum<'_> {
    /// Adds an operand, or cancels it. Proves that its `xor` with the old total is the new one.
    fn toggle(&mut self, operand: Term) -> StepId {
        let (steps, total) = (&mut self.solver.steps, self.totals[self.operands.len()]);
        if operand == self.totals[0] {
            return steps.law(self.terms, Law::XorZero, &[], &[total]);
        }
        let Some(position) = self.operands.iter().rposition(|&it| it == operand) else {
            let total = self.push(operand);
            return self
                .solver
                .steps
                .rule(Rule::Congruence, &[], self.terms.equal(total, total));
        };
        let mut step = steps.law(
            self.terms,
            Law::XorCancels,
            &[],
            &[operand, self.totals[position]],
        );
        let outer = self.operands.split_off(position);
        self.totals.truncate(position + 1);
        for &passed in &outer[1..] {
            self.push(passed);
            step = self
                .solver
                .steps
                .law(self.terms, Law::XorPasses, &[step], &[passed]);
        }
        step
    }

    fn push(&mut self, operand: Term) -> Term {
        let total = self.terms.make(Node::Binary(
            BinaryOp::Xor,
            operand,
            self.totals[self.operands.len()],
        ));
        self.operands.push(operand);
        self.totals.push(total);
        total
    }
}

impl Solver {
    /// Finds the classes that the laws of `xor` make equal.
    pub(super) fn instantiate_xor(
        &mut self,
        terms: &mut Terms,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let uses = self.uses(Operator::Binary(BinaryOp::Xor));
        let zero = terms
            .find(&Node::Number(BigUint::zero()))
            .and_then(|it| self.graph.id(it));
        let Some(zero) = zero.filter(|_| !uses.is_empty()) else {
            return Ok(());
        };
        // Each class goes by its first member that has to do with `xor`.
        let mut names = FxHashMap::from_iter([(zero, zero)]);
        let mut basis = FxHashMap::from_iter([(
            zero,
            Parity {
                classes: vec![zero],
                uses: Vec::new(),
            },
        )]);
        for &[id, a, b] in &uses {
            let mut equation = Parity {
                classes: Vec::new(),
                uses: vec![id],
            };
            for part in [a, b, id] {
                let name = *names.entry(self.graph.root(part)).or_insert(part);
                equation.classes = toggled(&equation.classes, &[name]);
            }
            equation.reduce(&basis, budget)?;
            basis.extend(
                equation
                    .classes
                    .last()
                    .copied()
                    .map(|last| (last, equation)),
            );
        }
        let classes: BTreeSet<Id> = names.values().copied().collect();
        let mut by_form = FxHashMap::<Vec<Id>, (Id, Vec<Id>)>::default();
        for &class in &classes {
            let mut form = Parity {
                classes: vec![class],
                uses: Vec::new(),
            };
            form.reduce(&basis, budget)?;
            let (twin, used) = by_form
                .entry(form.classes)
                .or_insert((class, form.uses.clone()));
            if *twin != class {
                let used = toggled(used, &form.uses);
                budget.spend(4 * used.len() as u64)?;
                let step = self.prove_xor(terms, &names, &used, [*twin, class]);
                self.ask(Task::Lemma(step));
            }
        }
        self.relate_numerals(terms, &classes);
        Ok(())
    }

    /// Proves two classes equal, whose `xor` is the sum of the equations of `uses`.
    fn prove_xor(
        &mut self,
        terms: &mut Terms,
        names: &FxHashMap<Id, Id>,
        uses: &[Id],
        ends: [Id; 2],
    ) -> StepId {
        let (zero, proved) = (terms.number(0_u8), &mut Proved::default());
        let mut so_far = self
            .steps
            .rule(Rule::Congruence, &[], terms.equal(zero, zero));
        let mut sum = Sum {
            solver: self,
            terms,
            operands: Vec::new(),
            totals: vec![zero],
        };
        for &id in uses {
            let [a, b, _] = sum.solver.graph.vertices[id].parts;
            let named = [a, b, id].map(|it| names[&sum.solver.graph.root(it)]);
            let equation = sum.solver.rename_xor(sum.terms, id, named, proved);
            let [a, b, c] = named.map(|it| sum.toggle(sum.solver.graph.term(it)));
            so_far = sum.solver.steps.law(
                sum.terms,
                Law::XorAbsorbs,
                &[equation, so_far, a, b, c],
                &[],
            );
        }
        let [first, second] = ends.map(|it| sum.toggle(sum.solver.graph.term(it)));
        self.steps
            .law(terms, Law::XorEquates, &[so_far, first, second], &[])
    }

    /// Proves `a xor b = c`, where `named` are equal to the operands of `id` and to `id`.
    fn rename_xor(
        &mut self,
        terms: &mut Terms,
        id: Id,
        named: [Id; 3],
        proved: &mut Proved,
    ) -> StepId {
        let result = self.explain(terms, (id, named[2]), proved);
        let pairs = named.into_iter().zip(self.graph.vertices[id].parts).take(2);
        let from: Vec<StepId> = pairs
            .filter(|(a, b)| a != b)
            .map(|it| self.explain(terms, it, proved))
            .collect();
        if from.is_empty() {
            return result;
        }
        let [a, b, _] = named.map(|it| self.graph.term(it));
        let renamed = terms.make(Node::Binary(BinaryOp::Xor, a, b));
        let same = self.steps.rule(
            Rule::Congruence,
            &from,
            terms.equal(renamed, self.graph.term(id)),
        );
        self.steps
            .law(terms, Law::Transitivity, &[same, result], &[])
    }

    /// Expresses the numerals among `classes` by numerals of different lengths.
    fn relate_numerals(&mut self, terms: &mut Terms, classes: &BTreeSet<Id>) {
        let mut by_length = BTreeMap::<u64, BigUint>::new();
        for &class in classes {
            let mut value = self.numeral(terms, class).cloned().unwrap_or_default();
            while !value.is_zero() {
                let pivot = by_length
                    .entry(value.bits())
                    .or_insert_with(|| value.clone());
                if *pivot != value {
                    self.evaluation(terms, BinaryOp::Xor, [&value, pivot]);
                }
                value ^= &*pivot;
            }
        }
    }

    /// Keeps the `xor` of two numbers below the powers of two that numerals suggest.
    pub(super) fn bound_xor(&mut self, terms: &mut Terms, candidate: &Candidate<'_>) {
        let uses = self.uses(Operator::Binary(BinaryOp::Xor));
        if uses.is_empty() {
            return;
        }
        let constants = self.uses(Operator::Constant);
        let numerals = constants
            .iter()
            .filter_map(|it| literal(terms, self.graph.term(it[0])));
        let lengths = numerals.map(|it| it.bits() - u64::from(it.count_ones() == 1));
        let lengths: BTreeSet<u64> = lengths.collect();
        for [id, a, b] in uses {
            let bits = |it: Id| candidate.values[it].bits();
            if let Some(&length) = lengths
                .range(bits(a).max(bits(b))..)
                .next()
                .filter(|&&it| it < bits(id))
            {
                let bound = terms.number(BigUint::one() << length);
                let [a, b, conclusion] =
                    [a, b, id].map(|it| terms.make(Node::Lt(self.graph.term(it), bound)));
                let Some(atoms) = self.graph.id(a).zip(self.graph.id(b)) else {
                    self.ask(Task::Term(a));
                    self.ask(Task::Term(b));
                    continue;
                };
                let from = [atoms.0, atoms.1].map(|it| self.gap(terms, Literal::new(it, true)));
                let step = self.steps.rule(Rule::XorBound, &from, conclusion);
                self.ask(Task::Lemma(step));
            }
        }
    }
}
