//! Packed integers, bit vectors, Elias-Fano, strings and permutations against naive versions and sucds.

use lzindex_succinct::{EliasFano, IntVec, Ints, Permutation, RankedBits, Strings};
use rand::{Rng, SeedableRng, rngs::SmallRng, seq::SliceRandom};
use sucds::bit_vectors::{Rank, Rank9Sel};
use sucds::int_vectors::CompactVector;
use sucds::mii_sequences::EliasFanoBuilder;

fn lengths() -> impl Iterator<Item = usize> {
    (1..140).chain([255, 256, 257, 511, 512, 513, 1025, 5000])
}

#[test]
fn packed_integers_read_as_in_sucds_at_every_width() {
    let mut rng = SmallRng::seed_from_u64(1);
    for width in 1..=64 {
        let values: Vec<u64> = (0..131).map(|_| rng.random::<u64>() >> (64 - width)).collect();
        let packed = IntVec::pack(width, values.iter().copied());
        let mut oracle = CompactVector::new(width as usize).unwrap();
        oracle.extend(values.iter().copied()).unwrap();
        for index in 0..=values.len() {
            assert_eq!(packed.view().get(index).ok(), oracle.get_int(index));
        }
    }
}

#[test]
fn impossible_arrays_are_refused() {
    assert!(Ints::new(&[0; 64], 32, 8).is_ok());
    assert!(Ints::new(&[0; 64], 33, 8).is_err());
    assert!(Ints::new(&[0; 64], 1, 60).is_err());
    assert!(Ints::new(&[0; 64], u64::MAX, 8).is_err());
}

#[test]
fn rank_matches_sucds() {
    let mut rng = SmallRng::seed_from_u64(2);
    for (len, density) in lengths().zip([0.0, 0.1, 0.5, 1.0].into_iter().cycle()) {
        let bits: Vec<bool> = (0..len).map(|_| rng.random_bool(density)).collect();
        let parts = RankedBits::build(IntVec::pack(1, bits.iter().map(|&bit| bit.into())));
        let ranked = RankedBits::new(parts.each_ref().map(IntVec::view)).unwrap();
        let oracle = Rank9Sel::from_bits(bits.iter().copied());
        for (index, &bit) in bits.iter().enumerate() {
            assert_eq!(ranked.get(index), Ok(bit));
            assert_eq!(ranked.rank(index).ok(), oracle.rank1(index));
        }
    }
}

#[test]
fn elias_fano_matches_the_plain_sequence_and_sucds() {
    let mut rng = SmallRng::seed_from_u64(3);
    for (len, step) in lengths().flat_map(|len| [1, 2, 20, 3000].map(|step| (len, step))) {
        let mut last = 0;
        let mut next = || {
            last += if rng.random_ratio(1, 300) { 1000 * step } else { rng.random_range(0..step) };
            last
        };
        let values: Vec<u32> = (0..len).map(|_| next()).collect();
        let parts = EliasFano::build(&values);
        let sequence = EliasFano::new(parts.each_ref().map(IntVec::view)).unwrap();
        let mut oracle = EliasFanoBuilder::new(u64::from(last) + 2, len).unwrap();
        oracle.extend(values.iter().map(|&value| value.into())).unwrap();
        let oracle = oracle.build().enable_rank();

        let mut batch: Vec<u32> = (0..len as u32).collect();
        sequence.get_each(&mut batch).unwrap();
        assert_eq!(batch, values);
        for (index, &value) in values.iter().enumerate() {
            assert_eq!(sequence.get(index).ok().map(u64::from), oracle.select(index));
            for bound in [value.saturating_sub(1), value, value + 1] {
                assert_eq!(sequence.count_below(bound), Ok(values.partition_point(|&v| v < bound)));
                assert_eq!(sequence.count_below(bound).ok(), oracle.rank(bound.into()));
            }
        }
        assert!(sequence.get(len).is_err());
        assert_eq!(sequence.count_below(u32::MAX), Ok(len));
    }
}

#[test]
fn an_empty_sequence_has_nothing_below_any_bound() {
    let parts = EliasFano::build(&[]);
    let sequence = EliasFano::new(parts.each_ref().map(IntVec::view)).unwrap();
    assert_eq!([0, 1, 99].map(|bound| sequence.count_below(bound)), [Ok(0); 3]);
}

#[test]
fn strings_come_back() {
    let mut rng = SmallRng::seed_from_u64(4);
    let mut strings = vec![Vec::new()];
    for _ in 0..200 {
        let mut string = strings[strings.len() - 1].clone();
        string.truncate(rng.random_range(0..=string.len()));
        let added = [0, 3, 200, 20_000][rng.random_range(0..4)];
        string.extend((0..added).map(|_| rng.random::<u8>()));
        strings.push(string);
    }
    let parts = Strings::build(strings.iter().map(Vec::as_slice));
    let stored = <Strings>::new(parts.each_ref().map(IntVec::view)).unwrap();
    for (index, string) in strings.iter().enumerate() {
        assert_eq!(&stored.get(index).unwrap(), string);
    }
    assert!(stored.get(strings.len()).is_err());
}

#[test]
fn permutations_invert_whatever_their_cycles() {
    let mut rng = SmallRng::seed_from_u64(5);
    for (len, cycle) in lengths().flat_map(|len| [1, 2, 8, 9, 64, 65, len].map(|cycle| (len, cycle))) {
        let indexes: Vec<u32> = (0..len as u32).collect();
        let mut forward = indexes.clone();
        let mut order = indexes.clone();
        order.shuffle(&mut rng);
        for members in order.chunks(cycle) {
            for (i, &member) in members.iter().enumerate() {
                forward[member as usize] = members[(i + 1) % members.len()];
            }
        }
        let packed = Permutation::build(&forward);
        let inverse = Permutation::build_inverse(&forward);
        let shortcuts = [1, 8, 64].map(|stride| Permutation::build_shortcuts(&mut forward.clone(), stride));
        let sampled = shortcuts
            .iter()
            .map(|p| Permutation::with_shortcuts(packed.view(), p.each_ref().map(IntVec::view)));
        for permutation in sampled.chain([Permutation::with_inverse(packed.view(), inverse.view())]) {
            let mut values = forward.clone();
            permutation.unwrap().invert_each(&mut values).unwrap();
            assert_eq!(values, indexes);
        }
    }
}
