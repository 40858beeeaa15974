//! Rectangle queries over the points `(x, y[x])` of a permutation.

mod build;
mod leaves;
mod level;

use std::ops::{ControlFlow, Range};

use crate::cpu::{Cpu, dispatch};
use crate::{Ints, Result, bits_for, ensure};
use level::Levels;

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

/// A range of `x` to be searched against some [`Target`]s, which share their way down the tree.
#[derive(Clone, Debug)]
pub struct Probe {
    /// The range of `x`.
    pub xs: Range<u32>,
    /// Indexes into the list of targets. These must be disjoint and in ascending order.
    pub targets: Range<u32>,
}

/// A range of `y`, and what to do with the points in it.
#[derive(Clone, Debug)]
pub struct Target {
    ys: Range<u32>,
    count: Option<u32>,
}

impl Target {
    /// A target whose points are reported one by one.
    pub fn reported(ys: Range<u32>) -> Self {
        Target { ys, count: None }
    }

    /// A target whose points are only counted, at a cost that hardly depends on their number.
    pub fn counted(ys: Range<u32>) -> Self {
        Target { ys, count: Some(0) }
    }

    /// The range of `y`.
    pub fn ys(&self) -> Range<u32> {
        self.ys.clone()
    }

    /// The points counted so far.
    pub fn count(&self) -> u32 {
        self.count.unwrap_or(0)
    }
}

/// A probe at one node: its stretch of that level, and the targets that the node overlaps.
#[derive(Clone, Copy)]
struct Visit {
    first_y: u32,
    from: u32,
    to: u32,
    first_target: u32,
    last_target: u32,
}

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

    /// Searches all `probes` together, level by level. Counted targets take their counts, and each
    /// point of a reported one goes to `report` as the target's index and `y`, in no set order.
    #[inline]
    pub fn search<B>(
        &self,
        probes: &[Probe],
        targets: &mut [Target],
        mut report: impl FnMut(usize, u32) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        dispatch(
            #[inline(always)]
            |cpu| {
                let (mut visits, mut next) = (Vec::with_capacity(8 * probes.len()), Vec::new());
                for Probe { xs, targets } in
                    probes.iter().filter(|p| !p.xs.is_empty() && !p.targets.is_empty())
                {
                    ensure(xs.end as usize <= self.points(), "a rank is outside Range")?;
                    let (first_target, last_target) = (targets.start, targets.end - 1);
                    visits.push(Visit { first_y: 0, from: xs.start, to: xs.end, first_target, last_target });
                }
                for level in 0..self.depth {
                    next.clear();
                    next.reserve(2 * visits.len());
                    for (index, visit) in visits.iter().enumerate() {
                        self.prefetch_ahead(level, &visits, index);
                        self.split(level, visit, targets, &mut next)?;
                    }
                    std::mem::swap(&mut visits, &mut next);
                }
                for (index, visit) in visits.iter().enumerate() {
                    self.prefetch_ahead(self.depth, &visits, index);
                    if let stop @ ControlFlow::Break(_) = self.scan_leaf(cpu, visit, targets, &mut report)? {
                        return Ok(stop);
                    }
                }
                Ok(ControlFlow::Continue(()))
            },
        )
    }

    /// Keeps the lines of the visits just after `index` on their way.
    #[inline(always)]
    fn prefetch_ahead(&self, level: u32, visits: &[Visit], index: usize) {
        const AHEAD: usize = 16;
        let first = if index == 0 { 0 } else { index + AHEAD };
        for visit in visits.iter().take(index + AHEAD + 1).skip(first) {
            if level == self.depth {
                self.leaves.prefetch(visit.from as usize);
                self.leaves.prefetch(visit.to as usize);
            } else {
                self.levels.prefetch(level, visit.from as usize);
                self.levels.prefetch(level, visit.to as usize);
            }
        }
    }

    /// Passes a visit on to those children of its node that hold points and overlap a target.
    #[inline(always)]
    fn split(&self, level: u32, visit: &Visit, targets: &mut [Target], next: &mut Vec<Visit>) -> Result<()> {
        let before = self.levels.ranks(level, visit.from as usize)?;
        let through = self.levels.ranks(level, visit.to as usize)?;
        let span = 1 << (self.leaves.width() + 2 * (self.depth - level - 1));
        let targets = &mut targets[..=visit.last_target as usize];
        let mut first_target = visit.first_target as usize;
        let overlapped = |y: u32| (y.saturating_sub(visit.first_y) / span).min(3);
        let last_y = targets[visit.last_target as usize].ys.end.saturating_sub(1);
        let mut children =
            (0..4).fold(0u32, |set, digit| set | u32::from(before[digit] != through[digit]) << digit);
        children &= (15 << overlapped(targets[first_target].ys.start)) & (15 >> (3 - overlapped(last_y)));
        while children != 0 {
            let digit = children.trailing_zeros() as usize % 4;
            children &= children - 1;
            let first_y = visit.first_y + digit as u32 * span;
            // Every earlier node of the level is full, so a quarter of its digits are this one.
            let base = first_y - visit.first_y / 4;
            let (from, to) = (base.wrapping_add(before[digit]), base.wrapping_add(through[digit]));
            ensure(first_y <= from && from < to && to <= first_y + span, "Range's counts are inconsistent")?;

            while targets.get(first_target).is_some_and(|target| target.ys.end <= first_y) {
                first_target += 1;
            }
            let overlapping =
                targets[first_target..].iter().take_while(|t| t.ys.start < first_y + span).count();
            if overlapping == 0 {
                continue;
            }
            match &mut targets[first_target] {
                Target { ys, count: Some(count) } if ys.start <= first_y && first_y + span <= ys.end => {
                    *count = count.wrapping_add(to - from);
                }
                _ => {
                    let (first_target, last_target) =
                        (first_target as u32, (first_target + overlapping - 1) as u32);
                    next.push(Visit { first_y, from, to, first_target, last_target });
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn scan_leaf<B>(
        &self,
        cpu: Cpu,
        visit: &Visit,
        targets: &mut [Target],
        report: &mut impl FnMut(usize, u32) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        let first_target = visit.first_target as usize;
        let targets = &mut targets[first_target..=visit.last_target as usize];
        let low = |y: u32| y.saturating_sub(visit.first_y).min(1 << self.leaves.width());
        for (index, target) in targets.iter_mut().enumerate() {
            let lows = low(target.ys.start)..low(target.ys.end);
            let mut scan =
                leaves::Scan::new(cpu, &self.leaves, visit.from as usize..visit.to as usize, lows)?;
            while let Some((first, mut hits)) = scan.next_hits()? {
                if let Some(count) = &mut target.count {
                    *count = count.wrapping_add(hits.count_ones());
                    continue;
                }
                while hits != 0 {
                    let y = visit.first_y + self.leaves.get(first + hits.trailing_zeros() as usize)? as u32;
                    if let stop @ ControlFlow::Break(_) = report(first_target + index, y) {
                        return Ok(stop);
                    }
                    hits &= hits - 1;
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

/// The levels above leaves of `leaf_bits` bits.
fn depth_for(points: usize, leaf_bits: u32) -> u32 {
    bits_for(points as u64 - 1).saturating_sub(leaf_bits).div_ceil(2)
}
