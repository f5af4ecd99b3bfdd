//! The sentences beside the table of a counterexample.

use super::Leak;
use super::blame::Blame;
use super::trace::{Abort, Divergence, Fault, Location};
use crate::refute::Inquiry;
use crate::refute::layout::Layouts;
use crate::refute::marks::Site;
use crate::semantics::Claim;

pub(super) struct Words<'a> {
    pub inquiry: &'a Inquiry<'a>,
    pub claim: &'a Claim,
    pub blame: &'a Blame,
    pub layouts: &'a Layouts,
    pub sites: &'a [Option<Site>],
}

impl Words<'_> {
    fn line(&self, place: usize) -> Option<usize> {
        let site = self.sites.get(place)?.as_ref()?;
        Some(self.inquiry.item.source.position(site.step.start).0)
    }

    pub fn failure(&self) -> String {
        let blame = self.blame;
        let conjunct = self.inquiry.module.show(&blame.conjunct);
        let (noun, set) = match self.claim.program {
            Some(_) => ("execution", "final states"),
            None => ("state", "states"),
        };
        let rows = blame.executions.iter().zip(1..);
        let culprits: Vec<String> = rows
            .filter(|(it, _)| it.is_culprit)
            .map(|(_, row)| row.to_string())
            .collect();
        let whom = match culprits.as_slice() {
            _ if blame.executions.is_empty() => {
                "for the empty set, which satisfies the precondition".into()
            }
            [] if blame.lacks_witness => format!("for want of a witness among the {set}"),
            [] => format!("for the {set} as a whole"),
            [only] => format!("for {noun} {only}"),
            [most @ .., last] => format!("for {noun}s {} and {last}", most.join(", ")),
        };
        format!("`{conjunct}` fails {whom}")
    }

    pub fn abort(&self, Abort { row, place, fault }: &Abort) -> String {
        let cause = match fault {
            Fault::Assert => "an `assert` fails".into(),
            Fault::Null => "it uses the address 0".into(),
            Fault::Freed(address) => format!("it uses the address {address}, whose cell is freed"),
            Fault::Unowned(address) => {
                format!("it uses the address {address}, which its heap does not have")
            }
        };
        let line = self.line(*place).map(|it| format!(" at line {it}"));
        format!(
            "execution {} aborts{}: {cause}",
            row + 1,
            line.unwrap_or_default()
        )
    }

    pub fn leak(&self, divergence: &Divergence) -> Option<Leak> {
        let Divergence {
            rows,
            location,
            states,
            ..
        } = divergence;
        let (line, branch_line) = (
            self.line(divergence.place)?,
            divergence.branch.and_then(|it| self.line(it)),
        );
        let [one, other] =
            states
                .each_ref()
                .map(|state| match (location, location.content(state)) {
                    (Location::Var(var), _) => self.layouts.value(var, state),
                    (Location::Cell(address), Some(content)) => {
                        self.layouts.content(address, &content)
                    }
                    (Location::Cell(_), None) => "absent".into(),
                });
        let what = match location {
            Location::Var(var) => format!("`{}`", var.name()),
            Location::Cell(address) => format!("the cell at {address}"),
        };
        let after = branch_line.map(|it| format!(", as they go different ways at line {it}"));
        let message = format!(
            "executions {} and {} first differ at line {line}, where {what} is {one} in one and {other} in the other{}",
            rows[0] + 1,
            rows[1] + 1,
            after.unwrap_or_default()
        );
        Some(Leak {
            line,
            branch_line,
            message,
        })
    }
}
