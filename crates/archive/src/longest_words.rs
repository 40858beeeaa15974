//! Matching a dictionary against an archive's text as it is unpacked, a batch at a time.

use std::io::{self, Write};

use crate::{Archive, Dictionary, Result};

/// A batch has at least so many positions, at 8 bytes each: enough to share among many threads.
const MIN_BATCH_LEN: usize = 1 << 20;

impl Archive {
    /// Calls `visit`, in order, with each offset at which a word of `dictionary` starts, and with the number
    /// that [`Dictionary::longest_words`] gives there. An error from `visit` ends the call, as
    /// [`Error::Io`](crate::Error::Io).
    ///
    /// The text is unpacked as it goes, so the time follows its length. That is shared among `threads`;
    /// 0 means one for each core.
    ///
    /// ```
    /// use lzindex_archive::{Dictionary, PackOptions};
    ///
    /// let archive = PackOptions::new().pack(b"ushers")?;
    /// let mut found = Vec::new();
    /// archive.for_each_longest_word(&Dictionary::new(["he", "hers", "she"])?, 0, |offset, word| {
    ///     found.push((offset, word));
    ///     Ok(())
    /// })?;
    /// assert_eq!(found, [(1, 2), (2, 1)]);
    /// # Ok::<(), lzindex_archive::Error>(())
    /// ```
    pub fn for_each_longest_word(
        &self,
        dictionary: &Dictionary,
        threads: usize,
        visit: impl FnMut(u64, u32) -> io::Result<()>,
    ) -> Result<()> {
        let overlap = dictionary.max_word_len()?;
        let mut matcher = Matcher { dictionary, threads, visit, overlap, pending: Vec::new(), start: 0 };
        self.unpack_with_threads(0..self.len(), &mut matcher, threads)?;
        Ok(matcher.settle(matcher.pending.len())?)
    }
}

/// Takes the text as it is written.
struct Matcher<'d, F> {
    dictionary: &'d Dictionary,
    threads: usize,
    visit: F,
    /// A position's word is known once so many bytes follow it.
    overlap: usize,
    /// The text from the first position that has not been visited.
    pending: Vec<u8>,
    /// That position.
    start: u64,
}

impl<F: FnMut(u64, u32) -> io::Result<()>> Matcher<'_, F> {
    /// Visits the words at the first `len` pending positions.
    fn settle(&mut self, len: usize) -> io::Result<()> {
        let words = self.dictionary.longest_words(&self.pending, self.threads).map_err(io::Error::other)?;
        for (offset, &word) in words[..len].iter().enumerate() {
            if let Some(word) = word {
                (self.visit)(self.start + offset as u64, word)?;
            }
        }
        self.pending.drain(..len);
        self.start += len as u64;
        Ok(())
    }
}

impl<F: FnMut(u64, u32) -> io::Result<()>> Write for Matcher<'_, F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // The overlap is read twice, so a batch is no shorter than it.
        let batch_len = MIN_BATCH_LEN.max(self.overlap);
        let room = batch_len + self.overlap - self.pending.len();
        let taken = bytes.len().min(room);
        self.pending.extend_from_slice(&bytes[..taken]);
        if taken == room {
            self.settle(batch_len)?;
        }
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
