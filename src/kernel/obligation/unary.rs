//! Expressions and one-state assertions as first-order terms.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::{Origin, Premise};
use crate::kernel::Theorem;
use crate::kernel::term::{Given, Node, Role, Sort, Term, Terms};
use crate::logic::{Cell, Cond, Definitions, Expr, Name, Quantifier, Relation, Unary, Var};

/// A heap: its addresses, which of them are freed, and what the others hold.
#[derive(Clone, Copy)]
pub(super) struct Heap {
    pub domain: Term,
    pub freed: Term,
    pub content: Term,
}

/// The value of each variable that a state has, other than bound ones.
pub(super) type Store<'a> = &'a dyn Fn(&mut Translator<'_>, &Var) -> Term;

/// The obligation under construction.
pub(super) struct Translator<'a> {
    pub predicates: &'a Definitions,
    pub terms: Terms,
    pub premises: Vec<Premise>,
    /// The theorem of each function whose measure is known to fall.
    pub descents: BTreeMap<Name, Theorem>,
    pub parts: [Term; 2],
    pub givens: IndexMap<Given, Term>,
    /// The bound values in scope, the innermost last.
    pub values: Vec<(Name, Term)>,
    /// Predicates that are read as another symbol, during an induction.
    pub standing_in: BTreeMap<Name, Given>,
    /// Whether an array has been met.
    pub has_array: bool,
}

impl<'a> Translator<'a> {
    pub fn new(predicates: &'a Definitions) -> Self {
        let mut terms = Terms::default();
        let parts = [true, false].map(|inside| {
            let [(m, whole), (d, part), (a, address)] =
                [Sort::MASK, Sort::MASK, Sort::NAT].map(|sort| terms.variable(sort, Role::Plain));
            let (in_whole, in_part) = (
                terms.apply(whole, &[address]),
                terms.apply(part, &[address]),
            );
            let on_side = if inside { in_part } else { terms.not(in_part) };
            let body = terms.and(in_whole, on_side);
            terms.define(&[m, d, a], body)
        });
        let (premises, descents, givens, values, standing_in) = Default::default();
        Self {
            predicates,
            terms,
            premises,
            descents,
            parts,
            givens,
            values,
            standing_in,
            has_array: false,
        }
    }

    pub fn premise(&mut self, origin: Origin, formula: Term) {
        self.premises.push(Premise { formula, origin });
    }

    /// The symbol for `given`, which is made on its first use.
    pub fn given(&mut self, given: Given, arguments: &[Sort], result: Sort) -> Term {
        if let Some(&symbol) = self.givens.get(&given) {
            return symbol;
        }
        let sort = self.terms.function_sort(arguments, result);
        let symbol = self.terms.given(sort, given.clone());
        self.givens.insert(given, symbol);
        symbol
    }

    pub fn variable_symbol(&mut self, var: &Var) -> Term {
        let of_state: &[Sort] = if matches!(var, Var::Bound(_)) {
            &[]
        } else {
            &[Sort::STATE]
        };
        self.given(Given::Variable(var.clone()), of_state, Sort::NAT)
    }

    /// `predicate(arguments)` of `heap`.
    pub fn predicate(&mut self, predicate: Given, arguments: &[Term], heap: Heap) -> Term {
        let mut sorts = vec![Sort::NAT; arguments.len()];
        sorts.extend([Sort::MASK, Sort::MASK, Sort::MAP]);
        let symbol = self.given(predicate, &sorts, Sort::BOOL);
        let applied = self.terms.apply(symbol, arguments);
        self.terms
            .apply(applied, &[heap.domain, heap.freed, heap.content])
    }

    /// The left and the right part of `heap`, split along `mask`.
    pub fn split(&mut self, heap: Heap, mask: Term) -> [Heap; 2] {
        self.parts.map(|part| Heap {
            domain: self.terms.apply(part, &[heap.domain, mask]),
            ..heap
        })
    }

    /// Quantifies over a value called `name`, which is in scope while `body` is built.
    pub fn bind(
        &mut self,
        quantifier: Quantifier,
        name: &Name,
        body: impl FnOnce(&mut Self, Term) -> Term,
    ) -> Term {
        let (variable, value) = self.terms.variable(Sort::NAT, Role::Value(name.clone()));
        self.values.push((name.clone(), value));
        let body = body(self, value);
        self.values.pop();
        self.terms.quantify(quantifier, &[variable], body)
    }

    /// The value of `expr`, with `leaf` for each [`Expr::At`] and each variable of a state.
    pub fn expr_with(
        &mut self,
        expr: &Expr,
        leaf: &dyn Fn(&mut Translator<'_>, &Expr) -> Term,
    ) -> Term {
        let node = match expr {
            Expr::Number(value) => Node::Number(value.clone()),
            Expr::Nil => Node::Nil,
            Expr::Unary(op, inner) => Node::Unary(*op, self.expr_with(inner, leaf)),
            Expr::Binary(op, left, right) => {
                Node::Binary(*op, self.expr_with(left, leaf), self.expr_with(right, leaf))
            }
            Expr::Ternary(op, operands) => {
                let [a, b, c] = operands.each_ref().map(|it| self.expr_with(it, leaf));
                Node::Ternary(*op, a, b, c)
            }
            Expr::If(cond, then, otherwise) => Node::Ite(
                self.cond_with(cond, &|this, side| this.expr_with(side, leaf)),
                self.expr_with(then, leaf),
                self.expr_with(otherwise, leaf),
            ),
            Expr::Apply(name, arguments) => {
                let sorts = vec![Sort::NAT; arguments.len()];
                let symbol = self.given(Given::Function(name.clone()), &sorts, Sort::NAT);
                let arguments: Vec<Term> = arguments
                    .iter()
                    .map(|it| self.expr_with(it, leaf))
                    .collect();
                return self.terms.apply(symbol, &arguments);
            }
            Expr::Var(var @ Var::Bound(name)) => {
                let bound = self
                    .values
                    .iter()
                    .rfind(|(it, _)| it == name)
                    .map(|&(_, value)| value);
                return bound.unwrap_or_else(|| self.variable_symbol(var));
            }
            Expr::Var(_) | Expr::At(..) => return leaf(self, expr),
        };
        self.terms.make(node)
    }

    pub fn expr(&mut self, store: Store<'_>, expr: &Expr) -> Term {
        self.expr_with(expr, &|this, leaf| match leaf {
            Expr::Var(var) => store(this, var),
            _ => unreachable!("a well-formed expression of one state mentions no state"),
        })
    }

    pub fn relate(&mut self, relation: Relation, left: Term, right: Term) -> Term {
        let node = match relation {
            Relation::Eq => Node::Eq(left, right),
            Relation::Ne => Node::Not(self.terms.equal(left, right)),
            Relation::Lt => Node::Lt(left, right),
            Relation::Le => Node::Le(left, right),
            Relation::Gt => Node::Lt(right, left),
            Relation::Ge => Node::Le(right, left),
        };
        self.terms.make(node)
    }

    pub fn cond(&mut self, store: Store<'_>, cond: &Cond) -> Term {
        self.cond_with(cond, &|this, side| this.expr(store, side))
    }

    /// The truth of `cond`, with `side` for the sides of its comparisons.
    fn cond_with(
        &mut self,
        cond: &Cond,
        side: &dyn Fn(&mut Translator<'_>, &Expr) -> Term,
    ) -> Term {
        let node = match cond {
            Cond::Const(value) => Node::Const(*value),
            Cond::Compare(relation, left, right) => {
                let (left, right) = (side(self, left), side(self, right));
                return self.relate(*relation, left, right);
            }
            Cond::Not(inner) => Node::Not(self.cond_with(inner, side)),
            Cond::And(left, right) => {
                Node::And(self.cond_with(left, side), self.cond_with(right, side))
            }
            Cond::Or(left, right) => {
                Node::Or(self.cond_with(left, side), self.cond_with(right, side))
            }
        };
        self.terms.make(node)
    }

    /// `address != 0`, `address` is in the heap, and `address` is freed.
    pub fn probe(&mut self, heap: Heap, address: Term) -> [Term; 3] {
        let zero = self.terms.number(0_u8);
        [
            self.relate(Relation::Ne, address, zero),
            self.terms.apply(heap.domain, &[address]),
            self.terms.apply(heap.freed, &[address]),
        ]
    }

    /// That a command can read, write or free the cell at `address`.
    pub fn is_live(&mut self, heap: Heap, address: Term) -> Term {
        let [not_null, present, freed] = self.probe(heap, address);
        let not_freed = self.terms.not(freed);
        self.terms.all(&[not_null, present, not_freed])
    }

    pub fn unary(&mut self, store: Store<'_>, heap: Heap, unary: &Unary) -> Term {
        let node = match unary {
            Unary::Pure(cond) => return self.cond(store, cond),
            Unary::PointsTo(address, cell) => return self.points_to(store, heap, address, cell),
            Unary::Emp => {
                let (variable, address) = self.terms.variable(Sort::NAT, Role::Absent);
                let present = self.terms.apply(heap.domain, &[address]);
                Node::Quantified(Quantifier::Forall, variable, self.terms.not(present))
            }
            Unary::Pred(name, arguments) => {
                let arguments: Vec<Term> =
                    arguments.iter().map(|it| self.expr(store, it)).collect();
                let symbol = self.standing_in.get(name).cloned();
                return self.predicate(
                    symbol.unwrap_or(Given::Predicate(name.clone())),
                    &arguments,
                    heap,
                );
            }
            Unary::And(left, right) => Node::And(
                self.unary(store, heap, left),
                self.unary(store, heap, right),
            ),
            Unary::Or(left, right) => Node::Or(
                self.unary(store, heap, left),
                self.unary(store, heap, right),
            ),
            Unary::Star(left, right) => {
                let (variable, mask) = self.terms.variable(Sort::MASK, Role::Plain);
                let [first, second] = self.split(heap, mask);
                let (left, right) = (
                    self.unary(store, first, left),
                    self.unary(store, second, right),
                );
                Node::Quantified(Quantifier::Exists, variable, self.terms.and(left, right))
            }
            Unary::Value(quantifier, name, body) => {
                self.has_array |= unary.as_array().is_some();
                return self.bind(*quantifier, name, |this, _| this.unary(store, heap, body));
            }
        };
        self.terms.make(node)
    }

    fn points_to(&mut self, store: Store<'_>, heap: Heap, address: &Expr, cell: &Cell) -> Term {
        let address = self.expr(store, address);
        let [not_null, present, freed] = self.probe(heap, address);
        let status = if *cell == Cell::Freed {
            freed
        } else {
            self.terms.not(freed)
        };
        let mut facts = vec![not_null, present, status];
        if let Cell::Value(value) = cell {
            let (content, value) = (
                self.terms.apply(heap.content, &[address]),
                self.expr(store, value),
            );
            facts.push(self.terms.equal(content, value));
        }
        self.terms.all(&facts)
    }
}
