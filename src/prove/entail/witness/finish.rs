//! From a branch with no goals left to terms: each mask is defined as the addresses that one side
//! demands, and each unknown that is left gets a default.

use super::branch::{Branch, Demand, Footprint};
use super::context::Synthesizer;
use crate::kernel::term::{Node, Side, Sort, Term, Variable};
use crate::prove::entail::instantiation::{Instance, Instantiation};

/// A branch with all its unknowns settled.
pub struct Finished {
    pub instantiation: Instantiation,
    /// What it relies on.
    pub conditions: Vec<Term>,
    /// Whether a predicate that need not hold was given up.
    pub is_unmatched: bool,
}

impl Synthesizer<'_, '_> {
    /// The body of the definition of an unknown mask.
    fn mask_body(
        &mut self,
        branch: &Branch,
        variable: Variable,
        settle: impl Fn(&mut Self, Term) -> Term,
    ) -> Term {
        let mask = self.problem.terms.make(Node::Variable(variable));
        let [left, right] = [Side::Left, Side::Right].map(|side| -> Vec<&Demand> {
            branch
                .demands
                .iter()
                .filter(|it| it.path.contains(&(mask, side)))
                .collect()
        });
        let wants_rest = |side: &[&Demand]| side.iter().any(|it| it.footprint == Footprint::Rest);
        let is_exact = |side: &[&Demand]| side.iter().any(|it| it.exact) && !wants_rest(side);
        let is_firm = |side: &[&Demand]| side.iter().all(|it| !it.optional);
        let rest_goes_left = !branch.tight.contains(&variable)
            && !is_exact(&left)
            && !wants_rest(&right)
            && (wants_rest(&left) || is_exact(&right) || (is_firm(&right) && !is_firm(&left)));
        let (_, address) = self.problem.address;
        let mut pieces = Vec::new();
        for demand in if rest_goes_left { right } else { left } {
            let piece = match demand.footprint {
                Footprint::Cell(cell) => Node::Eq(address, settle(self, cell)),
                Footprint::Mask(domain) => Node::Apply(domain, address),
                Footprint::Range(range) => {
                    let range = settle(self, range);
                    self.problem.terms.node(range).clone()
                }
                Footprint::Nothing | Footprint::Rest => continue,
            };
            let piece = self.problem.terms.make(piece);
            if !pieces.contains(&piece) {
                pieces.push(piece);
            }
        }
        let demanded = self.problem.terms.any(&pieces);
        self.problem.signed(demanded, !rest_goes_left)
    }

    /// `term` with its unknowns resolved, and a default for each that nothing has asked about.
    fn settled(&mut self, values: &[(Variable, Term)], term: Term) -> Term {
        let term = self.problem.terms.substitute(term, values);
        let mut defaults = Vec::new();
        for unknown in self.problem.terms.free(term).to_vec() {
            if unknown == self.problem.address.0 {
                continue;
            }
            let preferred = self
                .defaults
                .iter()
                .find(|(it, _)| *it == unknown)
                .map(|&(_, value)| value);
            let value =
                preferred.unwrap_or_else(|| match self.problem.terms.variable_sort(unknown) {
                    Sort::NAT => self.problem.terms.number(0_u8),
                    Sort::BOOL => self.problem.terms.truth(false),
                    Sort::MAP => self.problem.choice_map(&[]),
                    Sort::STATE if !self.abstraction.states.relevant.is_empty() => {
                        self.abstraction.states.relevant[0]
                    }
                    sort => self.problem.terms.arbitrary(sort),
                });
            defaults.push((unknown, value));
        }
        self.problem.terms.substitute(term, &defaults)
    }

    pub(super) fn finish(&mut self, branch: Branch) -> Finished {
        let maps = self.made_up_choices(&branch, |this, term| this.settled(&branch.bindings, term));
        let settle = |this: &mut Self, values: &[(Variable, Term)], term| {
            let settled = this.settled(values, term);
            this.problem.replace(settled, &maps)
        };
        let assigned = branch
            .instances
            .iter()
            .flat_map(|it| &it.assignments)
            .map(|&(_, term)| term);
        let mut unknowns: Vec<Variable> = assigned
            .flat_map(|it| self.problem.terms.free(it))
            .copied()
            .collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        let mut values = branch.bindings.clone();
        for unknown in unknowns {
            if self.problem.terms.variable_sort(unknown) == Sort::MASK {
                let body = self.mask_body(&branch, unknown, |this, term| {
                    settle(this, &branch.bindings, term)
                });
                let function = self
                    .generics
                    .define(self.problem, body, &[self.problem.address.0]);
                let run: Vec<Term> = self
                    .generics
                    .run
                    .iter()
                    .map(|&(constant, _)| constant)
                    .collect();
                values.push((unknown, self.problem.terms.apply(function, &run)));
            }
        }
        let instances = branch
            .instances
            .iter()
            .map(|Instance { root, assignments }| Instance {
                root: *root,
                assignments: assignments
                    .iter()
                    .map(|&(it, term)| (it, settle(self, &values, term)))
                    .collect(),
            });
        let instances = instances.collect();
        let transfers = branch
            .transfers
            .iter()
            .map(|&(source, atom)| (source, settle(self, &values, atom)))
            .collect();
        Finished {
            instantiation: Instantiation {
                instances,
                transfers,
            },
            conditions: branch.conditions,
            is_unmatched: branch.is_unmatched,
        }
    }
}
