//! Where copies pay. A count has to list what they repeat, so ordinary text is left without them.
//!
//! A window gets copies if it has a run of blocks of which they remove two thirds, and that saves a third of the
//! window. Once they have removed two thirds of all the text, every window gets them. After much text without any,
//! only repeats that show a new version count.

use std::ops::Range;

use lzindex_format::CopyList;

use super::history::History;
use super::window::Match;
use crate::copy_tuning::CopyTuning;

/// Input is judged in blocks of this length.
pub(super) const BLOCK_LEN: u64 = 64 << 10;
/// A run is long if it saves one part in this many of a window, or of an input that is shorter.
const MIN_SHARE_OF_WINDOW: u64 = 3;
/// So many windows are much ordinary text: a segment of the default size.
const ORDINARY_WINDOWS: u64 = 4;
/// The table of copies takes a few kilobytes before it has any.
const MIN_FIRST_SAVING: u64 = 16 << 10;

/// Whether saving so much of `len` bytes is worth copies: two thirds.
pub(super) fn pays(saved: u64, len: u64) -> bool {
    surplus(saved, len) >= 0
}

/// By how much saving so much of `len` bytes is more than enough.
pub(super) fn surplus(saved: u64, len: u64) -> i64 {
    3 * saved as i64 - 2 * len as i64
}

/// Whether copies have paid over all the text of `list`. Going on with them then saves 22% on the Django releases.
pub(super) fn have_paid(list: &CopyList) -> bool {
    let end = list.end();
    end.start > 0 && pays(end.start.saturating_sub(end.stored.start.0), end.start)
}

pub(super) enum Verdict {
    WithCopies,
    WithoutCopies,
    /// The window ends in a run that is not long yet.
    Undecided,
}

pub(super) struct Judge {
    tuning: CopyTuning,
    /// Where the new text starts.
    first_position: u64,
    has_given_copies: bool,
}

impl Judge {
    pub(super) fn new(tuning: CopyTuning, first_position: u64) -> Self {
        Judge { tuning, first_position, has_given_copies: false }
    }

    /// Judges the window of `history` by its `matches`.
    pub(super) fn judge(&mut self, history: &History, matches: &[Match]) -> Verdict {
        let window = history.window.positions();
        let counted = matches.iter().filter(|found| self.counts(history, found));
        // A short last window is held to the length of the others.
        let window_len = (window.end - self.first_position).min(self.tuning.window_len as u64);
        let overhead = if history.list.margin.is_some() { 0 } else { MIN_FIRST_SAVING };
        let long_saving = overhead.max(window_len.div_ceil(MIN_SHARE_OF_WINDOW));
        let mut run_saving = 0;
        let mut run_len = 0;
        let starts = window.clone().step_by(BLOCK_LEN as usize);
        for (saved, start) in saved_by_block(counted, &window, self.tuning.margin).into_iter().zip(starts) {
            run_saving += saved;
            run_len += BLOCK_LEN.min(window.end - start);
            if !pays(run_saving, run_len) {
                run_saving = 0;
                run_len = 0;
            } else if run_saving >= long_saving {
                self.has_given_copies = true;
                return Verdict::WithCopies;
            }
        }
        if run_len > 0 { Verdict::Undecided } else { Verdict::WithoutCopies }
    }

    /// Late copies would slow the searches of all the text before them: on the Linux tree they save 6%, and make a
    /// count ten times slower. A new version is worth that: whole documents save 30% on six Django releases after
    /// 200 MB of other text, and repeats from far back save 51% on that text twice in one file.
    fn counts(&self, history: &History, found: &Match) -> bool {
        let before = history.window.positions().start - self.first_position;
        if self.has_given_copies || before < ORDINARY_WINDOWS * self.tuning.window_len as u64 {
            return true;
        }
        let is_far = 2 * (found.start - found.source) >= found.start - self.first_position;
        is_far
            || found.ends_document
                && history.document_around(found.start).is_some_and(|own| own.start == found.start)
    }
}

/// How much less text `matches` leave to be stored.
pub(super) fn saving(matches: &[Match], margin: u64) -> u64 {
    matches.iter().map(|found| found.len.saturating_sub(margin)).sum()
}

/// The same in each block of `window`.
fn saved_by_block<'m>(
    matches: impl Iterator<Item = &'m Match>,
    window: &Range<u64>,
    margin: u64,
) -> Vec<u64> {
    let mut saved = vec![0; (window.end - window.start).div_ceil(BLOCK_LEN) as usize];
    for found in matches {
        let mut position = found.start + margin;
        while position < found.end() {
            let block = (position - window.start) / BLOCK_LEN;
            let end = found.end().min(window.start + (block + 1) * BLOCK_LEN);
            saved[block as usize] += end - position;
            position = end;
        }
    }
    saved
}
