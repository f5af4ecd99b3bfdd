//! Bounds on products. If a sum `s` is at most a number `t`, then `f * s` is at most `f * t`, and
//! likewise from below. That one law gives signs, order and the uniqueness of remainders. It is
//! stated for the factors `f`, sums `s` and numbers `t` at which the candidate violates it.

use indexmap::IndexMap;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{CheckedSub, One, Signed, Zero};
use rustc_hash::FxBuildHasher;

use super::ring::{factors, monomial, normalize};
use crate::kernel::refutation::Law;
use crate::kernel::term::Term;
use crate::logic::BinaryOp;
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::vertex::Head;
use crate::prove::{Budget, Exhausted};

/// A product is placed between two multiples of a factor only if those are below this multiple.
const FEW_MULTIPLES: u8 = 16;

/// How many products are compared in pairs.
const COMPARED: usize = 24;

/// A product, seen from one of its factors.
#[derive(Clone)]
struct Multiple {
    product: Id,
    cofactor: Term,
    /// The cofactor's.
    value: BigInt,
}

/// The products that have a factor in one class.
struct Family {
    factor: Id,
    members: Vec<Multiple>,
}

pub struct Bounds<'a, 'c> {
    cx: &'a mut Context<'c>,
    candidate: &'a Candidate<'a>,
    products: &'a [Id],
    families: Vec<Family>,
}

impl<'a, 'c> Bounds<'a, 'c> {
    /// `products` has `monomials`, and those that are not in normal form.
    pub fn new(
        cx: &'a mut Context<'c>,
        candidate: &'a Candidate<'a>,
        products: &'a [Id],
        monomials: &[Id],
    ) -> Self {
        let (graph, mut families) = (cx.graph, IndexMap::<Id, Family, FxBuildHasher>::default());
        let value = |it: Term| {
            graph
                .id(it)
                .map(|it| BigInt::from(candidate.values[it].clone()))
        };
        for product in graph.incongruent(products) {
            let parts = match monomials.binary_search(&product) {
                Ok(_) => factors(cx.terms, graph.term(product)),
                Err(_) => graph.vertices[product]
                    .sides()
                    .map(|it| graph.term(it))
                    .to_vec(),
            };
            for place in (0..parts.len()).filter(|&it| it == 0 || parts[it] != parts[it - 1]) {
                let mut rest = parts.clone();
                let factor = graph
                    .id(rest.remove(place))
                    .expect("a factor is a part of the product");
                let cofactor = monomial(cx, &rest);
                let value = value(cofactor)
                    .unwrap_or_else(|| rest.iter().filter_map(|&it| value(it)).product());
                let family = families.entry(graph.root(factor)).or_insert(Family {
                    factor,
                    members: Vec::new(),
                });
                family.members.push(Multiple {
                    product,
                    cofactor,
                    value,
                });
            }
        }
        Self {
            cx,
            candidate,
            products,
            families: families.into_values().collect(),
        }
    }

    /// Adds the simplest kind of bound that the candidate violates.
    pub fn state(mut self, budget: &mut Budget) -> Result<(), Exhausted> {
        let (waiting, families) = (self.cx.agenda.len(), std::mem::take(&mut self.families));
        budget.spend(4 * self.products.len() as u64)?;
        for family in &families {
            self.bound_quotients(family, budget)?;
        }
        self.order_products();
        let stages = [Self::compare_cofactors, Self::count_multiples];
        for stage in stages {
            if self.cx.agenda.len() == waiting {
                families.iter().for_each(|it| stage(&mut self, it));
            }
        }
        budget.spend(10 * (self.cx.agenda.len() - waiting) as u64)
    }

    /// Compares each cofactor with the others, with 0 and 1, and with its bounds in the facts.
    fn compare_cofactors(&mut self, family: &Family) {
        self.order_pairs(family);
        for member in &family.members {
            let id = self.cx.graph.id(member.cofactor);
            let (least, most) = id
                .and_then(|it| self.candidate.solution.range(it))
                .unwrap_or_default();
            let is_given = |it: &BigUint| {
                [it.clone(), it + 1_u8]
                    .into_iter()
                    .chain(it.checked_sub(&BigUint::one()))
                    .any(|it| self.cx.is_given(it))
            };
            let ends = [least]
                .into_iter()
                .chain(most)
                .filter(is_given)
                .map(BigInt::from);
            let limits: Vec<BigInt> = [0, 1].map(BigInt::from).into_iter().chain(ends).collect();
            self.bracket(family.factor, &[(BigInt::one(), member)], limits);
        }
    }

    fn order_pairs(&mut self, family: &Family) {
        let members = &family.members[..family.members.len().min(COMPARED)];
        for (position, first) in members.iter().enumerate() {
            for second in &members[..position] {
                let difference = [(BigInt::one(), first), (-BigInt::one(), second)];
                self.bracket(family.factor, &difference, [-1, 0, 1].map(BigInt::from));
            }
        }
    }

    /// If the factor is a divisor, brackets each sum of its multiples that the equations tie to
    /// remainders.
    fn bound_quotients<'f>(
        &mut self,
        family: &'f Family,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let residues = self.residues(family.factor);
        if residues.is_empty() {
            return Ok(());
        }
        let products = family.members.iter().map(|it| it.product);
        let unknowns: Vec<Id> = [family.factor]
            .into_iter()
            .chain(residues)
            .chain(products)
            .collect();
        for relation in self.candidate.solution.relations(&unknowns, budget)? {
            let weighted = |it: &'f Multiple| Some((relation.coefficient(it.product)?.clone(), it));
            let sum: Vec<_> = family.members.iter().filter_map(weighted).collect();
            self.bracket_nearby(family.factor, &sum);
        }
        Ok(())
    }

    /// Brackets each product of a divisor, or of a factor whose cofactor has few values.
    fn count_multiples(&mut self, family: &Family) {
        let is_divisor = !self.residues(family.factor).is_empty();
        for member in &family.members {
            let id = self
                .cx
                .graph
                .id(member.cofactor)
                .filter(|&it| self.cx.graph.vertices[it].given);
            let most = id.and_then(|it| self.candidate.solution.range(it)?.1);
            if is_divisor || most.is_some_and(|it| it < FEW_MULTIPLES.into()) {
                self.bracket_nearby(family.factor, &[(BigInt::one(), member)]);
            }
        }
    }

    /// Places a sum of products between two neighbouring multiples of the factor, if those are small.
    fn bracket_nearby(&mut self, factor: Id, sum: &[(BigInt, &Multiple)]) {
        let unit = self.value(factor);
        let weight: BigInt = sum.iter().map(|it| it.0.abs()).sum();
        let ratio = (!unit.is_zero()).then(|| self.total(sum).div_floor(&unit));
        if let Some(ratio) = ratio.filter(|it| it.abs() < weight * FEW_MULTIPLES) {
            self.bracket(factor, sum, [&ratio - 1_u8, ratio.clone(), ratio + 1_u8]);
        }
    }

    /// The remainders by the class of `divisor`, and the numbers below it that the facts compare
    /// with one of those or with it.
    fn residues(&self, divisor: Id) -> Vec<Id> {
        let (graph, values) = (self.cx.graph, &self.candidate.values);
        let users = |id: Id| {
            graph
                .class(id)
                .flat_map(|it| graph.users.members(it))
                .map(|it| (it, &graph.vertices[it]))
        };
        let remainders = users(divisor).filter(|(_, it)| {
            it.is(BinaryOp::Mod) && graph.root(it.parts[1]) == graph.root(divisor)
        });
        let mut residues: Vec<Id> = remainders.map(|it| it.0).collect();
        if !residues.is_empty() {
            let atoms = residues.iter().chain([&divisor]).flat_map(|&it| users(it));
            let atoms = atoms
                .filter(|(_, it)| it.given && matches!(it.head, Head::Eq | Head::Le | Head::Lt));
            let sides: Vec<Id> = atoms.flat_map(|it| it.1.sides()).collect();
            residues.extend(sides.into_iter().filter(|&it| values[it] < values[divisor]));
        }
        residues.sort_unstable();
        residues.dedup();
        residues
    }

    fn value(&self, id: Id) -> BigInt {
        self.candidate.values[id].clone().into()
    }

    fn total(&self, sum: &[(BigInt, &Multiple)]) -> BigInt {
        sum.iter()
            .map(|(weight, it)| weight * self.value(it.product))
            .sum()
    }

    /// States the law for the weighted cofactors, at each of `limits` where it is violated.
    fn bracket(
        &mut self,
        factor: Id,
        sum: &[(BigInt, &Multiple)],
        limits: impl IntoIterator<Item = BigInt>,
    ) {
        let own: BigInt = sum.iter().map(|(weight, it)| weight * &it.value).sum();
        let total = self.total(sum);
        for limit in limits {
            let expected = &limit * self.value(factor);
            let is_above = own <= limit && total > expected;
            if is_above || own >= limit && total < expected {
                let summands = sum.iter().map(|(weight, it)| (it.cofactor, weight));
                let [minus, plus] = self.cx.sides(summands, &-limit);
                let ordered = if is_above {
                    [plus, minus]
                } else {
                    [minus, plus]
                };
                self.multiply(ordered, self.cx.graph.term(factor));
            }
        }
    }

    fn multiply(&mut self, sides @ [small, large]: [Term; 2], factor: Term) {
        let cx = &mut *self.cx;
        let products = sides.map(|it| cx.binary(BinaryOp::Mul, it, factor));
        if let [Some(left), Some(right)] = products.map(|it| normalize(cx, it)) {
            let ordered = cx.at_most(small, large);
            cx.conclude(Law::InequalityTimes, &[ordered, left.step, right.step], &[]);
        }
    }

    /// Orders products of the facts that share no factor, if both their factors are in order.
    fn order_products(&mut self) {
        let (graph, values) = (self.cx.graph, &self.candidate.values);
        let given = self
            .products
            .iter()
            .filter(|&&it| graph.vertices[it].given)
            .take(COMPARED);
        for &small in given.clone() {
            for &large in given.clone().filter(|&&it| values[it] < values[small]) {
                let [[a, b], [c, d]] = [small, large].map(|it| graph.vertices[it].sides());
                for [c, d] in [[c, d], [d, c]] {
                    if values[a] <= values[c] && values[b] <= values[d] {
                        self.cx.axiom_at(Law::ProductMonotone, [a, b, c, d]);
                    }
                }
            }
        }
    }
}
