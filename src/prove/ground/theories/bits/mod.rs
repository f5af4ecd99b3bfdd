//! `&`, `|`, `xor` and shifts, on numbers of any size.
//!
//! Where `simulation` suggests that two numbers are equal, `positions` tries to show it bit by bit,
//! with what `values` knows of the bits of bounded numbers. What is left goes to arithmetic through
//! `links`: bounds first, then masks and shifts as `%`, `/` and `*`, then the highest bits of
//! words, and only as the last resort all their bits.

mod links;
mod masks;
mod operation;
mod positions;
mod power;
mod simulation;
mod values;

use num_traits::One;

use self::links::Links;
use self::operation::Operations;
use self::positions::Positions;
use crate::kernel::refutation::Law;
use crate::logic::BinaryOp;
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::theory::{Effort, Theory};
use crate::prove::{Budget, Exhausted};

#[derive(Clone, Debug, Default)]
pub struct Bits {
    operations: Operations,
    positions: Positions,
}

impl Theory for Bits {
    fn register(&mut self, cx: &mut Context<'_>, id: Id) {
        self.operations.register(cx, id);
        // A flag is 0 or 1 in each model, even before anything looks at its value.
        let vertex = &cx.graph.vertices[id];
        if vertex.is(BinaryOp::BitAnd) && cx.numeral(vertex.parts[1]).is_some_and(One::is_one) {
            cx.axiom_at(Law::AndAtMostRight, vertex.sides());
        }
    }

    fn check(
        &mut self,
        cx: &mut Context<'_>,
        candidate: &Candidate<'_>,
        effort: Effort,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        if self.operations.all.is_empty() {
            return Ok(());
        } else if effort < Effort::Expansion {
            self.operations.match_disguised(cx);
            // Among narrow words the values coincide without end, so bounds do not wait for their turn.
            if effort == Effort::Equations && self.operations.mixed && !cx.agenda.is_empty() {
                self.operations.update_widths(cx);
                budget.spend(self.operations.all.len() as u64)?;
                Links::new(cx, candidate, &self.operations).state_bounds();
            }
            return Ok(());
        }
        self.operations.update_widths(cx);
        let operations = &self.operations;
        budget.spend(operations.all.len() as u64)?;
        match effort {
            Effort::Expansion if operations.mixed => {
                budget.spend(cx.graph.vertices.len() as u64)?;
                let pairs = simulation::conjectures(cx, candidate, operations);
                self.positions.separate(cx, pairs);
                let reads = self.positions.follow(cx, candidate, operations, budget)?;
                for read in &reads {
                    values::state_plain(cx, candidate, operations, read);
                }
            }
            Effort::Bounds => {
                Links::new(cx, candidate, operations).state();
                if cx.agenda.is_empty() {
                    for read in self.positions.follow(cx, candidate, operations, budget)? {
                        values::state_fixed(cx, candidate, &read);
                    }
                }
            }
            Effort::LastResort => Links::new(cx, candidate, operations).split(),
            _ => {}
        }
        Ok(())
    }

    fn has_last_resort(&self) -> bool {
        !self.operations.all.is_empty()
    }
}
