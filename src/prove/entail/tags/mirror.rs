//! Giving the goal the tags of the hypothesis. Each operand of a `**` takes the part of the heap
//! and of the label that the same operand has in the hypothesis, wherever it stands there.

use crate::kernel::term::{Node, Role, Term, Variable};
use crate::logic::Hyper;
use crate::prove::entail::facts::Facts;
use crate::prove::entail::problem::Problem;

/// An operand of the hypothesis that is no `**` itself, at the generic state.
#[derive(Clone)]
struct Operand {
    assertion: Hyper,
    /// That the shared address parameter lies in its part of the heap.
    owns: Term,
    ok: Term,
    unknown: Term,
}

/// The mask of a `**` and the four truths about its labels.
type Split = [Term; 5];

pub(super) struct Mirror {
    run: [Term; 2],
    /// The operands of each outermost `**` of the hypothesis.
    groups: Vec<Vec<Operand>>,
    /// The tags of the hypothesis's joins that no tag of the goal has taken yet.
    sides: Vec<(Variable, Term)>,
    /// The splits that are settled for stars of the goal that are still to be read.
    settled: Vec<(Hyper, Split)>,
}

fn operands_of(assertion: &Hyper) -> Vec<&Hyper> {
    match assertion {
        Hyper::Star(left, right) => [operands_of(left), operands_of(right)].concat(),
        _ => vec![assertion],
    }
}

impl Mirror {
    pub fn new(problem: &mut Problem<'_>, facts: &Facts, run: [Term; 2]) -> Self {
        let is_constant_tag = |&(it, term): &(Variable, Term)| {
            problem.is_tag(it) && matches!(problem.terms.node(term), Node::Symbol(_))
        };
        let tags: Vec<_> = facts
            .witnesses
            .iter()
            .map(|(&term, &(it, _))| (it, term))
            .filter(is_constant_tag)
            .collect();
        let (mut splits, mut sides) = (Vec::new(), Vec::new());
        for (position, &(variable, term)) in tags.iter().enumerate() {
            match problem.terms.role(variable).clone() {
                Role::Split(star) => {
                    let at_state = tags[position..]
                        .iter()
                        .take(5)
                        .map(|&(_, it)| problem.terms.apply(it, &run[..1]));
                    splits.extend(
                        Split::try_from(at_state.collect::<Vec<_>>()).map(|split| (star, split)),
                    );
                }
                Role::Joined(_) | Role::Indexed => sides.push((variable, term)),
                _ => {}
            }
        }
        let mut groups = Vec::new();
        while let Some((star, _)) = splits.first().cloned() {
            let always = problem.terms.truth(true);
            let whole = Operand {
                assertion: star,
                owns: always,
                ok: always,
                unknown: always,
            };
            groups.push(flatten(problem, whole, &mut splits));
        }
        Self {
            run,
            groups,
            sides,
            settled: Vec::new(),
        }
    }

    /// The next tag of the hypothesis that is of the same kind as the goal's `tag` of a join.
    pub fn side(&mut self, problem: &Problem<'_>, tag: Variable) -> Option<Term> {
        let is_indexed = |it| matches!(problem.terms.role(it), Role::Indexed);
        let position = self
            .sides
            .iter()
            .position(|&(it, _)| is_indexed(it) == is_indexed(tag))?;
        Some(self.sides.remove(position).1)
    }

    pub fn split(&mut self, problem: &mut Problem<'_>, star: &Hyper) -> Option<Split> {
        if !self.settled.iter().any(|(it, _)| it == star) {
            let wanted = operands_of(star);
            let common = |group: &Vec<Operand>| {
                group
                    .iter()
                    .filter(|it| wanted.iter().any(|other| other.same(&it.assertion)))
                    .count()
            };
            let (best, _) = self
                .groups
                .iter()
                .enumerate()
                .rev()
                .max_by_key(|(_, group)| common(group))?;
            let shares = share_out(&wanted, self.groups.remove(best));
            self.settle(problem, star, &shares);
        }
        let position = self.settled.iter().position(|(it, _)| it == star)?;
        Some(self.settled.remove(position).1)
    }

    /// Settles the splits of `assertion`, whose operands get `shares`.
    fn settle(&mut self, problem: &mut Problem<'_>, assertion: &Hyper, shares: &[Vec<Operand>]) {
        let Hyper::Star(left, right) = assertion else {
            return;
        };
        let (first, second) = shares.split_at(operands_of(left).len());
        let all = |shares: &[Vec<Operand>], part: fn(&Operand) -> Term| -> Vec<Term> {
            shares.iter().flatten().map(part).collect()
        };
        let owns = problem.terms.any(&all(first, |it| it.owns));
        let [state, choices] = problem.run;
        let parameter = problem.terms.make(Node::Variable(state));
        let owns = problem.replace(owns, &[(self.run[0], parameter)]);
        let mask = problem.define(&[state, choices, problem.address.0], owns);
        let terms = &mut *problem.terms;
        let [[ok1, uk1], [ok2, uk2]] = [first, second].map(|it| {
            [
                terms.all(&all(it, |it| it.ok)),
                terms.any(&all(it, |it| it.unknown)),
            ]
        });
        self.settled.push((
            assertion.clone(),
            [terms.apply(mask, &self.run), ok1, uk1, ok2, uk2],
        ));
        self.settle(problem, left, first);
        self.settle(problem, right, second);
    }
}

/// The operands of `whole`, by the `splits` of its stars, which are used up.
fn flatten(
    problem: &mut Problem<'_>,
    whole: Operand,
    splits: &mut Vec<(Hyper, Split)>,
) -> Vec<Operand> {
    let position = splits.iter().position(|(star, _)| *star == whole.assertion);
    let (Hyper::Star(left, right), Some(position)) = (&whole.assertion, position) else {
        return vec![whole];
    };
    let (_, [mask, ok1, uk1, ok2, uk2]) = splits.remove(position);
    let inside = problem.terms.apply(mask, &[problem.address.1]);
    let mut operands = Vec::new();
    for (assertion, is_left, ok, unknown) in [(left, true, ok1, uk1), (right, false, ok2, uk2)] {
        let on_side = problem.signed(inside, is_left);
        let part = Operand {
            assertion: Hyper::clone(assertion),
            owns: problem.terms.and(whole.owns, on_side),
            ok,
            unknown,
        };
        operands.extend(flatten(problem, part, splits));
    }
    operands
}

/// Gives each wanted operand its like, and the others the rest in order; the last gets any surplus.
fn share_out(wanted: &[&Hyper], mut given: Vec<Operand>) -> Vec<Vec<Operand>> {
    let mut take_like = |assertion: &&Hyper| {
        let position = given.iter().position(|it| it.assertion.same(assertion));
        position.map(|it| given.remove(it)).into_iter().collect()
    };
    let mut shares: Vec<Vec<Operand>> = wanted.iter().map(&mut take_like).collect();
    let unmatched: Vec<usize> = (0..shares.len())
        .filter(|&it| shares[it].is_empty())
        .collect();
    let last = unmatched.last().copied().unwrap_or(shares.len() - 1);
    for (position, operand) in given.into_iter().enumerate() {
        shares[unmatched.get(position).copied().unwrap_or(last)].push(operand);
    }
    shares
}
