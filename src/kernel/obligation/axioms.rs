//! The premises that give predicates their meaning, and the obligation of a lemma.

use std::collections::BTreeSet;

use super::Origin;
use super::unary::{Heap, Translator};
use crate::kernel::term::{Given, Role, Sort, Term, Variable};
use crate::kernel::{KernelError, Statement, Theorem};
use crate::logic::{Definitions, Expr, Lemma, Name, Predicate, Quantifier, Unary, Var};

fn no_store(_: &mut Translator<'_>, _: &Var) -> Term {
    unreachable!("a well-formed predicate or lemma mentions its parameters only")
}

/// `left` with `replace` applied to the predicate at `position`, counted as in [`super::Claim`].
fn replace_predicate(
    left: &Unary,
    position: usize,
    seen: &mut usize,
    replace: &mut impl FnMut(&Name, &[Expr]) -> Unary,
) -> Unary {
    match left {
        Unary::Pred(name, arguments) => {
            *seen += 1;
            if *seen == position + 1 {
                replace(name, arguments)
            } else {
                left.clone()
            }
        }
        Unary::And(..) | Unary::Star(..) | Unary::Value(Quantifier::Exists, ..) => {
            left.map_parts(|part| replace_predicate(part, position, seen, replace))
        }
        _ => left.clone(),
    }
}

fn rename_predicate(body: &Unary, from: &Name, to: &Name) -> Unary {
    match body {
        Unary::Pred(name, arguments) if name == from => Unary::Pred(to.clone(), arguments.clone()),
        _ => body.map_parts(|part| rename_predicate(part, from, to)),
    }
}

/// The predicate that a lemma's induction is on.
pub struct Inductive<'a> {
    pub predicate: &'a Predicate,
    /// A name of no predicate, which stands for [`Given::Smaller`].
    pub smaller: Name,
    /// The left side of the lemma with that name in the predicate's place.
    pub assumed: Unary,
}

impl<'a> Inductive<'a> {
    /// For the predicate at `position`, counted as in [`super::Claim`], if there is one.
    pub fn new(predicates: &'a Definitions, lemma: &Lemma, position: usize) -> Option<Self> {
        let smaller = Name::generated("smaller", "").variant(|name| predicates.get(name).is_some());
        let mut chosen = None;
        let assumed = replace_predicate(&lemma.left, position, &mut 0, &mut |name, arguments| {
            chosen = predicates.get(name);
            Unary::Pred(smaller.clone(), arguments.to_vec())
        });
        chosen.map(|predicate| Self {
            predicate,
            smaller,
            assumed,
        })
    }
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

    /// Quantifies over `parameters` and a heap.
    fn for_all(
        &mut self,
        parameters: &[Name],
        body: impl FnOnce(&mut Self, &[Term], Heap) -> Term,
    ) -> Term {
        let fresh = parameters
            .iter()
            .map(|it| self.terms.variable(Sort::NAT, Role::Value(it.clone())));
        let (mut variables, arguments): (Vec<Variable>, Vec<Term>) = fresh.unzip();
        let (heap_variables, heap) = self.any_heap();
        variables.extend(heap_variables);
        self.values = parameters
            .iter()
            .cloned()
            .zip(arguments.iter().copied())
            .collect();
        let body = body(self, &arguments, heap);
        self.values.clear();
        self.terms.quantify(Quantifier::Forall, &variables, body)
    }

    fn entails(&mut self, parameters: &[Name], left: &Unary, right: &Unary) -> Term {
        self.for_all(parameters, |this, _, heap| {
            let (left, right) = (
                this.unary(&no_store, heap, left),
                this.unary(&no_store, heap, right),
            );
            this.terms.implies(left, right)
        })
    }

    /// The predicate holds of a second heap as of a first, unless they differ at some address.
    fn add_transfer(&mut self, predicate: Given, parameters: &[Name], affine: bool) {
        let formula = self.for_all(parameters, |this, arguments, first| {
            let (variables, second) = this.any_heap();
            let [before, after] =
                [first, second].map(|heap| this.predicate(predicate.clone(), arguments, heap));
            let (variable, address) = this.terms.variable(Sort::NAT, Role::Plain);
            let [
                [present, freed, content],
                [still_present, still_freed, still_content],
            ] = [first, second].map(|heap| {
                [heap.domain, heap.freed, heap.content].map(|it| this.terms.apply(it, &[address]))
            });
            let kept = [
                still_present,
                this.terms.equal(freed, still_freed),
                this.terms.equal(content, still_content),
            ];
            let kept = this.terms.all(&kept);
            let mut agree = this.terms.implies(present, kept);
            if !affine {
                let no_more = this.terms.implies(still_present, present);
                agree = this.terms.and(agree, no_more);
            }
            let agree = this.terms.quantify(Quantifier::Forall, &[variable], agree);
            let carried = this.terms.implies(agree, after);
            let body = this.terms.implies(before, carried);
            this.terms.quantify(Quantifier::Forall, &variables, body)
        });
        self.premise(Origin::Transfer { predicate, affine }, formula);
    }

    /// The predicates that the premises so far mention, directly or through their bodies.
    fn mentioned(&self) -> BTreeSet<Name> {
        let named = self.givens.keys().filter_map(|given| match given {
            Given::Predicate(name) => Some(Unary::Pred(name.clone(), Vec::new())),
            _ => None,
        });
        named
            .flat_map(|it| self.predicates.reachable(&it))
            .collect()
    }

    /// Adds each lemma whose left side has only predicates that are mentioned, and the three
    /// premises of each predicate.
    pub fn add_axioms(&mut self, lemmas: &[Theorem]) {
        let mut mentioned = self.mentioned();
        for theorem in lemmas {
            let Statement::Lemma(lemma) = theorem.statement() else {
                continue;
            };
            let needs = self.predicates.reachable(&lemma.left);
            let gives = self.predicates.reachable(&lemma.right);
            if needs.is_subset(&mentioned) && (!needs.is_empty() || gives.is_subset(&mentioned)) {
                let formula = self.entails(&lemma.parameters, &lemma.left, &lemma.right);
                self.premise(Origin::Lemma(theorem.clone()), formula);
                mentioned.extend(gives);
            }
        }
        let predicates = self.predicates;
        for predicate in mentioned.iter().filter_map(|name| predicates.get(name)) {
            let (name, parameters) = (&predicate.name, &predicate.parameters);
            let folded = predicate.applied();
            let unfold = self.entails(parameters, &folded, &predicate.body);
            self.premise(Origin::Unfold(name.clone()), unfold);
            let fold = self.entails(parameters, &predicate.body, &folded);
            self.premise(Origin::Fold(name.clone()), fold);
            self.add_transfer(
                Given::Predicate(name.clone()),
                parameters,
                predicates.is_affine(&folded),
            );
        }
    }

    pub fn lemma(&mut self, lemma: &Lemma, induction: Option<usize>) -> Result<(), KernelError> {
        let left = match induction {
            Some(position) => self.induct(lemma, position)?,
            None => lemma.left.clone(),
        };
        let heap = Heap {
            domain: self.given(Given::Domain, &[], Sort::MASK),
            freed: self.given(Given::Freed, &[], Sort::MASK),
            content: self.given(Given::Content, &[], Sort::MAP),
        };
        let hypothesis = self.unary(&no_store, heap, &left);
        self.premise(Origin::Hypothesis, hypothesis);
        let goal = self.unary(&no_store, heap, &lemma.right);
        let denied = self.terms.not(goal);
        self.premise(Origin::Goal, denied);
        Ok(())
    }

    /// Adds the induction hypothesis, and gives the left side with its predicate unfolded once.
    fn induct(&mut self, lemma: &Lemma, position: usize) -> Result<Unary, KernelError> {
        let Inductive {
            predicate,
            smaller,
            assumed,
        } = Inductive::new(self.predicates, lemma, position).ok_or(KernelError::Misfit {
            rule: "Lemma",
            what: "its left side has no such predicate",
        })?;
        let (name, parameters) = (&predicate.name, &predicate.parameters);
        self.standing_in
            .insert(smaller.clone(), Given::Smaller(name.clone()));

        let hypothesis = self.entails(&lemma.parameters, &assumed, &lemma.right);
        self.premise(Origin::Induction, hypothesis);
        let [part, whole] = [&smaller, name].map(|it| {
            Unary::Pred(
                it.clone(),
                parameters.iter().cloned().map(Expr::bound).collect(),
            )
        });
        let included = self.entails(parameters, &part, &whole);
        self.premise(Origin::Included(name.clone()), included);
        self.add_transfer(Given::Smaller(name.clone()), parameters, false);
        Ok(replace_predicate(
            &lemma.left,
            position,
            &mut 0,
            &mut |_, arguments| rename_predicate(&predicate.unfold(arguments), name, &smaller),
        ))
    }
}
