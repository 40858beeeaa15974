//! The `lzindex` command.
#![forbid(unsafe_code)]

mod commands;
mod common;
mod output;
mod patterns;
mod printer;
mod restore;
mod signals;
mod writing;

use std::io;
use std::process::ExitCode;

use clap::Parser;

/// How a command ended, if not in an error.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Success,
    NoMatch,
}

impl Outcome {
    fn found(any: bool) -> Self {
        if any { Outcome::Success } else { Outcome::NoMatch }
    }
}

fn main() -> ExitCode {
    let outcome = match commands::Cli::try_parse() {
        Ok(cli) => cli.run(),
        Err(error) if error.use_stderr() && !is_help(&error) => Err(anyhow::anyhow!(usage_line(&error))),
        Err(help) => help.exit(),
    };
    match outcome {
        Ok(Outcome::Success) => ExitCode::SUCCESS,
        Ok(Outcome::NoMatch) => ExitCode::from(1),
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            output::note(format_args!("{error}"));
            ExitCode::from(2)
        }
    }
}

fn is_help(error: &clap::Error) -> bool {
    error.kind() == clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
}

/// clap's message and tips, without the usage that follows them, on one line.
fn usage_line(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text.lines().take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
    let words: Vec<_> = lines.map(str::trim).filter(|line| !line.is_empty()).collect();
    format!("{} (see --help)", words.join(" ").trim_start_matches("error: "))
}

/// Whoever reads the output has all that they want.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
