use std::path::PathBuf;

use anyhow::Result;

use crate::outcome::Outcome;
use crate::writing::{InputArgs, ReportArgs, SegmentArgs};

#[derive(clap::Args)]
#[command(after_help = "\
Give the paths and input options as you gave them to build: a document is known by its name.

Examples:
  lzindex add logs.lzi --logs /var/log/nginx
  lzindex add src.lzi --gitignore --prune .
  dmesg | lzindex add logs.lzi --name boot-17 -")]
pub struct Args {
    /// The index to update
    index: PathBuf,
    /// Also remove the documents under each PATH whose files are gone
    #[arg(long)]
    prune: bool,
    /// Prune even under a PATH where none of the indexed files is found
    #[arg(long, requires = "prune")]
    force: bool,
    /// Read every file, even one whose size, times and inode are as recorded
    #[arg(long)]
    rescan: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    segments: SegmentArgs,
    #[command(flatten)]
    report: ReportArgs,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let options = self.segments.options().overwrite(self.force).rescan(self.rescan);
        self.report.run(&self.index, options, |options, report| {
            let mut builder = options.update(&self.index)?;
            report.add_paths(&mut builder, &self.input, self.prune)?;
            Ok(builder.finish()?)
        })
    }
}
