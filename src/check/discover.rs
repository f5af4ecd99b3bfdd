//! Finds the outlines that paths stand for.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::diagnostic::{Diagnostic, Problem};
use crate::source::{Span, identity};

/// The files among `paths` and the `.hsl` files under its folders, each once and in a fixed order;
/// and the folders that cannot be read.
pub fn discover(paths: &[impl AsRef<Path>]) -> (Vec<PathBuf>, Vec<Problem>) {
    let (mut files, mut problems) = (Vec::new(), Vec::new());
    let mut folders = BTreeSet::new();
    for root in paths.iter().map(AsRef::as_ref) {
        if !root.is_dir() {
            files.push(root.to_path_buf());
            continue;
        }
        let walk = WalkDir::new(root)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter();
        for entry in
            walk.filter_entry(|it| !it.file_type().is_dir() || folders.insert(identity(it.path())))
        {
            match entry {
                Ok(entry) if entry.file_type().is_file() && is_outline(entry.path()) => {
                    files.push(entry.into_path())
                }
                Ok(_) => {}
                Err(error) => problems.extend(obstacle(&error, root)),
            }
        }
    }
    let mut seen = BTreeSet::new();
    files.retain(|file| seen.insert(identity(file)));
    (files, problems)
}

/// Editors' locks (`.#a.hsl`) and macOS's metadata (`._a.hsl`) only look like outlines.
fn is_outline(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let is_by_product = name.starts_with(b".#") || name.starts_with(b"._");
    !is_by_product
        && path
            .extension()
            .is_some_and(|it| it.eq_ignore_ascii_case("hsl"))
}

/// A link back to a folder above, or a broken link to something else, hides no outline.
fn obstacle(error: &walkdir::Error, root: &Path) -> Option<Problem> {
    let (path, cause) = (error.path().unwrap_or(root), error.io_error()?);
    let is_broken_link = path.is_symlink() && !path.exists();
    (is_outline(path) || !is_broken_link).then(|| Problem::unreadable(path, cause))
}

pub(super) fn nothing_to_check(paths: &[impl AsRef<Path>], found_files: bool) -> Problem {
    let first = paths.first().map_or(Path::new(""), AsRef::as_ref);
    let place = match paths {
        [_] => format!("`{}`", first.display()),
        _ => "any of the paths".into(),
    };
    let help = if found_files {
        "a proof is written `proof name { P } … { Q } qed`"
    } else {
        "in a folder, only files whose names end in `.hsl` are read"
    };
    let error = Diagnostic::error(Span::default(), format!("there is no proof in {place}"));
    Problem::in_file(first, error.with_help(help))
}
