//! Operations that a distinction of cases removes: `-`, `if`, and an index into known elements.

use super::formula::Formula;
use super::operation::Function;
use super::term::{Application, Factor, Term};
use crate::logic::{BinaryOp, Operator, Relation, TernaryOp};

/// The index into a longer sequence is enumerated instead.
const MAX_INDEXED: usize = 32;

impl Application {
    /// The sequence and the index, if this selects from a sequence by position.
    pub(super) fn as_indexed(&self) -> Option<(&Term, &Term)> {
        let Function::Operator(
            Operator::Binary(BinaryOp::Nth | BinaryOp::Take | BinaryOp::Drop)
            | Operator::Ternary(TernaryOp::Update),
        ) = self.function
        else {
            return None;
        };
        Some((&self.operands[0], &self.operands[1]))
    }

    /// Conditions of which exactly one holds, each with a simpler term for the value.
    pub(super) fn cases(&self) -> Option<Vec<(Formula, Term)>> {
        let either = |test: Formula, then: Term, otherwise: Term| {
            Some(vec![(test.clone(), then), (test.negated(), otherwise)])
        };
        match (&self.function, self.operands.as_slice()) {
            (Function::If(relation), [left, right, then, otherwise]) => {
                let test = Formula::compare(*relation, left, right);
                either(test, then.clone(), otherwise.clone())
            }
            (function, [left, right]) if function.is(BinaryOp::Sub) => either(
                Formula::natural(left - right),
                left - right,
                Term::default(),
            ),
            _ => self.cases_of_index(),
        }
    }

    fn cases_of_index(&self) -> Option<Vec<(Formula, Term)>> {
        let (sequence, index) = self.as_indexed()?;
        let length = Some(sequence.as_sequence()?.len()).filter(|it| *it <= MAX_INDEXED)?;
        let case = |place: usize| {
            let relation = match place {
                0 => Relation::Le,
                _ if place == length => Relation::Ge,
                _ => Relation::Eq,
            };
            let mut operands = self.operands.clone();
            operands[1] = Term::number(place);
            let test = Formula::compare(relation, index, &operands[1]);
            (test, self.function.at(&operands))
        };
        (length > 0).then(|| (0..=length).map(case).collect())
    }
}

/// Distinguishes the cases in each atom that has `factor`.
pub(super) fn by_cases(factor: &Factor, cases: &[(Formula, Term)], body: &Formula) -> Formula {
    let mask = factor.summary().mask;
    body.map_atoms(mask, &|atom| {
        let mut occurs = false;
        atom.term.walk(&mut |found| occurs |= found == factor);
        let case = |(test, value): &(Formula, Term)| {
            let replace = |found: &Factor| (found == factor).then(|| value.clone());
            test.clone()
                .and(|| atom.with(atom.term.rewrite(mask, &replace)))
        };
        occurs.then(|| Formula::any(cases.iter().map(case)))
    })
}
