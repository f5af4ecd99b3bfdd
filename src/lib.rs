//! A checker for Hyper Separation Logic.

pub mod diagnostic;
pub mod export;
pub mod kernel;
pub mod limits;
pub mod logic;
pub mod outline;
pub mod prove;
pub mod refute;
pub mod resolve;
pub mod source;
pub mod syntax;
pub mod check;
pub mod report;
