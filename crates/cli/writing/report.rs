//! Runs a write, and tells the user how it goes.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, anyhow};
use indicatif::ProgressBar;
use lzindex_builder::{BuildOptions, Builder, Error, InputError, Note, Progress, Summary};

use super::closing_line::{advice_on_size, closing_line};
use super::input::InputArgs;
use super::progress_bar;
use crate::notes::{FEW, NoteArgs, Notes};
use crate::outcome::Outcome;
use crate::output::note;

// How much to say.
#[derive(clap::Args)]
pub struct ReportArgs {
    /// Show no progress bar, no closing line, and no note that an earlier run gave
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    notes: NoteArgs,
    #[arg(skip)]
    advises_on_size: bool,
}

/// A write in progress.
pub struct Report<'a> {
    bar: ProgressBar,
    notes: &'a NoteArgs,
}

impl ReportArgs {
    /// For a new index. Whoever updates one has seen its size before.
    pub fn with_advice_on_size(self) -> Self {
        Self { advises_on_size: true, ..self }
    }

    /// Runs `write`, which writes `index`, under a progress bar, and prints the closing line.
    pub fn run(
        &self,
        index: &Path,
        options: BuildOptions,
        write: impl FnOnce(&BuildOptions, &Report) -> Result<Summary>,
    ) -> Result<Outcome> {
        crate::signals::clean_up_on_interrupt()?;
        let started = Instant::now();
        let summary = self.under_bar(options, write)?;
        for warning in summary.warnings() {
            note(format_args!("{}: {warning}", index.display()));
        }
        if !self.quiet {
            let advice = if self.advises_on_size { advice_on_size(index) } else { "" };
            note(format_args!("{}{advice}", closing_line(&summary, started.elapsed())));
        }
        Ok(Outcome::Success)
    }

    /// Runs `work` under a progress bar.
    pub fn under_bar<T>(
        &self,
        options: BuildOptions,
        work: impl FnOnce(&BuildOptions, &Report) -> Result<T>,
    ) -> Result<T> {
        let progress = Arc::new(Progress::default());
        // A refusal of memory ends the command cleanly, so it need not go by estimates.
        let options = options.progress(progress.clone()).check_memory(false).new_notes_only(self.quiet);
        let bar = if self.quiet { ProgressBar::hidden() } else { ProgressBar::no_length() };
        let report = Report { bar, notes: &self.notes };
        progress_bar::show_during(&report.bar, &progress, || work(&options, &report)).map_err(with_advice)
    }
}

impl Report<'_> {
    /// Adds the files of `input`, and tells what was left out or changed on the way in.
    pub fn add_paths(&self, builder: &mut Builder, input: &InputArgs, prunes: bool) -> Result<()> {
        let options = input.options()?;
        let note_on_flags = builder.note_on_flags(&input.paths, &options);
        self.with_notes(|on_note| {
            if prunes {
                builder.add_and_prune(&input.paths, &options, on_note)
            } else {
                builder.add_paths(&input.paths, &options, on_note)
            }
        })?;
        if let Some(sentence) = note_on_flags {
            self.bar.suspend(|| note(format_args!("{sentence}")));
        }
        Ok(())
    }

    /// Gives `work` a listener that writes notes above the progress bar.
    pub fn with_notes<T>(
        &self,
        work: impl FnOnce(&mut dyn FnMut(Note)) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut notes = self.notes.notes();
        let outcome = work(&mut |event| {
            if let Some(event) = admit(&mut notes, event) {
                self.bar.suspend(|| note(format_args!("{event}")));
            }
        })?;
        self.bar.suspend(|| notes.finish());
        Ok(outcome)
    }
}

/// Returns `event` if it is to be shown now.
pub fn admit(notes: &mut Notes<Note>, event: Note) -> Option<Note> {
    // These point to a flag for all files, so one example is enough.
    let is_advice = matches!(event, Note::Decompressed { .. } | Note::NotUnpacked { .. });
    notes.admit(event, if is_advice { 1 } else { FEW })
}

/// Names the flag that gets past a refusal.
fn with_advice(error: anyhow::Error) -> anyhow::Error {
    let advice = match error.downcast_ref() {
        Some(Error::WouldOverwrite { .. } | Error::WouldEmpty { .. }) => "--force replaces it",
        Some(Error::WouldPruneAll { .. }) => "--force removes them all",
        Some(Error::NothingRemembered { .. }) => {
            "`lzindex add` with its paths and flags makes it remember them"
        }
        Some(Error::Conflict { .. }) => "--replace keeps the later one",
        Some(Error::DuplicateName { record: Some(_), .. }) => {
            "--number-repeats keeps both; if it has moved, add its old file too, or --prune that; --qualify-names tells files apart, and --name pipes; --skip-bad leaves it out"
        }
        Some(Error::Read { .. } | Error::Input(InputError::Read { .. } | InputError::Record { .. })) => {
            "--skip-bad goes on without it"
        }
        _ => return error,
    };
    anyhow!("{error}; {advice}")
}
