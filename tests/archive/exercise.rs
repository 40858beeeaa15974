//! Shared with the fuzzer: every call on whatever opens, with the answers held to each other.

use lzindex_archive::{Archive, Pattern};

/// Makes the length and the checksum of an archive file right again.
pub fn repair(file: &mut [u8]) {
    if let Some(end) = file.len().checked_sub(8).filter(|&end| end >= 32) {
        file[16..24].copy_from_slice(&(end as u64 + 8).to_le_bytes());
        let checksum = xxhash_rust::xxh3::xxh3_64(&file[..end]);
        file[end..].copy_from_slice(&checksum.to_le_bytes());
    }
}

/// Says whether `file` opened.
pub fn exercise(file: &[u8]) -> bool {
    let Ok(archive) = Archive::from_bytes(file) else { return false };
    let (start, mut text) = (archive.len() / 2, Vec::new());
    archive.unpack(start..archive.len().min(start + 70), &mut text).unwrap();
    for pattern in
        [&text[..], &text[..text.len() / 8], b"ab"].into_iter().filter(|pattern| !pattern.is_empty())
    {
        let matches = archive.search(&Pattern::new(pattern)).unwrap();
        assert_eq!(matches.iter().next().map(|first| first.start), archive.find_first(pattern).unwrap());
        assert_eq!(matches.at(start).is_some(), text.starts_with(pattern));
    }
    assert_eq!(archive.first_difference(&Archive::from_bytes(&archive.to_bytes()).unwrap()).unwrap(), None);
    // These may pass a limit, but must return.
    let unknowns = Pattern::compressed(&archive).hole(b'?').named_hole(b'X').gap(b'*');
    drop(archive.search(&unknowns).map(|matches| matches.iter().next()));
    if archive.len() < 1 << 16 {
        drop((archive.periods(Some(b'?')), archive.covers(), archive.fingerprints()));
    }
    true
}
