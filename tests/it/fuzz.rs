//! Seeded mutations of the corpus. `HSL_SEEDS=0..5000` tries more of them.

use hsl::check::{Options, check_source};
use hsl::resolve::resolve;
use hsl::source::Source;
use hsl::syntax::{Symbols, format};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::formatter::meaning;
use crate::seeded::{count, for_seeds};
use crate::support::corpus;

const INSERTIONS: &[&str] = &[
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ";",
    ",",
    ".",
    "\"",
    "\\",
    "!",
    "_",
    "⊥",
    "δ_",
    "?",
    "<",
    ">",
    "\n",
    "\r",
    "/*",
    "*/",
    "// c\n",
    "/* c */",
    "\n/* c\n */\n\n",
    "\u{0}",
    "\u{301}",
    "\u{a0}",
    "\u{202e}",
    "𝕊",
    "0",
    " do ",
    " end ",
    " by Frame ",
    " join ",
    " ** ",
    " * ",
    " |= ",
    " freed ",
    " emp ",
    " exists n. ",
    " forall <s>. ",
    " qed ",
    "\nproof ",
    " hint k := 1; ",
    " skip; ",
    " [x] ",
    "[0]",
    "..",
    " | ",
    " << ",
    " if ",
    " and then ",
    " decreases x ",
    "\nfun ",
    "99999999999999999999999",
];

/// Each proof of the corpus with the declarations of its file, cut into words and other characters.
fn samples() -> Vec<Vec<String>> {
    let mut samples = Vec::new();
    for (_, text) in corpus() {
        let items = hsl::syntax::parse(&text).items;
        let texts = items
            .iter()
            .map(|it| format!("{}\n", &text[it.span.start..it.span.end]));
        let (proofs, others): (Vec<_>, Vec<_>) = texts.partition(|it| it.starts_with("proof"));
        samples.extend(
            proofs
                .iter()
                .map(|proof| pieces(&(others.concat() + proof))),
        );
    }
    samples
}

fn pieces(text: &str) -> Vec<String> {
    let characters: Vec<char> = text.chars().collect();
    let runs = characters.chunk_by(|a, b| a.is_alphanumeric() && b.is_alphanumeric());
    runs.map(String::from_iter).collect()
}

#[derive(Clone, Debug)]
enum Edit {
    Insert(&'static str),
    Delete,
    Swap(Index),
    Copy(Index),
    Truncate(Index),
}

fn mutants() -> impl Strategy<Value = String> {
    let edit = prop_oneof![
        4 => select(INSERTIONS).prop_map(Edit::Insert),
        1 => Just(Edit::Delete),
        1 => any::<Index>().prop_map(Edit::Swap),
        1 => any::<Index>().prop_map(Edit::Copy),
        1 => any::<Index>().prop_map(Edit::Truncate),
    ];
    let edits = prop::collection::vec((any::<Index>(), edit), 1..3);
    (select(samples()), edits).prop_map(|(mut pieces, edits)| {
        for (at, edit) in edits {
            let (length, at) = (pieces.len(), at.index(pieces.len()));
            match edit {
                Edit::Insert(text) => pieces.insert(at, text.into()),
                Edit::Delete => pieces[at].clear(),
                Edit::Swap(other) => pieces.swap(at, other.index(length)),
                Edit::Copy(other) => pieces[at] = other.get(&pieces).clone(),
                Edit::Truncate(other) => pieces.truncate(at.max(other.index(length)) + 1),
            }
        }
        pieces.concat()
    })
}

/// Mutants that are likely to be well formed: one variable or number is put for another.
fn gentle_mutants() -> impl Strategy<Value = String> {
    (select(samples()), any::<[Index; 2]>()).prop_map(|(mut pieces, [at, other])| {
        let is_operand =
            |it: &String| it != "s" && it.len() == 1 && it.starts_with(char::is_alphanumeric);
        let operands: Vec<_> = (0..pieces.len())
            .filter(|at| is_operand(&pieces[*at]))
            .collect();
        if !operands.is_empty() {
            pieces[*at.get(&operands)] = pieces[*other.get(&operands)].clone();
        }
        pieces.concat()
    })
}

#[test]
fn any_text_is_refused_with_a_place_or_formats_to_the_same_meaning() {
    let symbols = select(&[Symbols::AsWritten, Symbols::Ascii, Symbols::Unicode][..]);
    let accepted = for_seeds(300, &(mutants(), symbols), |(text, symbols)| {
        let source = Source::new("input.hsl", text);
        let (text, resolved) = (source.text(), resolve(&source, &[]));
        for problem in &resolved.problems {
            let rendered = hsl::report::render(&problem.source, &problem.diagnostic);
            assert!(rendered.contains("input.hsl:"), "{rendered}");
            assert!(!rendered.contains("something else"), "{rendered}");
        }
        if !hsl::syntax::parse(text).errors.is_empty() {
            return false;
        }
        let once = format(text, symbols).unwrap();
        assert_eq!(format(&once, symbols).unwrap(), once);
        let again = resolve(&Source::new("input.hsl", once), &[]);
        assert!(meaning(&again.module) == meaning(&resolved.module));
        true
    });
    assert!((1..accepted.len()).contains(&count(&accepted)));
}

#[test]
fn the_checker_gives_every_well_formed_mutant_a_verdict() {
    let options = Options {
        budget: 20_000,
        ..Options::default()
    };
    let decided = for_seeds(20, &gentle_mutants(), |text| {
        let report = check_source(&Source::new("input.hsl", text), &options);
        let mut diagnostics = report.items().flat_map(|it| &it.diagnostics);
        let crash = diagnostics.find(|it| it.message.contains("internal error"));
        assert_eq!(crash, None);
        report.items().next().is_some()
    });
    assert!(count(&decided) > 0);
}
