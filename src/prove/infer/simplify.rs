//! Simplifying a heap-free relation between states that are all `ok`.

use super::expressions::{Equalities, as_cond, cond_conjuncts, definition, normal, simplify};
use super::syntax::{conjunction, mentions_state, states_of};
use crate::logic::{Cond, Expr, Hyper, Label, Name, Quantifier, Relation, Unary, Var};

/// The conjuncts of `relation`, each under its own quantifiers, without what `equalities` shows of
/// every state.
pub fn simplify_relation(relation: &Hyper, equalities: &Equalities) -> Vec<Hyper> {
    let simplified = Simplifier { equalities }.relation(relation, false);
    simplified.conjuncts().into_iter().cloned().collect()
}

struct Simplifier<'a> {
    equalities: &'a Equalities,
}

impl Simplifier<'_> {
    /// `inhabited` says that a state is bound, so that the set is not empty.
    fn relation(&self, relation: &Hyper, inhabited: bool) -> Hyper {
        let part = |it: &Hyper| self.relation(it, inhabited);
        match relation {
            Hyper::Const(_) => relation.clone(),
            Hyper::Atom(state, Label::Ok, body) => self.atom(state, body),
            Hyper::Atom(..) => Hyper::Const(false),
            Hyper::Compare(Relation::Eq, left, right) if left == right => Hyper::TRUE,
            Hyper::Compare(kind, left, right) => {
                Hyper::Compare(*kind, simplify(left), simplify(right))
            }
            Hyper::And(left, right) | Hyper::Star(left, right) => {
                conjunction([part(left), part(right)])
            }
            Hyper::Or(left, right) => disjunction(&part(left), &part(right)),
            Hyper::Join(..) | Hyper::IndexedJoin(..) => match relation.map_parts(part) {
                Hyper::Join(left, right) if *left == Hyper::TRUE && left == right => Hyper::TRUE,
                Hyper::IndexedJoin(_, body) if *body == Hyper::TRUE => Hyper::TRUE,
                other => other,
            },
            Hyper::State(quantifier, state, body) => {
                over_states(*quantifier, state, &self.relation(body, true), inhabited)
            }
            Hyper::Value(quantifier, name, body) => {
                let body = part(body);
                let solved = (*quantifier == Quantifier::Exists).then(|| one_point(name, &body));
                match solved.flatten() {
                    Some(solved) => part(&solved),
                    None => over_values(*quantifier, name, &body),
                }
            }
        }
    }

    fn atom(&self, state: &Name, body: &Unary) -> Hyper {
        let atom = |body| Hyper::Atom(state.clone(), Label::Ok, body);
        let Some(cond) = as_cond(body) else {
            return atom(body.clone());
        };
        let cond = normal(&cond);
        conjunction(cond_conjuncts(&cond).into_iter().map(
            |part| match self.equalities.decide(part) {
                Some(value) => Hyper::Const(value),
                None => atom(Unary::Pure(part.clone())),
            },
        ))
    }
}

/// `left || right`, with their common conjuncts in front.
fn disjunction(left: &Hyper, right: &Hyper) -> Hyper {
    let (left, right) = (left.conjuncts(), right.conjuncts());
    let among = |parts: &[&Hyper], part: &Hyper| parts.iter().any(|it| it.same(part));
    let only = |parts: &[&Hyper], others: &[&Hyper]| {
        conjunction(
            parts
                .iter()
                .filter(|it| !among(others, it))
                .map(|it| (*it).clone()),
        )
    };
    let either = match (only(&left, &right), only(&right, &left)) {
        (Hyper::Const(true), _) | (_, Hyper::Const(true)) => Hyper::TRUE,
        (Hyper::Const(false), other) | (other, Hyper::Const(false)) => other,
        (first, second) => first.or(second),
    };
    let common = left.iter().filter(|it| among(&right, it));
    conjunction(common.map(|it| (*it).clone()).chain([either]))
}

fn over_states(quantifier: Quantifier, state: &Name, body: &Hyper, inhabited: bool) -> Hyper {
    let bind = |body| Hyper::state(quantifier, state.clone(), body);
    let parts = body.conjuncts().into_iter().cloned();
    if quantifier == Quantifier::Forall {
        return conjunction(parts.map(|part| {
            let holds_of_none = matches!(part, Hyper::State(Quantifier::Forall, ..));
            let is_idle = !mentions_state(&part, state) && (inhabited || holds_of_none);
            if is_idle { part } else { bind(part) }
        }));
    }
    let (inside, outside): (Vec<Hyper>, Vec<Hyper>) =
        parts.partition(|it| mentions_state(it, state));
    let is_witnessed = |it: &Hyper| matches!(it, Hyper::State(Quantifier::Exists, ..));
    let is_idle = inside.is_empty() && (inhabited || outside.iter().any(is_witnessed));
    let bound = (!is_idle).then(|| bind(conjunction(inside)));
    conjunction(outside.into_iter().chain(bound))
}

fn over_values(quantifier: Quantifier, name: &Name, body: &Hyper) -> Hyper {
    let bind = |body| Hyper::value(quantifier, name.clone(), body);
    let var = Var::Bound(name.clone());
    let parts = body.conjuncts().into_iter().cloned();
    let (inside, mut all): (Vec<Hyper>, Vec<Hyper>) =
        parts.partition(|it| it.vars().contains(&var));
    match quantifier {
        Quantifier::Forall => all.extend(inside.into_iter().map(bind)),
        Quantifier::Exists if inside.is_empty() => {}
        Quantifier::Exists => all.push(bind(conjunction(inside))),
    }
    conjunction(all)
}

/// `exists name. body` without the quantifier, if a conjunct gives the value in some state.
fn one_point(name: &Name, body: &Hyper) -> Option<Hyper> {
    let var = Var::Bound(name.clone());
    body.conjuncts().into_iter().find_map(|part| {
        let Hyper::Atom(state, Label::Ok, Unary::Pure(fact)) = part else {
            return None;
        };
        let (_, value) = definition(fact, |it| *it == var)?;
        let var = &var;
        Solution { var, state, value }.apply(body)
    })
}

/// A bound value that equals `value` in `state`.
struct Solution<'a> {
    var: &'a Var,
    state: &'a Name,
    value: &'a Expr,
}

impl Solution<'_> {
    fn apply(&self, relation: &Hyper) -> Option<Hyper> {
        if !relation.vars().contains(self.var) {
            return Some(relation.clone());
        }
        match relation {
            Hyper::Atom(state, ..) if state == self.state => {
                Some(relation.instance(self.var.name(), self.value.clone()))
            }
            Hyper::Atom(state, Label::Ok, Unary::Pure(cond)) => self.lift_cond(state, cond),
            Hyper::Compare(kind, left, right) => Some(Hyper::Compare(
                *kind,
                self.lift(None, left),
                self.lift(None, right),
            )),
            Hyper::And(left, right) => Some(self.apply(left)?.and(self.apply(right)?)),
            Hyper::Or(left, right) => Some(self.apply(left)?.or(self.apply(right)?)),
            _ => None,
        }
    }

    fn lift_cond(&self, state: &Name, cond: &Cond) -> Option<Hyper> {
        let lift = |expr| self.lift(Some(state), expr);
        match cond {
            Cond::Compare(kind, left, right) => {
                Some(Hyper::Compare(*kind, lift(left), lift(right)))
            }
            Cond::And(left, right) => Some(
                self.lift_cond(state, left)?
                    .and(self.lift_cond(state, right)?),
            ),
            Cond::Or(left, right) => Some(
                self.lift_cond(state, left)?
                    .or(self.lift_cond(state, right)?),
            ),
            Cond::Const(_) | Cond::Not(_) => None,
        }
    }

    /// `expr`, which is evaluated `within` a state or none, as a side of a comparison.
    fn lift(&self, within: Option<&Name>, expr: &Expr) -> Expr {
        let placed = |state: &Name, expr: &Expr| {
            let is_stateless = expr.vars().iter().all(|it| matches!(it, Var::Bound(_)));
            if is_stateless {
                expr.clone()
            } else {
                Expr::at(state.clone(), expr.clone())
            }
        };
        expr.rewrite(&mut |part| match (part, within) {
            (Expr::Var(var), _) if var == self.var => Some(placed(self.state, self.value)),
            (Expr::At(state, inner), _) => Some(self.lift(Some(state), inner)),
            (_, Some(state)) if !part.vars().contains(self.var) && states_of(part).is_empty() => {
                Some(placed(state, part))
            }
            _ => None,
        })
    }
}
