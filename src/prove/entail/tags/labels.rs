//! Which operand of a `**` takes the label of a state that is not `ok`.

use std::collections::BTreeSet;

use crate::kernel::term::{Term, Terms};
use crate::logic::{Expr, Hyper, Label, Name, Quantifier};

const LABELS: [Label; 3] = [Label::Ok, Label::Er, Label::Uk];

/// The labels that a state may have in a set that satisfies `hyper`, or more. The states in
/// `universal` are all taken to be that state.
fn allowed<'a>(hyper: &'a Hyper, universal: &mut Vec<&'a Name>) -> BTreeSet<Label> {
    match hyper {
        Hyper::Const(false) => BTreeSet::new(),
        Hyper::Atom(state, label, _) if universal.contains(&state) => BTreeSet::from([*label]),
        Hyper::Compare(_, left, right) => {
            let mut mentioned = false;
            for side in [left, right] {
                side.walk(&mut |part| {
                    mentioned |= matches!(part, Expr::At(state, _) if universal.contains(&state))
                });
            }
            if mentioned {
                BTreeSet::from([Label::Ok])
            } else {
                LABELS.into()
            }
        }
        Hyper::Const(true) | Hyper::Atom(..) => LABELS.into(),
        Hyper::And(left, right) => &allowed(left, universal) & &allowed(right, universal),
        Hyper::Or(left, right) | Hyper::Join(left, right) => {
            &allowed(left, universal) | &allowed(right, universal)
        }
        Hyper::Star(left, right) => {
            let (left, right) = (allowed(left, universal), allowed(right, universal));
            left.iter()
                .flat_map(|a| right.iter().map(|b| *a.max(b)))
                .collect()
        }
        Hyper::State(Quantifier::Forall, state, body) => {
            universal.push(state);
            let labels = allowed(body, universal);
            universal.pop();
            labels
        }
        Hyper::State(_, _, body) | Hyper::Value(_, _, body) | Hyper::IndexedJoin(_, body) => {
            allowed(body, universal)
        }
    }
}

/// How well each label suits an operand: above all if it is allowed, then if it is asked for.
fn suitability(operand: &Hyper) -> [u8; 3] {
    let allowed = allowed(operand, &mut Vec::new());
    let compares = operand.any(|part| matches!(part, Hyper::Compare(..)));
    LABELS.map(|label| {
        let asked = operand.mentions_label(label) || (label == Label::Ok && compares);
        4 * u8::from(allowed.contains(&label)) + u8::from(asked)
    })
}

/// Whether the left part is `ok` and `uk`, and the same for the right, in terms of the whole.
pub(super) fn split_labels(terms: &mut Terms, star: &Hyper, [ok, unknown]: [Term; 2]) -> [Term; 4] {
    let Hyper::Star(left, right) = star else {
        unreachable!("a split is that of a star");
    };
    let (left, right) = (suitability(left), suitability(right));
    let [failed, lost] = [Label::Er, Label::Uk].map(|whole| {
        let pairs = LABELS.into_iter().flat_map(|a| LABELS.map(|b| [a, b]));
        let best = pairs
            .filter(|[a, b]| *a.max(b) == whole)
            .max_by_key(|&[a, b]| left[a as usize] + right[b as usize]);
        best.unwrap_or([whole; 2])
    });
    let [first, second] = [0, 1].map(|side| {
        let is_ok = match (failed[side] == Label::Ok, lost[side] == Label::Ok) {
            (true, true) => terms.truth(true),
            (true, false) => terms.not(unknown),
            (false, true) => terms.or(ok, unknown),
            (false, false) => ok,
        };
        [
            is_ok,
            if lost[side] == Label::Uk {
                unknown
            } else {
                terms.truth(false)
            },
        ]
    });
    [first[0], first[1], second[0], second[1]]
}
