use std::ops::Range;
use std::path::PathBuf;

/// What the checksums of one index file show. All ranges are of the file's bytes, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checkup {
    /// The file.
    pub path: PathBuf,
    /// Whether it has parity, as far as can be found.
    pub has_parity: bool,
    /// Whether the disk refused some sector. Opening the file could then kill the process with `SIGBUS`.
    pub is_unreadable: bool,
    /// Whether the end of the file is missing with some updates in it, or nothing is left to rule that out.
    /// A forced repair then gives the last version that is there.
    pub loses_updates: bool,
    /// Where the file is wrong, unreadable, cut short or too long.
    pub damaged: Vec<Range<u64>>,
    /// The damage that a repair cannot undo.
    pub lost: Vec<Range<u64>>,
}

impl Checkup {
    /// Whether there is no damage.
    pub fn is_sound(&self) -> bool {
        self.damaged.is_empty()
    }

    /// Whether a repair would give the original file.
    pub fn is_repairable(&self) -> bool {
        self.lost.is_empty()
    }
}
