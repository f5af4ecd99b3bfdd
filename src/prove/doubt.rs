//! Asking whether the claim at hand is false, at growing intervals of its search.
//!
//! An idle thread starts on each question before its answer is due. The answer is taken at a fixed
//! step, so it does not matter whether there was such a thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use super::budget::{FIRST_DOUBT, GROWTH};

/// Whether a counterexample is found in so many steps. It may give up once the flag is set.
type Refuter = Arc<dyn Fn(u64, Arc<AtomicBool>) -> bool + Send + Sync>;

type Answer = LazyLock<bool, Box<dyn FnOnce() -> bool + Send>>;

/// One call of the refuter, by the thread that comes to it first. To drop it ends the call.
struct Question {
    answer: Arc<Answer>,
    withdrawn: Arc<AtomicBool>,
}

impl Question {
    fn new(refuter: Refuter, steps: u64) -> Self {
        let withdrawn = Arc::<AtomicBool>::default();
        let flag = withdrawn.clone();
        let answer: Arc<Answer> = Arc::new(LazyLock::new(Box::new(move || {
            !flag.load(Ordering::Relaxed) && refuter(steps, flag)
        })));
        if rayon::current_thread_index().is_some() && rayon::current_num_threads() > 1 {
            let answer = answer.clone();
            // A panic shows when the answer is taken.
            rayon::spawn(move || drop(catch_unwind(AssertUnwindSafe(|| **answer))));
        }
        Self { answer, withdrawn }
    }
}

impl Drop for Question {
    fn drop(&mut self) {
        self.withdrawn.store(true, Ordering::Relaxed);
    }
}

#[derive(Clone)]
pub(super) struct Doubt {
    refuter: Refuter,
    /// The step at which the next answer is due, and the steps that its question gets.
    due: u64,
    question: Option<Arc<Question>>,
}

impl std::fmt::Debug for Doubt {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "Doubt({})", self.due)
    }
}

impl Doubt {
    /// No answer is due during the steps that are `expected` of a true claim.
    pub fn new(
        expected: u64,
        refuter: impl Fn(u64, Arc<AtomicBool>) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self {
            refuter: Arc::new(refuter),
            due: FIRST_DOUBT.max(expected),
            question: None,
        }
    }

    /// This doubt, for a claim that an earlier search has doubted during so many `steps`.
    pub fn after(mut self, steps: u64) -> Self {
        while self.due < steps {
            self.due = self.due.saturating_mul(GROWTH);
        }
        self
    }

    /// The step of the search after which [`Self::advance`] is to be called.
    pub fn next_step(&self) -> u64 {
        match self.question {
            Some(_) => self.due,
            None => self.due / 4,
        }
    }

    /// Asks the next question or takes its answer. Says whether the claim is seen to be false.
    #[cold]
    pub fn advance(&mut self) -> bool {
        let Some(question) = self.question.take() else {
            self.question = Some(Arc::new(Question::new(self.refuter.clone(), self.due)));
            return false;
        };
        let is_false = **question.answer;
        tracing::debug!(taken = self.due, is_false, "doubt");
        self.due = self.due.saturating_mul(GROWTH);
        is_false
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;
    use crate::prove::Budget;

    /// The steps that a search takes, and those of the questions that it asks, if a counterexample
    /// takes 100,000.
    fn searched(earlier: u64) -> (u64, Vec<u64>) {
        let asked = Arc::new(Mutex::new(Vec::new()));
        let noted = asked.clone();
        let doubt = Doubt::new(0, move |steps, _| {
            noted.lock().unwrap().push(steps);
            steps >= 100_000
        });
        let mut budget = Budget::new(Budget::DEFAULT).doubting(doubt.after(earlier));
        while budget.spend(1).is_ok() {}
        let asked = asked.lock().unwrap().clone();
        (Budget::DEFAULT - budget.left(), asked)
    }

    #[test]
    fn a_false_claim_ends_at_the_same_step_with_any_number_of_threads() {
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
            let found = pool.build().unwrap().install(|| searched(0));
            assert_eq!(found, (128_001, vec![16_000, 128_000]));
        }
    }

    #[test]
    fn a_second_search_does_not_ask_what_the_first_has() {
        assert_eq!(searched(40_000), (128_001, vec![128_000]));
    }
}
