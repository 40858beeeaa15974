use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;

use crate::outcome::Outcome;
use crate::output::Stdout;
use crate::writing::{ReportArgs, SegmentArgs};

#[derive(clap::Args)]
#[command(after_help = "\
The index remembers the paths, flags and working folder of each build and add; `lzindex info` shows them.
An update with nothing to do does not check the index for damage; `lzindex verify` does.

Examples:
  lzindex update src.lzi
  lzindex update --prune src.lzi
  lzindex update --dry-run src.lzi || echo stale")]
pub struct Args {
    /// The index to update
    index: PathBuf,
    /// Also remove the files, records and members that are gone
    #[arg(long)]
    prune: bool,
    /// Prune even under a folder where none of the indexed files is found
    #[arg(long, requires = "prune")]
    force: bool,
    /// Read every file, even one whose size, times and inode are as recorded
    #[arg(long)]
    rescan: bool,
    /// Change nothing: list what is new, changed and gone, and exit with 1 if anything is
    #[arg(short = 'n', long)]
    dry_run: bool,
    #[command(flatten)]
    segments: SegmentArgs,
    #[command(flatten)]
    report: ReportArgs,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        if self.dry_run {
            return self.list_changes();
        }
        let options = self.segments.options().overwrite(self.force).rescan(self.rescan);
        self.report.run(&self.index, options, |options, report| {
            let mut builder = options.update(&self.index)?;
            if self.prune {
                report.with_notes(|on_note| builder.refresh_and_prune(on_note))?;
            } else {
                report.with_notes(|on_note| builder.refresh(on_note))?;
            }
            Ok(builder.finish()?)
        })
    }

    fn list_changes(&self) -> Result<Outcome> {
        let changes =
            self.report.under_bar(self.segments.options().rescan(self.rescan), |options, report| {
                Ok(report.with_notes(|on_note| options.pending_changes(&self.index, on_note))?)
            })?;
        let mut out = Stdout::for_verdict();
        for change in &changes {
            write!(out, "{}\t", change.kind)?;
            out.write_terminal_safe(&change.name)?;
            writeln!(out)?;
        }
        out.flush()?;
        Ok(if changes.is_empty() { Outcome::Success } else { Outcome::NoMatch })
    }
}
