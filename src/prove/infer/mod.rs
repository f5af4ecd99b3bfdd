//! Guessing the assertions that the user left out. Nothing here proves anything: each guess is
//! checked like a written assertion.
//!
//! An assertion is split into what each state owns and a heap-free relation ([`known`]). Ownership
//! runs forward through the commands ([`run`]), with scaffolds for contents and old values, and
//! the relation stays as it is. After a choice, a relation with witnesses is computed from the
//! goal instead ([`backward`]).

mod algebra;
mod backward;
mod cases;
mod forgetting;
mod frames;
mod known;
mod limit;
mod local;
mod matching;
mod names;
mod ownership;
mod run;
pub mod syntax;
mod tidy;

use std::collections::BTreeSet;

pub use frames::{Framed, beside_frame, factor, separate};
pub use limit::exits;
pub use names::Env;

use self::algebra::Reasoner;
use self::known::Known;
use self::run::Halt;
use self::syntax::{conjunction, forces_ok, has_witness, mentions_failure};
use crate::logic::{Command, Hyper, Program, Quantifier, Var};

/// Whether the rest of the proof mentions a variable.
pub type Liveness<'a> = &'a dyn Fn(&Var) -> bool;

/// The next assertion that is known, and the commands before it.
#[derive(Clone, Debug)]
pub struct Ahead {
    pub program: Program,
    pub goal: Hyper,
    /// The frames around here, whose cells are back in view when the commands run.
    pub frames: Vec<Hyper>,
}

fn distinct(guesses: impl IntoIterator<Item = Hyper>) -> Vec<Hyper> {
    let mut kept: Vec<Hyper> = Vec::new();
    for guess in guesses {
        if !kept.iter().any(|it| it.same(&guess)) {
            kept.push(guess);
        }
    }
    kept
}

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
    pub ahead: Option<&'a Ahead>,
    pub live: Liveness<'a>,
    /// Whether to leave out the variables that stand for reads inside expressions.
    pub readable: bool,
}

impl Forward<'_> {
    /// Assertions that may hold after the commands, given `pre` before them, the best first.
    pub fn guesses(&self, pre: &Hyper, env: &Env) -> Vec<Hyper> {
        let mut everyone = Vec::new();
        let mut inner = env.clone();
        let mut known = Known::of(pre, &mut inner);
        match known.run(self.done, self.live, &mut inner) {
            Ok(_) => everyone = self.variants(known, &mut inner),
            Err(Halt::Discarded) => {
                everyone.push(Hyper::state(Quantifier::Forall, "s", Hyper::Const(false)));
            }
            Err(Halt::At(_)) => {}
        }
        let mut witnesses = Vec::new();
        let mut inner = env.clone();
        if let Some(mut known) = Known::of_witnesses(pre, &mut inner)
            && known.run(self.done, self.live, &mut inner).is_ok()
        {
            witnesses = self.variants(known, &mut inner);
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

    fn aim(&self) -> Option<&Ahead> {
        self.ahead.filter(|it| has_witness(&it.goal))
    }

    fn finish(&self, mut known: Known, env: &mut Env) -> Hyper {
        if self.readable {
            known.forget(is_temporary, env);
        }
        known.prune(self.live);
        known.limit_old_values(env);
        known.assertion()
    }

    /// From the most that `known` may say to the least.
    fn variants(&self, mut known: Known, env: &mut Env) -> Vec<Hyper> {
        let mut found = Vec::new();
        if let Some(ahead) = self.aim()
            && let Some(relation) = known.needed_for(ahead, env)
        {
            found.push(self.finish(
                Known {
                    relation,
                    ..known.clone()
                },
                env,
            ));
        }
        found.push(self.finish(known.clone(), env));
        if !known.partial {
            known.drop_witnesses();
            found.push(self.finish(known.clone(), env));
        }
        known.forget(|var| self.readable && is_temporary(var), env);
        known.coarsen(env);
        found.push(self.finish(known, env));
        found
    }

    /// Follows each conjunct of `pre` on its own, as their witnesses may take different paths.
    fn each_witness_apart(&self, pre: &Hyper, env: &Env) -> Option<Hyper> {
        let mut parts: Vec<Hyper> = pre.conjuncts().into_iter().cloned().collect();
        if parts.len() == 1 && !mentions_failure(pre) && pre.star_parts().len() == 1 {
            parts = tidy::tidy(pre, &Reasoner::default());
        }
        parts.retain(has_witness);
        if parts.len() < 2 {
            return None;
        }
        let (mut env, mut followed) = (env.clone(), Vec::new());
        env.avoid(pre);
        for part in parts {
            let Some(mut known) = Known::of_witnesses(&part, &mut env) else {
                followed.push(part);
                continue;
            };
            match known.run(self.done, self.live, &mut env) {
                Ok(_) => followed.push(self.finish(known, &mut env)),
                Err(Halt::Discarded) => {}
                Err(Halt::At(_)) => return None,
            }
        }
        Some(conjunction(followed))
    }
}

/// Whether the variable stands for a read inside an expression, or is private to a call.
pub fn is_temporary(var: &Var) -> bool {
    matches!(var, Var::Program(name) if name.is_generated())
}

/// `pre` as all of a subset that holds its witnesses, if it has any: the premise of JoinTrue.
pub fn among_witnesses(pre: &Hyper, env: &mut Env) -> Option<Hyper> {
    let mut known = Known::of_witnesses(pre, env)?;
    known.partial = false;
    Some(known.assertion())
}

/// A consequence of `first || second` that is no larger than they are, if that is easy.
pub fn common_ground(first: &Hyper, second: &Hyper, env: &mut Env) -> Hyper {
    let either = first.clone().or(second.clone());
    env.avoid(&either);
    cases::with_cases_merged(&either, &BTreeSet::new(), env)
}

/// `assertion` without the variables that no user can write.
pub fn readable(assertion: &Hyper, env: &mut Env) -> Hyper {
    if !assertion.vars().iter().any(is_temporary) {
        return assertion.clone();
    }
    let mut known = Known::of(assertion, env);
    known.forget(is_temporary, env);
    known.prune(|_| true);
    known.assertion()
}

/// A command that is not seen to be safe.
pub struct Hazard {
    /// The position, in the program, of the command that holds it.
    pub position: usize,
    pub command: Command,
    /// What was known before that position.
    pub known: Hyper,
}

/// The first command of `program` that fails or accesses a cell that is not in view.
pub fn first_hazard(pre: &Hyper, program: &[Command], env: &mut Env) -> Option<Hazard> {
    let witnesses =
        Known::of_witnesses(pre, env).filter(|_| !pre.quantifies_states(Quantifier::Forall));
    let mut known = witnesses.unwrap_or_else(|| Known::of(pre, env));
    for (position, command) in program.iter().enumerate() {
        let mut before = known.clone();
        match known.run(std::slice::from_ref(command), &|_| true, env) {
            Ok(None) => {}
            Ok(Some(command)) | Err(Halt::At(command)) => {
                before.forget(is_temporary, env);
                let known = before.assertion();
                return Some(Hazard {
                    position,
                    command,
                    known,
                });
            }
            Err(Halt::Discarded) => break,
        }
    }
    None
}
