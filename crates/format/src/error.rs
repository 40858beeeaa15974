use lzindex_succinct::Damaged;

/// Why a file cannot be read as an index.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// The file does not begin as an index does.
    #[error("not an lzindex file")]
    NotAnIndex,
    /// The end of the file is missing.
    #[error(
        "the index is truncated: expected at least {expected} bytes, found {found}; try `lzindex repair`"
    )]
    Truncated {
        /// The length that the header gives, or the length of a header.
        expected: u64,
        /// The file's length.
        found: u64,
    },
    /// A later release wrote the file in a format that this one does not know.
    #[error(
        "the index has format version {found}, and this release reads up to {supported}: upgrade lzindex"
    )]
    NewerVersion {
        /// The file's version.
        found: u32,
        /// The newest version that this release reads.
        supported: u32,
    },
    /// A later release stored something that a reader must understand, and this one does not.
    #[error("the index needs a feature that this release lacks (structure {structure}): upgrade lzindex")]
    NewerFeature {
        /// The structure's number in the format.
        structure: u16,
    },
    /// The file contradicts itself.
    #[error("the index is damaged: {0}; try `lzindex repair`")]
    Damaged(&'static str),
}

impl From<Damaged> for FormatError {
    fn from(Damaged(problem): Damaged) -> Self {
        FormatError::Damaged(problem)
    }
}
