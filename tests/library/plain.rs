//! Text that is compressed already is stored as it is, and answers like any other.

use lzindex_builder::BuildOptions;
use rand::{SeedableRng, rngs::SmallRng};

use crate::copies::check_everything;
use crate::lines::check_literal;
use crate::search::check_pattern;
use crate::support::*;

#[test]
fn random_bytes_hardly_grow_and_proteins_stay_indexed() {
    let mut rng = SmallRng::seed_from_u64(62);
    let info = build(&[random_bytes(&mut rng, 400_000)], without_parity()).index.info();
    assert!(info.plain_bytes == 400_000 && info.index_bytes < 420_000, "{info:?}");
    let base64 = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for alphabet in [&b"ACDEFGHIKLMNPQRSTVWY"[..], base64] {
        assert_eq!(
            build(&[random_text(&mut rng, alphabet, 50_000)], BuildOptions::new()).index.info().plain_bytes,
            0
        );
    }
}

#[test]
fn occurrences_and_lines_cross_the_ends_of_plain_stretches() {
    let mut rng = SmallRng::seed_from_u64(63);
    for (round, segment_size) in [1 << 20, 15_000, 5000, 1 << 20].into_iter().enumerate() {
        let words = wordy_text(&mut rng, b"abc\0\n", 4096);
        let mixed =
            [&words[..], &random_bytes(&mut rng, 8192), &words[..], &random_bytes(&mut rng, 4500)].concat();
        let documents = [
            words[..300].to_vec(),
            mixed.clone(),
            random_bytes(&mut rng, 1500),
            Vec::new(),
            edited(&mut rng, &mixed),
        ];
        let mut options = BuildOptions::new().segment_size(segment_size);
        if round % 2 == 1 {
            options = with_tiny_copies(&mut rng, options);
        }
        let built = build(&documents, options);
        assert!(built.index.info().plain_bytes > 4000);
        check_everything(&mut rng, &built.index, &documents, &mixed);
        for border in [4096, 12_288, 16_384] {
            for around in
                [border - 1..border + 1, border - 9..border + 2, border - 2..border + 40, 4000..border + 9]
            {
                check_pattern(&built.index, &documents, &mixed[around]);
            }
            check_literal(
                &mut rng,
                &built.index,
                &documents,
                mixed[border..].split(|&byte| byte == b'\n').next().unwrap(),
            );
        }
        // A separator is not a zero byte, even beside a plain stretch.
        check_pattern(&built.index, &documents, &[mixed[mixed.len() - 1], 0, documents[2][0]]);
    }
}
