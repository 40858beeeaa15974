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

    /// Takes the text from `offset` on away, as a chunk of its own.
    pub(crate) fn split_off(&mut self, offset: usize) -> Chunk {
        let kept = self.separators.partition_point(|&separator| (separator as usize) < offset);
        let separators = self.separators.drain(kept..).map(|separator| separator - offset as u32).collect();
        Chunk { text: self.text.split_off(offset), separators }
    }
}
