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

/// A compressed self-index: one file that replaces its text, searches it, and gives it back.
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

// Making the arguments of every subcommand would take a tenth of a short query's time. A doc comment on
// a struct of arguments, even a flattened one, would replace the summary that is given here.
#[derive(clap::Subcommand)]
#[command(defer = true)]
enum Command {
    /// Build an index of files and folders
    Build(build::Args),
    /// Print the lines that match a pattern, as ripgrep does
    Query(query::Args),
    /// Print the number of occurrences, overlapping ones included
    Count(count::Args),
    /// Print NAME:OFFSET for every occurrence, in order
    Locate(locate::Args),
    /// Print the stretches of files that the index has too, and the share of each file that they cover
    Overlap(overlap::Args),
    /// Write documents to standard output, or restore them into a folder
    Extract(extract::Args),
    /// Print each document's name and size
    List(list::Args),
    /// Search from a browser, or through a JSON API
    #[cfg(feature = "serve")]
    Serve(serve::Args),
    /// Index new and changed files, in place of their old versions
    Add(add::Args),
    /// Bring an index up to date with the paths that it was made from
    Update(update::Args),
    /// Remove documents from an index
    Remove(remove::Args),
    /// Join indexes into one, without parsing their text again
    Merge(merge::Args),
    /// Rebuild an index from its own text, to purge removed text and join small segments
    Compact(compact::Args),
    /// Print an index's totals, the size of each structure, and the paths that it remembers
    Info(info::Args),
    /// Read the whole index and check it for damage
    Verify(verify::Args),
    /// Restore a damaged index from its parity
    Repair(repair::Args),
    #[command(subcommand)]
    Archive(archive::Command),
    /// Print a completion script for a shell
    Completions(manual::Completions),
    /// Print the man page
    Man(manual::ManPage),
}

impl Command {
    /// What to try if it runs out of memory. A server has a budget, and outlives a request that gets none.
    fn advice_on_memory(&self) -> Option<&'static str> {
        match self {
            #[cfg(feature = "serve")]
            Command::Serve(_) => None,
            Command::Archive(_) => Some("use fewer threads (-j), or split the text"),
            Command::Query(_) | Command::Count(_) | Command::Locate(_) => Some(
                "use fewer threads (-j), a shorter list of patterns, or an index with a smaller --segment-size",
            ),
            _ => Some(lzindex_common::LESS_MEMORY),
        }
    }
}

impl Cli {
    pub fn run(self) -> Result<Outcome> {
        if let Some(advice) = self.command.advice_on_memory() {
            crate::out_of_memory::exit_with(advice);
        }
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
