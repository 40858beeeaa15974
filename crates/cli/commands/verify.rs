use std::io::Write;

use anyhow::{Result, bail};

use crate::Outcome;
use crate::common::IndexArgs;
use crate::output::Stdout;

/// Read the whole index and check it for damage
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  lzindex verify logs.lzi && rm -r logs/")]
pub struct Args {
    #[command(flatten)]
    index: IndexArgs,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let report = self.index.with_index(|index| Ok(index.verify()?))?;
        let mut out = Stdout::new();
        for fault in &report.faults {
            let place = fault.segment.map_or("catalog".into(), |segment| format!("segment {segment}"));
            writeln!(out, "{place}: section {} fails its checksum", fault.structure)?;
        }
        if report.faults.is_empty() {
            writeln!(out, "ok")?;
        }
        out.flush()?;
        if !report.faults.is_empty() {
            bail!("{}: the index is damaged", self.index.path.display());
        }
        Ok(Outcome::Success)
    }
}
