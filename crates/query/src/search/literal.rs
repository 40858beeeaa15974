//! One string in one segment: by the index, or by a scan where that is cheaper.

use super::findings::Findings;
use super::scan::Scanner;
use crate::control::{Control, or_stop};
use crate::segment::Segment;
use crate::store::{DocumentFinder, Store};
use crate::text::decoding_nanos;
use crate::{Error, Flow, GO_ON, MAX_PATTERN_LEN, Plan, Result};

/// Takes the positions of some occurrences.
pub(crate) type Sink<'s> = dyn FnMut(&[u64]) -> Result<Flow> + 's;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    Any,
    Ascending,
}

/// A string to be found.
pub(crate) struct Literal<'p> {
    bytes: &'p [u8],
    scanner: Scanner<'p>,
}

/// The occurrences of a literal that start in one segment, ready to be counted or listed.
pub(crate) struct Lookup<'a> {
    literal: &'a Literal<'a>,
    store: &'a Store<'a>,
    control: &'a Control,
    segment: &'a Segment<'a>,
    /// `None` if the index was not to be used, or would have cost more than a scan.
    findings: Option<Findings>,
}

impl<'p> Literal<'p> {
    pub(crate) fn new(bytes: &'p [u8]) -> Result<Self> {
        match bytes.len() {
            0 => Err(Error::EmptyPattern),
            len if len > MAX_PATTERN_LEN => Err(Error::PatternTooLong { len }),
            _ => Ok(Literal { bytes, scanner: Scanner::new(bytes) }),
        }
    }

    pub(crate) fn look_up<'a>(
        &'a self,
        store: &'a Store,
        control: &'a Control,
        segment: usize,
    ) -> Result<Lookup<'a>> {
        let segment = &store.segments[segment];
        let findings = match control.plan {
            Plan::Scan => None,
            Plan::Index => Findings::search(segment, self.bytes, control, u64::MAX)?,
            Plan::Cheapest => Findings::search(segment, self.bytes, control, decoding_nanos(segment))?,
        };
        Ok(Lookup { literal: self, store, control, segment, findings })
    }
}

impl Lookup<'_> {
    /// The number of occurrences that lie within a document.
    pub(crate) fn count(&self) -> Result<u64> {
        let (mut count, mut finder) = (0, DocumentFinder::new(self.store));
        let mut tally = |positions: &[u64]| {
            for &position in positions {
                count += u64::from(finder.find(position, self.literal.bytes.len())?.is_some());
            }
            Ok(GO_ON)
        };
        let counted = match &self.findings {
            Some(findings) => {
                self.count_in_removed_text(findings)?.map(|removed| findings.count().saturating_sub(removed))
            }
            None => None,
        };
        let _ =
            if counted.is_some() { self.list_seam(&mut tally) } else { self.list(Order::Any, &mut tally) }?;
        Ok(count + counted.unwrap_or(0))
    }

    /// How many of `findings` lie in removed text, unless listing them all is the cheaper way to tell.
    fn count_in_removed_text(&self, findings: &Findings) -> Result<Option<u64>> {
        let (positions, mut count) = (&self.segment.positions, 0);
        if self.segment.removed == 0 {
            return Ok(Some(0));
        }
        let documents = self.store.documents_within(positions)?;
        // A scan cannot tell the separators in removed text from zero bytes.
        if self.literal.bytes.contains(&0)
            || 10 * findings.count() < self.segment.removed + documents.len() as u64
        {
            return Ok(None);
        }
        let mut gap_start = positions.start;
        let documents = documents.map(|document| self.store.documents().positions(document));
        for document in documents.chain([Ok(positions.end..positions.end)]) {
            let document = document?;
            let starts = gap_start
                ..(document.start.min(positions.end) + 1).saturating_sub(self.literal.bytes.len() as u64);
            if !starts.is_empty() {
                let _ = self.literal.scanner.scan(self.store, self.control, starts, &mut |found| {
                    count += found.len() as u64;
                    Ok(GO_ON)
                })?;
            }
            gap_start = gap_start.max(document.end + 1);
        }
        Ok(Some(count))
    }

    /// Whether listing from the index, and then spending `nanos_each` on each occurrence, beats a scan.
    pub(crate) fn is_selective(&self, nanos_each: u64) -> bool {
        let listing_nanos = if self.segment.node_map.is_fast() { 50 } else { 200 };
        self.findings.as_ref().is_some_and(|findings| {
            let nanos = findings.count() * (listing_nanos + nanos_each);
            // The second bound limits the memory that sorting takes.
            let cheap = nanos <= decoding_nanos(self.segment) && findings.count() <= 1 << 24;
            cheap || self.control.plan == Plan::Index
        })
    }

    /// Lists the occurrences' positions. Some may be in removed text, or take a separator for a zero
    /// byte: a [`DocumentFinder`] weeds those out.
    pub(crate) fn list(&self, order: Order, sink: &mut Sink) -> Result<Flow> {
        let sorting_nanos = if order == Order::Ascending { 20 } else { 0 };
        let Some(findings) = self.findings.as_ref().filter(|_| self.is_selective(sorting_nanos)) else {
            return self.literal.scanner.scan(self.store, self.control, self.segment.positions.clone(), sink);
        };
        if order == Order::Any {
            or_stop!(findings.list(self.segment, self.control, sink)?);
        } else {
            let mut all = Vec::new();
            let _ = findings.list(self.segment, self.control, &mut |positions| {
                all.extend_from_slice(positions);
                Ok(GO_ON)
            })?;
            all.sort_unstable();
            for positions in all.chunks(1024) {
                self.control.check()?;
                or_stop!(sink(positions)?);
            }
        }
        self.list_seam(sink)
    }

    /// Lists the occurrences that end in a later segment.
    fn list_seam(&self, sink: &mut Sink) -> Result<Flow> {
        let positions = &self.segment.positions;
        if positions.end == self.store.text_end() {
            return Ok(GO_ON);
        }
        let first = positions.end.saturating_sub(self.literal.bytes.len() as u64 - 1).max(positions.start);
        self.literal.scanner.scan(self.store, self.control, first..positions.end, sink)
    }
}
