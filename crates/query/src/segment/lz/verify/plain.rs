//! A segment's plain stretches against its indexed text.

use lzindex_common::count_newlines;
use lzindex_format::{MISPLACED_STRETCH, PlainStretches};
use lzindex_succinct::{Result, ensure};

use crate::segment::lz::Offset;

const WRONG_NEWLINES: &str = "the line feeds are not those of the text";

/// Takes the separator that stands for each stretch out of `separators`. They and the `newlines` of the
/// indexed text are in order.
pub(super) fn check(plain: &PlainStretches, separators: &mut Vec<Offset>, newlines: &[Offset]) -> Result<()> {
    let mut stand_ins = Vec::with_capacity(plain.count());
    let mut previous_end = 0;
    let mut plain_len = 0;
    let mut plain_newlines = 0;
    for number in 0..plain.count() {
        let stretch = plain.get(number)?;
        let stand_in = Offset(u32::try_from(stretch.indexed_offset).unwrap_or(u32::MAX));
        ensure(
            previous_end <= stretch.offset && separators.binary_search(&stand_in).is_ok(),
            MISPLACED_STRETCH,
        )?;
        let indexed_newlines = newlines.partition_point(|&newline| newline < stand_in) as u64;
        ensure(stretch.newlines_before == indexed_newlines + plain_newlines, WRONG_NEWLINES)?;
        stand_ins.push(stand_in);
        previous_end = stretch.end();
        plain_len += stretch.len;
        plain_newlines += count_newlines(plain.read(stretch.plain_range())?);
    }
    ensure(plain_len == plain.total_len(), MISPLACED_STRETCH)?;
    let expected = memchr::memchr_iter(b'\n', plain.read(0..plain_len)?).map(|offset| offset as u32);
    ensure(plain.newlines.verified()?.into_iter().eq(expected), WRONG_NEWLINES)?;
    separators.retain(|separator| stand_ins.binary_search(separator).is_err());
    Ok(())
}
