use crate::flow::{Flow, GO_ON};
use crate::search::copies::{CopiedSearch, Target};
use crate::search::planning::{Holes, Order, Sink, Sought};
use crate::{Error, MAX_PATTERN_LEN, Result};

/// Bytes to count or locate, of which some may be holes. Wherever one is taken, so are plain bytes
/// and strings.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("genome.lzi");
/// # let mut builder = lzindex_builder::BuildOptions::new().create(&path)?;
/// # builder.add_document("genome", &b"ACGTTACGCAC"[..])?;
/// # builder.finish()?;
/// # let index = lzindex_query::Index::open(path)?;
/// use lzindex_query::Needle;
///
/// assert_eq!(index.count(Needle::new("ACGNNAC").hole(b'N'))?, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Needle<'a> {
    pub(super) bytes: &'a [u8],
    /// Set only if it occurs in `bytes`.
    pub(super) hole: Option<u8>,
}

impl<'a> Needle<'a> {
    /// Matches exactly `bytes`.
    pub fn new(bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Needle { bytes: bytes.as_ref(), hole: None }
    }

    /// Makes each `hole` in the needle match any one byte.
    #[must_use]
    pub fn hole(self, hole: u8) -> Self {
        Needle { hole: self.bytes.contains(&hole).then_some(hole), ..self }
    }

    pub(super) fn checked(self) -> Result<Self> {
        match self.bytes.len() {
            0 => Err(Error::EmptyPattern),
            len if len > MAX_PATTERN_LEN => Err(Error::PatternTooLong { len, limit: MAX_PATTERN_LEN }),
            _ => Ok(self),
        }
    }

    fn sought(self) -> Sought<'a> {
        match self.hole {
            Some(hole) => Sought::WithHoles(Holes::new(self.bytes, hole)),
            None => Sought::Exact(self.bytes),
        }
    }

    /// Gives `emit` counts that add up to the number of occurrences.
    pub(super) fn count(self, target: Target, emit: &mut dyn FnMut(u64) -> Flow) -> Result<Flow> {
        match target {
            Target::Segment(scope) => Ok(emit(self.sought().count(scope)?)),
            Target::Copied(text) => CopiedSearch::new(text, self.sought()).count(emit),
        }
    }

    /// Lists positions, which a [`DocumentFinder`](crate::finder::DocumentFinder) has yet to check.
    pub(super) fn list(self, target: Target, order: Order, sink: &mut Sink) -> Result<Flow> {
        match target {
            Target::Segment(scope) => self.sought().list(scope, order, sink),
            Target::Copied(text) => CopiedSearch::new(text, self.sought()).list(order, sink),
        }
    }

    /// Lists positions in order, of which only so many from `from` on are likely to be `wanted`.
    /// Earlier ones may be listed too.
    pub(super) fn list_some(self, target: Target, from: u64, wanted: usize, sink: &mut Sink) -> Result<Flow> {
        match target {
            Target::Segment(scope) if from < scope.positions().end => {
                self.sought().list_some(scope, from, wanted, sink)
            }
            Target::Copied(text) if from < text.shard.positions().end => {
                CopiedSearch::new(text, self.sought()).list_some(from, wanted, sink)
            }
            _ => Ok(GO_ON),
        }
    }
}

/// What can be counted and located: a [`Needle`], or anything that is `AsRef<[u8]>`.
pub trait AsNeedle {
    /// The needle.
    fn as_needle(&self) -> Needle<'_>;
}

impl<T: AsRef<[u8]>> AsNeedle for T {
    fn as_needle(&self) -> Needle<'_> {
        Needle::new(self)
    }
}

impl AsNeedle for Needle<'_> {
    fn as_needle(&self) -> Needle<'_> {
        *self
    }
}
