//! The scans with a vector lane for every four parentheses, and tables that a shuffle looks up.

use std::arch::x86_64::*;

use super::{RETURNS, UNMATCHED_OPENS};

/// A table by nibble.
macro_rules! by_nibble {
    (|$nibble:ident| $entry:expr) => {
        const {
            let (mut table, mut $nibble) = ([0u8; 16], 0);
            while $nibble < 16 {
                table[$nibble] = $entry;
                $nibble += 1;
            }
            bytemuck::must_cast::<_, __m128i>(table)
        }
    };
}

/// The sixteen nibbles of `window`, and the opens less the closes in each.
#[inline]
#[target_feature(enable = "avx2")]
fn nibbles(window: u64) -> (__m128i, __m128i) {
    let bytes = _mm_cvtsi64_si128(window as i64);
    let nibbles = _mm_and_si128(_mm_unpacklo_epi8(bytes, _mm_srli_epi16(bytes, 4)), _mm_set1_epi8(15));
    let excess = by_nibble!(|nibble| (2 * nibble.count_ones() as u8).wrapping_sub(4));
    (nibbles, _mm_shuffle_epi8(excess, nibbles))
}

#[inline]
#[target_feature(enable = "avx2")]
fn join(nibbles: __m128i) -> u64 {
    let bytes = _mm_maddubs_epi16(nibbles, _mm_set1_epi16(0x1001));
    _mm_cvtsi128_si64(_mm_packus_epi16(bytes, bytes)) as u64
}

/// The bits after which the excess is zero, where it was `excess` before. It must not go below zero sooner.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn returns(window: u64, excess: i8) -> u64 {
    let (nibbles, own) = nibbles(window);
    let mut before = _mm_or_si128(_mm_slli_si128(own, 1), _mm_cvtsi32_si128((excess as u8).into()));
    before = _mm_add_epi8(before, _mm_slli_si128(before, 1));
    before = _mm_add_epi8(before, _mm_slli_si128(before, 2));
    before = _mm_add_epi8(before, _mm_slli_si128(before, 4));
    before = _mm_add_epi8(before, _mm_slli_si128(before, 8));
    // Each bit of a nibble is a return for one excess at most. Those of odd and of even excesses
    // differ in parity, so two excesses that follow each other can share an entry.
    let lowest = by_nibble!(|nibble| (RETURNS[0][nibble] | RETURNS[1][nibble]) & 15);
    let middle = by_nibble!(|nibble| (RETURNS[2][nibble] | RETURNS[3][nibble]) & 15);
    let highest = by_nibble!(|nibble| RETURNS[4][nibble] & 15);
    let above = |excess| _mm_cmpgt_epi8(before, _mm_set1_epi8(excess));
    let some =
        _mm_blendv_epi8(_mm_shuffle_epi8(lowest, nibbles), _mm_shuffle_epi8(middle, nibbles), above(1));
    let some = _mm_blendv_epi8(some, _mm_shuffle_epi8(highest, nibbles), above(3));
    let parity = by_nibble!(|excess| if excess > 4 { 0 } else { 0b1010 >> (excess % 2) });
    join(_mm_and_si128(some, _mm_shuffle_epi8(parity, _mm_min_epu8(before, _mm_set1_epi8(5)))))
}

/// The opens of the lower 56 bits that stay unmatched, read from the top with `pending` closes.
#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn unmatched_opens(window: u64, pending: i8) -> u64 {
    let (nibbles, own) = nibbles(window);
    // The top byte is not of the window.
    let own = _mm_insert_epi16(own, 0, 7);
    let mut above = _mm_srli_si128(own, 1);
    above = _mm_add_epi8(above, _mm_srli_si128(above, 1));
    above = _mm_add_epi8(above, _mm_srli_si128(above, 2));
    above = _mm_add_epi8(above, _mm_srli_si128(above, 4));
    above = _mm_add_epi8(above, _mm_srli_si128(above, 8));
    // An open is unmatched where the excess from the top sets a record.
    let rise = by_nibble!(|nibble| UNMATCHED_OPENS[0][nibble << 4].count_ones() as u8);
    let peaks = _mm_add_epi8(above, _mm_shuffle_epi8(rise, nibbles));
    let mut record = _mm_max_epi8(_mm_srli_si128(peaks, 1), _mm_set1_epi8(pending));
    record = _mm_max_epi8(record, _mm_srli_si128(record, 1));
    record = _mm_max_epi8(record, _mm_srli_si128(record, 2));
    record = _mm_max_epi8(record, _mm_srli_si128(record, 4));
    record = _mm_max_epi8(record, _mm_srli_si128(record, 8));
    let waiting = _mm_sub_epi8(record, above);
    let with = |closes, table| {
        _mm_and_si128(_mm_cmpeq_epi8(waiting, _mm_set1_epi8(closes)), _mm_shuffle_epi8(table, nibbles))
    };
    let few = _mm_or_si128(
        with(0, by_nibble!(|nibble| UNMATCHED_OPENS[0][nibble << 4] >> 4)),
        with(1, by_nibble!(|nibble| UNMATCHED_OPENS[1][nibble << 4] >> 4)),
    );
    let more = _mm_or_si128(
        with(2, by_nibble!(|nibble| UNMATCHED_OPENS[2][nibble << 4] >> 4)),
        with(3, by_nibble!(|nibble| UNMATCHED_OPENS[3][nibble << 4] >> 4)),
    );
    join(_mm_or_si128(few, more))
}
