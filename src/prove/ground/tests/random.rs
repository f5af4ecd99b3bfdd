//! Seeded random ground problems.

/// The forms of numbers and of formulas: `N` stands for a number, `B` for a formula and `K` for
/// a numeral. A problem draws on an initial part of the numbers.
const NUMBERS: &[&str] = &[
    "(f N)",
    "(if B N N)",
    "(T B)",
    "(+ N N)",
    "(+ N K)",
    "(* K N)",
    "(- N N)",
    "(% N K)",
    "(/ N K)",
    "(* N K)",
    "(xor N N)",
    "(xor N N)",
    "(pair N N)",
    "(fst N)",
    "(snd N)",
    "(cons N N)",
    "(cat N N)",
    "(cat N nil)",
    "(len N)",
    "(* N N)",
    "(% N N)",
];
const FORMULAS: &[&str] = &[
    "(= N N)",
    "(= N N)",
    "(!= N N)",
    "(<= N N)",
    "(< N N)",
    "(P N)",
    "(not B)",
    "(or B B)",
    "(or B B)",
    "(and B B)",
    "(= B B)",
    "(if B B B)",
];

struct Generator {
    state: u64,
    numbers: &'static [&'static str],
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.state = self
            .state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.state >> 33) as usize % bound
    }

    fn expand(&mut self, kind: char, depth: usize) -> String {
        let stops = depth == 0 || self.below(4) == 0;
        let forms: &[&str] = match kind {
            'N' if stops => &["a", "b", "c", "a", "b", "0", "1", "3"],
            'N' => self.numbers,
            'B' if depth == 0 => &["p", "q", "(= a b)", "(< b c)", "(not (P a))", "true"],
            'B' => FORMULAS,
            'K' => &["0", "1", "2", "2", "3", "4", "10"],
            _ => return kind.into(),
        };
        let form = forms[self.below(forms.len())];
        form.chars()
            .map(|it| self.expand(it, depth.saturating_sub(1)))
            .collect()
    }
}

pub fn text(seed: u64) -> String {
    let numbers = &NUMBERS[..[3, 7, 10, 12, 19, NUMBERS.len()][seed as usize % 6]];
    let mut generator = Generator {
        state: seed.wrapping_mul(0x9E37_79B9_7F4A_7C15),
        numbers,
    };
    let count = 3 + generator.below(8);
    let formulas: Vec<String> = (0..count).map(|_| generator.expand('B', 3)).collect();
    formulas.join(" ")
}
