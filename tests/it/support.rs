//! What the tests share.

use std::path::{Path, PathBuf};

/// Every outline under a folder of the package, in order.
pub fn outlines(folder: &str) -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let entries = walkdir::WalkDir::new(root).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| entry.unwrap().into_path());
    let found: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|it| it == "hsl"))
        .collect();
    assert!(!found.is_empty(), "no outlines under {folder}");
    found
}

/// The texts of the examples, the library and the outlines that are wrong on purpose.
pub fn corpus() -> Vec<(PathBuf, String)> {
    let paths = ["examples", "library", "tests/corpus"]
        .into_iter()
        .flat_map(outlines);
    paths
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}
