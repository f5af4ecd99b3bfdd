//! Guessing what holds after some commands.

use super::backward::Lookahead;
use super::execution::Halt;
use super::expressions::Equalities;
use super::names::{Env, IsLive, is_temporary};
use super::simplify::simplify_relation;
use super::state::AbstractState;
use super::syntax::{conjunction, distinct, has_witness, mentions_failure};
use crate::logic::{Command, Hyper, Quantifier, forces_ok};

/// Whether a state may have several runs through `program`, or none.
pub fn makes_choices(program: &[Command]) -> bool {
    let mut found = false;
    for command in program {
        command.walk(&mut |part| {
            found |= matches!(
                part,
                Command::Havoc(_) | Command::Assume(_) | Command::Choice(..)
            );
        });
    }
    found
}

/// The question of what holds after some commands.
pub struct Forward<'a> {
    pub done: &'a [Command],
    /// What is to come, if that may decide which witnesses are needed.
    pub ahead: Option<&'a Lookahead>,
    pub live: IsLive<'a>,
    /// Whether to leave out the variables that stand for reads inside expressions.
    pub readable: bool,
}

impl Forward<'_> {
    /// Assertions that may hold after the commands, given `pre` before them, the best first.
    pub fn guesses(&self, pre: &Hyper, env: &Env) -> Vec<Hyper> {
        let mut everyone = Vec::new();
        let mut inner = env.clone();
        let mut state = AbstractState::of(pre, &mut inner);
        match state.run(self.done, self.live, &mut inner) {
            Ok(_) => everyone = self.variants(state, &mut inner),
            Err(Halt::Discarded) => {
                everyone.push(Hyper::state(Quantifier::Forall, "s", Hyper::Const(false)));
            }
            Err(Halt::At(_)) => {}
        }
        let mut witnesses = Vec::new();
        let mut inner = env.clone();
        if let Some(mut state) = AbstractState::of_witnesses(pre, &mut inner)
            && state.run(self.done, self.live, &mut inner).is_ok()
        {
            witnesses = self.variants(state, &mut inner);
        }
        let apart = self.each_witness_apart(pre, env);
        let place = self.aim().map_or(0, |_| witnesses.len().min(1));
        witnesses.splice(place..place, apart);
        let unchanged = Vec::from_iter(mentions_failure(pre).then(|| pre.clone()));
        let is_universal = |assertion: &Hyper| assertion.quantifies_states(Quantifier::Forall);
        let needs_everyone = forces_ok(pre) || self.ahead.is_none_or(|it| is_universal(&it.goal));
        distinct(if is_universal(pre) && needs_everyone {
            [unchanged, everyone, witnesses].concat()
        } else {
            [witnesses, unchanged, everyone].concat()
        })
    }

    fn aim(&self) -> Option<&Lookahead> {
        self.ahead.filter(|it| has_witness(&it.goal))
    }

    fn finish(&self, mut state: AbstractState, env: &mut Env) -> Hyper {
        if self.readable {
            state.forget(is_temporary, env);
            state.rephrase_counters();
        }
        state.prune(self.live);
        state.limit_old_values(env);
        state.assertion()
    }

    /// From the most that `state` may say to the least.
    fn variants(&self, mut state: AbstractState, env: &mut Env) -> Vec<Hyper> {
        let mut found = Vec::new();
        if let Some(ahead) = self.aim()
            && let Some(relation) = state.weakest_precondition(ahead, env)
        {
            found.push(self.finish(
                AbstractState {
                    relation,
                    ..state.clone()
                },
                env,
            ));
        }
        found.push(self.finish(state.clone(), env));
        if !state.partial {
            state.drop_witnesses();
            found.push(self.finish(state.clone(), env));
        }
        state.forget(|var| self.readable && is_temporary(var), env);
        state.coarsen(env);
        found.push(self.finish(state, env));
        found
    }

    /// Follows each conjunct of `pre` on its own, as their witnesses may take different paths.
    fn each_witness_apart(&self, pre: &Hyper, env: &Env) -> Option<Hyper> {
        let mut parts: Vec<Hyper> = pre.conjuncts().into_iter().cloned().collect();
        if parts.len() == 1 && !mentions_failure(pre) && pre.star_parts().len() == 1 {
            parts = simplify_relation(pre, &Equalities::default());
        }
        parts.retain(has_witness);
        if parts.len() < 2 {
            return None;
        }
        let (mut env, mut followed) = (env.clone(), Vec::new());
        env.avoid(pre);
        for part in parts {
            let Some(mut state) = AbstractState::of_witnesses(&part, &mut env) else {
                followed.push(part);
                continue;
            };
            match state.run(self.done, self.live, &mut env) {
                Ok(_) => followed.push(self.finish(state, &mut env)),
                Err(Halt::Discarded) => {}
                Err(Halt::At(_)) => return None,
            }
        }
        Some(conjunction(followed))
    }
}
