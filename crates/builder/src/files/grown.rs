//! Storing the new end of a document that starts as its old version did.

use std::io::Read;

use lzindex_format::limits::MAX_COPY_LEN;
use lzindex_format::{Copies, DocumentRecord, FormatError, Source as Place};
use lzindex_input::InputDocument;

use crate::destination::Destination;
use crate::documents::Source;
use crate::growth::{SharedStart, sharing_pays};
use crate::tally::Tally;
use crate::text::Failure;
use crate::{Builder, Error, Result};

impl Builder {
    /// The document called `name`, if a longer version would share its text.
    pub(super) fn shareable(&self, name: &[u8]) -> Option<DocumentRecord> {
        let (_, known) = self.documents.get(name).filter(|(_, known)| known.source == Source::Updated)?;
        let may_copy =
            self.settings.copies() != Copies::Never && !matches!(self.text, Destination::Discarded);
        (may_copy && sharing_pays(&self.old.as_ref()?.index, &known.record)).then(|| known.record.clone())
    }

    /// `None` if the `old` version is damaged. The new one is then stored whole, which mends that.
    pub(super) fn shared_start(&mut self, old: &DocumentRecord) -> Result<Option<SharedStart>> {
        let Some(fetcher) = &self.old else { return Ok(None) };
        match self.growths.shared_start(&fetcher.index, old, &self.settings.copy_tuning) {
            Err(Error::Index { source: lzindex_query::Error::Format(FormatError::Damaged(_)), .. }) => {
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }

    /// Stores a document that is `shared`, of which there is a `tally`, and then the text of `end`.
    pub(super) fn store_grown(
        &mut self,
        SharedStart { mut pieces, rest }: SharedStart,
        mut tally: Tally,
        end: InputDocument,
    ) -> Result<DocumentRecord> {
        let first = self.place();
        let mut start = first;
        let mut append = || {
            self.append_text(&mut &rest[..], &mut Tally::default())?;
            loop {
                let room = MAX_COPY_LEN - (self.text.position() - start.start);
                self.append_text(&mut end.text.take(room), &mut tally)?;
                if self.text.position() < start.start + MAX_COPY_LEN {
                    return Ok::<_, Failure>(());
                }
                pieces.push(start..self.place());
                start = self.place();
            }
        };
        let appended = append();
        self.end_text(appended, &end.name, &end.origin)?;
        pieces.push(start..self.place());
        self.growths.insert(first.start, pieces);
        let description = self.documents.descriptions.add(end.description);
        Ok(tally.record(end.name, first.start, end.origin, description))
    }

    fn place(&self) -> Place {
        Place { start: self.text.position(), newlines: self.newlines }
    }
}
