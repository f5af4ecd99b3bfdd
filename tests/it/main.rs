//! The integration tests, in one binary.

mod assumed;
mod certify;
mod command_line;
mod corpus;
mod counterexamples;
mod diagnostics;
mod docs;
mod driver;
mod export;
mod formatter;
mod fuzz;
mod isabelle;
mod kernel;
mod limits;
mod lsp;
mod messages;
mod notation;
mod outlines;
mod paper;
mod random;
mod release;
mod render;
mod saved_files;
mod seeded;
mod support;
mod tools;
