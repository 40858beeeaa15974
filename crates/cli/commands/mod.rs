//! One file for each subcommand.

mod build;
mod count;
mod extract;
mod info;
mod locate;
mod query;
mod verify;

use anyhow::Result;

use crate::Outcome;

/// A compressed self-index: one file that is smaller than its text, replaces it, and searches it
/// without scanning.
#[derive(clap::Parser)]
#[command(version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    Build(build::Args),
    Query(query::Args),
    Count(count::Args),
    Locate(locate::Args),
    Extract(extract::Args),
    Info(info::Args),
    Verify(verify::Args),
}

impl Cli {
    pub fn run(self) -> Result<Outcome> {
        match self.command {
            Command::Build(args) => args.run(),
            Command::Query(args) => args.run(),
            Command::Count(args) => args.run(),
            Command::Locate(args) => args.run(),
            Command::Extract(args) => args.run(),
            Command::Info(args) => args.run(),
            Command::Verify(args) => args.run(),
        }
    }
}
