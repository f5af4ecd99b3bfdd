//! Candidates for an unknown value, from the equations and bounds that it stands in.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::bounds::Atoms;
use super::branch::Branch;
use super::context::{LAST_GENERATION, Synthesizer};
use crate::kernel::term::{Node, Role, Sort, Term, Variable};
use crate::logic::BinaryOp;
use crate::prove::Exhausted;
use crate::prove::entail::abstraction::Provenance;
use crate::prove::entail::invert::{combine, solutions};

/// How many terms from elsewhere in the problem are tried at first.
const FEWEST_BORROWED: usize = 4;
/// The last resort is each number below this.
const SMALL_NUMBERS: u8 = 33;

/// Candidates in order, each with its cost.
#[derive(Default)]
struct Candidates(IndexMap<Term, u32, FxBuildHasher>);

impl Candidates {
    fn offer(&mut self, cost: u32, terms: impl IntoIterator<Item = Term>) {
        terms
            .into_iter()
            .for_each(|term| _ = self.0.entry(term).or_insert(cost));
    }
}

impl Synthesizer<'_, '_> {
    /// An unknown that is alone in a waiting equation.
    pub(super) fn determined_unknown(&mut self, branch: &Branch) -> Option<Variable> {
        let terms = &mut *self.problem.terms;
        branch.waiting.iter().find_map(|goal| {
            match (terms.node(goal.term).clone(), terms.free(goal.term)) {
                (Node::Eq(left, right), &[unknown])
                    if goal.sign && terms.sort(left) == Sort::NAT =>
                {
                    (!solutions(terms, unknown, left, right).is_empty()).then_some(unknown)
                }
                _ => None,
            }
        })
    }

    /// Any unknown value; first one that a branch depends on, then one that is bounded on its own.
    pub(super) fn open_unknown(&mut self, branch: &Branch) -> Option<Variable> {
        let unknowns = [
            self.unknowns(branch, Sort::BOOL),
            self.unknowns(branch, Sort::NAT),
        ]
        .concat();
        if unknowns.len() < 2 {
            return unknowns.first().copied();
        }
        let terms = &*self.problem.terms;
        let alone_in = |term| match *terms.free(term) {
            [unknown] if unknowns.contains(&unknown) => Some(unknown),
            _ => None,
        };
        let mut parts = branch
            .waiting
            .iter()
            .flat_map(|goal| self.problem.subterms(goal.term));
        let deciding = parts.find_map(|part| match *terms.node(part) {
            Node::Ite(cond, ..) => alone_in(cond),
            _ => None,
        });
        deciding
            .or_else(|| branch.waiting.iter().find_map(|goal| alone_in(goal.term)))
            .or(unknowns.first().copied())
    }

    /// The other unknown values of the first waiting equation that has `unknown` and more.
    pub(super) fn partners(&self, branch: &Branch, unknown: Variable) -> Vec<Variable> {
        let terms = &*self.problem.terms;
        let equations = branch
            .waiting
            .iter()
            .filter(|goal| goal.sign && matches!(terms.node(goal.term), Node::Eq(..)));
        let shared = equations
            .map(|goal| terms.free(goal.term))
            .find(|free| free.len() > 1 && free.contains(&unknown));
        shared
            .into_iter()
            .flatten()
            .copied()
            .filter(|&it| it != unknown && terms.variable_sort(it) == Sort::NAT)
            .take(2)
            .collect()
    }

    pub(super) fn guess(
        &mut self,
        branch: &Branch,
        unknown: Variable,
    ) -> Result<Vec<Branch>, Exhausted> {
        let before = self.problem.terms.len();
        let mut candidates = Candidates::default();
        if self.problem.terms.variable_sort(unknown) == Sort::BOOL {
            candidates.offer(0, [false, true].map(|it| self.problem.terms.truth(it)));
        } else {
            self.offer_values(branch, unknown, &mut candidates);
        }
        self.problem
            .budget
            .spend(5 + (self.problem.terms.len() - before + 2 * candidates.0.len()) as u64)?;
        self.pruned |= candidates
            .0
            .values()
            .any(|cost| branch.cost + cost > self.bounds.cost);
        let affordable = candidates
            .0
            .into_iter()
            .filter(|(_, cost)| branch.cost + cost <= self.bounds.cost);
        let alternatives = affordable.map(|(value, cost)| {
            let mut guessed = branch.with_value(self.problem.terms, unknown, value);
            guessed.cost += cost;
            guessed
        });
        Ok(alternatives.collect())
    }

    fn offer_values(&mut self, branch: &Branch, unknown: Variable, candidates: &mut Candidates) {
        let itself = self.problem.terms.make(Node::Variable(unknown));
        let place = self.place_of(itself);
        let mut scope = [self.around.as_slice(), &branch.instances[0].assignments].concat();
        scope
            .iter_mut()
            .for_each(|(_, term)| *term = branch.resolve(self.problem.terms, *term));
        for hinted in self
            .problem
            .hints
            .witnesses(self.problem.terms, unknown, place, &scope)
        {
            let hinted = self.expand_choices(branch, hinted);
            let hinted = branch.resolve(self.problem.terms, hinted);
            candidates.offer(
                0,
                Some(hinted).filter(|&it| !self.problem.terms.free(it).contains(&unknown)),
            );
        }
        let mut atoms = Atoms::new(unknown);
        branch
            .waiting
            .iter()
            .for_each(|goal| self.read_atoms(&mut atoms, goal.term, goal.sign));
        let terms = &*self.problem.terms;
        let is_equation = |&(atom, sign): &(Term, bool)| {
            sign && matches!(terms.node(atom), Node::Eq(..)) && terms.free(atom).len() == 1
        };
        let (equations, bounds): (Vec<_>, Vec<_>) =
            atoms.found.iter().copied().partition(is_equation);
        for (atom, sign) in equations {
            candidates.offer(0, self.boundaries(unknown, atom, sign));
        }
        candidates.offer(
            0,
            self.defaults
                .iter()
                .filter(|(it, _)| *it == unknown)
                .map(|&(_, value)| value),
        );
        for (atom, sign) in bounds {
            candidates.offer(0, self.boundaries(unknown, atom, sign));
        }
        if self.generating {
            for &turn in &atoms.turns {
                candidates.offer(0, self.boundaries(unknown, turn, true));
            }
        }
        if let Some([_, number]) = place {
            let copied = self
                .known_choices()
                .into_iter()
                .map(|it| self.problem.terms.apply(it, &[number]));
            candidates.offer(0, copied);
        }
        let suggested: Vec<Term> = candidates.0.keys().copied().collect();
        if self.generating {
            let borrowed = self.borrowed_terms();
            for &(atom, _) in &atoms.found {
                candidates.offer(0, self.solutions_against(unknown, atom, &borrowed));
            }
            candidates.offer(1, borrowed);
        }
        let terms = &mut *self.problem.terms;
        candidates.offer(0, [terms.number(0_u8)]);
        if self.level > 0 {
            for (op, step) in [
                (BinaryOp::Add, 1_u8),
                (BinaryOp::Sub, 1),
                (BinaryOp::Add, 2),
            ] {
                let step = terms.number(step);
                candidates.offer(1, suggested.iter().map(|&it| combine(terms, op, it, step)));
            }
        }
        if self.may_enumerate {
            candidates.offer(2, (1..SMALL_NUMBERS).map(|it| terms.number(it)));
        }
    }

    /// Values that matter elsewhere: the goal's witnesses and choices, the ground sides of its
    /// comparisons, and at a higher level the witnesses of hypotheses.
    fn borrowed_terms(&mut self) -> Vec<Term> {
        let choices = self.known_choices();
        let terms = &*self.problem.terms;
        let goal_variables: Vec<Variable> = self
            .problem
            .binders(self.problem.goal(), true)
            .into_iter()
            .map(|(it, _)| it)
            .collect();
        let witnesses = self
            .abstraction
            .quantifiers
            .skolems
            .iter()
            .filter(|(_, (it, _))| matches!(terms.role(*it), Role::Value(_)));
        let (of_goal, others): (Vec<_>, Vec<_>) =
            witnesses.partition(|(_, (it, _))| goal_variables.contains(it));
        let others = others
            .into_iter()
            .map(|(&it, _)| it)
            .filter(|&it| self.level > 0 || matches!(terms.node(it), Node::Symbol(_)));
        let is_choice =
            |&it: &Term| matches!(terms.node(it), Node::Apply(map, _) if choices.contains(map));
        let seen = self.valuations.last().map_or(&[][..], |it| it.seen());
        let outcomes = seen.iter().copied().filter(is_choice);
        let goals = self
            .abstraction
            .quantifiers
            .universals
            .iter()
            .filter(|(_, it)| it.scope.provenance == Provenance::Goal && it.instances.is_empty());
        let sides = goals
            .flat_map(|(&goal, _)| self.problem.subterms(goal))
            .flat_map(|part| match *terms.node(part) {
                Node::Eq(left, right) | Node::Le(left, right) | Node::Lt(left, right)
                    if !terms.is_ground(part) =>
                {
                    vec![left, right]
                }
                _ => Vec::new(),
            });
        let young = |term| {
            self.problem
                .subterms(term)
                .into_iter()
                .any(|it| self.is_young(it))
        };
        let mut found = Vec::new();
        for term in of_goal
            .into_iter()
            .map(|(&it, _)| it)
            .chain(outcomes)
            .chain(sides)
            .chain(others)
        {
            let is_value = terms.sort(term) == Sort::NAT && terms.is_ground(term);
            if found.len() < FEWEST_BORROWED << self.level.min(LAST_GENERATION)
                && is_value
                && !found.contains(&term)
                && !young(term)
            {
                found.push(term);
            }
        }
        found
    }

    /// The values that make the unknown's side of an equation one of `targets`.
    fn solutions_against(&mut self, unknown: Variable, atom: Term, targets: &[Term]) -> Vec<Term> {
        let terms = &mut *self.problem.terms;
        let (Node::Eq(left, right) | Node::Le(left, right) | Node::Lt(left, right)) =
            *terms.node(atom)
        else {
            return Vec::new();
        };
        let open = [left, right]
            .into_iter()
            .find(|&it| terms.free(it) == [unknown] && terms.sort(it) == Sort::NAT);
        open.map_or_else(Vec::new, |open| {
            targets
                .iter()
                .flat_map(|&it| solutions(terms, unknown, open, it))
                .collect()
        })
    }
}
