//! How many candidates are tried.

/// More candidates make every claim slower, so a proof is tried with few of them first. Each
/// effort has those of the first, and the last has all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// The assertions around the loop, `low`, bounds and linear equations.
    Linear,
    /// Relations under the premise of an assertion, and goals that hold from some round on.
    Conditional,
    /// Equations with products, congruences, and what holds under a test that no round changes.
    Polynomial,
    /// What holds in one case of a test in the program, and bounds between any two terms.
    ByCases,
}

impl Effort {
    pub fn has_premises(self) -> bool {
        matches!(self, Self::Conditional | Self::ByCases)
    }

    pub const ALL: [Self; 4] = [
        Self::Linear,
        Self::Conditional,
        Self::Polynomial,
        Self::ByCases,
    ];
}
