//! The premises that give predicates and functions their meaning, and those of earlier lemmas.

use super::Origin;
use super::unary::{Heap, Translator};
use crate::kernel::term::{Given, Node, Role, Sort, Term, Variable};
use crate::kernel::{Statement, Theorem};
use crate::logic::{
    BinaryOp, Expr, Function, Lemma, Name, Predicate, Quantifier, Symbols, Unary, UnaryOp, Var,
};

pub(super) fn no_store(_: &mut Translator<'_>, _: &Var) -> Term {
    unreachable!("a well-formed definition or lemma mentions its parameters only")
}

/// The heaps to which a predicate carries over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Equal,
    Larger,
    Any,
}

impl Translator<'_> {
    fn any_heap(&mut self) -> ([Variable; 3], Heap) {
        let fresh =
            [Sort::MASK, Sort::MASK, Sort::MAP].map(|sort| self.terms.variable(sort, Role::Plain));
        let [domain, freed, content] = fresh.map(|(_, term)| term);
        (
            fresh.map(|(variable, _)| variable),
            Heap {
                domain,
                freed,
                content,
            },
        )
    }

    /// Quantifies over `parameters`, which are in scope while `body` is built.
    fn for_all(
        &mut self,
        parameters: &[Name],
        body: impl FnOnce(&mut Self, &[Term]) -> Term,
    ) -> Term {
        let fresh = parameters
            .iter()
            .map(|it| self.terms.variable(Sort::NAT, Role::Value(it.clone())));
        let (variables, arguments): (Vec<Variable>, Vec<Term>) = fresh.unzip();
        self.values = parameters
            .iter()
            .cloned()
            .zip(arguments.iter().copied())
            .collect();
        let body = body(self, &arguments);
        self.values.clear();
        self.terms.quantify(Quantifier::Forall, &variables, body)
    }

    fn for_all_heaps(&mut self, body: impl FnOnce(&mut Self, Heap) -> Term) -> Term {
        let (variables, heap) = self.any_heap();
        let body = body(self, heap);
        self.terms.quantify(Quantifier::Forall, &variables, body)
    }

    /// That `left` implies `right` at all `parameters`, and in all heaps if either speaks of one.
    pub fn entails(&mut self, parameters: &[Name], left: &Unary, right: &Unary) -> Term {
        self.for_all(parameters, |this, _| {
            let (variables, heap) = this.any_heap();
            let [before, after] = [left, right].map(|it| this.unary(&no_store, heap, it));
            let body = this.terms.implies(before, after);
            if left.is_heap_free() && right.is_heap_free() {
                return body;
            }
            this.terms.quantify(Quantifier::Forall, &variables, body)
        })
    }

    /// That `second` has each cell of `first`, and no other if it must be `equal`.
    fn extends(&mut self, first: Heap, second: Heap, equal: bool) -> Term {
        let (variable, address) = self.terms.variable(Sort::NAT, Role::Plain);
        let [
            [present, freed, content],
            [still_present, still_freed, still_content],
        ] = [first, second].map(|heap| {
            [heap.domain, heap.freed, heap.content].map(|it| self.terms.apply(it, &[address]))
        });
        let kept = [
            still_present,
            self.terms.equal(freed, still_freed),
            self.terms.equal(content, still_content),
        ];
        let kept = self.terms.all(&kept);
        let mut agree = self.terms.implies(present, kept);
        if equal {
            let no_more = self.terms.implies(still_present, present);
            agree = self.terms.and(agree, no_more);
        }
        self.terms.quantify(Quantifier::Forall, &[variable], agree)
    }

    /// The predicate holds of each heap within `reach` of one of which it holds.
    pub fn add_transfer(&mut self, predicate: Given, parameters: &[Name], reach: Reach) {
        let carries = |this: &mut Self, arguments: &[Term], first, second| {
            let [before, mut after] =
                [first, second].map(|heap| this.predicate(predicate.clone(), arguments, heap));
            if reach != Reach::Any {
                let agree = this.extends(first, second, reach == Reach::Equal);
                after = this.terms.implies(agree, after);
            }
            this.terms.implies(before, after)
        };
        let formula = self.for_all(parameters, |this, arguments| {
            this.for_all_heaps(|this, first| {
                this.for_all_heaps(|this, second| carries(this, arguments, first, second))
            })
        });
        let affine = reach != Reach::Equal;
        self.premise(Origin::Transfer { predicate, affine }, formula);
    }

    fn add_predicate(&mut self, predicate: &Predicate) {
        let (name, parameters) = (&predicate.name, &predicate.parameters);
        let folded = predicate.applied();
        let unfold = self.entails(parameters, &folded, &predicate.body);
        self.premise(Origin::Unfold(name.clone()), unfold);
        let fold = self.entails(parameters, &predicate.body, &folded);
        self.premise(Origin::Fold(name.clone()), fold);
        let reach = if self.predicates.is_heap_free(name) {
            Reach::Any
        } else if self.predicates.is_affine(&folded) {
            Reach::Larger
        } else {
            Reach::Equal
        };
        self.add_transfer(Given::Predicate(name.clone()), parameters, reach);
    }

    /// Adds the equation of `function`, unless it is unknown, or recursive with no theorem of its
    /// descent.
    fn add_function(&mut self, function: &Function) {
        let name = &function.name;
        let ends = self.descents.contains_key(name) || self.predicates.cycle(name).is_empty();
        let Some(body) = function.body.as_ref().filter(|_| ends) else {
            return;
        };
        let arguments = function.parameters.iter().cloned().map(Expr::bound);
        let call = Expr::Apply(name.clone(), arguments.collect::<Vec<_>>().into());
        let formula = self.for_all(&function.parameters, |this, _| {
            let [call, body] = [&call, body].map(|it| this.expr(&no_store, it));
            this.terms.equal(call, body)
        });
        self.premise(Origin::Definition(name.clone()), formula);
    }

    fn add_contents(&mut self) {
        let sorts = [Sort::MAP, Sort::NAT, Sort::NAT];
        let symbol = self.given(Given::Contents, &sorts, Sort::NAT);
        let terms = &mut self.terms;
        let fresh = sorts.map(|sort| terms.variable(sort, Role::Plain));
        let [map, start, size] = fresh.map(|(_, term)| term);
        let (variable, index) = terms.variable(Sort::NAT, Role::Plain);
        let sequence = terms.apply(symbol, &[map, start, size]);
        let [length, element, address, within] = [
            Node::Unary(UnaryOp::Len, sequence),
            Node::Binary(BinaryOp::Nth, sequence, index),
            Node::Binary(BinaryOp::Add, start, index),
            Node::Lt(index, size),
        ]
        .map(|it| terms.make(it));
        let value = terms.apply(map, &[address]);
        let same = terms.equal(element, value);
        let each = terms.implies(within, same);
        let facts = [
            terms.equal(length, size),
            terms.quantify(Quantifier::Forall, &[variable], each),
        ];
        let body = terms.all(&facts);
        let formula = terms.quantify(Quantifier::Forall, &fresh.map(|(it, _)| it), body);
        self.premise(Origin::Contents, formula);
    }

    /// The predicates and functions that the premises so far mention, directly or through their
    /// definitions.
    fn mentioned(&self) -> Symbols {
        let mut named = Symbols::default();
        for given in self.givens.keys() {
            match given {
                Given::Predicate(name) => named.predicates.insert(name.clone()),
                Given::Function(name) => named.functions.insert(name.clone()),
                _ => continue,
            };
        }
        named.reached(self.predicates)
    }

    /// Whether `lemma`, which reaches the symbols `own`, bears on those that are `mentioned`.
    fn bears_on(&self, lemma: &Lemma, own: &Symbols, mentioned: &Symbols) -> bool {
        let needs = self.predicates.reachable(&lemma.left);
        if !needs.is_empty() {
            needs.is_subset(&mentioned.predicates)
        } else if !own.predicates.is_empty() {
            own.predicates.is_subset(&mentioned.predicates)
        } else {
            own.functions.is_empty() || !own.functions.is_disjoint(&mentioned.functions)
        }
    }

    /// Adds those of `theorems` that bear on the claim or on each other, and the premises of each
    /// predicate and function that is mentioned then.
    pub fn add_axioms(&mut self, theorems: &[Theorem]) {
        let definitions = self.predicates;
        let mut waiting = Vec::new();
        for theorem in theorems {
            let Statement::Lemma(lemma) = theorem.statement() else {
                continue;
            };
            let name = &lemma.name;
            if definitions.function(name).is_some() && *lemma == definitions.descent(name) {
                self.descents.insert(name.clone(), theorem.clone());
            } else {
                waiting.push((
                    theorem,
                    lemma,
                    Symbols::of_lemma(lemma).reached(definitions),
                ));
            }
        }
        let mut mentioned = self.mentioned();
        while let Some(position) =
            (waiting.iter()).position(|(_, lemma, own)| self.bears_on(lemma, own, &mentioned))
        {
            let (theorem, lemma, own) = waiting.remove(position);
            let formula = self.entails(&lemma.parameters, &lemma.left, &lemma.right);
            self.premise(Origin::Lemma(theorem.clone()), formula);
            mentioned.add(own);
        }
        for predicate in (mentioned.predicates.iter()).filter_map(|it| definitions.get(it)) {
            self.add_predicate(predicate);
        }
        for function in (mentioned.functions.iter()).filter_map(|it| definitions.function(it)) {
            self.add_function(function);
        }
        if self.has_array {
            self.add_contents();
        }
    }
}
