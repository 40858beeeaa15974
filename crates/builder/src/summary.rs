use lzindex_atomic::Caveats;
use lzindex_succinct::Damaged;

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
        warnings
    }
}
