//! The `lzindex` command.

#[cfg(target_env = "gnu")]
mod allocator;
mod commands;
mod common;
mod damage;
mod filter;
mod first_error;
mod hints;
mod json_escape;
mod notes;
mod out_of_memory;
mod outcome;
mod output;
mod patterns;
mod printer;
mod sequences;
mod signals;
#[cfg(target_os = "linux")]
mod stack;
mod usage;
mod writing;

use std::io;
use std::process::ExitCode;

use clap::Parser;

use outcome::{EXIT_ERROR, EXIT_NO_MATCH, Outcome};

fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    stack::reserve();
    #[cfg(target_env = "gnu")]
    allocator::share_one_arena_if_limited();
    let outcome = match commands::Cli::try_parse() {
        Ok(cli) => signals::catch_as_first_process().map_err(Into::into).and_then(|()| cli.run()),
        Err(error) if usage::is_mistake(&error) => Err(anyhow::anyhow!(usage::one_line(&error))),
        Err(help) => help.exit(),
    };
    match outcome {
        Ok(Outcome::Success) => ExitCode::SUCCESS,
        Ok(Outcome::NoMatch) => ExitCode::from(EXIT_NO_MATCH),
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            // A thread that is still at work may run out of memory, and must not add a second error.
            std::mem::forget(io::stderr().lock());
            output::note(format_args!("{error}"));
            ExitCode::from(EXIT_ERROR)
        }
    }
}

/// Whoever reads the output has all that they want.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
