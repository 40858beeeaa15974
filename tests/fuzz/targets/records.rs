use lzindex_input::{InputError, InputOptions, read_stream};

/// The text of each record in `bytes`, up to the first error. Compressed input is not followed far.
pub fn read(mut bytes: &[u8], options: &InputOptions) -> Vec<Vec<u8>> {
    let mut texts = Vec::new();
    let _ = read_stream::<InputError>(b"input", &mut bytes, options, &mut |_| (), &mut |document| {
        assert!(!document.name.is_empty() && document.line.is_some());
        let mut text = Vec::new();
        let _ = std::io::Read::read_to_end(&mut std::io::Read::take(document.text, 1 << 20), &mut text);
        texts.push(text);
        Ok(())
    });
    texts
}
