use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// How far a build has come. Give one to [`BuildOptions::progress`](crate::BuildOptions::progress), and
/// read it from another thread.
#[derive(Debug, Default)]
pub struct Progress {
    /// `u64::MAX` once an input of unknown length has been announced.
    input_total: AtomicU64,
    pub(crate) input_read: AtomicU64,
    pub(crate) text_read: AtomicU64,
    /// Each byte of text counts [`Progress::STAGES`] times, as it passes each stage.
    text_stages: AtomicU64,
}

impl Progress {
    pub(crate) const STAGES: u64 = 8;

    /// The bytes of input in all, if that is known.
    pub fn total(&self) -> Option<u64> {
        Some(self.input_total.load(Relaxed)).filter(|total| (1..u64::MAX).contains(total))
    }

    /// The bytes of input that are done with. Reading runs well ahead of this.
    pub fn done(&self) -> u64 {
        let input = self.input_read.load(Relaxed);
        let text = self.text_read.load(Relaxed);
        let waiting = text.saturating_sub(self.text_stages.load(Relaxed) / Self::STAGES);
        // Compressed input makes more text than it has bytes.
        let input_per_text = (input as f64 / text.max(1) as f64).min(1.0);
        input.saturating_sub((waiting as f64 * input_per_text) as u64)
    }

    pub(crate) fn announce(&self, len: Option<u64>) {
        self.input_total
            .store(self.input_total.load(Relaxed).saturating_add(len.unwrap_or(u64::MAX)), Relaxed);
    }

    pub(crate) fn advance(&self, text_len: usize, stages: u64) {
        self.text_stages.fetch_add(text_len as u64 * stages, Relaxed);
    }
}
