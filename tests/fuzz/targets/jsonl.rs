#![no_main]

mod records;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for text in records::read(bytes, &lzindex_input::InputOptions::new().jsonl("t")) {
        assert!(text.len() == 1 << 20 || str::from_utf8(&text).is_ok());
    }
});
