//! How many candidates are tried.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Those that hold without a condition, or under one that an assertion states.
    Plain,
    /// Also those that hold in one case of a test in the program, and more bounds.
    ByCases,
}
