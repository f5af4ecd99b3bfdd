//! The files of an Isabelle session: the library's, and those that tie the theories together.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rayon::prelude::*;
use serde_json::json;

use super::templates::render;
use super::{ExportError, Files, Theory, digest, names, output};
use crate::check::{FileReport, Report, on_workers};

/// The name and the text of each file `isabelle/*.thy`.
const THEORIES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/theories.rs"));

/// The folder of the library inside an export.
const LIBRARY_FOLDER: &str = "HSL";

/// The mechanized logic, as a session.
#[derive(Clone, Debug)]
pub struct Library {
    name: String,
}

impl Library {
    /// Isabelle keeps one heap for a session name, so the name changes with the files.
    pub fn new() -> Self {
        let files = Self { name: "HSL".into() }.files();
        let texts = files.iter().flat_map(|(name, text)| [name, text]);
        Self {
            name: format!("HSL_{}", &digest(texts)[..12]),
        }
    }

    /// A session of its own for the copy in `place`: Isabelle rebuilds a session that has moved.
    pub(crate) fn kept_in(place: &Path) -> Self {
        let Self { name } = Self::new();
        let place = digest([place.as_os_str().as_encoded_bytes()]);
        Self {
            name: format!("{name}_{}", &place[..8]),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn files(&self) -> Files {
        let theories = THEORIES
            .iter()
            .map(|&(name, text)| (name.into(), text.into()));
        let root = root(&self.name, "HOL", &["Certificate"]);
        theories.chain([("ROOT".into(), root)]).collect()
    }

    /// A session called `name`, on top of this library, that holds `theories`.
    pub(crate) fn session(&self, name: &str, theories: &[&Theory]) -> Files {
        let names: Vec<&str> = theories.iter().map(|it| it.name()).collect();
        let texts = theories
            .iter()
            .map(|it| (it.file_name(), it.text().to_owned()));
        texts
            .chain([("ROOT".into(), root(name, &self.name, &names))])
            .collect()
    }
}

impl Default for Library {
    fn default() -> Self {
        Self::new()
    }
}

fn root(name: &str, parent: &str, theories: &[&str]) -> String {
    render(
        "ROOT",
        &json!({ "name": name, "parent": parent, "theories": theories }),
    )
}

/// A name for each file's theory. No two are the same, even where case is ignored.
fn theory_names(files: &[&FileReport]) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let mut tried = BTreeMap::new();
    let name = |file: &&FileReport| {
        let stem = names::theory(file.source.path());
        let mut name = stem.clone();
        while !taken.insert(name.clone()) {
            let count = tried.entry(stem.clone()).or_insert(1_usize);
            *count += 1;
            name = format!("{stem}_{count}");
        }
        name
    };
    files.iter().map(name).collect()
}

/// A theory for each file, and the library that they import.
#[derive(Clone, Debug)]
pub struct Session {
    library: Library,
    theories: Vec<Theory>,
}

impl Session {
    /// The theorems of `report`, all of whose items must be verified and have kept them.
    pub fn new(library: Library, report: &Report) -> Result<Self, ExportError> {
        if !report.is_verified() || report.items().any(|item| item.theorems.is_empty()) {
            return Err(ExportError::NotVerified);
        }
        let files: Vec<_> = report
            .files
            .iter()
            .filter(|file| !file.items.is_empty())
            .collect();
        let named = theory_names(&files).into_par_iter().zip(files);
        let theories = on_workers(|| {
            named
                .map(|(name, file)| Theory::new(name, &library, file))
                .collect()
        });
        Ok(Self { library, theories })
    }

    pub fn theories(&self) -> &[Theory] {
        &self.theories
    }

    /// Everything that `isabelle build -D` needs, by its path in the folder.
    pub fn files(&self) -> Files {
        let theories: Vec<&Theory> = self.theories.iter().collect();
        let name = format!(
            "HSL_Proofs_{}",
            &digest(theories.iter().map(|it| it.text()))[..12]
        );
        let mut files = self.library.session(&name, &theories);
        files.insert("ROOTS".into(), format!("{LIBRARY_FOLDER}\n"));
        let library = self.library.files().into_iter();
        files.extend(library.map(|(name, text)| (format!("{LIBRARY_FOLDER}/{name}"), text)));
        files
    }

    /// Writes the session to `folder`, in place of an earlier export, as a whole or not at all.
    pub fn write(&self, folder: &Path) -> Result<(), ExportError> {
        output::write(folder, &self.files())
    }
}
