//! How results name a document, and how requests do.

use std::fmt;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use lzindex_query::{DocumentId, Error, Index};
use serde::Serialize;

use crate::costs;
use crate::failure::{Failure, Kind};
use crate::params::Params;
use crate::searches::Search;

/// Stands for one document. A rebuilt index numbers its documents anew, and shards may repeat a name, so
/// a key has both.
pub struct Key {
    name: Vec<u8>,
    document: DocumentId,
}

impl Key {
    pub fn of(index: &Index, document: DocumentId) -> Result<Self, Error> {
        Ok(Key { name: index.document(document)?.name()?, document })
    }

    pub fn parse(text: &str) -> Option<Self> {
        let (name, number) = text.split_once('.')?;
        Some(Key {
            name: BASE64_URL_SAFE_NO_PAD.decode(name).ok()?,
            document: DocumentId::new(number.parse().ok()?),
        })
    }

    /// The same document in `index`, which may have been replaced since.
    pub fn find_in(&self, index: &Index) -> Result<Option<DocumentId>, Error> {
        let name_now = index.document(self.document).and_then(|document| document.name());
        if name_now.is_ok_and(|name| name == self.name) {
            return Ok(Some(self.document));
        }
        index.find_document(&self.name)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{}", BASE64_URL_SAFE_NO_PAD.encode(&self.name), self.document.number())
    }
}

/// A document in a result.
#[derive(Clone, Serialize)]
pub struct Label {
    /// Its name, with U+FFFD for what is not UTF-8.
    document: String,
    /// Only where that would not find it again.
    #[serde(skip_serializing_if = "Option::is_none")]
    key: Option<String>,
}

impl Label {
    /// The label of one result.
    pub fn of(search: &Search, document: DocumentId) -> Result<Self, Error> {
        Self::of_several(search, document, 1)
    }

    /// A label to be cloned for so many `results`.
    pub fn of_several(search: &Search, document: DocumentId, results: usize) -> Result<Self, Error> {
        let index = &search.index;
        let key = Key::of(index, document)?;
        search.share.charge(results * (costs::RESULT + costs::TEXT_BYTE * key.name.len()))?;
        let is_shared = matches!(index.find_document(&key.name), Err(Error::AmbiguousName { .. }));
        let needs_key = is_shared || str::from_utf8(&key.name).is_err();
        Ok(Label {
            document: String::from_utf8_lossy(&key.name).into_owned(),
            key: needs_key.then(|| key.to_string()),
        })
    }
}

/// A document in a request.
pub enum Wanted {
    Name(Vec<u8>),
    Key(Key),
}

impl Wanted {
    /// A client may send back both fields of a [`Label`]. The key then decides.
    pub fn parse(params: &mut Params) -> Result<Self, Failure> {
        let name = params.bytes("document")?;
        if let Some(key) = params.text("key")? {
            let key = Key::parse(&key).ok_or_else(|| Failure::bad_request("the key is malformed"))?;
            return Ok(Wanted::Key(key));
        }
        name.map(Wanted::Name).ok_or_else(|| Failure::bad_request("missing field `document`"))
    }

    pub fn find_in(&self, index: &Index) -> Result<DocumentId, Failure> {
        let (found, name) = match self {
            Wanted::Name(name) => (index.find_document(name), name),
            Wanted::Key(key) => (key.find_in(index), &key.name),
        };
        let name = String::from_utf8_lossy(name);
        match found {
            Ok(Some(document)) => Ok(document),
            Ok(None) => Err(Failure::new(Kind::NotFound, format!("the index has no document named {name}"))),
            Err(Error::AmbiguousName { .. }) => Err(Failure::bad_request(format!(
                "several shards have a document named {name}: give the `key` of a new result"
            ))),
            Err(error) => Err(error.into()),
        }
    }
}
