//! Finding Isabelle.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{CertifyError, Patience, process};

/// An installation of Isabelle that has answered `isabelle version`.
#[derive(Clone, Debug)]
pub struct Isabelle {
    program: PathBuf,
    identity: String,
}

fn first_file(candidates: impl IntoIterator<Item = PathBuf>) -> Option<PathBuf> {
    candidates
        .into_iter()
        .find(|it| it.is_file())?
        .canonicalize()
        .ok()
}

fn on_path(name: &Path) -> Option<PathBuf> {
    first_file(env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(name)))
}

/// The program that `given` stands for: itself, that of an installation, or one on `PATH`.
fn locate(given: &Path) -> Option<PathBuf> {
    let is_bare_name = given.parent() == Some(Path::new(""));
    let found = is_bare_name.then(|| on_path(given)).flatten();
    found.or_else(|| {
        first_file([
            given.into(),
            given.join("bin/isabelle"),
            given.join("isabelle"),
        ])
    })
}

impl Isabelle {
    /// The one that is `given`, else the one in `$ISABELLE`, else `isabelle` on `PATH`.
    pub fn find(given: Option<&Path>, patience: &Patience) -> Result<Self, CertifyError> {
        let from_environment = env::var_os("ISABELLE").filter(|it| !it.is_empty());
        let named = given
            .map(PathBuf::from)
            .or(from_environment.map(PathBuf::from));
        let program = match &named {
            Some(named) => {
                locate(named).ok_or(format!("there is no Isabelle at {}", named.display()))
            }
            None => on_path(Path::new("isabelle")).ok_or("Isabelle was not found".into()),
        };
        let program = program.map_err(CertifyError::Missing)?;
        let mut command = Command::new(&program);
        command.arg("version");
        let mut version = String::new();
        let answer = process::run(command, patience, &mut |line| version += &line);
        let why = match answer {
            Ok(status) if status.success() => {
                let identity = format!("{} {version}", program.display());
                return Ok(Self { program, identity });
            }
            Ok(status) => status.to_string(),
            Err(CertifyError::Io { source, .. }) => source.to_string(),
            Err(stopped) => return Err(stopped),
        };
        let program = program.display();
        Err(CertifyError::Missing(format!(
            "`{program} version` failed: {why}"
        )))
    }

    /// Its path and its version.
    pub(super) fn identity(&self) -> &str {
        &self.identity
    }

    /// A call of the `isabelle` program, with no argument yet.
    pub fn command(&self) -> Command {
        Command::new(&self.program)
    }
}
