//! The answers to the claims of one item, so that none is searched for twice.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::kernel::{Claim, Discharged, Mode};
use crate::logic::{Hyper, Name, Program};
use crate::outline::{Hint, Item};
use crate::prove::entail::{Blamed, Stuck};

type Outcome = Result<Discharged, Blamed>;

struct Answer {
    commands: Option<(Program, Mode)>,
    hints: Vec<Hint>,
    steps: u64,
    outcome: Outcome,
}

#[derive(Clone, Default)]
pub struct Cache(FxHashMap<Arc<(Hyper, Hyper)>, Vec<Arc<Answer>>>);

impl Cache {
    /// What `search` gives for `claim` with these hints and steps, unless that is settled.
    pub fn answer(
        &mut self,
        claim: &Claim,
        (hints, steps): (&[Hint], u64),
        search: impl FnOnce() -> Outcome,
    ) -> Outcome {
        let (pre, commands, post) = match claim {
            Claim::Entailment(left, right) => (left, None, right),
            Claim::Execution(it, mode) => (&it.pre, Some((it.program.clone(), *mode)), &it.post),
            _ => return search(),
        };
        let answers = self
            .0
            .entry(Arc::new((pre.clone(), post.clone())))
            .or_default();
        let settles = |it: &&Arc<Answer>| {
            let is_final = it.steps >= steps || !matches!(it.outcome, Err((Stuck::Exhausted, _)));
            it.commands == commands && (it.outcome.is_ok() || (is_final && it.hints == hints))
        };
        if let Some(answer) = answers.iter().find(settles) {
            return answer.outcome.clone();
        }
        let outcome = search();
        answers.push(Arc::new(Answer {
            commands,
            hints: hints.to_vec(),
            steps,
            outcome: outcome.clone(),
        }));
        outcome
    }

    /// Takes the answers of a copy of this cache.
    pub fn absorb(&mut self, other: Self) {
        for (sides, mut answers) in other.0 {
            let own = self.0.entry(sides).or_default();
            answers.retain(|it| !own.iter().any(|own| Arc::ptr_eq(own, it)));
            own.extend(answers);
        }
    }
}

/// What the checks of a file keep of each item's cache, for the check of its elaboration.
#[derive(Default)]
pub struct Archive(Mutex<FxHashMap<(&'static str, Name), Cache>>);

impl std::fmt::Debug for Archive {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("Archive")
    }
}

impl Archive {
    /// Puts `cache` in the place of what is kept for `item`, and gives that. An answer that had hints
    /// is not kept: an added assertion may stand between them and the claim.
    pub(super) fn swap(&self, item: &Item, mut cache: Cache) -> Cache {
        for answers in cache.0.values_mut() {
            answers.retain(|it| it.hints.is_empty());
        }
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (item.kind.keyword(), item.name.clone());
        all.insert(key, cache).unwrap_or_default()
    }
}
