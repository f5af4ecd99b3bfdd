//! Weakening a set of candidates to its largest inductive subset, after Flanagan and Leino.

use super::formulas::unary_body;
use crate::logic::{Hyper, Label, Quantifier, Substitution, Unary, forces_ok};
use crate::prove::infer::expressions::{all_of, as_cond};
use crate::prove::infer::syntax::{conjunction, is_heap_free};

/// Decides claims about a loop. It may answer `false` to one that is true.
pub trait Oracle {
    /// Has the commands before the loop start from `pre`.
    fn start_from(&mut self, pre: &Hyper);

    /// Whether `assertion` holds on entering the loop.
    fn holds_on_entry(&mut self, assertion: &Hyper) -> bool;

    /// Whether `part` holds after a round that starts from `invariant`.
    fn is_preserved(&mut self, invariant: &Hyper, part: &Hyper) -> bool;

    /// Whether a round is quickly seen to preserve all of `invariant` at once. If not, it may give
    /// conjuncts that are false after a round in some model.
    fn check_inductive(&mut self, invariant: &Hyper) -> Result<(), Vec<Hyper>>;
}

/// The cells of an invariant as they are on entry, and what its new scaffolds stand for there.
pub struct Initially {
    pub ownership: Unary,
    pub values: Substitution,
}

/// An invariant in the making.
#[derive(Clone, Debug, PartialEq)]
pub struct Conjunction {
    /// What the user wrote.
    pub written: Hyper,
    /// The cells of each state, beside those of `written`.
    pub ownership: Unary,
    /// What a state that has failed satisfies in place of the clauses, if one may fail.
    pub failed: Option<Unary>,
    /// Whether it speaks of all states, and not just of witnesses.
    pub is_universal: bool,
    pub clauses: Vec<Hyper>,
}

impl Conjunction {
    /// What each state that has not failed satisfies, and the other clauses.
    pub fn split(&self) -> (Unary, Vec<Hyper>) {
        let (mut facts, mut others) = (Vec::new(), Vec::new());
        for clause in &self.clauses {
            match unary_body(clause).and_then(as_cond) {
                Some(fact) => facts.push(fact),
                None => others.push(clause.clone()),
            }
        }
        let facts = (!facts.is_empty()).then(|| Unary::Pure(all_of(facts)));
        let cells = (self.ownership != Unary::TRUE).then(|| self.ownership.clone());
        (
            cells
                .into_iter()
                .chain(facts)
                .reduce(Unary::star)
                .unwrap_or(Unary::TRUE),
            others,
        )
    }

    pub fn assertion(&self) -> Hyper {
        let (own, others) = self.split();
        let is_implied = own == Unary::TRUE && others.iter().chain([&self.written]).any(forces_ok);
        let mut each = Hyper::Atom("s".into(), Label::Ok, own);
        if let Some(failed) = &self.failed {
            each = each.or(Hyper::Atom("s".into(), Label::Er, failed.clone()));
        }
        let each = Hyper::state(Quantifier::Forall, "s", each);
        let first = match self.written.clone() {
            written if is_implied || !self.is_universal => written,
            written if is_heap_free(&written) || self.ownership == Unary::TRUE => written.and(each),
            written => written.star(each),
        };
        conjunction([first].into_iter().chain(others))
    }

    pub fn with(&self, clauses: Vec<Hyper>) -> Self {
        Self {
            clauses,
            ..self.clone()
        }
    }

    /// `clause` with no more than it needs to make sense.
    fn alone(&self, clause: &Hyper) -> Hyper {
        let mut alone = self.with(vec![clause.clone()]);
        if clause.scaffolds().is_empty() {
            (alone.written, alone.ownership) = (Hyper::TRUE, Unary::TRUE);
            alone.failed = alone.failed.and(Some(Unary::TRUE));
        }
        alone.assertion()
    }

    /// Those of `candidates` that hold on entry. Those with scaffolds must hold for the same values
    /// of these, so each is tried with those before it.
    pub fn true_on_entry(
        &self,
        candidates: Vec<Hyper>,
        initially: Option<&Initially>,
        oracle: &mut dyn Oracle,
    ) -> Vec<Hyper> {
        let at_entry = |clause: &Hyper| {
            initially.map_or_else(|| clause.clone(), |it| clause.substitute(&it.values))
        };
        let has_scaffold = |it: &Hyper| !it.scaffolds().is_empty();
        let mut linked = self.with(
            self.clauses
                .iter()
                .map(at_entry)
                .filter(has_scaffold)
                .collect(),
        );
        linked.ownership = initially
            .map_or(&self.ownership, |it| &it.ownership)
            .clone();
        let is_pinned =
            |it: &Hyper| !has_scaffold(it) || (initially.is_some() && !has_scaffold(&self.written));
        let together = linked.with(candidates.iter().map(at_entry).filter(is_pinned).collect());
        let all_hold = oracle.holds_on_entry(&together.assertion());
        let holds = |candidate: &Hyper| {
            let candidate = at_entry(candidate);
            if is_pinned(&candidate) {
                return all_hold || oracle.holds_on_entry(&linked.alone(&candidate));
            }
            let is_unary = unary_body(&candidate).is_some();
            let more = linked.with([&linked.clauses[..], &[candidate]].concat());
            let holds = oracle.holds_on_entry(&more.assertion());
            if holds && is_unary {
                linked = more;
            }
            holds
        };
        candidates.into_iter().filter(holds).collect()
    }

    /// Adds the most `candidates`, which hold on entry, with which this is inductive, and gives those that a round
    /// breaks. A round cannot break one for which `is_constant` holds. It fails if a round breaks
    /// what is there already even with their help.
    pub fn extend(
        &mut self,
        mut candidates: Vec<Hyper>,
        is_constant: &dyn Fn(&Hyper) -> bool,
        oracle: &mut dyn Oracle,
    ) -> Option<Vec<Hyper>> {
        let together = |candidates: &[Hyper]| self.with([&self.clauses, candidates].concat());

        let mut broken = Vec::new();
        loop {
            let invariant = together(&candidates).assertion();
            tracing::debug!(%invariant, "candidates");
            let Err(blamed) = oracle.check_inductive(&invariant) else {
                break;
            };
            let before = broken.len();
            // A model says little of a conjunct whose scaffolds the search may have chosen badly.
            let is_blamed = |it: &mut Hyper| {
                it.scaffolds().is_empty() && !is_constant(it) && blamed.contains(it)
            };
            broken.extend(candidates.extract_if(.., is_blamed));
            if broken.len() > before {
                continue;
            }
            oracle
                .is_preserved(&invariant, &self.assertion())
                .then_some(())?;
            broken.extend(candidates.extract_if(.., |it| {
                !is_constant(it) && !oracle.is_preserved(&invariant, &self.alone(it))
            }));
            if broken.len() == before {
                break;
            }
        }
        self.clauses.extend(candidates);
        Some(broken)
    }

    /// Adds the first of `variants` with which this is inductive, and says whether there is one.
    pub fn extend_by_one(&mut self, variants: &[Hyper], oracle: &mut dyn Oracle) -> bool {
        let found = variants.iter().find(|variant| {
            let invariant = self
                .with([&self.clauses[..], &[(*variant).clone()]].concat())
                .assertion();
            tracing::debug!(%variant, "candidate with a witness");
            let mut alone = self.clone();
            alone.is_universal &= !variant.scaffolds().is_empty();
            let alone = alone.alone(variant);
            self.clauses.iter().any(|it| it.same(variant))
                || (oracle.holds_on_entry(&alone) && oracle.is_preserved(&invariant, &alone))
        });
        self.clauses.extend(found.cloned());
        found.is_some()
    }
}
