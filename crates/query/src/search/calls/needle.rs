use crate::flow::Flow;
use crate::search::planning::{Holes, Lookup, Order, Scope, Sink};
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

    pub(super) fn count(self, scope: Scope) -> Result<u64> {
        match self.hole {
            Some(hole) => Holes::new(self.bytes, hole).count(scope),
            None => Lookup::new(scope, self.bytes)?.count(),
        }
    }

    /// Lists positions, which a [`DocumentFinder`](crate::store::DocumentFinder) has yet to check.
    pub(super) fn list(self, scope: Scope, order: Order, sink: &mut Sink) -> Result<Flow> {
        match self.hole {
            Some(hole) => Holes::new(self.bytes, hole).list(scope, sink),
            None => Lookup::new(scope, self.bytes)?.list(order, sink),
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
