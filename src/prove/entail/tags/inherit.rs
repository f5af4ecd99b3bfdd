//! Giving the goal the tags of the hypothesis. Each operand of a `**` or a `join` takes the share
//! that the same operand has in the hypothesis, wherever it stands there.

use std::mem::discriminant;

use crate::kernel::term::{Node, Role, Term, Variable};
use crate::logic::Hyper;
use crate::prove::entail::abstraction::Abstraction;
use crate::prove::entail::problem::Problem;

/// An operand of the hypothesis, at the generic state.
#[derive(Clone)]
struct Operand {
    assertion: Hyper,
    /// Of a `**`, that the shared address parameter is in its heap. Of a `join`, that the state is
    /// in its set.
    has: Term,
    /// Of a `**`, whether its part is `ok` and whether it is `uk`.
    labels: [Term; 2],
}

/// A `**` with its mask and its four truths about labels, or a `join` with its two sides.
type Tagged = (Hyper, Vec<Term>);

pub(super) struct Inherited {
    run: [Term; 2],
    /// Each outermost `**` and `join` of the hypothesis, with its operands.
    groups: Vec<(Hyper, Vec<Operand>)>,
    /// The tags of the hypothesis's `join n.` that no tag of the goal has taken yet.
    indexed: Vec<Term>,
    /// The tags that are settled for parts of the goal that are still to be read.
    settled: Vec<Tagged>,
}

/// The two operands of `assertion`, if it has the same connective as `like`.
fn halves<'a>(assertion: &'a Hyper, like: &Hyper) -> Option<[&'a Hyper; 2]> {
    match (assertion, like) {
        (Hyper::Star(left, right), Hyper::Star(..))
        | (Hyper::Join(left, right), Hyper::Join(..)) => Some([left, right]),
        _ => None,
    }
}

fn operands_of<'a>(assertion: &'a Hyper, like: &Hyper) -> Vec<&'a Hyper> {
    halves(assertion, like).map_or_else(
        || vec![assertion],
        |it| it.map(|half| operands_of(half, like)).concat(),
    )
}

impl Inherited {
    pub fn new(problem: &mut Problem<'_>, abstraction: &Abstraction, run: [Term; 2]) -> Self {
        let is_constant_tag = |&(it, term): &(Variable, Term)| {
            problem.is_tag(it) && matches!(problem.terms.node(term), Node::Symbol(_))
        };
        let tags: Vec<_> = abstraction
            .quantifiers
            .skolems
            .iter()
            .map(|(&term, &(it, _))| (it, term))
            .filter(is_constant_tag)
            .collect();
        let (mut tagged, mut indexed, mut tags) = (Vec::new(), Vec::new(), tags.into_iter());
        while let Some((variable, term)) = tags.next() {
            let (assertion, more) = match problem.terms.role(variable).clone() {
                Role::Split(star) => (star, 4),
                Role::Joined(join) => (join, 1),
                _ => {
                    indexed.push(term);
                    continue;
                }
            };
            let group = [term]
                .into_iter()
                .chain(tags.by_ref().take(more).map(|(_, it)| it));
            tagged.push((
                assertion,
                group.map(|it| problem.terms.apply(it, &run[..1])).collect(),
            ));
        }
        let mut groups = Vec::new();
        while let Some((assertion, _)) = tagged.first().cloned() {
            let always = problem.terms.truth(true);
            let whole = Operand {
                assertion: assertion.clone(),
                has: always,
                labels: [always; 2],
            };
            groups.push((
                assertion.clone(),
                flatten(problem, whole, &assertion, &mut tagged),
            ));
        }
        Self {
            run,
            groups,
            indexed,
            settled: Vec::new(),
        }
    }

    /// The tag of the next `join n.` of the hypothesis.
    pub fn indexed(&mut self) -> Option<Term> {
        (!self.indexed.is_empty()).then(|| self.indexed.remove(0))
    }

    /// The tags of a `**` or a `join` of the goal, at the generic run.
    pub fn tags(&mut self, problem: &mut Problem<'_>, assertion: &Hyper) -> Option<Vec<Term>> {
        if !self.settled.iter().any(|(it, _)| it == assertion) {
            let wanted = operands_of(assertion, assertion);
            let common = |group: &[Operand]| {
                group
                    .iter()
                    .filter(|it| wanted.iter().any(|other| other.same(&it.assertion)))
                    .count()
            };
            let alike = self
                .groups
                .iter()
                .enumerate()
                .filter(|(_, (it, _))| discriminant(it) == discriminant(assertion));
            let (best, _) = alike.rev().max_by_key(|(_, (_, group))| common(group))?;
            let shares = share_out(&wanted, self.groups.remove(best).1);
            self.settle(problem, assertion, assertion, &shares);
        }
        let position = self.settled.iter().position(|(it, _)| it == assertion)?;
        Some(self.settled.remove(position).1)
    }

    /// Settles the tags of `assertion`, whose operands get `shares`.
    fn settle(
        &mut self,
        problem: &mut Problem<'_>,
        assertion: &Hyper,
        like: &Hyper,
        shares: &[Vec<Operand>],
    ) {
        let Some([left, right]) = halves(assertion, like) else {
            return;
        };
        let sides: [&[Vec<Operand>]; 2] = shares.split_at(operands_of(left, like).len()).into();
        let gather = |side: &[Vec<Operand>], part: fn(&Operand) -> Term| -> Vec<Term> {
            side.iter().flatten().map(part).collect()
        };
        let mut tags = sides
            .map(|side| problem.terms.any(&gather(side, |it| it.has)))
            .to_vec();
        if matches!(assertion, Hyper::Star(..)) {
            let [state, choices] = problem.run;
            let owns = problem.at_any_state(tags[0], self.run[0]);
            let mask = problem.define(&[state, choices, problem.address.0], owns);
            let terms = &mut *problem.terms;
            let labels = sides.map(|side| {
                [
                    terms.all(&gather(side, |it| it.labels[0])),
                    terms.any(&gather(side, |it| it.labels[1])),
                ]
            });
            tags = [&[terms.apply(mask, &self.run)], labels.as_flattened()].concat();
        }
        self.settled.push((assertion.clone(), tags));
        self.settle(problem, left, like, sides[0]);
        self.settle(problem, right, like, sides[1]);
    }
}

/// The operands of `whole`, by the tags of its connectives, which are used up.
fn flatten(
    problem: &mut Problem<'_>,
    whole: Operand,
    like: &Hyper,
    tagged: &mut Vec<Tagged>,
) -> Vec<Operand> {
    let position = tagged.iter().position(|(it, _)| *it == whole.assertion);
    let Some((halves, position)) = halves(&whole.assertion, like).zip(position) else {
        return vec![whole];
    };
    let sides = match tagged.remove(position).1[..] {
        [mask, ok1, uk1, ok2, uk2] => {
            let inside = problem.terms.apply(mask, &[problem.address.1]);
            [
                (inside, [ok1, uk1]),
                (problem.terms.not(inside), [ok2, uk2]),
            ]
        }
        [left, right] => [(left, whole.labels), (right, whole.labels)],
        _ => return vec![whole],
    };
    let mut operands = Vec::new();
    for (half, (on_side, labels)) in halves.into_iter().zip(sides) {
        let part = Operand {
            assertion: half.clone(),
            has: problem.terms.and(whole.has, on_side),
            labels,
        };
        operands.extend(flatten(problem, part, like, tagged));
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
