//! Keeping decoded text.
//!
//! Short reads are cheap, but many of them cost more than decoding their segment. So a reader counts what it has
//! read of each, and decodes the whole once that pays. The threads of a call share the segments that copies lead to.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lzindex_format::StoredPosition;

use crate::Result;
use crate::base::Control;
use crate::segment::{Decoded, Segment, TextCache, WholeText};
use crate::store::Store;

/// Copies lead back and forth between segments, so a reader keeps so much text, and so does a call.
const MAX_KEPT_BYTES: usize = 384 << 20;
/// Each read counts as so many bytes more, which is what starting it costs.
pub(super) const BYTES_PER_READ: usize = 40;
/// Most readers read less than this, which is not worth keeping count of.
const UNCOUNTED_BYTES: usize = 1024;

/// Decoded segments by their numbers. The one that was used last comes first.
#[derive(Default)]
struct Texts(VecDeque<(usize, Arc<WholeText>)>);

impl Texts {
    #[inline]
    fn turn_to(&mut self, segment: usize) -> Option<&Arc<WholeText>> {
        let place = self.0.iter().position(|(number, _)| *number == segment)?;
        if place > 0 {
            let found = self.0.remove(place)?;
            self.0.push_front(found);
        }
        Some(&self.0[0].1)
    }

    /// Gives up the oldest, until they have at most `limit` bytes.
    fn shrink_to(&mut self, limit: usize) {
        while self.0.iter().map(|(_, text)| text.len()).sum::<usize>() > limit {
            self.0.pop_back();
        }
    }
}

#[derive(Default)]
pub(crate) struct SharedTexts(Mutex<Texts>);

impl SharedTexts {
    fn lock(&self) -> MutexGuard<'_, Texts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A part of a segment that the driver has decoded.
#[derive(Clone)]
pub(super) struct Lent<'s> {
    pub(super) segment: usize,
    pub(super) stored: Range<StoredPosition>,
    pub(super) text: Decoded<'s>,
}

/// What one reader keeps.
pub(super) struct Cache<'s> {
    store: &'s Store<'s>,
    control: &'s Control,
    shared: Option<&'s SharedTexts>,
    /// The segment that is being read.
    segment: usize,
    pub(super) lent: Option<Lent<'s>>,
    /// All this is going to be read.
    pub(super) expected: Range<StoredPosition>,
    /// So many bytes read are no reason to decode a segment.
    pub(super) allowance: usize,
    texts: Texts,
    bytes_read: usize,
    bytes_by_segment: BTreeMap<usize, usize>,
}

impl<'s> Cache<'s> {
    pub(super) fn new(store: &'s Store, control: &'s Control, shared: Option<&'s SharedTexts>) -> Self {
        Cache {
            store,
            control,
            shared,
            segment: 0,
            lent: None,
            expected: Range::default(),
            allowance: 0,
            texts: Texts::default(),
            bytes_read: 0,
            bytes_by_segment: BTreeMap::new(),
        }
    }

    pub(super) fn of_segment(&mut self, segment: usize) -> &mut Self {
        self.segment = segment;
        self
    }

    /// Counts a read of so many `bytes`, and gets the whole text if that pays, or if the call has it already.
    fn count_read(&mut self, bytes: usize) -> Result<()> {
        let segment = &self.store.segments[self.segment];
        let shared = self.shared.filter(|_| segment.weight > 0);
        let read = self.bytes_by_segment.entry(self.segment).or_default();
        let is_known = *read == 0 && shared.is_some_and(|texts| texts.lock().turn_to(self.segment).is_some());
        *read += bytes;
        let expected = self.expected.end.min(segment.stored.end).0;
        let expected = expected.saturating_sub(self.expected.start.max(segment.stored.start).0) as usize;
        if is_known || segment.decoding_pays(read.saturating_sub(self.allowance).max(expected)) {
            *read = 0;
            self.keep_whole(segment, shared)?;
        }
        Ok(())
    }

    fn keep_whole(&mut self, segment: &Segment, shared: Option<&SharedTexts>) -> Result<()> {
        let limit = if self.store.has_copies { MAX_KEPT_BYTES.min(self.control.cache_limit()) } else { 0 };
        let room = limit.saturating_sub(segment.text_len());
        self.texts.shrink_to(room);
        // Other threads wait meanwhile, since they are about to need the same text.
        let mut shared = shared.map(SharedTexts::lock);
        let text = match shared.as_mut().and_then(|texts| texts.turn_to(self.segment)) {
            Some(text) => text.clone(),
            None => {
                let text = Arc::new(segment.decode(self.control)?);
                if let Some(texts) = &mut shared {
                    texts.shrink_to(room);
                    texts.0.push_front((self.segment, text.clone()));
                }
                text
            }
        };
        self.texts.0.push_front((self.segment, text));
        Ok(())
    }
}

impl TextCache for Cache<'_> {
    #[inline]
    fn get(&mut self, span: &Range<usize>) -> Result<Option<&[u8]>> {
        if let Some(lent) = self.lent.as_ref().filter(|lent| lent.segment == self.segment)
            && let Some(text) = lent.text.get(span)
        {
            return Ok(Some(text));
        }
        self.bytes_read += BYTES_PER_READ + span.len();
        if self.bytes_read <= UNCOUNTED_BYTES && self.expected.is_empty() {
            return Ok(None);
        }
        if self.texts.turn_to(self.segment).is_none() {
            self.count_read(BYTES_PER_READ + span.len())?;
        }
        Ok(self.texts.turn_to(self.segment).and_then(|text| text.decoded().get(span)))
    }
}
