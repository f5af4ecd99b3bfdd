//! The `hsl` command.

mod cli;

use std::process::ExitCode;

/// The search makes many small terms and clauses, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // Deeply nested input needs a larger stack than the main thread has.
    let builder = std::thread::Builder::new().stack_size(hsl::limits::STACK_SIZE);
    let status = match builder.spawn(cli::run) {
        Ok(thread) => thread.join().unwrap_or(cli::Status::BadInput),
        Err(_) => cli::run(),
    };
    ExitCode::from(status as u8)
}
