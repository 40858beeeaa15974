#![no_main]

use std::error::Error;
use std::io::{self, Read};

use lzindex_input::{InputOptions, read_stream};

/// A sparse member can be as long as it likes, so the run ends at one that is longer than this.
const MAX_LEN: u64 = 1 << 20;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = InputOptions::new().unpack(true);
    let _ = read_stream(b"in", &mut &bytes[..], &options, &mut |_| (), &mut |document| {
        assert!(document.name == b"in" || document.name.starts_with(b"in/"));
        match io::copy(&mut document.text.take(MAX_LEN), &mut io::sink()) {
            Ok(len) if len < MAX_LEN => Ok(()),
            _ => Err(Box::<dyn Error>::from("cut short")),
        }
    });
});
