//! Instances of a hypothesis such as `forall m, n. exists <s>. …`, which has a state for any values.
//! The ground solver finds the values for which those states are the witnesses of a goal.

use super::abstraction::Abstraction;
use super::instantiation::Instantiation;
use super::problem::Problem;
use super::view::is_existential;
use crate::kernel::term::{Node, Sort, Term, Variable};
use crate::prove::Exhausted;
use crate::prove::ground::{Fact, Outcome};

/// The instances of `hypothesis` whose states would make `goal` true, if they are all it needs.
pub(super) fn instances_for_goal(
    problem: &mut Problem<'_>,
    abstraction: &Abstraction,
    hypothesis: Term,
    goal: Term,
) -> Result<Vec<Instantiation>, Exhausted> {
    let of_sort = |formula, sign, sort, existential| -> Vec<Variable> {
        let binders = problem.binders(formula, sign).into_iter();
        binders
            .filter(|&(it, kind)| kind == existential && problem.terms.variable_sort(it) == sort)
            .map(|(it, _)| it)
            .collect()
    };
    let (values, wanted) = (
        of_sort(hypothesis, true, Sort::NAT, false),
        of_sort(goal, true, Sort::STATE, true),
    );
    if values.is_empty()
        || wanted.is_empty()
        || !of_sort(hypothesis, true, Sort::STATE, false).is_empty()
    {
        return Ok(Vec::new());
    }
    let mut trial = abstraction.clone();
    let (mut chosen, mut states) = (Vec::new(), Vec::new());
    for witness in wanted {
        let assignments: Vec<_> = values
            .iter()
            .map(|&it| (it, problem.terms.arbitrary(Sort::NAT)))
            .collect();
        let known = trial.quantifiers.skolems.len();
        trial.add(
            problem,
            Instantiation::single(hypothesis, assignments.clone()),
        )?;
        let made = trial
            .quantifiers
            .skolems
            .keys()
            .skip(known)
            .copied()
            .find(|&it| problem.terms.sort(it) == Sort::STATE);
        let Some(state) = made else {
            return Ok(Vec::new());
        };
        trial.introduce(problem, state, true)?;
        chosen.push(assignments);
        states.push((witness, state));
    }
    let met = at_states(problem, goal, true, &states);
    trial.solver.add(Fact::Supposition(met));
    let Outcome::Model(model) = trial.solver.solve(problem.terms, problem.budget)? else {
        return Ok(Vec::new());
    };
    let instantiations = chosen.into_iter().map(|mut assignments| {
        for (_, value) in &mut assignments {
            *value = problem
                .terms
                .number(model.value(*value).cloned().unwrap_or_default());
        }
        Instantiation::single(hypothesis, assignments)
    });
    Ok(instantiations.collect())
}

/// `formula` with its outer `exists` at `states`, or at constants for the solver to choose.
fn at_states(
    problem: &mut Problem<'_>,
    formula: Term,
    sign: bool,
    states: &[(Variable, Term)],
) -> Term {
    match problem.terms.node(formula).clone() {
        _ if !problem.terms.has_quantifier(formula) => formula,
        Node::Quantified(quantifier, variable, body) if is_existential(quantifier, sign) => {
            let state = states
                .iter()
                .find(|&&(it, _)| it == variable)
                .map(|&(_, state)| state);
            let argument = state.unwrap_or_else(|| {
                problem
                    .terms
                    .arbitrary(problem.terms.variable_sort(variable))
            });
            let body = problem.terms.substitute(body, &[(variable, argument)]);
            at_states(problem, body, sign, states)
        }
        Node::Quantified(..) => problem.terms.truth(sign),
        node => {
            let sign = sign != matches!(node, Node::Not(_));
            let node = node.map(|part| at_states(problem, part, sign, states));
            problem.terms.make(node)
        }
    }
}
