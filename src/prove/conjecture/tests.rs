//! The roles that are read off some predicates, and the conjectures that follow.

use super::*;
use crate::resolve::resolve;
use crate::source::Source;

const PREDICATES: &str = "
    pred row(a, xs) = xs == [] || exists v, ys. a |-> v ** row(a + 1, ys) ** xs == [v] ++ ys;
    pred twice(h, p, t, n) = (h == t && h |-> (n, p)) || exists x. h |-> (x, p) ** twice(x, h, t, n);
    pred path(a, b) = a == b || exists c, e. e == b && a |-> c ** path(c, e);
    pred bush(t) = t == 0 || exists l, r. t |-> (l, r) ** bush(l) ** bush(r);";

fn predicate(name: &str) -> Predicate {
    let resolved = resolve(&Source::new("input.hsl", PREDICATES.into()), &[]);
    resolved
        .module
        .predicates
        .get(&name.into())
        .unwrap()
        .clone()
}

#[test]
fn each_parameter_of_a_segment_has_a_role() {
    use Parameter::{Cursor, End, Index, Total};
    let roles = |name| parameters(&predicate(name));
    assert_eq!(
        roles("row"),
        Some(vec![Index, Total(BinaryOp::Append, false)])
    );
    assert_eq!(
        roles("twice"),
        Some(vec![Cursor(3), Cursor(2), End(1), End(0)])
    );
    assert_eq!(roles("path"), Some(vec![Cursor(1), End(0)]));
    assert_eq!(roles("bush"), None);
}

#[test]
fn two_segments_meet_at_a_new_variable() {
    let path = predicate("path");
    let [a, b, middle] = [Expr::bound("a"), Expr::bound("b"), another(&"a".into())];
    let atom =
        |from: &Expr, to: &Expr| Unary::Pred(path.name.clone(), vec![from.clone(), to.clone()]);
    let Lemma { left, right, .. } = append(&path, &path, &path).unwrap();
    assert_eq!(
        (left, right),
        (atom(&a, &middle).star(atom(&middle, &b)), atom(&a, &b))
    );
}

#[test]
fn only_cells_in_a_row_are_cut_at_an_index() {
    assert!(cuts(&predicate("row")).is_some());
    assert!(cuts(&predicate("path")).is_none());
}
