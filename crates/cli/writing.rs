//! What the commands that write an index share: their options, notes, progress bar and closing line.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use indicatif::{DecimalBytes, ProgressBar, ProgressStyle};
use lzindex_builder::{
    BuildOptions, Builder, Error, InputError, InputOptions, Note, Profile, Progress, Summary,
};

use crate::common::parse_size;
use crate::outcome::Outcome;
use crate::output::{counted, note};

/// The shape of new segments.
#[derive(clap::Args)]
pub struct SegmentArgs {
    /// Make an index about a quarter larger that locates several times faster
    #[arg(long, overrides_with = "no_fast")]
    fast: bool,
    /// Use the default profile even if the index was built with --fast
    #[arg(long)]
    no_fast: bool,
    /// The most text in one segment, up to 1G [default: the index's own, or 128M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    segment_size: Option<u64>,
    /// Use at most N threads [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<usize>,
}

impl SegmentArgs {
    pub fn options(&self) -> BuildOptions {
        let mut options = BuildOptions::new().threads(self.threads.unwrap_or(0));
        if self.fast || self.no_fast {
            options = options.profile(if self.fast { Profile::Fast } else { Profile::Default });
        }
        self.segment_size.into_iter().fold(options, BuildOptions::segment_size)
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// A document for each sequence, named by its id, without line breaks
    Fasta,
    /// A document for one field of each line, named PATH:LINE
    Jsonl,
}

/// The files to read, and how.
#[derive(clap::Args)]
pub struct InputArgs {
    /// Files and folders to index; - is standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Take only files that match GLOB, or with ! only those that do not; may be repeated
    #[arg(short, long)]
    glob: Vec<String>,
    /// Apply .gitignore and .ignore files, and skip .git
    #[arg(long)]
    gitignore: bool,
    /// Store files as they are: no decompression and no change of encoding
    #[arg(long, conflicts_with = "encoding")]
    raw: bool,
    /// Search files without a byte-order mark as text in this encoding, such as latin1 or utf-16le
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// Make a document of each record, not of each file
    #[arg(long)]
    format: Option<Format>,
    /// The field of each JSON line to index
    #[arg(long, value_name = "NAME", required_if_eq("format", "jsonl"))]
    field: Option<String>,
    /// Name FASTA records PATH:ID, for files that share ids
    #[arg(long)]
    qualify_names: bool,
    /// The name for standard input, or for the one pipe among the paths
    #[arg(long)]
    name: Option<PathBuf>,
    /// Leave out unreadable or corrupt files and malformed records, with a note, and keep their old versions
    #[arg(long)]
    skip_bad: bool,
}

impl InputArgs {
    pub fn options(&self) -> Result<InputOptions> {
        let mut options = InputOptions::new()
            .gitignore(self.gitignore)
            .raw(self.raw)
            .qualify_names(self.qualify_names)
            .skip_bad(self.skip_bad);
        for glob in &self.glob {
            options = options.glob(glob);
        }
        if let Some(label) = &self.encoding {
            options = options.encoding(label);
        }
        if let Some(name) = &self.name {
            options = options.pipe_name(name);
        }
        Ok(match (self.format, &self.field) {
            (Some(Format::Jsonl), Some(field)) => options.jsonl(field),
            (_, Some(_)) => bail!("--field goes with --format jsonl"),
            (Some(Format::Fasta), _) => options.fasta(),
            _ => options,
        })
    }
}

/// How much to say.
#[derive(clap::Args)]
pub struct ReportArgs {
    /// Show no progress bar and no closing line
    #[arg(short, long)]
    quiet: bool,
}

/// A write in progress.
pub struct Report {
    bar: ProgressBar,
}

impl ReportArgs {
    /// Runs `write`, which writes `index`, under a progress bar, and prints the closing line.
    pub fn run(
        &self,
        index: &Path,
        options: BuildOptions,
        write: impl FnOnce(&BuildOptions, &Report) -> Result<Summary>,
    ) -> Result<Outcome> {
        crate::signals::clean_up_on_interrupt()?;
        let (start, progress) = (Instant::now(), Arc::new(Progress::default()));
        // indicatif draws nothing unless standard error is a terminal.
        let report =
            Report { bar: if self.quiet { ProgressBar::hidden() } else { ProgressBar::no_length() } };
        let summary = std::thread::scope(|scope| {
            let (_running, finished) = channel::<()>();
            let (bar, watched) = (&report.bar, &progress);
            if !bar.is_hidden() {
                scope.spawn(move || {
                    while finished.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout)
                    {
                        draw(bar, watched, start.elapsed());
                    }
                });
            }
            write(&options.progress(progress.clone()), &report)
        });
        report.bar.finish_and_clear();
        let summary = summary.map_err(with_advice)?;
        for warning in summary.warnings() {
            note(format_args!("{}: {warning}", index.display()));
        }
        if !self.quiet {
            note(format_args!("{}", closing_line(&summary, start.elapsed())));
        }
        Ok(Outcome::Success)
    }
}

impl Report {
    /// Adds the files of `input`, and tells what was left out or changed on the way in.
    pub fn add_paths(&self, builder: &mut Builder, input: &InputArgs, prunes: bool) -> Result<()> {
        let mut first_decompressed = None;
        let mut decompressed = 0;
        let show = |event| match event {
            Note::Decompressed { .. } => {
                decompressed += 1;
                first_decompressed.get_or_insert(event);
            }
            _ => self.bar.suspend(|| note(format_args!("{event}"))),
        };
        if prunes {
            builder.add_and_prune(&input.paths, &input.options()?, show)?;
        } else {
            builder.add_paths(&input.paths, &input.options()?, show)?;
        }
        if let Some(first) = first_decompressed {
            let others = if decompressed > 1 {
                format!(" (and {} more like it)", decompressed - 1)
            } else {
                String::new()
            };
            self.bar.suspend(|| note(format_args!("{first}{others}")));
        }
        Ok(())
    }
}

/// Rates are averaged over the whole build: segments finish in bursts.
fn draw(bar: &ProgressBar, progress: &Progress, elapsed: Duration) {
    let done = progress.done().max(bar.position());
    let rate = done as f64 / elapsed.as_secs_f64();
    let mut message = format!("{}/s", DecimalBytes(rate as u64));
    let mut template = "{spinner} {decimal_bytes}, {msg}";
    if let Some(total) = progress.total() {
        bar.set_length(total);
        template = "{wide_bar} {decimal_bytes} of {decimal_total_bytes}, {msg}";
        if done > 0 {
            let seconds = (total.saturating_sub(done) as f64 / rate).ceil() as u64;
            message += &format!(", {}:{:02} left", seconds / 60, seconds % 60);
        }
    }
    bar.set_style(ProgressStyle::with_template(template).expect("the templates are valid"));
    bar.set_position(done);
    bar.set_message(message);
}

fn closing_line(summary: &Summary, elapsed: Duration) -> String {
    let mut parts = Vec::new();
    if summary.files > 0 {
        parts.push(counted(summary.files, "file"));
    }
    if summary.added != summary.documents || summary.removed > 0 {
        let changes = [summary.added, summary.replaced, summary.unchanged, summary.removed];
        let changes = changes.into_iter().zip(["added", "replaced", "unchanged", "removed"]);
        parts.extend(changes.filter(|(count, _)| *count > 0).map(|(count, what)| format!("{count} {what}")));
    }
    if summary.skipped > 0 {
        parts.push(format!("{} skipped as bad", summary.skipped));
    }
    if summary.ignored > 0 {
        parts.push(format!("{} left out by ignore rules", summary.ignored));
    }
    parts.push(counted(summary.documents, "document"));
    parts.push(format!(
        "{} of text in {}",
        DecimalBytes(summary.text_bytes),
        DecimalBytes(summary.index_bytes)
    ));
    if summary.text_bytes > 0 {
        parts.push(format!("ratio {:.2}", summary.index_bytes as f64 / summary.text_bytes as f64));
    }
    format!("{}, {:.1} s", parts.join(", "), elapsed.as_secs_f64())
}

/// Names the flag that gets past a refusal.
fn with_advice(error: anyhow::Error) -> anyhow::Error {
    let advice = match error.downcast_ref() {
        Some(Error::WouldOverwrite { .. } | Error::WouldEmpty { .. }) => "--force replaces it",
        Some(Error::WouldPruneAll { .. }) => "--force removes them all",
        Some(Error::Conflict { .. }) => "--replace keeps the later one",
        Some(Error::DuplicateName { record: Some(_), .. }) => {
            "if it has moved, add its old file too, or --prune that; --qualify-names tells files apart, and --name pipes; --skip-bad leaves it out"
        }
        Some(Error::Read { .. } | Error::Input(InputError::Read { .. } | InputError::Record { .. })) => {
            "--skip-bad goes on without it"
        }
        _ => return error,
    };
    anyhow!("{error}; {advice}")
}
