//! The tree's levels: 2-bit digits with their counts, a cache line at a time.

use crate::bits::below;
use crate::{IntVec, Ints, Result, ensure, prefetch_at};

const DIGITS_PER_LINE: usize = 224;
/// So many lines hold fewer than 2^16 digits, which keeps the counts within a line at 16 bits.
const LINES_PER_RUN: usize = 256;

/// A line is eight words. The first holds four 16-bit counts: of each digit, from the start of the
/// run to the line. Then come a word of low bits and a word of high bits for each of three times 64
/// digits, and one word with the low bits of 32 more below their high bits.
#[derive(Clone, Copy)]
pub(super) struct Levels<'a> {
    lines: Ints<'a>,
    /// Four 32-bit counts for each run: of each digit, from the start of the level to the run.
    run_counts: Ints<'a>,
    lines_per_level: usize,
}

/// One more than the digits need, so that the position after the last has a line too.
fn lines_per_level(digits: usize) -> usize {
    digits / DIGITS_PER_LINE + 1
}

impl<'a> Levels<'a> {
    pub(super) fn new(lines: Ints<'a>, run_counts: Ints<'a>, digits: usize, levels: u32) -> Result<Self> {
        let lines_per_level = lines_per_level(digits);
        let sized = lines.len() == 8 * lines_per_level * levels as usize;
        ensure(
            sized && lines.width() == 64 && run_counts.width() == 32,
            "Range's levels have the wrong shape",
        )?;
        Ok(Levels { lines, run_counts, lines_per_level })
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, level: u32, position: usize) {
        prefetch_at(
            self.lines.stored(),
            64 * (level as usize * self.lines_per_level + position / DIGITS_PER_LINE),
        );
    }

    /// How often each digit occurs in `level` before `position`.
    #[inline(always)]
    pub(super) fn ranks(&self, level: u32, position: usize) -> Result<[u32; 4]> {
        let (line, digits) = (position / DIGITS_PER_LINE, position % DIGITS_PER_LINE);
        let words = self.lines.words::<8>(8 * (level as usize * self.lines_per_level + line))?;
        let run = level as usize * self.lines_per_level.div_ceil(LINES_PER_RUN) + line / LINES_PER_RUN;
        let run: [u32; 4] = bytemuck::cast(self.run_counts.words::<2>(2 * run)?);
        let in_run: [u16; 4] = bytemuck::cast(words[0]);

        let planes =
            [(words[1], words[2]), (words[3], words[4]), (words[5], words[6]), (words[7], words[7] >> 32)];
        let (mut lows, mut highs, mut threes) = (0, 0, 0);
        for (place, (low, high)) in planes.into_iter().enumerate() {
            let mask = below(u64::MAX, digits.saturating_sub(64 * place));
            lows += (low & mask).count_ones();
            highs += (high & mask).count_ones();
            threes += (low & high & mask).count_ones();
        }
        let in_line = [digits as u32 + threes - lows - highs, lows - threes, highs - threes, threes];
        Ok([0, 1, 2, 3].map(|digit| run[digit].wrapping_add(u32::from(in_run[digit]) + in_line[digit])))
    }
}

/// Writes levels one after another.
pub(super) struct LevelWriter {
    lines: IntVec,
    lines_written: usize,
    run_counts: Vec<u64>,
}

impl LevelWriter {
    pub(super) fn new(digits: usize, levels: u32) -> Self {
        let lines = IntVec::zeroed(8 * lines_per_level(digits) * levels as usize, 64);
        LevelWriter { lines, lines_written: 0, run_counts: Vec::new() }
    }

    /// Adds the level whose digits are bits `shift` and `shift + 1` of `values`.
    pub(super) fn push(&mut self, values: &[u32], shift: u32) {
        let (mut counts, mut at_run) = ([0; 4], [0; 4]);
        for line in 0..lines_per_level(values.len()) {
            if line % LINES_PER_RUN == 0 {
                at_run = counts;
                self.run_counts.extend(counts);
            }
            let mut words = [0; 8];
            words[0] = (0..4).map(|digit| (counts[digit] - at_run[digit]) << (16 * digit)).sum();
            let rest = &values[line * DIGITS_PER_LINE..];
            for (place, values) in rest[..rest.len().min(DIGITS_PER_LINE)].chunks(64).enumerate() {
                let plane =
                    |shift: u32| values.iter().rev().fold(0, |bits, v| bits << 1 | u64::from(v >> shift & 1));
                let (low, high) = (plane(shift), plane(shift + 1));
                let digits = [below(!(low | high), values.len()), low & !high, high & !low, low & high];
                (0..4).for_each(|digit| counts[digit] += u64::from(digits[digit].count_ones()));
                match place {
                    3 => words[7] = high << 32 | low,
                    _ => (words[2 * place + 1], words[2 * place + 2]) = (low, high),
                }
            }
            (0..8).for_each(|word| self.lines.fill(8 * self.lines_written + word, words[word]));
            self.lines_written += 1;
        }
    }

    pub(super) fn finish(self) -> [IntVec; 2] {
        [self.lines, IntVec::pack(32, self.run_counts.into_iter())]
    }
}
