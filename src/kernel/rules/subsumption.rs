//! Entailments that the shapes of two symbolic heaps show, with no obligation.

use std::collections::BTreeMap;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Derived, require};
use crate::kernel::{Derivation, Kernel, KernelError, Statement};
use crate::logic::{Expr, Flat, Hyper, Name, Substitution, Var, forces_ok};

/// Which parts of the left side of an entailment its right side has.
#[derive(Clone, Debug)]
pub struct Selection {
    /// How many parts there are, with a second copy of each that mentions no heap.
    pub available: usize,
    /// The position among those of each part of the right side.
    pub positions: Vec<usize>,
}

/// Finds each of `wanted` in `pool`, and none twice.
fn select<T: Eq + Hash>(pool: &[&T], wanted: &[T]) -> Option<Selection> {
    let mut places: FxHashMap<&T, Vec<usize>> = FxHashMap::default();
    for (position, part) in pool.iter().enumerate().rev() {
        places.entry(part).or_default().push(position);
    }
    let positions = wanted.iter().map(|it| places.get_mut(it)?.pop());
    Some(Selection {
        available: pool.len(),
        positions: positions.collect::<Option<_>>()?,
    })
}

impl Kernel {
    /// `P |= Q`, where both are [`Flat`], `P` makes every state `ok`, and `Q` is affine and has
    /// only atoms and facts of `P`.
    pub fn subsume(&self, left: &Hyper, right: &Hyper) -> Derived {
        let misfit = |what| KernelError::Misfit { rule: "Cons", what };
        let (Some(given), Some(wanted)) = (Flat::of(left), Flat::of(right)) else {
            return Err(misfit("a side is not a symbolic heap"));
        };
        require("Cons", forces_ok(left), "a state may not be `ok`")?;
        let is_affine = wanted.atoms.iter().all(|it| self.predicates.is_affine(it));
        require("Cons", is_affine, "the right side has an `emp`")?;
        let copies = given.atoms.iter().filter(|it| it.is_heap_free());
        let atoms: Vec<_> = given.atoms.iter().chain(copies).collect();
        let facts: Vec<_> = given.facts.iter().chain(&given.facts).collect();
        let (atoms, facts) = (select(&atoms, &wanted.atoms))
            .zip(select(&facts, &wanted.facts))
            .ok_or_else(|| misfit("the right side has a part that the left side lacks"))?;
        let statement = Statement::Entailment(left.clone(), right.clone());
        self.conclude(statement, Derivation::Subsume { atoms, facts }, &[])
    }

    /// `Q' |= Q`, where `Q'` is `Q` with `values` for some of its scaffolds.
    pub fn choose_scaffolds(&self, right: &Hyper, values: &BTreeMap<Name, Expr>) -> Derived {
        (values.values()).try_for_each(|it| self.check_stateless(it))?;
        let pairs = values.iter();
        let by: Substitution = pairs
            .map(|(name, value)| (Var::Scaffold(name.clone()), value.clone()))
            .collect();
        let statement = Statement::Entailment(right.substitute(&by), right.clone());
        self.conclude(statement, Derivation::ChooseScaffolds(values.clone()), &[])
    }
}
