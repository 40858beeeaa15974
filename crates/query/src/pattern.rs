use std::ops::Range;

use memchr::memmem::Finder;

use crate::{Error, Result};

/// The longest pattern, in bytes: 64 MiB.
pub const MAX_PATTERN_LEN: usize = 64 << 20;

/// What a line must contain. Compile it once and use it on any index, from any thread.
#[derive(Clone, Debug)]
pub struct Pattern {
    finder: Finder<'static>,
}

impl Pattern {
    /// Matches the lines that contain `bytes`. The empty pattern matches every line.
    pub fn literal(bytes: impl AsRef<[u8]>) -> Result<Pattern> {
        let bytes = bytes.as_ref();
        if bytes.len() > MAX_PATTERN_LEN {
            return Err(Error::PatternTooLong { len: bytes.len() });
        } else if bytes.contains(&b'\n') {
            return Err(Error::PatternSpansLines);
        }
        Ok(Pattern { finder: Finder::new(bytes).into_owned() })
    }

    /// The matches within one line, from left to right and without overlaps.
    pub fn find_iter<'a>(&'a self, line: &'a [u8]) -> impl Iterator<Item = Range<usize>> + 'a {
        let line = line.strip_suffix(b"\n").unwrap_or(line);
        self.finder.find_iter(line).map(|start| start..start + self.finder.needle().len())
    }

    /// A place in the first of these whole lines that matches.
    pub(crate) fn find_in_lines(&self, lines: &[u8]) -> Option<usize> {
        self.finder.find(lines).filter(|&place| place < lines.len())
    }

    /// Text that every matching line contains.
    pub(crate) fn required(&self) -> Option<&[u8]> {
        Some(self.finder.needle()).filter(|needle| !needle.is_empty())
    }
}
