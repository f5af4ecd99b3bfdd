//! The assertions that the rules' premises and conclusions are made of.

use std::collections::BTreeSet;

use crate::logic::{BinaryOp, Cond, Expr, Hyper, Label, Name, Quantifier, Relation, Unary};

/// `index + 1`.
pub fn successor(index: &Name) -> Expr {
    Expr::binary(
        BinaryOp::Add,
        Expr::bound(index.clone()),
        Expr::number(1_u8),
    )
}

/// `forall <s>. s(cond)`.
pub fn everywhere(cond: &Cond) -> Hyper {
    Hyper::always(Label::Ok, Unary::Pure(cond.clone()))
}

/// `forall <s>. s(label: true)`.
pub fn all_labelled(label: Label) -> Hyper {
    Hyper::always(label, Unary::TRUE)
}

/// `forall <s>. s(ok: true) || s(er: true)`.
pub fn all_known() -> Hyper {
    let labelled = |label| Hyper::Atom("s".into(), label, Unary::TRUE);
    Hyper::state(
        Quantifier::Forall,
        "s",
        labelled(Label::Ok).or(labelled(Label::Er)),
    )
}

/// `(forall <s>. s(ok: true)) || (forall <s>. s(er: true))`.
pub fn all_ok_or_all_failed() -> Hyper {
    all_labelled(Label::Ok).or(all_labelled(Label::Er))
}

/// The paper's `forall <s1>, <s2>. s1(ok: cond) <=> s2(ok: cond)`.
pub fn in_step(cond: &Cond) -> Hyper {
    let implies = |from: &str, to: &str| {
        let atom = |state: &str, label, body| Hyper::Atom(state.into(), label, body);
        atom(from, Label::Ok, Unary::Pure(cond.negated()))
            .or(atom(from, Label::Er, Unary::TRUE))
            .or(atom(from, Label::Uk, Unary::TRUE))
            .or(atom(to, Label::Ok, Unary::Pure(cond.clone())))
    };
    let both = implies("s1", "s2").and(implies("s2", "s1"));
    Hyper::state(
        Quantifier::Forall,
        "s1",
        Hyper::state(Quantifier::Forall, "s2", both),
    )
}

/// `(forall <s>. s(cond)) || (forall <s>. s(!cond))`.
pub fn agreed(cond: &Cond) -> Hyper {
    everywhere(cond).or(everywhere(&cond.negated()))
}

/// `forall <s1>, <s2>. s1(key) != s2(key) || s1(x) == s2(x) && ...`, for each `x` of `variables`.
pub fn function_of(key: &Expr, variables: &BTreeSet<Name>) -> Hyper {
    let across = |relation, expr: &Expr| {
        let [first, second] = ["s1", "s2"].map(|state| Expr::at(state, expr.clone()));
        Hyper::Compare(relation, first, second)
    };
    let agree = variables.iter().rev();
    let agree = agree.map(|name| across(Relation::Eq, &Expr::program(name.clone())));
    let all = agree.reduce(|later, it| it.and(later));
    let body = across(Relation::Ne, key).or(all.unwrap_or(Hyper::TRUE));
    let inner = Hyper::state(Quantifier::Forall, "s2", body);
    Hyper::state(Quantifier::Forall, "s1", inner)
}

/// The postcondition of WhileSync.
pub fn after_sync_loop(cond: &Cond, invariant: &Hyper) -> Hyper {
    let left = everywhere(&cond.negated()).and(invariant.clone());
    let failed = all_labelled(Label::Er).and(invariant.clone());
    left.or(failed)
        .or(Hyper::state(Quantifier::Forall, "s", Hyper::Const(false)))
}

/// Why `post` may fail of the union of a growing chain of sets that each satisfy it, if it may.
pub fn limit_obstacle(post: &Hyper) -> Option<&'static str> {
    let splits = |part: &Hyper| {
        matches!(
            part,
            Hyper::Star(..) | Hyper::Join(..) | Hyper::IndexedJoin(..)
        )
    };
    let hides_forall = |part: &Hyper| match part {
        Hyper::State(Quantifier::Exists, _, body) | Hyper::Value(Quantifier::Exists, _, body) => {
            body.quantifies_states(Quantifier::Forall)
        }
        _ => false,
    };
    if !post.scaffolds().is_empty() {
        Some("has a scaffold variable")
    } else if post.any(splits) {
        Some("has a `**` or a `join` between hyper-assertions")
    } else if post.any(hides_forall) {
        Some("has a `forall` over states under an `exists`")
    } else {
        None
    }
}
