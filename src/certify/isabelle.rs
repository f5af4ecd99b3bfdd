//! Finding Isabelle.

use std::path::{Component, Path, PathBuf};
use std::process::Command;
use std::{env, io};

use super::{CertifyError, Patience, failed, process};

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

/// Isabelle has no way to write these in the name of a file or a folder.
const REFUSED: &str = r#"$:"'<>|?*\"#;

/// On Windows, `isabelle` is a script that runs only inside Isabelle's own Cygwin.
fn check_platform(system: &str) -> Result<(), CertifyError> {
    const ADVICE: &str = "`hsl certify` cannot start Isabelle on native Windows. Run both under WSL, \
                          or run `hsl export` and then `isabelle build` in Isabelle's own terminal.";
    match system {
        "windows" => Err(CertifyError::Missing(ADVICE.into())),
        _ => Ok(()),
    }
}

impl Isabelle {
    /// Fails if Isabelle would refuse to work in `folder`, for a character in its whole path.
    pub fn admit(folder: &Path) -> Result<(), CertifyError> {
        let whole = std::path::absolute(folder).map_err(failed(folder))?;
        let names = whole.components().filter_map(|part| match part {
            Component::Normal(name) => Some(name.to_string_lossy()),
            _ => None,
        });
        let is_refused = |it: &char| REFUSED.contains(*it) || it.is_ascii_control();
        let refused = String::from_iter(names).chars().find(is_refused);
        refused.map_or(Ok(()), |it| {
            let shown = if it.is_control() {
                it.escape_default().to_string()
            } else {
                it.into()
            };
            let cause = format!(
                "Isabelle refuses a path with `{shown}`; choose a folder without any of {REFUSED}"
            );
            Err(failed(&whole)(io::Error::new(
                io::ErrorKind::InvalidFilename,
                cause,
            )))
        })
    }

    /// The one that is `given`, else the one in `$ISABELLE`, else `isabelle` on `PATH`.
    pub fn find(given: Option<&Path>, patience: &Patience) -> Result<Self, CertifyError> {
        check_platform(env::consts::OS)?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn native_windows_is_pointed_to_wsl() {
        let refusal = check_platform("windows").unwrap_err().to_string();
        assert!(refusal.contains("native Windows") && refusal.contains("WSL"));
        assert!(check_platform("linux").and(check_platform("macos")).is_ok());
    }
}
