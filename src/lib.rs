//! A checker for Hyper Separation Logic.

pub mod certify;
pub mod check;
pub mod diagnostic;
pub mod elaborate;
pub mod export;
pub mod kernel;
pub mod limits;
pub mod logic;
pub mod lsp;
pub mod outline;
pub mod prove;
pub mod refute;
pub mod render;
pub mod report;
pub mod resolve;
pub mod semantics;
pub mod source;
pub mod syntax;
