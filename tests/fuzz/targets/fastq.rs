#![no_main]

mod records;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for sequence in records::read(bytes, &lzindex_input::InputOptions::new().fastq().skip_bad(true)) {
        assert!(!sequence.contains(&b'\n'));
    }
});
