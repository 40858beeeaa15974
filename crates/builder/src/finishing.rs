//! Committing a builder's changes, and then folding the index if it needs that.
//!
//! To *fold* is to join short segments and to give back the room of what is dead. It is a write of its own, so
//! that the changes stand whatever becomes of it.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::Arc;

use lzindex_atomic::{Lock, free_bytes, lock_while};

use crate::opened::OpenIndex;
use crate::reopened::Reopened;
use crate::settings::Settings;
use crate::shape::{Step, Tolerance, next_step};
use crate::summary::Unfolded;
use crate::writing::Way;
use crate::{Builder, Error, Result, Summary};

/// A new file shows how much text is dead, which may call for compacting it.
const MAX_STEPS: usize = 2;

impl Builder {
    /// Commits the index: appends a small change to the file, or writes a new file and renames it into place.
    /// An update then joins short segments and reclaims dead bytes, if there are enough. A failure at that
    /// is only one of [`Summary::warnings`].
    pub fn finish(mut self) -> Result<Summary> {
        if let Some(refusal) = self.refusal.take() {
            return Err(refusal);
        }
        if let Some(old) = self.old.as_ref().filter(|_| !self.changed && !self.entries.have_changed()) {
            let (documents, text_bytes) = old.index.totals(0..old.index.layers().len());
            let index_bytes = old.index.file_len();
            return Ok(Summary { documents: documents as u64, text_bytes, index_bytes, ..self.summary });
        }
        // A merge promises to build no segment again.
        let folds = self.old.is_some() && self.merged.is_empty();
        let tolerance = if self.reclaims { Tolerance::RECLAIMING } else { Tolerance::USUAL };
        let path = self.path.clone();
        let settings = Settings { progress: Arc::default(), checks_memory: true, ..self.settings.clone() };
        let (mut summary, lock) = self.write(Way::Cheapest)?;
        if folds && let Err(error) = fold(&path, lock, &settings, tolerance, &mut summary) {
            summary.unfolded = Unfolded::of(&error);
        }
        Ok(summary)
    }
}

fn fold(
    path: &Path,
    mut held: Option<Lock>,
    settings: &Settings,
    tolerance: Tolerance,
    summary: &mut Summary,
) -> Result<()> {
    for _ in 0..MAX_STEPS {
        // A writer that has got in between will fold the index itself.
        let Some(lock) = held.take().or_else(|| lock_at_once(path)) else { break };
        let index = OpenIndex::open_unchecked(path)?;
        let Some((step, bytes)) = next_step(&index, tolerance)? else { break };
        // Finding that out by trying would fill the disk with every update.
        if free_bytes(&lock).is_some_and(|free| free < bytes) {
            return Err(Error::write(path, ErrorKind::StorageFull.into()));
        }
        index.check()?;
        let folded;
        (folded, held) = match step {
            Step::Write { joined, way } => {
                let reopened = Reopened::last(&index, joined, settings)?;
                let mut builder = Builder::continuing(index, Some(lock), settings.clone())?;
                builder.text.reopen(reopened);
                builder.write(way)?
            }
            Step::Compact => Builder::compacting(&index, lock, settings.clone())?.write(Way::NewFile)?,
        };
        summary.index_bytes = folded.index_bytes;
        summary.caveats = summary.caveats.and(folded.caveats);
    }
    Ok(())
}

fn lock_at_once(path: &Path) -> Option<Lock> {
    lock_while(path, || Err(io::Error::from(ErrorKind::WouldBlock))).ok().flatten()
}
