//! Splitting heaps. The mask of a `**` stays unknown while the search notes what is demanded of
//! each side.

use super::branch::{Branch, Demand, Footprint, Goal};
use super::context::Synthesizer;
use super::ranges::range;
use crate::kernel::term::{Meaning, Node, Side, Sort, Term};
use crate::prove::entail::view::{self, Formula};

fn diverge(first: &[(Term, Side)], second: &[(Term, Side)]) -> bool {
    first.iter().any(|(mask, side)| {
        second
            .iter()
            .any(|(other, its_side)| mask == other && side != its_side)
    })
}

impl Synthesizer<'_, '_> {
    /// The splits that lead to `domain`, as far up as `wanted` holds, and the domain above them.
    fn splits(&self, mut domain: Term, wanted: impl Fn(Term) -> bool) -> (Term, Vec<(Term, Side)>) {
        let mut path = Vec::new();
        while let Some((whole, mask, side)) =
            self.problem.last_split(domain).filter(|_| wanted(domain))
        {
            path.push((mask, side));
            domain = whole;
        }
        (domain, path)
    }

    pub(super) fn whole_domain(&self, domain: Term) -> Term {
        self.splits(domain, |_| true).0
    }

    /// The smallest domain around `domain` that is settled.
    pub(super) fn settled_domain(&self, domain: Term) -> Term {
        self.splits(domain, |it| self.has_unknown_mask(it)).0
    }

    /// The side of each unknown mask that `footprint` must lie on, if it is wanted of `domain`.
    fn path(&mut self, branch: &Branch, domain: Term, footprint: Footprint) -> Vec<(Term, Side)> {
        let (_, mut path) = self.splits(domain, |it| self.has_unknown_mask(it));
        let outermost = path.last().map(|&(mask, _)| mask);
        if let Some(lemma) = (branch.applications.iter()).find(|it| Some(it.mask) == outermost) {
            let is_it =
                |&it: &Term| footprint == Footprint::Cell(branch.resolve(self.problem.terms, it));
            if !lemma.borrowed.iter().any(is_it) {
                path.extend(self.path(branch, lemma.home, footprint));
            }
        }
        path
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
        let whole = self.settled_domain(domain);
        if self.problem.last_split(whole).is_none() || !self.problem.terms.is_ground(whole) {
            return true;
        }
        if let Some(&known) = self.within.get(&[part, whole]) {
            return known;
        }
        let within = self.arguments_of(part, true).into_iter().all(|address| {
            let (terms, valuation) = (&mut *self.problem.terms, Self::valuation(self.valuations));
            let inside = terms
                .find(&Node::Apply(part, address))
                .and_then(|it| valuation.assigned(it));
            let kept = (inside == Some(true)).then(|| terms.apply(whole, &[address]));
            kept.is_none_or(|kept| valuation.truth(terms, kept) != Some(false))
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
        let path = self.path(branch, domain, footprint);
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
            let is_borrowed = branch.borrows(self.problem.terms, address);
            branch.taken += u32::from(self.problem.terms.is_ground(address) && !is_borrowed);
            self.demand(branch, goal, domain, Footprint::Cell(address), false);
            let whole = self.settled_domain(domain);
            branch
                .fresh
                .push(goal.needing(self.problem.terms.apply(whole, &[address])));
        }
        true
    }

    /// Sets a `forall` aside. If it is an `emp`, its side gets no cell. Any other gets the
    /// cells that it names, or else the rest.
    pub(super) fn wait_for_universal(&mut self, branch: &mut Branch, goal: Goal) {
        if self.has_unknown_mask(goal.term) {
            let terms = &*self.problem.terms;
            let is_emp = matches!(view::formula(terms, goal.term), Formula::Emp);
            let outer = terms.free(goal.term).to_vec();
            let is_outer_domain = |&it: &Term| {
                self.problem.last_split(it).is_some()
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
                    range(self.problem, goal.term).map_or(Footprint::Rest, Footprint::Range)
                };
                self.demand(branch, goal, domain, footprint, is_emp);
            }
        }
        branch.waiting.push(goal);
    }
}
