//! Where the next page starts.

use lzindex_query::{DocumentId, Error, Index, Occurrence};

use super::naming::Key;
use crate::failure::{Failure, Kind};
use crate::params::Params;

pub struct Cursor {
    key: Key,
    offset: u64,
}

impl Cursor {
    /// The `next` of a page.
    pub fn encode(index: &Index, document: DocumentId, offset: u64) -> Result<String, Error> {
        Ok(format!("{}.{offset}", Key::of(index, document)?))
    }

    pub fn parse(params: &mut Params) -> Result<Option<Self>, Failure> {
        let Some(text) = params.text("cursor")? else { return Ok(None) };
        Self::decode(&text).map(Some).ok_or_else(|| Failure::bad_request("the cursor is malformed"))
    }

    fn decode(text: &str) -> Option<Self> {
        let (key, offset) = text.rsplit_once('.')?;
        Some(Cursor { key: Key::parse(key)?, offset: offset.parse().ok()? })
    }

    /// The same place in `index`, which may have been replaced since.
    pub fn find_in(&self, index: &Index) -> Result<Occurrence, Failure> {
        match self.key.find_in(index) {
            Ok(Some(document)) => Ok(Occurrence { document, offset: self.offset }),
            Ok(None) | Err(Error::AmbiguousName { .. }) => {
                Err(Failure::new(Kind::Gone, "the cursor's document is no longer in the index"))
            }
            Err(error) => Err(error.into()),
        }
    }
}
