//! Assertions that are a symbolic heap of every state, beside facts about the stores.

use super::{Cond, Expr, Hyper, Label, Name, Quantifier, Unary};

/// Of states that are all `ok`: each has `atoms` on separate parts of its heap, and `facts` hold.
/// It follows `atoms_of` and `facts_of` of `isabelle/Symbolic_Heaps.thy`, in the same order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Flat {
    pub atoms: Vec<Unary>,
    /// They mention no heap.
    pub facts: Vec<Hyper>,
}

impl Flat {
    /// `None` if an `&&` has cells on both sides, or cells stand elsewhere than in a
    /// `forall <s>. s(..)` under the outermost `**`s and `&&`s.
    pub fn of(assertion: &Hyper) -> Option<Self> {
        let mut flat = Self::default();
        flat.add(assertion).map(|_| flat)
    }

    /// Says whether `assertion` has cells.
    fn add(&mut self, assertion: &Hyper) -> Option<bool> {
        match assertion {
            Hyper::Const(true) => Some(false),
            Hyper::Star(left, right) => Some(self.add(left)? | self.add(right)?),
            Hyper::And(left, right) => {
                let (left, right) = (self.add(left)?, self.add(right)?);
                (!(left && right)).then_some(left || right)
            }
            _ => {
                if let Hyper::State(Quantifier::Forall, _, body) = assertion
                    && let Hyper::Atom(_, Label::Ok, own) = &**body
                {
                    self.add_atoms(own);
                    return Some(!own.is_heap_free());
                }
                let splits = |part: &Hyper| match part {
                    Hyper::Atom(_, _, body) => !body.is_heap_free(),
                    _ => matches!(
                        part,
                        Hyper::Star(..) | Hyper::Join(..) | Hyper::IndexedJoin(..)
                    ),
                };
                self.facts.push(assertion.clone());
                (!assertion.any(splits)).then_some(false)
            }
        }
    }

    fn add_atoms(&mut self, assertion: &Unary) {
        match assertion {
            Unary::Pure(cond) => self.add_conditions(cond),
            Unary::And(left, right) if !right.is_heap_free() && !left.is_heap_free() => {
                self.atoms.push(assertion.clone());
            }
            Unary::And(left, right) | Unary::Star(left, right) => {
                self.add_atoms(left);
                self.add_atoms(right);
            }
            _ => self.atoms.push(assertion.clone()),
        }
    }

    fn add_conditions(&mut self, cond: &Cond) {
        match cond {
            Cond::Const(true) => {}
            Cond::And(left, right) => {
                self.add_conditions(left);
                self.add_conditions(right);
            }
            _ => self.atoms.push(Unary::Pure(cond.clone())),
        }
    }

    /// An assertion with these atoms and facts. Its `**`s are balanced, and only those of cells.
    pub fn assertion(&self) -> Hyper {
        fn balanced(parts: &[&Unary], join: fn(Unary, Unary) -> Unary) -> Option<Unary> {
            match parts {
                [] => None,
                [only] => Some((*only).clone()),
                _ => {
                    let (left, right) = parts.split_at(parts.len().div_ceil(2));
                    Some(join(balanced(left, join)?, balanced(right, join)?))
                }
            }
        }
        let (plain, cells): (Vec<&Unary>, Vec<&Unary>) =
            self.atoms.iter().partition(|it| it.is_heap_free());
        let both = |left: Unary, right: Unary| match (left, right) {
            (Unary::Pure(left), Unary::Pure(right)) => Unary::Pure(left.and(right)),
            (left, right) => left.and(right),
        };
        let parts = [balanced(&cells, Unary::star), balanced(&plain, both)];
        let own = parts.into_iter().flatten().reduce(Unary::and);
        let is_needed = own.is_some() || !self.facts.iter().any(forces_ok);
        let everyone = is_needed.then(|| Hyper::always(Label::Ok, own.unwrap_or(Unary::TRUE)));
        let all = everyone.into_iter().chain(self.facts.iter().cloned());
        all.reduce(Hyper::and).unwrap_or(Hyper::TRUE)
    }
}

/// Whether the shape of `assertion` shows that every state is `ok`.
pub fn forces_ok(assertion: &Hyper) -> bool {
    /// Whether `assertion` is false when each of `failed` is one state that is not `ok`.
    fn rejects(assertion: &Hyper, failed: &[&Name]) -> bool {
        match assertion {
            Hyper::Const(value) => !value,
            Hyper::Atom(state, label, _) => *label == Label::Ok && failed.contains(&state),
            Hyper::Compare(_, left, right) => {
                let mut found = false;
                for side in [left, right] {
                    side.walk(&mut |it| {
                        found |= matches!(it, Expr::At(state, _) if failed.contains(&state))
                    });
                }
                found
            }
            Hyper::And(left, right) => rejects(left, failed) || rejects(right, failed),
            Hyper::Or(left, right) | Hyper::Star(left, right) | Hyper::Join(left, right) => {
                rejects(left, failed) && rejects(right, failed)
            }
            Hyper::State(quantifier, state, body) => {
                let mut failed: Vec<&Name> = failed.to_vec();
                failed.retain(|it| *it != state);
                failed.extend((*quantifier == Quantifier::Forall).then_some(state));
                rejects(body, &failed)
            }
            Hyper::Value(_, _, body) | Hyper::IndexedJoin(_, body) => rejects(body, failed),
        }
    }
    rejects(assertion, &[])
}
