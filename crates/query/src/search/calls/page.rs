//! A few occurrences in order, from some place on.

use super::needle::AsNeedle;
use crate::finder::DocumentFinder;
use crate::flow::{Flow, GO_ON, STOP};
use crate::search::copies::Target;
use crate::{DocumentId, Index, Occurrence, Result};

impl Index {
    /// The first `limit` occurrences of `needle`. Later segments are not searched, unless they hold text of copies.
    pub fn locate_first(&self, needle: impl AsNeedle, limit: usize) -> Result<Vec<Occurrence>> {
        self.page(needle, 0, limit)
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
        let document = self.document(document)?;
        self.page(needle, document.positions.start + offset.min(document.len()), limit)
    }

    fn page(&self, needle: impl AsNeedle, from: u64, limit: usize) -> Result<Vec<Occurrence>> {
        let needle = needle.as_needle().checked()?;
        if limit == 0 {
            return Ok(Vec::new());
        }
        let list = |_, target: Target, emit: &mut dyn FnMut(Vec<u64>) -> Flow| {
            needle.list_some(target, from, limit, &mut |positions| {
                let earlier = positions.partition_point(|&position| position < from);
                Ok(emit(positions[earlier..].to_vec()))
            })
        };
        let mut occurrences = Vec::new();
        let mut finder = DocumentFinder::new(self.store());
        let keep = |positions: Vec<u64>| {
            finder.visit_each(&positions, needle.bytes.len(), |occurrence| {
                occurrences.push(occurrence);
                if occurrences.len() < limit { GO_ON } else { STOP }
            })
        };
        let _ = self.for_each_pair(1, list, keep)?;
        Ok(occurrences)
    }
}
