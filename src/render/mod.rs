//! Outlines typeset for papers and for the web.
//!
//! The tree of a file becomes [`formula::Piece`]s, a [`Markup`] spells those, and a template in
//! `templates/render/` lays out the page.

mod findings;
mod formula;
pub(crate) mod glyphs;
mod heaps;
mod html;
mod latex;
mod lines;
mod page;

use handlebars::Handlebars;

pub(crate) use findings::remarks;

use crate::check::{FileReport, on_workers};
use formula::Piece;
use page::Page;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A document for pdflatex.
    Latex,
    /// One page that needs no other file.
    Html,
}

/// How one format spells text.
trait Markup: Sync {
    /// The template of the page, and the partials that it uses.
    fn templates(&self) -> &'static [(&'static str, &'static str)];
    /// `text` as it is, with nothing in it taken for markup.
    fn escape(&self, text: &str) -> String;
    fn formula(&self, pieces: &[Piece]) -> String;
}

/// Typesets a checked file: its definitions, and the items that `file` has a report on.
///
/// The inferred assertions are printed, or start unfolded, if `shows_inferred`. There is one around
/// each command if the check had [`crate::check::Options::infer_assertions`].
///
/// ```
/// use hsl::render::{Format, render};
///
/// let report = hsl::check::check_text("proof p { true } skip; { true } qed");
/// let latex = render(&report.files[0], Format::Latex, false);
/// assert!(latex.contains(r"\mathbf{skip}"));
/// ```
pub fn render(file: &FileReport, format: Format, shows_inferred: bool) -> String {
    let markup: &'static dyn Markup = match format {
        Format::Latex => &latex::Latex,
        Format::Html => &html::Html,
    };
    let mut registry = Handlebars::new();
    registry.set_strict_mode(true);
    registry.set_prevent_indent(true);
    registry.register_escape_fn(|text| markup.escape(text));
    for (name, text) in markup.templates() {
        registry
            .register_template_string(name, text)
            .expect("the built-in templates parse");
    }
    let page = on_workers(|| Page::new(file, markup, shows_inferred));
    registry
        .render("page", &page)
        .expect("each template is given the fields that it uses")
}
