//! Splitting heaps. The mask of a `**` stays unknown while the search notes what is demanded of
//! each side, and is then defined as the addresses that one side demands.

use super::{Branch, Goal, Instance, Plan, Search};
use crate::kernel::term::{Meaning, Node, Role, Side, Sort, Term, Variable};
use crate::prove::entail::problem::Problem;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Footprint {
    Cell(Term),
    /// The domain of a predicate atom that a hypothesis provides.
    Mask(Term),
    /// No cell.
    Nothing,
    /// Whatever the other side leaves.
    Rest,
}

#[derive(Clone, Debug)]
pub(super) struct Demand {
    /// The side that it lies on of each unknown mask.
    path: Vec<(Term, Side)>,
    footprint: Footprint,
    /// It cannot take more than its footprint.
    exact: bool,
    optional: bool,
}

/// Constants that stand for any state, run or value, each with the variable to abstract it to.
#[derive(Clone, Debug, Default)]
pub struct Generics {
    pub values: Vec<(Term, Variable)>,
    /// The state and the choices, if a plan of tags is being made.
    pub run: Vec<(Term, Variable)>,
}

impl Generics {
    /// Defines `body` as a function of the generic values in it, the run and `trailing`, and
    /// applies that to the generic values.
    pub fn define(&self, problem: &mut Problem<'_>, body: Term, trailing: &[Variable]) -> Term {
        let inside = if self.values.is_empty() {
            Vec::new()
        } else {
            problem.subterms(body)
        };
        let used: Vec<(Term, Variable)> = self
            .values
            .iter()
            .copied()
            .filter(|(it, _)| inside.contains(it))
            .collect();
        let abstracted = [used.as_slice(), &self.run].concat();
        let by: Vec<_> = abstracted
            .iter()
            .map(|&(constant, it)| (constant, problem.terms.make(Node::Variable(it))))
            .collect();
        let parameters: Vec<Variable> = abstracted
            .iter()
            .map(|&(_, it)| it)
            .chain(trailing.iter().copied())
            .collect();
        let body = problem.replace(body, &by);
        let symbol = problem.define(&parameters, body);
        used.iter().fold(symbol, |function, &(constant, _)| {
            problem.terms.apply(function, &[constant])
        })
    }
}

/// A branch with all its unknowns settled.
pub struct Finished {
    pub plan: Plan,
    /// What the plan relies on.
    pub conditions: Vec<Term>,
}

fn diverge(first: &[(Term, Side)], second: &[(Term, Side)]) -> bool {
    first.iter().any(|(mask, side)| {
        second
            .iter()
            .any(|(other, its_side)| mask == other && side != its_side)
    })
}

impl Search<'_, '_> {
    /// The domain that `domain` is a part of, the mask that it was split along, and the side.
    fn last_split(&self, domain: Term) -> Option<(Term, Term, Side)> {
        let (head, arguments) = self.problem.terms.spine(domain);
        let mut sides = [Side::Left, Side::Right].into_iter();
        let side = sides.find(|&side| self.problem.parts[side as usize] == head)?;
        Some((*arguments.first()?, *arguments.get(1)?, side))
    }

    /// The splits that lead to `domain`, as far up as `wanted` holds, and the domain above them.
    fn splits(&self, mut domain: Term, wanted: impl Fn(Term) -> bool) -> (Term, Vec<(Term, Side)>) {
        let mut path = Vec::new();
        while let Some((whole, mask, side)) = self.last_split(domain).filter(|_| wanted(domain)) {
            path.push((mask, side));
            domain = whole;
        }
        (domain, path)
    }

    pub(super) fn whole_domain(&self, domain: Term) -> Term {
        self.splits(domain, |_| true).0
    }

    fn has_unknown_mask(&self, term: Term) -> bool {
        let terms = &*self.problem.terms;
        terms
            .free(term)
            .iter()
            .any(|&it| terms.variable_sort(it) == Sort::MASK)
    }

    /// Whether two domains of hypotheses lie on different sides of some split.
    fn disjoint(&self, first: Term, second: Term) -> bool {
        let [left, right] = [first, second].map(|it| self.splits(it, |_| true).1);
        diverge(&left, &right)
            || self.disjoint_in_pieces(&left, second)
            || self.disjoint_in_pieces(&right, first)
    }

    /// The same for a domain that a lemma gave, which is a union of earlier ones.
    fn disjoint_in_pieces(&self, path: &[(Term, Side)], other: Term) -> bool {
        path.iter()
            .filter(|(_, side)| *side == Side::Left)
            .any(|&(mask, _)| {
                let Some(&Meaning::Defined { body, .. }) = self.problem.terms.head_meaning(mask)
                else {
                    return false;
                };
                let mut pieces = vec![body];
                while let Some(piece) = pieces.pop() {
                    match *self.problem.terms.node(piece) {
                        Node::Or(left, right) => pieces.extend([left, right]),
                        Node::Apply(domain, _) if self.disjoint(domain, other) => {}
                        Node::Eq(..) | Node::Const(false) => {}
                        _ => return false,
                    }
                }
                true
            })
    }

    /// Whether the model has no address in `part` that the settled splits keep out of `domain`.
    pub(super) fn lies_within(&mut self, part: Term, domain: Term) -> bool {
        let (whole, _) = self.splits(domain, |it| self.has_unknown_mask(it));
        if self.last_split(whole).is_none() || !self.problem.terms.is_ground(whole) {
            return true;
        }
        if let Some(&known) = self.within.get(&[part, whole]) {
            return known;
        }
        let within = self.arguments_of(part).into_iter().all(|address| {
            let (terms, reading) = (&mut *self.problem.terms, Self::reading(self.readings));
            let inside = terms
                .find(&Node::Apply(part, address))
                .and_then(|it| reading.assigned(it));
            let kept = (inside == Some(true)).then(|| terms.apply(whole, &[address]));
            kept.is_none_or(|kept| reading.truth(terms, kept) != Some(false))
        });
        self.within.insert([part, whole], within);
        within
    }

    /// Notes that `domain` must hold `footprint`, and says whether the other sides leave it.
    pub(super) fn demand(
        &mut self,
        branch: &mut Branch,
        goal: Goal,
        domain: Term,
        footprint: Footprint,
        exact: bool,
    ) -> bool {
        let (_, path) = self.splits(domain, |it| self.has_unknown_mask(it));
        for earlier in branch
            .demands
            .iter()
            .filter(|it| !goal.lenient && diverge(&it.path, &path))
        {
            let clash = match (footprint, earlier.footprint) {
                (Footprint::Cell(a), Footprint::Cell(b)) => self.problem.terms.equal(a, b),
                (Footprint::Cell(address), Footprint::Mask(mask))
                | (Footprint::Mask(mask), Footprint::Cell(address)) => {
                    self.problem.terms.apply(mask, &[address])
                }
                (Footprint::Mask(a), Footprint::Mask(b)) if !self.disjoint(a, b) => return false,
                _ => continue,
            };
            branch.fresh.push(Goal {
                term: clash,
                sign: false,
                ..goal
            });
        }
        branch.demands.push(Demand {
            path,
            footprint,
            exact,
            optional: goal.optional,
        });
        true
    }

    /// Takes a goal that says that an address is in a domain that is still to be split.
    pub(super) fn demand_cell(&mut self, branch: &mut Branch, goal: Goal) -> bool {
        let Node::Apply(domain, address) = *self.problem.terms.node(goal.term) else {
            return false;
        };
        if self.problem.terms.sort(domain) != Sort::MASK || !self.has_unknown_mask(domain) {
            return false;
        }
        if goal.sign {
            self.demand(branch, goal, domain, Footprint::Cell(address), false);
            let (whole, _) = self.splits(domain, |it| self.has_unknown_mask(it));
            branch
                .fresh
                .push(goal.needing(self.problem.terms.apply(whole, &[address])));
        }
        true
    }

    /// Sets a `forall` aside. If it is an `emp`, its side gets no cell; any other gets the rest.
    pub(super) fn wait_for_universal(&mut self, branch: &mut Branch, goal: Goal) {
        if self.has_unknown_mask(goal.term) {
            let terms = &*self.problem.terms;
            let is_emp = matches!(*terms.node(goal.term), Node::Quantified(_, it, _) if matches!(terms.role(it), Role::Absent) && terms.variable_sort(it) == Sort::NAT);
            let outer = terms.free(goal.term).to_vec();
            let is_outer_domain = |&it: &Term| {
                self.last_split(it).is_some()
                    && terms.sort(it) == Sort::MASK
                    && terms.free(it).iter().all(|it| outer.contains(it))
            };
            if let Some(domain) = self
                .problem
                .subterms(goal.term)
                .into_iter()
                .find(is_outer_domain)
            {
                let footprint = if is_emp {
                    Footprint::Nothing
                } else {
                    Footprint::Rest
                };
                self.demand(branch, goal, domain, footprint, is_emp);
            }
        }
        branch.waiting.push(goal);
    }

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
                    Sort::STATE if !self.facts.states.is_empty() => self.facts.states[0],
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
            plan: Plan {
                instances,
                transfers,
            },
            conditions: branch.conditions,
        }
    }
}
