//! Ground problems written as text, and the checks on their answers.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use num_traits::Zero;

use crate::kernel::Refutation;
use crate::kernel::refutation::{literal, read};
use crate::kernel::term::{Node, Role, Sort, Term, Terms};
use crate::logic::{BinaryOp, Operator, Quantifier};
use crate::prove::ground::{Elimination, Fact, Model, Outcome, Solver};
use crate::prove::{Budget, Exhausted};

#[derive(Default)]
pub struct Problem {
    pub terms: Terms,
    pub premises: Vec<Term>,
    pub names: BTreeMap<String, Term>,
    others: Vec<Fact>,
}

/// The argument and the result of the functions that have a name; otherwise no argument.
fn signature(name: &str) -> (Option<Sort>, Sort) {
    match name {
        "f" | "g" => (Some(Sort::NAT), Sort::NAT),
        "P" => (Some(Sort::NAT), Sort::BOOL),
        "T" => (Some(Sort::BOOL), Sort::NAT),
        "G" => (Some(Sort::NAT), Sort::MASK),
        "H" => (Some(Sort::MASK), Sort::BOOL),
        _ if name.starts_with(['p', 'q', 'r', 's']) => (None, Sort::BOOL),
        _ => (None, Sort::NAT),
    }
}

impl Problem {
    /// Reads premises in the prefix notation of the kernel's laws, with `!=` and functions.
    pub fn parse(text: &str) -> Self {
        let mut problem = Self::default();
        problem.premises = problem.read(text);
        problem
    }

    pub fn term(&mut self, text: &str) -> Term {
        self.read(text)[0]
    }

    pub fn read(&mut self, text: &str) -> Vec<Term> {
        let mut leaf = |terms: &mut Terms, name: &str| {
            let (argument, result) = signature(name);
            let sort = terms.function_sort(argument.as_slice(), result);
            let symbol = self
                .names
                .entry(name.into())
                .or_insert_with(|| terms.arbitrary(sort));
            (*symbol, argument.is_some())
        };
        read(&mut self.terms, &text.replace("!=", "not ="), &mut leaf)
    }

    /// A problem with quantifiers over numbers and functions, and a definition that applies one.
    pub fn quantified() -> Self {
        let mut problem = Self::default();
        let sorts = [Sort::NAT, Sort::NAT, Sort::MAP];
        let [(x, at), (y, other), (m, map)] =
            sorts.map(|it| problem.terms.variable(it, Role::Plain));
        problem
            .names
            .extend([("x".into(), at), ("y".into(), other), ("g".into(), map)]);
        let texts = [
            "(+ (g x) 1)",
            "(< (f x) y)",
            "(P (g 0))",
            "(P x)",
            "(P (f 0))",
            "a",
        ];
        let [next, above, first, holds, _, a] = texts.map(|it| problem.term(it));
        let (terms, f) = (&mut problem.terms, problem.names["f"]);
        let next = terms.define(&[m, x], next);
        let unbounded = terms.quantify(Quantifier::Exists, &[y], above);
        let (witness, always) = (
            terms.witness(&[x], unbounded),
            terms.quantify(Quantifier::Forall, &[x], holds),
        );
        let (some, one) = (
            terms.quantify(Quantifier::Exists, &[m], first),
            terms.apply(next, &[f, a]),
        );
        let (counterexample, at_a) = (
            terms.witness(&[], always),
            terms.substitute(unbounded, &[(x, a)]),
        );
        let (zero, chosen) = (terms.number(0_u8), terms.apply(witness, &[a]));
        let is_zero = terms.equal(chosen, zero);
        let (none, refuted) = (
            terms.not(some),
            terms.substitute(holds, &[(x, counterexample)]),
        );
        let either = terms.implies(at_a, is_zero);
        let goal = terms.and(refuted, none);
        problem.premises = vec![terms.or(either, goal)];
        let f_zero = terms.apply(f, &[zero]);
        let instances = [(at_a, one), (some, f), (always, f_zero)];
        for (quantified, argument) in instances {
            problem.others.push(Fact::Body {
                quantified,
                elimination: Elimination::Instance([argument].into()),
                body: terms.instance(quantified, argument).unwrap(),
            });
        }
        for witness in [chosen, counterexample] {
            let quantified = terms.witnessed(witness).unwrap();
            problem.others.push(Fact::Body {
                quantified,
                elimination: Elimination::Witness([witness].into()),
                body: terms.instance(quantified, witness).unwrap(),
            });
        }
        problem
    }

    pub fn solve(&mut self, solver: &mut Solver, steps: u64) -> Result<Outcome, Exhausted> {
        let premises = self.premises.iter().enumerate();
        let facts = premises.map(|(index, &formula)| Fact::Premise { index, formula });
        for fact in facts.chain(self.others.iter().cloned()) {
            solver.add(fact);
        }
        solver.solve(&mut self.terms, &mut Budget::new(steps))
    }

    /// A refutation that the kernel has accepted, or `None` after checking a model.
    pub fn attempt(&mut self, steps: u64) -> Result<Option<Refutation>, Exhausted> {
        let mut solver = Solver::default();
        if let Outcome::Model(model) = self.solve(&mut solver, steps)? {
            self.check_model(&model);
            if solver.insist(&mut self.terms, &mut Budget::new(steps)) != Ok(true) {
                return Ok(None);
            }
        }
        let refutation = solver.refutation(&mut self.terms).expect("all is proved");
        assert_eq!(refutation.check(&mut self.terms, &self.premises), Ok(()));
        Ok(Some(refutation))
    }

    /// The same, where `steps` must be enough.
    pub fn refute(&mut self, steps: u64) -> Option<Refutation> {
        self.attempt(steps).expect("the budget is enough")
    }

    fn check_model(&self, model: &Model) {
        assert!(
            self.premises
                .iter()
                .all(|&it| model.truth(it) == Some(true))
        );
        let meaning = |it| {
            model
                .truth(it)
                .map(BigUint::from)
                .or(model.value(it).cloned())
        };
        let mut results = BTreeMap::new();
        for &term in model.terms() {
            let node = self.terms.node(term);
            let parts: Vec<BigUint> = node.children().filter_map(meaning).collect();
            let evaluated = self.evaluate(node, &parts);
            if evaluated.is_none()
                && matches!(node, Node::Bit(..) | Node::Binary(BinaryOp::Mul, ..))
            {
                continue;
            }
            let expected = evaluated.unwrap_or_else(|| {
                let operator = node.map(|it| meaning(it).map_or(it, |_| model.terms()[0]));
                let key = (format!("{operator:?}"), parts);
                results.entry(key).or_insert(meaning(term).unwrap()).clone()
            });
            assert_eq!(meaning(term), Some(expected), "{node:?}");
        }
    }

    /// The value of a connective or of linear arithmetic, with 0 and 1 for the Booleans.
    fn evaluate(&self, node: &Node, parts: &[BigUint]) -> Option<BigUint> {
        let is_literal = |it| literal(&self.terms, it).is_some();
        Some(match (node, parts) {
            (Node::Const(value), _) => (*value).into(),
            (Node::Number(value), _) => value.clone(),
            (Node::Nil, _) => BigUint::ZERO,
            (Node::Not(_), [a]) => a.is_zero().into(),
            (Node::And(..), [a, b]) => a & b,
            (Node::Or(..), [a, b]) => a | b,
            (Node::Eq(..), [a, b]) => (a == b).into(),
            (Node::Le(..), [a, b]) => (a <= b).into(),
            (Node::Lt(..), [a, b]) => (a < b).into(),
            (Node::Ite(..), [a, b, c]) => if a.is_zero() { c } else { b }.clone(),
            (&Node::Binary(op, left, right), [a, b]) => {
                let is_linear = match op {
                    BinaryOp::Mul => is_literal(left) || is_literal(right),
                    BinaryOp::Div | BinaryOp::Mod => is_literal(right),
                    _ => matches!(op, BinaryOp::Add | BinaryOp::Sub),
                };
                Operator::from(op).evaluate(&[a, b]).filter(|_| is_linear)?
            }
            _ => return None,
        })
    }
}
