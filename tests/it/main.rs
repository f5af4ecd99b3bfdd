//! The integration tests, in one binary.

mod export;
mod isabelle;
mod lsp;
mod notation;
mod paper;
mod render;
mod support;
mod tools;
mod diagnostics;
mod driver;
mod formatter;
mod fuzz;
mod limits;
mod saved_files;
mod command_line;
mod docs;
