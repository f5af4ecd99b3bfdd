//! Running Isabelle so that it can be stopped with all that it started. No shell is involved.

use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use super::{CertifyError, Patience, failed};

/// A process that is stopped when this is dropped.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        if matches!(self.0.try_wait(), Ok(None)) {
            ask_to_stop(&mut self.0);
            // These fail only if it has ended already.
            let _ = self.0.kill();
            let _ = self.0.wait();
        }
    }
}

/// Signals the child's process group, ever more firmly. Isabelle's provers are in groups of
/// their own, and it stops them itself unless it is killed outright.
#[cfg(unix)]
fn ask_to_stop(child: &mut Child) {
    use std::time::{Duration, Instant};

    use rustix::process::{Pid, Signal, kill_process_group, test_kill_process_group};

    let group = Pid::from_child(child);
    for (signal, seconds) in [(Signal::INT, 5), (Signal::TERM, 20), (Signal::KILL, 1)] {
        let _ = kill_process_group(group, signal);
        let deadline = Instant::now() + Duration::from_secs(seconds);
        while Instant::now() < deadline {
            if !matches!(child.try_wait(), Ok(None)) && test_kill_process_group(group).is_err() {
                return;
            }
            thread::sleep(Patience::INTERVAL);
        }
    }
}

#[cfg(not(unix))]
fn ask_to_stop(_: &mut Child) {}

/// Starts `command`, and returns the lines of both its outputs as they come.
fn start(mut command: Command) -> io::Result<(Running, mpsc::Receiver<String>)> {
    let (reader, writer) = io::pipe()?;
    command
        .stdin(Stdio::null())
        .stdout(writer.try_clone()?)
        .stderr(writer);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let running = Running(command.spawn()?);
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        let mut lines = BufReader::new(reader).split(b'\n').map_while(Result::ok);
        lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).trim_end().into()))
    });
    Ok((running, lines))
}

/// Runs `command` to its end, or until `patience` is at an end, with `each` for each line.
pub(super) fn run(
    command: Command,
    patience: &Patience,
    each: &mut dyn FnMut(String),
) -> Result<ExitStatus, CertifyError> {
    patience.check()?;
    let program = PathBuf::from(command.get_program());
    let (mut running, lines) = start(command).map_err(failed(&program))?;
    loop {
        patience.check()?;
        match lines.recv_timeout(Patience::INTERVAL) {
            Ok(line) => each(line),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                match running.0.try_wait().map_err(failed(&program))? {
                    Some(status) => return Ok(status),
                    None => thread::sleep(Patience::INTERVAL),
                }
            }
        }
    }
}
