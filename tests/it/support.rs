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

/// A temporary folder of outlines, in which `hsl` can be run.
pub struct Folder(tempfile::TempDir);

/// What a run of `hsl` printed, and its exit status.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn command(&self, arguments: &[&str]) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_hsl"));
        command.current_dir(self.0.path()).args(arguments);
        command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        let output = self.command(arguments).output().unwrap();
        Run {
            status: output.status.code().expect("hsl was not killed"),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

/// The rendered errors of a text's ill-formed items, without colours.
pub fn problems(text: &str) -> String {
    let source = hsl::source::Source::new("input.hsl", text.into());
    let problems = hsl::resolve::resolve(&source, &[]).problems;
    anstream::adapter::strip_str(&hsl::report::text::problems(&problems)).to_string()
}

/// Each item's name and verdict, as in `p verified`.
pub fn verdicts(report: &hsl::check::Report) -> Vec<String> {
    report
        .items()
        .map(|it| format!("{} {}", it.name, it.verdict.name()))
        .collect()
}
