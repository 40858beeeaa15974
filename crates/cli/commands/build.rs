use std::path::PathBuf;

use anyhow::Result;

use crate::outcome::Outcome;
use crate::writing::{InputArgs, ReportArgs, SegmentArgs};

#[derive(clap::Args)]
#[command(after_help = "\
Compressed files are indexed decompressed and come back decompressed, unless you pass --raw.

Examples:
  lzindex build -o src.lzi --gitignore .
  lzindex build -o logs.lzi --logs -g '*.log*' /var/log
  lzindex build -o releases.lzi --unpack dist/*.tar.gz
  lzindex build -o genomes.lzi --format fasta genomes.fa.gz
  lzindex build -o posts.lzi --format jsonl --field text posts.jsonl")]
pub struct Args {
    /// The index to write
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,
    /// Replace the output even if it is not an index, or if there are no files
    #[arg(long)]
    force: bool,
    /// Record no inodes and change times: the next update then reads every file, and equal files give equal bytes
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
        self.report.with_advice_on_size().run(&self.output, options, |options, report| {
            let mut builder = options.create(&self.output)?;
            report.add_paths(&mut builder, &self.input, false)?;
            Ok(builder.finish()?)
        })
    }
}
