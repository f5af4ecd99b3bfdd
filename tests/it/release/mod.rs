//! The two promises of a release: its outlines stay verified, and programs written against it keep
//! working. Nothing here may change to let a later version pass.

mod api;
mod command_line;
mod isabelle;

use hsl::check::{Options, check_paths};
use hsl::report::text;
use hsl::syntax::{Symbols, format};

use crate::support::outlines;

#[test]
fn released_outlines_open_whole_and_stay_verified() {
    let report = check_paths(&outlines("tests/released"), &Options::default());
    let shown = text::problems(&report.problems) + &text::verdicts(&report, false);
    assert!(report.is_verified(), "{shown}");
    assert_eq!(report.items().count(), 36, "{shown}");
}

#[test]
fn released_outlines_can_be_formatted() {
    for path in outlines("tests/released") {
        let text = std::fs::read_to_string(&path).unwrap();
        for symbols in [Symbols::Ascii, Symbols::Unicode] {
            assert!(format(&text, symbols).is_ok(), "{path:?}");
        }
    }
}
