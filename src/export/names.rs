//! Users' names as Isabelle identifiers.
//!
//! A prefix for each kind of name keeps it apart from every keyword and constant. The spelling
//! after the prefix is one-to-one and holds nothing that could end a string or a comment.

use crate::logic::{Name, Var};

/// The Greek letters that Isabelle takes for letters, from `α`. It reserves `λ`.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa - mu nu xi - pi rho \
                     - sigma tau upsilon phi chi psi omega";

fn greek(letter: char) -> Option<&'static str> {
    let position = (letter as usize).checked_sub('α' as usize)?;
    GREEK.split(' ').nth(position).filter(|name| *name != "-")
}

/// `prefix`, `_` and the name, in which `'` starts an escape.
fn identifier(prefix: &str, name: &Name) -> String {
    let mut text = format!("{prefix}_");
    for letter in name.as_str().chars() {
        match letter {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => text.push(letter),
            '\'' => text.push_str("''"),
            '#' => text.push_str("'g"),
            '₀'..='₉' => text += &format!("\\<^sub>{}", letter as u32 - '₀' as u32),
            _ => match greek(letter) {
                Some(symbol) => text += &format!("\\<{symbol}>"),
                None => text += &format!("'u{:x}'", letter as u32),
            },
        }
    }
    // Isabelle keeps the names that end in `_` for itself.
    if text.ends_with('_') {
        text.push('\'');
    }
    text
}

/// The abbreviation for a variable's number, or the HOL variable for a bound value.
pub fn variable(var: &Var) -> String {
    match var {
        Var::Program(name) => program_variable(name),
        Var::Logical(name) => identifier("l", name),
        Var::Scaffold(name) => identifier("d", name),
        Var::Bound(name) => value(name),
    }
}

pub fn program_variable(name: &Name) -> String {
    identifier("v", name)
}

/// The HOL variable for a bound value, a parameter or a free index.
pub fn value(name: &Name) -> String {
    identifier("n", name)
}

/// The HOL variable for a bound state.
pub fn state(name: &Name) -> String {
    identifier("s", name)
}

/// The constant, of type `predicate`, for a user's predicate.
pub fn predicate(name: &Name) -> String {
    identifier("p", name)
}

/// The constant for a procedure's body, or the HOL variable for an assumed procedure.
pub fn procedure(name: &Name) -> String {
    identifier("c", name)
}

/// The theorem for a proof, a lemma or a procedure.
pub fn theorem(name: &Name) -> String {
    identifier("hsl", name)
}
