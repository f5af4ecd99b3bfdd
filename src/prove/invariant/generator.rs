//! Random sets of states that satisfy an assertion, found by local search.

use std::collections::BTreeSet;

use num_bigint::{BigInt, BigUint};
use num_traits::Zero;

use super::concrete::{Evaluator, Machine, State, Value};
use super::formulas::{quantified, unary_body};
use crate::logic::value::{elements, prepend};
use crate::logic::{Cond, Expr, Hyper, Label, Name, Quantifier, Relation, Unary, Var};
use crate::prove::infer::AbstractState;
use crate::prove::infer::arrays::{as_array, length};
use crate::prove::infer::expressions::{all_of, as_cond};
use crate::prove::infer::heap::{SymbolicHeap, contents, root};
use crate::prove::infer::syntax::low_expression;

/// How often a false constraint is mended before a state is given up.
const MOST_REPAIRS: usize = 40;
/// The longest sequence that is made. The size of its number doubles with each element.
const LONGEST_SEQUENCE: u64 = 6;

/// A condition on several states, which holds unless one of the `exceptions` does.
#[derive(Clone, Debug, PartialEq)]
pub struct Premise {
    pub states: Vec<Name>,
    pub exceptions: Vec<Hyper>,
}

pub struct Generator<'a> {
    /// What the states satisfy.
    pub start: &'a AbstractState,
    /// The variables that get a value.
    pub vars: BTreeSet<Var>,
    /// Those of them that are used as sequences.
    pub sequences: BTreeSet<Var>,
    /// Numbers at which the program may behave in a special way.
    pub constants: Vec<BigUint>,
}

/// What `assertion` asks of the state called `new`, if the others are `bound`. A part that it is
/// not seen how to ask counts as `unseen`.
fn constraint(
    assertion: &Hyper,
    new: &Name,
    bound: &[(&Name, &State)],
    unseen: bool,
    evaluator: &Evaluator,
) -> Cond {
    let part = |it: &Hyper| constraint(it, new, bound, unseen, evaluator);
    let side = |expr: &Expr| {
        let mut is_known = true;
        let placed = expr.rewrite(&mut |leaf| match leaf {
            Expr::At(name, inner) if name == new => Some((**inner).clone()),
            Expr::At(name, inner) => {
                let state = bound.iter().find(|(it, _)| *it == name);
                let value = state.and_then(|(_, it)| evaluator.value(inner, it));
                is_known &= value.is_some();
                Some(Expr::Number(value.unwrap_or_default()))
            }
            _ => None,
        });
        is_known.then_some(placed)
    };
    let found = match assertion {
        Hyper::And(left, right) => Some(part(left).and(part(right))),
        Hyper::Or(left, right) => Some(part(left).or(part(right))),
        Hyper::Atom(name, Label::Ok, body) if name == new => as_cond(body),
        Hyper::Compare(relation, left, right) => {
            let sides = side(left).zip(side(right));
            sides.map(|(left, right)| Cond::Compare(*relation, left, right))
        }
        _ => evaluator.holds(assertion, &[], bound).map(Cond::Const),
    };
    found.unwrap_or(Cond::Const(unseen))
}

impl Generator<'_> {
    /// A few states, among them some that meet each of the `premises`.
    pub fn states(&self, count: usize, premises: &[Premise], machine: &mut Machine) -> Vec<State> {
        let mut all = Vec::new();
        for premise in premises {
            let first = all.len();
            for name in &premise.states {
                let bound: Vec<_> = premise.states.iter().zip(&all[first..]).collect();
                let met = premise
                    .exceptions
                    .iter()
                    .map(|it| constraint(it, name, &bound, false, &machine.evaluator).negated());
                let met = all_of(met);
                let Some(state) = self.state(&all, &met, machine) else {
                    break;
                };
                all.push(state);
            }
        }
        for _ in all.len().min(count - 1)..count {
            let state = self.state(&all, &Cond::Const(true), machine);
            all.extend(state);
        }
        all
    }

    /// A state that satisfies `asked` and may stand beside the `others`.
    fn state(&self, others: &[State], asked: &Cond, machine: &mut Machine) -> Option<State> {
        let mut constraints = SymbolicHeap::of_facts(self.start.heap.facts.iter().cloned());
        constraints.assume(asked);
        let mut state = State::default();
        let mut fixed = BTreeSet::new();
        for part in &self.start.relation {
            let (states, body) = quantified(part, Quantifier::Forall);
            if let (Some(Expr::Var(var)), Some(first)) = (low_expression(part), others.first()) {
                state.set(var.clone(), first.store.get(var).cloned());
                fixed.insert(var);
            } else if let [first, second] = &states[..] {
                for other in others {
                    for (new, old) in [(first, second), (second, first)] {
                        constraints.assume(&constraint(
                            body,
                            new,
                            &[(old, other)],
                            true,
                            &machine.evaluator,
                        ));
                    }
                }
            }
        }
        for var in self.vars.iter().filter(|it| !fixed.contains(it)) {
            state.set(var.clone(), self.initial(var, machine));
        }
        for _ in 0..MOST_REPAIRS {
            let is_false = |it: &&Cond| machine.evaluator.test(it, &state) == Some(false);
            let Some(broken) = constraints.facts.iter().find(is_false) else {
                let mut quantified = self.start.relation.iter().filter_map(unary_body);
                if quantified.any(|it| machine.evaluator.satisfies(it, &state) == Some(false)) {
                    for var in self.sequences.iter().filter(|it| !fixed.contains(it)) {
                        state.set(var.clone(), self.initial(var, machine));
                    }
                    continue;
                }
                self.fill_memory(&mut state, &machine.evaluator);
                return Some(state);
            };
            repair(broken, &fixed, &mut state, machine);
        }
        None
    }

    fn initial(&self, var: &Var, machine: &mut Machine) -> Value {
        let is_root = |cell: &Unary| matches!(root(cell), Some(Expr::Var(it)) if it == var);
        if self.start.heap.cells.iter().any(is_root) {
            return Some(machine.page());
        }
        if self.sequences.contains(var) {
            return sequence(machine.random.u64(..LONGEST_SEQUENCE), machine);
        }
        let special = pick(&self.constants, machine).filter(|_| machine.random.u8(..4) == 0);
        Some(
            special
                .cloned()
                .unwrap_or_else(|| machine.random.u64(..machine.scale).into()),
        )
    }

    fn fill_memory(&self, state: &mut State, evaluator: &Evaluator) {
        for cell in &self.start.heap.cells {
            let (Some(address), [content]) = (
                root(cell).and_then(|it| evaluator.value(it, state)),
                contents(cell),
            ) else {
                continue;
            };
            let content = evaluator.value(content, state);
            if matches!(cell, Unary::PointsTo(..)) {
                state.memory.insert(address, content);
            } else if as_array(cell).is_some() {
                let held = content.iter().flat_map(elements).enumerate();
                state
                    .memory
                    .extend(held.map(|(offset, it)| (&address + offset, Some(it))));
            }
        }
    }
}

fn pick<'a, T>(choices: &'a [T], machine: &mut Machine) -> Option<&'a T> {
    choices.get(machine.random.u32(..choices.len().max(1) as u32) as usize)
}

fn sequence(length: u64, machine: &mut Machine) -> Value {
    let element = |_| machine.random.u64(..machine.scale.min(9)).into();
    let elements: Vec<BigUint> = (0..length.min(LONGEST_SEQUENCE + 1)).map(element).collect();
    prepend(&elements, BigUint::ZERO).filter(|_| length <= LONGEST_SEQUENCE)
}

/// Changes one variable that is not `fixed`, so that the false `cond` may become true.
fn repair(cond: &Cond, fixed: &BTreeSet<&Var>, state: &mut State, machine: &mut Machine) {
    let (relation, sides) = match cond {
        Cond::Compare(relation, left, right) => (*relation, [left, right]),
        Cond::And(left, right) => {
            let is_first = machine.evaluator.test(left, state) == Some(false);
            return repair(if is_first { left } else { right }, fixed, state, machine);
        }
        Cond::Or(left, right) => {
            let is_first = machine.random.bool();
            return repair(if is_first { left } else { right }, fixed, state, machine);
        }
        Cond::Const(_) | Cond::Not(_) => return,
    };
    let free: Vec<Var> = cond
        .vars()
        .into_iter()
        .filter(|it| !fixed.contains(it))
        .collect();
    let Some(var) = pick(&free, machine) else {
        return;
    };
    let mut is_measured = false;
    cond.for_each_expr(&mut |side| {
        side.walk(&mut |part| is_measured |= *part == length(&Expr::Var(var.clone())))
    });
    let mut set = |amount: BigUint, machine: &mut Machine| {
        let value = if is_measured {
            sequence(amount.try_into().unwrap_or(u64::MAX), machine)
        } else {
            Some(amount)
        };
        state.set(var.clone(), value);
        let [left, right] = sides.map(|it| machine.evaluator.value(it, state).map(BigInt::from));
        Some(left? - right?)
    };
    // The difference of the sides is taken to be linear in the variable, or in its length.
    let [at_zero, at_one] = [0_u8, 1].map(|it| set(it.into(), machine));
    let line = at_zero.zip(at_one).map(|(zero, one)| (one - &zero, zero));
    let slack = BigInt::from(machine.random.u64(..machine.scale));
    let amount = match line.filter(|(slope, _)| !slope.is_zero()) {
        Some((slope, zero)) => {
            let wanted = match relation {
                Relation::Eq => BigInt::ZERO,
                Relation::Le => -slack,
                Relation::Lt => -slack - 1,
                Relation::Ge => slack,
                Relation::Gt | Relation::Ne => slack + 1,
            };
            (wanted - zero) / slope
        }
        None => slack,
    };
    let mut amount = amount.to_biguint().unwrap_or_default();
    // A sequence is left unknown only if its length is fixed, since it then constrains nothing.
    if is_measured && cond.vars().len() > 1 {
        amount %= LONGEST_SEQUENCE + 1;
    }
    set(amount, machine);
}
