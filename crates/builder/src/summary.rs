use std::io::ErrorKind;

use lzindex_atomic::Caveats;
use lzindex_succinct::Damaged;

use crate::Error;

/// What a finished index holds, and what was done to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of documents.
    pub documents: u64,
    /// The sum of their lengths.
    pub text_bytes: u64,
    /// The length of the file.
    pub index_bytes: u64,
    /// The input files that were read.
    pub files: u64,
    /// Documents with a new name.
    pub added: u64,
    /// Documents that took the place of an older version.
    pub replaced: u64,
    /// Documents that the index already had, with the same text.
    pub unchanged: u64,
    /// Documents that were removed.
    pub removed: u64,
    /// [Logs](crate::InputOptions::logs) whose files are gone, and that were given dated names.
    pub kept: u64,
    /// Files and records that were left out as bad: see [`InputOptions::skip_bad`](crate::InputOptions::skip_bad).
    pub skipped: u64,
    /// Files and folders that ignore rules left out. A folder counts as one.
    pub ignored: u64,
    pub(crate) caveats: Caveats,
    pub(crate) old_damage: Option<Damaged>,
    pub(crate) unfolded: Option<Unfolded>,
}

/// Why an update has left the index larger or slower than it need be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unfolded {
    Unwritable(ErrorKind),
    Unreadable,
}

impl Unfolded {
    pub(crate) fn of(error: &Error) -> Option<Self> {
        match error {
            Error::Cancelled => None,
            Error::Write { source, .. } => Some(Unfolded::Unwritable(source.kind())),
            _ => Some(Unfolded::Unreadable),
        }
    }

    fn describe(self) -> String {
        let cause = match self {
            Unfolded::Unwritable(
                ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge,
            ) => "there is no room for that; a later update will try again".into(),
            Unfolded::Unwritable(kind) => format!("{kind}; a later update will try again"),
            Unfolded::Unreadable => "some of it cannot be read; `lzindex verify` tells more".into(),
        };
        format!("updated, but not folded to join short segments and reclaim dead bytes: {cause}")
    }
}

impl Summary {
    /// What fell short although the file is whole and in place, such as an owner that could not be
    /// kept. Each is a sentence to show after the file's name.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.caveats.describe();
        if let Some(damage) = self.old_damage {
            warnings.push(format!(
                "the old index was damaged ({damage}), so the new text was not compared with all of it"
            ));
        }
        warnings.extend(self.unfolded.map(Unfolded::describe));
        warnings
    }
}
