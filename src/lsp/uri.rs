//! Paths as URIs, and the files that stand in for the built-in library.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::OnceLock;

use lsp_types::Uri;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use serde_json::Value;
use tempfile::TempDir;
use url::Url;

use crate::resolve::LIBRARY;
use crate::source::identity;

/// What some editors leave in a URI's path, although the standard has it escaped.
#[rustfmt::skip]
const ESCAPED: &AsciiSet = &CONTROLS
    .add(b' ').add(b'"').add(b'<').add(b'>').add(b'[').add(b'\\').add(b']')
    .add(b'^').add(b'`').add(b'{').add(b'|').add(b'}');

/// The file of a document. One that is not saved gets its URI as its name.
pub(super) fn path_of(uri: &Uri) -> PathBuf {
    let url = Url::parse(uri.as_str())
        .ok()
        .filter(|it| it.scheme() == "file");
    let path = url.and_then(|it| it.to_file_path().ok());
    path.unwrap_or_else(|| uri.as_str().into())
}

pub(super) fn uri_of(path: &Path) -> Option<Uri> {
    let path = match path.components().any(|it| it == Component::ParentDir) {
        true => identity(path),
        false => std::path::absolute(path).ok()?,
    };
    strict(Url::from_file_path(path).ok()?.as_str())
}

/// `written` with the escapes that it lacks. If a `%` starts no escape, none does.
fn strict(written: &str) -> Option<Uri> {
    let escaped = |text: &str| utf8_percent_encode(text, ESCAPED).to_string().parse().ok();
    let lenient = || escaped(written).or_else(|| escaped(&written.replace('%', "%25")));
    written.parse().ok().or_else(lenient)
}

/// The editor's own spelling of each URI that lacked escapes. It knows its documents by that.
#[derive(Default)]
pub(super) struct Spellings(BTreeMap<String, String>);

impl Spellings {
    pub fn make_strict(&mut self, message: &mut Value) {
        for_each_uri(message, &mut |written| {
            if let Some(uri) = strict(written).filter(|it| it.as_str() != written) {
                let own = std::mem::replace(written, uri.as_str().into());
                self.0.insert(written.clone(), own);
            }
        });
    }

    pub fn restore(&self, message: &mut Value) {
        for_each_uri(message, &mut |uri| {
            if let Some(own) = self.0.get(uri) {
                uri.clone_from(own);
            }
        });
    }
}

/// The protocol has a URI in each field `uri`, and in the keys of an edit's `changes`.
fn for_each_uri(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(elements) => elements.iter_mut().for_each(|it| for_each_uri(it, visit)),
        Value::Object(fields) => {
            for (name, field) in fields {
                match (name.as_str(), field) {
                    ("uri", Value::String(uri)) => visit(uri),
                    ("changes", Value::Object(edits)) => {
                        for (mut uri, edit) in std::mem::take(edits) {
                            visit(&mut uri);
                            edits.insert(uri, edit);
                        }
                    }
                    (_, field) => for_each_uri(field, visit),
                }
            }
        }
        _ => {}
    }
}

/// Copies of the library's modules that an editor can open. They are written when first needed.
#[derive(Default)]
pub(super) struct LibraryCopies(OnceLock<Option<TempDir>>);

impl LibraryCopies {
    /// The copy of the module whose source has this path, if it is one of the library.
    pub fn of(&self, path: &Path) -> Option<PathBuf> {
        let name = path.strip_prefix("<library>").ok()?;
        let folder = self.0.get_or_init(|| write_library().ok()).as_ref()?;
        Some(folder.path().join(name))
    }

    /// Deletes the copies now, since a thread that shares them may not end before the process.
    pub fn remove(&self) {
        if let Some(folder) = self.0.get_or_init(|| None) {
            let _ = std::fs::remove_dir_all(folder);
        }
    }
}

fn write_library() -> std::io::Result<TempDir> {
    let folder = TempDir::with_prefix("hsl-library-")?;
    for (name, text) in LIBRARY {
        let path = folder.path().join(name).with_extension("hsl");
        std::fs::write(&path, text)?;
        let mut permissions = path.metadata()?.permissions();
        permissions.set_readonly(true);
        std::fs::set_permissions(&path, permissions)?;
    }
    Ok(folder)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_comes_back_from_its_uri() {
        let path = Path::new("/my proofs/σ#1?[100%]\\.hsl");
        let uri = uri_of(path).unwrap();
        assert_eq!(
            uri.as_str(),
            "file:///my%20proofs/%CF%83%231%3F%5B100%25%5D%5C.hsl"
        );
        assert_eq!(path_of(&uri), path);
    }

    #[test]
    fn other_spellings_of_a_uri_are_read() {
        for uri in [
            "file:/a/b.hsl",
            "file://localhost/a/b.hsl",
            "file:///%61/b.hsl",
            "FILE:///a/c/../b.hsl",
        ] {
            assert_eq!(path_of(&uri.parse().unwrap()), Path::new("/a/b.hsl"));
        }
        for raw in ["/é [1]/{a}.hsl", "/100%/a.hsl"] {
            assert_eq!(
                path_of(&strict(&format!("file://{raw}")).unwrap()),
                Path::new(raw)
            );
        }
    }
}
