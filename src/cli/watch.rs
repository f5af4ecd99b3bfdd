//! `hsl check --watch`. It polls, which also works on network and container mounts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use hsl::check::discover;

use super::check::Checking;
use super::{Status, output};

const INTERVAL: Duration = Duration::from_millis(200);

/// When a file was modified and how long it is, if it exists.
type Stamp = Option<(SystemTime, u64)>;

pub fn run(checking: &Checking) -> anyhow::Result<Status> {
    // Every file that has been imported so far.
    let mut imports = Vec::new();
    loop {
        // Taken first, so that a change during the check is seen after it.
        let mut checked = stamps(checking, &imports);
        let report = checking.check(false);
        for path in report.files.iter().flat_map(|file| &file.imports) {
            checked.entry(path.clone()).or_insert_with(|| stamp(path));
            if !imports.contains(path) {
                imports.push(path.clone());
            }
        }
        let status = checking.print(&report)?;
        if output::is_closed() {
            return Ok(status);
        }
        output::eprint("watching for changes; press Ctrl-C to stop\n\n");
        while stamps(checking, &imports) == checked {
            std::thread::sleep(INTERVAL);
        }
        // An editor may save in several steps.
        std::thread::sleep(INTERVAL / 4);
    }
}

fn stamps(checking: &Checking, imports: &[PathBuf]) -> BTreeMap<PathBuf, Stamp> {
    let (files, _) = discover(&checking.paths);
    let paths = files.iter().chain(imports);
    paths.map(|path| (path.clone(), stamp(path))).collect()
}

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
