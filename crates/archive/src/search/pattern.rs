use crate::{Archive, Error, Result};

/// What to search an archive for: bytes, plain or compressed, of which some may stand for unknowns.
///
/// ```
/// use lzindex_archive::{PackOptions, Pattern};
///
/// let archive = PackOptions::new().pack(b"<b>bold</i> <i>italic</i>")?;
/// let pattern = Pattern::new(b"<T>*</T>").named_hole(b'T').gap(b'*');
/// let found = archive.search(&pattern)?.iter().next().unwrap();
/// assert_eq!((found.start, found.end, found.holes), (12, 25, vec![(b'T', b'i')]));
/// # Ok::<(), lzindex_archive::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pattern<'a> {
    pub(super) source: Source<'a>,
    unknowns: Vec<(u8, Unknown)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Source<'a> {
    Plain(&'a [u8]),
    Compressed(&'a Archive),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unknown {
    Hole,
    Named,
    Gap,
}

impl<'a> Pattern<'a> {
    /// Matches exactly `bytes`.
    pub fn new(bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Pattern { source: Source::Plain(bytes.as_ref()), unknowns: Vec::new() }
    }

    /// Matches the text of `archive`, which is not expanded either.
    pub fn compressed(archive: &'a Archive) -> Self {
        Pattern { source: Source::Compressed(archive), unknowns: Vec::new() }
    }

    /// Makes each `hole` in the pattern match any one byte.
    #[must_use]
    pub fn hole(self, hole: u8) -> Self {
        self.with(hole, Unknown::Hole)
    }

    /// Makes each `name` in the pattern match any one byte, the same each time.
    #[must_use]
    pub fn named_hole(self, name: u8) -> Self {
        self.with(name, Unknown::Named)
    }

    /// Makes each `gap` in the pattern match any stretch, an empty one too. A match takes the shortest
    /// gaps that it can, and those at the pattern's ends are ignored.
    #[must_use]
    pub fn gap(self, gap: u8) -> Self {
        self.with(gap, Unknown::Gap)
    }

    fn with(mut self, byte: u8, unknown: Unknown) -> Self {
        self.unknowns.push((byte, unknown));
        self
    }

    /// By byte: the unknown that it stands for, if any.
    pub(super) fn meanings(&self) -> Result<[Option<Unknown>; 256]> {
        let mut meanings = [None; 256];
        for &(byte, unknown) in &self.unknowns {
            let meaning = &mut meanings[usize::from(byte)];
            if meaning.is_some_and(|earlier| earlier != unknown) {
                return Err(Error::AmbiguousUnknown { byte });
            }
            *meaning = Some(unknown);
        }
        Ok(meanings)
    }
}
