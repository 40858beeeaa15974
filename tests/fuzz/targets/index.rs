//! Opens any bytes as an index, with their checksums repaired, and makes every kind of call.
#![no_main]

use std::sync::LazyLock;

#[path = "../../library/tamper.rs"]
#[allow(dead_code)]
mod tamper;

static FILE: LazyLock<tempfile::NamedTempFile> = LazyLock::new(|| tempfile::NamedTempFile::new().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = bytes.to_vec();
    tamper::repair_checksums(&mut file);
    std::fs::write(FILE.path(), file).unwrap();
    tamper::exercise(FILE.path(), &[b"an", b"banana band", b"abababababababababababababababababababab"]);
});
