//! A Farkas certificate, added up one summand at a time.

use std::collections::BTreeSet;

use num_bigint::{BigInt, BigUint};
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::{Replay, compose};
use crate::kernel::refutation::linear::{Row, Shape, rows, shape};
use crate::kernel::term::{Node, Term, Terms};

/// The running sum of `Replay.thy`.
struct Sum<'r, 'a> {
    replay: &'r mut Replay<'a>,
    constant: BigInt,
    /// The outermost is the last.
    monomials: Vec<(Term, BigInt)>,
}

fn int(value: &BigInt) -> String {
    format!("({value}::int)")
}

/// The lemma that turns a formula into a row. Without a coefficient, the one for a conclusion.
fn conversion(terms: &Terms, formula: Term, coefficient: Option<&BigInt>) -> String {
    let (sign, atom) = match *terms.node(formula) {
        Node::Not(atom) => ("not_", atom),
        _ => ("", formula),
    };
    let relation = match terms.node(atom) {
        Node::Le(..) => "le",
        Node::Lt(..) => "lt",
        _ if coefficient.is_some_and(BigInt::is_negative) => "reversed",
        _ => "equal",
    };
    format!(
        "linear_{sign}{relation}{}",
        coefficient.map_or("_goal", |_| "")
    )
}

fn unknowns(terms: &Terms, row: &Row) -> Vec<Term> {
    let (mut open, mut found) = (vec![row.small, row.large], Vec::new());
    while let Some(term) = open.pop() {
        match shape(terms, term) {
            Shape::Constant(_) => {}
            Shape::Sum(a, b) => open.extend([a, b]),
            Shape::Multiple(_, inner, _) => open.push(inner),
            Shape::Unknown => found.push(term),
        }
    }
    found
}

impl Replay<'_> {
    /// The fact for `conclusion`, from the `facts` for `formulas`.
    pub(super) fn linear(
        &mut self,
        formulas: &[Term],
        facts: &[&str],
        conclusion: Term,
        coefficients: &[BigInt],
    ) -> String {
        let terms = self.terms;
        let rows =
            rows(terms, formulas, conclusion, coefficients).expect("the kernel has read them");
        // For each unknown, the rows that have it and are not added yet.
        let mut waiting = FxHashMap::<Term, BTreeSet<usize>>::default();
        for (position, row) in rows.iter().enumerate() {
            for unknown in unknowns(terms, row) {
                waiting.entry(unknown).or_default().insert(position);
            }
        }
        let mut added = vec![false; rows.len()];
        let mut sum = Sum {
            replay: self,
            constant: BigInt::zero(),
            monomials: Vec::new(),
        };
        let (mut text, mut in_order) = (String::from("linear_start"), 0..rows.len());
        loop {
            // Going on with the unknown that is nearest to cancelling keeps the sum short.
            let open = sum.monomials.iter().map(|(unknown, _)| &waiting[unknown]);
            let nearest = open.filter(|it| !it.is_empty()).min_by_key(|it| it.len());
            let linked = nearest.and_then(|it| it.first().copied());
            let Some(position) = linked.or_else(|| in_order.find(|&it| !added[it])) else {
                return sum.finish(&text);
            };
            added[position] = true;
            for unknown in unknowns(terms, &rows[position]) {
                waiting.entry(unknown).or_default().remove(&position);
            }
            let inequality = match formulas.get(position) {
                Some(&it) => compose(
                    &conversion(terms, it, Some(&coefficients[position])),
                    &[facts[position]],
                ),
                None => conversion(terms, conclusion, None),
            };
            text = sum.row(text, &inequality, &rows[position]);
        }
    }
}

impl Sum<'_, '_> {
    fn calculate(&mut self, statement: String) -> String {
        self.replay.prelude.calculate(statement, "simp")
    }

    fn row(&mut self, before: String, inequality: &str, row: &Row) -> String {
        let before = self.replay.shorten(before);
        let (weight, opposite) = (
            BigInt::from(row.weight.clone()),
            -BigInt::from(row.weight.clone()),
        );
        let (k, l) = (int(&weight), int(&opposite));
        let weights = self.calculate(format!("0 \\<le> {k} \\<and> {k} + {l} = 0"));
        let mut small = self.add(&opposite, row.small);
        if row.strict {
            small = compose(
                "linear_sum",
                &[&small, &self.add_constant(&opposite, &BigUint::one())],
            );
        }
        let large = self.add(&weight, row.large);
        compose(
            "linear_row",
            &[&before, inequality, &weights, &small, &large],
        )
    }

    fn add(&mut self, weight: &BigInt, term: Term) -> String {
        let text = match shape(self.replay.terms, term) {
            Shape::Constant(value) => self.add_constant(weight, value),
            Shape::Sum(a, b) => {
                compose("linear_sum", &[&self.add(weight, a), &self.add(weight, b)])
            }
            Shape::Multiple(factor, inner, on_left) => {
                let product = weight * BigInt::from(factor.clone());
                let fact = self.calculate(format!(
                    "{} * int {factor} = {}",
                    int(weight),
                    int(&product)
                ));
                let lemma = if on_left {
                    "linear_left"
                } else {
                    "linear_right"
                };
                compose(lemma, &[&fact, &self.add(&product, inner)])
            }
            Shape::Unknown => self.add_unknown(weight, term),
        };
        self.replay.shorten(text)
    }

    fn add_constant(&mut self, weight: &BigInt, value: &BigUint) -> String {
        if value.is_zero() {
            return "linear_zero".into();
        }
        let before = int(&self.constant);
        self.constant += weight * BigInt::from(value.clone());
        let statement = format!(
            "{} * int {value} + {before} = {}",
            int(weight),
            int(&self.constant)
        );
        compose("linear_constant", &[&self.calculate(statement)])
    }

    fn add_unknown(&mut self, weight: &BigInt, unknown: Term) -> String {
        let Some(position) = self.monomials.iter().rposition(|it| it.0 == unknown) else {
            self.monomials.push((unknown, weight.clone()));
            return compose("linear_new", &[]);
        };
        let (depth, old) = (
            self.monomials.len() - 1 - position,
            &self.monomials[position].1,
        );
        let total = weight + old;
        let fact = self.calculate(format!("{} + {} = {}", int(weight), int(old), int(&total)));
        let lemma = if total.is_zero() {
            self.monomials.remove(position);
            "linear_cancel"
        } else {
            self.monomials[position].1 = total;
            "linear_merge"
        };
        let skip = |text: String, _| self.replay.shorten(compose("linear_skip", &[&text]));
        (0..depth).fold(compose(lemma, &[&fact]), skip)
    }

    fn finish(mut self, bound: &str) -> String {
        let negative = self.calculate(format!("{} < 0", int(&self.constant)));
        let mut slack = String::from("linear_none");
        for (_, coefficient) in std::mem::take(&mut self.monomials) {
            let fact = self.calculate(format!("{} \\<le> 0", int(&coefficient)));
            slack = self
                .replay
                .shorten(compose("linear_slack", &[&fact, &slack]));
        }
        compose("linear_finish", &[bound, &negative, &slack])
    }
}
