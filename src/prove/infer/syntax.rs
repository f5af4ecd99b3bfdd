//! Taking hyper-assertions apart and putting them together.

use crate::logic::{Expr, Hyper, Label, Name, Quantifier, Relation, Substitution, Unary};

/// The operands of the outermost `**`s and `&&`s.
pub fn clauses(assertion: &Hyper) -> Vec<&Hyper> {
    match assertion {
        Hyper::And(left, right) | Hyper::Star(left, right) => {
            [clauses(left), clauses(right)].concat()
        }
        _ => vec![assertion],
    }
}

/// The conjunction of `parts`, without repetitions and constants.
pub fn conjunction(parts: impl IntoIterator<Item = Hyper>) -> Hyper {
    let mut kept: Vec<Hyper> = Vec::new();
    for part in parts {
        for conjunct in part.conjuncts() {
            if *conjunct == Hyper::Const(false) {
                return Hyper::Const(false);
            }
            if !kept.iter().any(|it| it.same(conjunct)) {
                kept.push(conjunct.clone());
            }
        }
    }
    kept.into_iter().reduce(Hyper::and).unwrap_or(Hyper::TRUE)
}

/// `forall <s>. s(true)`, which changes nothing beside an affine assertion.
pub fn all_ok() -> Hyper {
    Hyper::always(Label::Ok, Unary::TRUE)
}

/// `whole` without the `**`-operands of `part`, if it has them all.
pub fn subtract(whole: &Hyper, part: &Hyper) -> Option<Hyper> {
    /// `None` if nothing is left. The rest keeps its association.
    fn remove(whole: &Hyper, wanted: &mut Vec<&Hyper>) -> Option<Hyper> {
        if let Hyper::Star(left, right) = whole {
            let sides = [remove(left, wanted), remove(right, wanted)];
            return sides.into_iter().flatten().reduce(Hyper::star);
        }
        let Some(found) = wanted.iter().position(|it| it.same(whole)) else {
            return Some(whole.clone());
        };
        wanted.remove(found);
        None
    }
    let mut wanted = part.star_parts();
    let rest = remove(whole, &mut wanted);
    wanted.is_empty().then(|| rest.unwrap_or_else(all_ok))
}

/// `P`, given `P join true` or `true join P`.
pub fn without_join_true(assertion: &Hyper) -> Option<&Hyper> {
    match assertion {
        Hyper::Join(left, right) if **right == Hyper::TRUE => Some(left),
        Hyper::Join(left, right) if **left == Hyper::TRUE => Some(right),
        _ => None,
    }
}

pub fn is_heap_free(assertion: &Hyper) -> bool {
    !assertion.any(|part| matches!(part, Hyper::Atom(_, _, body) if !body.is_heap_free()))
}

pub fn has_witness(assertion: &Hyper) -> bool {
    assertion.quantifies_states(Quantifier::Exists)
}

pub fn mentions_failure(assertion: &Hyper) -> bool {
    assertion.mentions_label(Label::Er) || assertion.mentions_label(Label::Uk)
}

/// The states that `expr` mentions.
pub fn states_of(expr: &Expr) -> Vec<&Name> {
    let mut states = Vec::new();
    expr.walk(&mut |part| {
        if let Expr::At(state, _) = part {
            states.push(state);
        }
    });
    states
}

pub fn mentions_state(assertion: &Hyper, state: &Name) -> bool {
    assertion.any(|part| match part {
        Hyper::Atom(found, ..) => found == state,
        Hyper::Compare(_, left, right) => {
            states_of(left).contains(&state) || states_of(right).contains(&state)
        }
        _ => false,
    })
}

/// A consequence of `assertion` without this quantifier over states.
pub fn without_states(assertion: &Hyper, quantifier: Quantifier) -> Hyper {
    match assertion {
        Hyper::State(found, ..) if *found == quantifier => Hyper::TRUE,
        _ => assertion.map_parts(|part| without_states(part, quantifier)),
    }
}

/// Whether the shape of `assertion` shows that it holds of a union if it holds of both sets.
pub fn is_closed_under_union(assertion: &Hyper) -> bool {
    clauses(assertion).into_iter().all(|clause| match clause {
        Hyper::State(Quantifier::Forall, _, body) => !body.quantifies_states(Quantifier::Forall),
        _ => !clause.quantifies_states(Quantifier::Forall),
    })
}

/// `forall <s1>, <s2>. s1(expr) == s2(expr)`.
pub fn low(expr: &Expr) -> Hyper {
    let [first, second] = ["s1", "s2"].map(|state| Expr::at(state, expr.clone()));
    let equal = Hyper::Compare(Relation::Eq, first, second);
    let inner = Hyper::state(Quantifier::Forall, "s2", equal);
    Hyper::state(Quantifier::Forall, "s1", inner)
}

/// The expression on which `assertion` says that all states agree.
pub fn low_expression(assertion: &Hyper) -> Option<&Expr> {
    if let Hyper::State(Quantifier::Forall, _, inner) = assertion
        && let Hyper::State(Quantifier::Forall, _, body) = &**inner
        && let Hyper::Compare(Relation::Eq, Expr::At(first, left), Expr::At(second, right)) =
            &**body
        && first != second
        && left == right
    {
        return Some(left);
    }
    None
}

/// Substitutes in what `assertion` says of one state. No binder may capture a replacement.
pub fn substitute_in(assertion: &Hyper, state: &Name, by: &Substitution) -> Hyper {
    match assertion {
        Hyper::Atom(found, ..) if found == state => assertion.substitute(by),
        Hyper::Compare(relation, left, right) => {
            let [left, right] = [left, right].map(|side| {
                side.rewrite(&mut |part| match part {
                    Expr::At(found, _) if found == state => Some(part.substitute(by)),
                    _ => None,
                })
            });
            Hyper::Compare(*relation, left, right)
        }
        Hyper::State(_, found, _) if found == state => assertion.clone(),
        _ => assertion.map_parts(|part| substitute_in(part, state, by)),
    }
}

/// The number of connectives and atoms.
pub fn size(assertion: &Hyper) -> usize {
    let mut count = 0;
    assertion.walk(&mut |_| count += 1);
    count
}

/// The first of each group of `guesses` that differ only in the names of their binders.
pub fn distinct(guesses: impl IntoIterator<Item = Hyper>) -> Vec<Hyper> {
    let mut kept: Vec<Hyper> = Vec::new();
    for guess in guesses {
        if !kept.iter().any(|it| it.same(&guess)) {
            kept.push(guess);
        }
    }
    kept
}

/// The number of quantifiers over states.
pub fn state_count(assertion: &Hyper) -> usize {
    let mut count = 0;
    assertion.walk(&mut |part| count += usize::from(matches!(part, Hyper::State(..))));
    count
}
