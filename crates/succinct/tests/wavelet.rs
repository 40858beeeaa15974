//! Rectangle queries against a filter over the points.

use std::ops::ControlFlow;

use lzindex_succinct::{IntVec, Pages, Probe, Target, WaveletRange};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::SliceRandom};

fn check(rng: &mut SmallRng, len: u32, leaf_bits: u32) {
    let mut ys: Vec<u32> = (0..len).collect();
    ys.shuffle(rng);
    let mut pages = Pages::zeroed(ys.len());
    pages.copy_from_slice(&ys);
    let parts = WaveletRange::build(pages, leaf_bits);
    let range = WaveletRange::new(parts.each_ref().map(IntVec::view)).unwrap();

    let (mut probes, mut targets, mut counts, mut points) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for _ in 0..12 {
        let from = rng.random_range(0..=len);
        let xs = if rng.random_ratio(1, 6) { 0..len } else { from..rng.random_range(from..=len) };
        let mut cuts: Vec<u32> = (0..rng.random_range(0..8)).map(|_| rng.random_range(0..=len)).collect();
        cuts.extend([0, len]);
        cuts.sort_unstable();
        cuts.dedup();
        let first = targets.len() as u32;
        for wanted in cuts.windows(2).map(|pair| pair[0]..pair[1]) {
            let inside = ys[xs.start as usize..xs.end as usize].iter().filter(|y| wanted.contains(y));
            match rng.random_range(0..3) {
                0 => continue,
                1 => {
                    counts.push(inside.count() as u32);
                    targets.push(Target::counted(wanted));
                }
                _ => {
                    counts.push(0);
                    points.extend(inside.map(|&y| (targets.len(), y)));
                    targets.push(Target::reported(wanted));
                }
            }
        }
        probes.push(Probe { xs, targets: first..targets.len() as u32 });
    }

    let mut reported = Vec::new();
    let flow = range.search(&probes, &mut targets, |target, y| {
        reported.push((target, y));
        ControlFlow::<()>::Continue(())
    });
    assert_eq!(flow, Ok(ControlFlow::Continue(())));
    reported.sort_unstable();
    points.sort_unstable();
    assert_eq!(reported, points);
    assert_eq!(targets.iter().map(Target::count).collect::<Vec<_>>(), counts);
    let stopped = range.search(&probes, &mut targets, |_, _| ControlFlow::Break(())).unwrap();
    assert_eq!(stopped.is_break(), !points.is_empty());
}

#[test]
fn counts_and_reports_match_a_filter() {
    let mut rng = SmallRng::seed_from_u64(8);
    for len in (1..70).chain([223, 224, 225, 256, 448, 1000, 4097]) {
        [0, 1, 2, 5, 12].into_iter().for_each(|leaf_bits| check(&mut rng, len, leaf_bits));
    }
}

#[test]
fn counts_carry_across_runs_of_lines() {
    check(&mut SmallRng::seed_from_u64(9), 2 * 224 * 256 + 5, 9);
}
