//! Which numbers may be equal: those that agree when the operations are run on arbitrary inputs.

use num_bigint::BigUint;
use num_traits::{One, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use super::operation::{Disguised, Operations, is_bitwise};
use crate::kernel::refutation::evaluate;
use crate::kernel::term::{Sort, Term};
use crate::logic::BinaryOp;
use crate::prove::ground::candidate::Candidate;
use crate::prove::ground::context::Context;
use crate::prove::ground::literal::Id;
use crate::prove::ground::noise::noise;
use crate::prove::ground::vertex::{Head, Vertex};

/// A number's values in several runs.
type Samples = [BigUint; 8];

/// An input with no more values than this keeps the candidate's, which may decide a case.
const FLAG_VALUES: u8 = 2;

/// The width of an input that nothing bounds, and the bound of one that is the width of a shift.
const WIDTH: usize = 128;

struct Simulation<'a, 'c> {
    cx: &'a Context<'c>,
    candidate: &'a Candidate<'a>,
    /// The classes that are the width of a shift.
    amounts: FxHashSet<Id>,
    /// The values of operations, by their position.
    results: FxHashMap<Id, Samples>,
    /// The values that the other members of a class take, by its root.
    classes: FxHashMap<Id, Samples>,
}

/// The classes that the bit operations of the facts touch.
#[derive(Default)]
struct Classes {
    results: FxHashSet<Id>,
    operands: FxHashSet<Id>,
    /// Those that another kind of operation looks at.
    exposed: FxHashSet<Id>,
}

impl Classes {
    fn new(cx: &Context<'_>) -> Self {
        let (graph, mut this) = (cx.graph, Self::default());
        for (id, vertex) in graph.vertices.iter().enumerate().filter(|it| it.1.given) {
            let operands = vertex.operands().iter().map(|&it| graph.root(it));
            let is_disguised = || {
                operands.clone().any(|it| this.results.contains(&it))
                    && Disguised::of(cx.terms, vertex.term).is_some()
            };
            if is_bitwise(vertex.head) || is_disguised() {
                this.results.insert(graph.root(id));
                this.operands.extend(operands);
            } else if !matches!(vertex.head, Head::Eq | Head::Branch) {
                this.exposed.extend(operands);
            }
        }
        this
    }
}

/// The pairs of numbers for which to ask at which bit they differ.
pub fn conjectures(
    cx: &mut Context<'_>,
    candidate: &Candidate<'_>,
    operations: &Operations,
) -> Vec<[Term; 2]> {
    let (graph, zero) = (cx.graph, cx.terms.number(0_u8));
    let (classes, mut simulation) = (Classes::new(cx), Simulation::new(cx, candidate, operations));
    let mut pairs = simulation.suspect_disequalities(&classes, operations);
    pairs.extend(simulation.twins(&classes));
    let mut pairs: Vec<_> = pairs
        .iter()
        .map(|pair| pair.map(|it| graph.term(it)))
        .collect();
    // Operands that share no bit make `|` and `xor` a sum.
    for &id in operations
        .all
        .iter()
        .filter(|&&it| graph.vertices[it].is(BinaryOp::BitAnd))
    {
        let is_wide = |it: Samples| it.iter().any(|it| it.count_ones() > 2) && it[0] != it[1];
        if candidate.solution.value(id).is_some_and(|it| !it.is_zero())
            && simulation.of(id).iter().all(Zero::is_zero)
            && graph.vertices[id]
                .sides()
                .iter()
                .any(|&it| is_wide(simulation.of(it)))
        {
            pairs.push([graph.term(id), zero]);
        }
    }
    pairs
}

impl<'a, 'c> Simulation<'a, 'c> {
    fn new(cx: &'a Context<'c>, candidate: &'a Candidate<'a>, operations: &Operations) -> Self {
        let graph = cx.graph;
        let vertices = operations.all.iter().map(|&it| &graph.vertices[it]);
        let shifts = vertices.filter(|it| it.is_shift());
        let amounts = shifts.map(|it| graph.root(it.parts[1])).collect();
        let (results, classes) = Default::default();
        let mut this = Self {
            cx,
            candidate,
            amounts,
            results,
            classes,
        };
        this.run();
        // An input may be older than an operation that it equals. The second run knows its value.
        let open = operations
            .all
            .iter()
            .rev()
            .filter(|&&it| cx.numeral(it).is_none());
        this.classes = open
            .filter_map(|&it| Some((graph.root(it), this.results.get(&it)?.clone())))
            .collect();
        this.run();
        this
    }

    /// The sides of the false equations of the facts that no run tells apart.
    fn suspect_disequalities(
        &mut self,
        classes: &Classes,
        operations: &Operations,
    ) -> Vec<[Id; 2]> {
        let graph = self.cx.graph;
        // Runs that break an equation of the facts tell nothing apart.
        let mut given = operations
            .all
            .iter()
            .filter(|&&it| graph.vertices[it].given);
        let is_faithful = given.all(|&it| self.of(it) == self.of_class(it));
        let mut pairs: Vec<[Id; 2]> = self
            .cx
            .disequalities()
            .filter(|it| it.given)
            .map(Vertex::sides)
            .collect();
        pairs.retain(|&sides @ [a, b]| {
            let roots = sides.map(|it| graph.root(it));
            let is_result = roots.iter().any(|it| classes.results.contains(it));
            match is_faithful {
                true => is_result && self.of(a) == self.of(b),
                false => is_result || roots.iter().all(|it| classes.operands.contains(it)),
            }
        });
        pairs
    }

    /// Numbers that other operations look at, that vary with the runs, and that vary alike.
    fn twins(&mut self, classes: &Classes) -> Vec<[Id; 2]> {
        let (graph, values) = (self.cx.graph, &self.candidate.values);
        let (mut first, mut pairs) = (FxHashMap::default(), Vec::new());
        for (id, vertex) in graph.vertices.iter().enumerate() {
            if !vertex.given
                || vertex.sort != Sort::NAT
                || !classes.exposed.contains(&graph.root(id))
            {
                continue;
            }
            let samples = self.of(id);
            let varies = samples.iter().any(|it| *it != samples[0]);
            let twin = *first.entry(samples).or_insert(id);
            let is_result = [twin, id]
                .iter()
                .any(|&it| classes.results.contains(&graph.root(it)));
            if varies && is_result && values[twin] != values[id] {
                pairs.push([twin, id]);
            }
        }
        pairs
    }

    fn run(&mut self) {
        for (id, vertex) in self.cx.graph.vertices.iter().enumerate() {
            let op = match vertex.head {
                Head::Binary(BinaryOp::Pair | BinaryOp::Cons) => continue,
                Head::Binary(op) => op,
                _ => continue,
            };
            let [a, b] = vertex.sides().map(|it| self.of(it));
            let values: Option<Vec<BigUint>> =
                a.iter().zip(&b).map(|(a, b)| evaluate(op, a, b)).collect();
            let is_short = |it: &Samples| it.iter().all(|it| it.bits() <= 16 * WIDTH as u64);
            if let Some(samples) = values
                .and_then(|it| Samples::try_from(it).ok())
                .filter(is_short)
            {
                if self.cx.numeral(id).is_none() {
                    self.classes
                        .entry(self.cx.graph.root(id))
                        .or_insert_with(|| samples.clone());
                }
                self.results.insert(id, samples);
            }
        }
    }

    fn of(&mut self, id: Id) -> Samples {
        self.results
            .get(&id)
            .cloned()
            .unwrap_or_else(|| self.of_class(id))
    }

    fn of_class(&mut self, id: Id) -> Samples {
        let class = self.cx.graph.root(id);
        if !self.classes.contains_key(&class) {
            self.classes
                .insert(class, std::array::from_fn(|run| self.input(class, run)));
        }
        self.classes[&class].clone()
    }

    /// An arbitrary value within the bounds of a class, or else as long as the candidate's. A flag
    /// and a full mask keep their value.
    fn input(&self, class: Id, run: usize) -> BigUint {
        let digits = (0..WIDTH / 32).map(|it| noise((class * WIDTH + run) * WIDTH + it) as u32);
        let arbitrary = BigUint::new(digits.collect());
        let own = &self.candidate.values[class];
        match self.candidate.solution.range(class) {
            Some((least, Some(most))) if most >= &least + FLAG_VALUES => {
                arbitrary % (most + 1_u8 - &least) + least
            }
            None | Some((_, None)) if self.amounts.contains(&class) => arbitrary % WIDTH,
            None => arbitrary,
            Some((_, None)) if own.count_ones() != own.bits() => {
                arbitrary % (BigUint::one() << own.bits())
            }
            Some(_) => own.clone(),
        }
    }
}
