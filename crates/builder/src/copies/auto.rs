//! Where copies pay. A count has to list what they repeat, so ordinary text is left without them.
//!
//! A window gets its copies if it has a long stretch of which they remove two thirds, or if they have
//! removed two thirds of all the text before it. Once much ordinary text has gone by, copies would slow
//! its searches for a small share of the file, so only repeats that show a new version of it can start them.

use std::ops::Range;

use lzindex_format::CopyList;

use super::history::History;
use super::window::Match;
use crate::copy_tuning::CopyTuning;

/// Input is judged in blocks of this length.
pub(super) const BLOCK_LEN: u64 = 64 << 10;
/// A stretch is long if it saves one part in this many of a window, or of an input that is shorter.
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

/// Whether copies have paid over all the text of `list`.
pub(super) fn have_paid(list: &CopyList) -> bool {
    let end = list.end();
    end.start > 0 && pays(end.start.saturating_sub(end.stored.start.0), end.start)
}

pub(super) enum Verdict {
    WithCopies,
    WithoutCopies,
    /// What follows this position may be the start of a long stretch.
    UndecidedFrom(u64),
}

pub(super) struct Judge {
    tuning: CopyTuning,
    /// Where the new text starts.
    first_position: u64,
    /// A short last window is held to the length of the others.
    longest_window: u64,
    /// Whether the last window ended within a long stretch.
    is_in_long_stretch: bool,
    /// What copies would have saved in the windows so far, or `None` once one has got them.
    forgone: Option<u64>,
}

/// Blocks from a paying one on, over which copies still pay as a whole.
struct Stretch {
    start: u64,
    saved: u64,
    surplus: i64,
    is_long: bool,
}

impl Judge {
    pub(super) fn new(tuning: CopyTuning, first_position: u64) -> Self {
        Judge { tuning, first_position, longest_window: 0, is_in_long_stretch: false, forgone: Some(0) }
    }

    /// Judges the window of `history` by its `matches`.
    pub(super) fn judge(&mut self, history: &History, matches: &[Match]) -> Verdict {
        let window = history.window.positions();
        let follows_ordinary_text = self.follows_ordinary_text(window.start);
        let counted =
            matches.iter().filter(|found| !follows_ordinary_text || self.shows_new_version(history, found));
        let saved = saved_by_block(counted, &window, self.tuning.margin);
        let verdict = self.judge_blocks(window, &saved, history.list.margin.is_some());
        if matches!(verdict, Verdict::WithCopies) {
            self.forgone = None;
        }
        verdict
    }

    /// Whether much ordinary text has gone by before a window at `position`.
    pub(super) fn follows_ordinary_text(&self, position: u64) -> bool {
        let before = position - self.first_position;
        before >= ORDINARY_WINDOWS * self.tuning.window_len as u64
            && self.forgone.is_some_and(|forgone| !pays(forgone, before))
    }

    /// Whether a repeat reaches back over half of the input, which is then starting again.
    pub(super) fn is_far(&self, position: u64, source: u64) -> bool {
        2 * position.saturating_sub(source) >= position - self.first_position
    }

    /// Notes that `matches` were given up.
    pub(super) fn forgo(&mut self, matches: &[Match]) {
        if let Some(forgone) = &mut self.forgone {
            *forgone += saving(matches, self.tuning.margin);
        }
    }

    /// Whether `found` is a whole document, or comes from far back.
    fn shows_new_version(&self, history: &History, found: &Match) -> bool {
        self.is_far(found.start, found.source)
            || (found.ends_document
                && history.document_around(found.start).is_some_and(|own| own.start == found.start))
    }

    /// `saved` has what is saved in each block of `window`.
    fn judge_blocks(&mut self, window: Range<u64>, saved: &[u64], has_copies: bool) -> Verdict {
        self.longest_window =
            self.longest_window.max(window.end - window.start).min(self.tuning.window_len as u64);
        let min_saving =
            (self.longest_window / MIN_SHARE_OF_WINDOW).max(if has_copies { 0 } else { MIN_FIRST_SAVING });
        let mut has_long_stretch = false;
        let mut open: Option<Stretch> = None;
        for (&saved, start) in saved.iter().zip(window.clone().step_by(BLOCK_LEN as usize)) {
            let is_long = start == window.start && self.is_in_long_stretch;
            let stretch = open.get_or_insert(Stretch { start, saved: 0, surplus: 0, is_long });
            stretch.saved += saved;
            stretch.surplus += surplus(saved, BLOCK_LEN.min(window.end - start));
            if stretch.surplus < 0 {
                open = None;
            } else {
                stretch.is_long |= stretch.saved >= min_saving;
                has_long_stretch |= stretch.is_long;
            }
        }
        self.is_in_long_stretch = open.as_ref().is_some_and(|stretch| stretch.is_long);
        match open {
            _ if has_long_stretch => Verdict::WithCopies,
            Some(stretch) if stretch.start > window.start => Verdict::UndecidedFrom(stretch.start),
            _ => Verdict::WithoutCopies,
        }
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
