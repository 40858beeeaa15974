//! The decoded text of much-copied segments, which the threads of one call share.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use lzindex_succinct::Pages;

use crate::Result;
use crate::memory::Leased;

/// The oldest texts are given up to stay below this.
const MAX_BYTES: usize = 512 << 20;

pub(crate) type DecodedText = Arc<Leased<Pages<u8>>>;

pub(crate) struct DecodedSegments {
    texts: Mutex<VecDeque<(usize, DecodedText)>>,
    limit: usize,
}

impl DecodedSegments {
    pub(crate) fn new(limit: usize) -> Self {
        DecodedSegments { texts: Mutex::default(), limit: limit.min(MAX_BYTES) }
    }

    pub(crate) fn get(&self, segment: usize) -> Option<DecodedText> {
        find(&self.texts.lock().unwrap_or_else(PoisonError::into_inner), segment)
    }

    /// Other threads wait meanwhile, since they are about to need the same text.
    pub(crate) fn get_or_decode(
        &self,
        segment: usize,
        decode: impl FnOnce() -> Result<Leased<Pages<u8>>>,
    ) -> Result<DecodedText> {
        let mut texts = self.texts.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(text) = find(&texts, segment) {
            return Ok(text);
        }
        let text = Arc::new(decode()?);
        while !texts.is_empty()
            && text.len() + texts.iter().map(|(_, text)| text.len()).sum::<usize>() > self.limit
        {
            texts.pop_front();
        }
        texts.push_back((segment, text.clone()));
        Ok(text)
    }
}

fn find(texts: &VecDeque<(usize, DecodedText)>, segment: usize) -> Option<DecodedText> {
    texts.iter().find(|(number, _)| *number == segment).map(|(_, text)| text.clone())
}
