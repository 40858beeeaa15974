//! The tree's levels: 2-bit digits with their counts, a cache line at a time.
//!
//! A line is eight words. The first holds four 16-bit counts: of each digit, from the start of the
//! line's run to the line. Then come a word of low bits and a word of high bits for each of three groups
//! of 64 digits, and one word with the low bits of 32 more below their high bits.

use crate::cpu::Cpu;
use crate::error::{Result, ensure};
use crate::ints::Ints;

pub(super) const DIGIT_BITS: u32 = 2;
/// The different digits, and so the children of a node.
pub(super) const ARITY: usize = 1 << DIGIT_BITS;
pub(super) const WORDS_PER_LINE: usize = 8;
pub(super) const DIGITS_PER_LINE: usize = (WORDS_PER_LINE - 1) * 64 / DIGIT_BITS as usize;
pub(super) const GROUPS_PER_LINE: usize = DIGITS_PER_LINE.div_ceil(64);
const LINE_BYTES: usize = WORDS_PER_LINE * size_of::<u64>();
const RUN_COUNTS_BYTES: usize = ARITY * size_of::<u32>();
/// So many lines hold fewer than 2^16 digits, which keeps the counts within a line at 16 bits.
pub(super) const LINES_PER_RUN: usize = 256;

/// One more than the digits need, so that the position after the last has a line too.
pub(super) fn lines_per_level(digits: usize) -> usize {
    digits / DIGITS_PER_LINE + 1
}

/// A group of up to 64 digits, as a word of their low bits and a word of their high bits.
#[derive(Clone, Copy, Default)]
pub(super) struct Planes {
    pub(super) low: u64,
    pub(super) high: u64,
}

impl Planes {
    #[inline(always)]
    fn digit(self, index: usize) -> u32 {
        let low = (self.low >> index) & 1;
        let high = (self.high >> index) & 1;
        (2 * high + low) as u32
    }

    /// A one wherever the group has `digit`.
    #[inline(always)]
    pub(super) fn equal_to(self, digit: u32) -> u64 {
        // All ones where the digit's bit is 0, so that the plane is inverted.
        let invert_low = u64::from(digit & 1).wrapping_sub(1);
        let invert_high = u64::from((digit >> 1) & 1).wrapping_sub(1);
        (self.low ^ invert_low) & (self.high ^ invert_high)
    }
}

pub(super) fn encode_line(counts: [u16; ARITY], groups: [Planes; GROUPS_PER_LINE]) -> [u64; WORDS_PER_LINE] {
    let [a, b, c, last] = groups;
    [bytemuck::cast(counts), a.low, a.high, b.low, b.high, c.low, c.high, (last.high << 32) | last.low]
}

/// The reverse of [`encode_line`], except that the bits past the last digit are not cleared.
#[inline(always)]
fn decode_line(words: [u64; WORDS_PER_LINE]) -> ([u16; ARITY], [Planes; GROUPS_PER_LINE]) {
    let groups = [
        Planes { low: words[1], high: words[2] },
        Planes { low: words[3], high: words[4] },
        Planes { low: words[5], high: words[6] },
        Planes { low: words[7], high: words[7] >> 32 },
    ];
    (bytemuck::cast(words[0]), groups)
}

#[derive(Clone, Copy)]
pub(super) struct Levels<'a> {
    lines: Ints<'a>,
    /// For each run: the count of each digit, from the start of its level to the run.
    run_counts: Ints<'a>,
    lines_per_level: usize,
}

impl<'a> Levels<'a> {
    pub(super) fn new(lines: Ints<'a>, run_counts: Ints<'a>, digits: usize, levels: u32) -> Result<Self> {
        let lines_per_level = lines_per_level(digits);
        let runs_per_level = lines_per_level.div_ceil(LINES_PER_RUN);
        let sizes_fit = lines.len() == WORDS_PER_LINE * lines_per_level * levels as usize
            && run_counts.len() == ARITY * runs_per_level * levels as usize;
        let widths_fit = lines.width() == u64::BITS && run_counts.width() == u32::BITS;
        ensure(sizes_fit && widths_fit, "Range's levels have the wrong shape")?;
        Ok(Levels { lines, run_counts, lines_per_level })
    }

    pub(super) fn parts(&self) -> [Ints<'a>; 2] {
        [self.lines, self.run_counts]
    }

    #[inline(always)]
    pub(super) fn level(&self, level: u32) -> Level<'a> {
        Level {
            levels: *self,
            first_line: level as usize * self.lines_per_level,
            first_run: level as usize * self.lines_per_level.div_ceil(LINES_PER_RUN),
        }
    }
}

pub(super) struct Level<'a> {
    levels: Levels<'a>,
    first_line: usize,
    first_run: usize,
}

impl Level<'_> {
    #[inline(always)]
    pub(super) fn prefetch(&self, cpu: Cpu, position: u32) {
        self.levels.lines.prefetch_byte(cpu, LINE_BYTES * (self.first_line + line_number(position)));
    }

    /// How often each digit occurs before `position`.
    #[inline(always)]
    pub(super) fn ranks(&self, cpu: Cpu, position: u32) -> Result<[u32; ARITY]> {
        Ok(self.line(position)?.ranks(cpu))
    }

    /// How often `digit` occurs before `position`.
    #[inline(always)]
    pub(super) fn rank(&self, cpu: Cpu, digit: u32, position: u32) -> Result<u32> {
        Ok(self.line(position)?.rank(cpu, digit))
    }

    /// The digit at `position`, and how often it occurs before it.
    #[inline(always)]
    pub(super) fn digit_and_rank(&self, cpu: Cpu, position: u32) -> Result<(u32, u32)> {
        let line = self.line(position)?;
        let digit = line.groups[line.offset / 64].digit(line.offset % 64);
        Ok((digit, line.rank(cpu, digit)))
    }

    #[inline(always)]
    fn line(&self, position: u32) -> Result<Line> {
        let number = line_number(position);
        ensure(number < self.levels.lines_per_level, "a position is outside Range")?;
        let line: [u8; LINE_BYTES] = *self.levels.lines.piece(self.first_line + number)?;
        let run: [u8; RUN_COUNTS_BYTES] =
            *self.levels.run_counts.piece(self.first_run + number / LINES_PER_RUN)?;
        let before_run: [u32; ARITY] = bytemuck::cast(run);
        let (in_run, groups) = decode_line(bytemuck::cast(line));
        Ok(Line {
            counts: [0, 1, 2, 3].map(|digit| before_run[digit].wrapping_add(in_run[digit].into())),
            groups,
            offset: position as usize % DIGITS_PER_LINE,
        })
    }
}

#[inline(always)]
fn line_number(position: u32) -> usize {
    (position / DIGITS_PER_LINE as u32) as usize
}

/// The line that holds some position.
struct Line {
    /// Of each digit, from the start of the level to the line.
    counts: [u32; ARITY],
    groups: [Planes; GROUPS_PER_LINE],
    /// The digits in it before the position.
    offset: usize,
}

impl Line {
    /// Of a word with a bit for each digit of a group, the bits that are before the position.
    #[inline(always)]
    fn before_position(&self, cpu: Cpu, group: usize, bits: u64) -> u64 {
        cpu.low_bits(bits, self.offset.saturating_sub(64 * group))
    }

    #[inline(always)]
    fn rank(&self, cpu: Cpu, digit: u32) -> u32 {
        let mut rank = self.counts[digit as usize % ARITY];
        for (group, planes) in self.groups.into_iter().enumerate() {
            let occurrences = self.before_position(cpu, group, planes.equal_to(digit));
            rank = rank.wrapping_add(occurrences.count_ones());
        }
        rank
    }

    /// All four ranks, from three counts a group.
    #[inline(always)]
    fn ranks(&self, cpu: Cpu) -> [u32; ARITY] {
        let mut low_bits = 0;
        let mut high_bits = 0;
        let mut threes = 0;
        for (group, planes) in self.groups.into_iter().enumerate() {
            let low = self.before_position(cpu, group, planes.low);
            let high = self.before_position(cpu, group, planes.high);
            low_bits += low.count_ones();
            high_bits += high.count_ones();
            threes += (low & high).count_ones();
        }
        let ones = low_bits - threes;
        let twos = high_bits - threes;
        let zeros = self.offset as u32 - ones - twos - threes;
        let in_line = [zeros, ones, twos, threes];
        [0, 1, 2, 3].map(|digit| self.counts[digit].wrapping_add(in_line[digit]))
    }
}
