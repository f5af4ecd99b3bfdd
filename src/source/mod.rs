//! Source texts and places in them.

mod comments;
mod encoding;
mod legacy;

use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Problem};
use crate::limits;
pub(crate) use comments::comments;
pub use encoding::Encoding;
pub(crate) use encoding::is_bidirectional_control;

/// One decoded file or library module. Its lines end in `\n`.
#[derive(Debug, PartialEq, Eq)]
pub struct Source {
    path: PathBuf,
    text: String,
    line_starts: Vec<usize>,
}

impl Source {
    /// Drops a byte-order mark, and reads every kind of line end as `\n`.
    pub fn new(path: impl Into<PathBuf>, text: String) -> Arc<Self> {
        let text = encoding::normalize(text);
        let breaks = text.match_indices('\n').map(|(offset, _)| offset + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Arc::new(Self {
            path: path.into(),
            text,
            line_starts,
        })
    }

    /// Reads a file in UTF-8 or UTF-16, or in any code page if all but its comments is ASCII.
    pub fn read(path: &Path) -> Result<Arc<Self>, Problem> {
        Self::decode(path, std::fs::File::open(path)).map(|(source, _)| source)
    }

    /// Reads what was opened for `path`, with what it takes to write it back as it was saved.
    pub fn decode(
        path: &Path,
        opened: std::io::Result<impl Read>,
    ) -> Result<(Arc<Self>, Encoding), Problem> {
        let mut bytes = Vec::new();
        let most = limits::FILE_SIZE.most as u64;
        opened
            .and_then(|file| file.take(most + 1).read_to_end(&mut bytes))
            .map_err(|error| Problem::unreadable(path, &error))?;
        let size = limits::FILE_SIZE.check(bytes.len(), Span::default());
        size.map_err(|error| Problem::in_file(path, error.into()))?;
        match encoding::decode(&bytes) {
            Ok((text, encoding)) => Ok((Self::new(path, text), encoding)),
            Err(error) => {
                let start = encoding::normalize(error.before.clone()).len();
                let place = Span { start, end: start };
                Err(Problem {
                    source: Self::new(path, error.before + &error.after),
                    diagnostic: Diagnostic::error(place, error.cause)
                        .with_help("save the file as UTF-8"),
                })
            }
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line and the column, in characters, of a byte offset. Both count from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let before = self.text.get(self.line_starts[line - 1]..offset);
        (line, before.map_or(0, |text| text.chars().count()) + 1)
    }
}

/// The same for all the paths of one file, whether it exists or not.
pub(crate) fn identity(path: &Path) -> PathBuf {
    let real = |path: PathBuf| path.canonicalize().unwrap_or(path);
    path.canonicalize().unwrap_or_else(|_| {
        let parts = path.components();
        parts.fold(real(".".into()), |folder, part| match part {
            Component::ParentDir => folder.parent().unwrap_or(&folder).into(),
            _ => real(folder.join(part)),
        })
    })
}

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// The smallest span that holds both.
    pub fn to(self, other: Self) -> Self {
        Self {
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }
}
