//! Users' names as Isabelle identifiers.
//!
//! A prefix for each kind of name keeps it apart from every keyword and constant. The spelling
//! after the prefix is one-to-one and holds nothing that could end a string or a comment.

use std::path::Path;

use crate::logic::{Name, Var};

/// How much of a file's name goes into the name of its theory.
const LONGEST_STEM: usize = 60;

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

/// The constant, of type `predicate`, for a user's predicate. Isabelle calls a mutual definition
/// of `p_a` and `p_b` `p_a_p_b`, so no constant has `_p_` inside.
pub fn predicate(name: &Name) -> String {
    let text = identifier("p", name);
    let mut words: Vec<&str> = text.split('_').collect();
    for word in words.iter_mut().skip(2).filter(|it| **it == "p") {
        *word = "'p";
    }
    words.join("_")
}

/// The constant for a defined function, or the HOL variable for an unknown one.
pub fn function(name: &Name) -> String {
    identifier("f", name)
}

/// The fixed point of the functions that call each other, of which `name` is the first.
pub fn recursion(name: &Name) -> String {
    identifier("r", name)
}

/// The constant for a procedure's body, or the HOL variable for an assumed procedure.
pub fn procedure(name: &Name) -> String {
    identifier("c", name)
}

/// The theorem for a proof, a lemma, a recursive function or a procedure.
pub fn theorem(name: &Name) -> String {
    identifier("hsl", name)
}

/// What the theorem of a proof says about the bare semantics.
pub fn corollary(name: &Name) -> String {
    identifier("bare", name)
}

/// A name for the theory of the file at `path`. Other files may get the same.
pub fn theory(path: &Path) -> String {
    let stem = path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .to_ascii_lowercase();
    let words = stem.split(|letter: char| !letter.is_ascii_alphanumeric());
    let mut name = words
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_");
    name.truncate(LONGEST_STEM);
    let name = name.trim_end_matches('_');
    format!("Hsl_{}", if name.is_empty() { "file" } else { name })
}

/// A path for a comment or a text. What Isabelle might act on is written as in a URL.
pub fn path(path: &Path) -> String {
    let plain = |byte: u8| byte.is_ascii_alphanumeric() || b" ._-+/:".contains(&byte);
    let bytes = path.as_os_str().as_encoded_bytes().iter();
    let spelled = bytes.map(|&byte| match plain(byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    });
    spelled.collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn different_names_stay_different() {
        let letters = [
            "", "a", "A", "g", "u", "_", "'", "#", "1", "₁", "α", "λ", "é", "e9",
        ];
        let pairs = letters.map(|a| letters.map(|b| format!("{a}{b}"))).concat();
        let texts: BTreeSet<String> = pairs
            .iter()
            .flat_map(|a| pairs.iter().map(move |b| format!("x{a}{b}")))
            .collect();
        let spelled: BTreeSet<String> = texts.iter().map(|it| value(&Name::new(it))).collect();
        assert_eq!(spelled.len(), texts.len());
        assert!(spelled.iter().all(|it| it.is_ascii() && !it.ends_with('_')));
    }

    #[test]
    fn names_stay_readable() {
        assert_eq!(program_variable(&"sum".into()), "v_sum");
        assert_eq!(state(&"σ₁".into()), "s_\\<sigma>\\<^sub>1");
        assert_eq!(value(&"ω".into()), "n_\\<omega>");
    }

    #[test]
    fn a_path_cannot_end_a_comment_or_a_cartouche() {
        let hostile = Path::new("a *) \\<close> \"@{b}\"\n›.hsl");
        assert_eq!(
            path(hostile),
            "a %2A%29 %5C%3Cclose%3E %22%40%7Bb%7D%22%0A%E2%80%BA.hsl"
        );
        assert_eq!(theory(hostile), "Hsl_a_close_b");
        assert_eq!(theory(Path::new("证明.hsl")), "Hsl_file");
    }
}
