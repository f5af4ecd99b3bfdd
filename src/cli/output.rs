//! Writing to the terminal. Colours are dropped unless it is one and `NO_COLOR` is unset.

use std::io::{ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use anstyle::AnsiColor;
use anyhow::Context;

static CLOSED: AtomicBool = AtomicBool::new(false);

/// Writes to standard output. It is no error if the reader has left.
pub fn print(text: &str) -> anyhow::Result<()> {
    write(anstream::stdout().lock(), text.as_bytes())
}

/// As [`print`], for the content of a file: nothing in it is taken for a colour.
pub fn print_verbatim(content: &[u8]) -> anyhow::Result<()> {
    write(std::io::stdout().lock(), content)
}

fn write(mut out: impl Write, bytes: &[u8]) -> anyhow::Result<()> {
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => {
            CLOSED.store(true, Ordering::Relaxed);
            Ok(())
        }
        result => result.context("cannot write the output"),
    }
}

/// Whether the reader of standard output has left.
pub fn is_closed() -> bool {
    CLOSED.load(Ordering::Relaxed)
}

/// Writes to standard error, where a failure has nowhere left to be reported.
pub fn eprint(text: &str) {
    let _ = anstream::stderr().lock().write_all(text.as_bytes());
}

pub fn error(message: &str) {
    let style = AnsiColor::BrightRed.on_default().bold();
    eprint(&format!("{style}error{style:#}: {message}\n"));
}
