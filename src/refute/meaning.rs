//! What a verified proof says about plain executions.

use serde::Serialize;

use super::claims::theorem;
use crate::logic::{Hyper, Quantifier};
use crate::outline::{Item, ItemKind};

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Meaning {
    /// The longest nest of state quantifiers in the postcondition, such as `∀∀∃`.
    pub prefix: String,
    /// Whether the final states satisfy the postcondition itself, and not just its relaxation.
    pub adequate: bool,
}

/// The meaning of a proof or procedure. A lemma has none.
pub fn meaning(item: &Item) -> Option<Meaning> {
    let claim = theorem(item).filter(|_| !matches!(item.kind, ItemKind::Lemma(_)))?;
    Some(Meaning {
        prefix: prefix(&claim.post),
        adequate: claim.program.is_none() || claim.post.is_adequate(),
    })
}

fn prefix(assertion: &Hyper) -> String {
    match assertion {
        Hyper::Const(_) | Hyper::Atom(..) | Hyper::Compare(..) => String::new(),
        Hyper::State(Quantifier::Forall, _, body) => format!("∀{}", prefix(body)),
        Hyper::State(Quantifier::Exists, _, body) => format!("∃{}", prefix(body)),
        Hyper::Value(_, _, body) | Hyper::IndexedJoin(_, body) => prefix(body),
        Hyper::And(left, right)
        | Hyper::Or(left, right)
        | Hyper::Star(left, right)
        | Hyper::Join(left, right) => {
            // Of two that are equally long, the one with a witness says more.
            std::cmp::max_by_key(prefix(left), prefix(right), |it| {
                (it.len(), it.contains('∃'))
            })
        }
    }
}
