//! Which blocks of ordinary text are compared. Comparing them all makes a build of sources or xml a fifth slower.

use super::auto::{pays, surplus};

/// Text in which whole documents repeat has at least this share of its anchors known.
const NEARLY_ALL_PERCENT: u64 = 95;
/// The longest pause, in blocks: 1 MiB, which is little beside a stretch that gets copies.
const MAX_PAUSE: u32 = 16;

/// How many anchors of some text had been seen before. Old text has kept only its lasting anchors, so
/// those are counted apart.
#[derive(Default)]
pub(super) struct Skimmed {
    pub(super) anchors: u64,
    pub(super) known: u64,
    pub(super) lasting: u64,
    pub(super) lasting_known: u64,
}

impl Skimmed {
    fn may_pay(&self) -> bool {
        pays(self.known, self.anchors) || (self.lasting > 0 && pays(self.lasting_known, self.lasting))
    }

    fn is_nearly_all_known(&self) -> bool {
        let is_nearly_all = |known: u64, all: u64| all > 0 && 100 * known >= NEARLY_ALL_PERCENT * all;
        is_nearly_all(self.known, self.anchors) || is_nearly_all(self.lasting_known, self.lasting)
    }
}

/// Text with many short repeats has its anchors known, and yet does not pay. Each such disappointment
/// makes for a longer pause before the next block is compared. Without that, a build of xml is 16% slower.
#[derive(Default)]
pub(super) struct Backoff {
    /// That of the blocks that have been compared in a row, while they pay as a whole.
    surplus: Option<i64>,
    pause: u32,
    left_of_pause: u32,
}

impl Backoff {
    /// Whether the next block is compared without being skimmed, which would add a fifth to a build of versions.
    pub(super) fn is_paying(&self) -> bool {
        self.surplus.is_some()
    }

    pub(super) fn allows(&mut self, skimmed: &Skimmed) -> bool {
        if self.left_of_pause == 0 {
            return skimmed.may_pay();
        }
        self.left_of_pause -= 1;
        skimmed.is_nearly_all_known()
    }

    /// Takes the result of comparing a block of `len` bytes.
    pub(super) fn record(&mut self, saved: u64, len: u64) {
        // Past savings carry a stretch over a few poor blocks, but not through all the ordinary text after it.
        let most = surplus(len, len) * i64::from(MAX_PAUSE);
        let total = most.min(self.surplus.unwrap_or(0) + surplus(saved, len));
        if total >= 0 {
            self.surplus = Some(total);
            return;
        }
        self.surplus = None;
        self.left_of_pause = self.pause;
        self.pause = MAX_PAUSE.min(2 * self.pause + 1);
    }
}
