//! The inner operations, on structures too large for the caches: `cargo bench` in this folder.

use std::hint::black_box;
use std::ops::ControlFlow;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use lzindex_builder::BuildOptions;
use lzindex_query::{Index, Plan};
use lzindex_succinct::{
    BATCH, EliasFano, IntVec, Pages, Permutation, Rectangle, Spelled, Trie, TrieNode, WaveletRange,
};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::SliceRandom};

const LEN: u32 = 8 << 20;
/// The mean difference between neighbours in the Elias-Fano sequence: about the length of a phrase.
const MEAN_GAP: u32 = 10;
/// The trie's alphabet.
const LETTER_BITS: usize = 2;
const LETTERS: u16 = 1 << LETTER_BITS;
/// A string of this length takes nearly all the bits of a number below `LEN`.
const DESCENT_LEN: usize = 11;

fn shuffled() -> Vec<u32> {
    let mut values: Vec<u32> = (0..LEN).collect();
    values.shuffle(&mut SmallRng::seed_from_u64(1));
    values
}

/// Times `operation` on batches of random numbers below `LEN`, and reports it per number.
fn per_number<R>(criterion: &mut Criterion, name: &str, mut operation: impl FnMut(&mut Vec<u32>) -> R) {
    let mut rng = SmallRng::seed_from_u64(2);
    let mut group = criterion.benchmark_group("batched");
    group.throughput(Throughput::Elements(BATCH as u64)).bench_function(name, |bencher| {
        let numbers = || (0..BATCH).map(|_| rng.random_range(0..LEN)).collect();
        bencher.iter_batched_ref(numbers, &mut operation, BatchSize::SmallInput);
    });
}

fn elias_fano(criterion: &mut Criterion) {
    let values: Vec<u32> =
        shuffled().iter().zip(0..).map(|(jitter, index)| MEAN_GAP * index + jitter % MEAN_GAP).collect();
    let parts = EliasFano::build(&values);
    let sequence = EliasFano::new(parts.each_ref().map(IntVec::view)).unwrap();
    per_number(criterion, "elias-fano get", |indexes| sequence.get_each(indexes).unwrap());
    per_number(criterion, "elias-fano rank, one by one", |bounds| {
        bounds.iter().map(|&bound| sequence.count_below(MEAN_GAP * bound).unwrap()).sum::<usize>()
    });
}

fn node_map(criterion: &mut Criterion) {
    let mut values = shuffled();
    let forward = Permutation::build(&values);
    let inverse = Permutation::build_inverse(&values);
    let stride = 6;
    let shortcuts = Permutation::build_shortcuts(&mut values, stride);
    let whole = Permutation::with_inverse(forward.view(), inverse.view()).unwrap();
    let sampled =
        Permutation::with_shortcuts(forward.view(), shortcuts.each_ref().map(IntVec::view)).unwrap();
    per_number(criterion, "ids, whole", |values| whole.invert_each(values).unwrap());
    per_number(criterion, "ids, by shortcuts", |values| sampled.invert_each(values).unwrap());
}

fn range(criterion: &mut Criterion) {
    let mut ys = Pages::zeroed(LEN as usize);
    ys.copy_from_slice(&shuffled());
    let parts = WaveletRange::build(ys, 13);
    let range = WaveletRange::new(parts.each_ref().map(IntVec::view)).unwrap();
    let search = |corners: &[u32], side: u32, count: Option<u32>| {
        let rectangle =
            |(&x, &y): (&u32, &u32)| Rectangle { xs: x..LEN.min(x + side), ys: y..LEN.min(y + side), count };
        let mut rectangles: Vec<_> = corners.iter().zip(corners.iter().rev()).map(rectangle).collect();
        let flow = range.search(&mut rectangles, |_, y| {
            if black_box(y) < LEN { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        (flow.unwrap(), rectangles)
    };
    per_number(criterion, "range count", |corners| search(corners, 100_000, Some(0)));
    per_number(criterion, "range report, 12 points", |corners| search(corners, 10_000, None));
}

/// A trie whose nodes share their descendants at random among up to four children.
fn random_trie() -> Vec<TrieNode> {
    let mut rng = SmallRng::seed_from_u64(3);
    let mut nodes = Vec::new();
    let mut waiting = vec![TrieNode { size: LEN, depth: 0, letter: 0 }];
    while let Some(node) = waiting.pop() {
        nodes.push(node);
        let mut left = node.size - 1;
        for letter in (0..LETTERS).rev() {
            let size = if letter == 0 { left } else { rng.random_range(0..=left.div_ceil(2)) };
            if size > 0 {
                waiting.push(TrieNode { size, depth: node.depth + 1, letter });
            }
            left -= size;
        }
    }
    nodes
}

fn trie(criterion: &mut Criterion) {
    let crown_size = 64;
    let parts = Trie::build(&random_trie(), LETTER_BITS as u32, crown_size);
    let trie = Trie::new(parts.each_ref().map(IntVec::view)).unwrap();
    let mut spelled = Spelled::default();
    per_number(criterion, "trie spell", |nodes| trie.spell(nodes, &[], &mut spelled).unwrap());
    per_number(criterion, "trie subtree", |nodes| trie.subtrees(nodes).unwrap());
    per_number(criterion, "trie descend", |strings| {
        let letters =
            |&number: &u32| std::array::from_fn(|depth| (number >> (LETTER_BITS * depth)) as u16 % LETTERS);
        let strings: Vec<[u16; DESCENT_LEN]> = strings.iter().map(letters).collect();
        trie.descend(&strings.iter().map(|string| &string[..]).collect::<Vec<_>>()).unwrap()
    });
}

fn build(criterion: &mut Criterion) {
    let text: Vec<u8> = shuffled().iter().map(|&value| b"ACGT"[value as usize % 4]).collect();
    let folder = tempfile::tempdir().unwrap();
    let build_index = || {
        let mut builder = BuildOptions::new().threads(1).create(folder.path().join("index")).unwrap();
        builder.add_document("text", &text[..]).unwrap();
        builder.finish().unwrap()
    };
    let mut group = criterion.benchmark_group("build");
    group.sample_size(10).throughput(Throughput::Bytes(LEN.into()));
    group.bench_function("one segment", |bencher| bencher.iter(build_index));
}

fn hits(criterion: &mut Criterion) {
    const HITS: usize = 100_000;
    let mut positions: Vec<u64> = shuffled()[..HITS].iter().map(|&value| value.into()).collect();
    let mut group = criterion.benchmark_group("hits");
    group.throughput(Throughput::Elements(HITS as u64)).bench_function("sort", |bencher| {
        bencher.iter_batched_ref(|| positions.clone(), |hits| hits.sort_unstable(), BatchSize::LargeInput);
    });
    group.finish();
    positions.sort_unstable();
    per_number(criterion, "binary search", |bounds| {
        bounds.iter().map(|&bound| positions.partition_point(|&hit| hit < bound.into())).sum::<usize>()
    });
}

/// Whole passes over a text, through the library.
fn scans(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let index_of = |name: &str, text: &[u8]| {
        let mut builder = BuildOptions::new().create(folder.path().join(name)).unwrap();
        builder.add_document(name, text).unwrap();
        builder.finish().unwrap();
        Index::open(folder.path().join(name)).unwrap()
    };
    let noise: Vec<u8> = shuffled().iter().map(|&value| value as u8).collect();
    let letters: Vec<u8> = noise.iter().map(|byte| b'a' + byte % 16).collect();
    let needles: Vec<_> = letters.chunks(20).step_by(20).collect();
    let plain = index_of("noise", &noise);
    let scanned = index_of("letters", &letters).with_plan(Plan::Scan);

    let mut group = criterion.benchmark_group("scans");
    group.sample_size(10).throughput(Throughput::Bytes(LEN.into()));
    group.bench_function("plain", |bencher| bencher.iter(|| plain.count("a needle").unwrap()));
    group.bench_function("decoded", |bencher| bencher.iter(|| scanned.count("a needle").unwrap()));
    group.bench_function("automaton", |bencher| bencher.iter(|| scanned.count_each(&needles).unwrap()));
}

criterion_group!(benches, elias_fano, node_map, range, trie, hits, scans, build);
criterion_main!(benches);
