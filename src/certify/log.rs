//! Reading what `isabelle build -v` prints.

use crate::export::{Location, Theory};

/// How many of Isabelle's last lines are shown when it fails without an error message.
const CLOSING_LINES: usize = 20;

/// One error of Isabelle's.
#[derive(Clone, Debug)]
pub struct Rejection {
    /// The line of the outline from which the rejected text was exported.
    pub location: Option<Location>,
    /// In Isabelle's words.
    pub message: String,
}

/// `Name`, of a line `Session: theory Session.Name`. Some releases print that line when the theory
/// starts, and others only with its progress after it, as in `theory Session.Name 100% (2s)`.
pub(super) fn mentioned_theory(line: &str) -> Option<&str> {
    let words: Vec<_> = line.split_whitespace().collect();
    let has_session = words.first()?.ends_with(':');
    let theory = match words[usize::from(has_session)..] {
        ["theory", theory] => theory,
        ["theory", theory, percentage, ..] if percentage.ends_with('%') => theory,
        _ => return None,
    };
    theory.rsplit('.').next()
}

/// Whether a build ran to its end. Any program can exit with 0, and that is no certificate.
pub(super) fn is_complete(lines: &[String]) -> bool {
    lines.iter().any(|line| line.starts_with("Finished "))
}

/// The line and the file's name, of a text that ends in `(line 7 of "folder/Name.thy")`.
fn position(text: &str) -> Option<(usize, &str)> {
    let (_, rest) = text.rsplit_once("(line ")?;
    let (line, rest) = rest.split_once(" of \"")?;
    let (path, _) = rest.split_once('"')?;
    Some((line.parse().ok()?, path.rsplit('/').next()?))
}

/// The errors in the output of a build that failed; there is at least one.
pub(super) fn rejections(lines: &[String], theories: &[&Theory]) -> Vec<Rejection> {
    let errors: Vec<&str> = lines
        .iter()
        .filter_map(|line| line.strip_prefix("*** "))
        .collect();
    if errors.is_empty() {
        let message = lines[lines.len().saturating_sub(CLOSING_LINES)..].join("\n");
        return vec![Rejection {
            location: None,
            message,
        }];
    }
    let locate = |text: &&str| {
        let (line, file) = position(text)?;
        let theory = theories.iter().find(|theory| theory.file_name() == file)?;
        theory.location(line).cloned()
    };
    let mut found: Vec<Rejection> = Vec::new();
    for error in errors.split_inclusive(|line| line.starts_with("At command ")) {
        let message = error.join("\n");
        if found.iter().all(|earlier| earlier.message != message) {
            found.push(Rejection {
                location: error.iter().rev().find_map(locate),
                message,
            });
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_theory_is_read_from_its_start_or_its_progress() {
        for line in [
            "HSL_1: theory HSL_1.Values",
            "HSL_1: theory HSL_1.Values 100% (2.1s cumulated time)",
            "theory Values 100% (0.2s)",
        ] {
            assert_eq!(mentioned_theory(line), Some("Values"));
        }
        for line in [
            "Running HSL_1 ...",
            "*** HSL_1: theory HSL_1.Values",
            "theory Values failed",
            "",
        ] {
            assert_eq!(mentioned_theory(line), None);
        }
    }

    #[test]
    fn a_position_is_read_from_a_folder_with_spaces() {
        let line = "At command \"by\" (line 12 of \"~/my cache/Hsl_a.thy\")";
        assert_eq!(position(line), Some((12, "Hsl_a.thy")));
    }

    #[test]
    fn a_failure_without_an_error_shows_the_closing_lines() {
        let found = rejections(&["Running".into(), "Killed".into()], &[]);
        assert_eq!(found.len(), 1);
        assert_eq!(found[0].message, "Running\nKilled");
    }
}
