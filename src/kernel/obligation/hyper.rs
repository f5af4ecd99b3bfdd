//! Hyper-assertions as first-order formulas. A `**` tags each member of the set with a split of
//! its heap and its label, and a `join` tags it with its sides.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Column;
use super::unary::{Heap, Translator};
use crate::kernel::term::{Given, Node, Role, Side, Sort, Term, Variable};
use crate::logic::{Expr, Hyper, Label, Name, Quantifier, Relation, Var};

/// A set of states, as columns over an index: a state, or a state and its choices.
#[derive(Clone)]
pub(super) struct Family {
    pub index: &'static [Sort],
    /// An index is in the set if all of these hold of it.
    pub members: Vec<Column>,
    pub ok: Column,
    pub unknown: Column,
    /// The variables that do not have their initial value.
    pub store: Arc<BTreeMap<Var, Column>>,
    pub domain: Column,
    pub freed: Column,
    pub content: Column,
    pub weakening: Option<Arc<Weakening>>,
}

/// What ConsPlus does to each run: whether it becomes `uk`, and its new values if it is `uk`.
pub(super) struct Weakening {
    pub lost: Column,
    pub values: Vec<(Var, Column)>,
}

/// The part of a family's states that the enclosing `**`s and `join`s leave.
#[derive(Clone, Default)]
struct Scope {
    members: Vec<Column>,
    /// Whether the part is `ok` and whether it is `uk`, below a `**`.
    labels: Option<[Column; 2]>,
    /// The masks that split the heap, outermost first.
    splits: Vec<(Side, Column)>,
    bound: Vec<(Name, Part)>,
    /// How many of `bound` were split by a `**`. Their parts are members beside the family's.
    extra: usize,
}

/// One state of a [`Scope`].
#[derive(Clone)]
struct Part {
    index: Vec<Term>,
    ok: Term,
    unknown: Term,
    heap: Heap,
}

impl Scope {
    fn state(&self, name: &Name) -> &Part {
        let found = self.bound.iter().rfind(|(it, _)| it == name);
        &found.expect("a well-formed assertion binds its states").1
    }
}

impl Translator<'_> {
    pub fn initial_states(&mut self) -> Family {
        let mut column = |given, sort| Column::of_state(self.given(given, &[Sort::STATE], sort));
        Family {
            index: &[Sort::STATE],
            members: vec![column(Given::Member, Sort::BOOL)],
            ok: column(Given::Ok, Sort::BOOL),
            unknown: column(Given::Unknown, Sort::BOOL),
            store: Arc::default(),
            domain: column(Given::Domain, Sort::MASK),
            freed: column(Given::Freed, Sort::MASK),
            content: column(Given::Content, Sort::MAP),
            weakening: None,
        }
    }

    /// A new variable that gives each member of `family` something of `sort`.
    pub fn tag(&mut self, family: &Family, sort: Sort, role: Role) -> (Variable, Column) {
        let sort = self.terms.function_sort(family.index, sort);
        let (variable, function) = self.terms.variable(sort, role);
        (
            variable,
            Column {
                function,
                arity: family.index.len(),
            },
        )
    }

    pub fn hyper(&mut self, family: &Family, hyper: &Hyper) -> Term {
        self.holds(
            family,
            &Scope {
                members: family.members.clone(),
                ..Scope::default()
            },
            hyper,
        )
    }

    /// Whether the state at `index` is `ok` and whether it is `uk`, before any `**`.
    fn whole_labels(&mut self, family: &Family, index: &[Term]) -> [Term; 2] {
        let [ok, unknown] = [family.ok, family.unknown].map(|it| it.at(&mut self.terms, index));
        let Some(weakening) = &family.weakening else {
            return [ok, unknown];
        };
        let lost = weakening.lost.at(&mut self.terms, index);
        let kept = self.terms.not(lost);
        [self.terms.and(ok, kept), self.terms.or(unknown, lost)]
    }

    fn lookup(&mut self, family: &Family, index: &[Term], var: &Var) -> Term {
        let column = family.store.get(var).copied();
        let column = column.unwrap_or_else(|| Column::of_state(self.variable_symbol(var)));
        let value = column.at(&mut self.terms, index);
        let mut replacements = family.weakening.iter().flat_map(|it| &it.values);
        let Some((_, replacement)) = replacements.find(|(it, _)| it == var) else {
            return value;
        };
        let [_, unknown] = self.whole_labels(family, index);
        let replacement = replacement.at(&mut self.terms, index);
        self.terms.ite(unknown, replacement, value)
    }

    /// Quantifies over the indices in `scope`.
    fn over_members(
        &mut self,
        (family, scope): (&Family, &Scope),
        quantifier: Quantifier,
        role: Role,
        body: impl FnOnce(&mut Self, Part) -> Term,
    ) -> Term {
        let fresh = family
            .index
            .iter()
            .map(|&sort| self.terms.variable(sort, role.clone()));
        let (variables, index): (Vec<Variable>, Vec<Term>) = fresh.unzip();
        let conditions: Vec<Term> = scope
            .members
            .iter()
            .map(|it| it.at(&mut self.terms, &index))
            .collect();
        let member = conditions
            .into_iter()
            .reduce(|outer, inner| self.terms.and(outer, inner));
        let member = member.expect("a family has a condition of membership");
        let [ok, unknown] = match scope.labels {
            Some(labels) => labels.map(|it| it.at(&mut self.terms, &index)),
            None => self.whole_labels(family, &index),
        };
        let [domain, freed, content] =
            [family.domain, family.freed, family.content].map(|it| it.at(&mut self.terms, &index));
        let mut heap = Heap {
            domain,
            freed,
            content,
        };
        for (side, mask) in &scope.splits {
            let mask = mask.at(&mut self.terms, &index);
            heap = self.split(heap, mask)[*side as usize];
        }
        let body = body(
            self,
            Part {
                index,
                ok,
                unknown,
                heap,
            },
        );
        let guarded = match quantifier {
            Quantifier::Forall => self.terms.implies(member, body),
            Quantifier::Exists => self.terms.and(member, body),
        };
        self.terms.quantify(quantifier, &variables, guarded)
    }

    fn holds(&mut self, family: &Family, scope: &Scope, hyper: &Hyper) -> Term {
        let node = match hyper {
            Hyper::Const(value) => Node::Const(*value),
            Hyper::Atom(state, label, body) => {
                let part = scope.state(state);
                let labelled = match label {
                    Label::Ok => part.ok,
                    Label::Uk => part.unknown,
                    Label::Er => {
                        let neither = [part.ok, part.unknown].map(|it| self.terms.not(it));
                        self.terms.all(&neither)
                    }
                };
                let store =
                    |this: &mut Translator<'_>, var: &Var| this.lookup(family, &part.index, var);
                Node::And(labelled, self.unary(&store, part.heap, body))
            }
            Hyper::Compare(relation, left, right) => {
                return self.compare(family, scope, *relation, [left, right]);
            }
            Hyper::And(left, right) => Node::And(
                self.holds(family, scope, left),
                self.holds(family, scope, right),
            ),
            Hyper::Or(left, right) => Node::Or(
                self.holds(family, scope, left),
                self.holds(family, scope, right),
            ),
            Hyper::Star(left, right) => return self.star(family, scope, hyper, [left, right]),
            Hyper::Join(left, right) => return self.join(family, scope, hyper, [left, right]),
            Hyper::IndexedJoin(name, body) => return self.indexed_join(family, scope, name, body),
            Hyper::State(quantifier, name, body) => {
                return self.over_states(family, scope, *quantifier, name, body);
            }
            Hyper::Value(quantifier, name, body) => {
                return self.bind(*quantifier, name, |this, _| this.holds(family, scope, body));
            }
        };
        self.terms.make(node)
    }

    fn compare(
        &mut self,
        family: &Family,
        scope: &Scope,
        relation: Relation,
        sides: [&Expr; 2],
    ) -> Term {
        let mut facts = Vec::new();
        let [left, right] = sides.map(|side| {
            side.walk(&mut |part| {
                if let Expr::At(state, _) = part {
                    facts.push(scope.state(state).ok);
                }
            });
            self.expr_with(side, &|this, leaf| {
                let Expr::At(state, inner) = leaf else {
                    unreachable!("each variable of a well-formed comparison is in a state");
                };
                this.expr(
                    &|this, var| this.lookup(family, &scope.state(state).index, var),
                    inner,
                )
            })
        });
        facts.push(self.relate(relation, left, right));
        self.terms.all(&facts)
    }

    fn over_states(
        &mut self,
        family: &Family,
        scope: &Scope,
        quantifier: Quantifier,
        name: &Name,
        body: &Hyper,
    ) -> Term {
        let body_at = |this: &mut Self, part: Part| {
            let mut inner = scope.clone();
            inner.bound.push((name.clone(), part));
            this.holds(family, &inner, body)
        };
        let mut cases = vec![self.over_members(
            (family, scope),
            quantifier,
            Role::State(name.clone()),
            body_at,
        )];
        for (_, part) in &scope.bound[..scope.extra] {
            cases.push(body_at(self, part.clone()));
        }
        match quantifier {
            Quantifier::Forall => self.terms.all(&cases),
            Quantifier::Exists => self.terms.any(&cases),
        }
    }

    /// That the label of `whole` is the combination of two labels, each given as `ok` and `uk`.
    fn combines(&mut self, whole: &Part, [ok1, uk1, ok2, uk2]: [Term; 4]) -> Term {
        let (ok, unknown) = (self.terms.and(ok1, ok2), self.terms.or(uk1, uk2));
        let (first, second) = (self.terms.and(ok1, uk1), self.terms.and(ok2, uk2));
        let facts = [
            self.terms.equal(whole.ok, ok),
            self.terms.equal(whole.unknown, unknown),
            self.terms.not(first),
            self.terms.not(second),
        ];
        self.terms.all(&facts)
    }

    fn star(
        &mut self,
        family: &Family,
        scope: &Scope,
        star: &Hyper,
        operands: [&Hyper; 2],
    ) -> Term {
        let (mask_variable, mask) = self.tag(family, Sort::MASK, Role::Split(star.clone()));
        let labels = [(); 4].map(|()| self.tag(family, Sort::BOOL, Role::Plain));
        let combined = self.over_members(
            (family, scope),
            Quantifier::Forall,
            Role::Member,
            |this, whole| {
                let labels = labels.map(|(_, column)| column.at(&mut this.terms, &whole.index));
                this.combines(&whole, labels)
            },
        );
        let mut sides = [Side::Left, Side::Right].map(|side| Scope {
            members: scope.members.clone(),
            labels: Some([labels[2 * side as usize].1, labels[2 * side as usize + 1].1]),
            splits: [scope.splits.as_slice(), &[(side, mask)]].concat(),
            bound: Vec::new(),
            extra: scope.bound.len(),
        });

        // Each bound state is split on its own, whatever the tags say of its index.
        let mut local_splits = Vec::new();
        for (name, whole) in &scope.bound {
            let sorts = [Sort::MASK, Sort::BOOL, Sort::BOOL, Sort::BOOL, Sort::BOOL];
            let locals = sorts.map(|sort| self.terms.variable(sort, Role::Plain));
            let [mask, ok1, uk1, ok2, uk2] = locals.map(|(_, term)| term);
            let [first, second] = self.split(whole.heap, mask);
            for (side, (ok, unknown, heap)) in sides
                .iter_mut()
                .zip([(ok1, uk1, first), (ok2, uk2, second)])
            {
                side.bound.push((
                    name.clone(),
                    Part {
                        index: whole.index.clone(),
                        ok,
                        unknown,
                        heap,
                    },
                ));
            }
            local_splits.push((
                locals.map(|(variable, _)| variable),
                self.combines(whole, [ok1, uk1, ok2, uk2]),
            ));
        }

        let [left, right] = [0, 1].map(|side| self.holds(family, &sides[side], operands[side]));
        let mut body = self.terms.and(left, right);
        for (variables, combined) in local_splits.into_iter().rev() {
            let split = self.terms.and(combined, body);
            body = self.terms.quantify(Quantifier::Exists, &variables, split);
        }
        let body = self.terms.and(combined, body);
        let body = self.terms.quantify(
            Quantifier::Exists,
            &labels.map(|(variable, _)| variable),
            body,
        );
        self.terms
            .quantify(Quantifier::Exists, &[mask_variable], body)
    }

    fn holds_within(
        &mut self,
        family: &Family,
        scope: &Scope,
        member: Column,
        hyper: &Hyper,
    ) -> Term {
        let mut inner = scope.clone();
        inner.members.push(member);
        self.holds(family, &inner, hyper)
    }

    fn join(
        &mut self,
        family: &Family,
        scope: &Scope,
        join: &Hyper,
        operands: [&Hyper; 2],
    ) -> Term {
        let sides = [(); 2].map(|()| self.tag(family, Sort::BOOL, Role::Joined(join.clone())));
        let covered = self.over_members(
            (family, scope),
            Quantifier::Forall,
            Role::Member,
            |this, part| {
                let on_side = sides.map(|(_, column)| column.at(&mut this.terms, &part.index));
                this.terms.any(&on_side)
            },
        );
        let [left, right] =
            [0, 1].map(|side| self.holds_within(family, scope, sides[side].1, operands[side]));
        let body = self.terms.all(&[covered, left, right]);
        self.terms.quantify(
            Quantifier::Exists,
            &sides.map(|(variable, _)| variable),
            body,
        )
    }

    fn indexed_join(&mut self, family: &Family, scope: &Scope, name: &Name, body: &Hyper) -> Term {
        let sort = self
            .terms
            .function_sort(&[&[Sort::NAT], family.index].concat(), Sort::BOOL);
        let (variable, parts) = self.terms.variable(sort, Role::Indexed);
        let part_at = |this: &mut Self, n: Term| Column {
            function: this.terms.apply(parts, &[n]),
            arity: family.index.len(),
        };
        let covered = self.over_members(
            (family, scope),
            Quantifier::Forall,
            Role::Member,
            |this, part| {
                this.bind(Quantifier::Exists, name, |this, n| {
                    part_at(this, n).at(&mut this.terms, &part.index)
                })
            },
        );
        let each = self.bind(Quantifier::Forall, name, |this, n| {
            let member = part_at(this, n);
            this.holds_within(family, scope, member, body)
        });
        let body = self.terms.and(covered, each);
        self.terms.quantify(Quantifier::Exists, &[variable], body)
    }
}
