//! When relaxation adds nothing to a postcondition. This is `adequate` of the Isabelle library.

use super::{Expr, Hyper, Label, Name, Quantifier};

/// Bound states that are taken to be `uk`, the newest last. A shadowed one has no name.
type Unknown<'a> = [Option<&'a Name>];

impl Hyper {
    /// Whether a valid triple with this postcondition holds of the bare semantics too.
    pub fn is_adequate(&self) -> bool {
        self.is_adequate_at(false)
    }

    fn is_adequate_at(&self, under_state: bool) -> bool {
        self.excludes(&[])
            || match self {
                Self::Const(_) | Self::Compare(..) => true,
                Self::Atom(_, label, _) => *label != Label::Uk,
                Self::Star(..) => false,
                Self::And(left, right) | Self::Or(left, right) | Self::Join(left, right) => {
                    left.is_adequate_at(under_state) && right.is_adequate_at(under_state)
                }
                Self::Value(_, _, body) | Self::IndexedJoin(_, body) => {
                    body.is_adequate_at(under_state)
                }
                Self::State(Quantifier::Forall, _, body) => body.is_adequate_at(true),
                Self::State(Quantifier::Exists, _, body) => {
                    body.is_adequate_at(true) && (under_state || body.is_witnessed())
                }
            }
    }

    /// Whether this is false if the set has a `uk` state and the `unknown` states are `uk`.
    fn excludes(&self, unknown: &Unknown<'_>) -> bool {
        let is_unknown = |name: &Name| unknown.contains(&Some(name));
        match self {
            Self::Const(truth) => !truth,
            Self::Atom(state, label, _) => *label != Label::Uk && is_unknown(state),
            Self::Compare(_, left, right) => mentions_state([left, right], is_unknown),
            Self::And(left, right) => left.excludes(unknown) || right.excludes(unknown),
            Self::Or(left, right) => left.excludes(unknown) && right.excludes(unknown),
            Self::Star(left, right) => {
                let newest = &unknown[unknown.len().saturating_sub(1)..];
                left.excludes(newest) && right.excludes(newest)
            }
            Self::Join(left, right) => left.excludes(&[]) && right.excludes(&[]),
            Self::State(Quantifier::Forall, name, body) => {
                body.excludes(&[unknown, &[Some(name)]].concat())
            }
            Self::State(Quantifier::Exists, name, body) => {
                let visible = unknown.iter().map(|it| it.filter(|other| *other != name));
                body.excludes(&visible.collect::<Vec<_>>())
            }
            Self::Value(_, _, body) => body.excludes(unknown),
            Self::IndexedJoin(_, body) => body.excludes(&[]),
        }
    }

    /// Whether this, under a state quantifier, is false if all states are `uk`.
    fn is_witnessed(&self) -> bool {
        match self {
            Self::Const(truth) => !truth,
            Self::Atom(_, label, _) => *label != Label::Uk,
            Self::Compare(_, left, right) => mentions_state([left, right], |_| true),
            Self::And(left, right) => left.is_witnessed() || right.is_witnessed(),
            Self::Or(left, right) => left.is_witnessed() && right.is_witnessed(),
            Self::Star(..) => false,
            Self::Join(..) | Self::IndexedJoin(..) => true,
            Self::State(_, _, body) | Self::Value(_, _, body) => body.is_witnessed(),
        }
    }
}

fn mentions_state(sides: [&Expr; 2], test: impl Fn(&Name) -> bool) -> bool {
    let mut found = false;
    for side in sides {
        side.walk(&mut |part| found |= matches!(part, Expr::At(state, _) if test(state)));
    }
    found
}
