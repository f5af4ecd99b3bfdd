//! A line on the terminal that says how far a long check has come.

use std::io::{IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use hsl::check::{Progress, Tally};

/// A shorter check shows nothing.
const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(200);

/// The line must not wrap, or it could not be written over.
const WIDTH: usize = 60;

/// Runs `check`, and shows its progress on standard error if that is a terminal.
pub fn shown<T>(check: impl FnOnce(&Progress) -> T) -> T {
    let is_dumb = std::env::var_os("TERM").is_some_and(|it| it == "dumb");
    match std::io::stderr() {
        terminal if terminal.is_terminal() && !is_dumb => watched(terminal, DELAY, check),
        _ => check(&Progress::default()),
    }
}

fn watched<T>(
    mut terminal: impl Write + Send,
    delay: Duration,
    check: impl FnOnce(&Progress) -> T,
) -> T {
    let (progress, start) = (&Progress::default(), Instant::now());
    std::thread::scope(|scope| {
        let (_under_way, ended) = channel::<()>();
        scope.spawn(move || {
            let mut wait = delay;
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                overwrite(&mut terminal, &line(&progress.tally(), start.elapsed()));
                wait = INTERVAL;
            }
            if wait != delay {
                overwrite(&mut terminal, "");
            }
        });
        check(progress)
    })
}

fn line(tally: &Tally, elapsed: Duration) -> String {
    let (done, total, what) = match tally.files {
        0 | 1 => (tally.items_done, tally.items, "items"),
        _ => (tally.files_done, tally.files, "files"),
    };
    let mut line = format!(
        "checked {done} of {total} {what} in {} s",
        elapsed.as_secs()
    );
    line.extend(tally.under_way.first().map(|name| format!(", at `{name}`")));
    // A character that is not ASCII may take two columns.
    let mut columns = 0;
    line.retain(|it| {
        columns += if it.is_ascii() { 1 } else { 2 };
        columns <= WIDTH
    });
    line
}

fn overwrite(terminal: &mut impl Write, line: &str) {
    let _ = write!(terminal, "\r{:WIDTH$}\r{line}", "").and_then(|()| terminal.flush());
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader, Read};

    use hsl::check::{Options, check_source_watched};
    use hsl::source::Source;

    use super::*;

    #[test]
    fn a_long_check_shows_its_count_and_then_clears_the_line() {
        let (screen, terminal) = std::io::pipe().unwrap();
        let mut screen = BufReader::new(screen);
        let source = Source::new("a.hsl", "proof p { true } { true } qed".into());
        watched(terminal, Duration::ZERO, |progress| {
            check_source_watched(&source, &Options::default(), progress);
            let mut lines = screen.by_ref().split(b'\r').map(Result::unwrap);
            assert!(lines.any(|line| line.starts_with(b"checked 1 of 1 items")));
        });
        let mut rest = String::new();
        screen.read_to_string(&mut rest).unwrap();
        assert!(rest.ends_with(&format!("{:WIDTH$}\r", "")), "{rest:?}");
    }

    #[test]
    fn a_short_check_shows_nothing() {
        let mut screen = Vec::new();
        watched(&mut screen, Duration::MAX, |_| ());
        assert!(screen.is_empty());
    }
}
