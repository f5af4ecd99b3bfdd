//! Proofs that first-order premises have no model, in natural deduction.

mod law;
pub mod linear;
mod notation;
#[cfg(test)]
mod tests;

use num_bigint::{BigInt, BigUint};
use rustc_hash::FxHashSet;

pub use law::{Binding, Law};
pub(crate) use notation::{Shown, read};

use super::KernelError;
use super::term::{Node, Sort, Term, Terms};
use crate::logic::{BinaryOp, Operator, Quantifier};

/// A shift by more is not evaluated: Isabelle would have to write the power of two out.
pub const WIDEST_SHIFT: u64 = 4096;

/// Why a step's conclusion follows from the steps that it cites.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// The obligation's premise at this position.
    Premise(usize),
    /// Any formula. What follows from it depends on it until it is discharged.
    Suppose,
    /// From suppositions that follow each other and `false`, the negation of their conjunction.
    /// They are discharged once, and before the earlier ones that `false` depends on.
    /// Several make a clause, which only [`Rule::Resolve`] may cite.
    Discharge,
    /// From a clause and its suppositions but the one at this position, the negation of that one.
    /// From all of them, `false`.
    Resolve(Option<usize>),
    Law(Law),
    /// An equation whose sides differ only where the cited equations do, outside quantifiers.
    Congruence,
    /// From `forall x. p`, `p` at this argument. From `!exists x. p`, `!p` at it.
    Instance(Term),
    /// From `exists x. p`, `p` at its witness. From `!forall x. p`, `!p` at it.
    Witness(Term),
    /// A defined symbol at its arguments equals its body.
    Unfold,
    /// A Farkas certificate: see [`linear::rows`].
    Linear(Vec<BigInt>),
    /// A term of numerals and operators equals its [`value`].
    Evaluate,
}

#[derive(Clone, Debug)]
pub struct Step {
    pub rule: Rule,
    /// The positions of earlier steps.
    pub from: Vec<usize>,
    pub conclusion: Term,
}

/// Steps of which the last concludes `false` and depends on no supposition.
#[derive(Clone, Debug)]
pub struct Refutation {
    pub steps: Vec<Step>,
}

impl Refutation {
    /// Checks that this derives `false` from `premises` and the meanings of the symbols.
    pub(crate) fn check(&self, terms: &mut Terms, premises: &[Term]) -> Result<(), KernelError> {
        let reject = |why: String| KernelError::Refutation(why);
        let open = self
            .suppositions()
            .ok_or_else(|| reject("its steps are out of order".into()))?;
        for (position, step) in self.steps.iter().enumerate() {
            let from: Vec<Term> = self.cited(step).collect();
            if !self.cites_clauses_in_place(step)
                || follows(terms, premises, step, &from) != Some(true)
            {
                let rule = &step.rule;
                return Err(reject(format!("step {position} is no use of {rule:?}")));
            }
        }
        match self.steps.last().zip(open.last()) {
            Some((last, open)) if is_false(terms, last.conclusion) && open.is_empty() => Ok(()),
            _ => Err(reject("it does not end in an outright `false`".into())),
        }
    }

    /// Whether `step` cites a clause of the right length first if it resolves, and no other.
    fn cites_clauses_in_place(&self, step: &Step) -> bool {
        step.from.iter().enumerate().all(|(place, &cited)| {
            let cited = &self.steps[cited];
            let length = (cited.rule == Rule::Discharge)
                .then(|| cited.from.len() - 1)
                .filter(|&it| it > 1);
            match step.rule {
                Rule::Resolve(missing) if place == 0 => {
                    length == Some(step.from.len() - usize::from(missing.is_none()))
                }
                _ => length.is_none(),
            }
        })
    }

    /// The conclusions of the steps that `step` cites.
    pub fn cited(&self, step: &Step) -> impl Iterator<Item = Term> {
        step.from.iter().map(|&it| self.steps[it].conclusion)
    }

    /// The suppositions that each step depends on, in order; `None` if a step cites a later one
    /// or discharges out of turn.
    pub fn suppositions(&self) -> Option<Vec<Vec<usize>>> {
        let mut all: Vec<Vec<usize>> = Vec::with_capacity(self.steps.len());
        let mut discharged = FxHashSet::default();
        for (position, step) in self.steps.iter().enumerate() {
            let mut open = Vec::new();
            for &cited in &step.from {
                open.extend(all.get(cited)?);
            }
            open.sort_unstable();
            open.dedup();
            match step.rule {
                Rule::Suppose => open.push(position),
                Rule::Discharge => {
                    let (_, supposed) = step.from.split_last()?;
                    for (offset, &cited) in supposed.iter().enumerate().rev() {
                        let is_next = open.pop()? == cited && cited == supposed[0] + offset;
                        (is_next && discharged.insert(cited)).then_some(())?;
                    }
                }
                _ => {}
            }
            all.push(open);
        }
        Some(all)
    }
}

fn is_false(terms: &Terms, formula: Term) -> bool {
    *terms.node(formula) == Node::Const(false)
}

/// `Some(true)` if the step's rule gives its conclusion from the formulas `from`.
fn follows(terms: &mut Terms, premises: &[Term], step: &Step, from: &[Term]) -> Option<bool> {
    let conclusion = step.conclusion;
    is_closed(terms, conclusion).filter(|_| terms.sort(conclusion) == Sort::BOOL)?;
    Some(match (&step.rule, from) {
        (Rule::Premise(position), []) => *premises.get(*position)? == conclusion,
        (Rule::Suppose, []) => true,
        (Rule::Discharge, [supposed @ .., absurd]) => {
            is_false(terms, *absurd)
                && !supposed.is_empty()
                && denial(terms, supposed) == conclusion
        }
        (Rule::Resolve(None), [clause, known @ ..]) => {
            is_false(terms, conclusion) && denial(terms, known) == *clause
        }
        (&Rule::Resolve(Some(position)), [clause, known @ ..]) => {
            let Node::Not(missing) = *terms.node(conclusion) else {
                return None;
            };
            let (before, after) = known.split_at_checked(position)?;
            denial(terms, &[before, &[missing], after].concat()) == *clause
        }
        (Rule::Law(law), _) => law.admits(terms, from, conclusion),
        (Rule::Congruence, _) => is_congruence(terms, from, conclusion)?,
        (&Rule::Instance(argument), &[formula]) => {
            is_closed(terms, argument)?;
            eliminate(terms, formula, Quantifier::Forall, argument)?.1 == conclusion
        }
        (&Rule::Witness(witness), &[formula]) => {
            is_closed(terms, witness)?;
            let claimed = (terms.witnessed(witness)?, conclusion);
            eliminate(terms, formula, Quantifier::Exists, witness)? == claimed
        }
        (Rule::Unfold, []) => {
            let (folded, body) = sides(terms, conclusion)?;
            terms.unfold(folded)? == body
        }
        (Rule::Linear(coefficients), _) => {
            linear::is_absurd(terms, &linear::rows(terms, from, conclusion, coefficients)?)
        }
        (Rule::Evaluate, []) => {
            let (operation, result) = sides(terms, conclusion)?;
            value(terms, operation)? == *literal(terms, result)?
        }
        _ => false,
    })
}

fn denial(terms: &mut Terms, formulas: &[Term]) -> Term {
    let all = terms.all(formulas);
    terms.not(all)
}

fn is_closed(terms: &Terms, term: Term) -> Option<()> {
    (term.index() < terms.len() && terms.is_ground(term)).then_some(())
}

/// The sides of `formula`, if it is an equation.
pub fn sides(terms: &Terms, formula: Term) -> Option<(Term, Term)> {
    match *terms.node(formula) {
        Node::Eq(left, right) => Some((left, right)),
        _ => None,
    }
}

/// The value of `term`, if it is a numeral.
pub fn literal(terms: &Terms, term: Term) -> Option<&BigUint> {
    match terms.node(term) {
        Node::Number(value) => Some(value),
        _ => None,
    }
}

/// The value that [`Rule::Evaluate`] gives to a term.
pub fn value(terms: &Terms, term: Term) -> Option<BigUint> {
    match *terms.node(term) {
        Node::Binary(op, a, b) => evaluate(op, &value(terms, a)?, &value(terms, b)?),
        _ => literal(terms, term).cloned(),
    }
}

/// The value of an operation, if Isabelle can work it out from the operator's definition.
pub fn evaluate(op: BinaryOp, a: &BigUint, b: &BigUint) -> Option<BigUint> {
    use BinaryOp::*;
    let is_computed = match op {
        // These are defined by decoding a number, and have laws instead.
        Append | Nth | Take | Drop => false,
        ShiftLeft | ShiftRight => *b <= BigUint::from(WIDEST_SHIFT),
        _ => true,
    };
    is_computed.then(|| Operator::from(op).evaluate(&[a, b]))?
}

/// If `formula` asserts the quantifier `asserted` or denies its dual: the quantified formula, and
/// its body at `argument`, asserted or denied likewise.
fn eliminate(
    terms: &mut Terms,
    formula: Term,
    asserted: Quantifier,
    argument: Term,
) -> Option<(Term, Term)> {
    let (quantified, holds) = match *terms.node(formula) {
        Node::Not(inner) => (inner, false),
        _ => (formula, true),
    };
    let Node::Quantified(quantifier, ..) = *terms.node(quantified) else {
        return None;
    };
    let body = terms.instance(quantified, argument)?;
    let signed = if holds { body } else { terms.not(body) };
    ((quantifier == asserted) == holds).then_some((quantified, signed))
}

fn is_congruence(terms: &Terms, equations: &[Term], conclusion: Term) -> Option<bool> {
    let known = equations.iter().map(|&it| sides(terms, it));
    let mut settled = known.collect::<Option<FxHashSet<_>>>()?;
    let mut pairs = vec![sides(terms, conclusion)?];
    while let Some((left, right)) = pairs.pop() {
        if left != right && settled.insert((left, right)) {
            let (left, right) = (terms.node(left), terms.node(right));
            if matches!(left, Node::Quantified(..)) || !same_operator(left, right, conclusion) {
                return Some(false);
            }
            pairs.extend(left.children().zip(right.children()));
        }
    }
    Some(true)
}

/// Whether two nodes differ in their children at most. Any term will do for `blank`.
fn same_operator(left: &Node, right: &Node, blank: Term) -> bool {
    left.map(|_| blank) == right.map(|_| blank)
}
