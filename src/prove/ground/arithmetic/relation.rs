//! The linear equations that hold among some chosen numbers, by Gaussian elimination.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::form::Form;
use crate::kernel::term::Term;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::{Budget, Exhausted};

/// A linear form in terms of the e-graph that the equations of an assignment make 0.
#[derive(Clone, Debug)]
pub struct Relation {
    /// The number that it expresses by earlier ones.
    pub subject: Id,
    pub(super) form: Form,
}

impl Relation {
    pub fn numbers(&self) -> impl Iterator<Item = Id> {
        self.form.unknowns()
    }

    pub fn coefficient(&self, id: Id) -> Option<&BigInt> {
        self.form.coefficient(id)
    }

    /// The two sides of the equation, with no negative coefficient.
    pub fn sides(&self, cx: &mut Context<'_>) -> [Term; 2] {
        self.form.sides(cx)
    }
}

/// A relation for each number whose reduced form depends on the forms before it.
pub fn relations(
    numbers: impl Iterator<Item = (Id, Form)>,
    budget: &mut Budget,
) -> Result<Vec<Relation>, Exhausted> {
    // Each entry is a combination of reduced forms, and the same of their numbers.
    let (mut basis, mut relations) = (Vec::<(Form, Form)>::new(), Vec::new());
    for (subject, form) in numbers {
        let (mut reduced, mut combination) = (form, Form::unknown(subject));
        for (row, source) in &basis {
            let (pivot, own) = row
                .monomials
                .last()
                .expect("a row of the basis has an unknown");
            if let Some(weight) = reduced.coefficient(*pivot).map(|it| -it) {
                (reduced, combination) = (reduced.times(own), combination.times(own));
                reduced.add(&weight, row);
                combination.add(&weight, source);
                budget.spend(reduced.cost() + combination.cost())?;
            }
        }
        if !reduced.monomials.is_empty() {
            basis.push((reduced, combination));
        } else if !combination.content().is_zero() {
            combination.constant = -reduced.constant;
            let form = combination.divided(&combination.content().gcd(&combination.constant));
            relations.push(Relation { subject, form });
        }
    }
    Ok(relations)
}
