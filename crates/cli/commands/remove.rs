use std::path::PathBuf;
use std::time::SystemTime;

use anyhow::Result;
use lzindex_builder::parse_moment;

use crate::filter::SelectionArgs;
use crate::outcome::Outcome;
use crate::writing::{ParityArgs, ReportArgs};

#[derive(clap::Args)]
#[command(after_help = "\
Their text leaves every answer at once, but may stay in the file until `lzindex compact`.

Examples:
  lzindex remove src.lzi ./secrets.env && lzindex compact src.lzi
  lzindex remove src.lzi src/old -g '*.o'
  lzindex remove logs.lzi --older-than 90d")]
#[command(group = clap::ArgGroup::new("chosen").args(SelectionArgs::IDS).arg("older_than").required(true).multiple(true))]
pub struct Args {
    /// The index to update
    index: PathBuf,
    #[command(flatten)]
    documents: SelectionArgs,
    /// Take only the documents last modified before an age such as 90d or a date such as 2026-01-31, and give their space back
    #[arg(long, value_name = "AGE", value_parser = |text: &str| parse_moment(text, SystemTime::now()))]
    older_than: Option<SystemTime>,
    #[command(flatten)]
    parity: ParityArgs,
    #[command(flatten)]
    report: ReportArgs,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        self.report.run(&self.index, self.parity.options(), |options, _| {
            let mut builder = options.update(&self.index)?;
            let selection = self.documents.selection();
            match self.older_than {
                Some(time) => builder.remove_older_than(time, &selection)?,
                None => builder.remove_selected(&selection)?,
            };
            Ok(builder.finish()?)
        })
    }
}
