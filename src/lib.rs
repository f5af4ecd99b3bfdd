//! A checker for Hyper Separation Logic.

pub mod diagnostic;
pub mod export;
pub mod kernel;
pub mod logic;
pub mod outline;
pub mod prove;
pub mod refute;
pub mod source;
pub mod limits;
pub mod resolve;
pub mod syntax;
pub mod check;
pub mod report;
