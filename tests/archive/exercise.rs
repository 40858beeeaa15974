//! Shared with the fuzzer: every call on whatever opens, with the answers held to each other.

use lzindex_archive::{Archive, Pattern};

// From formats/archive-v1.md.
const FILE_LEN_FIELD: std::ops::Range<usize> = 16..24;
const HEADER_LEN: usize = 32;
const CHECKSUM_LEN: usize = 8;

/// Just over 64 bytes, from which on a search compares by hash.
const LONG_PATTERN_LEN: u64 = 70;
/// Analysing a longer text may take seconds, which is too slow for fuzzing.
const MAX_ANALYSED_LEN: u64 = 1 << 16;

/// Makes the length and the checksum of an archive file right again.
pub fn repair(file: &mut [u8]) {
    let file_len = file.len();
    if file_len < HEADER_LEN + CHECKSUM_LEN {
        return;
    }
    file[FILE_LEN_FIELD].copy_from_slice(&(file_len as u64).to_le_bytes());
    let (content, checksum) = file.split_at_mut(file_len - CHECKSUM_LEN);
    checksum.copy_from_slice(&xxhash_rust::xxh3::xxh3_64(content).to_le_bytes());
}

/// Says whether `file` opened.
pub fn exercise(file: &[u8]) -> bool {
    let Ok(archive) = Archive::from_bytes(file) else { return false };
    let start = archive.len() / 2;
    let mut text = Vec::new();
    archive.unpack(start..archive.len().min(start + LONG_PATTERN_LEN), &mut text).unwrap();
    for pattern in [&text[..], &text[..text.len() / 8], b"ab"] {
        if pattern.is_empty() {
            continue;
        }
        let matches = archive.search(&Pattern::new(pattern)).unwrap();
        assert_eq!(matches.iter().next().map(|first| first.start), archive.find_first(pattern).unwrap());
        // Opened again, so that it has no grammar yet.
        let first = Archive::from_bytes(file).unwrap().first_match(&Pattern::new(pattern)).unwrap();
        assert_eq!(first, matches.iter().next());
        assert_eq!(matches.at(start).is_some(), text.starts_with(pattern));
    }
    assert_eq!(archive.first_difference(&Archive::from_bytes(&archive.to_bytes()).unwrap()).unwrap(), None);
    // These may pass a limit, but must return.
    let unknowns = Pattern::compressed(&archive).hole(b'?').named_hole(b'X').gap(b'*');
    drop(archive.search(&unknowns).map(|matches| matches.iter().next()));
    if archive.len() < MAX_ANALYSED_LEN {
        drop(archive.periods(Some(b'?')));
        drop(archive.covers());
        drop(archive.fingerprints());
    }
    true
}
