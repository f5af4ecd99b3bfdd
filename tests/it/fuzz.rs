//! Seeded mutations of the corpus. `HSL_FUZZ_ROUNDS` sets how many each test tries.

use fastrand::Rng;
use hsl::check::{Options, check_source};
use hsl::resolve::resolve;
use hsl::source::Source;
use hsl::syntax::{Symbols, format};

use crate::formatter::meaning;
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

fn rounds(default: u64) -> u64 {
    std::env::var("HSL_FUZZ_ROUNDS").map_or(default, |it| it.parse().unwrap())
}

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

fn mutant(samples: &[Vec<String>], seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let mut pieces = samples[random.usize(..samples.len())].clone();
    for _ in 0..random.usize(1..3) {
        let (at, other) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
        match random.u8(..8) {
            0 => pieces[at].clear(),
            1 => pieces.swap(at, other),
            2 => pieces[at] = pieces[other].clone(),
            3 => pieces.truncate(at.max(other) + 1),
            _ => pieces.insert(at, INSERTIONS[random.usize(..INSERTIONS.len())].into()),
        }
    }
    pieces.concat()
}

/// A mutant that is likely to be well formed: one variable or number is put for another.
fn gentle_mutant(samples: &[Vec<String>], seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let mut pieces = samples[random.usize(..samples.len())].clone();
    let is_operand =
        |it: &String| it != "s" && it.len() == 1 && it.starts_with(char::is_alphanumeric);
    let operands: Vec<_> = (0..pieces.len())
        .filter(|at| is_operand(&pieces[*at]))
        .collect();
    if let (Some(at), Some(other)) = (random.choice(&operands), random.choice(&operands)) {
        pieces[*at] = pieces[*other].clone();
    }
    pieces.concat()
}

#[test]
fn any_text_is_refused_with_a_place_or_formats_to_the_same_meaning() {
    let samples = samples();
    let (mut refused, mut accepted) = (0, 0);
    for seed in 0..rounds(300) {
        let source = Source::new("input.hsl", mutant(&samples, seed));
        let (text, resolved) = (source.text(), resolve(&source, &[]));
        for problem in &resolved.problems {
            let rendered = hsl::report::render(&problem.source, &problem.diagnostic);
            assert!(rendered.contains("input.hsl:"), "{seed}: {rendered}");
            assert!(!rendered.contains("something else"), "{seed}: {rendered}");
        }
        if !hsl::syntax::parse(text).errors.is_empty() {
            refused += 1;
            continue;
        }
        accepted += 1;
        let symbols = [Symbols::AsWritten, Symbols::Ascii, Symbols::Unicode][seed as usize % 3];
        let once = format(text, symbols).unwrap_or_else(|_| panic!("{seed}: {text}"));
        assert_eq!(format(&once, symbols).unwrap(), once, "{seed}");
        let again = resolve(&Source::new("input.hsl", once), &[]);
        assert!(
            meaning(&again.module) == meaning(&resolved.module),
            "{seed}: {text}"
        );
    }
    assert!(refused > 0 && accepted > 0);
}

#[test]
fn the_checker_gives_every_well_formed_mutant_a_verdict() {
    let samples = samples();
    let options = Options {
        budget: 20_000,
        ..Options::default()
    };
    let mut decided = 0;
    for seed in 0..rounds(20) {
        let source = Source::new("input.hsl", gentle_mutant(&samples, seed));
        for item in check_source(&source, &options).items() {
            let crashed = item
                .diagnostics
                .iter()
                .find(|it| it.message.contains("internal error"));
            assert_eq!(crashed, None, "{seed}: {}", source.text());
            decided += 1;
        }
    }
    assert!(decided > 0);
}
