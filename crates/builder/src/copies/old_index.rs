//! The text of an index that is being updated, as something to copy from.

use std::io;
use std::ops::Range;
use std::sync::Arc;

use lzindex_format::{CopyList, FormatError};
use lzindex_query::{DocumentId, Error};
use lzindex_succinct::Damaged;

use super::history::History;
use crate::opened::OpenIndex;
use crate::settings::Settings;

/// Reading old text takes about a twentieth of the time of indexing new text, and is held to so many
/// times the first window of that, but not to less than the minimum.
const OLD_BYTES_PER_NEW_BYTE: u64 = 256;
const MIN_BUDGET: u64 = 64 << 20;
/// Documents are read whole, so an index of one large document may take so many times that budget.
const LONE_DOCUMENT_BUDGETS: u64 = 8;
/// The newest documents are read even if they are copies: up to so many times the stored text.
const RECENT_BYTES_PER_STORED_BYTE: u64 = 4;
/// An older document is read only if one part in this many of it is stored.
const ORIGINAL_SHARE: u64 = 8;

pub(crate) struct OldIndex {
    pub(crate) index: Arc<OpenIndex>,
    /// The positions of each document.
    pub(crate) documents: Vec<Range<u64>>,
}

impl OldIndex {
    /// The numbers of the documents that are worth reading for the sake of `new_len` bytes, in order.
    pub(super) fn choose(&self, list: &CopyList, new_len: u64) -> Vec<usize> {
        let mut budget = MIN_BUDGET.max(OLD_BYTES_PER_NEW_BYTE * new_len);
        let mut recent_budget = MIN_BUDGET.max(RECENT_BYTES_PER_STORED_BYTE * list.end().stored.start.0);
        let mut chosen = Vec::new();
        for (number, positions) in self.documents.iter().enumerate().rev() {
            let len = positions.end - positions.start;
            let is_recent = recent_budget > 0;
            recent_budget = recent_budget.saturating_sub(len);
            let fits = len <= budget || (chosen.is_empty() && len <= LONE_DOCUMENT_BUDGETS * budget);
            if len > 0 && fits && (is_recent || ORIGINAL_SHARE * stored_len(list, positions) >= len) {
                budget = budget.saturating_sub(len);
                chosen.push(number);
            }
        }
        chosen.reverse();
        chosen
    }

    /// Reads the `chosen` documents into `history`, and shows each stretch with its position to `inspect`.
    /// Damage ends the reading and is returned, since an update that replaces the damaged documents must go on.
    pub(super) fn read(
        &self,
        chosen: &[usize],
        settings: &Settings,
        history: &mut History,
        mut inspect: impl FnMut(u64, &[u8]),
    ) -> io::Result<Option<Damaged>> {
        let mut read_all = || {
            let index = self.index.reader()?.with_threads(settings.threads);
            index.try_for_each_chunk(chosen.iter().copied().map(DocumentId::new), |chunk| {
                settings.check_wanted()?;
                let positions = &self.documents[chunk.document.number()];
                inspect(positions.start + chunk.offset, chunk.text);
                history.keep_old(chunk.text)?;
                if chunk.is_last {
                    history.finish_old(positions.clone(), index.newlines_before_document(chunk.document)?)?;
                }
                Ok(())
            })?
        };
        match read_all() {
            Ok(()) => Ok(None),
            Err(Error::Format(FormatError::Damaged(problem))) => Ok(Some(Damaged(problem))),
            Err(error) => Err(error.into()),
        }
    }
}

/// How many of `positions` lie in no copy.
fn stored_len(list: &CopyList, positions: &Range<u64>) -> u64 {
    let mut len = positions.end - positions.start;
    for entry in &list.entries()[list.entries_over(positions)] {
        len -= entry.copy_end().min(positions.end).saturating_sub(entry.start.max(positions.start));
    }
    len
}
