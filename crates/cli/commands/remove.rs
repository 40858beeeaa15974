use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use lzindex_builder::BuildOptions;

use crate::Outcome;
use crate::common::no_such_document;
use crate::writing::ReportArgs;

/// Remove documents from an index
#[derive(clap::Args)]
#[command(after_help = "\
Their text leaves every answer at once, but may stay in the file until `lzindex compact`.

Example:
  lzindex remove src.lzi ./secrets.env && lzindex compact src.lzi")]
pub struct Args {
    /// The index to update
    index: PathBuf,
    /// The documents, as `lzindex list` names them
    #[arg(value_name = "NAME", required = true)]
    names: Vec<OsString>,
    #[command(flatten)]
    report: ReportArgs,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        self.report.run(&self.index, BuildOptions::new(), |options, _| {
            let mut builder = options.update(&self.index)?;
            for name in self.names.iter().collect::<BTreeSet<_>>() {
                if !builder.remove(name.as_encoded_bytes()) {
                    return Err(no_such_document(name));
                }
            }
            Ok(builder.finish()?)
        })
    }
}
