//! How patterns are to be read.

/// Whether case matters. Letters are compared by Unicode simple case folding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Case {
    /// It does.
    #[default]
    Sensitive,
    /// It does not.
    Insensitive,
    /// It does only if a literal character of a pattern is upper case.
    Smart,
}

/// The settings of a `PatternBuilder`, whose methods describe them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Options {
    pub(super) regex: bool,
    pub(super) case: Case,
    pub(super) whole_words: bool,
    pub(super) whole_lines: bool,
    pub(super) invert: bool,
    pub(super) crlf: bool,
    pub(super) size_limit: Option<usize>,
    pub(super) cache_limit: Option<usize>,
}

impl Options {
    pub(super) fn edges(&self) -> Option<Edges> {
        if self.whole_lines {
            Some(Edges::Line)
        } else if self.whole_words {
            Some(Edges::Word)
        } else {
            None
        }
    }
}

/// What a match must start and end at.
#[derive(Clone, Copy, Debug)]
pub(super) enum Edges {
    Line,
    Word,
}
