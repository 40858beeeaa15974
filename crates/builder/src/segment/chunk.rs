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

    /// Takes off the separator that ends it, and says whether one does.
    pub(crate) fn pop_separator(&mut self) -> bool {
        let popped = self.separators.pop_if(|&mut separator| separator as usize + 1 == self.text.len());
        popped.and_then(|_| self.text.pop()).is_some()
    }

    /// The stretches between its separators, each with whether one follows it.
    pub(crate) fn parts(&self) -> impl Iterator<Item = (&[u8], bool)> {
        let starts =
            std::iter::once(0).chain(self.separators.iter().map(|&separator| separator as usize + 1));
        starts.enumerate().map(|(number, start)| match self.separators.get(number) {
            Some(&end) => (&self.text[start..end as usize], true),
            None => (&self.text[start..], false),
        })
    }

    /// Takes the text from `offset` on away, as a chunk of its own.
    pub(crate) fn split_off(&mut self, offset: usize) -> Chunk {
        let kept = self.separators.partition_point(|&separator| (separator as usize) < offset);
        let separators = self.separators.drain(kept..).map(|separator| separator - offset as u32).collect();
        Chunk { text: self.text.split_off(offset), separators }
    }
}
