//! What the user's hints and the claim's variables mean as terms.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::problem::Problem;
use crate::kernel::term::{Given, Node, Role, Sort, Term, Variable};
use crate::kernel::{Claim, Column, Obligation, Origin, Statement, Trace};
use crate::logic::{Command, Expr, Name, Var};
use crate::outline::Hint;

/// The variables that a run has assigned so far.
type Store = BTreeMap<Name, Column>;

#[derive(Default)]
pub(super) struct Advice {
    /// Whether the program has a `nonDet` or a `choose`.
    pub has_choices: bool,
    pub givens: FxHashMap<Given, Term>,
    /// The scaffolds of the precondition.
    pub old_scaffolds: Vec<Name>,
    /// Whether a run has passed each `assume`, if there is a program.
    pub live: Option<Column>,
    hints: Vec<Hint>,
    store: Store,
    /// For each hinted `nonDet`: its choice number, the hint, and the store before it.
    outcomes: Vec<(usize, Expr, Store)>,
}

/// Where an expression of a hint is read.
#[derive(Clone, Copy)]
struct Place<'a> {
    /// The variables in scope, with their terms.
    scope: &'a [(Variable, Term)],
    /// The state that bare variables belong to, and its choices if it is a run.
    run: &'a [Term],
    store: &'a Store,
}

impl Advice {
    pub fn new(obligation: &Obligation, hints: &[Hint]) -> Self {
        let givens = obligation
            .givens()
            .map(|(given, symbol)| (given.clone(), symbol))
            .collect();
        let mut advice = Self {
            givens,
            hints: hints.to_vec(),
            ..Self::default()
        };
        let before = match obligation.claim() {
            Claim::Entailment(left, _) | Claim::Weakening { left, .. } => left.scaffolds(),
            Claim::Execution(triple, _) => triple.pre.scaffolds(),
            Claim::Lemma { .. } => Default::default(),
        };
        advice.old_scaffolds = before.iter().map(|it| it.name().clone()).collect();
        if let (Claim::Execution(triple, _), Some(trace)) = (obligation.claim(), obligation.trace())
        {
            advice.live = Some(trace.after.live);
            advice.follow(&triple.program, trace);
        }
        advice
    }

    fn follow(&mut self, program: &[Command], block: &Trace) {
        for (command, trace) in program.iter().zip(&block.inner) {
            self.has_choices |= matches!(command, Command::Havoc(_) | Command::Choice(..));
            match command {
                Command::Havoc(target) => {
                    let hinted = witness_hints(&self.hints, target)
                        .map(|it| (trace.choice, it.clone(), self.store.clone()));
                    self.outcomes.extend(hinted);
                }
                Command::If(_, first, second) | Command::Choice(first, second) => {
                    let before: Vec<_> = trace
                        .assigned
                        .iter()
                        .map(|(name, _)| (name, self.store.get(name).copied()))
                        .collect();
                    self.follow(first, &trace.inner[0]);
                    for (name, column) in before {
                        match column {
                            Some(column) => self.store.insert(name.clone(), column),
                            None => self.store.remove(name),
                        };
                    }
                    self.follow(second, &trace.inner[1]);
                }
                _ => {}
            }
            self.store.extend(trace.assigned.iter().cloned());
        }
    }

    /// The value of a variable before the program runs.
    pub fn initial(&self, problem: &mut Problem<'_>, var: Var, state: Term) -> Option<Term> {
        let symbol = *self.givens.get(&Given::Variable(var))?;
        Some(problem.terms.apply(symbol, &[state]))
    }

    fn variable(&self, problem: &mut Problem<'_>, var: &Var, place: Place<'_>) -> Option<Term> {
        let is_named = |it: Variable| matches!(problem.terms.role(it), Role::Value(name) if name.stem() == var.name().stem());
        let bound = place
            .scope
            .iter()
            .rfind(|&&(it, _)| is_named(it))
            .map(|&(_, term)| term);
        match (var, place.store.get(var.name())) {
            (Var::Bound(_) | Var::Program(_), _) if bound.is_some() => bound,
            (Var::Bound(_), _) => self.givens.get(&Given::Variable(var.clone())).copied(),
            (Var::Program(_), Some(column)) if place.run.len() == 2 => {
                Some(column.at(problem.terms, place.run))
            }
            _ => self.initial(problem, var.clone(), *place.run.first()?),
        }
    }

    /// The term for `expr`, unless it mentions something that the claim does not have.
    fn term(&self, problem: &mut Problem<'_>, expr: &Expr, place: Place<'_>) -> Option<Term> {
        let node = match expr {
            Expr::Number(value) => Node::Number(value.clone()),
            Expr::Nil => Node::Nil,
            Expr::Var(var) => return self.variable(problem, var, place),
            Expr::Unary(op, inner) => Node::Unary(*op, self.term(problem, inner, place)?),
            Expr::Binary(op, left, right) => Node::Binary(
                *op,
                self.term(problem, left, place)?,
                self.term(problem, right, place)?,
            ),
            Expr::At(state, inner) => {
                let run = last_run(problem, place.scope, |name, _| name.stem() == state.stem());
                return self.term(
                    problem,
                    inner,
                    Place {
                        run: &run,
                        store: &self.store,
                        ..place
                    },
                );
            }
            _ => todo!(),
        };
        Some(problem.terms.make(node))
    }

    /// The hinted values of an unknown, which is a quantified value or else the outcome of a
    /// choice, given by the run's choices and the number.
    pub fn witnesses(
        &self,
        problem: &mut Problem<'_>,
        unknown: Variable,
        choice: Option<[Term; 2]>,
        scope: &[(Variable, Term)],
    ) -> Vec<Term> {
        let run = last_run(problem, scope, |_, run| {
            choice.is_none_or(|[choices, _]| run.contains(&choices))
        });
        let hinted: Vec<(&Expr, &Store)> = match (choice, problem.terms.role(unknown)) {
            (Some([_, number]), _) => {
                let here = self
                    .outcomes
                    .iter()
                    .filter(|(it, ..)| *problem.terms.node(number) == Node::Number((*it).into()));
                here.map(|(_, expr, store)| (expr, store)).collect()
            }
            (None, Role::Value(name)) => witness_hints(&self.hints, name)
                .map(|it| (it, &self.store))
                .collect(),
            _ => Vec::new(),
        };
        hinted
            .into_iter()
            .filter_map(|(expr, store)| {
                self.term(
                    problem,
                    expr,
                    Place {
                        scope,
                        run: &run,
                        store,
                    },
                )
            })
            .collect()
    }

    /// The hinted value of a scaffold at the end of `run`.
    pub fn scaffold(
        &self,
        problem: &mut Problem<'_>,
        scaffold: &Name,
        run: &[Term],
    ) -> Option<Term> {
        self.hints.iter().find_map(|hint| match hint {
            Hint::Scaffold(name, expr) if name == scaffold => self.term(
                problem,
                expr,
                Place {
                    scope: &[],
                    run,
                    store: &self.store,
                },
            ),
            _ => None,
        })
    }

    /// The hinted arguments of the lemma whose premise is `formula`, in an initial state.
    pub fn lemma_arguments(
        &self,
        problem: &mut Problem<'_>,
        formula: Term,
        state: Option<Term>,
    ) -> Vec<Vec<Term>> {
        let named = problem
            .premises
            .iter()
            .find_map(|premise| match &premise.origin {
                Origin::Lemma(theorem) if premise.formula == formula => match theorem.statement() {
                    Statement::Lemma(lemma) => Some(lemma.name.clone()),
                    _ => None,
                },
                _ => None,
            });
        let place = Place {
            scope: &[],
            run: state.as_slice(),
            store: &self.store,
        };
        let instances = self.hints.iter().filter_map(|hint| match hint {
            Hint::Lemma(name, arguments) if Some(name) == named.as_ref() => arguments
                .iter()
                .map(|it| self.term(problem, it, place))
                .collect(),
            _ => None,
        });
        instances.collect()
    }
}

fn witness_hints<'a>(hints: &'a [Hint], wanted: &Name) -> impl Iterator<Item = &'a Expr> + use<'a> {
    let wanted = wanted.clone();
    hints.iter().filter_map(move |hint| match hint {
        Hint::Witness(name, expr) if name.stem() == wanted.stem() => Some(expr),
        _ => None,
    })
}

/// The innermost state in `scope` that passes `test`, with its choices if it has any.
fn last_run(
    problem: &Problem<'_>,
    scope: &[(Variable, Term)],
    test: impl Fn(&Name, &[Term]) -> bool,
) -> Vec<Term> {
    let terms = &*problem.terms;
    let runs = scope
        .iter()
        .enumerate()
        .filter_map(|(position, &(variable, state))| {
            let Role::State(name) = terms.role(variable) else {
                return None;
            };
            let choices = scope
                .get(position + 1)
                .map(|&(_, it)| it)
                .filter(|&it| terms.sort(it) == Sort::MAP);
            let run: Vec<Term> = [state].into_iter().chain(choices).collect();
            (terms.sort(state) == Sort::STATE && test(name, &run)).then_some(run)
        });
    runs.last().unwrap_or_default()
}
