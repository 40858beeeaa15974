use lzindex_format::limits::{MAX_COPY_DEPTH, MAX_MARGIN};

/// The sizes that shape copies. **Internal:** tests make them tiny, and this may change in any release.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct CopyTuning {
    /// The shortest repeat that becomes a copy. One takes about as much room as 40 bytes of text.
    pub(crate) min_len: u64,
    /// Strings of up to one byte more are counted without going through the copies.
    pub(crate) margin: u64,
    /// Each level costs a read two look-ups. Readers allow twice as many.
    pub(crate) max_depth: u8,
    /// Text is gathered up to this length before it is decided where copies pay.
    pub(crate) window_len: usize,
}

impl Default for CopyTuning {
    fn default() -> Self {
        CopyTuning { min_len: 64, margin: 19, max_depth: 32, window_len: 32 << 20 }
    }
}

impl CopyTuning {
    /// Moves each value as far as it must to be possible.
    pub fn new(min_len: u64, margin: u64, max_depth: u8, window_len: usize) -> Self {
        let margin = margin.min(MAX_MARGIN);
        let min_len = min_len.max(margin + 2);
        let window_len = window_len.max(2 * min_len as usize);
        CopyTuning { min_len, margin, max_depth: max_depth.clamp(1, MAX_COPY_DEPTH), window_len }
    }

    /// For packed text that takes this `share` of its length. The cheaper the text, the longer a copy must be to pay.
    pub(crate) fn for_packed(self, share: f64) -> Self {
        const SHARE_OF_INDEXED: f64 = 0.5;
        /// Below this share, zstd already finds most repeats, and pays far less for them than for other text.
        const REPETITIVE_SHARE: f64 = 0.2;
        const MAX_FACTOR: f64 = 128.0;
        let factor = SHARE_OF_INDEXED / share * (REPETITIVE_SHARE / share).max(1.0);
        let min_len = (self.min_len as f64 * factor.clamp(1.0, MAX_FACTOR)) as u64;
        CopyTuning { min_len, ..self }
    }

    /// The bytes from an anchor on by which it is looked up.
    pub(crate) fn key_len(&self) -> usize {
        self.min_len as usize / 2
    }

    /// The mean distance between anchors. A shortest repeat has two on average, and 87% have one.
    pub(crate) fn anchor_spacing(&self) -> u64 {
        (self.min_len / 4).max(1)
    }
}
