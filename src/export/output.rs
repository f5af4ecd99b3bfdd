//! Putting an export into a folder: as a whole or not at all, and around what others put there.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use super::{ExportError, Files, digest};

/// Lists what was written, in the format of `sha256sum`.
const MANIFEST: &str = ".hsl-export";

/// It leaves first and arrives last, so a folder that holds half an export does not build.
const ROOT: &str = "ROOT";

/// Each file's name and the digest of its text.
type Manifest = BTreeSet<(String, String)>;

fn failed(path: &Path) -> impl FnOnce(io::Error) -> ExportError {
    |source| ExportError::Io {
        path: path.into(),
        source,
    }
}

/// What is at `path`, without following a link.
fn inspect(path: &Path) -> Result<Option<fs::Metadata>, ExportError> {
    match fs::symlink_metadata(path) {
        Ok(found) => Ok(Some(found)),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(failed(path)(error)),
    }
}

fn read_manifest(folder: &Path) -> Result<Manifest, ExportError> {
    let path = folder.join(MANIFEST);
    let Some(found) = inspect(&path)? else {
        return Ok(Manifest::new());
    };
    let text = found
        .is_file()
        .then(|| fs::read_to_string(&path).ok())
        .flatten();
    let entry = |line: &str| {
        let (digest, name) = line.split_once("  ")?;
        let mut parts = Path::new(name).components();
        let inside = parts.all(|part| matches!(part, Component::Normal(_)));
        (inside && digest.len() == 64).then(|| (name.to_owned(), digest.to_owned()))
    };
    let entries = text.and_then(|text| text.lines().map(entry).collect());
    entries.ok_or(ExportError::Foreign(path))
}

fn manifest_text(manifest: &Manifest) -> String {
    let lines = manifest
        .iter()
        .map(|(name, digest)| format!("{digest}  {name}\n"));
    lines.collect()
}

/// Whether `name` exists. It is an error if it does and is not as an export left it.
fn is_present(folder: &Path, name: &str, earlier: &Manifest) -> Result<bool, ExportError> {
    for parent in Path::new(name).ancestors().skip(1) {
        let path = folder.join(parent);
        if parent != Path::new("") && inspect(&path)?.is_some_and(|found| !found.is_dir()) {
            return Err(ExportError::Foreign(path));
        }
    }
    let path = folder.join(name);
    let Some(found) = inspect(&path)? else {
        return Ok(false);
    };
    if !found.is_file() || earlier.iter().all(|(listed, _)| listed != name) {
        return Err(ExportError::Foreign(path));
    }
    let content = fs::read(&path).map_err(failed(&path))?;
    if !earlier.contains(&(name.to_owned(), digest([content]))) {
        return Err(ExportError::Edited(path));
    }
    Ok(true)
}

fn make_parent(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)
}

/// Makes each move, or takes back those that it made.
fn move_all(moves: &[(PathBuf, PathBuf)]) -> Result<(), ExportError> {
    for (done, (from, to)) in moves.iter().enumerate() {
        if let Err(error) = make_parent(to).and_then(|()| fs::rename(from, to)) {
            for (from, to) in moves[..done].iter().rev() {
                // The first failure is the one to report.
                let _ = fs::rename(to, from);
            }
            return Err(failed(from)(error));
        }
    }
    Ok(())
}

fn replace(folder: &Path, files: &Files) -> Result<(), ExportError> {
    let earlier = read_manifest(folder)?;
    let names: BTreeSet<&String> = earlier
        .iter()
        .map(|(name, _)| name)
        .chain(files.keys())
        .collect();
    let mut leaving = Vec::new();
    for name in names {
        if is_present(folder, name, &earlier)? {
            leaving.push(name);
        }
    }
    leaving.sort_by_key(|name| *name != ROOT);
    let mut arriving: Vec<&String> = files.keys().collect();
    arriving.sort_by_key(|name| *name == ROOT);

    let staging = tempfile::Builder::new()
        .prefix(".hsl-staging")
        .tempdir_in(folder);
    let staging = staging.map_err(failed(folder))?;
    let [old, new] = ["old", "new"].map(|part| staging.path().join(part));
    let stage = |name: &str, text: &str| {
        let path = new.join(name);
        let written = make_parent(&path).and_then(|()| fs::write(&path, text));
        written.map_err(failed(&folder.join(name))).map(|()| path)
    };
    let digests = files
        .iter()
        .map(|(name, text)| (name.clone(), digest([text])));
    let manifest: Manifest = digests.collect();

    let mut moves = Vec::new();
    moves.extend(
        leaving
            .iter()
            .map(|name| (folder.join(name), old.join(name))),
    );
    for name in arriving {
        moves.push((stage(name, &files[name])?, folder.join(name)));
    }

    let record = |manifest: &Manifest| {
        let (staged, path) = (
            stage(MANIFEST, &manifest_text(manifest))?,
            folder.join(MANIFEST),
        );
        fs::rename(staged, &path).map_err(failed(&path))
    };
    // While files move, the manifest lists both exports, so that the next can follow a crash.
    record(&(&earlier | &manifest))?;
    let moved = move_all(&moves);
    let recorded = record(if moved.is_ok() { &manifest } else { &earlier });
    moved.and(recorded)
}

/// Makes `files` the export in `folder`, in place of an earlier one. Other files stay as they are.
pub fn write(folder: &Path, files: &Files) -> Result<(), ExportError> {
    fs::create_dir_all(folder).map_err(failed(folder))?;
    // Exports to one folder take turns, where the system can lock a folder.
    let _turn = fs::File::open(folder)
        .ok()
        .filter(|handle| handle.lock().is_ok());
    replace(folder, files)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_move_that_fails_takes_back_the_earlier_ones() {
        let folder = tempfile::tempdir().unwrap();
        let [first, moved, missing] =
            ["first", "old/first", "missing"].map(|it| folder.path().join(it));
        fs::write(&first, "kept").unwrap();
        let moves = [(first.clone(), moved), (missing, first.clone())];
        assert!(move_all(&moves).is_err());
        assert_eq!(fs::read_to_string(first).unwrap(), "kept");
    }

    #[test]
    fn an_export_that_was_cut_short_is_mended_by_the_next() {
        let folder = tempfile::tempdir().unwrap();
        let files = |text: &str| ["ROOT", "A.thy", text].map(|it| (it.to_owned(), text.to_owned()));
        let both = [files("old"), files("new")].concat().into_iter();
        let manifest = both.map(|(name, text)| (name, digest([text]))).collect();
        fs::write(folder.path().join(MANIFEST), manifest_text(&manifest)).unwrap();
        fs::write(folder.path().join("old"), "old").unwrap();
        fs::write(folder.path().join("A.thy"), "new").unwrap();
        write(folder.path(), &files("next").into()).unwrap();
        assert_eq!(
            fs::read_to_string(folder.path().join("A.thy")).unwrap(),
            "next"
        );
        assert!(!folder.path().join("old").exists());
    }
}
