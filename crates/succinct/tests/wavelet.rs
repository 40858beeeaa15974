//! Rectangle queries against a filter over the points.

use std::ops::ControlFlow;

use lzindex_succinct::{IntVec, Pages, Rectangle, WaveletRange};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::SliceRandom};

fn check(rng: &mut SmallRng, len: u32, leaf_bits: u32) {
    let mut ys: Vec<u32> = (0..len).collect();
    ys.shuffle(rng);
    let mut pages = Pages::zeroed(ys.len());
    pages.copy_from_slice(&ys);
    let parts = WaveletRange::build(pages, leaf_bits);
    let range = WaveletRange::new(parts.each_ref().map(IntVec::view)).unwrap();

    let mut rectangles = Vec::new();
    let mut counts = Vec::new();
    let mut points = Vec::new();
    for number in 0..30 {
        let mut side = || {
            let from = rng.random_range(0..=len);
            [0..len, from..len.min(from + 1), from..rng.random_range(from..=len)]
                [rng.random_range(0..7).min(2)]
            .clone()
        };
        let rectangle = Rectangle { xs: side(), ys: side(), count: (number % 2 == 0).then_some(0) };
        let inside = rectangle.xs.clone().map(|x| ys[x as usize]).filter(|y| rectangle.ys.contains(y));
        counts.push(rectangle.count.map(|_| inside.clone().count() as u32));
        points.extend(inside.filter(|_| rectangle.count.is_none()).map(|y| (number, y)));
        rectangles.push(rectangle);
    }

    let mut reported = Vec::new();
    let flow = range.search(&mut rectangles, |number, y| {
        reported.push((number, y));
        ControlFlow::<()>::Continue(())
    });
    assert_eq!(flow, Ok(ControlFlow::Continue(())));
    reported.sort_unstable();
    points.sort_unstable();
    assert_eq!(reported, points);
    assert_eq!(rectangles.iter().map(|rectangle| rectangle.count).collect::<Vec<_>>(), counts);
    let stopped = range.search(&mut rectangles, |_, _| ControlFlow::Break(())).unwrap();
    assert_eq!(stopped.is_break(), !points.is_empty());
}

#[test]
fn counts_and_reports_match_a_filter() {
    let mut rng = SmallRng::seed_from_u64(8);
    for len in (1..70).chain([223, 224, 225, 256, 448, 1000, 4097]) {
        for leaf_bits in [0, 1, 2, 5, 12] {
            check(&mut rng, len, leaf_bits);
        }
    }
}

#[test]
fn counts_carry_across_runs_of_lines() {
    check(&mut SmallRng::seed_from_u64(9), 2 * 224 * 256 + 5, 9);
}
