//! Opens any bytes as an index, with their checksums repaired, and makes every kind of call.
//! `../seed-index` makes files with copies, plain stretches, frames and layers to start from.
#![no_main]

use std::sync::LazyLock;

#[path = "../../library/tamper.rs"]
#[allow(dead_code)]
mod tamper;

static FILE: LazyLock<tempfile::NamedTempFile> = LazyLock::new(|| tempfile::NamedTempFile::new().unwrap());

/// The seeds hold these. Their margin is 19, so the first two are counted by weights and the others by
/// following copies. The last crosses the end of a copy.
const NEEDLES: [&[u8]; 4] = [
    b"an",
    b"banana band",
    b"abababababababababababababababababababab",
    b"ababababababababababab\n2.1 banana",
];
/// The start of the seeds' text, which an update can copy.
const ADDED: &[u8] = b"1.1 banana band\n1.2 banana band\n1.3 banana band\n1.4 banana band\n1.5 banana band\n";

const LAYERS: &[u8] = include_bytes!("../../../formats/fixtures/v3/layers.lzi");

/// Only a large base gets layers. So that mutations are not spent on that, `bytes` that start as the first update
/// of [`LAYERS`] does are appended to its base.
fn file_of(bytes: &[u8]) -> Vec<u8> {
    let (base, updates) = LAYERS.split_at(tamper::extents(LAYERS)[1]);
    // The magic, the version and the length.
    let is_appended = bytes.starts_with(&updates[..24]);
    [if is_appended { base } else { &[] }, bytes].concat()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = file_of(bytes);
    tamper::repair_checksums(&mut file);
    std::fs::write(FILE.path(), file).unwrap();
    let is_sound = tamper::exercise(FILE.path(), &NEEDLES);
    tamper::exercise_update(FILE.path(), ADDED, is_sound);
});
