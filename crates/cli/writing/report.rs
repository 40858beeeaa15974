//! Runs a write, and tells the user how it goes.

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, anyhow};
use indicatif::ProgressBar;
use lzindex_builder::{BuildOptions, Builder, Error, InputError, Note, Progress, Summary};

use super::closing_line::closing_line;
use super::input::InputArgs;
use super::progress_bar;
use crate::outcome::Outcome;
use crate::output::note;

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
        let started = Instant::now();
        let progress = Arc::new(Progress::default());
        let options = options.progress(progress.clone());
        let bar = if self.quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
        let report = Report { bar };
        let written = progress_bar::show_during(&report.bar, &progress, || write(&options, &report));
        let summary = written.map_err(with_advice)?;
        for warning in summary.warnings() {
            note(format_args!("{}: {warning}", index.display()));
        }
        if !self.quiet {
            note(format_args!("{}", closing_line(&summary, started.elapsed())));
        }
        Ok(Outcome::Success)
    }
}

impl Report {
    /// Adds the files of `input`, and tells what was left out or changed on the way in.
    pub fn add_paths(&self, builder: &mut Builder, input: &InputArgs, prunes: bool) -> Result<()> {
        let options = input.options()?;
        // A folder of compressed files gets one note for all of them.
        let mut first_decompressed = None;
        let mut more_decompressed = 0;
        let on_note = |event| match event {
            Note::Decompressed { .. } if first_decompressed.is_none() => first_decompressed = Some(event),
            Note::Decompressed { .. } => more_decompressed += 1,
            _ => self.note(format_args!("{event}")),
        };
        if prunes {
            builder.add_and_prune(&input.paths, &options, on_note)?;
        } else {
            builder.add_paths(&input.paths, &options, on_note)?;
        }
        if let Some(first) = first_decompressed {
            if more_decompressed == 0 {
                self.note(format_args!("{first}"));
            } else {
                self.note(format_args!("{first} (and {more_decompressed} more like it)"));
            }
        }
        Ok(())
    }

    /// Writes a line above the progress bar.
    fn note(&self, message: fmt::Arguments) {
        self.bar.suspend(|| note(message));
    }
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
