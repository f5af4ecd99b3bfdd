//! What a goal asks of one run: the goal with all its states taken to be that run.

use super::labels::split_labels;
use super::presets::Presets;
use crate::kernel::term::{Node, Role, Sort, Term, Variable};
use crate::logic::Quantifier;
use crate::prove::entail::generics::Generics;
use crate::prove::entail::problem::Problem;
use crate::prove::entail::triggers::Triggers;
use crate::prove::entail::view::{self, Formula, IndexedJoin, Join, Star, States};

/// What one quantifier over states, and all below it, asks of the run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Constraint {
    pub formula: Term,
    /// Every run must meet it.
    pub firm: bool,
}

/// The side of a `join`, or the part of a `join n.`, that a tag says a run is on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Membership {
    pub tag: Variable,
    /// For the right side of a `join`, the tag of the left.
    pub other: Option<Variable>,
    /// The generic index of a `join n.`.
    pub index: Option<(Term, Variable)>,
    /// What the side asks of each of its runs, with the tags still variables.
    pub requirement: Term,
}

pub(super) struct Projection {
    pub run: [Term; 2],
    pub constraints: Vec<Constraint>,
    /// The tags that are to be found, each with the unknown for its value at the run.
    pub open: Vec<(Variable, Term)>,
    /// The tags whose value at the run is settled.
    pub settled: Vec<(Variable, Term)>,
    /// Inner joins first.
    pub memberships: Vec<Membership>,
    /// The constants that stand for quantified values, with their variables.
    pub generic_values: Vec<(Term, Variable)>,
}

/// Which of the states under an `exists` are taken to be the run. Atoms of the others are dropped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Focus {
    All,
    Only(Variable),
    None,
}

/// How a formula below a state quantifier is being read.
#[derive(Clone, Copy)]
struct Below<'a> {
    focus: Focus,
    /// The state variables whose atoms are dropped.
    dropped: &'a [Variable],
    /// The run for the next `forall`, and the one for those after it.
    runs: [[Term; 2]; 2],
}

struct Projector<'s, 'p> {
    problem: &'s mut Problem<'p>,
    presets: Presets,
    focus: Focus,
    found: Projection,
}

impl Projection {
    pub fn new(problem: &mut Problem<'_>, presets: Presets, focus: Focus) -> Self {
        let found = Self {
            run: presets.run,
            constraints: Vec::new(),
            open: Vec::new(),
            settled: Vec::new(),
            memberships: Vec::new(),
            generic_values: Vec::new(),
        };
        let goal = problem.goal();
        let mut projector = Projector {
            problem,
            presets,
            focus,
            found,
        };
        projector.outer(goal, true);
        let mut found = projector.found;
        let values = found.at_run(problem, &[found.open.as_slice(), &found.settled].concat());
        for constraint in &mut found.constraints {
            constraint.formula = problem.replace(constraint.formula, &values);
        }
        found
    }

    /// Each of `tags` applied to the run, with its value.
    fn at_run(&self, problem: &mut Problem<'_>, tags: &[(Variable, Term)]) -> Vec<(Term, Term)> {
        let applied = tags.iter().map(|&(tag, value)| {
            let tag = problem.terms.make(Node::Variable(tag));
            (problem.terms.apply(tag, &self.run), value)
        });
        applied.collect()
    }

    pub fn generics(&self, problem: &Problem<'_>) -> Generics {
        Generics {
            values: self.generic_values.clone(),
            run: self.run.into_iter().zip(problem.run).collect(),
        }
    }

    fn has(&self, tag: Variable) -> bool {
        (self.open.iter().chain(&self.settled)).any(|&(it, _)| it == tag)
    }
}

impl Projector<'_, '_> {
    /// The constant for any value of `variable`, and `body` at it.
    fn generic(&mut self, variable: Variable, body: Term) -> (Term, Term) {
        let known = &mut self.found.generic_values;
        let position = known
            .iter()
            .position(|&(_, it)| it == variable)
            .unwrap_or_else(|| {
                known.push((self.problem.terms.arbitrary(Sort::NAT), variable));
                known.len() - 1
            });
        let (constant, _) = known[position];
        (
            constant,
            self.problem.terms.substitute(body, &[(variable, constant)]),
        )
    }

    /// Whether a `forall` over values stays one. It does if it names a range of cells, or is about
    /// one state; else a tag or a witness may depend on the value.
    fn stays_quantified(&self, formula: Term) -> bool {
        let terms = &*self.problem.terms;
        let binders = self.problem.binders(formula, true);
        let has = |test: &dyn Fn(Variable) -> bool| binders.iter().any(|&(it, _)| test(it));
        let names_cells =
            || Triggers::of_hypothesis(terms, formula).is_some_and(|it| it.reads_heap());
        !has(&|it| view::is_tag(terms, it))
            && (!has(&|it| terms.variable_sort(it) == Sort::STATE) || names_cells())
    }

    fn add_tag(&mut self, tag: Variable, sort: Sort) {
        if self.found.has(tag) {
            return;
        }
        match self.presets.value(self.problem, tag) {
            Some(value) => self.found.settled.push((tag, value)),
            None => (self.found.open).push((tag, self.problem.terms.variable(sort, Role::Plain).1)),
        }
    }

    /// Notes the mask and the labels of a `**`.
    fn split(&mut self, star: &Star, outermost: bool) {
        if self.found.has(star.mask) {
            return;
        }
        let inherited = self.presets.inherited.as_mut().filter(|_| outermost);
        if let Some(values) = inherited.and_then(|it| it.tags(self.problem, &star.assertion)) {
            let tags = [star.mask].into_iter().chain(star.labels);
            return self.found.settled.extend(tags.zip(values));
        }
        self.add_tag(star.mask, Sort::MASK);
        let (members, whole) = star.whole;
        let whole = whole.map(|label| {
            let label = members.at(self.problem.terms, label, self.found.run);
            let mut settled = self.found.settled.clone();
            settled.retain(|(tag, _)| self.problem.terms.free(label).contains(tag));
            let values = self.found.at_run(self.problem, &settled);
            self.problem.replace(label, &values)
        });
        let values = split_labels(self.problem.terms, &star.assertion, whole);
        self.found
            .settled
            .extend(star.labels.into_iter().zip(values));
    }

    /// Reads a formula outside all state quantifiers, and gives what it requires of each member.
    fn outer(&mut self, formula: Term, firm: bool) -> Term {
        let rest = match view::formula(self.problem.terms, formula) {
            Formula::And(parts) => {
                let parts = parts.map(|it| self.outer(it, firm));
                return self.problem.terms.all(&parts);
            }
            Formula::Or if self.problem.terms.has_quantifier(formula) => {
                let mut cases = view::disjuncts(self.problem.terms, formula);
                let first = self.presets.first_disjunct % cases.len();
                cases.rotate_left(first);
                let read = |(position, case)| self.outer(case, firm && position == 0);
                let requirements: Vec<Term> = cases.into_iter().enumerate().map(read).collect();
                return self.problem.terms.any(&requirements);
            }
            Formula::States(_) => return self.constrain(formula, firm),
            Formula::Join(join) => return self.join(&join),
            Formula::IndexedJoin(join) => return self.indexed_join(&join),
            Formula::Star(star) => {
                self.split(&star, true);
                star.operands
            }
            Formula::Value {
                quantifier,
                variable,
                body,
            } => match quantifier {
                Quantifier::Forall if self.stays_quantified(formula) => {
                    return self.constrain(formula, firm);
                }
                Quantifier::Exists if !has_join(self.problem, body) => {
                    let (_, unknown) = self.problem.terms.variable(Sort::NAT, Role::Plain);
                    self.problem.terms.substitute(body, &[(variable, unknown)])
                }
                _ => self.generic(variable, body).1,
            },
            Formula::Column { tag, sort, body } => {
                self.add_tag(tag, sort);
                body
            }
            _ => return self.problem.terms.truth(true),
        };
        self.outer(rest, firm)
    }

    fn join(&mut self, join: &Join) -> Term {
        let settled = self.presets.sides(self.problem, &join.assertion);
        let requirements = [0, 1].map(|side| {
            let (tag, operand) = join.sides[side];
            let requirement = self.outer(operand, false);
            self.found.memberships.push(Membership {
                tag,
                other: (side == 1).then_some(join.sides[0].0),
                index: None,
                requirement: settled.as_ref().map_or(requirement, |it| it[side]),
            });
            requirement
        });
        self.problem.terms.any(&requirements)
    }

    fn indexed_join(&mut self, join: &IndexedJoin) -> Term {
        let (index, part) = self.generic(join.index, join.part);
        let inherited = self.presets.inherited.as_mut().and_then(|it| it.indexed());
        let preset = inherited.map(|it| self.problem.terms.apply(it, &[index, self.found.run[0]]));
        let requirement = self.outer(part, false);
        self.found.memberships.push(Membership {
            tag: join.tag,
            other: None,
            index: Some((index, join.index)),
            requirement: preset.unwrap_or(requirement),
        });
        self.problem.terms.truth(true)
    }

    fn constrain(&mut self, formula: Term, firm: bool) -> Term {
        let terms = &*self.problem.terms;
        let is_loose = |part| match view::formula(terms, part) {
            Formula::States(states) => states.quantifier == Quantifier::Exists,
            Formula::Value { quantifier, .. } => {
                quantifier == Quantifier::Forall && !self.stays_quantified(part)
            }
            _ => false,
        };
        let parts = view::subterms_where(terms, formula, |it| terms.has_quantifier(it));
        let firm = firm && !parts.into_iter().any(is_loose);
        let run = self.found.run;
        let below = |focus, runs| Below {
            focus,
            dropped: &[],
            runs,
        };
        let asked = self.inner(formula, below(self.focus, [run; 2]));
        self.found.constraints.push(Constraint {
            formula: asked,
            firm,
        });
        let beside = self.presets.anchor.map(|it| [[run, it], [it, run]]);
        let orders = [[run; 2]].into_iter().chain(beside.into_iter().flatten());
        let requirements: Vec<Term> = orders
            .map(|runs| self.inner(formula, below(Focus::None, runs)))
            .collect();
        self.problem.terms.all(&requirements)
    }

    /// Reads a formula that starts with a state quantifier, or lies below one.
    fn inner(&mut self, formula: Term, below: Below<'_>) -> Term {
        let terms = &*self.problem.terms;
        let drops = (terms.free(formula).iter()).any(|it| below.dropped.contains(it));
        let (quantifier, variable, body) = match view::formula(terms, formula) {
            _ if !drops && !terms.has_quantifier(formula) => return formula,
            Formula::And(_) | Formula::Or => {
                let node = terms.node(formula).clone().map(|it| self.inner(it, below));
                return self.problem.terms.make(node);
            }
            Formula::States(states) => return self.at_run(states, below),
            Formula::Star(star) => {
                self.split(&star, false);
                return self.inner(star.operands, below);
            }
            Formula::Value {
                quantifier,
                variable,
                body,
            } => {
                if quantifier == Quantifier::Forall && !self.stays_quantified(formula) {
                    let (_, body) = self.generic(variable, body);
                    return self.inner(body, below);
                }
                (quantifier, variable, body)
            }
            Formula::Split { variable, body } => (Quantifier::Exists, variable, body),
            Formula::Emp if !drops => return formula,
            _ => return self.problem.terms.truth(true),
        };
        let body = self.inner(body, below);
        self.problem.terms.quantify(quantifier, &[variable], body)
    }

    fn at_run(&mut self, states: States, below: Below<'_>) -> Term {
        let is_focused = [Focus::All, Focus::Only(states.state)].contains(&below.focus);
        let (run, runs) = match states.quantifier {
            Quantifier::Forall => (below.runs[0], [below.runs[1]; 2]),
            Quantifier::Exists if is_focused => (self.found.run, below.runs),
            Quantifier::Exists => {
                let dropped = &[below.dropped, &[states.state]].concat();
                return self.inner(states.body, Below { dropped, ..below });
            }
        };
        let body = states.at(self.problem.terms, states.body, run);
        self.inner(body, Below { runs, ..below })
    }
}

pub(super) fn has_join(problem: &Problem<'_>, formula: Term) -> bool {
    let mut binders = problem.binders(formula, true).into_iter();
    binders.any(|(it, _)| matches!(problem.terms.role(it), Role::Joined(_) | Role::Indexed))
}
