//! Storing the new end of a document that starts as its old version did.

use std::io::{self, Read};

use lzindex_format::limits::MAX_COPY_LEN;
use lzindex_format::{Copies, DocumentRecord, FormatError, Source as Place};
use lzindex_input::InputDocument;

use crate::destination::Destination;
use crate::documents::Source;
use crate::growth::{SharedStart, sharing_pays};
use crate::reopened::Reopened;
use crate::tally::Tally;
use crate::text::Failure;
use crate::{Builder, Error, Result};

/// So much is read before a document is continued. Once it is, a failure to read the rest fails the update.
const READ_AHEAD: u64 = 8 << 20;

/// How a new version gets the text of the old one.
pub(super) enum Start {
    Continued(Reopened),
    Copied(SharedStart),
}

impl Builder {
    /// The document called `name`, if a longer version might share its text.
    pub(super) fn shareable(&self, name: &[u8]) -> Option<DocumentRecord> {
        let (_, known) = self.documents.get(name).filter(|(_, known)| known.source == Source::Updated)?;
        let index = &self.old.as_ref().filter(|_| !matches!(self.text, Destination::Discarded))?.index;
        let is_as_stored = known.record.positions.end < index.end().start;
        (is_as_stored && sharing_pays(index, &known.record)).then(|| known.record.clone())
    }

    /// `None` if there is no way, or the `old` version is damaged. The new one is then stored whole, which mends that.
    pub(super) fn start_of(&mut self, old: &DocumentRecord, is_whole_file: bool) -> Result<Option<Start>> {
        let Some(fetcher) = &self.old else { return Ok(None) };
        let mut find = || {
            if is_whole_file
                && self.merged.is_empty()
                && self.text.can_reopen()
                && let Some(reopened) = Reopened::end_of(&fetcher.index, &old.positions, &self.settings)?
            {
                return Ok(Some(Start::Continued(reopened)));
            }
            if self.settings.copies() == Copies::Never {
                return Ok(None);
            }
            Ok(Some(Start::Copied(self.growths.shared_start(
                &fetcher.index,
                old,
                &self.settings.copy_tuning,
            )?)))
        };
        match find() {
            Err(Error::Index { source: lzindex_query::Error::Format(FormatError::Damaged(_)), .. }) => {
                Ok(None)
            }
            outcome => outcome,
        }
    }

    /// Stores a document that has a `start`, of which there is a `tally`, and then the text of `end`.
    pub(super) fn store_grown(
        &mut self,
        start: Start,
        tally: Tally,
        end: InputDocument,
    ) -> Result<DocumentRecord> {
        match start {
            Start::Continued(reopened) => self.store_continued(reopened, tally, end),
            Start::Copied(shared) => self.store_copied(shared, tally, end),
        }
    }

    /// The old version has no end from here on, so it becomes the new one whatever is made of the record.
    fn store_continued(
        &mut self,
        reopened: Reopened,
        mut tally: Tally,
        end: InputDocument,
    ) -> Result<DocumentRecord> {
        let mut ahead = Vec::new();
        let read = end.text.take(READ_AHEAD).read_to_end(&mut ahead);
        read.map_err(|error| Error::read(end.name.clone(), &end.origin, error))?;
        self.text.reopen(reopened);
        self.changed = true;
        let start = self.text.position() - tally.len;
        let appended = self.append_text(&mut (&ahead[..]).chain(end.text), &mut tally);
        if let Err(Failure::Read(error) | Failure::Write(error)) = &appended {
            let cause = io::Error::new(error.kind(), error.to_string());
            self.refusal = Some(Error::read(end.name.clone(), &end.origin, cause));
        }
        self.end_text(appended, &end.name, &end.origin)?;
        let description = self.describe(end.description, end.kept)?;
        let record = tally.record(end.name, start, end.origin, description);
        if let Some((slot, _)) = self.documents.get(&record.name) {
            self.documents.continue_text(slot, &record);
        }
        Ok(record)
    }

    fn store_copied(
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
        let description = self.describe(end.description, end.kept)?;
        Ok(tally.record(end.name, first.start, end.origin, description))
    }

    fn place(&self) -> Place {
        Place { start: self.text.position(), newlines: self.newlines }
    }
}
