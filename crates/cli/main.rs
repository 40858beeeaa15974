//! The `lzindex` command.

mod commands;
mod common;
mod output;
mod patterns;
mod printer;
mod signals;
mod writing;

use std::io;
use std::process::ExitCode;

use clap::Parser;
use clap::error::{ContextKind, ErrorKind};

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
    error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand
}

/// clap's message and tips, without the usage that follows them, on one line.
fn usage_line(error: &clap::Error) -> String {
    if let Some(line) = unknown_flag_line(error) {
        return line;
    }
    let text = error.to_string();
    let lines = text.lines().take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
    let words: Vec<_> = lines.map(str::trim).filter(|line| !line.is_empty()).collect();
    format!("{} (see --help)", words.join(" ").trim_start_matches("error: "))
}

/// clap's only tip for an unknown flag is to pass it as a value, which is rarely what was meant.
fn unknown_flag_line(error: &clap::Error) -> Option<String> {
    let flag = error.get(ContextKind::InvalidArg)?.to_string();
    if error.kind() != ErrorKind::UnknownArgument || !flag.starts_with('-') {
        return None;
    }
    let mut line = format!("unexpected argument '{flag}': this command has no such flag");
    if let Some(similar) = error.get(ContextKind::SuggestedArg) {
        line += &format!("; did you mean '{similar}'?");
    }
    line += " (see --help)";
    if error.get(ContextKind::Suggested).is_some() {
        line += &format!(". If it is a pattern or a name instead, write '-- {flag}'");
    }
    Some(line)
}

/// Whoever reads the output has all that they want.
fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
