//! The *gram* at an offset is the shortest string from there whose bytes weigh enough together.
//!
//! A rare byte weighs more, so a gram is long in common text and short in rare text, and one rule serves prose and
//! DNA alike. Only whether a gram has any capital letter goes into its hash, and not which. So a search that
//! ignores case asks for two lists, and one that heeds it still tells `PM_RESUME` from `pm_resume`.

use lzindex_succinct::{Result, ensure, with_wide_vectors};

/// A frame lists the grams that start in it, and those that start in so many bytes after it. So a match of
/// up to this length is found by the frame in which it starts.
pub const OVERLAP: usize = 64;

/// The longest gram.
pub const MAX_GRAM_LEN: usize = size_of::<u128>();
/// The grams at so many starts are measured together.
const PIECE_LEN: usize = 256;
/// Odd numbers with well-mixed bits.
const MULTIPLIERS: [u64; 2] = [0x9e37_79b9_7f4a_7c15, 0xc2b2_ae3d_27d4_eb4f];

/// How one segment's text is cut into grams.
#[derive(Clone, Copy)]
pub struct GramRule<'a> {
    weights: &'a [u8; 256],
}

/// The start of a gram.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct PartialGram {
    /// In lower case, the first lowest.
    bytes: u128,
    len: u8,
    weight: u8,
    has_capital: bool,
}

impl<'a> GramRule<'a> {
    /// A gram weighs at least so much.
    pub const FULL_WEIGHT: u8 = 64;
    /// And a byte so much, which bounds a gram's length.
    pub const MIN_WEIGHT: u8 = Self::FULL_WEIGHT / MAX_GRAM_LEN as u8;

    /// `weights` goes by byte. A capital letter has the weight of its lower case.
    pub fn new(weights: &'a [u8]) -> Result<Self> {
        let are_possible =
            weights.iter().all(|weight| (Self::MIN_WEIGHT..=Self::FULL_WEIGHT).contains(weight));
        ensure(are_possible && weights.len() == 256, "the weights of the bytes are impossible")?;
        Ok(GramRule { weights: weights.try_into().expect("their number was checked") })
    }

    /// `gram`, which is not whole, with one more `byte`.
    #[inline]
    pub fn extend(self, gram: PartialGram, byte: u8) -> PartialGram {
        let folded = byte.to_ascii_lowercase();
        PartialGram {
            bytes: gram.bytes | u128::from(folded) << (8 * gram.len),
            len: gram.len + 1,
            weight: gram.weight + self.weights[usize::from(folded)],
            has_capital: gram.has_capital || byte != folded,
        }
    }

    /// Calls `visit` with the hash of each gram that a frame at `offsets` of a segment's `text` lists.
    #[inline]
    pub fn for_each_listed(self, text: &[u8], offsets: std::ops::Range<usize>, mut visit: impl FnMut(u32)) {
        let starts_end = text.len().min(offsets.end + OVERLAP);
        // Beyond the text, bytes weigh nothing.
        let mut folded = [0; PIECE_LEN + MAX_GRAM_LEN];
        let mut weights = [0; PIECE_LEN + MAX_GRAM_LEN];
        let mut capitals = [0; PIECE_LEN + MAX_GRAM_LEN];
        for first in (offsets.start..starts_end).step_by(PIECE_LEN) {
            let piece = &text[first..text.len().min(first + PIECE_LEN + MAX_GRAM_LEN)];
            for ((byte, folded), capital) in piece.iter().zip(&mut folded).zip(&mut capitals) {
                *folded = byte.to_ascii_lowercase();
                *capital = u8::from(byte.is_ascii_uppercase());
            }
            for (&byte, weight) in folded[..piece.len()].iter().zip(&mut weights) {
                *weight = self.weights[usize::from(byte)];
            }
            weights[piece.len()..].fill(0);

            let (lens, have_capitals) = with_wide_vectors(
                #[inline(always)]
                || measure(&weights, &capitals),
            );
            // Hashing them all first lets the caller's scattered writes overlap.
            let mut hashes = [0; PIECE_LEN];
            let mut count = 0;
            for start in 0..PIECE_LEN.min(starts_end - first) {
                if let Some(mask) = MASKS.get(usize::from(lens[start])) {
                    let bytes = u128::from_le_bytes(
                        *folded[start..].first_chunk().expect("the piece has room to spare"),
                    );
                    hashes[count] = hash(bytes & mask, have_capitals[start] != 0);
                    count += 1;
                }
            }
            hashes[..count].iter().copied().for_each(&mut visit);
        }
    }
}

/// For each start of a piece: the length of its gram, which is too great if it has none, and whether that has a
/// capital. The compiler makes vector instructions of the inner loop.
#[inline(always)]
fn measure(
    weights: &[u8; PIECE_LEN + MAX_GRAM_LEN],
    capitals: &[u8; PIECE_LEN + MAX_GRAM_LEN],
) -> ([u8; PIECE_LEN], [u8; PIECE_LEN]) {
    let mut lens = [0; PIECE_LEN];
    let mut have_capitals = [0; PIECE_LEN];
    let mut sums = [0u8; PIECE_LEN];
    for offset in 0..=MAX_GRAM_LEN {
        for start in 0..PIECE_LEN {
            let is_open = u8::from(sums[start] < GramRule::FULL_WEIGHT);
            lens[start] += is_open;
            have_capitals[start] |= is_open & capitals[start + offset];
            sums[start] = sums[start].saturating_add(weights[start + offset]);
        }
    }
    (lens, have_capitals)
}

impl PartialGram {
    /// Its hash, once it is whole.
    #[inline]
    pub fn hash(self) -> Option<u32> {
        (self.weight >= GramRule::FULL_WEIGHT).then(|| hash(self.bytes, self.has_capital))
    }
}

/// By length: a mask of so many low bytes.
static MASKS: [u128; MAX_GRAM_LEN + 1] = {
    let mut masks = [0; MAX_GRAM_LEN + 1];
    let mut len = 1;
    while len <= MAX_GRAM_LEN {
        masks[len] = masks[len - 1] << 8 | 0xff;
        len += 1;
    }
    masks
};

#[inline(always)]
fn hash(bytes: u128, has_capital: bool) -> u32 {
    let high = ((bytes >> 64) as u64).wrapping_add(has_capital.into()).wrapping_mul(MULTIPLIERS[1]);
    let mixed = (bytes as u64 ^ high).wrapping_mul(MULTIPLIERS[0]);
    ((mixed ^ mixed >> 32).wrapping_mul(MULTIPLIERS[0]) >> 32) as u32
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng, rngs::SmallRng};

    use super::*;

    #[test]
    fn a_pass_lists_the_grams_that_extending_finds() {
        let mut rng = SmallRng::seed_from_u64(1);
        for round in 0..200 {
            let heaviest = [4, 9, 30, 64][round % 4];
            let weights: Vec<u8> = (0..256).map(|_| rng.random_range(4..=heaviest)).collect();
            let rule = GramRule::new(&weights).unwrap();
            let text: Vec<u8> = (0..300).map(|_| b"aAbB\0\xff z"[rng.random_range(0..8)]).collect();
            let frame = rng.random_range(0..100)..rng.random_range(100..=300);

            let mut expected = Vec::new();
            for start in frame.start..text.len().min(frame.end + OVERLAP) {
                let mut gram = PartialGram::default();
                expected.extend(text[start..].iter().find_map(|&byte| {
                    gram = rule.extend(gram, byte);
                    gram.hash()
                }));
            }
            let mut listed = Vec::new();
            rule.for_each_listed(&text, frame, |hash| listed.push(hash));
            assert_eq!(listed, expected);
        }
    }
}
