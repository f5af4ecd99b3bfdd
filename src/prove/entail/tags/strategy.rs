//! The ways to choose a goal's tags, in the order in which they are tried.

use rustc_hash::FxHashMap;

use super::mirror::Mirror;
use super::sketch::{disjuncts, has_join};
use crate::kernel::term::{Given, Node, Role, Sort, Term, Variable};
use crate::logic::{Hyper, Name, Var};
use crate::prove::entail::facts::Facts;
use crate::prove::entail::hints::Advice;
use crate::prove::entail::problem::Problem;

/// A choice number that no program reaches. Its outcome tells the copies of a run apart.
const COPY_CHOICE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Match what the goal asks of a state with what the hypothesis gives, this disjunct first.
    Match(usize),
    /// The same, but a scaffold that stands at no cell keeps its value or, if it is new, takes
    /// the initial value of the variable of its name, or of the cell at that variable.
    Keep { cells: bool },
    /// Take the tags of the hypothesis.
    Mirror,
    /// Match each disjunct first in turn, and try all the results together.
    EachDisjunct(usize),
    /// Give each new scaffold this value in all states.
    Constant(Term),
    /// Match what the goal asks with what the hypothesis gives of one of its witnesses.
    AtWitness(Term),
    /// The same, but each scaffold has in all states the value that it has in the witness.
    AsInWitness(Term),
    /// Keep on a side of a `join` only the states that agree with a witness.
    NearWitness(Term),
    /// Give each `exists` over states its own copy of every run, tagged to suit it.
    Copies,
    /// Put every run on the left of each `join` and none on the right, or the reverse.
    OneSide { left: bool },
    /// Of ConsPlus: turn no run to `uk`, where the others turn all, and copies turn some.
    LoseNothing,
}

impl Strategy {
    /// The strategies whose tags this one tries together.
    pub fn parts(self) -> Vec<Self> {
        match self {
            Self::EachDisjunct(count) => (0..count).map(Self::Match).collect(),
            _ => vec![self],
        }
    }

    /// The strategies that may make a difference to the goal.
    pub fn all(problem: &Problem<'_>, facts: &Facts) -> Vec<Self> {
        let goal = problem.goal();
        let binders = problem.binders(goal, true);
        let has =
            |test: fn(&Role) -> bool| binders.iter().any(|&(it, _)| test(problem.terms.role(it)));
        let mut strategies = vec![Self::Match(0)];
        if !binders.iter().any(|&(it, _)| problem.is_tag(it)) {
            return strategies;
        }
        if has(|role| matches!(role, Role::Scaffold(_))) {
            strategies.extend([false, true].map(|cells| Self::Keep { cells }));
        }
        let disjuncts = widest_disjunction(problem, goal);
        strategies.extend((1..disjuncts).map(Self::Match));
        strategies.push(Self::Mirror);
        strategies.extend((disjuncts > 1).then_some(Self::EachDisjunct(disjuncts)));
        let witnesses = facts
            .witnesses
            .keys()
            .copied()
            .filter(|&it| problem.terms.sort(it) == Sort::STATE)
            .take(3);
        if has_join(problem, goal) {
            strategies.extend(witnesses.clone().map(Self::NearWitness));
            strategies.extend([false, true].map(|left| Self::OneSide { left }));
        }
        strategies.extend(witnesses.clone().map(Self::AtWitness));
        if scaffolds_of(problem)
            .iter()
            .any(|(tag, _)| !stands_in_heap(problem, *tag))
        {
            let values = facts
                .witnesses
                .keys()
                .copied()
                .filter(|&it| problem.terms.sort(it) == Sort::NAT);
            strategies.extend(
                values
                    .take(3)
                    .map(Self::Constant)
                    .chain(witnesses.map(Self::AsInWitness)),
            );
        }
        strategies.push(Self::Copies);
        strategies.extend(has(|role| matches!(role, Role::Lost)).then_some(Self::LoseNothing));
        strategies
    }
}

/// The most disjuncts of any disjunction outside the state quantifiers.
fn widest_disjunction(problem: &Problem<'_>, formula: Term) -> usize {
    let terms = &*problem.terms;
    match terms.node(formula) {
        _ if !terms.has_quantifier(formula) => 1,
        &Node::Quantified(_, variable, _) if terms.variable_sort(variable) == Sort::STATE => 1,
        node => {
            let inner = node
                .children()
                .map(|part| widest_disjunction(problem, part));
            inner.fold(disjuncts(problem, formula).len(), usize::max)
        }
    }
}

/// `run` is the copy with this number.
pub(super) fn is_copy(problem: &mut Problem<'_>, run: [Term; 2], number: usize) -> Term {
    let (choice, number) = (
        problem.terms.number(COPY_CHOICE),
        problem.terms.number(number),
    );
    let outcome = problem.terms.apply(run[1], &[choice]);
    problem.terms.equal(outcome, number)
}

/// The tags that a strategy and the hints settle without search.
pub(super) struct Presets {
    strategy: Strategy,
    scaffolds: FxHashMap<Variable, Term>,
    pub mirror: Option<Mirror>,
}

impl Presets {
    pub fn new(
        problem: &mut Problem<'_>,
        facts: &Facts,
        advice: &Advice,
        strategy: Strategy,
        run: [Term; 2],
    ) -> Self {
        let mut scaffolds = FxHashMap::default();
        for (tag, name) in scaffolds_of(problem) {
            let kept = match strategy {
                Strategy::Mirror => old_value(problem, advice, &name, run[0]),
                Strategy::Constant(value) if !stands_in_heap(problem, tag) => {
                    old_value(problem, advice, &name, run[0]).or(Some(value))
                }
                Strategy::Keep { cells } if !stands_in_heap(problem, tag) => {
                    old_value(problem, advice, &name, run[0])
                        .or_else(|| namesake(problem, advice, &name, run[0], cells))
                }
                _ => None,
            };
            scaffolds.extend(
                advice
                    .scaffold(problem, &name, &run)
                    .or(kept)
                    .map(|value| (tag, value)),
            );
        }
        let mirror = (strategy == Strategy::Mirror).then(|| Mirror::new(problem, facts, run));
        Self {
            strategy,
            scaffolds,
            mirror,
        }
    }

    /// Whether a run is on the left and on the right of `join`, if that is settled.
    pub fn sides(&mut self, problem: &mut Problem<'_>, join: &Hyper) -> Option<Vec<Term>> {
        match self.strategy {
            Strategy::OneSide { left } => {
                Some([left, !left].map(|it| problem.terms.truth(it)).to_vec())
            }
            _ => self.mirror.as_mut()?.tags(problem, join),
        }
    }

    /// The value of `tag` at `run`, if it is a scaffold or a loss that is settled.
    pub fn value(
        &mut self,
        problem: &mut Problem<'_>,
        tag: Variable,
        run: [Term; 2],
    ) -> Option<Term> {
        match problem.terms.role(tag) {
            Role::Scaffold(_) => self.scaffolds.get(&tag).copied(),
            Role::Lost if self.strategy == Strategy::Copies => Some(is_copy(problem, run, 1)),
            Role::Lost => Some(problem.terms.truth(self.strategy != Strategy::LoseNothing)),

            _ => None,
        }
    }
}

/// The goal's scaffolds, with their names.
pub(super) fn scaffolds_of(problem: &Problem<'_>) -> Vec<(Variable, Name)> {
    let binders = problem.binders(problem.goal(), true).into_iter();
    let named = binders.filter_map(|(tag, _)| match problem.terms.role(tag) {
        Role::Scaffold(name) => Some((tag, name.clone())),
        _ => None,
    });
    named.collect()
}

pub(super) fn old_value(
    problem: &mut Problem<'_>,
    advice: &Advice,
    scaffold: &Name,
    state: Term,
) -> Option<Term> {
    advice
        .initial(problem, Var::Scaffold(scaffold.clone()), state)
        .filter(|_| advice.old_scaffolds.contains(scaffold))
}

/// The initial value of `x`, or of the cell at `x`, for a scaffold `?x`, `?x1`, `?x2` and so on.
fn namesake(
    problem: &mut Problem<'_>,
    advice: &Advice,
    scaffold: &Name,
    state: Term,
    cell: bool,
) -> Option<Term> {
    let spellings = [
        scaffold.stem(),
        scaffold
            .stem()
            .trim_end_matches(|it: char| it.is_ascii_digit()),
    ];
    let value = spellings
        .into_iter()
        .find_map(|it| advice.initial(problem, Var::Program(it.into()), state))?;
    let content = problem
        .terms
        .apply(*advice.givens.get(&Given::Content)?, &[state, value]);
    let hypothesis = problem.premise(|origin| matches!(origin, crate::kernel::Origin::Hypothesis));
    let (variable, _) = problem.terms.spine(value);
    let is_cell_at_variable = |&part: &Term| matches!(*problem.terms.node(part), Node::Apply(domain, address) if problem.terms.sort(domain) == Sort::MASK && problem.terms.spine(address).0 == variable);
    Some(
        if cell && problem.subterms(hypothesis).iter().any(is_cell_at_variable) {
            content
        } else {
            value
        },
    )
}

/// Whether the goal has the scaffold as the content of a cell or as an argument of a predicate.
fn stands_in_heap(problem: &Problem<'_>, tag: Variable) -> bool {
    let terms = &*problem.terms;
    let is_scaffold = |term| *terms.node(terms.spine(term).0) == Node::Variable(tag);
    problem.subterms(problem.goal()).into_iter().any(|part| match *terms.node(part) {
        Node::Eq(left, right) => is_scaffold(right) && matches!(*terms.node(left), Node::Apply(map, _) if terms.sort(map) == Sort::MAP),
        _ => problem.predicate_atom(part).is_some_and(|atom| atom.arguments.into_iter().any(is_scaffold)),
    })
}
