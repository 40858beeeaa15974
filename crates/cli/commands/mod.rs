//! One file for each subcommand.

mod add;
mod archive;
mod build;
mod compact;
mod count;
mod extract;
mod info;
mod list;
mod locate;
mod manual;
mod merge;
mod overlap;
mod query;
mod remove;
mod repair;
#[cfg(feature = "serve")]
mod serve;
mod update;
mod verify;

use anyhow::Result;
use clap::CommandFactory;

use crate::outcome::Outcome;

/// A compressed self-index: one file that is smaller than its text, replaces it, and searches it
/// without scanning.
#[derive(clap::Parser)]
#[command(
    version,
    after_help = "\
Searches exit with 0 on a match and 1 on none. Any error exits with 2.

Examples:
  lzindex build -o src.lzi src/
  lzindex query -n src.lzi TODO
  lzindex extract src.lzi --to restored/"
)]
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
    Overlap(overlap::Args),
    Extract(extract::Args),
    List(list::Args),
    #[cfg(feature = "serve")]
    Serve(serve::Args),
    Add(add::Args),
    Update(update::Args),
    Remove(remove::Args),
    Merge(merge::Args),
    Compact(compact::Args),
    Info(info::Args),
    Verify(verify::Args),
    Repair(repair::Args),
    #[command(subcommand)]
    Archive(archive::Command),
    Completions(manual::Completions),
    Man(manual::ManPage),
}

impl Cli {
    pub fn run(self) -> Result<Outcome> {
        match self.command {
            Command::Build(args) => args.run(),
            Command::Query(args) => args.run(),
            Command::Count(args) => args.run(),
            Command::Locate(args) => args.run(),
            Command::Overlap(args) => args.run(),
            Command::Extract(args) => args.run(),
            Command::List(args) => args.run(),
            #[cfg(feature = "serve")]
            Command::Serve(args) => args.run(),
            Command::Add(args) => args.run(),
            Command::Update(args) => args.run(),
            Command::Remove(args) => args.run(),
            Command::Merge(args) => args.run(),
            Command::Compact(args) => args.run(),
            Command::Info(args) => args.run(),
            Command::Verify(args) => args.run(),
            Command::Repair(args) => args.run(),
            Command::Archive(command) => command.run(),
            Command::Completions(args) => args.run(Cli::command()),
            Command::Man(args) => args.run(Cli::command()),
        }
    }
}
