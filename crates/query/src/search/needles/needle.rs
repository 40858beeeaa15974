use crate::base::{Emit, Flow, GO_ON, Sink, or_stop};
use crate::search::copies::{CopiedSearch, Target};
use crate::search::strings::{Holes, Lookup, Order, Sought};
use crate::store::Spans;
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

    pub(crate) fn checked(self) -> Result<Self> {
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
    pub(super) fn count(self, target: Target, emit: &mut Emit<u64>) -> Result<Flow> {
        if let Some(spans) = target.narrow()? {
            let list = |sink: &mut Sink| self.list_within(target, &spans, Order::Any, sink);
            return Ok(emit(target.call().tally(self.bytes.len(), list)?));
        }
        match target {
            Target::Segment(scope) => Ok(emit(self.sought().count(scope)?)),
            Target::Copied(text) => CopiedSearch::new(text, self.sought()).count(emit),
        }
    }

    /// Lists positions, which a [`DocumentFinder`](crate::store::DocumentFinder) has yet to check.
    pub(super) fn list(self, target: Target, order: Order, sink: &mut Sink) -> Result<Flow> {
        match target.narrow()? {
            Some(spans) => self.list_within(target, &spans, order, sink),
            None => self.list_all(target, order, sink),
        }
    }

    /// Reads `spans` if they are short, and otherwise drops the hits outside them.
    fn list_within(self, target: Target, spans: &Spans, order: Order, sink: &mut Sink) -> Result<Flow> {
        let call = target.call();
        if call.prefers_reading(spans, call.store.costs.lookup)
            || call.prefers_reading(spans, self.listing_nanos(target)?)
        {
            for span in &spans.0 {
                or_stop!(self.sought().scan(call, span.clone(), sink)?);
            }
            return Ok(GO_ON);
        }
        self.list_all(target, order, &mut |positions| {
            let kept: Vec<_> =
                positions.iter().copied().filter(|&position| spans.contains(position)).collect();
            sink(&kept)
        })
    }

    /// An estimate of what [`Needle::list_all`] takes.
    fn listing_nanos(self, target: Target) -> Result<u64> {
        let scope = match target {
            Target::Segment(scope) if scope.is_counted() => scope,
            // Its scan keeps to the filter anyway.
            Target::Segment(_) => return Ok(0),
            Target::Copied(text) => return Ok(text.typical_nanos()),
        };
        let longest = self.sought().solid_pieces().into_iter().max_by_key(|piece| piece.len());
        let hits = match longest {
            Some(piece) => Lookup::new(scope, &self.bytes[piece])?.indexed_count(),
            None => None,
        };
        Ok(scope.costs().listing(hits.unwrap_or(u64::MAX), 0).min(scope.costs().scan))
    }

    fn list_all(self, target: Target, order: Order, sink: &mut Sink) -> Result<Flow> {
        match target {
            Target::Segment(scope) => self.sought().list(scope, order, sink),
            Target::Copied(text) => CopiedSearch::new(text, self.sought()).list(order, sink),
        }
    }

    /// Lists positions in order, of which only so many from `from` on are likely to be `wanted`.
    /// Earlier ones may be listed too.
    pub(super) fn list_some(self, target: Target, from: u64, wanted: usize, sink: &mut Sink) -> Result<Flow> {
        if let Some(mut spans) = target.narrow()? {
            spans.0.retain(|span| from < span.end);
            return self.list_within(target, &spans, Order::Ascending, sink);
        }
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
