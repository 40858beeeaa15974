//! Choosing anchors, and remembering where each was seen, in tables of bounded size.

use lzindex_succinct::{Pages, prefetch_at};
use xxhash_rust::xxh3::xxh3_64;

use crate::copy_tuning::CopyTuning;

/// An anchor is chosen by this many bytes.
const WORD_LEN: usize = 8;
/// An odd number with well-mixed bits: 2^64 over the golden ratio.
const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// A bucket is one cache line.
const SLOTS: usize = 8;
/// An anchor keeps its oldest place, which makes shallow copies, and its newest, which make long ones.
const PLACES_PER_ANCHOR: usize = 4;
/// A slot is a position plus one, then the anchor's rank, and then part of its key. An empty one is 0.
const POSITION_BITS: u32 = 44;
const RANK_BITS: u32 = 4;
const MAX_RANK: u64 = (1 << RANK_BITS) - 1;
/// An anchor's rank is the number of zeros that end its key. From this on, one in 16, it is kept for long.
const LASTING_RANK: u64 = 4;
/// The recent table holds the anchors of this many windows, and the lasting one is twice as large.
const RECENT_WINDOWS: usize = 2;

/// The hash of the text at an anchor.
#[derive(Clone, Copy)]
pub(super) struct Key(u64);

impl Key {
    fn rank(self) -> u64 {
        u64::from(self.0.trailing_zeros()).min(MAX_RANK)
    }

    /// Whether it is remembered after its text has ceased to be recent.
    pub(super) fn is_lasting(self) -> bool {
        self.rank() >= LASTING_RANK
    }

    /// What a slot holds besides the position.
    fn tag(self) -> u64 {
        (self.0 >> (POSITION_BITS + RANK_BITS)) << RANK_BITS | self.rank()
    }

    /// The lowest bits are spent on the rank.
    fn bucket(self, buckets: usize) -> usize {
        (self.0 >> MAX_RANK) as usize & (buckets - 1)
    }
}

/// Tells anchors from other positions.
#[derive(Clone, Copy)]
pub(super) struct Sampler {
    key_len: usize,
    word_mask: u64,
    threshold: u64,
}

impl Sampler {
    pub(super) fn new(tuning: &CopyTuning) -> Self {
        let key_len = tuning.key_len();
        let word_mask = u64::MAX >> (u8::BITS as usize * WORD_LEN.saturating_sub(key_len));
        Sampler { key_len, word_mask, threshold: u64::MAX / tuning.anchor_spacing() }
    }

    /// The bytes that must follow a position for it to have a key.
    pub(super) fn reach(self) -> usize {
        self.key_len.max(WORD_LEN)
    }

    /// The key at the start of `text`, which is at least [`Sampler::reach`] long.
    pub(super) fn key(self, text: &[u8]) -> Key {
        Key(xxh3_64(&text[..self.key_len]))
    }

    #[inline(always)]
    fn is_anchor(self, word: &[u8]) -> bool {
        let word = u64::from_le_bytes(word.try_into().expect("a word has eight bytes"));
        // The complement keeps a run of zero bytes from being all anchors.
        (!word & self.word_mask).wrapping_mul(MULTIPLIER) <= self.threshold
    }

    /// The words at the offsets of `text` that have a key.
    fn words(self, text: &[u8]) -> impl ExactSizeIterator<Item = &[u8]> {
        text[..(text.len() + WORD_LEN).saturating_sub(self.reach()).min(text.len())].windows(WORD_LEN)
    }

    /// The offset of the first anchor of `text`.
    pub(super) fn first_anchor(self, text: &[u8]) -> Option<usize> {
        self.words(text).position(|word| self.is_anchor(word))
    }

    /// Replaces `offsets` by those of all anchors of `text`.
    pub(super) fn all_anchors(self, text: &[u8], offsets: &mut Vec<u32>) {
        let words = self.words(text);
        offsets.resize(words.len(), 0);
        let mut count = 0;
        for (offset, word) in words.enumerate() {
            // Stored either way: a branch would be mispredicted once an anchor.
            offsets[count] = offset as u32;
            count += usize::from(self.is_anchor(word));
        }
        offsets.truncate(count);
    }
}

/// The newest place comes first.
type Bucket = [u64; SLOTS];

/// Recent text has all its anchors here. Older text keeps ever fewer, so only its longer repeats are found.
pub(super) struct AnchorTable {
    recent: Pages<Bucket>,
    /// Absent if all the text fits the other.
    lasting: Option<Pages<Bucket>>,
}

impl AnchorTable {
    /// `text_len` is the length of all the text, if that is known.
    pub(super) fn new(tuning: &CopyTuning, text_len: Option<u64>) -> Self {
        let buckets_for =
            |len: u64| (len / tuning.anchor_spacing()).div_ceil(SLOTS as u64).next_power_of_two() as usize;
        let most = buckets_for((RECENT_WINDOWS * tuning.window_len) as u64);
        // A table that is half empty forgets next to nothing.
        let wanted = text_len.map_or(usize::MAX, |len| buckets_for(2 * len));
        AnchorTable {
            recent: Pages::zeroed(wanted.min(most)),
            lasting: (wanted > most).then(|| Pages::zeroed(2 * most)),
        }
    }

    pub(super) fn prefetch(&self, key: Key) {
        prefetch_at(&self.recent, key.bucket(self.recent.len()));
        if let Some(lasting) = self.lasting_for(key) {
            prefetch_at(lasting, key.bucket(lasting.len()));
        }
    }

    fn lasting_for(&self, key: Key) -> Option<&Pages<Bucket>> {
        self.lasting.as_ref().filter(|_| key.is_lasting())
    }

    /// Adds the places that may have `key` to `places`, the oldest first.
    pub(super) fn places(&self, key: Key, places: &mut Vec<u64>) {
        for table in self.lasting_for(key).into_iter().chain([&self.recent]) {
            for &slot in table[key.bucket(table.len())].iter().rev() {
                if slot != 0 && slot >> POSITION_BITS == key.tag() && !places.contains(&position_of(slot)) {
                    places.push(position_of(slot));
                }
            }
        }
    }

    /// Says whether the key had been seen before.
    #[inline]
    pub(super) fn insert(&mut self, key: Key, position: u64) -> bool {
        if position + 1 >= 1 << POSITION_BITS {
            return false;
        }
        let slot = key.tag() << POSITION_BITS | (position + 1);
        let buckets = self.recent.len();
        let mut is_known = insert_into(&mut self.recent[key.bucket(buckets)], slot, |_| SLOTS - 1);
        if key.is_lasting()
            && let Some(lasting) = &mut self.lasting
        {
            let buckets = lasting.len();
            is_known |= insert_into(&mut lasting[key.bucket(buckets)], slot, lowest_ranking);
        }
        is_known
    }
}

fn position_of(slot: u64) -> u64 {
    (slot & ((1 << POSITION_BITS) - 1)) - 1
}

/// The oldest of the slots with the lowest rank. An empty one has rank 0.
fn lowest_ranking(bucket: &Bucket) -> usize {
    (0..SLOTS).rev().min_by_key(|&index| bucket[index] >> POSITION_BITS & MAX_RANK).unwrap_or(0)
}

/// Puts `slot` first, in place of the one that `evict` chooses. Says whether its key was there.
#[inline]
fn insert_into(bucket: &mut Bucket, slot: u64, evict: impl Fn(&Bucket) -> usize) -> bool {
    // A bit for each slot with the same key.
    let mut same: u32 = 0;
    let mut is_present = false;
    for (index, &other) in bucket.iter().enumerate() {
        same |= u32::from(other >> POSITION_BITS == slot >> POSITION_BITS) << index;
        is_present |= other == slot;
    }
    if is_present {
        return true;
    }
    let evicted = if same.count_ones() as usize >= PLACES_PER_ANCHOR {
        let without_oldest = same & !(1 << same.ilog2());
        without_oldest.ilog2() as usize
    } else {
        evict(bucket)
    };
    let old = *bucket;
    for index in 1..SLOTS {
        bucket[index] = if index <= evicted { old[index - 1] } else { old[index] };
    }
    bucket[0] = slot;
    same != 0
}
