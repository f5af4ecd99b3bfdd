//! Characters, with their names in LaTeX.

/// The paper's symbols, each with its name and with the ASCII that it stands for.
pub const PAPER: &[(char, &str, &str)] = &[
    ('∀', "forall", "forall"),
    ('∃', "exists", "exists"),
    ('⟨', "langle", "<"),
    ('⟩', "rangle", ">"),
    ('↦', "mapsto", "|->"),
    ('⋆', "star", "**"),
    ('∗', "ast", "**"),
    ('⊗', "otimes", "join"),
    ('∧', "land", "&&"),
    ('∨', "lor", "||"),
    ('¬', "neg", "!"),
    ('⇒', "Rightarrow", "==>"),
    ('⊤', "top", "true"),
    ('⊥', "bot", "false, or freed in a cell"),
    ('⊨', "models", "|="),
    ('≔', "coloneqq", ":="),
    ('·', "cdot", "*"),
    ('⊕', "oplus", "xor"),
    ('≠', "neq", "!="),
    ('≤', "leq", "<="),
    ('≥', "geq", ">="),
];

/// The Greek letters that do not look like Latin ones.
#[rustfmt::skip]
pub const GREEK: &[(char, &str)] = &[
    ('α', "alpha"), ('β', "beta"), ('γ', "gamma"), ('δ', "delta"), ('ε', "varepsilon"),
    ('ϵ', "epsilon"), ('ζ', "zeta"), ('η', "eta"), ('θ', "theta"), ('ϑ', "vartheta"),
    ('ι', "iota"), ('κ', "kappa"), ('λ', "lambda"), ('μ', "mu"), ('ν', "nu"), ('ξ', "xi"),
    ('π', "pi"), ('ρ', "rho"), ('σ', "sigma"), ('ς', "varsigma"), ('τ', "tau"),
    ('υ', "upsilon"), ('φ', "varphi"), ('ϕ', "phi"), ('χ', "chi"), ('ψ', "psi"), ('ω', "omega"),
    ('Γ', "Gamma"), ('Δ', "Delta"), ('Θ', "Theta"), ('Λ', "Lambda"), ('Ξ', "Xi"), ('Π', "Pi"),
    ('Σ', "Sigma"), ('Υ', "Upsilon"), ('Φ', "Phi"), ('Ψ', "Psi"), ('Ω', "Omega"),
];

/// Other mathematics, which formulas are typeset with or comments are likely to have.
#[rustfmt::skip]
const MATHEMATICS: &[(char, &str)] = &[
    ('≜', "triangleq"), ('⨂', "bigotimes"), ('⧺', "hslappend"), ('⋅', "cdot"), ('×', "times"),
    ('≪', "ll"), ('≫', "gg"),
    ('→', "to"), ('←', "gets"), ('↔', "leftrightarrow"), ('⇐', "Leftarrow"),
    ('⇔', "Leftrightarrow"), ('⟹', "Longrightarrow"), ('⊢', "vdash"), ('∈', "in"), ('∉', "notin"),
    ('⊆', "subseteq"), ('⊂', "subset"), ('⊇', "supseteq"), ('∪', "cup"), ('∩', "cap"),
    ('∅', "emptyset"), ('∞', "infty"), ('≡', "equiv"), ('≈', "approx"), ('±', "pm"),
    ('∘', "circ"), ('∑', "sum"), ('•', "bullet"), ('✓', "checkmark"), ('…', "ldots"),
    ('ℓ', "ell"), ('µ', "mu"), ('ℕ', "mathbb{N}"), ('ℤ', "mathbb{Z}"), ('ℝ', "mathbb{R}"),
];

/// The command, without its backslash, that gives `glyph` in a formula.
pub(super) fn command(glyph: char) -> Option<&'static str> {
    let paper = PAPER.iter().map(|&(glyph, name, _)| (glyph, name));
    let mut all = paper.chain(GREEK.iter().chain(MATHEMATICS).copied());
    all.find_map(|(known, name)| (known == glyph).then_some(name))
}

/// The glyph for a symbol that files spell in ASCII alone.
pub(super) fn typeset(symbol: &'static str) -> &'static str {
    match symbol {
        "-" => "−",
        "++" => "⧺",
        "<<" => "≪",
        ">>" => "≫",
        _ => symbol,
    }
}

/// The digit that `glyph` shows as a subscript.
pub(super) fn subscript(glyph: char) -> Option<char> {
    ('₀'..='₉')
        .zip('0'..)
        .find_map(|(low, digit)| (low == glyph).then_some(digit))
}
