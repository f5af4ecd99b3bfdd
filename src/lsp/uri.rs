//! Paths as URIs, and the files that stand in for the built-in library.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use tempfile::TempDir;

use crate::resolve::LIBRARY;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b':')
    .remove(b'.')
    .remove(b'-')
    .remove(b'_');

/// The file of a document. One that is not saved gets its URI as its name.
pub(super) fn path_of(uri: &Uri) -> PathBuf {
    let Some(rest) = uri.as_str().strip_prefix("file:") else {
        return uri.as_str().into();
    };
    let local = rest
        .strip_prefix("///")
        .or(rest.strip_prefix("//localhost/"));
    let encoded = local.map_or(rest.into(), |it| format!("/{it}"));
    let path = percent_decode_str(&encoded).decode_utf8_lossy();
    let has_drive = cfg!(windows) && path.get(2..3) == Some(":");
    path[usize::from(has_drive)..].into()
}

pub(super) fn uri_of(path: &Path) -> Option<Uri> {
    let path = std::path::absolute(path).ok()?;
    let path = path.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    let path = utf8_percent_encode(path.strip_prefix('/').unwrap_or(&path), ESCAPED);
    format!("file:///{path}").parse().ok()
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
        ] {
            assert_eq!(path_of(&uri.parse().unwrap()), Path::new("/a/b.hsl"));
        }
    }
}
