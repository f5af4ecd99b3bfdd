//! A checker for Hyper Separation Logic, whose proofs Isabelle/HOL checks again.
//!
//! | module | is for |
//! | --- | --- |
//! | [`check`] | verdicts on files or texts |
//! | [`export`] | the Isabelle session of verified proofs |
//! | [`certify`] | running Isabelle on that session |
//! | [`source`], [`diagnostic`] | texts, and messages about places in them |
//!
//! The library never prints or exits.
//!
//! ```
//! use hsl::check::{Verdict, check_text};
//! use hsl::export::{Library, Session};
//!
//! let leak = check_text("import hyper; proof p { low(l) } l := h; { low(l) } qed");
//! assert!(leak.items().all(|item| item.verdict == Verdict::Refuted));
//!
//! let report = check_text("import hyper; proof p { low(l) } o := l + 1; { low(o) } qed");
//! let session = Session::new(Library::new(), &report)?;
//! assert!(session.theories()[0].text().contains("theorem hsl_p"));
//! # Ok::<(), hsl::export::ExportError>(())
//! ```

pub mod certify;
pub mod check;
pub mod diagnostic;
pub mod export;
pub mod source;

// These serve the `hsl` binary and the tests. They are no part of the API.
#[doc(hidden)]
pub mod elaborate;
#[doc(hidden)]
pub mod kernel;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod logic;
#[doc(hidden)]
pub mod lsp;
#[doc(hidden)]
pub mod outline;
#[doc(hidden)]
pub mod prove;
#[doc(hidden)]
pub mod refute;
#[doc(hidden)]
pub mod render;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod resolve;
#[doc(hidden)]
pub mod semantics;
#[doc(hidden)]
pub mod syntax;
