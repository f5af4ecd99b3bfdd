//! Exclusive or, as linear algebra over the field of two elements with the classes as unknowns.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigUint;
use num_traits::Zero;
use rustc_hash::FxHashMap;

use crate::kernel::refutation::Law;
use crate::kernel::term::{Node, Term};
use crate::logic::BinaryOp;
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::explain::Proved;
use crate::prove::ground::literal::Id;
use crate::prove::ground::steps::StepId;
use crate::prove::ground::theory::{Effort, Theory};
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
struct Sum<'a, 'c> {
    cx: &'a mut Context<'c>,
    /// The first is the innermost.
    operands: Vec<Term>,
    /// The `xor` of each initial part of the operands, from the empty one, 0.
    totals: Vec<Term>,
}

impl Sum<'_, '_> {
    /// Adds an operand, or cancels it. Proves that its `xor` with the old total is the new one.
    fn toggle(&mut self, operand: Term) -> StepId {
        let total = self.totals[self.operands.len()];
        if operand == self.totals[0] {
            return self.cx.law(Law::XorZero, &[], &[total]);
        }
        let Some(position) = self.operands.iter().rposition(|&it| it == operand) else {
            let total = self.push(operand);
            return self.cx.congruence(&[], total, total);
        };
        let mut step = self
            .cx
            .law(Law::XorCancels, &[], &[operand, self.totals[position]]);
        let outer = self.operands.split_off(position);
        self.totals.truncate(position + 1);
        for &passed in &outer[1..] {
            self.push(passed);
            step = self.cx.law(Law::XorPasses, &[step], &[passed]);
        }
        step
    }

    fn push(&mut self, operand: Term) -> Term {
        let total = self.cx.terms.make(Node::Binary(
            BinaryOp::Xor,
            operand,
            self.totals[self.operands.len()],
        ));
        self.operands.push(operand);
        self.totals.push(total);
        total
    }
}

#[derive(Clone, Debug, Default)]
pub struct Xor {
    /// Each use, with its operands.
    uses: Vec<[Id; 3]>,
}

impl Theory for Xor {
    fn register(&mut self, cx: &mut Context<'_>, id: Id) {
        let vertex = &cx.graph.vertices[id];
        if vertex.is(BinaryOp::Xor) {
            self.uses.push([id, vertex.parts[0], vertex.parts[1]]);
            let zero = cx.terms.number(0_u8);
            cx.introduce(zero);
        }
    }

    fn settle(&mut self, cx: &mut Context<'_>, budget: &mut Budget) -> Result<(), Exhausted> {
        eliminate(cx, &self.uses, budget)
    }

    fn check(
        &mut self,
        cx: &mut Context<'_>,
        _: &Candidate<'_>,
        effort: Effort,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        match effort {
            Effort::Equations => eliminate(cx, &self.uses, budget),
            _ => Ok(()),
        }
    }
}

/// Finds the classes that the laws of `xor` make equal.
fn eliminate(cx: &mut Context<'_>, uses: &[[Id; 3]], budget: &mut Budget) -> Result<(), Exhausted> {
    let zero = cx
        .terms
        .find(&Node::Number(BigUint::zero()))
        .and_then(|it| cx.graph.id(it));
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
    for &[id, a, b] in uses {
        let mut equation = Parity {
            classes: Vec::new(),
            uses: vec![id],
        };
        for part in [a, b, id] {
            let name = *names.entry(cx.graph.root(part)).or_insert(part);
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
            let step = prove_xor(cx, &names, &used, [*twin, class]);
            cx.lemma(step);
        }
    }
    relate_numerals(cx, &classes);
    Ok(())
}

/// Proves two classes equal, whose `xor` is the sum of the equations of `uses`.
fn prove_xor(
    cx: &mut Context<'_>,
    names: &FxHashMap<Id, Id>,
    uses: &[Id],
    ends: [Id; 2],
) -> StepId {
    let (zero, proved) = (cx.terms.number(0_u8), &mut Proved::default());
    let mut so_far = cx.congruence(&[], zero, zero);
    let mut sum = Sum {
        cx,
        operands: Vec::new(),
        totals: vec![zero],
    };
    for &id in uses {
        let [a, b, _] = sum.cx.graph.vertices[id].parts;
        let named = [a, b, id].map(|it| names[&sum.cx.graph.root(it)]);
        let equation = rename(sum.cx, id, named, proved);
        let [a, b, c] = named.map(|it| sum.toggle(sum.cx.graph.term(it)));
        so_far = sum
            .cx
            .law(Law::XorAbsorbs, &[equation, so_far, a, b, c], &[]);
    }
    let [first, second] = ends.map(|it| sum.toggle(sum.cx.graph.term(it)));
    cx.law(Law::XorEquates, &[so_far, first, second], &[])
}

/// Proves `a xor b = c`, where `named` are equal to the operands of `id` and to `id`.
fn rename(cx: &mut Context<'_>, id: Id, named: [Id; 3], proved: &mut Proved) -> StepId {
    let result = cx.explain((id, named[2]), proved);
    let pairs = named.into_iter().zip(cx.graph.vertices[id].parts).take(2);
    let from: Vec<StepId> = pairs
        .filter(|(a, b)| a != b)
        .map(|it| cx.explain(it, proved))
        .collect();
    if from.is_empty() {
        return result;
    }
    let [a, b, _] = named.map(|it| cx.graph.term(it));
    let renamed = cx.terms.make(Node::Binary(BinaryOp::Xor, a, b));
    let same = cx.congruence(&from, renamed, cx.graph.term(id));
    cx.law(Law::Transitivity, &[same, result], &[])
}

/// Expresses the numerals among `classes` by numerals of different lengths.
fn relate_numerals(cx: &mut Context<'_>, classes: &BTreeSet<Id>) {
    let mut by_length = BTreeMap::<u64, BigUint>::new();
    for &class in classes {
        let mut value = cx.numeral(class).cloned().unwrap_or_default();
        while !value.is_zero() {
            let pivot = by_length
                .entry(value.bits())
                .or_insert_with(|| value.clone());
            if *pivot != value {
                cx.evaluate(BinaryOp::Xor, [&value, pivot]);
            }
            value ^= &*pivot;
        }
    }
}
