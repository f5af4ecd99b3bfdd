//! What a goal asks of one run: the goal with all its states taken to be that run.

use super::labels::split_labels;
use super::mirror::Mirror;
use super::strategy::Presets;
use crate::kernel::term::{Node, Role, Sort, Term, Variable};
use crate::logic::Quantifier;
use crate::prove::entail::problem::Problem;

/// What one quantifier over states, and all below it, asks of the run.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wish {
    pub formula: Term,
    /// Every run must meet it.
    pub firm: bool,
}

/// The side of a `join`, or the part of a `join n.`, that a tag says a run is on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Membership {
    pub tag: Variable,
    /// The generic index of a `join n.`.
    pub index: Option<(Term, Variable)>,
    /// What the side asks of each of its runs, with the tags still variables.
    pub requirement: Term,
}

#[derive(Default)]
pub(super) struct Sketch {
    pub wishes: Vec<Wish>,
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

pub(super) struct Sketcher<'s, 'p> {
    pub problem: &'s mut Problem<'p>,
    pub presets: &'s mut Presets,
    pub run: [Term; 2],
    pub focus: Focus,
    /// The disjunct that gets the first say about the scaffolds.
    pub preferred_disjunct: usize,
    /// A run with which a side of a `join` must agree.
    pub anchor: Option<[Term; 2]>,
    pub sketch: Sketch,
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

impl Sketcher<'_, '_> {
    pub fn sketch(mut self, goal: Term) -> Sketch {
        self.outer(goal, true);
        let at_run = |this: &mut Self, &(tag, value): &(Variable, Term)| {
            let tag = this.problem.terms.make(Node::Variable(tag));
            (this.problem.terms.apply(tag, &this.run), value)
        };
        let tags = [self.sketch.open.clone(), self.sketch.settled.clone()].concat();
        let values: Vec<(Term, Term)> = tags.iter().map(|it| at_run(&mut self, it)).collect();
        for wish in &mut self.sketch.wishes {
            wish.formula = self.problem.replace(wish.formula, &values);
        }
        self.sketch
    }

    fn parts(&self, formula: Term) -> Vec<Term> {
        self.problem.terms.node(formula).children().collect()
    }

    /// The variable and the body of a formula that is known to be quantified.
    fn binder(&self, formula: Term) -> (Variable, Term) {
        match *self.problem.terms.node(formula) {
            Node::Quantified(_, variable, body) => (variable, body),
            _ => unreachable!("the kernel binds tags and runs in fixed groups"),
        }
    }

    /// The body of a quantifier over runs, without the condition of membership.
    fn at_run(&mut self, formula: Term, run: [Term; 2]) -> Term {
        let (state, inner) = self.binder(formula);
        let (choices, guarded) = self.binder(inner);
        let body = self.parts(guarded)[1];
        self.problem
            .terms
            .substitute(body, &[(state, run[0]), (choices, run[1])])
    }

    fn generic(&mut self, variable: Variable, body: Term) -> Term {
        let known = self
            .sketch
            .generic_values
            .iter()
            .find(|&&(_, it)| it == variable)
            .map(|&(constant, _)| constant);
        let constant = known.unwrap_or_else(|| self.problem.terms.arbitrary(Sort::NAT));
        self.sketch
            .generic_values
            .extend(known.is_none().then_some((constant, variable)));
        self.problem.terms.substitute(body, &[(variable, constant)])
    }

    fn has_tag(&self, tag: Variable) -> bool {
        self.sketch
            .open
            .iter()
            .chain(&self.sketch.settled)
            .any(|&(it, _)| it == tag)
    }

    fn add_tag(&mut self, tag: Variable, sort: Sort) {
        if self.has_tag(tag) {
            return;
        }
        match self.presets.value(self.problem, tag, self.run) {
            Some(value) => self.sketch.settled.push((tag, value)),
            None => self
                .sketch
                .open
                .push((tag, self.problem.terms.variable(sort, Role::Plain).1)),
        }
    }

    /// Notes the mask and the labels of a `**`, and gives what is left of its formula.
    fn split(&mut self, formula: Term, outermost: bool) -> Term {
        let (mask, mut body) = self.binder(formula);
        let labels = [(); 4].map(|()| {
            let (label, inner) = self.binder(body);
            body = inner;
            label
        });
        let [combined, rest] = self.parts(body)[..] else {
            unreachable!("a star is the combination of labels and its operands");
        };
        let Role::Split(star) = self.problem.terms.role(mask).clone() else {
            unreachable!("a split starts with its mask");
        };
        if self.has_tag(mask) {
            return rest;
        }
        let mirror = self.presets.mirror.as_mut().filter(|_| outermost);
        if let Some(values) = mirror.and_then(|it| it.tags(self.problem, &star)) {
            self.sketch
                .settled
                .extend([mask].into_iter().chain(labels).zip(values));
        } else {
            self.add_tag(mask, Sort::MASK);
            let combined = self.at_run(combined, self.run);
            let equations = [
                self.parts(combined)[0],
                self.parts(self.parts(combined)[1])[0],
            ];
            let whole = equations.map(|it| self.with_settled(self.parts(it)[0]));
            let values = split_labels(self.problem.terms, &star, whole);
            self.sketch.settled.extend(labels.into_iter().zip(values));
        }
        rest
    }

    fn with_settled(&mut self, term: Term) -> Term {
        let mut values = Vec::new();
        for &(tag, value) in self
            .sketch
            .settled
            .iter()
            .filter(|(tag, _)| self.problem.terms.free(term).contains(tag))
            .collect::<Vec<_>>()
        {
            let tag = self.problem.terms.make(Node::Variable(tag));
            values.push((self.problem.terms.apply(tag, &self.run), value));
        }
        self.problem.replace(term, &values)
    }

    /// Reads a formula outside all state quantifiers, and gives what it requires of each member.
    fn outer(&mut self, formula: Term, firm: bool) -> Term {
        let (quantifier, variable, body) = match *self.problem.terms.node(formula) {
            Node::And(left, right) => {
                let (left, right) = (self.outer(left, firm), self.outer(right, firm));
                return self.problem.terms.and(left, right);
            }
            Node::Or(..) if self.problem.terms.has_quantifier(formula) => {
                let mut cases = disjuncts(self.problem, formula);
                let first = self.preferred_disjunct % cases.len();
                cases.rotate_left(first);
                let read = |(position, case)| self.outer(case, firm && position == 0);
                let requirements: Vec<Term> = cases.into_iter().enumerate().map(read).collect();
                return self.problem.terms.any(&requirements);
            }
            Node::Quantified(quantifier, variable, body) => (quantifier, variable, body),
            _ => return self.problem.terms.truth(true),
        };
        let rest = match self.problem.terms.role(variable) {
            _ if self.problem.terms.variable_sort(variable) == Sort::STATE => {
                return self.wish(formula, firm);
            }
            Role::Joined(_) => return self.join(formula),
            Role::Indexed => return self.indexed_join(variable, body),
            Role::Split(_) => self.split(formula, true),
            Role::Value(_) if quantifier == Quantifier::Forall || has_join(self.problem, body) => {
                self.generic(variable, body)
            }
            Role::Value(_) => {
                let (_, unknown) = self.problem.terms.variable(Sort::NAT, Role::Plain);
                self.problem.terms.substitute(body, &[(variable, unknown)])
            }
            role => {
                let sort = if matches!(role, Role::Lost) {
                    Sort::BOOL
                } else {
                    Sort::NAT
                };
                self.add_tag(variable, sort);
                body
            }
        };
        self.outer(rest, firm)
    }

    fn join(&mut self, formula: Term) -> Term {
        let (left, inner) = self.binder(formula);
        let (right, body) = self.binder(inner);
        let operands = self.parts(self.parts(body)[1]);
        let Role::Joined(join) = self.problem.terms.role(left).clone() else {
            unreachable!("a join starts with its left side");
        };
        let settled = self.presets.sides(self.problem, &join);
        let presets = [0, 1].map(|side| settled.as_ref().map(|it| it[side]));
        let mut requirements = Vec::new();
        for ((tag, operand), preset) in [left, right].into_iter().zip(operands).zip(presets) {
            let requirement = self.outer(operand, false);
            self.sketch.memberships.push(Membership {
                tag,
                index: None,
                requirement: preset.unwrap_or(requirement),
            });
            requirements.push(requirement);
        }
        self.problem.terms.any(&requirements)
    }

    fn indexed_join(&mut self, tag: Variable, body: Term) -> Term {
        let (variable, each) = self.binder(self.parts(body)[1]);
        let each = self.generic(variable, each);
        let index = self
            .sketch
            .generic_values
            .iter()
            .copied()
            .find(|&(_, it)| it == variable);
        let mirrored = self
            .presets
            .mirror
            .as_mut()
            .and_then(Mirror::indexed)
            .zip(index);
        let preset = mirrored
            .map(|(parts, (index, _))| self.problem.terms.apply(parts, &[index, self.run[0]]));
        let requirement = self.outer(each, false);
        self.sketch.memberships.push(Membership {
            tag,
            index,
            requirement: preset.unwrap_or(requirement),
        });
        self.problem.terms.truth(true)
    }

    fn wish(&mut self, formula: Term, firm: bool) -> Term {
        let is_loose =
            |(variable, existential): (Variable, bool)| match self.problem.terms.role(variable) {
                Role::State(_) => existential,
                Role::Value(_) => !existential,
                _ => false,
            };
        let loose = self
            .problem
            .binders(formula, true)
            .into_iter()
            .any(is_loose);
        let (run, dropped) = (self.run, &[][..]);
        let wished = self.inner(
            formula,
            Below {
                focus: self.focus,
                dropped,
                runs: [run; 2],
            },
        );
        self.sketch.wishes.push(Wish {
            formula: wished,
            firm: firm && !loose,
        });
        let mut orders = vec![[run; 2]];
        orders.extend(
            self.anchor
                .into_iter()
                .flat_map(|anchor| [[run, anchor], [anchor, run]]),
        );
        let requirements: Vec<Term> = orders
            .into_iter()
            .map(|runs| {
                self.inner(
                    formula,
                    Below {
                        focus: Focus::None,
                        dropped,
                        runs,
                    },
                )
            })
            .collect();
        self.problem.terms.all(&requirements)
    }

    /// Reads a formula that starts with a state quantifier, or lies below one.
    fn inner(&mut self, formula: Term, below: Below<'_>) -> Term {
        let terms = &*self.problem.terms;
        let drops = terms
            .free(formula)
            .iter()
            .any(|it| below.dropped.contains(it));
        match terms.node(formula).clone() {
            _ if !drops && !terms.has_quantifier(formula) => formula,
            node @ (Node::And(..) | Node::Or(..)) => {
                let node = node.map(|part| self.inner(part, below));
                self.problem.terms.make(node)
            }
            Node::Quantified(quantifier, variable, body) => {
                match (terms.role(variable), quantifier) {
                    (Role::State(_), Quantifier::Forall) => {
                        let body = self.at_run(formula, below.runs[0]);
                        self.inner(
                            body,
                            Below {
                                runs: [below.runs[1]; 2],
                                ..below
                            },
                        )
                    }
                    (Role::State(_), _)
                        if below.focus == Focus::All || below.focus == Focus::Only(variable) =>
                    {
                        let body = self.at_run(formula, self.run);
                        self.inner(body, below)
                    }
                    (Role::State(_), _) => {
                        let body = self.parts(self.binder(body).1)[1];
                        self.inner(
                            body,
                            Below {
                                dropped: &[below.dropped, &[variable]].concat(),
                                ..below
                            },
                        )
                    }
                    (Role::Split(_), _) => {
                        let rest = self.split(formula, false);
                        self.inner(rest, below)
                    }
                    (Role::Value(_), Quantifier::Forall) => {
                        let body = self.generic(variable, body);
                        self.inner(body, below)
                    }
                    (_, Quantifier::Exists) => {
                        let body = self.inner(body, below);
                        self.problem.terms.quantify(quantifier, &[variable], body)
                    }
                    _ if drops => self.problem.terms.truth(true),
                    _ => formula,
                }
            }
            _ => self.problem.terms.truth(true),
        }
    }
}

pub(super) fn has_join(problem: &Problem<'_>, formula: Term) -> bool {
    let mut binders = problem.binders(formula, true).into_iter();
    binders.any(|(it, _)| matches!(problem.terms.role(it), Role::Joined(_) | Role::Indexed))
}

pub(super) fn disjuncts(problem: &Problem<'_>, formula: Term) -> Vec<Term> {
    match *problem.terms.node(formula) {
        Node::Or(left, right) => [disjuncts(problem, left), disjuncts(problem, right)].concat(),
        _ => vec![formula],
    }
}
