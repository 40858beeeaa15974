//! `lzindex archive`, with a file for each of its commands.

mod analyze;
mod cmp;
mod find;
mod open;
mod pack;
mod unpack;
mod words;

use anyhow::Result;

use crate::Outcome;

/// Pack highly repetitive text, and search it without unpacking it
#[derive(clap::Subcommand)]
#[command(after_help = "\
Wherever an archive is taken, so is a grammar: a text file with a rule on each line, such as
  pair = \"ab\"
  text = pair pair \"\\n\"

Examples:
  lzindex archive pack snapshots.tar -o snapshots.lza
  lzindex archive find --count snapshots.lza TODO")]
pub enum Command {
    Pack(pack::Args),
    Unpack(unpack::Args),
    Find(find::Args),
    Words(words::Args),
    Cmp(cmp::Args),
    Analyze(analyze::Args),
}

impl Command {
    pub fn run(self) -> Result<Outcome> {
        match self {
            Command::Pack(args) => args.run(),
            Command::Unpack(args) => args.run(),
            Command::Find(args) => args.run(),
            Command::Words(args) => args.run(),
            Command::Cmp(args) => args.run(),
            Command::Analyze(args) => args.run(),
        }
    }
}
