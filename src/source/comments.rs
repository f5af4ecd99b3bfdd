//! Where the comments of a text are.

use super::Span;

/// The comments of a text, with their delimiters. One that is never closed ends with the text.
pub fn comments(text: &str) -> Vec<Span> {
    let (mut found, mut end) = (Vec::new(), 0);
    while let Some(distance) = text[end..].find(['/', '"']) {
        let start = end + distance;
        let rest = &text[start..];
        let (length, is_comment) = if let Some(path) = rest.strip_prefix('"') {
            (path.find(['"', '\n']).map(|it| it + 2), false)
        } else if let Some(inside) = rest.strip_prefix("/*") {
            (inside.find("*/").map(|it| it + 4), true)
        } else if rest.starts_with("//") {
            (rest.find('\n'), true)
        } else {
            (Some(1), false)
        };
        end = start + length.unwrap_or(rest.len());
        found.extend(is_comment.then_some(Span { start, end }));
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_are_told_from_paths_and_division() {
        let text = "import \"a//b\"; // one \"\nx / y /* two // */ /*/ three";
        let found: Vec<_> = comments(text)
            .iter()
            .map(|it| &text[it.start..it.end])
            .collect();
        assert_eq!(found, ["// one \"", "/* two // */", "/*/ three"]);
    }
}
