//! Theorems as an Isabelle session that re-checks them.

mod bindings;
mod derivation;
mod function;
mod hypothesis;
pub mod names;
mod notation;
mod obligation;
mod output;
mod predicate;
pub mod refutation;
mod rule;
mod selection;
mod session;
mod structure;
pub mod syntax;
mod templates;
pub mod term;
mod theory;
mod vocabulary;

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;

use sha2::{Digest, Sha256};

pub use session::{Library, Session};
pub use theory::{Location, Theory};

/// Texts by their path in a folder, with `/` between its parts.
pub type Files = BTreeMap<String, String>;

#[derive(Debug, thiserror::Error)]
pub enum ExportError {
    #[error("only what is verified can be exported")]
    NotVerified,
    #[error(
        "`{}` is in the way, and no export wrote it: move it, or choose another folder",
        .0.display()
    )]
    Foreign(PathBuf),
    #[error(
        "`{}` has been edited since it was exported: move or delete it, or choose another folder",
        .0.display()
    )]
    Edited(PathBuf),
    #[error("cannot write `{}`: {source}", path.display())]
    Io { path: PathBuf, source: io::Error },
}

/// The SHA-256 of `parts` with a zero byte between each two, in hexadecimal.
pub(crate) fn digest(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let mut hasher = Sha256::new();
    for (position, part) in parts.into_iter().enumerate() {
        if position > 0 {
            hasher.update([0]);
        }
        hasher.update(part);
    }
    hasher
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
