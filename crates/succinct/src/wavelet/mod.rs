//! Rectangle queries over the points `(x, y[x])` of a permutation.

mod build;
mod leaves;
mod level;

use std::ops::{ControlFlow, Range};

use crate::cpu::{Cpu, dispatch};
use crate::{Ints, Result, bits_for, ensure};
use level::{Level, Levels};

/// Chazelle's range structure (1988) as a 4-ary wavelet tree over the high bits of `y`. The low bits
/// lie plain in the leaves and are scanned.
///
/// It takes `n * log2(n)` bits and 0.3 more a level. A tree node costs one or two cache misses.
/// Since `y` is a permutation, a node's place in its level is the first `y` that it covers.
#[derive(Clone, Copy)]
pub struct WaveletRange<'a> {
    levels: Levels<'a>,
    leaves: Ints<'a>,
    depth: u32,
}

/// A query, and what to do with its points.
#[derive(Clone, Debug)]
pub struct Rectangle {
    /// The range of `x`.
    pub xs: Range<u32>,
    /// The range of `y`.
    pub ys: Range<u32>,
    /// `None` to have the points reported one by one. Otherwise they are only added to this, at a cost
    /// that hardly depends on their number.
    pub count: Option<u32>,
}

/// A rectangle at one node, with the stretch of that level that its range of `x` has become.
#[derive(Clone, Copy)]
struct Visit {
    rectangle: u32,
    first_y: u32,
    from: u32,
    to: u32,
}

/// How many visits ahead lines are prefetched.
const AHEAD: usize = 16;

impl<'a> WaveletRange<'a> {
    /// Views the parts.
    pub fn new([lines, counts, leaves]: [Ints<'a>; 3]) -> Result<Self> {
        ensure((1..1 << 28).contains(&leaves.len()) && leaves.width() <= 24, "Range has the wrong shape")?;
        let depth = depth_for(leaves.len(), leaves.width());
        Ok(WaveletRange { levels: Levels::new(lines, counts, leaves.len(), depth)?, leaves, depth })
    }

    /// The number of points.
    pub fn points(&self) -> usize {
        self.leaves.len()
    }

    /// Searches all `rectangles` together, level by level. Each point of one that is not counted goes
    /// to `report` as the rectangle's index and `y`, in no set order.
    #[inline]
    pub fn search<B>(
        &self,
        rectangles: &mut [Rectangle],
        mut report: impl FnMut(usize, u32) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        let visits = self.visits_at_leaves(rectangles)?;
        dispatch(
            #[inline(always)]
            |cpu| {
                let prefetch = |visit: &Visit| self.leaves.prefetch(visit.from as usize);
                visits.iter().take(AHEAD).for_each(prefetch);
                for (index, visit) in visits.iter().enumerate() {
                    visits.get(index + AHEAD).into_iter().for_each(prefetch);
                    let number = visit.rectangle as usize;
                    let flow = self.scan_leaf(cpu, visit, &mut rectangles[number], |y| report(number, y))?;
                    if flow.is_break() {
                        return Ok(flow);
                    }
                }
                Ok(ControlFlow::Continue(()))
            },
        )
    }

    fn visits_at_leaves(&self, rectangles: &mut [Rectangle]) -> Result<Vec<Visit>> {
        let (mut visits, mut next) = (Vec::with_capacity(64), Vec::with_capacity(64));
        for (Rectangle { xs, ys, .. }, rectangle) in rectangles.iter().zip(0..) {
            ensure(xs.end as usize <= self.points(), "a rank is outside Range")?;
            if !xs.is_empty() && !ys.is_empty() {
                visits.push(Visit { rectangle, first_y: 0, from: xs.start, to: xs.end });
            }
        }
        dispatch(
            #[inline(always)]
            |cpu| {
                for number in 0..self.depth {
                    let (level, span) = (
                        self.levels.level(number),
                        1 << (self.leaves.width() + 2 * (self.depth - number - 1)),
                    );
                    let prefetch = |visit: &Visit| {
                        [visit.from, visit.to].into_iter().for_each(|end| level.prefetch(end))
                    };
                    visits.iter().take(AHEAD).for_each(prefetch);
                    next.clear();
                    next.resize(4 * visits.len() + 1, Visit { rectangle: 0, first_y: 0, from: 0, to: 0 });
                    let mut kept = 0;
                    for (index, visit) in visits.iter().enumerate() {
                        visits.get(index + AHEAD).into_iter().for_each(prefetch);
                        kept += split(
                            cpu,
                            &level,
                            span,
                            visit,
                            &mut rectangles[visit.rectangle as usize],
                            &mut next[kept..],
                        )?;
                    }
                    next.truncate(kept);
                    std::mem::swap(&mut visits, &mut next);
                }
                Ok(visits)
            },
        )
    }

    #[inline(always)]
    fn scan_leaf<B>(
        &self,
        cpu: Cpu,
        visit: &Visit,
        Rectangle { ys, count, .. }: &mut Rectangle,
        mut report: impl FnMut(u32) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        let low = |y: u32| y.saturating_sub(visit.first_y).min(1 << self.leaves.width());
        let stretch = visit.from as usize..visit.to as usize;
        let mut scan = leaves::Scan::new(cpu, &self.leaves, stretch, low(ys.start)..low(ys.end))?;
        while let Some((first, mut hits)) = scan.next_hits()? {
            if let Some(count) = count {
                *count = count.wrapping_add(hits.count_ones());
                continue;
            }
            while hits != 0 {
                let flow =
                    report(visit.first_y + self.leaves.peek(first + hits.trailing_zeros() as usize)? as u32);
                if flow.is_break() {
                    return Ok(flow);
                }
                hits &= hits - 1;
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

/// Passes a visit on to those children of its node that hold points and overlap the rectangle. Each
/// child covers `span` values of `y`. Returns how many visits it wrote to `out`.
#[inline(always)]
fn split(
    cpu: Cpu,
    level: &Level,
    span: u32,
    visit: &Visit,
    rectangle: &mut Rectangle,
    out: &mut [Visit],
) -> Result<usize> {
    let (mut written, mut sound) = (0, true);
    let digit_of = |y: u32| (y.saturating_sub(visit.first_y) >> span.trailing_zeros()).min(3);
    let (first_digit, last_digit) = (digit_of(rectangle.ys.start), digit_of(rectangle.ys.end - 1));
    let mut child = |digit: u32, before: u32, through: u32| {
        let (first_y, Rectangle { ys, count, .. }) = (visit.first_y + digit * span, &mut *rectangle);
        // Every earlier node of the level is full, so a quarter of its digits are this one.
        let base = first_y - visit.first_y / 4;
        let (from, to) = (base.wrapping_add(before), base.wrapping_add(through));
        sound &= (first_y <= from) & (from <= to) & (to <= first_y + span);
        let mut wanted = (from < to) & (ys.start < first_y + span) & (first_y < ys.end);
        if let Some(count) = count {
            let covered = (ys.start <= first_y) & (first_y + span <= ys.end);
            *count = count.wrapping_add(u32::from(covered) * to.wrapping_sub(from));
            wanted &= !covered;
        }
        // Written either way, which spares a branch that cannot be predicted.
        out[written] = Visit { first_y, from, to, ..*visit };
        written += usize::from(wanted);
    };
    if visit.to - visit.from == 1 {
        let (digit, rank) = level.digit_and_rank(cpu, visit.from)?;
        child(digit, rank, rank.wrapping_add(1));
    } else if first_digit == last_digit {
        child(
            first_digit,
            level.rank(cpu, first_digit, visit.from)?,
            level.rank(cpu, first_digit, visit.to)?,
        );
    } else {
        let (before, through) = (level.ranks(cpu, visit.from)?, level.ranks(cpu, visit.to)?);
        (0..4).for_each(|digit| child(digit as u32, before[digit], through[digit]));
    }
    ensure(sound, "Range's counts are inconsistent")?;
    Ok(written)
}

/// The levels above leaves of `leaf_bits` bits.
fn depth_for(points: usize, leaf_bits: u32) -> u32 {
    bits_for(points as u64 - 1).saturating_sub(leaf_bits).div_ceil(2)
}
