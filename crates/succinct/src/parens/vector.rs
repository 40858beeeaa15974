//! The scans with a vector lane for every four parentheses, and tables that a shuffle looks up.

use std::arch::x86_64::*;

use super::tables::{UNMATCHED_OPENS, ZERO_EXCESS};

const LOW_NIBBLE: u8 = 0x0f;

/// A table of sixteen bytes, computed at compile time, for [`look_up`].
macro_rules! table {
    (|$index:ident| $entry:expr) => {
        const {
            let mut table = [0u8; 16];
            let mut $index = 0;
            while $index < table.len() {
                table[$index] = $entry;
                $index += 1;
            }
            bytemuck::must_cast::<_, __m128i>(table)
        }
    };
}

#[inline]
#[target_feature(enable = "avx2")]
fn look_up(table: __m128i, indexes: __m128i) -> __m128i {
    _mm_shuffle_epi8(table, indexes)
}

/// The sixteen nibbles of `window`, one a lane.
#[inline]
#[target_feature(enable = "avx2")]
fn split(window: u64) -> __m128i {
    let bytes = _mm_cvtsi64_si128(window as i64);
    let interleaved = _mm_unpacklo_epi8(bytes, _mm_srli_epi16(bytes, 4));
    _mm_and_si128(interleaved, _mm_set1_epi8(LOW_NIBBLE as i8))
}

/// The reverse of [`split`].
#[inline]
#[target_feature(enable = "avx2")]
fn join(nibbles: __m128i) -> u64 {
    // Of each pair of lanes, the first counts once and the second sixteen times.
    let weights = _mm_set1_epi16(i16::from_le_bytes([1, 16]));
    let bytes = _mm_maddubs_epi16(nibbles, weights);
    _mm_cvtsi128_si64(_mm_packus_epi16(bytes, bytes)) as u64
}

#[inline]
#[target_feature(enable = "avx2")]
fn excess_of_each(nibbles: __m128i) -> __m128i {
    look_up(table!(|nibble| (2 * nibble.count_ones() as u8).wrapping_sub(4)), nibbles)
}

/// Each lane becomes the sum of itself and all lower lanes.
#[inline]
#[target_feature(enable = "avx2")]
fn prefix_sums(mut lanes: __m128i) -> __m128i {
    lanes = _mm_add_epi8(lanes, _mm_slli_si128(lanes, 1));
    lanes = _mm_add_epi8(lanes, _mm_slli_si128(lanes, 2));
    lanes = _mm_add_epi8(lanes, _mm_slli_si128(lanes, 4));
    _mm_add_epi8(lanes, _mm_slli_si128(lanes, 8))
}

/// Each lane becomes the sum of itself and all higher lanes.
#[inline]
#[target_feature(enable = "avx2")]
fn suffix_sums(mut lanes: __m128i) -> __m128i {
    lanes = _mm_add_epi8(lanes, _mm_srli_si128(lanes, 1));
    lanes = _mm_add_epi8(lanes, _mm_srli_si128(lanes, 2));
    lanes = _mm_add_epi8(lanes, _mm_srli_si128(lanes, 4));
    _mm_add_epi8(lanes, _mm_srli_si128(lanes, 8))
}

/// Each lane, none of which is negative, becomes the largest of itself and all higher lanes.
#[inline]
#[target_feature(enable = "avx2")]
fn suffix_maxima(mut lanes: __m128i) -> __m128i {
    lanes = _mm_max_epi8(lanes, _mm_srli_si128(lanes, 1));
    lanes = _mm_max_epi8(lanes, _mm_srli_si128(lanes, 2));
    lanes = _mm_max_epi8(lanes, _mm_srli_si128(lanes, 4));
    _mm_max_epi8(lanes, _mm_srli_si128(lanes, 8))
}

/// The bits after which the excess is zero, where it was `excess` before. It must not go below zero sooner.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn zero_excess(window: u64, excess: i8) -> u64 {
    /// From this excess up, the four closes of a nibble cannot bring it to zero.
    const OUT_OF_REACH: usize = 5;
    let nibbles = split(window);
    let moved_up = _mm_slli_si128(excess_of_each(nibbles), 1);
    let before = prefix_sums(_mm_or_si128(moved_up, _mm_cvtsi32_si128((excess as u8).into())));

    // An even excess can reach zero only at an odd bit, and an odd one at an even bit. So two excesses
    // that follow each other share a table, and parity tells their bits apart afterwards.
    let from_0_or_1 = table!(|nibble| (ZERO_EXCESS[0][nibble] | ZERO_EXCESS[1][nibble]) & LOW_NIBBLE);
    let from_2_or_3 = table!(|nibble| (ZERO_EXCESS[2][nibble] | ZERO_EXCESS[3][nibble]) & LOW_NIBBLE);
    let from_4 = table!(|nibble| ZERO_EXCESS[4][nibble] & LOW_NIBBLE);
    let is_above = |excess| _mm_cmpgt_epi8(before, _mm_set1_epi8(excess));
    let mut candidates = look_up(from_0_or_1, nibbles);
    candidates = _mm_blendv_epi8(candidates, look_up(from_2_or_3, nibbles), is_above(1));
    candidates = _mm_blendv_epi8(candidates, look_up(from_4, nibbles), is_above(3));

    let by_parity = table!(|excess| if excess >= OUT_OF_REACH { 0 } else { 0b1010 >> (excess % 2) });
    let possible = look_up(by_parity, _mm_min_epu8(before, _mm_set1_epi8(OUT_OF_REACH as i8)));
    join(_mm_and_si128(candidates, possible))
}

/// The opens of a nibble that stay unmatched, read from the top with `pending` closes.
const fn unmatched_in_nibble(pending: usize, nibble: usize) -> u8 {
    UNMATCHED_OPENS[pending][nibble << 4] >> 4
}

/// The opens of the lower 56 bits that stay unmatched, read from the top with `pending` closes.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn unmatched_opens(window: u64, pending: i8) -> u64 {
    let nibbles = split(window);
    // The top byte is not of the window, so the last of the eight pairs of lanes is cleared.
    let excesses = _mm_insert_epi16(excess_of_each(nibbles), 0, 7);
    let excess_above = suffix_sums(_mm_srli_si128(excesses, 1));

    // An open is unmatched where the excess from the top passes `pending` and every earlier peak.
    let rises = look_up(table!(|nibble| unmatched_in_nibble(0, nibble).count_ones() as u8), nibbles);
    let peaks = _mm_add_epi8(excess_above, rises);
    let highest_above = suffix_maxima(_mm_max_epi8(_mm_srli_si128(peaks, 1), _mm_set1_epi8(pending)));
    let pending_above = _mm_sub_epi8(highest_above, excess_above);

    // Four closes or more match all that a nibble can open.
    let where_pending = |closes, table| {
        let applies = _mm_cmpeq_epi8(pending_above, _mm_set1_epi8(closes));
        _mm_and_si128(applies, look_up(table, nibbles))
    };
    let after_0 = where_pending(0, table!(|nibble| unmatched_in_nibble(0, nibble)));
    let after_1 = where_pending(1, table!(|nibble| unmatched_in_nibble(1, nibble)));
    let after_2 = where_pending(2, table!(|nibble| unmatched_in_nibble(2, nibble)));
    let after_3 = where_pending(3, table!(|nibble| unmatched_in_nibble(3, nibble)));
    join(_mm_or_si128(_mm_or_si128(after_0, after_1), _mm_or_si128(after_2, after_3)))
}
