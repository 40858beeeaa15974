#![no_main]

mod records;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = lzindex_input::InputOptions::new;
    for options in [options().jsonl("t"), options().jsonl("t.u").id_field("i").skip_bad(true)] {
        for text in records::read(bytes, &options) {
            assert!(text.len() == 1 << 20 || str::from_utf8(&text).is_ok());
        }
    }
});
