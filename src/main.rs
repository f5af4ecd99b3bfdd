//! The `hsl` command.

mod cli;

use std::process::ExitCode;

fn main() -> ExitCode {
    // Deeply nested input needs a larger stack than the main thread has.
    let builder = std::thread::Builder::new().stack_size(hsl::limits::STACK_SIZE);
    let status = match builder.spawn(cli::run) {
        Ok(thread) => thread.join().unwrap_or(cli::Status::BadInput),
        Err(_) => cli::run(),
    };
    ExitCode::from(status as u8)
}
