//! The steps that need no choice: taking goals apart, testing ground ones, and the one-point rule.

use rustc_hash::FxHashMap;

use super::branch::{Branch, Goal};
use super::context::{Answer, Synthesizer};
use crate::kernel::term::{Node, Role, Sort, Term, Terms, Variable};
use crate::logic::{BinaryOp, TernaryOp, UnaryOp};
use crate::prove::entail::abstraction::ground_tag;
use crate::prove::entail::valuation::project;
use crate::prove::entail::view::{self, is_existential};

/// The length of a sequence that is built of others, in terms of theirs. A cut is taken to lie
/// within the sequence, which is good enough for a guess.
fn length_by_parts(terms: &mut Terms, sequence: Term) -> Option<Term> {
    let (node, cells) = (
        terms.node(sequence).clone(),
        view::contents(terms, sequence),
    );
    let one = terms.number(1_u8);
    let mut length = |it| terms.make(Node::Unary(UnaryOp::Len, it));
    let node = match node {
        Node::Binary(BinaryOp::Cons, _, tail) => Node::Binary(BinaryOp::Add, length(tail), one),
        Node::Binary(BinaryOp::Append, front, back) => {
            Node::Binary(BinaryOp::Add, length(front), length(back))
        }
        Node::Binary(BinaryOp::Take, _, cut) => return Some(cut),
        Node::Binary(BinaryOp::Drop, whole, cut) => Node::Binary(BinaryOp::Sub, length(whole), cut),
        Node::Ternary(TernaryOp::Update, whole, ..) => return Some(length(whole)),
        _ => return cells.map(|[_, _, length]| length),
    };
    Some(terms.make(node))
}

impl Synthesizer<'_, '_> {
    /// Works off the fresh goals, and says whether the branch is still alive.
    pub(super) fn simplify(&mut self, branch: &mut Branch) -> Answer {
        while let Some(goal) = branch.fresh.pop() {
            let before = self.problem.terms.len();
            let term = self.expand_choices(branch, goal.term);
            let term = branch.resolve(self.problem.terms, term);
            let alive = self.take_apart(branch, Goal { term, ..goal });
            self.problem
                .budget
                .spend(1 + (self.problem.terms.len() - before) as u64 / 2)?;
            if !alive || branch.doubts > self.bounds.doubts {
                return Ok(false);
            }
            if branch.cost > self.bounds.cost {
                break;
            }
        }
        self.pruned |= branch.cost > self.bounds.cost;
        Ok(branch.cost <= self.bounds.cost)
    }

    fn take_apart(&mut self, branch: &mut Branch, goal: Goal) -> bool {
        if self.is_testable(goal.term) {
            return goal.lenient || self.rely_on(branch, goal.term, goal.sign);
        }
        match *self.problem.terms.node(goal.term) {
            Node::Not(term) => branch.fresh.push(Goal {
                term,
                sign: !goal.sign,
                ..goal
            }),
            ref node @ (Node::And(left, right) | Node::Or(left, right)) => {
                if matches!(node, Node::And(..)) == goal.sign || goal.lenient {
                    branch
                        .fresh
                        .extend([right, left].map(|term| Goal { term, ..goal }));
                } else {
                    self.narrow_disjunction(branch, goal, [left, right]);
                }
            }
            Node::Quantified(quantifier, variable, _) if is_existential(quantifier, goal.sign) => {
                self.open(branch, goal, variable)
            }
            Node::Quantified(..) => self.wait_for_universal(branch, goal),
            Node::Variable(unknown) => {
                let value = self.problem.terms.truth(goal.sign);
                branch.bind(self.problem.terms, unknown, value);
            }
            _ => self.take_atom(branch, goal),
        }
        true
    }

    fn narrow_disjunction(&mut self, branch: &mut Branch, goal: Goal, cases: [Term; 2]) {
        for (case, other) in [(cases[0], cases[1]), (cases[1], cases[0])] {
            if self.is_testable(case)
                && let Some(holds) = self.holds(case, goal.sign)
            {
                return branch.fresh.push(Goal {
                    term: if holds { case } else { other },
                    ..goal
                });
            }
        }
        branch.waiting.push(goal);
    }

    /// Puts an unknown, or the planned tag, for the variable of an `exists`.
    fn open(&mut self, branch: &mut Branch, goal: Goal, variable: Variable) {
        let argument = if self.problem.is_tag(variable) {
            let Some(&tag) = self.abstraction.tags.get(&variable) else {
                branch.doubts += 1;
                return;
            };
            let around = [
                self.around.as_slice(),
                &branch.instances[goal.instance].assignments,
            ]
            .concat();
            ground_tag(self.problem, tag, &around)
        } else {
            self.assign_unknown(branch, goal.instance, variable)
        };
        let body = self.problem.terms.instance(goal.term, argument);
        branch.fresh.extend(body.map(|term| Goal { term, ..goal }));
    }

    /// A new unknown for a variable of the instance at `position`.
    pub(super) fn assign_unknown(
        &mut self,
        branch: &mut Branch,
        position: usize,
        variable: Variable,
    ) -> Term {
        let terms = &mut *self.problem.terms;
        let role = match terms.role(variable) {
            role @ (Role::Value(_) | Role::State(_)) => role.clone(),
            _ => Role::Plain,
        };
        let (_, unknown) = terms.variable(terms.variable_sort(variable), role);
        branch.instances[position]
            .assignments
            .push((variable, unknown));
        unknown
    }

    fn take_atom(&mut self, branch: &mut Branch, goal: Goal) {
        if self.problem.predicate_atom(goal.term).is_some() {
            // Nothing shows that a predicate fails, and the solver may find that it does.
            return if goal.sign {
                branch.waiting.push(goal)
            } else {
                branch.doubts += 1
            };
        }
        if self.demand_cell(branch, goal) {
            return;
        }
        let reduced = self.reduce(branch, goal.term, &mut FxHashMap::default());
        if reduced != goal.term {
            return branch.fresh.push(Goal {
                term: reduced,
                ..goal
            });
        }
        match self.problem.terms.node(goal.term).clone() {
            Node::Eq(left, right)
                if goal.sign && self.take_equation(branch, goal, [left, right]) => {}
            _ => branch.waiting.push(goal),
        }
    }

    /// Uses up an equation that has an unknown alone on one side, or a pair.
    fn take_equation(&mut self, branch: &mut Branch, goal: Goal, sides: [Term; 2]) -> bool {
        let terms = &mut *self.problem.terms;
        let alone = [(sides[0], sides[1]), (sides[1], sides[0])]
            .into_iter()
            .filter_map(|(side, other)| match *terms.node(side) {
                Node::Variable(unknown) if !terms.free(other).contains(&unknown) => {
                    Some((unknown, other))
                }
                _ => None,
            });
        if let Some((unknown, value)) = alone.max() {
            branch.bind(terms, unknown, value);
            return true;
        }
        let is_open_pair = |&it: &Term| {
            matches!(terms.node(it), Node::Binary(BinaryOp::Pair, ..)) && !terms.is_ground(it)
        };
        if !sides.iter().any(is_open_pair) {
            return false;
        }
        for op in [UnaryOp::Snd, UnaryOp::Fst] {
            let [left, right] = sides.map(|it| {
                project(terms, op, it).unwrap_or_else(|| terms.make(Node::Unary(op, it)))
            });
            branch.fresh.push(goal.needing(terms.equal(left, right)));
        }
        true
    }

    /// Simplifies the parts of `term` that hold unknowns: unfolds definitions, takes the branches
    /// that the model takes, and projects pairs.
    fn reduce(
        &mut self,
        branch: &mut Branch,
        term: Term,
        done: &mut FxHashMap<Term, Term>,
    ) -> Term {
        let terms = &*self.problem.terms;
        let settled = |&it: &Variable| ![Sort::NAT, Sort::BOOL].contains(&terms.variable_sort(it));
        if terms.free(term).iter().all(settled) || terms.has_quantifier(term) {
            return term;
        }
        if let Some(&result) = done.get(&term) {
            return result;
        }
        let result = match *terms.node(term) {
            Node::Ite(cond, then, otherwise) => {
                let cond = self.reduce(branch, cond, done);
                match self.decide(branch, cond) {
                    Some(holds) => self.reduce(branch, if holds { then } else { otherwise }, done),
                    None => {
                        let [then, otherwise] =
                            [then, otherwise].map(|it| self.reduce(branch, it, done));
                        self.problem.terms.ite(cond, then, otherwise)
                    }
                }
            }
            _ => {
                let node = terms
                    .node(term)
                    .clone()
                    .map(|child| self.reduce(branch, child, done));
                self.reduce_head(branch, node, done)
            }
        };
        done.insert(term, result);
        result
    }

    fn reduce_head(
        &mut self,
        branch: &mut Branch,
        node: Node,
        done: &mut FxHashMap<Term, Term>,
    ) -> Term {
        let terms = &mut *self.problem.terms;
        match node {
            Node::Eq(left, right) | Node::Le(left, right) if left == right => terms.truth(true),
            Node::Unary(UnaryOp::Len, inner) => match length_by_parts(terms, inner) {
                Some(length) => self.reduce(branch, length, done),
                None => terms.make(node),
            },
            Node::Unary(op, inner) => project(terms, op, inner).unwrap_or_else(|| terms.make(node)),
            _ => {
                let term = terms.make(node);
                let of_values = terms
                    .free(term)
                    .iter()
                    .all(|&it| terms.variable_sort(it) == Sort::NAT);
                if !of_values || terms.is_ground(term) {
                    return term;
                }
                let call = self.problem.axioms.definition(terms, term);
                let body = call.filter(|it| !it.recursive).map(|definition| {
                    let arguments = definition.arguments(terms, term);
                    terms.substitute(definition.body, &arguments)
                });
                match body.or_else(|| terms.unfold(term)) {
                    Some(body) => self.reduce(branch, body, done),
                    None => term,
                }
            }
        }
    }
}
