//! The parenthesis trie against a sorted list of its strings.

use std::collections::BTreeSet;

use lzindex_succinct::{IntVec, Spelled, Subtree, Trie, TrieNode};
use rand::{Rng, SeedableRng, rngs::SmallRng};

/// A prefix-closed set of strings. Sorted, it is the trie's preorder.
fn random_strings(rng: &mut SmallRng, len: usize, letters: u16, deepening: f64) -> Vec<Vec<u16>> {
    let mut list = vec![Vec::new()];
    let mut set = BTreeSet::from([Vec::new()]);
    while list.len() < len {
        let parent =
            if rng.random_bool(deepening) { list.len() - 1 } else { rng.random_range(0..list.len()) };
        let child = [&list[parent][..], &[rng.random_range(0..letters)]].concat();
        if set.insert(child.clone()) {
            list.push(child);
        }
    }
    set.into_iter().collect()
}

fn subtree(strings: &[Vec<u16>], node: usize) -> Subtree {
    let size = strings[node..].partition_point(|string| string.starts_with(&strings[node]));
    Subtree { root: node as u32, end: (node + size) as u32, depth: strings[node].len() as u32 }
}

fn build(strings: &[Vec<u16>], crown_size: u32) -> [IntVec; 7] {
    let node = |index| {
        let Subtree { root, end, depth } = subtree(strings, index);
        TrieNode {
            size: end - root,
            depth: depth as u16,
            letter: strings[index].last().copied().unwrap_or(0),
        }
    };
    Trie::build(&(0..strings.len()).map(node).collect::<Vec<_>>(), 9, crown_size)
}

fn check(rng: &mut SmallRng, strings: &[Vec<u16>], letters: u16, crown_size: u32) {
    let parts = build(strings, crown_size);
    let trie = Trie::new(parts.each_ref().map(IntVec::view)).unwrap();
    let nodes: Vec<u32> = (0..strings.len() as u32).collect();
    let subtrees: Vec<_> = (0..strings.len()).map(|node| subtree(strings, node)).collect();
    assert_eq!(trie.subtrees(&nodes).unwrap(), subtrees);

    let mut spelled = Spelled::default();
    let tails: Vec<_> = strings.iter().map(|string| rng.random_range(0..string.len() + 2)).collect();
    trie.spell(&nodes, &tails, &mut spelled).unwrap();
    for (node, (string, &len)) in strings.iter().zip(&tails).enumerate() {
        assert_eq!(spelled.string(node), &string[string.len().checked_sub(len).unwrap_or(string.len())..]);
    }
    trie.spell(&nodes, &[], &mut spelled).unwrap();
    for (node, string) in strings.iter().enumerate() {
        assert_eq!(spelled.string(node), string);
    }

    let mut listed = Vec::new();
    trie.for_each_node(|_, depth, letter| {
        listed.push((depth, letter));
        Ok(())
    })
    .unwrap();
    assert!(listed.into_iter().eq(strings.iter().map(|s| (s.len(), s.last().copied().unwrap_or(0)))));

    let mut sought = strings.to_vec();
    sought.extend(strings.iter().map(|string| [&string[..], &[rng.random_range(0..=letters), 0]].concat()));
    let sought: Vec<_> = sought.iter().map(Vec::as_slice).collect();
    let (descents, trail) = trie.descend(&sought).unwrap();
    for (number, (string, descent)) in sought.iter().zip(descents).enumerate() {
        let find = |len: usize| strings.binary_search_by(|other| other[..].cmp(&string[..len]));
        let expected: Vec<_> =
            (0..=string.len()).map_while(|len| find(len).ok()).map(|n| subtrees[n]).collect();
        let missing = (expected.len() <= string.len()).then(|| find(expected.len()).unwrap_err() as u32);
        assert_eq!((descent.reached, descent.missing), (expected[expected.len() - 1], missing));
        let (in_crown, below) = expected[1..].split_at(descent.crown_depth as usize);
        for (depth, node) in (1..).zip(in_crown) {
            assert_eq!(trie.crown_preorder(trail.crown_node(number, depth)), Ok(node.root));
        }
        assert!(trail.below_crown(&descent).iter().eq(below.iter().map(|node| &node.root)));
        assert!(in_crown.iter().all(|node| node.end - node.root >= crown_size));
        assert!(below.iter().all(|node| node.end - node.root < crown_size));
    }
}

#[test]
fn every_operation_matches_the_sorted_strings() {
    let mut rng = SmallRng::seed_from_u64(6);
    for len in (1..70).chain([127, 128, 129, 400, 1500]) {
        for (letters, deepening) in [(1, 1.0), (2, 0.0), (2, 0.9), (4, 0.5), (300, 0.0), (300, 0.98)] {
            let strings =
                random_strings(&mut rng, if letters == 1 { len.min(400) } else { len }, letters, deepening);
            for crown_size in [1, 3, 64, 128] {
                check(&mut rng, &strings, letters, crown_size);
            }
        }
    }
}

#[test]
fn malformed_tries_give_errors_or_answers_but_no_panic() {
    let mut rng = SmallRng::seed_from_u64(7);
    let strings = random_strings(&mut rng, 600, 3, 0.5);
    let nodes: Vec<u32> = (0..600).collect();
    let sought: Vec<_> = strings.iter().map(Vec::as_slice).collect();
    let intact = build(&strings, 8);
    let mut errors = 0;
    for _ in 0..600 {
        let mut parts = intact.clone();
        let part = &mut parts[rng.random_range(0..7)];
        let view = part.view();
        let victim = rng.random_range(0..view.len());
        let flip = rng.random::<u64>() >> (64 - view.width());
        *part = IntVec::pack(
            view.width(),
            (0..view.len()).map(|i| view.get(i).unwrap() ^ (flip * u64::from(i == victim))),
        );
        let trie = Trie::new(parts.each_ref().map(IntVec::view)).unwrap();
        errors += usize::from(trie.subtrees(&nodes).is_err())
            + usize::from(trie.spell(&nodes, &[], &mut Spelled::default()).is_err())
            + usize::from(trie.for_each_node(|_, _, _| Ok(())).is_err())
            + usize::from(trie.descend(&sought).is_err());
    }
    assert!(errors > 100, "only {errors} errors");
}
