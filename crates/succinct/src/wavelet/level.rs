//! The tree's levels: 2-bit digits with their counts, a cache line at a time.

use crate::cpu::Cpu;
use crate::error::damaged;
use crate::{IntVec, Ints, Result, ensure, prefetch_at};

const DIGITS_PER_LINE: usize = 224;
/// So many lines hold fewer than 2^16 digits, which keeps the counts within a line at 16 bits.
const LINES_PER_RUN: usize = 256;

/// A line is eight words. The first holds four 16-bit counts: of each digit, from the start of the
/// run to the line. Then come a word of low bits and a word of high bits for each of three times 64
/// digits, and one word with the low bits of 32 more below their high bits.
pub(super) struct Level<'a> {
    lines: &'a [[u8; 64]],
    /// Four 32-bit counts for each run: of each digit, from the start of the level to the run.
    run_counts: &'a [[u8; 16]],
}

#[derive(Clone, Copy)]
pub(super) struct Levels<'a> {
    lines: Ints<'a>,
    run_counts: Ints<'a>,
    lines_per_level: usize,
}

/// The line that holds some position.
struct Line {
    counts: [u32; 4],
    planes: [(u64, u64); 4],
    /// The digits in it before the position.
    before: usize,
}

/// One more than the digits need, so that the position after the last has a line too.
fn lines_per_level(digits: usize) -> usize {
    digits / DIGITS_PER_LINE + 1
}

impl<'a> Levels<'a> {
    pub(super) fn new(lines: Ints<'a>, run_counts: Ints<'a>, digits: usize, levels: u32) -> Result<Self> {
        let lines_per_level = lines_per_level(digits);
        let sized = lines.len() == 8 * lines_per_level * levels as usize
            && run_counts.len() == 4 * lines_per_level.div_ceil(LINES_PER_RUN) * levels as usize;
        ensure(
            sized && lines.width() == 64 && run_counts.width() == 32,
            "Range's levels have the wrong shape",
        )?;
        Ok(Levels { lines, run_counts, lines_per_level })
    }

    pub(super) fn parts(&self) -> [Ints<'a>; 2] {
        [self.lines, self.run_counts]
    }

    #[inline(always)]
    pub(super) fn level(&self, level: u32) -> Level<'a> {
        let (lines, runs) = (self.lines_per_level, self.lines_per_level.div_ceil(LINES_PER_RUN));
        Level {
            lines: &self.lines.stored().as_chunks().0[level as usize * lines..][..lines],
            run_counts: &self.run_counts.stored().as_chunks().0[level as usize * runs..][..runs],
        }
    }
}

impl Level<'_> {
    #[inline(always)]
    pub(super) fn prefetch(&self, position: u32) {
        prefetch_at(self.lines, (position / DIGITS_PER_LINE as u32) as usize);
    }

    #[inline(always)]
    fn line(&self, position: u32) -> Result<Line> {
        let (line, before) =
            ((position / DIGITS_PER_LINE as u32) as usize, position as usize % DIGITS_PER_LINE);
        let (Some(&words), Some(&run)) = (self.lines.get(line), self.run_counts.get(line / LINES_PER_RUN))
        else {
            return Err(damaged("a position is outside Range"));
        };
        let (words, run): ([u64; 8], [u32; 4]) = (bytemuck::cast(words), bytemuck::cast(run));
        let in_run: [u16; 4] = bytemuck::cast(words[0]);
        let planes =
            [(words[1], words[2]), (words[3], words[4]), (words[5], words[6]), (words[7], words[7] >> 32)];
        Ok(Line {
            counts: [0, 1, 2, 3].map(|digit| run[digit].wrapping_add(in_run[digit].into())),
            planes,
            before,
        })
    }

    /// How often each digit occurs before `position`.
    #[inline(always)]
    pub(super) fn ranks(&self, cpu: Cpu, position: u32) -> Result<[u32; 4]> {
        let Line { counts, planes, before } = self.line(position)?;
        let (mut lows, mut highs, mut threes) = (0, 0, 0);
        for (place, (low, high)) in planes.into_iter().enumerate() {
            let digits = before.saturating_sub(64 * place);
            let (low, high) = (cpu.low_bits(low, digits), cpu.low_bits(high, digits));
            lows += low.count_ones();
            highs += high.count_ones();
            threes += (low & high).count_ones();
        }
        let in_line = [before as u32 + threes - lows - highs, lows - threes, highs - threes, threes];
        Ok([0, 1, 2, 3].map(|digit| counts[digit].wrapping_add(in_line[digit])))
    }

    /// The digit at `position`, and how often it occurs before it.
    #[inline(always)]
    pub(super) fn digit_and_rank(&self, cpu: Cpu, position: u32) -> Result<(u32, u32)> {
        let line = self.line(position)?;
        let (low, high) = line.planes[line.before / 64];
        let digit = (2 * (high >> (line.before % 64) & 1) + (low >> (line.before % 64) & 1)) as u32;
        Ok((digit, line.rank(cpu, digit)))
    }

    /// How often `digit` occurs before `position`.
    #[inline(always)]
    pub(super) fn rank(&self, cpu: Cpu, digit: u32, position: u32) -> Result<u32> {
        Ok(self.line(position)?.rank(cpu, digit))
    }
}

impl Line {
    #[inline(always)]
    fn rank(&self, cpu: Cpu, digit: u32) -> u32 {
        let (low, high) = (u64::from(digit & 1), u64::from(digit >> 1 & 1));
        let mut rank = self.counts[digit as usize % 4];
        for (place, (lows, highs)) in self.planes.into_iter().enumerate() {
            let same = (lows ^ low.wrapping_sub(1)) & (highs ^ high.wrapping_sub(1));
            rank = rank.wrapping_add(cpu.low_bits(same, self.before.saturating_sub(64 * place)).count_ones());
        }
        rank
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
                let digits = [
                    Cpu::PORTABLE.low_bits(!(low | high), values.len()),
                    low & !high,
                    high & !low,
                    low & high,
                ];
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
