//! Text with its separators, as it passes between threads.

/// A stretch of the text.
#[derive(Default)]
pub(crate) struct Chunk {
    /// A separator takes one byte here, a zero.
    pub(crate) text: Vec<u8>,
    /// The offsets of those zeros, in order.
    pub(crate) separators: Vec<u32>,
}

impl Chunk {
    pub(crate) fn push_separator(&mut self) {
        self.separators.push(self.text.len() as u32);
        self.text.push(0);
    }
}
