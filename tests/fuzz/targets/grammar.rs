//! Reads any bytes as a grammar, and makes every kind of call.
#![no_main]

#[path = "../../archive/exercise.rs"]
#[allow(dead_code)]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    exercise::exercise(bytes);
});
