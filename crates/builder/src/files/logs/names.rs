//! What rotation does to names. Names only hint at what a file is; its text decides.

use std::time::SystemTime;

use lzindex_names::format_date;

const COMPRESSED_ENDINGS: [&[u8]; 4] = [b".gz", b".zst", b".xz", b".bz2"];
const SEPARATORS: &[u8] = b".-_";

pub(super) fn without_compression(name: &[u8]) -> &[u8] {
    COMPRESSED_ENDINGS.into_iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(name)
}

/// The folder, with its last `/`, and the file's own name.
pub(super) fn split(name: &[u8]) -> (&[u8], &[u8]) {
    name.split_at(memchr::memrchr(b'/', name).map_or(0, |slash| slash + 1))
}

/// The names, without a folder, that rotation could have turned into `name`. `app.log` is one of them for
/// `app.log.gz`, `app.log.1`, `app.log-20260131.gz` and `app.1.log`.
pub(super) fn originals(name: &[u8]) -> Vec<Vec<u8>> {
    let (_, own) = split(name);
    let plain = without_compression(own);
    let mut originals = Vec::new();
    if plain != own {
        originals.push(plain.to_vec());
    }
    let is_of_counter = |byte: &u8| byte.is_ascii_digit() || SEPARATORS.contains(byte);
    let has_final_counter = plain.last().is_some_and(u8::is_ascii_digit);
    let counter_end = if has_final_counter { plain.len() } else { memchr::memrchr(b'.', plain).unwrap_or(0) };
    let (start, extension) = plain.split_at(counter_end);
    for at in (1..start.len()).rev().take_while(|&at| is_of_counter(&start[at])) {
        if SEPARATORS.contains(&start[at]) {
            originals.push([&start[..at], extension].concat());
        }
    }
    originals
}

pub(super) fn is_named_after(name: &[u8], original: &[u8]) -> bool {
    originals(name).iter().any(|candidate| candidate == split(original).1)
}

/// Whether rotation could take a file that it has already numbered from the name `old` to the name `new`.
pub(super) fn is_later_number(new: &[u8], old: &[u8]) -> bool {
    let [new, old] = [new, old].map(|name| without_compression(split(name).1));
    (new.len(), new) >= (old.len(), old) && originals(old).iter().any(|head| is_named_after(new, head))
}

/// What a log and its rotated files have in common.
pub(super) fn family(name: &[u8]) -> Vec<u8> {
    let mut family = split(name).1.to_vec();
    while let Some(original) = originals(&family).pop() {
        family = original;
    }
    family
}

/// What stands before the date in a [dated name](dated_name).
pub(super) fn without_date(name: &[u8]) -> &[u8] {
    &name[..memchr::memrchr(b'@', name).unwrap_or(name.len())]
}

/// A name such as `app.log@2026-01-31T180030Z` for a log that is no longer at `name`. `is_taken` must hold for
/// the names of files and documents.
pub(super) fn dated_name(name: &[u8], time: SystemTime, is_taken: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    let mut stem = without_compression(name);
    // The number that rotation gave it last says nothing, but that of `worker.1` may.
    if let Some(dot) = memchr::memrchr(b'.', stem)
        && stem[dot + 1..].iter().all(u8::is_ascii_digit)
        && is_taken(&stem[..dot])
    {
        stem = &stem[..dot];
    }
    // Searches print a colon after each name.
    let date: String = format_date(time).chars().take_while(|c| !".Z".contains(*c)).collect();
    let first_choice = [stem, b"@", date.replace(':', "").as_bytes(), b"Z"].concat();
    let mut dated = first_choice.clone();
    let mut number = 1;
    while is_taken(&dated) {
        number += 1;
        dated = [&first_choice, format!("#{number}").as_bytes()].concat();
    }
    dated
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, UNIX_EPOCH};

    use super::*;

    #[test]
    fn rotated_names_lead_back_to_their_log() {
        let rotated = ["a.log.gz", "a.log.12", "old/a.log-20260131.xz", "a.log.2026-01-31", "a.1.log.gz"];
        for name in rotated {
            assert!(is_named_after(name.as_bytes(), b"logs/a.log"), "{name}");
            assert_eq!(family(name.as_bytes()), b"a.log", "{name}");
        }
        for name in ["a.log", "a2.log", "a.log.err", "a-error.log", ".1", ".gz", ""] {
            assert!(!is_named_after(name.as_bytes(), b"a.log"), "{name}");
        }
        assert!(!is_named_after(b"a.log.10", b"a.log.1"));
        assert!(is_later_number(b"a.log.10.gz", b"a.log.9"));
        assert!(!is_later_number(b"a.log.1.gz", b"a.log.2") && !is_later_number(b"b.log.3", b"a.log.2"));
    }

    #[test]
    fn a_dated_name_is_free() {
        let time = UNIX_EPOCH + Duration::from_millis(86_461_500);
        let is_taken = |name: &[u8]| name == b"a.log" || name == b"a.log@1970-01-02T000101Z";
        assert_eq!(dated_name(b"a.log.3.gz", time, is_taken), b"a.log@1970-01-02T000101Z#2");
        assert_eq!(dated_name(b"worker.3", time, is_taken), b"worker.3@1970-01-02T000101Z");
    }
}
