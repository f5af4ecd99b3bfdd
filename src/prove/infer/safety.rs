//! Finding the command that may fail.

use super::execution::Halt;
use super::names::{Env, is_temporary};
use super::state::AbstractState;
use crate::logic::{Command, Hyper, Quantifier};

/// A command that is not seen to be safe.
pub struct UnsafeCommand {
    /// The position, in the program, of the command that holds it.
    pub position: usize,
    pub command: Command,
    /// What holds before that position.
    pub before: Hyper,
}

/// The first command of `program` that fails or accesses a cell that is not in view.
pub fn first_unsafe(pre: &Hyper, program: &[Command], env: &mut Env) -> Option<UnsafeCommand> {
    let witnesses = AbstractState::of_witnesses(pre, env)
        .filter(|_| !pre.quantifies_states(Quantifier::Forall));
    let mut state = witnesses.unwrap_or_else(|| AbstractState::of(pre, env));
    for (position, command) in program.iter().enumerate() {
        let mut before = state.clone();
        match state.run(std::slice::from_ref(command), &|_| true, env) {
            Ok(None) => {}
            Ok(Some(command)) | Err(Halt::At(command)) => {
                before.forget(is_temporary, env);
                let before = before.assertion();
                return Some(UnsafeCommand {
                    position,
                    command,
                    before,
                });
            }
            Err(Halt::Discarded) => break,
        }
    }
    None
}
