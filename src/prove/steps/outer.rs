//! The structural rules that wrap a triple.

use crate::logic::{Expr, Hyper, Name, Quantifier, Var};
use crate::outline::Rule;
use crate::prove::infer::syntax::{subtract, without_join_true};

/// A rule that does the same to the precondition and the postcondition of a triple.
#[derive(Clone, Debug)]
pub enum OuterRule {
    JoinTrue,
    Frame(Hyper),
    Union(Name),
    Join(Name),
}

impl OuterRule {
    pub fn rule(&self) -> Rule {
        match self {
            Self::JoinTrue => Rule::JoinTrue,
            Self::Frame(_) => Rule::Frame,
            Self::Union(_) => Rule::IdxUnion,
            Self::Join(_) => Rule::IdxJoin,
        }
    }

    pub fn wrap(&self, inside: Hyper) -> Hyper {
        match self {
            Self::JoinTrue => inside.join(Hyper::TRUE),
            Self::Frame(frame) => inside.star(frame.clone()),
            Self::Union(index) => Hyper::value(Quantifier::Exists, index.clone(), inside),
            Self::Join(index) => Hyper::indexed_join(index.clone(), inside),
        }
    }

    /// What is inside `assertion`, if it has the shape that the rule gives.
    pub fn unwrap(&self, assertion: &Hyper) -> Option<Hyper> {
        match (self, assertion) {
            (Self::JoinTrue, _) => without_join_true(assertion).cloned(),
            (Self::Frame(frame), _) => subtract(assertion, frame),
            (Self::Union(index), Hyper::Value(Quantifier::Exists, name, body))
            | (Self::Join(index), Hyper::IndexedJoin(name, body)) => {
                Some(body.instance(name, Expr::bound(index.clone())))
            }
            _ => None,
        }
    }

    /// The variables that a guess inside must not make up.
    pub fn reserved(&self) -> Vec<Var> {
        match self {
            Self::JoinTrue => Vec::new(),
            Self::Frame(frame) => frame.scaffolds().into_iter().collect(),
            Self::Union(index) | Self::Join(index) => vec![Var::Bound(index.clone())],
        }
    }
}

/// `inside` under `outers`, which go from the innermost.
pub fn wrapped(inside: &Hyper, outers: &[OuterRule]) -> Hyper {
    outers
        .iter()
        .fold(inside.clone(), |it, outer| outer.wrap(it))
}
