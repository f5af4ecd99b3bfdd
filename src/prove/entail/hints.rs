//! What the user's hints mean as terms.

use super::vocabulary::{Store, Vocabulary};
use crate::kernel::Obligation;
use crate::kernel::term::{Given, Node, Role, Sort, Term, Terms, Variable};
use crate::logic::{Cond, Expr, Name, Relation, Var};
use crate::outline::Hint;

pub(super) struct Hints<'a> {
    pub vocabulary: Vocabulary,
    hints: &'a [Hint],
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

impl<'a> Hints<'a> {
    pub fn new(obligation: &Obligation, hints: &'a [Hint]) -> Self {
        let is_hinted = |name: &Name| !witness_hints(hints, name).is_empty();
        let vocabulary = Vocabulary::new(obligation, &is_hinted);
        Self { vocabulary, hints }
    }

    fn variable(&self, terms: &mut Terms, var: &Var, place: Place<'_>) -> Option<Term> {
        let is_named = |&&(it, _): &&(Variable, Term)| matches!(terms.role(it), Role::Value(name) if name.stem() == var.name().stem());
        let bound = place.scope.iter().rfind(is_named).map(|&(_, term)| term);
        match (var, place.store.get(var.name())) {
            (Var::Bound(_) | Var::Program(_), _) if bound.is_some() => bound,
            (Var::Bound(_), _) => self.symbol(Given::Variable(var.clone())),
            (Var::Program(_), Some(column)) if place.run.len() == 2 => {
                Some(column.at(terms, place.run))
            }
            _ => (self.vocabulary).initial(terms, var.clone(), *place.run.first()?),
        }
    }

    fn symbol(&self, given: Given) -> Option<Term> {
        self.vocabulary.givens.get(&given).copied()
    }

    /// The term for `expr`, unless it mentions something that the claim does not have.
    fn term(&self, terms: &mut Terms, expr: &Expr, place: Place<'_>) -> Option<Term> {
        let node = match expr {
            Expr::Number(value) => Node::Number(value.clone()),
            Expr::Nil => Node::Nil,
            Expr::Var(var) => return self.variable(terms, var, place),
            Expr::At(state, inner) => {
                let run = &last_run(terms, place.scope, |name, _| name.stem() == state.stem());
                let store = &self.vocabulary.store;
                return self.term(
                    terms,
                    inner,
                    Place {
                        run,
                        store,
                        ..place
                    },
                );
            }
            Expr::If(cond, then, otherwise) => Node::Ite(
                self.truth(terms, cond, place)?,
                self.term(terms, then, place)?,
                self.term(terms, otherwise, place)?,
            ),
            Expr::Apply(name, arguments) => {
                let function = self.symbol(Given::Function(name.clone()))?;
                let arguments = self.terms(terms, arguments.iter(), place)?;
                return Some(terms.apply(function, &arguments));
            }
            Expr::Unary(..) | Expr::Binary(..) | Expr::Ternary(..) => {
                let (operator, operands) = expr.as_operation()?;
                Node::operation(operator, &self.terms(terms, operands, place)?)
            }
        };
        Some(terms.make(node))
    }

    fn terms<'e>(
        &self,
        terms: &mut Terms,
        exprs: impl IntoIterator<Item = &'e Expr>,
        place: Place<'_>,
    ) -> Option<Vec<Term>> {
        let exprs = exprs.into_iter();
        exprs.map(|it| self.term(terms, it, place)).collect()
    }

    fn truth(&self, terms: &mut Terms, cond: &Cond, place: Place<'_>) -> Option<Term> {
        let mut truth = |it| self.truth(terms, it, place);
        let node = match cond {
            Cond::Const(value) => Node::Const(*value),
            Cond::Not(inner) => Node::Not(truth(inner)?),
            Cond::And(left, right) => Node::And(truth(left)?, truth(right)?),
            Cond::Or(left, right) => Node::Or(truth(left)?, truth(right)?),
            Cond::Compare(relation, left, right) => {
                let (a, b) = (
                    self.term(terms, left, place)?,
                    self.term(terms, right, place)?,
                );
                match relation {
                    Relation::Eq => Node::Eq(a, b),
                    Relation::Ne => Node::Not(terms.equal(a, b)),
                    Relation::Lt => Node::Lt(a, b),
                    Relation::Le => Node::Le(a, b),
                    Relation::Gt => Node::Lt(b, a),
                    Relation::Ge => Node::Le(b, a),
                }
            }
        };
        Some(terms.make(node))
    }

    /// The hinted values of an unknown, which is a quantified value or else the outcome of a
    /// choice, given by the run's choices and the number.
    pub fn witnesses(
        &self,
        terms: &mut Terms,
        unknown: Variable,
        choice: Option<[Term; 2]>,
        scope: &[(Variable, Term)],
    ) -> Vec<Term> {
        let named = match (choice, terms.role(unknown)) {
            (Some([_, number]), _) => (self.vocabulary.havocs.iter())
                .find(|it| *terms.node(number) == Node::Number(it.choice.into()))
                .map(|it| (it.target.clone(), &it.before)),
            (None, Role::Value(name)) => Some((name.clone(), &self.vocabulary.store)),
            _ => None,
        };
        let Some((name, store)) = named else {
            return Vec::new();
        };
        let run = &last_run(terms, scope, |_, run| {
            choice.is_none_or(|[choices, _]| run.contains(&choices))
        });
        (witness_hints(self.hints, &name).into_iter())
            .filter_map(|expr| self.term(terms, expr, Place { scope, run, store }))
            .collect()
    }

    fn at_end<'p>(&'p self, run: &'p [Term]) -> Place<'p> {
        Place {
            scope: &[],
            run,
            store: &self.vocabulary.store,
        }
    }

    /// The hinted value of a scaffold at the end of `run`.
    pub fn scaffold(&self, terms: &mut Terms, scaffold: &Name, run: &[Term]) -> Option<Term> {
        self.hints.iter().find_map(|hint| match hint {
            Hint::Scaffold(name, expr) if name == scaffold => {
                self.term(terms, expr, self.at_end(run))
            }
            _ => None,
        })
    }

    /// The hinted arguments of a lemma, in an initial state or at the end of a run.
    pub fn lemma_arguments(&self, terms: &mut Terms, lemma: &Name, run: &[Term]) -> Vec<Vec<Term>> {
        let instances = self.hints.iter().filter_map(|hint| match hint {
            Hint::Lemma(name, arguments) if name == lemma => {
                self.terms(terms, arguments, self.at_end(run))
            }
            _ => None,
        });
        instances.collect()
    }
}

fn witness_hints<'a>(hints: &'a [Hint], wanted: &Name) -> Vec<&'a Expr> {
    let named = hints.iter().filter_map(|hint| match hint {
        Hint::Witness(name, expr) if name.stem() == wanted.stem() => Some(expr),
        _ => None,
    });
    named.collect()
}

/// The innermost state in `scope` that passes `test`, with its choices if it has any.
fn last_run(
    terms: &Terms,
    scope: &[(Variable, Term)],
    test: impl Fn(&Name, &[Term]) -> bool,
) -> Vec<Term> {
    let run_at = |position: usize| {
        let (variable, state) = scope[position];
        let Role::State(name) = terms.role(variable) else {
            return None;
        };
        let next = scope.get(position + 1).map(|&(_, it)| it);
        let choices = next.filter(|&it| terms.sort(it) == Sort::MAP);
        let run: Vec<Term> = [state].into_iter().chain(choices).collect();
        (terms.sort(state) == Sort::STATE && test(name, &run)).then_some(run)
    };
    (0..scope.len()).rev().find_map(run_at).unwrap_or_default()
}
