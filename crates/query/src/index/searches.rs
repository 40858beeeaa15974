//! Counting and locating strings, motifs and overlaps.

use std::ops::ControlFlow;

use crate::base::GO_ON;
use crate::search::{Order, motifs, needles, overlap};
use crate::{AsNeedle, DocumentId, Hit, Index, Motif, Occurrence, Overlap, Result};

impl Index {
    /// The minimum length that the command uses. Shorter matches are common in prose that was not copied.
    pub const DEFAULT_MIN_OVERLAP: usize = 50;

    /// The number of occurrences of `needle`, overlapping ones included. They are not listed, so the
    /// cost hardly depends on their number, except for a needle with holes and in segments with removed text.
    ///
    /// Where the index has copies, the occurrences in the text that they repeat are listed, but not those
    /// in the copies. For a needle of more than 20 bytes, those are listed too.
    pub fn count(&self, needle: impl AsNeedle) -> Result<u64> {
        self.run(|call| needles::count(call, needle.as_needle()))
    }

    /// Whether `needle` occurs. This stops at the first segment that has it.
    pub fn contains(&self, needle: impl AsNeedle) -> Result<bool> {
        self.run(|call| needles::contains(call, needle.as_needle()))
    }

    /// Every occurrence of `needle`, in order.
    pub fn locate(&self, needle: impl AsNeedle) -> Result<Vec<Occurrence>> {
        self.locate_first(needle, usize::MAX)
    }

    /// The first `limit` occurrences of `needle`. Later segments are not searched, unless they hold text of copies.
    pub fn locate_first(&self, needle: impl AsNeedle, limit: usize) -> Result<Vec<Occurrence>> {
        self.run(|call| needles::page(call, needle.as_needle(), 0, limit))
    }

    /// The first `limit` occurrences of `needle` that start at `offset` of `document` or later: a page of
    /// results. Earlier segments are not searched, with the same exception, so a late page costs no more than the first.
    pub fn locate_from(
        &self,
        needle: impl AsNeedle,
        document: DocumentId,
        offset: u64,
        limit: usize,
    ) -> Result<Vec<Occurrence>> {
        let from = self.document(document)?.position_of(offset);
        self.run(|call| needles::page(call, needle.as_needle(), from, limit))
    }

    /// Calls `visit` with each occurrence of `needle` until it breaks, in no particular order.
    /// This is the fastest way to list them, and its memory does not depend on their number.
    pub fn for_each_occurrence(
        &self,
        needle: impl AsNeedle,
        visit: impl FnMut(Occurrence) -> ControlFlow<()>,
    ) -> Result<()> {
        self.run(|call| needles::visit(call, needle.as_needle(), Order::Any, visit))
    }

    /// Calls `visit` with each occurrence of `needle` until it breaks, in order. Occurrences are
    /// sorted a segment at a time, so memory is bounded by the segment size.
    pub fn for_each_occurrence_in_order(
        &self,
        needle: impl AsNeedle,
        visit: impl FnMut(Occurrence) -> ControlFlow<()>,
    ) -> Result<()> {
        self.run(|call| needles::visit(call, needle.as_needle(), Order::Ascending, visit))
    }

    /// [`Index::count`] for each of `needles`. With [threads](Index::with_threads), they share the work.
    pub fn count_each(&self, needles: &[impl AsNeedle]) -> Result<Vec<u64>> {
        self.run(|call| needles::count_each(call, needles))
    }

    /// [`Index::locate`] for each of `needles`. With [threads](Index::with_threads), they share the work.
    pub fn locate_each(&self, needles: &[impl AsNeedle]) -> Result<Vec<Vec<Occurrence>>> {
        let mut occurrences = vec![Vec::new(); needles.len()];
        self.for_each_occurrence_of_each(needles, |needle, occurrence| {
            occurrences[needle].push(occurrence);
            GO_ON
        })?;
        Ok(occurrences)
    }

    /// Calls `visit` until it breaks with the index of each of `needles` in turn, and with each of its
    /// occurrences in order. Memory does not grow with their number.
    pub fn for_each_occurrence_of_each(
        &self,
        needles: &[impl AsNeedle],
        visit: impl FnMut(usize, Occurrence) -> ControlFlow<()>,
    ) -> Result<()> {
        self.run(|call| needles::visit_each(call, needles, visit))
    }

    /// The number of hits of each of `motifs`, overlapping ones included.
    ///
    /// The index finds the places where some part of a motif matches closely, and only those are compared. Where
    /// that would take longer, the text is scanned.
    pub fn count_motifs(&self, motifs: &[Motif]) -> Result<Vec<u64>> {
        self.run(|call| motifs::count_each(call, motifs))
    }

    /// Calls `visit` until it breaks with the index of each of `motifs` in turn, and with each of its hits in order.
    pub fn for_each_hit(
        &self,
        motifs: &[Motif],
        visit: impl FnMut(usize, Hit) -> ControlFlow<()>,
    ) -> Result<()> {
        self.run(|call| motifs::visit_each(call, motifs, visit))
    }

    /// The first `limit` hits of `motif`.
    pub fn first_hits(&self, motif: Motif, limit: usize) -> Result<Vec<Hit>> {
        self.run(|call| motifs::first_hits(call, motif, limit))
    }

    /// The stretches of `text` that are covered by matches of at least `min_len` bytes, up to 1 MiB.
    pub fn overlap(&self, text: impl AsRef<[u8]>, min_len: usize) -> Result<Overlap> {
        Ok(self.overlap_each(&[text], min_len)?.remove(0))
    }

    /// [`Index::overlap`] for each of `texts`. Much text is looked for in one pass over the index, so this is
    /// faster than asking for them one by one.
    pub fn overlap_each(&self, texts: &[impl AsRef<[u8]>], min_len: usize) -> Result<Vec<Overlap>> {
        self.run(|call| overlap::overlap_each(call, texts, min_len))
    }
}
