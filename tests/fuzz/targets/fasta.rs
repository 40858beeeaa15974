#![no_main]

mod records;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for sequence in records::read(bytes, &lzindex_input::InputOptions::new().fasta()) {
        assert!(!sequence.iter().any(|byte| b"\r\n\t ".contains(byte)));
    }
});
