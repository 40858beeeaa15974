//! Taking rectangles down the tree together, a level at a time.

use std::ops::{ControlFlow, Range};

use super::leaves::{Hits, Scan};
use super::level::{ARITY, Level};
use super::view::WaveletRange;
use crate::cpu::{Cpu, dispatch};
use crate::error::{Result, ensure};
use crate::prefetch::PREFETCH_DISTANCE;

/// Room for so many visits is reserved at once, which most searches never outgrow.
const RESERVED_VISITS: usize = 64;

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

/// A rectangle at one node.
#[derive(Clone, Copy, Default)]
struct Visit {
    rectangle: u32,
    /// The first `y` that the node covers.
    first_y: u32,
    /// The rectangle's range of `x` has become the positions `from..to` of the node's level.
    from: u32,
    to: u32,
}

impl WaveletRange<'_> {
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
                for visit in visits.iter().take(PREFETCH_DISTANCE) {
                    self.leaves.prefetch_on(cpu, visit.from as usize);
                }
                for (index, visit) in visits.iter().enumerate() {
                    if let Some(later) = visits.get(index + PREFETCH_DISTANCE) {
                        self.leaves.prefetch_on(cpu, later.from as usize);
                    }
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
        let mut visits = Vec::with_capacity(RESERVED_VISITS);
        for (Rectangle { xs, ys, .. }, rectangle) in rectangles.iter().zip(0..) {
            ensure(xs.end as usize <= self.points(), "a rank is outside Range")?;
            if !xs.is_empty() && !ys.is_empty() {
                visits.push(Visit { rectangle, first_y: 0, from: xs.start, to: xs.end });
            }
        }
        let mut below = Vec::with_capacity(RESERVED_VISITS);
        dispatch(
            #[inline(always)]
            |cpu| {
                for level in 0..self.depth {
                    self.pass_level(cpu, level, &visits, rectangles, &mut below)?;
                    std::mem::swap(&mut visits, &mut below);
                }
                Ok(visits)
            },
        )
    }

    /// Replaces `below` by the visits that follow from those at one level.
    #[inline(always)]
    fn pass_level(
        &self,
        cpu: Cpu,
        number: u32,
        visits: &[Visit],
        rectangles: &mut [Rectangle],
        below: &mut Vec<Visit>,
    ) -> Result<()> {
        let level = self.levels.level(number);
        let span = self.child_span(number);
        let prefetch = |visit: &Visit| {
            level.prefetch(cpu, visit.from);
            level.prefetch(cpu, visit.to);
        };
        for visit in visits.iter().take(PREFETCH_DISTANCE) {
            prefetch(visit);
        }
        below.clear();
        // One more than can be kept, since a visit is written before it is known to be wanted.
        below.resize(ARITY * visits.len() + 1, Visit::default());
        let mut kept = 0;
        for (index, visit) in visits.iter().enumerate() {
            if let Some(later) = visits.get(index + PREFETCH_DISTANCE) {
                prefetch(later);
            }
            let rectangle = &mut rectangles[visit.rectangle as usize];
            kept += split(cpu, &level, span, visit, rectangle, &mut below[kept..])?;
        }
        below.truncate(kept);
        Ok(())
    }

    #[inline(always)]
    fn scan_leaf<B>(
        &self,
        cpu: Cpu,
        visit: &Visit,
        Rectangle { ys, count, .. }: &mut Rectangle,
        mut report: impl FnMut(u32) -> ControlFlow<B>,
    ) -> Result<ControlFlow<B>> {
        let within_leaf = |y: u32| y.saturating_sub(visit.first_y).min(1 << self.leaves.width());
        let positions = visit.from as usize..visit.to as usize;
        let mut scan = Scan::new(cpu, &self.leaves, positions, within_leaf(ys.start)..within_leaf(ys.end))?;
        while let Some(Hits { first, mut bits }) = scan.next_hits()? {
            if let Some(count) = count {
                *count = count.wrapping_add(bits.count_ones());
                continue;
            }
            while bits != 0 {
                let position = first + bits.trailing_zeros() as usize;
                let flow = report(visit.first_y + self.leaves.peek(position)? as u32);
                if flow.is_break() {
                    return Ok(flow);
                }
                bits &= bits - 1;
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
    Rectangle { ys, count, .. }: &mut Rectangle,
    out: &mut [Visit],
) -> Result<usize> {
    let digit_of = |y: u32| (y.saturating_sub(visit.first_y) >> span.trailing_zeros()).min(ARITY as u32 - 1);
    let first_digit = digit_of(ys.start);
    let last_digit = digit_of(ys.end - 1);
    // Every earlier node of the level is full, and so holds each digit equally often.
    let rank_at_node = visit.first_y / ARITY as u32;

    let mut written = 0;
    let mut is_consistent = true;
    // No branch here depends on the ranks, since none could be predicted: hence `&` for `&&`, and a
    // visit that is written either way.
    let mut visit_child = |digit: u32, rank_at_from: u32, rank_at_to: u32| {
        let first_y = visit.first_y + digit * span;
        let end_y = first_y + span;
        let rank_to_position = first_y - rank_at_node;
        let from = rank_to_position.wrapping_add(rank_at_from);
        let to = rank_to_position.wrapping_add(rank_at_to);
        is_consistent &= (first_y <= from) & (from <= to) & (to <= end_y);

        let overlaps = (ys.start < end_y) & (first_y < ys.end);
        let mut is_wanted = (from < to) & overlaps;
        if let Some(count) = count {
            let is_covered = (ys.start <= first_y) & (end_y <= ys.end);
            *count = count.wrapping_add(u32::from(is_covered) * to.wrapping_sub(from));
            is_wanted &= !is_covered;
        }
        out[written] = Visit { first_y, from, to, ..*visit };
        written += usize::from(is_wanted);
    };

    // One point, or one child, takes less counting than all four.
    if visit.to - visit.from == 1 {
        let (digit, rank) = level.digit_and_rank(cpu, visit.from)?;
        visit_child(digit, rank, rank.wrapping_add(1));
    } else if first_digit == last_digit {
        let rank_at_from = level.rank(cpu, first_digit, visit.from)?;
        let rank_at_to = level.rank(cpu, first_digit, visit.to)?;
        visit_child(first_digit, rank_at_from, rank_at_to);
    } else {
        let ranks_at_from = level.ranks(cpu, visit.from)?;
        let ranks_at_to = level.ranks(cpu, visit.to)?;
        for digit in 0..ARITY {
            visit_child(digit as u32, ranks_at_from[digit], ranks_at_to[digit]);
        }
    }
    ensure(is_consistent, "Range's counts are inconsistent")?;
    Ok(written)
}
