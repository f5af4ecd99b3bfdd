//! The definitions that refer to each other, and the condition under which a recursion ends.

use std::collections::BTreeSet;

use super::{Cond, Definitions, Expr, Function, Lemma, Name, Predicate, Relation, Symbols, Unary};

impl Definitions {
    /// The functions `names`, and all that they call, directly or through others.
    pub fn functions_reached(&self, names: impl IntoIterator<Item = Name>) -> BTreeSet<Name> {
        let symbols = Symbols {
            functions: names.into_iter().collect(),
            ..Symbols::default()
        };
        symbols.reached(self).functions
    }

    /// The functions that `name` calls and that call it, directly or through others. There are
    /// none unless it is recursive, and then it is one of them.
    pub fn cycle(&self, name: &Name) -> Vec<&Function> {
        let callees = |caller: &Name| {
            let body = self.function(caller).and_then(|it| it.body.as_ref());
            self.functions_reached(body.into_iter().flat_map(Expr::functions))
        };
        let reached = callees(name);
        if !reached.contains(name) {
            return Vec::new();
        }
        let members = reached.iter().filter(|it| callees(it).contains(name));
        members.filter_map(|it| self.function(it)).collect()
    }

    /// The lemma that at each call of a function of its [`Self::cycle`] in the body of `name`, the
    /// measure of the callee is less than that of the caller.
    ///
    /// A call counts only under the conditions around it: those of the `if`s, and the left sides
    /// of the `&&`s and `||`s.
    pub fn descent(&self, name: &Name) -> Lemma {
        let function = self.function(name);
        let falls = function.and_then(|it| {
            let calls = Calls {
                cycle: self.cycle(name),
                bound: it.measure.as_ref(),
            };
            calls.in_expr(it.body.as_ref()?)
        });
        Lemma {
            name: name.clone(),
            parameters: function.map(|it| it.parameters.clone()).unwrap_or_default(),
            left: Unary::TRUE,
            right: falls.map_or(Unary::TRUE, Unary::Pure),
        }
    }

    /// The predicate `name` and those that it mentions and that mention it, directly or through
    /// others.
    pub fn group(&self, name: &Name) -> Vec<&Predicate> {
        let reached = |it: &Predicate| self.reachable(&it.applied());
        let candidates = self.get(name).map(reached).unwrap_or_default();
        let members = candidates.iter().filter_map(|it| self.get(it));
        members.filter(|it| reached(it).contains(name)).collect()
    }

    pub fn is_recursive(&self, name: &Name) -> bool {
        (self.get(name)).is_some_and(|it| self.reachable(&it.body).contains(name))
    }

    /// Whether the predicate `name` is recursive, or has cases and calls another.
    pub fn branches(&self, name: &Name) -> bool {
        let has = |test: fn(&Unary) -> bool| self.get(name).is_some_and(|it| it.body.any(test));
        self.is_recursive(name)
            || (has(|it| matches!(it, Unary::Or(..))) && has(|it| matches!(it, Unary::Pred(..))))
    }

    /// Whether the predicate `name` holds of every heap if it holds of one, as no body that it
    /// reaches speaks of a cell or of `emp`.
    pub fn is_heap_free(&self, name: &Name) -> bool {
        let of_heap = |part: &Unary| matches!(part, Unary::Emp | Unary::PointsTo(..));
        let reached = self.reachable(&Unary::Pred(name.clone(), Vec::new()));
        let mut bodies = reached.iter().map(|it| self.get(it));
        bodies.all(|found| found.is_some_and(|it| !it.body.any(of_heap)))
    }
}

/// Collects the condition that each recursive call in a body falls, which is `None` where there
/// is no such call. The rules `agree_if_intros` of `isabelle/Functions.thy` do the same.
struct Calls<'a> {
    cycle: Vec<&'a Function>,
    /// The caller's measure.
    bound: Option<&'a Expr>,
}

/// The conjunction, nested to the right.
fn all(parts: impl IntoIterator<Item = Option<Cond>>) -> Option<Cond> {
    let parts: Vec<Cond> = parts.into_iter().flatten().collect();
    parts.into_iter().rev().reduce(|rest, part| part.and(rest))
}

fn unless(guard: &Cond, falls: Option<Cond>) -> Option<Cond> {
    falls.map(|it| guard.clone().or(it))
}

impl Calls<'_> {
    fn in_expr(&self, expr: &Expr) -> Option<Cond> {
        let in_parts = || all(expr.parts().into_iter().map(|it| self.in_expr(it)));
        match expr {
            Expr::If(cond, then, otherwise) => all([
                self.in_cond(cond),
                unless(&cond.negated(), self.in_expr(then)),
                unless(cond, self.in_expr(otherwise)),
            ]),
            Expr::Apply(name, arguments) => all([in_parts(), self.at_call(name, arguments)]),
            _ => in_parts(),
        }
    }

    fn in_cond(&self, cond: &Cond) -> Option<Cond> {
        match cond {
            Cond::Const(_) => None,
            Cond::Compare(_, left, right) => all([self.in_expr(left), self.in_expr(right)]),
            Cond::Not(inner) => self.in_cond(inner),
            Cond::And(left, right) => all([
                self.in_cond(left),
                unless(&left.negated(), self.in_cond(right)),
            ]),
            Cond::Or(left, right) => all([self.in_cond(left), unless(left, self.in_cond(right))]),
        }
    }

    fn at_call(&self, name: &Name, arguments: &[Expr]) -> Option<Cond> {
        let callee = self.cycle.iter().find(|it| it.name == *name)?;
        Some(match (&callee.measure, self.bound) {
            (Some(measure), Some(bound)) => {
                Cond::Compare(Relation::Lt, callee.at(measure, arguments), bound.clone())
            }
            _ => Cond::Const(false),
        })
    }
}
