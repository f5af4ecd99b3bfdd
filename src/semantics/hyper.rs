//! When a hyper-assertion holds of a set of states, as a first-order formula.
//!
//! Scaffolds, stars, joins and relaxation each say that *there is* a set of tagged states. No
//! formula over the numbers can range over such sets, so there are two translations.
//!
//! - The *sufficient* one gives each listed state one tag, and takes these for the whole set.
//! - The *necessary* one uses only what is true of every choice of tagged set. Each state has
//!   some tag, so a `forall` holds of the listed states with the tags that they were given, and
//!   of each other state with some tag. The witness of an `exists` is some state with some tag.
//!   And each tagged state satisfies what the assertion says about its members one by one.
//!
//! Without tags, and where the assertion settles them, the two agree with the definition.

use std::rc::Rc;

use super::division::{Division, Kind, Member, Pieces};
use super::source::{Draft, Source};
use super::state::Symbolic;
use super::unary::{Evaluator, lookup};
use super::{Definitions, Formula, Functions, Solver, Term, Values};
use crate::logic::{Expr, Hyper, Label, Name, Quantifier, Relation, Var};

#[derive(Clone, Default)]
pub(super) struct Scope {
    pub values: Values,
    /// `None` is a state about which nothing is asked: all is taken to be true of it.
    pub states: Vec<(Name, Option<Rc<Member>>)>,
}

impl Scope {
    fn state(&self, name: &Name) -> Option<&Symbolic> {
        let (_, member) = self.states.iter().rfind(|(it, _)| it == name)?;
        Some(&member.as_ref()?.state)
    }

    fn with_state(&self, name: &Name, member: Option<Rc<Member>>) -> Self {
        let mut scope = self.clone();
        scope.states.push((name.clone(), member));
        scope
    }

    fn with_value(&self, name: &Name, value: Term) -> Self {
        let mut scope = self.clone();
        scope.values.push((name.clone(), value));
        scope
    }
}

#[derive(Clone)]
pub(super) struct Set<'a> {
    pub listed: Vec<Rc<Member>>,
    pub rest: Rest<'a>,
}

/// The members of a set beside those listed.
#[derive(Clone)]
pub(super) enum Rest<'a> {
    /// There are none. This gives the sufficient translation.
    Nothing,
    /// There may be any.
    Unseen,
    /// They come from the source, through these divisions in turn.
    Drawn(&'a Source<'a>, Vec<Layer<'a>>),
}

/// One part of a division.
#[derive(Clone)]
pub(super) struct Layer<'a> {
    division: &'a Division<'a>,
    scope: &'a Scope,
    place: usize,
    index: Option<Term>,
}

impl Set<'_> {
    fn with(&self, member: Rc<Member>) -> Self {
        let mut set = self.clone();
        set.listed.push(member);
        set
    }
}

/// An assertion with the scope of its free names.
type Goal<'a> = (&'a Hyper, Scope);

pub(super) struct Translator<'a> {
    pub predicates: &'a Definitions,
    pub functions: &'a Rc<Functions>,
    pub solver: &'a mut Solver,
}

impl Translator<'_> {
    /// Translates a closed assertion, whose scaffolds may take any values.
    pub fn meaning(&mut self, assertion: &Hyper, values: &Values, set: &Set<'_>) -> Formula {
        let scope = Scope {
            values: values.clone(),
            states: Vec::new(),
        };
        let scaffolds: Vec<Var> = assertion.scaffolds().into_iter().collect();
        if scaffolds.is_empty() {
            return self.holds(assertion, &scope, set);
        }
        self.divided(vec![assertion], Kind::Scaffolds(scaffolds), &scope, set)
    }

    fn holds(&mut self, assertion: &Hyper, scope: &Scope, set: &Set<'_>) -> Formula {
        if !self.solver.spend(4) {
            return Formula::Unknown;
        }
        match assertion {
            Hyper::Const(truth) => Formula::Const(*truth),
            Hyper::Atom(name, label, body) => scope.state(name).map_or(Formula::TRUE, |state| {
                let mut evaluator = Evaluator {
                    predicates: self.predicates,
                    functions: self.functions,
                    solver: self.solver,
                    state,
                    values: scope.values.clone(),
                    benefit_of_doubt: !matches!(set.rest, Rest::Nothing),
                };
                state.is(*label).and(|| evaluator.holds(body))
            }),
            Hyper::Compare(relation, left, right) => {
                compare(*relation, [left, right], scope, self.functions)
            }
            Hyper::And(..) => self.conjunction(vec![(assertion, scope.clone())], set),
            Hyper::Or(left, right) => {
                (self.holds(left, scope, set)).or(|| self.holds(right, scope, set))
            }
            Hyper::Star(..) => {
                let Division { parts, kind } = Division::star(assertion, self.predicates);
                self.divided(parts, kind, scope, set)
            }
            Hyper::Join(..) | Hyper::IndexedJoin(..) if !scope.states.is_empty() => Formula::FALSE,
            Hyper::Join(left, right) => self.divided(vec![left, right], Kind::Join, scope, set),
            Hyper::IndexedJoin(name, body) => {
                self.divided(vec![body], Kind::IndexedJoin(name), scope, set)
            }
            Hyper::State(Quantifier::Forall, name, body) => self.every(name, body, scope, set),
            Hyper::State(Quantifier::Exists, name, body) => {
                self.some(name, (body, scope.clone()), &[], set)
            }
            Hyper::Value(quantifier, name, body) => {
                let symbol = self.solver.fresh();
                let body = self.holds(body, &scope.with_value(name, symbol.into()), set);
                Formula::quantified(*quantifier, vec![symbol], body)
            }
        }
    }

    /// Names the witnesses first, so that each `forall` beside them applies to them too.
    fn conjunction(&mut self, goals: Vec<Goal<'_>>, set: &Set<'_>) -> Formula {
        let conjuncts = goals.iter().flat_map(|(goal, scope)| {
            goal.conjuncts()
                .into_iter()
                .map(move |it| (it, scope.clone()))
        });
        let mut goals: Vec<Goal<'_>> = conjuncts.collect();
        let is_universal = |(goal, _): &Goal<'_>| goal.quantifies_states(Quantifier::Forall);
        let has_witness = |(goal, _): &Goal<'_>| match goal {
            Hyper::State(Quantifier::Exists, ..) => true,
            Hyper::Value(Quantifier::Exists, _, body) => body.quantifies_states(Quantifier::Exists),
            _ => false,
        };
        let matters = matches!(set.rest, Rest::Drawn(..)) && goals.iter().any(is_universal);
        let first = goals.iter().position(|goal| matters && has_witness(goal));
        match first.map(|place| goals.remove(place)) {
            Some((Hyper::State(_, name, body), scope)) => {
                self.some(name, (body, scope), &goals, set)
            }
            Some((Hyper::Value(_, name, body), scope)) => {
                let symbol = self.solver.fresh();
                goals.push((body, scope.with_value(name, symbol.into())));
                Formula::exists(vec![symbol], self.conjunction(goals, set))
            }
            _ => Formula::all(
                goals
                    .iter()
                    .map(|(goal, scope)| self.holds(goal, scope, set)),
            ),
        }
    }

    fn every(&mut self, name: &Name, body: &Hyper, scope: &Scope, set: &Set<'_>) -> Formula {
        let holds_of = |this: &mut Self, member: &Rc<Member>, set: &Set<'_>| {
            let scope = scope.with_state(name, Some(member.clone()));
            member.present.implies(|| this.holds(body, &scope, set))
        };
        let listed = Formula::all(set.listed.iter().map(|it| holds_of(self, it, set)));
        let Rest::Drawn(source, layers) = &set.rest else {
            return listed;
        };
        let others = source.unlisted().map(|path| {
            let path = path.renamed(self.solver);
            let draft = source.cover(&path.state, self.solver);
            let covered = self.draw(draft, layers, |this, member| {
                holds_of(this, &member, &set.with(member.clone()))
            });
            Formula::quantified(
                Quantifier::Forall,
                path.choices,
                path.guard.implies(|| covered),
            )
        });
        listed.and(|| Formula::all(others))
    }

    /// Some state satisfies `body`, and the set satisfies the goals `beside` it.
    fn some(&mut self, name: &Name, body: Goal<'_>, beside: &[Goal<'_>], set: &Set<'_>) -> Formula {
        let holds_of = |this: &mut Self, member: Option<Rc<Member>>, set: &Set<'_>| {
            let present = member
                .as_ref()
                .map_or(Formula::TRUE, |it| it.present.clone());
            let mut goals = vec![(body.0, body.1.with_state(name, member))];
            goals.extend_from_slice(beside);
            present.and(|| this.conjunction(goals, set))
        };
        match &set.rest {
            Rest::Nothing => Formula::any(
                set.listed
                    .iter()
                    .map(|it| holds_of(self, Some(it.clone()), set)),
            ),
            Rest::Unseen => holds_of(self, None, set),
            Rest::Drawn(source, layers) => Formula::any(source.witnesses().map(|witness| {
                let draft = source.draft(witness, self.solver);
                self.draw(draft, layers, |this, member| {
                    holds_of(this, Some(member.clone()), &set.with(member))
                })
            })),
        }
    }

    /// There are tags for the draft, one for each layer, under which `body` holds.
    fn draw(
        &mut self,
        draft: Draft,
        layers: &[Layer<'_>],
        body: impl FnOnce(&mut Self, Rc<Member>) -> Formula,
    ) -> Formula {
        let mut symbols = draft.symbols;
        let mut member = Rc::new(Member {
            present: Formula::TRUE,
            state: draft.state,
        });
        let mut tags = Vec::new();
        for layer in layers {
            let pieces = layer.division.divide(&member, self.solver);
            member = pieces.part(layer.place, layer.index.as_ref());
            symbols.extend(&pieces.symbols);
            tags.push((layer, pieces));
        }
        let holds = draft.condition.and(|| body(self, member));
        let allowed = tags
            .iter()
            .map(|(layer, pieces)| self.allows(layer, pieces));
        Formula::exists(symbols, holds.and(|| Formula::all(allowed)))
    }

    /// What a division asks of one member, whatever the others are.
    fn allows(&mut self, layer: &Layer<'_>, pieces: &Pieces) -> Formula {
        let mut scope = layer.scope.clone();
        scope.states.iter_mut().for_each(|(_, it)| *it = None);
        if let Kind::IndexedJoin(name) = layer.division.kind {
            scope = scope.with_value(name, pieces.index.clone());
        }
        let parts = layer.division.parts.iter().zip(&pieces.parts);
        let each = parts.map(|(part, member)| {
            let alone = Set {
                listed: vec![member.clone()],
                rest: Rest::Unseen,
            };
            self.holds(part, &scope, &alone)
        });
        pieces.condition.clone().and(|| Formula::all(each))
    }

    fn divided(
        &mut self,
        parts: Vec<&Hyper>,
        kind: Kind<'_>,
        scope: &Scope,
        set: &Set<'_>,
    ) -> Formula {
        let division = Division { parts, kind };
        let sees_set = |part: &&Hyper| part.any(|it| matches!(it, Hyper::State(..)));
        let needs_set = division.parts.iter().any(sees_set);
        let listed = set.listed.iter().filter(|_| needs_set).map(Some);
        // A bound state has a split of its own, which the parts' sets hold too.
        let bound = scope.states.iter().map(|(_, member)| member.as_ref());
        let divide = |member: Option<&Rc<Member>>| Some(division.divide(member?, self.solver));
        let all: Vec<Option<Pieces>> = bound.chain(listed).map(divide).collect();

        let each = (0..division.parts.len()).map(|place| {
            let mut inner = scope.clone();
            let mut indices = Vec::new();
            let mut index = None;
            if let Kind::IndexedJoin(name) = division.kind {
                let value = index.insert(self.solver.fresh_in(&mut indices));
                inner = inner.with_value(name, value.clone());
            }
            let member = |it: &Option<Pieces>| Some(it.as_ref()?.part(place, index.as_ref()));
            for ((_, state), pieces) in inner.states.iter_mut().zip(&all) {
                *state = member(pieces);
            }
            let mut part = Set {
                listed: all.iter().filter_map(member).collect(),
                rest: set.rest.clone(),
            };
            if let Rest::Drawn(_, layers) = &mut part.rest {
                layers.push(Layer {
                    division: &division,
                    scope,
                    place,
                    index,
                });
            }
            let holds = self.holds(division.parts[place], &inner, &part);
            Formula::quantified(Quantifier::Forall, indices, holds)
        });
        let conditions = all.iter().flatten().map(|it| it.condition.clone());
        let body = Formula::all(each.chain(conditions));
        let symbols = all.iter().flatten().flat_map(|it| &it.symbols);
        Formula::exists(symbols.copied().collect(), body)
    }
}

fn compare(
    relation: Relation,
    sides: [&Expr; 2],
    scope: &Scope,
    functions: &Rc<Functions>,
) -> Formula {
    let mut states = Vec::new();
    for side in sides {
        side.walk(&mut |part| {
            if let Expr::At(name, _) = part {
                states.push(scope.state(name));
            }
        });
    }
    let running = Formula::all(states.iter().flatten().map(|state| state.is(Label::Ok)));
    if states.iter().any(Option::is_none) {
        return running;
    }
    let value = |name: Option<&Name>, var: &Var| {
        lookup(var, &scope.values, name.and_then(|name| scope.state(name)))
    };
    let [left, right] = sides.map(|side| functions.evaluate(side, &value));
    running.and(|| Formula::compare(relation, &left, &right))
}
