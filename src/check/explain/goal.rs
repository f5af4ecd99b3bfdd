//! Claims as a reader should see them: in the file's own words, and within 80 columns.

use crate::kernel::{Claim, Triple};
use crate::logic::{Command, Cond, Hyper, Printer, Quantifier, Unary, Var, variables};
use crate::outline::{Item, Module};
use crate::refute::marks;
use crate::source::Span;

/// The width that is left for a line of a note.
const WIDTH: usize = 70;
/// A longer assertion is cut short.
const MAX_LINES: usize = 24;
/// A longer program is shown by its first and its last commands.
const MAX_COMMANDS: usize = 6;

/// Prints the claims of one item.
#[derive(Clone, Copy)]
pub(super) struct Goals<'a> {
    pub module: &'a Module,
    pub item: &'a Item,
    /// Where the proof stopped.
    pub span: Span,
}

impl Goals<'_> {
    pub fn claim(&self, claim: &Claim) -> String {
        match claim {
            Claim::Entailment(left, right) => self.entailment(&without_temporaries(left), right),
            Claim::Weakening { left, right, .. } => {
                self.entailment(left, right) + "\nonce states may turn to `uk`"
            }
            Claim::Execution(triple, _) => self.triple(triple),
            Claim::Lemma { lemma, .. } => {
                let mut printer = self
                    .module
                    .printer(&lemma.left.vars() | &lemma.right.vars());
                let [left, right] = [&lemma.left, &lemma.right].map(|it| printer.unary(it));
                format!("{}\n{}", wrapped("   ", &left), wrapped("|= ", &right))
            }
        }
    }

    pub fn assertion(&self, assertion: &Hyper) -> String {
        braced(
            "",
            &without_temporaries(assertion),
            &mut self.module.printer(assertion.vars()),
        )
    }

    pub fn entailment(&self, left: &Hyper, right: &Hyper) -> String {
        let printer = &mut self.module.printer(&left.vars() | &right.vars());
        format!(
            "{}\n{}",
            braced("   ", left, printer),
            braced("|= ", right, printer)
        )
    }

    fn triple(&self, Triple { pre, program, post }: &Triple) -> String {
        let names = variables(program).into_iter().map(Var::Program);
        let printer = &mut self
            .module
            .printer(names.chain(pre.vars()).chain(post.vars()));
        let mut lines = self.commands(program, printer);
        if lines.len() > MAX_COMMANDS {
            lines.splice(
                MAX_COMMANDS / 2..lines.len() - MAX_COMMANDS / 2,
                ["…".into()],
            );
        }
        lines.insert(0, braced("", &without_temporaries(pre), printer));
        lines.push(braced("", post, printer));
        lines.join("\n")
    }

    /// The commands as they are written, each by its first line.
    fn commands(&self, program: &[Command], printer: &mut Printer) -> Vec<String> {
        let steps = marks::steps_of(self.item, program, self.span);
        let source = &self.item.source;
        let is_part = |place: usize, span: &Span| {
            let next = steps.get(place + 1).copied().flatten();
            next.is_some_and(|it| it.start <= span.start && span.end <= it.end)
        };
        let lines = program.iter().zip(&steps).enumerate().filter_map(
            |(place, (command, step))| match step {
                Some(span) if is_part(place, span) => None,
                Some(span) => {
                    let line = marks::first_line(source, *span);
                    let rest = if line == *span { "" } else { " …" };
                    Some(format!("{}{rest}", &source.text()[line.start..line.end]))
                }
                None => Some(printer.program(std::slice::from_ref(command))),
            },
        );
        lines.map(|it| wrapped("", &it)).collect()
    }
}

fn braced(lead: &str, assertion: &Hyper, printer: &mut Printer) -> String {
    wrapped(
        &format!("{lead}{{ "),
        &format!("{} }}", printer.hyper(&tidied(assertion))),
    )
}

/// `text` after `lead`, broken before a connective where there is one, and else at a space.
fn wrapped(lead: &str, text: &str) -> String {
    let (indent, mut lines) = (lead.chars().count(), Vec::new());
    let mut rest = text;
    while let Some((limit, _)) = rest.char_indices().nth(WIDTH - indent)
        && let Some(end) = break_before(rest, limit)
    {
        lines.push(&rest[..end]);
        rest = &rest[end + 1..];
    }
    lines.push(rest);
    if lines.len() > MAX_LINES {
        lines.splice(MAX_LINES.., ["…"]);
    }
    lead.to_owned() + &lines.join(&format!("\n{:indent$}", ""))
}

/// The best space up to `limit`: in the second half of the line, and under the fewest brackets.
fn break_before(text: &str, limit: usize) -> Option<usize> {
    let mut depth = 0_isize;
    let spaces = text[..limit].char_indices().filter_map(|(place, letter)| {
        depth += isize::from("([".contains(letter)) - isize::from(")]".contains(letter));
        let is_connective = || {
            ["&&", "**", "||", "==>"]
                .iter()
                .any(|it| text[place + 1..].starts_with(it))
        };
        (letter == ' ').then(|| (3 * place > limit, is_connective(), -depth, place))
    });
    spaces
        .max()
        .map(|(.., place)| place)
        .or_else(|| text.find(' '))
}

/// The assertion without its repeated and trivial conjuncts, and without the case of the empty set
/// where the other case is about all states.
fn tidied(assertion: &Hyper) -> Hyper {
    let is_empty_set = |it: &Hyper| matches!(it, Hyper::State(Quantifier::Forall, _, body) if **body == Hyper::Const(false));
    match assertion {
        Hyper::And(..) => {
            let mut kept: Vec<Hyper> = Vec::new();
            for conjunct in assertion.conjuncts().into_iter().map(tidied) {
                if conjunct != Hyper::TRUE && !kept.iter().any(|it| it.same(&conjunct)) {
                    kept.push(conjunct);
                }
            }
            kept.into_iter().reduce(Hyper::and).unwrap_or(Hyper::TRUE)
        }
        Hyper::Or(left, right)
            if is_empty_set(right) && !left.quantifies_states(Quantifier::Exists) =>
        {
            tidied(left)
        }
        _ => assertion.map_parts(tidied),
    }
}

/// A weaker assertion, without the conjuncts about variables that the user did not write.
fn without_temporaries(assertion: &Hyper) -> Hyper {
    match assertion {
        Hyper::Atom(state, label, body) => {
            Hyper::Atom(state.clone(), *label, written(body).unwrap_or(Unary::TRUE))
        }
        Hyper::Compare(..) if assertion.vars().iter().any(is_temporary) => Hyper::TRUE,
        _ => match assertion.map_parts(without_temporaries) {
            Hyper::State(Quantifier::Forall, _, body) if *body == Hyper::TRUE => Hyper::TRUE,
            other => other,
        },
    }
}

fn written(assertion: &Unary) -> Option<Unary> {
    let both = |left, right, join: fn(Unary, Unary) -> Unary| {
        [left, right].into_iter().filter_map(written).reduce(join)
    };
    match assertion {
        Unary::And(left, right) => both(left, right, Unary::and),
        Unary::Star(left, right) => both(left, right, Unary::star),
        Unary::Pure(Cond::And(left, right)) => {
            let sides = [left, right].map(|it| written(&Unary::Pure(Cond::clone(it))));
            sides.into_iter().flatten().reduce(Unary::and)
        }
        Unary::Pure(_) if assertion.vars().iter().any(is_temporary) => None,
        _ => Some(assertion.clone()),
    }
}

fn is_temporary(var: &Var) -> bool {
    matches!(var, Var::Program(name) if name.is_generated())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_assertion_is_broken_before_its_outermost_connectives() {
        let text = ["(aaaaaaaaaa && bbbbbbbbbb && cccccccccc)"; 3].join(" ** ");
        let lines: Vec<String> = wrapped("|= ", &text).lines().map(String::from).collect();
        assert_eq!(lines.len(), 3);
        assert!(
            lines[1..].iter().all(|it| it.starts_with("   ** (")),
            "{lines:?}"
        );
    }
}
