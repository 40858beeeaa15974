//! The new text of an update, while it is so short that it may be appended without a look at the old text.

use std::io::{self, Read};
use std::sync::Arc;

use crate::copies::OldIndex;
use crate::opened::OpenIndex;
use crate::reopened::Reopened;
use crate::segment::Chunk;
use crate::settings::Settings;
use crate::text::{Failure, TextWriter};

/// More text is compared with the old, which takes up to a second.
const MAX_HELD: u64 = 8 << 20;
/// So is more than one part in so many of the old.
const HELD_SHARE: u64 = 32;

pub(crate) struct HeldText {
    index: Arc<OpenIndex>,
    pub(crate) settings: Settings,
    /// What comes before that text.
    pub(crate) reopened: Reopened,
    chunk: Chunk,
}

/// The most text that an update of `index` holds.
pub(crate) fn held_limit(index: &OpenIndex) -> u64 {
    MAX_HELD.min(index.stored_len() / HELD_SHARE)
}

impl HeldText {
    pub(crate) fn new(index: Arc<OpenIndex>, settings: Settings) -> Self {
        HeldText { index, settings, reopened: Reopened::default(), chunk: Chunk::default() }
    }

    /// The position of the next byte.
    pub(crate) fn position(&self) -> u64 {
        self.index.end().start + self.chunk.text.len() as u64 - u64::from(self.reopened.continues_document)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.chunk.text.is_empty()
    }

    /// Takes `content`, and says whether that was all of it.
    pub(crate) fn append(
        &mut self,
        content: &mut dyn Read,
        inspect: &mut dyn FnMut(&[u8]),
    ) -> Result<bool, Failure> {
        self.settings.check_wanted().map_err(Failure::Write)?;
        let before = self.chunk.text.len();
        let room = held_limit(&self.index).saturating_sub(before as u64);
        let outcome = content.take(room).read_to_end(&mut self.chunk.text);
        inspect(&self.chunk.text[before..]);
        Ok((outcome.map_err(Failure::Read)? as u64) < room)
    }

    pub(crate) fn separate(&mut self) {
        self.chunk.push_separator();
    }

    /// A writer that continues all of the old text, and may copy from it.
    pub(crate) fn after_all(&self) -> io::Result<TextWriter> {
        let mut documents = self.index.positions().map_err(io::Error::other)?;
        // It no longer ends where the old index says.
        documents.pop_if(|_| self.reopened.continues_document);
        self.writer(0, Some(OldIndex { index: self.index.clone(), documents }))
    }

    /// A writer that continues the layers from the `first` on.
    pub(crate) fn after_layers(&self, first: usize) -> io::Result<TextWriter> {
        self.writer(first, None)
    }

    fn writer(&self, first: usize, old_index: Option<OldIndex>) -> io::Result<TextWriter> {
        let (segments, copies) = self.index.text_from(first).map_err(io::Error::other)?;
        let mut writer = TextWriter::new(self.settings.clone(), &self.index.path)?;
        writer.continue_from(old_index, segments, copies, &self.reopened)?;
        for (bytes, is_separated) in self.chunk.parts() {
            writer.append_bytes(bytes)?;
            if is_separated {
                writer.separate()?;
            }
        }
        Ok(writer)
    }
}
