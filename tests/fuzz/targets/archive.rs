//! Reads any bytes as an archive, with its header and checksum repaired, and makes every kind of call.
#![no_main]

#[path = "../../archive/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = bytes.to_vec();
    exercise::repair(&mut file);
    exercise::exercise(&file);
});
