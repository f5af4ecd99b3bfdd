//! The words of the language, and the slips for a word.

use super::{ITEM_WORDS, Rule};

#[rustfmt::skip]
pub(crate) const KEYWORDS: &[&str] = &[
    "proof", "qed", "def", "pred", "fun", "lemma", "logical", "import", "proc", "returns",
    "requires", "ensures", "assumed", "hint", "skip", "assume", "assert", "choose", "and", "or",
    "end", "if", "then", "else", "fi", "while", "repeat", "invariant", "decreases", "do", "od",
    "frame", "fix", "by", "forall", "exists", "join", "xor",
];

pub(super) const RESERVED: &[&str] = &[
    "true", "false", "emp", "freed", "forall", "exists", "xor", "join",
];

/// The candidate that `word` is most likely a slip for: in another case, or a few edits away.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let folded = word.to_lowercase();
    let tolerance = word.chars().count() / 3;
    let others = candidates.into_iter().filter(|it| *it != word);
    let alike = others.filter(|it| it.len().abs_diff(word.len()) <= 2 * tolerance);
    alike
        .map(|it| (strsim::osa_distance(&folded, &it.to_lowercase()), it))
        .filter(|(distance, _)| *distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

/// The word that `rule` matches, if it matches just one.
pub(super) fn keyword(rule: Rule) -> Option<&'static str> {
    let name = format!("{rule:?}");
    let word = name.strip_suffix("_word")?;
    KEYWORDS.iter().copied().find(|keyword| *keyword == word)
}

/// The words that can start a match of `rule`.
pub(super) fn keywords(rule: Rule) -> Vec<&'static str> {
    match rule {
        Rule::proof | Rule::proof_word => ITEM_WORDS.to_vec(),
        Rule::operator => vec!["xor", "join"],
        Rule::join => vec!["join"],
        _ => keyword(rule).into_iter().collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::Symbol;

    const VS_CODE: &str = include_str!("../../editors/vscode/syntaxes/hsl.tmLanguage.json");
    const NEOVIM: &str = include_str!("../../editors/neovim/syntax/hsl.vim");

    #[test]
    fn the_editors_highlight_each_word() {
        for grammar in [VS_CODE, NEOVIM] {
            let words: Vec<_> = grammar.split(|it: char| !it.is_alphabetic()).collect();
            for word in KEYWORDS.iter().chain(RESERVED) {
                assert!(words.contains(word), "{word}");
            }
        }
    }

    #[test]
    fn the_manual_ranks_each_symbol_and_vs_code_highlights_it() {
        let manual = include_str!("../../docs/language.md");
        let (_, ranking) = manual.split_once("### Binding").unwrap();
        let ranked: Vec<_> = ranking
            .split("```")
            .nth(1)
            .unwrap()
            .split(['\n', ' '])
            .collect();
        for symbol in Symbol::all() {
            assert!(
                symbol.ascii.split(' ').all(|it| ranked.contains(&it)),
                "{symbol:?}"
            );
            let mut glyphs = symbol.ascii.chars().chain(symbol.unicode.chars());
            assert!(glyphs.all(|it| VS_CODE.contains(it)), "{symbol:?}");
        }
    }
}
