//! The operands of a `**` that are no symbolic heaps, such as `low_cell(p)` or what a loop leaves,
//! and a symbolic heap to stand for each.

use crate::logic::{Flat, Hyper};
use crate::prove::infer::{AbstractState, Env};

/// An assertion, as the `**` of its operands.
pub struct Operands {
    /// Each that is no symbolic heap, with one that may mean the same and has scaffolds of its own.
    pub others: Vec<[Hyper; 2]>,
    /// The rest.
    pub flat: Option<Hyper>,
}

impl Operands {
    pub fn of(assertion: &Hyper, env: &Env) -> Self {
        if Flat::of(assertion).is_some() {
            let (others, flat) = (Vec::new(), Some(assertion.clone()));
            return Self { others, flat };
        }
        let parts = assertion.star_parts().into_iter().cloned();
        let (flat, others): (Vec<_>, Vec<_>) = parts.partition(|it| Flat::of(it).is_some());
        let mut names = env.clone();
        names.avoid(assertion);
        let with_guess = |own: Hyper| {
            let guess = AbstractState::of(&own, &mut env.clone()).assertion();
            [own, names.apart(&guess)]
        };
        Self {
            others: others.into_iter().map(with_guess).collect(),
            flat: flat.into_iter().reduce(Hyper::star),
        }
    }

    /// What `leaf` makes of each pair and `flat` of the rest, put together by `star` in halves.
    pub fn joined<T>(
        &self,
        leaf: &mut impl FnMut(&[Hyper; 2]) -> T,
        flat: impl FnOnce(&Hyper) -> T,
        star: impl Fn(T, T) -> T,
    ) -> T {
        let mut parts: Vec<T> = self.others.iter().map(leaf).collect();
        while parts.len() > 1 {
            let mut rest = std::mem::take(&mut parts).into_iter();
            while let Some(left) = rest.next() {
                parts.push(rest.next().into_iter().fold(left, &star));
            }
        }
        let all = parts.into_iter().chain(self.flat.as_ref().map(flat));
        all.reduce(star).expect("an assertion has an operand")
    }

    /// The assertion with a symbolic heap for each operand.
    pub fn guess(&self) -> Hyper {
        self.joined(&mut |[_, guess]| guess.clone(), Hyper::clone, Hyper::star)
    }
}
