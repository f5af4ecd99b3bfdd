//! The `hsl` command.

mod cli;

use std::panic::catch_unwind;
use std::process::ExitCode;

/// The search makes many small terms and clauses, which the system's allocator is slow at.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // Deeply nested input needs a larger stack than the main thread has. A thread of its own would
    // add a tenth to the time of a small proof.
    let run = || catch_unwind(cli::run).unwrap_or(cli::Status::BadInput);
    let status =
        catch_unwind(|| stacker::grow(hsl::limits::STACK_SIZE, run)).unwrap_or_else(|_| run());
    ExitCode::from(status as u8)
}
