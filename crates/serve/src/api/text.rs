//! Bytes as JSON, which has only Unicode.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;

/// A character of UTF-8 has up to so many bytes after its first.
pub const MAX_CONTINUATION_LEN: usize = 3;

#[derive(Serialize)]
pub struct Text {
    /// With U+FFFD for what is not UTF-8.
    text: String,
    /// The exact bytes, if there is any such.
    #[serde(skip_serializing_if = "Option::is_none")]
    base64: Option<String>,
}

impl Text {
    pub fn new(bytes: &[u8]) -> Self {
        match str::from_utf8(bytes) {
            Ok(text) => Text { text: text.into(), base64: None },
            Err(_) => Text {
                text: String::from_utf8_lossy(bytes).into_owned(),
                base64: Some(BASE64_STANDARD.encode(bytes)),
            },
        }
    }
}

/// The offset in `bytes` of each character of their [`Text`].
pub fn character_starts(bytes: &[u8]) -> Vec<usize> {
    let mut starts = Vec::new();
    let mut chunk_start = 0;
    for chunk in bytes.utf8_chunks() {
        starts.extend(chunk.valid().char_indices().map(|(start, _)| chunk_start + start));
        chunk_start += chunk.valid().len();
        if !chunk.invalid().is_empty() {
            starts.push(chunk_start);
            chunk_start += chunk.invalid().len();
        }
    }
    starts
}

/// `place`, or the end of the character that it would cut.
pub fn next_boundary(bytes: &[u8], mut place: usize) -> usize {
    let limit = bytes.len().min(place + MAX_CONTINUATION_LEN);
    while place < limit && is_continuation(bytes[place]) {
        place += 1;
    }
    place.min(bytes.len())
}

fn is_continuation(byte: u8) -> bool {
    byte & 0b1100_0000 == 0b1000_0000
}
