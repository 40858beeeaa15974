//! Where the next page starts.

use axum::http::StatusCode;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use lzindex_query::{DocumentId, Index, Occurrence};

use crate::failure::Failure;

/// A rebuilt index numbers its documents anew, and shards may repeat a name, so a cursor has both.
pub struct Cursor {
    name: Vec<u8>,
    document: DocumentId,
    offset: u64,
}

impl Cursor {
    pub fn at(index: &Index, Occurrence { document, offset }: Occurrence) -> Result<Self, Failure> {
        let name = index.document(document)?.name()?;
        Ok(Cursor { name, document, offset })
    }

    pub fn encode(&self) -> String {
        let name = BASE64_URL_SAFE_NO_PAD.encode(&self.name);
        format!("{name}.{}.{}", self.document.number(), self.offset)
    }

    pub fn decode(text: &str) -> Result<Self, Failure> {
        Self::parse(text).ok_or(Failure::new(StatusCode::BAD_REQUEST, "the cursor is malformed"))
    }

    fn parse(text: &str) -> Option<Self> {
        let (name, rest) = text.split_once('.')?;
        let (number, offset) = rest.split_once('.')?;
        Some(Cursor {
            name: BASE64_URL_SAFE_NO_PAD.decode(name).ok()?,
            document: DocumentId::new(number.parse().ok()?),
            offset: offset.parse().ok()?,
        })
    }

    /// The same place in `index`, which may have been reloaded since.
    pub fn find_in(self, index: &Index) -> Result<Occurrence, Failure> {
        let name_now = index.document(self.document).and_then(|document| document.name());
        if name_now.is_ok_and(|name| name == self.name) {
            return Ok(Occurrence { document: self.document, offset: self.offset });
        }
        match index.find_document(self.name)? {
            Some(document) => Ok(Occurrence { document, offset: self.offset }),
            None => Err(Failure::new(StatusCode::GONE, "the cursor's document is no longer in the index")),
        }
    }
}
